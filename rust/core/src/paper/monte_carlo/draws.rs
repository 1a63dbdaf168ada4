//! Draws states and sums their weights, a few dozen at a time so that the arithmetic vectorizes.
//!
//! The inputs of a replicate are a Kronecker sequence under a random shift. Each draw follows the
//! proposal exactly, while together they cover it more evenly than independent ones would.

use std::ops::Range;

use rand::{Rng, RngExt};

use super::proposal::{Component, Place, Proposal};
use crate::paper::simd::{Simd, WIDTH, end_round, exp, vectorized};
use crate::paper::sums::Sums;
use crate::paper::system::System;
use crate::{Job, Result};

/// The draws taken at once: one for each bit of the mask of busy lines.
const BLOCK: usize = 64;

type PerDraw = [f64; BLOCK];

/// The sums of one independent set of draws.
pub struct Replicate {
    pub sums: Sums,
    pub draws: usize,
    /// Of the squared weights.
    pub squares: f64,
}

/// One coordinate of the sequence.
#[derive(Debug, Clone, Copy)]
struct Input {
    at: u32,
    step: u32,
}

impl Input {
    /// Its next values, of which it moves past `count`.
    #[inline(always)]
    fn take(&mut self, count: usize) -> [u32; BLOCK] {
        let mut values = [0; BLOCK];
        for (i, value) in values.iter_mut().enumerate() {
            *value = self.at.wrapping_add(self.step.wrapping_mul(i as u32));
        }
        self.at = self.at.wrapping_add(self.step.wrapping_mul(count as u32));
        values
    }
}

/// The steps of a Kronecker sequence: the fractional parts of the square roots of the primes.
pub fn steps(count: usize) -> Vec<u32> {
    let primes = (2_u32..).filter(|n| (2..=n.isqrt()).all(|divisor| n % divisor != 0));
    let step = |prime| (f64::from(prime).sqrt().fract() * f64::from(u32::MAX)) as u32 | 1;
    primes.map(step).take(count).collect()
}

struct LineDraws {
    inputs: [Input; 2],
    handled: [u32; BLOCK],
    feature: PerDraw,
    /// n = m + q.
    calls: PerDraw,
}

struct Draws {
    lines: Vec<LineDraws>,
    /// M.
    level: [u32; BLOCK],
    places: [Place; BLOCK],
    /// ln ψ, beside what it has in common with the proposal.
    ln_weight: PerDraw,
}

/// Sums over `draws` states, with two `steps` for each line.
pub fn replicate(
    system: &System,
    proposal: &Proposal,
    steps: &[u32],
    draws: usize,
    rng: &mut impl Rng,
    job: &Job,
) -> Result<Replicate> {
    let line = |steps: &[u32]| LineDraws {
        inputs: [steps[0], steps[1]].map(|step| Input {
            at: rng.next_u32(),
            step,
        }),
        handled: [0; BLOCK],
        feature: [0.0; BLOCK],
        calls: [0.0; BLOCK],
    };
    let mut block = Draws {
        lines: steps.chunks(2).map(line).collect(),
        level: [0; BLOCK],
        places: [Place::default(); BLOCK],
        ln_weight: [0.0; BLOCK],
    };
    let mut replicate = Replicate {
        sums: Sums::new(system, proposal.ln_unit),
        draws,
        squares: 0.0,
    };
    // Each component gets its share of the draws, rounded at random.
    let (mut due, mut drawn) = (rng.random::<f64>(), 0);
    for (index, component) in proposal.components.iter().enumerate() {
        due += component.share * draws as f64;
        let is_last = index + 1 == proposal.components.len();
        let end = if is_last {
            draws
        } else {
            draws.min(due as usize)
        };
        while drawn < end {
            let first = drawn % BLOCK;
            let filled = BLOCK.min(first + end - drawn);
            draw_handled(&mut block, system, component, first..filled);
            drawn += filled - first;
            if filled == BLOCK || drawn == draws {
                job.check()?;
                draw_queues(&mut block, system, proposal);
                add(&mut replicate, &block, filled, system, proposal);
            }
        }
    }
    Ok(replicate)
}

vectorized!(
    /// Draws m for the states in `range`.
    fn draw_handled(
        block: &mut Draws,
        system: &System,
        component: &Component,
        range: Range<usize>,
    ) {
        for ((draws, line), distribution) in block
            .lines
            .iter_mut()
            .zip(&system.lines)
            .zip(&component.handled)
        {
            let indices = distribution
                .table
                .indices(&draws.inputs[0].take(range.len()));
            let (first, free, agents) = (distribution.first, distribution.free, line.agents as u32);
            for (handled, &index) in draws.handled[range.clone()].iter_mut().zip(&indices) {
                *handled = if index < free { first + index } else { agents };
            }
        }
    }
);

