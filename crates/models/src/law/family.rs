//! What every law provides.

use rand::Rng;
use sysrisk_numerics::Bivariate;

use crate::kernel::density::Density;
use crate::kernel::shocks::Shocks;
use crate::{Error, Parameter};

/// The values of a law's shape parameters, followed by those of [`NO_SHAPE`].
pub(crate) type Shape = [f64; 2];

/// What stands in for shape parameters that a law lacks.
pub(crate) const NO_SHAPE: Shape = [8.0, 1.0];

/// A shape parameter, which is positive.
///
/// A law has at most two. The searches move the first by its reciprocal, which suits the weight of
/// the tails, and the second by its logarithm, which suits an asymmetry.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ShapeParameter {
    pub(crate) parameter: Parameter,
    /// The law exists above this value, and changes on the scale of the distance from it.
    pub(crate) floor: f64,
    /// The values that a fit may choose.
    pub(crate) range: [f64; 2],
    /// Where searches start, for each of [`Tails`].
    pub(crate) starts: [f64; 3],
}

/// The kind of returns that a search expects.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Tails {
    Usual,
    Heavy,
    Light,
}

/// The joint laws that can tie several series together.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Elliptical {
    Normal,
    StudentT,
}

/// A law with mean 0 and variance 1.
///
/// Each also has a `const fn shape(&self) -> Shape`, which a trait cannot declare.
pub(crate) trait Family: Sized {
    /// Its shape parameters.
    const SHAPES: &'static [ShapeParameter];

    /// The joint law of which it is the margin. With none, each series keeps its own shape and the
    /// firms follow the t law given the market.
    const MARGIN_OF: Option<Elliptical>;

    /// The vectorised form of its density, which fits use.
    type Density: Density;

    fn new(shape: Shape) -> Result<Self, Error>;

    fn density(shape: Shape) -> Self::Density;

    /// The pair behind [`MARGIN_OF`](Self::MARGIN_OF).
    fn bivariate(&self) -> Option<Bivariate>;

    fn ln_pdf(&self, x: f64) -> f64;

    fn cdf(&self, x: f64) -> f64;

    fn quantile(&self, p: f64) -> f64;

    /// E[Z; Z ≤ x], for an x whose square is finite.
    fn partial_mean(&self, x: f64) -> f64;

    /// E[Z²; Z ≤ x], for an x whose square is finite.
    fn partial_second_moment(&self, x: f64) -> f64;

    /// The point at which the density is not smooth, if there is one. Integrals are cut there.
    fn kink(&self) -> Option<f64>;

    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64;

    /// Turns a block's random words into draws. Mark it `#[inline(always)]`.
    fn draw(&self, shocks: &mut Shocks);
}
