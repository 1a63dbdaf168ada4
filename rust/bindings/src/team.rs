//! `_core.Teams`: a center whose groups are teams that share no channel.

use callcenter_core::markov::{approximation, exact};
use callcenter_core::parallel::{batch, try_map};
use callcenter_core::queue::Targets;
use callcenter_core::team::{self, Line, Served, Solved, Wanted};
use callcenter_core::{self as core, Job, Performance, UNLIMITED};
use numpy::ndarray::Array2;
use numpy::{PyArray2, PyReadonlyArray2, PyReadonlyArray3};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::center::Center;
use crate::columns::{Columns, by_channel};
use crate::measures::Measures;
use crate::run::Run;

#[derive(FromPyObject)]
struct Horizon<'py> {
    arrival_rates: PyReadonlyArray2<'py, f64>,
    handle_times: PyReadonlyArray2<'py, f64>,
    patience: PyReadonlyArray2<'py, f64>,
}

#[pyclass(frozen, module = "callcenter_rs._core")]
pub struct Teams {
    teams: team::Teams,
    members: Vec<Vec<usize>>,
    factors: Vec<f64>,
    thresholds: Vec<f64>,
}

#[pymethods]
impl Teams {
    #[new]
    fn new(center: &Center, members: Vec<Vec<usize>>, factors: Vec<f64>) -> Self {
        Self {
            teams: team::Teams::new(&center.0, members.clone(), &factors),
            members,
            factors,
            thresholds: center.0.channels.iter().map(|c| c.within).collect(),
        }
    }

    fn is_exact(&self) -> bool {
        self.teams.is_exact()
    }

    /// The most seconds expected for a staffing, looking no further than the first past `enough`.
    fn exact_seconds(&self, agents: PyReadonlyArray2<'_, i64>, enough: f64) -> PyResult<f64> {
        let (staffings, merged) = (self.staffings(&agents)?, self.teams.merged(None));
        Run::SERIAL.watch(agents.py(), |job| {
            let mut most = 0.0f64;
            for agents in &staffings {
                let each = exact::seconds(&merged, &self.teams.padded(agents), job)?;
                most = most.max(each * self.teams.solves() as f64);
                if most >= enough {
                    break;
                }
            }
            Ok(most)
        })
    }

    fn solve(
        &self,
        agents: PyReadonlyArray2<'_, i64>,
        waits: bool,
        run: &Run,
    ) -> PyResult<Measures> {
        let mut measures = self.evaluate(&agents, false, run, |center, agents, job| {
            let found = exact::solve(center, agents, waits, job)?;
            Ok(Solved {
                performance: found.performance,
                converged: found.converged,
                error: 0.0,
            })
        })?;
        if !waits {
            (measures.service_level, measures.mean_wait) = (None, None);
        }
        Ok(measures)
    }

    fn approximate(
        &self,
        agents: PyReadonlyArray2<'_, i64>,
        estimates_error: bool,
        run: &Run,
    ) -> PyResult<Measures> {
        self.evaluate(&agents, estimates_error, run, |center, agents, job| {
            let found = approximation::approximate(center, agents, None, estimates_error, job)?;
            Ok(Solved {
                performance: found.performance,
                converged: found.converged,
                error: found.error.unwrap_or_default(),
            })
        })
    }

    /// What each interval's agents deliver, where teams share nothing and no trunks are limited.
    fn in_intervals(
        &self,
        horizon: Horizon<'_>,
        agents: PyReadonlyArray2<'_, i64>,
        run: &Run,
    ) -> PyResult<Measures> {
        let staffings = self.staffings(&agents)?;
        let found = self.each_interval(&horizon, run, |row, team, lines, _| {
            let agents = staffings[row][team];
            Ok((agents, team::serve(lines, agents as f64)))
        })?;
        Ok(found.1)
    }

    /// The same with the fewest agents that meet `limits`, and those agents.
    fn staff(
        &self,
        horizon: Horizon<'_>,
        limits: PyReadonlyArray3<'_, f64>,
        bounds: Vec<(usize, Option<usize>)>,
        run: &Run,
    ) -> PyResult<(Py<PyArray2<i64>>, Measures)> {
        let limits = limits.as_array().to_owned();
        self.each_interval(&horizon, run, |row, team, lines, job| {
            let targets = |&k: &usize| Targets {
                service_level: limits[(row, k, 0)],
                max_abandonment: limits[(row, k, 1)],
                max_blocking: limits[(row, k, 2)],
                max_mean_wait: limits[(row, k, 3)],
                max_occupancy: limits[(row, k, 4)],
            };
            let wanted = Wanted {
                targets: self.members[team].iter().map(targets).collect(),
                min_agents: bounds[team].0,
                max_agents: bounds[team].1.unwrap_or(UNLIMITED),
            };
            team::fewest_agents(lines, &wanted, job)
        })
    }
}

