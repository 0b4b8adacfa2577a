//! How estimates respond to the data, and forecasts to the estimates.

use ndarray::{Array2, Array3, ArrayView2, ArrayView3, s};
use sysrisk_numerics::matrix;

use crate::{Error, Parameter};

/// What a correction for estimation risk needs from a fit, day by day.
///
/// The days are those of the estimation window followed by any later ones, and all are evaluated
/// at the fitted parameters θ̂. `F` is a day's forecast, and fixes the state that
/// [`jacobian`](Self::jacobian) differentiates:
///
/// | `F` | State |
/// |---|---|
/// | [`Forecast`](crate::Forecast) | mean, log volatility, ν, ξ |
/// | [`PairForecast`](crate::PairForecast) | market mean, firm mean, market log volatility, firm log volatility, correlation, ν; if skewed, also the market's own ν and ξ |
#[derive(Debug, Clone)]
pub struct Sensitivity<F> {
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) window: usize,
    pub(crate) forecasts: Vec<F>,
    pub(crate) jacobian: Array3<f64>,
    pub(crate) scores: Array2<f64>,
    pub(crate) influence: Array2<f64>,
}

impl<F> Sensitivity<F> {
    /// The entries of θ. A pair has the market's, then the firm's, then those they share.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// How many of the days belong to the estimation window.
    pub fn window(&self) -> usize {
        self.window
    }

    /// Each day's forecast.
    pub fn forecasts(&self) -> &[F] {
        &self.forecasts
    }

    /// The derivative of each day's state in θ: days × states × parameters.
    pub fn jacobian(&self) -> ArrayView3<'_, f64> {
        self.jacobian.view()
    }

    /// Each day's derivative of the log-likelihood that a parameter maximises: days × parameters.
    ///
    /// The long-run correlation maximises nothing; its column holds its moment condition.
    pub fn scores(&self) -> ArrayView2<'_, f64> {
        self.scores.view()
    }

    /// Each day's influence on θ̂: days × parameters.
    ///
    /// To first order θ̂ − θ is the mean of these rows over the window, and under a correct model
    /// they are serially uncorrelated. An estimate on a boundary is taken to stay there.
    pub fn influence(&self) -> ArrayView2<'_, f64> {
        self.influence.view()
    }

    /// The sandwich covariance matrix of θ̂, from the window's influence.
    pub fn covariance(&self) -> Array2<f64> {
        let window = self.influence.slice(s![..self.window, ..]);
        window.t().dot(&window) / (self.window as f64).powi(2)
    }
}

/// The standard error behind each column of `influence`; `None` for a parameter that is held.
pub(crate) fn std_errors(influence: ArrayView2<'_, f64>) -> Vec<Option<f64>> {
    let days = influence.nrows() as f64;
    let columns = influence.columns().into_iter();
    columns
        .map(|column| Some(column.dot(&column).sqrt() / days).filter(|&error| error > 0.0))
        .collect()
}

/// Directions with less than this share of the largest curvature count as not identified.
const IDENTIFIED: f64 = 1e-11;
/// A scaled response below this is rounding error: without it a held parameter is exactly still.
const ROUNDING: f64 = 1e-9;

/// How a constrained maximum moves when its equations are disturbed.
///
/// `information` is minus the mean Hessian, and each row of `constraints` is a direction in which
/// the estimate may not move. The result has a row for each parameter, and a column for each
/// score followed by one for each constraint's right side.
pub(crate) fn response(
    information: ArrayView2<'_, f64>,
    constraints: ArrayView2<'_, f64>,
) -> Result<Array2<f64>, Error> {
    let count = information.nrows();
    let order = count + constraints.nrows();
    let mut system = Array2::zeros((order, order));
    system.slice_mut(s![..count, ..count]).assign(&information);
    system.slice_mut(s![count.., ..count]).assign(&constraints);
    system
        .slice_mut(s![..count, count..])
        .assign(&constraints.t());

    // Scale to a unit diagonal, so that the cut-off does not depend on the unit of the returns.
    let unit = |size: f64| if size > 0.0 { size.sqrt().recip() } else { 1.0 };
    let mut scales: Vec<f64> = information.diag().iter().map(|h| unit(h.abs())).collect();
    for row in constraints.rows() {
        scales.push(unit(
            row.iter().zip(&scales).map(|(c, s)| (c * s).powi(2)).sum(),
        ));
    }
    let outer = Array2::from_shape_fn((order, order), |(i, j)| scales[i] * scales[j]);
    let mut inverse = matrix::pseudo_inverse((system * &outer).view(), IDENTIFIED)?;
    inverse.mapv_inplace(|x| if x.abs() < ROUNDING { 0.0 } else { x });
    Ok((inverse * outer).slice_move(s![..count, ..]))
}
