//! A law's share of the negative log-likelihood, with two derivatives, for four days at once.
//!
//! A day with residual e and variance h costs ½ ln h + f(e), where f(e) = −ln pdf(e/√h). For the
//! t laws f = k ln(1 + w²) − c, with k = (ν + 1)/2, w linear in e and c a constant. The factors
//! 1 + w² are multiplied up, so that a logarithm is taken once a pass and not once a day.

use sysrisk_numerics::simd::Lanes;

use super::jet::Jet;

/// Rows between two calls of [`LogSum::flush`]: few enough that a product cannot overflow.
pub(crate) const BLOCK: usize = 8;

/// Four days as a law sees them.
#[derive(Clone, Copy)]
pub(crate) struct Days {
    pub(crate) residual: Lanes,
    pub(crate) variance: Lanes,
    /// One over the variance.
    pub(crate) precision: Lanes,
    /// One for a real day. Zero for padding, whose residual and precision are zero too.
    pub(crate) live: Lanes,
}

/// The derivatives of f on four days.
#[derive(Clone, Copy, Default)]
pub(crate) struct Slopes {
    /// ∂f/∂e.
    pub(crate) first: Lanes,
    /// ∂²f/∂e².
    pub(crate) second: Lanes,
    /// ∂²f/∂e∂ν and ∂²f/∂e∂ξ.
    pub(crate) with_shape: [Lanes; 2],
}

/// A sum of logarithms, kept as a product from which each flush takes the powers of two.
#[derive(Clone, Copy)]
pub(crate) struct LogSum {
    product: Lanes,
    exponent: Lanes,
}

impl Default for LogSum {
    #[inline(always)]
    fn default() -> Self {
        Self {
            product: Lanes::ONE,
            exponent: Lanes::ZERO,
        }
    }
}

impl LogSum {
    /// Adds the logarithm of `factor`.
    #[inline(always)]
    pub(crate) fn add(&mut self, factor: Lanes) {
        self.product *= factor;
    }

    /// Adds the logarithm of 2 to the power `exponent`.
    #[inline(always)]
    pub(crate) fn add_power_of_two(&mut self, exponent: Lanes) {
        self.exponent += exponent;
    }

    #[inline(always)]
    pub(crate) fn flush(&mut self) {
        let (exponent, mantissa) = self.product.split();
        self.exponent += exponent;
        self.product = mantissa;
    }

    #[inline(always)]
    pub(crate) fn total(&self) -> f64 {
        let [a, b, c, d] = self.product.0;
        ((a * b) * (c * d)).ln() + std::f64::consts::LN_2 * self.exponent.sum()
    }
}

/// Running sums from which a law gets the total of f and its derivatives in the shape.
#[derive(Clone, Copy, Default)]
pub(crate) struct ShapeSums {
    /// Of e²/h, for the normal law.
    pub(crate) squares: Lanes,
    /// Of ln(1 + w²). Flush it every [`BLOCK`] rows and after the last.
    pub(crate) logs: LogSum,
    /// Of that logarithm's derivatives in the shape.
    pub(crate) first: [Lanes; 2],
    pub(crate) second: [Lanes; 3],
}

impl ShapeSums {
    #[inline(always)]
    pub(crate) fn jet(&self) -> Jet {
        Jet {
            value: self.logs.total(),
            first: [self.first[0].sum(), self.first[1].sum()],
            second: [
                self.second[0].sum(),
                self.second[1].sum(),
                self.second[2].sum(),
            ],
        }
    }
}

/// A law with its shape fixed.
pub(crate) trait Density {
    /// How many shape parameters it has.
    const SHAPES: usize;

    /// Adds four days to `sums`.
    fn add(&self, days: Days, sums: &mut ShapeSums) -> Slopes;

    /// The sum of f over the `count` real days in `sums`, as a function of the shape.
    fn total(&self, sums: &ShapeSums, count: f64) -> Jet;
}
