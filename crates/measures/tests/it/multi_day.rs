//! Simulated measures over several days against known answers, and rebalanced portfolios.

use approx::assert_relative_eq;
use sysrisk_measures::{
    Error, Innovation, MultiDayRisk, MultiDaySimulation, Seed, Unit, rebalanced_returns,
};
use sysrisk_models::{GarchParams, GarchProcess};
use sysrisk_numerics::special::{normal_cdf, normal_pdf};

use crate::level;

const GJR: GarchParams = GarchParams {
    mu: 0.05,
    omega: 0.1,
    alpha: 0.05,
    gamma: 0.4,
    beta: 0.7,
};

fn stressed() -> GarchProcess {
    GarchProcess::with_variance(GJR, Innovation::normal(), 4.0).unwrap()
}

#[test]
fn independent_normal_days_scale_by_the_root_of_the_horizon() {
    let params = GarchParams {
        mu: 0.1,
        omega: 1.0,
        ..GarchParams::default()
    };
    let process = GarchProcess::new(params, Innovation::normal()).unwrap();
    let simulation = MultiDaySimulation::new(10, level(0.01)).paths(200_000);
    let law = simulation.run(&process).unwrap();
    let (risk, root) = (law.risk(), 10_f64.sqrt());
    assert!((risk.var - (1.0 - 2.326_348 * root)).abs() < 3.0 * risk.var_std_error);
    assert!((risk.es - (1.0 - 2.665_214 * root)).abs() < 3.0 * risk.es_std_error);
    assert!((law.pit(1.0 - root) - 0.158_655).abs() < 0.0025);
    assert!(law.pit(risk.var) <= 0.01 && law.pit(risk.var.next_up()) > 0.01);
    assert!(law.pit(-1e9) > 0.0 && law.pit(1e9) < 1.0);
}

#[test]
fn two_days_of_a_gjr_process_agree_with_quadrature() {
    let simulation = MultiDaySimulation::new(2, level(0.01)).paths(400_000);
    let risk = simulation.run(&stressed()).unwrap().risk();
    // Given the first day, the sum is normal. This is P(sum ≤ x) and E(x − sum)⁺.
    let tail = |x: f64| {
        (-4000..4000).fold((0.0, 0.0), |(chance, excess), step| {
            let z = f64::from(step) / 500.0;
            let (first, weight) = (2.0 * z, normal_pdf(z) / 500.0);
            let impact = if first < 0.0 { 0.45 } else { 0.05 };
            let deviation = (0.1 + impact * first * first + 0.7 * 4.0).sqrt();
            let u = (x - 0.1 - first) / deviation;
            let beyond = deviation * (u * normal_cdf(u) + normal_pdf(u));
            (chance + weight * normal_cdf(u), excess + weight * beyond)
        })
    };
    let error = 3.0 * risk.var_std_error;
    assert!(tail(risk.var - error).0 < 0.01 && 0.01 < tail(risk.var + error).0);
    let es = risk.var - tail(risk.var).1 / 0.01;
    assert!((risk.es - es).abs() < 3.0 * risk.es_std_error);
    // The root of the horizon gives −6.48.
    assert!(risk.var + error < -6.48);
}

#[test]
fn the_standard_errors_are_the_spread_over_seeds() {
    let simulation = MultiDaySimulation::new(5, level(0.025)).paths(4000);
    let run = |seed| simulation.seed(Seed::new(seed)).run(&stressed()).unwrap();
    let risks: Vec<MultiDayRisk> = (0..400).map(|seed| run(seed).risk()).collect();
    let mean = |of: &dyn Fn(&MultiDayRisk) -> f64| risks.iter().map(of).sum::<f64>() / 400.0;
    let spread =
        |of: fn(&MultiDayRisk) -> f64| (mean(&|r| of(r).powi(2)) - mean(&of).powi(2)).sqrt();
    assert_relative_eq!(
        mean(&|r| r.var_std_error),
        spread(|r| r.var),
        max_relative = 0.12
    );
    assert_relative_eq!(
        mean(&|r| r.es_std_error),
        spread(|r| r.es),
        max_relative = 0.12
    );
}

#[test]
fn the_fewest_paths_work_at_every_level_and_fewer_are_refused() {
    for level in [0.001, 0.03, 0.3, 0.5].map(level) {
        let simulation = MultiDaySimulation::new(3, level);
        let least = MultiDaySimulation::least_paths(level);
        let risk = simulation.paths(least).run(&stressed()).unwrap().risk();
        assert!(risk.es < risk.var && risk.var_std_error > 0.0 && risk.es_std_error > 0.0);
        assert!(simulation.paths(least - 1).check().is_err());
    }
    assert!(MultiDaySimulation::new(0, level(0.01)).check().is_err());
}

#[test]
fn a_rebalanced_portfolio_follows_the_value_of_its_shares() {
    let prices = [[10.0, 12.0, 9.0, 9.5], [50.0, 45.0, 60.0, 61.0]];
    let log_returns =
        |prices: [f64; 4]| [0, 1, 2].map(|t| 100.0 * (prices[t + 1] / prices[t]).ln());
    let (series, weights) = (prices.map(log_returns), [1.2, -0.5]);
    let mut value = 1000.0;
    for day in 0..3 {
        let shares = [0, 1].map(|i| weights[i] * value / prices[i][day]);
        value = 0.3 * value + shares[0] * prices[0][day + 1] + shares[1] * prices[1][day + 1];
    }
    let returns = rebalanced_returns(&series, &weights, Unit::Percent).unwrap();
    let growth = (returns.iter().sum::<f64>() / 100.0).exp();
    assert_relative_eq!(1000.0 * growth, value, max_relative = 1e-12);

    let ruined = rebalanced_returns(&series, &[5.0, 0.0], Unit::Percent);
    assert_eq!(ruined, Err(Error::Ruin { day: 1 }));
}