impl Teams {
    fn staffings(&self, agents: &PyReadonlyArray2<'_, i64>) -> PyResult<Vec<Vec<usize>>> {
        let agents = agents.as_array();
        if agents.ncols() != self.members.len() || agents.iter().any(|&count| count < 0) {
            return Err(PyValueError::new_err(
                "agents needs a count of 0 or more for each team",
            ));
        }
        let counts = agents.mapv(|count| count as usize);
        Ok(counts.rows().into_iter().map(|row| row.to_vec()).collect())
    }

    fn evaluate(
        &self,
        agents: &PyReadonlyArray2<'_, i64>,
        estimates_error: bool,
        run: &Run,
        method: impl Fn(&core::Center, &[usize], &Job) -> core::Result<Solved> + Sync,
    ) -> PyResult<Measures> {
        let staffings = self.staffings(agents)?;
        let rows = run.watch(agents.py(), |job| {
            batch(&staffings, job, |agents| {
                (self.teams).solve(agents, |center, agents| method(center, agents, job))
            })
        })?;
        self.measures(agents.py(), &rows, estimates_error)
    }

    fn each_interval(
        &self,
        horizon: &Horizon<'_>,
        run: &Run,
        staff: impl Fn(usize, usize, &[Line], &Job) -> core::Result<(usize, Served)> + Sync,
    ) -> PyResult<(Py<PyArray2<i64>>, Measures)> {
        let py = horizon.arrival_rates.py();
        let [rates, handle_times, patience] = [
            &horizon.arrival_rates,
            &horizon.handle_times,
            &horizon.patience,
        ]
        .map(|table| table.as_array().to_owned());
        let interval = |row: usize, job: &Job| {
            let line = |&k: &usize| Line {
                arrival_rate: rates[(row, k)],
                handle_time: handle_times[(row, k)] * self.factors[k],
                renege_rate: 1.0 / patience[(row, k)],
                within: self.thresholds[k],
            };
            let mut channels = vec![core::Measures::idle(); self.factors.len()];
            let (mut staffing, mut busy, mut error) = (Vec::new(), 0.0, 0.0f64);
            for (team, members) in self.members.iter().enumerate() {
                let lines: Vec<Line> = members.iter().map(line).collect();
                let (agents, served) = staff(row, team, &lines, job)?;
                staffing.push(agents as i64);
                busy += served.occupancy * agents as f64;
                error = error.max(served.error);
                for (&k, measures) in members.iter().zip(served.lines) {
                    channels[k] = measures;
                }
            }
            let performance = Performance {
                channels,
                calls_in_progress: busy,
                slowdown: 1.0,
            };
            let solved = Solved {
                performance,
                converged: true,
                error,
            };
            job.advance(1).map(|()| (staffing, solved))
        };
        let rows = run.watch(py, |job| {
            job.plan(rates.nrows());
            try_map(0..rates.nrows(), |row| interval(row, job))
        })?;
        let agents = by_channel(py, &rows, |row| &row.0, |&count| count)?;
        let solved: Vec<Solved> = rows.into_iter().map(|row| row.1).collect();
        Ok((agents, self.measures(py, &solved, true)?))
    }

    fn measures(&self, py: Python<'_>, rows: &[Solved], has_error: bool) -> PyResult<Measures> {
        let occupancy = Array2::from_shape_fn((rows.len(), self.members.len()), |(row, team)| {
            rows[row].performance.channels[self.members[team][0]].occupancy
        });
        let diagnostics = Columns::new(py, rows);
        diagnostics.scalar("converged", |row| row.converged)?;
        if has_error {
            diagnostics.scalar("estimated_error", |row| row.error)?;
        }
        Ok(Measures {
            occupancy: Some(PyArray2::from_owned_array(py, occupancy).unbind()),
            diagnostics: Some(diagnostics.dict.unbind()),
            ..Measures::markov(py, rows, |row| &row.performance)?
        })
    }
}
