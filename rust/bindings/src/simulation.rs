//! `_core.simulation`.

use callcenter_core::simulation::{self, Estimated, Length, Period};
use callcenter_core::{Measures, Performance};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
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

/// The Python `Horizon`, whose tables have a row for each interval and a column for each channel.
#[derive(FromPyObject)]
struct Horizon<'py> {
    interval: f64,
    arrival_rates: PyReadonlyArray2<'py, f64>,
    handle_times: PyReadonlyArray2<'py, f64>,
    patience: PyReadonlyArray2<'py, f64>,
    days: PyReadonlyArray1<'py, i64>,
    forecast_error: f64,
}

impl Horizon<'_> {
    fn staffed(&self, staffings: &[Vec<usize>]) -> PyResult<simulation::Horizon> {
        let tables = [&self.arrival_rates, &self.handle_times, &self.patience];
        let [rates, times, patience] = tables.map(|table| table.as_array());
        let days = self.days.as_array().to_vec();
        let shape = (staffings.len(), staffings.first().map_or(0, Vec::len));
        if [
            rates.dim(),
            times.dim(),
            patience.dim(),
            (days.len(), shape.1),
        ] != [shape; 4]
        {
            return Err(PyValueError::new_err(
                "the horizon's tables differ in shape",
            ));
        }
        let period = |((i, k), &arrival_rate): ((usize, usize), &f64)| Period {
            arrival_rate,
            handle_time: times[(i, k)],
            patience: patience[(i, k)],
            agents: staffings[i][k],
        };
        Ok(simulation::Horizon {
            minutes: self.interval,
            periods: rates.indexed_iter().map(period).collect(),
            days,
            forecast_error: self.forecast_error,
        })
    }
}

#[pyfunction]
fn through_time<'py>(
    center: &Bound<'py, Center>,
    horizon: Horizon<'py>,
    agents: PyReadonlyArray2<'py, i64>,
    runs: usize,
    seed: u64,
    run: &Run,
) -> PyResult<(Bound<'py, PyDict>, Bound<'py, PyDict>)> {
    let (py, center) = (center.py(), center.get());
    let horizon = horizon.staffed(&center.staffings(&agents)?)?;
    let periods = run.watch(py, |job| {
        simulation::through_time(&center.0, &horizon, runs, seed, job)
    })?;
    let table = |part: fn(&Estimated) -> Measures| {
        let interval = |periods: &[Estimated]| Performance {
            channels: periods.iter().map(part).collect(),
            calls_in_progress: f64::NAN,
            slowdown: f64::NAN,
        };
        let intervals = periods.chunks(center.0.channels.len());
        let rows: Vec<_> = intervals.map(interval).collect();
        let columns = Columns::new(py, &rows);
        columns.markov(|row| row).map(|()| columns.dict)
    };
    Ok((
        table(|period| period.value)?,
        table(|period| period.margin)?,
    ))
}

#[pyfunction]
fn call_log<'py>(
    center: &Bound<'py, Center>,
    horizon: Horizon<'py>,
    agents: PyReadonlyArray2<'py, i64>,
    seed: u64,
    run: &Run,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, center) = (center.py(), center.get());
    let horizon = horizon.staffed(&center.staffings(&agents)?)?;
    let calls = run.watch(py, |job| {
        simulation::call_log(&center.0, &horizon, seed, job)
    })?;
    let columns = Columns::new(py, &calls);
    columns.scalar("arrival", |call| call.arrival)?;
    columns.scalar("channel", |call| call.channel as i32)?;
    columns.scalar("outcome", |call| call.outcome as u8)?;
    columns.scalar("wait", |call| call.wait)?;
    columns.scalar("handle_time", |call| call.handle_time)?;
    let names = simulation::CallOutcome::NAMES;
    columns.dict.set_item("outcome_names", names)?;
    Ok(columns.dict)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(call_log, module)?)?;
    module.add_function(wrap_pyfunction!(through_time, module)?)?;
    module.add_function(wrap_pyfunction!(steady_state, module)?)
}
