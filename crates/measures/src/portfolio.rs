//! The log returns of a portfolio that is rebalanced daily.

use crate::{Error, Unit, portfolio_returns};

/// The log returns of a portfolio whose holdings return to their `weights` at each close:
/// ln(1 + Σ wᵢ (exp(rᵢ) − 1)), from and to log returns in `unit`.
///
/// The weights are shares of the portfolio's value. One may be negative, and what they leave of 1 is
/// cash that earns nothing. A day on which a holding is NaN is NaN.
///
/// ```
/// use sysrisk_measures::{Unit, rebalanced_returns};
///
/// // One holding doubles and the other halves: the portfolio gains 25%.
/// let holdings = [[2_f64.ln()], [0.5_f64.ln()]];
/// let returns = rebalanced_returns(&holdings, &[0.5, 0.5], Unit::Fraction)?;
/// assert!((returns[0] - 1.25_f64.ln()).abs() < 1e-15);
/// # Ok::<(), sysrisk_measures::Error>(())
/// ```
///
/// # Errors
/// Those of [`portfolio_returns`]; [`Error::Ruin`] if a day takes all the portfolio's value.
pub fn rebalanced_returns(
    series: &[impl AsRef<[f64]>],
    weights: &[f64],
    unit: Unit,
) -> Result<Vec<f64>, Error> {
    let simple = |returns: &[f64]| returns.iter().map(|&r| unit.arithmetic(r)).collect();
    let simple: Vec<Vec<f64>> = series.iter().map(AsRef::as_ref).map(simple).collect();
    let gains = portfolio_returns(&simple, weights)?;
    if let Some(day) = gains.iter().position(|&gain| gain <= -1.0) {
        return Err(Error::Ruin { day });
    }
    let compounded = |gain: f64| gain.ln_1p() * unit.per_one();
    Ok(gains.into_iter().map(compounded).collect())
}
