//! Workbooks and Parquet files that other programs wrote.

use sysrisk_io::{Error, Intraday, Reader, Setting, Sheet};

use crate::common::*;

fn fixture(reader: Reader, name: &str) -> Result<Sheet, Error> {
    reader.read(format!(
        "{}/tests/fixtures/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
}

#[test]
fn the_only_visible_sheet_with_a_table_is_read() {
    let sheet = fixture(Reader::new(), "notes-first.xlsx").unwrap();
    assert_holds_clean(&sheet);
    assert!(sheet.rows().eq(4..8));
}

#[test]
fn plain_numbers_in_a_workbook_from_1904_count_from_then() {
    assert_holds_clean(&fixture(Reader::new().intraday(Intraday::Last), "mac.xlsx").unwrap());
}

#[test]
fn of_two_tables_the_user_chooses() {
    let read = |reader| fixture(reader, "two-tables.xlsx");
    assert_needs(read(Reader::new()), Setting::Sheet);
    assert_holds_clean(&read(Reader::new().sheet("prices")).unwrap());
    assert_says(
        read(Reader::new().sheet("Price")),
        "did you mean \"Prices\"?",
    );
}

#[test]
#[cfg(feature = "parquet")]
fn parquet_from_pandas() {
    for name in ["tokyo.parquet", "indexed.parquet", "types.parquet"] {
        assert_holds_clean(&fixture(Reader::new(), name).unwrap());
    }
}

#[test]
#[cfg(feature = "parquet")]
fn parquets_ways_to_store_a_number_or_a_day() {
    let read =
        |dates: &str| fixture(Reader::new().column("date", dates), "values.parquet").unwrap();
    let sheet = read("day");
    for (column, first) in [
        ("single", 0.025),
        ("half", 0.5),
        ("unsigned", 4e9),
        ("wide", -1.25),
    ] {
        assert_eq!(sheet.numbers(column).unwrap(), [Some(first), None]);
    }
    // Friday 31 March and Saturday 30 September 2023, in each type.
    for column in [
        "day", "kolkata", "new_york", "period_d", "period_m", "period_q",
    ] {
        assert_eq!(
            strings(read(column).dates().unwrap()),
            ["2023-03-31", "2023-09-30"],
            "{column}"
        );
    }
    assert_eq!(
        strings(read("period_w").dates().unwrap()),
        ["2023-03-31", "2023-10-06"]
    );
}

#[test]
#[cfg(not(feature = "parquet"))]
fn parquet_without_the_feature_says_so() {
    assert_says(
        fixture(Reader::new(), "tokyo.parquet"),
        "no Parquet support",
    );
}
