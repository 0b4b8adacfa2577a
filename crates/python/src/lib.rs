//! `sysrisk._core`, the compiled part of the Python package. It turns keywords into a job's
//! settings and the job's outcome into plain Python data. `python/sysrisk` is the typed layer on it.
#![cfg(feature = "extension")]

mod answer;
mod columns;
mod failure;
mod held;
mod jobs;
mod keywords;
mod settings;
mod worker;

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use sysrisk_jobs::io::Destination;

use crate::failure::{contained, raised};
use crate::keywords::Keywords;

/// Runs the job `name`. `progress` is called with the stage, its steps done and all its steps, and
/// each warning is added to `warnings`, even if the job then fails.
#[pyfunction]
fn run<'py>(
    name: &str,
    keywords: &Bound<'py, PyDict>,
    progress: &Bound<'py, PyAny>,
    warnings: &Bound<'py, PyList>,
) -> PyResult<Bound<'py, PyDict>> {
    contained(|| {
        let py = keywords.py();
        let keywords = Keywords::new(name, keywords.copy()?);
        let threads = keywords.take("threads")?;
        let job = jobs::named(name, &keywords)?;
        keywords.finish()?;
        worker::run(py, job, threads, progress, warnings)?.into_dict(py)
    })
}

/// The bundled prices.
#[pyfunction]
fn sample(py: Python<'_>) -> PyResult<Bound<'_, PyList>> {
    contained(|| columns::from_table(py, &sysrisk_jobs::sample::table().map_err(raised)?))
}

/// Writes `content`, which is text or columns, whole or not at all, and over none of the `inputs`.
/// With no content it only checks that it could.
#[pyfunction]
fn save(path: PathBuf, content: &Bound<'_, PyAny>, inputs: Vec<PathBuf>) -> PyResult<()> {
    contained(|| {
        let protected = |file| inputs.iter().try_fold(file, Destination::protect);
        let file = Destination::new(path).and_then(protected).map_err(raised)?;
        if content.is_none() {
            Ok(())
        } else if let Ok(text) = content.extract::<String>() {
            file.write(text).map_err(raised)
        } else {
            (file.write_table(&columns::to_table(content)?)).map_err(raised)
        }
    })
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<held::Held>()?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(sample, module)?)?;
    module.add_function(wrap_pyfunction!(save, module)?)
}
