//! The size and power of the verdicts: a quick form of `cargo xtask replicate power`.

use sysrisk_pipeline::backtest::{Adjustment, MonteCarlo, Verdict};
use sysrisk_pipeline::models::{Forecast, Innovation, Moments, PairForecast};
use sysrisk_pipeline::*;

const DAYS: usize = 250;
const CORRELATION: f64 = 0.6;

fn normals(stream: &mut numerics::Stream) -> Vec<f64> {
    use rand::RngExt;
    let draw = |_| numerics::special::normal_quantile(stream.random());
    (0..DAYS).map(draw).collect()
}

/// A year of standard normal forecasts, while the volatility on each day is `truth(day)`.
fn single(sample: u64, level: f64, truth: impl Fn(usize) -> f64) -> ForecastTable {
    let shocks = normals(&mut Seed::default().stream(sample));
    let returns: Vec<f64> = (0..DAYS).map(|day| shocks[day] * truth(day)).collect();
    let forecast = Forecast::new(Moments::STANDARD, Innovation::normal()).unwrap();
    let series = Series::new("desk", &returns);
    ForecastTable::of_series(series, &[forecast; DAYS], Level::new(level).unwrap()).unwrap()
}

/// The same of a firm, whose market has the volatility `of_market(day)`.
fn firm(
    sample: u64,
    of_market: impl Fn(usize) -> f64,
    truth: impl Fn(usize) -> f64,
) -> ForecastTable {
    let stream = &mut Seed::default().stream(sample);
    let (common, own) = (normals(stream), normals(stream));
    let market: Vec<f64> = (0..DAYS).map(|day| common[day] * of_market(day)).collect();
    let shock = |day: usize| CORRELATION * common[day] + 0.8 * own[day];
    let firm: Vec<f64> = (0..DAYS).map(|day| shock(day) * truth(day)).collect();
    let unit = Moments::STANDARD;
    let forecast = PairForecast::new(unit, unit, CORRELATION, Innovation::normal()).unwrap();
    let (market, firm) = (Series::new("M", &market), Series::new("A", &firm));
    ForecastTable::of_pair(
        market,
        firm,
        &[forecast; DAYS],
        Levels::default(),
        Band::default(),
    )
    .unwrap()
}

/// Each sample's results, from draws of its own.
fn results(samples: u64, extras: bool, table: impl Fn(u64) -> ForecastTable) -> Vec<SeriesTests> {
    let test = |sample| {
        let draws = MonteCarlo::new().draws(99).seed(Seed::new(sample));
        let suite = Suite::new().extras(extras).monte_carlo(draws);
        suite.run(&[table(sample)]).unwrap().series.pop().unwrap()
    };
    (0..samples).map(test).collect()
}

fn share(results: &[SeriesTests], rejects: impl Fn(&SeriesTests) -> bool) -> f64 {
    results.iter().filter(|series| rejects(series)).count() as f64 / results.len() as f64
}

fn is_rejected(series: &SeriesTests) -> bool {
    series.overall.verdict == Verdict::Reject
}

fn crisis(day: usize) -> f64 {
    if (100..125).contains(&day) { 8.0 } else { 0.7 }
}

#[test]
fn the_overall_verdict_holds_its_size_where_the_tests_together_do_not() {
    for results in [
        results(1000, false, |sample| single(sample, 0.025, |_| 1.0)),
        results(1000, false, |sample| firm(sample, |_| 1.0, |_| 1.0)),
    ] {
        // Three standard errors are 0.021.
        let size = share(&results, is_rejected);
        assert!((0.029..=0.071).contains(&size), "{size}");
        assert!(share(&results, |series| series.tests.iter().any(TestRow::rejects)) > 0.1);
    }
}

