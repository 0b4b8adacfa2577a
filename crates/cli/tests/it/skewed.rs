//! The skewed pair, adaptive levels and the next day's forecasts.

use approx::assert_abs_diff_eq;
use serde_json::{Value, json};

use crate::common::{Folder, recent_prices};

const SKEWED: &str = "recent.csv --market SP500 --dist skew-t --window 500";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("recent.csv", recent_prices(801));
    folder
}

/// The rows of a CSV table, by column name.
fn rows(table: &str) -> Vec<Value> {
    let (header, body) = table.split_once('\n').unwrap();
    let cell = |text: &str| {
        text.parse::<f64>()
            .map_or(json!(text), |number| json!(number))
    };
    let row = |line: &str| header.split(',').zip(line.split(',').map(cell)).collect();
    body.lines().map(row).collect()
}

#[test]
fn all_firms_share_the_market_that_is_forecast_on_its_own() {
    let folder = folder();
    let alone =
        rows(&folder.stdout("forecast recent.csv --series SP500 --dist skew-t --window 500"));
    for flags in ["", "--joint", "--correlation ccc"] {
        let firms = rows(&folder.stdout(&format!("forecast {SKEWED} {flags}")));
        assert_eq!(firms.len(), 4 * 300);
        for (index, row) in firms.iter().enumerate() {
            assert_eq!(row["market_var"], alone[index / 4]["var"]);
        }
    }
}

#[test]
fn the_skewed_pair_works_wherever_the_t_pair_does() {
    let folder = folder();
    folder.write("caps.csv", "date,BAC\n2022-12-28,260000\n");
    folder.write("debt.csv", "date,BAC\nQ3 2022,2800000\n");
    let bac = format!("{SKEWED} --firms BAC");
    let tests = folder.json(&format!(
        "backtest {bac} --draws 99 --bootstrap 19 --scheme fixed"
    ));
    let has = |key: &str, robust: bool| {
        let mut tests = tests["tests"].as_array().unwrap().iter();
        tests.any(|test| {
            test["test"] == "mes-uc" && test["robust"] == robust && test[key].is_number()
        })
    };
    assert!(has("p_value", true) && has("bootstrap_p_value", false));
    let fit = folder.json("fit recent.csv --series SP500,BAC --dist skew-t");
    assert!(fit["series"][0]["params"]["xi"].as_f64().unwrap() < 1.0);
    assert!(fit["correlation"]["nu"].is_number());
    for command in [
        "backtest --horizon 5 --paths 500",
        "monitor --paths 500",
        "panel --robust --days 280",
        "srisk --market-caps caps.csv --liabilities debt.csv --paths 2000",
    ] {
        assert!(
            folder
                .stdout(&format!("{command} {bac}"))
                .contains("skew-t"),
            "{command}"
        );
    }
}

#[test]
fn measures_of_a_skewed_pair_match_quadrature() {
    let folder = Folder::new();
    let pair = "measure --dist skew-t --nu 6 --xi 0.85 --rho 0.7";
    let measures = folder.json(&format!("{pair} --pair-nu 7"));
    for (key, expected) in [
        ("market_var", -1.68641601572),
        ("covar", -3.62085743411),
        ("coes", -4.59278365692),
    ] {
        assert_abs_diff_eq!(measures[key].as_f64().unwrap(), expected, epsilon = 1e-9);
    }
    assert_eq!(
        folder.json(pair),
        folder.json(&format!("{pair} --pair-nu 6"))
    );
    folder.fails(&format!("{pair} --pair-nu 2"), 2, &["--pair-nu", "above 2"]);
    folder.fails(
        "measure --nu 6 --rho 0.7 --pair-nu 7",
        2,
        &["--dist skew-t"],
    );
}

#[test]
fn the_next_day_is_ranked_and_is_the_row_that_a_later_run_writes() {
    let folder = folder();
    for flags in [
        "",
        "--adapt",
        "--refit-every 299",
        "--method filtered-historical",
    ] {
        let command = format!("forecast {SKEWED} --firms GE,BAC {flags}");
        let later = rows(&folder.stdout(&command));
        let next = &folder.json(&format!("{command} --to 2022-12-27 --next"))["next"];
        assert!(next[0]["mes"].as_f64() <= next[1]["mes"].as_f64());
        for (day, rank) in next.as_array().unwrap().iter().zip(1..) {
            assert_eq!(
                (&day["origin"], &day["rank"]),
                (&json!("2022-12-27"), &json!(rank))
            );
            let row = later
                .iter()
                .rfind(|row| row["firm"] == day["series"])
                .unwrap();
            for key in [
                "level",
                "market_var",
                "mes",
                "covar",
                "delta_covar",
                "reverse_covar",
            ] {
                assert_eq!(day[key].as_f64().unwrap(), row[key], "{key} {flags}");
            }
        }
    }
    let text = folder.stdout("forecast recent.csv --series BAC,GE --window 500 --next");
    assert!(text.contains("close of 2022-12-28") && text.contains("ranked by var"));
    folder.stdout("forecast recent.csv --series BAC --window 500 --next -o next.csv");
    assert!(
        folder
            .read("next.csv")
            .starts_with("series,origin,rank,level,var,es,evar\nBAC,2022-12-28,1,")
    );
}

