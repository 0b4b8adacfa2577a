use std::path::PathBuf;

use anyhow::Result;
use sysrisk_jobs::Report;

use crate::console::Console;
use crate::flags::{SourceArgs, TestArgs};
use crate::shell;
use crate::status::{Status, usage};

/// Write one HTML page with the verdicts, the risk ranking, charts, tests and the monitor
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sysrisk report prices.csv --market SP500
  sysrisk report prices.csv --market SP500 --firms BAC,JPM --from 2019-01-02 -o banks.html
  sysrisk report --forecasts theirs.csv --column var=VaR99 --level 0.01 -o theirs.html")]
pub(crate) struct Args {
    /// The page to write; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "report.html")]
    output: PathBuf,
    /// The page's title
    #[arg(long, value_name = "TEXT", default_value = "Risk report")]
    title: String,
    /// Exit with status 3 if a test rejects or the monitor raises an alarm
    #[arg(long)]
    fail_on_reject: bool,
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    tests: TestArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> Result<Status> {
    let mut job = Report::new(args.source.into());
    job.tests = args.tests.into();
    job.title = args.title;
    job.command = command_line(shell::arguments());
    job.seed = console.seed;
    let output = console.destination(&args.output, &job.source.files())?;
    let extension = args
        .output
        .extension()
        .unwrap_or_default()
        .to_ascii_lowercase();
    if !["", "html", "htm"].iter().any(|&known| extension == known) {
        return Err(usage(format!(
            "the report is a web page, so {} should end in .html",
            args.output.display()
        )));
    }
    let mut outcome = job.run(&console.control())?;
    output.write(&outcome.html)?;
    outcome.output = Some(args.output.display().to_string());
    console.result(&outcome, &format!("Wrote {}", args.output.display()))?;
    Ok(Status::rejected_if(
        args.fail_on_reject && outcome.rejects(),
    ))
}

/// The command as a POSIX shell takes it, without the flags that do not change the page.
fn command_line(words: impl IntoIterator<Item = String>) -> String {
    let (mut words, mut kept) = (words.into_iter(), Vec::new());
    while let Some(word) = words.next() {
        match word.as_str() {
            "-o" | "--output" | "--threads" => drop(words.next()),
            "-q" | "--quiet" | "--json" => {}
            _ if ["-o", "--output=", "--threads="]
                .iter()
                .any(|flag| word.starts_with(flag)) => {}
            _ => kept.push(word),
        }
    }
    shell::command(kept)
}

#[test]
fn the_command_is_quoted_and_leaves_out_where_and_how_fast_it_ran() {
    let words = "report|Moody's prices.csv|-o|a.html|--threads=2|--firms|A&B,C|-q";
    let line = command_line(words.split('|').map(String::from));
    assert_eq!(
        line,
        r"sysrisk report 'Moody'\''s prices.csv' --firms 'A&B,C'"
    );
}
