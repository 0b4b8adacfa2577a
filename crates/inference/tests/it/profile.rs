//! The profile-likelihood bands, against plain slow versions and by simulation.

use approx::assert_relative_eq;
use rayon::prelude::*;
use sysrisk_inference::{Confidence, Error, Law, Level, ProfileLikelihood, Seed};
use sysrisk_measures::{Empirical, expected_shortfall, value_at_risk};
use sysrisk_models::{Garch, GarchParams, GarchProcess, Innovation, Mean, Volatility};
use sysrisk_numerics::matrix::in_place::{cholesky, solve};

const TRUTH: GarchParams = GarchParams {
    mu: 0.0,
    omega: 0.05,
    alpha: 0.04,
    gamma: 0.12,
    beta: 0.85,
};

fn skewed() -> Innovation {
    Innovation::skew_t(7.0, 0.85).unwrap()
}

fn sample(law: Innovation, days: usize, index: u64) -> Vec<f64> {
    GarchProcess::new(TRUTH, law)
        .unwrap()
        .simulate(days, &mut Seed::default().stream(index))
}

fn level(value: f64) -> Level {
    Level::new(value).unwrap()
}

/// The variances of `returns` and of the day after under (ω, α, γ, β), by the plain recursion.
fn variances([omega, alpha, gamma, beta]: [f64; 4], returns: &[f64]) -> Vec<f64> {
    let square = returns.iter().map(|r| r * r).sum::<f64>() / returns.len() as f64;
    let mut path = vec![omega + (alpha + 0.5 * gamma + beta) * square];
    for (day, &r) in returns.iter().enumerate() {
        let weight = if r < 0.0 { alpha + gamma } else { alpha };
        path.push(omega + weight * r * r + beta * path[day]);
    }
    path
}

#[test]
fn the_interval_is_the_projection_of_the_likelihood_set() {
    let returns = sample(Innovation::normal(), 600, 0);
    let result = ProfileLikelihood::new(Garch::symmetric())
        .run(&returns, &[])
        .unwrap();
    let best = result.fit.log_likelihood();

    // Every point of a grid whose likelihood ratio is within χ²₁'s 90% quantile.
    let points: Vec<_> = (0..30 * 24 * 24)
        .map(|at| [at / 576, at / 24 % 24, at % 24].map(f64::from))
        .collect();
    let fitted = result.fit.params();
    let square = returns.iter().map(|r| r * r).sum::<f64>() / 600.0;
    let accepted = points.par_iter().filter_map(|&[b, a, w]| {
        let beta = 1.0 - (1.0 - fitted.beta) * (0.06 * (b - 15.0)).exp();
        let alpha = (1.0 - beta) * (0.3 + 0.029 * a);
        let omega = square * (1.0 - alpha - beta) + square * (1.0 - beta) * 0.012 * (w - 10.0);
        let path = variances([omega, alpha, 0.0, beta], &returns);
        let days = returns.iter().zip(&path);
        let cost: f64 = days
            .map(|(r, h)| (std::f64::consts::TAU * h).ln() + r * r / h)
            .sum();
        (omega > 0.0 && cost + 2.0 * best <= 2.705543).then(|| -1.644854 * path[600].sqrt())
    });
    let accepted: Vec<f64> = accepted.collect();
    let lowest = accepted.iter().copied().fold(0.0, f64::min);
    let highest = accepted.iter().copied().fold(f64::MIN, f64::max);
    let interval = &result.bands[0].pointwise;
    let errors = [interval.lower[0] - lowest, interval.upper[0] - highest];
    assert!(
        errors
            .iter()
            .all(|error| error.abs() < 0.08 * (highest - lowest)),
        "{interval:?} against {lowest} to {highest}"
    );
}

