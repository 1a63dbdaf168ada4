//! `_core.text`: numbers as text, for the file writers.

use std::fmt::Write;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};

/// Each value's shortest exact decimal between two pieces of text.
#[pyfunction]
fn decimals<'py>(
    values: PyReadonlyArray1<'py, f64>,
    before: &str,
    after: &str,
) -> PyResult<Bound<'py, PyList>> {
    let (py, mut text) = (values.py(), String::new());
    let values = values.as_array();
    let written = values.iter().map(|value| {
        text.clear();
        let _ = write!(text, "{before}{value:?}{after}"); // writing to a String cannot fail
        PyString::new(py, &text)
    });
    PyList::new(py, written)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(decimals, module)?)
}
