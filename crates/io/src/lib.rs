#![doc = include_str!("../README.md")]

mod archive;
mod calendar;
mod clock;
mod codes;
#[cfg(feature = "polars")]
mod data_frame;
mod date;
mod delimited;
mod destination;
mod error;
mod extract;
mod format;
mod frame;
mod frequency;
mod grid;
mod input;
mod inspect;
mod layout;
pub mod limits;
mod meaning;
mod moves;
mod name;
mod named;
mod number;
mod options;
mod padding;
mod panel;
#[cfg(feature = "parquet")]
mod parquet;
mod profile;
mod reader;
mod security;
mod selection;
mod serial;
mod series;
mod shape;
mod sheet;
mod sheets;
mod source;
mod stacked;
mod stats;
mod table;
mod vendor;
mod warning;
mod wording;
mod workbook;

pub use date::{DateOrder, DateOrigin, parse_date};
pub use destination::Destination;
pub use error::{Error, Setting};
pub use frame::Frame;
pub use frequency::Frequency;
pub use input::Input;
pub use jiff::civil::Date;
pub use number::Decimal;
pub use options::Intraday;
pub use panel::{Panel, Returns};
#[cfg(feature = "polars")]
pub use polars::prelude::DataFrame;
pub use reader::Reader;
pub use selection::{Group, Selection};
pub use sheet::Sheet;
pub use sheets::Sheets;
pub use source::Source;
pub use table::{Table, Values};
pub use warning::{Day, Warning};
