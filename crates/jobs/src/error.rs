//! Why a job gave no result.
//!
//! Inside the crate errors gather their context with `anyhow`, and become an [`Error`] as they
//! leave it.

use std::fmt;

use crate::message::Message;

/// Why a job gave no result. The message names the file, row, column or setting at fault.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    message: Message,
    chain: anyhow::Error,
}

/// Whose fault an [`Error`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Settings that are wrong whatever the data.
    Usage,
    /// Data that cannot be used, or a model that cannot be fitted to them.
    Data,
    /// The operating system would not read or write a file.
    System,
    /// The job was [cancelled](crate::Control::cancel).
    Cancelled,
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Usage(String);

#[derive(Debug, thiserror::Error)]
#[error("the job was cancelled")]
pub(crate) struct Cancelled;

/// An error of kind [`ErrorKind::Usage`].
pub(crate) fn usage(message: impl ToString) -> anyhow::Error {
    Usage(message.to_string()).into()
}

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
struct Remediable {
    message: String,
    settings: Vec<(&'static str, String)>,
}

/// An error in the data, with the further `settings` that will probably mend it.
pub(crate) fn remedy(message: String, settings: Vec<(&'static str, String)>) -> anyhow::Error {
    Remediable { message, settings }.into()
}

impl Error {
    /// `advice` follows the whole chain's text.
    pub(crate) fn new(chain: anyhow::Error, advice: &str) -> Self {
        let mut error = Self {
            kind: ErrorKind::Data,
            message: Message::new(format!("{chain:#}{advice}")),
            chain,
        };
        let is_unknown_encoding = matches!(error.find(), Some(sysrisk_io::Error::Encoding { .. }));
        if error.find::<Usage>().is_some() || is_unknown_encoding {
            error.kind = ErrorKind::Usage;
        } else if error.find::<Cancelled>().is_some() {
            error.kind = ErrorKind::Cancelled;
        } else if error.find::<std::io::Error>().is_some() {
            error.kind = ErrorKind::System;
        }
        error
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What is wrong, and what to do about it.
    pub fn message(&self) -> &Message {
        &self.message
    }

    /// Settings to add, each with its value, if the job can guess those that it lacks.
    pub fn remedy(&self) -> &[(&'static str, String)] {
        self.find::<Remediable>()
            .map_or(&[], |error| &error.settings)
    }

    /// The same error, of data that need not be daily.
    pub(crate) fn reworded(self, frequency: sysrisk_io::Frequency) -> Self {
        Self {
            message: self.message.reworded(frequency),
            ..self
        }
    }

    /// The error of type `E` behind this one, if there is one: an [`io::Error`](sysrisk_io::Error)
    /// with its row and column, say, or the operating system's.
    pub fn find<E: std::error::Error + 'static>(&self) -> Option<&E> {
        self.chain.chain().find_map(|cause| cause.downcast_ref())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.fmt(f)
    }
}

impl std::error::Error for Error {}

impl From<sysrisk_io::Error> for Error {
    fn from(error: sysrisk_io::Error) -> Self {
        Self::new(error.into(), "")
    }
}

impl From<sysrisk_pipeline::Error> for Error {
    fn from(error: sysrisk_pipeline::Error) -> Self {
        Self::new(error.into(), "")
    }
}
