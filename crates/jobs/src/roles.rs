//! The parts that the columns of a table can play.

use std::str::FromStr;

use sysrisk_pipeline::Column;

use crate::error::{Error, usage};
use crate::setting::SIGN;

/// The columns that hold a setting of the whole table. The band's are written only if it is not
/// the default.
pub(crate) const LEVEL_COLUMN: &str = "level";
pub(crate) const FIRM_LEVEL_COLUMN: &str = "firm_level";
pub(crate) const BAND_COLUMNS: [&str; 2] = ["band_lower_level", "band_upper_level"];

/// The columns that may name a row's firm or series.
pub(crate) const KEYS: [&str; 2] = ["firm", "series"];

/// Each return, and the column that may stand for it with the opposite sign.
pub(crate) const LOSSES: [(Column, &str); 3] = [
    (Column::Return, "loss"),
    (Column::MarketReturn, "market_loss"),
    (Column::FirmReturn, "firm_loss"),
];

/// Every role in a table of prices or of forecasts.
pub(crate) fn roles() -> impl Iterator<Item = &'static str> {
    (["date", "ticker", "price"].into_iter().chain(KEYS))
        .chain([LEVEL_COLUMN, FIRM_LEVEL_COLUMN])
        .chain(Column::ALL.iter().map(|column| column.name()))
        .chain(LOSSES.map(|(_, loss)| loss))
        .chain(BAND_COLUMNS)
}

/// A role as we spell it.
pub(crate) fn spelt(typed: &str) -> String {
    typed.trim().to_lowercase().replace([' ', '-'], "_")
}

pub(crate) fn loss_of(column: Column) -> Option<&'static str> {
    let found = LOSSES.iter().find(|(returns, _)| *returns == column);
    found.map(|&(_, loss)| loss)
}

/// How the measures of a forecast table are signed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Sign {
    /// On the scale of returns: a 5% VaR is negative.
    #[default]
    Return,
    /// As losses: a 5% VaR is positive.
    Loss,
}

impl Sign {
    /// What puts a measure on the scale of returns.
    pub(crate) fn factor(self) -> f64 {
        if self == Self::Loss { -1.0 } else { 1.0 }
    }
}

impl FromStr for Sign {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text {
            "return" => Ok(Self::Return),
            "loss" => Ok(Self::Loss),
            _ => {
                let refusal = usage(format!("{SIGN} must be return or loss, not {text}"));
                Err(Error::new(refusal, ""))
            }
        }
    }
}
