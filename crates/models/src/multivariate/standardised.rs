//! The standardised returns of a fit's margins, and their target.

use sysrisk_numerics::matrix::in_place::cholesky;

use crate::{Error, GarchFit};

/// What the first step hands to the second.
pub(super) struct Standardised {
    pub(super) residuals: Vec<Vec<f64>>,
    /// Q̄, row by row.
    pub(super) target: Vec<f64>,
    /// Each series' sum of squares.
    pub(super) squares: Vec<f64>,
}

impl Standardised {
    pub(super) fn new(margins: &[GarchFit]) -> Result<Self, Error> {
        let (days, needed) = (margins[0].days(), margins.len() + 1);
        if days < needed {
            return Err(Error::TooFewDays { days, needed });
        }
        let residuals: Vec<Vec<f64>> = margins.iter().map(GarchFit::residuals).collect();
        let (target, squares) = target(&residuals)?;
        Ok(Self {
            residuals,
            target,
            squares,
        })
    }
}

/// A series whose unexplained share of variance is below this is collinear with those before it.
const COLLINEAR: f64 = 1e-9;

/// The target Q̄, row by row, and each series' sum of squares.
pub(super) fn target(residuals: &[Vec<f64>]) -> Result<(Vec<f64>, Vec<f64>), Error> {
    let count = residuals.len();
    let product =
        |i: usize, j: usize| ndarray::aview1(&residuals[i]).dot(&ndarray::aview1(&residuals[j]));
    let squares: Vec<f64> = (0..count).map(|i| product(i, i)).collect();
    let mut target = vec![1.0; count * count];
    for i in 0..count {
        for j in 0..i {
            target[i * count + j] = product(i, j) / (squares[i] * squares[j]).sqrt();
            target[j * count + i] = target[i * count + j];
        }
    }
    // The factorisation stops at the first row that adds nothing, and leaves its diagonal at 1.
    let mut factor = target.clone();
    let complete = cholesky(&mut factor, count);
    let adds_nothing = |&i: &usize| {
        let explained: f64 = factor[i * count..][..i].iter().map(|x| x * x).sum();
        explained > 1.0 - COLLINEAR
    };
    match (1..count).find(adds_nothing) {
        None if complete => Ok((target, squares)),
        index => Err(Error::Collinear.in_series(index.unwrap_or(count - 1))),
    }
}
