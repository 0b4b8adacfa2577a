//! What a design works with: seeded parallel replications, and a place for its results.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use sysrisk_numerics::{Seed, Stream};

use super::{Sheet, Study, Table};
use crate::files;

/// One run of one study.
pub(crate) struct Run<'a> {
    pub(super) study: &'a Study,
    pub(super) wanted: &'a [&'static str],
    pub(super) seed: Seed,
    pub(super) replications: usize,
    pub(super) data: Option<&'a Path>,
    pub(super) out: &'a Path,
    /// Where the manual keeps its copies, if they are to be rewritten.
    pub(super) docs: Option<&'a Path>,
}

/// A finished table with what identifies its run: the content of `<id>.json`.
#[derive(Serialize, Deserialize)]
struct Record {
    seed: u64,
    replications: usize,
    table: Table,
}

impl Run<'_> {
    /// The number of replications: the study's own, or that of `--reps`.
    pub(crate) fn replications(&self) -> usize {
        self.replications
    }

    /// The file of `--data`.
    pub(crate) fn data(&self) -> Option<&Path> {
        self.data
    }

    /// Whether the table `id` was asked for. A design may skip work that only others need.
    pub(crate) fn wants(&self, id: &str) -> bool {
        self.wanted.contains(&id)
    }

    /// The seed of the part of this study that is called `label`, such as a calibration.
    ///
    /// It depends on nothing but `--seed`, the study and the label.
    pub(crate) fn seed(&self, label: &str) -> Seed {
        self.seed.derive(self.study.ids[0]).derive(label)
    }

    /// Runs the replications of the experiment `label` in parallel, each on its own stream, and
    /// returns their outcomes in order. Experiments with the same label share their draws.
    pub(crate) fn simulate<T: Send>(
        &self,
        label: &str,
        replication: impl Fn(&mut Stream) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.simulate_times(self.replications, label, replication)
    }

    /// [`Run::simulate`] with another number of replications, for a part that costs more.
    pub(crate) fn simulate_times<T: Send>(
        &self,
        replications: usize,
        label: &str,
        replication: impl Fn(&mut Stream) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let seed = self.seed(label);
        let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}, {eta} left")?;
        let progress = ProgressBar::new(replications as u64)
            .with_style(style)
            .with_message(format!("{}: {label}", self.wanted.join(", ")));
        let outcomes = (0..replications as u64).into_par_iter().map(|index| {
            let outcome = replication(&mut seed.stream(index));
            progress.inc(1);
            outcome.with_context(|| format!("replication {index} of `{label}` failed"))
        });
        let outcomes = outcomes.collect();
        progress.finish_and_clear();
        outcomes
    }

    /// An empty sheet with this header, and the id and the title of a study that has only one.
    pub(crate) fn new_sheet(&self, header: impl IntoIterator<Item = impl ToString>) -> Sheet {
        Sheet::new(self.study.ids[0], self.study.about, header)
    }

    /// An empty table with the id and the title of a study that has only one.
    pub(crate) fn new_table(&self) -> Table {
        Table::new(self.study.ids[0], self.study.about)
    }

    /// Prints a table of rates and writes it as CSV, Markdown and LaTeX, beside the published
    /// values if it has any. A paper's table that was not asked for is dropped.
    pub(crate) fn table(&self, mut table: Table) -> Result<()> {
        if self.study.published {
            if !self.wants(&table.id) {
                return Ok(());
            }
            table = table.compared()?;
        }
        table.note(format!("Seed {}.", self.seed));
        self.show_table(&table)?;
        let path = self.out.join(format!("{}.json", table.id));
        let record = Record {
            seed: self.seed.get(),
            replications: self.replications,
            table,
        };
        files::write(&path, &serde_json::to_string(&record)?)
    }

    /// Prints numbers that are not rates, and writes them as CSV, Markdown and LaTeX.
    pub(crate) fn sheet(&self, sheet: &Sheet) -> Result<()> {
        self.show(sheet, sheet)
    }

    /// Writes a picture as SVG and the numbers behind it as CSV, both under the sheet's id.
    pub(crate) fn figure(&self, numbers: &Sheet, svg: &str) -> Result<()> {
        let id = &numbers.id;
        files::write(&self.out.join(format!("{id}.csv")), &numbers.csv()?)?;
        self.picture(id, svg)
    }

    /// Writes a picture alone.
    pub(crate) fn picture(&self, id: &str, svg: &str) -> Result<()> {
        self.write_page(&format!("{id}.svg"), svg)?;
        print(&format!(
            "{id}: drawn in {}",
            self.out.join(format!("{id}.svg")).display()
        ))
    }

    /// The table `id`, if a run with this seed and these replications has finished it.
    pub(super) fn finished(&self, id: &str) -> Option<Table> {
        let text = files::read(&self.out.join(format!("{id}.json"))).ok()?;
        let record: Record = serde_json::from_str(&text).ok()?;
        let same = record.seed == self.seed.get() && record.replications == self.replications;
        same.then_some(record.table)
    }

    pub(super) fn show_table(&self, table: &Table) -> Result<()> {
        self.show(&table.paper_form(), &table.long_form())
    }

    fn show(&self, to_read: &Sheet, to_load: &Sheet) -> Result<()> {
        let id = &to_read.id;
        files::write(&self.out.join(format!("{id}.csv")), &to_load.csv()?)?;
        files::write(&self.out.join(format!("{id}.tex")), &to_read.latex())?;
        self.write_page(&format!("{id}.md"), &to_read.markdown())?;
        print(&to_read.terminal())
    }

    fn write_page(&self, name: &str, content: &str) -> Result<()> {
        let mut folders = [self.out].into_iter().chain(self.docs);
        folders.try_for_each(|folder| files::write(&folder.join(name), content))
    }
}

/// Prints a line. The run goes on if the reader has gone, as `head` does.
pub(super) fn print(text: &str) -> Result<()> {
    if cfg!(test) {
        // Only this macro's output is captured by the test harness.
        println!("{text}");
        return Ok(());
    }
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
