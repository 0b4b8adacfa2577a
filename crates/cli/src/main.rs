//! The `sysrisk` binary: flags, printing and exit statuses. The jobs are in `sysrisk-jobs`.

mod commands;
mod console;
mod flags;
mod shell;
mod status;
mod values;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};

use commands::Command;
use console::Console;

/// Forecasts tail and systemic risk, and says whether such forecasts can be trusted.
#[derive(Debug, Parser)]
#[command(
    name = "sysrisk",
    version,
    after_help = "\
Examples:
  sysrisk sample > prices.csv
  sysrisk report prices.csv --market SP500
  sysrisk forecast prices.csv --market SP500 --dist skew-t --next
  sysrisk backtest --forecasts theirs.csv

Exit status: 0 when the job ran, whatever the verdicts; 1 for bad data or a failed fit;
2 for bad usage; 3 for a rejection or alarm under --fail-on-reject."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    console: Console,
}

/// The whole command line. `--rho -0.5` is a value, and `--level -1` gets our own message.
fn command_line() -> clap::Command {
    Cli::command().mut_subcommands(|command| command.allow_negative_numbers(true))
}

fn main() -> ExitCode {
    let parsed = Cli::from_arg_matches(&command_line().get_matches());
    let Cli { command, console } = parsed.unwrap_or_else(|error| error.exit());
    status::exit_code(console.start().and_then(|()| command.run(&console)))
}

#[test]
fn the_command_line_is_consistent_and_every_command_has_examples() {
    command_line().debug_assert();
    for command in command_line().get_subcommands() {
        let help = command.get_after_help().map(ToString::to_string);
        let example = format!("sysrisk {}", command.get_name());
        assert!(
            help.is_some_and(|help| help.contains(&example)),
            "{example}"
        );
    }
}
