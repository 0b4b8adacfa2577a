//! Forecasts over several days, and the suite's tests of them.

use approx::assert_relative_eq;
use rayon::prelude::*;
use sysrisk_pipeline::backtest::{Overlap, Verdict};
use sysrisk_pipeline::measures::MultiDaySimulation;
use sysrisk_pipeline::models::{Garch, GarchParams, GarchProcess, Innovation};
use sysrisk_pipeline::{
    Column, Estimation, ForecastTable, Forecaster, Level, Levels, MultiDayForecaster, Seed, Series,
    Suite,
};

use crate::support::panel;

fn forecaster() -> Forecaster {
    Forecaster::new(Garch::gjr()).estimation(Estimation::new().window(400))
}

#[test]
fn a_horizon_of_one_day_gives_the_daily_forecasts() {
    let returns = &panel(2, 450)[0];
    let series = Series::new("a", returns);
    let daily = forecaster().series(series, 400..450).unwrap();
    let one_day = MultiDayForecaster::new(1).paths(20_000);
    let run = one_day.run(series, 400..450, &forecaster()).unwrap();
    let get = |column| daily.table.get(column).unwrap();
    assert_eq!(run.table.get(Column::Return), Some(get(Column::Return)));
    for (day, risk) in run.risks.iter().enumerate() {
        assert!((risk.var - get(Column::Var)[day]).abs() < 4.0 * risk.var_std_error);
        assert!((risk.es - get(Column::Es)[day]).abs() < 4.0 * risk.es_std_error);
        assert!((run.table.get(Column::Pit).unwrap()[day] - get(Column::Pit)[day]).abs() < 0.015);
    }
}

#[test]
fn a_block_is_forecast_from_the_days_before_it_alone() {
    let returns = &panel(2, 450)[0];
    let ten_days = MultiDayForecaster::new(10).step(5).paths(500);
    let whole = Series::new("a", returns);
    let run = ten_days.run(whole, 400..450, &forecaster()).unwrap();
    assert_eq!(run.starts, [400, 405, 410, 415, 420, 425, 430, 435, 440]);
    let sum: f64 = returns[430..440].iter().sum();
    assert_relative_eq!(run.table.get(Column::Return).unwrap()[6], sum);
    let before = Series::new("a", &returns[..430]);
    let next = ten_days.next(before, 400..430, &forecaster());
    assert_eq!(next, Ok(run.risks[6]));

    assert!(ten_days.run(whole, 400..409, &forecaster()).is_err());
    assert!(
        ten_days
            .step(0)
            .run(whole, 400..450, &forecaster())
            .is_err()
    );
    assert!(
        ten_days
            .run(whole, 400..450, &forecaster().adapt(true))
            .is_err()
    );
}

/// How often the suite rejects the true ten-day 99% VaR and ES of a GJR-t process, over `scale`.
fn rejections(days: usize, scale: f64) -> f64 {
    const SAMPLES: u64 = 400;
    let params = GarchParams {
        mu: 0.0,
        omega: 0.03,
        alpha: 0.02,
        gamma: 0.12,
        beta: 0.89,
    };
    let (law, level) = (
        Innovation::student_t(6.0).unwrap(),
        Level::new(0.01).unwrap(),
    );
    // The measures depend on the first day's variance alone: 25 points from 0.25 to 1,024.
    let at = |point: i32| {
        let process = GarchProcess::with_variance(params, law, 0.25 * 2_f64.sqrt().powi(point));
        let simulation = MultiDaySimulation::new(10, level).paths(50_000);
        let risk = simulation.run(&process.unwrap()).unwrap().risk();
        [risk.var, risk.es]
    };
    let grid: Vec<[f64; 2]> = (0..25).map(at).collect();
    let rejects = |sample: &u64| {
        let mut process = GarchProcess::new(params, law).unwrap();
        let returns = process
            .clone()
            .simulate(days + 9, &mut Seed::default().stream(*sample));
        let mut measures = [Vec::new(), Vec::new()];
        for &realised in &returns[..days] {
            let place = (2.0 * (process.variance() / 0.25).log2()).clamp(0.0, 23.99);
            let (low, high) = (grid[place as usize], grid[place as usize + 1]);
            (0..2).for_each(|i| {
                measures[i].push((low[i] + place.fract() * (high[i] - low[i])) / scale)
            });
            process.update(realised).unwrap();
        }
        let [var, es] = measures;
        let sums = returns.windows(10).map(|days| days.iter().sum()).collect();
        let empty = ForecastTable::new("a", Levels::both(level)).with_overlap(Overlap {
            horizon: 10,
            step: 1,
        });
        let table = [(Column::Return, sums), (Column::Var, var), (Column::Es, es)]
            .into_iter()
            .fold(empty, |table, (column, values)| {
                table.with(column, values).unwrap()
            });
        let series = Suite::new()
            .extras(true)
            .run(&[table])
            .unwrap()
            .series
            .remove(0);
        assert_eq!(series.tests.len(), 2);
        series
            .tests
            .iter()
            .any(|row| row.plain.verdict == Verdict::Reject)
    };
    (0..SAMPLES).into_par_iter().filter(rejects).count() as f64 / SAMPLES as f64
}

#[test]
fn a_correct_ten_day_var_is_seldom_rejected_and_half_of_it_mostly_is() {
    let rates = [(250, 1.0), (1000, 1.0), (1000, 2.0)].map(|(days, scale)| rejections(days, scale));
    assert!(
        rates[0] <= 0.05 && rates[1] <= 0.05 && rates[2] > 0.9,
        "{rates:?}"
    );
}
