//! The errors of a slice under filtered historical simulation.
//!
//! Scaling every variance up scales the residuals down, and leaves the forecast as it was. So only
//! a day's departure d − d̄ from the window's mean counts, and the empirical measure adds its own
//! sampling variance.

use sysrisk_measures::Empirical;
use sysrisk_models::GarchSlice;

use super::errors::{Errors, Estimator, check_loss, moments};
use crate::measure::{measure, targets};
use crate::{Error, Level, TailMeasure};

/// The tail must hold more residuals than this, for there to be some on both sides of the VaR.
const LEAST_TAIL: f64 = 2.0;

pub(super) struct Residuals<'a> {
    levels: &'a [Level],
    /// κ, the variance of the fit's squared residuals: 2 for normal ones.
    spread: f64,
}

impl<'a> Residuals<'a> {
    pub(super) fn new(residuals: &[f64], levels: &'a [Level]) -> Self {
        let spread = mean(residuals, |z| (z * z - 1.0).powi(2));
        Self { levels, spread }
    }
}

impl Estimator for Residuals<'_> {
    fn shapes(&self) -> usize {
        0
    }

    fn ratio_scale(&self) -> f64 {
        2.0 / self.spread
    }

    fn errors(
        &self,
        _: &GarchSlice,
        returns: &[f64],
        window: &[(f64, [f64; 3])],
        weights: usize,
    ) -> Result<Errors, Error> {
        let (sums, products) = moments(window);
        let mut errors = Errors::new(|i, j| products[i][j] / self.spread, weights, 0)?;
        let [omega, alpha, gamma] = sums.map(|sum| -0.5 * sum / window.len() as f64);

        let residuals = returns.iter().zip(window).map(|(r, day)| r / day.0.sqrt());
        let mut sorted: Vec<f64> = residuals.collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let values = measure(&Empirical::new(&sorted)?, self.levels);
        // Each level's VaR comes before its ES.
        let mut var = f64::NAN;
        for ((level, measure), value) in targets(self.levels).zip(values) {
            check_loss(level, value)?;
            let variance = match measure {
                TailMeasure::Var => {
                    var = value;
                    quantile_variance(&sorted, level)?
                }
                TailMeasure::Es => shortfall_variance(&sorted, level, var) / (value * value),
                TailMeasure::Evar => expectile_variance(&sorted, level, value) / (value * value),
            };
            errors.push(value, [omega, alpha, gamma, 0.0, 0.0], variance);
        }
        Ok(errors)
    }
}

fn mean(sample: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    sample.iter().map(|&z| term(z)).sum::<f64>() / sample.len() as f64
}

/// Of the quantile's logarithm, from the order statistics a binomial standard deviation away.
fn quantile_variance(sorted: &[f64], level: Level) -> Result<f64, Error> {
    let (window, q) = (sorted.len(), level.get());
    let expected = window as f64 * q * (1.0 - 4.0 * f64::EPSILON);
    if expected <= LEAST_TAIL {
        return Err(Error::ThinTail {
            level: q,
            window,
            needed: ((LEAST_TAIL / q + 1e-9) as usize).saturating_add(1),
        });
    }
    let deviation = (expected * (1.0 - q)).sqrt();
    let (place, reach) = (expected.ceil() as usize - 1, deviation.ceil() as usize);
    let (outer, inner) = (sorted[place - reach], sorted[place + reach]);
    check_loss(level, inner)?;
    Ok((deviation * (outer / inner).ln() / (2 * reach) as f64).powi(2))
}

/// Of the ES: that of the mean excess over the `var`, divided by the level squared.
fn shortfall_variance(sorted: &[f64], level: Level, var: f64) -> f64 {
    let tail = &sorted[..sorted.partition_point(|&z| z < var)];
    let count = sorted.len() as f64;
    let moment = |power| tail.iter().map(|z| (var - z).powi(power)).sum::<f64>() / count;
    (moment(2) - moment(1).powi(2)) / (count * level.get().powi(2))
}

/// Of the `expectile`: the sandwich of its asymmetric least squares.
fn expectile_variance(sorted: &[f64], level: Level, expectile: f64) -> f64 {
    let (below, above) = sorted.split_at(sorted.partition_point(|&z| z < expectile));
    let sides = [(below, 1.0 - level.get()), (above, level.get())];
    let weights = sides.map(|(side, weight)| weight * side.len() as f64);
    let squares = sides.map(|(side, weight)| {
        weight * weight * side.iter().map(|z| (z - expectile).powi(2)).sum::<f64>()
    });
    (squares[0] + squares[1]) / (weights[0] + weights[1]).powi(2)
}
