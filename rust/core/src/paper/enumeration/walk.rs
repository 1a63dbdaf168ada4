//! The depth-first walk over the states of one level.

use super::block::Block;
use super::lists::{self, Lists, Path, SMALLEST_WEIGHT, Subtotal};
use crate::paper::level::{Level, Tilt};
use crate::paper::simd::vectorized;
use crate::paper::sums::{LineSums, Sums};
use crate::paper::system::System;
use crate::{Job, Result};

/// Products above this stay far from [`SMALLEST_WEIGHT`], so their level needs no tilt.
const IN_RANGE: f64 = 1e-60;

/// Every `count`th state of the first walked line, from `index` on.
#[derive(Debug, Clone, Copy)]
pub struct Slice {
    pub index: usize,
    pub count: usize,
}

impl Slice {
    pub const WHOLE: Self = Self { index: 0, count: 1 };
}

pub struct Walk<'a> {
    level: Level<'a>,
    block: &'a Block,
    lists: Lists,
    sums: Sums,
    job: &'a Job,
}

impl<'a> Walk<'a> {
    pub fn new(system: &'a System, block: &'a Block, job: &'a Job) -> Self {
        Self {
            level: Level::new(system),
            block,
            lists: Lists::new(system, block),
            sums: Sums::new(system, 0.0),
            job,
        }
    }

    pub fn sum(&mut self, calls: usize, slice: Slice) -> Result<&Sums> {
        let system = self.level.system;
        self.level.select(calls..=calls, SMALLEST_WEIGHT);
        self.level.apply(Tilt::default());
        if !self.is_in_range() {
            self.level.center(Tilt::default());
        }
        let start = Path {
            weight: 1.0,
            rate: system.arrival_rate.max(f64::from(f32::MIN_POSITIVE)),
            handled: calls,
            room: system.room(calls),
        };
        self.sums.ln_unit = self.level.ln_sum() + self.level.ln_largest_untilt();
        self.sums.lines.fill(LineSums::default());
        lists::fill(&mut self.lists, self.block, &self.level);
        let total = match self.block.walked.len() {
            0 => self.lists.meet(self.block, start),
            _ => descend(self, 0, start, slice),
        };
        self.job.check()?;
        lists::settle(&self.lists, self.block, &self.level, &mut self.sums.lines);
        (self.sums.open, self.sums.closed) = (total.open, total.closed);
        Ok(&self.sums)
    }

    /// Whether the untilted weights are so even that no product of them can vanish.
    fn is_in_range(&self) -> bool {
        let lines = self.level.factors.iter().zip(&self.level.system.lines);
        let least = lines.map(|(factor, line)| {
            (factor.at(line, factor.fewest)).min(factor.at(line, factor.most))
        });
        least.product::<f64>() > IN_RANGE
    }
}

vectorized!(
    /// Sums over the walked lines from `depth` on, and over the block.
    fn descend(walk: &mut Walk, depth: usize, path: Path, slice: Slice) -> Subtotal {
        let (mut total, mut sums) = (Subtotal::default(), LineSums::default());

        let (block, k) = (walk.block, walk.block.walked[depth]);
        let line = &walk.level.system.lines[k];
        let fewest = path.handled.saturating_sub(block.agents_after[depth]);
        let most = if path.handled < line.agents {
            path.handled
        } else {
            line.agents + line.queue.min(path.room)
        };
        let finishing = line.rates.service_rate * walk.level.speed;
        for calls in (fewest + slice.index..most + 1).step_by(slice.count) {
            let (handled, reneging) = (calls.min(line.agents), line.rates.reneging(calls));
            let next = Path {
                weight: path.weight * walk.level.factors[k].at(line, calls),
                rate: path.rate + finishing * handled as f64 + reneging,
                handled: path.handled - handled,
                room: path.room - (calls - handled),
            };
            let below = if walk.job.check().is_err() {
                break;
            } else if next.weight < SMALLEST_WEIGHT {
                continue;
            } else if depth + 1 == block.walked.len() {
                walk.lists.meet(block, next)
            } else {
                descend(walk, depth + 1, next, Slice::WHOLE)
            };
            sums.reneging += below.per_rate * reneging;
            if line.is_full(calls) {
                sums.full += below.open;
            }
            total += below;
        }
        walk.sums.lines[k].full += sums.full;
        walk.sums.lines[k].reneging += sums.reneging;
        total
    }
);
