//! Synthetic forecast files in the shapes that desks, R and MATLAB write, read as they are.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::common::Folder;

/// A folder with the files of `fixtures/desks`.
pub(crate) fn desks() -> Folder {
    let folder = Folder::new();
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/desks");
    for file in fs::read_dir(fixtures).unwrap().map(Result::unwrap) {
        folder.write(
            file.file_name().to_str().unwrap(),
            fs::read(file.path()).unwrap(),
        );
    }
    folder
}

/// The file with another header row, as `f.csv`.
fn reheaded(file: &str, header: &str) -> Folder {
    let folder = desks();
    let text = folder.read(file);
    folder.write(
        "f.csv",
        format!("{header}\n{}", text.split_once('\n').unwrap().1),
    );
    folder
}

fn backtest(folder: &Folder, line: &str) -> Value {
    folder.json(&format!("backtest --draws 99 --forecasts {line}"))
}

/// Each series' name, level and hits.
fn hits(document: &Value) -> Value {
    let series = document["series"].as_array().unwrap().iter();
    series
        .map(|s| json!([s["name"], s["level"], s["hits"]["observed"]]))
        .collect()
}

#[track_caller]
fn assert_warns(document: &Value, words: &str) {
    assert!(
        document["warnings"].to_string().contains(words),
        "{}",
        document["warnings"]
    );
}

#[test]
fn each_pair_of_outcome_and_forecast_is_a_series_at_its_own_level() {
    let folder = desks();
    let rugarch = json!([["alpha(1%)", 0.01, 3], ["alpha(5%)", 0.05, 17]]);
    for (line, expected) in [
        ("var99-header.csv", json!([["VaR_99", 0.01, 13]])),
        (
            "var99-header.csv --column var=VaR_99",
            json!([["series", 0.01, 13]]),
        ),
        ("rugarch-var.csv", rugarch.clone()),
        ("r-write-table.txt", rugarch),
        (
            "rugarch-var.csv --level 0.05",
            json!([["realized / alpha(5%)", 0.05, 17]]),
        ),
        (
            "matlab-many.csv",
            json!([
                ["Normal95", 0.05, 9],
                ["Normal99", 0.01, 1],
                ["EWMA95", 0.05, 17],
                ["EWMA99", 0.01, 3]
            ]),
        ),
        (
            "matlab-many.csv --column var=EWMA99 --column var=Normal95",
            json!([["EWMA99", 0.01, 3], ["Normal95", 0.05, 9]]),
        ),
        (
            "matlab-many.csv --series ewma95",
            json!([["EWMA95", 0.05, 17]]),
        ),
        (
            "desk-frtb.csv",
            json!([
                ["Hypothetical P&L / VaR 99%", 0.01, 3],
                ["Actual P&L / VaR 99%", 0.01, 1],
                ["Hypothetical P&L / VaR 97.5%", 0.025, 8],
                ["Actual P&L / VaR 97.5%", 0.025, 11],
            ]),
        ),
        ("pnl-var.csv --level 0.01", json!([["PnL", 0.01, 3]])),
        (
            "loss-as-return.csv --level 0.01",
            json!([["Realised loss", 0.01, 12]]),
        ),
        (
            "two-levels-long.csv",
            json!([["level 0.01", 0.01, 3], ["level 0.05", 0.05, 17]]),
        ),
        (
            "two-levels-long.csv --level 0.05",
            json!([["level 0.05", 0.05, 17]]),
        ),
        ("confidence-column.csv", json!([["series", 0.01, 3]])),
        (
            "upper-tail.csv --level 0.01 --tail upper",
            json!([["series", 0.01, 9]]),
        ),
        (
            "positive-quantile.csv --level 0.05 --sign return",
            json!([["series", 0.05, 13]]),
        ),
        (
            "forecasts-only.csv returns-only.csv --column var=HS --level 0.01",
            json!([["AAA", 0.01, 3]]),
        ),
    ] {
        assert_eq!(hits(&backtest(&folder, line)), expected, "{line}");
    }
}

#[test]
fn an_es_goes_with_the_var_of_its_level() {
    let folder = desks();
    let tested = |document: &Value| -> Vec<Value> {
        let tests = document["tests"].as_array().unwrap().iter();
        tests
            .filter(|t| t["test"] == "acerbi-szekely")
            .map(|t| t["series"].clone())
            .collect()
    };
    let frtb = backtest(&folder, "desk-frtb.csv");
    assert_eq!(
        tested(&frtb),
        ["Hypothetical P&L / VaR 97.5%", "Actual P&L / VaR 97.5%"]
    );
    let role = json!({"file": "desk-frtb.csv", "header": "ES 97.5%", "role": "es", "level": 0.025, "guessed": true});
    assert!(frtb["roles"].as_array().unwrap().contains(&role));

    let line = "var99-es975.csv --sign loss --level 0.01";
    assert_warns(&backtest(&folder, line), "--es-level 0.025");
    let apart = backtest(&folder, &format!("{line} --es-level 0.025"));
    assert!(tested(&apart).is_empty());
    assert_warns(&apart, "its level is 0.025");
}