#[test]
fn adaptive_levels_say_that_their_hit_count_proves_nothing() {
    let folder = folder();
    let adapting = format!("{SKEWED} --firms BAC --adapt");
    assert!(
        folder
            .stdout(&format!("backtest {adapting} --draws 99"))
            .contains("by construction")
    );
    assert!(
        folder
            .run(&format!("forecast {adapting}"), 0)
            .1
            .contains("by construction")
    );
    folder.fails(
        &format!("forecast {adapting} --method ewma"),
        2,
        &["--adapt", "--method garch"],
    );
    folder.fails(
        &format!("backtest {adapting} --horizon 5"),
        2,
        &["--adapt", "--horizon"],
    );
    let monitor = "--state state.json --days 400 --paths 500";
    folder.stdout(&format!("monitor {adapting} {monitor}"));
    folder.fails(
        &format!("monitor {SKEWED} --firms BAC {monitor}"),
        1,
        &["--adapt"],
    );
}

#[test]
fn the_page_ranks_by_the_same_adapted_measures_as_the_next_day() {
    let folder = folder();
    let adapting = format!("{SKEWED} --firms BAC --adapt");
    let cell = |flags: &str| {
        let next = folder.json(&format!("forecast {flags} --next"));
        format!("{:.2}", -next["next"][0]["covar"].as_f64().unwrap())
    };
    let (adapted, nominal) = (cell(&adapting), cell(&format!("{SKEWED} --firms BAC")));
    folder.stdout(&format!("report {adapting} --draws 99 -o page.html"));
    let page = folder.read("page.html");
    let (_, ranking) = page.split_once("id=\"ranking\"").unwrap();
    let (ranking, _) = ranking.split_once("</table>").unwrap();
    assert!(ranking.contains(&adapted) && !ranking.contains(&nominal));
}

#[test]
fn a_rejected_symmetric_market_points_to_the_skewed_one() {
    let folder = Folder::new();
    let bac = "prices.csv --market SP500 --firms BAC --draws 99 --refit-every 250";
    let advises = |command: &str| folder.stdout(command).contains("try --dist skew-t");
    // Up to 2012 the t law's VaR is hit too often. In 2016 and 2017 it holds.
    assert!(advises(&format!("backtest {bac} --to 2012-12-31")));
    assert!(!advises(&format!(
        "backtest {bac} --from 2016-01-04 --to 2017-12-29 --level 0.01"
    )));
    assert!(!advises(&format!(
        "backtest {bac} --to 2012-12-31 --method ewma"
    )));
    assert!(!advises(&format!(
        "backtest {bac} --to 2012-12-31 --dist skew-t"
    )));
    assert!(advises(&format!("report {bac} --to 2012-12-31")));
    assert!(folder.read("report.html").contains("try --dist skew-t"));
}

#[test]
fn srisk_by_beta_is_the_published_formula() {
    let folder = folder();
    folder.write("caps.csv", "date,BAC\n2022-12-28,100\n");
    folder.write("debt.csv", "date,BAC\nQ3 2022,900\n");
    let command = "srisk recent.csv --market SP500 --firms BAC --window 800 --market-caps caps.csv \
                   --liabilities debt.csv --method beta";
    let fit = folder.json("fit recent.csv --series SP500,BAC --correlation ccc");
    let number = |pointer| fit.pointer(pointer).unwrap().as_f64().unwrap();
    let beta = number("/correlation/target/0/1") * number("/series/1/next_volatility")
        / number("/series/0/next_volatility");
    for (flags, left) in [("", 0.6_f64), ("--fall 0.2", 0.8)] {
        let row = &folder.json(&format!("{command} --correlation ccc {flags}"))["firms"][0];
        let value = |key: &str| row[key].as_f64().unwrap();
        assert_abs_diff_eq!(value("beta"), beta, epsilon = 1e-9);
        assert_abs_diff_eq!(value("lrmes"), left.powf(beta) - 1.0, epsilon = 1e-9);
        assert_abs_diff_eq!(
            value("srisk"),
            72.0 - 92.0 * left.powf(beta),
            epsilon = 1e-7
        );
    }
    folder.fails(
        &format!("{command} --paths 1000"),
        2,
        &["--method beta", "--paths"],
    );
    folder.fails(&format!("{command} --fall 1.5"), 2, &["--fall"]);
}
