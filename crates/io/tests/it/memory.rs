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
