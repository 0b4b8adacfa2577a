//! Numbers that are not data: codes, splits, slips and padding.

use sysrisk_io::{Input, Reader, Warning};

use crate::common::*;

fn column(cell: impl Fn(usize) -> String) -> String {
    daily("date,A", |day, date| format!("{date},{}", cell(day)))
}

fn warnings(value: impl Fn(usize) -> f64) -> Vec<String> {
    strings(
        panel(column(|day| value(day).to_string()))
            .unwrap()
            .warnings(),
    )
}

/// How many of 100 values of about `size` are left when `count` of them are `code`.
fn kept(size: f64, code: &str, count: usize) -> usize {
    let cell = |day| {
        if (40..40 + count).contains(&day) {
            code.to_owned()
        } else {
            (size * 50.0 * change(day)).to_string()
        }
    };
    panel(column(cell)).unwrap().returns(&["A"]).unwrap().len()
}

#[test]
fn codes_far_outside_a_series_are_missing_values() {
    for code in [
        "-99.99",
        "-999",
        "-9999",
        "9999",
        "-99",
        "C",
        ".a",
        "$$ER: E100",
    ] {
        assert_eq!(kept(5.0, code, 3), 97, "{code}");
    }
    assert_eq!(kept(5.0, "-99.99", 60), 40);
    assert_eq!(kept(0.02, "-77", 1), 99);
    let prices = panel(column(|day| {
        if day == 7 {
            "-999".into()
        } else {
            price(day).to_string()
        }
    }))
    .unwrap();
    assert!(
        prices.warnings()[0]
            .to_string()
            .starts_with("A has -999 in row 9")
    );
}

#[test]
fn values_that_only_look_like_codes_are_kept() {
    assert_eq!(kept(5.0, "-77", 1), 100);
    assert_eq!(kept(2000.0, "-999", 3), 100);
    assert_eq!(
        warnings(|day| if day == 7 {
            999.0
        } else {
            1000.0 + 100.0 * change(day)
        }),
        [""; 0]
    );
}

#[test]
fn a_split_is_reported_with_its_date_and_ratio() {
    for (factor, words) in [
        (0.5, "2-for-1 split"),
        (2.0 / 3.0, "3-for-2 split"),
        (0.1, "10-for-1 split"),
        (4.0, "1-for-4 reverse split"),
    ] {
        let said = warnings(|day| price(day) * if day < 60 { 1.0 } else { factor });
        let expected = format!("A moves on 2021-03-29 as in a {words}");
        assert!(said.last().unwrap().starts_with(&expected), "{said:?}");
    }
}

#[test]
fn a_slip_or_a_lone_move_is_reported_but_is_no_split() {
    let slip = warnings(|day| price(day) * if day == 60 { 2.0 } else { 1.0 });
    assert!(
        slip[0].contains("outside its own range on 2 days (2021-03-29, 2021-03-30)"),
        "{slip:?}"
    );
    let lone = warnings(|day| if day == 60 { -0.5 } else { change(day) });
    assert!(
        lone[0].contains("outside its own range on 1 day"),
        "{lone:?}"
    );
}

#[test]
fn a_crash_among_large_moves_draws_no_warning() {
    // The S&P 500 from 14 to 27 October 1987, in percent. Its fall is that of a 5-for-4 split.
    let october = [
        -2.95, -2.34, -5.16, -20.47, 5.33, 9.10, -3.92, -0.01, -8.28, 2.42,
    ];
    let simple = |day: usize| {
        october
            .get(day.wrapping_sub(50))
            .map_or(change(day) / 2.0, |percent| percent / 100.0)
    };
    assert_eq!(
        warnings(|day| (0..=day).map(|day| 1.0 + simple(day)).product()),
        [""; 0]
    );
}

#[test]
fn a_padded_series_runs_from_its_first_move_to_its_last() {
    let prices = panel(column(|day| price(day.clamp(20, 69)).to_string())).unwrap();
    assert_changes(&prices, "A", 21..70);
    let returns = column(|day| {
        if day < 70 {
            (100.0 * change(day).ln_1p()).to_string()
        } else {
            "0".into()
        }
    });
    let returns = panel(returns).unwrap();
    assert_changes(&returns, "A", 0..70);
    assert!(
        returns.warnings()[0]
            .to_string()
            .starts_with("A does not move from 2021-04-12 to 2021-05-21")
    );
}

#[test]
fn a_series_that_often_stands_still_keeps_its_end() {
    let panel = panel(column(|day| price(day.min(84) / 12).to_string())).unwrap();
    assert_eq!(panel.returns(&["A"]).unwrap().len(), 99);
}

#[test]
fn a_column_of_zeros_is_constant() {
    assert_says(
        panel(column(|_| "0".into())).unwrap().returns(&["A"]),
        "column A: it is constant",
    );
}

#[test]
fn each_way_out_of_a_doubt_gives_the_right_returns() {
    let gross = sheet(column(|day| (1.0 + change(day)).to_string()));
    assert_changes(
        &gross.panel(&["A"], Input::GrossReturns).unwrap(),
        "A",
        0..100,
    );

    let oil = column(|day| {
        if day == 99 {
            "-12.5".into()
        } else {
            price(day).to_string()
        }
    });
    let skipping = Reader::new()
        .skip_negative(true)
        .read_bytes("in.csv", oil.as_bytes());
    assert_changes(
        &skipping.unwrap().panel(&["A"], Input::Auto).unwrap(),
        "A",
        1..99,
    );
    let levels = sheet(&oil).panel(&["A"], Input::Returns).unwrap();
    assert!(matches!(levels.warnings()[0], Warning::Levels { .. }));
}
