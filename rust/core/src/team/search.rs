//! The fewest agents with whom a team meets the targets of all its lines.

use super::{Line, Served, serve};
use crate::queue::{MOST, Targets, least};
use crate::targets::{Measure, Possible, Target};
use crate::{Error, Job, Measures, Result};

#[derive(Debug, Clone, PartialEq)]
pub struct Wanted {
    /// One for each line. A demand for perfection is eased, as it is for one queue.
    pub targets: Vec<Targets>,
    pub min_agents: usize,
    pub max_agents: usize,
}

/// The agents and what they deliver: none without calls, and the most allowed if those miss.
pub fn fewest_agents(lines: &[Line], wanted: &Wanted, job: &Job) -> Result<(usize, Served)> {
    let load: f64 = lines.iter().map(Line::load).sum();
    if load == 0.0 {
        return Ok((0, serve(lines, 0.0)));
    }
    let most = (wanted.max_agents as f64).min(MOST);
    let guess = (load + 0.5 * load.sqrt()).ceil();
    let fewest = (wanted.min_agents.max(1) as f64).min(most);
    let found = least(fewest, most, guess, |agents| {
        job.check()?;
        let served = serve(lines, agents);
        let mut each = lines.iter().zip(&wanted.targets).zip(&served.lines);
        let misses = each.any(|((line, targets), measures)| misses(line, targets, measures));
        Ok((!misses).then_some((agents as usize, served)))
    })?;
    match found {
        Some(found) => Ok(found),
        None if wanted.max_agents as f64 <= MOST => Ok((wanted.max_agents, serve(lines, most))),
        None => Err(Error::TooLarge(format!(
            "a load of {load:.6e} erlangs needs more than the limit of 100,000 agents for these \
             targets; check the units of the calls and the handle times, or split the team"
        ))),
    }
}

fn misses(line: &Line, targets: &Targets, measures: &Measures) -> bool {
    let possible = Possible {
        wait: true,
        block: false,
        abandon: line.renege_rate > 0.0,
        late: true,
    };
    let eased = targets.eased();
    let is_missed = |measure: Measure| {
        let target = Target(measure, eased.limit(measure));
        target.is_missed(measure.of(measures), measures.overloaded, possible)
    };
    line.arrival_rate > 0.0 && Measure::ALL.into_iter().any(is_missed)
}
