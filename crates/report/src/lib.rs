#![doc = include_str!("../README.md")]

mod chart;
mod error;
pub mod format;
mod page;

pub use chart::{Chart, Colour, Coordinate, Figure, Layer};
pub use error::Error;
pub use jiff::civil::Date;
pub use page::{Days, Exhibit, Monitoring, Page, Regulatory, Section};
pub use sysrisk_pipeline as pipeline;
