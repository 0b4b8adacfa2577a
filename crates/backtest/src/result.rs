//! The result that every test returns.

use std::f64::consts::FRAC_1_SQRT_2;
use std::fmt;

use statrs::function::gamma::checked_gamma_ur;

use crate::{Moment, NullDistribution};

/// What a test found. No field is ever NaN or infinite.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TestResult {
    /// The number of days, or blocks of days, tested.
    pub n: usize,
    /// The statistic, unless the sample is not testable.
    pub statistic: Option<f64>,
    /// The degrees of freedom, if the statistic's limit is a χ² law.
    pub df: Option<usize>,
    /// The asymptotic p-value, if the statistic has a usable limit.
    pub p_value: Option<f64>,
    /// The p-value from the statistic's law in a sample of this size, enumerated or simulated.
    pub exact_p_value: Option<f64>,
    /// The events on which the test rests: hits, or days of market stress.
    pub count: Option<Count>,
    /// Why there is no statistic.
    pub not_testable: Option<NotTestable>,
    /// The part of each moment in a [`MomentTest`](crate::MomentTest); otherwise empty.
    pub contributions: Vec<Contribution>,
    /// What to rank among simulated samples, where the statistic is unfit for that: see
    /// [`NoldeZiegel`](crate::NoldeZiegel).
    #[cfg_attr(
        feature = "serde",
        serde(default, skip_serializing_if = "Option::is_none")
    )]
    pub ranked: Option<f64>,
}

/// How often something happened, and how often it would under correct forecasts.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Count {
    /// The number of events.
    pub observed: usize,
    /// Their expected number.
    pub expected: f64,
}

/// One moment's part in a Wald statistic S′Ω⁻¹S.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Contribution {
    /// The moment; `None` for a row of an instrument matrix, which may mix several.
    pub moment: Option<Moment>,
    /// Its sample mean, which is 0 in expectation under correct forecasts.
    pub mean: f64,
    /// The moment tested alone: Sⱼ / √Ωⱼⱼ, asymptotically standard normal.
    pub z: f64,
    /// The two-sided asymptotic p-value of `z`.
    pub p_value: f64,
    /// Sⱼ (Ω⁻¹S)ⱼ. These add up to the statistic; one can be negative if moments are correlated.
    pub part: f64,
}

/// Why a sample cannot answer a test's question.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum NotTestable {
    /// No return reached its VaR.
    NoHits,
    /// The only hit is on the last day, so nothing is known of days after a hit.
    NoDayAfterHit,
    /// Every day before the last is a hit.
    OnlyHits,
    /// The market never reached its VaR.
    NoStressDays,
    /// The market was never inside its band.
    NoBandDays,
    /// The sample is too short for the test's lags.
    TooFewDays,
    /// The covariance of the moments has no inverse.
    SingularCovariance,
    /// The covariance of the moments, corrected for estimation risk, has a negative eigenvalue.
    IndefiniteCovariance,
    /// There are hits, but fewer than the test needs.
    TooFewHits,
    /// Two forecasters have the same score on every day.
    SameScores,
}

impl fmt::Display for NotTestable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoHits => "no hit",
            Self::NoDayAfterHit => "no day follows a hit",
            Self::OnlyHits => "no day follows a day without a hit",
            Self::NoStressDays => "no day of market stress",
            Self::NoBandDays => "no day with the market inside its band",
            Self::TooFewHits => "too few hits",
            Self::SameScores => "the scores are the same",
            Self::TooFewDays => "too few days",
            Self::SingularCovariance => "the covariance of the moments is singular",
            Self::IndefiniteCovariance => "the corrected covariance is not positive definite",
        })
    }
}

/// The decision of a test.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Verdict {
    /// The forecasts are not rejected.
    Pass,
    /// The forecasts are rejected.
    Reject,
    /// There is no p-value.
    NotTestable,
}

impl Verdict {
    /// Rejects if the p-value is at most `significance`.
    pub fn of(p_value: Option<f64>, significance: f64) -> Self {
        match p_value {
            Some(p_value) if p_value <= significance => Self::Reject,
            Some(p_value) if p_value > significance => Self::Pass,
            _ => Self::NotTestable,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Pass => "pass",
            Self::Reject => "reject",
            Self::NotTestable => "not testable",
        })
    }
}

impl TestResult {
    /// The exact p-value if there is one, and otherwise the asymptotic one.
    pub fn best_p_value(&self) -> Option<f64> {
        self.exact_p_value.or(self.p_value)
    }

    /// The decision at `significance` (such as 0.05), by [`best_p_value`](Self::best_p_value).
    pub fn verdict(&self, significance: f64) -> Verdict {
        Verdict::of(self.best_p_value(), significance)
    }

    /// Sets the exact p-value from draws of the same statistic, on as many days, under the null.
    #[must_use]
    pub fn with_null(mut self, null: &NullDistribution) -> Self {
        self.exact_p_value = (self.ranked.or(self.statistic)).map(|value| null.p_value(value));
        self
    }

    /// A statistic without a usable limit.
    pub(crate) fn bare(n: usize, statistic: f64) -> Self {
        Self {
            n,
            statistic: Some(statistic),
            df: None,
            p_value: None,
            exact_p_value: None,
            count: None,
            not_testable: None,
            contributions: Vec::new(),
            ranked: None,
        }
    }

    /// A statistic whose limit is χ² with `df` degrees of freedom.
    pub(crate) fn chi_squared(n: usize, statistic: f64, df: usize) -> Self {
        Self {
            df: Some(df),
            p_value: Some(chi_squared_p_value(statistic, df)),
            ..Self::bare(n, statistic)
        }
    }

    /// A statistic whose limit is standard normal, tested on both sides.
    pub(crate) fn normal(n: usize, statistic: f64) -> Self {
        Self {
            p_value: Some(two_sided_p_value(statistic)),
            ..Self::bare(n, statistic)
        }
    }

    pub(crate) fn untestable(n: usize, reason: NotTestable) -> Self {
        Self {
            statistic: None,
            not_testable: Some(reason),
            ..Self::bare(n, 0.0)
        }
    }

    /// Records `observed` events, each of which has `probability` on each day.
    pub(crate) fn with_count(mut self, observed: usize, probability: f64) -> Self {
        let expected = self.n as f64 * probability;
        self.count = Some(Count { observed, expected });
        self
    }

    pub(crate) fn with_exact(mut self, p_value: f64) -> Self {
        self.exact_p_value = Some(p_value.clamp(0.0, 1.0));
        self
    }
}

pub(crate) fn chi_squared_p_value(statistic: f64, df: usize) -> f64 {
    // The incomplete gamma function refuses the two ends of its range.
    let at_the_ends = if statistic > 0.0 { 0.0 } else { 1.0 };
    checked_gamma_ur(df as f64 / 2.0, statistic / 2.0).unwrap_or(at_the_ends)
}

pub(crate) fn two_sided_p_value(z: f64) -> f64 {
    libm::erfc(z.abs() * FRAC_1_SQRT_2)
}
