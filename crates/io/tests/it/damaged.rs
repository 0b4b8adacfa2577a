//! Whatever happens to a file, the reader gives an error or sound returns.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use sysrisk_io::{Error, Input, Intraday, Reader, Sheets};

use crate::archives::{gzip, zip};
use crate::common::CLEAN;

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(cases)
    }
}

const TEXTS: &[&[u8]] = &[
    CLEAN.as_bytes(),
    b"Title\r\n\r\nDatum;A;B\r\n13.01.24;1.234,5;(2%)\r\n12.01.24;1.200;1,5%\r\nTotal;1;2\r\n",
    b"date,firm,price\nQ4 2001,A,1.5\nQ4 2001,B,2\n1 Feb 2002,A,1.6\n20020201T000000,B,2.5\n",
    b"Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,\n2024-01-11 09:30,1.5,2,3,4\n",
    b"PERMNO,date,TICKER,PRC,RET,CFACPR\n7,20210104,A,8,C,2\n7,20210105,A,-9,0.125,2\n7,20210106,,4.5,-66,1\n7,20210107,A,5,0.111,1\n",
    b"tic,datadate,prccd,ajexdi,trfd\nA,22284,8,2,1.1\nA,22285,4.1,1,1.2\nA,22286,4.2,1,1.2\n",
    b"Text\n\n,A,B\n1990m1,-3.6,-99.99\n1990m2,1.5,-2\n1990m3,-1,3\n\nBy year\n,A,B\n1990,2.8,-15\n",
    b"M Index,,,A Equity,\nDate,PX_LAST,,Date,PX_LAST\n2024-01-11,1.5,,2024-01-12,2.5\n2024-01-12,1.6,,2024-01-15,2.6\n2024-01-15,1.7,,,\n",
    b"Date,Time,A.Close,A.Adjusted\n2024-01-11,9:30 AM,2,1\n2024-01-11,4:00 PM,3,1.5\n2024-01-12,10:00+01:00,4,2\n",
    b"\xff\xfer\0\n\0-\x001\0\n\x002\0\n\0",
];
const BINARIES: &[&[u8]] = &[
    include_bytes!("../fixtures/notes-first.xlsx"),
    include_bytes!("../fixtures/tokyo.parquet"),
    include_bytes!("../fixtures/types.parquet"),
    include_bytes!("../fixtures/values.parquet"),
];
const SPLINTERS: &[&str] = &[
    "\"",
    ",",
    ";",
    "\t",
    "\n",
    "\r",
    "\0",
    "-",
    ".",
    ":",
    "%",
    "(",
    "é",
    "−",
    "年",
    "T",
    "0",
    "NA",
    "1e999",
    "1e-320",
    "99999999999999999999",
    "Date",
    "# ",
];

#[derive(Debug, Clone)]
enum Damage {
    Cut,
    Overwrite(u8),
    Insert(&'static str),
    Delete(usize),
    Repeat(usize),
}

fn damaged(originals: &[&[u8]]) -> impl Strategy<Value = Vec<u8>> + use<> {
    let damage = prop_oneof![
        1 => Just(Damage::Cut),
        3 => any::<u8>().prop_map(Damage::Overwrite),
        6 => prop::sample::select(SPLINTERS).prop_map(Damage::Insert),
        3 => (1..30_usize).prop_map(Damage::Delete),
        2 => (1..60_usize).prop_map(Damage::Repeat),
    ];
    let damages = prop::collection::vec((any::<Index>(), damage), 1..6);
    let originals: Vec<Vec<u8>> = originals.iter().map(|bytes| bytes.to_vec()).collect();
    (prop::sample::select(originals), damages).prop_map(|(mut bytes, damages)| {
        for (place, damage) in damages {
            let at = place.index(bytes.len() + 1);
            let end = |len: usize| (at + len).min(bytes.len());
            let (until, new) = match damage {
                Damage::Cut => (bytes.len(), Vec::new()),
                Damage::Overwrite(byte) => (end(1), vec![byte]),
                Damage::Insert(text) => (at, text.into()),
                Damage::Delete(len) => (end(len), Vec::new()),
                Damage::Repeat(len) => (at, bytes[at..end(len)].to_vec()),
            };
            bytes.splice(at..until, new);
        }
        bytes
    })
}

fn read_everything(reader: Reader, bytes: &[u8]) -> Result<(), Error> {
    let sheet = reader.read_bytes("damaged", bytes)?;
    if sheet.has("firm") {
        sheet.select(&["price"]).groups("firm")?;
    }
    let sheets = Sheets::new([sheet]);
    for series in sheets.series()? {
        let panel = sheets.panel(&[&series], Input::Auto)?;
        let returns = panel.returns(panel.names())?;
        assert!(returns.columns()[0].iter().all(|value| value.is_finite()));
        assert!(
            returns
                .dates()
                .is_none_or(|dates| dates.is_sorted_by(|a, b| a < b))
        );
    }
    Ok(())
}

fn check(bytes: &[u8]) {
    let ruled = |rule| Reader::new().intraday(rule).skip_negative(true);
    for reader in [
        Reader::new(),
        ruled([Intraday::Last, Intraday::Rows][bytes.len() % 2]),
    ] {
        if let Err(error) = read_everything(reader, bytes) {
            assert!(
                error.to_string().contains("damaged"),
                "the file is not named: {error}"
            );
        }
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn damaged_text(bytes in damaged(TEXTS)) {
        check(&bytes);
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn damaged_workbooks_and_parquet(bytes in damaged(BINARIES)) {
        check(&bytes);
    }

    #[test]
    fn damaged_archives(bytes in damaged(&[&gzip(TEXTS[0]), &zip(&[("a.csv", TEXTS[0])])])) {
        check(&bytes);
    }
}
