//! One market for many firms, and the forecast of the day after the last.

use sysrisk_pipeline::models::{Garch, Law};
use sysrisk_pipeline::*;

use crate::support::panel;

fn forecaster(law: Law) -> Forecaster {
    let estimation = Estimation::new().window(250).refit_every(50);
    Forecaster::new(Garch::gjr().law(law)).estimation(estimation)
}

#[test]
fn sharing_the_markets_fits_changes_no_forecast() {
    let returns = panel(3, 500);
    let [market, firm, other] = [0, 1, 2].map(|index| Series::new("s", &returns[index]));
    for law in [Law::StudentT, Law::SkewT] {
        let sharing = forecaster(law).share_market(market, 250..500).unwrap();
        // The same calendar, an earlier end, a later start, and another market.
        for (market, days) in [
            (market, 250..500),
            (market, 250..380),
            (market, 260..500),
            (other, 250..500),
        ] {
            let alone = forecaster(law).pair(market, firm, days.clone()).unwrap();
            assert_eq!(sharing.pair(market, firm, days).unwrap().table, alone.table);
        }
    }
}

#[test]
fn a_skewed_market_is_forecast_as_on_its_own_even_when_a_firms_fit_fails() {
    let mut returns = panel(2, 700);
    // In one window the firm is the market itself.
    let copy = returns[0][300..550].to_vec();
    returns[1][300..550].copy_from_slice(&copy);
    let (market, firm) = (Series::new("m", &returns[0]), Series::new("f", &returns[1]));
    let pair = forecaster(Law::SkewT).pair(market, firm, 250..700).unwrap();
    let alone = forecaster(Law::SkewT).series(market, 250..700).unwrap();
    assert!(pair.counts.failed > 0);
    assert_eq!(
        pair.table.get(Column::MarketVar),
        alone.table.get(Column::Var)
    );
}

#[test]
fn the_next_day_is_the_one_that_a_longer_run_forecasts() {
    let returns = panel(2, 400);
    let (market, firm) = (Series::new("m", &returns[0]), Series::new("f", &returns[1]));
    let forecaster = forecaster(Law::SkewT).refit_next_day(true);
    let adapting = forecaster.clone().adapt(true);
    let challenger = Challenger::new(Method::FilteredHistorical);
    let runs = |end| {
        let pair = forecaster.pair(market, firm, 250..end).unwrap();
        let single = adapting.series(market, 250..end).unwrap();
        let simple = challenger.series(firm, 250..end, &forecaster).unwrap();
        [
            (pair.table, pair.next_measures, pair.counts),
            (single.table, single.next_measures, single.counts),
            (simple.table, simple.next_day, simple.counts),
        ]
    };
    let longer = runs(400);
    // Day 350 has a fit of its own.
    for end in [330, 350] {
        for ((table, next_day, counts), (longer, ..)) in runs(end).into_iter().zip(&longer) {
            assert_eq!((table, counts.fits), (longer.slice(0..end - 250), 2));
            assert!(next_day.len() >= 3);
            for (column, value) in next_day {
                assert_eq!(value, longer.get(column).unwrap()[end - 250], "{column}");
            }
        }
    }
}
