//! Brownian and Ornstein–Uhlenbeck pairs of log prices (Hong 2011, section 5).

mod fit;
mod transition;

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

pub use self::transition::Covariance;
use self::transition::Transition;
use crate::error::require;
use crate::{Error, Innovation, Moments, PairForecast};

/// One log price of a [`DiffusionPair`]. Rates are per day.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Diffusion {
    /// The slope μ of its linear trend.
    pub trend: f64,
    /// The volatility σ of its shocks.
    pub volatility: f64,
    /// The rate θ at which it returns to the trend. Zero is a random walk; below zero it explodes.
    pub reversion: f64,
    /// Its present distance q from the trend.
    pub deviation: f64,
}

/// The parameters and the state of a [`DiffusionPair`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct DiffusionParams {
    /// The market's log price.
    pub market: Diffusion,
    /// The log price of the firm or portfolio.
    pub firm: Diffusion,
    /// The pull of the market's deviation on the firm's, θ_P2.
    pub coupling: f64,
    /// The correlation κ of the two shocks.
    pub correlation: f64,
}

/// The market's and a firm's log prices as an Ornstein–Uhlenbeck process around linear trends.
///
/// The deviations from the trends follow equations 17 and 18 of Hong (2011):
///
/// ```text
/// dq_firm   = (−θ_firm q_firm + coupling × q_market) dt + σ_firm dW_firm
/// dq_market = −θ_market q_market dt + σ_market dW_market
/// ```
///
/// Without reversion and coupling the pair is Brownian. The moments are exact, and stay accurate
/// when the two rates meet or vanish. They agree with the paper's appendix I; its section 5.2
/// misprints the signs of the exponents.
///
/// ```
/// use sysrisk_models::{Diffusion, DiffusionPair, DiffusionParams, Seed};
///
/// let market = Diffusion { trend: 0.0, volatility: 0.8, reversion: 0.2, deviation: 0.0 };
/// let firm = Diffusion { volatility: 1.5, reversion: 0.5, ..market };
/// let params = DiffusionParams { market, firm, coupling: 0.3, correlation: 0.6 };
/// let mut process = DiffusionPair::ornstein_uhlenbeck(params)?;
/// assert!((process.forecast(1.0)?.firm().volatility().powi(2) - 1.559129).abs() < 1e-6);
///
/// let [market, firm] = process.simulate(5000, &mut Seed::default().stream(0));
/// let fitted = DiffusionPair::fit_ornstein_uhlenbeck(&market, &firm)?;
/// assert!((fitted.params().correlation - 0.6).abs() < 0.05);
/// # Ok::<(), sysrisk_models::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "crate::stored::Diffusions")
)]
pub struct DiffusionPair {
    params: DiffusionParams,
}

impl DiffusionPair {
    /// The Brownian pair whose daily log returns have these moments and this correlation.
    ///
    /// A price with drift μ has the mean log return μ − σ²/2.
    ///
    /// # Errors
    /// As [`PairForecast::new`].
    pub fn brownian(market: Moments, firm: Moments, correlation: f64) -> Result<Self, Error> {
        let [market, firm] = [market, firm].map(|Moments { mean, volatility }| Diffusion {
            trend: mean,
            volatility,
            reversion: 0.0,
            deviation: 0.0,
        });
        Self::ornstein_uhlenbeck(DiffusionParams {
            market,
            firm,
            coupling: 0.0,
            correlation,
        })
    }

    /// The process with these parameters, in this state.
    ///
    /// # Errors
    /// [`Error::Parameter`] for a number that is not finite, a volatility that is not positive or a
    /// correlation outside (−1, 1).
    pub fn ornstein_uhlenbeck(params: DiffusionParams) -> Result<Self, Error> {
        for Diffusion {
            trend,
            volatility,
            reversion,
            deviation,
        } in [params.market, params.firm]
        {
            Moments {
                mean: trend,
                volatility,
            }
            .check()?;
            require("the reversion rate", reversion, true, "finite")?;
            require("the deviation", deviation, true, "finite")?;
        }
        require("the coupling", params.coupling, true, "finite")?;
        require(
            "the correlation",
            params.correlation,
            params.correlation.abs() < 1.0,
            "above -1 and below 1",
        )?;
        let process = Self { params };
        process.forecast(1.0).map(|_| process)
    }

    /// The parameters and the present deviations.
    pub const fn params(&self) -> DiffusionParams {
        self.params
    }

    /// The normal law of the log returns over the next `horizon` days, given the present state.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the horizon is positive and the moments are finite.
    pub fn forecast(&self, horizon: f64) -> Result<PairForecast, Error> {
        let transition = self.transition(horizon, self.shocks())?;
        let DiffusionParams { market, firm, .. } = self.params;
        let expected = transition.expected([market.deviation, firm.deviation]);
        let moments = |series: Diffusion, expected: f64, variance: f64| Moments {
            mean: series.trend * horizon + (expected - series.deviation),
            volatility: variance.sqrt(),
        };
        let noise = transition.noise;
        PairForecast::new(
            moments(market, expected[0], noise.market_variance),
            moments(firm, expected[1], noise.firm_variance),
            noise.correlation(),
            Innovation::normal(),
        )
    }

    /// The derivative of that law's covariance in the correlation κ of the shocks.
    ///
    /// # Errors
    /// As [`forecast`](Self::forecast).
    pub fn correlation_slope(&self, horizon: f64) -> Result<Covariance, Error> {
        self.forecast(horizon)?;
        let covariance = self.params.market.volatility * self.params.firm.volatility;
        Ok(self
            .transition(
                horizon,
                Covariance {
                    covariance,
                    ..Covariance::default()
                },
            )?
            .noise)
    }

    /// Draws the next `days` daily log returns of the market and of the firm, without
    /// discretisation error, and moves the state on.
    pub fn simulate<R: Rng + ?Sized>(&mut self, days: usize, rng: &mut R) -> [Vec<f64>; 2] {
        let day = Transition::new(&self.params, self.shocks(), 1.0);
        let rho = day.noise.correlation();
        let volatilities = [day.noise.market_variance, day.noise.firm_variance].map(f64::sqrt);
        let mut returns = [Vec::with_capacity(days), Vec::with_capacity(days)];
        for _ in 0..days {
            let [common, own]: [f64; 2] = [rng.sample(StandardNormal), rng.sample(StandardNormal)];
            let shocks = [common, rho * common + (1.0 - rho * rho).sqrt() * own];
            let DiffusionParams { market, firm, .. } = &mut self.params;
            let expected = day.expected([market.deviation, firm.deviation]);
            for (i, series) in [market, firm].into_iter().enumerate() {
                let next = expected[i] + volatilities[i] * shocks[i];
                returns[i].push(series.trend + (next - series.deviation));
                series.deviation = next;
            }
        }
        returns
    }

    /// The covariance of the shocks per day.
    fn shocks(&self) -> Covariance {
        let (market, firm) = (self.params.market.volatility, self.params.firm.volatility);
        Covariance {
            market_variance: market * market,
            covariance: self.params.correlation * market * firm,
            firm_variance: firm * firm,
        }
    }

    fn transition(&self, horizon: f64, shocks: Covariance) -> Result<Transition, Error> {
        require("the horizon", horizon, horizon > 0.0, "positive and finite")?;
        Ok(Transition::new(&self.params, shocks, horizon))
    }
}
