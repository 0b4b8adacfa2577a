//! The tests of overlapping multi-day forecasts: values by hand, size and power.

use approx::assert_abs_diff_eq;
use rand::RngExt;
use sysrisk_backtest::{
    CumulativeViolations, Hits, MultiDay, NotTestable, Overlap, ShortfallForecasts,
    apparent_overlap, kupiec,
};
use sysrisk_numerics::special::{normal_cdf, normal_pdf, normal_quantile};

use crate::support::{level, normals, rates, rejects};

fn ten_days() -> MultiDay {
    let (horizon, step) = (10, 1);
    MultiDay::new(Overlap { horizon, step }).unwrap()
}

fn sums(daily: &[f64], horizon: usize) -> Vec<f64> {
    let sum = |days: &[f64]| days.iter().sum::<f64>() / (horizon as f64).sqrt();
    daily.windows(horizon).map(sum).collect()
}

#[test]
fn runs_of_hits_count_as_single_events() {
    // Two runs longer than the horizon make 4 events of the largest size, 10, where 1 was due.
    let hits: Hits = (0..1000).map(|day| day % 500 < 20).collect();
    let four_or_more = 1.0 - (1.0 + 1.0 + 0.5 + 1.0 / 6.0) * (-1.0_f64).exp();
    let result = ten_days().var(&hits, level(0.01));
    assert_abs_diff_eq!(result.p_value.unwrap(), four_or_more / 0.8, epsilon = 1e-9);
    assert_eq!(result.statistic, Some(4.0));

    // No event where 5 were due.
    let none: Hits = (0..1000).map(|_| false).collect();
    let p_value = ten_days().var(&none, level(0.05)).p_value.unwrap();
    assert_abs_diff_eq!(p_value, (-5.0_f64).exp() / 0.2, epsilon = 1e-9);

    let short: Hits = (0..19).map(|_| true).collect();
    let reason = ten_days().var(&short, level(0.05)).not_testable;
    assert_eq!(reason, Some(NotTestable::TooFewDays));
}

/// How often the three tests together, each of them, and Kupiec's reject a normal ten-day forecast.
fn rejections(days: usize, alpha: f64, understated: f64) -> [f64; 5] {
    let (var, level) = (normal_quantile(alpha), level(alpha));
    let (es, var) = (vec![-normal_pdf(var) / alpha; days], vec![var; days]);
    rates(1000, |stream| {
        let mut returns = sums(&normals(days + 9, stream), 10);
        returns.iter_mut().for_each(|value| *value *= understated);
        let pits: Vec<f64> = returns.iter().map(|&value| normal_cdf(value)).collect();
        let hits = Hits::new(&returns, &var).unwrap();
        let shortfall = ShortfallForecasts::new(&returns, &var, &es, level).unwrap();
        let [var, es, pit, kupiec] = [
            ten_days().var(&hits, level),
            ten_days().es(&shortfall).unwrap(),
            ten_days().pit(&CumulativeViolations::from_pits(&pits, level).unwrap()),
            kupiec(&hits, level),
        ]
        .map(|result| rejects(&result));
        [var || es || pit, var, es, pit, kupiec]
    })
}

#[test]
fn correct_forecasts_are_rejected_at_most_five_percent_of_the_time() {
    for (days, alpha) in [(250, 0.01), (1000, 0.01), (250, 0.05)] {
        let [any, .., kupiec] = rejections(days, alpha, 1.0);
        assert!(
            any <= 0.05 && kupiec > 0.1,
            "{days} {alpha}: {any} {kupiec}"
        );
    }
}

#[test]
fn the_size_holds_when_every_hit_comes_in_a_whole_run() {
    let daily = 1.0 - 0.99_f64.powf(0.1);
    for days in [250, 1000] {
        let [size] = rates(1000, |stream| {
            let crashes: Vec<bool> = (0..days + 9).map(|_| stream.random_bool(daily)).collect();
            let hits: Hits = crashes
                .windows(10)
                .map(|days| days.contains(&true))
                .collect();
            [rejects(&ten_days().var(&hits, level(0.01)))]
        });
        assert!(size <= 0.05, "{days}: {size}");
    }
}

#[test]
fn understated_risk_is_found_in_four_years_and_gross_errors_in_one() {
    for (days, understated) in [(1000, 1.5), (250, 3.0)] {
        let [_, var, es, pit, _] = rejections(days, 0.01, understated);
        assert!(var.min(es).min(pit) > 0.9, "{days}: {var} {es} {pit}");
    }
}

#[test]
fn overlap_is_seen_with_its_horizon_and_not_in_daily_returns() {
    let [daily, two, ten] = rates(200, |stream| {
        let daily = normals(260, stream);
        let [two, ten] = [2, 10].map(|days| apparent_overlap(&sums(&daily, days)) == Some(days));
        [apparent_overlap(&daily).is_some(), two, ten]
    });
    assert!(
        daily == 0.0 && two > 0.95 && ten > 0.99,
        "{daily} {two} {ten}"
    );
}
