//! The second step's negative log-likelihood, its gradient and its Hessian, in one pass.
//!
//! Write Q = Q̄ + aS with S′ = z z′ − Q̄ + bS. A day costs ½ ln|R| + ψ(m), where R is Q scaled to
//! a unit diagonal, m = z′R⁻¹z, and ψ is m/2 or the t law's ½(ν + k) ln(1 + m/(ν − 2)). The
//! derivatives in a and b follow from how ln|R| and m change when Q moves in three directions:
//! S and its first two derivatives in b.

mod general;
mod pair;

use std::f64::consts::PI;

use sysrisk_numerics::optimise::Quadratic;
use sysrisk_numerics::simd::{LANES, Lanes, vectorised};

use self::general::Workspace;
use self::pair::PairState;
use super::{A, B, NU, SLOTS};
use crate::kernel::density::{BLOCK, LogSum};
use crate::kernel::jet::{Jet, PAIRS};
use crate::kernel::segments::Segments;
use crate::law::Elliptical;
use crate::law::student::ln_t_constant;

/// The standardised returns of a window, and their target.
pub(super) struct Likelihood {
    /// For each row, one entry a series.
    rows: Vec<Lanes>,
    segments: Segments,
    target: Vec<f64>,
    count: usize,
    law: Elliptical,
}

impl Likelihood {
    pub(super) fn new(residuals: &[Vec<f64>], target: &[f64], law: Elliptical) -> Self {
        let segments = Segments::new(residuals[0].len());
        let mut rows = vec![Lanes::ZERO; segments.rows() * residuals.len()];
        for (index, series) in residuals.iter().enumerate() {
            let slots = rows[index..].iter_mut().step_by(residuals.len());
            slots
                .zip(segments.cut(series, 0.0, 1.0))
                .for_each(|(slot, row)| *slot = row);
        }
        Self {
            rows,
            segments,
            target: target.to_vec(),
            count: residuals.len(),
            law,
        }
    }

    /// The function at (a, b, ν). It is infinite where a day's Q is not positive definite.
    pub(super) fn at(&self, theta: &[f64; SLOTS]) -> Quadratic<SLOTS> {
        match self.count {
            2 => vectorised(
                #[inline(always)]
                || self.pass(2, PairState::new(self.target[1]), *theta),
            ),
            // With the number of series known, the compiler unrolls the matrix algebra.
            3 => self.general::<3>(theta),
            4 => self.general::<4>(theta),
            5 => self.general::<5>(theta),
            6 => self.general::<6>(theta),
            _ => self.general::<0>(theta),
        }
    }

    /// `K` is the number of series, or zero for any number.
    fn general<const K: usize>(&self, theta: &[f64; SLOTS]) -> Quadratic<SLOTS> {
        let memory = &mut vec![Lanes::ZERO; Workspace::size(self.count)];
        vectorised(
            #[inline(always)]
            || {
                let k = if K == 0 { self.count } else { K };
                self.pass(k, Workspace::new(k, memory, &self.target[..k * k]), *theta)
            },
        )
    }

    #[inline(always)]
    fn pass(&self, k: usize, mut state: impl Recursion, theta: [f64; SLOTS]) -> Quadratic<SLOTS> {
        let [a, b, nu] = theta;
        for z in self.rows[k * self.segments.first_remembered(b)..].chunks_exact(k) {
            state.advance(z, b);
        }
        state.link(self.segments.carry(b));

        let mut sums = Sums::default();
        let nu = self.law.degrees(nu);
        for (row, z) in self.rows.chunks_exact(k).enumerate() {
            let live =
                [Segments::PARTIAL, Lanes::ONE][usize::from(row < self.segments.full_rows())];
            sums.add(&state.day(z, a), live, nu, k as f64);
            // The determinants of many series are so small that even a few would underflow.
            if k > 2 || row % BLOCK == 0 {
                sums.flush();
            }
            state.advance(z, b);
        }
        sums.flush();
        sums.total(self, theta)
    }
}

/// The three directions, for four days at once.
trait Recursion {
    /// Moves on past days with the standardised returns `z`.
    fn advance(&mut self, z: &[Lanes], b: f64);
    /// Turns the ends of the stretches, from zero states, into their starts.
    fn link(&mut self, carry: [f64; 3]);
    fn day(&mut self, z: &[Lanes], a: f64) -> Day;
}

/// The next day's entry of each direction, given that entry of z z′ − Q̄.
#[inline(always)]
fn advance([state, slope, bend]: [Lanes; 3], news: Lanes, b: f64) -> [Lanes; 3] {
    [
        news + b * state,
        state + b * slope,
        slope + slope + b * bend,
    ]
}

