//! `cargo xtask replicate`: the seeding, comparison and output that every study shares.
//!
//! A design says only what its paper says: process, forecaster, tests and grid.
//!
//! ```text
//! pub(crate) const TABLE_1: Study = Study::published(&["paper-table1"], "Size", 1000, |run| {
//!     let mut table = Table::new("paper-table1", "Size at 5%");
//!     for days in [250, 500] {
//!         let row = format!("n={days}");
//!         let p_values = run.simulate(&row, |stream| p_value(days, stream))?;
//!         table.set("normal", row, "UC", Rate::of(p_values.iter().map(|&p| p <= 0.05)));
//!     }
//!     run.table(table)
//! });
//! ```

mod rate;
mod run;
mod sheet;
mod study;
mod summary;
mod table;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};
pub(crate) use rate::Rate;
pub(crate) use run::Run;
use run::print;
pub(crate) use sheet::Sheet;
pub(crate) use study::Study;
use summary::Summary;
use sysrisk_numerics::Seed;
pub(crate) use table::Table;

use crate::files;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A table (joint-table1), a paper (joint), a number across papers (table1), `all` for every
    /// published simulation table, or another name from --list
    #[arg(required_unless_present_any = ["list", "check"])]
    what: Option<String>,
    /// List what can be replicated
    #[arg(long)]
    list: bool,
    /// Run every published table with a quarter of its replications, and fail if one is out of line
    #[arg(long, conflicts_with_all = ["what", "reps", "resume", "docs"])]
    check: bool,
    /// The real prices or returns that `banks` and `analytical` are run on
    #[arg(long, value_name = "FILE", conflicts_with = "docs")]
    data: Option<PathBuf>,
    /// Replications for each cell [default: the paper's]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    reps: Option<u32>,
    /// The seed of the random streams
    #[arg(long, value_name = "S", default_value_t = Seed::default().get())]
    seed: u64,
    /// The folder for the results [default: target/replication]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Keep the tables in that folder which were finished with the same seed and replications
    #[arg(long)]
    resume: bool,
    /// Also rewrite the pages in docs/replication/ and, after `all`, the summary in
    /// docs/replication.md
    #[arg(long, conflicts_with_all = ["reps", "seed"])]
    docs: bool,
}

pub(crate) fn run(arguments: &Arguments, studies: &[Study]) -> Result<()> {
    let what = match &arguments.what {
        _ if arguments.check => "all",
        Some(what) if !arguments.list => what,
        _ => return print(&list(studies)),
    };
    let chosen = study::select(studies, what)?;
    let seed = Seed::new(arguments.seed);
    let (usual, share) = match arguments.check {
        true => ("target/replication-check", 4),
        false => ("target/replication", 1),
    };
    let out = (arguments.out.clone()).unwrap_or_else(|| files::in_workspace(usual));
    std::fs::create_dir_all(&out).with_context(|| format!("cannot make {}", out.display()))?;
    let docs = arguments
        .docs
        .then(|| files::in_workspace("docs/replication"));

    let mut tables: Vec<Table> = Vec::new();
    for (index, (study, wanted)) in chosen.iter().enumerate() {
        let replications = arguments
            .reps
            .map_or(study.replications.div_ceil(share), |reps| reps as usize);
        let run = Run {
            study,
            wanted,
            seed,
            replications,
            data: arguments.data.as_deref(),
            out: &out,
            docs: docs.as_deref(),
        };
        let start = Instant::now();
        tables.extend(complete(&run, arguments.resume)?);
        let (names, seconds) = (wanted.join(", "), start.elapsed().as_secs_f64());
        eprintln!(
            "[{}/{}] {names} took {seconds:.1} s\n",
            index + 1,
            chosen.len()
        );
    }

    // Tables that share their samples are computed together, whatever their numbers.
    tables.sort_by(|a, b| a.id.cmp(&b.id));
    let summary = Summary::new(&tables, seed);
    if tables.len() > 1 {
        print(&summary.terminal())?;
    }
    if what == "all" {
        let page = format!("# Replication\n\n{}", summary.markdown("."));
        files::write(&out.join("replication.md"), &page)?;
        if arguments.docs {
            let path = files::in_workspace("docs/replication.md");
            let page = summary::splice(&files::read(&path)?, &summary.markdown("replication"))?;
            files::write(&path, &page)?;
        }
    }
    eprintln!("The files are in {}", out.display());
    match arguments.check {
        true => summary.check(),
        false => Ok(()),
    }
}

/// Runs a study, for only its unfinished tables on `resume`, and returns its published tables.
fn complete(run: &Run, resume: bool) -> Result<Vec<Table>> {
    let mut unfinished = Vec::new();
    for &id in run.wanted {
        match run.finished(id).filter(|_| resume && run.study.published) {
            Some(table) => run.show_table(&table)?,
            None => unfinished.push(id),
        }
    }
    if !unfinished.is_empty() {
        (run.study.design)(&Run {
            wanted: &unfinished,
            ..*run
        })?;
    }
    let published = run.wanted.iter().filter(|_| run.study.published);
    published
        .map(|id| {
            run.finished(id)
                .with_context(|| format!("the design did not make {id}"))
        })
        .collect()
}

fn list(studies: &[Study]) -> String {
    let mut text = String::new();
    for (published, heading) in [
        (true, "Published tables, together `all`"),
        (false, "Others"),
    ] {
        text += &format!("{heading}, with their replications:\n");
        for study in studies.iter().filter(|study| study.published == published) {
            for id in study.ids {
                text += &format!("  {id:<20}{:>7}  {}\n", study.replications, study.about);
            }
        }
    }
    text + "The part before a hyphen names a paper's tables; table1 names Table 1 of every paper."
}
