//! The derivatives of one series' expected violations.

use sysrisk_models::Innovation;
use sysrisk_numerics::Level;
use sysrisk_numerics::quadrature::gauss_legendre;

/// Derivatives of an expected violation in the four numbers that make a
/// [`Forecast`](crate::Forecast), where the forecast is the truth.
///
/// Those in ν and ξ, the law's first and second shape parameters, are central differences, and 0
/// for a law without that parameter.
///
/// ```
/// use sysrisk_measures::{Innovation, Level, SingleGradient};
///
/// let slopes = SingleGradient::of_hit(&Innovation::normal(), Level::new(0.05)?);
/// assert!((slopes.log_volatility + 0.16964).abs() < 1e-5); // too high a volatility: fewer hits
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct SingleGradient {
    /// In the mean, measured in volatilities. Divide by the volatility for the unit of the returns.
    pub standardised_mean: f64,
    /// In the logarithm of the volatility.
    pub log_volatility: f64,
    /// In the degrees of freedom, the variance staying fixed.
    pub nu: f64,
    /// In the skewness parameter.
    pub xi: f64,
}

impl SingleGradient {
    /// Of the hit 1(return ≤ VaR): with z the innovation's quantile, f(z), z f(z) and minus the
    /// derivatives of F(z) in the shape.
    pub fn of_hit(innovation: &Innovation, level: Level) -> Self {
        let z = innovation.quantile(level.get());
        let density = innovation.pdf(z);
        let slope = |index| match innovation.neighbours(index) {
            Some(([below, above], step)) => (below.cdf(z) - above.cdf(z)) / (2.0 * step),
            None => 0.0,
        };
        Self {
            standardised_mean: density,
            log_volatility: z * density,
            nu: slope(0),
            xi: slope(1),
        }
    }

    /// Of Du and Escanciano's cumulative violation, which is the mean of the hits at all levels up
    /// to `level`.
    pub fn of_cumulative_violation(innovation: &Innovation, level: Level) -> Self {
        // The levels are taken as cubes, which smooths the integrand at 0.
        let mean = |part: fn(Self) -> f64| {
            let at = |root: f64| Level::new(level.get() * root.powi(3)).unwrap_or(level);
            let term = |root: f64| 3.0 * root * root * part(Self::of_hit(innovation, at(root)));
            gauss_legendre(term, 0.0, 1.0)
        };
        Self {
            standardised_mean: mean(|hit| hit.standardised_mean),
            log_volatility: mean(|hit| hit.log_volatility),
            nu: mean(|hit| hit.nu),
            xi: mean(|hit| hit.xi),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The chance of a hit, and its mean over a fine grid of lower levels, for a forecast with
    /// this mean, log volatility, ν and ξ when the truth is skew-t(6, 0.85).
    fn expected([mean, log_volatility, nu, xi]: [f64; 4]) -> [f64; 2] {
        let truth = Innovation::skew_t(6.0, 0.85).unwrap();
        let forecast = Innovation::skew_t(nu, xi).unwrap();
        let hit = |level| truth.cdf(mean + log_volatility.exp() * forecast.quantile(level));
        let grid = (0..1000).map(|i| hit(0.05 * (f64::from(i) + 0.5) / 1000.0));
        [hit(0.05), grid.sum::<f64>() / 1000.0]
    }

    #[test]
    fn the_derivatives_match_finite_differences() {
        let (law, level) = (Innovation::skew_t(6.0, 0.85).unwrap(), Level::default());
        let found = [
            SingleGradient::of_hit,
            SingleGradient::of_cumulative_violation,
        ]
        .map(|gradient| gradient(&law, level))
        .map(|g| [g.standardised_mean, g.log_volatility, g.nu, g.xi]);
        for entry in 0..4 {
            let [below, above] = [-1e-4, 1e-4].map(|step| {
                let mut state = [0.0, 0.0, 6.0, 0.85];
                state[entry] += step;
                expected(state)
            });
            for (violation, found) in found.iter().enumerate() {
                let slope = (above[violation] - below[violation]) / 2e-4;
                assert!((found[entry] - slope).abs() < 1e-6, "{violation}, {entry}");
            }
        }
    }
}