#[test]
fn every_test_rejects_a_gross_error_of_its_own_kind_within_a_year() {
    let of_timing = |test: &str| {
        ["-ind", "-lagged", "duration", "du-escanciano-c"]
            .iter()
            .any(|end| test.ends_with(end))
    };
    let series = [
        results(40, true, |sample| single(sample, 0.01, |_| 3.0)),
        results(40, true, |sample| single(sample, 0.01, crisis)),
    ];
    let firms = [
        results(40, true, |sample| firm(sample, |_| 1.0, |_| 3.0)),
        results(40, true, |sample| firm(sample, crisis, crisis)),
    ];
    for [too_small, too_slow] in [series, firms] {
        assert!(too_small[0].skipped.is_empty());
        for test in too_small[0].tests.iter().map(|row| row.test) {
            let results = if of_timing(test) {
                &too_slow
            } else {
                &too_small
            };
            let power = share(results, |series| series.test(test).unwrap().rejects());
            // A year has a dozen days of stress, and those of MES see no other.
            let least = if test.contains("mes") && !of_timing(test) {
                0.5
            } else {
                0.7
            };
            assert!(power >= least, "{test}: {power}");
        }
        assert!(share(&too_small, is_rejected) >= 0.95 && share(&too_slow, is_rejected) >= 0.95);
    }
}

#[test]
fn clustering_is_claimed_only_where_the_hits_cluster() {
    let says = |series: &SeriesTests, words: &str| {
        let note = &series.test("du-escanciano-c").unwrap().plain.note;
        note.as_ref().is_some_and(|note| note.starts_with(words))
    };
    let independent = results(100, false, |sample| single(sample, 0.05, |_| 2.0));
    assert!(share(&independent, |series| says(series, "no clustering")) > 0.5);
    assert!(share(&independent, |series| says(series, "the hits cluster")) < 0.12);
    let clustered = results(40, false, |sample| single(sample, 0.05, crisis));
    assert!(share(&clustered, |series| says(series, "the hits cluster")) > 0.9);
}

#[test]
fn a_large_panel_gets_the_draws_that_its_adjustment_needs() {
    let wrong = single(0, 0.05, |_| 3.0);
    let pits = ForecastTable::new("desk", wrong.levels())
        .with(Column::Pit, wrong.require(Column::Pit).unwrap().to_vec());
    let tables = vec![pits.unwrap(); 600];
    let simulated = |series: &SeriesTests| series.test("du-escanciano-u").unwrap().rejects();

    let results = Suite::new().run(&tables).unwrap();
    assert!(
        results
            .series
            .iter()
            .all(|series| simulated(series) && is_rejected(series))
    );
    assert!(results.too_few_draws().is_empty());

    // A law of the series' own gets them too, where its p-value is small enough to need them.
    let mut mixed = tables.clone();
    mixed[..2].clone_from_slice(&[wrong, single(1, 0.05, |_| 1.0)]);
    let mixed = Suite::new().run(&mixed).unwrap();
    let dq = |index: usize| &mixed.series[index].test("dq").unwrap().plain;
    assert_eq!(dq(0).result.exact_p_value, Some(1.0 / 59_996.0));
    let alone = Suite::new().run(&[single(1, 0.05, |_| 1.0)]).unwrap();
    assert_eq!(
        dq(1).result,
        alone.series[0].test("dq").unwrap().plain.result
    );

    let stinted = Suite::new().monte_carlo(MonteCarlo::new().draws(19));
    let results = stinted.run(&tables).unwrap();
    assert_eq!(results.too_few_draws()[0].fewest, 11_999);
    let pass = &results.series[0].test("du-escanciano-u").unwrap().plain;
    assert!(pass.note.as_ref().unwrap().contains("that takes 11999"));
}

