//! The sampling variance of analytical CoVaR.

use sysrisk_models::PairForecast;
use sysrisk_numerics::Levels;
use sysrisk_numerics::special::normal_quantile;

/// The form of the confidence interval, CoVaR ± z σω/√n, where σ is the firm's volatility.
///
/// Below, a and b are the standard normal quantiles at the market and firm levels, c = √(1 − ρ²),
/// x is the standardised market return and e the standardised residual of the firm on the market.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Interval {
    /// The delta method over all five moments, for normal returns:
    /// ω² = 1 + a²(1 − ρ²/2) + b²c²/2.
    #[default]
    DeltaMethod,
    /// The same without normality: ω² is the sample's mean square of
    /// ρx + ce + a(cxe + ρ(x² − 1)/2) + bc(e² − 1)/2. It is the one to use for fat tails.
    Robust,
    /// Proposition 2 of Hong (2011), as printed. It leaves out the error in the correlation and
    /// in the market's moments, and covers far less often than it claims.
    Hong,
}

/// Reads `delta-method`, `robust` or `hong`.
impl std::str::FromStr for Interval {
    type Err = sysrisk_numerics::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let names = [
            ("delta-method", Self::DeltaMethod),
            ("robust", Self::Robust),
            ("hong", Self::Hong),
        ];
        sysrisk_numerics::by_name("interval", text, names)
    }
}

impl Interval {
    /// ω², for the `pair` that was fitted to these returns.
    pub(super) fn variance(
        self,
        pair: &PairForecast,
        market: &[f64],
        firm: &[f64],
        levels: Levels,
    ) -> f64 {
        let [a, b] = [levels.market, levels.firm].map(|level| normal_quantile(level.get()));
        let (rho, days) = (pair.correlation(), market.len() as f64);
        let c = (1.0 - rho * rho).sqrt();
        let mean_of = |term: &dyn Fn(f64, f64) -> f64| {
            // Rescaled so that x and e have mean square 1 in the sample.
            let scale = (days / (days - 1.0)).sqrt();
            let of_day = |(&market, &firm)| {
                let x = scale * pair.market().moments().standardise(market);
                term(
                    x,
                    (scale * pair.firm().moments().standardise(firm) - rho * x) / c,
                )
            };
            market.iter().zip(firm).map(of_day).sum::<f64>() / days
        };
        match self {
            Self::DeltaMethod => 1.0 + a * a * (1.0 - 0.5 * rho * rho) + 0.5 * (b * c).powi(2),
            Self::Robust => mean_of(&|x, e| {
                let slope = c * x * e + 0.5 * rho * (x * x - 1.0);
                (rho * x + c * e + a * slope + 0.5 * b * c * (e * e - 1.0)).powi(2)
            }),
            Self::Hong => {
                // The paper's G times the conditional volatility, with the market's return at its VaR.
                let g = 0.5 * c * (rho * a - b * c);
                let (skewness, kurtosis) = (mean_of(&|_, e| e.powi(3)), mean_of(&|_, e| e.powi(4)));
                c * c * (1.0 + g * skewness + g * g * (kurtosis - 1.0))
            }
        }
    }
}
