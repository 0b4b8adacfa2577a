//! What every job gives back.

use std::ops::Deref;

use serde::Serialize;
use sysrisk_io::{Input, Table};
use sysrisk_pipeline::Seed;

use crate::message::Message;
use crate::warning::Warning;

/// What a job found, in the forms that every job offers. An [`Outcome`] has the same methods.
pub trait Findings: Serialize {
    /// The findings for a person, as aligned text. The layout may change.
    fn text(&self) -> Message;

    /// The findings as the table that the command's `-o` writes.
    fn table(&self) -> Table;

    /// The findings as an SVG picture, if the job draws one.
    fn chart(&self) -> Option<String> {
        None
    }

    /// Whether a test rejects or a monitor has raised an alarm.
    fn rejects(&self) -> bool {
        false
    }
}

/// A job's findings, to which it dereferences, with what the job said on its way.
///
/// It serialises to the document that the command prints under `--json`. `None`, NaN and infinity
/// become `null`.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Outcome<T> {
    /// Whether prices or returns were read, if either were.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input: Option<Input>,
    /// Where the caller has put the result, if the JSON is to say so.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<String>,
    /// The seed of the simulations behind the findings. A monitor's findings hold their own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<Seed>,
    /// What the job found.
    #[serde(flatten)]
    pub findings: T,
    /// Each distinct warning, in the order in which they arose.
    pub warnings: Vec<Warning>,
    /// What the job said that is no cause for concern.
    #[serde(skip)]
    pub notes: Vec<Message>,
}

impl<T> Outcome<T> {
    pub(crate) fn new(
        findings: T,
        input: Option<Input>,
        warnings: Vec<Warning>,
        notes: Vec<Message>,
    ) -> Self {
        Self {
            input,
            output: None,
            seed: None,
            findings,
            warnings,
            notes,
        }
    }

    /// A sentence that says whether prices or returns were read, and so the unit of the results.
    pub fn assumption(&self) -> Option<&'static str> {
        self.input.map(assumption)
    }
}

pub(crate) fn assumption(input: Input) -> &'static str {
    match input {
        Input::Prices => "Input read as prices; results are log returns in percent.",
        _ => "Input read as returns; results are in their unit.",
    }
}

impl<T: Findings> Outcome<T> {
    /// The JSON document, indented.
    pub fn to_json(&self) -> String {
        // Only a map with keys that are not text could fail, and no document has one.
        serde_json::to_string_pretty(self).unwrap_or_default()
    }

    /// [`Findings::text`], under the [`assumption`](Self::assumption).
    pub fn text(&self) -> Message {
        let text = self.findings.text();
        match self.assumption() {
            Some(assumption) => Message::new(format!("{assumption}\n\n{}", text.marked())),
            None => text,
        }
    }

    /// [`Findings::table`].
    pub fn table(&self) -> Table {
        self.findings.table()
    }

    /// [`Findings::chart`].
    pub fn chart(&self) -> Option<String> {
        self.findings.chart()
    }

    /// [`Findings::rejects`].
    pub fn rejects(&self) -> bool {
        self.findings.rejects()
    }
}

impl<T> Deref for Outcome<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.findings
    }
}
