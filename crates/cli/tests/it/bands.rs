use approx::assert_relative_eq;
use serde_json::Value;

use crate::common::{Folder, recent_prices};

const COARSE: &str = "bands prices.csv --series SP500 --step 0.2 --window 500";

/// A folder whose `prices.csv` ends on 2022-12-28 and has 700 returns.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("prices.csv", recent_prices(701));
    folder
}

fn number(row: &Value, key: &str) -> f64 {
    row[key].as_f64().unwrap()
}

#[test]
fn every_law_and_test_that_go_together_give_ordered_bands() {
    let folder = folder();
    let pairs = ["normal", "t", "skew-t"]
        .into_iter()
        .flat_map(|dist| ["pearson", "u", "c"].map(|test| (dist, test)));
    for (dist, test) in pairs.chain([("fhs", "pearson")]) {
        let json = folder.json(&format!(
            "{COARSE} --dist {dist} --test {test} --days 30 --confidence 0.99"
        ));
        assert_eq!(
            (&json["grid_points"], &json["dist"], &json["test"]),
            (&6.into(), &dist.into(), &test.into())
        );
        let bands = json["bands"].as_array().unwrap();
        assert_eq!(
            (bands.len(), &bands[89]["date"]),
            (90, &"2022-12-28".into())
        );
        for day in bands.chunks(3) {
            assert_eq!(
                [0, 1, 2].map(|index| &day[index]["measure"]),
                ["var", "es", "evar"]
            );
            assert!(number(&day[1], "estimate") < number(&day[0], "estimate"));
            for row in day {
                assert!(
                    ["lower", "estimate", "upper"]
                        .map(|key| number(row, key))
                        .is_sorted()
                );
                assert!(number(row, "upper") < 0.0 && number(row, "maximum_likelihood") < 0.0);
            }
        }
    }
}

#[test]
fn a_constant_square_gives_the_normal_quantile_on_a_file_without_dates() {
    // Returns of ±2 make every point's variance 4. No day is a hit, which 20 days cannot reject.
    let folder = folder();
    folder.write("returns.csv", format!("A\n{}", "2\n-2\n".repeat(60)));
    let line = "bands returns.csv --series A --window 100 --days 20 --dist normal --step 0.2 --test u --asymptotic";
    let json = folder.json(&format!(
        "{line} --level 0.05,0.01 -o bands.csv --chart bands.svg"
    ));
    assert_eq!(
        (&json["accepted"], &json["touches_edge"]),
        (&6.into(), &true.into())
    );
    for (index, value) in [
        (0, -1.644854),
        (1, -2.062713),
        (2, -1.140171),
        (3, -2.326348),
    ] {
        for key in ["lower", "upper"] {
            assert_relative_eq!(
                number(&json["bands"][index], key),
                2.0 * value,
                max_relative = 1e-6
            );
        }
    }
    assert!(json["bands"][0]["date"].is_null());
    assert!(
        folder
            .read("bands.csv")
            .lines()
            .nth(1)
            .unwrap()
            .starts_with("102,var,0.05,2")
    );
    assert!(folder.read("bands.svg").contains("Row of the file"));
}

#[test]
fn the_tables_and_the_chart_hold_what_the_summary_says() {
    let folder = folder();
    let text = folder.stdout(&format!(
        "{COARSE} -o bands.csv --grid-output grid.csv --chart bands.svg"
    ));
    let (bands, grid) = (folder.read("bands.csv"), folder.read("grid.csv"));
    assert!(bands.starts_with("date,measure,level,return,lower,estimate,upper,"));
    assert!(grid.starts_with("alpha,beta,p_value,accepted\n0.2,0.2,"));
    assert_eq!((bands.lines().count(), grid.lines().count()), (271, 7));
    let accepted = grid.lines().filter(|line| line.ends_with(",true")).count();
    assert!(
        text.contains(&format!("The 90% set holds {accepted} of 6 points")),
        "{text}"
    );
    assert!(text.contains("touches the grid's edge"));
    assert_eq!(folder.read("bands.svg").matches(">90% band<").count(), 3);
    assert_eq!(folder.stdout(&format!("{COARSE} -o - --threads 3")), bands);
}

