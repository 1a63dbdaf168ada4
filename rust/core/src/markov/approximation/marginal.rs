//! One channel's distribution under the product form, and the measures that follow from it.

use std::ops::Range;

use super::coupling::outward;
use super::factor::{ChannelFactor, Layout, all_busy};
use super::joint::largest;
use crate::markov::coupled::{Steady, at_speed, automated};
use crate::queue::{Queue, Waits};
use crate::{Processor, StaffedChannel};

/// The channel's state n, and what the rest of the center looks like from it.
#[derive(Debug, Clone, Copy)]
struct ChannelState {
    chance: f64,
    /// E\[s(M) | n\].
    speed: f64,
    /// The chance, given n, that the shared trunks are all taken.
    shut_out: f64,
}

#[derive(Clone)]
pub struct Marginal {
    channel: StaffedChannel,
    first: usize,
    states: Vec<ChannelState>,
    /// Whether the state with all agents busy stands for the queue too, and for which share not.
    is_lumped: bool,
    unqueued: f64,
}

impl Marginal {
    /// `means` holds, for each of the factor's states, the mean over the other channels of Φ, of
    /// Φ times the speed, and with shared trunks of Φ where they are all taken.
    pub fn new(
        channel: &StaffedChannel,
        factor: &ChannelFactor,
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
        let state = |at: usize| {
            let per_weight = 1.0 / weights[at].max(f64::MIN_POSITIVE);
            ChannelState {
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
            states: (first..=last).map(state).collect(),
            is_lumped: layout == Layout::Busy,
            unqueued: factor.unqueued,
        }
    }

    fn calls(&self) -> Range<usize> {
        self.first..self.first + self.states.len()
    }

    /// The chances of 0, 1, 2, … calls, up to the end of the window.
    pub fn chances(&self) -> Vec<f64> {
        let mut chances = vec![0.0; self.first];
        chances.extend(self.states.iter().map(|state| state.chance));
        chances
    }

    fn sum(&self, value: impl Fn(usize, &ChannelState) -> f64) -> f64 {
        let term = |(calls, state): (usize, &ChannelState)| state.chance * value(calls, state);
        self.calls().zip(&self.states).map(term).sum()
    }

    pub fn busy(&self) -> f64 {
        self.sum(|calls, _| self.channel.handled(calls) as f64)
    }

    pub fn busy_variance(&self) -> f64 {
        let mean = self.busy();
        self.sum(|calls, _| (self.channel.handled(calls) as f64 - mean).powi(2))
    }

    /// The mean over time of a function of E\[s | n\].
    pub fn mean_of_speed(&self, function: impl Fn(f64) -> f64) -> f64 {
        self.sum(|_, state| function(state.speed.max(f64::MIN_POSITIVE)))
    }

    pub fn shut_out(&self) -> f64 {
        self.sum(|_, state| state.shut_out)
    }

    /// The chance of a free agent.
    pub fn free(&self) -> f64 {
        self.sum(|calls, _| f64::from(calls < self.channel.agents))
    }

    /// The mean speed of the calls in progress.
    pub fn speed(&self) -> f64 {
        let work = self.sum(|calls, state| self.channel.handled(calls) as f64 * state.speed);
        if work > 0.0 {
            work / self.busy()
        } else {
            self.states[0].speed
        }
    }

    /// The mean speed while callers wait, when the center has `all_busy` calls in progress on
    /// average.
    pub fn busy_speed(&self, processor: &Processor, all_busy: f64) -> f64 {
        let least = self.channel.agents + usize::from(!self.is_lumped);
        let chance = self.sum(|calls, _| f64::from(calls >= least));
        if chance > 0.0 {
            return self.sum(|calls, state| f64::from(calls >= least) * state.speed) / chance;
        }
        // Too rare to be in the window, so carry on from its last state.
        let others = all_busy - self.busy();
        let slowdown = |calls| processor.slowdown(others + self.channel.handled(calls) as f64);
        let top = self.states.len() - 1;
        self.states[top].speed * slowdown(self.first + top) / slowdown(least)
    }

    /// The rate of steps from `calls` down, where nobody waits.
    fn departure(&self, calls: usize, state: &ChannelState) -> f64 {
        let channel = &self.channel;
        calls as f64 * channel.service_rate * state.speed + channel.reneging(calls)
    }

    /// The flow that frees an agent over the flow that takes one, which is 1 in balance.
    pub fn imbalance(&self) -> f64 {
        let agents = self.channel.agents;
        let (mut up, mut down) = (0.0, 0.0);
        for (calls, pair) in (self.first + 1..=agents).zip(self.states.windows(2)) {
            up += pair[0].chance * (1.0 - pair[0].shut_out) * self.channel.arrival_rate;
            let unqueued = if calls == agents { self.unqueued } else { 1.0 };
            down += pair[1].chance * unqueued * self.departure(calls, &pair[1]);
        }
        if up > 0.0 && down > 0.0 {
            down / up
        } else {
            1.0
        }
    }

    /// The distribution of the birth-death chain that has each state's speed and share of arrivals,
    /// so that flow balances across every state.
    pub fn balanced(&self, busy_speed: f64) -> Self {
        let channel = self.channel;
        let free_rate = channel.agents as f64 * (channel.service_rate * busy_speed);
        let chances: Vec<f64> = self.states.iter().map(|state| state.chance).collect();
        let most = largest(&chances);
        let mode = chances
            .iter()
            .position(|&chance| chance == most)
            .unwrap_or(0);
        let weights = outward(chances.len(), mode, |at| {
            let calls = self.first + at;
            let down = match calls.checked_sub(channel.agents) {
                None => self.departure(calls, &self.states[at]),
                Some(0) => self.departure(calls, &self.states[at]) * self.unqueued,
                Some(_) => free_rate + channel.reneging(calls),
            };
            let up = channel.arrival_rate * (1.0 - self.states[at - 1].shut_out);
            down / up.max(f64::MIN_POSITIVE)
        });
        let total: f64 = weights.iter().sum();
        let mut balanced = self.clone();
        for (state, weight) in balanced.states.iter_mut().zip(weights) {
            state.chance = weight / total;
        }
        balanced
    }

    /// The measures, if a waiting caller sees the agents work at `busy_speed`.
    pub fn steady(&self, busy_speed: f64) -> Steady {
        let channel = self.channel;
        let queue = Queue::from(&at_speed(&channel, busy_speed));
        let free_rate = queue.agents * queue.service_rate;
        let marginal = self.balanced(busy_speed);
        let busy = marginal.busy();
        let refused = |calls, state: &ChannelState| {
            if calls < channel.trunks {
                state.shut_out
            } else {
                1.0
            }
        };
        if channel.automated {
            return automated(&channel, marginal.sum(refused), busy, marginal.speed());
        }
        let free =
            marginal.sum(|calls, state| f64::from(calls < channel.agents) * (1.0 - state.shut_out));
        let outcome = if marginal.is_lumped && channel.trunks > channel.agents {
            let full = marginal.sum(|calls, _| f64::from(calls == channel.agents));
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
            let mut found = vec![0.0; marginal.first.saturating_sub(channel.agents)];
            let states = marginal.calls().zip(&marginal.states);
            let queued = states.filter(|(calls, _)| *calls >= channel.agents);
            found.extend(queued.map(|(calls, state)| state.chance * (1.0 - refused(calls, state))));
            let waits = Waits::of(&found, free_rate, channel.renege_rate, channel.within);
            queue.shares(free, marginal.sum(refused), &waits)
        };
        let measures = outcome.measures;
        Steady { measures, busy }
    }
}
