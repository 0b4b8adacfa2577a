//! Errors and messages as Python has them.

use std::any::Any;
use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};

use pyo3::import_exception;
use pyo3::prelude::*;
use sysrisk_jobs::{Error, ErrorKind, Mention, Message};

import_exception!(sysrisk._errors, DataError);
import_exception!(sysrisk._errors, FileError);
import_exception!(sysrisk._errors, InternalError);
import_exception!(sysrisk._errors, UsageError);

/// A setting's keyword. `from` is a word of Python's own.
pub(crate) fn keyword(setting: &str) -> &str {
    match setting {
        "from" => "start",
        "to" => "end",
        other => other,
    }
}

/// A message with its settings as keywords, such as `window=500` and `dist="t"`.
pub(crate) fn spelt(message: &Message) -> String {
    message.spell(|Mention { setting, value, .. }| {
        let keyword = keyword(setting);
        let Some(value) = value else {
            return format!("`{keyword}`");
        };
        match value.split_once('=') {
            Some((role, header)) if setting.starts_with("column") => {
                format!("`{keyword}={{{role:?}: {header:?}}}`")
            }
            _ if value.parse::<f64>().is_ok() => format!("`{keyword}={value}`"),
            _ if value.split(',').all(|part| part.parse::<f64>().is_ok()) => {
                format!("`{keyword}=[{value}]`")
            }
            _ => format!("`{keyword}={value:?}`"),
        }
    })
}

pub(crate) fn raised(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    let mut message = spelt(error.message());
    if let [(setting, _), ..] = error.remedy() {
        let mut roles = BTreeMap::<&str, Vec<&str>>::new();
        for (role, header) in error
            .remedy()
            .iter()
            .filter_map(|(_, value)| value.split_once('='))
        {
            roles.entry(role).or_default().push(header);
        }
        message += &format!(". By the columns' values, this may be it: `{setting}={roles:?}`");
    }
    match error.kind() {
        ErrorKind::Usage => UsageError::new_err(message),
        ErrorKind::System => FileError::new_err(message),
        _ => DataError::new_err(message),
    }
}

pub(crate) fn internal(cause: impl std::fmt::Display) -> PyErr {
    InternalError::new_err(format!("a fault in sysrisk itself: {cause}"))
}

pub(crate) fn of_panic(payload: &(dyn Any + Send)) -> PyErr {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    internal((text.or(payload.downcast_ref().copied())).unwrap_or("a panic"))
}

/// Turns a panic into an ordinary exception.
pub(crate) fn contained<T>(call: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    panic::catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|payload| Err(of_panic(&*payload)))
}
