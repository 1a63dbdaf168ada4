//! Results as a dict of NumPy arrays, with a row for each staffing of the batch.

use callcenter_core::Performance;
use numpy::{Element, PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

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
        let array = PyArray1::from_iter(self.dict.py(), self.rows.iter().map(value));
        self.dict.set_item(name, array)
    }

    /// Adds an array with one value for each row and each of its `channels`.
    pub fn by_channel<Channel, T: Element>(
        &self,
        name: &str,
        channels: impl Fn(&Row) -> &[Channel],
        value: impl Fn(&Channel) -> T,
    ) -> PyResult<()> {
        let width = self.rows.first().map_or(0, |row| channels(row).len());
        let values = self.rows.iter().flat_map(|row| channels(row).iter());
        let array = PyArray1::from_iter(self.dict.py(), values.map(value));
        self.dict
            .set_item(name, array.reshape([self.rows.len(), width])?)
    }

    /// Adds every measure of the Markov model.
    pub fn markov(&self, performance: impl Fn(&Row) -> &Performance + Copy) -> PyResult<()> {
        macro_rules! by_channel {
            ($($name:ident),*) => {$(
                self.by_channel(stringify!($name), |row| &performance(row).channels, |m| m.$name)?;
            )*};
        }
        by_channel!(blocking, abandonment, throughput, service_level);
        by_channel!(wait_probability, mean_wait, mean_queue_time);
        by_channel!(occupancy, overloaded);
        self.scalar("calls_in_progress", |row| {
            performance(row).calls_in_progress
        })?;
        self.scalar("slowdown", |row| performance(row).slowdown)
    }
}
