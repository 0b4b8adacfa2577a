//! The long-run marginal expected shortfall, by simulation.

mod forecast;

use rayon::prelude::*;
use sysrisk_models::{MultivariateProcess, Pair, PairPaths};
use sysrisk_numerics::{Level, Seed};

pub use self::forecast::LongRunForecast;
use crate::Error;
use crate::empirical::tail_count;
use crate::error::require;

/// The paths that one thread takes at a time.
const BLOCK: usize = 256;
/// The most paths, which keeps a simulation's memory under 2 GB.
pub(crate) const MAX_PATHS: usize = 50_000_000;
/// The longest horizon: ten years of trading days.
pub(crate) const MAX_HORIZON: usize = 2_520;

/// The unit of the log returns to which a model was fitted. Compounding them needs it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Unit {
    /// A rise of 1% is about 0.01.
    Fraction,
    /// A rise of 1% is about 1.
    Percent,
    /// A rise of 1% is about 100.
    BasisPoints,
}

impl Unit {
    /// The unit in which a market's daily returns have a root mean square from 0.1% to 10%, or
    /// the nearest. Values that are not finite are left out.
    pub fn of_daily_returns(returns: &[f64]) -> Self {
        let finite = || returns.iter().filter(|value| value.is_finite());
        let mean_square =
            finite().map(|value| value * value).sum::<f64>() / finite().count() as f64;
        match mean_square.sqrt() {
            ..0.1 => Self::Fraction,
            10.0.. => Self::BasisPoints,
            _ => Self::Percent,
        }
    }

    /// The arithmetic return, as a fraction, of a log return in this unit.
    pub fn arithmetic(self, log_return: f64) -> f64 {
        (log_return / self.per_one()).exp_m1()
    }

    pub(crate) const fn per_one(self) -> f64 {
        match self {
            Self::Fraction => 1.0,
            Self::Percent => 100.0,
            Self::BasisPoints => 10_000.0,
        }
    }
}

impl std::fmt::Display for Unit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Fraction => "fractions",
            Self::Percent => "percent",
            Self::BasisPoints => "basis points",
        })
    }
}

/// Parses `fraction`, `percent` or `basis-points`, or a unit as it is displayed.
impl std::str::FromStr for Unit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let choices = [
            ("fraction", Self::Fraction),
            ("fractions", Self::Fraction),
            ("percent", Self::Percent),
            ("basis-points", Self::BasisPoints),
        ];
        Ok(sysrisk_numerics::by_name("unit", text, choices)?)
    }
}

/// What counts as a crisis of the market over the horizon. The default is its 5% quantile.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Crisis {
    /// A return at or below the quantile at this level.
    Quantile(Level),
    /// A fall of at least this fraction: 0.1 for an arithmetic return of −10% or worse.
    Fall(f64),
}

impl Default for Crisis {
    fn default() -> Self {
        Self::Quantile(Level::default())
    }
}

/// The simulation of the long-run marginal expected shortfall (LRMES).
///
/// LRMES is the firm's mean arithmetic return over the horizon, given a crisis of the market over
/// the same days (Banulescu-Radu, Hurlin, Leymarie and Scaillet 2020, section 4.1 and appendix K).
/// It is negative for a loss: the minus sign in step 4 of that appendix is a misprint.
///
/// The market does not depend on the firm, so it is simulated alone, and only the paths that end in
/// a crisis are run again with the firm. Each path has its own stream and leaves one number.
///
/// ```
/// use ndarray::array;
/// use sysrisk_measures::{LongRun, Pair, Unit};
/// use sysrisk_models::{DccParams, GarchParams, Innovation, MultivariateProcess};
///
/// let margin = GarchParams { mu: 0.0, omega: 0.03, alpha: 0.02, gamma: 0.1, beta: 0.91 };
/// let (target, dynamics) = (array![[1.0, 0.7], [0.7, 1.0]], DccParams { a: 0.03, b: 0.95 });
/// let model = MultivariateProcess::new(&[margin; 2], target.view(), dynamics, Innovation::normal())?;
///
/// let month = LongRun::new(Unit::Percent).paths(50_000).run(&model, Pair::FIRST)?;
/// assert!(month.lrmes() < -0.05 && month.std_error() < 0.002);
/// # Ok::<(), sysrisk_measures::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LongRun {
    unit: Unit,
    horizon: usize,
    paths: usize,
    crisis: Crisis,
    largest_gain: f64,
    seed: Seed,
}

impl LongRun {
    /// The paper's settings, for a model of log returns in `unit`.
    pub fn new(unit: Unit) -> Self {
        Self {
            unit,
            horizon: 22,
            paths: 500_000,
            crisis: Crisis::default(),
            largest_gain: 10.0,
            seed: Seed::default(),
        }
    }

    /// The number of days, from 1 to 2,520. The default is 22.
    #[must_use]
    pub fn horizon(self, horizon: usize) -> Self {
        Self { horizon, ..self }
    }

    /// The number of paths, at most 50 million. The default is 500,000.
    #[must_use]
    pub fn paths(self, paths: usize) -> Self {
        Self { paths, ..self }
    }

