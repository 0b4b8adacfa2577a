use std::path::{Path, PathBuf};

use anyhow::Result;
use sysrisk_jobs::Monitor;
use sysrisk_jobs::pipeline::monitor::Measure;

use crate::console::Console;
use crate::flags::SourceArgs;
use crate::status::{Status, usage};
use crate::values::choice;

const HEADING: &str = "Monitor";

const MEASURES: [(&str, Measure); 5] = [
    ("covar", Measure::Covar),
    ("reverse-covar", Measure::ReverseCovar),
    ("coes", Measure::Coes),
    ("mes", Measure::Mes),
    ("var", Measure::Var),
];

/// Watch forecasts day by day, with a controlled chance of any false alarm
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sysrisk monitor prices.csv --market SP500 --from 2005-09-23 --to 2009-09-14 --chart paths.svg
  sysrisk monitor --forecasts forecasts.csv --measure mes -o paths.csv
  sysrisk monitor prices.csv --market SP500 --from 2021-01-04 --days 1000 --state monitor.json

With --state, run the same command each day on the longer file. Later calls may leave out --from,
--firms and the flags under Monitor, other than --state.")]
pub(crate) struct Args {
    /// Write each detector's daily value over its critical value to this .csv, .tsv or .parquet file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw the detectors' paths against their threshold in this SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// Exit with status 3 if there is an alarm, new or old
    #[arg(long)]
    fail_on_reject: bool,
    #[command(flatten)]
    source: SourceArgs,
    /// The forecasts to watch [default: covar, or var without a market]
    #[arg(long, value_name = "KIND", help_heading = HEADING, value_parser = choice(MEASURES))]
    measure: Option<Measure>,
    /// Keep settings, calibration and history in this file, and take only the days that are new
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    state: Option<PathBuf>,
    /// Horizon over which the false-alarm rate holds [default: the days given]
    #[arg(long, value_name = "N", help_heading = HEADING)]
    days: Option<usize>,
    /// Days in the detectors' moving window [default: 250]
    #[arg(long, value_name = "DAYS", help_heading = HEADING)]
    monitor_window: Option<usize>,
    /// Most that the chance of any alarm may be if the forecasts are right [default: 0.1]
    #[arg(long, value_name = "P", help_heading = HEADING)]
    false_alarm_rate: Option<f64>,
    /// Weight of coverage in a detector, from 0 to 1; independence has the rest [default: 0.5]
    #[arg(long, value_name = "W", help_heading = HEADING)]
    weight: Option<f64>,
    /// Simulated paths behind the critical values [default: 100000, and more from 11 firms on]
    #[arg(long, value_name = "N", help_heading = HEADING)]
    paths: Option<usize>,
}

pub(crate) fn run(args: Args, console: &Console) -> Result<Status> {
    let mut job = Monitor::new(args.source.into());
    job.measure = args.measure;
    job.state = args.state;
    job.days = args.days;
    job.monitor_window = args.monitor_window;
    job.false_alarm_rate = args.false_alarm_rate;
    job.weight = args.weight;
    job.paths = args.paths;
    job.seed = console.seed;

    // A state that does not exist yet cannot be told by its identity.
    let state = job.state.as_deref().and_then(place);
    for (flag, path) in [("-o", &args.output), ("--chart", &args.chart)] {
        if state.is_some() && state == path.as_deref().and_then(place) {
            return Err(usage(format!("{flag} and --state name the same file")));
        }
    }
    let mut inputs = job.source.files();
    inputs.extend(job.state.as_deref());
    let outputs = console.outputs(args.output.as_deref(), args.chart.as_deref(), &inputs)?;
    let outcome = job.run_then(&console.control(), |found| outputs.write(found))?;
    console.result(&outcome, "")?;
    Ok(Status::rejected_if(
        args.fail_on_reject && outcome.rejects(),
    ))
}

/// A path with its folder's links followed.
fn place(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
}
