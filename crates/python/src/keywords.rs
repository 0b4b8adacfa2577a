//! A call's keywords, and the Rust value that each kind of them stands for.

use std::fmt::Display;
use std::path::PathBuf;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDict, PyString};
use sysrisk_jobs::bands::BandMethod;
use sysrisk_jobs::io::{Date, DateOrder, DateOrigin, Decimal, Input, Intraday};
use sysrisk_jobs::pipeline::backtest::Adjustment;
use sysrisk_jobs::pipeline::inference::{Grid, Innovations, Test};
use sysrisk_jobs::pipeline::measures::{CapitalRatio, Interval, Unit};
use sysrisk_jobs::pipeline::models::{Correlation, Estimator, Law, Mean, Volatility};
use sysrisk_jobs::pipeline::monitor::Measure;
use sysrisk_jobs::pipeline::{Band, Confidence, Level, Method, Scheme, Seed};
use sysrisk_jobs::{Data, Sign, Tail, filter, parse_day, srisk};

use crate::columns;
use crate::failure::{UsageError, keyword, spelt};
use crate::held::Held;

/// The keywords that have not been taken yet.
pub(crate) struct Keywords<'a, 'py> {
    job: &'a str,
    left: Bound<'py, PyDict>,
}

impl<'a, 'py> Keywords<'a, 'py> {
    pub(crate) fn new(job: &'a str, left: Bound<'py, PyDict>) -> Self {
        Self { job, left }
    }

    /// The value of a setting, unless it is absent or `None`.
    pub(crate) fn take<T: Value>(&self, setting: &str) -> PyResult<Option<T>> {
        let name = keyword(setting);
        let Some(value) = self.left.get_item(name)? else {
            return Ok(None);
        };
        self.left.del_item(name)?;
        let refused = |reason| UsageError::new_err(format!("`{name}`: {reason}"));
        (!value.is_none())
            .then(|| T::of(&value).map_err(refused))
            .transpose()
    }

    pub(crate) fn require<T: Value>(&self, setting: &str) -> PyResult<T> {
        let missing = || UsageError::new_err(format!("{}() needs `{setting}`", self.job));
        self.take(setting)?.ok_or_else(missing)
    }

    /// Refuses a keyword that no setting has taken.
    pub(crate) fn finish(&self) -> PyResult<()> {
        match self.left.keys().iter().next() {
            Some(name) => Err(PyTypeError::new_err(format!(
                "{}() got an unexpected keyword argument '{name}'",
                self.job
            ))),
            None => Ok(()),
        }
    }
}

/// Sets each listed field of `settings` from the keyword of its name, if that is given.
macro_rules! take {
    ($keywords:expr, $settings:expr => $($field:ident),* $(,)?) => {$(
        if let Some(value) = $keywords.take(stringify!($field))? {
            $settings.$field = value;
        }
    )*};
}

pub(crate) use take;

