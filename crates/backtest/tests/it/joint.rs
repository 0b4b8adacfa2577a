//! One p-value for several tests.

use rand::RngExt;
use sysrisk_backtest::*;

use crate::support::{assert_rate, level, normals, rates, uniforms};

#[test]
fn independent_statistics_give_sidaks_p_value_and_identical_ones_their_own() {
    let stream = &mut Seed::default().stream(0);
    let draws = [(); 3].map(|()| uniforms(20_000, stream));
    let independent = JointNull::new(&[&draws[0], &draws[1], &draws[2]]).unwrap();
    let p_value = independent.p_value(&[0.3, 0.98, f64::NAN]).unwrap();
    assert_rate(p_value, 1.0 - 0.98_f64.powi(3), 20_000);
    let identical = JointNull::new(&[&draws[0][..]; 3]).unwrap();
    assert_rate(identical.p_value(&[0.98; 3]).unwrap(), 0.02, 20_000);
    assert_eq!(independent.p_value(&[2.0; 3]), Ok(1.0 / 20_001.0));
    assert!(independent.p_value(&[0.5]).is_err() && JointNull::new(&[]).is_err());
}

#[test]
fn the_size_is_exact_with_few_draws() {
    let [size] = rates(4000, |stream| {
        let draws = [(); 4].map(|()| uniforms(19, stream));
        let null = JointNull::new(&draws.each_ref().map(Vec::as_slice)).unwrap();
        [null.p_value(&[(); 4].map(|()| stream.random())).unwrap() <= 0.05]
    });
    assert_rate(size, 0.05, 4000);
}

#[test]
fn each_statistic_alone_has_the_law_of_its_own_test() {
    let (days, q, draws) = (400, level(0.05), MonteCarlo::new());
    let stream = &mut Seed::default().stream(1);
    let (market, firm) = (normals(days, stream), normals(days, stream));
    let constant = |value: f64| vec![value; days];
    let (var, es) = (constant(-1.5), constant(-1.9));
    let (lower, upper) = (constant(-0.6), constant(0.7));
    let hits = Hits::new(&market, &var).unwrap();
    let violations =
        CumulativeViolations::joint_from_hits(hits.clone(), &uniforms(days, stream), q).unwrap();
    let shortfall = ShortfallForecasts::new(&market, &var, &es, q).unwrap();
    let band = BandForecasts {
        lower: &lower,
        upper: &upper,
        covar: &var,
    };
    let pair = SystemicForecasts::new(&market, &firm, &var, Levels::default())
        .covar(&var)
        .band(band, Band::default());
    let of_moments = |test: MomentTest| {
        let result = test.clone().monte_carlo(draws).run(&pair).unwrap();
        (Statistic::Moments(test), result)
    };
    let z2 = AcerbiSzekely::new()
        .monte_carlo(draws)
        .run(&shortfall)
        .unwrap();
    for (statistic, result) in [
        (Statistic::TrafficLight, traffic_light(&hits, q).test),
        (Statistic::Kupiec, kupiec(&hits, q)),
        (Statistic::ChristoffersenCc, christoffersen_cc(&hits, q)),
        (
            Statistic::DynamicQuantile(&var),
            DynamicQuantile::new().monte_carlo(draws).run(&hits, q),
        ),
        (
            Statistic::CumulativeUc,
            CumulativeUc::new().monte_carlo(draws).run(&violations),
        ),
        (
            Statistic::CumulativeInd,
            CumulativeInd::new().monte_carlo(draws).run(&violations),
        ),
        (Statistic::AcerbiSzekely(shortfall.clone()), z2),
        of_moments(MomentTest::delta_covar_uc()),
        of_moments(MomentTest::joint_covar()),
        of_moments(MomentTest::joint_delta_covar()),
    ] {
        let alone = std::slice::from_ref(&statistic);
        let null = JointNull::simulate(alone, days, Levels::default(), Band::default(), draws);
        let p_value = null.unwrap().p_value(&[statistic.extremeness(&result)]);
        // Both p-values are simulated, which doubles the variance.
        assert_rate(p_value.unwrap(), result.exact_p_value.unwrap(), 5000);
    }
}
