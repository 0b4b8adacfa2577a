//! Berkowitz's test of the tail.

use sysrisk_numerics::roots;
use sysrisk_numerics::special::{normal_cdf, normal_pdf, normal_quantile};

use crate::{CumulativeViolations, Level, MonteCarlo, NotTestable, NullDistribution, TestResult};

/// The range of the fitted mean, in standard deviations above the threshold. The normal cdf is
/// still a positive number at its lower end.
const DISTANCES: (f64, f64) = (-30.0, 10.0);

/// A floor under the tail's sum of squares, which is 0 if every tail PIT equals the level.
const SMALLEST_SQUARES: f64 = 1e-12;

/// Berkowitz's (2001) tail test: do the losses beyond the VaR have the forecast number and sizes?
///
/// Under correct forecasts zₜ = Φ⁻¹(PITₜ) is standard normal. A normal law is fitted to the zₜ,
/// censored above Φ⁻¹(level), and the likelihood ratio of mean 0 and variance 1 tends to χ²(2). A
/// PIT of 0 counts as 2.2e-16 times the level, or as the smallest other PIT if that is less.
/// Without a hit the ratio is −2n ln(1 − level).
///
/// On joint violations it tests the firm's law given market stress, with the level times the tail
/// PIT in the place of the PIT.
///
/// ```
/// use sysrisk_backtest::{Berkowitz, CumulativeViolations, Level, MonteCarlo, Verdict};
///
/// // As many hits as forecast, but one in five is a loss thought all but impossible.
/// let pit = |day| match day % 100 { 0 => 1e-6, 20 | 40 | 60 | 80 => 0.02, _ => 0.5 };
/// let pits: Vec<f64> = (0..500).map(pit).collect();
/// let violations = CumulativeViolations::from_pits(&pits, Level::new(0.05)?)?;
/// let result = Berkowitz::new().monte_carlo(MonteCarlo::new()).run(&violations);
/// assert_eq!(result.verdict(0.01), Verdict::Reject);
/// # Ok::<(), sysrisk_backtest::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Berkowitz {
    monte_carlo: Option<MonteCarlo>,
}

impl Berkowitz {
    /// The test with its asymptotic p-value only.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a Monte Carlo p-value to the result of [`run`](Self::run).
    #[must_use]
    pub fn monte_carlo(mut self, monte_carlo: MonteCarlo) -> Self {
        self.monte_carlo = Some(monte_carlo);
        self
    }

    /// The statistic's law under correct forecasts, with the Monte Carlo settings given or the
    /// default ones.
    pub fn null(&self, days: usize, level: Level) -> NullDistribution {
        (self.monte_carlo.unwrap_or_default()).simulate(|stream| {
            likelihood_ratio(&CumulativeViolations::simulate(days, level, stream)).ok()
        })
    }

    /// Runs the test.
    pub fn run(&self, violations: &CumulativeViolations) -> TestResult {
        let days = violations.days();
        violations.report(likelihood_ratio(violations).map(|ratio| {
            let result = TestResult::chi_squared(days, ratio, 2);
            match self.monte_carlo {
                Some(_) => result.with_null(&self.null(days, violations.level())),
                None => result,
            }
        }))
    }
}

/// With w = z − c the depth below the threshold c, h = 1/σ and a = (μ − c)/σ, the log-likelihood of
/// k hits is k ln h − ½ Σ (hw − a)² + (n − k) ln Φ(a). It is concave, and the best h for a given a
/// solves a quadratic, which leaves one equation.
fn likelihood_ratio(violations: &CumulativeViolations) -> Result<f64, NotTestable> {
    let level = violations.level().get();
    let hits = violations.sizes().len() as f64;
    let others = violations.days() as f64 - hits;
    match violations.empty_tail() {
        _ if violations.days() == 0 => return Err(NotTestable::TooFewDays),
        Some(NotTestable::NoHits) => return Ok(-2.0 * others * (-level).ln_1p()),
        Some(reason) => return Err(reason),
        None => {}
    }
    let threshold = normal_quantile(level);
    let (mut sum, mut squares) = (0.0, 0.0);
    let floor =
        (violations.complements().filter(|&share| share > 0.0)).fold(f64::EPSILON, f64::min);
    for share in violations.complements() {
        let pit = (level * share.max(floor)).max(f64::MIN_POSITIVE);
        let depth = normal_quantile(pit) - threshold;
        sum += depth;
        squares += depth * depth;
    }
    let squares = squares.max(SMALLEST_SQUARES);

    let log_likelihood = |a: f64, h: f64| {
        let residual_squares = h * h * squares - 2.0 * a * h * sum + hits * a * a;
        hits * h.ln() - 0.5 * residual_squares + others * normal_cdf(a).ln()
    };
    let best_precision =
        |a: f64| 2.0 * hits / (((a * sum).powi(2) + 4.0 * hits * squares).sqrt() - a * sum);
    let score =
        |a: f64| best_precision(a) * sum - hits * a + others * normal_pdf(a) / normal_cdf(a);
    // The score has no root only if every day is a hit and all have about the same size.
    let a = roots::bracketed(score, DISTANCES.0, DISTANCES.1, 1e-8).unwrap_or(DISTANCES.0);
    let gain = log_likelihood(a, best_precision(a)) - log_likelihood(-threshold, 1.0);
    Ok((2.0 * gain).max(0.0))
}
