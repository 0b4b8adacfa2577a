//! The daily refit of a law's shape to returns whose variances are given.
//!
//! From one day to the next the likelihood gains a term, loses one, and moves a little with the
//! long-run variance. So the score and the curvature are kept as running sums at an anchor, and a
//! day's estimate is one Newton step from there. When that step grows long, the window is fitted
//! afresh and becomes the anchor.

use std::array::from_fn;

use sysrisk_numerics::optimise::{Newton, Quadratic, Region};
use sysrisk_numerics::simd::{LANES, Lanes, vectorised};

use crate::error::require;
use crate::garch::check_returns;
use crate::kernel::density::{BLOCK, Days, Density, ShapeSums};
use crate::kernel::jet::Jet;
use crate::law::{Family, NO_SHAPE, with_family};
use crate::{Error, Innovation, Law};

/// The longest step from the anchor, in standard deviations of an estimate from one observation.
/// The error of a step is of the order of its square.
const REACH: f64 = 0.004;
/// The largest relative change of the long-run variance since the anchor.
const DRIFT: f64 = 2.0 * REACH;

/// 1/ν and ξ. The likelihood is much closer to a quadratic in 1/ν than in ν.
type Shape = [f64; 2];

/// Variances that are linear in a long-run variance v: day s has `base[s] + weight[s] · v`.
///
/// A GARCH filter with fixed α and β and a targeted v has this form. For variances that are simply
/// known, set the weights to zero.
#[derive(Debug, Clone, Copy)]
pub struct TargetedVariances<'a> {
    /// For each return, the part of its variance that does not depend on v.
    pub base: &'a [f64],
    /// For each return, the weight of v.
    pub weight: &'a [f64],
    /// The value of v for each window.
    pub long_run: &'a [f64],
}

/// The result of [`RollingShape::fit`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ShapePath {
    /// The law fitted to each window.
    pub innovations: Vec<Innovation>,
    /// The windows whose search stopped short of a maximum. They have the best shape found.
    pub unconverged: usize,
}

/// Maximum-likelihood estimates of ν and ξ on a window that moves a day at a time, with the mean
/// held at 0 and the variances given.
///
/// A day costs far less than a pass over the window. The distribution function that results is
/// within about 10⁻⁴ of that of a converged fit, far inside its sampling error. ν lies from 2.05
/// to 500 and ξ from 0.1 to 10.
///
/// ```
/// use rand::RngExt;
/// use sysrisk_models::{Innovation, Law, RollingShape, Seed, TargetedVariances};
///
/// let truth = Innovation::student_t(5.0)?;
/// let returns: Vec<f64> = Seed::default().stream(0).sample_iter(truth).take(5100).collect();
/// let unit = TargetedVariances { base: &[0.0; 5100], weight: &[1.0; 5100], long_run: &[1.0; 100] };
///
/// let path = RollingShape::new(Law::StudentT, 5000).fit(&returns, unit)?;
/// assert!(path.innovations.iter().all(|law| (law.nu().unwrap() - 5.0).abs() < 1.0));
/// # Ok::<(), sysrisk_models::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RollingShape {
    law: Law,
    window: usize,
    start: Shape,
}

impl RollingShape {
    /// Fits of `law` to `window` days each. The normal law has nothing to fit.
    pub const fn new(law: Law, window: usize) -> Self {
        Self {
            law,
            window,
            start: [0.15, 1.0],
        }
    }

    /// Starts the first search at the shape of a fit to similar data.
    #[must_use]
    pub fn start(mut self, start: &Innovation) -> Self {
        let [tails, asymmetry] = start.shape();
        let has_tails = !start.law().shapes().is_empty();
        self.start = [if has_tails { tails.recip() } else { 0.0 }, asymmetry];
        self
    }

