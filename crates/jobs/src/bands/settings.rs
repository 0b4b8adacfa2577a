//! The settings of the bands.

use std::str::FromStr;

use serde::{Deserialize, Serialize};
use sysrisk_io::Date;
use sysrisk_pipeline::inference::{Grid, Innovations, Law, Test};
use sysrisk_pipeline::models::Volatility;
use sysrisk_pipeline::numerics::{self, by_name};
use sysrisk_pipeline::{Confidence, Level, Seed};

use crate::builder::setters;
use crate::data::Data;
use crate::period::Period;
use crate::reading::Reading;

/// Which test the bands invert.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum BandMethod {
    /// A backtest of the days, at every (α, β) of a grid (Khalaf, Leccadito and Loccisano, 2024).
    /// The bands allow for no other estimate, so they cover less than they state.
    #[default]
    Backtest,
    /// The likelihood ratio on the window before the days. The bands allow for every estimate,
    /// and are never empty, so a backtest goes beside them.
    Likelihood,
}

/// Reads `backtest` or `likelihood`.
impl FromStr for BandMethod {
    type Err = numerics::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let names = [
            ("backtest", Self::Backtest),
            ("likelihood", Self::Likelihood),
        ];
        by_name("method", text, names)
    }
}

/// Puts confidence bands around the VaR, ES and EVaR of one series, by test inversion.
///
/// The bands span the forecasts of all parameters that a test accepts, for all days, measures and
/// levels at once.
///
/// ```
/// use sysrisk_jobs::bands::BandMethod;
/// use sysrisk_jobs::{Bands, Control, Data};
///
/// let job = Bands::new(Data::sample()).series(["JPM"]).method(BandMethod::Likelihood);
/// assert!(job.run(&Control::new())?.table().to_csv()?.starts_with("date,measure,level,return,lower"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Bands {
    /// Prices or returns.
    pub data: Data,
    /// The one series, or a portfolio's. The only one of the data needs no naming.
    pub series: Vec<String>,
    /// A weight for each of `series`, which then are one portfolio, rebalanced daily.
    pub weights: Vec<f64>,
    /// The days to give bands for: the last of the period, or the first if it has a start. By
    /// default 90, or all from its start.
    pub days: Option<usize>,
    /// The period.
    pub period: Period,
    /// Lower-tail probabilities of the measures; 0.05 by default.
    pub level: Vec<Level>,
    /// Confidence of the set that the bands come from; 0.9 by default.
    pub confidence: Confidence,
    /// Which test is inverted; the backtest by default.
    pub method: BandMethod,
    /// The variance equation. The likelihood takes GJR, its default, or GARCH; the backtest GARCH.
    pub volatility: Option<Volatility>,
    /// The law of the standardised returns: by default skew-t for the likelihood, and t otherwise.
    pub dist: Option<Innovations>,
    /// Days that the model is estimated on; by default 1,500, or fewer if the data are short.
    pub window: Option<usize>,
    /// The backtest method's grid of α and β; its step is 0.01 by default.
    pub step: Grid,
    /// The backtest to invert, or to show beside the likelihood; Pearson's by default.
    pub test: Test,
    /// VaR levels of the Pearson test, or the one ES level of U and C, if not the usual ones.
    pub test_level: Vec<Level>,
    /// Lags of the Pearson and C tests; 5 by default.
    pub lags: usize,
    /// Null draws of the Monte Carlo p-value; 999 by default.
    pub draws: usize,
    /// Whether to use the asymptotic p-value of U or C.
    pub asymptotic: bool,
    /// The seed of all simulations.
    pub seed: Seed,
    /// How the table is read.
    pub reading: Reading,
}

setters!(Bands {
    days: usize,
    from in period: Date,
    to in period: Date,
    confidence: Confidence,
    method: BandMethod,
    volatility: Volatility,
    window: usize,
    step: Grid,
    test: Test,
    lags: usize,
    draws: usize,
    asymptotic: bool,
    seed: Seed,
    reading: Reading,
} into {
    dist: Innovations,
} lists {
    series: String,
    weights: f64,
    level: Level,
    test_level: Level,
});

impl Bands {
    /// The job with its defaults.
    pub fn new(data: impl Into<Data>) -> Self {
        Self {
            data: data.into(),
            series: Vec::new(),
            weights: Vec::new(),
            days: None,
            period: Period::default(),
            level: vec![Level::default()],
            confidence: Confidence::default(),
            method: BandMethod::default(),
            volatility: None,
            dist: None,
            window: None,
            step: Grid::default(),
            test: Test::Pearson,
            test_level: Vec::new(),
            lags: 5,
            draws: 999,
            asymptotic: false,
            seed: Seed::default(),
            reading: Reading::default(),
        }
    }

    /// The window, or the default.
    pub(super) fn history(&self) -> usize {
        self.window.unwrap_or(1500)
    }

    /// The variance equation, or the method's default.
    pub(super) fn equation(&self) -> Volatility {
        self.volatility.unwrap_or(match self.method {
            BandMethod::Backtest => Volatility::Garch,
            BandMethod::Likelihood => Volatility::Gjr,
        })
    }

    /// The law, or the method's default.
    pub(super) fn innovations(&self) -> Innovations {
        self.dist.unwrap_or(match self.method {
            BandMethod::Backtest => Law::StudentT.into(),
            BandMethod::Likelihood => Law::SkewT.into(),
        })
    }
}
