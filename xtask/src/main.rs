//! Project tasks: `cargo xtask --help`.

mod bench;
mod ci;
mod files;
mod fits;
mod markets;
mod replicate;
mod studies;

use clap::Parser;

/// Tasks for those who work on sysrisk or reproduce its papers.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Recompute the papers' tables and figures, and compare them with the published ones
    Replicate(replicate::Arguments),
    /// Time us against arch, multigarch, pymgarch, NumPy and SciPy on the same data
    Bench(bench::Arguments),
    /// Check fits to random windows of real data, and chains of refits, against an exhaustive search
    Fits(fits::Arguments),
    /// Run every check that a change has to pass
    Ci,
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Replicate(arguments) => replicate::run(&arguments, studies::STUDIES),
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Fits(arguments) => fits::run(&arguments),
        Task::Ci => ci::run(),
    }
}
