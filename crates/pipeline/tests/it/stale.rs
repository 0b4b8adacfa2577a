//! Forecasts from stale prices.

use std::ops::Range;

use sysrisk_pipeline::models::{Garch, Law};
use sysrisk_pipeline::*;

use crate::support::panel;

const DAYS: Range<usize> = 600..900;

fn forecaster() -> Forecaster {
    Forecaster::new(Garch::gjr().law(Law::StudentT))
        .estimation(Estimation::new().window(DAYS.start).refit_every(50))
        .levels(Levels::both(Level::new(0.01).unwrap()))
}

/// A market, and a firm whose price stands still on the days chosen.
fn returns(is_stale: impl Fn(usize) -> bool) -> Vec<Vec<f64>> {
    let mut returns = panel(2, DAYS.end);
    (0..DAYS.end)
        .filter(|&day| is_stale(day))
        .for_each(|day| returns[1][day] = 0.0);
    returns
}

/// The table and the unusable days of the model and of each challenger, alone and in a pair.
fn runs(returns: &[Vec<f64>]) -> Vec<(ForecastTable, Vec<Range<usize>>)> {
    let (market, firm) = (Series::new("M", &returns[0]), Series::new("A", &returns[1]));
    let single = forecaster().series(firm, DAYS).unwrap();
    let pair = forecaster().pair(market, firm, DAYS).unwrap();
    let mut runs = vec![(single.table, single.unusable), (pair.table, pair.unusable)];
    for method in [Method::Historical, Method::FilteredHistorical, Method::Ewma] {
        let challenger = Challenger::new(method);
        let single = challenger.series(firm, DAYS, &forecaster());
        let pair = challenger.pair(market, firm, DAYS, &forecaster());
        runs.extend([single, pair].map(|run| run.map(|run| (run.table, run.unusable)).unwrap()));
    }
    runs
}

#[test]
fn no_forecaster_hands_out_an_absurd_number_without_naming_its_day() {
    let in_window = returns(|day| day < 400 && day % 80 >= 20);
    let while_forecasting = returns(|day| (650..800).contains(&day));
    for returns in [in_window, while_forecasting] {
        let mut absurd_days = 0;
        for (table, unusable) in runs(&returns) {
            let [var, tail] = match table.is_systemic() {
                true => [Column::FirmVar, Column::Coes],
                false => [Column::Var, Column::Es],
            }
            .map(|column| table.require(column).unwrap());
            // The firm's volatility is about 2, so its 1% VaR is about −5.
            for (row, day) in DAYS.enumerate() {
                if var[row] > -0.5 || tail[row] < -200.0 {
                    absurd_days += 1;
                    assert!(unusable.iter().any(|days| days.contains(&day)), "{day}");
                }
            }
        }
        assert!(absurd_days > 100, "{absurd_days}");
    }
}

#[test]
fn sound_forecasts_are_not_named() {
    for returns in [returns(|_| false), returns(|day| day % 150 < 4)] {
        assert!(runs(&returns).iter().all(|run| run.1.is_empty()));
    }
}

#[test]
fn a_moving_average_is_usable_before_a_stale_price_and_soon_after() {
    let returns = returns(|day| (650..800).contains(&day));
    let run = Challenger::new(Method::Ewma)
        .series(Series::new("A", &returns[1]), DAYS, &forecaster())
        .unwrap();
    // The volatility falls to a quarter in ln 16 / −ln 0.94 = 45 days.
    let (first, last) = (&run.unusable[0], run.unusable.last().unwrap());
    assert!((670..720).contains(&first.start) && (801..815).contains(&last.end));
}
