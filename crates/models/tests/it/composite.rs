//! The composite likelihood of many series.

use approx::assert_relative_eq;
use ndarray::Array2;
use sysrisk_models::{
    Correlation, DccParams, Estimate, Estimator, Garch, GarchParams, Innovation, Multivariate,
    MultivariateProcess, Seed,
};

use crate::sample::{five_years, spread_over_error};

const FULL: Multivariate = Multivariate::new(Garch::symmetric(), Correlation::Dcc);
const COMPOSITE: Multivariate = FULL.estimator(Estimator::Composite);
const TRUTH: DccParams = DccParams { a: 0.05, b: 0.9 };

fn simulated(count: usize, sample: u64) -> Vec<Vec<f64>> {
    let margin = GarchParams {
        omega: 0.05,
        alpha: 0.08,
        beta: 0.87,
        ..GarchParams::default()
    };
    let target = Array2::from_shape_fn((count, count), |(i, j)| if i == j { 1.0 } else { 0.5 });
    let process = MultivariateProcess::new(
        &vec![margin; count],
        target.view(),
        TRUTH,
        Innovation::normal(),
    );
    process
        .unwrap()
        .simulate(1500, &mut Seed::default().stream(sample))
}

#[test]
fn with_two_series_it_is_the_full_likelihood() {
    let pair = ["SP500", "BAC"].map(five_years);
    let [full, composite] = [FULL, COMPOSITE].map(|model| model.fit(&pair).unwrap());
    assert_eq!(full.estimates().unwrap(), composite.estimates().unwrap());
}

#[test]
fn its_fit_has_the_joint_likelihood_a_little_below_the_maximum() {
    let series = simulated(15, 0);
    let [full, composite] = [FULL, COMPOSITE].map(|model| model.fit(&series).unwrap());
    let gap = full.log_likelihood() - composite.log_likelihood();
    assert!(
        full.converged() && composite.converged() && (0.0..20.0).contains(&gap),
        "{gap}"
    );
}

#[test]
fn its_estimates_centre_on_the_truth_and_spread_as_their_errors_say() {
    let estimates = |sample| {
        COMPOSITE
            .fit(&simulated(8, sample))
            .unwrap()
            .estimates()
            .unwrap()
    };
    let all: Vec<Vec<Estimate>> = (0..100).map(estimates).collect();
    for (slot, truth) in [TRUTH.a, TRUTH.b].into_iter().enumerate() {
        let own: Vec<Estimate> = all.iter().map(|estimates| estimates[slot]).collect();
        let mean = own.iter().map(|estimate| estimate.value).sum::<f64>() / 100.0;
        assert_relative_eq!(mean, truth, max_relative = 0.03);
        // The ratio's own standard error is 0.07.
        let ratio = spread_over_error(&own);
        assert!((0.79..1.21).contains(&ratio), "{ratio}");
    }
}
