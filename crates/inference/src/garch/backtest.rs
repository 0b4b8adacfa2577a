//! The test that is inverted, with null draws that every point shares.

use std::fmt;
use std::str::FromStr;

use sysrisk_backtest::{
    CumulativeInd, CumulativeUc, CumulativeViolations, MonteCarlo, MultilevelHits,
    NullDistribution, Pearson, Ties,
};

use super::GarchInversion;
use crate::{Error, Level, Thresholds};

/// The thresholds of the paper's application.
const THRESHOLDS: [f64; 3] = [0.01, 0.025, 0.05];

/// A backtest to invert. It displays and parses as `pearson`, `u` or `c`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Test {
    /// The multilevel Pearson test of VaR: coverage and independence at several thresholds.
    Pearson,
    /// Du and Escanciano's U test of ES: the mean of the cumulative violations.
    U,
    /// Du and Escanciano's C test of ES: their autocorrelations.
    C,
}

impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Pearson => "pearson",
            Self::U => "u",
            Self::C => "c",
        })
    }
}

impl FromStr for Test {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let choices = [Self::Pearson, Self::U, Self::C].map(|test| (test.to_string(), test));
        Ok(sysrisk_numerics::by_name("test", text, choices)?)
    }
}

enum Statistic {
    Pearson(Pearson, Thresholds),
    U(CumulativeUc, Level),
    C(CumulativeInd, Level),
}

pub(super) struct Backtest {
    statistic: Statistic,
    /// `None` for the asymptotic p-value.
    null: Option<NullDistribution>,
}

impl GarchInversion {
    /// Whether the test can hardly reject any forecasts of this many `days`.
    ///
    /// Under the C test a null draw without a hit outranks almost any sample, so the share of such
    /// draws is a floor under the p-value.
    pub fn is_powerless(&self, days: usize) -> bool {
        let floor = (1.0 - self.test_level.get()).powf(days as f64);
        self.test == Test::C && !self.asymptotic && self.confidence.accepts(floor)
    }
}

impl Backtest {
    pub(super) fn new(settings: &GarchInversion, days: usize) -> Result<Self, Error> {
        let (lags, level) = (settings.lags, settings.test_level);
        let draws = MonteCarlo::new()
            .draws(settings.draws)
            .seed(settings.seed)
            .ties(Ties::Random);
        let simulate = !settings.asymptotic;
        let (statistic, null) = match settings.test {
            Test::Pearson => {
                let thresholds = match &settings.thresholds {
                    Some(thresholds) => thresholds.clone(),
                    None => {
                        let levels: Result<Vec<_>, _> =
                            THRESHOLDS.into_iter().map(Level::new).collect();
                        Thresholds::new(&levels?)?
                    }
                };
                let test = Pearson::new().lags(lags).monte_carlo(draws);
                let null = test.null(days, &thresholds);
                (Statistic::Pearson(test, thresholds), Some(null))
            }
            Test::U => {
                let test = CumulativeUc::new();
                let null = simulate.then(|| test.monte_carlo(draws).null(days, level));
                (Statistic::U(test, level), null)
            }
            Test::C => {
                let test = CumulativeInd::new().lags(lags).test_empty_tail(true);
                let null = simulate.then(|| test.monte_carlo(draws).null(days, level));
                (Statistic::C(test, level), null)
            }
        };
        Ok(Self { statistic, null })
    }

    /// A sample that the test cannot judge gives no evidence against its point, so it has p = 1.
    pub(super) fn p_value(&self, pits: &[f64]) -> Result<f64, Error> {
        let violations = |level: &Level| CumulativeViolations::from_pits(pits, *level);
        let (statistic, asymptotic) = match &self.statistic {
            Statistic::Pearson(test, thresholds) => (
                test.statistic(&MultilevelHits::from_pits(pits, thresholds)?),
                None,
            ),
            Statistic::U(test, level) => {
                let result = test.run(&violations(level)?);
                (result.statistic, result.p_value)
            }
            Statistic::C(test, level) => {
                let result = test.run(&violations(level)?);
                (result.statistic, result.p_value)
            }
        };
        let simulated = self
            .null
            .as_ref()
            .zip(statistic)
            .map(|(null, value)| null.p_value(value));
        Ok(simulated.or(asymptotic).unwrap_or(1.0))
    }
}