    /// One fit for each long-run variance: number i is to `returns[i..i + window]`.
    ///
    /// # Errors
    /// [`Error::TooFewDays`] if the last window runs past the returns; [`Error::Length`] unless
    /// each return has a variance; [`Error::Return`] for a return that is not a usable number;
    /// [`Error::Parameter`] for such a variance, or an empty window.
    pub fn fit(
        &self,
        returns: &[f64],
        variances: TargetedVariances<'_>,
    ) -> Result<ShapePath, Error> {
        self.check(returns, variances)?;
        let sample = Sample {
            returns,
            variances,
            window: self.window,
        };
        if self.law.shapes().is_empty() {
            let innovation = Innovation::with_shape(self.law, NO_SHAPE)?;
            return Ok(ShapePath {
                innovations: vec![innovation; variances.long_run.len()],
                unconverged: 0,
            });
        }
        with_family!(self.law, |F| sample.track::<F>(self.law, self.start))
    }

    fn check(&self, returns: &[f64], variances: TargetedVariances<'_>) -> Result<(), Error> {
        let TargetedVariances {
            base,
            weight,
            long_run,
        } = variances;
        let days = returns.len();
        require(
            "the window",
            self.window as f64,
            self.window > 0,
            "at least a day",
        )?;
        let needed = self.window.saturating_add(long_run.len()) - 1;
        if days < needed {
            return Err(Error::TooFewDays { days, needed });
        }
        if let Some(found) = [base.len(), weight.len()]
            .into_iter()
            .find(|&found| found != days)
        {
            return Err(Error::Length {
                found,
                expected: days,
            });
        }
        check_returns(returns)?;
        for &v in long_run {
            require("the long-run variance", v, v > 0.0, "positive and finite")?;
        }
        let usable = |(&base, &weight): (&f64, &f64)| {
            (base >= 0.0)
                & (weight >= 0.0)
                & (base + weight > 0.0)
                & (base + weight < f64::INFINITY)
        };
        // With no early exit this loop is vectorised.
        if base
            .iter()
            .zip(weight)
            .fold(true, |all, parts| all & usable(parts))
        {
            return Ok(());
        }
        let unusable = base.iter().zip(weight).find(|&parts| !usable(parts));
        let value = unusable.map_or(f64::NAN, |(base, weight)| base + weight);
        require(
            "a variance",
            value,
            false,
            "positive and finite, with no negative part",
        )
    }
}

/// What the searches need of a law, in their coordinates.
trait Tracked: Family {
    const REGION: Region<2> = {
        let (tails, asymmetry) = match Self::SHAPES {
            [] => ([NO_SHAPE[0]; 2], [NO_SHAPE[1]; 2]),
            [tails] => (tails.range, [NO_SHAPE[1]; 2]),
            [tails, asymmetry, ..] => (tails.range, asymmetry.range),
        };
        Region::new(
            [1.0 / tails[1], asymmetry[0]],
            [1.0 / tails[0], asymmetry[1]],
        )
    };
}

impl<F: Family> Tracked for F {}

/// The values of the shape parameters at a point of the search.
fn values([inverse, asymmetry]: Shape) -> [f64; 2] {
    [1.0 / inverse, asymmetry]
}

/// The negative log-likelihood of some days as a function of (ν, ξ), and the derivative of its
/// gradient in the long-run variance.
#[derive(Clone, Copy, Default)]
struct Sums {
    loss: Jet,
    with_long_run: [f64; 2],
}

impl Sums {
    /// The loss in terms of [`Shape`], after the long-run variance has moved by `change`.
    fn quadratic(&self, shape: Shape, change: f64) -> Quadratic<2> {
        let [by_nu, by_xi] = from_fn(|i| self.loss.first[i] + change * self.with_long_run[i]);
        let [nu_nu, nu_xi, xi_xi] = self.loss.second;
        let nu = 1.0 / shape[0];
        let (slope, bend) = (-nu * nu, 2.0 * nu * nu * nu);
        Quadratic {
            value: self.loss.value,
            gradient: [slope * by_nu, by_xi],
            hessian: [
                [slope * slope * nu_nu + bend * by_nu, slope * nu_xi],
                [slope * nu_xi, xi_xi],
            ],
        }
    }
}

