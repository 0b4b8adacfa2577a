//! Bands for the risk measures of a GARCH(1,1) model.

mod backtest;
mod filter;
mod forecasts;
mod grid;
mod historical;
mod likelihood;
mod search;

use backtest::Backtest;
pub use backtest::Test;
use filter::{Filter, Sample};
use forecasts::Forecasts;
pub use forecasts::Innovations;
pub use grid::{Edges, Grid, Point};
pub use search::{GarchBands, MeasureBand};
use sysrisk_models::Garch;

use crate::{Confidence, Error, Law, Level, Progress, Seed, Thresholds};

/// Simultaneous confidence bands for the VaR, ES and EVaR of a zero-mean GARCH(1,1) model
/// (Khalaf, Leccadito and Loccisano 2024, section 3.2).
///
/// Each (α, β) of a [`Grid`] forecasts the days after the first window. For each day the long-run
/// variance v is the mean square of the window before it, the returns are filtered from the first
/// one with σ² = v at the start, and the innovation's law is fitted to the window's residuals. A
/// backtest of these forecasts accepts or rejects the point. A day's band runs from the least to
/// the greatest forecast among the accepted points.
///
/// The coverage is exact, for all days, measures and levels at once, if the true (α, β) is on the
/// grid, v is known, the law is normal and the p-value is the Monte Carlo one. With v or the
/// shape estimated the set keeps about that coverage, but the bands leave out those errors and
/// hold the whole true path less often: [`ProfileLikelihood`](crate::ProfileLikelihood) allows for
/// them. Memory grows with points plus returns, not their product.
///
/// ```
/// use sysrisk_inference::{GarchInversion, Grid, Law, TailMeasure, Seed};
/// use sysrisk_models::{GarchParams, GarchProcess, Innovation};
///
/// let truth = GarchParams { omega: 0.1, alpha: 0.1, beta: 0.8, ..GarchParams::default() };
/// let mut process = GarchProcess::new(truth, Innovation::student_t(6.0)?)?;
/// let returns = process.simulate(1090, &mut Seed::default().stream(0));
///
/// let inversion = GarchInversion::new(1000).innovations(Law::StudentT).grid(Grid::new(0.1)?);
/// let result = inversion.run(&returns)?;
/// let var = &result.bands[0];
/// assert_eq!(var.measure, TailMeasure::Var);
/// match &var.projection {
///     Some(var) => println!("last day: {} to {}", var.band.lower[89], var.band.upper[89]),
///     None => println!("the model is rejected"),
/// }
/// # Ok::<(), sysrisk_inference::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct GarchInversion {
    window: usize,
    innovations: Innovations,
    long_run_variance: Option<f64>,
    grid: Grid,
    levels: Vec<Level>,
    confidence: Confidence,
    test: Test,
    thresholds: Option<Thresholds>,
    test_level: Level,
    lags: usize,
    asymptotic: bool,
    draws: usize,
    seed: Seed,
    maximum_likelihood: bool,
    progress: Progress,
}

impl GarchInversion {
    /// 90% bands at level 0.05 from the Pearson test, for a t law on a rolling `window` of days.
    pub fn new(window: usize) -> Self {
        Self {
            window,
            innovations: Law::StudentT.into(),
            long_run_variance: None,
            grid: Grid::default(),
            levels: vec![Level::default()],
            confidence: Confidence::default(),
            test: Test::Pearson,
            thresholds: None,
            test_level: Level::default(),
            lags: 5,
            asymptotic: false,
            draws: 999,
            seed: Seed::default(),
            maximum_likelihood: true,
            progress: Progress::default(),
        }
    }

    /// A [`Law`], or [`Innovations::Historical`], which goes with the Pearson test only.
    #[must_use]
    pub fn innovations(mut self, innovations: impl Into<Innovations>) -> Self {
        self.innovations = innovations.into();
        self
    }

    /// Takes the long-run variance as known, as the paper's simulations do. The
    /// maximum-likelihood fits still target theirs.
    #[must_use]
    pub fn long_run_variance(mut self, variance: f64) -> Self {
        self.long_run_variance = Some(variance);
        self
    }

    /// The points to test.
    #[must_use]
    pub fn grid(mut self, grid: Grid) -> Self {
        self.grid = grid;
        self
    }

    /// The levels of the measures. They have no part in the test.
    #[must_use]
    pub fn levels(mut self, levels: &[Level]) -> Self {
        self.levels = levels.to_vec();
        self
    }

    /// The confidence of the set and the bands.
    #[must_use]
    pub fn confidence(mut self, confidence: Confidence) -> Self {
        self.confidence = confidence;
        self
    }

    /// The test to invert.
    #[must_use]
    pub fn test(mut self, test: Test) -> Self {
        self.test = test;
        self
    }

    /// The VaR levels of the Pearson test. The default is 0.01, 0.025 and 0.05.
    #[must_use]
    pub fn thresholds(mut self, thresholds: Thresholds) -> Self {
        self.thresholds = Some(thresholds);
        self
    }

    /// The ES level of the U and C tests. The default is 0.05.
    #[must_use]
    pub fn test_level(mut self, level: Level) -> Self {
        self.test_level = level;
        self
    }

    /// The lags of the Pearson and C tests, at least 1. The default is 5.
    #[must_use]
    pub fn lags(mut self, lags: usize) -> Self {
        self.lags = lags.max(1);
        self
    }

