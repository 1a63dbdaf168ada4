//! `_core.paper`.

use callcenter_core::paper::{self, Method, Performance};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::center::Center;
use crate::columns::Columns;
use crate::run::{Run, to_python};

type Agents<'py> = PyReadonlyArray2<'py, i64>;

fn measures<'py, Row>(
    py: Python<'py>,
    rows: &[Row],
    performance: impl Fn(&Row) -> &Performance + Copy,
) -> PyResult<Bound<'py, PyDict>> {
    let columns = Columns::new(py, rows);
    columns.by_channel("blocking", |row| &performance(row).channels, |m| m.blocking)?;
    columns.by_channel(
        "renege_probability",
        |row| &performance(row).channels,
        |m| m.renege_probability,
    )?;
    columns.by_channel(
        "throughput",
        |row| &performance(row).channels,
        |m| m.throughput,
    )?;
    columns.scalar("log_normalizer", |row| performance(row).log_normalizer)?;
    Ok(columns.dict)
}

#[pyfunction]
fn enumerate<'py>(center: &Center, agents: Agents<'py>, run: &Run) -> PyResult<Bound<'py, PyDict>> {
    let (py, staffings) = (agents.py(), center.staffings(&agents)?);
    let rows = run.watch(py, |job| {
        paper::batch(&staffings, job, |agents, job| {
            paper::enumerate(&center.0, agents, job)
        })
    })?;
    measures(py, &rows, |row| row)
}

#[pyfunction]
fn convolve<'py>(center: &Center, agents: Agents<'py>, run: &Run) -> PyResult<Bound<'py, PyDict>> {
    let (py, staffings) = (agents.py(), center.staffings(&agents)?);
    let rows = run.watch(py, |job| {
        paper::batch(&staffings, job, |agents, job| {
            paper::convolve(&center.0, agents, job)
        })
    })?;
    measures(py, &rows, |row| row)
}

#[pyfunction]
fn choose(py: Python<'_>, center: &Center, agents: Vec<usize>) -> PyResult<&'static str> {
    let method = py.detach(|| paper::choose(&center.0, &agents, &Default::default()));
    Ok(match method.map_err(to_python)? {
        Method::Enumeration => "enumeration",
        Method::Convolution => "convolution",
        Method::MonteCarlo => "monte-carlo",
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(choose, module)?)?;
    module.add_function(wrap_pyfunction!(convolve, module)?)?;
    module.add_function(wrap_pyfunction!(enumerate, module)?)
}
