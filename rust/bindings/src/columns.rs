//! Rows of results as NumPy arrays.

use numpy::{Element, PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub fn by_row<Row, T: Element>(
    py: Python<'_>,
    rows: &[Row],
    value: impl Fn(&Row) -> T,
) -> Py<PyArray1<T>> {
    PyArray1::from_iter(py, rows.iter().map(value)).unbind()
}

/// One value for each row and each of its `channels`.
pub fn by_channel<Row, Channel, T: Element>(
    py: Python<'_>,
    rows: &[Row],
    channels: impl Fn(&Row) -> &[Channel],
    value: impl Fn(&Channel) -> T,
) -> PyResult<Py<PyArray2<T>>> {
    let width = rows.first().map_or(0, |row| channels(row).len());
    let values = rows.iter().flat_map(|row| channels(row).iter());
    let array = PyArray1::from_iter(py, values.map(value));
    Ok(array.reshape([rows.len(), width])?.unbind())
}

/// Named arrays that Python passes on whole, such as a method's diagnostics.
pub struct Columns<'py, 'rows, Row> {
    pub dict: Bound<'py, PyDict>,
    rows: &'rows [Row],
}

impl<'py, 'rows, Row> Columns<'py, 'rows, Row> {
    pub fn new(py: Python<'py>, rows: &'rows [Row]) -> Self {
        Self {
            dict: PyDict::new(py),
            rows,
        }
    }

    /// Adds an array with one value a row.
    pub fn scalar<T: Element>(&self, name: &str, value: impl Fn(&Row) -> T) -> PyResult<()> {
        (self.dict).set_item(name, by_row(self.dict.py(), self.rows, value))
    }
}
