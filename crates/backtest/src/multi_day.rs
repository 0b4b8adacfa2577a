//! Tests of a single series' multi-day forecasts, whose outcomes overlap.

use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur};

use crate::ranks::RankCorrelation;
use crate::{
    CumulativeViolations, Error, Hits, Level, NotTestable, Overlap, ShortfallForecasts, TestResult,
    check,
};

/// The share of a two-sided test's size that is spent on understated risk.
const UNDERSTATED: f64 = 0.8;

/// E[w²] / E[w] of w = return / ES beyond the VaR, under a tail like a t law's with 3 or 4 degrees
/// of freedom.
const SHORTFALL_DISPERSION: f64 = 1.25;

/// Tests of VaR, ES and PITs over several days, made more often than the horizon.
///
/// One bad day lies in the outcome of up to L = ⌈horizon / step⌉ forecasts, so hits come in runs
/// even when the forecasts are correct, and the binomial law does not apply. Each test sums a
/// score wₜ ≥ 0 with known mean μ, and reads S = Σ wₜ as S / D independent events where nμ / D were
/// due, under the Poisson law. D is the size of a run: the sample's long-run variance of wₜ over
/// its mean, from the L − 1 lags at which scores can be correlated. It is kept from falling below
/// half of what whole runs of L would give, which is about its value for normal returns.
///
/// The p-values err on the side of caution. The tests of VaR and of PITs spend four fifths of
/// their size on too many hits, and the rest on too few. Each statistic is S / nμ, which is near 1
/// for correct forecasts.
///
/// ```
/// use sysrisk_backtest::{Hits, Level, MultiDay, Overlap, Verdict, kupiec};
///
/// // Two bad fortnights in four years of a ten-day 99% VaR.
/// let hits: Hits = (0..1000).map(|day| day % 500 < 10).collect();
/// let level = Level::new(0.01)?;
/// assert_eq!(kupiec(&hits, level).verdict(0.05), Verdict::Reject);
///
/// let ten_days = MultiDay::new(Overlap { horizon: 10, step: 1 })?;
/// assert_eq!(ten_days.var(&hits, level).verdict(0.05), Verdict::Pass);
/// # Ok::<(), sysrisk_backtest::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MultiDay {
    /// The forecasts that share one day.
    run: usize,
}

/// Daily scores, with their mean and E[w²] / E[w] under correct forecasts.
struct Scores {
    values: Vec<f64>,
    mean: f64,
    dispersion: f64,
    /// Whether `dispersion` is known, and not only typical.
    known: bool,
}

impl MultiDay {
    /// The tests for these blocks of days.
    ///
    /// # Errors
    /// [`Error::Setting`] for a horizon or step of 0.
    pub fn new(Overlap { horizon, step }: Overlap) -> Result<Self, Error> {
        let positive = horizon > 0 && step > 0;
        check::setting(positive, "the horizon and step", "at least 1")?;
        Ok(Self {
            run: horizon.div_ceil(step),
        })
    }

    /// Is the VaR hit as often as its level says? The score is the hit.
    pub fn var(&self, hits: &Hits, level: Level) -> TestResult {
        let scores = Scores {
            values: hits.spread(std::iter::repeat(1.0), 0.0),
            mean: level.get(),
            dispersion: 1.0,
            known: true,
        };
        self.test(&scores).with_count(hits.count(), level.get())
    }

    /// Is the tail of the PITs as heavy as it should be? The score is Du and Escanciano's (2017)
    /// cumulative violation.
    pub fn pit(&self, violations: &CumulativeViolations) -> TestResult {
        let hits = violations.hits();
        let scores = Scores {
            values: hits.spread(violations.sizes().iter().copied(), 0.0),
            mean: violations.null_mean(),
            dispersion: 2.0 / 3.0,
            known: true,
        };
        (self.test(&scores)).with_count(hits.count(), violations.level().get())
    }

