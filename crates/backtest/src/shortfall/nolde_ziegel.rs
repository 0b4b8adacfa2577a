//! Nolde and Ziegel's calibration test.

use super::ShortfallForecasts;
use crate::{MonteCarlo, NotTestable, TestResult};

/// Two series whose squared correlation is this close to 1 count as collinear.
const COLLINEAR: f64 = 1e-10;

/// Nolde and Ziegel's (2017) simple calibration test: are VaR and ES right together?
///
/// Under correct forecasts Vₜ = (α − Iₜ, ESₜ − VaRₜ + Iₜ (VaRₜ − rₜ) / α) has mean 0. With Ω the
/// mean of VₜVₜ′, the statistic n V̄′Ω⁻¹V̄ tends to χ²(2), but slowly: on a year of data that law
/// rejects correct forecasts several times too often. A sample without a hit is not testable.
///
/// Prefer the Monte Carlo p-value. It does not rank the statistic, whose Ω grows with the error:
/// k hits make it about k, while one or two hits, which correct forecasts often have, can make it
/// as large as n. It ranks the same form with the Ω that correct forecasts imply under the
/// reference tail of [`ShortfallForecasts`], which the result holds as
/// [`ranked`](TestResult::ranked).
///
/// ```
/// use sysrisk_backtest::{Level, MonteCarlo, NoldeZiegel, ShortfallForecasts, Verdict};
///
/// let loss = |day: i32| if day % 20 == 0 { -3.0 - f64::from(day % 7) / 4.0 } else { 0.1 };
/// let returns: Vec<f64> = (0..1000).map(loss).collect();
/// let (var, es) = ([-2.0; 1000], [-2.5; 1000]);
/// let forecasts = ShortfallForecasts::new(&returns, &var, &es, Level::new(0.05)?)?;
/// let result = NoldeZiegel::new().monte_carlo(MonteCarlo::new()).run(&forecasts);
/// assert_eq!(result.verdict(0.05), Verdict::Reject);
/// # Ok::<(), sysrisk_backtest::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct NoldeZiegel {
    monte_carlo: Option<MonteCarlo>,
}

impl NoldeZiegel {
    /// The test with its asymptotic p-value only.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a Monte Carlo p-value to the result.
    #[must_use]
    pub fn monte_carlo(mut self, monte_carlo: MonteCarlo) -> Self {
        self.monte_carlo = Some(monte_carlo);
        self
    }

    /// Runs the test.
    pub fn run(&self, forecasts: &ShortfallForecasts<'_>) -> TestResult {
        let (days, level) = (forecasts.hits.days(), forecasts.level.get());
        let mut without_hits = Sums::default();
        for (es, var) in forecasts.es.iter().zip(forecasts.var) {
            without_hits.add(1.0, level, es - var);
        }
        let observed = statistic(forecasts, without_hits, forecasts.tail());
        forecasts.report(observed.map(|observed| {
            let implied = Implied::new(forecasts, without_hits);
            let mut result = TestResult::chi_squared(days, observed, 2);
            result.ranked = implied.form(forecasts.tail());
            match self.monte_carlo {
                None => result,
                Some(monte_carlo) => result.with_null(
                    &monte_carlo.simulate(|stream| implied.form(forecasts.simulate_tail(stream))),
                ),
            }
        }))
    }
}

/// The covariance of ΣVₜ under correct forecasts, with the second component regressed on the first.
///
/// With dₜ = VaRₜ − ESₜ and a loss beyond the VaR of dₜE, the second component is dₜ (IₜE/α − 1). It
/// has the variance dₜ² (m/α − 1), where m is the mean of E², and the covariance −dₜ (1 − α) with
/// the first.
struct Implied<'a> {
    forecasts: &'a ShortfallForecasts<'a>,
    without_hits: Sums,
    var_variance: f64,
    slope: f64,
    unexplained: f64,
}

impl<'a> Implied<'a> {
    fn new(forecasts: &'a ShortfallForecasts<'a>, without_hits: Sums) -> Self {
        let (days, level) = (forecasts.hits.days() as f64, forecasts.level.get());
        let var_variance = days * level * (1.0 - level);
        let es_variance = without_hits.es_squares * (forecasts.excess_square() / level - 1.0);
        let covariance = without_hits.es * (1.0 - level);
        let slope = covariance / var_variance;
        Self {
            forecasts,
            without_hits,
            var_variance,
            slope,
            // It is 0 if the ES is the VaR, when any loss beyond that refutes it.
            unexplained: (es_variance - slope * covariance).max(f64::MIN_POSITIVE),
        }
    }

    /// The quadratic form of the sample with this `tail`; `None` without a hit.
    fn form(&self, tail: impl Iterator<Item = (usize, f64)>) -> Option<f64> {
        let (hits, excess) = tail.fold((0.0, 0.0), |(hits, excess), (day, value)| {
            (hits + 1.0, excess + self.forecasts.var[day] - value)
        });
        let var = self.without_hits.var - hits;
        let es = self.without_hits.es + excess / self.forecasts.level.get();
        let form =
            var * var / self.var_variance + (es - self.slope * var).powi(2) / self.unexplained;
        (hits > 0.0).then_some(form.min(f64::MAX))
    }
}

/// Starts from the sums of a sample without a hit, so that only the days with one are visited.
fn statistic(
    forecasts: &ShortfallForecasts<'_>,
    mut sums: Sums,
    tail: impl Iterator<Item = (usize, f64)>,
) -> Result<f64, NotTestable> {
    let level = forecasts.level.get();
    let mut any_hit = false;
    for (day, value) in tail {
        let (var, es) = (forecasts.var[day], forecasts.es[day]);
        sums.add(-1.0, level, es - var);
        sums.add(1.0, level - 1.0, es - var + (var - value) / level);
        any_hit = true;
    }
    if !any_hit {
        return Err(NotTestable::NoHits);
    }
    let slope = sums.product / sums.var_squares;
    let unexplained = sums.es_squares - slope * sums.product;
    if unexplained > COLLINEAR * sums.es_squares {
        Ok(
            sums.var.powi(2) / sums.var_squares
                + (sums.es - slope * sums.var).powi(2) / unexplained,
        )
    } else {
        Err(NotTestable::SingularCovariance)
    }
}

/// The sums of the two components of V, of their squares and of their product.
#[derive(Clone, Copy, Default)]
struct Sums {
    var: f64,
    es: f64,
    var_squares: f64,
    es_squares: f64,
    product: f64,
}

impl Sums {
    fn add(&mut self, weight: f64, var: f64, es: f64) {
        self.var += weight * var;
        self.es += weight * es;
        self.var_squares += weight * var * var;
        self.es_squares += weight * es * es;
        self.product += weight * var * es;
    }
}
