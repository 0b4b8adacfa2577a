//! A GARCH model with known parameters, at one point in time.

use rand::Rng;
use rand::distr::Distribution;

use crate::error::require;
use crate::parameter::ON_BOUND;
use crate::{Error, Forecast, Innovation, Moments};

/// The parameters of the mean and of h′ = ω + (α + γ·1{e < 0})e² + βh.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct GarchParams {
    /// The mean return.
    pub mu: f64,
    /// The constant, above zero.
    pub omega: f64,
    /// The weight of the last squared residual.
    pub alpha: f64,
    /// Its extra weight after a fall: zero for GARCH(1,1).
    pub gamma: f64,
    /// The weight of the last variance.
    pub beta: f64,
}

impl GarchParams {
    /// α + γ/2 + β. Under a skewed law see also [`GarchProcess::persistence`].
    pub fn persistence(&self) -> f64 {
        self.alpha + 0.5 * self.gamma + self.beta
    }

    /// ω/(1 − persistence), unless the persistence is 1.
    pub fn long_run_variance(&self) -> Option<f64> {
        let gap = 1.0 - self.persistence();
        (gap >= ON_BOUND).then(|| self.omega / gap)
    }

    /// The variance that follows a day with this `variance` and `residual`.
    #[inline(always)]
    pub(crate) fn next_variance(&self, variance: f64, residual: f64) -> f64 {
        let fall = if residual < 0.0 { residual } else { 0.0 };
        let news = self.alpha * residual * residual + self.gamma * fall * fall;
        (self.omega + news) + self.beta * variance
    }

    fn check(&self) -> Result<(), Error> {
        let &Self {
            mu,
            omega,
            alpha,
            gamma,
            beta,
        } = self;
        require("mu", mu, true, "finite")?;
        require("omega", omega, omega > 0.0, "above 0")?;
        require("alpha", alpha, alpha >= 0.0, "at least 0")?;
        require(
            "alpha + gamma",
            alpha + gamma,
            alpha + gamma >= 0.0,
            "at least 0",
        )?;
        require("beta", beta, beta >= 0.0, "at least 0")?;
        let persistence = self.persistence();
        require(
            "persistence",
            persistence,
            persistence <= 1.0 + 1e-12,
            "at most 1",
        )
    }
}

/// A GARCH model with fixed parameters and the variance of its next day.
///
/// It filters observed returns or simulates new ones, and moves on a day with each.
///
/// ```
/// use sysrisk_models::{GarchParams, GarchProcess, Innovation};
///
/// let params = GarchParams { omega: 0.1, alpha: 0.1, beta: 0.8, ..GarchParams::default() };
/// let mut process = GarchProcess::new(params, Innovation::normal())?;
/// process.update(-3.0)?;
/// assert!((process.variance() - (0.1 + 0.1 * 9.0 + 0.8 * 1.0)).abs() < 1e-12);
/// # Ok::<(), sysrisk_models::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "super::stored::Process")
)]
pub struct GarchProcess {
    pub(crate) params: GarchParams,
    pub(crate) innovation: Innovation,
    pub(crate) variance: f64,
}

impl GarchProcess {
    /// A process that starts at its long-run variance.
    ///
    /// # Errors
    /// Parameters outside the parameter space, or a persistence of 1.
    pub fn new(params: GarchParams, innovation: Innovation) -> Result<Self, Error> {
        params.check()?;
        let variance = params.long_run_variance().ok_or(Error::Parameter {
            name: "persistence",
            value: params.persistence(),
            requirement: "below 1 unless a starting variance is given",
        })?;
        Self::with_variance(params, innovation, variance)
    }

    /// A process whose next day has this `variance`.
    ///
    /// # Errors
    /// Parameters outside the parameter space, or a variance that is not positive.
    pub fn with_variance(
        params: GarchParams,
        innovation: Innovation,
        variance: f64,
    ) -> Result<Self, Error> {
        params.check()?;
        require("variance", variance, variance > 0.0, "above 0")?;
        Ok(Self {
            params,
            innovation,
            variance,
        })
    }

    /// The parameters.
    pub fn params(&self) -> GarchParams {
        self.params
    }

