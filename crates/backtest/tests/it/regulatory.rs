//! The supervisor's count and the attribution test, on examples worked by hand.

use approx::assert_abs_diff_eq;
use rand::RngExt;
use sysrisk_backtest::regulatory::{Assessment, Basis, Desk, FundLimits, Standard, Zone};
use sysrisk_backtest::{Error, Seed};

use crate::support::{assert_rate, normals, rates};

const VAR: [f64; 250] = [-2.0; 250];

fn losing(days: impl IntoIterator<Item = usize>, loss: f64) -> Vec<f64> {
    let mut pnl = vec![0.5; 250];
    days.into_iter().for_each(|day| pnl[day] = loss);
    pnl
}

fn at_99(pnl: &[f64], var: &[f64]) -> Assessment {
    let desk = Desk::new().pnl(Basis::Unstated, pnl);
    desk.var(Standard::Var99, var).assess().unwrap()
}

fn count(found: &Assessment) -> usize {
    found.count(Standard::Var99).unwrap().exceptions
}

#[test]
fn the_larger_of_the_two_counts_stands_and_a_missing_day_is_an_exception() {
    let (mut actual, hypothetical) = (losing(0..3, -3.0), losing(3..7, -3.0));
    let assess = |actual: &[f64], var: &[f64]| {
        let desk = Desk::new().pnl(Basis::Hypothetical, &hypothetical);
        let desk = desk.pnl(Basis::Actual, actual).var(Standard::Var99, var);
        let found = desk.assess().unwrap();
        let factors = found.multiplier.zip(found.older_multiplier).unwrap();
        (count(&found), found.zone.unwrap(), factors)
    };
    assert_eq!(assess(&actual, &VAR), (4, Zone::Green, (1.50, 3.0)));
    let mut var = VAR;
    var[100] = f64::NAN;
    assert_eq!(assess(&actual, &var), (5, Zone::Amber, (1.70, 3.40)));
    // A missing P&L counts in its own series alone.
    actual[100] = f64::NAN;
    assert_eq!(assess(&actual, &VAR).0, 4);
}

#[test]
fn a_loss_equal_to_the_var_is_no_exception() {
    assert_eq!(count(&at_99(&losing(0..20, -2.0), &VAR)), 0);
}

#[test]
fn zones_multipliers_and_probabilities_are_those_of_the_table() {
    let table = [
        (0, Zone::Green, 1.50, 0.0, 0.0),
        (4, Zone::Green, 1.50, 0.0, 75.81),
        (5, Zone::Amber, 1.70, 0.40, 89.22),
        (6, Zone::Amber, 1.76, 0.50, 95.88),
        (7, Zone::Amber, 1.83, 0.65, 98.63),
        (8, Zone::Amber, 1.88, 0.75, 99.60),
        (9, Zone::Amber, 1.92, 0.85, 99.89),
        (10, Zone::Red, 2.00, 1.0, 99.97),
        (40, Zone::Red, 2.00, 1.0, 100.0),
    ];
    for (exceptions, zone, multiplier, add_on, fewer) in table {
        let found = at_99(&losing(0..exceptions, -3.0), &VAR);
        assert_eq!(
            (found.zone, found.multiplier),
            (Some(zone), Some(multiplier))
        );
        assert_abs_diff_eq!(
            found.older_multiplier.unwrap(),
            3.0 + add_on,
            epsilon = 1e-12
        );
        let p_value = found.count(Standard::Var99).unwrap().p_value;
        assert_abs_diff_eq!(100.0 * (1.0 - p_value), fewer, epsilon = 0.005);
        assert_eq!(found.fund_trigger, Some(exceptions > 4));
    }
}

#[test]
fn a_desk_passes_with_12_and_30_and_fails_with_one_more() {
    for (at_99, at_975, passes) in [(12, 30, true), (13, 20, false), (5, 31, false)] {
        let mut pnl = losing(0..at_975, -1.5);
        pnl[..at_99].fill(-3.0);
        let desk = Desk::new().pnl(Basis::Actual, &pnl);
        let desk = desk.var(Standard::Var99, &VAR);
        let alone = desk.assess().unwrap().passes_desk_test;
        assert_eq!(alone, (at_99 > 12).then_some(false));
        let found = desk.var(Standard::Var975, &[-1.0; 250]).assess().unwrap();
        assert_eq!(found.count(Standard::Var975).unwrap().exceptions, at_975);
        assert_eq!(found.passes_desk_test, Some(passes));
    }
}

#[test]
fn the_older_capital_is_the_larger_of_the_last_var_and_the_multiplied_mean() {
    let mut var = [-10.0; 250];
    (var[248], var[249]) = (-8.0, -12.0);
    assert_eq!(at_99(&losing(0..6, -20.0), &var).older_capital, Some(35.0));
    var[249] = -100.0;
    assert_eq!(at_99(&losing(0..6, -20.0), &var).older_capital, Some(100.0));
}

