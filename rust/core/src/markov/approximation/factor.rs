//! One channel's factor g(n) of the product form, on the window where it matters.

use std::ops::Range;

use super::joint::{Convolver, JointWeights, Kernel, largest};
use crate::markov::coupled::at_speed;
use crate::queue::{Busy, Queue};
use crate::{Result, StaffedChannel};

/// Past this many weights (32 MB) a factor is not worth building.
const LONGEST: usize = 4_000_000;

/// What the columns and rows of the joint weights count.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Layout {
    /// Columns count calls in progress. A factor's last weight stands for all agents busy,
    /// whatever the queue.
    Busy,
    /// Columns count calls in progress, and rows callers waiting.
    BusyAndWaiting,
    /// Columns count all calls on the trunks.
    Calls,
}

/// The rates of the birth-death chain whose distribution the factor is.
#[derive(Debug, Clone, Copy)]
pub struct Rates {
    pub arrival: f64,
    /// The rate at which each call ends, by service or hang-up, while nobody waits.
    pub departure: f64,
    /// The speed while callers wait.
    pub busy_speed: f64,
}

pub struct ChannelFactor {
    /// The calls that the first weight stands for.
    pub first: usize,
    /// They sum to 1.
    pub weights: Vec<f64>,
    /// The share of the last weight in which nobody waits, where it stands for the queue too.
    pub unqueued: f64,
    agents: usize,
    /// The weights from here on lie along the rows' axis.
    split: usize,
}

/// The states with all agents busy at this speed; None if the queue grows without end.
pub fn all_busy(channel: &StaffedChannel, speed: f64) -> Option<Busy> {
    let queue = Queue::from(&at_speed(channel, speed));
    queue.busy(
        queue.agents * queue.service_rate,
        queue.trunks - queue.agents,
    )
}

impl ChannelFactor {
    /// Keeps the weights of at least `floor` times the largest. None if they are too many.
    pub fn new(channel: &StaffedChannel, rates: Rates, layout: Layout, floor: f64) -> Option<Self> {
        let (agents, arrival_rate) = (channel.agents, rates.arrival);
        let unqueued = if channel.trunks > agents {
            let channel = StaffedChannel {
                arrival_rate,
                within: 0.0,
                ..*channel
            };
            all_busy(&channel, rates.busy_speed).map_or(0.0, |busy| {
                busy.nobody_waiting / (busy.waits.joined + busy.blocked)
            })
        } else {
            1.0
        };
        let is_lumped = layout == Layout::Busy;
        let free_rate = agents as f64 * channel.service_rate * rates.busy_speed;
        let leaving = |calls: usize| match calls.checked_sub(agents) {
            Some(0) if is_lumped => calls as f64 * rates.departure * unqueued,
            None | Some(0) => calls as f64 * rates.departure,
            Some(waiting) => free_rate + waiting as f64 * channel.renege_rate,
        };
        let last = if is_lumped { agents } else { channel.trunks };
        let mode = if unqueued > 0.0 {
            ((arrival_rate / rates.departure) as usize).min(agents)
        } else {
            let waiting = ((arrival_rate - free_rate) / channel.renege_rate) as usize;
            agents.saturating_add(waiting).min(last)
        };
        // A weight that looks negligible may still lead up to a long queue.
        let least = |calls: usize| floor * if calls <= agents { unqueued } else { 1.0 };
        let (first, weights) = birth_death(arrival_rate, leaving, mode, last, floor, least)?;
        let end = first + weights.len();
        Some(Self {
            first,
            unqueued: if is_lumped && end > agents {
                unqueued
            } else {
                1.0
            },
            agents,
            split: match layout {
                Layout::BusyAndWaiting => (agents + 1).clamp(first, end) - first,
                _ => weights.len(),
            },
            weights,
        })
    }

    pub fn calls(&self) -> Range<usize> {
        self.first..self.first + self.weights.len()
    }

    /// The rectangle that the factor covers, as rows and columns.
    pub fn extent(&self) -> (Range<usize>, Range<usize>) {
        let Range { start, end } = self.calls();
        if self.split == self.weights.len() {
            return (0..1, start..end);
        }
        let rows = start.saturating_sub(self.agents)..end - self.agents;
        (rows, start.min(self.agents)..self.agents + 1)
    }

