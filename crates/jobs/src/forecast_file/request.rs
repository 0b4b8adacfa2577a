//! What a job asks of a forecast file.

use sysrisk_pipeline::Level;

use crate::data::Data;
use crate::horizon::Horizon;
use crate::levels::TailLevels;
use crate::period::Period;
use crate::reading::Reading;
use crate::roles::{Sign, Tail};
use crate::setting::Setting;

/// The settings that bear on reading a forecast table.
pub(crate) struct ForecastFile<'a> {
    pub(crate) purpose: Purpose,
    pub(crate) reading: &'a Reading,
    /// The setting by which the caller names this table's columns.
    pub(crate) roles_setting: Setting<'static>,
    pub(crate) levels: TailLevels,
    pub(crate) es_level: Option<Level>,
    pub(crate) period: Period,
    pub(crate) sign: Option<Sign>,
    pub(crate) tail: Tail,
    pub(crate) multi_day: Horizon,
    /// A second table, which holds the outcomes.
    pub(crate) outcomes: Option<&'a Data>,
    /// The market's column in that table.
    pub(crate) market: Option<&'a str>,
    /// The series of that table, with their weights, if the outcome is a portfolio's.
    pub(crate) holdings: Option<(&'a [String], &'a [f64])>,
    /// The firms or series to keep; all if there are none.
    pub(crate) names: &'a [String],
}

/// What the forecasts are read for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Tests or scores, which have no use for a risk-theoretical P&L.
    Tests,
    /// A monitor, which has none either, and takes one-day forecasts alone.
    Watch,
    /// The regulator's count, which reads only P&Ls and VaRs, and takes a VaR for 99%.
    Count,
    /// Tests and the count.
    Report,
}
