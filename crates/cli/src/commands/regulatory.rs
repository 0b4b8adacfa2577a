use std::path::PathBuf;

use anyhow::Result;
use sysrisk_jobs::Regulatory;

use crate::console::Console;
use crate::flags::SourceArgs;
use crate::status::Status;

/// Count the exceptions of the last 250 days as a supervisor does, for one desk or many
#[derive(Debug, clap::Args)]
#[command(after_help = "\
--to is the reporting date. A VaR whose level is stated nowhere is taken for the 99% one.

Examples:
  sysrisk regulatory --forecasts desk.csv
  sysrisk regulatory --forecasts desks.csv --to 2022-09-30 -o counts.csv
  sysrisk regulatory --forecasts desk.csv --column hypothetical=Clean --column risk_theoretical=Model")]
pub(crate) struct Args {
    /// Exit with status 3 if a desk is outside a green zone or fails the desk test
    #[arg(long)]
    fail_on_reject: bool,
    /// Also write a row for each desk to this .csv, .tsv or .parquet file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    source: SourceArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> Result<Status> {
    let job = Regulatory::new(args.source.into());
    let outputs = console.outputs(args.output.as_deref(), None, &job.source.files())?;
    let outcome = job.run(&console.control())?;
    outputs.write(&*outcome)?;
    console.result(&outcome, "")?;
    Ok(Status::rejected_if(
        args.fail_on_reject && outcome.rejects(),
    ))
}
