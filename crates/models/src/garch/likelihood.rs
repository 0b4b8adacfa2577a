//! The negative log-likelihood of a GARCH model, its gradient and its Hessian, in one pass.

use sysrisk_numerics::optimise::Quadratic;
use sysrisk_numerics::simd::{LANES, Lanes, vectorised};

use super::process::{LARGEST_RETURN, check_returns};
use super::{ALPHA, BETA, GAMMA, Garch, MU, Mean, NU, OMEGA, SLOTS, XI};
use crate::kernel::density::{BLOCK, Days, Density, LogSum, ShapeSums};
use crate::kernel::jet::PAIRS;
use crate::kernel::segments::Segments;
use crate::law::{Family, with_family};
use crate::{Error, Law};

/// The parameters that the variance depends on: the slots before [`NU`].
const DRIVERS: usize = NU;

/// A window of returns, shifted and scaled so that its mean square is 1.
///
/// Parameters here are in that unit, which makes the mean squared residual 1 + μ².
pub(super) struct Likelihood {
    rows: Vec<Lanes>,
    segments: Segments,
    law: Law,
    mean: Mean,
    pub(super) centre: f64,
    pub(super) scale: f64,
}

impl Likelihood {
    pub(super) fn new(model: &Garch, returns: &[f64]) -> Result<Self, Error> {
        let (days, needed) = (returns.len(), model.least_days());
        if days < needed {
            return Err(Error::TooFewDays { days, needed });
        }
        let centre = match model.mean {
            Mean::Zero => 0.0,
            Mean::Constant => mean_of(returns, |r| r),
        };
        let scale = mean_of(returns, |r| (r - centre) * (r - centre)).sqrt();
        if !(0.0..=LARGEST_RETURN).contains(&(scale * (days as f64).sqrt() + centre.abs())) {
            check_returns(returns)?;
        }
        if returns.iter().all(|&r| r == returns[0]) || scale < 1.0 / LARGEST_RETURN {
            return Err(Error::Constant);
        }
        let segments = Segments::new(days);
        Ok(Self {
            rows: segments.cut(returns, centre, scale),
            segments,
            law: model.law,
            mean: model.mean,
            centre,
            scale,
        })
    }

    pub(super) fn days(&self) -> f64 {
        self.segments.days() as f64
    }

    /// The function at (μ, ω, α, γ, β, ν, ξ). Slots that the model lacks get zero derivatives.
    pub(super) fn at(&self, theta: &[f64; SLOTS]) -> Quadratic<SLOTS> {
        with_family!(self.law, |F| {
            let density = &F::density([theta[NU], theta[XI]]);
            match self.mean {
                Mean::Zero => self.pass::<_, OMEGA>(theta, density),
                Mean::Constant => self.pass::<_, MU>(theta, density),
            }
        })
    }

    /// What the variances at `theta` explain. `None` if that cannot be computed.
    pub(super) fn evidence(&self, theta: &[f64; SLOTS]) -> Option<Evidence> {
        let (ln_variances, squares, fourths) = vectorised(
            #[inline(always)]
            || {
                let theta = &{ *theta };
                let mut state = self.starting_states::<DRIVERS>(theta);
                let (mut logs, mut squares, mut fourths) =
                    (LogSum::default(), Lanes::ZERO, Lanes::ZERO);
                for block in self.rows[..self.segments.full_rows()].chunks(BLOCK) {
                    for &row in block {
                        let residual = row - theta[MU];
                        let square = residual * residual / state.variance;
                        logs.add(state.variance);
                        squares += square;
                        fourths += square * square;
                        state.advance::<DRIVERS>(theta, residual);
                    }
                    logs.flush();
                }
                totals(logs, squares, fourths)
            },
        );
        let days = (LANES * self.segments.full_rows()) as f64;
        let gain = -0.5 * (ln_variances + days * (squares / days).ln());
        let kurtosis = days * fourths / (squares * squares);
        (gain + kurtosis)
            .is_finite()
            .then_some(Evidence { gain, kurtosis })
    }

    /// `FIRST` is the first slot to differentiate in.
    fn pass<D: Density, const FIRST: usize>(
        &self,
        theta: &[f64; SLOTS],
        density: &D,
    ) -> Quadratic<SLOTS> {
        vectorised(
            #[inline(always)]
            || {
                let theta = &{ *theta };
                let mut state = self.starting_states::<FIRST>(theta);
                let mut sums = Sums::default();
                let (full, partial) = self.rows.split_at(self.segments.full_rows());
                for block in full.chunks(BLOCK) {
                    for &row in block {
                        sums.add::<D, FIRST>(density, &state, row - theta[MU], Lanes::ONE);
                        state.advance::<FIRST>(theta, row - theta[MU]);
                    }
                    sums.flush::<D>();
                }
                for &row in partial {
                    sums.add::<D, FIRST>(density, &state, row - theta[MU], Segments::PARTIAL);
                    state.advance::<FIRST>(theta, row - theta[MU]);
                }
                sums.flush::<D>();
                sums.total(density, self.days())
            },
        )
    }

