//! Fissler and Hoga's comparison of two forecasters of a systemic measure.

use ndarray::Array2;

use crate::diebold_mariano::differences;
use crate::result::chi_squared_p_value;
use crate::score::SystemicScores;
use crate::{DieboldMariano, Error, Hac, NotTestable, ScoreComparison, Side, TestResult, Verdict};

/// Score differences whose squared correlation is this close to 1 count as collinear.
const COLLINEAR: f64 = 1e-10;

/// What a [`SystemicComparison`] decides. These are the zones of the authors' traffic light.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Preference {
    /// Neither is shown to be better.
    Undecided,
    /// This one forecasts the market's VaR better. The two then condition on different days, and
    /// their systemic forecasts cannot be ranked.
    BetterVar(Side),
    /// The VaR forecasts are comparable, and this one forecasts the systemic measure better.
    BetterSystemic(Side),
}

/// The result of [`FisslerHoga`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct SystemicComparison {
    /// The scores of the market's VaR, compared alone.
    pub var: ScoreComparison,
    /// The scores of the systemic measure, compared alone. This test is valid only if the two VaR
    /// forecasts are the same.
    pub systemic: ScoreComparison,
    /// The two-sided Wald test that both expected scores are equal.
    pub test: TestResult,
    /// The standardised differences whose squares add up to the statistic: that of the VaR scores,
    /// unless they are the same, and what it leaves unexplained of the systemic scores'.
    parts: (Option<f64>, f64),
}

impl SystemicComparison {
    /// The decision at `significance`, by the authors' zones.
    ///
    /// Nothing is decided unless the [one and a half-sided](Self::one_and_a_half_sided_p_value)
    /// test rejects for one of the two. At 5% that takes a statistic of 5.138, where the two-sided
    /// test takes 5.991. The VaR then decides if its part of the statistic is enough, and the
    /// systemic measure otherwise. With the same VaR forecasts, the two-sided test decides.
    pub fn preference(&self, significance: f64) -> Preference {
        let rejects = |statistic| mixture_p_value(statistic) <= significance;
        match self.parts {
            (Some(var), _) if rejects(var * var) => Preference::BetterVar(Side::favoured_by(var)),
            (Some(var), systemic) if rejects(var * var + systemic * systemic) => {
                Preference::BetterSystemic(Side::favoured_by(systemic))
            }
            (None, systemic) if self.test.verdict(significance) == Verdict::Reject => {
                Preference::BetterSystemic(Side::favoured_by(systemic))
            }
            _ => Preference::Undecided,
        }
    }

    /// The p-value of the "one and a half-sided" test, whose null is that the VaR forecasts are
    /// equally good and the systemic forecasts of `challenger` are no better than the other's.
    ///
    /// The systemic part counts only if it favours `challenger`, and the limit is an even mixture
    /// of χ²(1) and χ²(2); with the same VaR forecasts, it is the one-sided normal test.
    pub fn one_and_a_half_sided_p_value(&self, challenger: Side) -> Option<f64> {
        self.test.statistic?;
        let (var, systemic) = self.parts;
        let lead = match challenger {
            Side::First => -systemic,
            Side::Second => systemic,
        };
        Some(match var {
            None => sysrisk_numerics::special::normal_cdf(-lead),
            Some(var) => mixture_p_value(var * var + lead.max(0.0).powi(2)),
        })
    }
}

/// The upper tail of an even mixture of χ²(1) and χ²(2).
fn mixture_p_value(statistic: f64) -> f64 {
    0.5 * (chi_squared_p_value(statistic, 1) + chi_squared_p_value(statistic, 2))
}

