//! A fitted model, as Python keeps it between jobs.

use pyo3::prelude::*;
use pyo3::types::{PyList, PyType};
use sysrisk_jobs::filter;

use crate::columns;
use crate::failure::{DataError, contained, internal, raised};

/// A model with its parameters held. It is pickled as JSON.
#[pyclass(frozen, module = "sysrisk._core")]
pub(crate) struct Held(pub(crate) filter::Held);

#[pymethods]
impl Held {
    #[new]
    fn new(json: &str) -> PyResult<Self> {
        let refused = |error| DataError::new_err(format!("this is no saved model: {error}"));
        serde_json::from_str(json).map(Self).map_err(refused)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, (String,))> {
        let json = serde_json::to_string(&self.0).map_err(internal)?;
        Ok((py.get_type::<Self>(), (json,)))
    }

    /// Each day's return, volatility and residual.
    fn history<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        contained(|| columns::from_table(py, &self.0.history().map_err(raised)?))
    }
}