    /// The state on the first day of each stretch.
    #[inline(always)]
    fn starting_states<const FIRST: usize>(&self, theta: &[f64; SLOTS]) -> State<Lanes> {
        let mut ends = State::<Lanes>::default();
        for &row in &self.rows[self.segments.first_remembered(theta[BETA])..] {
            ends.advance::<FIRST>(theta, row - theta[MU]);
        }
        link(
            &State::first_day(theta),
            &ends,
            self.segments.carry(theta[BETA]),
        )
    }
}

/// How clearly a variance path shows in the returns, leaving out up to 12 days at the joins.
#[derive(Clone, Copy)]
pub(super) struct Evidence {
    /// The Gaussian log-likelihood that it gains over a constant variance.
    pub(super) gain: f64,
    /// Of the standardised returns.
    pub(super) kurtosis: f64,
}

/// Kept apart, so that adding up the lanes does not talk the compiler out of vectorising.
#[inline(never)]
fn totals(logs: LogSum, squares: Lanes, fourths: Lanes) -> (f64, f64, f64) {
    (logs.total(), squares.sum(), fourths.sum())
}

/// The mean of `term` over `returns`.
fn mean_of(returns: &[f64], term: impl Fn(Lanes) -> Lanes) -> f64 {
    let (rows, rest) = returns.as_chunks::<LANES>();
    let body = rows
        .iter()
        .fold(Lanes::ZERO, |sum, &row| sum + term(Lanes(row)));
    let tail: f64 = rest.iter().map(|&r| term(Lanes::splat(r)).0[0]).sum();
    (body.sum() + tail) / returns.len() as f64
}

/// A day's variance with its derivatives. Second derivatives not listed here are zero.
#[derive(Clone, Copy, Default)]
struct State<T> {
    variance: T,
    first: [T; DRIVERS],
    /// In β and each driver.
    with_beta: [T; DRIVERS],
    /// In μ and each driver before β.
    with_mu: [T; BETA],
}

impl State<f64> {
    /// ω + (α + γ/2 + β)(1 + μ²).
    fn first_day(&[mu, omega, alpha, gamma, beta, ..]: &[f64; SLOTS]) -> Self {
        let (persistence, square) = (alpha + 0.5 * gamma + beta, 1.0 + mu * mu);
        Self {
            variance: omega + persistence * square,
            first: [2.0 * mu * persistence, 1.0, square, 0.5 * square, square],
            with_beta: [2.0 * mu, 0.0, 0.0, 0.0, 0.0],
            with_mu: [2.0 * persistence, 0.0, 2.0 * mu, mu],
        }
    }
}

/// Each stretch starts where the last one would have ended from a zero state (`ends`), plus what
/// is left of that one's own start.
#[inline(never)]
fn link(first: &State<f64>, ends: &State<Lanes>, [keep, slope, bend]: [f64; 3]) -> State<Lanes> {
    let mut starts = State {
        variance: Lanes::splat(first.variance),
        first: first.first.map(Lanes::splat),
        with_beta: first.with_beta.map(Lanes::splat),
        with_mu: first.with_mu.map(Lanes::splat),
    };
    for (last, lane) in (1..LANES).enumerate() {
        let variance = starts.variance.0[last];
        starts.variance.0[lane] = ends.variance.0[last] + keep * variance;
        for i in 0..DRIVERS {
            let first = starts.first[i].0[last];
            starts.first[i].0[lane] = ends.first[i].0[last] + keep * first;
            starts.with_beta[i].0[lane] =
                ends.with_beta[i].0[last] + keep * starts.with_beta[i].0[last] + slope * first;
        }
        starts.first[BETA].0[lane] += slope * variance;
        starts.with_beta[BETA].0[lane] += slope * starts.first[BETA].0[last] + bend * variance;
        for (start, end) in starts.with_mu.iter_mut().zip(&ends.with_mu) {
            start.0[lane] = end.0[last] + keep * start.0[last];
        }
    }
    starts
}

