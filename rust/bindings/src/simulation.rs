//! `_core.simulation`.

use callcenter_core::simulation::{self, Length, Period};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::center::Center;
use crate::columns::{Columns, by_channel, by_row};
use crate::measures::Measures;
use crate::run::Run;

/// The fields of `Simulated` that call for a warning, in their order, and the widest half-width of
/// any share.
type Doubts = (
    Option<usize>,
    Option<(usize, usize)>,
    Option<usize>,
    Option<(usize, f64)>,
    f64,
);

#[pyfunction]
fn steady_state<'py>(
    center: &Bound<'py, Center>,
    agents: PyReadonlyArray2<'py, i64>,
    calls: f64,
    precision: Option<f64>,
    seed: u64,
    run: &Run,
) -> PyResult<(Measures, Vec<Doubts>)> {
    let (py, center) = (center.py(), center.get());
    let staffings = center.staffings_of_groups(&agents)?;
    let length = precision.map_or(Length::Calls(calls), |half_width| Length::Precision {
        half_width,
        most_calls: calls.is_finite().then_some(calls),
    });
    let rows = run.watch(py, |job| {
        simulation::steady_state(&center.0, &staffings, length, seed, job)
    })?;
    let mut margin = Measures {
        overloaded: None,
        revenue: Some(by_row(py, &rows, |row| row.revenue_margin)),
        ..Measures::markov(py, &rows, |row| &row.margin)?
    };
    let diagnostics = Columns::new(py, &rows);
    diagnostics.scalar("calls", |row| row.calls as i64)?;
    diagnostics.scalar("warm_up", |row| row.warm_up)?;
    let mut measures = Measures::markov(py, &rows, |row| &row.performance)?;
    if center.0.skills.is_some() {
        set_occupancy(
            py,
            &rows,
            |row| &row.occupancy,
            [&mut measures, &mut margin],
        )?;
    }
    let measures = Measures {
        replicated_revenue: Some(by_channel(py, &rows, |row| &row.revenues, |&each| each)?),
        margin: Some(Py::new(py, margin)?),
        diagnostics: Some(diagnostics.dict.unbind()),
        ..measures
    };
    let doubts = rows.iter().map(|row| {
        (
            row.unsettled,
            row.too_few_calls,
            row.doubtful_overload,
            row.unsampled_tail,
            row.widest_margin().0,
        )
    });
    Ok((measures, doubts.collect()))
}

/// Puts each group's occupancy and its margin in place of each channel's.
fn set_occupancy<Row>(
    py: Python<'_>,
    rows: &[Row],
    groups: fn(&Row) -> &[(f64, f64)],
    [value, margin]: [&mut Measures; 2],
) -> PyResult<()> {
    value.occupancy = Some(by_channel(py, rows, groups, |group| group.0)?);
    margin.occupancy = Some(by_channel(py, rows, groups, |group| group.1)?);
    Ok(())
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
    fn staffed(
        &self,
        center: &Center,
        agents: &PyReadonlyArray2<'_, i64>,
    ) -> PyResult<simulation::Horizon> {
        let staffings = center.staffings_of_groups(agents)?;
        let tables = [&self.arrival_rates, &self.handle_times, &self.patience];
        let [rates, times, patience] = tables.map(|table| table.as_array());
        let days = self.days.as_array().to_vec();
        let shape = (staffings.len(), center.0.channels.len());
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
        };
        Ok(simulation::Horizon {
            minutes: self.interval,
            periods: rates.indexed_iter().map(period).collect(),
            agents: staffings,
            days,
            forecast_error: self.forecast_error,
        })
    }
}

/// With a `concurrency`, the center's one channel is chat.
#[pyfunction]
#[pyo3(signature = (center, horizon, agents, runs, seed, run, concurrency=None))]
fn through_time<'py>(
    center: &Bound<'py, Center>,
    horizon: Horizon<'py>,
    agents: PyReadonlyArray2<'py, i64>,
    runs: usize,
    seed: u64,
    run: &Run,
    concurrency: Option<Vec<f64>>,
) -> PyResult<Measures> {
    let (py, center) = (center.py(), center.get());
    let horizon = horizon.staffed(center, &agents)?;
    let rows = run.watch(py, |job| match &concurrency {
        Some(stretch) => {
            simulation::chat_through_time(&center.0, stretch, &horizon, runs, seed, job)
        }
        None => simulation::through_time(&center.0, &horizon, runs, seed, job),
    })?;
    let mut measures = Measures::of_channels(py, &rows, |row| &row.channels, |c| &c.value)?;
    let mut margin = Measures::of_channels(py, &rows, |row| &row.channels, |c| &c.margin)?;
    if center.0.skills.is_some() {
        set_occupancy(
            py,
            &rows,
            |row| &row.occupancy,
            [&mut measures, &mut margin],
        )?;
    }
    Ok(Measures {
        margin: Some(Py::new(py, margin)?),
        ..measures
    })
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
    let horizon = horizon.staffed(center, &agents)?;
    let calls = run.watch(py, |job| {
        simulation::call_log(&center.0, &horizon, seed, job)
    })?;
    let columns = Columns::new(py, &calls);
    columns.scalar("arrival", |call| call.arrival)?;
    columns.scalar("channel", |call| call.channel as i32)?;
    columns.scalar("outcome", |call| call.outcome as u8)?;
    columns.scalar("wait", |call| call.wait)?;
    columns.scalar("handle_time", |call| call.handle_time)?;
    if center.0.skills.is_some() {
        columns.scalar("group", |call| call.group.map_or(-1, |g| g as i32))?;
    }
    let names = simulation::CallOutcome::NAMES;
    columns.dict.set_item("outcome_names", names)?;
    Ok(columns.dict)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(call_log, module)?)?;
    module.add_function(wrap_pyfunction!(through_time, module)?)?;
    module.add_function(wrap_pyfunction!(steady_state, module)?)
}
