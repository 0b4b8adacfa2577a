//! The settings of the ranking, and their checks.

use anyhow::Result;
use sysrisk_io::Date;
use sysrisk_pipeline::measures::{CapitalRatio, Crisis, LongRun, Unit};
use sysrisk_pipeline::models::{Correlation, Law, Mean, Volatility};
use sysrisk_pipeline::{Level, Scheme, Seed};

use crate::builder::setters;
use crate::data::Data;
use crate::error::usage;
use crate::model::{Model, Schedule};
use crate::period::Period;
use crate::reading::Reading;
use crate::setting::{DATE, FALL, FROM, HORIZON, LEVEL, METHOD, MONTHLY, PATHS, REPORTING_LAG, TO};

/// The market's fall under [`Method::Beta`], and the trading days in the six months that it takes.
const USUAL_FALL: f64 = 0.4;
const HALF_A_YEAR: usize = 126;
/// The days of a simulated crisis.
const USUAL_HORIZON: usize = 22;

/// How a firm's loss in a crisis, its LRMES, is found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// By simulating the model over the horizon.
    #[default]
    Simulation,
    /// As (1 − fall)^β − 1, with the model's conditional beta for the next day.
    Beta,
}

impl std::str::FromStr for Method {
    type Err = sysrisk_pipeline::numerics::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let choices = [("simulation", Self::Simulation), ("beta", Self::Beta)];
        sysrisk_pipeline::numerics::by_name("method", text, choices)
    }
}

/// Ranks firms by SRISK, at one date or at every month end.
///
/// Each firm's model is fitted afresh at each date, on the returns up to and including it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Srisk {
    /// Prices or log returns, a column a series.
    pub data: Data,
    /// The market's column.
    pub market: String,
    /// The firms; every other series if there are none.
    pub firms: Vec<String>,
    /// Dated market capitalisations, a column a firm.
    pub market_caps: Data,
    /// Dated liabilities in the same currency unit.
    pub liabilities: Data,
    /// Calendar days from the date of liabilities until they are known; 0 by default.
    pub reporting_lag: usize,
    /// The sheet of `market_caps`, if it is a workbook.
    pub market_caps_sheet: Option<String>,
    /// The sheet of `liabilities`, if it is a workbook.
    pub liabilities_sheet: Option<String>,
    /// The day at whose close to rank the firms; the last by default.
    pub date: Option<Date>,
    /// Whether to give every month end. A period implies it.
    pub monthly: bool,
    /// The period of the month ends.
    pub period: Period,
    /// How LRMES is found; by simulation by default.
    pub method: Method,
    /// The days that the crisis lasts; 22 by default.
    pub horizon: usize,
    /// Simulated paths for each firm and date; by default 500,000, or 50,000 for month ends.
    pub paths: Option<usize>,
    /// A crisis is the market below its quantile at this level; 0.05 by default.
    pub level: Option<Level>,
    /// A crisis is a fall of the market by this fraction; 0.4 by default under [`Method::Beta`].
    pub fall: Option<f64>,
    /// The share of its assets that a firm must hold as equity; 0.08 by default.
    pub capital_ratio: CapitalRatio,
    /// The unit of supplied returns; by default judged by the size of the market's.
    pub unit: Option<Unit>,
    /// The model.
    pub model: Model,
    /// The days that each fit uses.
    pub schedule: Schedule,
    /// The seed of all simulations.
    pub seed: Seed,
    /// How the tables are read.
    pub reading: Reading,
}

setters!(Srisk {
    reporting_lag: usize,
    date: Date,
    monthly: bool,
    from in period: Date,
    to in period: Date,
    method: Method,
    horizon: usize,
    paths: usize,
    level: Level,
    fall: f64,
    capital_ratio: CapitalRatio,
    unit: Unit,
    volatility in model: Volatility,
    dist in model: Law,
    correlation in model: Correlation,
    mean in model: Mean,
    variance_targeting in model: bool,
    window in schedule: usize,
    scheme in schedule: Scheme,
    seed: Seed,
    reading: Reading,
} into {
    market_caps_sheet: String,
    liabilities_sheet: String,
} lists {
    firms: String,
});