/// One entry of [`Recursion::link`]. The first stretch starts at zero.
#[inline(never)]
fn link(ends: [Lanes; 3], [keep, by_b, by_b_b]: [f64; 3]) -> [Lanes; 3] {
    let mut starts = [Lanes::ZERO; 3];
    for (last, lane) in (1..LANES).enumerate() {
        let [state, slope, bend] = starts.map(|start| start.0[last]);
        starts[0].0[lane] = ends[0].0[last] + keep * state;
        starts[1].0[lane] = ends[1].0[last] + keep * slope + by_b * state;
        starts[2].0[lane] = ends[2].0[last] + keep * bend + 2.0 * by_b * slope + by_b_b * state;
    }
    starts
}

/// A number, its changes in the three directions, and its second-order changes in the pairs of
/// the first two.
#[derive(Clone, Copy, Default)]
struct Changes {
    value: Lanes,
    first: [Lanes; 3],
    second: [Lanes; 3],
}

/// |R| with the changes of its logarithm, and m with its changes.
struct Day {
    determinant: Changes,
    /// The power of two by which the determinant's value is to be multiplied.
    exponent: Lanes,
    distance: Changes,
}

/// Sums over the days so far.
#[derive(Default)]
struct Sums {
    ln_determinant: LogSum,
    /// Positive once a day's Q has not been positive definite.
    singular: Lanes,
    /// The changes of the cost; as its value, the sum of m.
    cost: Changes,
    /// For the t law: ln(1 + m/(ν − 2)), its two derivatives in ν, and the changes of ∂ψ/∂ν.
    logs: LogSum,
    by_nu: [Lanes; 2],
    with_nu: [Lanes; 2],
}

/// A determinant whose value is below this, before its exponent, is that of a singular matrix.
const LEAST_DETERMINANT: f64 = 1e-300;

impl Sums {
    #[inline(always)]
    fn add(
        &mut self,
        Day {
            determinant,
            exponent,
            distance,
        }: &Day,
        live: Lanes,
        nu: Option<f64>,
        k: f64,
    ) {
        let counted = (-live).if_negative(determinant.value, Lanes::ONE);
        self.ln_determinant.add(counted);
        if k > 2.0 {
            self.ln_determinant.add_power_of_two(*exponent * live);
        }
        self.singular += (LEAST_DETERMINANT - counted).if_negative(Lanes::ZERO, Lanes::ONE);
        // Padding has z = 0, so m and its changes vanish by themselves.
        let (m, half) = (distance.value, 0.5 * live);
        self.cost.value += m;
        let (mut pull, mut bend) = (half, Lanes::ZERO);
        if let Some(nu) = nu {
            let inverse = 1.0 / ((nu - 2.0) + m);
            pull = 0.5 * (nu + k) * inverse;
            bend = pull * inverse;
            let share = m * inverse;
            self.logs.add(1.0 + m * (1.0 / (nu - 2.0)));
            self.by_nu[0] -= share;
            self.by_nu[1] += share * (2.0 - share);
            for d in 0..2 {
                self.with_nu[d] += (0.5 * inverse - bend) * distance.first[d];
            }
        }
        for (d, &(i, j)) in PAIRS.iter().enumerate() {
            self.cost.first[d] += half * determinant.first[d] + pull * distance.first[d];
            self.cost.second[d] += half * determinant.second[d] + pull * distance.second[d]
                - bend * distance.first[i] * distance.first[j];
        }
    }

    #[inline(always)]
    fn flush(&mut self) {
        self.ln_determinant.flush();
        self.logs.flush();
    }

    #[inline(never)]
    fn total(self, likelihood: &Likelihood, [a, _, nu]: [f64; SLOTS]) -> Quadratic<SLOTS> {
        let (days, k) = (likelihood.segments.days() as f64, likelihood.count as f64);
        let shape = if let Some(nu) = likelihood.law.degrees(nu) {
            let logs = Jet {
                value: self.logs.total(),
                first: [self.by_nu[0].sum() / (nu - 2.0), 0.0],
                second: [self.by_nu[1].sum() / (nu - 2.0).powi(2), 0.0, 0.0],
            };
            let nu = Jet::variable(0, nu);
            (nu + k) * logs * 0.5 - ln_t_constant(nu, k) * days
        } else {
            Jet::default() + 0.5 * (self.cost.value.sum() + days * k * (2.0 * PI).ln())
        };
        let (first, second) = (
            self.cost.first.map(Lanes::sum),
            self.cost.second.map(Lanes::sum),
        );
        let mut total = Quadratic::ZERO;
        total.value = 0.5 * self.ln_determinant.total() + shape.value;
        if self.singular.sum() > 0.0 {
            total.value = f64::INFINITY;
        }
        total.gradient = [first[0], a * first[1], shape.first[0]];
        for (i, j, entry) in [
            (A, A, second[0]),
            (A, B, a * second[1] + first[1]),
            (B, B, a * a * second[2] + a * first[2]),
            (A, NU, self.with_nu[0].sum()),
            (B, NU, a * self.with_nu[1].sum()),
            (NU, NU, shape.second[0]),
        ] {
            total.hessian[i][j] = entry;
            total.hessian[j][i] = entry;
        }
        total
    }
}
