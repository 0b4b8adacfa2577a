use sysrisk_io::{DateOrder, Reader, Setting, parse_date};

use crate::common::*;

/// [`CLEAN`] with its dates, all in January 2024, spelt anew from their day.
fn respelt(spell: impl Fn(i64) -> String) -> String {
    each_line(|number, line| match number {
        0 => line.to_owned(),
        _ => format!("\"{}\"{}", spell(line[8..10].parse().unwrap()), &line[10..]),
    })
}

fn dates(cells: &[&str], reader: Reader) -> Result<Vec<String>, sysrisk_io::Error> {
    let text = format!("date,x\n{},1.5\n", cells.join(",1.5\n"));
    Ok(strings(
        reader
            .read_bytes("in.csv", text.as_bytes())?
            .dates()
            .unwrap(),
    ))
}

#[test]
fn spellings_of_a_day() {
    for pattern in [
        "DD/01/2024",
        "1/DD/2024",
        "DD.01.2024",
        "2024/01/DD",
        "1/DD/24",
        "DD-Jan-24",
        "DD Jan 2024",
        "January DDth, 2024",
        "DD. Januar 2024",
        "DD janv. 2024",
        "DDJAN2024",
        "2024年1月DD日",
        "202401DD",
        "202401DDT160000Z",
        "2024-01-DD 00:00:00",
        "2024-01-DDT23:30:00.000-05:00",
        "2024-01-DD 00:00:00+09:00",
        "1/DD/2024 4:00 PM",
        "Thu, DD Jan 2024 16:00:00 GMT",
    ] {
        assert_reads_as_clean(respelt(|day| pattern.replace("DD", &day.to_string())));
    }
}

#[test]
fn excel_serials_and_unix_times() {
    // 2024-01-01 is serial 45292 and second 1704067200.
    assert_reads_as_clean(respelt(|day| format!("{}", 45291 + day)));
    assert_reads_as_clean(respelt(|day| format!("{}.6667", 45291 + day)));
    for zeros in ["", "000", "000000000"] {
        assert_reads_as_clean(respelt(|day| {
            format!("{}{zeros}", 1704067200 + 86400 * (day - 1))
        }));
    }
}

#[test]
fn serials_under_any_header_are_dates_but_prices_of_their_size_are_not() {
    let rows = (0..60).map(|i| format!("{},{}\n", 45292 + i, 45292 + i * 7 % 11));
    let sheet = sheet(format!("When,BRK\n{}", rows.collect::<String>()));
    assert_eq!(sheet.dates().unwrap()[0].to_string(), "2024-01-01");
    assert_eq!(sheet.series().unwrap(), ["BRK"]);
}

#[test]
fn quarters_and_months_stand_for_their_last_day() {
    for text in [
        "Q1 2004", "2004Q1", "2004-Q1", "1Q04", "Q1/2004", "2004-03", "Mar 2004",
    ] {
        assert_eq!(
            parse_date(text).unwrap().to_string(),
            "2004-03-31",
            "{text}"
        );
    }
    assert!(parse_date("Q5 2004").is_err());
}

#[test]
fn the_whole_column_decides_day_against_month() {
    let first = |cells: &[&str]| dates(cells, Reader::new()).map(|dates| dates[0].clone());
    assert_eq!(first(&["01/02/2024", "13/02/2024"]).unwrap(), "2024-02-01");
    assert_eq!(first(&["01/02/2024", "01/13/2024"]).unwrap(), "2024-01-02");
    // Valid both ways, but in sequence only one way.
    assert_eq!(
        first(&["11/01/2024", "12/01/2024", "01/02/2024"]).unwrap(),
        "2024-01-11"
    );
    assert_says(
        first(&["13/01/2024", "14/01/2024", "01/15/2024"]),
        "row 4, column date",
    );

    let monthly = ["01/02/2024", "01/03/2024", "01/04/2024"];
    assert_needs(first(&monthly), Setting::DateOrder);
    let chosen = dates(&monthly, Reader::new().date_order(DateOrder::DayFirst));
    assert_eq!(chosen.unwrap()[2], "2024-04-01");
}

#[test]
fn a_bad_date_is_an_error_in_any_row() {
    for (row, date) in (2..).zip(DATES) {
        let words = format!("row {row}, column Date: \"2024-02-30\" is not a date");
        assert_says(panel(CLEAN.replace(date, "2024-02-30")), &words);
    }
    assert_says(panel(CLEAN.replace(DATES[1], "")), "row 3, column Date");
    assert_says(panel(respelt(|day| format!("week {day}"))), "is not a date");
}

#[test]
fn rows_are_sorted_and_only_disorder_is_reported() {
    let lines: Vec<&str> = CLEAN.lines().collect();
    for (order, warnings) in [([0, 4, 3, 2, 1], 0), ([0, 1, 3, 2, 4], 1)] {
        let text = order.map(|line| lines[line]).join("\n");
        assert_reads_as_clean(&text);
        assert_eq!(panel(&text).unwrap().warnings().len(), warnings);
    }
}

#[test]
fn a_repeated_date_must_repeat_the_values_asked_for() {
    let repeated = format!("{CLEAN}2024-01-16,4739.0,31.9\n");
    assert_reads_as_clean(&repeated);
    assert!(
        panel(&repeated).unwrap().warnings()[0]
            .to_string()
            .starts_with("row 6 left out")
    );

    let differing = format!("{CLEAN}2024-01-16,4739,30\n");
    assert_says(
        panel(&differing),
        "row 6, column Bank: 2024-01-16 is also the date of row 5",
    );
    assert_eq!(sheet(&differing).frame(&["SPX"]).unwrap().len(), 4);
}
