//! Newton's method for a few variables within bounds and one linear inequality.
//!
//! Each step minimises the local quadratic model over the feasible region by an active-set
//! method, so an optimum on the boundary is reached exactly and as fast as one inside. Nothing
//! is allocated. The variables should be of order one.
//!
//! ```
//! use sysrisk_numerics::optimise::{Newton, Quadratic, Region};
//!
//! // The point nearest to (1, 2) with x + y ≤ 1 and x, y ≥ 0.
//! let region = Region::new([0.0; 2], [1.0; 2]).with_inequality([1.0, 1.0], 1.0);
//! let minimum = Newton::new(region).minimise([0.3, 0.3], |&[x, y]| Quadratic {
//!     value: (x - 1.0).powi(2) + (y - 2.0).powi(2),
//!     gradient: [2.0 * (x - 1.0), 2.0 * (y - 2.0)],
//!     hessian: [[2.0, 0.0], [0.0, 2.0]],
//! });
//! assert!(minimum.converged);
//! assert!(minimum.point[0] < 1e-12 && minimum.point[1] > 1.0 - 1e-12);
//! ```

mod minima;
mod step;

use std::array::from_fn;

pub use self::minima::Minima;

/// A function's value and first two derivatives at a point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Quadratic<const N: usize> {
    /// The value. Anything but a finite number marks the point as unusable.
    pub value: f64,
    /// The first derivatives.
    pub gradient: [f64; N],
    /// The second derivatives, as a symmetric matrix that need not be positive definite.
    pub hessian: [[f64; N]; N],
}

impl<const N: usize> Quadratic<N> {
    /// The function that is zero everywhere.
    pub const ZERO: Self = Self {
        value: 0.0,
        gradient: [0.0; N],
        hessian: [[0.0; N]; N],
    };

    /// Replaces variable `index` by a new one, in which it has this `slope` and `curvature`.
    pub fn substitute(&mut self, index: usize, slope: f64, curvature: f64) {
        for other in 0..N {
            self.hessian[index][other] *= slope;
            self.hessian[other][index] *= slope;
        }
        self.hessian[index][index] += curvature * self.gradient[index];
        self.gradient[index] *= slope;
    }

    fn is_finite(&self) -> bool {
        let entries = self.gradient.iter().chain(self.hessian.as_flattened());
        (self.value + entries.sum::<f64>()).is_finite()
    }
}

/// Adds another function's value and derivatives at the same point.
impl<const N: usize> std::ops::AddAssign for Quadratic<N> {
    fn add_assign(&mut self, other: Self) {
        self.value += other.value;
        self.gradient = from_fn(|i| self.gradient[i] + other.gradient[i]);
        self.hessian = from_fn(|i| from_fn(|j| self.hessian[i][j] + other.hessian[i][j]));
    }
}

/// The feasible points: a box, optionally cut by one linear inequality.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Region<const N: usize> {
    lower: [f64; N],
    upper: [f64; N],
    weights: [f64; N],
    limit: f64,
}

impl<const N: usize> Region<N> {
    /// The box between two corners. A variable whose bounds are equal is held fixed.
    pub const fn new(lower: [f64; N], upper: [f64; N]) -> Self {
        Self {
            lower,
            upper,
            weights: [0.0; N],
            limit: 1.0,
        }
    }

    /// Keeps the points with `weights` · x ≤ `limit`. The box's lower corner must be one.
    #[must_use]
    pub const fn with_inequality(mut self, weights: [f64; N], limit: f64) -> Self {
        self.weights = weights;
        self.limit = limit;
        self
    }

    /// A feasible point: `point` itself if it is one, otherwise drawn towards the lower corner.
    pub fn confine(&self, point: [f64; N]) -> [f64; N] {
        let mut point = from_fn(|i| point[i].max(self.lower[i]).min(self.upper[i]));
        let excess = dot(&self.weights, &point) - self.limit;
        if excess > 0.0 {
            let heights = from_fn(|i| match self.weights[i] {
                0.0 => 0.0,
                _ => point[i] - self.lower[i],
            });
            let share = (excess / dot(&self.weights, &heights)).min(1.0);
            for (x, height) in point.iter_mut().zip(heights) {
                *x -= share * height;
            }
        }
        point
    }
}

/// Where a search stopped.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Minimum<const N: usize> {
    /// The best point found.
    pub point: [f64; N],
    /// The function at that point.
    pub at: Quadratic<N>,
    /// Whether no feasible step promises a gain above the tolerance.
    pub converged: bool,
    /// How often the function was called.
    pub evaluations: usize,
}

/// The minimiser and its settings.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Newton<const N: usize> {
    region: Region<N>,
    tolerance: f64,
    max_evaluations: usize,
}

/// A step is accepted when it wins this share of what its slope promises.
const SUFFICIENT_DECREASE: f64 = 1e-4;
/// A search has joined a known minimum when it aims at a point this little above it.
const SAME_BASIN: f64 = 0.05;

impl<const N: usize> Newton<N> {
    /// A search of `region`, with a tolerance of 1e-7 and at most 200 evaluations.
    pub const fn new(region: Region<N>) -> Self {
        Self {
            region,
            tolerance: 1e-7,
            max_evaluations: 200,
        }
    }

