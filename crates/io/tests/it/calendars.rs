//! A date column for each ticker, dates as numbers, and times within a day.

use sysrisk_io::{Date, DateOrigin, Frequency, Input, Intraday, Reader, Setting};

use crate::common::*;

/// Days since 1970.
fn unix(date: Date) -> i64 {
    date.duration_since(Date::constant(1970, 1, 1)).as_hours() / 24
}

#[test]
fn series_with_their_own_date_columns_are_joined_by_date() {
    let calendar = weekdays(110);
    let spellings: [fn(Date) -> String; 3] = [
        |d| d.to_string(),
        |d| d.strftime("%d/%m/%Y").to_string(),
        |d| (unix(d) + 25_569).to_string(),
    ];
    // M has every day, and A starts ten days later.
    for (header, pattern) in [
        ("Date M,M,Date A,A", "dm,m,da,a"),
        ("Date,A,,Date,M", "da,a,,dm,m"),
        ("Date,M Index,,Date,A US Equity", "dm,m,,da,a"),
        (
            "M Index,,,A US Equity,\nDate,PX_LAST,,Date,PX_LAST",
            "dm,m,,da,a",
        ),
        ("M,Date,A,Date", "m,dm,a,da"),
        ("Date A,Date M,M,A", "da,dm,m,a"),
    ] {
        for spell in spellings {
            let text = daily(header, |day, date| {
                let cell = |part| match part {
                    "dm" => spell(date),
                    "m" => price(day).to_string(),
                    "da" if day < 90 => spell(calendar[day + 10]),
                    "a" if day < 90 => price(day + 10).to_string(),
                    _ => String::new(),
                };
                pattern.split(',').map(cell).collect::<Vec<_>>().join(",")
            });
            println!("{}", &text[..200]);
            assert_eq!(sheet(&text).series().unwrap().len(), 2);
            let panel = sheet(&text).panel(&["M", "A"], Input::Auto).unwrap();
            assert_changes(&panel, &panel.names()[0], 1..100);
            assert_changes(&panel, &panel.names()[1], 11..100);
        }
    }
}

#[test]
fn other_dates_before_a_series_are_no_calendar_of_its_own() {
    let text = daily("Trade,Expiry,A", |day, date| {
        format!("{date},2021-06-18,{}", price(day))
    });
    assert_needs(panel(&text), Setting::Column("date"));
    let chosen = Reader::new()
        .column("date", "Trade")
        .read_bytes("in.csv", text.as_bytes());
    assert_changes(
        &chosen.unwrap().panel(&["A"], Input::Auto).unwrap(),
        "A",
        1..100,
    );
}

#[test]
fn two_spellings_of_the_same_days_are_one_calendar() {
    let text = daily("DATE,TIME PERIOD,A", |day, date| {
        format!("{date},{},{}", date.strftime("%d %b %Y"), price(day))
    });
    assert_changes(&panel(text).unwrap(), "A", 1..100);
}

/// The dates, as days since 1970 plus `offset`.
fn counted(offset: i64) -> String {
    daily("date,A", |day, date| {
        format!("{},{}", unix(date) + offset, price(day))
    })
}

#[test]
fn weekdays_tell_from_which_day_numbers_count() {
    // 1 January 1970 is 25569 in Excel, 3653 in Stata, 0 in R and 719529 in MATLAB.
    for (offset, said) in [(25_569, ""), (3653, "Stata's"), (0, "R's"), (719_529, "")] {
        let sheet = sheet(counted(offset));
        assert_eq!(sheet.dates().unwrap(), weekdays(100));
        let warnings = strings(sheet.warnings()).concat();
        assert!(
            warnings.is_empty() == said.is_empty() && warnings.contains(said),
            "{warnings}"
        );
    }
}

#[test]
fn a_doubtful_origin_is_reported_and_can_be_given() {
    let from_1904 = counted(25_569 - 1462);
    let said = strings(sheet(&from_1904).warnings()).concat();
    assert!(
        said.ends_with("from 1904 they would end on 2021-05-21"),
        "{said}"
    );
    let given = Reader::new()
        .date_origin(DateOrigin::Excel1904)
        .read_bytes("in.csv", from_1904.as_bytes());
    assert_eq!(given.unwrap().dates().unwrap(), weekdays(100));

    // Stata's Mondays are Tuesdays to Excel.
    let weekly = daily("date,A", |week, _| {
        format!("{},{}", 22_284 + 7 * week, price(week))
    });
    assert!(
        strings(sheet(weekly).warnings())[0]
            .contains("as Stata's days from 1960 they would end on 2022-11-28")
    );
}

#[test]
fn months_in_each_spelling_are_monthly() {
    let spellings: [fn(usize, usize) -> String; 3] = [
        |y, m| format!("{y}{m:02}"),
        |y, m| format!("{y}m{m}"),
        |y, m| format!("{y}M{m:02}"),
    ];
    for (spell, header) in spellings.into_iter().zip([",A", "month,A", "when,A"]) {
        let cell = |i| {
            if i == 5 {
                String::new()
            } else {
                change(i).to_string()
            }
        };
        let panel = panel(daily(header, |i, _| {
            format!("{},{}", spell(1990 + i / 12, 1 + i % 12), cell(i))
        }))
        .unwrap();
        assert_eq!(panel.frame().frequency(), Frequency::Monthly);
        assert_eq!(
            strings(panel.warnings()),
            [
                "A has no value on 1 month (1990-06-30); such months are left out wherever it is used"
            ]
        );
    }
}

#[test]
fn times_within_a_day_need_a_rule() {
    type Spelling = fn(Date, i64) -> String;
    let spellings: [(&str, Spelling); 5] = [
        ("date", |date, hour| format!("{date} {hour}:00:00")),
        ("date", |date, hour| {
            format!(
                "{date} {}:00 {}",
                hour % 12,
                if hour < 12 { "AM" } else { "PM" }
            )
        }),
        ("timestamp", |date, hour| {
            (1000 * (86_400 * unix(date) + 3600 * hour)).to_string()
        }),
        ("Date,Time", |date, hour| format!("{date},{hour:02}:00")),
        ("<DATE>,<TIME>", |date, hour| format!("{date},{hour}0000")),
    ];
    for (header, spell) in spellings {
        // The close stands before the opening.
        let text = daily(&format!("{header},A"), |day, date| {
            format!(
                "{},{}\n{},{}",
                spell(date, 16),
                price(day),
                spell(date, 9),
                40 + day
            )
        });
        println!("{}", &text[..200]);
        assert_needs(panel(&text), Setting::Intraday);
        let under = |rule| {
            let sheet = Reader::new()
                .intraday(rule)
                .read_bytes("in.csv", text.as_bytes())
                .unwrap();
            sheet.panel(&sheet.series().unwrap(), Input::Auto).unwrap()
        };
        assert_changes(&under(Intraday::Last), "A", 1..100);
        let rows = under(Intraday::Rows);
        assert_eq!(
            (rows.names().len(), rows.frame().frequency()),
            (1, Frequency::Other)
        );
        assert_eq!(
            rows.frame().column("A").unwrap()[..3],
            [40.0, price(0), 41.0]
        );
    }
}

#[test]
fn a_days_last_return_is_not_taken_for_the_days() {
    let text = daily("date,A", |day, date| {
        format!("{date} 9:00,0.01\n{date} 10:00,{}", change(day))
    });
    let sheet = Reader::new()
        .intraday(Intraday::Last)
        .read_bytes("in.csv", text.as_bytes());
    assert_says(
        sheet.unwrap().panel(&["A"], Input::Auto),
        "a day's last return is not the day's",
    );
}
