use std::fs;

use proptest::prelude::*;
use sysrisk_io::{Date, Destination, Reader, Table};

use crate::common::*;
use crate::damaged::seeded;

const EXTENSIONS: &[&str] = &[
    "csv",
    "tsv",
    #[cfg(feature = "parquet")]
    "parquet",
];

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn every_number_reads_back_to_the_same_bits(
        bits in prop::collection::vec(any::<u64>(), 1..30),
        thousandths in prop::collection::vec(1000..9999, 30),
    ) {
        let wild = bits.iter().map(|&bits| f64::from_bits(bits));
        let wild: Vec<f64> = wild.chain([-0.0, 5e-324, f64::INFINITY, f64::NAN]).collect();
        // These could pass for thousands.
        let tame = thousandths.iter().cycle().take(wild.len()).map(|&n| f64::from(n) / 1e3);
        let tame: Vec<f64> = tame.collect();
        let table = Table::new().numbers("wild", wild.clone()).numbers("tame", tame.clone());
        let folder = tempfile::tempdir()?;
        for extension in EXTENSIONS {
            let path = folder.path().join(format!("out.{extension}"));
            Destination::new(&path)?.write_table(&table)?;
            let sheet = Reader::new().read(&path)?;
            for (name, values) in [("wild", &wild), ("tame", &tame)] {
                let read = sheet.numbers(name)?.into_iter().map(|value| value.map(f64::to_bits));
                prop_assert!(read.eq(values.iter().map(|v| (!v.is_nan()).then(|| v.to_bits()))));
            }
        }
    }
}

#[test]
fn names_stay_text_and_read_back_as_themselves() {
    let names = [
        "=1+1",
        "+A",
        "-B",
        "@C",
        "'=D",
        "'E",
        "a,\"b\"",
        "a;b",
        "007",
        "<b>A&B</b>",
    ];
    let date = Date::constant(1969, 12, 31);
    let table = Table::new()
        .dates("date", [date; 10])
        .texts("firm", names)
        .integers("=n", 11..21);
    let csv = table.to_csv().unwrap();
    assert!(csv.starts_with("date,firm,'=n\n1969-12-31,'=1+1,11\n1969-12-31,'+A,12\n"));
    let folder = tempfile::tempdir().unwrap();
    for extension in EXTENSIONS {
        let path = folder.path().join(format!("out.{extension}"));
        Destination::new(&path)
            .unwrap()
            .write_table(&table)
            .unwrap();
        let sheet = Reader::new().read(&path).unwrap();
        assert_eq!(sheet.columns(), ["date", "firm", "=n"]);
        assert_eq!(sheet.texts("firm").unwrap(), names);
        assert_eq!(sheet.dates().unwrap(), [date; 10]);
    }
}

#[test]
#[cfg(feature = "polars")]
fn a_data_frame_goes_both_ways() {
    let dates = DATES.map(|date| sysrisk_io::parse_date(date).unwrap());
    let table = Table::new()
        .dates("Date", dates)
        .numbers("SPX", SPX)
        .numbers("Bank", BANK);
    let frame = table.to_data_frame().unwrap();
    assert!(frame.columns()[0].dtype().is_date());
    assert_holds_clean(&Reader::new().read_data_frame("frame", &frame).unwrap());
}

#[test]
fn a_failed_write_leaves_the_old_file_and_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.csv");
    let destination = Destination::new(&path).unwrap();
    destination.write("old").unwrap();
    let ragged = Table::new().numbers("a", [1.0]).numbers("b", [1.0, 2.0]);
    assert_says(
        destination.write_table(&ragged),
        "column b has 2 rows, not 1",
    );
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    assert_says(Destination::new(folder.path()), "cannot write");
}

#[test]
#[cfg(unix)]
fn an_input_is_protected_under_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("in.csv"), CLEAN).unwrap();
    fs::hard_link(path("in.csv"), path("hard.csv")).unwrap();
    std::os::unix::fs::symlink(path("in.csv"), path("soft.csv")).unwrap();
    let protected = |name| {
        Destination::new(path(name))
            .unwrap()
            .protect(path("in.csv"))
    };
    for name in ["in.csv", "./in.csv", "hard.csv", "soft.csv"] {
        assert_says(protected(name), "will not be overwritten");
    }
    assert!(protected("other.csv").is_ok());
}

#[test]
#[cfg(unix)]
fn replacing_swaps_the_whole_file_and_keeps_its_link_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (real, link) = (folder.path().join("real"), folder.path().join("link"));
    fs::write(&real, "old").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&real, &link).unwrap();
    let opened_before = fs::File::open(&real).unwrap();
    Destination::new(&link).unwrap().write("new").unwrap();
    assert_eq!(std::io::read_to_string(opened_before).unwrap(), "old");
    assert_eq!(fs::read_to_string(&real).unwrap(), "new");
    assert!(link.is_symlink());
    assert_eq!(
        fs::metadata(&real).unwrap().permissions().mode() & 0o777,
        0o640
    );
}

#[test]
fn what_a_killed_run_left_is_cleared_but_not_a_live_runs_file_or_a_users() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let (left, live) = (".sysrisk-0123456789ab.tmp", ".sysrisk-ba9876543210.tmp");
    let kept = [live, ".sysrisk-config", ".sysrisk-notes.tmp", "a.tmp"];
    for name in kept.into_iter().chain([left]) {
        fs::write(path(name), "half").unwrap();
    }
    let writer = fs::File::open(path(live)).unwrap();
    writer.lock().unwrap();
    Destination::new(path("out.csv")).unwrap();
    assert!(!path(left).exists());
    assert!(kept.iter().all(|name| path(name).exists()));
}
