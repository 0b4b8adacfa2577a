//! Which column of a vendor's file is read.

use sysrisk_io::{Input, Panel, Reader, Setting, Sheets};

use crate::common::*;

/// The price as quoted, with a 2-for-1 split on day 60.
fn quoted(day: usize) -> f64 {
    price(day) * factor(day)
}

fn factor(day: usize) -> f64 {
    if day < 60 { 2.0 } else { 1.0 }
}

#[track_caller]
fn read(text: &str, series: &[&str]) -> Panel {
    sheet(text).panel(series, Input::Auto).unwrap()
}

fn crsp() -> String {
    daily("PERMNO,date,TICKER,PRC,RET,vwretd", |day, date| {
        let (sign, date) = (if day % 9 == 0 { "-" } else { "" }, date.strftime("%Y%m%d"));
        let written = match day {
            0 => "C".to_owned(),
            30 => "B".to_owned(),
            31 => "-66.0".to_owned(),
            _ => change(day).to_string(),
        };
        let ticker = if day == 99 { "" } else { "AAA" };
        format!(
            "90001,{date},{ticker},{sign}{},{written},{}",
            quoted(day),
            change(day)
        )
    })
}

#[test]
fn crsp_is_read_from_its_total_return_as_log_returns_in_percent() {
    for name in ["AAA", "90001"] {
        let panel = read(&crsp(), &[name, "vwretd"]);
        assert_changes(&panel, name, (1..30).chain(32..100));
        assert_changes(&panel, "vwretd", 0..100);
        assert!(panel.in_percent());
        assert_eq!(
            panel.frame().sources()[0].to_string(),
            format!("{name}: column RET of in.csv, as log returns in percent")
        );
        assert!(
            panel.warnings()[0]
                .to_string()
                .contains("has -66.0, B, C in rows 2, 32, 33")
        );
    }
}

#[test]
fn a_chosen_column_is_the_one_that_is_read() {
    let chosen = |role, header| {
        let sheet = Reader::new()
            .column(role, header)
            .read_bytes("in.csv", crsp().as_bytes());
        sheet.unwrap().panel(&["AAA"], Input::Auto).unwrap()
    };
    assert_changes(&chosen("return", "vwretd"), "AAA", 0..100);
    let raw = chosen("price", "PRC");
    assert_eq!(raw.frame().column("AAA").unwrap()[9], quoted(9));
    let warnings = strings(raw.warnings()).join("\n");
    assert!(
        warnings.contains("which \"RET\" includes") && warnings.contains("2-for-1 split"),
        "{warnings}"
    );
}

#[test]
fn a_returns_unit_is_found_from_the_price_beside_it() {
    let conventions: [fn(f64) -> f64; 4] =
        [|r| r, |r| 100.0 * r, f64::ln_1p, |r| 100.0 * r.ln_1p()];
    for header in [
        "tic,datadate,prccm,trt1m",
        "Ticker,DlyCalDt,DlyPrc,DlyRet",
        "symbol,date,close,return",
    ] {
        for written in conventions {
            let text = daily(header, |day, date| {
                format!("A,{date},{},{}", quoted(day), written(change(day)))
            });
            assert_changes(&read(&text, &["A"]), "A", 0..100);
        }
    }
}

#[test]
fn a_return_that_adds_nothing_or_is_another_days_leaves_the_price() {
    for ahead in [0, 1] {
        let text = daily("date,ticker,price,return", |day, date| {
            format!("{date},A,{},{}", price(day), change(day + ahead))
        });
        let panel = read(&text, &["A"]);
        assert_eq!(panel.input(), Input::Prices);
        assert_changes(&panel, "A", 1..100);
    }
}

#[test]
fn returns_without_a_price_keep_their_unit() {
    let text = daily("permno,date,ret", |day, date| {
        format!("7,{date},{}", change(day))
    });
    assert_eq!(
        read(&text, &["7"]).frame().column("7").unwrap()[5],
        change(5)
    );
}

