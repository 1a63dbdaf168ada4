//! From the validated Python `Center` to the core's.

use callcenter_core::skills::Tier;
use callcenter_core::{self as core, UNLIMITED};
use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::run::to_python;

#[derive(FromPyObject)]
struct Distribution {
    kind: String,
    cv: f64,
    samples: Vec<f64>,
}

fn distribution(shape: &Bound<'_, PyAny>) -> PyResult<core::Distribution> {
    let Some(Distribution { kind, cv, samples }) = shape.extract()? else {
        return Ok(core::Distribution::Exponential);
    };
    Ok(match kind.as_str() {
        "lognormal" => core::Distribution::Lognormal { cv },
        "gamma" => core::Distribution::Gamma { cv },
        "empirical" => {
            let mean = samples.iter().sum::<f64>() / samples.len() as f64;
            core::Distribution::Empirical(samples.iter().map(|value| value / mean).collect())
        }
        _ => return Err(PyValueError::new_err("unknown distribution")),
    })
}

#[derive(FromPyObject)]
struct Channel {
    name: String,
    arrival_rate: f64,
    service_rate: f64,
    renege_rate: f64,
    trunks: Option<usize>,
    waiting_room: Option<usize>,
    automated: bool,
    revenue: f64,
    within: f64,
    #[pyo3(from_py_with = distribution)]
    handle_time_distribution: core::Distribution,
    #[pyo3(from_py_with = distribution)]
    patience_distribution: core::Distribution,
    redial: f64,
    redial_after: f64,
}

impl From<Channel> for core::Channel {
    fn from(channel: Channel) -> Self {
        Self {
            name: channel.name,
            arrival_rate: channel.arrival_rate,
            service_rate: channel.service_rate,
            renege_rate: channel.renege_rate,
            trunks: channel.trunks.unwrap_or(UNLIMITED),
            waiting_room: channel.waiting_room.unwrap_or(UNLIMITED),
            automated: channel.automated,
            revenue: channel.revenue,
            within: channel.within,
            handle_time_distribution: channel.handle_time_distribution,
            patience_distribution: channel.patience_distribution,
            redial: channel.redial,
            redial_after: channel.redial_after,
        }
    }
}

#[derive(FromPyObject)]
pub struct Processor {
    capacity: Option<f64>,
    share: f64,
    speed: f64,
    slowdown: Option<Vec<(f64, f64)>>,
}

impl From<Processor> for core::Processor {
    fn from(processor: Processor) -> Self {
        match (processor.slowdown, processor.capacity) {
            (Some(points), _) => Self::Curve(points),
            (None, capacity) => Self::Shared {
                capacity: capacity.unwrap_or(f64::INFINITY),
                share: processor.share,
                speed: processor.speed,
            },
        }
    }
}

#[pyfunction]
pub fn slowdown(processor: Processor, calls: Vec<f64>) -> Vec<f64> {
    let processor = core::Processor::from(processor);
    calls.iter().map(|&at| processor.slowdown(at)).collect()
}

#[derive(FromPyObject)]
struct Skills {
    tiers: Vec<Vec<Tier>>,
    routes: Vec<Vec<usize>>,
    longest_idle: bool,
}

#[pyclass(frozen, module = "callcenter_rs._core")]
pub struct Center(pub core::Center);

#[pymethods]
impl Center {
    #[new]
    #[pyo3(signature = (channels, processor, shared_trunks, skills=None))]
    fn new(
        channels: Vec<Channel>,
        processor: Option<Processor>,
        shared_trunks: Option<usize>,
        skills: Option<Skills>,
    ) -> PyResult<Self> {
        if skills
            .as_ref()
            .is_some_and(|s| s.routes.len() != channels.len())
        {
            return Err(PyValueError::new_err("each channel needs a route"));
        }
        let skills = skills.map(|s| core::Skills::new(s.tiers, s.routes, s.longest_idle));
        Ok(Self(core::Center {
            channels: channels.into_iter().map(Into::into).collect(),
            processor: processor.map(Into::into).unwrap_or_default(),
            shared_trunks: shared_trunks.unwrap_or(UNLIMITED),
            skills: skills.transpose().map_err(to_python)?,
        }))
    }
}

impl Center {
    /// Refuses groups, for a method that takes each channel to have its own agents.
    pub fn check_own_agents(&self) -> PyResult<()> {
        if self.0.skills.is_some() {
            return Err(to_python(core::Error::Unsupported(
                "this method needs each channel to have its own agents, but the center has \
                 groups; use model 'markov' with method 'simulation'"
                    .into(),
            )));
        }
        Ok(())
    }

    /// As [`Self::staffings_of_groups`], for such a method.
    pub fn staffings(&self, agents: &PyReadonlyArray2<'_, i64>) -> PyResult<Vec<Vec<usize>>> {
        self.check_own_agents()?;
        self.staffings_of_groups(agents)
    }

    /// Copies a batch of staffings, one a row, so that the GIL can be released.
    pub fn staffings_of_groups(
        &self,
        agents: &PyReadonlyArray2<'_, i64>,
    ) -> PyResult<Vec<Vec<usize>>> {
        let agents = agents.as_array();
        if agents.ncols() != self.0.staffing_size() || agents.iter().any(|&count| count < 0) {
            return Err(PyValueError::new_err(
                "agents needs a count of 0 or more for each group, or without any for each channel",
            ));
        }
        let rows = agents.rows().into_iter();
        Ok(rows
            .map(|row| row.iter().map(|&count| count as usize).collect())
            .collect())
    }
}