    /// The law of the standardised returns.
    pub fn innovation(&self) -> Innovation {
        self.innovation
    }

    /// The variance of the next day.
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// The share of a shock to the variance that is expected to last another day:
    /// `α + γE[z²; z < 0] + β`.
    ///
    /// Under a symmetric law that is [`GarchParams::persistence`]. Under a skewed one it can pass 1.
    pub fn persistence(&self) -> f64 {
        self.persistence_under(&self.innovation)
    }

    /// The same process, unless its [`persistence`](Self::persistence) is above 1: α, γ and β are
    /// then divided by it.
    ///
    /// The next day's law stays as it is, and the expected variance of later days cannot grow
    /// exponentially. Long simulations of a fitted process should start from this.
    #[must_use]
    pub fn stabilised(&self) -> Self {
        self.stabilised_under(&self.innovation)
    }

    fn persistence_under(&self, law: &Innovation) -> f64 {
        let skew = law.partial_second_moment(0.0) - 0.5;
        self.params.persistence() + self.params.gamma * skew
    }

    /// As [`stabilised`](Self::stabilised), were its standardised returns to follow `law`.
    pub(crate) fn stabilised_under(&self, law: &Innovation) -> Self {
        let (mut process, persistence) = (*self, self.persistence_under(law));
        if persistence > 1.0 + ON_BOUND {
            let GarchParams {
                alpha, gamma, beta, ..
            } = &mut process.params;
            for weight in [alpha, gamma, beta] {
                *weight /= persistence;
            }
        }
        process
    }

    /// The law of the next day's return.
    #[inline]
    pub fn next_day(&self) -> Forecast {
        Forecast {
            moments: self.moments(),
            innovation: self.innovation,
        }
    }

    /// Takes in one day's return.
    ///
    /// # Errors
    /// The return or its square is not finite. The process is then unchanged.
    #[inline]
    pub fn update(&mut self, observed: f64) -> Result<(), Error> {
        check_returns(&[observed])?;
        self.advance(observed);
        Ok(())
    }

    /// Takes in `returns`, and gives for each the forecast made the day before it.
    ///
    /// # Errors
    /// As [`update`](Self::update).
    pub fn filter(&mut self, returns: &[f64]) -> Result<Vec<Forecast>, Error> {
        check_returns(returns)?;
        let forecast_and_advance = |&observed| {
            let forecast = self.next_day();
            self.advance(observed);
            forecast
        };
        Ok(returns.iter().map(forecast_and_advance).collect())
    }

    /// Draws the returns of the next `days` days.
    pub fn simulate<R: Rng + ?Sized>(&mut self, days: usize, rng: &mut R) -> Vec<f64> {
        let innovation = self.innovation;
        (0..days)
            .map(|_| self.realise(innovation.sample(rng)))
            .collect()
    }

    #[inline]
    pub(crate) fn moments(&self) -> Moments {
        Moments {
            mean: self.params.mu,
            volatility: self.variance.sqrt(),
        }
    }

    #[inline]
    pub(crate) fn advance(&mut self, observed: f64) {
        self.variance = self
            .params
            .next_variance(self.variance, observed - self.params.mu);
    }

    /// Takes in a return and gives it standardised.
    #[inline]
    pub(crate) fn standardise(&mut self, observed: f64) -> f64 {
        let standardised = (observed - self.params.mu) / self.variance.sqrt();
        self.advance(observed);
        standardised
    }

    /// Takes in a standardised return and gives the return.
    #[inline]
    pub(crate) fn realise(&mut self, standardised: f64) -> f64 {
        let observed = self.params.mu + self.variance.sqrt() * standardised;
        self.advance(observed);
        observed
    }
}

/// Returns beyond this size are refused, so that no square or product overflows.
pub(super) const LARGEST_RETURN: f64 = 1e50;

/// Refuses the first return that is not a usable number.
#[inline]
pub(crate) fn check_returns(returns: &[f64]) -> Result<(), Error> {
    match returns
        .iter()
        .position(|r| r.is_nan() || r.abs() > LARGEST_RETURN)
    {
        Some(day) => Err(Error::Return {
            day,
            value: returns[day],
        }),
        None => Ok(()),
    }
}
