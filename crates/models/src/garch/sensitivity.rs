//! Day-by-day derivatives of a fitted GARCH model.

use std::array::from_fn;

use ndarray::{Array2, Array3, Axis, concatenate, s};
use sysrisk_numerics::simd::Lanes;

use super::likelihood::Likelihood;
use super::process::check_returns;
use super::{ALPHA, BETA, GAMMA, GarchFit, MU, NU, OMEGA, XI};
use crate::kernel::density::{Days, Density, ShapeSums};
use crate::law::{Family, with_family};
use crate::sensitivity::response;
use crate::{Boundary, Error, Forecast, Moments, Parameter, Sensitivity};

impl GarchFit {
    /// Scores, influence and forecast derivatives over the window and the `later` returns.
    ///
    /// # Errors
    /// A later return is not finite, or as [`estimates`](Self::estimates).
    pub fn sensitivity(&self, later: &[f64]) -> Result<Sensitivity<Forecast>, Error> {
        let path = Path::new(self, later)?;
        let (days, count) = path.scores.dim();
        let mut jacobian = Array3::zeros((days, 4, count));
        jacobian
            .slice_mut(s![.., 1, ..])
            .assign(&path.ln_volatility);
        let slots = self.model.slots();
        for (state, slot) in [(0, MU), (2, NU), (3, XI)] {
            if let Some(column) = slots.iter().position(|&estimated| estimated == slot) {
                jacobian.slice_mut(s![.., state, column]).fill(1.0);
            }
        }
        let innovation = self.innovation();
        Ok(Sensitivity {
            parameters: path.parameters,
            window: self.days(),
            forecasts: path
                .moments
                .iter()
                .map(|&moments| Forecast {
                    moments,
                    innovation,
                })
                .collect(),
            jacobian,
            scores: path.scores,
            influence: path.influence,
        })
    }
}

/// One series over the window and later days. Matrices are days × estimated parameters.
pub(crate) struct Path {
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) moments: Vec<Moments>,
    /// The standardised returns, and their derivatives.
    pub(crate) residuals: Vec<f64>,
    pub(crate) residual_slopes: Array2<f64>,
    /// The derivatives of the log volatility.
    pub(crate) ln_volatility: Array2<f64>,
    pub(crate) scores: Array2<f64>,
    pub(crate) influence: Array2<f64>,
}

impl Path {
    pub(crate) fn new(fit: &GarchFit, later: &[f64]) -> Result<Self, Error> {
        check_returns(later)?;
        let returns = [&fit.returns, later].concat();
        let theta = fit.theta();
        let mut path = with_family!(fit.model.law, |F| {
            Self::walk(fit, &returns, &F::density([theta[NU], theta[XI]]))
        });

        let count = path.parameters.len();
        let response = response(information(fit)?.view(), constraints(fit).view())?;
        path.influence = path.scores.dot(&response.slice(s![.., ..count]).t());
        if fit.model.variance_targeting {
            let surprises = path.target_surprises(fit).insert_axis(Axis(1));
            path.influence += &surprises.dot(&response.slice(s![.., count..=count]).t());
        }
        Ok(path)
    }

    /// Everything but the influence.
    fn walk<D: Density>(fit: &GarchFit, returns: &[f64], density: &D) -> Self {
        let (params, slots) = (fit.params(), fit.model.slots());
        let matrix = || Array2::zeros((returns.len(), slots.len()));
        let mut path = Self {
            parameters: slots
                .iter()
                .map(|&slot| fit.model.parameter(slot))
                .collect(),
            moments: Vec::with_capacity(returns.len()),
            residuals: Vec::with_capacity(returns.len()),
            residual_slopes: matrix(),
            ln_volatility: matrix(),
            scores: matrix(),
            influence: Array2::zeros((0, 0)),
        };
        let mut process = fit.start;
        let (square, mean) = (
            fit.mean_square,
            fit.returns.iter().sum::<f64>() / fit.days() as f64,
        );
        let start_by_mu = 2.0 * params.persistence() * (params.mu - mean);
        let mut variance_slopes = [start_by_mu, 1.0, square, 0.5 * square, square, 0.0, 0.0];

        for (day, &observed) in returns.iter().enumerate() {
            let (moments, variance) = (process.moments(), process.variance);
            let residual = observed - params.mu;
            let (by_residual, by_shape) = day_slopes(density, residual, variance);
            let z = process.standardise(observed);
            for (column, &slot) in slots.iter().enumerate() {
                let ln_volatility = 0.5 * variance_slopes[slot] / variance;
                let mean = f64::from(slot == MU);
                path.ln_volatility[[day, column]] = ln_volatility;
                path.residual_slopes[[day, column]] =
                    -z * ln_volatility - mean / moments.volatility;
                path.scores[[day, column]] = match slot {
                    NU | XI => -by_shape[slot - NU],
                    _ => (residual * by_residual - 1.0) * ln_volatility + mean * by_residual,
                };
            }
            path.moments.push(moments);
            path.residuals.push(z);

            let fall = residual.min(0.0);
            let by_mu = -2.0 * (params.alpha * residual + params.gamma * fall);
            let inputs = [
                by_mu,
                1.0,
                residual * residual,
                fall * fall,
                variance,
                0.0,
                0.0,
            ];
            variance_slopes = from_fn(|slot| inputs[slot] + params.beta * variance_slopes[slot]);
        }
        path
    }

