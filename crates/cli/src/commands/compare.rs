use std::path::PathBuf;

use anyhow::Result;
use sysrisk_jobs::pipeline::Level;
use sysrisk_jobs::{Compare, Sign, Tail};

use crate::console::Console;
use crate::flags::{LevelArgs, PeriodArgs, ReadingArgs};
use crate::status::Status;
use crate::values::{self, SIGNS, TAILS, choice};

/// Say which of two forecasters is better, or which of many may be the best
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Rows are matched by date and firm, and must hold the same returns. A lower score is better.
Two files with one model each are tested against each other; any others get a confidence set.

Examples:
  sysrisk compare ccc.csv dcc.csv
  sysrisk compare garch.csv ewma.csv historical.csv
  sysrisk compare models.csv --column var=HS --column var=GARCH --outcomes returns.csv --level 0.01
  sysrisk compare ours.csv theirs.csv --column-b var=VaR99 --sign return,loss --level 0.01")]
pub(crate) struct Args {
    /// Forecast tables of the same returns, or one with several models; the first two are A and B
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Take the outcomes from this file of P&Ls, returns or prices, joined by date
    #[arg(long, value_name = "FILE")]
    outcomes: Option<PathBuf>,
    /// The firms or series to compare [default: all that the files share]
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
    /// How the measures are signed: one kind for all files, or one for each, as in return,loss [default: told from the VaR]
    #[arg(
        long,
        value_name = "KIND",
        value_delimiter = ',', value_parser = choice(SIGNS))]
    sign: Vec<Sign>,
    /// The tail that the forecasts are about; upper is a short position's
    #[arg(long, value_name = "TAIL", default_value = "lower", value_parser = choice(TAILS))]
    tail: Tail,
    /// Level of the ES, if it is not the VaR's
    #[arg(long, value_name = "P", value_parser = values::level)]
    es_level: Option<Level>,
    /// The forecasts are of the return over this many days
    #[arg(long, value_name = "DAYS")]
    horizon: Option<usize>,
    /// As --column, for A alone
    #[arg(long, value_name = "ROLE=HEADER", value_parser = values::mapping, help_heading = "Reading files")]
    column_a: Vec<(String, String)>,
    /// As --column, for B alone
    #[arg(long, value_name = "ROLE=HEADER", value_parser = values::mapping, help_heading = "Reading files")]
    column_b: Vec<(String, String)>,
    /// P-value at or below which a model is called worse
    #[arg(long, value_name = "P", default_value_t = 0.05)]
    significance: f64,
    /// Lags of the Newey-West variance in a test of two [default: chosen from the data]
    #[arg(long, value_name = "N")]
    lags: Option<usize>,
    /// Bootstrap draws behind a confidence set [default: 10000]
    #[arg(long, value_name = "N")]
    draws: Option<usize>,
    #[command(flatten)]
    reading: ReadingArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> Result<Status> {
    let mut job = Compare::new(args.files);
    job.outcomes = args.outcomes.map(Into::into);
    job.tail = args.tail;
    job.es_level = args.es_level;
    job.horizon = args.horizon;
    job.draws = args.draws;
    job.seed = console.seed;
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
