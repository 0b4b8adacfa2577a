//! The lesser maxima of a likelihood, carried from one window to the next.
//!
//! When a window moves on by a day, so do its maxima. A refit therefore follows the known ones, and
//! looks for new ones only once enough has entered or left the window: after some weeks, or at once
//! after a large return. `cargo xtask fits` checks the rule.

use sysrisk_numerics::optimise::{Minima, Minimum, Quadratic};

use crate::{GarchFit, GarchProcess};

/// A rival that lacks more log-likelihood than this is not followed until the next fresh search,
/// and one that lacks twice as much is forgotten.
const DISTANT: f64 = 30.0;
/// The returns that may enter or leave between two fresh searches, as a share of the window's days
/// beyond [`SHORT`]. A shorter window is searched afresh each time.
const TURNOVER: f64 = 0.045;
const SHORT: f64 = 400.0;
/// A return of z standard deviations counts 1 + z⁴ / `LARGE` times.
const LARGE: f64 = 10.0;
/// See [`opens_wildly`]: standard deviations, and days.
const HUGE: f64 = 10.0;
const OPENING: usize = 100;

/// A fit's rivals, in the coordinates of its search.
#[derive(Debug, Clone)]
pub(crate) struct Rivals<const N: usize> {
    /// Each with the log-likelihood that it lacks.
    points: Vec<([f64; N], f64)>,
    /// The [`novelty`] since they were last looked for.
    age: f64,
}

impl<const N: usize> Rivals<N> {
    /// Those of a fit that has no past.
    pub(crate) const UNKNOWN: Self = Self {
        points: Vec::new(),
        age: f64::INFINITY,
    };

    pub(crate) fn aged(&self, novelty: f64) -> Self {
        Self {
            points: self.points.clone(),
            age: self.age + novelty,
        }
    }

    /// The best of `minima` and of these rivals, with the next fit's rivals. `afresh` looks for new
    /// ones, if that is due.
    pub(crate) fn contest(
        self,
        mut minima: Minima<N>,
        cost: impl Fn(&[f64; N]) -> Quadratic<N>,
        afresh: impl FnOnce(&mut Minima<N>),
    ) -> (Minimum<N>, Self) {
        let is_due = self.age >= 1.0 || !minima.best().converged;
        let (mut points, mut near) = (self.points, Vec::new());
        near.extend(points.extract_if(.., |(_, gap)| is_due || *gap < DISTANT));
        for (point, gap) in near {
            minima.follow(point, (0.1 * gap).max(1e-4), &cost);
        }
        if is_due {
            afresh(&mut minima);
        }
        let best = *minima.best();
        let others = minima.others().iter();
        points.extend(others.map(|other| (other.point, other.at.value - best.at.value)));
        points.retain(|&(_, gap)| gap < 2.0 * DISTANT);
        let age = if is_due { 0.0 } else { self.age };
        (best, Self { points, age })
    }
}

/// Walks both ways from the best of `minima`, through those of the rising `decays` in `slot` whose
/// memory differs from its own by half or more.
pub(crate) fn walk<const N: usize>(
    minima: &mut Minima<N>,
    slot: usize,
    decays: &[f64],
    moved: impl Fn(&[f64; N], f64) -> [f64; N],
    cost: impl Fn(&[f64; N]) -> Quadratic<N>,
) {
    let gap = 1.0 - minima.best().point[slot];
    let decays = decays.iter().copied();
    minima.walk(
        slot,
        decays.clone().rev().filter(|decay| 1.0 - decay > 1.5 * gap),
        &moved,
        &cost,
    );
    minima.walk(
        slot,
        decays.filter(|decay| 1.5 * (1.0 - decay) < gap),
        &moved,
        &cost,
    );
}

/// Whether a huge return is so near the window's start that the start-up variance can absorb it.
/// The maxima then change places from day to day, and a lesser one can look strong.
pub(crate) fn opens_wildly(returns: &[f64], mean_square: f64) -> bool {
    let is_huge = |r: &f64| r * r > HUGE * HUGE * mean_square;
    returns.iter().take(OPENING).any(is_huge)
}

/// How much `returns` differ from the window of the `earlier` fit, where 1 calls for a fresh search.
///
/// Each return that enters or leaves counts once, and a large one many times.
pub(crate) fn novelty(earlier: &GarchFit, returns: &[f64]) -> f64 {
    if opens_wildly(returns, earlier.mean_square()) {
        return f64::INFINITY;
    }
    let (old, allowance) = (
        earlier.returns(),
        TURNOVER * (returns.len() as f64 - SHORT).max(1.0),
    );
    let mut shifts = 0..old.len().min(allowance as usize + 1);
    let Some(shift) = shifts
        .find(|&shift| returns.first() == old.get(shift) && returns.starts_with(&old[shift..]))
    else {
        return f64::INFINITY;
    };
    let weigh = |mut process: GarchProcess, days: &[f64]| -> f64 {
        let weight = |&r: &f64| {
            let square = process
                .standardise(r)
                .powi(2)
                .max(r * r / earlier.mean_square());
            1.0 + square * square / LARGE
        };
        days.iter().map(weight).sum()
    };
    let leaving = weigh(earlier.process_at_start(), &old[..shift]);
    (leaving + weigh(earlier.process(), &returns[old.len() - shift..])) / allowance
}
