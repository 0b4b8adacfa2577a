//! `fit`, `measure` and `forecast`.

use approx::{assert_abs_diff_eq, assert_relative_eq};

use crate::common::{Folder, recent_prices};

const FIVE_YEARS: &str = "--from 2012-01-03 --to 2016-12-30";
const QUICK: &str = "--window 300 --refit-every 100";

/// Recent prices with the field `column` of each of `rows` replaced.
fn edited(column: usize, rows: std::ops::Range<usize>, value: &str) -> String {
    let edit = |(row, line): (usize, &str)| {
        let mut fields: Vec<&str> = line.split(',').collect();
        if rows.contains(&row) {
            fields[column] = value;
        }
        fields.join(",") + "\n"
    };
    recent_prices(700).lines().enumerate().map(edit).collect()
}

fn rows_of<'a>(table: &'a str, firm: &str) -> Vec<&'a str> {
    table
        .lines()
        .filter(|line| line.split(',').nth(1) == Some(firm))
        .collect()
}

#[test]
fn fit_gives_the_reference_values() {
    let folder = Folder::new();
    let single = folder.json("fit prices.csv --series SP500 --volatility garch --dist normal");
    assert_abs_diff_eq!(
        single["loglik"].as_f64().unwrap(),
        -9745.775155,
        epsilon = 0.01
    );
    let series = &single["series"][0];
    assert_eq!(series["n"], 7047);
    assert_abs_diff_eq!(
        series["params"]["beta"].as_f64().unwrap(),
        0.872367,
        epsilon = 1e-3
    );
    assert!(series["params"]["gamma"].is_null() && single["correlation"].is_null());

    let pair = folder.json(&format!("fit prices.csv --series SP500,JPM {FIVE_YEARS}"));
    assert_abs_diff_eq!(
        pair["loglik"].as_f64().unwrap(),
        -3007.001996,
        epsilon = 0.05
    );
    assert_abs_diff_eq!(
        pair["correlation"]["a"].as_f64().unwrap(),
        0.077471,
        epsilon = 0.002
    );
    assert!(
        folder
            .stdout("fit prices.csv --series BAC")
            .contains("BAC: persistence is 1")
    );
}

#[test]
fn measure_gives_known_values_and_names_bad_flags() {
    let folder = Folder::new();
    let value = |flags: &str, key: &str| {
        folder.json(&format!("measure {flags}"))[key]
            .as_f64()
            .unwrap()
    };
    assert_abs_diff_eq!(value("--dist t --nu 3", "var"), -1.358715, epsilon = 1e-6);
    assert_abs_diff_eq!(
        value("--dist normal --sigma 10", "var"),
        -16.449,
        epsilon = 1e-3
    );
    assert_relative_eq!(
        value("--dist normal --rho -0.5", "covar"),
        -0.422110113975,
        epsilon = 1e-8
    );
    folder.fails("measure --dist t --nu 2", 2, &["--nu", "above 2"]);
    folder.fails("measure --dist skew-t --nu 5", 2, &["needs --xi"]);
    folder.fails("measure --dist normal --rho 1", 2, &["--rho"]);
    folder.fails(
        "measure --dist normal --level 0.95",
        2,
        &["--level", "use 0.05"],
    );
}

#[test]
fn forecast_writes_the_same_bytes_on_any_number_of_threads() {
    let folder = Folder::new();
    folder.write("p.csv", recent_prices(500));
    let run = |threads| {
        let flags = "--market SP500 --firms GE --window 300 --refit-every 2";
        folder.stdout(&format!("forecast p.csv {flags} --threads {threads}"))
    };
    let table = run(1);
    assert_eq!(table, run(8));
    assert_eq!(table.lines().count(), 1 + 199);
}

#[test]
fn a_firms_life_changes_no_other_firm() {
    let folder = Folder::new();
    let run = |prices: String| {
        folder.write("p.csv", prices);
        folder.stdout(&format!("forecast p.csv --market SP500 {QUICK}"))
    };
    let whole = run(recent_prices(700));
    for (rows, value, days) in [
        (601..701, "0", 299),
        (601..701, "", 299),
        (1..151, "", 249),
        (1..601, "", 0),
    ] {
        let table = run(edited(2, rows, value));
        assert_eq!(rows_of(&table, "BAC").len(), days);
        assert_eq!(rows_of(&table, "GE"), rows_of(&whole, "GE"));
    }
}

#[test]
fn stale_and_constant_prices_are_named() {
    let folder = Folder::new();
    folder.write("p.csv", edited(4, 200..261, "70"));
    let (table, warnings) = folder.run(&format!("forecast p.csv --series GE {QUICK}"), 0);
    assert!(
        warnings.contains("GE") && warnings.contains("2021-"),
        "{warnings}"
    );
    let var = |line: &str| line.split(',').nth(3).unwrap().parse::<f64>().unwrap();
    assert!(table.lines().skip(1).all(|line| var(line) < 0.0));
    folder.write("p.csv", edited(4, 1..701, "70"));
    folder.fails("fit p.csv --series GE", 1, &["p.csv", "GE"]);
}

#[test]
fn impossible_runs_say_what_to_change() {
    let folder = Folder::new();
    let fails = |flags: &str, status, words| {
        folder.fails(&format!("forecast prices.csv {flags}"), status, words);
    };
    fails("", 2, &["--market", "--series"]);
    fails(
        "--market SP500 --from 1996-01-02",
        1,
        &["--from", "1500", "start from 2000-"],
    );
    fails("--series GE --window 8000", 1, &["7047", "8001"]);
    fails("--series GE --from 2030-01-01", 1, &["2022-12-28"]);
    fails("--series GE -o prices.csv", 1, &["prices.csv"]);
}