vectorized!(
    fn draw_queues(block: &mut Draws, system: &System, proposal: &Proposal) {
        block.level = [0; BLOCK];
        for draws in &block.lines {
            for i in 0..BLOCK {
                block.level[i] += draws.handled[i];
            }
        }
        for i in 0..BLOCK {
            block.places[i] = proposal.place(block.level[i] as usize);
            block.ln_weight[i] = block.places[i].ln_weight;
        }
        let lines = block.lines.iter_mut().zip(&system.lines);
        for ((draws, line), conditionals) in lines.zip(&proposal.conditionals) {
            let agents = line.agents as u32;
            let mut busy = 0_u64;
            for (i, &handled) in draws.handled.iter().enumerate() {
                busy |= u64::from(handled == agents) << i;
                draws.calls[i] = f64::from(handled);
                draws.feature[i] = f64::from(handled == agents);
            }
            if line.rates.automated {
                draws.feature = draws.calls;
                for i in 0..BLOCK {
                    block.ln_weight[i] +=
                        conditionals[block.places[i].site].slope * draws.feature[i];
                }
                continue;
            }
            let inputs = draws.inputs[1].take(BLOCK);
            while busy != 0 {
                let i = busy.trailing_zeros() as usize % BLOCK;
                busy &= busy - 1;
                let given = &conditionals[block.places[i].site];
                draws.calls[i] = f64::from(agents + given.first + given.queue.index(inputs[i]));
                block.ln_weight[i] += given.slope;
            }
        }
    }
);

vectorized!(
    /// Weighs the first `filled` draws, and adds them to the sums.
    fn add(
        replicate: &mut Replicate,
        block: &Draws,
        filled: usize,
        system: &System,
        proposal: &Proposal,
    ) {
        let [mut waiting, mut finishing, mut hanging_up] = [[0.0; BLOCK]; 3];
        for (draws, line) in block.lines.iter().zip(&system.lines) {
            let (rates, in_service) = (&line.rates, line.reneging_in_service());
            for i in 0..BLOCK {
                let handled = f64::from(draws.handled[i]);
                waiting[i] += draws.calls[i] - handled;
                finishing[i] += rates.service_rate * handled;
                hanging_up[i] +=
                    rates.renege_rate * (draws.calls[i] - handled) + in_service * handled;
            }
        }
        let [mut ln_weight, mut spare, mut rate] = [[0.0; BLOCK]; 3];
        for (i, place) in block.places.iter().enumerate() {
            ln_weight[i] = block.ln_weight[i] - place.tilt * waiting[i];
            spare[i] = place.room - waiting[i];
            rate[i] = finishing[i] * place.speed + hanging_up[i] + system.arrival_rate;
        }
        spare[filled..].fill(-1.0);
        let odds = mixture(block, proposal, &ln_weight);
        let [mut open, mut closed, mut per_rate] = [[0.0; BLOCK]; 3];
        for i in 0..BLOCK {
            let weight = if spare[i] < 0.0 { 0.0 } else { 1.0 / odds[i] };
            (open[i], closed[i]) = if spare[i] > 0.0 {
                (weight, 0.0)
            } else {
                (0.0, weight)
            };
            per_rate[i] = weight / rate[i];
        }
        replicate.squares += total(|i| (open[i] + closed[i]).powi(2));
        replicate.sums.open += total(|i| open[i]);
        replicate.sums.closed += total(|i| closed[i]);
        for ((sums, draws), line) in replicate
            .sums
            .lines
            .iter_mut()
            .zip(&block.lines)
            .zip(&system.lines)
        {
            let (patient, last) = (line.patient(), line.blocking_calls());
            sums.full += total(|i| open[i] * f64::from(draws.calls[i] == last));
            let impatient = total(|i| per_rate[i] * (draws.calls[i] - patient).max(0.0));
            sums.reneging += impatient * line.rates.renege_rate;
        }
    }
);

/// The proposal's density over ψ.
#[inline(always)]
fn mixture(block: &Draws, proposal: &Proposal, ln_weight: &PerDraw) -> PerDraw {
    let mut odds = [f64::MIN_POSITIVE; BLOCK];
    for component in &proposal.components {
        let mut ln_odds = [component.intercept; BLOCK];
        for i in 0..BLOCK {
            ln_odds[i] += component.tilt * f64::from(block.level[i]) - ln_weight[i];
        }
        for (draws, slope) in block.lines.iter().zip(&component.slopes) {
            for (ln_odds, feature) in ln_odds.iter_mut().zip(&draws.feature) {
                *ln_odds += slope * feature;
            }
        }
        for (odds, &ln_odds) in odds.iter_mut().zip(&ln_odds) {
            *odds += exp(ln_odds);
        }
    }
    odds
}

#[inline(always)]
fn total(value: impl Fn(usize) -> f64) -> f64 {
    let mut sums = Simd::ZERO;
    for chunk in 0..BLOCK / WIDTH {
        sums += Simd::from_fn(|lane| value(chunk * WIDTH + lane));
        end_round();
    }
    sums.sum()
}