/// What a keyword's value can become. The error says what was expected.
pub(crate) trait Value: Sized {
    fn of(value: &Bound<'_, PyAny>) -> Result<Self, String>;
}

fn reason(error: impl Display) -> String {
    error.to_string()
}

/// `True` is a number to Python, but never what a user means by one.
macro_rules! plain {
    ($($type:ty: $expected:literal),*) => {$(
        impl Value for $type {
            fn of(value: &Bound<'_, PyAny>) -> Result<Self, String> {
                let is_misplaced = value.is_instance_of::<PyBool>() && stringify!($type) != "bool";
                let extracted = value.extract().ok().filter(|_| !is_misplaced);
                extracted.ok_or_else(|| format!("expected {}, not {value:?}", $expected))
            }
        }
    )*};
}

plain!(
    bool: "True or False",
    usize: "a whole number that is not negative",
    u64: "a whole number that is not negative",
    f64: "a number",
    String: "a string",
    PathBuf: "a path"
);

macro_rules! named {
    ($($type:ty),*) => {$(
        impl Value for $type {
            fn of(value: &Bound<'_, PyAny>) -> Result<Self, String> {
                String::of(value)?.parse().map_err(reason)
            }
        }
    )*};
}

named!(
    Adjustment,
    BandMethod,
    Correlation,
    DateOrder,
    DateOrigin,
    Decimal,
    Estimator,
    Innovations,
    Input,
    Interval,
    Intraday,
    Law,
    Mean,
    Measure,
    Scheme,
    Sign,
    Tail,
    Test,
    Unit,
    Volatility,
    srisk::Method
);

macro_rules! checked_numbers {
    ($($type:ty),*) => {$(
        impl Value for $type {
            fn of(value: &Bound<'_, PyAny>) -> Result<Self, String> {
                Self::new(f64::of(value)?).map_err(reason)
            }
        }
    )*};
}

checked_numbers!(CapitalRatio, Confidence, Grid, Level);

impl Value for Seed {
    fn of(value: &Bound<'_, PyAny>) -> Result<Self, String> {
        u64::of(value).map(Self::new)
    }
}

impl Value for Band {
    fn of(value: &Bound<'_, PyAny>) -> Result<Self, String> {
        match Vec::of(value)?[..] {
            [lower, upper] => Self::new(lower, upper).map_err(reason),
            _ => Err("expected two probabilities such as (0.25, 0.75)".to_owned()),
        }
    }
}

/// Text, or anything that prints as an ISO date with or without a time.
impl Value for Date {
    fn of(value: &Bound<'_, PyAny>) -> Result<Self, String> {
        parse_day(&value.str().map_err(reason)?.to_string()).map_err(|error| spelt(error.message()))
    }
}

impl Value for filter::Held {
    fn of(value: &Bound<'_, PyAny>) -> Result<Self, String> {
        Ok(value.cast::<Held>().map_err(reason)?.get().0.clone())
    }
}

/// A challenger, or `None` for the model itself.
pub(crate) struct Forecaster(pub(crate) Option<Method>);

impl Value for Forecaster {
    fn of(value: &Bound<'_, PyAny>) -> Result<Self, String> {
        match String::of(value)?.as_str() {
            "garch" => Ok(Self(None)),
            name => name.parse().map(Some).map(Self).map_err(reason),
        }
    }
}

/// A path, or a name with columns or with the bytes of a file.
impl Value for Data {
    fn of(value: &Bound<'_, PyAny>) -> Result<Self, String> {
        let Ok((name, content)) = value.extract::<(String, Bound<'_, PyAny>)>() else {
            return PathBuf::of(value).map(Self::from);
        };
        match content.cast::<PyBytes>() {
            Ok(bytes) => Ok(Self::bytes(&name, bytes.as_bytes())),
            Err(_) => Ok(Self::from(columns::to_table(&content).map_err(reason)?).named(&name)),
        }
    }
}

impl<T: Value> Value for Option<T> {
    fn of(value: &Bound<'_, PyAny>) -> Result<Self, String> {
        T::of(value).map(Some)
    }
}

/// One value stands for a list of one.
impl<T: Value> Value for Vec<T> {
    fn of(value: &Bound<'_, PyAny>) -> Result<Self, String> {
        match value.try_iter() {
            Ok(items) if !value.is_instance_of::<PyString>() => {
                items.map(|item| T::of(&item.map_err(reason)?)).collect()
            }
            _ => Ok(vec![T::of(value)?]),
        }
    }
}

/// A dictionary from each role to its header, or to several.
impl Value for Vec<(String, String)> {
    fn of(value: &Bound<'_, PyAny>) -> Result<Self, String> {
        let expected = r#"expected a dictionary such as {"var": "VaR99"}"#;
        let mut mappings = Self::new();
        for (role, headers) in value.cast::<PyDict>().map_err(|_| expected)? {
            for header in Vec::<String>::of(&headers)? {
                mappings.push((String::of(&role)?, header));
            }
        }
        Ok(mappings)
    }
}
