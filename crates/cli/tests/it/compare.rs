//! `sysrisk compare`.

use approx::assert_relative_eq;

use crate::common::Folder;

/// The days of two months in a range, with a loss of 3 on every tenth and a constant VaR.
fn desk(days: std::ops::Range<usize>, var: f64) -> String {
    let row = |day: usize| {
        let value = if day.is_multiple_of(10) { -3.0 } else { 1.0 };
        format!(
            "2024-{:02}-{:02},0.1,{value},{var}\n",
            1 + day / 28,
            1 + day % 28
        )
    };
    format!(
        "date,level,return,var\n{}",
        days.map(row).collect::<String>()
    )
}

#[test]
fn rows_are_matched_by_date_and_scored_as_by_hand() {
    let folder = Folder::new();
    folder.write("a.csv", desk(0..50, -9.0));
    folder.write("b.csv", desk(10..56, 2.5));
    let line = "compare a.csv b.csv --sign return,loss --lags 0";
    let row = &folder.json(line)["comparisons"][0];
    assert_eq!(
        (&row["n"], &row["first"], &row["better"]),
        (&40.into(), &"2024-01-11".into(), &"B".into())
    );
    // The scores are 1 and 0.35 on nine days in ten, and 0.6 and 0.45 on the tenth.
    assert_relative_eq!(row["mean_a"].as_f64().unwrap(), 0.96, epsilon = 1e-12);
    assert_relative_eq!(row["mean_b"].as_f64().unwrap(), 0.36, epsilon = 1e-12);
    assert_relative_eq!(
        row["statistic"].as_f64().unwrap(),
        40_f64.sqrt() * 0.6 / 0.15,
        epsilon = 1e-9
    );
    let (text, warnings) = folder.run(line, 0);
    assert!(text.contains("40 days, 2024-01-11 to 2024-02-22"), "{text}");
    assert!(
        warnings.contains("10 of the days in a.csv") && warnings.contains("6 of the days in b.csv")
    );
}

#[test]
fn each_file_may_have_headers_of_its_own() {
    let folder = Folder::new();
    folder.write("a.csv", desk(0..50, -9.0));
    folder.write("b.csv", desk(0..50, -2.5));
    let plain = folder.json("compare a.csv b.csv");
    folder.write("a.csv", desk(0..50, -9.0).replace(",var", ",Ours"));
    folder.write("b.csv", desk(0..50, -2.5).replace(",var", ",VaR90"));
    for flags in ["--column-a var=Ours", "--column var=Ours"] {
        let mapped = folder.json(&format!("compare a.csv b.csv {flags} --column-b var=VaR90"));
        assert_eq!(mapped, plain);
    }
}

#[test]
fn files_that_cannot_be_compared_are_refused_with_the_cause() {
    let folder = Folder::new();
    let original = desk(0..30, -2.0);
    folder.write("a.csv", &original);
    for (other, words) in [
        (
            original.replace("01-05,0.1,1,", "01-05,0.1,1.01,"),
            &["returns differ", "2024-01-05", "row 6", "1.01"][..],
        ),
        (
            original.replace(",0.1,", ",0.05,"),
            &["level is 0.1", "0.05"],
        ),
        (
            original.replace(",var", ",evar"),
            &["no measure in common", "no column evar"],
        ),
        (desk(30..56, -2.0), &["no day in common"]),
    ] {
        folder.write("b.csv", other);
        folder.fails("compare a.csv b.csv", 1, words);
    }
    folder.write("b.csv", desk(0..30, 2.0));
    folder.fails("compare a.csv b.csv", 0, &["b.csv", "read as losses"]);
    folder.fails(
        "compare a.csv b.csv --sign return",
        1,
        &["b.csv", "--sign loss"],
    );
    folder.fails("compare a.csv a.csv --sign loss,loss,loss", 2, &["--sign"]);
    assert!(
        folder
            .stdout("compare a.csv a.csv")
            .contains("the scores are the same")
    );
}

#[test]
fn firms_are_matched_by_name_and_the_model_beats_history_in_a_crisis() {
    let folder = Folder::new();
    let forecast =
        "forecast prices.csv --market SP500 --from 2007-01-01 --to 2009-12-31 --scheme fixed";
    folder.stdout(&format!(
        "{forecast} --firms BAC,GE --dist normal -o model.csv"
    ));
    folder.stdout(&format!(
        "{forecast} --firms JPM,BAC --method historical -o history.csv"
    ));
    let document = folder.json("compare history.csv model.csv");
    let rows = document["comparisons"].as_array().unwrap();
    let measures: Vec<_> = rows
        .iter()
        .map(|row| row["measure"].as_str().unwrap())
        .collect();
    assert_eq!(
        measures,
        ["market_var", "mes", "covar", "firm_var", "reverse_covar"]
    );
    assert!(
        rows.iter()
            .all(|row| row["series"] == "BAC" && row["better"] == "B"),
        "{document:#}"
    );
    folder.fails(
        "compare history.csv model.csv",
        0,
        &["JPM is only in history.csv", "GE is only in model.csv"],
    );
}
