//! What every job gives back.

use std::ops::Deref;

use serde::Serialize;
use sysrisk_io::{Frequency, Input, Table};
use sysrisk_pipeline::Seed;

use crate::frequency::reworded;
use crate::message::Message;
use crate::roles::{ColumnRole, described};
use crate::text::{printable, some_of};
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

/// How a job's data were read.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Read {
    /// Whether prices or returns were read, if either were.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input: Option<Input>,
    /// How far apart the rows are. What the settings and JSON keys call a day is one such step.
    #[serde(skip_serializing_if = "is_daily")]
    pub frequency: Frequency,
    /// The column behind each series that is not simply the column of its name.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sources: Vec<sysrisk_io::Source>,
    /// The role of each column of a forecast table, unless all have our own names. JSON has them
    /// if any was guessed.
    #[serde(skip_serializing_if = "are_certain")]
    pub roles: Vec<ColumnRole>,
}

fn are_certain(roles: &[ColumnRole]) -> bool {
    roles.iter().all(|role| !role.guessed)
}

fn is_daily(frequency: &Frequency) -> bool {
    *frequency == Frequency::Daily
}

impl Read {
    /// All this for a person: the unit of the results, and the columns that were read.
    pub fn sentences(&self) -> Vec<String> {
        let input = self.input.map(|input| match input {
            Input::Prices => "Input read as prices; results are log returns in percent.",
            _ => "Input read as returns; results are in their unit.",
        });
        let sources: Vec<String> = self.sources.iter().map(ToString::to_string).collect();
        let sources: Vec<&str> = sources.iter().map(String::as_str).collect();
        let sources = (!sources.is_empty()).then(|| format!("Read {}.", some_of(&sources)));
        let step = (!is_daily(&self.frequency))
            .then(|| format!("Each row is a {}.", self.frequency.unit()));
        let all = [
            input.map(str::to_owned),
            sources,
            step,
            described(&self.roles),
        ];
        all.iter()
            .flatten()
            .map(|sentence| printable(sentence))
            .collect()
    }
}

/// A job's findings, to which it dereferences, with what the job said on its way.
///
/// It serialises to the document that the command prints under `--json`. `None`, NaN and infinity
/// become `null`.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Outcome<T> {
    /// How the data were read.
    #[serde(flatten)]
    pub read: Read,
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
        read: Read,
        warnings: Vec<Warning>,
        notes: Vec<Message>,
    ) -> Self {
        Self {
            read,
            output: None,
            seed: None,
            findings,
            warnings,
            notes,
        }
    }
}

impl<T: Findings> Outcome<T> {
    /// The JSON document, indented.
    pub fn to_json(&self) -> String {
        // Only a map with keys that are not text could fail, and no document has one.
        serde_json::to_string_pretty(self).unwrap_or_default()
    }

    /// [`Findings::text`], under [how the data were read](Read::sentences).
    pub fn text(&self) -> Message {
        let text = self.findings.text().reworded(self.read.frequency);
        match self.read.sentences().join("\n") {
            read if read.is_empty() => text,
            read => Message::new(format!("{read}\n\n{}", text.marked())),
        }
    }

    /// [`Findings::table`].
    pub fn table(&self) -> Table {
        self.findings.table()
    }

    /// [`Findings::chart`].
    pub fn chart(&self) -> Option<String> {
        Some(reworded(&self.findings.chart()?, self.read.frequency))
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
