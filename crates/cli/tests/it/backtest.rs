//! `sysrisk backtest`.

use approx::assert_relative_eq;
use serde_json::Value;

use crate::common::{Folder, recent_prices};

const QUICK: &str = "--window 400 --refit-every 200 --draws 199";

/// A folder with the last 901 days of the sample as `recent.csv`.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("recent.csv", recent_prices(901));
    folder
}

/// A file of 250 rows.
fn file(header: &str, row: impl Fn(usize) -> String) -> Folder {
    let folder = Folder::new();
    let rows: Vec<String> = (0..250).map(row).collect();
    folder.write("f.csv", format!("{header}\n{}\n", rows.join("\n")));
    folder
}

/// Returns with a VaR of −2, which the days that `is_hit` picks reach.
fn desk(is_hit: impl Fn(usize) -> bool) -> Folder {
    file("return,var", |day| {
        format!("{},-2", if is_hit(day) { -3.0 } else { 0.5 })
    })
}

#[track_caller]
fn find<'a>(document: &'a Value, series: &str, test: &str, robust: bool) -> &'a Value {
    let mut tests = document["tests"].as_array().unwrap().iter();
    let found = tests.find(|t| t["series"] == series && t["test"] == test && t["robust"] == robust);
    found.unwrap_or_else(|| panic!("no {test} of {series}"))
}

#[test]
fn prices_get_plain_and_robust_tests_and_their_forecasts_the_same_plain_ones() {
    let folder = folder();
    let model = "recent.csv --market SP500 --firms BAC,GE --window 400 --refit-every 200";
    let direct = folder.json(&format!("backtest {model} --draws 199"));
    for test in [
        "mes-uc",
        "mes-ind",
        "delta-covar-uc",
        "joint-mes",
        "joint-covar",
        "joint-delta-covar",
    ] {
        for (firm, robust) in [("BAC", false), ("BAC", true), ("GE", false), ("GE", true)] {
            let found = find(&direct, firm, test, robust);
            assert!((0.0..=1.0).contains(&found["p_value"].as_f64().unwrap()));
            assert_eq!(found["n"], 500);
            assert_eq!(found["exact_p_value"].is_null(), test == "joint-mes");
        }
    }
    folder.stdout(&format!("forecast {model} -o f.csv"));
    let from_file = folder.json("backtest --forecasts f.csv --market SP500 --draws 199");
    let plain: Vec<&Value> = (direct["tests"].as_array().unwrap().iter())
        .filter(|test| test["robust"] == false)
        .collect();
    assert_eq!(
        from_file["tests"]
            .as_array()
            .unwrap()
            .iter()
            .collect::<Vec<_>>(),
        plain
    );
    assert!(find(&direct, "SP500", "du-escanciano-u", true)["statistic"].is_f64());

    let text = folder.stdout("backtest --forecasts f.csv --draws 199");
    assert!(
        text.contains("Plain tests only") && !text.contains("robust p"),
        "{text}"
    );
    assert!(!text.contains("joint-mes-lagged"));
    assert!(
        folder
            .stdout("backtest --forecasts f.csv --draws 199 --all")
            .contains("joint-mes-lagged")
    );
}

#[test]
fn joint_models_and_single_series_get_robust_tests() {
    let folder = folder();
    let joint = folder.json(&format!(
        "backtest recent.csv --market SP500 --joint --scheme fixed {QUICK}"
    ));
    let [plain, robust] = [false, true].map(|robust| find(&joint, "UNH", "joint-mes", robust));
    assert!(robust["p_value"].as_f64() > plain["p_value"].as_f64());
    let text = folder.stdout(&format!(
        "backtest recent.csv --series BAC --dist skew-t {QUICK}"
    ));
    assert!(
        text.contains("robust p") && text.contains("expected 25.0"),
        "{text}"
    );
}

#[test]
fn the_output_does_not_depend_on_the_threads() {
    let folder = folder();
    let on = |threads| {
        let line = "backtest recent.csv --market SP500 --firms BAC,JPM --json --threads";
        folder.stdout(&format!("{line} {threads} {QUICK}"))
    };
    assert_eq!(on(1), on(8));
}

#[test]
fn a_year_without_a_hit_has_kupiecs_value_and_no_test_of_independence() {
    let folder = desk(|_| false);
    let document = folder.json("backtest --forecasts f.csv --level 0.01 --draws 199");
    let kupiec = find(&document, "series", "kupiec", false);
    assert_relative_eq!(
        kupiec["statistic"].as_f64().unwrap(),
        5.0252,
        epsilon = 1e-4
    );
    assert_relative_eq!(kupiec["p_value"].as_f64().unwrap(), 0.0250, epsilon = 1e-4);
    assert_eq!(kupiec["verdict"], "pass", "the exact p-value is 0.095");
    let independence = find(&document, "series", "christoffersen-ind", false);
    assert_eq!(independence["verdict"], "not testable");
    assert!(independence["statistic"].is_null());
    let text = folder.stdout("backtest --forecasts f.csv --level 0.01");
    assert!(
        text.contains("du-escanciano-u, du-escanciano-c would need the column pit"),
        "{text}"
    );
}

