//! The global flags, and everything that a command says: results on standard output; warnings,
//! notes and progress on standard error.

use std::cell::RefCell;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context as _, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use sysrisk_jobs::io::Destination;
use sysrisk_jobs::pipeline::Seed;
use sysrisk_jobs::{Control, Event, Findings, Outcome, printable};

use crate::status::usage;
use crate::values;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "General", about = None, long_about = None)]
pub(crate) struct Console {
    /// Print the result as one JSON document
    #[arg(long, global = true)]
    pub(crate) json: bool,
    /// Seed of all simulations
    #[arg(long, global = true, value_name = "N", default_value_t, value_parser = values::seed)]
    pub(crate) seed: Seed,
    /// Threads to use; results do not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = values::threads)]
    threads: Option<usize>,
    /// Print no progress, notes or warnings
    #[arg(short, long, global = true)]
    quiet: bool,
    #[arg(skip)]
    outputs: RefCell<Vec<PathBuf>>,
}

impl Console {
    pub(crate) fn start(&self) -> Result<()> {
        if let Some(threads) = self.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
            pool.build_global().context("cannot start the --threads")?;
        }
        Ok(())
    }

    /// An output file that can be written and is none of `inputs`. Ask for it before the work starts.
    pub(crate) fn destination(&self, path: &Path, inputs: &[&Path]) -> Result<Destination> {
        let mut outputs = self.outputs.borrow_mut();
        if outputs.iter().any(|other| other == path) {
            return Err(usage(format!(
                "{} is named for two outputs",
                path.display()
            )));
        } else if self.json && is_standard_output(path) {
            return Err(usage(
                "--json and an output of - cannot share standard output",
            ));
        }
        outputs.push(path.to_owned());
        Ok(inputs
            .iter()
            .try_fold(Destination::new(path)?, Destination::protect)?)
    }

    /// The like for a table, if the flag for it is given.
    pub(crate) fn table_destination(
        &self,
        path: Option<&Path>,
        inputs: &[&Path],
    ) -> Result<Option<Destination>> {
        if path.is_some_and(is_svg) {
            return Err(usage("-o writes a table; for a picture use --chart"));
        }
        let checked = |path| self.destination(path, inputs)?.for_table().map_err(usage);
        path.map(checked).transpose()
    }

    /// The files of `-o` and `--chart`.
    pub(crate) fn outputs(
        &self,
        table: Option<&Path>,
        chart: Option<&Path>,
        inputs: &[&Path],
    ) -> Result<Outputs> {
        if let Some(path) = chart.filter(|path| !is_svg(path)) {
            return Err(usage(format!(
                "--chart draws SVG, so {} should end in .svg",
                path.display()
            )));
        }
        Ok(Outputs {
            table: self.table_destination(table, inputs)?,
            chart: (chart.map(|path| self.destination(path, inputs))).transpose()?,
        })
    }

    /// Prints a job's result: its JSON under `--json`, and otherwise its text with a `last_line`.
    ///
    /// Nothing is printed if an output file has taken standard output.
    pub(crate) fn result(&self, outcome: &Outcome<impl Findings>, last_line: &str) -> Result<()> {
        if (self.outputs.borrow().iter()).any(|path| is_standard_output(path)) {
            return Ok(());
        }
        let text = match self.json {
            true => outcome.to_json(),
            false => format!("{}\n{last_line}", outcome.text().with_flags()),
        };
        self.print(&format!("{}\n", text.trim_end()))
    }

    /// Prints text as it is. A reader that has gone away, as `head` does, is no error.
    pub(crate) fn print(&self, text: &str) -> Result<()> {
        let mut out = io::stdout().lock();
        match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => written.context("cannot write to standard output"),
        }
    }

    /// Says something that is no cause for concern.
    pub(crate) fn note(&self, note: &str) {
        if !self.quiet {
            say("note", note);
        }
    }

    /// What shows a job's warnings and notes as they come, and its progress on a terminal.
    pub(crate) fn control(&self) -> Control {
        if self.quiet {
            return Control::new();
        }
        let bar = Mutex::new(ProgressBar::hidden());
        Control::new().listen(move |event| {
            let mut bar = bar.lock().unwrap_or_else(PoisonError::into_inner);
            match event {
                Event::Started { stage, steps, .. } => *bar = progress_bar(stage, steps),
                Event::Advanced { steps, .. } => bar.inc(steps as u64),
                Event::Finished => *bar = ProgressBar::hidden(),
                Event::Warning(warning) => {
                    bar.suspend(|| say("warning", &warning.message.with_flags()))
                }
                Event::Note(note) => bar.suspend(|| say("note", &note.with_flags())),
                _ => {}
            }
        })
    }
}

/// The table and the chart that a command writes beside its result, if they were asked for.
pub(crate) struct Outputs {
    table: Option<Destination>,
    chart: Option<Destination>,
}

impl Outputs {
    pub(crate) fn write(&self, findings: &impl Findings) -> Result<(), sysrisk_jobs::io::Error> {
        if let Some(destination) = &self.table {
            destination.write_table(&findings.table())?;
        }
        if let Some(destination) = &self.chart {
            destination.write(findings.chart().unwrap_or_default())?;
        }
        Ok(())
    }
}

fn say(label: &str, message: &str) {
    // A closed standard error must not stop the job.
    let _ = writeln!(io::stderr(), "{label}: {}", printable(message));
}

/// A bar that is shown only on a terminal, and cleared when dropped.
fn progress_bar(stage: &str, steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}%, {eta} left");
    ProgressBar::new(steps as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_message(stage.to_owned())
        .with_finish(ProgressFinish::AndClear)
}

fn is_standard_output(path: &Path) -> bool {
    ["-", "/dev/stdout"].map(Path::new).contains(&path)
}

fn is_svg(path: &Path) -> bool {
    (path.extension()).is_some_and(|extension| extension.eq_ignore_ascii_case("svg"))
}
