//! Engle and Manganelli's dynamic quantile test.

use ndarray::{Array2, ArrayView2, Axis, s};

use crate::{Error, Hits, Level, MonteCarlo, NotTestable, NullDistribution, TestResult, check};

/// A regressor is dropped when the earlier ones explain all but this share of its sum of squares.
const COLLINEAR: f64 = 1e-9;

/// Engle and Manganelli's (2004) dynamic quantile test: can a hit be predicted?
///
/// It regresses yₜ = Iₜ − q on a constant, the last few hits (4 unless told otherwise) and any
/// other regressors known the day before, from the first day that has all its lags.
/// DQ = y′X(X′X)⁻¹X′y / q(1 − q) tends to χ² with the rank of X as degrees of freedom, so a
/// regressor that adds nothing, such as a constant VaR, is dropped.
///
/// ```
/// use sysrisk_backtest::{DynamicQuantile, Hits, Level, MonteCarlo, Verdict};
///
/// // Each hit has an echo three days later, which a test of adjacent days cannot see.
/// let hits: Hits = (0..500).map(|day| [10, 13].contains(&(day % 40))).collect();
/// let test = DynamicQuantile::new().monte_carlo(MonteCarlo::new());
/// assert_eq!(test.run(&hits, Level::new(0.05)?).verdict(0.01), Verdict::Reject);
/// # Ok::<(), sysrisk_backtest::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DynamicQuantile {
    lags: usize,
    monte_carlo: Option<MonteCarlo>,
}

impl Default for DynamicQuantile {
    fn default() -> Self {
        Self {
            lags: 4,
            monte_carlo: None,
        }
    }
}

impl DynamicQuantile {
    /// The test with its asymptotic p-value only.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of lagged hits among the regressors.
    #[must_use]
    pub fn lags(mut self, lags: usize) -> Self {
        self.lags = lags;
        self
    }

    /// Adds a Monte Carlo p-value to the results.
    #[must_use]
    pub fn monte_carlo(mut self, monte_carlo: MonteCarlo) -> Self {
        self.monte_carlo = Some(monte_carlo);
        self
    }

    /// The law under correct forecasts of the statistic of [`run`](Self::run), with the Monte Carlo
    /// settings given or the default ones.
    pub fn null(&self, days: usize, level: Level) -> NullDistribution {
        let none = Array2::zeros((days, 0));
        self.simulate(Design::new(self.lags, none.view()).as_ref(), level)
    }

    /// The test on lagged hits alone, whose Monte Carlo p-value is exact.
    pub fn run(&self, hits: &Hits, level: Level) -> TestResult {
        self.test(hits, Array2::zeros((hits.days(), 0)).view(), level)
    }

    /// The test with further regressors, a row for each day. The usual one is the day's VaR.
    ///
    /// The Monte Carlo p-value holds the regressors fixed while it draws the hits. That is exact if
    /// they do not react to hits, and an approximation for a VaR that does.
    ///
    /// # Errors
    /// [`Error::Length`] or [`Error::NotFinite`].
    pub fn run_with(
        &self,
        hits: &Hits,
        regressors: ArrayView2<'_, f64>,
        level: Level,
    ) -> Result<TestResult, Error> {
        check::length("the regressors", regressors.nrows(), hits.days())?;
        check::finite("the regressors", regressors)?;
        Ok(self.test(hits, regressors, level))
    }

    /// The statistic as a function of the hits, with the `regressors` held fixed.
    pub(crate) fn formula(
        self,
        regressors: ArrayView2<'_, f64>,
        level: Level,
    ) -> impl Fn(&Hits) -> Option<f64> + use<> {
        let design = Design::new(self.lags, regressors);
        move |hits| Some(design.as_ref()?.statistic(hits, level).0)
    }

    fn test(&self, hits: &Hits, regressors: ArrayView2<'_, f64>, level: Level) -> TestResult {
        let days = hits.days();
        let result = match Design::new(self.lags, regressors) {
            None => TestResult::untestable(days, NotTestable::TooFewDays),
            Some(design) => {
                let (statistic, rank) = design.statistic(hits, level);
                let result = TestResult::chi_squared(days, statistic, rank);
                match self.monte_carlo {
                    Some(_) => result.with_null(&self.simulate(Some(&design), level)),
                    None => result,
                }
            }
        };
        result.with_count(hits.count(), level.get())
    }

