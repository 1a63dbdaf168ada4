//! The block's weights at one level, and the inner loop in which a path meets them.

use std::ops::AddAssign;

use super::block::{Block, PADDING};
use crate::paper::level::Level;
use crate::paper::simd::{Simd, vectorized};
use crate::paper::sums::LineSums;
use crate::paper::system::System;

/// Smaller weights count as 0, since their products would leave the processor's fast range.
pub const SMALLEST_WEIGHT: f64 = 1e-140;

/// A state of the walked lines.
#[derive(Debug, Clone, Copy)]
pub struct Path {
    pub weight: f64,
    /// Their part of D, with all arrival rates.
    pub rate: f64,
    /// The calls still to be handled, and how many more may wait.
    pub handled: usize,
    pub room: usize,
}

/// Sums of ψ where a shared trunk is free and where none is, and of ψ / D.
#[derive(Debug, Clone, Copy, Default)]
pub struct Subtotal {
    pub open: f64,
    pub closed: f64,
    pub per_rate: f64,
}

impl AddAssign for Subtotal {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.open += other.open;
        self.closed += other.closed;
        self.per_rate += other.per_rate;
    }
}

/// Eight states of a list.
#[derive(Debug, Clone, Copy, Default)]
struct Chunk {
    weight: Simd,
    /// The block's part of D.
    rate: Simd,
    /// The sum over the paths so far of their weight / D.
    per_rate: Simd,
}

pub struct Lists {
    chunks: Vec<Chunk>,
    /// By list: its weight, and that of the paths that have met it.
    totals: Vec<(f64, f64)>,
    /// By chunk, with shared trunks: the weight of the paths that leave one free.
    open: Vec<Simd>,
    /// η, with shared trunks.
    tilt: Option<f64>,
    /// By listed line and n: the weight and the rate.
    tables: Vec<Vec<(f64, f64)>>,
}

impl Lists {
    pub fn new(system: &System, block: &Block) -> Self {
        let chunks = block.waiting.len();
        let table = |&k: &usize| vec![(0.0, 0.0); system.lines[k].last() + 1];
        Self {
            chunks: vec![Chunk::default(); chunks],
            totals: vec![(0.0, 0.0); block.lists.len()],
            open: vec![Simd::ZERO; system.shared_trunks.map_or(0, |_| chunks)],
            tilt: None,
            tables: block.lines.iter().map(table).collect(),
        }
    }

    /// Sums over the states that complete `path`.
    #[inline(always)]
    pub fn meet(&mut self, block: &Block, path: Path) -> Subtotal {
        if let Some(tilt) = self.tilt {
            return self.meet_within_trunks(block, path, tilt);
        }
        let mut per_rate = Simd::ZERO;
        for chunk in &mut self.chunks[block.lists[path.handled].clone()] {
            let inverse = chunk.rate.map(|rate| reciprocal(rate + path.rate));
            per_rate += chunk.weight * inverse;
            chunk.per_rate += inverse * path.weight;
        }
        let (weight, paths) = &mut self.totals[path.handled];
        *paths += path.weight;
        Subtotal {
            open: *weight * path.weight,
            closed: 0.0,
            per_rate: per_rate.sum() * path.weight,
        }
    }

    #[inline(always)]
    fn meet_within_trunks(&mut self, block: &Block, path: Path, tilt: f64) -> Subtotal {
        let [mut open, mut closed, mut per_rate] = [Simd::ZERO; 3];
        for index in block.lists[path.handled].clone() {
            let waiting = &block.waiting[index];
            if waiting[0] as usize > path.room {
                break;
            }
            let free = Simd::from_fn(|lane| path.room as f64 - f64::from(waiting[lane]));
            let mut if_open = free.map(|free| if free > 0.0 { path.weight } else { 0.0 });
            if tilt != 0.0 {
                if_open = if_open * (free * tilt).exp();
            }
            let if_closed = free.map(|free| if free == 0.0 { path.weight } else { 0.0 });
            let chunk = &mut self.chunks[index];
            let share = (if_open + if_closed) * chunk.rate.map(|rate| reciprocal(rate + path.rate));
            open += chunk.weight * if_open;
            closed += chunk.weight * if_closed;
            per_rate += chunk.weight * share;
            chunk.per_rate += share;
            self.open[index] += if_open;
        }
        Subtotal {
            open: open.sum(),
            closed: closed.sum(),
            per_rate: per_rate.sum(),
        }
    }
}

