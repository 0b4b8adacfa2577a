//! The measures that get bands.

use std::fmt;
use std::str::FromStr;

use sysrisk_measures::{ReturnLaw, expected_shortfall, expectile_var, value_at_risk};

use crate::{Error, Level};

const MEASURES: [TailMeasure; 3] = [TailMeasure::Var, TailMeasure::Es, TailMeasure::Evar];

/// A risk measure of one series, on the scale of returns.
///
/// It displays and parses as `var`, `es` or `evar`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize),
    serde(rename_all = "lowercase")
)]
#[non_exhaustive]
pub enum TailMeasure {
    /// Value at risk.
    Var,
    /// Expected shortfall.
    Es,
    /// Expectile VaR.
    Evar,
}

impl fmt::Display for TailMeasure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Var => "var",
            Self::Es => "es",
            Self::Evar => "evar",
        })
    }
}

impl FromStr for TailMeasure {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let choices = MEASURES.map(|measure| (measure.to_string(), measure));
        Ok(sysrisk_numerics::by_name("measure", text, choices)?)
    }
}

/// Each level with each measure, in the order of paths and of results.
pub(crate) fn targets(levels: &[Level]) -> impl Iterator<Item = (Level, TailMeasure)> {
    levels
        .iter()
        .flat_map(|&level| MEASURES.map(|measure| (level, measure)))
}

/// The value of each of the [`targets`] under one law.
pub(crate) fn measure(law: &impl ReturnLaw, levels: &[Level]) -> Vec<f64> {
    let value = |(level, measure)| match measure {
        TailMeasure::Var => value_at_risk(law, level),
        TailMeasure::Es => expected_shortfall(law, level),
        TailMeasure::Evar => expectile_var(law, level),
    };
    targets(levels).map(value).collect()
}
