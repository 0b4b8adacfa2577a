//! The bundled prices: adjusted closes of the S&P 500 and four firms, 1995–2022.
//!
//! They are for examples and tests, not for trading. They are from the example data of the skfolio
//! package, © 2023-2026 The skfolio developers, under the terms in [`LICENCE`].

use sysrisk_io::{Reader, Table};

use crate::data::Data;
use crate::error::Error;

/// The prices as CSV, with the columns `Date,SP500,BAC,JPM,GE,UNH`.
pub const PRICES: &str = include_str!("../data/sample-prices.csv");

/// The licence of the prices.
pub const LICENCE: &str = include_str!("../data/LICENSE-sample-prices");

impl Data {
    /// The [bundled prices](crate::sample).
    pub fn sample() -> Self {
        Self::bytes("the sample", PRICES.as_bytes())
    }
}

/// The prices as dated columns.
///
/// # Errors
/// Only if the bundled file were damaged.
pub fn table() -> Result<Table, Error> {
    let sheet = Reader::new().read_bytes("sample", PRICES.as_bytes())?;
    let mut table = Table::new().dates("Date", sheet.dates().unwrap_or_default().to_vec());
    for series in sheet.series()? {
        table = table.numbers(&series, sheet.numbers(&series)?);
    }
    Ok(table)
}
