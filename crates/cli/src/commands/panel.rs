use std::path::PathBuf;

use anyhow::Result;
use sysrisk_jobs::{Data, Panel, Source};

use crate::console::Console;
use crate::flags::{ForecastArgs, HorizonArgs};
use crate::status::Status;

/// Backtest every firm over a moving window, and give the early-warning indicator
#[derive(Debug, clap::Args)]
#[command(
    mut_arg("window", |arg| arg.help("Days to estimate on [default: 500]")),
    mut_arg("market", |arg| arg.required(true)),
    mut_args(|arg| {
        let is_unused = ["series", "weights", "tail", "method", "decay", "state_variables"].contains(&arg.get_id().as_str());
        arg.hide(is_unused)
    }),
    after_help = "\
Examples:
  sysrisk panel prices.csv --market SP500 --chart panel.svg
  sysrisk panel prices.csv --market SP500 --chart bac.svg --chart-firm BAC
  sysrisk panel prices.csv --market SP500 --horizon 22
  sysrisk panel prices.csv --market SP500 --dist normal --scheme expanding -o firms.csv --summary months.csv

--from and --to bound the days that are forecast, so the first result is --days after --from."
)]
pub(crate) struct Args {
    /// Prices or returns, a column a series; several files are joined by date, and - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Forecasts in the window that is tested at each month end [default: 250, or 100 with --horizon]
    #[arg(long, value_name = "N")]
    days: Option<usize>,
    /// The chance of any false rejection among a month's firms
    #[arg(long, value_name = "P", default_value_t = 0.05)]
    significance: f64,
    /// Allow for estimation risk, at the price of one more fit for each firm and month
    #[arg(long, conflicts_with = "joint")]
    robust: bool,
    /// Write each firm's p-values and indicator to this .csv, .tsv or .parquet file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write each month's shares rejected and summed indicator to this file
    #[arg(long, value_name = "FILE")]
    summary: Option<PathBuf>,
    /// Draw the shares rejected and the indicator in this SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// Draw this firm's measures instead, with the months shaded in which each is rejected
    #[arg(long, value_name = "NAME", requires = "chart")]
    chart_firm: Option<String>,
    #[command(flatten)]
    forecast: ForecastArgs,
    #[command(flatten)]
    multi_day: HorizonArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> Result<Status> {
    let data = Data::joined(args.files);
    let outputs = console.outputs(args.output.as_deref(), args.chart.as_deref(), &data.paths())?;
    let summary = console.table_destination(args.summary.as_deref(), &data.paths())?;
    let mut job = Panel::new(args.forecast.apply(Source::prices(data)));
    job.days = args.days;
    job.significance = args.significance;
    job.robust = args.robust;
    job.multi_day = args.multi_day.into();
    job.chart_firm = args.chart_firm;
    job.seed = console.seed;
    let outcome = job.run(&console.control())?;
    outputs.write(&*outcome)?;
    if let Some(summary) = summary {
        summary.write_table(&outcome.month_table())?;
    }
    console.result(&outcome, "")?;
    Ok(Status::Done)
}
