use anyhow::Result;
use sysrisk_jobs::Measure;
use sysrisk_jobs::pipeline::models::Law;

use crate::console::Console;
use crate::flags::LevelArgs;
use crate::status::Status;
use crate::values::{LAWS, choice};

/// Compute the measures of a given law, with no data
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sysrisk measure --dist t --nu 5 --level 0.01
  sysrisk measure --dist normal --rho 0.66 --sigma 1.87
  sysrisk measure --dist skew-t --nu 6 --xi 0.85 --rho 0.7 --pair-nu 7

Measures are on the scale of returns, so a loss is negative. The mean is zero.")]
pub(crate) struct Args {
    /// The law
    #[arg(long, value_name = "LAW", default_value = "t", value_parser = choice(LAWS))]
    dist: Law,
    /// Degrees of freedom of the t and skew-t laws, above 2
    #[arg(long, value_name = "N")]
    nu: Option<f64>,
    /// Skewness of the skew-t law; below 1 the left tail is the heavier
    #[arg(long, value_name = "X")]
    xi: Option<f64>,
    /// Correlation with the market, which adds the systemic measures
    #[arg(long, value_name = "R")]
    rho: Option<f64>,
    /// Degrees of freedom of the firm given a skew-t market [default: --nu]
    #[arg(long, value_name = "N")]
    pair_nu: Option<f64>,
    /// Standard deviation of the series or firm
    #[arg(long, value_name = "S", default_value_t = 1.0)]
    sigma: f64,
    /// Standard deviation of the market
    #[arg(long, value_name = "S", default_value_t = 1.0, requires = "rho")]
    market_sigma: f64,
    #[command(flatten)]
    levels: LevelArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> Result<Status> {
    let mut job = Measure::new();
    job.dist = args.dist;
    job.nu = args.nu;
    job.xi = args.xi;
    job.rho = args.rho;
    job.pair_nu = args.pair_nu;
    job.sigma = args.sigma;
    job.market_sigma = args.market_sigma;
    job.levels = args.levels.into();
    console.result(&job.run(&console.control())?, "")?;
    Ok(Status::Done)
}