impl State<Lanes> {
    #[inline(always)]
    fn advance<const FIRST: usize>(&mut self, theta: &[f64; SLOTS], residual: Lanes) {
        let &[_, omega, alpha, gamma, beta, ..] = theta;
        let fall = residual.if_negative(residual, Lanes::ZERO);
        let (square, fall_square) = (residual * residual, fall * fall);
        let from_mu = -2.0 * (alpha * residual + gamma * fall);
        let inputs = [from_mu, Lanes::ONE, square, fall_square, self.variance];
        #[expect(clippy::needless_range_loop, reason = "one index serves three arrays")]
        for i in FIRST..DRIVERS {
            let first = self.first[i];
            let twice_for_beta = if i == BETA { first + first } else { first };
            self.with_beta[i] = twice_for_beta + beta * self.with_beta[i];
            self.first[i] = inputs[i] + beta * first;
        }
        if FIRST == MU {
            let weight = residual.if_negative(Lanes::splat(alpha + gamma), Lanes::splat(alpha));
            self.with_mu[MU] = 2.0 * weight + beta * self.with_mu[MU];
            self.with_mu[ALPHA] = beta * self.with_mu[ALPHA] - 2.0 * residual;
            self.with_mu[GAMMA] = beta * self.with_mu[GAMMA] - 2.0 * fall;
        }
        self.variance = (omega + alpha * square + gamma * fall_square) + beta * self.variance;
    }
}

/// Sums over the days so far. Of the Hessian only the lower triangle is kept.
#[derive(Default)]
struct Sums {
    ln_variance: LogSum,
    shape: ShapeSums,
    gradient: [Lanes; DRIVERS],
    hessian: [[Lanes; DRIVERS]; SLOTS],
}

impl Sums {
    #[inline(always)]
    fn add<D: Density, const FIRST: usize>(
        &mut self,
        density: &D,
        state: &State<Lanes>,
        residual: Lanes,
        live: Lanes,
    ) {
        let (residual, variance) = (residual * live, state.variance);
        let precision = live / variance;
        self.ln_variance
            .add((-live).if_negative(variance, Lanes::ONE));
        let f = density.add(
            Days {
                residual,
                variance,
                precision,
                live,
            },
            &mut self.shape,
        );

        // The day's cost as a function of the variance h and the residual e.
        let (pull, bend) = (residual * f.first, residual * residual * f.second);
        let half_precision = 0.5 * precision;
        let by_h = half_precision * (1.0 - pull);
        let by_h_h = half_precision * half_precision * (3.0 * pull + bend - 2.0);

        for i in FIRST..DRIVERS {
            self.gradient[i] += by_h * state.first[i];
            let weighted = by_h_h * state.first[i];
            for j in i..DRIVERS {
                let outer = weighted * state.first[j];
                self.hessian[j][i] += if j == BETA {
                    outer + by_h * state.with_beta[i]
                } else if i == MU {
                    outer + by_h * state.with_mu[j]
                } else {
                    outer
                };
            }
        }
        for shape in 0..D::SHAPES {
            let by_h_shape = half_precision * residual * f.with_shape[shape];
            for i in FIRST..DRIVERS {
                self.hessian[NU + shape][i] -= by_h_shape * state.first[i];
            }
            if FIRST == MU {
                self.hessian[NU + shape][MU] -= f.with_shape[shape];
            }
        }
        if FIRST == MU {
            // μ also moves the residual, one for one downwards.
            let by_h_mu = half_precision * (f.first + residual * f.second);
            self.gradient[MU] -= f.first;
            self.hessian[MU][MU] += f.second + by_h_mu * state.first[MU];
            for i in MU..DRIVERS {
                self.hessian[i][MU] += by_h_mu * state.first[i];
            }
        }
    }

    #[inline(always)]
    fn flush<D: Density>(&mut self) {
        self.ln_variance.flush();
        if D::SHAPES > 0 {
            self.shape.logs.flush();
        }
    }

    #[inline(never)]
    fn total(self, density: &impl Density, days: f64) -> Quadratic<SLOTS> {
        let shape = density.total(&self.shape, days);
        let mut total = Quadratic::ZERO;
        total.value = 0.5 * self.ln_variance.total() + shape.value;
        total.gradient[NU..].copy_from_slice(&shape.first);
        let mut set = |i: usize, j: usize, entry: f64| {
            total.hessian[i][j] = entry;
            total.hessian[j][i] = entry;
        };
        for (&(i, j), &entry) in PAIRS.iter().zip(&shape.second) {
            set(NU + i, NU + j, entry);
        }
        for i in 0..DRIVERS {
            total.gradient[i] = self.gradient[i].sum();
            (i..SLOTS).for_each(|j| set(j, i, self.hessian[j][i].sum()));
        }
        total
    }
}
