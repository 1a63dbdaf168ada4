//! The stationary distribution itself: of each channel's calls, of M, and of whole states.

use super::approximation::fit::{Effort, fit};
use super::approximation::{self, distribution::unstaffed};
use super::coupled::Coupled;
use super::exact;
use crate::{Center, Error, Job, Result, UNLIMITED};

/// Each list runs over 0, 1, 2, … calls, and ends where the rest is negligible.
#[derive(Debug, Clone, PartialEq)]
pub struct StateProbabilities {
    /// Empty for a channel whose queue grows without end.
    pub marginals: Vec<Vec<f64>>,
    pub in_progress: Vec<f64>,
    pub joint: Joint,
    pub converged: bool,
}

/// The chance of a whole state, where no queue grows without end.
#[derive(Debug, Clone, PartialEq)]
pub enum Joint {
    /// log π(n) = log_coupling\[M\] + Σ log_factors\[k\]\[n_k\].
    Product {
        log_factors: Vec<Vec<f64>>,
        log_coupling: Vec<f64>,
    },
    /// The states of some `channels`, one after another, by total and then in dictionary order.
    /// The other channels are independent of these and of each other.
    Listed {
        channels: Vec<usize>,
        calls: Vec<u32>,
        chances: Vec<f64>,
    },
}

/// `agents` has an entry for each channel.
pub fn exactly(center: &Center, agents: &[usize], job: &Job) -> Result<StateProbabilities> {
    of_center(center, agents, |center| {
        let effort = Effort {
            counts_busy: true,
            ..exact::TO_ROUNDING
        };
        match exact::product_form(center, effort, job)? {
            Some(fit) => approximation::distribution::of(&fit, job),
            None => exact::distribution::of(center, job),
        }
    })
}

/// Those of the fitted product form.
pub fn approximately(center: &Center, agents: &[usize], job: &Job) -> Result<StateProbabilities> {
    of_center(center, agents, |center| {
        let effort = Effort {
            counts_busy: true,
            ..approximation::effort(center)
        };
        approximation::distribution::of(&fit(center, None, effort, job)?, job)
    })
}

/// Has `solve` give the channels that act on each other, and puts the others among them.
fn of_center(
    center: &Center,
    agents: &[usize],
    solve: impl Fn(&Coupled) -> Result<StateProbabilities>,
) -> Result<StateProbabilities> {
    let coupled = Coupled::new(center, agents);
    check_steady(center, &coupled)?;
    let mut found = if coupled.channels.is_empty() {
        StateProbabilities {
            marginals: Vec::new(),
            in_progress: vec![1.0],
            joint: Joint::Product {
                log_factors: Vec::new(),
                log_coupling: vec![0.0],
            },
            converged: true,
        }
    } else {
        solve(&coupled)?
    };
    for (k, channel) in coupled.all.iter().enumerate() {
        if coupled.places.contains(&k) {
            continue;
        }
        let marginal = unstaffed(channel)?;
        if let Joint::Product { log_factors, .. } = &mut found.joint {
            log_factors.insert(k, marginal.iter().map(|chance| chance.ln()).collect());
        }
        found.marginals.insert(k, marginal);
    }
    Ok(found)
}

fn check_steady(center: &Center, coupled: &Coupled) -> Result<()> {
    if !coupled.shares_trunks() && coupled.processor.flooded(&coupled.channels).is_some() {
        return Err(Error::Unsupported(
            "automated calls bring more work than the processor can do, so they pile up without \
             end and no state has a probability; give their channels trunks or a patience"
                .into(),
        ));
    }
    let stuck = (coupled.all.iter()).filter(|c| c.is_stuck() && c.arrival_rate > 0.0);
    let held: usize = stuck.map(|channel| channel.trunks).sum();
    if center.shared_trunks < UNLIMITED && held > center.shared_trunks {
        return Err(Error::Unsupported(
            "channels with neither agents nor a patience fill the shared trunks for good, in \
             shares that depend on who called first; give each an agent or a patience"
                .into(),
        ));
    }
    Ok(())
}
