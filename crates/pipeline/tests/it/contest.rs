//! The ranking of many tables.

use rand::RngExt;
use sysrisk_pipeline::{Column, Comparison, Contest, Error, ForecastTable, Levels, Seed};

const DAYS: usize = 2000;

/// A table with constant forecasts of returns that are uniform from −1 to 1, and the same for all.
fn table(returns: &[Column], forecasts: &[(Column, f64)]) -> ForecastTable {
    let mut stream = Seed::default().stream(0);
    let draws: Vec<f64> = (0..DAYS).map(|_| stream.random_range(-1.0..1.0)).collect();
    let returns = returns.iter().map(|&column| (column, draws.clone()));
    let forecasts = forecasts
        .iter()
        .map(|&(column, value)| (column, vec![value; DAYS]));
    let empty = ForecastTable::new("a", Levels::default());
    (returns.chain(forecasts)).fold(empty, |table, (column, values)| {
        table.with(column, values).unwrap()
    })
}

#[test]
fn each_measure_is_ranked_among_the_tables_that_have_it_by_the_scores_of_a_comparison() {
    let tables = [
        table(&[Column::Return], &[(Column::Var, -0.5)]),
        table(
            &[Column::Return],
            &[(Column::Var, -2.0), (Column::Es, -3.0)],
        ),
        table(
            &[Column::Return],
            &[(Column::Var, -0.9), (Column::Es, -0.95)],
        ),
    ];
    let standings = Contest::new().run(&tables).unwrap();
    let order = |measure: usize| -> Vec<_> {
        let places = standings.measures[measure].places.iter();
        places.map(|place| (place.table, place.kept)).collect()
    };
    assert_eq!(order(0), [(2, true), (0, false), (1, false)]);
    assert_eq!(order(1), [(2, true), (1, false)]);
    assert_eq!(
        standings.skipped,
        [(Column::Es, 0, "there is no column es".to_owned())]
    );
    let pair = Comparison::new().run(&tables[2], &tables[1]).unwrap();
    assert!((standings.measures[1].places[0].mean_score - pair.measures[1].first).abs() < 1e-12);

    let other = tables[0]
        .clone()
        .with(Column::Return, vec![0.5; DAYS])
        .unwrap();
    let refused = Contest::new().run(&[tables[0].clone(), other]);
    assert!(matches!(refused, Err(Error::ReturnsDiffer { .. })));
}

#[test]
fn a_var_that_is_never_hit_cannot_win_the_mes_by_having_no_stress_days() {
    let pair = [Column::MarketReturn, Column::FirmReturn];
    let tables = [(-5.0, -0.1), (-0.9, -0.5), (-0.9, -0.95)]
        .map(|(var, mes)| table(&pair, &[(Column::MarketVar, var), (Column::Mes, mes)]));
    let standings = Contest::new().run(&tables).unwrap();
    let places = standings.measures[1].places.iter();
    let found: Vec<_> = places
        .map(|p| (p.table, p.kept, p.decided_by_var))
        .collect();
    assert_eq!(
        found,
        [(2, true, false), (1, false, false), (0, false, true)]
    );
}
