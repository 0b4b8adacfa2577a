//! Levels that follow the hits.

use approx::assert_abs_diff_eq;
use sysrisk_pipeline::measures::{systemic_measures, tail_pit};
use sysrisk_pipeline::models::{Correlation, Garch, Law, Volatility};
use sysrisk_pipeline::*;

use crate::support::panel;

/// A constant variance, fitted once, after which the returns grow by half.
fn wrong_model() -> (Forecaster, Vec<Vec<f64>>) {
    let mut returns = panel(2, 2000);
    (returns.iter_mut().flat_map(|series| &mut series[500..])).for_each(|value| *value *= 1.5);
    let once = Estimation::new().window(500).scheme(Scheme::Fixed);
    let forecaster =
        Forecaster::new(Garch::new(Volatility::Constant).law(Law::SkewT)).estimation(once);
    (forecaster.correlation(Correlation::Static), returns)
}

#[test]
fn each_day_is_forecast_at_the_levels_that_a_plain_recursion_gives() {
    let (forecaster, returns) = wrong_model();
    let (market, firm) = (Series::new("m", &returns[0]), Series::new("f", &returns[1]));
    let run = forecaster.adapt(true).pair(market, firm, 500..800).unwrap();
    let column = |column, day: usize| run.table.get(column).unwrap()[day];
    let mut free = [0.05_f64, 0.25, 0.75];
    let at = |free: [f64; 3]| {
        let market = Level::new(free[0].max(0.0025)).unwrap();
        (
            Levels {
                market,
                ..Levels::default()
            },
            Band::new(free[1], free[2]).unwrap(),
        )
    };
    for (day, pair) in run.forecasts.iter().enumerate() {
        let ((levels, band), realised) = (at(free), returns[0][500 + day]);
        let expected = systemic_measures(pair, levels, band);
        assert_abs_diff_eq!(column(Column::Covar, day), expected.covar, epsilon = 1e-8);
        assert_abs_diff_eq!(
            column(Column::BandCovar, day),
            expected.band_covar,
            epsilon = 1e-8
        );
        let pit = tail_pit(pair, returns[1][500 + day], levels.market);
        assert_abs_diff_eq!(column(Column::TailPit, day), pit, epsilon = 1e-8);
        assert_eq!(
            column(Column::MarketPit, day) <= 0.05,
            realised <= expected.market_var
        );
        let quantiles = [
            expected.market_var,
            expected.band_lower,
            expected.band_upper,
        ];
        for (index, nominal) in [0.05, 0.25, 0.75].into_iter().enumerate() {
            free[index] += 0.005 * (nominal - f64::from(realised <= quantiles[index]));
        }
    }
    let (levels, band) = at(free);
    let (column, var) = run.next_measures[0];
    assert_eq!(column, Column::MarketVar);
    assert_abs_diff_eq!(
        var,
        systemic_measures(&run.next_day, levels, band).market_var,
        epsilon = 1e-8
    );
}

#[test]
fn the_hits_of_a_wrong_model_come_near_their_due() {
    let (forecaster, returns) = wrong_model();
    let series = Series::new("m", &returns[0]);
    let hits = |adapt| {
        let forecaster = forecaster.clone().adapt(adapt);
        let table = forecaster.series(series, 500..2000).unwrap().table;
        let vars = table.get(Column::Var).unwrap();
        (vars
            .iter()
            .zip(&returns[0][500..])
            .filter(|(var, r)| r <= var))
        .count()
    };
    // 75 are due. The working level can fall by 0.05, which leaves 0.05/0.005 hits over.
    assert!(hits(false) > 130);
    assert!((70..=85).contains(&hits(true)), "{}", hits(true));
}

#[test]
fn what_cannot_follow_the_levels_refuses_them() {
    let (forecaster, returns) = wrong_model();
    let (market, firm) = (Series::new("m", &returns[0]), Series::new("f", &returns[1]));
    let forecaster = forecaster.adapt(true);
    for error in [
        forecaster.pair_risk(market, firm, 500..800).unwrap_err(),
        Challenger::new(Method::Ewma)
            .series(market, 500..800, &forecaster)
            .unwrap_err(),
        HorizonBacktest::new(5)
            .run(market, &[firm], 500..800, &forecaster)
            .unwrap_err(),
    ] {
        assert!(error.to_string().contains("not adaptive"), "{error}");
    }
}
