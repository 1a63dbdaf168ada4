//! One channel's law under the product form, and the measures that follow from it.

use std::ops::Range;

use super::coupling::outward;
use super::factor::{Factor, Layout, all_busy};
use super::table::largest;
use crate::markov::coupled::{Steady, at_speed, automated};
use crate::queue::{Queue, Waits};
use crate::{Processor, StaffedChannel};

/// The channel's state n, and what the rest of the center looks like from it.
#[derive(Debug, Clone, Copy)]
struct Level {
    chance: f64,
    /// E\[s(M) | n\].
    speed: f64,
    /// The chance, given n, that the shared trunks are all taken.
    shut_out: f64,
}

pub struct Marginal {
    channel: StaffedChannel,
    first: usize,
    levels: Vec<Level>,
    /// Whether the level with all agents busy stands for the queue too, and for which share not.
    is_lumped: bool,
    unqueued: f64,
}

impl Marginal {
    /// `means` holds, for each of the factor's states, the mean over the other channels of Φ, of
    /// Φ times the speed, and with shared trunks of Φ where they are all taken.
    pub fn new(
        channel: &StaffedChannel,
        factor: &Factor,
        layout: Layout,
        means: &[Vec<f64>],
    ) -> Self {
        let weights = &means[0];
        let first = weights.iter().position(|&weight| weight > 0.0).unwrap_or(0);
        let last = weights
            .iter()
            .rposition(|&weight| weight > 0.0)
            .unwrap_or(0);
        let total: f64 = weights
            .iter()
            .zip(&factor.weights)
            .map(|(a, b)| a * b)
            .sum();
        let level = |at: usize| {
            let per_weight = 1.0 / weights[at].max(f64::MIN_POSITIVE);
            Level {
                chance: factor.weights[at] * weights[at] / total,
                speed: means[1][at] * per_weight,
                shut_out: means
                    .get(2)
                    .map_or(0.0, |full| (full[at] * per_weight).min(1.0)),
            }
        };
        Self {
            channel: *channel,
            first: factor.first + first,
            levels: (first..=last).map(level).collect(),
            is_lumped: layout == Layout::Busy,
            unqueued: factor.unqueued,
        }
    }

    fn calls(&self) -> Range<usize> {
        self.first..self.first + self.levels.len()
    }

    fn sum(&self, value: impl Fn(usize, &Level) -> f64) -> f64 {
        let term = |(calls, level): (usize, &Level)| level.chance * value(calls, level);
        self.calls().zip(&self.levels).map(term).sum()
    }

    pub fn busy(&self) -> f64 {
        self.sum(|calls, _| self.channel.handled(calls) as f64)
    }

    pub fn shut_out(&self) -> f64 {
        self.sum(|_, level| level.shut_out)
    }

    /// The chance of a free agent.
    pub fn free(&self) -> f64 {
        self.sum(|calls, _| f64::from(calls < self.channel.agents))
    }

    /// The mean speed of the calls in progress.
    pub fn speed(&self) -> f64 {
        let work = self.sum(|calls, level| self.channel.handled(calls) as f64 * level.speed);
        if work > 0.0 {
            work / self.busy()
        } else {
            self.levels[0].speed
        }
    }

    /// The mean speed while callers wait, when the center has `all_busy` calls in progress on
    /// average.
    pub fn busy_speed(&self, processor: &Processor, all_busy: f64) -> f64 {
        let least = self.channel.agents + usize::from(!self.is_lumped);
        let chance = self.sum(|calls, _| f64::from(calls >= least));
        if chance > 0.0 {
            return self.sum(|calls, level| f64::from(calls >= least) * level.speed) / chance;
        }
        // Too rare to be in the window, so carry on from its last level.
        let others = all_busy - self.busy();
        let slowdown = |calls| processor.slowdown(others + self.channel.handled(calls) as f64);
        let top = self.levels.len() - 1;
        self.levels[top].speed * slowdown(self.first + top) / slowdown(least)
    }

