//! Day-by-day derivatives of the second step's log-likelihood.

use ndarray::{Array2, s};
use sysrisk_numerics::matrix::in_place::invert_lanes;
use sysrisk_numerics::simd::{LANES, Lanes, vectorised};

use super::{A, B, NU, SLOTS};
use crate::DccParams;
use crate::kernel::jet::Jet;
use crate::law::Elliptical;
use crate::law::student::ln_t_constant;

/// The derivatives of the log-likelihood of some days of standardised returns.
pub(super) struct Derivatives {
    /// Each day's in (a, b, ν).
    pub(super) scores: Array2<f64>,
    /// The total's in each standardised return: days × series.
    pub(super) by_residual: Array2<f64>,
    /// The total's in each entry of the target, row by row.
    pub(super) by_target: Vec<f64>,
}

impl Derivatives {
    /// `residuals` is days × series.
    pub(super) fn new(
        residuals: &[f64],
        target: &[f64],
        law: Elliptical,
        [a, b, nu]: [f64; SLOTS],
    ) -> Self {
        let k = target.len().isqrt();
        let mut derivatives = Self::zero(residuals.len() / k, k);
        let params = DccParams { a, b };
        let mut by_state = states(residuals, target, params);
        derivatives.differentiate_days(residuals, &mut by_state, law.degrees(nu));

        // Forwards: Q moves with a by S, and with b by a times the derivative of S.
        let (mut news, mut slope) = (vec![0.0; k * k], vec![0.0; k * k]);
        let both = || {
            residuals
                .chunks_exact(k)
                .zip(by_state.chunks_exact(k * k))
                .enumerate()
        };
        for (day, (z, by_state)) in both() {
            let (mut by_a, mut by_b) = (0.0, 0.0);
            for i in 0..k {
                for (j, at) in (i * k..(i + 1) * k).enumerate() {
                    by_a += by_state[at] * news[at];
                    by_b += by_state[at] * slope[at];
                    slope[at] = news[at] + b * slope[at];
                    news[at] = z[i] * z[j] - target[at] + b * news[at];
                }
            }
            derivatives.scores[[day, A]] = by_a;
            derivatives.scores[[day, B]] = a * by_b;
        }
        // Backwards: a day's z z′ − Q̄ reaches every later Q.
        let mut later = vec![0.0; k * k];
        for (day, (z, by_state)) in both().rev() {
            for i in 0..k {
                let mut pull = 0.0;
                for (j, at) in (i * k..(i + 1) * k).enumerate() {
                    pull += later[at] * z[j];
                    derivatives.by_target[at] += by_state[at] - a * later[at];
                    later[at] = by_state[at] + b * later[at];
                }
                derivatives.by_residual[[day, i]] += 2.0 * a * pull;
            }
        }
        derivatives
    }

    /// The same for the composite likelihood, which sums that of each series with the next.
    pub(super) fn of_neighbours(
        residuals: &[f64],
        target: &[f64],
        law: Elliptical,
        theta: [f64; SLOTS],
    ) -> Self {
        let k = target.len().isqrt();
        let mut sum = Self::zero(residuals.len() / k, k);
        for i in 0..k - 1 {
            let two = residuals.chunks_exact(k).flat_map(|z| [z[i], z[i + 1]]);
            let (above, below) = (i * k + i + 1, (i + 1) * k + i);
            let pair = Self::new(
                &two.collect::<Vec<_>>(),
                &[1.0, target[above], target[below], 1.0],
                law,
                theta,
            );
            sum.scores += &pair.scores;
            sum.by_residual
                .slice_mut(s![.., i..i + 2])
                .scaled_add(1.0, &pair.by_residual);
            [sum.by_target[above], sum.by_target[below]] = [pair.by_target[1], pair.by_target[2]];
        }
        sum
    }

    fn zero(days: usize, k: usize) -> Self {
        Self {
            scores: Array2::zeros((days, SLOTS)),
            by_residual: Array2::zeros((days, k)),
            by_target: vec![0.0; k * k],
        }
    }

    /// Replaces each day's Q by the derivative of that day's log-likelihood in it, and fills in
    /// the derivatives in the day's own returns and in ν.
    fn differentiate_days(&mut self, residuals: &[f64], states: &mut [f64], nu: Option<f64>) {
        let (days, k) = self.by_residual.dim();
        let constant = nu.map(|nu| ln_t_constant(Jet::variable(0, nu), k as f64).first[0]);
        let mut inverse = vec![Lanes::ZERO; k * k];
        let [mut root, mut y, mut v] = [(); 3].map(|()| vec![Lanes::ZERO; k]);
        for first in (0..days).step_by(LANES) {
            // Lanes past the last day repeat it.
            let day = |lane: usize| (first + lane).min(days - 1);
            for (at, entry) in inverse.iter_mut().enumerate() {
                *entry = Lanes::from_fn(|lane| states[day(lane) * k * k + at]);
            }
            for i in 0..k {
                root[i] = inverse[i * k + i].sqrt();
                y[i] = root[i] * Lanes::from_fn(|lane| residuals[day(lane) * k + i]);
            }
            vectorised(
                #[inline(always)]
                || invert_lanes(&mut inverse, k),
            );
            let mut distance = Lanes::ZERO;
            for i in 0..k {
                v[i] = (0..k).fold(Lanes::ZERO, |sum, j| sum + inverse[i * k + j] * y[j]);
                distance += v[i] * y[i];
            }
            let weight = nu.map_or(Lanes::ONE, |nu| (nu + k as f64) / (nu - 2.0 + distance));
            for (i, j) in entries(k) {
                let mut slope = weight * v[i] * v[j] - inverse[i * k + j];
                if i == j {
                    slope += (1.0 - weight * v[i] * y[i]) / (root[i] * root[i]);
                    let by_residual = -weight * v[i] * root[i];
                    (0..LANES).for_each(|l| self.by_residual[[day(l), i]] = by_residual.0[l]);
                }
                (0..LANES).for_each(|l| states[(day(l) * k + i) * k + j] = 0.5 * slope.0[l]);
            }
            if let (Some(nu), Some(constant)) = (nu, constant) {
                let ratio = distance / (nu - 2.0);
                let score = constant + 0.5 * (weight * ratio - (1.0 + ratio).ln());
                (0..LANES).for_each(|l| self.scores[[day(l), NU]] = score.0[l]);
            }
        }
    }
}

/// The positions of a k × k matrix, row by row.
#[inline]
fn entries(k: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..k).flat_map(move |i| (0..k).map(move |j| (i, j)))
}

/// Each day's Q, one after the other.
fn states(residuals: &[f64], target: &[f64], params: DccParams) -> Vec<f64> {
    let k = target.len().isqrt();
    let mut states = Vec::with_capacity(residuals.len() * k);
    let mut state = target.to_vec();
    for z in residuals.chunks_exact(k) {
        states.extend_from_slice(&state);
        for ((row, target), x) in state.chunks_exact_mut(k).zip(target.chunks_exact(k)).zip(z) {
            for ((entry, &target), y) in row.iter_mut().zip(target).zip(z) {
                *entry = params.next(target, x * y, *entry);
            }
        }
    }
    states
}
