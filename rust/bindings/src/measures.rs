//! `_core.Measures`: the one record in which every method's results cross to Python.

use callcenter_core::Performance;
use numpy::{PyArray1, PyArray2};
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::columns::{by_channel, by_row};

type ByChannel<T = f64> = Option<Py<PyArray2<T>>>;
type ByRow = Option<Py<PyArray1<f64>>>;

/// Arrays with a row for each staffing or interval; None for what a method does not give.
#[pyclass(frozen, get_all, module = "callcenter_rs._core")]
#[derive(Default)]
pub struct Measures {
    pub blocking: ByChannel,
    pub throughput: ByChannel,
    pub abandonment: ByChannel,
    pub service_level: ByChannel,
    pub wait_probability: ByChannel,
    pub mean_wait: ByChannel,
    pub mean_queue_time: ByChannel,
    pub occupancy: ByChannel,
    pub overloaded: ByChannel<bool>,
    pub renege_probability: ByChannel,
    pub calls_in_progress: ByRow,
    pub slowdown: ByRow,
    pub log_normalizer: ByRow,
    pub revenue: ByRow,
    pub replicated_revenue: ByChannel,
    pub margin: Option<Py<Measures>>,
    pub diagnostics: Option<Py<PyDict>>,
}

#[pymethods]
impl Measures {
    /// For results that are put together in Python.
    #[new]
    #[pyo3(signature = (**fields))]
    fn new(fields: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let field = |name| fields.map_or(Ok(None), |fields| fields.get_item(name));
        macro_rules! extracted {
            ($($name:ident),*) => {Self {$($name: match field(stringify!($name))? {
                Some(value) => value.extract()?,
                None => None,
            },)*}};
        }
        Ok(extracted! {
            blocking, throughput, abandonment, service_level, wait_probability, mean_wait,
            mean_queue_time, occupancy, overloaded, renege_probability, calls_in_progress, slowdown,
            log_normalizer, revenue, replicated_revenue, margin, diagnostics
        })
    }

    fn __getitem__<'py>(this: &Bound<'py, Self>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        let values = this.getattr(name)?;
        if values.is_none() {
            return Err(PyKeyError::new_err(name.to_owned()));
        }
        Ok(values)
    }
}

impl Measures {
    /// The Markov model's measures of each channel.
    pub fn of_channels<Row, Channel>(
        py: Python<'_>,
        rows: &[Row],
        channels: impl Fn(&Row) -> &[Channel] + Copy,
        measures: impl Fn(&Channel) -> &callcenter_core::Measures,
    ) -> PyResult<Self> {
        macro_rules! tables {
            ($($name:ident),*) => {Self {
                $($name: Some(by_channel(py, rows, channels, |c| measures(c).$name)?),)*
                ..Self::default()
            }};
        }
        Ok(tables! {
            blocking, throughput, abandonment, service_level, wait_probability, mean_wait,
            mean_queue_time, occupancy, overloaded
        })
    }

    /// Those, and the whole center's.
    pub fn markov<Row>(
        py: Python<'_>,
        rows: &[Row],
        performance: impl Fn(&Row) -> &Performance + Copy,
    ) -> PyResult<Self> {
        Ok(Self {
            calls_in_progress: Some(by_row(py, rows, |row| performance(row).calls_in_progress)),
            slowdown: Some(by_row(py, rows, |row| performance(row).slowdown)),
            ..Self::of_channels(py, rows, |row| &performance(row).channels, |m| m)?
        })
    }
}
