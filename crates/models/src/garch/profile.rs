//! The profile likelihood in β: the best fit at each of many values of β.
//!
//! At a fixed β the variance is linear in ω, α and γ, so the likelihood of a slice is close to
//! quadratic even where β itself is barely identified.

use std::array::from_fn;

use sysrisk_numerics::optimise::{Minimum, Quadratic};

use super::likelihood::Likelihood;
use super::search::{Search, moved};
use super::sensitivity::day_slopes;
use super::{BETA, GarchFit, GarchProcess, Mean, NU, SLOTS, Volatility, XI};
use crate::law::{Family, with_family};

/// The coarse slices are at β = 1 − e⁻ᵘ for u = 0, `STEP`, 2 `STEP` and so on, up to β = 0.9988.
const STEP: f64 = 0.25;
const COARSE: usize = 28;
/// The number of further slices, where the likelihood is high.
const FINE: usize = 20;
/// The log-likelihood that a first look at a slice may leave ungained.
const ROUGH: f64 = 1.0;
/// A slice whose rough likelihood ratio is this far beyond the limit gets no second look.
const HOPELESS: f64 = 20.0;
/// The same for a slice that counts. One more step is then taken on trust.
const CLOSE: f64 = 0.03;

/// The best fit at one value of β. See [`GarchFit::profile`].
#[derive(Debug, Clone, Copy)]
pub struct GarchSlice {
    start: GarchProcess,
    mean_square: f64,
    ratio: f64,
}

impl GarchSlice {
    /// The slice's parameters and law, before the window's first day.
    pub fn process_at_start(&self) -> GarchProcess {
        self.start
    }

    /// Twice the log-likelihood that it lacks against the best slice.
    pub fn likelihood_ratio(&self) -> f64 {
        self.ratio
    }

    /// The variance of each day of `returns` and of the day after, with its derivatives in ω, α
    /// and γ. The returns must start with the window.
    pub fn variances(&self, returns: &[f64]) -> Vec<(f64, [f64; 3])> {
        let (mut process, beta) = (self.start, self.start.params.beta);
        let mut slopes = [1.0, self.mean_square, 0.5 * self.mean_square];
        let mut days = Vec::with_capacity(returns.len() + 1);
        days.push((process.variance, slopes));
        days.extend(returns.iter().map(|&observed| {
            let inputs = [1.0, observed.powi(2), observed.min(0.0).powi(2)];
            slopes = from_fn(|i| inputs[i] + beta * slopes[i]);
            process.advance(observed);
            (process.variance, slopes)
        }));
        days
    }
}

impl GarchFit {
    /// This fit, and then the best fits at other values of β whose likelihood ratio is at most
    /// `limit`.
    ///
    /// It tries β = 1 − e⁻ᵘ for u = 0, 0.25, …, 6.75, and 20 more values spread evenly in u from
    /// a step below the first within the limit to a step above the last.
    ///
    /// `None` unless the model is GARCH or GJR with a zero mean and no variance targeting.
    pub fn profile(&self, limit: f64) -> Option<Vec<GarchSlice>> {
        let model = &self.model;
        let dynamic = matches!(model.volatility, Volatility::Garch | Volatility::Gjr);
        if !dynamic || model.mean != Mean::Zero || model.variance_targeting {
            return None;
        }
        let likelihood = Likelihood::new(model, &self.returns).ok()?;
        let search = Search::new(model, &likelihood);
        let point = search.to_point(&self.theta_in(&likelihood));
        let peak = Peak {
            point,
            cost: search.at(&point).value,
        };
        let climb = |start: Point| {
            let search = Search::at_beta(model, &likelihood, start[BETA]);
            Peak::climb(&search, start, peak.cost + 0.5 * (limit + HOPELESS))
        };
        let others = slices(peak, limit, climb);

        let least = others.iter().fold(peak.cost, |least, o| o.cost.min(least));
        let slice = |start, cost: f64| GarchSlice {
            start,
            mean_square: self.mean_square,
            ratio: 2.0 * (cost - least),
        };
        let mut slices = vec![slice(self.start, peak.cost)];
        for other in others.iter().filter(|o| 2.0 * (o.cost - least) <= limit) {
            let (params, innovation) = search.estimate(&other.point).ok()?;
            let start = GarchProcess {
                params,
                innovation,
                variance: params.omega + params.persistence() * self.mean_square,
            };
            slices.push(slice(start, other.cost));
        }
        Some(slices)
    }