#[test]
fn a_quoted_price_is_adjusted_by_its_factors() {
    let crsp = daily("permno,date,prc,cfacpr", |day, date| {
        format!("7,{date},{},{}", quoted(day), factor(day))
    });
    let compustat = daily("tic,datadate,prccd,ajexdi,trfd", |day, date| {
        let dividends = 1.0 + (day / 25) as f64 / 8.0;
        format!(
            "7,{date},{},{},{dividends}",
            quoted(day) / dividends,
            factor(day)
        )
    });
    for (text, by) in [(crsp, "cfacpr"), (compustat, "ajexdi and trfd")] {
        let panel = read(&text, &["7"]);
        assert_changes(&panel, "7", 1..100);
        assert!(panel.frame().sources()[0].to_string().ends_with(by));
    }
}

#[test]
fn a_security_with_several_columns_is_one_series_at_its_adjusted_price() {
    for (header, name) in [
        ("Index,AAA.Close,AAA.Adjusted,AAA.Volume", "AAA"),
        ("Date,Close_BRK.B,Adj Close_BRK.B,Volume_BRK.B", "BRK.B"),
        ("Date,AAA Close,AAA Adj Close,AAA Volume", "AAA"),
        ("date,4. close,5. adjusted close,6. volume", "in"),
        ("Dates,PX_LAST,TOT_RETURN_INDEX_GROSS_DVDS,PX_VOLUME", "in"),
    ] {
        let sheets = Sheets::new([sheet(daily(header, |day, date| {
            format!("{date},{},{},900", quoted(day), price(day))
        }))]);
        assert_eq!(sheets.series().unwrap(), [name]);
        assert_changes(&sheets.panel(&[name], Input::Auto).unwrap(), name, 1..100);
    }
}

#[test]
fn numeric_codes_are_tickers_under_any_header() {
    for header in ["Stkcd,Trddt,Clsprc", "Kennung,Tag,Kurs"] {
        let text = daily(header, |day, date| {
            format!("000001,{date},{}\n600002,{date},{}.5", price(day), 9 + day)
        });
        assert_eq!(sheet(&text).series().unwrap(), ["000001", "600002"]);
        assert_changes(&read(&text, &["000001"]), "000001", 1..100);
    }
}

#[test]
fn two_securities_under_one_ticker_are_not_mixed_in_silence() {
    let row = |id: usize, day, date| format!("{id},{date},AAA,{}", price(day) + id as f64);
    let in_turn = daily("permno,date,ticker,prc", |day, date| {
        row(7 + day / 50, day, date)
    });
    assert!(
        read(&in_turn, &["AAA"]).warnings()[0]
            .to_string()
            .contains("has permno 7 and 8")
    );
    let together = daily("permno,date,ticker,prc", |day, date| {
        format!("{}\n{}", row(0, day, date), row(1, day, date))
    });
    assert_needs(panel(&together), Setting::Column("ticker"));
    assert_changes(&read(&together, &["0"]), "0", 1..100);
}

#[test]
fn of_tables_under_each_other_the_first_is_read() {
    let months = (0..36).map(|i| {
        format!(
            "{}{:02}, {:.2},  -1.{i}\n",
            1990 + i / 12,
            1 + i % 12,
            100.0 * change(i)
        )
    });
    let first = format!("Made-up returns.\n\n,Lo,Hi\n{}", months.collect::<String>());
    for second in [
        "  1990, 2.8, -15.8\n  1991, 7.7, -6.9\n",
        "199001, 2.8, -15.8\n199002, 7.7, -6.9\n",
    ] {
        let sheet = sheet(format!(
            "{first}\n Another way\n,Lo,Hi\n{second}\nCopyright nobody\n"
        ));
        let dates = sheet.dates().unwrap();
        assert_eq!(
            (dates.len(), dates[35].to_string()),
            (36, "1992-12-31".into())
        );
        assert_eq!(
            strings(sheet.warnings()),
            ["a second table starts in row 41; only the first is read"]
        );
    }
    assert_reads_as_clean(CLEAN.replace("32.8\n", "32.8\n\nPage 2\nDate,SPX,Bank\n"));
}
