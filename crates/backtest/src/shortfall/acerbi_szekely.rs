//! Acerbi and Székely's second test.

use sysrisk_numerics::special::normal_cdf;

use super::ShortfallForecasts;
use crate::{Error, MonteCarlo, TestResult};

/// Acerbi and Székely's (2014) Z₂ test: are the tail's losses, in number and size, too large?
///
/// Z₂ = 1 − Σₜ rₜ Iₜ / (n α ESₜ) has mean 0 under correct forecasts, and is negative when risk was
/// understated. The test is one-sided. The asymptotic p-value divides Z₂ by the standard error of
/// its daily terms, and is 1 without a hit. The Monte Carlo p-value rests on the
/// reference tail of [`ShortfallForecasts`].
///
/// ```
/// use sysrisk_backtest::{AcerbiSzekely, Level, MonteCarlo, ShortfallForecasts, Verdict};
///
/// let returns: Vec<f64> = (0..250).map(|day| if day % 25 == 0 { -3.5 } else { 0.1 }).collect();
/// let forecasts = ShortfallForecasts::new(&returns, &[-2.0; 250], &[-2.5; 250], Level::new(0.025)?)?;
/// let result = AcerbiSzekely::new().monte_carlo(MonteCarlo::new()).run(&forecasts)?;
/// assert!((result.statistic.unwrap() + 1.24).abs() < 1e-12);
/// assert_eq!(result.verdict(0.05), Verdict::Reject);
/// # Ok::<(), sysrisk_backtest::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct AcerbiSzekely {
    monte_carlo: Option<MonteCarlo>,
}

impl AcerbiSzekely {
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
    ///
    /// # Errors
    /// [`Error::ShortfallNotNegative`], or [`Error::NotFinite`] if the sum overflows.
    pub fn run(&self, forecasts: &ShortfallForecasts<'_>) -> Result<TestResult, Error> {
        forecasts.check_negative()?;
        let days = forecasts.hits.days();
        let term = |hit| forecasts.share_of_es(hit);

        let total: f64 = forecasts.tail().map(term).sum();
        crate::check::finite("the sum of returns over ES", &[total])?;
        let squares: f64 = forecasts.tail().map(|hit| term(hit).powi(2)).sum();
        let variance = squares - total * total / days as f64;
        let mut result = TestResult::bare(days, 1.0 - total);
        result.p_value = Some(normal_cdf(
            (1.0 - total) / variance.max(f64::MIN_POSITIVE).sqrt(),
        ));
        if let Some(monte_carlo) = self.monte_carlo {
            let null = monte_carlo
                .simulate(|stream| forecasts.simulate_tail(stream).map(term).sum::<f64>());
            result = result.with_exact(null.p_value(total));
        }
        Ok(forecasts.report(Ok(result)))
    }
}
