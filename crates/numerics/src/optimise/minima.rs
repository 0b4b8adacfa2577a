//! A search from several starts that keeps every minimum that it finds.

use std::array::from_fn;

use super::{Minimum, Newton, Quadratic, dot, step};

/// How far above its lowest value the search of a slice may stop.
const ROUGH: f64 = 0.5;

/// The distinct minima of one function that are known so far.
///
/// ```
/// use sysrisk_numerics::optimise::{Minima, Newton, Quadratic, Region};
///
/// // Two wells, near −1 and 1, of which the first is the deeper.
/// let wells = |&[x]: &[f64; 1]| Quadratic {
///     value: (x * x - 1.0).powi(2) + 0.1 * x,
///     gradient: [4.0 * x * (x * x - 1.0) + 0.1],
///     hessian: [[12.0 * x * x - 4.0]],
/// };
/// let newton = Newton::new(Region::new([-2.0], [2.0]));
/// let mut minima = Minima::new(newton, newton.minimise([1.5], wells));
/// [[0.9], [-1.5], [-0.8]].into_iter().for_each(|start| minima.search(start, wells));
/// assert!(minima.best().point[0] < 0.0 && minima.others().len() == 1);
/// ```
#[derive(Debug, Clone)]
pub struct Minima<const N: usize> {
    newton: Newton<N>,
    /// The best comes first.
    found: Vec<Minimum<N>>,
}

impl<const N: usize> Minima<N> {
    /// Begins with the `first` that `newton` has found.
    pub fn new(newton: Newton<N>, first: Minimum<N>) -> Self {
        Self {
            newton,
            found: vec![first],
        }
    }

    /// The lowest.
    pub fn best(&self) -> &Minimum<N> {
        &self.found[0]
    }

    /// The rest, in no order.
    pub fn others(&self) -> &[Minimum<N>] {
        &self.found[1..]
    }

    /// Descends from `start`, until it finds a minimum or heads for one that is known.
    pub fn search(&mut self, start: [f64; N], mut function: impl FnMut(&[f64; N]) -> Quadratic<N>) {
        let found = self.newton.descend(start, &mut function, &self.found);
        self.add(found);
    }

    /// The same from a `start` that was a minimum of a similar function. Unless it may be the
    /// lowest, it is found only to within `slack`, which mostly takes one evaluation.
    pub fn follow(
        &mut self,
        start: [f64; N],
        slack: f64,
        mut function: impl FnMut(&[f64; N]) -> Quadratic<N>,
    ) {
        let rough = self
            .newton
            .tolerance(slack)
            .descend(start, &mut function, &self.found);
        match rough.at.value - self.best().at.value < 4.0 * slack {
            true => self.search(rough.point, function),
            false => self.add(rough),
        }
    }

    /// Walks away from the best minimum through the slices in which variable `slot` has each of
    /// `values`, and searches from those where the ground falls again. `moved` gives a slice's start
    /// from the last one's lowest point.
    pub fn walk(
        &mut self,
        slot: usize,
        values: impl IntoIterator<Item = f64>,
        moved: impl Fn(&[f64; N], f64) -> [f64; N],
        mut function: impl FnMut(&[f64; N]) -> Quadratic<N>,
    ) {
        let (mut last, mut height) = (self.best().point, self.best().at.value);
        for value in values {
            let mut held = self.newton.tolerance(ROUGH);
            (held.region.lower[slot], held.region.upper[slot]) = (value, value);
            let Minimum {
                point,
                at,
                converged,
                ..
            } = held.minimise(moved(&last, value), &mut function);
            if !at.value.is_finite() {
                continue;
            }
            let lowest = step::target(&held.region, &point, &at);
            let step = from_fn(|i| lowest[i] - point[i]);
            let slope = (at.gradient[slot] + dot(&at.hessian[slot], &step)) * (value - last[slot]);
            let level = at.value + 0.5 * dot(&at.gradient, &step);
            if !converged || slope <= 0.0 || level < height {
                self.search(lowest, &mut function);
            }
            (last, height) = (lowest, level);
        }
    }

    fn add(&mut self, mut found: Minimum<N>) {
        if self.newton.prefers(&found, self.best()) {
            std::mem::swap(&mut found, &mut self.found[0]);
        }
        let is_same = |known: &Minimum<N>| known.attracts(&found.point, f64::INFINITY);
        if found.converged && !self.found.iter().any(is_same) {
            self.found.push(found);
        }
    }
}