    fn simulate(&self, design: Option<&Design>, level: Level) -> NullDistribution {
        (self.monte_carlo.unwrap_or_default()).simulate(|stream| {
            let design = design?;
            let hits = Hits::simulate(design.days, level, stream);
            Some(design.statistic(&hits, level).0)
        })
    }
}

/// The part of the regression that does not depend on the hits.
struct Design {
    days: usize,
    lags: usize,
    /// The constant and the other regressors, centred and scaled, for each day from `lags` on.
    fixed: Array2<f64>,
    /// Their cross products.
    products: Array2<f64>,
}

impl Design {
    /// `None` unless there are more days in the regression than regressors.
    fn new(lags: usize, regressors: ArrayView2<'_, f64>) -> Option<Self> {
        let (days, others) = regressors.dim();
        let rows = days.checked_sub(lags)?;
        if rows <= 1 + lags + others {
            return None;
        }
        let mut fixed = Array2::ones((rows, 1 + others));
        let mut scaled = fixed.slice_mut(s![.., 1..]);
        scaled.assign(&regressors.slice(s![lags.., ..]));
        for mut column in scaled.axis_iter_mut(Axis(1)) {
            let largest = column.fold(f64::MIN_POSITIVE, |largest, x| x.abs().max(largest));
            column /= largest;
            // Taking off the first value leaves a constant column at exactly 0.
            let first = column[0];
            column -= first;
            let mean = column.sum() / rows as f64;
            column -= mean;
        }
        Some(Self {
            days,
            lags,
            products: fixed.t().dot(&fixed),
            fixed,
        })
    }

    /// The statistic and the rank of X, at a cost that grows with the number of hits.
    ///
    /// The columns of X are the fixed regressors and then Iₜ₋₁, Iₜ₋₂ and so on. Only the lower
    /// triangle of X′X is filled.
    fn statistic(&self, hits: &Hits, level: Level) -> (f64, usize) {
        let (q, lags, known) = (level.get(), self.lags, self.fixed.ncols());
        let width = known + lags;
        let lag_column = |lag: usize| known + lag - 1;
        let in_sample = |day: usize| (lags..self.days).contains(&day);
        let (mut gram, mut moments) = (vec![0.0; width * width], vec![0.0; width]);

        for ((i, j), &product) in self.products.indexed_iter() {
            gram[i * width + j] = product;
        }
        for &hit in hits.positions() {
            for lag in (0..=lags).filter(|lag| in_sample(hit + lag)) {
                let sums = match lag {
                    0 => &mut moments[..known],
                    _ => &mut gram[lag_column(lag) * width..][..known],
                };
                for (j, sum) in sums.iter_mut().enumerate() {
                    *sum += self.fixed[[hit + lag - lags, j]];
                }
            }
        }
        hits.for_each_close_pair(lags, |_, later, gap| {
            let hit = hits.positions()[later];
            moments[lag_column(gap)] += f64::from(in_sample(hit));
            for lag in (1..=lags - gap).filter(|lag| in_sample(hit + lag)) {
                gram[lag_column(lag + gap) * width + lag_column(lag)] += 1.0;
            }
        });
        for column in known..width {
            // An indicator's sum of squares is its sum.
            gram[column * width + column] = gram[column * width];
        }
        for (column, moment) in moments.iter_mut().enumerate() {
            *moment -= q * gram[column * width];
        }
        let (explained, rank) = explained_squares(&mut gram, &mut moments);
        (explained / (q * (1.0 - q)), rank)
    }
}

/// m′G⁻m and the rank of G, by elimination on G's lower triangle, passing over collinear columns.
fn explained_squares(gram: &mut [f64], moments: &mut [f64]) -> (f64, usize) {
    let width = moments.len();
    let squares: Vec<f64> = (0..width).map(|i| gram[i * width + i]).collect();
    let (mut explained, mut rank) = (0.0, 0);
    for column in 0..width {
        let pivot = gram[column * width + column];
        if pivot <= COLLINEAR * squares[column] {
            continue;
        }
        explained += moments[column].powi(2) / pivot;
        rank += 1;
        for row in column + 1..width {
            let slope = gram[row * width + column] / pivot;
            moments[row] -= slope * moments[column];
            for other in column + 1..=row {
                gram[row * width + other] -= slope * gram[other * width + column];
            }
        }
    }
    (explained, rank)
}