#[test]
fn an_empty_set_is_a_result() {
    let folder = folder();
    let crashes = "0.5\n-40\n".repeat(20);
    folder.write(
        "returns.csv",
        format!("A\n{}{crashes}", "1\n-0.7\n0.2\n-1.1\n".repeat(100)),
    );
    let line = "bands returns.csv --series A --window 400 --days 40 --dist normal --step 0.2 --chart a.svg";
    assert!(folder.stdout(line).contains("The model is rejected"));
    assert!(folder.read("a.svg").contains("the model is rejected"));
    let json = folder.json(line);
    assert_eq!(
        (&json["accepted"], &json["bands"][0]["lower"]),
        (&0.into(), &Value::Null)
    );
    folder.run(&format!("{line} --fail-on-reject"), 3);
}

#[test]
fn two_of_days_from_and_to_choose_the_days() {
    let folder = folder();
    let bands = |flags| folder.json(&format!("{COARSE} --dist normal {flags}"))["bands"].clone();
    let december = bands("--from 2022-12-01 --to 2022-12-14");
    assert_eq!(december[0]["date"], "2022-12-01");
    assert_eq!(december, bands("--from 2022-12-01 --days 10"));
    assert_eq!(december, bands("--to 2022-12-14 --days 10"));
}

#[test]
fn bad_flags_and_short_data_name_their_cause() {
    let folder = folder();
    let cases: [(&str, i32, &[&str]); 14] = [
        ("--dist fhs --test c", 2, &["--test pearson"]),
        ("--asymptotic", 2, &["--test u"]),
        ("--level 0.95", 2, &["use 0.05"]),
        ("--level 0.05,0.05", 2, &["--level", "different"]),
        ("--confidence 90", 2, &["such as 0.9"]),
        ("--step 0.0001", 2, &["--step", "498,501"]),
        ("--draws 5", 2, &["--draws", "at least 9"]),
        ("--days 5", 2, &["--lags"]),
        (
            "--days 9 --from 2022-01-03 --to 2022-06-01",
            2,
            &["at most two"],
        ),
        ("-o a.csv --grid-output a.csv", 2, &["two outputs"]),
        ("--window 1500", 1, &["prices.csv", "SP500", "1590", "700"]),
        (
            "--from 2022-01-03 --window 1500",
            1,
            &["--window 1500", "before --from"],
        ),
        ("--window 100 --from 2023-01-03", 1, &["has 0 days"]),
        ("--window 100 --grid-output prices.csv", 1, &["prices.csv"]),
    ];
    for (flags, status, words) in cases {
        let draws = if flags.contains("draws") {
            "--window 100"
        } else {
            ""
        };
        folder.fails(
            &format!("bands prices.csv --series SP500 {flags} {draws}"),
            status,
            words,
        );
    }
    assert_eq!(folder.read("prices.csv"), recent_prices(701));
}

#[test]
fn a_c_test_that_cannot_reject_is_flagged() {
    let folder = folder();
    // No hit in 90 days has probability 0.40 at level 0.01, and 0.01 at level 0.05.
    for (level, flagged) in [(0.01, true), (0.05, false)] {
        let flags = format!("--step 0.2 --window 500 --dist normal --test c --test-level {level}");
        let (_, warnings) = folder.run(&format!("bands prices.csv --series SP500 {flags}"), 0);
        assert_eq!(warnings.contains("--test-level"), flagged, "{warnings}");
    }
}

const LIKELIHOOD: &str = "bands prices.csv --series SP500 --window 500 --method likelihood";

