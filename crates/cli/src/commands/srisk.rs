use std::path::PathBuf;

use anyhow::Result;
use sysrisk_jobs::io::Date;
use sysrisk_jobs::pipeline::Level;
use sysrisk_jobs::pipeline::measures::{CapitalRatio, Unit};
use sysrisk_jobs::srisk::{AccountData, Method};
use sysrisk_jobs::{Data, Srisk, parse_day};

use crate::console::Console;
use crate::flags::{ModelArgs, PeriodArgs, ReadingArgs, ScheduleArgs};
use crate::status::{Status, usage};
use crate::values::{self, choice};

const UNITS: [(&str, Unit); 3] = [
    ("percent", Unit::Percent),
    ("fraction", Unit::Fraction),
    ("basis-points", Unit::BasisPoints),
];

const METHODS: [(&str, Method); 2] = [("simulation", Method::Simulation), ("beta", Method::Beta)];

/// Rank firms by SRISK, their expected capital shortfall in a crisis
#[derive(Debug, clap::Args)]
#[command(
    mut_arg("refit_every", |arg| arg.hide(true)),
    after_help = "\
Examples:
  sysrisk srisk prices.csv --market SP500 --market-caps caps.csv --liabilities debt.csv --date 2008-09-12
  sysrisk srisk prices.csv --market SP500 --market-caps caps.csv --liabilities debt.csv --monthly -o srisk.csv
  sysrisk srisk prices.csv --market SP500 --market-caps caps.csv --liabilities debt.csv --method beta

Each firm's model is fitted afresh at each date, on the returns up to and including it."
)]
pub(crate) struct Args {
    /// Prices or log returns, a column a series; several files are joined by date, and - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The market's column
    #[arg(long, value_name = "NAME")]
    market: String,
    /// The firms [default: every other series]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    firms: Vec<String>,
    /// Dated market capitalisations, a column a firm
    #[arg(long, value_name = "FILE")]
    market_caps: PathBuf,
    /// Dated liabilities in the same currency unit; `Q4 2007` is that quarter's last day
    #[arg(long, value_name = "FILE")]
    liabilities: PathBuf,
    /// Calendar days from the date of liabilities until they are known
    #[arg(long, value_name = "DAYS", default_value_t = 0)]
    reporting_lag: usize,
    /// Sheet of --market-caps, if it is a workbook
    #[arg(long, value_name = "NAME", help_heading = "Reading files")]
    market_caps_sheet: Option<String>,
    /// Sheet of --liabilities, if it is a workbook
    #[arg(long, value_name = "NAME", help_heading = "Reading files")]
    liabilities_sheet: Option<String>,
    /// The day at whose close to rank the firms [default: the last]
    #[arg(long, value_name = "DATE", value_parser = parse_day, conflicts_with_all = ["monthly", "from", "to"])]
    date: Option<Date>,
    /// Give every month end; --from and --to imply it
    #[arg(long)]
    monthly: bool,
    #[command(flatten)]
    period: PeriodArgs,
    /// How the loss in a crisis is found; beta takes (1 - fall)^beta - 1, as published figures do
    #[arg(long, value_name = "KIND", default_value = "simulation", value_parser = choice(METHODS))]
    method: Method,
    /// Days that the crisis lasts
    #[arg(long, value_name = "DAYS", default_value_t = 22)]
    horizon: usize,
    /// Simulated paths for each firm and date [default: 500000, or 50000 for month ends]
    #[arg(long, value_name = "N")]
    paths: Option<usize>,
    /// A crisis is the market below its quantile at this level [default: 0.05]
    #[arg(long, value_name = "P", value_parser = values::level)]
    level: Option<Level>,
    /// A crisis is a fall of the market by this fraction, such as 0.1 [default under --method beta: 0.4]
    #[arg(long, value_name = "FRACTION", conflicts_with = "level")]
    fall: Option<f64>,
    /// The share of its assets that a firm must hold as equity
    #[arg(long, value_name = "FRACTION", default_value = "0.08", value_parser = capital_ratio)]
    capital_ratio: CapitalRatio,
    /// The unit of supplied returns [default: judged by the size of the market's]
    #[arg(long, value_name = "UNIT", value_parser = choice(UNITS))]
    unit: Option<Unit>,
    /// Write the firms' rows to this .csv, .tsv or .parquet file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw the month-end series in this SVG file
    #[arg(long, value_name = "FILE", conflicts_with = "date")]
    chart: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    schedule: ScheduleArgs,
    #[command(flatten)]
    reading: ReadingArgs,
}

fn capital_ratio(text: &str) -> Result<CapitalRatio, String> {
    CapitalRatio::new(values::number(text)?).map_err(|error| error.to_string())
}

pub(crate) fn run(args: Args, console: &Console) -> Result<Status> {
    let data = Data::joined(args.files);
    let outputs = console.outputs(
        args.output.as_deref(),
        args.chart.as_deref(),
        &[&data.paths()[..], &[&args.market_caps, &args.liabilities]].concat(),
    )?;
    let accounts = AccountData {
        market_caps: args.market_caps.into(),
        liabilities: args.liabilities.into(),
    };
    let mut job = Srisk::new(data, args.market, accounts);
    job.firms = args.firms;
    job.reporting_lag = args.reporting_lag;
    job.market_caps_sheet = args.market_caps_sheet;
    job.liabilities_sheet = args.liabilities_sheet;
    job.date = args.date;
    job.monthly = args.monthly;
    job.period = args.period.into();
    job.method = args.method;
    job.horizon = args.horizon;
    job.paths = args.paths;
    job.level = args.level;
    job.fall = args.fall;
    job.capital_ratio = args.capital_ratio;
    job.unit = args.unit;
    job.model = args.model.into();
    job.schedule = args.schedule.into();
    job.reading = args.reading.into();
    job.seed = console.seed;
    if args.chart.is_some() && !job.is_monthly() {
        return Err(usage("--chart draws month ends; add --monthly"));
    }
    let outcome = job.run(&console.control())?;
    outputs.write(&*outcome)?;
    let offer = match job.is_monthly() {
        true => "For each firm's series, add -o FILE or --json.",
        false => "",
    };
    console.result(&outcome, offer)?;
    Ok(Status::Done)
}
