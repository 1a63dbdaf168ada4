//! `_core.paper`.

use callcenter_core::paper::{self, Estimate, HeldProposal, Method, PaperPerformance, Subsystem};
use callcenter_core::parallel::batch;
use callcenter_core::{self as core, Job};
use numpy::{PyArray1, PyArray2, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::center::Center;
use crate::columns::{Columns, by_channel, by_row};
use crate::measures::Measures;
use crate::run::Run;

type Agents<'py> = PyReadonlyArray2<'py, i64>;

fn measures<Row>(
    py: Python<'_>,
    rows: &[Row],
    performance: impl Fn(&Row) -> &PaperPerformance + Copy,
) -> PyResult<Measures> {
    macro_rules! table {
        ($name:ident) => {
            Some(by_channel(
                py,
                rows,
                |row| &performance(row).channels,
                |m| m.$name,
            )?)
        };
    }
    Ok(Measures {
        blocking: table!(blocking),
        renege_probability: table!(renege_probability),
        throughput: table!(throughput),
        log_normalizer: Some(by_row(py, rows, |row| performance(row).log_normalizer)),
        ..Measures::default()
    })
}

fn exactly(
    method: fn(&core::Center, &[usize], &Job) -> core::Result<PaperPerformance>,
    center: &Center,
    agents: Agents<'_>,
    run: &Run,
) -> PyResult<Measures> {
    let (py, staffings) = (agents.py(), center.staffings(&agents)?);
    let rows = run.watch(py, |job| {
        batch(&staffings, job, |agents| method(&center.0, agents, job))
    })?;
    measures(py, &rows, |row| row)
}

#[pyfunction]
fn enumerate(center: &Center, agents: Agents<'_>, run: &Run) -> PyResult<Measures> {
    exactly(paper::enumerate, center, agents, run)
}

#[pyfunction]
fn convolve(center: &Center, agents: Agents<'_>, run: &Run) -> PyResult<Measures> {
    exactly(paper::convolve, center, agents, run)
}

/// A component's share, tilt, mean M, deviation of M, and mean m by channel.
type Component = (f64, f64, f64, f64, Vec<f64>);

/// The measures, and each row's components. All rows share the proposal of a `held` staffing.
#[pyfunction]
fn sample(
    center: &Center,
    agents: Agents<'_>,
    held: Option<Vec<usize>>,
    samples: usize,
    seed: u64,
    run: &Run,
) -> PyResult<(Measures, Vec<Vec<Component>>)> {
    let (py, staffings) = (agents.py(), center.staffings(&agents)?);
    if let Some(held) = &held {
        check_counts(center, "proposal", held)?;
    }
    let rows = run.watch(py, |job| {
        let tune = |held: &Vec<usize>| HeldProposal::new(&center.0, held, samples, job);
        let held = held.as_ref().map(tune).transpose()?;
        batch(&staffings, job, |agents| match &held {
            Some(held) => held.sample(agents, seed, job),
            None => paper::sample(&center.0, agents, samples, seed, job),
        })
    })?;
    let margin = Measures {
        revenue: Some(by_row(py, &rows, |row| row.revenue_margin)),
        ..measures(py, &rows, |row| &row.margin)?
    };
    let diagnostics = Columns::new(py, &rows);
    diagnostics.scalar("effective_sample_size", |row| row.effective_sample_size)?;
    diagnostics.scalar("samples", |_| samples as i64)?;
    diagnostics.scalar("trusted", |row| row.is_trusted)?;
    let measures = Measures {
        margin: Some(Py::new(py, margin)?),
        diagnostics: Some(diagnostics.dict.unbind()),
        ..measures(py, &rows, |row| &row.performance)?
    };
    let components = |row: Estimate| {
        let components = row.components.into_iter();
        components
            .map(|c| (c.share, c.tilt, c.in_progress, c.deviation, c.handled))
            .collect()
    };
    Ok((measures, rows.into_iter().map(components).collect()))
}

type Probabilities<'py> = Bound<'py, PyArray1<f64>>;

/// Each channel's marginal, that of M, and ln G. Both methods convolve, and "enumeration" keeps
/// every weight that a double holds.
#[pyfunction]
fn state_probabilities<'py>(
    py: Python<'py>,
    center: &Center,
    agents: Vec<usize>,
    method: &str,
    run: &Run,
) -> PyResult<(Vec<Probabilities<'py>>, Probabilities<'py>, f64)> {
    check_counts(center, "agents", &agents)?;
    let keeps_all = match method {
        "enumeration" => true,
        "convolution" => false,
        _ => {
            return Err(PyValueError::new_err(format!(
                "'{method}' is no exact method"
            )));
        }
    };
    let found = run.watch(py, |job| {
        paper::marginals(&center.0, &agents, keeps_all, job)
    })?;
    let array = |values| PyArray1::from_vec(py, values);
    let marginals = found.calls.into_iter().map(array).collect();
    Ok((marginals, array(found.in_progress), found.log_normalizer))
}

/// ln ψ of equation 1, which is −∞ for a state that cannot occur.
#[pyfunction]
fn log_weight(
    py: Python<'_>,
    center: &Center,
    agents: Vec<usize>,
    state: Vec<usize>,
) -> PyResult<f64> {
    check_counts(center, "agents", &agents)?;
    check_counts(center, "state", &state)?;
    Run::SERIAL.watch(py, |job| paper::ln_weight(&center.0, &agents, &state, job))
}

fn check_counts(center: &Center, name: &str, counts: &[usize]) -> PyResult<()> {
    center.check_own_agents()?;
    if counts.len() != center.0.channels.len() {
        let message = format!("{name} needs a count for each channel");
        return Err(PyValueError::new_err(message));
    }
    Ok(())
}

/// Each channel alone with its fraction of the processor and its trunks, for every row of agents:
/// the measures, with the throughput as the paper counts it if `is_paper`, and the mean calls.
#[pyfunction]
fn subsystems(
    center: &Center,
    agents: Agents<'_>,
    fractions: Vec<f64>,
    trunks: Vec<f64>,
    is_paper: bool,
) -> PyResult<(Measures, Py<PyArray2<f64>>)> {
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
    let mut measures = Measures::of_channels(py, &rows, Vec::as_slice, |one| &one.markov)?;
    if is_paper {
        let served = by_channel(py, &rows, Vec::as_slice, |one| one.paper_throughput)?;
        measures.throughput = Some(served);
    }
    Ok((
        measures,
        by_channel(py, &rows, Vec::as_slice, |one| one.calls)?,
    ))
}

#[pyfunction]
fn choose(
    py: Python<'_>,
    center: &Center,
    agents: Vec<usize>,
    seconds: f64,
) -> PyResult<&'static str> {
    check_counts(center, "agents", &agents)?;
    let method = Run::SERIAL.watch(py, |job| paper::choose(&center.0, &agents, seconds, job))?;
    Ok(match method {
        Method::Enumeration => "enumeration",
        Method::Convolution => "convolution",
        Method::MonteCarlo => "monte-carlo",
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(choose, module)?)?;
    module.add_function(wrap_pyfunction!(log_weight, module)?)?;
    module.add_function(wrap_pyfunction!(state_probabilities, module)?)?;
    module.add_function(wrap_pyfunction!(sample, module)?)?;
    module.add_function(wrap_pyfunction!(subsystems, module)?)?;
    module.add_function(wrap_pyfunction!(convolve, module)?)?;
    module.add_function(wrap_pyfunction!(enumerate, module)?)
}