    /// Are the tail's losses too many or too large? The score is return / ES on a hit, as in
    /// Acerbi and Székely's (2014) Z₂, and the test is one-sided like theirs.
    ///
    /// # Errors
    /// [`Error::ShortfallNotNegative`].
    pub fn es(&self, forecasts: &ShortfallForecasts<'_>) -> Result<TestResult, Error> {
        forecasts.check_negative()?;
        let (hits, level) = (
            Hits::new(forecasts.returns, forecasts.var)?,
            forecasts.level,
        );
        let ratio = |&day: &usize| (forecasts.returns[day] / forecasts.es[day]).clamp(0.0, 1e100);
        let scores = Scores {
            values: hits.spread(hits.positions().iter().map(ratio), 0.0),
            mean: level.get(),
            dispersion: SHORTFALL_DISPERSION,
            known: false,
        };
        Ok(self.test(&scores).with_count(hits.count(), level.get()))
    }

    fn test(&self, scores: &Scores) -> TestResult {
        let (values, days) = (&scores.values, scores.values.len());
        if days / 2 < self.run {
            return TestResult::untestable(days, NotTestable::TooFewDays);
        }
        let (sum, due) = (values.iter().sum::<f64>(), days as f64 * scores.mean);
        let whole_run = self.run as f64 * scores.dispersion;
        let too_many = if sum > 0.0 {
            let size = self.run_size(values, sum).max(whole_run / 2.0);
            let size = if scores.known {
                size.min(whole_run)
            } else {
                size
            };
            checked_gamma_lr(sum / size, due / size).unwrap_or(1.0)
        } else {
            1.0
        };
        let p_value = if scores.known {
            // Few hits say little of the size of a run, so the largest is assumed.
            let too_few = checked_gamma_ur(sum / whole_run + 1.0, due / whole_run).unwrap_or(1.0);
            (too_many / UNDERSTATED).min(too_few / (1.0 - UNDERSTATED))
        } else {
            too_many
        };
        TestResult {
            p_value: Some(p_value.clamp(0.0, 1.0)),
            ..TestResult::bare(days, sum / due)
        }
    }

    /// The long-run variance of the scores over their mean.
    fn run_size(&self, values: &[f64], sum: f64) -> f64 {
        let with_later = |(day, &value): (usize, &f64)| {
            let later: f64 = values[day + 1..].iter().take(self.run - 1).sum();
            value * (value + 2.0 * later)
        };
        let scored = values.iter().enumerate().filter(|(_, value)| **value > 0.0);
        let by_chance = 2.0 * (self.run - 1) as f64 * sum / values.len() as f64;
        scored.map(with_later).sum::<f64>() / sum - by_chance
    }
}

/// The number of rows over which outcomes appear to be summed, if they appear to overlap.
///
/// Sums over H days that move on by one have a first autocorrelation of 1 − 1/H, where daily
/// returns have about none, and their changes have an autocorrelation of −1/2 at lag H alone. Both
/// are measured on ranks, so no single day decides. It takes 50 finite values, and finds horizons
/// of up to 260 rows and a quarter of the sample.
///
/// ```
/// use rand::RngExt;
/// use sysrisk_backtest::{Seed, apparent_overlap};
///
/// let mut stream = Seed::default().stream(0);
/// let daily: Vec<f64> = (0..500).map(|_| stream.random::<f64>() - 0.5).collect();
/// let weekly: Vec<f64> = daily.windows(5).map(|days| days.iter().sum()).collect();
/// assert_eq!((apparent_overlap(&daily), apparent_overlap(&weekly)), (None, Some(5)));
/// ```
pub fn apparent_overlap(outcomes: &[f64]) -> Option<usize> {
    let days = outcomes.len();
    if days < 50 || outcomes.iter().any(|value| !value.is_finite()) {
        return None;
    }
    let correlation = |values: &[f64], lag: usize| {
        RankCorrelation::new(&values[lag..], &values[..values.len() - lag]).map(|rho| rho.get())
    };
    if correlation(outcomes, 1)? < (4.0 / (days as f64).sqrt()).max(0.35) {
        return None;
    }
    let changes: Vec<f64> = outcomes.windows(2).map(|two| two[1] - two[0]).collect();
    let lags = (2..=(days / 4).min(260)).filter_map(|lag| Some((lag, correlation(&changes, lag)?)));
    let (lag, lowest) = lags.min_by(|a, b| a.1.total_cmp(&b.1))?;
    (lowest < -0.25).then_some(lag)
}
