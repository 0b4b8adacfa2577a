use anyhow::Result;
use clap_complete::Shell;

use crate::console::Console;
use crate::status::Status;

/// Print a completion script for your shell
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sysrisk completions bash > ~/.local/share/bash-completion/completions/sysrisk
  sysrisk completions zsh > ~/.zfunc/_sysrisk
  sysrisk completions fish > ~/.config/fish/completions/sysrisk.fish")]
pub(crate) struct Args {
    /// The shell
    shell: Shell,
}

pub(crate) fn run(args: Args, console: &Console) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(
        args.shell,
        &mut crate::command_line(),
        "sysrisk",
        &mut script,
    );
    console.print(&String::from_utf8(script)?)?;
    Ok(Status::Done)
}
