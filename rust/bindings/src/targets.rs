//! `_core.miss`: the core's judge of targets, over tables with a column for each channel.

use callcenter_core::targets::{Measure, Possible, Target};
use numpy::ndarray::Array2;
use numpy::{PyArray2, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::center::Center;

/// How far each value is from its channel's limit. `unserved` is the share of calls not served.
#[pyfunction]
pub fn miss<'py>(
    center: &Center,
    agents: PyReadonlyArray2<'py, i64>,
    measure: &str,
    limits: Vec<f64>,
    values: PyReadonlyArray2<'py, f64>,
    overloaded: Option<PyReadonlyArray2<'py, bool>>,
    unserved: PyReadonlyArray2<'py, f64>,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let known = Measure::ALL.into_iter().find(|m| m.name() == measure);
    let measure = known.ok_or_else(|| PyValueError::new_err("unknown measure"))?;
    let staffings = center.staffings_of_groups(&agents)?;
    let (values, unserved) = (values.as_array(), unserved.as_array());
    let overloaded = overloaded.as_ref().map(PyReadonlyArray2::as_array);
    let mut misses = Array2::zeros(values.dim());
    for (row, staffing) in staffings.iter().enumerate() {
        for (k, possible) in Possible::in_center(&center.0, staffing)
            .into_iter()
            .enumerate()
        {
            let (at, target) = ((row, k), Target(measure, limits[k]));
            let is_overloaded = overloaded.is_some_and(|table| table[at]);
            misses[at] = target.miss(values[at], is_overloaded, possible, unserved[at]);
        }
    }
    Ok(PyArray2::from_owned_array(agents.py(), misses))
}
