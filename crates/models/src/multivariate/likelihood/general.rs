//! A day's algebra for any number of series.
//!
//! With P = Q⁻¹, yᵢ = zᵢ√Qᵢᵢ, v = Py and rᵢ = Xᵢᵢ/Qᵢᵢ, a move of Q in the direction X changes
//!
//! - ln|R| by tr(PX) − Σrᵢ, and m by Σvᵢyᵢrᵢ − v′Xv;
//! - to second order, with a second direction X*, ln|R| by Σrᵢr*ᵢ − tr(PXPX*), and m by
//!   2u′Pu* − ½Σvᵢyᵢrᵢr*ᵢ, where u = ½ y∘r − Xv.

// The index loops mirror the formulas above, and unroll when the number of series is known.
#![allow(clippy::needless_range_loop)]

use sysrisk_numerics::matrix::in_place::{Product, dot_lanes, invert_lanes_scaled};
use sysrisk_numerics::simd::Lanes;

use super::{Changes, Day, Recursion, advance, link};
use crate::kernel::jet::PAIRS;

/// With more series than this, tr(PXPX*) is found only on every [`STRIDE`]th row and held between.
/// It would be most of the work, it changes slowly, and it enters only the Hessian, which sets the
/// pace of the search and not its end.
const MANY: usize = 12;
const STRIDE: usize = 16;

