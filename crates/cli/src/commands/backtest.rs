use std::path::PathBuf;

use anyhow::Result;
use sysrisk_jobs::Backtest;

use crate::console::Console;
use crate::flags::{HorizonArgs, SourceArgs, TestArgs};
use crate::status::Status;

/// Test whether forecasts hold: our models' on a file of prices, or anyone's
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sysrisk backtest prices.csv --market SP500
  sysrisk backtest prices.csv --series BAC --level 0.01 --from 2020-01-01 --all
  sysrisk backtest prices.csv --market SP500 --horizon 22
  sysrisk backtest prices.csv --series BAC,JPM --weights 0.6,0.4 --level 0.01 --horizon 10
  sysrisk backtest --forecasts desk.csv
  sysrisk backtest --forecasts theirs.csv --column var=VaR99 --level 0.01 --sign loss")]
pub(crate) struct Args {
    /// Show the extra tests too; --json and -o always hold them
    #[arg(long)]
    all: bool,
    /// Exit with status 3 if a main test rejects, or with --all if any test does
    #[arg(long)]
    fail_on_reject: bool,
    /// Also write the results to this .csv, .tsv or .parquet file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    tests: TestArgs,
    #[command(flatten)]
    multi_day: HorizonArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> Result<Status> {
    let mut job = Backtest::new(args.source.into());
    job.tests = args.tests.into();
    job.all = args.all;
    job.main_only = !console.json && args.output.is_none();
    job.multi_day = args.multi_day.into();
    job.seed = console.seed;
    let outputs = console.outputs(args.output.as_deref(), None, &job.source.files())?;
    let outcome = job.run(&console.control())?;
    outputs.write(&*outcome)?;
    console.result(&outcome, "")?;
    Ok(Status::rejected_if(
        args.fail_on_reject && outcome.rejects(),
    ))
}