    /// Each day's share of (1 − persistence)(mean square − long-run variance).
    ///
    /// Squared residuals are autocorrelated. Summing the variance equation over the window
    /// rewrites their mean in terms that are not.
    fn target_surprises(&self, fit: &GarchFit) -> ndarray::Array1<f64> {
        let params = fit.params();
        let surprise = |(z, moments): (&f64, &Moments)| {
            let asymmetry = params.gamma * (z.min(0.0).powi(2) - 0.5 * z * z);
            moments.volatility.powi(2) * ((1.0 - params.beta) * (z * z - 1.0) + asymmetry)
        };
        self.residuals
            .iter()
            .zip(&self.moments)
            .map(surprise)
            .collect()
    }
}

/// The derivatives of one day's −ln pdf in the residual and in the shape.
#[inline]
pub(super) fn day_slopes<D: Density>(density: &D, residual: f64, variance: f64) -> (f64, [f64; 2]) {
    let live = Lanes([1.0, 0.0, 0.0, 0.0]);
    let days = Days {
        residual: residual * live,
        variance: Lanes::splat(variance),
        precision: live / variance,
        live,
    };
    let mut sums = ShapeSums::default();
    let slopes = density.add(days, &mut sums);
    sums.logs.flush();
    (slopes.first.0[0], density.total(&sums, 1.0).first)
}

/// Minus the mean Hessian of the log-likelihood, in the unit of the returns.
fn information(fit: &GarchFit) -> Result<Array2<f64>, Error> {
    let likelihood = Likelihood::new(&fit.model, &fit.returns)?;
    let hessian = likelihood.at(&fit.theta_in(&likelihood)).hessian;
    let unit = |slot| match slot {
        MU => likelihood.scale,
        OMEGA => likelihood.scale.powi(2),
        _ => 1.0,
    };
    let slots = fit.model.slots();
    Ok(Array2::from_shape_fn(
        (slots.len(), slots.len()),
        |(i, j)| {
            let (i, j) = (slots[i], slots[j]);
            hessian[i][j] / (unit(i) * unit(j) * likelihood.days())
        },
    ))
}

/// The directions in which the estimate is held: the variance target first, then boundaries.
fn constraints(fit: &GarchFit) -> Array2<f64> {
    let persistence = |slot| match slot {
        ALPHA | BETA => 1.0,
        GAMMA => 0.5,
        _ => 0.0,
    };
    let target = |slot| f64::from(slot == OMEGA) + fit.mean_square * persistence(slot);
    let (boundaries, slots) = (fit.boundaries(), fit.model.slots());
    let edges = Array2::from_shape_fn((boundaries.len(), slots.len()), |(row, column)| {
        let slot = slots[column];
        match boundaries[row] {
            Boundary::Bound(parameter) => f64::from(fit.model.parameter(slot) == parameter),
            Boundary::AlphaPlusGamma => f64::from(slot == ALPHA || slot == GAMMA),
            Boundary::Persistence => persistence(slot),
        }
    });
    let targets = (usize::from(fit.model.variance_targeting), slots.len());
    let targets = Array2::from_shape_fn(targets, |(_, column)| target(slots[column]));
    concatenate![Axis(0), targets, edges]
}
