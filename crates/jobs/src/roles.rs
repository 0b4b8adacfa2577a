//! The parts that the columns of a table can play.

use std::str::FromStr;

use serde::Serialize;
use sysrisk_pipeline::Column;
use sysrisk_pipeline::measures::MultiDayRisk;

use crate::error::{Error, usage};
use crate::setting::{SIGN, TAIL};

/// The columns that hold a setting of the whole table. The band's are written only if it is not
/// the default.
pub(crate) const LEVEL_COLUMN: &str = "level";
pub(crate) const FIRM_LEVEL_COLUMN: &str = "firm_level";
pub(crate) const BAND_COLUMNS: [&str; 2] = ["band_lower_level", "band_upper_level"];
pub(crate) const HORIZON_COLUMN: &str = "horizon";

/// The Monte Carlo errors of simulated measures, under the names of their columns.
pub(crate) fn std_errors(risk: &MultiDayRisk) -> [(&'static str, f64); 2] {
    [
        ("var_std_error", risk.var_std_error),
        ("es_std_error", risk.es_std_error),
    ]
}

/// The role of the P&L that a risk model's own valuation gives.
pub(crate) const RISK_THEORETICAL: &str = "risk_theoretical";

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
        .chain(["desk", "model", "confidence", HORIZON_COLUMN])
        .chain(["pnl", "actual", "hypothetical", RISK_THEORETICAL])
}

/// A role as we spell it.
pub(crate) fn spelt(typed: &str) -> String {
    typed.trim().to_lowercase().replace([' ', '-'], "_")
}

/// The role that a column of a forecast table was read in.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ColumnRole {
    /// The table.
    pub file: String,
    /// The column's header.
    pub header: String,
    /// Its role, such as `var`, `loss` or `hypothetical`.
    pub role: String,
    /// The level that it was read at, if its header or its VaR's states one.
    pub level: Option<f64>,
    /// Whether the role was worked out, as neither the caller nor our own name for it gave it.
    pub guessed: bool,
}

/// The roles as a sentence; nothing if there are none.
pub(crate) fn described(roles: &[ColumnRole]) -> Option<String> {
    const MOST: usize = 16;
    let first = roles.first()?;
    let is_one_file = roles.iter().all(|role| role.file == first.file);
    let told = roles.iter().take(MOST).map(
        |ColumnRole {
             file,
             header,
             role,
             level,
             ..
         }| {
            let level = level
                .map(|level| format!(" at {level}"))
                .unwrap_or_default();
            let file = if is_one_file {
                String::new()
            } else {
                format!(" of {file}")
            };
            format!("\"{header}\"{file} as {role}{level}")
        },
    );
    let more = (roles.len() > MOST).then(|| format!("and {} more", roles.len() - MOST));
    Some(format!(
        "Columns read: {}.",
        told.chain(more).collect::<Vec<_>>().join(", ")
    ))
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

/// Which tail of the returns the forecasts are about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Tail {
    /// The losses of a long position.
    #[default]
    Lower,
    /// The gains, which a short position loses. Results are on the scale of that position.
    Upper,
}

impl FromStr for Tail {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text {
            "lower" => Ok(Self::Lower),
            "upper" => Ok(Self::Upper),
            _ => {
                let refusal = usage(format!("{TAIL} must be lower or upper, not {text}"));
                Err(Error::new(refusal, ""))
            }
        }
    }
}
