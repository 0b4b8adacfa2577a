use std::path::PathBuf;

use anyhow::Result;
use clap::builder::PossibleValue;
use sysrisk_jobs::pipeline::measures::Interval;
use sysrisk_jobs::pipeline::{Confidence, Level};
use sysrisk_jobs::{Analytical, Data};

use crate::console::Console;
use crate::flags::{PeriodArgs, ReadingArgs};
use crate::status::Status;
use crate::values::{self, choice};

/// Forecast Hong's analytical CoVaR, with its confidence interval, for firms or a portfolio
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sysrisk analytical prices.csv --market SP500
  sysrisk analytical prices.csv --market SP500 --firms BAC,JPM --weights 0.7,0.3 -o covar.csv --chart covar.svg

Each day a normal pair is fitted to the window before it. CoVaR is the firm's quantile given
the market exactly at its VaR.")]
pub(crate) struct Args {
    /// Prices or returns, a column a series; several files are joined by date, and - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The market's column
    #[arg(long, value_name = "NAME")]
    market: String,
    /// The firms [default: every other series]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    firms: Vec<String>,
    /// Measure the equally weighted portfolio of the firms
    #[arg(long)]
    portfolio: bool,
    /// Measure the portfolio with these weights, one for each of --firms
    #[arg(
        long,
        value_name = "W,W",
        value_delimiter = ',',
        requires = "firms",
        allow_hyphen_values = true
    )]
    weights: Vec<f64>,
    /// Days to estimate on
    #[arg(long, value_name = "DAYS", default_value_t = 100)]
    window: usize,
    /// Lower-tail probability of the market [default: 0.05]
    #[arg(long, value_name = "P", value_parser = values::level)]
    level: Option<Level>,
    /// Lower-tail probability of the firm [default: 0.05]
    #[arg(long, value_name = "P", value_parser = values::level)]
    firm_level: Option<Level>,
    /// Form of the confidence interval
    #[arg(long, value_name = "FORM", default_value = "delta-method", value_parser = choice(intervals()))]
    interval: Interval,
    /// Nominal coverage of the interval
    #[arg(long, value_name = "P", default_value_t = Confidence::NINETY_FIVE, value_parser = values::confidence)]
    confidence: Confidence,
    #[command(flatten)]
    period: PeriodArgs,
    /// Write every day's forecast to this .csv, .tsv or .parquet file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw the forecasts and the returns in this SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadingArgs,
}

fn intervals() -> [(PossibleValue, Interval); 3] {
    let named = |name, help| PossibleValue::new(name).help(help);
    [
        (
            named("delta-method", "Over all five moments, for normal returns"),
            Interval::DeltaMethod,
        ),
        (
            named("robust", "The same without normality"),
            Interval::Robust,
        ),
        (
            named(
                "hong",
                "The paper's, which covers far less often than it claims",
            ),
            Interval::Hong,
        ),
    ]
}

pub(crate) fn run(args: Args, console: &Console) -> Result<Status> {
    let data = Data::joined(args.files);
    let outputs = console.outputs(args.output.as_deref(), args.chart.as_deref(), &data.paths())?;
    let mut job = Analytical::new(data, args.market);
    job.firms = args.firms;
    job.portfolio = args.portfolio;
    job.weights = args.weights;
    job.window = args.window;
    job.level = args.level;
    job.firm_level = args.firm_level;
    job.interval = args.interval;
    job.confidence = args.confidence;
    job.period = args.period.into();
    job.reading = args.reading.into();
    let outcome = job.run(&console.control())?;
    outputs.write(&*outcome)?;
    console.result(&outcome, "")?;
    Ok(Status::Done)
}
