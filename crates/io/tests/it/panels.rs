//! From prices to aligned returns, and the warnings on the way.

use approx::assert_relative_eq;
use sysrisk_io::{Date, Input, Setting, parse_date};

use crate::common::*;

/// A file of 100 days from 2024-01-01, with a rising `M` and the `F` given for each day.
fn with_firm(firm: impl Fn(usize) -> String) -> String {
    let days = Date::constant(2024, 1, 1).series(jiff::Span::new().days(1));
    let rows = days
        .zip(0..100)
        .map(|(date, i)| format!("{date},{}.5,{}\n", 100 + i, firm(i)));
    format!("date,M,F\n{}", rows.collect::<String>())
}

fn wavy(day: usize) -> String {
    format!("{}.25", 20 + day % 3)
}

/// The only warning about a firm that is [`wavy`] but for `cell` on some days.
#[track_caller]
fn warning(days: std::ops::Range<usize>, cell: &str) -> String {
    let text = with_firm(|day| {
        if days.contains(&day) {
            cell.to_owned()
        } else {
            wavy(day)
        }
    });
    let mut warnings = strings(panel(text).unwrap().warnings());
    assert_eq!(warnings.len(), 1, "{warnings:?}");
    warnings.remove(0)
}

#[test]
fn returns_are_logs_in_percent_dated_at_their_end() {
    let returns = panel(CLEAN).unwrap().returns(&["bank", "SPX"]).unwrap();
    assert_eq!(returns.names(), ["Bank", "SPX"]);
    assert_eq!(strings(returns.dates().unwrap()), DATES[1..]);
    // 100 ln(32.8 / 33.15), by the series of ln(1 - x) with x = 0.35 / 33.15.
    assert_relative_eq!(returns.columns()[0][0], -1.061420, epsilon = 1e-6);
    assert_says(
        returns.require(1501),
        "has 3 returns for Bank with SPX, but at least 1501",
    );
}

#[test]
fn series_are_aligned_on_prices() {
    let panel = panel(CLEAN.replace("32.8", "")).unwrap();
    let pair = panel.returns(&["SPX", "Bank"]).unwrap();
    assert_eq!(strings(pair.dates().unwrap()), DATES[2..]);
    assert_relative_eq!(pair.columns()[0][0], 100.0 * (SPX[2] / SPX[0]).ln());
    assert_relative_eq!(pair.columns()[1][0], 100.0 * (BANK[2] / BANK[0]).ln());
}

#[test]
fn a_firms_life_changes_no_other_series() {
    let alone = panel(with_firm(wavy)).unwrap().returns(&["M"]).unwrap();
    for dead in ["0", "", "NA"] {
        let text = with_firm(|day| {
            if (10..60).contains(&day) {
                wavy(day)
            } else {
                dead.into()
            }
        });
        let panel = panel(text).unwrap();
        assert_eq!(panel.returns(&["M"]).unwrap(), alone);
        assert_eq!(
            panel.returns(&["M", "F"]).unwrap().days(),
            (11..60).collect::<Vec<_>>()
        );
        let warnings = strings(panel.warnings());
        assert!(warnings[0].starts_with("F has no value before 2024-01-11"));
        assert!(warnings[1].starts_with("F has no value after 2024-02-29"));
    }
}

#[test]
fn only_the_series_asked_for_can_fail_or_warn() {
    let sheet = sheet(with_firm(|day| {
        ["oops", "", "-3", "inf"][day % 4].to_owned()
    }));
    assert!(
        sheet
            .panel(&["M"], Input::Auto)
            .unwrap()
            .warnings()
            .is_empty()
    );
    assert_says(sheet.panel(&["F"], Input::Auto), "row 2, column F");
    assert_says(panel(CLEAN.replace("32.8", "inf")), "not a finite number");
}

#[test]
fn suspicious_prices_are_reported_with_their_dates() {
    assert!(warning(4..6, "#N/A").starts_with("F has no value on 2 days (2024-01-05, 2024-01-06)"));
    assert!(warning(4..5, "0").starts_with("F has no value on 1 day (2024-01-05)"));
    assert!(warning(4..65, "25").contains("60 zero returns in 1 run (2024-01-06 to 2024-03-05)"));
    assert!(warning(4..5, "2125").contains("and back on 1 day (2024-01-05)"));
    assert!(warning(99..100, "1.25").contains("5 or more on 1 day (2024-04-09)"));
}

#[test]
fn stale_rows_and_gaps_are_reported_and_kept() {
    let text = format!("{CLEAN}2024-01-17,4739,31.9\n2024-03-01,4800,33\n");
    let panel = panel(text).unwrap();
    let warnings = strings(panel.warnings());
    assert!(warnings[0].contains("1 gap (2024-01-17 to 2024-03-01)"));
    assert!(warnings[1].starts_with("no series moves on 1 day (2024-01-17)"));
    assert_eq!(panel.returns(&["SPX"]).unwrap().columns()[0][3], 0.0);
}

#[test]
fn a_constant_series_is_an_error_only_where_it_is_used() {
    let panel = panel(with_firm(|_| "7.5".to_owned())).unwrap();
    assert_says(panel.returns(&["M", "F"]), "column F: it is constant");
    assert_eq!(panel.returns(&["M"]).unwrap().len(), 99);
}

#[test]
fn prices_are_told_from_returns_or_the_user_is_asked() {
    let firm = |cells: [&str; 2], input| {
        sheet(with_firm(|day| cells[day % 2].to_owned())).panel(&["F"], input)
    };
    let fractions = firm(["0.01", "-0.02"], Input::Auto).unwrap();
    assert_eq!(
        (fractions.input(), fractions.in_percent()),
        (Input::Returns, false)
    );
    let percent = firm(["1.5%", "(2%)"], Input::Auto).unwrap();
    assert_eq!(
        percent.returns(&["F"]).unwrap().columns()[0][..2],
        [1.5, -2.0]
    );
    assert!(percent.in_percent());

    assert_needs(firm(["1.01", "0.98"], Input::Auto), Setting::GrossReturns);
    assert_eq!(
        firm(["1.01", "0.98"], Input::Prices).unwrap().input(),
        Input::Prices
    );
    assert_says(
        firm(["1.5", "-2"], Input::Prices),
        "the price at 2024-01-02 is -2",
    );
    assert_needs(
        panel(with_firm(|day| ["1.5", "-2"][day % 2].into())),
        Setting::Series,
    );
    assert_needs(
        panel(with_firm(
            |day| if day == 7 { "-3".into() } else { wavy(day) },
        )),
        Setting::SkipNegative,
    );
}

#[test]
fn a_wild_supplied_return_is_reported() {
    let text = with_firm(|day| {
        if day == 4 {
            "-900"
        } else {
            ["1.5", "-2"][day % 2]
        }
        .into()
    });
    let panel = sheet(text).panel(&["F"], Input::Auto).unwrap();
    assert!(
        panel.warnings()[0]
            .to_string()
            .contains("usual size on 1 day (2024-01-05)")
    );
}

#[test]
fn quarterly_figures_are_carried_forward_never_backward() {
    let frame = sheet("Date,A\nQ4 2007,10\nQ1 2008,\nQ2 2008,0\n")
        .frame(&["A"])
        .unwrap();
    let at = |date| {
        frame
            .as_of("A", parse_date(date).unwrap())
            .unwrap()
            .map(|(_, value)| value)
    };
    let dates = ["2007-12-30", "2007-12-31", "2008-06-29", "2008-06-30"];
    assert_eq!(dates.map(at), [None, Some(10.0), Some(10.0), Some(0.0)]);
}
