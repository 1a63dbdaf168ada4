//! Enumeration: the sum over every state, level by level.
//!
//! A few lines form a [`Block`], whose states are listed. The others are walked depth first, and
//! each of their states meets a list of the block in one vectorized loop. Memory is the block and
//! one level's weights, however many states there are.

mod block;
mod lists;
mod walk;

use self::block::Block;
use self::walk::{Slice, Walk};
use super::sums::{PaperPerformance, Sums};
use super::system::System;
use crate::parallel::try_map_with;
use crate::{Center, Error, Job, Result};

/// Some minutes of work.
const MOST_STATES: f64 = 1e11;
/// Enough states to be worth handing to another thread, by a rule of thumb.
const TASK_STATES: f64 = 250_000.0;
/// Each slice of a level computes its weights again, so slices are few, and some tasks long.
const MOST_SLICES: usize = 128;
const SLICE_STATES: f64 = 4.0 * TASK_STATES;
/// Counting states within shared trunks may take this many steps, some milliseconds.
const MOST_COUNTING: usize = 10_000_000;

/// The paper's measures by summing over all states.
pub fn enumerate(center: &Center, agents: &[usize], job: &Job) -> Result<PaperPerformance> {
    let system = &System::new(center, agents, job)?;
    let states = count_states(system);
    if states > MOST_STATES {
        return Err(Error::TooLarge(format!(
            "enumeration would sum over 10^{:.0} states, past its limit of 10^11; use method \
             'convolution', which is exact too, or 'monte-carlo'",
            states.min(f64::MAX).log10().floor()
        )));
    }
    let block = &Block::new(system, states);
    let mut total = Sums::new(system, 0.0);
    if states <= TASK_STATES {
        let mut walk = Walk::new(system, block, job);
        for level in 0..=system.most {
            total.add(walk.sum(level, Slice::WHOLE)?);
        }
        return Ok(total.performance(system));
    }
    let tasks = tasks(system, block);
    job.plan(tasks.iter().map(|task| task.states as usize).sum());
    let walk = || Walk::new(system, block, job);
    let sums = try_map_with(tasks.iter(), walk, |walk, task| {
        let mut sums = Sums::new(system, 0.0);
        for level in task.levels.clone() {
            sums.add(walk.sum(level, task.slice)?);
        }
        job.advance(task.states as usize).map(|()| sums)
    });
    for sums in sums? {
        total.add(&sums);
    }
    Ok(total.performance(system))
}

pub fn count_states(system: &System) -> f64 {
    let lines = system.lines.iter();
    let unshared = lines.clone().map(|line| line.last() as f64 + 1.0).product();
    match system.shared_trunks {
        Some(pool) if unshared > TASK_STATES && pool * lines.len() < MOST_COUNTING => {
            let by_calls = count_by_total(lines.map(|line| (line.last(), 0)), pool);
            // Counts that overflow turn into NaN, which `min` passes over.
            by_calls.iter().sum::<f64>().min(unshared)
        }
        _ => unshared,
    }
}

/// How many ways give each total up to `most`, where a part `(top, extra)` is one of 0 to `top`,
/// and is `top` in `extra` more ways.
fn count_by_total(parts: impl Iterator<Item = (usize, usize)>, most: usize) -> Vec<f64> {
    let mut counts = vec![0.0; most + 1];
    counts[0] = 1.0;
    for (top, extra) in parts {
        let mut running = 0.0;
        let next = (0..=most).map(|total| {
            let oldest = total.checked_sub(top).map_or(0.0, |rest| counts[rest]);
            let window = running + counts[total];
            running = window - oldest;
            window + oldest * extra as f64
        });
        counts = next.collect();
    }
    counts
}

struct LevelRun {
    levels: std::ops::RangeInclusive<usize>,
    slice: Slice,
    states: f64,
}

/// Joins small levels and splits large ones, in a way that does not depend on the threads.
fn tasks(system: &System, block: &Block) -> Vec<LevelRun> {
    let lines = system.lines.iter().map(|line| (line.agents, line.queue));
    let sizes = count_by_total(lines, system.most);
    let most_slices = (block.walked.first()).map_or(1, |&k| system.lines[k].last() + 1);
    let (mut tasks, mut first, mut states) = (Vec::new(), 0, 0.0);
    for (level, size) in sizes.iter().enumerate() {
        states += size.clamp(1.0, MOST_STATES);
        if states >= TASK_STATES || level == system.most {
            let count = ((states / SLICE_STATES).ceil() as usize).min(most_slices.min(MOST_SLICES));
            tasks.extend((0..count).map(|index| LevelRun {
                levels: first..=level,
                slice: Slice { index, count },
                states: states / count as f64,
            }));
            (first, states) = (level + 1, 0.0);
        }
    }
    tasks
}
