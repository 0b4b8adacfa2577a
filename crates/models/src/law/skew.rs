//! Fernández and Steel's skewed t, standardised.
//!
//! The raw variable X is −|T|/ξ with probability 1/(1 + ξ²) and ξ|T| otherwise, for a t variable
//! T of variance 1. The innovation is Z = (X − mean)/spread.

use std::f64::consts::FRAC_PI_2;

use rand::{Rng, RngExt};
use sysrisk_numerics::Bivariate;
use sysrisk_numerics::simd::Lanes;

use super::student::{DEGREES, UnitT};
use super::{Elliptical, Family, Shape, ShapeParameter};
use crate::error::require;
use crate::kernel::density::{Days, Density, ShapeSums, Slopes};
use crate::kernel::jet::{Jet, PAIRS};
use crate::kernel::shocks::{Shocks, angle_share, sine};
use crate::{Error, Parameter};

const ASYMMETRY: ShapeParameter = ShapeParameter {
    parameter: Parameter::Xi,
    floor: 0.0,
    range: [0.1, 10.0],
    starts: [1.0; 3],
};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct SkewT {
    symmetric: UnitT,
    xi: f64,
    /// P(X < 0).
    left_mass: f64,
    mean: f64,
    spread: f64,
    /// ln(2 spread/(ξ + 1/ξ)).
    ln_height: f64,
}

impl SkewT {
    pub(super) const fn shape(&self) -> Shape {
        [self.symmetric.nu(), self.xi]
    }

    /// E[Zᵏ; Z ≤ z] for k = 0, 1, 2.
    fn partial_moments(&self, z: f64) -> [f64; 3] {
        let x = self.mean + self.spread * z;
        if x < 0.0 {
            self.tail_moments(x, self.left_mass, 1.0 / self.xi)
        } else {
            let above = self.tail_moments(x, 1.0 - self.left_mass, -self.xi);
            [1.0 - above[0], -above[1], 1.0 - above[2]]
        }
    }

    /// The moments of Z beyond `x`, on the side that has `mass` and where X = −`stretch` |T|.
    fn tail_moments(&self, x: f64, mass: f64, stretch: f64) -> [f64; 3] {
        let [t0, t1, t2] = self.symmetric.partial_moments(x / stretch);
        let (slope, shift) = (stretch / self.spread, self.mean / self.spread);
        let second = slope * slope * t2 - 2.0 * slope * shift * t1 + shift * shift * t0;
        [t0, slope * t1 - shift * t0, second].map(|moment| 2.0 * mass * moment)
    }
}

impl Family for SkewT {
    const SHAPES: &'static [ShapeParameter] = &[DEGREES, ASYMMETRY];
    const MARGIN_OF: Option<Elliptical> = None;
    type Density = SkewTDensity;

    fn new([nu, xi]: Shape) -> Result<Self, Error> {
        let symmetric = UnitT::new([nu, xi])?;
        require("xi", xi, (1e-3..=1e3).contains(&xi), "from 0.001 to 1000")?;
        let mean = -2.0 * symmetric.partial_mean(0.0) * (xi - 1.0 / xi);
        let spread = (xi * xi + 1.0 / (xi * xi) - 1.0 - mean * mean).sqrt();
        Ok(Self {
            symmetric,
            xi,
            left_mass: 1.0 / (1.0 + xi * xi),
            mean,
            spread,
            ln_height: (2.0 * spread / (xi + 1.0 / xi)).ln(),
        })
    }

    fn density([nu, xi]: Shape) -> SkewTDensity {
        SkewTDensity::new(nu, xi)
    }

    fn bivariate(&self) -> Option<Bivariate> {
        None
    }

    #[inline]
    fn ln_pdf(&self, z: f64) -> f64 {
        let x = self.mean + self.spread * z;
        let t = if x < 0.0 { x * self.xi } else { x / self.xi };
        self.ln_height + self.symmetric.ln_pdf(t)
    }

    #[inline]
    fn cdf(&self, z: f64) -> f64 {
        let x = self.mean + self.spread * z;
        if x < 0.0 {
            2.0 * self.left_mass * self.symmetric.cdf(x * self.xi)
        } else {
            1.0 - 2.0 * (1.0 - self.left_mass) * self.symmetric.cdf(-x / self.xi)
        }
    }

    fn quantile(&self, p: f64) -> f64 {
        let x = if p < self.left_mass {
            self.symmetric.quantile(0.5 * p / self.left_mass) / self.xi
        } else {
            -self.xi
                * self
                    .symmetric
                    .quantile(0.5 * (1.0 - p) / (1.0 - self.left_mass))
        };
        (x - self.mean) / self.spread
    }

