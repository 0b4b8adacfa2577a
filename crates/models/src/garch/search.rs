//! The search for a GARCH model's maximum likelihood.

use std::array::from_fn;

use sysrisk_numerics::optimise::{Minima, Minimum, Newton, Quadratic, Region};

use super::likelihood::Likelihood;
use super::starts::{self, Guess, USUAL};
use super::{ALPHA, BETA, GAMMA, Garch, GarchFit, GarchParams, MU, NU, OMEGA, SLOTS, XI};
use crate::law::NO_SHAPE;
use crate::rivals::{self, Rivals, novelty};
use crate::{Error, Innovation, Mean, Volatility};

/// The least ω, as a share of the mean square.
pub(super) const LEAST_OMEGA: f64 = 1e-8;

type Point = [f64; SLOTS];

pub(super) fn fit(
    model: &Garch,
    returns: &[f64],
    earlier: Option<&GarchFit>,
) -> Result<GarchFit, Error> {
    let likelihood = Likelihood::new(model, returns)?;
    let search = Search::new(model, &likelihood);
    let start = match earlier {
        Some(earlier) => search.to_point(&earlier.theta_in(&likelihood)),
        None => search.guess(USUAL),
    };
    let cost = |point: &Point| search.at(point);
    let first = search.newton.minimise(start, cost);
    if model.exhaustive {
        let starts = starts::grid().into_iter().map(|guess| search.guess(guess));
        return search.finish(&search.newton.exhaust(first, starts, cost), returns);
    } else if model.volatility == Volatility::Constant && first.converged {
        return search.finish(&first, returns);
    }
    let afresh = |minima: &mut Minima<SLOTS>| {
        let evidence = likelihood.evidence(&search.to_theta(&first.point));
        let is_misleading = rivals::opens_wildly(returns, likelihood.scale.powi(2));
        let evidence = evidence.filter(|_| first.converged && !is_misleading);
        if starts::suits_a_walk(evidence, returns, model.law) {
            return rivals::walk(minima, BETA, &starts::SLICES, moved, cost);
        }
        for guess in starts::rivals(evidence, returns, model.law, earlier.is_some()) {
            minima.search(search.guess(guess), cost);
        }
    };
    let carried = match earlier.filter(|earlier| earlier.model == *model) {
        Some(earlier) if starts::is_rough(returns) => earlier.rivals.aged(f64::INFINITY),
        Some(earlier) => earlier.rivals.aged(novelty(earlier, returns)),
        None => Rivals::UNKNOWN,
    };
    let (best, rivals) = carried.contest(Minima::new(search.newton, first), cost, afresh);
    let mut fit = search.finish(&best, returns)?;
    fit.rivals = rivals;
    Ok(fit)
}

/// The likelihood in coordinates that make the parameter space a box cut by one plane:
/// (μ, ω, α, α + γ, β, 1/ν, ln ξ), or with γ itself where it may not be negative.
pub(super) struct Search<'a> {
    model: &'a Garch,
    likelihood: &'a Likelihood,
    newton: Newton<SLOTS>,
    /// 1 if the fourth coordinate is α + γ, 0 if it is γ.
    alpha_in_gamma: f64,
}

impl<'a> Search<'a> {
    pub(super) fn new(model: &'a Garch, likelihood: &'a Likelihood) -> Self {
        Self::within(model, likelihood, [0.0, 1.0])
    }

    /// The search over the other parameters, with β held.
    pub(super) fn at_beta(model: &'a Garch, likelihood: &'a Likelihood, beta: f64) -> Self {
        Self::within(model, likelihood, [beta; 2])
    }

    pub(super) fn newton(&self) -> Newton<SLOTS> {
        self.newton
    }

    fn within(model: &'a Garch, likelihood: &'a Likelihood, betas: [f64; 2]) -> Self {
        let asymmetric = model.volatility == Volatility::Gjr;
        let alpha_in_gamma = f64::from(asymmetric && !model.nonnegative_gamma);
        let range = |estimated: bool, range: [f64; 2], held: f64| match estimated {
            true => range,
            false => [held; 2],
        };
        let dynamic = model.volatility != Volatility::Constant;
        let shape = |index: usize| match model.law.shapes().get(index) {
            Some(shape) => shape.range,
            None => [NO_SHAPE[index]; 2],
        };
        let ranges = [
            range(model.mean == Mean::Constant, [-10.0, 10.0], 0.0),
            range(!model.variance_targeting, [LEAST_OMEGA, 1e3], 1.0),
            range(dynamic, [0.0, 2.0], 0.0),
            range(asymmetric, [0.0, 2.0], 0.0),
            range(dynamic, betas, 0.0),
            [1.0 / shape(0)[1], 1.0 / shape(0)[0]],
            shape(1).map(f64::ln),
        ];
        let persistence = [0.0, 0.0, 1.0 - 0.5 * alpha_in_gamma, 0.5, 1.0, 0.0, 0.0];
        let most = if model.variance_targeting {
            1.0 - LEAST_OMEGA
        } else {
            1.0
        };
        let region = Region::new(ranges.map(|r| r[0]), ranges.map(|r| r[1]))
            .with_inequality(persistence, most);
        Self {
            model,
            likelihood,
            newton: Newton::new(region).max_evaluations(model.max_evaluations),
            alpha_in_gamma,
        }
    }

