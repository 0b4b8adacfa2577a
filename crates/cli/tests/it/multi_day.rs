//! Forecasts of a series over several days, and their tests.

use crate::common::{Folder, SAMPLE};
use crate::desk_files::desks;

#[test]
fn a_correct_ten_day_var_draws_a_warning_without_its_horizon_and_passes_with_it() {
    let folder = desks();
    let line =
        "backtest --forecasts ten-day-overlap.csv --level 0.01 --draws 99 --all --fail-on-reject";
    folder.fails(line, 3, &["overlap", "--horizon 10"]);
    let (text, warnings) = folder.run(&format!("{line} --horizon 10"), 0);
    assert!(
        text.contains("overlap-var") && !text.contains("kupiec"),
        "{text}"
    );
    assert_eq!(warnings, "");
    folder.write(
        "daily.csv",
        folder
            .read("ten-day-overlap.csv")
            .replace("-7.357", "-2.326"),
    );
    folder.run(
        &format!("{} --horizon 10", line.replace("ten-day-overlap", "daily")),
        3,
    );
    let daily = "backtest --forecasts confidence-column.csv --horizon 10";
    folder.fails(daily, 0, &["do not look like sums"]);
}

#[test]
fn our_ten_day_forecasts_are_of_the_sum_from_their_day_on_and_are_tested_as_such() {
    let folder = Folder::new();
    let flags = "prices.csv --series SP500 --from 2022-01-01 --horizon 10 --paths 500";
    folder.stdout(&format!("forecast {flags} -o f.csv"));
    let table = folder.read("f.csv");
    assert!(table.starts_with("date,level,return,var,es,pit,horizon,var_std_error,es_std_error\n"));
    let prices: Vec<Vec<&str>> = SAMPLE
        .lines()
        .rev()
        .take(11)
        .map(|l| l.split(',').collect())
        .collect();
    let price = |back: usize| prices[back][1].parse::<f64>().unwrap();
    let last: Vec<&str> = table.lines().last().unwrap().split(',').collect();
    assert_eq!(last[0], prices[9][0]);
    assert!((last[2].parse::<f64>().unwrap() - 100.0 * (price(0) / price(10)).ln()).abs() < 1e-9);

    let direct = folder.json(&format!("backtest {flags}"));
    assert_eq!(direct["tests"].as_array().unwrap().len(), 3);
    let read = folder.json("backtest --forecasts f.csv")["tests"].to_string();
    assert_eq!(
        read.replace(":\"series\"", ":\"SP500\""),
        direct["tests"].to_string()
    );
    folder.fails("monitor --forecasts f.csv", 1, &["overlap"]);
    folder.fails("regulatory --forecasts f.csv", 1, &["one-day"]);

    // Blocks that share no day get the ordinary tests.
    folder.stdout(&format!("forecast {flags} --step 10 -o apart.csv"));
    let apart = folder.json("backtest --forecasts apart.csv --draws 99");
    assert_eq!(apart["tests"][1]["test"], "kupiec");
}

#[test]
fn mistakes_name_their_flag() {
    let folder = Folder::new();
    for (flags, named) in [
        ("--market SP500", "--series"),
        ("--series BAC --method ewma", "--method"),
        ("--series BAC --level 0.01 --paths 50", "--paths"),
    ] {
        folder.fails(
            &format!("forecast prices.csv --horizon 10 {flags}"),
            2,
            &[named],
        );
    }
}
