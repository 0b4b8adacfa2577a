//! Several files, and faults on days that are not needed.

use sysrisk_io::{Input, Reader, Sheets};

use crate::common::*;

fn sheets(files: &[(&str, &str)]) -> Sheets {
    Sheets::new(
        files
            .iter()
            .map(|(name, text)| Reader::new().read_bytes(name, text.as_bytes()).unwrap()),
    )
}

fn prices(header: &str) -> String {
    daily(header, |day, date| format!("{date},{}", price(day)))
}

#[test]
fn files_are_joined_by_date_and_named_where_their_headers_do_not_tell() {
    let late = daily("Date,Close", |day, date| {
        if day < 10 {
            String::new()
        } else {
            format!("{date},{}", price(day))
        }
    });
    let (fred, german) = (prices("observation_date,SP500"), prices("Datum,Kurs"));
    let all = sheets(&[
        ("a/BRK.B.csv.gz", &late),
        ("GSPC.csv", &fred),
        ("SAP.csv", &german),
        ("BMW.csv", &german),
    ]);
    assert_eq!(all.series().unwrap(), ["BRK.B", "SP500", "SAP", "BMW"]);
    let panel = all
        .panel(&["gspc", "BMW", "BRK.B", "SP500"], Input::Auto)
        .unwrap();
    assert_eq!(panel.names(), ["GSPC", "BMW", "BRK.B"]);
    assert_changes(&panel, "BRK.B", 11..100);
    let pair = panel.returns(&["GSPC", "BRK.B"]).unwrap();
    assert_eq!(pair.columns()[0], pair.columns()[1]);
    assert_says(all.panel(&["BMV"], Input::Auto), "did you mean \"BMW\"");
}

#[test]
fn total_returns_in_one_file_meet_prices_in_another() {
    let crsp = daily("date,ticker,prc,ret", |day, date| {
        format!("{date},A,{},{}", price(day), change(day))
    });
    let gappy = daily("date,M", |day, date| {
        if day == 50 {
            String::new()
        } else {
            format!("{date},{}", price(day))
        }
    });
    let panel = sheets(&[("crsp.csv", &crsp), ("m.csv", &gappy)])
        .panel(&["M", "A"], Input::Auto)
        .unwrap();
    let pair = panel.returns(&["M", "A"]).unwrap();
    assert_eq!(pair.len(), 98);
    assert!(
        pair.columns()[0]
            .iter()
            .zip(&pair.columns()[1])
            .all(|(m, a)| (m - a).abs() < 1e-9)
    );
}

#[test]
fn files_that_cannot_be_joined_say_why() {
    let join = |a: &str, b: &str| {
        let sheets = sheets(&[("a.csv", a), ("b.csv", b)]);
        sheets.panel(&sheets.series().unwrap(), Input::Auto)
    };
    assert_says(join(CLEAN, CLEAN), "a.csv: \"SPX\" is also in b.csv");
    assert_says(join(CLEAN, "X\n1.5\n1.6\n"), "b.csv: it has no dates");
    let returns = |name: &str, every: usize| {
        daily(&format!("date,{name}"), |day, date| {
            if day % every == 0 {
                format!("{date},{}", change(day))
            } else {
                String::new()
            }
        })
    };
    assert_says(
        join(&returns("A", 1), &returns("B", 5)),
        "each day but b.csv for each week",
    );
}

#[test]
fn a_fault_is_an_error_only_on_a_day_that_is_needed() {
    let days = weekdays(100);
    for fault in ["-12.5", "oops", "inf"] {
        let text = daily("date,A", |day, date| match day {
            20 | 90 => format!("{date},{fault}"),
            _ => format!("{date},{}", price(day)),
        });
        let read = |to: usize, history| {
            sheets(&[("a.csv", &text)])
                .needing(Some(days[50]), Some(days[to]), history)
                .panel(&["A"], Input::Auto)
        };
        let panel = read(89, 28).unwrap();
        assert_changes(&panel, "A", 22..90);
        assert!(panel.warnings()[0].to_string().contains(fault));
        assert_says(read(89, 29), fault);
        assert_says(read(90, 28), fault);
        assert_says(read(89, usize::MAX), fault);
    }
}
