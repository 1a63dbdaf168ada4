//! Weighs draws by ψ over the proposal's density, and sums them.

use super::draws::{BLOCK, Draws, PerDraw};
use super::proposal::Proposal;
use crate::paper::simd::{Simd, WIDTH, end_round, exp, vectorized};
use crate::paper::sums::Sums;
use crate::paper::system::System;

/// The sums of one independent set of draws.
pub struct Replicate {
    pub sums: Sums,
    pub draws: usize,
    /// Of the squared weights.
    pub squares: f64,
}

impl Replicate {
    pub fn new(system: &System, ln_unit: f64, draws: usize) -> Self {
        Self {
            sums: Sums::new(system, ln_unit),
            draws,
            squares: 0.0,
        }
    }

    /// Moves to the unit e^`ln_unit`, if that is the larger.
    pub fn raise_unit(&mut self, ln_unit: f64) {
        if ln_unit > self.sums.ln_unit {
            let (before, scale) = (self.sums.clone(), (self.sums.ln_unit - ln_unit).exp());
            self.sums.add_scaled(&before, 0.0, scale);
            self.sums.ln_unit = ln_unit;
            self.squares *= scale * scale;
        }
    }
}

vectorized!(
    /// The weights of the first `filled` draws, in the proposal's unit, and 0 for the others.
    pub fn weights(block: &Draws, filled: usize, proposal: &Proposal) -> PerDraw {
        let waiting = waiting(block);
        let mut ln_weight = block.ln_weight;
        for (i, place) in block.places.iter().enumerate() {
            ln_weight[i] -= place.tilt * waiting[i];
        }
        let mut weights = mixture(block, proposal, &ln_weight);
        for (i, place) in block.places.iter().enumerate() {
            weights[i] = f64::from(waiting[i] <= place.room) / weights[i];
        }
        weights[filled..].fill(0.0);
        weights
    }
);

vectorized!(
    /// Adds the states of the `block` to the sums.
    pub fn add(replicate: &mut Replicate, block: &Draws, weights: &PerDraw, system: &System) {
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
        let [mut open, mut closed, mut per_rate] = [[0.0; BLOCK]; 3];
        for (i, place) in block.places.iter().enumerate() {
            (open[i], closed[i]) = if waiting[i] < place.room {
                (weights[i], 0.0)
            } else {
                (0.0, weights[i])
            };
            let rate = finishing[i] * place.speed + hanging_up[i] + system.arrival_rate;
            per_rate[i] = weights[i] / rate;
        }
        replicate.squares += total(|i| weights[i].powi(2));
        replicate.sums.open += total(|i| open[i]);
        replicate.sums.closed += total(|i| closed[i]);
        let lines = block.lines.iter().zip(&system.lines);
        for (sums, (draws, line)) in replicate.sums.lines.iter_mut().zip(lines) {
            let (patient, last) = (line.patient(), line.blocking_calls());
            sums.full += total(|i| open[i] * f64::from(draws.calls[i] == last));
            let impatient = total(|i| per_rate[i] * (draws.calls[i] - patient).max(0.0));
            sums.reneging += impatient * line.rates.renege_rate;
        }
    }
);

#[inline(always)]
fn waiting(block: &Draws) -> PerDraw {
    let mut waiting = [0.0; BLOCK];
    for draws in &block.lines {
        for (waiting, calls) in waiting.iter_mut().zip(&draws.calls) {
            *waiting += calls;
        }
    }
    for (waiting, &level) in waiting.iter_mut().zip(&block.level) {
        *waiting -= f64::from(level);
    }
    waiting
}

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
