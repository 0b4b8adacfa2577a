//! The vectorised likelihood against a plain one, and all derivatives against differences.

use approx::assert_relative_eq;
use ndarray::{Array1, Array2, ArrayView1};
use sysrisk_numerics::matrix;
use sysrisk_numerics::special::ln_gamma;

use super::likelihood::Likelihood;
use super::second_step::Derivatives;
use super::*;
use crate::{GarchParams, Innovation, Mean, Parameter, Seed};

fn sample(count: usize, days: usize) -> Vec<Vec<f64>> {
    let params = GarchParams {
        mu: 0.1,
        omega: 0.05,
        alpha: 0.05,
        gamma: 0.1,
        beta: 0.85,
    };
    let target = Array2::from_shape_fn((count, count), |(i, j)| 0.6_f64.powi(i.abs_diff(j) as i32));
    let (dynamics, law) = (
        DccParams { a: 0.08, b: 0.85 },
        Innovation::student_t(7.0).unwrap(),
    );
    MultivariateProcess::new(&vec![params; count], target.view(), dynamics, law)
        .unwrap()
        .simulate(days, &mut Seed::default().stream(days as u64))
}

fn by_day(series: &[Vec<f64>]) -> Vec<f64> {
    (0..series[0].len())
        .flat_map(|day| series.iter().map(move |s| s[day]))
        .collect()
}

/// The negative log-likelihood, with a correlation matrix formed and inverted each day.
fn plain(residuals: &[f64], target: &[f64], law: Elliptical, [a, b, nu]: [f64; SLOTS]) -> f64 {
    let count = target.len().isqrt();
    let (k, target) = (
        count as f64,
        Array2::from_shape_vec((count, count), target.to_vec()).unwrap(),
    );
    let outer = |x: ArrayView1<f64>| Array2::from_shape_fn((count, count), |(i, j)| x[i] * x[j]);
    let (mut state, mut total) = (target.clone(), 0.0);
    for z in residuals
        .chunks(count)
        .map(|day| Array1::from(day.to_vec()))
    {
        let correlations = &state / &outer(state.diag().sqrt().view());
        let distance = z.dot(&matrix::solve(correlations.view(), z.view()).unwrap());
        total += matrix::cholesky(correlations.view())
            .unwrap()
            .diag()
            .ln()
            .sum();
        total += match law {
            Elliptical::StudentT => {
                ln_gamma(nu / 2.0) - ln_gamma((nu + k) / 2.0)
                    + k / 2.0 * (std::f64::consts::PI * (nu - 2.0)).ln()
                    + (nu + k) / 2.0 * (distance / (nu - 2.0)).ln_1p()
            }
            Elliptical::Normal => (distance + k * std::f64::consts::TAU.ln()) / 2.0,
        };
        state = &target * (1.0 - a - b) + outer(z.view()) * a + state * b;
    }
    total
}

#[test]
fn the_vectorised_likelihood_and_its_derivatives_are_right() {
    for (count, days, law) in [
        (2, 41, Elliptical::Normal),
        (2, 402, Elliptical::StudentT),
        (3, 403, Elliptical::Normal),
        (5, 100, Elliptical::StudentT),
        (8, 61, Elliptical::StudentT),
    ] {
        let series = sample(count, days);
        let (target, _) = standardised::target(&series).unwrap();
        let likelihood = Likelihood::new(&series, &target, law);
        for theta in [[0.03, 0.95, 5.0], [0.2, 0.3, 9.0], [0.0, 0.0, 3.0]] {
            let at = likelihood.at(&theta);
            let expected = plain(&by_day(&series), &target, law, theta);
            assert_relative_eq!(at.value, expected, max_relative = 1e-12);
            let scores = Derivatives::new(&by_day(&series), &target, law, theta).scores;
            for i in 0..SLOTS {
                let [below, above] = [-1e-6, 1e-6].map(|step| {
                    let mut moved = theta;
                    moved[i] += step;
                    likelihood.at(&moved)
                });
                let slope = (above.value - below.value) / 2e-6;
                assert_relative_eq!(at.gradient[i], slope, epsilon = 1e-5, max_relative = 1e-6);
                assert_relative_eq!(at.gradient[i], -scores.column(i).sum(), epsilon = 1e-8);
                for j in 0..SLOTS {
                    let bend = (above.gradient[j] - below.gradient[j]) / 2e-6;
                    assert_relative_eq!(
                        at.hessian[i][j],
                        bend,
                        epsilon = 1e-4,
                        max_relative = 1e-5
                    );
                }
            }
        }
    }
}

