//! One file a command. Each has its `Args`, with examples for `--help`, and a `run` that turns
//! them into a job and prints its outcome.

mod analytical;
mod backtest;
mod bands;
mod compare;
mod completions;
mod fit;
mod forecast;
mod measure;
mod monitor;
mod panel;
mod regulatory;
mod report;
mod sample;
mod srisk;

use anyhow::Result;
use clap::Subcommand;

use crate::console::Console;
use crate::status::Status;

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    Report(report::Args),
    Fit(fit::Args),
    Measure(measure::Args),
    Forecast(forecast::Args),
    Backtest(backtest::Args),
    Regulatory(regulatory::Args),
    Compare(compare::Args),
    Bands(bands::Args),
    Monitor(monitor::Args),
    Srisk(srisk::Args),
    Panel(panel::Args),
    Analytical(analytical::Args),
    Sample(sample::Args),
    Completions(completions::Args),
}

impl Command {
    pub(crate) fn run(self, console: &Console) -> Result<Status> {
        match self {
            Self::Report(args) => report::run(args, console),
            Self::Fit(args) => fit::run(args, console),
            Self::Measure(args) => measure::run(args, console),
            Self::Forecast(args) => forecast::run(args, console),
            Self::Backtest(args) => backtest::run(args, console),
            Self::Regulatory(args) => regulatory::run(args, console),
            Self::Compare(args) => compare::run(args, console),
            Self::Bands(args) => bands::run(args, console),
            Self::Monitor(args) => monitor::run(args, console),
            Self::Srisk(args) => srisk::run(args, console),
            Self::Panel(args) => panel::run(args, console),
            Self::Analytical(args) => analytical::run(args, console),
            Self::Sample(args) => sample::run(args, console),
            Self::Completions(args) => completions::run(args, console),
        }
    }
}
