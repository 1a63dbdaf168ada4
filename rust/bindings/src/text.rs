//! `_core.decimals`: numbers as text, for CSV files.

use std::fmt::Write;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};

/// Each value's shortest exact decimal, several times quicker than Python's `repr`.
#[pyfunction]
pub fn decimals<'py>(values: PyReadonlyArray1<'py, f64>) -> PyResult<Bound<'py, PyList>> {
    let (py, mut text) = (values.py(), String::new());
    let values = values.as_array();
    let written = values.iter().map(|value| {
        text.clear();
        let _ = write!(text, "{value:?}"); // writing to a String cannot fail
        PyString::new(py, &text)
    });
    PyList::new(py, written)
}
