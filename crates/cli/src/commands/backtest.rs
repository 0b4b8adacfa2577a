use std::path::PathBuf;

use anyhow::Result;
use sysrisk_jobs::Backtest;

use crate::console::Console;
use crate::flags::{SourceArgs, TestArgs};
use crate::status::Status;

const HEADING: &str = "Several days";

/// Test whether forecasts hold: our models' on a file of prices, or anyone's
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sysrisk backtest prices.csv --market SP500
  sysrisk backtest prices.csv --series BAC --level 0.01 --from 2020-01-01 --all
  sysrisk backtest prices.csv --market SP500 --horizon 22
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
    /// Test the firms' MES over this many days, behind SRISK, in place of the daily forecasts
    #[arg(long, value_name = "DAYS", requires = "market",
          conflicts_with_all = ["forecasts", "series", "bootstrap"], help_heading = HEADING)]
    horizon: Option<usize>,
    /// Days from the start of one block to the next [default: half the horizon]
    #[arg(long, value_name = "DAYS", requires = "horizon", help_heading = HEADING)]
    step: Option<usize>,
    /// Simulated paths for each block [default: 5000]
    #[arg(long, value_name = "N", 
          requires = "horizon", help_heading = HEADING)]
    paths: Option<usize>,
}

pub(crate) fn run(args: Args, console: &Console) -> Result<Status> {
    let mut job = Backtest::new(args.source.into());
    job.tests = args.tests.into();
    job.all = args.all;
    job.main_only = !console.json && args.output.is_none();
    job.multi_day.horizon = args.horizon;
    job.multi_day.step = args.step;
    job.multi_day.paths = args.paths;
    job.seed = console.seed;
    let outputs = console.outputs(args.output.as_deref(), None, &job.source.files())?;
    let outcome = job.run(&console.control())?;
    outputs.write(&*outcome)?;
    console.result(&outcome, "")?;
    Ok(Status::rejected_if(
        args.fail_on_reject && outcome.rejects(),
    ))
}
