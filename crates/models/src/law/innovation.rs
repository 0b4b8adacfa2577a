//! A law with its shape.

use rand::Rng;
use rand::distr::Distribution;
use sysrisk_numerics::Bivariate;

use super::normal::Normal;
use super::{Family, Law, Member, NO_SHAPE, Shape, with_member};
use crate::kernel::shocks::Shocks;
use crate::{Error, Parameter};

/// The step of a difference in a shape parameter, as a share of its distance from its floor.
const STEP: f64 = 1e-4;

/// A law with mean 0 and variance 1: a [`Law`] with its shape.
///
/// ```
/// use rand::RngExt;
/// use sysrisk_models::{Innovation, Seed};
///
/// let law = Innovation::student_t(3.0)?;
/// assert!((law.quantile(0.05) + 1.358715).abs() < 1e-6); // the textbook t gives −2.353363
/// let draw: f64 = Seed::default().stream(0).sample(law);
/// assert!(draw.is_finite());
/// # Ok::<(), sysrisk_models::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "crate::stored::Shaped", into = "crate::stored::Shaped")
)]
pub struct Innovation(Member);

impl Innovation {
    /// Any `law`, with a value for each of its [`parameters`](Law::parameters).
    ///
    /// # Errors
    /// [`Error::Mismatch`] for another number of values; [`Error::Parameter`] for one out of range.
    pub fn new(law: Law, values: &[f64]) -> Result<Self, Error> {
        if values.len() != law.shapes().len() {
            return Err(Error::Mismatch(
                "the law needs one value for each of its shape parameters",
            ));
        }
        let mut shape = NO_SHAPE;
        shape[..values.len()].copy_from_slice(values);
        Self::with_shape(law, shape)
    }

    /// The standard normal law.
    pub const fn normal() -> Self {
        Self(Member::Normal(Normal))
    }

    /// Student's t with `nu` degrees of freedom, scaled by √((ν − 2)/ν).
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `nu` is finite and above 2.
    pub fn student_t(nu: f64) -> Result<Self, Error> {
        Self::new(Law::StudentT, &[nu])
    }

    /// Fernández and Steel's skewed t, shifted and scaled to mean 0 and variance 1.
    ///
    /// Before that its density is 2/(ξ + 1/ξ) times f(ξx) below zero and f(x/ξ) above, with f
    /// the t density. With `xi` below 1 the left tail is the longer. Hansen's skewed t is the same
    /// family, with λ = (ξ² − 1)/(ξ² + 1).
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `nu` is finite and above 2 and `xi` is from 0.001 to 1000.
    pub fn skew_t(nu: f64, xi: f64) -> Result<Self, Error> {
        Self::new(Law::SkewT, &[nu, xi])
    }

    pub(crate) fn with_shape(law: Law, shape: Shape) -> Result<Self, Error> {
        Member::new(law, shape).map(Self)
    }

    /// The family.
    #[inline]
    pub const fn law(&self) -> Law {
        self.0.law()
    }

    /// The degrees of freedom ν of a t or skew-t law.
    #[inline]
    pub const fn nu(&self) -> Option<f64> {
        self.value_of(Parameter::Nu)
    }

    /// The asymmetry ξ of a skew-t law.
    #[inline]
    pub const fn xi(&self) -> Option<f64> {
        self.value_of(Parameter::Xi)
    }

    /// Its shape parameters with their values: none, ν, or ν and ξ.
    pub fn parameters(&self) -> impl Iterator<Item = (Parameter, f64)> + use<> {
        self.law().parameters().zip(self.shape())
    }

    /// The same law with number `index` of its [`parameters`](Self::parameters) a small step lower
    /// and higher, and that step, for central differences. `None` if it has no such parameter.
    pub fn neighbours(&self, index: usize) -> Option<([Self; 2], f64)> {
        let floor = self.law().shapes().get(index)?.floor;
        let value = self.shape()[index];
        let step = STEP * (value - floor);
        let at = |value| {
            let mut shape = self.shape();
            shape[index] = value;
            Self::with_shape(self.law(), shape).ok()
        };
        let above = (value + step).max(value.next_up());
        Some(([at(value - step)?, at(above)?], step))
    }

    #[inline]
    pub(crate) const fn shape(&self) -> Shape {
        with_member!(&self.0, |law| law.shape())
    }

    #[inline]
    const fn value_of(&self, parameter: Parameter) -> Option<f64> {
        match self.law().shapes() {
            [first, ..] if first.parameter as u8 == parameter as u8 => Some(self.shape()[0]),
            [_, second] if second.parameter as u8 == parameter as u8 => Some(self.shape()[1]),
            _ => None,
        }
    }

    /// The density.
    #[inline]
    pub fn pdf(&self, x: f64) -> f64 {
        self.ln_pdf(x).exp()
    }

    /// The logarithm of the density.
    #[inline]
    pub fn ln_pdf(&self, x: f64) -> f64 {
        with_member!(&self.0, |law| law.ln_pdf(x))
    }

    /// The distribution function.
    #[inline]
    pub fn cdf(&self, x: f64) -> f64 {
        with_member!(&self.0, |law| law.cdf(x))
    }

    /// The quantile: infinite at 0 and 1, NaN outside them.
    pub fn quantile(&self, p: f64) -> f64 {
        with_member!(&self.0, |law| law.quantile(p))
    }

    /// The first partial moment E[Z; Z ≤ x].
    pub fn partial_mean(&self, x: f64) -> f64 {
        if (x * x).is_infinite() {
            return 0.0;
        }
        with_member!(&self.0, |law| law.partial_mean(x))
    }

    /// The second partial moment E[Z²; Z ≤ x].
    pub fn partial_second_moment(&self, x: f64) -> f64 {
        if (x * x).is_infinite() {
            return self.cdf(x);
        }
        with_member!(&self.0, |law| law.partial_second_moment(x))
    }

    /// The point at which the density is not smooth, if there is one: the skew-t's mode. An
    /// integral over the law converges faster when it is cut there.
    pub fn kink(&self) -> Option<f64> {
        with_member!(&self.0, |law| law.kink())
    }

    /// The degrees of freedom of the joint t law of which this is the margin, if it is one.
    pub(crate) fn degrees(&self) -> Option<f64> {
        self.law().margin_of()?.degrees(self.shape()[0])
    }

    /// The normal or t pair whose margins have this law, if there is one.
    pub(crate) fn bivariate(&self) -> Option<Bivariate> {
        with_member!(&self.0, |law| law.bivariate())
    }

    /// Turns a block's random words into draws.
    #[inline(always)]
    pub(crate) fn draw(&self, shocks: &mut Shocks) {
        with_member!(&self.0, |law| law.draw(shocks));
    }
}

impl Distribution<f64> for Innovation {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        with_member!(&self.0, |law| law.sample(rng))
    }
}
