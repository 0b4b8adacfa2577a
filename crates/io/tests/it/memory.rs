//! Tables that never were a file, and options given by name.

use sysrisk_io::{DateOrder, Decimal, Input, Reader, Table, Values, parse_date};

use crate::common::*;

fn clean() -> Table {
    Table::new()
        .dates("Date", DATES.map(|date| parse_date(date).unwrap()))
        .numbers("SPX", SPX)
        .numbers("Bank", BANK)
}

#[test]
fn a_table_is_read_with_the_checks_of_a_file() {
    let read = |table: Table| Reader::new().read_table("mine", &table);
    assert_holds_clean(&read(clean()).unwrap());
    assert_says(
        read(clean().integers("n", [1])),
        "mine: column n has 1 rows, not 4",
    );
    let wild = read(clean().numbers("C", [1.0, f64::INFINITY, 2.0, 3.0])).unwrap();
    assert_says(wild.frame(&["C"]), "mine, row 2, column C");
    let names = ["=A", "'=B", "'C", "007"];
    assert_eq!(
        read(clean().texts("firm", names))
            .unwrap()
            .texts("firm")
            .unwrap(),
        names
    );
}

#[test]
fn a_nan_in_an_undated_column_is_a_missing_day() {
    let table = Table::new().numbers("r", [0.5, f64::NAN, -1.5]);
    let sheet = Reader::new().read_table("mine", &table).unwrap();
    let warnings = strings(sheet.panel(&["r"], Input::Auto).unwrap().warnings());
    assert!(warnings[0].starts_with("r has no value on 1 day (row 2)"));
}

#[test]
fn a_nan_at_either_end_or_among_prices_is_not_lost() {
    let nan = f64::NAN;
    let table = Table::new().numbers("p", [nan, 10.0, nan, nan, 11.0, 12.0, nan]);
    let sheet = Reader::new().read_table("mine", &table).unwrap();
    let panel = sheet.panel(&["p"], Input::Auto).unwrap();
    let warnings = strings(panel.warnings()).join("\n");
    for said in ["before row 2", "after row 6", "on 2 days (row 3, row 4)"] {
        assert!(warnings.contains(said), "{warnings}");
    }
    assert_eq!(panel.returns(&["p"]).unwrap().days(), [4, 5]);
}

#[test]
fn derived_returns_keep_the_calendar_and_the_unit() {
    let sheet = Reader::new().read_table("mine", &clean()).unwrap();
    let prices = sheet.panel(&["SPX"], Input::Auto).unwrap();
    let panel = prices.derived(&[1, 3], vec![("mix".into(), vec![0.5, -1.5])]);
    let returns = panel.returns(&["mix"]).unwrap();
    assert_eq!(returns.columns()[0], [0.5, -1.5]);
    assert_eq!(strings(returns.dates().unwrap()), [DATES[1], DATES[3]]);
    assert!(panel.in_percent());
}

#[test]
fn a_tables_columns_can_be_taken_out() {
    let table = clean();
    assert!(
        table
            .columns()
            .map(|(name, _)| name)
            .eq(["Date", "SPX", "Bank"])
    );
    assert_eq!(table.column("SPX"), Some(&Values::Numbers(SPX.to_vec())));
    assert_eq!((table.height(), table.column("DAX")), (4, None));
}

#[test]
#[cfg(feature = "serde")]
fn a_table_with_missing_values_survives_json() {
    let table = clean().numbers("x", [None, Some(0.1), None, None]);
    let json = serde_json::to_string(&table).unwrap();
    assert!(json.ends_with(r#"["x",{"numbers":[null,0.1,null,null]}]]"#));
    let back: Table = serde_json::from_str(&json).unwrap();
    assert_eq!(back.to_csv().unwrap(), table.to_csv().unwrap());
}

#[test]
fn options_are_read_from_their_names() {
    assert_eq!("Prices".parse::<Input>().unwrap(), Input::Prices);
    assert_eq!("mdy".parse::<DateOrder>().unwrap(), DateOrder::MonthFirst);
    assert_says("dot".parse::<Decimal>(), "not one of point, comma");
}
