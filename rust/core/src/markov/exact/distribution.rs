//! The state probabilities of a solved chain.

use super::{cost, stationary};
use crate::markov::coupled::Coupled;
use crate::markov::states::{Joint, StateProbabilities};
use crate::{Error, Job, Result};

/// A simulation gives no state probabilities.
const INSTEAD: &str = "use method 'approximation', or evaluate for its means";

/// Over the channels of `center`.
pub fn of(center: &Coupled, job: &Job) -> Result<StateProbabilities> {
    let (truncation, solved) = stationary(center, false, job).map_err(|error| match error {
        Error::TooLarge(message) => Error::TooLarge(message.replace(cost::INSTEAD, INSTEAD)),
        other => other,
    })?;
    let (chain, always_busy) = (&solved.chain, solved.space.always_busy);
    let mut marginals = vec![Vec::new(); center.channels.len()];
    let mut busy = vec![always_busy; chain.len()];
    for (axis, (k, cut)) in truncation.included().enumerate() {
        job.check()?;
        marginals[k] = vec![0.0; cut + 1];
        for (state, chance) in solved.pi.iter().enumerate() {
            let calls = chain.calls(state, axis);
            marginals[k][calls] += chance;
            busy[state] += center.channels[k].handled(calls);
        }
    }
    let mut in_progress = vec![0.0; busy.iter().max().map_or(0, |most| most + 1)];
    for (busy, chance) in busy.into_iter().zip(&solved.pi) {
        in_progress[busy] += chance;
    }
    Ok(StateProbabilities {
        marginals,
        in_progress,
        joint: Joint::Listed {
            channels: truncation
                .included()
                .map(|(k, _)| center.places[k])
                .collect(),
            calls: solved.chain.calls,
            chances: solved.pi,
        },
        converged: solved.converged,
    })
}
