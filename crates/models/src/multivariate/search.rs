//! The two steps of a multivariate fit.

use sysrisk_numerics::optimise::{Minima, Minimum, Newton, Quadratic, Region};

use super::fit::SecondStep;
use super::likelihood::Likelihood;
use super::process::check_several;
use super::standardised::Standardised;
use super::{
    A, B, Correlation, Estimator, Multivariate, MultivariateFit, NU, SLOTS, common_length,
};
use crate::law::student::DEGREES;
use crate::law::{Elliptical, NO_SHAPE};
use crate::parameter::ON_BOUND;
use crate::rivals::{self, Rivals, novelty};
use crate::{DccParams, Error, GarchFit, Innovation};

/// (a, b, 1/ν).
type Point = [f64; SLOTS];

/// The (a, b) near which daily returns usually end up.
const USUAL: [f64; 2] = [0.03, 0.92];
/// Starts for the other maxima that real windows show, in order of how often they win: b, and a
/// as a share of 1 − b.
const RIVALS: [(f64, f64); 12] = [
    (0.1, 0.1),
    (0.96, 0.15),
    (0.4, 0.3),
    (0.985, 0.3),
    (0.0, 0.02),
    (0.75, 0.7),
    (0.85, 0.02),
    (0.6, 0.02),
    (0.98, 0.02),
    (0.0, 0.7),
    (0.96, 0.7),
    (0.993, 0.7),
];

/// A first maximum that gains less log-likelihood than `WEAK` over constant correlations calls for
/// all the [`RIVALS`], and one that gains less than `STRONG` for a walk along b.
const WEAK: f64 = 3.0;
const STRONG: f64 = 150.0;
/// The values of b at which a walk looks for other maxima.
const SLICES: [f64; 6] = [0.0, 0.5, 0.8, 0.93, 0.975, 0.992];

/// A start at another `b`, whose correlations move about as much.
fn moved(&[a, from, inverse_nu]: &Point, b: f64) -> Point {
    let a = a.max(0.01 * (1.0 - from)) * ((1.0 - b) / (1.0 - from)).sqrt();
    [a.min(0.9 * (1.0 - b)), b, inverse_nu]
}

/// Fits all of `series`, of which the first has been fitted already if `market` is given.
pub(super) fn fit(
    model: &Multivariate,
    market: Option<&GarchFit>,
    series: &[&[f64]],
    earlier: Option<&MultivariateFit>,
) -> Result<MultivariateFit, Error> {
    check_several(series.len())?;
    common_length(series, series.len())?;
    let earlier = earlier.filter(|earlier| earlier.margins.len() == series.len());
    let fit_margin = |(index, returns): (usize, &&[f64])| {
        let fit = match (market, earlier) {
            (Some(market), _) if index == 0 => Ok(market.clone()),
            (_, Some(earlier)) => model.first_step().refit(returns, &earlier.margins[index]),
            (_, None) => model.first_step().fit(returns),
        };
        fit.map_err(|error| error.in_series(index))
    };
    let margins: Vec<GarchFit> = series
        .iter()
        .enumerate()
        .map(fit_margin)
        .collect::<Result<_, _>>()?;
    let standardised = Standardised::new(&margins)?;
    let (residuals, target, count) = (&standardised.residuals, &standardised.target, series.len());
    let parts: Vec<Likelihood> = match model.estimator {
        Estimator::Full => vec![Likelihood::new(residuals, target, model.tie())],
        Estimator::Composite => (0..count - 1)
            .map(|i| {
                let rho = target[i * count + i + 1];
                Likelihood::new(&residuals[i..i + 2], &[1.0, rho, rho, 1.0], model.tie())
            })
            .collect(),
    };
    let carried = earlier
        .filter(|earlier| earlier.model == *model)
        .map(|earlier| {
            let each = earlier
                .margins
                .iter()
                .zip(series)
                .map(|(fit, returns)| novelty(fit, returns));
            earlier.rivals.aged(each.fold(0.0, f64::max))
        });
    let (best, rivals) =
        Search::new(model, &parts).run(earlier, carried.unwrap_or(Rivals::UNKNOWN));

    let [a, b, inverse_nu] = best.point;
    // Without news b does nothing.
    let params = if a < ON_BOUND {
        DccParams::default()
    } else {
        DccParams { a, b }
    };
    let innovation = Innovation::with_shape(model.tie().law(), [inverse_nu.recip(), NO_SHAPE[1]])?;
    let second = SecondStep {
        params,
        innovation,
        cost: (parts.len() == 1).then_some(best.at.value),
        rivals,
        converged: best.converged,
    };
    Ok(MultivariateFit::new(*model, margins, standardised, second))
}

