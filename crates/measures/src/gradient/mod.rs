//! How violations respond to errors in the forecast: what corrections for estimation risk need.

mod expected;
mod series;
mod single;
mod steps;

use sysrisk_models::PairForecast;
use sysrisk_numerics::{Band, Level};

pub use self::series::{GradientSeries, MomentGradients};
pub use self::single::SingleGradient;
use self::steps::{Steps, joined};
use crate::pair::state::{Joint, MarketState};

/// Derivatives in the numbers that make a [`PairForecast`]: six, and two more if it is skewed.
///
/// All are analytic except those in the shape, central differences that are right to about eight
/// digits.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Gradient {
    /// In the market's mean.
    pub market_mean: f64,
    /// In the firm's mean.
    pub firm_mean: f64,
    /// In the logarithm of the market's volatility.
    pub market_log_volatility: f64,
    /// In the logarithm of the firm's volatility.
    pub firm_log_volatility: f64,
    /// In the correlation.
    pub correlation: f64,
    /// In the degrees of freedom, the variances staying fixed. Zero for a normal pair.
    pub nu: f64,
    /// In the market's own degrees of freedom. Zero unless the pair is skewed.
    #[cfg_attr(feature = "serde", serde(default))]
    pub market_nu: f64,
    /// In the market's skewness parameter. Zero unless the pair is skewed.
    #[cfg_attr(feature = "serde", serde(default))]
    pub market_xi: f64,
}

impl Gradient {
    /// The first six derivatives, in the order of the fields.
    pub const fn to_array(self) -> [f64; 6] {
        [
            self.market_mean,
            self.firm_mean,
            self.market_log_volatility,
            self.firm_log_volatility,
            self.correlation,
            self.nu,
        ]
    }

    /// All eight, in the order of the fields.
    pub const fn to_skewed_array(self) -> [f64; 8] {
        let [a, b, c, d, e, f] = self.to_array();
        [a, b, c, d, e, f, self.market_nu, self.market_xi]
    }

    /// From the derivatives that hold for standardised returns.
    fn rescaled(standard: [f64; 8], pair: &PairForecast) -> Self {
        Self {
            market_mean: standard[0] / pair.market().volatility(),
            firm_mean: standard[1] / pair.firm().volatility(),
            market_log_volatility: standard[2],
            firm_log_volatility: standard[3],
            correlation: standard[4],
            nu: standard[5],
            market_nu: standard[6],
            market_xi: standard[7],
        }
    }
}

/// The derivatives of the market's [`pit`](crate::pit) at a given return.
pub fn market_pit_gradient(pair: &PairForecast, market_return: f64) -> Gradient {
    let x = pair.market().moments().standardise(market_return);
    let density = pair.market().innovation().pdf(x);
    let shapes = Steps::new(&pair.law(), |law| *law.market()).slopes(|law| law.cdf(x));
    Gradient::rescaled(
        joined([-density, 0.0, -x * density, 0.0, 0.0], shapes),
        pair,
    )
}

/// The derivatives of the [`tail_pit`](crate::tail_pit) at a given return.
///
/// The market's moments do not enter, since its VaR moves with them. With
/// [`market_pit_gradient`] this gives the kernel derivative of Banulescu-Radu, Hurlin, Leymarie and
/// Scaillet (2020, appendix E). The scalar derivatives in their appendix D are misprinted.
pub fn tail_pit_gradient(pair: &PairForecast, firm_return: f64, level: Level) -> Gradient {
    firm_pit_gradient(pair, firm_return, |law| law.stress(level))
}

/// The derivatives of the [`band_pit`](crate::band_pit) at a given return, which the kernel
/// derivative of the ΔCoVaR test needs beside [`tail_pit_gradient`].
pub fn band_pit_gradient(pair: &PairForecast, firm_return: f64, band: Band) -> Gradient {
    firm_pit_gradient(pair, firm_return, |law| law.band(band))
}

/// The derivatives of the firm's PIT given a state of the market, whose edges move with the law.
fn firm_pit_gradient(
    pair: &PairForecast,
    firm_return: f64,
    state_of: impl Fn(Joint) -> MarketState,
) -> Gradient {
    let (law, rho) = (pair.law(), pair.correlation());
    let state = state_of(Joint::new(&law));
    let y = pair.firm().moments().standardise(firm_return);
    let density = state.pdf(y, rho);
    let correlation = state.correlation_slope(y, rho) / state.mass;
    let steps = Steps::new(&law, |law| state_of(Joint::new(law)));
    let shapes = steps.slopes(|state| state.cdf(y, rho));
    Gradient::rescaled(
        joined([0.0, -density, 0.0, -y * density, correlation], shapes),
        pair,
    )
}
