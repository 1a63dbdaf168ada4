//! `_core.erlang`. Inputs come as a dict of checked floats or flat arrays, without those unset.
//! `concurrency` is one tuple for all rows.

use std::time::{Duration, Instant};

use callcenter_core::Job;
use callcenter_core::parallel::try_map;
use callcenter_core::queue::{Answer, Chat, Definition, Question, Queue, Targets, Unknown};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat};

use crate::columns::Columns;
use crate::run::{Run, to_python};

/// Work shorter than this is not worth waking the thread pool for.
const BRIEF: Duration = Duration::from_millis(1);
/// The most rows in one task. A small batch has smaller tasks, since its rows may be slow.
const CHUNK: usize = 256;

enum Column {
    Same(f64),
    Each(Vec<f64>),
}

impl Column {
    fn new(value: Option<Bound<'_, PyAny>>, unset: f64, rows: usize) -> PyResult<Self> {
        let Some(value) = value else {
            return Ok(Self::Same(unset));
        };
        if let Ok(number) = value.cast::<PyFloat>() {
            return Ok(Self::Same(number.value()));
        }
        let values = value
            .extract::<PyReadonlyArray1<'_, f64>>()?
            .as_array()
            .to_vec();
        if values.len() != rows {
            return Err(PyValueError::new_err(
                "each array needs a value for each row",
            ));
        }
        Ok(Self::Each(values))
    }

    fn at(&self, row: usize) -> f64 {
        match self {
            Self::Same(value) => *value,
            Self::Each(values) => values[row],
        }
    }
}

/// The question of each row.
fn questions<'a>(
    inputs: &Bound<'_, PyDict>,
    chat: Option<Chat<'a>>,
    definition: &str,
    rows: usize,
) -> PyResult<impl Fn(usize) -> Question<'a> + Sync + use<'a>> {
    macro_rules! columns {
        ($unset:expr => $($name:ident),*) => {$(
            let value = inputs.get_item(intern!(inputs.py(), stringify!($name)))?;
            let $name = Column::new(value, $unset, rows)?;
        )*};
    }
    columns!(0.0 => arrival_rate, handle_time, within, retry);
    columns!(f64::NEG_INFINITY => service_level);
    columns!(f64::INFINITY => patience, agents, trunks, waiting_room);
    columns!(f64::INFINITY => max_abandonment, max_blocking, max_mean_wait, max_occupancy);
    let definition = match definition {
        "offered" => Definition::Offered,
        "answered" => Definition::Answered,
        "ignore-short-abandons" => Definition::IgnoreShortAbandons,
        "credit-short-abandons" => Definition::CreditShortAbandons,
        _ => return Err(PyValueError::new_err("unknown definition")),
    };
    Ok(move |row| Question {
        queue: Queue {
            arrival_rate: arrival_rate.at(row),
            service_rate: 1.0 / handle_time.at(row),
            renege_rate: 1.0 / patience.at(row),
            agents: agents.at(row),
            trunks: trunks.at(row),
            within: within.at(row),
        },
        chat,
        waiting_room: waiting_room.at(row),
        retry: retry.at(row),
        definition,
        targets: Targets {
            service_level: service_level.at(row),
            max_abandonment: max_abandonment.at(row),
            max_blocking: max_blocking.at(row),
            max_mean_wait: max_mean_wait.at(row),
            max_occupancy: max_occupancy.at(row),
        },
    })
}

fn answers(
    unknown: &str,
    definition: &str,
    inputs: &Bound<'_, PyDict>,
    rows: usize,
    run: &Run,
) -> PyResult<Vec<Answer>> {
    let unknown = match unknown {
        "measures" => Unknown::Measures,
        "agents" => Unknown::Agents,
        "fractional agents" => Unknown::FractionalAgents,
        "trunks" => Unknown::Trunks,
        "arrival_rate" => Unknown::ArrivalRate,
        _ => return Err(PyValueError::new_err("unknown question")),
    };
    let stretch = inputs.get_item(intern!(inputs.py(), "concurrency"))?;
    let stretch: Option<Vec<f64>> = stretch.map(|given| given.extract()).transpose()?;
    let question = questions(inputs, stretch.as_deref().map(Chat::new), definition, rows)?;
    let mut answers = Vec::with_capacity(rows);
    let start_here = || {
        let (started, job) = (Instant::now(), Job::default());
        for row in 0..rows {
            let question = question(row);
            if !question.is_quick() || (row % 8 == 7 && started.elapsed() > BRIEF) {
                break;
            }
            answers.push(question.solve(unknown, &job)?);
        }
        Ok(())
    };
    inputs.py().detach(start_here).map_err(to_python)?;
    let done = answers.len();
    if done < rows {
        answers.resize(rows, Answer::default());
        run.watch(inputs.py(), |job| {
            job.plan(rows - done);
            let size = (rows - done).div_ceil(CHUNK).min(CHUNK);
            let chunks = answers[done..].chunks_mut(size).enumerate();
            try_map(chunks, |(chunk, answers)| {
                for (row, answer) in (done + chunk * size..).zip(answers.iter_mut()) {
                    *answer = question(row).solve(unknown, job)?;
                }
                job.advance(answers.len())
            })
        })?;
    }
    Ok(answers)
}

/// Calls `$add!(name, |answer| value)` for each output.
macro_rules! outputs {
    ($add:ident) => {
        outputs!($add, [arrival_rate, agents, trunks], [
            blocking, abandonment, throughput, service_level, wait_probability, mean_wait,
            mean_queue_time, occupancy, overloaded
        ]);
        $add!("feasible", |answer: &Answer| !answer.missed.any());
    };
    ($add:ident, [$($setting:ident),*], [$($measure:ident),*]) => {
        $($add!(stringify!($setting), |answer: &Answer| answer.$setting);)*
        $($add!(stringify!($measure), |answer: &Answer| answer.measures.$measure);)*
    };
}

/// Answers one question with plain numbers, which costs far less than arrays do.
#[pyfunction]
fn solve<'py>(
    unknown: &str,
    definition: &str,
    inputs: &Bound<'py, PyDict>,
    run: &Run,
) -> PyResult<Bound<'py, PyDict>> {
    let answer = answers(unknown, definition, inputs, 1, run)?[0];
    let dict = PyDict::new(inputs.py());
    macro_rules! add {
        ($name:expr, $value:expr) => {
            dict.set_item(intern!(inputs.py(), $name), $value(&answer))?
        };
    }
    outputs!(add);
    if answer.missed.any() {
        dict.set_item("_missed", answer.missed.names())?;
    }
    Ok(dict)
}

#[pyfunction]
fn solve_rows<'py>(
    unknown: &str,
    definition: &str,
    inputs: &Bound<'py, PyDict>,
    rows: usize,
    run: &Run,
) -> PyResult<Bound<'py, PyDict>> {
    let answers = answers(unknown, definition, inputs, rows, run)?;
    let columns = Columns::new(inputs.py(), &answers);
    macro_rules! add {
        ($name:expr, $value:expr) => {
            columns.scalar($name, $value)?
        };
    }
    outputs!(add);
    Ok(columns.dict)
}

/// The most agents for whom chat is solved exactly; infinite where chats do not slow each other.
#[pyfunction]
fn most_exact_agents(concurrency: Vec<f64>) -> f64 {
    Chat::new(&concurrency).most_exact()
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(most_exact_agents, module)?)?;
    module.add_function(wrap_pyfunction!(solve, module)?)?;
    module.add_function(wrap_pyfunction!(solve_rows, module)?)
}
