//! The reader and writer, through the public API.

mod binary;
mod common;
mod damaged;
mod dates;
mod dialects;
mod forecasts;
mod layouts;
mod memory;
mod numbers;
mod panels;
mod writing;