/// The shape and the long-run variance at which the current window's sums are held.
struct Anchor<D: Family> {
    shape: Shape,
    density: D::Density,
    long_run: f64,
    sums: Sums,
    converged: bool,
}

impl<D: Tracked> Anchor<D> {
    /// The minimum of the quadratic model, and whether it is near enough to be trusted.
    fn step(&self, long_run: f64, window: usize) -> (Shape, bool) {
        let model = self.sums.quadratic(self.shape, long_run - self.long_run);
        let (shape, solved) = match self.interior_minimum(&model) {
            Some(shape) => (shape, true),
            None => {
                let search = Newton::new(D::REGION).max_evaluations(2);
                let minimum = search.minimise(self.shape, |shape| self.recentred(&model, shape));
                (minimum.point, minimum.converged)
            }
        };
        let gain = -self.recentred(&model, &shape).value;
        let near = 2.0 * gain <= REACH * REACH * window as f64
            && (0..2).all(|i| (shape[i] - self.shape[i]).abs() <= 2.0 * REACH)
            && (long_run / self.long_run - 1.0).abs() <= DRIFT;
        (shape, near && solved && self.converged)
    }

    /// The plain Newton step, if the model is convex and the step breaks no bound.
    fn interior_minimum(&self, model: &Quadratic<2>) -> Option<Shape> {
        let ([[a, b], [_, c]], [g, h]) = (model.hessian, model.gradient);
        // Any curvature will do for a ξ that the law lacks, since its slope is zero.
        let c = if D::SHAPES.len() == 1 { 1.0 } else { c };
        let determinant = a * c - b * b;
        let step = [b * h - c * g, b * g - a * h];
        let shape = from_fn(|i| self.shape[i] + step[i] / determinant);
        (a > 0.0 && determinant > 0.0 && D::REGION.confine(shape) == shape).then_some(shape)
    }

    /// The model seen from `shape`, with its value at the anchor taken as zero.
    fn recentred(&self, model: &Quadratic<2>, shape: &Shape) -> Quadratic<2> {
        let offset: Shape = from_fn(|i| shape[i] - self.shape[i]);
        let along = |vector: [f64; 2]| vector[0] * offset[0] + vector[1] * offset[1];
        let bend = model.hessian.map(along);
        Quadratic {
            value: along(model.gradient) + 0.5 * along(bend),
            gradient: from_fn(|i| model.gradient[i] + bend[i]),
            hessian: model.hessian,
        }
    }
}

#[derive(Clone, Copy)]
struct Sample<'a> {
    returns: &'a [f64],
    variances: TargetedVariances<'a>,
    window: usize,
}

