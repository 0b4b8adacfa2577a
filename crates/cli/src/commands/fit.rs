use std::path::PathBuf;

use anyhow::Result;
use sysrisk_jobs::{Data, Fit};

use crate::console::Console;
use crate::flags::{ModelArgs, PeriodArgs, ReadingArgs, WeightArgs};
use crate::status::Status;

/// Fit a model to one series, or to several jointly
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sysrisk fit prices.csv --series SP500 --dist skew-t
  sysrisk fit prices.csv --series SP500,BAC,JPM --from 2012-01-03 --to 2016-12-30 --json")]
pub(crate) struct Args {
    /// Prices or returns, a column a series; several files are joined by date, and - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The series to fit [default: a file's only one]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    series: Vec<String>,
    #[command(flatten)]
    portfolio: WeightArgs,
    #[command(flatten)]
    period: PeriodArgs,
    #[command(flatten)]
    model: ModelArgs,
    /// Several series are always fitted jointly
    #[arg(long, hide = true)]
    joint: bool,
    #[command(flatten)]
    reading: ReadingArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> Result<Status> {
    let data = Data::joined(args.files);
    let mut job = Fit::new(data);
    job.series = args.series;
    job.weights = args.portfolio.weights;
    job.period = args.period.into();
    job.model = args.model.into();
    job.reading = args.reading.into();
    let outcome = job.run(&console.control())?;
    console.result(&outcome, "")?;
    outcome.require_converged()?;
    Ok(Status::Done)
}
