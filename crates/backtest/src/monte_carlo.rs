//! Dufour's Monte Carlo test.

use rand::RngExt;
use rayon::prelude::*;

use crate::{Adjustment, Seed, Stream};

/// Statistics this close, relative to their size, differ only by rounding and count as equal.
const TIE_TOLERANCE: f64 = 1e-10;

/// A draw can take under a microsecond, so a thread is given at least this many.
const DRAWS_PER_TASK: usize = 256;

const USUAL_DRAWS: usize = 9_999;

/// A large family of tests gets this many times the draws that just let one of them reject.
const AMPLE: usize = 5;

/// The most draws that a family gets unasked.
const MOST_UNASKED: usize = 1_000_000;

/// The range of the statistics that tie with `statistic`.
pub(crate) fn tie_range(statistic: f64) -> (f64, f64) {
    let margin = TIE_TOLERANCE * statistic.abs().clamp(1.0, f64::MAX);
    (statistic - margin, statistic + margin)
}

/// What to do with null draws that equal the observed statistic.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Ties {
    /// Count them all. The size is at most the nominal one, and no verdict hangs on a coin.
    #[default]
    Conservative,
    /// Rank them at random. The size is exactly the nominal one if that is a multiple of
    /// 1 / (draws + 1).
    Random,
}

/// The settings of a Monte Carlo test: 9,999 draws, the default seed and conservative ties.
///
/// It serves any statistic whose law under the null can be simulated. The draws are made once, and
/// then any number of observed statistics can be ranked among them.
///
/// ```
/// use sysrisk_backtest::{Hits, Level, MonteCarlo};
///
/// // A statistic of one's own: the most hits in any ten days.
/// let worst_fortnight = |hits: &Hits| {
///     let days = hits.positions();
///     let from = |i: usize| days[i..].iter().take_while(|&&day| day < days[i] + 10).count();
///     (0..days.len()).map(from).max().unwrap_or(0) as f64
/// };
/// let level = Level::new(0.01)?;
/// let null = MonteCarlo::new().simulate(|stream| worst_fortnight(&Hits::simulate(250, level, stream)));
///
/// let observed: Hits = (0..250).map(|day| [100, 103, 104, 108].contains(&day)).collect();
/// assert!(null.p_value(worst_fortnight(&observed)) < 0.01);
/// # Ok::<(), sysrisk_backtest::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct MonteCarlo {
    /// `None` until a number is asked for.
    draws: Option<usize>,
    seed: Seed,
    ties: Ties,
}

impl MonteCarlo {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of draws B, which is kept from 1 to 10,000,000. No p-value is below 1 / (B + 1).
    #[must_use]
    pub fn draws(mut self, draws: usize) -> Self {
        self.draws = Some(draws.clamp(1, 10_000_000));
        self
    }

    /// Raises the draws, unless a number was asked for, so that a p-value can still reject at
    /// `significance` after the `adjustment` across so many `tests`. That is five times
    /// [`Adjustment::fewest_draws`], up to a million.
    ///
    /// ```
    /// use sysrisk_backtest::{Adjustment, MonteCarlo};
    ///
    /// let draws = |settings: MonteCarlo, tests| settings.for_family(Adjustment::Holm, tests, 0.05).draw_count();
    /// assert_eq!((draws(MonteCarlo::new(), 20), draws(MonteCarlo::new(), 600)), (9_999, 59_995));
    /// assert_eq!(draws(MonteCarlo::new().draws(999), 600), 999);
    /// ```
    #[must_use]
    pub fn for_family(mut self, adjustment: Adjustment, tests: usize, significance: f64) -> Self {
        let ample = (adjustment.fewest_draws(tests, significance)).saturating_mul(AMPLE);
        self.draws = self.draws.or(Some(ample.clamp(USUAL_DRAWS, MOST_UNASKED)));
        self
    }

    /// The number of draws.
    pub fn draw_count(&self) -> usize {
        self.draws.unwrap_or(USUAL_DRAWS)
    }

