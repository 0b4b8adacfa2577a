//! A day's algebra for two series, where everything goes through the one correlation ρ:
//! |R| = 1 − ρ² and m = (x² + y² − 2ρxy)/(1 − ρ²).

use sysrisk_numerics::simd::Lanes;

use super::{Changes, Day, Recursion, advance, link};
use crate::kernel::jet::PAIRS;

/// The three directions' entries: each series' own, and the one between them.
pub(super) struct PairState {
    target: f64,
    first: [Lanes; 3],
    second: [Lanes; 3],
    cross: [Lanes; 3],
}

impl PairState {
    #[inline(always)]
    pub(super) fn new(target: f64) -> Self {
        let zero = [Lanes::ZERO; 3];
        Self {
            target,
            first: zero,
            second: zero,
            cross: zero,
        }
    }

    /// ρ = Q₁₂/√(Q₁₁Q₂₂) and its changes.
    #[inline(always)]
    fn correlation(&self, a: f64) -> Changes {
        let (first, second) = (1.0 + a * self.first[0], 1.0 + a * self.second[0]);
        let reciprocal = 1.0 / (first * second);
        let scale = reciprocal.sqrt();
        let rho = (self.target + a * self.cross[0]) * scale;
        let (half_over_first, half_over_second) =
            (0.5 * reciprocal * second, 0.5 * reciprocal * first);

        let mut changes = Changes {
            value: rho,
            ..Changes::default()
        };
        // The changes of ln √Q₁₁, of ln √Q₂₂, of their sum, and of Q₁₂ at a fixed scale.
        let [mut x, mut y, mut both, mut cross] = [[Lanes::ZERO; 3]; 4];
        for d in 0..3 {
            x[d] = self.first[d] * half_over_first;
            y[d] = self.second[d] * half_over_second;
            both[d] = x[d] + y[d];
            cross[d] = self.cross[d] * scale;
            changes.first[d] = cross[d] - rho * both[d];
        }
        for (second, &(d, e)) in changes.second.iter_mut().zip(&PAIRS) {
            let own = 2.0 * (x[d] * x[e] + y[d] * y[e]);
            *second = rho * own - changes.first[d] * both[e] - cross[e] * both[d];
        }
        changes
    }
}

impl Recursion for PairState {
    #[inline(always)]
    fn advance(&mut self, z: &[Lanes], b: f64) {
        self.first = advance(self.first, z[0] * z[0] - 1.0, b);
        self.second = advance(self.second, z[1] * z[1] - 1.0, b);
        self.cross = advance(self.cross, z[0] * z[1] - self.target, b);
    }

    #[inline(always)]
    fn link(&mut self, carry: [f64; 3]) {
        self.first = link(self.first, carry);
        self.second = link(self.second, carry);
        self.cross = link(self.cross, carry);
    }

    #[inline(always)]
    fn day(&mut self, z: &[Lanes], a: f64) -> Day {
        let correlation = self.correlation(a);
        let (rho, product) = (correlation.value, z[0] * z[1]);
        let determinant = 1.0 - rho * rho;
        let twice_inverse = 2.0 / determinant;
        let distance = (0.5 * (z[0] * z[0] + z[1] * z[1]) - rho * product) * twice_inverse;
        let ln_slope = -(rho * twice_inverse);
        let slope = (rho * distance - product) * twice_inverse;
        let bend = (distance + 2.0 * rho * slope) * twice_inverse;
        Day {
            determinant: through(
                &correlation,
                determinant,
                ln_slope,
                -twice_inverse - ln_slope * ln_slope,
            ),
            exponent: Lanes::ZERO,
            distance: through(&correlation, distance, slope, bend),
        }
    }
}

/// The chain rule, for a function with this `slope` and `bend` in the correlation.
#[inline(always)]
fn through(correlation: &Changes, value: Lanes, slope: Lanes, bend: Lanes) -> Changes {
    let mut changes = Changes {
        value,
        ..Changes::default()
    };
    for (p, &(d, e)) in PAIRS.iter().enumerate() {
        changes.first[p] = slope * correlation.first[p];
        changes.second[p] =
            slope * correlation.second[p] + bend * (correlation.first[d] * correlation.first[e]);
    }
    changes
}