    fn partial_mean(&self, z: f64) -> f64 {
        self.partial_moments(z)[1]
    }

    fn partial_second_moment(&self, z: f64) -> f64 {
        self.partial_moments(z)[2]
    }

    fn kink(&self) -> Option<f64> {
        Some(-self.mean / self.spread)
    }

    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let size = self.symmetric.sample(rng).abs();
        let left = rng.random::<f64>() < self.left_mass;
        let x = if left {
            -size / self.xi
        } else {
            size * self.xi
        };
        (x - self.mean) / self.spread
    }

    /// |T| is a t pair's radius times the sine of an angle, whose uniform also picks the side.
    #[inline(always)]
    fn draw(&self, shocks: &mut Shocks) {
        self.symmetric.draw_radii(shocks);
        let turns = [self.left_mass, 1.0 - self.left_mass].map(|mass| FRAC_PI_2 / mass);
        let stretches = [1.0 / self.xi, self.xi].map(|stretch| stretch / self.spread);
        let shift = self.mean / self.spread;
        for i in 0..shocks.count.min(shocks.words.len()) {
            let share = angle_share(shocks.words[i]) - self.left_mass;
            let turn = if share < 0.0 { turns[0] } else { turns[1] };
            let stretch = if share < 0.0 {
                stretches[0]
            } else {
                stretches[1]
            };
            shocks.sine[i] = stretch * shocks.square[i].sqrt() * sine(turn * share) - shift;
            shocks.square[i] = 1.0;
        }
    }
}

/// The density as w = slope · z + intercept, with one
/// line on each side of the mode.
pub(crate) struct SkewTDensity {
    mode: f64,
    /// Left of the mode, then right of it.
    slope: [Jet; 2],
    intercept: [Jet; 2],
    power: Jet,
    constant: Jet,
}

impl SkewTDensity {
    fn new(nu: f64, xi: f64) -> Self {
        let symmetric = UnitT::density([nu, xi]);
        let (nu, xi) = (Jet::variable(0, nu), Jet::variable(1, xi));
        let (spread, inverse) = (nu + -2.0, xi.recip());
        let mean_absolute = symmetric.constant.exp() * spread * (nu + -1.0).recip() * 2.0;
        let mean = mean_absolute * (xi - inverse);
        let deviation = (xi * xi + inverse * inverse - mean * mean + -1.0).sqrt();
        let sides = [xi, inverse].map(|side| side * spread.sqrt().recip());
        Self {
            mode: -mean.value / deviation.value,
            slope: sides.map(|side| side * deviation),
            intercept: sides.map(|side| side * mean),
            power: symmetric.power,
            constant: symmetric.constant + (deviation * (xi + inverse).recip() * 2.0).ln(),
        }
    }
}

impl Density for SkewTDensity {
    const SHAPES: usize = 2;

    #[inline(always)]
    fn add(&self, days: Days, sums: &mut ShapeSums) -> Slopes {
        let root = days.precision.sqrt();
        let z = days.residual * root;
        let side = z - self.mode;
        macro_rules! on_side {
            ($line:ident $($part:tt)+) => {
                side.if_negative(
                    Lanes::splat(self.$line[0] $($part)+),
                    Lanes::splat(self.$line[1] $($part)+),
                )
            };
        }
        let slope = on_side!(slope.value);
        let w = (slope * z + on_side!(intercept.value)) * days.live;
        let factor = 1.0 + w * w;
        sums.logs.add(factor);
        // The first two derivatives of ln(1 + w²) in w.
        let twice_inverse = (2.0 * days.live) / factor;
        let pull = w * twice_inverse;
        let bend = twice_inverse - pull * pull;

        let mut slopes = Slopes {
            first: self.power.value * pull * slope * root,
            second: self.power.value * bend * slope * slope * days.precision,
            with_shape: [Lanes::ZERO; 2],
        };
        let mut w_first = [Lanes::ZERO; 2];
        for (i, w_first) in w_first.iter_mut().enumerate() {
            let slope_first = on_side!(slope.first[i]);
            *w_first = slope_first * z + on_side!(intercept.first[i]);
            sums.first[i] += pull * *w_first;
            let cross = bend * *w_first * slope + pull * slope_first;
            slopes.with_shape[i] =
                root * (self.power.value * cross + self.power.first[i] * pull * slope);
        }
        for (p, &(i, j)) in PAIRS.iter().enumerate() {
            let w_second = on_side!(slope.second[p]) * z + on_side!(intercept.second[p]);
            sums.second[p] += bend * w_first[i] * w_first[j] + pull * w_second;
        }
        slopes
    }

    #[inline(always)]
    fn total(&self, sums: &ShapeSums, count: f64) -> Jet {
        self.power * sums.jet() - self.constant * count
    }
}
