//! Settings as messages name them, and the checks of their values.
//!
//! A message is written with `format!`: `{WINDOW}` names the setting, and `WINDOW.is(500)` gives it
//! a value. A setting of one job alone may be declared in that job's module.

use std::fmt;

use anyhow::Result;

use crate::error::usage;
use crate::message::{CLOSE, OPEN};

/// A setting, by the name of its field.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Setting<'a>(pub(crate) &'a str);

pub(crate) const ASYMPTOTIC: Setting = Setting("asymptotic");
pub(crate) const BAND: Setting = Setting("band");
pub(crate) const BOOTSTRAP: Setting = Setting("bootstrap");
pub(crate) const COLUMN: Setting = Setting("column");
pub(crate) const CORRELATION: Setting = Setting("correlation");
pub(crate) const DATE: Setting = Setting("date");
pub(crate) const DATE_ORDER: Setting = Setting("date_order");
pub(crate) const DAYS: Setting = Setting("days");
pub(crate) const DECAY: Setting = Setting("decay");
pub(crate) const DECIMAL: Setting = Setting("decimal");
pub(crate) const DIST: Setting = Setting("dist");
pub(crate) const DRAWS: Setting = Setting("draws");
pub(crate) const ENCODING: Setting = Setting("encoding");
pub(crate) const ES_LEVEL: Setting = Setting("es_level");
pub(crate) const ESTIMATOR: Setting = Setting("estimator");
pub(crate) const FALL: Setting = Setting("fall");
pub(crate) const FALSE_ALARM_RATE: Setting = Setting("false_alarm_rate");
pub(crate) const FIRM_LEVEL: Setting = Setting("firm_level");
pub(crate) const FIRMS: Setting = Setting("firms");
pub(crate) const FORECASTS: Setting = Setting("forecasts");
pub(crate) const FROM: Setting = Setting("from");
pub(crate) const HORIZON: Setting = Setting("horizon");
pub(crate) const INPUT: Setting = Setting("input");
pub(crate) const JOINT: Setting = Setting("joint");
pub(crate) const LAGS: Setting = Setting("lags");
pub(crate) const LEVEL: Setting = Setting("level");
pub(crate) const LIABILITIES: Setting = Setting("liabilities");
pub(crate) const LIABILITIES_SHEET: Setting = Setting("liabilities_sheet");
pub(crate) const MARKET: Setting = Setting("market");
pub(crate) const MARKET_CAPS: Setting = Setting("market_caps");
pub(crate) const MARKET_CAPS_SHEET: Setting = Setting("market_caps_sheet");
pub(crate) const MARKET_SIGMA: Setting = Setting("market_sigma");
pub(crate) const MEAN: Setting = Setting("mean");
pub(crate) const MEASURE: Setting = Setting("measure");
pub(crate) const METHOD: Setting = Setting("method");
pub(crate) const MONITOR_WINDOW: Setting = Setting("monitor_window");
pub(crate) const MONTHLY: Setting = Setting("monthly");
pub(crate) const NU: Setting = Setting("nu");
pub(crate) const PATHS: Setting = Setting("paths");
pub(crate) const REFIT_EVERY: Setting = Setting("refit_every");
pub(crate) const REPORTING_LAG: Setting = Setting("reporting_lag");
pub(crate) const RHO: Setting = Setting("rho");
pub(crate) const ROBUST: Setting = Setting("robust");
pub(crate) const SCHEME: Setting = Setting("scheme");
pub(crate) const SEED: Setting = Setting("seed");
pub(crate) const SERIES: Setting = Setting("series");
pub(crate) const SHEET: Setting = Setting("sheet");
pub(crate) const SIGMA: Setting = Setting("sigma");
pub(crate) const SIGN: Setting = Setting("sign");
pub(crate) const SIGNIFICANCE: Setting = Setting("significance");
pub(crate) const STATE: Setting = Setting("state");
pub(crate) const STATE_VARIABLES: Setting = Setting("state_variables");
pub(crate) const STEP: Setting = Setting("step");
pub(crate) const TAIL: Setting = Setting("tail");
pub(crate) const TEST: Setting = Setting("test");
pub(crate) const TEST_LEVEL: Setting = Setting("test_level");
pub(crate) const TO: Setting = Setting("to");
pub(crate) const UNIT: Setting = Setting("unit");
pub(crate) const VOLATILITY: Setting = Setting("volatility");
pub(crate) const WEIGHT: Setting = Setting("weight");
pub(crate) const WEIGHTS: Setting = Setting("weights");
pub(crate) const WINDOW: Setting = Setting("window");
pub(crate) const XI: Setting = Setting("xi");

impl Setting<'_> {
    /// The setting with a value.
    pub(crate) fn is(self, value: impl fmt::Display) -> String {
        format!("{OPEN}{}={value}{CLOSE}", self.0)
    }

    /// Refuses a value of which `holds` is false. `requirement` says what it must be.
    pub(crate) fn require<T: fmt::Display + Copy>(
        self,
        value: Option<T>,
        holds: impl Fn(T) -> bool,
        requirement: &str,
    ) -> Result<()> {
        match value.filter(|&value| !holds(value)) {
            Some(value) => Err(usage(format!("{self} must be {requirement}, not {value}"))),
            None => Ok(()),
        }
    }

    /// Refuses a count that is not from `least` to `most`.
    pub(crate) fn count(
        self,
        value: impl Into<Option<usize>>,
        least: usize,
        most: usize,
    ) -> Result<()> {
        self.require(
            value.into(),
            |count| (least..=most).contains(&count),
            &format!("a whole number from {least} to {most}"),
        )
    }

    /// Refuses what cannot be the size of a test.
    pub(crate) fn size(self, value: impl Into<Option<f64>>) -> Result<()> {
        self.require(
            value.into(),
            |size| 0.0 < size && size <= 0.5,
            "a probability above 0 and at most 0.5, such as 0.1 for 10%",
        )
    }

    /// Refuses this setting, if it is `given`, beside any of the `others` that are.
    pub(crate) fn excludes(self, given: bool, others: &[(Self, bool)]) -> Result<()> {
        match others.iter().find(|(_, is_set)| given && *is_set) {
            Some((other, _)) => Err(usage(format!("{self} cannot be used with {other}"))),
            None => Ok(()),
        }
    }
}

impl fmt::Display for Setting<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{OPEN}{}{CLOSE}", self.0)
    }
}

/// A choice among named values as it is typed, which is also how JSON has it.
pub(crate) fn typed(choice: impl serde::Serialize) -> String {
    let name = serde_json::to_value(choice).unwrap_or_default();
    name.as_str().unwrap_or_default().to_owned()
}
