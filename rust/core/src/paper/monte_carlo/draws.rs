//! Draws states, a few dozen at a time so that the arithmetic vectorizes.
//!
//! The inputs of a replicate are a Kronecker sequence under a random shift. Each draw follows the
//! proposal exactly, while together they cover it more evenly than independent ones would.

use std::ops::Range;

use rand::{Rng, RngExt};

use super::mixture::Component;
use super::proposal::{Place, Proposal};
use crate::paper::simd::vectorized;
use crate::paper::system::System;
use crate::{Job, Result};

/// The draws taken at once: one for each bit of the mask of busy lines.
pub const BLOCK: usize = 64;

pub type PerDraw = [f64; BLOCK];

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

#[derive(Clone)]
pub struct LineDraws {
    pub handled: [u32; BLOCK],
    pub feature: PerDraw,
    /// n = m + q.
    pub calls: PerDraw,
}

pub struct Draws {
    pub lines: Vec<LineDraws>,
    /// M.
    pub level: [u32; BLOCK],
    pub places: [Place; BLOCK],
    /// ln ψ, beside what it has in common with the proposal.
    pub ln_weight: PerDraw,
}

impl Draws {
    pub fn new(system: &System) -> Self {
        let line = LineDraws {
            handled: [0; BLOCK],
            feature: [0.0; BLOCK],
            calls: [0.0; BLOCK],
        };
        Self {
            lines: vec![line; system.lines.len()],
            level: [0; BLOCK],
            places: [Place::default(); BLOCK],
            ln_weight: [0.0; BLOCK],
        }
    }
}

/// Draws this many states, and hands over each block with the count of those that it holds.
pub fn draw(
    system: &System,
    proposal: &Proposal,
    draws: usize,
    rng: &mut impl Rng,
    job: &Job,
    mut take: impl FnMut(&Draws, usize),
) -> Result<()> {
    let line = |steps: &[u32]| {
        [steps[0], steps[1]].map(|step| Input {
            at: rng.next_u32(),
            step,
        })
    };
    let mut inputs: Vec<_> = proposal.steps.chunks(2).map(line).collect();
    let mut block = Draws::new(system);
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
            draw_handled(&mut block, &mut inputs, system, component, first..filled);
            drawn += filled - first;
            if filled == BLOCK || drawn == draws {
                job.check()?;
                draw_queues(&mut block, &mut inputs, system, proposal);
                take(&block, filled);
            }
        }
    }
    Ok(())
}

vectorized!(
    /// Draws m for the states in `range`.
    fn draw_handled(
        block: &mut Draws,
        inputs: &mut [[Input; 2]],
        system: &System,
        component: &Component,
        range: Range<usize>,
    ) {
        let lines = block.lines.iter_mut().zip(inputs).zip(&system.lines);
        for (((draws, inputs), line), distribution) in lines.zip(&component.handled) {
            let indices = distribution.table.indices(&inputs[0].take(range.len()));
            let (first, free, agents) = (distribution.first, distribution.free, line.agents as u32);
            for (handled, &index) in draws.handled[range.clone()].iter_mut().zip(&indices) {
                *handled = if index < free { first + index } else { agents };
            }
        }
    }
);

vectorized!(
    fn draw_queues(
        block: &mut Draws,
        inputs: &mut [[Input; 2]],
        system: &System,
        proposal: &Proposal,
    ) {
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
        let lines = block.lines.iter_mut().zip(inputs).zip(&system.lines);
        for (((draws, inputs), line), conditionals) in lines.zip(&proposal.conditionals) {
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
            let inputs = inputs[1].take(BLOCK);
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
