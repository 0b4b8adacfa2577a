//! The estimation risk of our own models.

use approx::assert_relative_eq;
use sysrisk_pipeline::backtest::{MomentTest, SystemicForecasts};
use sysrisk_pipeline::models::{Correlation, Garch, Law};
use sysrisk_pipeline::{Backtests, Estimation, Forecaster, Levels, Scheme, Series, Suite};

use crate::support::panel;

#[test]
fn a_static_normal_pair_has_the_closed_form_correction() {
    let wave =
        |step: f64| -> Vec<f64> { (0..600).map(|day| (step * f64::from(day)).sin()).collect() };
    let (market, firm) = (wave(1.0), wave(1.7));
    let forecaster = Forecaster::new(Garch::gjr())
        .correlation(Correlation::Static)
        .estimation(Estimation::new().scheme(Scheme::Fixed).window(200));
    let (market, firm) = (Series::new("market", &market), Series::new("firm", &firm));
    let forecasts = SystemicForecasts::new(
        &market.returns[200..],
        &firm.returns[200..],
        &[-0.95; 400],
        Levels::default(),
    )
    .covar(&[-0.5; 400]);
    let test = MomentTest::joint_covar();

    let risk = forecaster.pair_risk(market, firm, 200..600).unwrap();
    let plain = test.run(&forecasts).unwrap().contributions[0].z;
    let robust = risk.run_robust(&test, &forecasts).unwrap().contributions[0].z;

    // The influence on ln σ is (u² − 1)/2, and the hit's derivative in ln σ is zφ(z) = −0.169643.
    let squares = || market.returns[..200].iter().map(|value| value * value);
    let variance = squares().sum::<f64>() / 200.0;
    let influence = squares().map(|square| (square / variance - 1.0) / 2.0);
    let added = 2.0 * 0.169_643_f64.powi(2) * influence.map(|x| x * x).sum::<f64>() / 200.0;
    assert_relative_eq!(
        (plain / robust).powi(2),
        1.0 + added / 0.0475,
        max_relative = 1e-5
    );

    let single = forecaster.series_risk(market, 200..600).unwrap();
    let error = single.run_robust(&test, &forecasts).unwrap_err();
    assert!(error.to_string().ends_with("a market and a firm"));
}

#[test]
fn a_skewed_markets_robust_tests_are_those_of_the_market_alone() {
    let returns = panel(2, 1200);
    let (market, firm) = (Series::new("m", &returns[0]), Series::new("f", &returns[1]));
    let (days, suite) = (600..1200, Suite::new().monte_carlo(None));
    for scheme in [Scheme::Fixed, Scheme::Rolling] {
        let forecaster = Forecaster::new(Garch::gjr().law(Law::SkewT)).estimation(
            Estimation::new()
                .scheme(scheme)
                .window(600)
                .refit_every(200),
        );
        let pair = forecaster.pair(market, firm, days.clone()).unwrap().table;
        let pair = suite.run_robust(&[pair], |_| {
            forecaster.pair_risk(market, firm, days.clone())
        });
        let alone = forecaster.series(market, days.clone()).unwrap().table;
        let alone = suite.run_robust(&[alone], |_| forecaster.series_risk(market, days.clone()));
        let (pair, alone) = (pair.unwrap(), alone.unwrap());
        for test in ["kupiec", "du-escanciano-u", "du-escanciano-c"] {
            let statistic = |results: &Backtests| {
                let robust = results.series[0].test(test).unwrap().robust.as_ref();
                robust.unwrap().result.statistic.unwrap()
            };
            assert_relative_eq!(statistic(&pair), statistic(&alone), max_relative = 1e-6);
        }
    }
}
