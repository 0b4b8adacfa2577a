//! The vectorised likelihood against a plain one, and its derivatives against differences.

use approx::assert_relative_eq;

use super::likelihood::Likelihood;
use super::search::Search;
use super::*;
use crate::{Innovation, Seed};

fn sample(days: usize) -> Vec<f64> {
    let params = GarchParams {
        mu: 0.3,
        omega: 0.4,
        alpha: 0.05,
        gamma: 0.1,
        beta: 0.85,
    };
    let mut process = GarchProcess::new(params, Innovation::skew_t(6.0, 0.8).unwrap()).unwrap();
    process.simulate(days, &mut Seed::default().stream(days as u64))
}

/// The negative log-likelihood, one day at a time.
fn plain(returns: &[f64], law: Law, [mu, omega, alpha, gamma, beta, nu, xi]: [f64; SLOTS]) -> f64 {
    let innovation = Innovation::with_shape(law, [nu, xi]).unwrap();
    let square = returns.iter().map(|r| (r - mu).powi(2)).sum::<f64>() / returns.len() as f64;
    let mut variance = omega + (alpha + gamma / 2.0 + beta) * square;
    let mut total = 0.0;
    for e in returns.iter().map(|r| r - mu) {
        total += 0.5 * variance.ln() - innovation.ln_pdf(e / variance.sqrt());
        variance = omega + (alpha + gamma * f64::from(e < 0.0)) * e * e + beta * variance;
    }
    total
}

fn models() -> impl Iterator<Item = Garch> {
    Law::ALL
        .iter()
        .flat_map(|&law| [Mean::Zero, Mean::Constant].map(|mean| Garch::gjr().law(law).mean(mean)))
}

#[test]
fn the_vectorised_likelihood_is_the_plain_one_for_any_length_and_memory() {
    for (model, days) in models().flat_map(|model| [30, 31, 401, 1002].map(|days| (model, days))) {
        let returns = sample(days);
        let likelihood = Likelihood::new(&model, &returns).unwrap();
        let scaled: Vec<f64> = returns
            .iter()
            .map(|r| (r - likelihood.centre) / likelihood.scale)
            .collect();
        let mu = if model.mean == Mean::Zero { 0.0 } else { 0.1 };
        for beta in [0.0, 0.3, 0.9, 1.0] {
            let theta = [mu, 0.07, 0.08, -0.03, beta, 5.5, 1.2];
            let expected = plain(&scaled, model.law, theta);
            assert_relative_eq!(likelihood.at(&theta).value, expected, max_relative = 1e-12);
        }
    }
}

#[test]
fn gradient_and_hessian_match_differences_in_the_search_coordinates() {
    let returns = sample(203);
    for (model, targeted) in models().flat_map(|model| [(model, false), (model, true)]) {
        let model = model.variance_targeting(targeted);
        let likelihood = Likelihood::new(&model, &returns).unwrap();
        let search = Search::new(&model, &likelihood);
        let mu = if model.mean == Mean::Zero { 0.0 } else { 0.1 };
        let point = [mu, 0.03, 0.01, 0.03, 0.96, 0.2, -0.1];
        let slots: Vec<usize> = model
            .slots()
            .into_iter()
            .filter(|&slot| !(targeted && slot == OMEGA))
            .collect();
        let at = search.at(&point);
        for &i in &slots {
            let [below, above] = [-1e-6, 1e-6].map(|step| {
                let mut moved = point;
                moved[i] += step;
                search.at(&moved)
            });
            let slope = (above.value - below.value) / 2e-6;
            assert_relative_eq!(at.gradient[i], slope, epsilon = 1e-5, max_relative = 1e-6);
            for &j in &slots {
                let bend = (above.gradient[j] - below.gradient[j]) / 2e-6;
                assert_relative_eq!(at.hessian[i][j], bend, epsilon = 1e-4, max_relative = 1e-5);
            }
        }
    }
}

#[test]
fn daily_scores_and_volatility_derivatives_match_differences() {
    let returns = sample(700);
    let (window, later) = returns.split_at(600);
    let fit = Garch::gjr()
        .law(Law::SkewT)
        .mean(Mean::Constant)
        .fit(window)
        .unwrap();
    let sensitivity = fit.sensitivity(later).unwrap();
    let forecasts = |[mu, omega, alpha, gamma, beta, nu, xi]: [f64; SLOTS]| {
        let params = GarchParams {
            mu,
            omega,
            alpha,
            gamma,
            beta,
        };
        let square = window.iter().map(|r| (r - mu).powi(2)).sum::<f64>() / 600.0;
        let variance = omega + params.persistence() * square;
        let innovation = Innovation::skew_t(nu, xi).unwrap();
        GarchProcess {
            params,
            innovation,
            variance,
        }
        .filter(&returns)
        .unwrap()
    };
    for slot in 0..SLOTS {
        let [below, above] = [-1e-6, 1e-6].map(|step| {
            let mut theta = fit.theta();
            theta[slot] += step;
            forecasts(theta)
        });
        for (day, &observed) in returns.iter().enumerate() {
            let score = (above[day].pdf(observed) / below[day].pdf(observed)).ln() / 2e-6;
            assert_relative_eq!(sensitivity.scores()[[day, slot]], score, epsilon = 1e-6);
            let slope = (above[day].volatility() / below[day].volatility()).ln() / 2e-6;
            assert_relative_eq!(
                sensitivity.jacobian()[[day, 1, slot]],
                slope,
                epsilon = 1e-7
            );
        }
    }
}
