use std::path::PathBuf;

use anyhow::Result;
use sysrisk_jobs::{Compare, Sign};

use crate::console::Console;
use crate::flags::{LevelArgs, PeriodArgs, ReadingArgs};
use crate::status::Status;
use crate::values::{self, SIGNS, choice};

/// Say which of two forecast tables is better
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Rows are matched by date and firm, and must hold the same returns. A lower score is better.

Examples:
  sysrisk compare ccc.csv dcc.csv
  sysrisk compare ours.csv theirs.csv --column-b var=VaR99 --sign return,loss --level 0.01")]
pub(crate) struct Args {
    /// A forecast table
    #[arg(value_name = "A")]
    first: PathBuf,
    /// Another, of the same returns
    #[arg(value_name = "B")]
    second: PathBuf,
    /// The firms or series to compare [default: all that both files have]
    #[arg(
        long,
        visible_alias = "series",
        value_name = "A,B",
        value_delimiter = ','
    )]
    firms: Vec<String>,
    #[command(flatten)]
    period: PeriodArgs,
    #[command(flatten)]
    levels: LevelArgs,
    /// How the measures are signed: one kind for both files, or one for each, as in return,loss
    #[arg(
        long,
        value_name = "KIND",
        default_value = "return",
        value_delimiter = ',', value_parser = choice(SIGNS))]
    sign: Vec<Sign>,
    /// As --column, for A alone
    #[arg(long, value_name = "ROLE=HEADER", value_parser = values::mapping, help_heading = "Reading files")]
    column_a: Vec<(String, String)>,
    /// As --column, for B alone
    #[arg(long, value_name = "ROLE=HEADER", value_parser = values::mapping, help_heading = "Reading files")]
    column_b: Vec<(String, String)>,
    /// P-value at or below which one file is called better
    #[arg(long, value_name = "P", default_value_t = 0.05)]
    significance: f64,
    /// Lags of the Newey-West variance [default: chosen from the data]
    #[arg(long, value_name = "N")]
    lags: Option<usize>,
    #[command(flatten)]
    reading: ReadingArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> Result<Status> {
    let mut job = Compare::new([args.first, args.second]);
    job.firms = args.firms;
    job.period = args.period.into();
    job.levels = args.levels.into();
    job.sign = args.sign;
    job.column_a = args.column_a;
    job.column_b = args.column_b;
    job.significance = args.significance;
    job.lags = args.lags;
    job.reading = args.reading.into();
    console.result(&job.run(&console.control())?, "")?;
    Ok(Status::Done)
}
