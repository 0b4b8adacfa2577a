//! The reader and writer, through the public API.

mod archives;
mod binary;
mod calendars;
mod common;
mod damaged;
mod dates;
mod dialects;
mod forecasts;
mod joins;
mod layouts;
mod memory;
mod numbers;
mod oddities;
mod panels;
mod vendors;
mod writing;
