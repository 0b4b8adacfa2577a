use std::path::PathBuf;

use anyhow::Result;
use sysrisk_jobs::bands::BandMethod;
use sysrisk_jobs::pipeline::inference::{Confidence, Grid, Innovations, Level, Test};
use sysrisk_jobs::pipeline::models::Volatility;
use sysrisk_jobs::{Bands, Data};

use crate::console::Console;
use crate::flags::{PeriodArgs, ReadingArgs, WeightArgs};
use crate::status::Status;
use crate::values::{self, LAWS, choice};

const MODEL: &str = "Model";
const TEST: &str = "Test";

const METHODS: [(&str, BandMethod); 2] = [
    ("backtest", BandMethod::Backtest),
    ("likelihood", BandMethod::Likelihood),
];
const EQUATIONS: [(&str, Volatility); 2] = [("gjr", Volatility::Gjr), ("garch", Volatility::Garch)];
const TESTS: [(&str, Test); 3] = [("pearson", Test::Pearson), ("u", Test::U), ("c", Test::C)];

/// Confidence bands for the VaR, ES and EVaR of a GARCH or GJR model, by test inversion
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sysrisk bands prices.csv --series SP500 --method likelihood --chart bands.svg
  sysrisk bands prices.csv --series JPM --dist skew-t --test u --level 0.01,0.05 -o bands.csv

The bands span the forecasts of all parameters that a test accepts, for all days, measures and
levels at once. --method likelihood tests them on the window, allows for every estimate, and shows
a backtest beside the bands. --method backtest tests each (alpha, beta) of a grid on the days
themselves, and rejects the model if none passes; its bands cover less than they state.")]
pub(crate) struct Args {
    /// Prices or returns; several files are joined by date, and - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The column of the one series [default: a file's only one], or with --weights several
    #[arg(long, value_name = "NAME")]
    series: Option<String>,
    #[command(flatten)]
    portfolio: WeightArgs,
    /// What to invert: a backtest of the days, or the likelihood ratio on the window
    #[arg(long, value_name = "METHOD", default_value = "backtest", value_parser = choice(METHODS))]
    method: BandMethod,
    /// Days to test and to give bands for: the last up to --to, or the first from --from
    /// [default: 90, or all from --from]
    #[arg(long, value_name = "N")]
    days: Option<usize>,
    #[command(flatten)]
    period: PeriodArgs,
    /// Lower-tail probabilities of the measures
    #[arg(long, value_name = "P,P", value_delimiter = ',', default_value = "0.05", value_parser = values::level)]
    level: Vec<Level>,
    /// Confidence of the set of parameters that the bands come from
    #[arg(long, value_name = "P", default_value = "0.9", value_parser = values::confidence)]
    confidence: Confidence,
    /// Write the bands to this .csv, .tsv or .parquet file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write each grid point's p-value to this table
    #[arg(long, value_name = "FILE")]
    grid_output: Option<PathBuf>,
    /// Draw the set and the bands in this SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// Exit with status 3 if the model is rejected
    #[arg(long)]
    fail_on_reject: bool,

    /// Variance equation; gjr needs --method likelihood [default: gjr for likelihood, else garch]
    #[arg(long, value_name = "MODEL", help_heading = MODEL, value_parser = choice(EQUATIONS))]
    volatility: Option<Volatility>,
    /// Law of the standardised returns; fhs is filtered historical simulation [default: skew-t
    /// for likelihood, else t]
    #[arg(long, value_name = "LAW", help_heading = MODEL, value_parser = choice(innovations()))]
    dist: Option<Innovations>,
    /// Earlier days that the model is estimated on [default: 1500, or fewer if the data are short]
    #[arg(long, value_name = "DAYS", help_heading = MODEL)]
    window: Option<usize>,
    /// Distance between the backtest method's values of alpha and of beta, from 0.001 to 0.25
    #[arg(long, value_name = "STEP", default_value = "0.01", value_parser = grid, help_heading = MODEL)]
    step: Grid,

    /// Backtest to invert, or to show beside the likelihood: multilevel Pearson, or Du and Escanciano's U or C
    #[arg(long, value_name = "TEST", default_value = "pearson", help_heading = TEST, value_parser = choice(TESTS))]
    test: Test,
    /// VaR levels of the Pearson test [default: 0.01,0.025,0.05], or the one ES level of U and C
    /// [default: 0.05]
    #[arg(long, value_name = "P,P", value_delimiter = ',', value_parser = values::level, help_heading = TEST)]
    test_level: Vec<Level>,
    /// Lags of the Pearson and C tests
    #[arg(long, value_name = "N", default_value_t = 5, help_heading = TEST)]
    lags: usize,
    /// Null draws of the Monte Carlo p-value
    #[arg(long, value_name = "N", default_value_t = 999, help_heading = TEST)]
    draws: usize,
    /// Use the asymptotic p-value of U or C; that of C rejects too often on short samples
    #[arg(long, conflicts_with = "draws", help_heading = TEST)]
    asymptotic: bool,
    #[command(flatten)]
    reading: ReadingArgs,
}

fn innovations() -> impl Iterator<Item = (&'static str, Innovations)> {
    let laws = LAWS.into_iter().map(|(name, law)| (name, law.into()));
    laws.chain([("fhs", Innovations::Historical)])
}

fn grid(text: &str) -> Result<Grid, String> {
    Grid::new(values::number(text)?).map_err(|error| error.to_string())
}

pub(crate) fn run(args: Args, console: &Console) -> Result<Status> {
    let data = Data::joined(args.files);
    let outputs = console.outputs(args.output.as_deref(), args.chart.as_deref(), &data.paths())?;
    let grid = console.table_destination(args.grid_output.as_deref(), &data.paths())?;
    let mut job = Bands::new(data).weights(args.portfolio.weights);
    // One series' name may hold a comma.
    job.series = match args.series {
        Some(names) if !job.weights.is_empty() => names.split(',').map(String::from).collect(),
        name => name.into_iter().collect(),
    };
    job.days = args.days;
    job.period = args.period.into();
    job.level = args.level;
    job.confidence = args.confidence;
    job.method = args.method;
    job.volatility = args.volatility;
    job.dist = args.dist;
    job.window = args.window;
    job.step = args.step;
    job.test = args.test;
    job.test_level = args.test_level;
    job.lags = args.lags;
    job.draws = args.draws;
    job.asymptotic = args.asymptotic;
    job.reading = args.reading.into();
    job.seed = console.seed;
    let outcome = job.run(&console.control())?;
    outputs.write(&*outcome)?;
    if let Some(grid) = grid {
        grid.write_table(&outcome.grid_table())?;
    }
    let offer = match args.output.or(args.chart) {
        None => "-o FILE writes all the bands, and --chart FILE draws them.",
        Some(_) => "",
    };
    console.result(&outcome, offer)?;
    Ok(Status::rejected_if(
        args.fail_on_reject && outcome.rejects(),
    ))
}
