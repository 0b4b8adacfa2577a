//! The runner from its arguments to its files, on a design that only tosses coins.

use std::fs;
use std::path::Path;

use clap::Parser;
use rand::RngExt;

use super::*;

/// Each cell is a coin with the published rate, except that the first always comes up.
fn coins(run: &Run) -> Result<()> {
    for id in ["joint-table1", "joint-table2"]
        .into_iter()
        .filter(|id| run.wants(id))
    {
        let mut table = Table::new(id, "Coins");
        let published = files::read(&files::in_workspace(&format!("data/published/{id}.csv")))?;
        for (index, line) in published.lines().skip(1).enumerate() {
            let cell: Vec<&str> = line.split(',').collect();
            let rate = if index == 0 { 1.0 } else { cell[3].parse()? };
            let tosses = run.simulate(line, |stream| Ok(stream.random_bool(rate)))?;
            table.set(cell[0], cell[1], cell[2], Rate::of(tosses));
        }
        run.table(table)?;
    }
    Ok(())
}

fn replicate(words: &str, out: &Path, design: fn(&Run) -> Result<()>) -> Result<()> {
    let study = Study::published(&["joint-table1", "joint-table2"], "Coins", 30, design);
    replicate_among(&[study], words, out)
}

fn replicate_among(studies: &[Study], words: &str, out: &Path) -> Result<()> {
    #[derive(Parser)]
    struct Command {
        #[command(flatten)]
        arguments: Arguments,
    }
    let line = ["replicate", "--out", out.to_str().unwrap()]
        .into_iter()
        .chain(words.split(' '));
    run(&Command::try_parse_from(line)?.arguments, studies)
}

#[test]
fn all_writes_every_format_and_lists_the_miss() {
    let out = tempfile::tempdir().unwrap();
    replicate("all", out.path(), coins).unwrap();
    let read = |name| fs::read_to_string(out.path().join(name)).unwrap();
    assert!(read("joint-table1.csv").starts_with(
        "panel,row,column,published,ours,replications,z\n\
         dgp=marginal test=unconditional,M=250 N=250,MES standard,0.076,1,30,16.4"
    ));
    assert!(read("joint-table1.md").contains("| M=250 N=250 | †1.0000/0.0760 |"));
    assert!(read("joint-table1.tex").contains(r"M=250 N=250 & $\dagger$1.0000/0.0760 &"));
    let summary = read("replication.md");
    assert!(summary.contains("| [joint-table2](./joint-table2.md) | Coins | 30 | 108 |"));
    assert!(summary.contains("MES standard: ours 1.0000, published 0.0760, z = 16.4"));
}

#[test]
fn a_table_depends_on_neither_other_tables_nor_threads() {
    let csv = |words, threads| {
        let out = tempfile::tempdir().unwrap();
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| replicate(words, out.path(), coins))
            .unwrap();
        fs::read(out.path().join("joint-table2.csv")).unwrap()
    };
    let alone = csv("joint-table2", 1);
    assert_eq!(alone, csv("all", 3));
    assert_ne!(alone, csv("joint-table2 --seed 1", 1));
}

#[test]
fn resume_keeps_only_tables_of_the_same_seed_and_replications() {
    let second_only = |run: &Run| {
        anyhow::ensure!(!run.wants("joint-table1"), "recomputed");
        coins(run)
    };
    let out = tempfile::tempdir().unwrap();
    replicate("table1", out.path(), coins).unwrap();
    replicate("all --resume", out.path(), second_only).unwrap();
    assert!(out.path().join("replication.md").exists());
    for words in ["all", "all --resume --seed 1", "all --resume --reps 31"] {
        let error = replicate(words, out.path(), second_only).unwrap_err();
        assert_eq!(error.to_string(), "recomputed");
    }
}

#[test]
fn the_systemic_backtests_fill_every_published_cell() {
    let out = tempfile::tempdir().unwrap();
    let mut cells = 0;
    for paper in ["mes", "joint"] {
        let words = format!("{paper} --reps 2");
        replicate_among(crate::studies::STUDIES, &words, out.path()).unwrap();
        for table in 1..=3 {
            let path = out.path().join(format!("{paper}-table{table}.csv"));
            cells += fs::read_to_string(path).unwrap().lines().skip(1).count();
        }
    }
    assert_eq!(cells, 996);
}

#[test]
fn the_check_fails_for_a_table_that_is_out_of_line() {
    let out = tempfile::tempdir().unwrap();
    let study = Study::published(&["joint-table1", "joint-table2"], "Coins", 400, coins);
    let error = replicate_among(&[study], "--check", out.path()).unwrap_err();
    assert!(error.to_string().contains("joint-table1 ("), "{error}");
}
