//! Student's t scaled to variance 1.

use std::f64::consts::PI;

use rand::Rng;
use rand::distr::Distribution;
use sysrisk_numerics::Bivariate;
use sysrisk_numerics::simd::{Lanes, exp};
use sysrisk_numerics::special::StudentT;

use super::{Elliptical, Family, NO_SHAPE, Shape, ShapeParameter};
use crate::kernel::density::{Days, Density, ShapeSums, Slopes};
use crate::kernel::jet::Jet;
use crate::kernel::shocks::Shocks;
use crate::{Error, Parameter};

/// The degrees of freedom.
pub(crate) const DEGREES: ShapeParameter = ShapeParameter {
    parameter: Parameter::Nu,
    floor: 2.0,
    range: [2.05, 500.0],
    starts: [7.0, 3.0, 40.0],
};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct UnitT {
    textbook: StudentT,
    /// The textbook law's standard deviation, √(ν/(ν − 2)).
    spread: f64,
    ln_spread: f64,
}

impl UnitT {
    pub(super) const fn nu(&self) -> f64 {
        self.textbook.nu()
    }

    pub(super) const fn shape(&self) -> Shape {
        [self.nu(), NO_SHAPE[1]]
    }

    /// E[Zᵏ; Z ≤ x] for k = 0, 1, 2.
    pub(super) fn partial_moments(&self, x: f64) -> [f64; 3] {
        let (nu, mass, mean) = (self.nu(), self.cdf(x), self.partial_mean(x));
        [mass, mean, mass + x * mean * (nu - 1.0) / (nu - 2.0)]
    }

    /// The squared radii of uncorrelated t pairs, whose quantile has a closed form.
    #[inline(always)]
    pub(super) fn draw_radii(&self, shocks: &mut Shocks) {
        shocks.normal_radii();
        // Beyond this ν the difference from the normal is below the rounding of the formula.
        let nu = self.nu();
        if nu < 1e8 {
            let inverse = 1.0 / nu;
            for square in &mut shocks.square[..shocks.count] {
                *square = (nu - 2.0) * (exp(*square * inverse) - 1.0);
            }
        }
    }
}

impl Family for UnitT {
    const SHAPES: &'static [ShapeParameter] = &[DEGREES];
    const MARGIN_OF: Option<Elliptical> = Some(Elliptical::StudentT);
    type Density = UnitTDensity;

    fn new([nu, _]: Shape) -> Result<Self, Error> {
        let textbook = StudentT::new(nu).map_err(|_| Error::Parameter {
            name: "nu",
            value: nu,
            requirement: "finite and above 2",
        })?;
        let spread = (nu / (nu - 2.0)).sqrt();
        Ok(Self {
            textbook,
            spread,
            ln_spread: spread.ln(),
        })
    }

    fn density([nu, _]: Shape) -> UnitTDensity {
        let variable = Jet::variable(0, nu);
        UnitTDensity {
            nu,
            power: (variable + 1.0) * 0.5,
            constant: ln_t_constant(variable, 1.0),
        }
    }

    fn bivariate(&self) -> Option<Bivariate> {
        let textbook = Bivariate::student_t(self.nu());
        textbook.ok().map(Bivariate::standardised)
    }

    #[inline]
    fn ln_pdf(&self, x: f64) -> f64 {
        self.textbook.ln_pdf(x * self.spread) + self.ln_spread
    }

    #[inline]
    fn cdf(&self, x: f64) -> f64 {
        self.textbook.cdf(x * self.spread)
    }

    fn quantile(&self, p: f64) -> f64 {
        self.textbook.quantile(p) / self.spread
    }

    /// −f(x)(ν − 2 + x²)/(ν − 1).
    fn partial_mean(&self, x: f64) -> f64 {
        let nu = self.nu();
        -self.ln_pdf(x).exp() * (nu - 2.0 + x * x) / (nu - 1.0)
    }

    fn partial_second_moment(&self, x: f64) -> f64 {
        self.partial_moments(x)[2]
    }

    fn kink(&self) -> Option<f64> {
        None
    }

    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let textbook = rand_distr::StudentT::new(self.nu()).expect("ν is finite and above 2");
        textbook.sample(rng) / self.spread
    }

    #[inline(always)]
    fn draw(&self, shocks: &mut Shocks) {
        self.draw_radii(shocks);
        shocks.uniform_angles();
    }
}

/// The logarithm of the unit-variance t density at its centre, in `dimension` dimensions.
pub(crate) fn ln_t_constant(nu: Jet, dimension: f64) -> Jet {
    ((nu + dimension) * 0.5).ln_gamma()
        - (nu * 0.5).ln_gamma()
        - ((nu + -2.0) * PI).ln() * (0.5 * dimension)
}

/// The unit-variance t law: w² = e²/((ν − 2)h).
pub(crate) struct UnitTDensity {
    nu: f64,
    pub(super) power: Jet,
    pub(super) constant: Jet,
}

impl Density for UnitTDensity {
    const SHAPES: usize = 1;

    #[inline(always)]
    fn add(&self, days: Days, sums: &mut ShapeSums) -> Slopes {
        let spread = self.nu - 2.0;
        let square = days.residual * days.residual;
        let inverse = days.live / (spread * days.variance + square);
        // w²/(1 + w²)
        let share = square * inverse;
        sums.logs
            .add(1.0 + square * days.precision * (1.0 / spread));
        sums.first[0] -= share;
        sums.second[0] += share * (2.0 - share);
        let weight = (self.nu + 1.0) * inverse;
        let with_nu = days.residual * inverse * (1.0 - weight * days.variance);
        Slopes {
            first: weight * days.residual,
            second: weight * (1.0 - 2.0 * share),
            with_shape: [with_nu, Lanes::ZERO],
        }
    }

    #[inline(always)]
    fn total(&self, sums: &ShapeSums, count: f64) -> Jet {
        let spread = self.nu - 2.0;
        let mut logs = sums.jet();
        logs.first[0] /= spread;
        logs.second[0] /= spread * spread;
        self.power * logs - self.constant * count
    }
}