#[test]
fn a_short_sample_has_no_multiplier_and_no_pass() {
    let found = at_99(&losing(0..3, -3.0)[..100], &VAR[..100]);
    assert_eq!((found.zone, found.multiplier), (Some(Zone::Amber), None));
    assert_eq!((found.fund_trigger, found.passes_desk_test), (None, None));
}

#[test]
fn the_rolling_count_is_the_count_of_each_earlier_day() {
    let mut stream = Seed::default().stream(0);
    let mut gappy = || -> Vec<f64> {
        let values = normals(600, &mut stream).into_iter();
        values
            .map(|x| {
                if stream.random_bool(0.01) {
                    f64::NAN
                } else {
                    x
                }
            })
            .collect()
    };
    let (actual, hypothetical) = (gappy(), gappy());
    let var: Vec<f64> = gappy().iter().map(|x| 0.1 * x - 2.0).collect();
    let up_to = |end: usize| {
        let desk = Desk::new().pnl(Basis::Actual, &actual[..end]);
        let desk = desk.pnl(Basis::Hypothetical, &hypothetical[..end]);
        desk.var(Standard::Var99, &var[..end]).assess().unwrap()
    };
    let whole = up_to(600);
    assert_eq!(whole.window, 350..600);
    assert!(whole.exceptions.iter().all(|e| e.day >= 350));
    for end in (1..=600).step_by(7) {
        assert_eq!(whole.rolling_count[end - 1], count(&up_to(end)));
    }
}

#[test]
fn a_correct_model_leaves_the_green_zone_in_one_year_of_nine_and_a_wrong_one_in_most() {
    let var = [-2.326_348; 250];
    let [correct, wrong] = rates(2000, |stream| {
        let pnl = normals(250, stream);
        let larger: Vec<f64> = pnl.iter().map(|x| 1.5 * x).collect();
        [pnl, larger].map(|pnl| at_99(&pnl, &var).zone != Some(Zone::Green))
    });
    assert_rate(correct, 0.1078, 2000);
    assert!(wrong > 0.99);
}

#[test]
fn attribution_changes_zone_exactly_at_its_limits() {
    let hypothetical: Vec<f64> = (1..=250).map(f64::from).collect();
    let shifted = |by: f64| hypothetical.iter().map(|x| x + by).collect::<Vec<_>>();
    let reversed = |days: usize| {
        let mut values = hypothetical.clone();
        values[..days].reverse();
        values
    };
    let attribute = |theoretical: &[f64]| {
        let desk = Desk::new().pnl(Basis::Hypothetical, &hypothetical);
        let desk = desk
            .var(Standard::Var99, &VAR)
            .risk_theoretical(theoretical);
        desk.assess().unwrap().attribution.unwrap()
    };
    for (theoretical, spearman, ks, zone) in [
        (shifted(22.0), 1.0, 0.088, Zone::Green),
        (shifted(23.0), 1.0, 0.092, Zone::Amber),
        (shifted(30.0), 1.0, 0.120, Zone::Amber),
        (shifted(31.0), 1.0, 0.124, Zone::Red),
        (reversed(116), 0.800_217, 0.0, Zone::Green),
        (reversed(117), 0.795_005, 0.0, Zone::Amber),
        (reversed(132), 0.705_616, 0.0, Zone::Amber),
        (reversed(133), 0.698_875, 0.0, Zone::Red),
    ] {
        let found = attribute(&theoretical);
        assert_abs_diff_eq!(found.spearman.unwrap(), spearman, epsilon = 1e-6);
        assert_eq!((found.ks, found.zone), (ks, Some(zone)));
    }
    // Ranks 1, 2, 3, 4 against 1, 2.5, 2.5, 4 give 4.5 / √(5 × 4.5).
    let mut few = [f64::NAN; 250];
    few[..4].copy_from_slice(&[1.0, 2.0, 2.0, 4.0]);
    let tied = attribute(&few);
    assert_eq!((tied.days, tied.ks), (4, 0.25));
    assert_abs_diff_eq!(tied.spearman.unwrap(), 0.9_f64.sqrt(), epsilon = 1e-12);
    let flat = attribute(&[0.0; 250]);
    assert_eq!((flat.spearman, flat.zone), (None, Some(Zone::Red)));
}

#[test]
fn series_that_cannot_be_counted_are_refused() {
    let pnl = losing(0..1, -3.0);
    let with = |var: &[f64]| {
        let desk = Desk::new().pnl(Basis::Actual, &pnl);
        desk.var(Standard::Var99, var).assess().unwrap_err()
    };
    assert!(matches!(with(&[2.0; 250]), Error::Setting { .. }));
    assert!(matches!(with(&VAR[1..]), Error::Length { .. }));
    assert!(matches!(
        with(&[f64::NEG_INFINITY; 250]),
        Error::NotFinite { .. }
    ));
    assert!(Desk::new().assess().is_err());
    assert!(FundLimits::new(14.0, 6.0).is_err());
}