    /// The event on which the firm's return is conditioned.
    #[must_use]
    pub fn crisis(self, crisis: Crisis) -> Self {
        Self { crisis, ..self }
    }

    /// The cap on the firm's arithmetic return on one path. The default is 10, or +1,000%.
    ///
    /// The exponential of a sum of t or GARCH returns has no finite mean, so without a cap one
    /// explosive path can outweigh all the rest. [`LongRunForecast::capped_paths`] counts its use.
    #[must_use]
    pub fn largest_gain(self, largest_gain: f64) -> Self {
        Self {
            largest_gain,
            ..self
        }
    }

    /// The seed of the paths' streams.
    #[must_use]
    pub fn seed(self, seed: Seed) -> Self {
        Self { seed, ..self }
    }

    /// Checks the settings, as [`run`](Self::run) does first.
    ///
    /// # Errors
    /// [`Error::Setting`] for one outside its range, or too few paths to leave two in a crisis.
    pub fn check(&self) -> Result<(), Error> {
        let Self {
            horizon,
            paths,
            largest_gain,
            ..
        } = *self;
        require(
            "the horizon",
            horizon as f64,
            (1..=MAX_HORIZON).contains(&horizon),
            "from 1 to 2520 days",
        )?;
        require(
            "the number of paths",
            paths as f64,
            (2..=MAX_PATHS).contains(&paths),
            "from 2 to 50 million",
        )?;
        require(
            "the largest gain",
            largest_gain,
            largest_gain > 0.0 && largest_gain <= 1e100,
            "above 0 and at most 1e100",
        )?;
        match self.crisis {
            Crisis::Fall(fall) => require(
                "the market's fall",
                fall,
                fall > 0.0 && fall < 1.0,
                "a fraction between 0 and 1, such as 0.1",
            ),
            Crisis::Quantile(level) => require(
                "the number of paths",
                paths as f64,
                tail_count(paths, level.get()) >= 2,
                "more than 1/level",
            ),
        }
    }

    /// Simulates the days that follow the present state of `process`.
    ///
    /// # Errors
    /// As [`check`](Self::check); [`Error::Model`] for a pair that the process does not have;
    /// [`Error::NoCrisis`] if fewer than two paths reach a fixed fall.
    pub fn run(&self, process: &MultivariateProcess, pair: Pair) -> Result<LongRunForecast, Error> {
        self.check()?;
        let simulator = PairPaths::new(process, pair, self.horizon, self.seed)?;
        let mut market = vec![0.0; self.paths];
        market
            .par_chunks_mut(BLOCK)
            .enumerate()
            .for_each(|(block, totals)| simulator.market().totals(block * BLOCK, totals));

        let threshold = match self.crisis {
            Crisis::Fall(fall) => (-fall).ln_1p() * self.unit.per_one(),
            Crisis::Quantile(level) => {
                order_statistic(&market, tail_count(self.paths, level.get()))
            }
        };
        let mut crises: Vec<usize> = (0..self.paths)
            .filter(|&path| market[path] <= threshold)
            .collect();
        if crises.len() < 2 {
            return Err(Error::NoCrisis {
                crises: crises.len(),
                paths: self.paths,
            });
        }
        // The mildest crises go first, for the standard error.
        let edge = crises.len().div_ceil(20);
        crises.select_nth_unstable_by(edge - 1, |&a, &b| market[b].total_cmp(&market[a]));
        drop(market);

        let mut firm = vec![0.0; crises.len()];
        firm.par_chunks_mut(BLOCK)
            .zip(crises.par_chunks(BLOCK))
            .for_each(|(totals, paths)| totals.copy_from_slice(&simulator.firm_totals(paths)));
        Ok(LongRunForecast::new(self, threshold, firm, edge))
    }
}

/// The `rank`-th smallest of `values`, counted from 1.
fn order_statistic(values: &[f64], rank: usize) -> f64 {
    // A thinned sample gives a bound that few values pass, so that only those need be copied.
    const THINNING: usize = 64;
    let select = |mut values: Vec<f64>, rank: usize| {
        (rank <= values.len()).then(|| *values.select_nth_unstable_by(rank - 1, f64::total_cmp).1)
    };
    let thinned = values.iter().copied().step_by(THINNING).collect();
    select(thinned, 5 * rank / (4 * THINNING) + 20)
        .and_then(|bound| {
            select(
                values
                    .iter()
                    .copied()
                    .filter(|&value| value <= bound)
                    .collect(),
                rank,
            )
        })
        .or_else(|| select(values.to_vec(), rank))
        .unwrap_or(f64::NAN)
}

#[cfg(test)]
mod tests {
    use super::order_statistic;

    #[test]
    fn an_order_statistic_survives_a_misleading_thinned_sample() {
        let scattered: Vec<f64> = (0..10_000).map(|i| f64::from(i * 7919 % 10_000)).collect();
        assert_eq!(order_statistic(&scattered, 500), 499.0);
        let striped: Vec<f64> = (0..6400)
            .map(|i| f64::from(i % 64 * 100 + i / 64))
            .collect();
        assert_eq!(order_statistic(&striped, 320), 319.0);
    }
}
