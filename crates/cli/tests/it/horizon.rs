use crate::common::Folder;

const COMMAND: &str =
    "backtest prices.csv --market SP500 --firms BAC,JPM --scheme fixed --horizon 22 --paths 400";

#[test]
fn a_static_model_of_calm_years_fails_over_the_months_of_the_crisis() {
    let folder = Folder::new();
    let line =
        format!("{COMMAND} --correlation static --window 750 --from 2007-01-01 --to 2009-06-30");
    let document = folder.json(&format!("{line} -o tests.csv"));
    let tests = document["tests"].as_array().unwrap();
    assert_eq!(tests.len(), 2);
    for test in tests {
        // 628 days hold 56 blocks of 22 that start every 11.
        assert_eq!(test["n"], 56);
        assert_eq!(test["verdict"], "reject");
        assert!(test["statistic"].as_f64().unwrap() > 0.0);
    }
    assert_eq!(folder.read("tests.csv").lines().count(), 3);
    let (text, _) = folder.run(&format!("{line} --joint --step 22 --fail-on-reject"), 3);
    assert!(
        text.contains("over 22 days") && text.contains("JPM"),
        "{text}"
    );
}

#[test]
fn mistakes_name_their_flag() {
    let folder = Folder::new();
    folder.fails(
        "backtest prices.csv --series BAC --horizon 22 --bootstrap 99",
        2,
        &["--horizon"],
    );
    folder.fails(
        "backtest prices.csv --market SP500 --step 5",
        2,
        &["--horizon"],
    );
    folder.fails(&format!("{COMMAND} --level 0.001"), 2, &["--paths"]);
    folder.fails(
        &format!("{COMMAND} --from 2022-12-01"),
        1,
        &["horizon", "19 days"],
    );
}
