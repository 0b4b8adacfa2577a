//! `sysrisk regulatory`.

use serde_json::{Value, json};
use sysrisk_jobs::io::Date;

use crate::common::Folder;
use crate::desk_files::desks;

fn picked(desk: &Value, keys: &str) -> Value {
    keys.split(' ').map(|key| desk[key].clone()).collect()
}

fn weekdays() -> impl Iterator<Item = Date> {
    let days = std::iter::successors(Some(Date::constant(2021, 1, 4)), |day| day.tomorrow().ok());
    days.filter(|day| day.weekday().to_monday_zero_offset() < 5)
}

#[test]
fn a_desks_file_gives_the_count_of_its_last_250_days() {
    let folder = desks();
    let desk = &folder.json("regulatory --forecasts desk-frtb.csv --fail-on-reject")["desks"][0];
    let found = picked(
        desk,
        "days exceptions_99 exceptions_975 zone multiplier desk_test spearman",
    );
    assert_eq!(found, json!([250, 1, 8, "green", 1.5, "pass", null]));
    // 1 − 0.99²⁵⁰
    assert!((desk["p_value_99"].as_f64().unwrap() - 0.918_941).abs() < 1e-6);

    let early = folder.json("regulatory --forecasts desk-frtb.csv --to 2021-06-30");
    assert_eq!(
        picked(&early["desks"][0], "days multiplier desk_test"),
        json!([128, null, null])
    );
    assert!(
        early["warnings"]
            .to_string()
            .contains("fewer than 250 days")
    );
    folder.fails(
        "regulatory --forecasts two-levels-long.csv --level 0.05",
        1,
        &["99%"],
    );
}

#[test]
fn each_desk_of_a_long_file_is_counted_by_the_rules() {
    let mut text = "Date,Desk,APL,HPL,RTPL,VaR99,VaR97.5\n".to_owned();
    for (day, date) in weekdays().take(250).enumerate() {
        // Three actual and four hypothetical exceptions, a loss equal to the VaR, and a blank VaR.
        let actual = match day {
            0..3 => -400,
            9 => -300,
            _ => 1,
        };
        let hypothetical = if (3..7).contains(&day) {
            -400 - day as i32
        } else {
            day as i32
        };
        let var = if day == 100 { "" } else { "300" };
        text += &format!("{date},FX,{actual},{hypothetical},{hypothetical},{var},250\n");
        let actual = if day < 13 { -400 } else { 1 };
        text += &format!("{date},Rates,{actual},{day},{},300,250\n", day + 31);
    }
    let folder = Folder::new();
    folder.write("f.csv", text);
    let found = folder.json("regulatory --forecasts f.csv -o counts.csv");
    let keys = "series exceptions_99 exceptions_975 zone multiplier older_multiplier desk_test fund_trigger ks attribution_zone";
    assert_eq!(
        picked(&found["desks"][0], keys),
        json!(["FX", 5, 4, "amber", 1.7, 3.4, "pass", true, 0.0, "green"])
    );
    assert_eq!(
        picked(&found["desks"][1], keys),
        json!(["Rates", 13, 13, "red", 2.0, 4.0, "fail", true, 0.124, "red"])
    );
    let last = found["desks"][0]["exceptions"]
        .as_array()
        .unwrap()
        .last()
        .unwrap();
    assert_eq!(
        picked(last, "date standard var"),
        json!(["2021-05-24", "99%", null])
    );
    assert_eq!(folder.read("counts.csv").lines().count(), 3);
    let (text, _) = folder.run(
        "regulatory --forecasts f.csv --series fx --fail-on-reject",
        3,
    );
    assert!(
        text.contains("2021-05-24") && !text.contains("Rates"),
        "{text}"
    );
}

#[test]
fn a_day_that_only_the_file_of_outcomes_has_is_an_exception() {
    let folder = Folder::new();
    let file = |header: &str, cell: &str, skipped: usize| {
        let days = weekdays()
            .take(250)
            .enumerate()
            .filter(|&(day, _)| day != skipped);
        days.fold(format!("date,{header}\n"), |text, (_, date)| {
            text + &format!("{date},{cell}\n")
        })
    };
    folder.write("var.csv", file("VaR", "2", 7));
    folder.write("pnl.csv", file("P&L", "-1", 9));
    let desk = &folder.json("regulatory pnl.csv --forecasts var.csv")["desks"][0];
    assert_eq!(
        picked(desk, "days exceptions_99 desk_test"),
        json!([250, 2, null])
    );
}
