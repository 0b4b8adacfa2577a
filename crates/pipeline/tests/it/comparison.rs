//! The comparison of two tables, and the validator's tests in the suite.

use sysrisk_pipeline::backtest::{NotTestable, Side};
use sysrisk_pipeline::models::Garch;
use sysrisk_pipeline::*;

use crate::support::panel;

fn model_table() -> ForecastTable {
    let returns = panel(2, 3000);
    let once = Estimation::new().window(1000).scheme(Scheme::Fixed);
    let [market, firm] = [0, 1].map(|i| Series::new("bank", &returns[i]));
    Forecaster::new(Garch::gjr())
        .estimation(once)
        .pair(market, firm, 1000..3000)
        .unwrap()
        .table
}

fn scaled(table: &ForecastTable, column: Column, factor: f64) -> ForecastTable {
    let values = table
        .require(column)
        .unwrap()
        .iter()
        .map(|value| value * factor);
    table.clone().with(column, values.collect()).unwrap()
}

#[test]
fn only_the_spoilt_measure_is_ranked_lower() {
    let table = model_table();
    for (column, spoilt_too) in [
        (Column::Mes, &[][..]),
        (Column::Covar, &[]),
        (Column::ReverseCovar, &[]),
        (Column::MarketVar, &[Column::Mes, Column::Covar]),
        (Column::FirmVar, &[Column::ReverseCovar]),
    ] {
        let ranking = Comparison::new()
            .run(&scaled(&table, column, 10.0), &table)
            .unwrap();
        assert_eq!((ranking.measures.len(), ranking.skipped.len()), (5, 0));
        for ranked in ranking.measures {
            let by_var = spoilt_too.contains(&ranked.measure);
            if ranked.measure == column || by_var {
                assert_eq!(
                    (ranked.better, ranked.decided_by_var),
                    (Some(Side::Second), by_var)
                );
            } else {
                assert_eq!(ranked.test.not_testable, Some(NotTestable::SameScores));
            }
        }
    }
}

fn desk(level: f64, es: f64) -> ForecastTable {
    let returns = (0..250).map(|day| if day % 40 == 0 { -3.0 } else { 0.1 });
    ForecastTable::new("desk", Levels::both(Level::new(level).unwrap()))
        .with(Column::Return, returns.collect())
        .and_then(|table| table.with(Column::Var, vec![-2.0; 250]))
        .and_then(|table| table.with(Column::Es, vec![es; 250]))
        .unwrap()
}

#[test]
fn other_returns_or_levels_are_errors_and_rounding_is_not() {
    let (table, comparison) = (desk(0.01, -2.5), Comparison::new());
    assert!(
        comparison
            .run(&table, &scaled(&table, Column::Return, 1.000_001))
            .is_ok()
    );
    let other = comparison.run(&table, &scaled(&table, Column::Return, 1.001));
    assert!(matches!(other, Err(Error::ReturnsDiffer { day: 0, .. })));
    assert!(matches!(
        comparison.run(&table, &desk(0.05, -2.5)),
        Err(Error::LevelsDiffer { .. })
    ));
    assert!(matches!(
        comparison.run(&table, &table.slice(0..9)),
        Err(Error::Length { .. })
    ));
}

#[test]
fn an_es_above_the_var_costs_only_the_tests_of_es() {
    let (sound, unsound) = (desk(0.01, -2.5), desk(0.01, -1.5));
    let ranking = Comparison::new().run(&sound, &unsound).unwrap();
    assert_eq!(
        (ranking.measures[0].measure, ranking.skipped[0].0),
        (Column::Var, Column::Es)
    );

    let results = Suite::new()
        .extras(true)
        .run(&[sound, unsound])
        .unwrap()
        .series;
    for test in ["acerbi-szekely", "mcneil-frey", "nolde-ziegel"] {
        assert!(results[0].test(test).is_some());
        let skipped = results[1]
            .skipped
            .iter()
            .find(|skipped| skipped.test == test);
        assert!(skipped.unwrap().needs.contains("at most var"));
    }
    let note = results[1]
        .test("traffic-light")
        .unwrap()
        .plain
        .note
        .as_deref();
    assert_eq!(note, Some("yellow zone (yellow from 5 hits, red from 10)"));
}

#[test]
fn no_systemic_measure_goes_to_the_table_whose_var_is_worse() {
    let returns = crate::support::panel(2, 1500);
    let table = |var: f64, mes: f64| {
        let columns = [
            (Column::MarketReturn, returns[0].clone()),
            (Column::FirmReturn, returns[1].clone()),
            (Column::MarketVar, vec![var; 1500]),
            (Column::Mes, vec![mes; 1500]),
        ];
        let empty = ForecastTable::new("A", Levels::default());
        (columns.into_iter()).fold(empty, |table, (column, values)| {
            table.with(column, values).unwrap()
        })
    };
    // The first has a poor MES. The second's VaR goes from as good as the first's to far worse.
    let mut winners = Vec::new();
    for step in 1..150 {
        let second = table(-3.2 - 0.01 * f64::from(step), -3.0);
        let ranking = Comparison::new().run(&table(-3.2, -12.0), &second).unwrap();
        winners.push([0, 1].map(|row| ranking.measures[row].better));
    }
    let [first, second] = [backtest::Side::First, backtest::Side::Second].map(Some);
    assert!(winners.contains(&[None, second]) && winners.contains(&[first, first]));
    assert!(!winners.contains(&[first, second]));
}
