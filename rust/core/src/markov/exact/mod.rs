//! The chain's own distribution: in closed form where it has one, and else from the balance
//! equations.

mod caller;
mod chain;
mod cost;
pub(super) mod distribution;
mod elimination;
mod linear_system;
mod stationary;
#[cfg(test)]
mod tests;
mod truncation;

use super::approximation::fit::{Effort, Fit, MOST_WORK, fit};
use super::coupled::{Coupled, Steady, at_speed, automated};
use crate::parallel::try_map;
use crate::queue::{Queue, Waits};
use crate::{Center, Job, Measures, Performance, Result};
use caller::Caller;
use stationary::Stationary;
use truncation::Truncation;

/// Only an axis of more calls than this can spread the weights too widely for doubles.
const SHORT_AXIS: usize = 100;
pub(super) const TO_ROUNDING: Effort = Effort {
    tolerance: 1e-13,
    most_work: MOST_WORK,
    counts_busy: false,
};

#[derive(Debug, Clone, PartialEq)]
pub struct Solution {
    pub performance: Performance,
    /// The states of the chain that was solved; 0 for a closed form.
    pub states: usize,
    pub iterations: usize,
    /// The flow that fails to balance, as a share of all flow.
    pub residual: f64,
    pub converged: bool,
}

/// `agents` has an entry for each channel. Without `waits`, the service level and the mean wait
/// may be left as NaN.
pub fn solve(center: &Center, agents: &[usize], waits: bool, job: &Job) -> Result<Solution> {
    let center = &Coupled::new(center, agents);
    let closed = |performance| Solution {
        performance,
        states: 0,
        iterations: 0,
        residual: 0.0,
        converged: true,
    };
    if let Some(performance) = center.closed_form() {
        return Ok(closed(performance));
    }
    if let Some(fit) = product_form(center, TO_ROUNDING, job)? {
        return Ok(closed(center.performance(fit.channels)));
    }
    let (truncation, solved) = stationary(center, waits, job)?;
    let steady = |k: usize| match truncation
        .included()
        .position(|(included, _)| included == k)
    {
        Some(axis) => measure(center, k, &solved, axis, waits, job),
        None => Ok(overloaded(center, k, solved.mean_speed())),
    };
    Ok(Solution {
        performance: center.performance(try_map(0..center.channels.len(), steady)?),
        states: solved.pi.len(),
        iterations: solved.iterations,
        residual: solved.residual,
        converged: solved.converged,
    })
}

/// Solves the chain, and again wherever the solution shows that it was cut too short.
fn stationary<'a>(
    center: &'a Coupled,
    waits: bool,
    job: &Job,
) -> Result<(Truncation<'a>, Stationary)> {
    let (mut truncation, mut iterations) = (plan(center, waits, job)?.0, 0);
    loop {
        let space = truncation.space();
        cost::seconds(&space, center.processor, waits)?;
        let solved = Stationary::solve(space, center.processor, &truncation.starts(), job)?;
        iterations += solved.iterations;
        if !truncation.revise(&solved) {
            return Ok((
                truncation,
                Stationary {
                    iterations,
                    ..solved
                },
            ));
        }
    }
}

/// Roughly the seconds that [`solve`] takes with waits; infinite if it refuses. This takes no
/// longer than an approximation of a center of a few thousand agents.
pub fn seconds(center: &Center, agents: &[usize], job: &Job) -> Result<f64> {
    let center = &Coupled::new(center, agents);
    if center.closed_form().is_some() {
        return Ok(cost::QUEUE_SECONDS * center.channels.len() as f64);
    }
    if center.has_product_form() {
        let axis = if center.shares_trunks() {
            center.shared_trunks
        } else {
            center.most_busy()
        };
        let seconds = cost::product_form_seconds(axis, center.channels.len());
        if axis <= SHORT_AXIS
            || seconds > 1.0
            || matches!(product_form(center, TO_ROUNDING, job), Ok(Some(_)))
        {
            return Ok(seconds);
        }
    }
    let seconds = plan(center, true, job).map_or(f64::INFINITY, |(_, seconds)| seconds);
    job.check().map(|()| seconds)
}

/// The fitted product form, where that is the chain's own distribution.
pub(super) fn product_form<'a>(
    center: &'a Coupled,
    effort: Effort,
    job: &Job,
) -> Result<Option<Fit<'a>>> {
    if !center.has_product_form() {
        return Ok(None);
    }
    let fit = fit(center, None, effort, job)?;
    Ok((fit.converged && fit.passes > 0).then_some(fit))
}

/// The first truncation and the seconds expected, or the refusal.
fn plan<'a>(center: &'a Coupled, waits: bool, job: &Job) -> Result<(Truncation<'a>, f64)> {
    cost::seconds(&Truncation::least(center).space(), center.processor, false)?;
    let truncation = Truncation::new(center, job)?;
    let seconds = cost::seconds(&truncation.expected().space(), center.processor, waits)?;
    Ok((truncation, seconds))
}

fn overloaded(center: &Coupled, k: usize, speed: f64) -> Steady {
    let queue = Queue::from(&at_speed(&center.channels[k], speed));
    Steady {
        measures: queue.overloaded().measures,
        busy: queue.agents,
    }
}

/// The measures of channel k, which lies along this `axis` of the chain.
fn measure(
    center: &Coupled,
    k: usize,
    solved: &Stationary,
    axis: usize,
    follow: bool,
    job: &Job,
) -> Result<Steady> {
    let (channel, truncated) = (&center.channels[k], &solved.space.channels[axis]);
    let means = solved.means(axis);
    // Nobody is really blocked at a cut.
    let blocked =
        (means.refused - means.full * f64::from(truncated.trunks < channel.trunks)).max(0.0);
    if channel.automated {
        let speed = if means.busy > 0.0 {
            means.work / means.busy
        } else {
            solved.mean_speed()
        };
        return Ok(automated(channel, blocked, means.busy, speed));
    }
    let mut waits = Waits {
        joined: means.joined,
        queue_time: means.waiting / channel.arrival_rate,
        ..Waits::default()
    };
    // The smaller share is taken from its own flow, and the larger as the rest.
    waits.abandoned = channel.renege_rate * waits.queue_time;
    waits.answered = waits.joined - waits.abandoned;
    if waits.answered < waits.abandoned {
        let served = channel.service_rate * means.work / channel.arrival_rate;
        waits.answered = (served - means.free).clamp(0.0, waits.joined);
        waits.abandoned = waits.joined - waits.answered;
    }
    let has_queue = truncated.trunks > truncated.agents;
    if follow && has_queue {
        let caller = Caller::new(solved, axis, center.processor, job)?;
        let (answered, waiting) = caller.answered(job)?;
        waits.answered_time = waiting.max(0.0) / channel.arrival_rate;
        waits.in_time = caller.in_time(answered.max(0.0), job)?.min(waits.answered);
    }
    let mut measures = Queue::from(channel)
        .shares(means.free, blocked, &waits)
        .measures;
    if !follow && has_queue {
        measures = Measures {
            service_level: f64::NAN,
            mean_wait: f64::NAN,
            ..measures
        };
    }
    Ok(Steady {
        measures,
        busy: means.busy,
    })
}
