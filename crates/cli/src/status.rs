//! How a run ends: its exit status, and its error message.

use std::io::{self, Write};
use std::process::ExitCode;

use sysrisk_jobs::{Error, ErrorKind, printable};

use crate::shell;

/// The end of a job that ran.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    /// Status 0.
    Done,
    /// Status 3: a rejection or alarm under `--fail-on-reject`.
    Rejected,
}

impl Status {
    pub(crate) fn rejected_if(rejected: bool) -> Self {
        if rejected { Self::Rejected } else { Self::Done }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Usage(String);

/// An error of status 2: flags that are wrong whatever the data. Any other error has status 1.
pub(crate) fn usage(message: impl ToString) -> anyhow::Error {
    Usage(message.to_string()).into()
}

/// The running command with the flags that the job guesses it lacks, if there are any.
fn guessed_command(error: &Error) -> String {
    if error.remedy().is_empty() {
        return String::new();
    }
    let flag = |(setting, value): &(&str, String)| {
        [format!("--{}", setting.replace('_', "-")), value.clone()]
    };
    let words = shell::arguments().chain(error.remedy().iter().flat_map(flag));
    format!(
        ". By the columns' values, this may be it:\n  {}",
        shell::command(words)
    )
}

pub(crate) fn exit_code(result: anyhow::Result<Status>) -> ExitCode {
    let error = match result {
        Ok(Status::Done) => return ExitCode::SUCCESS,
        Ok(Status::Rejected) => return ExitCode::from(3),
        Err(error) => error,
    };
    let of_job = error.downcast_ref::<Error>();
    let system = of_job.map_or_else(
        || error.chain().find_map(|cause| cause.downcast_ref()),
        Error::find::<io::Error>,
    );
    if system.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    let message = of_job.map_or_else(|| format!("{error:#}"), |job| job.message().with_flags());
    let message = message + &of_job.map(guessed_command).unwrap_or_default();
    // If standard error is closed too, the status is all that is left to say.
    let _ = writeln!(io::stderr(), "error: {}", printable(&message));
    let is_usage = error.is::<Usage>() || of_job.map(Error::kind) == Some(ErrorKind::Usage);
    ExitCode::from(if is_usage { 2 } else { 1 })
}
