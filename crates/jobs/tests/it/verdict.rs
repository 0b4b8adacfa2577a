//! Overall verdicts, merged backtests, and the warnings of fits that are not to be relied on.

use std::fmt::Write;

use serde_json::{Value, json};
use sysrisk_jobs::backtest::Part;
use sysrisk_jobs::pipeline::{Method, Seed};
use sysrisk_jobs::{
    Backtest, Control, Data, Fit, Forecast, Report, Source, Warning, parse_day, sample,
};

fn firms(names: &[&str]) -> Source {
    let source = Source::prices(Data::sample()).market("SP500");
    source
        .firms(names.to_vec())
        .from(parse_day("2022-01-03").unwrap())
}

fn document(json: String) -> Value {
    serde_json::from_str(&json).unwrap()
}

fn says(warnings: &[Warning], words: &str) -> bool {
    warnings
        .iter()
        .any(|warning| warning.to_string().contains(words))
}

#[test]
fn the_backtest_and_the_report_lead_with_the_same_overall_verdict() {
    let (source, seed, control) = (firms(&["BAC", "GE"]), Seed::new(7), Control::new());
    let tests = Backtest::new(source.clone())
        .draws(199)
        .seed(seed)
        .run(&control)
        .unwrap();
    let report = Report::new(source)
        .draws(199)
        .seed(seed)
        .run(&control)
        .unwrap();
    let (text, tests, report) = (
        tests.text().to_string(),
        document(tests.to_json()),
        document(report.to_json()),
    );
    assert_eq!((&tests["seed"], &report["seed"]), (&json!(7), &json!(7)));
    for index in 0..3 {
        let (series, score) = (&tests["series"][index], &report["series"][index]);
        let p_value = series["overall_p_value"].as_f64().unwrap();
        let verdict = if p_value <= 0.05 { "reject" } else { "pass" };
        assert_eq!(series["overall_verdict"], verdict);
        assert_eq!(score["overall_p_value"], p_value);
        assert!(text.contains(&format!(": overall {verdict} (p ")), "{text}");
    }
}

#[test]
fn parts_that_were_saved_merge_into_the_document_of_one_job() {
    let test = |names: &[&str], seed| {
        let job = Backtest::new(firms(names)).draws(199).seed(Seed::new(seed));
        job.run(&Control::new()).unwrap()
    };
    let part = |names: &[&str], seed| -> Part {
        let saved = serde_json::to_string(&test(names, seed).part().unwrap()).unwrap();
        serde_json::from_str(&saved).unwrap()
    };
    let bank = part(&["BAC"], 1);
    let merged = Backtest::merge([bank.clone(), part(&["GE", "UNH"], 1)]).unwrap();
    let [merged, whole] = [merged, test(&["BAC", "GE", "UNH"], 1)].map(|o| document(o.to_json()));
    for key in ["series", "tests", "forecasts", "seed"] {
        assert_eq!(merged[key], whole[key], "{key}");
    }
    let refusal = Backtest::merge([bank, part(&["GE"], 2)]).unwrap_err();
    assert!(refusal.to_string().contains("is 1 in one and 2 in another"));
}

#[test]
fn a_fit_to_under_a_year_draws_a_warning() {
    let fit = |from| {
        let job = Fit::new(Data::sample()).series(["BAC"]);
        job.from(parse_day(from).unwrap())
            .run(&Control::new())
            .unwrap()
    };
    assert!(says(&fit("2022-01-03").warnings, "249 days say little"));
    let year = fit("2021-12-31");
    assert!(year.warnings.is_empty());
    assert!(
        year.text()
            .to_string()
            .contains("Standard errors are robust (sandwich)")
    );
}

#[test]
fn the_days_that_stale_prices_spoil_are_named() {
    // The index, with its price carried forward through 120 days of 1997 and 1998.
    let (mut prices, mut price) = ("date,A\n".to_owned(), "");
    for (row, line) in sample::PRICES.lines().skip(1).take(1000).enumerate() {
        let cells: Vec<&str> = line.split(',').collect();
        if !(700..820).contains(&row) {
            price = cells[1];
        }
        writeln!(prices, "{},{price}", cells[0]).unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("stale.csv");
    std::fs::write(&path, prices).unwrap();

    let source = Source::prices(path.clone()).series(["A"]).window(600);
    for source in [source.clone(), source.method(Method::Ewma)] {
        let forecasts = Forecast::new(source).run(&Control::new()).unwrap();
        assert!(says(
            &forecasts.warnings,
            "A: stale prices have spoilt the forecasts for 199"
        ));
    }
    let fit = Fit::new(path).series(["A"]).run(&Control::new()).unwrap();
    assert!(says(&fit.warnings, "A: stale prices can spoil a fit"));
}
