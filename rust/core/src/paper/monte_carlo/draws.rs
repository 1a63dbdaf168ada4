//! Draws states and sums their weights, a few dozen at a time so that the arithmetic vectorizes.
//!
//! The inputs of a replicate are a Kronecker sequence under a random shift. Each draw follows the
//! proposal exactly, while together they cover it more evenly than independent ones would.

use rand::{Rng, RngExt};

use super::proposal::{Component, Place, Proposal};
use crate::paper::lanes::{Lanes, WIDTH, exp, vectorized};
use crate::paper::sums::Sums;
use crate::paper::system::System;
use crate::{Job, Result};

const BLOCK: usize = 64;

type Column = [f64; BLOCK];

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
    #[inline(always)]
    fn next(&mut self) -> u32 {
        self.at = self.at.wrapping_add(self.step);
        self.at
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
    feature: Column,
    /// n = m + q.
    calls: Column,
}

struct Block {
    lines: Vec<LineDraws>,
    /// M.
    level: [u32; BLOCK],
    places: [Place; BLOCK],
    /// ln ψ, beside what it has in common with the proposal.
    ln_weight: Column,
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
    let mut block = Block {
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

fn draw_handled(
    block: &mut Block,
    system: &System,
    component: &Component,
    range: std::ops::Range<usize>,
) {
    let levels = &mut block.level[range.clone()];
    levels.fill(0);
    for ((draws, line), law) in block
        .lines
        .iter_mut()
        .zip(&system.lines)
        .zip(&component.handled)
    {
        let mut input = draws.inputs[0];
        for (handled, level) in draws.handled[range.clone()].iter_mut().zip(&mut *levels) {
            let index = law.table.index(input.next());
            *handled =
                std::hint::select_unpredictable(index < law.free, law.first + index, line.agents)
                    as u32;
            *level += *handled;
        }
        draws.inputs[0] = input;
    }
}

fn draw_queues(block: &mut Block, system: &System, proposal: &Proposal) {
    for i in 0..BLOCK {
        block.places[i] = proposal.place(block.level[i] as usize);
        block.ln_weight[i] = block.places[i].ln_weight;
    }
    for (k, (draws, line)) in block.lines.iter_mut().zip(&system.lines).enumerate() {
        let (mut input, agents, is_automated) =
            (draws.inputs[1], line.agents as u32, line.rates.automated);
        for i in 0..BLOCK {
            let law = &proposal.conditionals[block.places[i].conditionals + k];
            let (handled, is_busy) = (draws.handled[i], u32::from(draws.handled[i] == agents));
            let waiting = law
                .queue
                .as_ref()
                .map_or(0, |table| law.first + table.index(input.next()));
            draws.calls[i] = f64::from(handled + is_busy * waiting as u32);
            draws.feature[i] = f64::from(if is_automated { handled } else { is_busy });
            block.ln_weight[i] += law.slope * draws.feature[i];
        }
        draws.inputs[1] = input;
    }
}

vectorized! {
    /// Weighs the first `filled` draws, and adds them to the sums.
    fn add(replicate: &mut Replicate, block: &Block, filled: usize, system: &System, proposal: &Proposal) {
        let [mut waiting, mut finishing, mut hanging_up] = [[0.0; BLOCK]; 3];
        for (draws, line) in block.lines.iter().zip(&system.lines) {
            let (rates, in_service) = (&line.rates, line.reneging_in_service());
            for i in 0..BLOCK {
                let handled = f64::from(draws.handled[i]);
                waiting[i] += draws.calls[i] - handled;
                finishing[i] += rates.service_rate * handled;
                hanging_up[i] += rates.renege_rate * (draws.calls[i] - handled) + in_service * handled;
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
            (open[i], closed[i]) = if spare[i] > 0.0 { (weight, 0.0) } else { (0.0, weight) };
            per_rate[i] = weight / rate[i];
        }
        replicate.squares += total(|i| (open[i] + closed[i]).powi(2));
        replicate.sums.open += total(|i| open[i]);
        replicate.sums.closed += total(|i| closed[i]);
        for ((sums, draws), line) in replicate.sums.lines.iter_mut().zip(&block.lines).zip(&system.lines) {
            let (patient, last) = (line.patient(), line.blocking_calls());
            sums.full += total(|i| if draws.calls[i] == last { open[i] } else { 0.0 });
            let impatient = total(|i| per_rate[i] * (draws.calls[i] - patient).max(0.0));
            sums.reneging += impatient * line.rates.renege_rate;
        }
    }
}

/// The proposal's density over ψ.
#[inline(always)]
fn mixture(block: &Block, proposal: &Proposal, ln_weight: &Column) -> Column {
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
    let mut sums = Lanes::ZERO;
    for chunk in 0..BLOCK / WIDTH {
        sums += Lanes::from_fn(|lane| value(chunk * WIDTH + lane));
    }
    sums.sum()
}
