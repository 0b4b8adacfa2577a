//! A first try on downloaded files, and the hints that mend a second.

use serde_json::Value;

use crate::common::{Folder, recent_prices};

/// The dates and one column of the sample's last `days`.
fn closes(days: usize, column: usize) -> Vec<(String, f64)> {
    let cells = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        (cells[0].to_owned(), cells[column].parse().unwrap())
    };
    recent_prices(days).lines().skip(1).map(cells).collect()
}

fn file(header: &str, rows: impl IntoIterator<Item = String>) -> String {
    rows.into_iter()
        .fold(format!("{header}\n"), |text, row| text + &row + "\n")
}

/// SP500.csv and BAC.csv, as a vendor sends them, and both.csv.
fn downloads(days: usize) -> Folder {
    let folder = Folder::new();
    for (name, column) in [("SP500.csv", 1), ("BAC.csv", 2)] {
        let row = |(date, close)| format!("{date},{},{close},1000", close + 1.0);
        folder.write(
            name,
            file(
                "Date,Close,Adj Close,Volume",
                closes(days, column).into_iter().map(row),
            ),
        );
    }
    folder.write("both.csv", recent_prices(days));
    folder
}

#[test]
fn several_files_are_one_panel_and_their_columns_are_named() {
    let folder = downloads(700);
    let flags = "--market SP500 --firms BAC --window 500";
    for command in [
        "forecast --next",
        "backtest --draws 99",
        "analytical",
        "panel --days 100",
        "monitor --monitor-window 50 --paths 500",
    ] {
        let mut apart = folder.json(&format!("{command} BAC.csv SP500.csv {flags}"));
        let sources = apart.as_object_mut().unwrap().remove("sources").unwrap();
        assert_eq!(sources[1]["column"], "Adj Close");
        assert_eq!(
            apart,
            folder.json(&format!("{command} both.csv {flags}")),
            "{command}"
        );
    }
    assert!(
        folder
            .stdout("fit BAC.csv")
            .contains("BAC: column Adj Close of BAC.csv")
    );
    folder.fails(
        "forecast BAC.csv SP500.csv --market SP500 -o SP500.csv",
        1,
        &["SP500.csv"],
    );
}

#[test]
fn five_years_of_one_series_need_no_flag() {
    let folder = downloads(1258);
    for command in [
        "backtest --draws 99",
        "forecast --next",
        "bands --method likelihood",
    ] {
        folder.fails(&format!("{command} BAC.csv"), 0, &["note", "--window 1000"]);
        let given = folder.json(&format!("{command} BAC.csv --series BAC --window 1000"));
        assert_eq!(folder.json(&format!("{command} BAC.csv")), given);
    }
    folder.fails("backtest BAC.csv --window 1500", 1, &["--window 1500"]);
}

#[test]
fn a_monitor_keeps_the_window_that_it_began_with() {
    let folder = downloads(1600);
    let line = "monitor BAC.csv --days 800 --paths 500";
    folder.fails(
        &format!("{line} --state s.json --to 2021-09-30"),
        0,
        &["--window 1000"],
    );
    assert_eq!(
        folder.json(&format!("{line} --state s.json")),
        folder.json(&format!("{line} --window 1000"))
    );
}

#[test]
fn weeks_are_called_weeks() {
    let folder = Folder::new();
    let weekly = closes(3000, 2)
        .into_iter()
        .step_by(5)
        .map(|(date, close)| format!("{date},{close}"));
    folder.write("w.csv", file("Date,BAC", weekly));
    for command in [
        "fit",
        "backtest --draws 99",
        "forecast --next",
        "bands --method likelihood",
    ] {
        let text = folder.stdout(&format!("{command} w.csv"));
        assert!(text.contains("week") && !text.contains(" day"), "{text}");
    }
    assert_eq!(folder.json("fit w.csv")["frequency"], "weekly");
    let page = folder.stdout("report w.csv --draws 99 -o -");
    assert!(page.contains("The next week") && !page.contains(" days"));
}

#[test]
fn following_a_hint_gives_the_right_fit() {
    let (folder, days) = (Folder::new(), closes(300, 2));
    let loglik = |fit: Value| (fit["loglik"].as_f64().unwrap() * 1e4).round();
    let plain = |(date, close): &(String, f64)| format!("{date},{close}");
    folder.write("in.csv", file("date,BAC", days.iter().map(plain)));
    let right = loglik(folder.json("fit in.csv"));

    let gross = days
        .windows(2)
        .map(|two| format!("{},{}", two[1].0, two[1].1 / two[0].1));
    let hourly = days
        .iter()
        .map(|(date, close)| format!("{date} 10:00,{}\n{date} 16:00,{close}", 0.99 * close));
    let negative = || days.iter().map(plain).chain(["2022-12-29,-3".to_owned()]);
    for (text, hint, flags) in [
        (file("date,BAC", gross), "--input gross-returns", ""),
        (file("date,BAC", hourly), "--intraday last", ""),
        (
            file("date,BAC", negative()),
            "--input prices --skip-negative",
            "",
        ),
        (file("date,BAC", negative()), "--to", "2022-12-28"),
    ] {
        folder.write("in.csv", text);
        folder.fails("fit in.csv", 1, &[hint]);
        assert_eq!(
            loglik(folder.json(&format!("fit in.csv {hint} {flags}"))),
            right,
            "{hint}"
        );
    }
}