/// Fissler and Hoga's (2021) comparison of forecasts of (VaR, CoVaR) or (VaR, MES).
///
/// With dₜ the two daily score differences and Ω their long-run covariance, n d̄′Ω⁻¹d̄ tends to
/// χ²(2). If both forecasters give the same VaR, only the second difference is left, and the limit
/// is χ²(1).
///
/// The VaR's part of the statistic is the square of its own [`DieboldMariano`] statistic. An
/// automatic bandwidth therefore judges it alike whichever systemic measure goes with it.
///
/// ```
/// use sysrisk_backtest::{Preference, FisslerHoga, Levels, SystemicForecasts, Side, score};
///
/// let market: Vec<f64> = (0..1000).map(|day| f64::from(day).sin()).collect();
/// let firm: Vec<f64> = (0..1000).map(|day| 2.0 * market[day] + (day as f64 * 0.3).cos()).collect();
/// let pair = SystemicForecasts::new(&market, &firm, &[-0.99; 1000], Levels::default());
/// let (good, poor) = (score::mes(&pair.mes(&[-2.0; 1000]))?, score::mes(&pair.mes(&[-1.0; 1000]))?);
/// let comparison = FisslerHoga::new().run(&good, &poor)?;
/// assert_eq!(comparison.preference(0.05), Preference::BetterSystemic(Side::First));
/// # Ok::<(), sysrisk_backtest::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct FisslerHoga {
    hac: Hac,
}

impl FisslerHoga {
    /// The test with the Bartlett kernel and an automatic bandwidth.
    pub fn new() -> Self {
        Self::default()
    }

    /// The estimator of the long-run covariance.
    #[must_use]
    pub fn hac(mut self, hac: Hac) -> Self {
        self.hac = hac;
        self
    }

    /// Compares two forecasters' scores on the same days.
    ///
    /// # Errors
    /// As [`DieboldMariano::run`].
    pub fn run(
        &self,
        first: &SystemicScores,
        second: &SystemicScores,
    ) -> Result<SystemicComparison, Error> {
        let days = first.var.len();
        crate::check::length("the systemic scores", first.systemic.len(), days)?;
        let alone = DieboldMariano::new().hac(self.hac);
        let var = alone.run(&first.var, &second.var)?;
        let systemic = alone.run(&first.systemic, &second.systemic)?;
        let no_stress = (first.systemic.iter().chain(&second.systemic)).all(|&score| score == 0.0);

        let reason = |part: &ScoreComparison| part.test.not_testable;
        let parts = match (reason(&var), reason(&systemic), systemic.test.statistic) {
            _ if no_stress => Err(NotTestable::NoStressDays),
            (Some(NotTestable::SameScores), _, Some(z)) => Ok((None, z)),
            (Some(NotTestable::SameScores), Some(reason), _) => Err(reason),
            (Some(reason), ..) => Err(reason),
            (None, ..) => {
                let columns = [
                    differences(&first.var, &second.var),
                    differences(&first.systemic, &second.systemic),
                ];
                let series = Array2::from_shape_fn((days, 2), |(day, j)| columns[j][day]);
                let covariance = self.hac.covariance(series.view())? / days as f64;
                let means = [var.first - var.second, systemic.first - systemic.second];
                unexplained(means, &covariance).map(|z| (var.test.statistic, z))
            }
        };
        let test = match parts {
            Ok((None, z)) => TestResult::chi_squared(days, z * z, 1),
            Ok((Some(var), z)) => TestResult::chi_squared(days, var * var + z * z, 2),
            Err(reason) => TestResult::untestable(days, reason),
        };
        Ok(SystemicComparison {
            var,
            systemic,
            test,
            parts: parts.unwrap_or_default(),
        })
    }
}

/// The second mean less its regression on the first, over its standard error.
fn unexplained([var, systemic]: [f64; 2], covariance: &Array2<f64>) -> Result<f64, NotTestable> {
    let slope = covariance[[0, 1]] / covariance[[0, 0]];
    let unexplained = covariance[[1, 1]] - slope * covariance[[0, 1]];
    if unexplained > COLLINEAR * covariance[[1, 1]] {
        Ok((systemic - slope * var) / unexplained.sqrt())
    } else {
        Err(NotTestable::SingularCovariance)
    }
}
