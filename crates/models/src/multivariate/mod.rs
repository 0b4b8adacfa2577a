//! Static, CCC and DCC models of several series.

mod fit;
mod likelihood;
mod process;
mod search;
mod second_step;
mod sensitivity;
mod standardised;
#[cfg(feature = "serde")]
mod stored;
#[cfg(test)]
mod tests;

pub use fit::MultivariateFit;
pub use process::{DccParams, MultivariateProcess};
pub use sensitivity::MultivariateSensitivity;

use ndarray::{ArrayView2, AsArray, Ix2};

use crate::law::Elliptical;
use crate::{Error, Garch, GarchFit, Law, Volatility};

/// How the correlations move.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Correlation {
    /// Q′ = (1 − a − b)Q̄ + a z z′ + bQ, and the correlations are Q scaled to a unit diagonal.
    Dcc,
    /// Constant correlations, with moving variances.
    Ccc,
    /// Constant correlations and constant variances.
    Static,
}

crate::names::named!(Correlation, "correlation model": Dcc "dcc", Ccc "ccc", Static "static",);

/// What the second step maximises. With two series both are the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Estimator {
    /// The joint likelihood. Its cost grows with the cube of the number of series, and with many
    /// its estimate of a is too small.
    #[default]
    Full,
    /// The sum of the likelihoods of each series with the next (Pakel, Shephard, Sheppard and
    /// Engle, 2021). Its cost grows in proportion, and its estimates depend on the series' order.
    Composite,
}

crate::names::named!(Estimator, "estimator": Full "full", Composite "composite",);

/// A model of two or more series, ready to be fitted in two steps.
///
/// Each margin is fitted by Gaussian quasi-likelihood. The target Q̄ is the uncentred
/// second-moment matrix of the standardised returns z, scaled to a correlation matrix, and is
/// also the first Q. Then a, b and ν maximise the joint likelihood, with a, b ≥ 0 and a + b ≤ 1.
///
/// Under the skew-t law each margin is fitted by its own likelihood, and the second step is the t
/// model's. The first series is the market: it keeps its skew-t law, and the others follow the t
/// model's law given it, as in [`PairForecast::skewed`](crate::PairForecast::skewed).
///
/// ```
/// use ndarray::array;
/// use sysrisk_models::*;
///
/// let params = GarchParams { omega: 0.05, alpha: 0.05, beta: 0.9, ..GarchParams::default() };
/// let target = array![[1.0, 0.6], [0.6, 1.0]];
/// let dynamics = DccParams { a: 0.05, b: 0.9 };
/// let law = Innovation::student_t(7.0)?;
/// let mut truth = MultivariateProcess::new(&[params; 2], target.view(), dynamics, law)?;
/// let returns = truth.simulate(3000, &mut Seed::default().stream(0));
///
/// let fit = Multivariate::new(Garch::gjr().law(Law::StudentT), Correlation::Dcc).fit(&returns)?;
/// assert!(fit.converged() && (fit.params().a - 0.05).abs() < 0.03);
/// let tomorrow = fit.process().next_pair(Pair { market: 0, firm: 1 })?;
/// # Ok::<(), sysrisk_models::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Multivariate {
    margins: Garch,
    correlation: Correlation,
    #[cfg_attr(feature = "serde", serde(default))]
    estimator: Estimator,
}

/// Which two series of a model are the market and the firm, counted from zero.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Pair {
    /// The series whose stress is the condition.
    pub market: usize,
    /// The series whose risk is measured.
    pub firm: usize,
}

impl Pair {
    /// The market first and the firm second.
    pub const FIRST: Self = Self { market: 0, firm: 1 };
}

impl Multivariate {
    /// Joins series that each follow `margins`.
    ///
    /// A normal or t law of `margins` becomes the joint law. [`Correlation::Static`] replaces its
    /// volatility equation by a constant.
    pub const fn new(margins: Garch, correlation: Correlation) -> Self {
        Self {
            margins,
            correlation,
            estimator: Estimator::Full,
        }
    }

    /// What the second step maximises; by default the full likelihood.
    #[must_use]
    pub const fn estimator(mut self, estimator: Estimator) -> Self {
        self.estimator = estimator;
        self
    }

