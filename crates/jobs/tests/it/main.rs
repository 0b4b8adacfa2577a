//! The jobs as a program calls them. The binary's tests cover their results.

mod control;
mod data;
mod filter;
mod settings;
mod verdict;
