use std::path::PathBuf;

use anyhow::Result;
use sysrisk_jobs::{Forecast, Source};

use crate::console::Console;
use crate::flags::ForecastArgs;
use crate::status::{Status, usage};

/// Forecast each day from the days before it, and write the forecast table
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sysrisk forecast prices.csv --market SP500 -o forecasts.csv
  sysrisk forecast prices.csv --market SP500 --dist skew-t --next
  sysrisk forecast prices.csv --series BAC --dist skew-t --level 0.01 --from 2020-01-01 -o bac.csv
  sysrisk forecast prices.csv --series BAC --method historical --window 250 --refit-every 1")]
pub(crate) struct Args {
    /// Prices or returns, a column a series; - is standard input
    file: PathBuf,
    /// Write the table to this .csv, .tsv or .parquet file [default: CSV on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print every measure for the day after the last, ranked, in place of each day's
    #[arg(long)]
    next: bool,
    #[command(flatten)]
    forecast: ForecastArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> Result<Status> {
    if console.json && args.output.is_none() && !args.next {
        return Err(usage(
            "the forecasts are a table; with --json, name a file for it with -o",
        ));
    }
    let job = Forecast::new(args.forecast.apply(Source::prices(args.file))).next(args.next);
    let outputs = console.outputs(args.output.as_deref(), None, &job.source.files())?;
    let mut outcome = job.run(&console.control())?;
    outputs.write(&*outcome)?;
    match args.output {
        Some(path) => {
            outcome.output = Some(path.display().to_string());
            console.result(&outcome, &format!("Wrote {}", path.display()))?;
        }
        None if job.next => console.result(&outcome, "")?,
        None => {
            console.note(outcome.assumption().unwrap_or_default());
            console.print(&outcome.table().to_csv()?)?;
        }
    }
    Ok(Status::Done)
}
