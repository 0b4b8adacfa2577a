//! Files packed with gzip or zip.

use std::io::{Cursor, Write};

use sysrisk_io::{Reader, Setting};

use crate::common::*;

pub(crate) fn gzip(content: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(content).unwrap();
    packer.finish().unwrap()
}

pub(crate) fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut packer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        packer
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        packer.write_all(content).unwrap();
    }
    packer.finish().unwrap().into_inner()
}

#[test]
fn a_packed_file_reads_as_itself() {
    for content in [
        CLEAN.as_bytes(),
        include_bytes!("../fixtures/notes-first.xlsx"),
    ] {
        assert_holds_clean(&sheet(gzip(content)));
        let files = [
            ("__MACOSX/._p.csv", &b"\0"[..]),
            ("README.txt", b"Hello"),
            ("data/p.csv", content),
        ];
        assert_holds_clean(&sheet(zip(&files)));
    }
    let (start, end) = CLEAN.as_bytes().split_at(50);
    assert_holds_clean(&sheet([gzip(start), gzip(end)].concat()));
}

#[test]
fn of_several_packed_files_the_user_chooses() {
    let both = zip(&[("a.csv", b"x\n1\n"), ("b.csv", CLEAN.as_bytes())]);
    assert_needs(panel(&both), Setting::Sheet);
    assert_holds_clean(
        &Reader::new()
            .sheet("b.csv")
            .read_bytes("in.zip", &both)
            .unwrap(),
    );
}

#[test]
fn a_cut_or_nested_archive_is_an_error() {
    let packed = gzip(CLEAN.as_bytes());
    assert_says(panel(&packed[..packed.len() - 9]), "cannot be unpacked");
    assert_says(panel(gzip(&packed)), "holds another archive");
}
