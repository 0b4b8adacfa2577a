//! The errors of a slice under a normal, t or skew-t law.

use sysrisk_models::{GarchFit, GarchSlice};

use super::errors::{Errors, Estimator, SHAPE, SLOTS, Vector, check_loss, moments};
use crate::measure::{measure, targets};
use crate::{Error, Level};

/// What the slices take from the maximum-likelihood fit. Their own shapes differ from its shape by
/// less than the shape's standard error, so that changes a width only in the second order.
pub(super) struct Shape<'a> {
    levels: &'a [Level],
    count: usize,
    /// One day's information in ln h and the shape.
    daily: [[f64; 3]; 3],
    /// The derivatives of each standardised measure's logarithm.
    gradients: Vec<Vector>,
}

impl<'a> Shape<'a> {
    pub(super) fn new(fit: &GarchFit, levels: &'a [Level]) -> Result<Self, Error> {
        let law = fit.innovation();
        let neighbours: Vec<_> = (0..SLOTS - SHAPE)
            .map_while(|index| law.neighbours(index))
            .collect();
        let mut gradients = vec![[0.0; SLOTS]; targets(levels).count()];
        for (slot, (laws, step)) in (SHAPE..).zip(&neighbours) {
            let [below, above] = laws.map(|law| measure(&law, levels));
            for (target, gradient) in gradients.iter_mut().enumerate() {
                gradient[slot] = (above[target] / below[target]).ln() / (2.0 * step);
            }
        }
        let daily = match neighbours.len() {
            // Without a shape the information is a known number.
            0 => [[0.5, 0.0, 0.0], [0.0; 3], [0.0; 3]],
            _ => fit.score_products(),
        };
        Ok(Self {
            levels,
            count: neighbours.len(),
            daily,
            gradients,
        })
    }
}

impl Estimator for Shape<'_> {
    fn shapes(&self) -> usize {
        self.count
    }

    fn ratio_scale(&self) -> f64 {
        1.0
    }

    /// A parameter on a bound stays in the information: the truth may lie inside the bound.
    fn errors(
        &self,
        slice: &GarchSlice,
        _: &[f64],
        window: &[(f64, [f64; 3])],
        weights: usize,
    ) -> Result<Errors, Error> {
        let (sums, products) = moments(window);
        let information = |i: usize, j: usize| match (i.checked_sub(SHAPE), j.checked_sub(SHAPE)) {
            (Some(i), Some(j)) => self.daily[1 + i][1 + j] * window.len() as f64,
            (Some(i), None) => self.daily[1 + i][0] * sums[j],
            (None, _) => self.daily[0][0] * products[i][j],
        };
        let mut errors = Errors::new(information, weights, self.count)?;
        let values = measure(&slice.process_at_start().innovation(), self.levels);
        for (((level, _), value), &gradient) in
            targets(self.levels).zip(values).zip(&self.gradients)
        {
            check_loss(level, value)?;
            errors.push(value, gradient, 0.0);
        }
        Ok(errors)
    }
}
