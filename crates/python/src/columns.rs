//! Tables as they cross the boundary: a list of `(name, kind, values)`.
//!
//! Texts are a list. The other kinds are the bytes of a NumPy array: `float64` with NaN for a
//! missing number, and `int64` with its least value, as in `NaT`, for a missing date or integer.
//! Dates count days from 1970.

use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList};
use sysrisk_jobs::io::{Date, Table, Values};

use crate::failure::DataError;

const EPOCH: Date = Date::constant(1970, 1, 1);
const MISSING: i64 = i64::MIN;
const SECONDS_A_DAY: i64 = 86_400;

fn date(days: i64) -> Option<Date> {
    let distance = Duration::from_secs(days.checked_mul(SECONDS_A_DAY)?.unsigned_abs());
    match days < 0 {
        true => EPOCH.checked_sub(distance).ok(),
        false => EPOCH.checked_add(distance).ok(),
    }
}

pub(crate) fn to_table(columns: &Bound<'_, PyAny>) -> PyResult<Table> {
    let mut table = Table::new();
    for column in columns.try_iter()? {
        let (name, kind, values): (String, String, Bound<'_, PyAny>) = column?.extract()?;
        if kind == "texts" {
            table = table.texts(&name, values.extract::<Vec<String>>()?);
            continue;
        }
        let words = values
            .cast::<PyBytes>()?
            .as_bytes()
            .as_chunks()
            .0
            .iter()
            .copied();
        let integers = words.clone().map(i64::from_ne_bytes);
        let integers = integers.map(|value| (value != MISSING).then_some(value));
        table = match kind.as_str() {
            "numbers" => table.numbers(&name, words.map(f64::from_ne_bytes)),
            "integers" => table.integers(&name, integers),
            _ => {
                let beyond =
                    || DataError::new_err(format!("column {name} has a date beyond the year 9999"));
                let dates =
                    integers.map(|days| days.map(|days| date(days).ok_or_else(beyond)).transpose());
                table.dates(&name, dates.collect::<PyResult<Vec<_>>>()?)
            }
        };
    }
    Ok(table)
}

pub(crate) fn from_table<'py>(py: Python<'py>, table: &Table) -> PyResult<Bound<'py, PyList>> {
    let bytes = |words: Vec<[u8; 8]>| PyBytes::new(py, words.as_flattened()).into_any();
    let integer = |value: Option<i64>| value.unwrap_or(MISSING).to_ne_bytes();
    let days = |date: Date| EPOCH.duration_until(date).as_secs() / SECONDS_A_DAY;
    let columns = PyList::empty(py);
    for (name, values) in table.columns() {
        let (kind, values) = match values {
            Values::Texts(texts) => ("texts", PyList::new(py, texts)?.into_any()),
            Values::Numbers(numbers) => (
                "numbers",
                bytes(numbers.iter().map(|number| number.to_ne_bytes()).collect()),
            ),
            Values::Integers(integers) => (
                "integers",
                bytes(integers.iter().copied().map(integer).collect()),
            ),
            Values::Dates(dates) => (
                "dates",
                bytes(dates.iter().map(|date| integer(date.map(days))).collect()),
            ),
        };
        columns.append((name, kind, values))?;
    }
    Ok(columns)
}
