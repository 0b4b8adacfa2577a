use approx::assert_relative_eq;

use crate::common::{Folder, SAMPLE};

const COMMAND: &str =
    "panel prices.csv --market SP500 --from 2007-01-01 --to 2008-12-31 --dist normal";

#[test]
fn a_firm_counts_until_the_month_in_which_it_fails() {
    let folder = Folder::new();
    let alone = folder.json(&format!("{COMMAND} --firms JPM"));
    let fail = |line: &str| match line.rsplit_once(',') {
        Some((rest, _)) if ("2008-09-16".."9999").contains(&line) => format!("{rest},0\n"),
        _ => format!("{line}\n"),
    };
    folder.write("prices.csv", SAMPLE.lines().map(fail).collect::<String>());
    let both = folder.json(&format!(
        "{COMMAND} --firms JPM,UNH -o firms.csv --summary months.csv --chart panel.svg"
    ));

    let (months, firms) = (
        both["months"].as_array().unwrap(),
        both["firms"].as_array().unwrap(),
    );
    let counts: Vec<_> = months.iter().map(|month| month["firms"].clone()).collect();
    assert_eq!(counts, [2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 1, 1]);
    assert_eq!(months[9]["date"], "2008-09-30");
    let survivor: Vec<_> = firms
        .iter()
        .filter(|row| row["firm"] == "JPM")
        .cloned()
        .collect();
    assert_eq!(alone["firms"].as_array(), Some(&survivor));

    let warning = |row: &serde_json::Value| row["early_warning"].as_f64().unwrap();
    assert_relative_eq!(warning(&months[0]), warning(&firms[0]) + warning(&firms[1]));
    assert!(
        warning(&months[10]) > 0.0,
        "risk was understated in October 2008"
    );
    assert_eq!(
        ["firms.csv", "months.csv"].map(|name| folder.read(name).lines().count()),
        [24, 14]
    );
    assert!(folder.read("panel.svg").contains("mes-uc"));
}

#[test]
fn a_window_of_all_the_blocks_is_the_backtest_over_that_horizon() {
    let folder = Folder::new();
    let flags = "prices.csv --market SP500 --firms BAC,GE --from 2005-01-01 --to 2009-12-31 --window 500 --horizon 22 --paths 1000";
    let whole = folder.json(&format!("backtest {flags}"))["tests"][1].clone();
    let study = folder.json(&format!(
        "panel {flags} --days {} --chart p.svg -o p.csv",
        whole["n"]
    ));
    let last = study["firms"].as_array().unwrap().last().unwrap();
    assert_eq!(
        (&last["firm"], &last["p_values"]["mes-uc"]),
        (&whole["series"], &whole["p_value"])
    );
    assert_eq!(study["months"].as_array().unwrap().len(), 1);
    assert!(folder.read("p.csv").starts_with("date,firm,p_mes_uc\n"));
    folder.fails(&format!("panel {flags} --days 500"), 1, &["--days"]);
}

#[test]
fn one_firms_chart_has_each_of_its_tests() {
    let folder = Folder::new();
    folder.stdout(&format!(
        "{COMMAND} --firms BAC,GE --chart f.svg --chart-firm bac"
    ));
    let chart = folder.read("f.svg");
    assert!(
        chart.contains(">BAC<")
            && chart.contains("median-covar-uc rejects")
            && !chart.contains("GE")
    );
    folder.fails(
        &format!("{COMMAND} --firms GE --chart f.svg --chart-firm BAC"),
        1,
        &["--chart-firm BAC"],
    );
}

#[test]
fn mistakes_name_their_flag() {
    let folder = Folder::new();
    folder.fails(&format!("{COMMAND} --days 600"), 1, &["--days", "600"]);
    folder.fails(&format!("{COMMAND} --level 0.3"), 2, &["--level", "--band"]);
    folder.fails(&format!("{COMMAND} --chart panel.png"), 2, &[".svg"]);
    folder.fails("panel prices.csv", 2, &["--market"]);
}
