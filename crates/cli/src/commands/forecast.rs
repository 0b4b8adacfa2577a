use std::path::PathBuf;

use anyhow::Result;
use sysrisk_jobs::pipeline::Confidence;
use sysrisk_jobs::{Data, Forecast, Source};

use crate::console::Console;
use crate::flags::{ForecastArgs, HorizonArgs};
use crate::status::{Status, usage};
use crate::values;

/// Forecast each day from the days before it, and write the forecast table
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sysrisk forecast prices.csv --market SP500 -o forecasts.csv
  sysrisk forecast prices.csv --market SP500 --dist skew-t --next --confidence 0.9
  sysrisk forecast prices.csv --series BAC,JPM --weights 0.6,0.4 --level 0.01 --horizon 10 --next
  sysrisk forecast prices.csv --series BAC --dist skew-t --level 0.01 --from 2020-01-01 -o bac.csv
  sysrisk forecast prices.csv --series BAC --method historical --window 250 --refit-every 1")]
pub(crate) struct Args {
    /// Prices or returns, a column a series; several files are joined by date, and - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Write the table to this .csv, .tsv or .parquet file [default: CSV on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print every measure for the day after the last, ranked, in place of each day's
    #[arg(long)]
    next: bool,
    /// With --next, add an interval with this confidence to each measure, such as 0.9
    #[arg(long, value_name = "P", value_parser = values::confidence)]
    confidence: Option<Confidence>,
    #[command(flatten)]
    forecast: ForecastArgs,
    #[command(flatten)]
    multi_day: HorizonArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> Result<Status> {
    let data = Data::joined(args.files);
    if console.json && args.output.is_none() && !args.next {
        return Err(usage(
            "the forecasts are a table; with --json, name a file for it with -o",
        ));
    }
    let mut job = Forecast::new(args.forecast.apply(Source::prices(data))).next(args.next);
    job.confidence = args.confidence;
    job.multi_day = args.multi_day.into();
    job.seed = console.seed;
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
            outcome
                .read
                .sentences()
                .iter()
                .for_each(|sentence| console.note(sentence));
            console.print(&outcome.table().to_csv()?)?;
        }
    }
    Ok(Status::Done)
}