    /// The fewest days that can be fitted.
    pub const fn least_days(&self) -> usize {
        self.first_step().least_days()
    }

    /// Fits the model to `series` of equal length. Check [`MultivariateFit::converged`].
    ///
    /// # Errors
    /// Fewer than two series, unequal lengths, a series that is a linear
    /// combination of the others, or an error of [`Garch::fit`] with the number of its series.
    pub fn fit(&self, series: &[impl AsRef<[f64]>]) -> Result<MultivariateFit, Error> {
        search::fit(self, None, &slices(series), None)
    }

    /// As [`fit`](Self::fit), for an ndarray matrix with a row a day and a column a series.
    ///
    /// # Errors
    /// As [`fit`](Self::fit).
    pub fn fit_array<'a>(
        &self,
        returns: impl AsArray<'a, f64, Ix2>,
    ) -> Result<MultivariateFit, Error> {
        let returns: ArrayView2<'a, f64> = returns.into();
        let columns = returns.columns().into_iter().map(|column| column.to_vec());
        self.fit(&columns.collect::<Vec<_>>())
    }

    /// Fits the model, starting from an `earlier` fit to similar data.
    ///
    /// # Errors
    /// As [`fit`](Self::fit).
    pub fn refit(
        &self,
        series: &[impl AsRef<[f64]>],
        earlier: &MultivariateFit,
    ) -> Result<MultivariateFit, Error> {
        search::fit(self, None, &slices(series), Some(earlier))
    }

    /// Fits the model to a `market` that is fitted already and to the `firms`, so that many models
    /// can share one fit of the market. The search starts from an `earlier` fit, if there is one.
    ///
    /// # Errors
    /// As [`fit`](Self::fit), or `market` is no fit of [`first_step`](Self::first_step).
    pub fn fit_beside(
        &self,
        market: &GarchFit,
        firms: &[impl AsRef<[f64]>],
        earlier: Option<&MultivariateFit>,
    ) -> Result<MultivariateFit, Error> {
        if market.model() != self.first_step() {
            return Err(Error::Mismatch("the market was fitted with another model"));
        }
        let series = [vec![market.returns()], slices(firms)].concat();
        search::fit(self, Some(market), &series, earlier)
    }

    /// The model that is fitted to each margin.
    pub const fn first_step(&self) -> Garch {
        let mut margins = match self.is_skewed() {
            true => self.margins,
            false => self.margins.law(Law::Normal),
        };
        if let Correlation::Static = self.correlation {
            margins.volatility = Volatility::Constant;
        }
        margins
    }

    /// Whether each series keeps a law of its own, as under the skew-t.
    pub const fn is_skewed(&self) -> bool {
        self.margins.law.margin_of().is_none()
    }

    /// The law of the second step.
    fn tie(&self) -> Elliptical {
        self.margins.law.margin_of().unwrap_or(Elliptical::StudentT)
    }

    /// The slots of (a, b, ν) that the second step estimates.
    fn slots(&self) -> Vec<usize> {
        let estimated = |slot: &usize| match *slot {
            NU => self.tie() == Elliptical::StudentT,
            _ => self.correlation == Correlation::Dcc,
        };
        (0..SLOTS).filter(estimated).collect()
    }
}

const ALL: [crate::Parameter; SLOTS] = {
    use crate::Parameter::{A, B, Nu};
    [A, B, Nu]
};
const SLOTS: usize = 3;
const A: usize = 0;
const B: usize = 1;
const NU: usize = 2;

fn slices(series: &[impl AsRef<[f64]>]) -> Vec<&[f64]> {
    series.iter().map(AsRef::as_ref).collect()
}

/// The common length of `expected` series.
fn common_length(series: &[&[f64]], expected: usize) -> Result<usize, Error> {
    let days = series.first().map_or(0, |first| first.len());
    if series.len() != expected {
        return Err(Error::SeriesCount {
            found: series.len(),
            expected,
        });
    }
    match series.iter().position(|other| other.len() != days) {
        Some(index) => {
            let found = series[index].len();
            Err(Error::Length {
                found,
                expected: days,
            }
            .in_series(index))
        }
        None => Ok(days),
    }
}