#[test]
fn with_many_series_the_value_and_gradient_are_exact_and_the_hessian_nearly() {
    let (series, law, theta) = (sample(14, 1200), Elliptical::StudentT, [0.08, 0.85, 7.0]);
    let (target, _) = standardised::target(&series).unwrap();
    let likelihood = Likelihood::new(&series, &target, law);
    let at = likelihood.at(&theta);
    assert_relative_eq!(
        at.value,
        plain(&by_day(&series), &target, law, theta),
        max_relative = 1e-12
    );
    for i in 0..SLOTS {
        let [below, above] = [-1e-6, 1e-6].map(|step| {
            let mut moved = theta;
            moved[i] += step;
            likelihood.at(&moved)
        });
        assert_relative_eq!(
            at.gradient[i],
            (above.value - below.value) / 2e-6,
            max_relative = 1e-5
        );
        let bend = (above.gradient[i] - below.gradient[i]) / 2e-6;
        assert_relative_eq!(at.hessian[i][i], bend, max_relative = 0.2);
    }
}

#[test]
fn derivatives_in_the_returns_and_the_target_match_differences() {
    let series = sample(3, 30);
    let (residuals, (target, _)) = (by_day(&series), standardised::target(&series).unwrap());
    let (law, theta) = (Elliptical::StudentT, [0.1, 0.8, 6.0]);
    let derivatives = Derivatives::new(&residuals, &target, law, theta);
    let nudged = |values: &[f64], places: &[usize], step: f64| {
        let mut values = values.to_vec();
        places.iter().for_each(|&at| values[at] += step);
        values
    };
    for at in [0, 40, 89] {
        let cost = |step| plain(&nudged(&residuals, &[at], step), &target, law, theta);
        let slope = (cost(-1e-6) - cost(1e-6)) / 2e-6;
        assert_relative_eq!(
            derivatives.by_residual[[at / 3, at % 3]],
            slope,
            epsilon = 1e-6
        );
    }
    let cost = |step| plain(&residuals, &nudged(&target, &[2, 6], step), law, theta);
    let slope = (cost(-1e-6) - cost(1e-6)) / 2e-6;
    assert_relative_eq!(2.0 * derivatives.by_target[2], slope, epsilon = 1e-6);
}

#[test]
fn a_pairs_jacobian_matches_differences() {
    for (law, own, states) in [(Law::StudentT, 5, 6), (Law::SkewT, 7, 8)] {
        check_jacobian(law, own, states);
    }
}

/// Each margin has `own` parameters.
fn check_jacobian(law: Law, own: usize, states: usize) {
    let series = sample(3, 900);
    let (window, later): (Vec<_>, Vec<_>) = series.iter().map(|s| s.split_at(800)).unzip();
    let margins = Garch::gjr().mean(Mean::Constant).law(law);
    let fit = Multivariate::new(margins, Correlation::Dcc)
        .fit(&window)
        .unwrap();
    let pair = Pair { market: 2, firm: 0 };
    let sensitivity = fit.sensitivity(&later).unwrap().pair(pair).unwrap();
    assert_eq!(sensitivity.jacobian().dim(), (900, states, 2 * own + 4));

    for (column, &parameter) in sensitivity.parameters().iter().enumerate() {
        let [below, above] = [-1e-6, 1e-6].map(|step| {
            let mut process = fit.process_at_start();
            let margin = &mut process.margins[if column < own { pair.market } else { pair.firm }];
            let [nu, xi] = margin.innovation.shape();
            match parameter {
                Parameter::Mu => margin.params.mu += step,
                Parameter::Omega => margin.params.omega += step,
                Parameter::Alpha => margin.params.alpha += step,
                Parameter::Gamma => margin.params.gamma += step,
                Parameter::Beta => margin.params.beta += step,
                Parameter::Nu if column < 2 * own => {
                    margin.innovation = Innovation::skew_t(nu + step, xi).unwrap();
                }
                Parameter::Xi => margin.innovation = Innovation::skew_t(nu, xi + step).unwrap(),
                Parameter::A => process.params.a += step,
                Parameter::B => process.params.b += step,
                Parameter::Target => [2, 6].into_iter().for_each(|at| process.target[at] += step),
                _ => process.innovation = Innovation::student_t(fit.theta()[NU] + step).unwrap(),
            }
            process.filter(&series, pair).unwrap()
        });
        let state = |forecast: &crate::PairForecast| {
            let (market, firm) = (forecast.market, forecast.firm);
            let [market_nu, market_xi] = market.innovation.shape();
            [
                market.mean(),
                firm.mean(),
                market.volatility().ln(),
                firm.volatility().ln(),
                forecast.correlation,
                forecast.innovation.nu().unwrap(),
                market_nu,
                market_xi,
            ]
        };
        // The start-up values were left alone above, so compare once they are forgotten.
        for (day, row) in (600..900).flat_map(|day| (0..states).map(move |row| (day, row))) {
            let slope = (state(&above[day])[row] - state(&below[day])[row]) / 2e-6;
            assert_relative_eq!(
                sensitivity.jacobian()[[day, row, column]],
                slope,
                epsilon = 1e-6
            );
        }
    }
}