    /// Gives the U and C tests the paper's asymptotic p-values and not Monte Carlo ones. On 90
    /// days the asymptotic C test rejects the truth 12% of the time at a nominal 5%.
    #[must_use]
    pub fn asymptotic(mut self, asymptotic: bool) -> Self {
        self.asymptotic = asymptotic;
        self
    }

    /// The null draws, which all points share. The default is 999; the paper takes 99.
    #[must_use]
    pub fn draws(mut self, draws: usize) -> Self {
        self.draws = draws;
        self
    }

    /// The seed of the null draws and of the numbers that break their ties.
    #[must_use]
    pub fn seed(mut self, seed: Seed) -> Self {
        self.seed = seed;
        self
    }

    /// Who is told of progress. A step is one point of the grid.
    #[must_use]
    pub fn progress(mut self, progress: Progress) -> Self {
        self.progress = progress;
        self
    }

    /// Whether to fit each window by maximum likelihood too, for comparison. The default is true.
    #[must_use]
    pub fn maximum_likelihood(mut self, maximum_likelihood: bool) -> Self {
        self.maximum_likelihood = maximum_likelihood;
        self
    }

    /// Tests the grid, in parallel, on the returns after the first window, and projects the set.
    ///
    /// # Errors
    /// [`Error::TooFewDays`] unless more days than lags follow the window; [`Error::TooFewDraws`];
    /// [`Error::Setting`] for a window under 30 days or settings that do not go together;
    /// [`Error::Model`] for a return that is not finite or a window that never varies.
    pub fn run(&self, returns: &[f64]) -> Result<GarchBands, Error> {
        self.check_test()?;
        self.search(&self.sample(returns, self.least_days())?)
    }

    /// The p-value that the test gives to any forecasts, from their probability integral
    /// transforms, such as [`LikelihoodBands::pits`](crate::LikelihoodBands::pits).
    ///
    /// # Errors
    /// As [`run`](Self::run) for the settings and the number of days; a value outside 0 to 1.
    pub fn p_value(&self, pits: &[f64]) -> Result<f64, Error> {
        self.check_test()?;
        if pits.len() < self.least_days() {
            return Err(Error::Setting("the test needs more days than it has lags"));
        }
        Backtest::new(self, pits.len())?.p_value(pits)
    }

    fn least_days(&self) -> usize {
        let lags = if self.test == Test::U { 0 } else { self.lags };
        lags.saturating_add(1)
    }

    fn check_test(&self) -> Result<(), Error> {
        if self.innovations == Innovations::Historical && self.test != Test::Pearson {
            return Err(Error::Setting(
                "filtered historical simulation goes with the Pearson test only: U and C need a continuous law",
            ));
        }
        if self.asymptotic && self.test == Test::Pearson {
            return Err(Error::Setting(
                "the Pearson test has no usable asymptotic p-value",
            ));
        }
        let needed =
            ((1.0 / self.confidence.significance() - 1e-9).ceil() as usize).saturating_sub(1);
        if self.draws < needed && !self.asymptotic {
            return Err(Error::TooFewDraws {
                draws: self.draws,
                needed,
            });
        }
        Ok(())
    }

    /// The probability integral transforms of the returns after the first window, under the
    /// forecasts of any one point. They are all that a backtest of the point needs.
    ///
    /// # Errors
    /// [`Error::Point`], and those of [`run`](Self::run) that concern the window and the returns.
    pub fn pits(&self, returns: &[f64], point: Point) -> Result<Vec<f64>, Error> {
        self.at_point(&self.sample(returns, 1)?, point, |forecasts| {
            Ok(forecasts.pits())
        })
    }

    /// The forecasts of any one point: the days of each measure, joined in the order of
    /// [`GarchBands::bands`]. With [`pits`](Self::pits), [`invert`](crate::invert) and
    /// [`project`](crate::ConfidenceSet::project) it gives bands from a test of one's own.
    ///
    /// # Errors
    /// As [`pits`](Self::pits).
    pub fn path(&self, returns: &[f64], point: Point) -> Result<Vec<f64>, Error> {
        self.at_point(&self.sample(returns, 1)?, point, |forecasts| {
            forecasts.path(&self.levels)
        })
    }

    /// The returns, which must run `days` past the first window.
    fn sample<'a>(&self, returns: &'a [f64], days: usize) -> Result<Sample<'a>, Error> {
        let (found, window) = (returns.len(), self.window);
        if window < Garch::symmetric().least_days() {
            return Err(Error::Setting("the window must be at least 30 days"));
        }
        if found < window.saturating_add(days) {
            return Err(Error::TooFewDays {
                found,
                window,
                days,
            });
        }
        if self
            .long_run_variance
            .is_some_and(|v| !(v > 0.0 && v.is_finite()))
        {
            return Err(Error::Setting(
                "the long-run variance must be positive and finite",
            ));
        }
        Sample::new(returns, window, self.long_run_variance)
    }

    fn at_point<T>(
        &self,
        sample: &Sample<'_>,
        Point { alpha, beta }: Point,
        read: impl FnOnce(&Forecasts<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if !(alpha >= 0.0 && beta >= 0.0 && alpha + beta < 1.0) {
            return Err(Error::Point { alpha, beta });
        }
        let mut filter = Filter::new(sample, beta);
        filter.set_alpha(alpha);
        read(&Forecasts::new(&filter, self.innovations, None)?)
    }
}
