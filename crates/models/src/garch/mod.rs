//! GARCH(1,1) and GJR models of one series.

mod fit;
mod likelihood;
mod process;
mod profile;
mod search;
mod sensitivity;
mod starts;
#[cfg(feature = "serde")]
mod stored;
#[cfg(test)]
mod tests;

pub use fit::GarchFit;
pub(crate) use process::check_returns;
pub use process::{GarchParams, GarchProcess};
pub use profile::GarchSlice;
pub(crate) use sensitivity::Path;

use ndarray::AsArray;

use crate::{Error, Law, Parameter};

/// How the variance moves.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Volatility {
    /// h′ = ω + (α + γ·1{e < 0})e² + βh.
    Gjr,
    /// h′ = ω + αe² + βh.
    Garch,
    /// h = ω.
    Constant,
}

crate::names::named!(Volatility, "volatility model": Gjr "gjr", Garch "garch", Constant "constant",);

/// The expected return.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Mean {
    /// Zero.
    Zero,
    /// A constant μ, estimated with the other parameters.
    Constant,
}

crate::names::named!(Mean, "mean": Zero "zero", Constant "constant",);

/// A model of one series, ready to be fitted by maximum likelihood.
///
/// The return is μ + e with e = √h z, where z has mean 0 and variance 1 and h follows the
/// [`Volatility`] equation. With s the window's mean squared residual, the first variance is
/// ω + (α + γ/2 + β)s. The search covers ω ≥ 10⁻⁸s; α, α + γ, β ≥ 0; α + γ/2 + β ≤ 1; ν from 2.05
/// to 500 and ξ from 0.1 to 10. Results do not depend on the unit of the returns.
///
/// ```
/// use sysrisk_models::{Garch, GarchParams, GarchProcess, Innovation, Law, Seed};
///
/// let truth = GarchParams { omega: 0.05, alpha: 0.03, gamma: 0.1, beta: 0.88, mu: 0.0 };
/// let mut process = GarchProcess::new(truth, Innovation::student_t(6.0)?)?;
/// let returns = process.simulate(5000, &mut Seed::default().stream(0));
///
/// let fit = Garch::gjr().law(Law::StudentT).fit(&returns)?;
/// assert!(fit.converged());
/// assert!((fit.params().persistence() - 0.96).abs() < 0.03);
/// println!("tomorrow: {:?}", fit.next_day());
/// # Ok::<(), sysrisk_models::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Garch {
    pub(crate) volatility: Volatility,
    pub(crate) mean: Mean,
    pub(crate) law: Law,
    variance_targeting: bool,
    nonnegative_gamma: bool,
    pub(crate) exhaustive: bool,
    pub(crate) max_evaluations: usize,
}

impl Garch {
    /// A model with a zero mean and normal innovations.
    pub const fn new(volatility: Volatility) -> Self {
        Self {
            volatility,
            mean: Mean::Zero,
            law: Law::Normal,
            variance_targeting: false,
            nonnegative_gamma: false,
            exhaustive: false,
            max_evaluations: 200,
        }
    }

    /// The asymmetric model, [`Volatility::Gjr`].
    pub const fn gjr() -> Self {
        Self::new(Volatility::Gjr)
    }

    /// GARCH(1,1), [`Volatility::Garch`].
    pub const fn symmetric() -> Self {
        Self::new(Volatility::Garch)
    }

    /// The law of the innovations.
    #[must_use]
    pub const fn law(mut self, law: Law) -> Self {
        self.law = law;
        self
    }

    /// The expected return.
    #[must_use]
    pub const fn mean(mut self, mean: Mean) -> Self {
        self.mean = mean;
        self
    }

    /// Set ω so that the long-run variance is the window's mean squared residual.
    #[must_use]
    pub const fn variance_targeting(mut self, on: bool) -> Self {
        self.variance_targeting = on;
        self
    }

    /// Require γ ≥ 0, as many papers do, and not just α + γ ≥ 0.
    #[must_use]
    pub const fn nonnegative_gamma(mut self, on: bool) -> Self {
        self.nonnegative_gamma = on;
        self
    }

    /// Search to the end from 60 points all over the parameter space, whatever the data.
    ///
    /// This is the slow check of the default, which restarts only where rival maxima are likely.
    #[must_use]
    pub const fn exhaustive(mut self, on: bool) -> Self {
        self.exhaustive = on;
        self
    }

    /// Give up a search after this many evaluations of the likelihood. The default is 200.
    #[must_use]
    pub const fn max_evaluations(mut self, max_evaluations: usize) -> Self {
        self.max_evaluations = max_evaluations;
        self
    }

    /// The fewest returns that can be fitted. Useful estimates take some hundreds.
    pub const fn least_days(&self) -> usize {
        match self.volatility {
            Volatility::Constant => crate::kernel::segments::Segments::LEAST_DAYS,
            Volatility::Garch | Volatility::Gjr => 30,
        }
    }

    /// Fits the model. Check [`GarchFit::converged`] before using the result.
    ///
    /// Where the likelihood is flat or ruled by a few outliers it can have several maxima, and
    /// the search then starts again from other points.
    ///
    /// # Errors
    /// Too few returns, a return that is not finite, or a series that never varies.
    pub fn fit(&self, returns: &[f64]) -> Result<GarchFit, Error> {
        search::fit(self, returns, None)
    }

    /// As [`fit`](Self::fit), for an ndarray vector or one column of a matrix.
    ///
    /// # Errors
    /// As [`fit`](Self::fit).
    pub fn fit_array<'a>(&self, returns: impl AsArray<'a, f64>) -> Result<GarchFit, Error> {
        self.fit(&returns.into().to_vec())
    }

    /// Fits the model, starting from an `earlier` fit to similar data.
    ///
    /// # Errors
    /// As [`fit`](Self::fit).
    pub fn refit(&self, returns: &[f64], earlier: &GarchFit) -> Result<GarchFit, Error> {
        search::fit(self, returns, Some(earlier))
    }

    /// The slots that this model estimates.
    fn slots(&self) -> Vec<usize> {
        let estimated = |slot: &usize| match *slot {
            MU => self.mean == Mean::Constant,
            ALPHA | BETA => self.volatility != Volatility::Constant,
            GAMMA => self.volatility == Volatility::Gjr,
            NU | XI => *slot - NU < self.law.shapes().len(),
            _ => true,
        };
        (0..SLOTS).filter(estimated).collect()
    }

    /// The parameter in one of its [`slots`](Self::slots).
    fn parameter(&self, slot: usize) -> Parameter {
        use Parameter::{Alpha, Beta, Gamma, Mu, Omega};
        match slot {
            NU | XI => self.law.shapes()[slot - NU].parameter,
            _ => [Mu, Omega, Alpha, Gamma, Beta][slot],
        }
    }
}

/// The places in a model's vectors. The last two hold the law's shape, whatever it calls it.
const SLOTS: usize = 7;
const MU: usize = 0;
const OMEGA: usize = 1;
const ALPHA: usize = 2;
const GAMMA: usize = 3;
const BETA: usize = 4;
const NU: usize = 5;
const XI: usize = 6;