    /// The rate of steps from `calls` down, where nobody waits.
    fn ending(&self, calls: usize, level: &Level) -> f64 {
        let channel = &self.channel;
        calls as f64 * channel.service_rate * level.speed + channel.reneging(calls)
    }

    /// The flow that frees an agent over the flow that takes one, which is 1 in balance.
    pub fn imbalance(&self) -> f64 {
        let agents = self.channel.agents;
        let (mut up, mut down) = (0.0, 0.0);
        for (calls, pair) in (self.first + 1..=agents).zip(self.levels.windows(2)) {
            up += pair[0].chance * (1.0 - pair[0].shut_out) * self.channel.arrival_rate;
            let unqueued = if calls == agents { self.unqueued } else { 1.0 };
            down += pair[1].chance * unqueued * self.ending(calls, &pair[1]);
        }
        if up > 0.0 && down > 0.0 {
            down / up
        } else {
            1.0
        }
    }

    /// The law of the birth-death chain that has each level's speed and share of arrivals, so that
    /// flow balances across every level.
    fn balanced(mut self, free_rate: f64) -> Self {
        let channel = self.channel;
        let chances: Vec<f64> = self.levels.iter().map(|level| level.chance).collect();
        let most = largest(&chances);
        let mode = chances
            .iter()
            .position(|&chance| chance == most)
            .unwrap_or(0);
        let weights = outward(chances.len(), mode, |at| {
            let calls = self.first + at;
            let down = match calls.checked_sub(channel.agents) {
                None => self.ending(calls, &self.levels[at]),
                Some(0) => self.ending(calls, &self.levels[at]) * self.unqueued,
                Some(_) => free_rate + channel.reneging(calls),
            };
            let up = channel.arrival_rate * (1.0 - self.levels[at - 1].shut_out);
            down / up.max(f64::MIN_POSITIVE)
        });
        let total: f64 = weights.iter().sum();
        for (level, weight) in self.levels.iter_mut().zip(weights) {
            level.chance = weight / total;
        }
        self
    }

    /// The measures, if a waiting caller sees the agents work at `busy_speed`.
    pub fn steady(self, busy_speed: f64) -> Steady {
        let channel = self.channel;
        let queue = Queue::from(&at_speed(&channel, busy_speed));
        let free_rate = queue.agents * queue.service_rate;
        let law = self.balanced(free_rate);
        let busy = law.busy();
        let refused = |calls, level: &Level| {
            if calls < channel.trunks {
                level.shut_out
            } else {
                1.0
            }
        };
        if channel.automated {
            return automated(&channel, law.sum(refused), busy, law.speed());
        }
        let free =
            law.sum(|calls, level| f64::from(calls < channel.agents) * (1.0 - level.shut_out));
        let outcome = if law.is_lumped && channel.trunks > channel.agents {
            let full = law.sum(|calls, _| f64::from(calls == channel.agents));
            match all_busy(&channel, busy_speed) {
                _ if full < f64::MIN_POSITIVE => queue.shares(1.0, 0.0, &Waits::default()),
                None => queue.overloaded(),
                Some(busy) => {
                    // In the unit of the queue's weights.
                    let free = free / full * (busy.waits.joined + busy.blocked);
                    queue.shares(free.min(1e300), busy.blocked, &busy.waits)
                }
            }
        } else {
            let mut found = vec![0.0; law.first.saturating_sub(channel.agents)];
            let levels = law.calls().zip(&law.levels);
            let queued = levels.filter(|(calls, _)| *calls >= channel.agents);
            found.extend(queued.map(|(calls, level)| level.chance * (1.0 - refused(calls, level))));
            let waits = Waits::of(&found, free_rate, channel.renege_rate, channel.within);
            queue.shares(free, law.sum(refused), &waits)
        };
        let measures = outcome.measures;
        Steady { measures, busy }
    }
}