    /// The mean outer product of the window's daily scores in ln h, where h is the day's variance,
    /// and in the law's [`parameters`](crate::Innovation::parameters). Places left over are zero.
    pub fn score_products(&self) -> [[f64; 3]; 3] {
        let theta = self.theta();
        let mut sums = [[0.0; 3]; 3];
        with_family!(self.model.law, |F| {
            let density = &F::density([theta[NU], theta[XI]]);
            for z in self.residuals() {
                let (by_z, [by_nu, by_xi]) = day_slopes(density, z, 1.0);
                let score = [0.5 * (z * by_z - 1.0), -by_nu, -by_xi];
                sums = from_fn(|i| from_fn(|j| sums[i][j] + score[i] * score[j]));
            }
        });
        sums.map(|row| row.map(|sum| sum / self.days() as f64))
    }
}

/// A point in the coordinates of the [`Search`].
type Point = [f64; SLOTS];

/// The top of a slice, with minus its log-likelihood.
#[derive(Clone, Copy)]
struct Peak {
    point: Point,
    cost: f64,
}

impl Peak {
    /// The top near `start`: only roughly, if its cost is above `hopeless`.
    fn climb(search: &Search<'_>, start: Point, hopeless: f64) -> Self {
        let newton = search.newton();
        let mut found = newton.tolerance(ROUGH).minimise(start, |p| search.at(p));
        if found.at.value <= hopeless {
            let known = found;
            found = newton.tolerance(CLOSE).minimise(known.point, |point| {
                match *point == known.point {
                    true => known.at,
                    false => search.at(point),
                }
            });
        }
        if found.converged {
            // So near the top the likelihood is its quadratic model, which costs no pass.
            let Minimum { point, at, .. } = found;
            found = (newton.max_evaluations(2)).minimise(point, |to| extrapolate(&at, &point, to));
        }
        Self {
            point: found.point,
            cost: found.at.value,
        }
    }

    /// A start for the slice at `u`.
    fn moved_to(&self, u: f64) -> Point {
        moved(&self.point, 1.0 - (-u).exp())
    }
}

/// The quadratic that is `at` at the point `from`, evaluated at the point `to`.
fn extrapolate(at: &Quadratic<SLOTS>, from: &Point, to: &Point) -> Quadratic<SLOTS> {
    let along = |row: &Point| (0..SLOTS).map(|i| row[i] * (to[i] - from[i])).sum::<f64>();
    let gradient = from_fn(|i| at.gradient[i] + along(&at.hessian[i]));
    Quadratic {
        value: at.value + 0.5 * (along(&at.gradient) + along(&gradient)),
        gradient,
        hessian: at.hessian,
    }
}

/// The coarse slices and the fine ones. `climb` finds the top near a start.
fn slices(peak: Peak, limit: f64, climb: impl Fn(Point) -> Peak) -> Vec<Peak> {
    let last = COARSE - 1;
    let place = (-(1.0 - peak.point[BETA]).max(1e-6).ln() / STEP).min(last as f64);
    let (below, above) = (place.floor() as usize, place.ceil() as usize);

    // Outwards from the maximum, each slice from its neighbour.
    let mut coarse = [peak; COARSE];
    let outwards: [Vec<usize>; 2] = [(0..=below).rev().collect(), (below + 1..COARSE).collect()];
    for side in outwards {
        let mut neighbour = peak;
        for index in side {
            neighbour = climb(neighbour.moved_to(STEP * index as f64));
            coarse[index] = neighbour;
        }
    }

    let least = coarse.iter().fold(peak.cost, |least, o| o.cost.min(least));
    let within = (0..COARSE).filter(|&index| 2.0 * (coarse[index].cost - least) <= limit);
    let (first, end) = within.fold((below, above), |(first, end), index| {
        (first.min(index.saturating_sub(1)), end.max(index + 1))
    });
    let span = (end.min(last) - first) as f64;
    let fine = (0..FINE).map(|part| {
        let place = first as f64 + span * (part as f64 + 0.5) / FINE as f64;
        let left = (place as usize).min(last - 1);
        let [from, to] = [left, left + 1].map(|index| coarse[index].moved_to(STEP * place));
        let share = place - left as f64;
        climb(from_fn(|i| from[i] + share * (to[i] - from[i])))
    });
    coarse.into_iter().chain(fine).collect()
}