/// The state of the recursion, and room for one day's algebra. Matrices are k × k, row by row.
pub(super) struct Workspace<'a> {
    k: usize,
    target: &'a [f64],
    /// The lower triangles of S and of its two derivatives in b.
    directions: [&'a mut [Lanes]; 3],
    inverse: &'a mut [Lanes],
    /// PX for the first two directions.
    products: [&'a mut [Lanes]; 2],
    /// tr(PXPX*) for each of their [`PAIRS`].
    traces: [Lanes; 3],
    row: usize,
    y: &'a mut [Lanes],
    v: &'a mut [Lanes],
    /// 1/Qᵢᵢ and vᵢyᵢ.
    reciprocal: &'a mut [Lanes],
    share: &'a mut [Lanes],
    /// r and u for the first two directions.
    r: [&'a mut [Lanes]; 2],
    u: [&'a mut [Lanes]; 2],
}

impl<'a> Workspace<'a> {
    /// How many [`Lanes`] it takes for `k` series.
    pub(super) const fn size(k: usize) -> usize {
        6 * k * k + 8 * k
    }

    #[inline(always)]
    pub(super) fn new(k: usize, mut memory: &'a mut [Lanes], target: &'a [f64]) -> Self {
        macro_rules! take {
            ($length:expr) => {{
                let (head, rest) = std::mem::take(&mut memory).split_at_mut($length);
                memory = rest;
                head
            }};
        }
        Self {
            k,
            target,
            directions: [take!(k * k), take!(k * k), take!(k * k)],
            inverse: take!(k * k),
            products: [take!(k * k), take!(k * k)],
            traces: [Lanes::ZERO; 3],
            row: 0,
            y: take!(k),
            v: take!(k),
            reciprocal: take!(k),
            r: [take!(k), take!(k)],
            u: [take!(k), take!(k)],
            share: &mut memory[..k],
        }
    }

    /// Fills in r and u for direction `d`.
    #[inline(always)]
    fn prepare(&mut self, d: usize) {
        let (k, direction) = (self.k, &mut *self.directions[d]);
        for i in 0..k {
            for j in 0..i {
                direction[j * k + i] = direction[i * k + j];
            }
        }
        for i in 0..k {
            let row = &direction[i * k..][..k];
            self.r[d][i] = row[i] * self.reciprocal[i];
            self.u[d][i] = 0.5 * self.y[i] * self.r[d][i] - dot(row, self.v);
        }
    }

    #[inline(always)]
    fn find_traces(&mut self) {
        let k = self.k;
        for d in 0..2 {
            for i in 0..k {
                let row = &self.inverse[i * k..][..k];
                for j in 0..k {
                    self.products[d][i * k + j] = dot(row, &self.directions[d][j * k..][..k]);
                }
            }
        }
        for (trace, &(d, e)) in self.traces.iter_mut().zip(&PAIRS) {
            *trace = Lanes::ZERO;
            for i in 0..k {
                for j in 0..k {
                    *trace += self.products[d][i * k + j] * self.products[e][j * k + i];
                }
            }
        }
    }

    /// The second-order changes of ln|R| and of m.
    #[inline(always)]
    fn second_order(&self) -> [[Lanes; 3]; 2] {
        let k = self.k;
        let mut determinant = [-self.traces[0], -self.traces[1], -self.traces[2]];
        let mut distance = [Lanes::ZERO; 3];
        for i in 0..k {
            let row = &self.inverse[i * k..][..k];
            let moved = [dot(row, self.u[0]), dot(row, self.u[1])];
            for (pair, &(d, e)) in PAIRS.iter().enumerate() {
                let ratios = self.r[d][i] * self.r[e][i];
                determinant[pair] += ratios;
                distance[pair] += 2.0 * self.u[d][i] * moved[e] - 0.5 * self.share[i] * ratios;
            }
        }
        [determinant, distance]
    }
}

impl Recursion for Workspace<'_> {
    #[inline(always)]
    fn advance(&mut self, z: &[Lanes], b: f64) {
        let [state, slope, bend] = &mut self.directions;
        for i in 0..self.k {
            for j in 0..i + 1 {
                let at = i * self.k + j;
                let news = z[i] * z[j] - self.target[at];
                [state[at], slope[at], bend[at]] =
                    advance([state[at], slope[at], bend[at]], news, b);
            }
        }
    }

    #[inline(always)]
    fn link(&mut self, carry: [f64; 3]) {
        let [state, slope, bend] = &mut self.directions;
        for at in 0..self.k * self.k {
            [state[at], slope[at], bend[at]] = link([state[at], slope[at], bend[at]], carry);
        }
    }

    #[inline(always)]
    fn day(&mut self, z: &[Lanes], a: f64) -> Day {
        let k = self.k;
        let (mut determinant, mut distance) = (Changes::default(), Changes::default());
        let mut scaling = Product::ONE;
        for i in 0..k {
            for j in 0..i + 1 {
                self.inverse[i * k + j] =
                    self.target[i * k + j] + a * self.directions[0][i * k + j];
            }
            self.reciprocal[i] = 1.0 / self.inverse[i * k + i];
            self.y[i] = z[i] * self.inverse[i * k + i].sqrt();
            scaling.multiply(self.reciprocal[i]);
        }
        let pivots = invert_lanes_scaled(self.inverse, k);
        determinant.value = pivots.value * scaling.value;
        for i in 0..k {
            self.v[i] = dot(&self.inverse[i * k..][..k], self.y);
            self.share[i] = self.v[i] * self.y[i];
            distance.value += self.share[i];
        }

        for i in 0..k {
            for j in 0..i + 1 {
                let (mut by_determinant, mut by_distance) =
                    (self.inverse[i * k + j], -(self.v[i] * self.v[j]));
                if i == j {
                    by_determinant -= self.reciprocal[i];
                    by_distance += self.share[i] * self.reciprocal[i];
                } else {
                    by_determinant += by_determinant;
                    by_distance += by_distance;
                }
                for d in 0..3 {
                    determinant.first[d] += by_determinant * self.directions[d][i * k + j];
                    distance.first[d] += by_distance * self.directions[d][i * k + j];
                }
            }
        }
        self.prepare(0);
        self.prepare(1);

        if k <= MANY || self.row.is_multiple_of(STRIDE) {
            self.find_traces();
        }
        self.row += 1;
        [determinant.second, distance.second] = self.second_order();
        Day {
            determinant,
            exponent: pivots.exponent + scaling.exponent,
            distance,
        }
    }
}

#[inline(always)]
fn dot(left: &[Lanes], right: &[Lanes]) -> Lanes {
    let right = &right[..left.len()];
    if left.len() > 6 {
        return dot_lanes(left, right);
    }
    let mut sum = left[0] * right[0];
    for i in 1..left.len() {
        sum += left[i] * right[i];
    }
    sum
}
