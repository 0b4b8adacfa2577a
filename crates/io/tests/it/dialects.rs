//! Separators, encodings and line ends.

use sysrisk_io::{Reader, Warning, limits};

use crate::common::*;

#[test]
fn separators() {
    for separator in [";", "\t", "|", ", ", " ; ", " ", "    "] {
        assert_reads_as_clean(CLEAN.replace(',', separator));
    }
    assert_reads_as_clean(format!("sep=;\n{}", CLEAN.replace(',', ";")));
    assert_reads_as_clean(CLEAN.replace('\n', ",\n"));
    for separator in ["\",\"", "\", \""] {
        assert_reads_as_clean(each_line(|_, line| {
            format!("\"{}\"", line.replace(',', separator))
        }));
    }
}

#[test]
fn r_writes_tables_with_spaces_and_no_header_over_its_row_names() {
    let text = "\"VaR 1%\" \"realized\"\n\"2021-01-04\" -2.5 0.1\n\"2021-01-05\" -2.4 NA\n";
    let sheet = Reader::new().read_bytes("r.txt", text.as_bytes()).unwrap();
    assert_eq!(sheet.numbers("VaR 1%").unwrap(), [Some(-2.5), Some(-2.4)]);
    assert_eq!(sheet.numbers("realized").unwrap(), [Some(0.1), None]);
    assert_eq!(
        strings(sheet.dates().unwrap()),
        ["2021-01-04", "2021-01-05"]
    );
}

#[test]
fn decimal_commas_do_not_pass_for_separators() {
    for separator in [";", "\t"] {
        assert_reads_as_clean(CLEAN.replace(',', separator).replace('.', ","));
    }
    let one_column = sheet("r\n0,5\n-1,25\n");
    assert_eq!(one_column.numbers("r").unwrap(), [Some(0.5), Some(-1.25)]);
}

#[test]
fn line_ends() {
    assert_reads_as_clean(CLEAN.replace('\n', "\r\n"));
    assert_reads_as_clean(CLEAN.replace('\n', "\r"));
    assert_reads_as_clean(CLEAN.replacen('\n', "\r\n", 2));
    assert_reads_as_clean(CLEAN.trim_end());
    assert_reads_as_clean(format!("{CLEAN}\x1a"));
}

#[test]
fn rows_are_numbered_as_in_an_editor() {
    for end in ["\n", "\r\n", "\r"] {
        let text = format!(
            "Title\n\n{}",
            CLEAN.replace("\n2024-01-15,4765.75", "\n\n\n2024-01-15,x")
        );
        let words = "in.csv, row 8, column SPX: \"x\" is not a number";
        assert_says(panel(text.replace('\n', end)), words);
    }
}

#[test]
fn unicode_with_and_without_a_mark() {
    for text in [CLEAN.to_owned(), format!("\u{feff}{CLEAN}")] {
        assert_reads_as_clean(&text);
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_reads_as_clean(text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>());
        }
    }
}

#[test]
fn a_code_page_is_assumed_with_a_warning_or_chosen() {
    let western = sheet(b"Date,Soci\xe9t\xe9\n2024-01-11,1.5\n");
    assert_eq!(western.series().unwrap(), ["Société"]);
    assert_eq!(western.warnings(), [Warning::Encoding]);

    let bytes = b"Date,\xd1\xe1\xe5\xf0\n2024-01-11,1.5\n";
    let cyrillic = Reader::new()
        .encoding("cp1251")
        .read_bytes("in.csv", bytes)
        .unwrap();
    assert_eq!(cyrillic.series().unwrap(), ["Сбер"]);
    assert!(cyrillic.warnings().is_empty());
    assert_says(
        Reader::new()
            .encoding("klingon")
            .read_bytes("in.csv", bytes),
        "not an encoding",
    );
}

#[test]
fn an_open_quote_does_not_swallow_rows() {
    let notes = ["Note", "ok", "\"5 inch", "ok", "ok"];
    let text = each_line(|number, line| format!("{line},{}", notes[number]));
    assert_says(panel(&text), "row 3: a quotation mark is not closed");
    assert_reads_as_clean(text.replace("inch", "inch\nsecond line\""));
}

#[test]
fn files_without_a_table_say_so() {
    assert_says(panel(""), "the file is empty");
    assert_says(panel("Date,SPX,Bank\n"), "no rows of data");
    assert_says(
        panel(CLEAN.split_once('\n').unwrap().1),
        "row 1: the data start without a header",
    );
    assert_says(
        panel([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3, 1, 2, 7, 200]),
        "cannot be unpacked",
    );
    assert_says(
        Reader::new().read("no-such-file.csv"),
        "cannot read no-such-file.csv",
    );
}

#[test]
fn files_past_a_limit_are_refused() {
    assert_says(
        panel("1,".repeat(limits::COLUMNS + 1)),
        "limit of 20000 columns",
    );
    let sparse = format!("a{}{}", ",".repeat(19_999), "\n1".repeat(6_000));
    assert_says(panel(sparse), "limit of 100000000 cells");
    let hollow = tempfile::NamedTempFile::new().unwrap();
    hollow.as_file().set_len(limits::BYTES as u64 + 1).unwrap();
    assert_says(
        Reader::new().read(hollow.path()),
        "limit of 2147483648 bytes",
    );
}
