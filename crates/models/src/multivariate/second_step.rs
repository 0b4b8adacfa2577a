//! Day-by-day derivatives of the second step's log-likelihood.

use ndarray::Array2;
use sysrisk_numerics::matrix::in_place::invert_lanes;
use sysrisk_numerics::simd::{LANES, Lanes};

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
        let days = residuals.len() / k;
        let mut derivatives = Self {
            scores: Array2::zeros((days, SLOTS)),
            by_residual: Array2::zeros((days, k)),
            by_target: vec![0.0; k * k],
        };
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
            for (i, j) in entries(k) {
                let at = i * k + j;
                by_a += by_state[at] * news[at];
                by_b += by_state[at] * slope[at];
                slope[at] = news[at] + b * slope[at];
                news[at] = z[i] * z[j] - target[at] + b * news[at];
            }
            derivatives.scores[[day, A]] = by_a;
            derivatives.scores[[day, B]] = a * by_b;
        }
        // Backwards: a day's z z′ − Q̄ reaches every later Q.
        let mut later = vec![0.0; k * k];
        for (day, (z, by_state)) in both().rev() {
            for (i, j) in entries(k) {
                let at = i * k + j;
                derivatives.by_residual[[day, i]] += 2.0 * a * later[at] * z[j];
                derivatives.by_target[at] += by_state[at] - a * later[at];
                later[at] = by_state[at] + b * later[at];
            }
        }
        derivatives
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
            invert_lanes(&mut inverse, k);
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
        for (i, j) in entries(k) {
            state[i * k + j] = params.next(target[i * k + j], z[i] * z[j], state[i * k + j]);
        }
    }
    states
}
