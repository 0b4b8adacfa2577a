//! The binary, run as a user runs it. One module a command; `common` has what they share.

mod analytical;
mod backtest;
mod bands;
mod bootstrap;
mod challenger;
mod common;
mod compare;
mod confidence_set;
mod contract;
mod desk_files;
mod downloads;
mod files;
mod forecast;
mod forecast_file;
mod general;
mod horizon;
mod intervals;
#[cfg(unix)]
mod manual;
mod monitor;
mod monitor_state;
mod multi_day;
mod panel;
mod portfolio;
mod regulatory;
mod released_state;
mod report;
mod skewed;
mod srisk;
