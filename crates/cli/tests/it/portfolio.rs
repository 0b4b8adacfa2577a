//! Several series as one portfolio, and a series as a short position.

use serde_json::{Value, json};

use crate::common::{Folder, SAMPLE};

const HELD: &str = "--series BAC,GE --weights -0.25,1.25";

/// `value.csv` holds the value of that portfolio, worked out from its numbers of shares.
fn folder() -> Folder {
    let rows: Vec<Vec<&str>> = SAMPLE
        .lines()
        .skip(6000)
        .map(|line| line.split(',').collect())
        .collect();
    let (mut value, mut text) = (100.0, format!("Date,portfolio\n{},100\n", rows[0][0]));
    for two in rows.windows(2) {
        let price = |day: usize, column: usize| two[day][column].parse::<f64>().unwrap();
        let shares = [-0.25 * value / price(0, 2), 1.25 * value / price(0, 4)];
        value = shares[0] * price(1, 2) + shares[1] * price(1, 4);
        text += &format!("{},{value}\n", two[1][0]);
    }
    let folder = Folder::new();
    folder.write("value.csv", text);
    folder
}

#[track_caller]
fn assert_close(first: &Value, second: &Value) {
    assert!(
        (first.as_f64().unwrap() - second.as_f64().unwrap()).abs() < 1e-5,
        "{first} {second}"
    );
}

#[test]
fn a_portfolio_is_the_series_of_its_value_in_every_command() {
    let folder = folder();
    let recent = "--window 500 --from 2022-01-01";
    for (command, flags, place) in [
        ("fit", "--from 2020-01-01", "/loglik"),
        ("forecast --next", recent, "/next/0/var"),
        ("backtest --draws 99", recent, "/tests/1/statistic"),
        ("regulatory", recent, "/desks/0/exceptions/0/var"),
    ] {
        let held = folder.json(&format!("{command} prices.csv {HELD} {flags}"));
        let valued = folder.json(&format!("{command} value.csv --series portfolio {flags}"));
        assert_close(held.pointer(place).unwrap(), valued.pointer(place).unwrap());
        assert!(held.to_string().contains("\"portfolio\""), "{command}");
    }

    let table = folder.stdout(&format!(
        "forecast prices.csv {HELD} {recent} --method ewma"
    ));
    folder.write("whole.csv", &table);
    folder.write("var.csv", table.replacen("return", "x", 1));
    let hits = |line: &str| {
        folder.json(&format!("backtest --draws 99 {line}"))["series"][0]["hits"].clone()
    };
    assert_eq!(
        hits(&format!("prices.csv {HELD} --forecasts var.csv")),
        hits("--forecasts whole.csv")
    );
}

#[test]
fn a_monitors_state_keeps_to_its_weights() {
    let folder = Folder::new();
    let line =
        "monitor prices.csv --method ewma --from 2021-01-04 --days 600 --paths 500 --state s.json";
    folder.stdout(&format!("{line} {HELD} --to 2022-06-30"));
    folder.fails(
        &format!("{line} --series BAC,GE --weights 0.5,0.5"),
        1,
        &["other settings", "--weights"],
    );
    assert_eq!(folder.json(&format!("{line} {HELD}"))["days"], 501);
}

#[test]
fn the_upper_tail_is_the_lower_tail_of_the_opposite_returns() {
    let folder = Folder::new();
    let line = "forecast prices.csv --series BAC --method historical --window 100 --refit-every 1 --from 2022-12-28 --next";
    let prices: Vec<f64> = (SAMPLE.lines().rev().take(101))
        .map(|line| line.split(',').nth(2).unwrap().parse().unwrap())
        .collect();
    let mut gains: Vec<f64> = prices
        .windows(2)
        .map(|two| 100.0 * (two[0] / two[1]).ln())
        .collect();
    gains.sort_by(f64::total_cmp);
    assert_close(
        &folder.json(&format!("{line} --tail upper"))["next"][0]["var"],
        &json!(-gains[95]),
    );
}

#[test]
fn weights_that_cannot_be_meant_are_refused() {
    let folder = Folder::new();
    for (flags, status, words) in [
        ("--series BAC,GE --weights 1", 2, "has 1 for 2"),
        ("--series BAC,GE --weights 60,40", 2, "--weights 0.6,0.4"),
        ("--series BAC,GE --weights 0,0", 2, "not all 0"),
        ("--series BAC,bac --weights 0.5,0.5", 2, "twice"),
        (
            "--series BAC,GE --weights 8,-7",
            1,
            "loses all its value on 1998-10-14",
        ),
        ("--market SP500 --tail upper", 2, "--market"),
    ] {
        folder.fails(&format!("forecast prices.csv {flags}"), status, &[words]);
    }
}
