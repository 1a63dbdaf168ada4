//! Equation 1: the weight of one state, and the distributions of the calls.

use super::convolution::line_marginals;
use super::system::{ActiveLine, System, active_lines};
use crate::{Center, Error, Job, Result, StaffedChannel};

/// A limit on memory and time: this many probabilities take 400 MB, and logarithms half a second.
const MOST_CALLS: usize = 50_000_000;

/// Each list has the probabilities of 0, 1, 2, … calls. It ends at the most that can occur, or with
/// unlimited trunks where the rest is negligible.
#[derive(Debug, Clone, PartialEq)]
pub struct Marginals {
    /// Of n, by channel.
    pub calls: Vec<Vec<f64>>,
    /// Of M.
    pub in_progress: Vec<f64>,
    /// ln G.
    pub log_normalizer: f64,
}

/// The marginals to about 10^−9, or to rounding where it `keeps_all` that a double holds.
pub fn marginals(
    center: &Center,
    agents: &[usize],
    keeps_all: bool,
    job: &Job,
) -> Result<Marginals> {
    let system = &System::unfolded(center, agents, job)?;
    if system.lines.iter().map(ActiveLine::last).sum::<usize>() > MOST_CALLS {
        return Err(too_many("this center can hold", "give it fewer trunks"));
    }
    let certain = |calls: usize| (0..=calls).map(|n| f64::from(n == calls)).collect();
    let resting = resting_calls(center, &system.channels)?;
    let mut found = line_marginals(system, keeps_all, job)?;
    let mut calls: Vec<Vec<f64>> = resting.into_iter().map(certain).collect();
    for (line, mut marginal) in system.lines.iter().zip(found.calls) {
        if line.blocks {
            marginal.resize(line.last() + 1, 0.0);
        }
        calls[line.channel] = marginal;
    }
    if system.lines.iter().all(|line| line.blocks) {
        found.in_progress.resize(system.most + 1, 0.0);
    }
    Ok(Marginals { calls, ..found })
}

/// ln ψ of a `state`, which has each channel's calls; −∞ where it cannot occur.
pub fn ln_weight(center: &Center, agents: &[usize], state: &[usize], job: &Job) -> Result<f64> {
    let channels = center.staffed(agents);
    let (lines, pool) = active_lines(center, &channels)?;
    let mut possible = resting_calls(center, &channels)?;
    for line in &lines {
        possible[line.channel] = state[line.channel].min(line.last());
    }
    let pairs = || lines.iter().map(|line| (line, state[line.channel]));
    if possible != state || pairs().map(|(_, calls)| calls).sum::<usize>() > pool {
        return Ok(f64::NEG_INFINITY);
    }
    let level: usize = pairs().map(|(line, calls)| calls.min(line.agents)).sum();
    if level > MOST_CALLS {
        return Err(too_many("this state handles", "give a smaller one"));
    }
    let slowdown = |calls: usize| center.processor.slowdown(calls as f64);
    let mut ln_weight = 0.0;
    for calls in 1..=level {
        job.check()?;
        ln_weight += slowdown(calls).ln();
    }
    let factors = pairs().map(|(line, calls)| line.ln_weight(calls, slowdown(level)));
    Ok(ln_weight + factors.sum::<f64>())
}

/// The calls that stay for good: a stuck channel's trunks, and elsewhere none.
pub fn resting_calls(center: &Center, channels: &[StaffedChannel]) -> Result<Vec<usize>> {
    let resting = |channel: &StaffedChannel| {
        if channel.is_stuck() && channel.arrival_rate > 0.0 {
            channel.trunks
        } else {
            0
        }
    };
    let calls: Vec<usize> = channels.iter().map(resting).collect();
    if calls.iter().sum::<usize>() > center.shared_trunks {
        return Err(Error::Unsupported(
            "several channels have neither agents nor patience, and whichever is called first \
             keeps the shared trunks, so the states have no one distribution; give them agents"
                .into(),
        ));
    }
    Ok(calls)
}

fn too_many(subject: &str, fix: &str) -> Error {
    Error::TooLarge(format!(
        "{subject} over 50 million calls, too many for state probabilities; {fix}"
    ))
}