    /// The seed. The draws share no stream with other uses of the same seed.
    #[must_use]
    pub fn seed(mut self, seed: Seed) -> Self {
        self.seed = seed;
        self
    }

    /// The treatment of ties.
    #[must_use]
    pub fn ties(mut self, ties: Ties) -> Self {
        self.ties = ties;
        self
    }

    /// Draws, in parallel, a statistic that rejects when it is large.
    ///
    /// `draw` simulates a sample under the null and returns its statistic. `None` or NaN stands for
    /// a sample that is not testable, and so ranks below all others.
    pub fn simulate<S: Into<Option<f64>>>(
        &self,
        draw: impl Fn(&mut Stream) -> S + Sync,
    ) -> NullDistribution {
        let mut draws: Vec<(f64, f64)> = self.map("null draws", |stream| {
            let statistic = draw(stream).into().filter(|value| !value.is_nan());
            (statistic.unwrap_or(f64::NEG_INFINITY), stream.random())
        });
        draws.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let tie_breaker = match self.ties {
            Ties::Conservative => 0.0,
            Ties::Random => self.seed.derive("tie breaker").stream(0).random(),
        };
        NullDistribution {
            draws,
            tie_breaker,
            two_sided: false,
        }
    }

    /// What `draw` makes of each draw's stream, in parallel. Another `purpose` has other streams.
    pub(crate) fn map<T: Send>(
        &self,
        purpose: &str,
        draw: impl Fn(&mut Stream) -> T + Sync,
    ) -> Vec<T> {
        let seed = self.seed.derive(purpose);
        (0..self.draw_count())
            .into_par_iter()
            .with_min_len(DRAWS_PER_TASK)
            .map(|index| draw(&mut seed.stream(index as u64)))
            .collect()
    }

    /// As [`simulate`](Self::simulate), for a statistic that rejects when it is far from 0.
    pub fn simulate_two_sided<S: Into<Option<f64>>>(
        &self,
        draw: impl Fn(&mut Stream) -> S + Sync,
    ) -> NullDistribution {
        NullDistribution {
            two_sided: true,
            ..self.simulate(|stream| draw(stream).into().map(f64::abs))
        }
    }
}

/// Draws of a statistic under the null, made by [`MonteCarlo::simulate`] or a test's `null`.
#[derive(Debug, Clone, PartialEq)]
pub struct NullDistribution {
    /// Each statistic with its uniform tie breaker, smallest statistic first.
    draws: Vec<(f64, f64)>,
    tie_breaker: f64,
    two_sided: bool,
}

impl NullDistribution {
    /// The number of draws.
    pub fn draws(&self) -> usize {
        self.draws.len()
    }

    /// p = (1 + #{Sᵦ > S₀} + #{Sᵦ = S₀ and Wᵦ ≥ W₀}) / (B + 1), where the W are uniform tie
    /// breakers and W₀ = 0 under [`Ties::Conservative`]. It is 1 for NaN.
    ///
    /// This is Dufour's p-value. Khalaf, Leccadito and Loccisano (2024, eq. 25) misprint both of
    /// its indicators.
    pub fn p_value(&self, statistic: f64) -> f64 {
        self.p_value_with_tie_breaker(statistic, self.tie_breaker)
    }

    /// The p-value with a W₀ in [0, 1] of the caller's. A simulation study that shares the null
    /// draws among its replications needs a new W₀ in each.
    pub fn p_value_with_tie_breaker(&self, statistic: f64, tie_breaker: f64) -> f64 {
        if statistic.is_nan() {
            return 1.0;
        }
        let (low, high) = tie_range(if self.two_sided {
            statistic.abs()
        } else {
            statistic
        });
        let not_below = &self.draws[self.draws.partition_point(|draw| draw.0 < low)..];
        let tied = &not_below[..not_below.partition_point(|draw| draw.0 <= high)];
        let outranked = tied.iter().filter(|draw| draw.1 < tie_breaker).count();
        (1 + not_below.len() - outranked) as f64 / (self.draws.len() + 1) as f64
    }
}