    /// Stop when the quadratic model promises a smaller gain than this.
    #[must_use]
    pub const fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// Give up after this many calls of the function.
    #[must_use]
    pub const fn max_evaluations(mut self, max_evaluations: usize) -> Self {
        self.max_evaluations = max_evaluations;
        self
    }

    /// Finds a local minimum of `function` from `start`, which is first made feasible.
    pub fn minimise(
        &self,
        start: [f64; N],
        mut function: impl FnMut(&[f64; N]) -> Quadratic<N>,
    ) -> Minimum<N> {
        self.descend(start, &mut function, &[])
    }

    /// Searches again from each of `starts`, and returns the lowest minimum, `best` included.
    ///
    /// A search is dropped as soon as it heads for the best minimum so far. That test takes a
    /// difference of 0.05 to be small, as it is for a log-likelihood.
    pub fn improve(
        &self,
        best: Minimum<N>,
        starts: impl IntoIterator<Item = [f64; N]>,
        mut function: impl FnMut(&[f64; N]) -> Quadratic<N>,
    ) -> Minimum<N> {
        self.restart(best, starts, &mut function, true)
    }

    /// As [`improve`](Self::improve), but follows every search to its end.
    pub fn exhaust(
        &self,
        best: Minimum<N>,
        starts: impl IntoIterator<Item = [f64; N]>,
        mut function: impl FnMut(&[f64; N]) -> Quadratic<N>,
    ) -> Minimum<N> {
        self.restart(best, starts, &mut function, false)
    }

    fn restart(
        &self,
        mut best: Minimum<N>,
        starts: impl IntoIterator<Item = [f64; N]>,
        function: &mut dyn FnMut(&[f64; N]) -> Quadratic<N>,
        drop_early: bool,
    ) -> Minimum<N> {
        for start in starts {
            let known = if drop_early {
                std::slice::from_ref(&best)
            } else {
                &[]
            };
            let found = self.descend(start, function, known);
            let evaluations = best.evaluations + found.evaluations;
            if self.prefers(&found, &best) {
                best = found;
            }
            best.evaluations = evaluations;
        }
        best
    }

    fn prefers(&self, found: &Minimum<N>, best: &Minimum<N>) -> bool {
        // Between two ends of the same height, the converged one is the better.
        let favour = f64::from(i8::from(found.converged) - i8::from(best.converged));
        let margin = (1e3 * favour - 1.0) * self.tolerance;
        found.at.value < best.at.value + margin || !best.at.value.is_finite()
    }

    fn descend(
        &self,
        start: [f64; N],
        function: &mut dyn FnMut(&[f64; N]) -> Quadratic<N>,
        known: &[Minimum<N>],
    ) -> Minimum<N> {
        let point = self.region.confine(start);
        let mut state = Minimum {
            point,
            at: function(&point),
            converged: false,
            evaluations: 1,
        };
        if !state.at.is_finite() {
            state.at.value = f64::INFINITY;
            return state;
        }
        loop {
            let target = step::target(&self.region, &state.point, &state.at);
            let direction = from_fn(|i| target[i] - state.point[i]);
            let slope = dot(&state.at.gradient, &direction);
            if slope.abs() < 2.0 * self.tolerance {
                state.converged = true;
                return state;
            }
            if (known.iter())
                .any(|known| known.converged && known.attracts(&target, state.at.value))
                || !self.advance(&mut state, &target, slope, function)
            {
                return state;
            }
        }
    }

    /// Moves towards `target`, backing off until the function falls. False if it never does.
    fn advance(
        &self,
        state: &mut Minimum<N>,
        target: &[f64; N],
        slope: f64,
        function: &mut dyn FnMut(&[f64; N]) -> Quadratic<N>,
    ) -> bool {
        let mut point = *target;
        let mut length = 1.0;
        while state.evaluations < self.max_evaluations && length * slope < -1e-3 * self.tolerance {
            let at = function(&point);
            state.evaluations += 1;
            let change = at.value - state.at.value;
            if at.is_finite() && change <= SUFFICIENT_DECREASE * length * slope {
                (state.point, state.at) = (point, at);
                return true;
            }
            let vertex = 0.5 * length * slope / (length * slope - change);
            length *= if vertex > 0.2 { vertex.min(0.5) } else { 0.2 };
            point = from_fn(|i| state.point[i] + length * (target[i] - state.point[i]));
        }
        false
    }
}

impl<const N: usize> Minimum<N> {
    /// Whether a search that stands at `value` and aims at `target` will end here.
    fn attracts(&self, target: &[f64; N], value: f64) -> bool {
        let offset: [f64; N] = from_fn(|i| target[i] - self.point[i]);
        let bend = from_fn(|i| dot(&self.at.hessian[i], &offset));
        let height = dot(&self.at.gradient, &offset).abs() + 0.5 * dot(&bend, &offset).abs();
        value >= self.at.value && height < SAME_BASIN && offset.iter().all(|x| x.abs() < 0.05)
    }
}

#[inline]
fn dot<const N: usize>(left: &[f64; N], right: &[f64; N]) -> f64 {
    left.iter().zip(right).map(|(l, r)| l * r).sum()
}

#[cfg(test)]
mod tests;
