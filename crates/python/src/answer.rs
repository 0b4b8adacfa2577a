//! A job's outcome as plain data, which Python can keep and pickle.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use sysrisk_jobs::io::Table;
use sysrisk_jobs::{Findings, Outcome, filter};

use crate::columns;
use crate::failure::spelt;
use crate::held::Held;

pub(crate) struct Answer {
    json: String,
    text: String,
    notes: Vec<String>,
    rejects: bool,
    chart: Option<String>,
    /// The job's own table comes first, as `main`.
    tables: Vec<(&'static str, Table)>,
    /// The page of a report, or what a later job needs of this one, as JSON.
    content: Option<String>,
    held: Option<filter::Held>,
}

impl Answer {
    pub(crate) fn new(outcome: &Outcome<impl Findings>) -> Self {
        Self {
            json: outcome.to_json(),
            text: spelt(&outcome.text()),
            notes: outcome.notes.iter().map(spelt).collect(),
            rejects: outcome.rejects(),
            chart: outcome.chart(),
            tables: vec![("main", outcome.table())],
            content: None,
            held: None,
        }
    }

    pub(crate) fn table(mut self, name: &'static str, table: Table) -> Self {
        self.tables.push((name, table));
        self
    }

    pub(crate) fn content(mut self, content: Option<String>) -> Self {
        self.content = content;
        self
    }

    pub(crate) fn held(mut self, held: filter::Held) -> Self {
        self.held = Some(held);
        self
    }

    pub(crate) fn into_dict(self, py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
        let (answer, tables) = (PyDict::new(py), PyDict::new(py));
        for (name, table) in &self.tables {
            tables.set_item(name, columns::from_table(py, table)?)?;
        }
        answer.set_item("json", self.json)?;
        answer.set_item("text", self.text)?;
        answer.set_item("notes", self.notes)?;
        answer.set_item("rejects", self.rejects)?;
        answer.set_item("chart", self.chart)?;
        answer.set_item("tables", tables)?;
        answer.set_item("content", self.content)?;
        answer.set_item("held", self.held.map(Held))?;
        Ok(answer)
    }
}
