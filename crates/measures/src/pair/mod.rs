//! Measures of a firm's return given the state of the market.

mod integral;
mod residual;
mod series;
pub(crate) mod state;

use sysrisk_models::PairForecast;
use sysrisk_numerics::{Band, Bivariate, Level, Levels};

pub use self::series::{SystemicMeasures, SystemicSeries, systemic_measures};
use self::state::{Joint, MarketState};
use crate::expected_shortfall;

/// Marginal expected shortfall (MES): the firm's mean return given the market at or below its VaR.
///
/// It is μ + σρ ES, with the firm's mean and volatility and the ES of the
/// standardised market return (Banulescu-Radu, Hurlin, Leymarie and Scaillet 2020, equation 1).
///
/// ```
/// use sysrisk_measures::{Innovation, Level, Moments, PairForecast, marginal_expected_shortfall};
///
/// let pair = PairForecast::new(Moments::STANDARD, Moments::STANDARD, 0.5, Innovation::normal())?;
/// assert!((marginal_expected_shortfall(&pair, Level::new(0.05)?) + 1.031356).abs() < 1e-6);
/// # Ok::<(), sysrisk_measures::Error>(())
/// ```
pub fn marginal_expected_shortfall(pair: &PairForecast, level: Level) -> f64 {
    on_firm_scale(
        pair,
        pair.correlation() * expected_shortfall(pair.market().innovation(), level),
    )
}

/// CoVaR: the c with P(firm ≤ c given market ≤ VaR) = `levels.firm`, the VaR being at
/// `levels.market` (Banulescu-Radu, Hurlin, Leymarie and Scaillet 2020, section 4.2).
///
/// ```
/// use sysrisk_measures::{Innovation, Levels, Moments, PairForecast, covar};
///
/// let pair = PairForecast::new(Moments::STANDARD, Moments::STANDARD, -0.5, Innovation::normal())?;
/// assert!((covar(&pair, Levels::default()) + 0.422110).abs() < 1e-6);
/// # Ok::<(), sysrisk_measures::Error>(())
/// ```
pub fn covar(pair: &PairForecast, levels: Levels) -> f64 {
    let quantile = stress(pair, levels.market).quantile(levels.firm);
    on_firm_scale(pair, quantile.solve(pair.correlation(), None))
}

/// Reverse CoVaR: the market's quantile given the firm at or below its VaR.
///
/// For a normal or t pair it is the [`covar`] of the swapped pair. So `levels.market` is the level
/// of the conditioning VaR, here the firm's, and `levels.firm` that of the quantile.
pub fn reverse_covar(pair: &PairForecast, levels: Levels) -> f64 {
    match pair.law().is_elliptical() {
        true => covar(&pair.swapped(), levels),
        false => systemic_measures(pair, levels, Band::default()).reverse_covar,
    }
}

/// CoES: the firm's mean return given the firm at or below its [`covar`] and the market at or
/// below its VaR. For a normal or t pair it has a closed form, once the CoVaR is known.
pub fn coes(pair: &PairForecast, levels: Levels) -> f64 {
    let quantile = stress(pair, levels.market).quantile(levels.firm);
    let covar = quantile.solve(pair.correlation(), None);
    on_firm_scale(pair, quantile.tail_mean(covar, pair.correlation()))
}

/// Band CoVaR: the firm's `firm_level` quantile given the market between the band's quantiles.
pub fn band_covar(pair: &PairForecast, firm_level: Level, band: Band) -> f64 {
    let quantile = Joint::new(&pair.law()).band(band).quantile(firm_level);
    on_firm_scale(pair, quantile.solve(pair.correlation(), None))
}

/// ΔCoVaR: [`covar`] less [`band_covar`], negative when market stress worsens the firm's tail.
pub fn delta_covar(pair: &PairForecast, levels: Levels, band: Band) -> f64 {
    covar(pair, levels) - band_covar(pair, levels.firm, band)
}

/// Point CoVaR: the firm's quantile given the market exactly at its VaR.
///
/// For a normal pair it is μ + σ(ρ Φ⁻¹(`levels.market`) + √(1 − ρ²) Φ⁻¹(`levels.firm`)), the
/// analytical CoVaR of Hong (2011, equation 3) with the sign of a return. For a t or skewed pair the firm
/// given the market is t with ν + 1 degrees of freedom.
pub fn point_covar(pair: &PairForecast, levels: Levels) -> f64 {
    let (law, upper) = at_var(pair, levels.market);
    on_firm_scale(
        pair,
        law.conditional_quantile(levels.firm.get(), upper, pair.correlation()),
    )
}

/// Point CoES: the firm's mean return below its [`point_covar`], given the market at its VaR.
///
/// For a normal pair it is μ + σ(ρ VaR + √(1 − ρ²) ES), with the standard normal's VaR at
/// `levels.market` and its ES at `levels.firm`. Equation 30 of Hong (2011) misprints the sign of
/// the term in ρ.
pub fn point_coes(pair: &PairForecast, levels: Levels) -> f64 {
    let (law, upper) = at_var(pair, levels.market);
    on_firm_scale(
        pair,
        law.conditional_tail_mean(levels.firm.get(), upper, pair.correlation()),
    )
}

/// The conditional tail PIT: P(firm ≤ `firm_return` given market ≤ VaR at `level`).
///
/// If the forecast is right it is uniform over the days of market stress. It is u₁₂ in
/// Banulescu-Radu, Hurlin, Leymarie and Scaillet (2020).
pub fn tail_pit(pair: &PairForecast, firm_return: f64, level: Level) -> f64 {
    stress(pair, level).cdf(
        pair.firm().moments().standardise(firm_return),
        pair.correlation(),
    )
}

/// The band PIT: P(firm ≤ `firm_return` given the market between the band's quantiles).
///
/// It is to [`band_covar`] what [`tail_pit`] is to [`covar`].
pub fn band_pit(pair: &PairForecast, firm_return: f64, band: Band) -> f64 {
    Joint::new(&pair.law()).band(band).cdf(
        pair.firm().moments().standardise(firm_return),
        pair.correlation(),
    )
}

fn stress(pair: &PairForecast, level: Level) -> MarketState {
    Joint::new(&pair.law()).stress(level)
}

/// The pair whose conditional law the firm follows, and the market's standardised VaR.
fn at_var(pair: &PairForecast, level: Level) -> (Bivariate, f64) {
    let law = pair.law();
    (law.conditional(), law.market().quantile(level.get()))
}

fn on_firm_scale(pair: &PairForecast, standardised: f64) -> f64 {
    pair.firm().moments().rescale(standardised)
}