impl Sample<'_> {
    fn track<D: Tracked>(&self, law: Law, start: Shape) -> Result<ShapePath, Error> {
        let long_run = self.variances.long_run;
        let mut path = ShapePath {
            innovations: Vec::with_capacity(long_run.len()),
            unconverged: 0,
        };
        let mut anchor: Option<Anchor<D>> = None;
        for (first, &v) in long_run.iter().enumerate() {
            let (mut shape, near) = anchor.as_mut().map_or((start, false), |anchor| {
                self.slide(anchor, first);
                anchor.step(v, self.window)
            });
            if !near {
                let fresh = anchor.insert(self.anchor(first, shape));
                let (stepped, near) = fresh.step(v, self.window);
                shape = if near { stepped } else { fresh.shape };
                path.unconverged += usize::from(!fresh.converged);
            }
            path.innovations
                .push(Innovation::with_shape(law, values(shape))?);
        }
        Ok(path)
    }

    /// Fits the window from `first` closely enough for one more step to finish the job.
    fn anchor<D: Tracked>(&self, first: usize, start: Shape) -> Anchor<D> {
        let long_run = self.variances.long_run[first];
        let sums_at = |shape| {
            self.sums(
                &D::density(values(shape)),
                first..first + self.window,
                long_run,
            )
        };
        let mut last = (start, Sums::default());
        let search = Newton::new(D::REGION).tolerance(REACH * REACH * self.window as f64 / 64.0);
        let minimum = search.minimise(start, |&shape| {
            last = (shape, sums_at(shape));
            last.1.quadratic(shape, 0.0)
        });
        let shape = minimum.point;
        let sums = if last.0 == shape {
            last.1
        } else {
            sums_at(shape)
        };
        Anchor {
            shape,
            density: D::density(values(shape)),
            long_run,
            sums,
            converged: minimum.converged,
        }
    }

    /// Moves the anchor's sums on by a day, to the window from `first`.
    fn slide<D: Tracked>(&self, anchor: &mut Anchor<D>, first: usize) {
        for (day, sign) in [(first - 1, -1.0), (first - 1 + self.window, 1.0)] {
            let term = self.sums(&anchor.density, day..day + 1, anchor.long_run);
            anchor.sums.loss = anchor.sums.loss + term.loss * sign;
            for (sum, term) in anchor.sums.with_long_run.iter_mut().zip(term.with_long_run) {
                *sum += sign * term;
            }
        }
    }

    fn sums<D: Density>(&self, density: &D, days: std::ops::Range<usize>, long_run: f64) -> Sums {
        let columns = [self.returns, self.variances.base, self.variances.weight];
        let [returns, base, weight] =
            columns.map(|column| column[days.clone()].as_chunks::<LANES>());
        let padded = |rest: &[f64], fill| Lanes::from_fn(|i| *rest.get(i).unwrap_or(&fill));
        let rest = [
            padded(returns.1, 0.0),
            padded(base.1, 1.0),
            padded(weight.1, 0.0),
        ];
        let live = Lanes::from_fn(|i| f64::from(i < returns.1.len()));
        // The lanes are added up outside the kernel, where that cannot break up its vectors.
        let mut pass = Pass {
            long_run,
            ..Pass::default()
        };
        vectorised(
            #[inline(always)]
            || pass.add_rows(density, [returns.0, base.0, weight.0], Lanes::ONE),
        );
        let rest = rest.map(|lanes| [lanes.0]);
        vectorised(
            #[inline(always)]
            || pass.add_rows(density, rest.each_ref().map(|row| &row[..]), live),
        );
        Sums {
            loss: density.total(&pass.shape, days.len() as f64),
            with_long_run: pass.with_long_run.map(Lanes::sum),
        }
    }
}

/// [`Sums`] in the making, four days at a time.
#[derive(Default)]
struct Pass {
    long_run: f64,
    shape: ShapeSums,
    with_long_run: [Lanes; 2],
}

impl Pass {
    #[inline(always)]
    fn add_rows<D: Density>(
        &mut self,
        density: &D,
        [returns, base, weight]: [&[[f64; LANES]]; 3],
        live: Lanes,
    ) {
        let blocks = returns.chunks(BLOCK).zip(base.chunks(BLOCK));
        for ((returns, base), weight) in blocks.zip(weight.chunks(BLOCK)) {
            for ((&returns, &base), &weight) in returns.iter().zip(base).zip(weight) {
                self.add(density, [Lanes(returns), Lanes(base), Lanes(weight)], live);
            }
            self.shape.logs.flush();
        }
    }

    #[inline(always)]
    fn add<D: Density>(&mut self, density: &D, [residual, base, weight]: [Lanes; 3], live: Lanes) {
        let variance = base + weight * self.long_run;
        let precision = live / variance;
        let slopes = density.add(
            Days {
                residual,
                variance,
                precision,
                live,
            },
            &mut self.shape,
        );
        // The loss depends on e/√h, so raising ln h acts as lowering e by e/2.
        let as_residual = -0.5 * residual * weight * precision;
        for i in 0..D::SHAPES {
            self.with_long_run[i] += as_residual * slopes.with_shape[i];
        }
    }
}