/// 1 / x to 14 digits: a single-precision division and a Newton step are the faster way.
#[inline(always)]
fn reciprocal(x: f64) -> f64 {
    let guess = f64::from(1.0 / x as f32);
    guess * (2.0 - x * guess)
}

vectorized!(
    /// Computes the lists that the level needs.
    pub fn fill(lists: &mut Lists, block: &Block, level: &Level) {
        for (table, &k) in lists.tables.iter_mut().zip(&block.lines) {
            let (line, factor) = (&level.system.lines[k], &level.factors[k]);
            let finishing = line.rates.service_rate * level.speed;
            let most = if factor.most < line.agents {
                factor.most
            } else {
                line.last()
            };
            for (calls, entry) in (factor.fewest..).zip(&mut table[factor.fewest..=most]) {
                let rate = finishing * calls.min(line.agents) as f64 + line.rates.reneging(calls);
                *entry = (factor.at(line, calls), rate);
            }
        }
        lists.tilt = level.system.shared_trunks.map(|_| level.tilt.waiting);
        for handled in block.needed(level) {
            let mut total = Simd::ZERO;
            for index in block.lists[handled].clone() {
                let waiting = &block.waiting[index];
                let mut weight = Simd::from_fn(|lane| f64::from(waiting[lane] != PADDING));
                let mut rate = Simd::ZERO;
                for (table, calls) in lists.tables.iter().zip(block.calls_in(index)) {
                    weight = weight * Simd::from_fn(|lane| table[calls[lane] as usize].0);
                    rate += Simd::from_fn(|lane| table[calls[lane] as usize].1);
                }
                weight = weight.map(|weight| {
                    if weight < SMALLEST_WEIGHT {
                        0.0
                    } else {
                        weight
                    }
                });
                total += weight;
                lists.chunks[index] = Chunk {
                    weight,
                    rate,
                    per_rate: Simd::ZERO,
                };
                if let Some(open) = lists.open.get_mut(index) {
                    *open = Simd::ZERO;
                }
            }
            lists.totals[handled] = (total.sum(), 0.0);
        }
    }
);

vectorized!(
    /// Adds what the paths left in the lists to the sums of the listed lines.
    pub fn settle(lists: &Lists, block: &Block, level: &Level, sums: &mut [LineSums]) {
        for (column, &k) in block.lines.iter().enumerate() {
            let line = &level.system.lines[k];
            let (patient, last) = (line.patient(), line.blocking_calls());
            let [mut full, mut impatient] = [Simd::ZERO; 2];
            for handled in block.needed(level) {
                let paths = Simd::splat(lists.totals[handled].1);
                for index in block.lists[handled].clone() {
                    let (chunk, open) = (&lists.chunks[index], lists.open.get(index));
                    let calls = &block.calls_in(index)[column];
                    let calls = Simd::from_fn(|lane| f64::from(calls[lane]));
                    let is_full = calls.map(|calls| if calls == last { 1.0 } else { 0.0 });
                    full += chunk.weight * *open.unwrap_or(&paths) * is_full;
                    let hanging_up = calls.map(|calls| (calls - patient).max(0.0));
                    impatient += chunk.weight * chunk.per_rate * hanging_up;
                }
            }
            sums[k].full += full.sum();
            sums[k].reneging += impatient.sum() * line.rates.renege_rate;
        }
    }
);
