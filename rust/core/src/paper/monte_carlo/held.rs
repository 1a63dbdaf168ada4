//! A proposal tuned to one staffing and held for others, which all weigh the same states n.
//!
//! Its draws cannot tell what they never reach: they may look healthy and miss most of the weight.
//! So each estimate is judged by a control, which is one from the staffing's own proposal.

use super::draws::{BLOCK, Draws, PerDraw, draw};
use super::estimate::{Estimate, estimate};
use super::proposal::Proposal;
use super::replicate::{Replicate, add, weights};
use super::{replicates, sample};
use crate::paper::sums::PaperPerformance;
use crate::paper::system::System;
use crate::{Center, Error, Job, Result};

/// How many half-widths an estimate may lie from its control. Chance takes one measure in about
/// 400 this far, and a wider limit lets through intervals that seldom cover.
const AGREEMENT: f64 = 1.5;

pub struct HeldProposal<'a> {
    center: &'a Center,
    system: System<'a>,
    proposal: Proposal,
    samples: usize,
}

impl<'a> HeldProposal<'a> {
    pub fn new(center: &'a Center, agents: &[usize], samples: usize, job: &Job) -> Result<Self> {
        let system = System::unfolded(center, agents, job).map_err(|error| match error {
            Error::Unsupported(cause) => {
                Error::Unsupported(format!("under the agents of proposal, {cause}"))
            }
            other => other,
        })?;
        Ok(Self {
            proposal: Proposal::new(&system, samples, job)?,
            center,
            system,
            samples,
        })
    }

    /// The measures of any staffing of the center.
    pub fn sample(&self, agents: &[usize], seed: u64, job: &Job) -> Result<Estimate> {
        let (center, proposal) = (self.center, &self.proposal);
        let target = &System::unfolded(center, agents, job)?;
        let mut replicates = replicates(self.samples, seed, job, |count, rng| {
            let mut replicate = Replicate::new(target, f64::MIN, count);
            let mut moved = Draws::new(target);
            draw(&self.system, proposal, count, rng, job, |block, filled| {
                let ln_weights = self.reweigh(block, filled, target, &mut moved);
                replicate.raise_unit(ln_weights.into_iter().fold(f64::MIN, f64::max));
                let weights = ln_weights.map(|ln| (ln - replicate.sums.ln_unit).exp());
                add(&mut replicate, &moved, &weights, target);
            })?;
            Ok(replicate)
        })?;
        let units = replicates.iter().map(|replicate| replicate.sums.ln_unit);
        let ln_unit = units.fold(f64::MIN, f64::max);
        for replicate in &mut replicates {
            replicate.raise_unit(ln_unit);
        }
        let mut found = estimate(center, target, proposal, &replicates).ok_or_else(|| {
            Error::Unsupported(format!(
                "the proposal drew almost no state that carries weight with agents {agents:?}; \
                 give a proposal nearer to them, or leave it out"
            ))
        })?;
        let control = sample(center, agents, self.samples, seed, job)?;
        found.is_trusted &= control.is_trusted && agree(&found, &control);
        Ok(found)
    }

    /// Puts the states of the `block` into `moved` as the `target` sees them, and gives the
    /// logarithms of their weights there.
    fn reweigh(&self, block: &Draws, filled: usize, target: &System, moved: &mut Draws) -> PerDraw {
        let weights = weights(block, filled, &self.proposal);
        let mut ln_weights = [f64::NEG_INFINITY; BLOCK];
        let mut state = vec![0; target.channels.len()];
        for i in (0..filled).filter(|&i| weights[i] > 0.0) {
            for (draws, line) in block.lines.iter().zip(&self.system.lines) {
                state[line.channel] = draws.calls[i] as usize;
            }
            let Some(level) = target.level_of(&state) else {
                continue;
            };
            for (draws, line) in moved.lines.iter_mut().zip(&target.lines) {
                draws.calls[i] = state[line.channel] as f64;
                draws.handled[i] = state[line.channel].min(line.agents) as u32;
            }
            moved.places[i].speed = 1.0 / target.processor.slowdown(level as f64);
            moved.places[i].room = target.room(level) as f64;
            let ln_ratio = target.ln_weight(&state, level)
                - self.system.ln_weight(&state, block.level[i] as usize);
            ln_weights[i] = self.proposal.ln_unit + weights[i].ln() + ln_ratio;
        }
        ln_weights
    }
}

fn agree(found: &Estimate, control: &Estimate) -> bool {
    let measures = |of: &PaperPerformance| -> Vec<f64> {
        let channels = of.channels.iter();
        let shares = channels.flat_map(|channel| [channel.blocking, channel.renege_probability]);
        shares.chain([of.log_normalizer]).collect()
    };
    let [found, margin, control, its_margin] = [
        &found.performance,
        &found.margin,
        &control.performance,
        &control.margin,
    ]
    .map(measures);
    (0..found.len())
        .all(|i| (found[i] - control[i]).abs() <= AGREEMENT * margin[i].hypot(its_margin[i]))
}