/// The second step.
struct Search<'a> {
    dynamic: bool,
    exhaustive: bool,
    /// The likelihoods whose sum is maximised.
    parts: &'a [Likelihood],
    newton: Newton<SLOTS>,
}

impl<'a> Search<'a> {
    fn new(model: &Multivariate, parts: &'a [Likelihood]) -> Self {
        let dynamic = model.correlation == Correlation::Dcc;
        let [least_nu, most_nu] = match model.tie() {
            Elliptical::Normal => [NO_SHAPE[0]; 2],
            Elliptical::StudentT => DEGREES.range,
        };
        let most = f64::from(dynamic);
        let region = Region::new([0.0, 0.0, 1.0 / most_nu], [most, most, 1.0 / least_nu])
            .with_inequality([1.0, 1.0, 0.0], 1.0);
        let newton = Newton::new(region).max_evaluations(model.margins.max_evaluations);
        Self {
            dynamic,
            exhaustive: dynamic && model.margins.exhaustive,
            parts,
            newton,
        }
    }

    fn run(
        &self,
        earlier: Option<&MultivariateFit>,
        carried: Rivals<SLOTS>,
    ) -> (Minimum<SLOTS>, Rivals<SLOTS>) {
        let start = match earlier.map(MultivariateFit::theta) {
            Some([a, b, nu]) => [a, b, nu.recip()],
            None => [USUAL[0], USUAL[1], 1.0 / 7.0],
        };
        let best = self.newton.minimise(start, |point| self.at(point));
        let start = |(b, share): (f64, f64)| [share * (1.0 - b), b, best.point[NU]];
        if self.exhaustive {
            let weights = [
                0.0, 0.1, 0.2, 0.4, 0.6, 0.75, 0.85, 0.92, 0.96, 0.98, 0.993, 0.998,
            ];
            let grid = weights
                .into_iter()
                .flat_map(|b| [0.02, 0.15, 0.4, 0.7].map(|share| (b, share)));
            let best = self
                .newton
                .exhaust(best, grid.map(start), |point| self.at(point));
            return (best, Rivals::UNKNOWN);
        }
        let afresh = |minima: &mut Minima<SLOTS>| {
            if !self.dynamic {
                return;
            }
            let cost = |point: &Point| self.at(point);
            // The less it gains over constant correlations, the likelier is a higher maximum.
            let gain = cost(&[0.0, 0.0, best.point[NU]]).value - best.at.value;
            // A maximum on the edge a + b = 1 can have a rival too near for the walk to see.
            let is_on_edge = best.point[A] + best.point[B] > 1.0 - ON_BOUND;
            if !best.converged || gain < WEAK || (is_on_edge && gain < STRONG) {
                let usual = earlier.map(|_| [USUAL[0], USUAL[1], best.point[NU]]);
                let starts = usual.into_iter().chain(RIVALS.map(start));
                starts.for_each(|start| minima.search(start, cost));
            } else if gain < STRONG {
                rivals::walk(minima, B, &SLICES, moved, cost);
            }
        };
        carried.contest(
            Minima::new(self.newton, best),
            |point| self.at(point),
            afresh,
        )
    }

    fn at(&self, &[a, b, inverse_nu]: &Point) -> Quadratic<SLOTS> {
        let nu = inverse_nu.recip();
        let mut at = Quadratic::ZERO;
        self.parts
            .iter()
            .for_each(|part| at += part.at(&[a, b, nu]));
        at.substitute(NU, -nu * nu, 2.0 * nu.powi(3));
        at
    }
}