    /// The part along the columns' axis.
    pub fn head(&self) -> Kernel<'_> {
        Kernel {
            row: 0,
            column: self.first,
            weights: &self.weights[..self.split],
        }
    }

    /// The queue, as a kernel of the transposed weights.
    fn tail(&self) -> Option<Kernel<'_>> {
        (self.split < self.weights.len()).then(|| Kernel {
            row: self.agents,
            column: self.first + self.split - self.agents,
            weights: &self.weights[self.split..],
        })
    }

    /// The distribution of the sum of `before` and this channel.
    pub fn added_to(
        &self,
        before: &JointWeights,
        convolver: &mut Convolver,
    ) -> Result<JointWeights> {
        let sum = |a: &Range<usize>, b: Range<usize>| a.start + b.start..a.end + b.end - 1;
        let (rows, columns) = self.extent();
        let mut after = JointWeights::zeros(sum(&before.rows, rows), sum(&before.columns, columns));
        if self.split > 0 {
            convolver.convolve(&mut after, before, self.head())?;
        }
        if let Some(tail) = self.tail() {
            let mut flipped = JointWeights::zeros(after.columns.clone(), after.rows.clone());
            convolver.convolve(&mut flipped, &before.transposed(), tail)?;
            after.add_transposed(&flipped);
        }
        Ok(after)
    }

    /// Takes each function of the sum back to a function of `before`, by averaging over this
    /// channel. Returns the mean of each over `before`, for each of this channel's states.
    pub fn backward_pass(
        &self,
        before: &JointWeights,
        functions: &mut [JointWeights],
        convolver: &mut Convolver,
    ) -> Result<Vec<Vec<f64>>> {
        let flipped_before = self.tail().map(|_| before.transposed());
        let mut average = |function: &mut JointWeights| {
            let mut means = vec![0.0; self.weights.len()];
            let mut earlier = before.zeros_like();
            let (head_means, tail_means) = means.split_at_mut(self.split);
            convolver.inner_products(head_means, before, function, self.head())?;
            convolver.correlate(&mut earlier, function, self.head())?;
            if let Some((tail, before)) = self.tail().zip(flipped_before.as_ref()) {
                let (function, mut flipped) = (function.transposed(), before.zeros_like());
                convolver.inner_products(tail_means, before, &function, tail)?;
                convolver.correlate(&mut flipped, &function, tail)?;
                earlier.add_transposed(&flipped);
            }
            *function = earlier;
            Ok(means)
        };
        functions.iter_mut().map(&mut average).collect()
    }
}

/// The first state and the distribution of a birth-death chain on 0..=`last`, grown outward from
/// `mode`. It grows upward past a state while its weight is at least `least` of the largest.
fn birth_death(
    arrival_rate: f64,
    leaving: impl Fn(usize) -> f64,
    mode: usize,
    last: usize,
    floor: f64,
    least: impl Fn(usize) -> f64,
) -> Option<(usize, Vec<f64>)> {
    let (mut first, mut weight, mut most) = (mode, 1.0, 1.0f64);
    let mut weights = vec![weight];
    while first > 0 && weight >= floor && weights.len() < LONGEST {
        weight *= leaving(first) / arrival_rate;
        weights.push(weight);
        first -= 1;
    }
    weights.reverse();
    let (mut calls, mut weight) = (mode, 1.0);
    while calls < last && weight > least(calls) * most && weights.len() < LONGEST {
        calls += 1;
        weight *= arrival_rate / leaving(calls);
        most = most.max(weight);
        weights.push(weight);
    }
    if weights.len() >= LONGEST {
        return None;
    }
    // One negligible weight stays at each end, so that flows in and out of a lone state are seen.
    let least = floor * largest(&weights);
    weights.truncate(weights.iter().rposition(|&weight| weight >= least)? + 2);
    let dropped = weights
        .iter()
        .position(|&weight| weight >= least)?
        .saturating_sub(1);
    weights.drain(..dropped);
    let scale = 1.0 / weights.iter().sum::<f64>();
    weights.iter_mut().for_each(|weight| *weight *= scale);
    Some((first + dropped, weights))
}