impl Srisk {
    /// The job with its defaults, for the column `market` of `data`.
    pub fn new(data: impl Into<Data>, market: impl Into<String>, accounts: AccountData) -> Self {
        Self {
            data: data.into(),
            market: market.into(),
            firms: Vec::new(),
            market_caps: accounts.market_caps,
            liabilities: accounts.liabilities,
            reporting_lag: 0,
            market_caps_sheet: None,
            liabilities_sheet: None,
            date: None,
            monthly: false,
            period: Period::default(),
            method: Method::default(),
            horizon: USUAL_HORIZON,
            paths: None,
            level: None,
            fall: None,
            capital_ratio: CapitalRatio::default(),
            unit: None,
            model: Model::default(),
            schedule: Schedule::default(),
            seed: Seed::default(),
            reading: Reading::default(),
        }
    }

    /// Whether the job gives month ends, and so has a chart.
    pub fn is_monthly(&self) -> bool {
        self.monthly || self.period.from.or(self.period.to).is_some()
    }

    pub(super) fn check(&self) -> Result<()> {
        self.period.check()?;
        self.schedule.check()?;
        REPORTING_LAG.count(self.reporting_lag, 0, 3650)?;
        HORIZON.count(self.horizon, 1, 2520)?;
        PATHS.count(self.paths, 2, 50_000_000)?;
        let of_months = [
            (MONTHLY, self.monthly),
            (FROM, self.period.from.is_some()),
            (TO, self.period.to.is_some()),
        ];
        DATE.excludes(self.date.is_some(), &of_months)?;
        let of_simulation = [
            (HORIZON, self.horizon != USUAL_HORIZON),
            (PATHS, self.paths.is_some()),
            (LEVEL, self.level.is_some()),
        ];
        if let (Method::Beta, Some((setting, _))) =
            (self.method, of_simulation.iter().find(|given| given.1))
        {
            let beta = METHOD.is("beta");
            return Err(usage(format!(
                "{beta} simulates nothing, so it takes no {setting}; its crisis is set by {FALL}"
            )));
        }
        FALL.excludes(self.fall.is_some(), &[(LEVEL, self.level.is_some())])?;
        let setting = if self.fall.is_some() { FALL } else { PATHS };
        let checked = self.simulation(Unit::Percent).check();
        checked.map_err(|error| usage(format!("{setting}: {error}")))
    }

    /// The market's fall, if LRMES comes from beta.
    pub(super) fn beta_fall(&self) -> Option<f64> {
        (self.method == Method::Beta).then(|| self.fall.unwrap_or(USUAL_FALL))
    }

    /// The days of the crisis and the paths simulated, as the result states them.
    pub(super) fn horizon_and_paths(&self) -> (usize, usize) {
        match self.method {
            Method::Simulation => (self.horizon, self.path_count()),
            Method::Beta => (HALF_A_YEAR, 0),
        }
    }

    fn path_count(&self) -> usize {
        self.paths
            .unwrap_or(if self.is_monthly() { 50_000 } else { 500_000 })
    }

    pub(super) fn simulation(&self, unit: Unit) -> LongRun {
        let quantile = Crisis::Quantile(self.level.unwrap_or_default());
        LongRun::new(unit)
            .horizon(self.horizon)
            .paths(self.path_count())
            .crisis(self.fall.map_or(quantile, Crisis::Fall))
            .seed(self.seed)
    }

    pub(super) fn describe(&self) -> String {
        if let Some(fall) = self.beta_fall() {
            return format!(
                "{}. Crisis: the market falls by a fraction of {fall}, and LRMES = (1 − {fall})^beta − 1. \
                 Capital ratio {}.",
                self.model.describe(true),
                self.capital_ratio.get()
            );
        }
        let crisis = match self.fall {
            Some(fall) => format!("falls by a fraction of {fall} or more"),
            None => format!(
                "is below its quantile at {}",
                self.level.unwrap_or_default()
            ),
        };
        format!(
            "{}; {} paths. Crisis: over {} days the market {crisis}. Capital ratio {}.",
            self.model.describe(true),
            self.path_count(),
            self.horizon,
            self.capital_ratio.get()
        )
    }
}

/// The two tables of a firm's accounts, named so that they cannot be swapped.
#[derive(Debug, Clone)]
pub struct AccountData {
    /// Dated market capitalisations, a column a firm.
    pub market_caps: Data,
    /// Dated liabilities in the same currency unit; `Q4 2007` is that quarter's last day.
    pub liabilities: Data,
}
