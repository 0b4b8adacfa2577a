#![doc = include_str!("../README.md")]

mod calendar;
#[cfg(feature = "polars")]
mod data_frame;
mod date;
mod delimited;
mod destination;
mod error;
mod format;
mod frame;
mod grid;
mod input;
mod inspect;
mod layout;
pub mod limits;
mod name;
mod named;
mod number;
mod options;
mod panel;
#[cfg(feature = "parquet")]
mod parquet;
mod reader;
mod selection;
mod series;
mod sheet;
mod table;
mod vendor;
mod warning;
mod workbook;

pub use date::{DateOrder, parse_date};
pub use destination::Destination;
pub use error::{Error, Setting};
pub use frame::Frame;
pub use input::Input;
pub use jiff::civil::Date;
pub use number::Decimal;
pub use panel::{Panel, Returns};
#[cfg(feature = "polars")]
pub use polars::prelude::DataFrame;
pub use reader::Reader;
pub use selection::{Group, Selection};
pub use sheet::Sheet;
pub use table::{Table, Values};
pub use warning::{Day, Warning};
