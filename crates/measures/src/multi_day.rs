//! VaR, ES and PIT of a return over several days, by simulation.

use rayon::prelude::*;
use sysrisk_models::{GarchProcess, Paths};
use sysrisk_numerics::{Level, Seed};

use crate::Error;
use crate::empirical::tail_count;
use crate::error::{check_sample, require};
use crate::long_run::{MAX_HORIZON, MAX_PATHS};

/// The paths that one thread takes at a time.
const BLOCK: usize = 2048;
/// Fewer paths beyond the VaR give no usable ES or standard error.
const FEWEST_IN_TAIL: f64 = 5.0;

/// The simulation of a GARCH process's summed returns over the next days.
///
/// Each path updates its variance with its own shocks, so the sum has the fat tails, the skew and
/// the reversion of variance that scaling a one-day VaR by √horizon leaves out.
///
/// ```
/// use sysrisk_measures::{Innovation, Level, MultiDaySimulation};
/// use sysrisk_models::{GarchParams, GarchProcess};
///
/// // Independent standard normal days: the ten-day 1% VaR is −2.326 √10.
/// let params = GarchParams { omega: 1.0, ..GarchParams::default() };
/// let process = GarchProcess::new(params, Innovation::normal())?;
/// let ten_days = MultiDaySimulation::new(10, Level::new(0.01)?).run(&process)?;
/// assert!((ten_days.risk().var + 7.357).abs() < 3.0 * ten_days.risk().var_std_error);
/// # Ok::<(), sysrisk_measures::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MultiDaySimulation {
    horizon: usize,
    level: Level,
    paths: usize,
    seed: Seed,
}

/// The simulated law of a return over several days.
#[derive(Debug, Clone, PartialEq)]
pub struct MultiDayLaw {
    totals: Vec<f64>,
    risk: MultiDayRisk,
}

/// Simulated measures with their Monte Carlo errors, which leave out the error of the model.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct MultiDayRisk {
    /// The ⌈nα⌉-th smallest of the n sums.
    pub var: f64,
    /// VaR − mean of (VaR − sum)⁺ / α.
    pub es: f64,
    /// √(nα(1 − α)) ranks, at the spacing of the sums around the VaR.
    pub var_std_error: f64,
    /// The standard deviation of (VaR − sum)⁺, over α√n.
    pub es_std_error: f64,
}

impl MultiDaySimulation {
    /// The simulation of `horizon` days, from 1 to 2,520, for measures at `level`.
    pub fn new(horizon: usize, level: Level) -> Self {
        Self {
            horizon,
            level,
            paths: Self::least_paths(level).max(10_000),
            seed: Seed::default(),
        }
    }

    /// The fewest paths that are accepted: five are then beyond the VaR.
    pub fn least_paths(level: Level) -> usize {
        (FEWEST_IN_TAIL / level.get()).ceil() as usize
    }

    /// The number of paths, at most 50 million. The default is 10,000.
    #[must_use]
    pub fn paths(self, paths: usize) -> Self {
        Self { paths, ..self }
    }

    /// The seed of the paths.
    #[must_use]
    pub fn seed(self, seed: Seed) -> Self {
        Self { seed, ..self }
    }

    /// Checks the settings, as [`run`](Self::run) does first.
    ///
    /// # Errors
    /// [`Error::Setting`] for a horizon or a number of paths outside its range.
    pub fn check(&self) -> Result<(), Error> {
        let Self { horizon, paths, .. } = *self;
        let fits = (1..=MAX_HORIZON).contains(&horizon);
        require("the horizon", horizon as f64, fits, "from 1 to 2520 days")?;
        let fits = (Self::least_paths(self.level)..=MAX_PATHS).contains(&paths);
        let range = "from 5/level to 50 million";
        require("the number of paths", paths as f64, fits, range)
    }

    /// Simulates the days that follow the present state of `process`.
    ///
    /// # Errors
    /// As [`check`](Self::check); [`Error::NotFinite`] if a path overflows.
    pub fn run(&self, process: &GarchProcess) -> Result<MultiDayLaw, Error> {
        self.check()?;
        let paths = Paths::new(process, self.horizon, self.seed);
        let mut totals = vec![0.0; self.paths];
        (totals.par_chunks_mut(BLOCK).enumerate())
            .for_each(|(block, totals)| paths.totals(block * BLOCK, totals));
        check_sample("the simulation", &totals, 1)?;
        let risk = MultiDayRisk::of_sample(&mut totals, self.level.get());
        Ok(MultiDayLaw { totals, risk })
    }
}

impl MultiDayLaw {
    /// The VaR and the ES.
    pub fn risk(&self) -> MultiDayRisk {
        self.risk
    }

    /// The chance of a sum at or below `realised`, as (paths below + ½) / (paths + 1). It is never 0
    /// or 1, since a finite simulation rules nothing out.
    pub fn pit(&self, realised: f64) -> f64 {
        if realised.is_nan() {
            return realised;
        }
        let below = self.totals.iter().filter(|&&total| total < realised);
        (below.count() as f64 + 0.5) / (self.totals.len() + 1) as f64
    }
}

impl MultiDayRisk {
    /// Only the tail of `sample` is sorted.
    fn of_sample(sample: &mut [f64], level: f64) -> Self {
        let (n, place) = (sample.len() as f64, tail_count(sample.len(), level) - 1);
        let ranks = (n * level * (1.0 - level)).sqrt();
        let reach = ((2.0 * ranks).round() as usize).min(place);
        sample.select_nth_unstable_by(place + reach, f64::total_cmp);
        sample[..place + reach].sort_unstable_by(f64::total_cmp);

        let var = sample[place];
        let excesses = || sample[..place].iter().map(|total| var - total);
        let mean = excesses().sum::<f64>() / n;
        let variance = excesses().map(|excess| excess * excess).sum::<f64>() / n - mean * mean;
        let spacing = (sample[place + reach] - sample[place - reach]) / (2 * reach) as f64;
        Self {
            var,
            es: var - mean / level,
            var_std_error: ranks * spacing,
            es_std_error: (variance / n).sqrt() / level,
        }
    }
}
