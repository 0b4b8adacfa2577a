use serde_json::{Value, json};

use crate::common::{Folder, recent_prices};

const CRISIS: &str = "monitor prices.csv --market SP500 --from 2005-09-23 --to 2009-09-14 --scheme fixed --joint --volatility garch --paths 5000";
pub(crate) const FROM_TABLE: &str =
    "monitor --forecasts f.csv --monitor-window 10 --days 40 --paths 1000";

/// A forecast table of two firms on some days of January 2024. B breaks its CoVaR from the 20th.
pub(crate) fn table(days: impl IntoIterator<Item = u32>) -> String {
    let row = |day: u32| {
        let market = if day.is_multiple_of(5) { -2.0 } else { 0.5 };
        let b = if day >= 20 { -3.5 } else { 0.3 };
        format!(
            "2024-01-{day:02},A,0.2,0.2,{market},0.7,-1,-3\n2024-01-{day:02},B,0.2,0.2,{market},{b},-1,-3\n"
        )
    };
    let header = "date,firm,level,firm_level,market_return,firm_return,market_var,covar\n";
    header.to_owned() + &days.into_iter().map(row).collect::<String>()
}

#[test]
fn the_crisis_breaks_a_gaussian_ccc_model() {
    let folder = Folder::new();
    let line = format!("{CRISIS} --correlation ccc --dist normal");
    let result = folder.json(&format!("{line} -o paths.csv"));
    assert_eq!(result["days"], 1000);
    let alarms = result["alarms"].as_array().unwrap();
    assert!(alarms.iter().any(|alarm| alarm["detector"] == "systemic"));
    assert!(alarms.is_sorted_by_key(|alarm| alarm["date"].as_str()));

    // Each alarm is the first row of its path at or above 1.
    let paths = folder.read("paths.csv");
    assert_eq!(paths.lines().count(), 1 + 5 * 751);
    for alarm in alarms {
        let rows = paths
            .lines()
            .skip(1)
            .map(|row| row.split(',').collect::<Vec<_>>());
        let mut own = rows.filter(|row| alarm["detector"] == row[2] && alarm["series"] == row[3]);
        assert_eq!(
            alarm["date"],
            own.find(|row| row[4].parse::<f64>().unwrap() >= 1.0)
                .unwrap()[0]
        );
    }
    let (text, _) = folder.run(&format!("{line} --fail-on-reject"), 3);
    assert!(text.contains(&format!(
        "First alarm on {}",
        alarms[0]["date"].as_str().unwrap()
    )));
}

#[test]
fn prices_and_their_forecast_table_give_the_same_result_on_any_threads() {
    let folder = Folder::new();
    folder.write("p.csv", recent_prices(801));
    for (subject, measures) in [
        (
            "--market SP500 --firms BAC,GE",
            &["covar", "reverse-covar", "coes", "mes", "var"][..],
        ),
        ("--series BAC", &["var"]),
    ] {
        let model = "--window 300 --scheme fixed --dist normal";
        folder.stdout(&format!("forecast p.csv {subject} {model} -o f.csv"));
        for measure in measures {
            let common = format!("monitor {subject} --measure {measure} --paths 1000");
            let mut direct = folder.json(&format!("{common} p.csv {model} --threads 1"));
            direct.as_object_mut().unwrap().remove("input");
            assert_eq!(
                direct,
                folder.json(&format!("{common} --forecasts f.csv --threads 8"))
            );
            assert_eq!(
                direct["critical_values"]["systemic"].is_null(),
                *measure == "var"
            );
        }
    }
}

#[test]
fn the_json_keeps_its_shape() {
    let folder = Folder::new();
    folder.write("f.csv", table(1..=31));
    let result = folder.json(FROM_TABLE);
    let keys = |value: &Value| {
        let mut keys: Vec<_> = value.as_object().unwrap().keys().cloned().collect();
        keys.sort();
        keys.join(" ")
    };
    assert_eq!(
        keys(&result),
        "alarms bound critical_values days detectors false_alarm_rate firm_level first horizon last \
         level measure monitor_window paths seed warnings weight"
    );
    assert_eq!(keys(&result["critical_values"]), "systemic var");
    assert_eq!(keys(&result["detectors"][0]), "detector latest peak series");
    folder.write("f.csv", table(1..=31).replace(",0.5,0.7,", ",-2,-4,"));
    let alarm = &folder.json(FROM_TABLE)["alarms"][0];
    assert_eq!(keys(alarm), "date day detector ratio series");
}

#[test]
fn bad_calls_say_what_to_change() {
    let folder = Folder::new();
    folder.write("f.csv", table(1..=31));
    for (flags, status, word) in [
        ("", 1, "--monitor-window"),
        ("--days 100", 2, "--monitor-window"),
        ("--days 20 --monitor-window 10", 1, "--to at 2024-01-20"),
        (
            "--measure mes",
            1,
            "--column tail_pit=HEADER, or use --measure covar",
        ),
        ("--false-alarm-rate 10", 2, "0.1 for 10%"),
        ("--weight 2", 2, "from 0 to 1"),
        (
            "--monitor-window 10 --false-alarm-rate 0.001 --paths 100",
            1,
            "no critical values",
        ),
        ("--state f.csv", 1, "f.csv"),
        ("--state -", 2, "regular file"),
        ("--state nowhere/s.json", 1, "nowhere"),
        ("--state s.csv -o ./s.csv", 2, "same file"),
    ] {
        folder.fails(
            &format!("monitor --forecasts f.csv {flags}"),
            status,
            &[word],
        );
    }
    folder.fails(
        "monitor prices.csv --series BAC --measure mes",
        2,
        &["--market"],
    );
    assert_eq!(folder.read("f.csv"), table(1..=31));
}

#[test]
fn a_table_without_dates_is_monitored_by_its_rows() {
    let folder = Folder::new();
    let row = |day: usize| {
        if day > 280 {
            "-2.5,-2\n"
        } else if day.is_multiple_of(20) {
            "-2.1,-2\n"
        } else {
            "0.4,-2\n"
        }
    };
    folder.write(
        "f.csv",
        "return,var\n".to_owned() + &(1..=300).map(row).collect::<String>(),
    );
    let alarm = &folder.json("monitor --forecasts f.csv --level 0.05 --paths 2000")["alarms"][0];
    assert_eq!(
        (&alarm["date"], &alarm["detector"]),
        (&json!(null), &json!("var"))
    );
    assert!((281..=300).contains(&alarm["day"].as_u64().unwrap()));
}

#[test]
fn a_firm_that_never_fills_a_window_is_pointed_out() {
    let folder = Folder::new();
    folder.write("f.csv", table(1..=31).replacen(",A,", ",A.,", 1));
    let (_, warnings) = folder.run(FROM_TABLE, 0);
    assert!(warnings.contains("A. has only 1 day"), "{warnings}");
    assert!(!warnings.contains("B has only"), "{warnings}");
}

#[test]
fn the_chart_names_every_detector() {
    let folder = Folder::new();
    folder.stdout("monitor prices.csv --market SP500 --firms BAC,GE --from 2006-01-03 --to 2008-12-31 --paths 2000 --chart m.svg");
    let chart = folder.read("m.svg");
    for word in ["CoVaR detectors", ">SP500<", ">BAC<", ">GE<", "Threshold"] {
        assert!(chart.contains(word), "{word}");
    }
}
