//! The fit against a search that shares nothing with it: a plain likelihood, and no derivatives.

use std::array::from_fn;
use std::f64::consts::TAU;

use rand::RngExt;
use sysrisk_models::{Garch, Seed};

use crate::sample::returns;

/// The Gaussian GJR log-likelihood at a point of the unit cube, which covers the parameter space:
/// ω, the persistence, the share of it that is news, and the share of the news that follows a fall.
fn log_likelihood(returns: &[f64], [omega, persistence, news, falls]: [f64; 4]) -> f64 {
    let square = returns.iter().map(|r| r * r).sum::<f64>() / returns.len() as f64;
    let omega = square * (1e-8 + 2.0 * omega.powi(4));
    let (persistence, news) = (1.0 - persistence.powi(2), news.powi(2));
    let mut variance = omega + persistence * square;
    let mut total = 0.0;
    for &r in returns {
        total -= 0.5 * ((TAU * variance).ln() + r * r / variance);
        let side = if r < 0.0 { falls } else { 1.0 - falls };
        variance = omega + persistence * (2.0 * news * side * r * r + (1.0 - news) * variance);
    }
    total
}

/// The highest value that differential evolution finds in the unit cube.
fn evolve(value: impl Fn([f64; 4]) -> f64, rng: &mut impl RngExt) -> f64 {
    const SIZE: usize = 30;
    let mut points: [[f64; 4]; SIZE] = from_fn(|_| rng.random());
    let mut values = points.map(&value);
    for turn in (0..SIZE).cycle().take(100 * SIZE) {
        let [base, plus, minus] = from_fn(|_| points[rng.random_range(0..SIZE)]);
        let trial = from_fn(|i| match rng.random_bool(0.9) {
            true => (base[i] + 0.6 * (plus[i] - minus[i])).clamp(0.0, 1.0),
            false => points[turn][i],
        });
        let found = value(trial);
        if found > values[turn] {
            (points[turn], values[turn]) = (trial, found);
        }
    }
    values.into_iter().fold(f64::MIN, f64::max)
}

#[test]
fn a_derivative_free_search_finds_nothing_higher_on_real_windows() {
    let mut rng = Seed::default().stream(0);
    let (mut windows, mut equalled) = (0, 0);
    for name in ["SP500", "BAC", "JPM", "GE", "UNH"] {
        let all = returns(name, "1995", "2023");
        for days in [100, 250, 500].repeat(4) {
            let start = rng.random_range(0..all.len() - days);
            let window = &all[start..][..days];
            let fast = Garch::gjr().fit(window).unwrap().log_likelihood();
            let slow = evolve(|point| log_likelihood(window, point), &mut rng);
            assert!(fast > slow - 0.01, "{name} {start} {days}: {fast} {slow}");
            windows += 1;
            equalled += usize::from(slow > fast - 0.01);
        }
    }
    // A search that seldom reached the maximum would prove nothing.
    assert!(4 * equalled >= 3 * windows, "{equalled} of {windows}");
}

#[test]
fn daily_refits_of_a_jumpy_stock_are_as_high_as_fits_from_scratch() {
    let all = returns("UNH", "1995-01-01", "2001-12-31");
    let window = |day: usize| &all[day..day + 750];
    let mut fit = Garch::gjr().fit(window(0)).unwrap();
    for day in 1..900 {
        fit = Garch::gjr().refit(window(day), &fit).unwrap();
        let fresh = Garch::gjr().fit(window(day)).unwrap();
        assert!(
            fit.log_likelihood() > fresh.log_likelihood() - 0.01,
            "{day}"
        );
    }
}

#[test]
fn daily_refits_keep_the_maximum_while_a_huge_return_nears_the_windows_start() {
    let model = Garch::gjr();
    for name in ["BAC", "JPM", "GE", "UNH"] {
        for size in [15.0, 40.0, 80.0] {
            let mut returns = returns(name, "2009-06", "2015-09");
            let deviation = (returns.iter().map(|r| r * r).sum::<f64>() / 1500.0).sqrt();
            returns[41] = size * deviation;
            let mut fit = model.fit(&returns[..1500]).unwrap();
            for (start, window) in returns.windows(1500).enumerate().take(45) {
                fit = model.refit(window, &fit).unwrap();
                let lack = model.fit(window).unwrap().log_likelihood() - fit.log_likelihood();
                assert!(lack < 0.01, "{name}, {size}, from day {start}: {lack}");
            }
        }
    }
}