    fn guess(
        &self,
        Guess {
            news: [rise, fall],
            beta,
            level,
            tails,
        }: Guess,
    ) -> Point {
        let mean_news = 0.5 * (rise + fall);
        let (alpha, gamma, beta) = match self.model.volatility {
            Volatility::Gjr if fall >= rise || !self.model.nonnegative_gamma => {
                (rise, fall - rise, beta)
            }
            Volatility::Gjr | Volatility::Garch => (mean_news, 0.0, beta),
            Volatility::Constant => (0.0, 0.0, 0.0),
        };
        let omega = level * (1.0 - alpha - 0.5 * gamma - beta);
        let [nu, xi] = self.model.law.start(tails);
        self.to_point(&[0.0, omega, alpha, gamma, beta, nu, xi])
    }

    pub(super) fn to_point(&self, theta: &Point) -> Point {
        let mut point = *theta;
        point[GAMMA] += self.alpha_in_gamma * theta[ALPHA];
        point[NU] = theta[NU].recip();
        point[XI] = theta[XI].ln();
        point
    }

    fn to_theta(&self, point: &Point) -> Point {
        let mut theta = *point;
        theta[GAMMA] -= self.alpha_in_gamma * point[ALPHA];
        theta[NU] = point[NU].recip();
        theta[XI] = point[XI].exp();
        if self.model.variance_targeting {
            theta[OMEGA] = (1.0 + theta[MU].powi(2)) * gap(&theta);
        }
        theta
    }

    /// The negative log-likelihood at `point`, by the chain rule.
    pub(super) fn at(&self, point: &Point) -> Quadratic<SLOTS> {
        let theta = self.to_theta(point);
        let mut at = self.likelihood.at(&theta);
        if self.model.variance_targeting {
            // ω = (1 + μ²)(1 − persistence) moves with μ, α, γ and β.
            let (mu, by_omega) = (theta[MU], at.gradient[OMEGA]);
            let weights = [(ALPHA, 1.0), (GAMMA, 0.5), (BETA, 1.0)];
            mix(&mut at, MU, OMEGA, 2.0 * mu * gap(&theta));
            for (slot, weight) in weights {
                mix(&mut at, slot, OMEGA, -weight * (1.0 + mu * mu));
            }
            at.hessian[MU][MU] += 2.0 * gap(&theta) * by_omega;
            for (slot, weight) in weights {
                at.hessian[MU][slot] -= 2.0 * mu * weight * by_omega;
                at.hessian[slot][MU] = at.hessian[MU][slot];
            }
        }
        mix(&mut at, ALPHA, GAMMA, -self.alpha_in_gamma);
        let (nu, xi) = (theta[NU], theta[XI]);
        at.substitute(NU, -nu * nu, 2.0 * nu.powi(3));
        at.substitute(XI, xi, xi);
        at
    }

    /// The parameters and the law at `point`, in the unit of the returns.
    pub(super) fn estimate(&self, point: &Point) -> Result<(GarchParams, Innovation), Error> {
        let [mu, omega, alpha, gamma, beta, nu, xi] = self.to_theta(point);
        let &Likelihood { centre, scale, .. } = self.likelihood;
        let params = GarchParams {
            mu: centre + scale * mu,
            omega: scale * scale * omega,
            alpha,
            gamma,
            beta,
        };
        let innovation = Innovation::with_shape(self.model.law, [nu, xi])?;
        Ok((params, innovation))
    }

    fn finish(&self, best: &Minimum<SLOTS>, returns: &[f64]) -> Result<GarchFit, Error> {
        let (params, innovation) = self.estimate(&best.point)?;
        let (mu, scale) = (best.point[MU], self.likelihood.scale);
        let mean_square = scale * scale * (1.0 + mu * mu);
        Ok(GarchFit::new(
            *self.model,
            returns,
            (params, innovation, mean_square),
            -best.at.value - self.likelihood.days() * scale.ln(),
            best.converged,
        ))
    }
}

/// A start at another `beta`: the same shape, and the same weights in proportion to 1 − β.
pub(super) fn moved(from: &Point, beta: f64) -> Point {
    let (mut point, shrink) = (*from, (1.0 - beta) / (1.0 - from[BETA]).max(1e-6));
    point[BETA] = beta;
    for slot in [OMEGA, ALPHA, GAMMA] {
        point[slot] *= shrink;
    }
    point
}

/// One minus the persistence.
fn gap(theta: &Point) -> f64 {
    1.0 - theta[ALPHA] - 0.5 * theta[GAMMA] - theta[BETA]
}

/// Lets a move of `slot` also move `other`, by `weight` times as much.
fn mix(at: &mut Quadratic<SLOTS>, slot: usize, other: usize, weight: f64) {
    at.gradient[slot] += weight * at.gradient[other];
    at.hessian[slot] = from_fn(|j| at.hessian[slot][j] + weight * at.hessian[other][j]);
    for row in &mut at.hessian {
        row[slot] += weight * row[other];
    }
}
