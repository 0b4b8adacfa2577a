//! The estimation error of a measure's logarithm, within one slice.
//!
//! Write d for the derivatives of a day's ln h in (ω, α, γ), J for the slice's information and
//! L L′ = J. A measure's logarithm m has the gradient g = (d/2, 0) + c, where c does not depend on
//! the day. Its variance g′J⁻¹g is then the squared length of L⁻¹(d/2, 0) + L⁻¹c, so each day and
//! each measure is solved for once, and not each pair of them.

use std::array::from_fn;

use sysrisk_models::GarchSlice;
use sysrisk_numerics::matrix::in_place::cholesky;

use crate::{Error, Level};

/// Room for ω, α, γ and two parameters of the shape.
pub(super) const SLOTS: usize = 5;
/// The first slot of the shape.
pub(super) const SHAPE: usize = 3;
/// Above this level a measure may be near zero, where its logarithm is far from linear.
const HIGHEST_LEVEL: f64 = 0.25;

pub(super) type Vector = [f64; SLOTS];

/// A way to get the measures of a standardised return.
pub(super) trait Estimator {
    /// How many parameters of the likelihood belong to the law.
    fn shapes(&self) -> usize;

    /// The factor that makes the likelihood ratio χ².
    fn ratio_scale(&self) -> f64;

    /// The errors of a slice whose variances on the `window` have `weights` free parameters.
    fn errors(
        &self,
        slice: &GarchSlice,
        returns: &[f64],
        window: &[(f64, [f64; 3])],
        weights: usize,
    ) -> Result<Errors, Error>;
}

/// One slice's standardised measures and their errors.
pub(super) struct Errors {
    /// L, row by row.
    factor: [f64; SLOTS * SLOTS],
    /// Which slots the model has.
    free: [bool; SLOTS],
    pub(super) units: Vec<Unit>,
}

/// A measure of the standardised return.
pub(super) struct Unit {
    pub(super) value: f64,
    /// L⁻¹c.
    offset: Vector,
    /// Variance from outside the likelihood.
    extra: f64,
}

impl Errors {
    /// Factors the `information` in the first `weights` parameters and the first `shapes`.
    pub(super) fn new(
        information: impl Fn(usize, usize) -> f64,
        weights: usize,
        shapes: usize,
    ) -> Result<Self, Error> {
        let free = from_fn(|i| i < weights || (SHAPE..SHAPE + shapes).contains(&i));
        let mut factor = from_fn(|at| match (at / SLOTS, at % SLOTS) {
            (i, j) if free[i] && free[j] => information(i.max(j), i.min(j)),
            (i, j) => f64::from(i == j),
        });
        if !cholesky(&mut factor, SLOTS) {
            return Err(Error::Unbounded);
        }
        Ok(Self {
            factor,
            free,
            units: Vec::new(),
        })
    }

    /// Adds a measure with this `value`, this c, and an `extra` variance of its logarithm.
    pub(super) fn push(&mut self, value: f64, constant: Vector, extra: f64) {
        let offset = self.solve(constant);
        self.units.push(Unit {
            value,
            offset,
            extra,
        });
    }

    /// L⁻¹(d/2, 0) for a day with these derivatives d.
    pub(super) fn whiten(&self, [omega, alpha, gamma]: [f64; 3]) -> Vector {
        self.solve([0.5 * omega, 0.5 * alpha, 0.5 * gamma, 0.0, 0.0])
    }

    fn solve(&self, mut vector: Vector) -> Vector {
        for (i, row) in self.factor.chunks(SLOTS).enumerate() {
            let known: f64 = row[..i].iter().zip(&vector).map(|(l, x)| l * x).sum();
            vector[i] = f64::from(self.free[i]) * (vector[i] - known) / row[i];
        }
        vector
    }
}

impl Unit {
    /// The variance of the measure's logarithm on a `day` from [`Errors::whiten`].
    pub(super) fn variance(&self, day: &Vector) -> f64 {
        let squares = day.iter().zip(&self.offset).map(|(d, c)| (d + c).powi(2));
        squares.sum::<f64>() + self.extra
    }
}

/// Σ d and Σ d d′ over the window.
pub(super) fn moments(window: &[(f64, [f64; 3])]) -> ([f64; 3], [[f64; 3]; 3]) {
    let (mut sums, mut products) = ([0.0; 3], [[0.0; 3]; 3]);
    for &(variance, slopes) in window {
        let precision = variance.recip();
        let d = slopes.map(|slope| slope * precision);
        sums = from_fn(|i| sums[i] + d[i]);
        products = from_fn(|i| from_fn(|j| products[i][j] + d[i] * d[j]));
    }
    (sums, products)
}

/// Refuses a level that is high, or whose standardised measure `value` is no loss.
pub(super) fn check_loss(level: Level, value: f64) -> Result<(), Error> {
    let level = level.get();
    (level <= HIGHEST_LEVEL && value < 0.0)
        .then_some(())
        .ok_or(Error::CentralLevel { level })
}
