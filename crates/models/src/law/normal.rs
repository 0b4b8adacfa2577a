//! The standard normal law.

use std::f64::consts::PI;

use rand::Rng;
use rand::distr::Distribution;
use rand_distr::StandardNormal;
use sysrisk_numerics::Bivariate;
use sysrisk_numerics::simd::Lanes;
use sysrisk_numerics::special::{normal_cdf, normal_ln_pdf, normal_pdf, normal_quantile};

use super::{Elliptical, Family, NO_SHAPE, Shape, ShapeParameter};
use crate::Error;
use crate::kernel::density::{Days, Density, ShapeSums, Slopes};
use crate::kernel::jet::Jet;
use crate::kernel::shocks::Shocks;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Normal;

impl Normal {
    pub(super) const fn shape(&self) -> Shape {
        NO_SHAPE
    }
}

impl Family for Normal {
    const SHAPES: &'static [ShapeParameter] = &[];
    const MARGIN_OF: Option<Elliptical> = Some(Elliptical::Normal);
    type Density = Self;

    fn new(_: Shape) -> Result<Self, Error> {
        Ok(Self)
    }

    fn density(_: Shape) -> Self {
        Self
    }

    fn bivariate(&self) -> Option<Bivariate> {
        Some(Bivariate::normal())
    }

    #[inline]
    fn ln_pdf(&self, x: f64) -> f64 {
        normal_ln_pdf(x)
    }

    #[inline]
    fn cdf(&self, x: f64) -> f64 {
        normal_cdf(x)
    }

    fn quantile(&self, p: f64) -> f64 {
        normal_quantile(p)
    }

    fn partial_mean(&self, x: f64) -> f64 {
        -normal_pdf(x)
    }

    fn partial_second_moment(&self, x: f64) -> f64 {
        normal_cdf(x) - x * normal_pdf(x)
    }

    fn kink(&self) -> Option<f64> {
        None
    }

    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        StandardNormal.sample(rng)
    }

    #[inline(always)]
    fn draw(&self, shocks: &mut Shocks) {
        shocks.normal_radii();
        shocks.uniform_angles();
    }
}

impl Density for Normal {
    const SHAPES: usize = 0;

    #[inline(always)]
    fn add(&self, days: Days, sums: &mut ShapeSums) -> Slopes {
        let first = days.residual * days.precision;
        sums.squares += days.residual * first;
        Slopes {
            first,
            second: days.precision,
            with_shape: [Lanes::ZERO; 2],
        }
    }

    #[inline(always)]
    fn total(&self, sums: &ShapeSums, count: f64) -> Jet {
        Jet::default() + 0.5 * (sums.squares.sum() + count * (2.0 * PI).ln())
    }
}