#[test]
fn all_hits_or_one_on_the_last_day_give_finite_results() {
    for folder in [desk(|_| true), desk(|day| day == 249)] {
        let line = "backtest --forecasts f.csv --level 0.01 --draws 199 --all";
        for test in folder.json(line)["tests"].as_array().unwrap() {
            assert_eq!(
                test["statistic"].is_null(),
                test["verdict"] == "not testable",
                "{test}"
            );
        }
        assert!(!folder.stdout(line).contains("NaN"));
    }
}

#[test]
fn without_market_stress_the_tail_tests_give_a_reason_and_the_counts() {
    let header = "market_return,firm_return,market_var,mes,covar,tail_pit";
    let folder = file(header, |day| format!("0.{},-0.4,-2,-3,-5,0.9", day % 9 + 1));
    let document = folder.json("backtest --forecasts f.csv --level 0.01 --draws 199");
    for test in ["mes-uc", "mes-ind", "joint-mes", "joint-covar"] {
        let found = find(&document, "series", test, false);
        assert_eq!(found["verdict"], "not testable");
        assert_eq!(
            found["note"],
            "no day of market stress (0 observed, 2.5 expected)"
        );
    }
}

#[test]
fn a_rejection_changes_the_status_only_on_request() {
    let line = "backtest --forecasts f.csv --level 0.05 --draws 199";
    let (wrong, right) = (desk(|day| day % 5 == 0), desk(|day| day % 19 == 0));
    assert!(wrong.stdout(line).contains("reject"));
    wrong.run(&format!("{line} --fail-on-reject"), 3);
    right.run(&format!("{line} --fail-on-reject"), 0);
}

#[test]
fn verdicts_are_adjusted_across_the_series() {
    // Each series has 21 hits, whose exact p-value is 0.028.
    let folder = file("series,return,var", |day| {
        let value = if day % 12 == 0 { -3.0 } else { 0.5 };
        format!("A,{value},-2\nB,{value},-2")
    });
    let line = "backtest --forecasts f.csv --level 0.05 --draws 199";
    let kupiec = |flags| {
        find(
            &folder.json(&format!("{line} {flags}")),
            "B",
            "kupiec",
            false,
        )
        .clone()
    };
    assert_eq!(kupiec("--adjust none")["verdict"], "reject");
    let adjusted = kupiec("--adjust bonferroni");
    assert_eq!(adjusted["verdict"], "pass");
    assert_eq!(
        adjusted["adjusted_p_value"],
        2.0 * adjusted["exact_p_value"].as_f64().unwrap()
    );
    assert!(folder.stdout(line).contains("pass*"));
    folder.fails(
        &format!("{line} --significance 0.001"),
        0,
        &["--draws 1999"],
    );
}

#[test]
fn the_results_are_written_as_a_table_but_never_over_the_input() {
    let folder = desk(|day| day % 20 == 0);
    folder.stdout("backtest --forecasts f.csv --draws 199 -o results.csv");
    let written = folder.read("results.csv");
    assert!(
        written.starts_with("series,test,robust,main,n,observed,expected,statistic,df,p_value")
    );
    assert!(
        written.contains("\nseries,kupiec,false,true,250,13,12.5,"),
        "{written}"
    );
    let before = folder.read("f.csv");
    folder.fails("backtest --forecasts f.csv -o f.csv", 1, &["f.csv"]);
    assert_eq!(folder.read("f.csv"), before);
}

#[test]
fn mistakes_are_named_with_their_remedy() {
    let losses = file("return,var", |day| {
        format!("{},2", if day % 20 == 0 { -3.0 } else { 0.5 })
    });
    losses.fails(
        "backtest --forecasts f.csv",
        0,
        &["read as losses", "--sign loss"],
    );
    let signed = losses.json("backtest --forecasts f.csv --sign loss --draws 199");
    assert_eq!(find(&signed, "series", "kupiec", false)["observed"], 13);
    losses.fails("backtest --forecasts f.csv --level 0.95", 2, &["0.05"]);
    losses.fails(
        "backtest --forecasts f.csv --significance 5",
        2,
        &["--significance"],
    );
    let no_returns = file("var,evar", |_| "-2,-1".to_owned());
    no_returns.fails(
        "backtest --forecasts f.csv",
        1,
        &["var, evar", "no column of outcomes", "--column"],
    );
}
