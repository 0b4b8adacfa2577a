use std::path::PathBuf;

use anyhow::Result;
use sysrisk_jobs::sample;

use crate::console::Console;
use crate::status::{Status, usage};

/// Print the bundled prices: the S&P 500 and four firms, 1995-2022
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sysrisk sample > prices.csv
  sysrisk sample -o prices.parquet

The prices are for examples and tests, not for trading. They are from the example data of the
skfolio package, (c) 2023-2026 The skfolio developers; --licence prints their terms.")]
pub(crate) struct Args {
    /// Write the prices to this .csv, .tsv or .parquet file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print the licence of the prices instead
    #[arg(long, alias = "license", conflicts_with = "output")]
    licence: bool,
}

pub(crate) fn run(args: Args, console: &Console) -> Result<Status> {
    if console.json {
        return Err(usage("the sample is a table; leave out --json"));
    }
    match console.table_destination(args.output.as_deref(), &[])? {
        Some(output) => output.write_table(&sample::table()?)?,
        None if args.licence => console.print(sample::LICENCE)?,
        None => console.print(sample::PRICES)?,
    }
    Ok(Status::Done)
}
