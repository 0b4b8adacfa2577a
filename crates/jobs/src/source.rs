//! Where a job's forecasts come from: our models run on prices, or anyone's table.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use sysrisk_io::{Date, Panel};
use sysrisk_pipeline::models::{Correlation, Estimator, Law, Mean, Volatility};
use sysrisk_pipeline::{Band, Level, Method, Scheme};

use crate::builder::setters;
use crate::data::Data;
use crate::error::usage;
use crate::levels::TailLevels;
use crate::model::{Model, Schedule};
use crate::period::Period;
use crate::portfolio;
use crate::reading::Reading;
use crate::roles::{Sign, Tail};
use crate::setting::{
    DECAY, ES_LEVEL, ESTIMATOR, FIRMS, FORECASTS, JOINT, MARKET, METHOD, SERIES, SIGN,
    STATE_VARIABLES, Setting, TAIL, WEIGHTS,
};

pub(crate) const ADAPT: Setting = Setting("adapt");

/// Where a job's forecasts come from: a model run on prices or returns, or anyone's table.
///
/// Name a `market`, for the systemic measures of its firms, or `series` to treat on their own.
///
/// ```
/// use sysrisk_jobs::pipeline::models::Law;
/// use sysrisk_jobs::{Sign, Source};
///
/// let ours = Source::prices("prices.csv").market("SP500").dist(Law::Normal).window(1000);
/// let theirs = Source::forecasts("theirs.csv").sign(Sign::Loss);
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Source {
    /// The prices, returns or forecasts.
    pub(crate) data: Data,
    /// Whether they are forecasts.
    pub(crate) is_table: bool,
    /// The panel of the prices, once it is read.
    pub(crate) prices: Option<Arc<Panel>>,
    /// How a forecast table's measures are signed; by default as its VaR shows.
    pub sign: Option<Sign>,
    /// The tail that the forecasts are about.
    pub tail: Tail,
    /// The level of a forecast table's ES, if it is not the VaR's.
    pub es_level: Option<Level>,
    /// P&Ls, returns or prices that are joined by date to a forecast table, as its outcomes.
    pub outcomes: Option<Data>,
    /// A weight for each of `series`, which then are one portfolio, rebalanced daily.
    pub weights: Vec<f64>,
    /// The market's column.
    pub market: Option<String>,
    /// The firms; every other series if there are none.
    pub firms: Vec<String>,
    /// Series to treat each on its own, in place of a market and firms.
    pub series: Vec<String>,
    /// The days to forecast.
    pub period: Period,
    /// The levels of the measures.
    pub levels: TailLevels,
    /// A simpler challenger that forecasts in the model's place.
    pub method: Option<Method>,
    /// Weight of yesterday's covariance under [`Method::Ewma`]; 0.94 by default.
    pub decay: Option<f64>,
    /// Dated regressors for [`Method::QuantileRegression`], used as they are and a day late.
    pub state_variables: Option<Data>,
    /// The model.
    pub model: Model,
    /// One model for all series, in place of one for each firm with the market.
    pub joint: bool,
    /// Whether the levels move after each day so that the hits keep to the nominal ones.
    pub adapt: bool,
    /// When the model is fitted, and on which days.
    pub schedule: Schedule,
    /// How the tables are read.
    pub reading: Reading,
}

setters!(Source {
    sign: Sign,
    tail: Tail,
    es_level: Level,
    from in period: Date,
    to in period: Date,
    level in levels: Level,
    firm_level in levels: Level,
    band in levels: Band,
    method: Method,
    decay: f64,
    volatility in model: Volatility,
    dist in model: Law,
    correlation in model: Correlation,
    estimator in model: Estimator,
    mean in model: Mean,
    variance_targeting in model: bool,
    joint: bool,
    adapt: bool,
    window in schedule: usize,
    scheme in schedule: Scheme,
    refit_every in schedule: usize,
    reading: Reading,
} into {
    market: String,
    state_variables: Data,
    outcomes: Data,
} lists {
    firms: String,
    series: String,
    weights: f64,
});

impl Source {
    /// Our forecasts from prices or returns, a column a series.
    pub fn prices(data: impl Into<Data>) -> Self {
        Self {
            data: data.into(),
            is_table: false,
            prices: None,
            sign: None,
            tail: Tail::default(),
            es_level: None,
            outcomes: None,
            weights: Vec::new(),
            market: None,
            firms: Vec::new(),
            series: Vec::new(),
            period: Period::default(),
            levels: TailLevels::default(),
            method: None,
            decay: None,
            state_variables: None,
            model: Model::default(),
            joint: false,
            adapt: false,
            schedule: Schedule::default(),
            reading: Reading::default(),
        }
    }

    /// Anyone's forecast table. The settings of a model do not apply to it.
    pub fn forecasts(data: impl Into<Data>) -> Self {
        Self {
            is_table: true,
            ..Self::prices(data)
        }
    }

    /// Every file that is read, and so must not be written.
    pub fn files(&self) -> Vec<&Path> {
        let tables = self.state_variables.iter().chain(&self.outcomes);
        tables.chain([&self.data]).flat_map(Data::paths).collect()
    }

    /// Whether the firms or the series are named.
    pub(crate) fn names_some(&self) -> bool {
        !self.firms.is_empty() || !self.series.is_empty()
    }

    /// Refuses settings that are wrong whatever the data.
    pub(crate) fn check(&self) -> Result<()> {
        self.period.check()?;
        self.schedule.check()?;
        let between = "a number between 0 and 1, such as 0.94";
        DECAY.require(self.decay, |decay| 0.0 < decay && decay < 1.0, between)?;
        let of_firms = [
            (MARKET, self.market.is_some()),
            (FIRMS, !self.firms.is_empty()),
            (JOINT, self.joint),
        ];
        SERIES.excludes(!self.series.is_empty(), &of_firms)?;
        TAIL.excludes(self.tail == Tail::Upper, &[(MARKET, self.market.is_some())])?;
        portfolio::check(&self.weights, &self.series)?;
        if self.is_table && self.outcomes.is_none() && !self.weights.is_empty() {
            return Err(usage(format!(
                "{WEIGHTS} needs the prices or returns of the holdings"
            )));
        }
        for (setting, given) in [
            (SIGN, self.sign == Some(Sign::Loss)),
            (ES_LEVEL, self.es_level.is_some()),
            (Setting("outcomes"), self.outcomes.is_some()),
        ] {
            if given && !self.is_table {
                return Err(usage(format!("{setting} is for a table of {FORECASTS}")));
            }
        }
        let mut of_model = vec![
            (JOINT, self.joint),
            (ADAPT, self.adapt),
            (ESTIMATOR, self.model.estimator != Estimator::Full),
            (METHOD, self.method.is_some()),
            (DECAY, self.decay.is_some()),
            (STATE_VARIABLES, self.state_variables.is_some()),
        ];
        let given = (self.model.settings().into_iter()).chain(self.schedule.settings());
        let usual = (Model::default().settings().into_iter()).chain(Schedule::default().settings());
        of_model.extend(
            given
                .zip(usual)
                .map(|(given, usual)| (given.0, given.1 != usual.1)),
        );
        FORECASTS.excludes(self.is_table, &of_model)
    }
}