#[test]
fn the_overall_p_value_is_adjusted_across_the_series() {
    let tables: Vec<_> = (0..3).map(|sample| single(sample, 0.05, |_| 1.2)).collect();
    let suite = Suite::new().adjustment(Adjustment::Bonferroni);
    for series in suite.monte_carlo(None).run(&tables).unwrap().series {
        let p_values = series
            .tests
            .iter()
            .filter_map(|row| row.plain.best_p_value());
        let bound = (8.0 * p_values.fold(1.0, f64::min)).min(1.0);
        assert_eq!(series.overall.p_value, Some(bound));
        assert_eq!(
            series.overall.adjusted_p_value,
            Some((3.0 * bound).min(1.0))
        );
    }
}

#[cfg(feature = "serde")]
#[test]
fn tables_and_results_are_loaded_whole_or_refused() {
    use serde_json::{from_value, json, to_value};
    let tables = [firm(0, crisis, crisis), single(1, 0.01, |_| 1.0)];
    let suite = Suite::new()
        .extras(true)
        .monte_carlo(MonteCarlo::new().draws(99));
    let results = suite.run(&tables).unwrap();
    let text = serde_json::to_string(&(&tables, &results)).unwrap();
    let loaded: ([ForecastTable; 2], Backtests) = serde_json::from_reader(text.as_bytes()).unwrap();
    assert_eq!((&loaded.0, &loaded.1), (&tables, &results));

    for (place, value) in [
        ("/columns/pit/3", json!(1.5)),
        ("/columns/var", json!([-1.0])),
    ] {
        let mut damaged = to_value(&tables[1]).unwrap();
        *damaged.pointer_mut(place).unwrap() = value;
        assert!(from_value::<ForecastTable>(damaged).is_err(), "{place}");
    }
    for (place, value) in [
        ("/significance", json!(5)),
        ("/series/0/tests/0/test", json!("guess")),
        ("/series/0/tests/0/plain/result/exact_p_value", json!(-1)),
        ("/series/0/tests/0/plain/verdict", json!("not-testable")),
    ] {
        let mut damaged = to_value(&results).unwrap();
        *damaged.pointer_mut(place).unwrap() = value;
        assert!(from_value::<Backtests>(damaged).is_err(), "{place}");
    }
}

/// A firm of this name, with the first `days` of a sample.
fn named_firm(name: &str, sample: u64, days: usize) -> ForecastTable {
    let table = firm(sample, |_| 1.0, |_| 1.4).slice(0..days);
    let empty = ForecastTable::new(name, table.levels());
    let copy = |copy: ForecastTable, (column, values): (Column, &[f64])| {
        copy.with(column, values.to_vec())
    };
    table.columns().try_fold(empty, copy).unwrap()
}

#[test]
fn merged_runs_are_exactly_one_run() {
    let days = [("A", 200), ("B", 250), ("C", 250), ("D", 120)];
    let mut tables: Vec<_> = (days.into_iter().zip(0..))
        .map(|((name, days), sample)| named_firm(name, sample, days))
        .collect();
    tables.push(single(9, 0.01, |_| 1.3));
    let suite = Suite::new().monte_carlo(MonteCarlo::new().draws(199));
    let whole = suite.run(&tables).unwrap();
    assert_eq!(whole.series[0].paired_with.as_deref(), Some("B"));
    for size in [1, 2, 3] {
        let parts = tables.chunks(size).map(|part| suite.run(part).unwrap());
        assert_eq!(Backtests::merge(parts).unwrap(), whole, "{size}");
    }

    let first = suite.run(&tables[..1]).unwrap();
    for (other, index, words) in [
        (suite.clone(), 0, "A is in more than one"),
        (
            suite.clone().significance(0.1),
            1,
            "significance is 0.05 in one and 0.1",
        ),
        (
            suite.clone().monte_carlo(None),
            1,
            "draws is 199 in one and 0",
        ),
        (
            suite.clone().market("DAX"),
            1,
            "market is market in one and DAX",
        ),
    ] {
        let parts = [first.clone(), other.run(&tables[index..=index]).unwrap()];
        let message = Backtests::merge(parts).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    assert!(Backtests::merge([]).is_err());
}
