//! `_core.paper`.

use callcenter_core::paper::{self, Method, PaperPerformance, Subsystem};
use callcenter_core::parallel::batch;
use callcenter_core::{self as core, Job};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::center::Center;
use crate::columns::Columns;
use crate::run::Run;

type Agents<'py> = PyReadonlyArray2<'py, i64>;

fn measures<'py, 'rows, Row>(
    py: Python<'py>,
    rows: &'rows [Row],
    performance: impl Fn(&Row) -> &PaperPerformance + Copy,
) -> PyResult<Columns<'py, 'rows, Row>> {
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
    Ok(columns)
}

fn exactly<'py>(
    method: fn(&core::Center, &[usize], &Job) -> core::Result<PaperPerformance>,
    center: &Center,
    agents: Agents<'py>,
    run: &Run,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, staffings) = (agents.py(), center.staffings(&agents)?);
    let rows = run.watch(py, |job| {
        batch(&staffings, job, |agents| method(&center.0, agents, job))
    })?;
    Ok(measures(py, &rows, |row| row)?.dict)
}

#[pyfunction]
fn enumerate<'py>(center: &Center, agents: Agents<'py>, run: &Run) -> PyResult<Bound<'py, PyDict>> {
    exactly(paper::enumerate, center, agents, run)
}

#[pyfunction]
fn convolve<'py>(center: &Center, agents: Agents<'py>, run: &Run) -> PyResult<Bound<'py, PyDict>> {
    exactly(paper::convolve, center, agents, run)
}

#[pyfunction]
fn sample<'py>(
    center: &Center,
    agents: Agents<'py>,
    samples: usize,
    seed: u64,
    run: &Run,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, staffings) = (agents.py(), center.staffings(&agents)?);
    let rows = run.watch(py, |job| {
        batch(&staffings, job, |agents| {
            paper::sample(&center.0, agents, samples, seed, job)
        })
    })?;
    let margin = measures(py, &rows, |row| &row.margin)?;
    margin.scalar("revenue", |row| row.revenue_margin)?;
    let diagnostics = Columns::new(py, &rows);
    diagnostics.scalar("effective_sample_size", |row| row.effective_sample_size)?;
    diagnostics.scalar("samples", |_| samples as i64)?;
    diagnostics.scalar("trusted", |row| row.is_trusted)?;
    let dict = measures(py, &rows, |row| &row.performance)?.dict;
    dict.set_item("margin", margin.dict)?;
    dict.set_item("diagnostics", diagnostics.dict)?;
    Ok(dict)
}

/// Each channel alone with its fraction of the processor and its trunks, for every row of agents.
#[pyfunction]
fn subsystems<'py>(
    center: &Center,
    agents: Agents<'py>,
    fractions: Vec<f64>,
    trunks: Vec<f64>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, staffings, center) = (agents.py(), center.staffings(&agents)?, &center.0);
    let parts = center.channels.iter().zip(fractions).zip(trunks);
    let subsystem = |((channel, fraction), trunks): (_, f64)| {
        Subsystem::new(channel, &center.processor, fraction, trunks as usize)
    };
    let mut subsystems: Vec<_> = parts.map(subsystem).collect();
    let read = |agents: &Vec<usize>| -> Vec<_> {
        let pairs = subsystems.iter_mut().zip(agents);
        pairs
            .map(|(subsystem, &agents)| subsystem.read(agents))
            .collect()
    };
    let rows: Vec<_> = py.detach(|| staffings.iter().map(read).collect());
    let columns = Columns::new(py, &rows);
    macro_rules! markov {
        ($($name:ident),*) => {$(
            columns.by_channel(stringify!($name), Vec::as_slice, |reading| reading.markov.$name)?;
        )*};
    }
    markov!(
        blocking,
        abandonment,
        throughput,
        service_level,
        mean_wait,
        occupancy
    );
    columns.by_channel("paper_throughput", Vec::as_slice, |reading| {
        reading.paper_throughput
    })?;
    columns.by_channel("calls", Vec::as_slice, |reading| reading.calls)?;
    Ok(columns.dict)
}

#[pyfunction]
fn choose(py: Python<'_>, center: &Center, agents: Vec<usize>) -> PyResult<&'static str> {
    let method = Run::SERIAL.watch(py, |job| paper::choose(&center.0, &agents, job))?;
    Ok(match method {
        Method::Enumeration => "enumeration",
        Method::Convolution => "convolution",
        Method::MonteCarlo => "monte-carlo",
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(choose, module)?)?;
    module.add_function(wrap_pyfunction!(sample, module)?)?;
    module.add_function(wrap_pyfunction!(subsystems, module)?)?;
    module.add_function(wrap_pyfunction!(convolve, module)?)?;
    module.add_function(wrap_pyfunction!(enumerate, module)?)
}
