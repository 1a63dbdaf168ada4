//! `_core.markov`: the exact method and the approximation.

use callcenter_core::UNLIMITED;
use callcenter_core::markov::states::{self, Joint};
use callcenter_core::markov::{approximation, exact};
use callcenter_core::parallel::batch;
use numpy::{IntoPyArray, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::center::Center;
use crate::columns::Columns;
use crate::measures::Measures;
use crate::run::Run;

/// A fit's rates and depth, as plain data so that it pickles.
type WarmStart = (Vec<[f64; 2]>, f64);

/// The measures, and a start for the next batch.
#[pyfunction]
fn approximate<'py>(
    py: Python<'py>,
    center: &Center,
    agents: PyReadonlyArray2<'py, i64>,
    start: Option<WarmStart>,
    estimates_error: bool,
    run: &Run,
) -> PyResult<(Measures, Option<WarmStart>)> {
    let staffings = center.staffings(&agents)?;
    let start = start.map(|(rates, depth)| approximation::WarmStart { rates, depth });
    let rows = run.watch(py, |job| {
        batch(&staffings, job, |agents| {
            approximation::approximate(&center.0, agents, start.as_ref(), estimates_error, job)
        })
    })?;
    let mut measures = Measures::markov(py, &rows, |row| &row.performance)?;
    let diagnostics = Columns::new(py, &rows);
    diagnostics.scalar("iterations", |row| row.iterations as i64)?;
    diagnostics.scalar("converged", |row| row.converged)?;
    if estimates_error {
        diagnostics.scalar("estimated_error", |row| row.error.unwrap_or(f64::NAN))?;
    }
    measures.diagnostics = Some(diagnostics.dict.unbind());
    let next = rows.iter().find_map(|row| row.warm_start.clone());
    let next = next.map(|start| (start.rates, start.depth));
    Ok((measures, next))
}

#[pyfunction]
fn solve<'py>(
    py: Python<'py>,
    center: &Center,
    agents: PyReadonlyArray2<'py, i64>,
    waits: bool,
    run: &Run,
) -> PyResult<Measures> {
    let staffings = center.staffings(&agents)?;
    let rows = run.watch(py, |job| {
        batch(&staffings, job, |agents| {
            exact::solve(&center.0, agents, waits, job)
        })
    })?;
    let mut measures = Measures::markov(py, &rows, |row| &row.performance)?;
    let diagnostics = Columns::new(py, &rows);
    diagnostics.scalar("states", |row| row.states as i64)?;
    diagnostics.scalar("iterations", |row| row.iterations as i64)?;
    diagnostics.scalar("residual", |row| row.residual)?;
    diagnostics.scalar("converged", |row| row.converged)?;
    measures.diagnostics = Some(diagnostics.dict.unbind());
    if !waits {
        (measures.service_level, measures.mean_wait) = (None, None);
    }
    Ok(measures)
}

/// The most seconds expected for a staffing, looking no further than the first past `enough`.
#[pyfunction]
fn exact_seconds(
    py: Python<'_>,
    center: &Center,
    agents: PyReadonlyArray2<'_, i64>,
    enough: f64,
) -> PyResult<f64> {
    let staffings = center.staffings(&agents)?;
    Run::SERIAL.watch(py, |job| {
        let mut most = 0.0f64;
        for agents in &staffings {
            job.check()?;
            most = most.max(exact::seconds(&center.0, agents, job)?);
            if most >= enough {
                break;
            }
        }
        Ok(most)
    })
}

/// Whether more calls in progress can mean less work done.
#[pyfunction]
fn can_thrash(center: &Center) -> bool {
    center.0.processor.can_thrash(UNLIMITED)
}

/// `marginals`, `in_progress`, `converged`, and the fields of one kind of [`Joint`].
#[pyfunction]
fn state_probabilities<'py>(
    py: Python<'py>,
    center: &Center,
    agents: Vec<usize>,
    is_exact: bool,
    run: &Run,
) -> PyResult<Bound<'py, PyDict>> {
    center.check_own_agents()?;
    let solve = if is_exact {
        states::exactly
    } else {
        states::approximately
    };
    let found = run.watch(py, |job| solve(&center.0, &agents, job))?;
    let arrays = |lists: Vec<Vec<f64>>| {
        let arrays = lists.into_iter().map(|list| list.into_pyarray(py));
        arrays.collect::<Vec<_>>()
    };
    let fields = PyDict::new(py);
    fields.set_item("marginals", arrays(found.marginals))?;
    fields.set_item("in_progress", found.in_progress.into_pyarray(py))?;
    fields.set_item("converged", found.converged)?;
    match found.joint {
        Joint::Product {
            log_factors,
            log_coupling,
        } => {
            fields.set_item("log_factors", arrays(log_factors))?;
            fields.set_item("log_coupling", log_coupling.into_pyarray(py))?;
        }
        Joint::Listed {
            channels,
            calls,
            chances,
        } => {
            fields.set_item("channels", channels)?;
            fields.set_item("calls", calls.into_pyarray(py))?;
            fields.set_item("chances", chances.into_pyarray(py))?;
        }
    }
    Ok(fields)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(approximate, module)?)?;
    module.add_function(wrap_pyfunction!(can_thrash, module)?)?;
    module.add_function(wrap_pyfunction!(state_probabilities, module)?)?;
    module.add_function(wrap_pyfunction!(solve, module)?)?;
    module.add_function(wrap_pyfunction!(exact_seconds, module)?)
}