#[test]
fn what_was_assumed_or_overruled_is_said() {
    let folder = desks();
    assert_warns(
        &backtest(&folder, "upper-tail.csv --level 0.01"),
        "--tail upper",
    );
    let overruled = backtest(&folder, "var99-header.csv --level 0.05");
    assert_eq!(overruled["series"][0]["level"], 0.05);
    assert_warns(&overruled, "VaR_99 says level 0.01");
    let text = folder.stdout("backtest --forecasts loss-as-return.csv --level 0.01 --draws 99");
    assert!(text.contains("\"Realised loss\" as loss"), "{text}");
}

#[test]
fn a_reading_that_could_pass_falsely_is_refused() {
    let folder = reheaded("loss-as-return.csv", "Date,VaR,Realised_loss");
    let fails = |line: &str, status, words: &str| {
        folder.fails(&format!("backtest --forecasts {line}"), status, &[words]);
    };
    fails(
        "f.csv --column return=Realised_loss",
        2,
        "--column loss=Realised_loss",
    );
    fails("f.csv --tail upper", 2, "leave out --tail");
    fails("positive-quantile.csv", 1, "--sign return");
    fails("var99-header.csv --tail upper", 1, "leave out --tail upper");
    fails("pnl-var.csv --column price=VaR", 2, "has no effect");
    fails(
        "matlab-many.csv --column var=Normal99 --column es=EWMA95",
        2,
        "has no effect",
    );
    fails(
        "two-levels-long.csv --level 0.025",
        1,
        "no rows at the level",
    );
}

#[test]
fn unknown_headers_get_a_whole_command_that_works() {
    let folder = reheaded("matlab-many.csv", "Date,y,a,b,c,d");
    let (_, message) = folder.run("backtest --forecasts f.csv --draws 99 --level 0.05", 1);
    assert!(
        message.contains("its columns are Date, y, a, b, c, d"),
        "{message}"
    );
    let command = message
        .lines()
        .last()
        .unwrap()
        .trim()
        .strip_prefix("sysrisk ")
        .unwrap();
    assert_eq!(hits(&folder.json(command))[2], json!(["c", 0.05, 17]));
}

#[test]
fn a_table_that_is_whole_under_our_names_stays_one_series() {
    let folder = reheaded("matlab-many.csv", "date,return,var,VaR99,PnL,x");
    let document = backtest(&folder, "f.csv --level 0.05");
    assert_eq!(hits(&document), json!([["series", 0.05, 9]]));
    assert_warns(&document, "VaR99 is not read");
}

#[test]
fn desks_side_by_side_keep_to_their_own_columns() {
    let folder = Folder::new();
    let rows: String = (0..100)
        .map(|day| if day < 4 { "-3,2,-3,5\n" } else { "1,2,1,5\n" })
        .collect();
    folder.write(
        "f.csv",
        format!("D95 PnL,D95 VaR99,D99 PnL,D99 VaR99\n{rows}"),
    );
    let expected = json!([["D95 VaR99", 0.01, 4], ["D99 VaR99", 0.01, 0]]);
    assert_eq!(hits(&backtest(&folder, "f.csv")), expected);
    folder.write("f.csv", format!("FX PnL,VaR99,Rates PnL,x\n{rows}"));
    folder.fails("backtest --forecasts f.csv", 1, &["FX PnL or Rates PnL"]);
}

#[test]
fn outcomes_are_joined_by_date_and_may_be_prices() {
    let folder = Folder::new();
    let ours = "forecast prices.csv --series BAC,GE --method ewma --from 2022-01-01";
    let table = folder.stdout(ours);
    folder.write("whole.csv", &table);
    folder.write(
        "f.csv",
        table.replacen("return", "x", 1).replacen("pit", "z", 1),
    );
    let whole = hits(&backtest(&folder, "whole.csv"));
    assert_eq!(hits(&backtest(&folder, "f.csv prices.csv")), whole);
}

#[test]
fn the_monitor_watches_the_strictest_level_and_the_report_shows_the_count() {
    let folder = desks();
    let watched = folder.json("monitor --forecasts desk-frtb.csv --paths 500");
    assert_eq!(watched["level"], 0.01);
    assert_warns(&watched, "--level 0.025");
    let page = folder.stdout("report --forecasts desk-frtb.csv --draws 99 -o -");
    for words in [
        "Regulatory count",
        ">1.50<",
        "Amber from 5",
        "as hypothetical",
    ] {
        assert!(page.contains(words), "{words}");
    }
}
