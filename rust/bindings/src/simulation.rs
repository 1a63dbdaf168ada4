//! `_core.simulation`.

use callcenter_core::markov::simulation::{self, Length};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::center::Center;
use crate::columns::Columns;
use crate::run::Run;

#[pyfunction]
fn steady_state<'py>(
    center: &Bound<'py, Center>,
    agents: PyReadonlyArray2<'py, i64>,
    calls: f64,
    precision: Option<f64>,
    seed: u64,
    run: &Run,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, center) = (center.py(), center.get());
    let staffings = center.staffings(&agents)?;
    let length = precision.map_or(Length::Calls(calls), |half_width| Length::Precision {
        half_width,
        most_calls: calls.is_finite().then_some(calls),
    });
    let rows = run.watch(py, |job| {
        simulation::steady_state(&center.0, &staffings, length, seed, job)
    })?;
    let [columns, margin] = [(); 2].map(|()| Columns::new(py, &rows));
    columns.markov(|row| &row.performance)?;
    columns.by_channel("revenues", |row| &row.revenues, |&revenue| revenue)?;
    columns.scalar("calls", |row| row.calls as i64)?;
    columns.scalar("warm_up", |row| row.warm_up)?;
    columns.scalar("unsettled", |row| row.unsettled.map_or(-1, |k| k as i64))?;
    columns.scalar("widest_margin", |row| row.widest_margin().0)?;
    margin.markov(|row| &row.margin)?;
    margin.dict.del_item("overloaded")?;
    margin.scalar("revenue", |row| row.revenue_margin)?;
    columns.dict.set_item("margin", margin.dict)?;
    Ok(columns.dict)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(steady_state, module)?)
}