#[test]
fn the_likelihood_surrounds_the_forecasts_of_one_fit_and_counts_their_hits() {
    let folder = folder();
    let json = folder.json(&format!("{LIKELIHOOD} --from 2022-08-01"));
    assert_eq!([&json["volatility"], &json["dist"]], ["gjr", "skew-t"]);
    let forecasts = folder.stdout("forecast prices.csv --series SP500 --window 500 --dist skew-t --scheme fixed --from 2022-08-01");
    let (bands, mut hits) = (json["bands"].as_array().unwrap(), 0);
    assert_eq!(bands.len(), 3 * (forecasts.lines().count() - 1));
    for (day, line) in bands.chunks(3).zip(forecasts.lines().skip(1)) {
        let cells: Vec<f64> = line
            .split(',')
            .skip(2)
            .map(|cell| cell.parse().unwrap())
            .collect();
        hits += usize::from(cells[0] <= cells[1]);
        for (row, &forecast) in day.iter().zip(&cells[1..]) {
            assert_relative_eq!(number(row, "estimate"), forecast, max_relative = 1e-6);
            let keys = [
                "lower",
                "pointwise_lower",
                "estimate",
                "pointwise_upper",
                "upper",
            ];
            assert!(keys.map(|key| number(row, key)).is_sorted_by(|a, b| a < b));
        }
    }
    assert_eq!(json["backtest"]["hits"][0]["hits"], hits);
}

#[test]
fn the_likelihood_fills_the_same_table_document_and_chart() {
    let folder = folder();
    let paper = folder.json(&format!("{COARSE} -o paper.csv"));
    for model in ["--volatility garch --dist normal", "--dist t", "--dist fhs"] {
        let json = folder.json(&format!(
            "{LIKELIHOOD} {model} -o bands.csv --chart bands.svg"
        ));
        assert!(
            paper
                .as_object()
                .unwrap()
                .keys()
                .all(|key| json.get(key).is_some())
        );
        let (table, old) = (folder.read("bands.csv"), folder.read("paper.csv"));
        assert!(table.starts_with(old.lines().next().unwrap()));
        assert_eq!(table.lines().count(), old.lines().count());
        assert!(folder.read("bands.svg").contains("Pearson backtest"));
    }
    let text = folder.stdout(COARSE);
    assert!(text.contains("cover less than the 90%") && text.contains("--method likelihood"));
}

#[test]
fn the_backtest_beside_the_likelihood_rejects_a_wrong_model() {
    // After the window every fifth return is a fall far beyond the others.
    let folder = folder();
    let forecasts = folder.stdout("forecast prices.csv --series SP500 --window 100 --scheme fixed");
    let returns =
        forecasts
            .lines()
            .skip(1)
            .enumerate()
            .map(|(day, line)| match day >= 510 && day % 5 == 0 {
                true => "-9\n".to_owned(),
                false => format!("{}\n", line.split(',').nth(2).unwrap()),
            });
    folder.write("broken.csv", format!("A\n{}", returns.collect::<String>()));
    let line = "bands broken.csv --series A --window 500 --method likelihood --fail-on-reject";
    let (text, _) = folder.run(line, 3);
    assert!(text.contains("REJECTS the model") && text.contains("5% VaR"));
}

#[test]
fn settings_of_the_other_method_are_refused() {
    let folder = folder();
    folder.fails(
        &format!("{COARSE} --volatility gjr"),
        2,
        &["--method likelihood"],
    );
    folder.fails(
        &format!("{LIKELIHOOD} --step 0.1"),
        2,
        &["--step", "--method backtest"],
    );
    folder.fails(&format!("{LIKELIHOOD} --draws 3"), 2, &["--draws"]);
    folder.fails(
        &format!("{LIKELIHOOD} --dist fhs --level 0.001"),
        2,
        &["--window 2001"],
    );
    folder.fails(&format!("{LIKELIHOOD} --level 0.4"), 2, &["--level"]);
}