/// Each slice's delta interval, with every derivative taken by differences of the plain formulas.
#[test]
fn the_skewed_band_matches_a_plain_version() {
    let (days, returns) = (1000, sample(skewed(), 1000, 1));
    let method = ProfileLikelihood::new(Garch::gjr().law(Law::SkewT)).levels(&[level(0.01)]);
    let result = method.run(&returns, &[]).unwrap();
    // χ²₆'s 90% quantile.
    let critical = 10.644641;
    assert!(result.slices.iter().all(|&(_, p_value)| p_value >= 0.1));

    let mut ends = [0.0, f64::MIN];
    for slice in result.fit.profile(critical).unwrap() {
        let (start, step) = (slice.process_at_start(), 1e-6);
        let (params, law) = (start.params(), start.innovation());
        let point = [
            params.omega,
            params.alpha,
            params.gamma,
            1.0 / law.nu().unwrap(),
            law.xi().unwrap().ln(),
        ];
        // The point itself, then a step along each parameter.
        let moved: Vec<(Vec<f64>, Innovation)> = (0..6)
            .map(|along| {
                let p: [f64; 5] =
                    std::array::from_fn(|i| point[i] + step * f64::from(i + 1 == along));
                (
                    variances([p[0], p[1], p[2], params.beta], &returns),
                    Innovation::skew_t(1.0 / p[3], p[4].exp()).unwrap(),
                )
            })
            .collect();
        let ln_pdf = |h: f64, law: &Innovation, day: usize| {
            law.ln_pdf(returns[day] / h.sqrt()) - 0.5 * h.ln()
        };
        let path = &moved[0].0;
        let likelihood: f64 = (0..days).map(|day| ln_pdf(path[day], &law, day)).sum();
        assert_relative_eq!(
            2.0 * (result.fit.log_likelihood() - likelihood),
            slice.likelihood_ratio(),
            epsilon = 0.02
        );

        let mut daily = [[0.0; 3]; 3];
        for (day, &h) in path[..days].iter().enumerate() {
            let nearby = [
                ln_pdf(h * step.exp(), &law, day),
                ln_pdf(h, &moved[4].1, day),
                ln_pdf(h, &moved[5].1, day),
            ];
            let score = nearby.map(|value| (value - ln_pdf(h, &law, day)) / step);
            (0..9).for_each(|at| {
                daily[at / 3][at % 3] += score[at / 3] * score[at % 3] / days as f64
            });
        }
        let mut information = [0.0; 25];
        for (day, h) in path[..days].iter().enumerate() {
            let slope = |i: usize| {
                if i < 3 {
                    (moved[i + 1].0[day] / h).ln() / step
                } else {
                    1.0
                }
            };
            let d = [0, 1, 2, 3, 4].map(slope);
            for (at, entry) in information.iter_mut().enumerate() {
                let (i, j) = (at / 5, at % 5);
                *entry += d[i] * daily[i.saturating_sub(2)][j.saturating_sub(2)] * d[j];
            }
        }
        let losses: Vec<f64> = moved
            .iter()
            .map(|(h, law)| h[days].sqrt() * expected_shortfall(law, level(0.01)))
            .collect();
        let gradient: Vec<f64> = losses[1..]
            .iter()
            .map(|loss| (loss / losses[0]).ln() / step)
            .collect();
        let mut solved = gradient.clone();
        assert!(cholesky(&mut information, 5));
        solve(&information, 5, &mut solved);
        let variance: f64 = gradient.iter().zip(solved).map(|(g, x)| g * x).sum();
        let radius = ((critical - slice.likelihood_ratio()) * variance).sqrt();
        ends = [
            ends[0].min(losses[0] * radius.exp()),
            ends[1].max(losses[0] / radius.exp()),
        ];
    }
    let band = &result.bands[1].simultaneous;
    assert_relative_eq!(
        [band.lower[0], band.upper[0]][..],
        ends[..],
        max_relative = 0.01
    );
}

#[test]
fn bands_nest_scale_with_the_returns_and_never_look_ahead() {
    for (index, method) in (0..).zip([
        ProfileLikelihood::new(Garch::symmetric()),
        ProfileLikelihood::new(Garch::gjr().law(Law::StudentT).nonnegative_gamma(true)),
        ProfileLikelihood::historical(Volatility::Garch),
    ]) {
        let returns = sample(skewed(), 530, index);
        let run = |method: &ProfileLikelihood, returns: &[f64]| {
            method
                .run(&returns[..500], &returns[500..])
                .unwrap()
                .bands
                .remove(1)
        };
        let band = run(&method, &returns);
        assert_eq!(band.estimate.len(), 31);
        assert!(band.pointwise.contains(&band.estimate));
        assert!(
            band.simultaneous.contains(&band.pointwise.lower)
                && band.simultaneous.contains(&band.pointwise.upper)
        );
        let surer = run(
            &method.clone().confidence(Confidence::new(0.99).unwrap()),
            &returns,
        );
        assert!(surer.simultaneous.contains(&band.simultaneous.lower));

        assert_eq!(
            run(&method, &returns[..510]).simultaneous.lower,
            band.simultaneous.lower[..11]
        );
        let small = run(
            &method,
            &returns.iter().map(|r| r / 1e4).collect::<Vec<_>>(),
        );
        assert_relative_eq!(
            small.simultaneous.lower[30] * 1e4,
            band.simultaneous.lower[30],
            max_relative = 1e-6
        );
    }
}

#[test]
fn historical_simulation_takes_the_residuals_own_law() {
    let returns = sample(skewed(), 501, 0);
    let result = ProfileLikelihood::historical(Volatility::Gjr)
        .run(&returns[..500], &returns[500..])
        .unwrap();
    let fit = Garch::gjr().fit(&returns[..500]).unwrap();
    let (residuals, volatility) = (fit.residuals(), fit.next_day().volatility());
    let unit = value_at_risk(&Empirical::new(&residuals).unwrap(), level(0.05));
    assert_relative_eq!(
        result.bands[0].estimate[0],
        volatility * unit,
        max_relative = 1e-9
    );
    let below = residuals
        .iter()
        .filter(|&&z| z <= returns[500] / volatility)
        .count();
    assert_relative_eq!(result.pits[..], [below as f64 / 500.0][..]);
}

#[test]
fn what_has_no_band_is_refused() {
    let returns = sample(skewed(), 200, 0);
    let error = |method: ProfileLikelihood| method.run(&returns, &[]).unwrap_err();
    for model in [
        Garch::gjr().mean(Mean::Constant),
        Garch::gjr().variance_targeting(true),
        Garch::new(Volatility::Constant),
    ] {
        assert_eq!(error(ProfileLikelihood::new(model)), Error::Unsupported);
    }
    assert_eq!(
        error(ProfileLikelihood::new(Garch::gjr().max_evaluations(1))),
        Error::NotConverged
    );
    let method = ProfileLikelihood::new(Garch::gjr());
    assert_eq!(
        error(method.clone().levels(&[level(0.5)])),
        Error::CentralLevel { level: 0.5 }
    );
    assert_eq!(
        error(ProfileLikelihood::historical(Volatility::Gjr).levels(&[level(0.01)])),
        Error::ThinTail {
            level: 0.01,
            window: 200,
            needed: 201
        }
    );
    assert!(matches!(
        method.run(&returns, &[f64::NAN]),
        Err(Error::Model(_))
    ));
    assert!(matches!(method.run(&[0.0; 200], &[]), Err(Error::Model(_))));
}
