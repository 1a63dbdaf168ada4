//! The states of a chain and the steps between them.

use crate::{Job, Processor, Result, StaffedChannel};

/// States between two looks at the job.
pub const STRETCH: usize = 1 << 16;

/// The shape of a chain: every state with n_k up to each channel's trunks, and Σ n_k up to
/// `shared_trunks`.
#[derive(Debug, Clone)]
pub struct Space {
    pub channels: Vec<StaffedChannel>,
    pub shared_trunks: usize,
    /// Calls in progress outside `channels`, whose agents are never free.
    pub always_busy: usize,
}

impl Space {
    pub fn shares_trunks(&self) -> bool {
        self.channels.iter().map(|c| c.trunks).sum::<usize>() > self.shared_trunks
    }

    /// How many states have 0, 1, 2, … calls in all.
    fn levels(&self) -> Vec<f64> {
        let mut levels = vec![1.0];
        for channel in &self.channels {
            let len = (levels.len() + channel.trunks).min(self.shared_trunks + 1);
            let at = |level: Option<usize>| level.and_then(|n| levels.get(n)).unwrap_or(&0.0);
            let slide = |sum: &mut f64, n: usize| {
                *sum += at(Some(n)) - at(n.checked_sub(channel.trunks + 1));
                Some(*sum)
            };
            levels = (0..len).scan(0.0, slide).collect();
        }
        levels
    }

    /// The number of states; past `most` it is only some number above that.
    pub fn size(&self, most: f64) -> f64 {
        let product = |limit: usize| {
            let lengths = self
                .channels
                .iter()
                .map(|c| c.trunks.min(limit) as f64 + 1.0);
            lengths.product::<f64>()
        };
        let at_least = product(self.shared_trunks / self.channels.len().max(1));
        if !self.shares_trunks() {
            product(usize::MAX)
        } else if at_least > most || self.shared_trunks as f64 > most {
            at_least.max(self.shared_trunks as f64)
        } else {
            self.levels().iter().map(|count| count.abs()).sum()
        }
    }
}

/// States are in order of their total calls, so that no state depends on its neighbour in memory
/// and a sweep does not wait on its last result. Arrays have `width` entries for each state.
#[derive(Clone)]
pub struct Chain {
    pub channels: Vec<StaffedChannel>,
    pub width: usize,
    pub calls: Vec<u32>,
    /// The state with one more call in the channel, or this state if there is no trunk.
    pub up: Vec<u32>,
    /// The state with one call fewer, or this state.
    pub down: Vec<u32>,
    /// s(M), one for each state.
    pub speeds: Vec<f64>,
}

impl Chain {
    pub fn new(space: &Space, processor: &Processor, job: &Job) -> Result<Self> {
        let (channels, width) = (space.channels.clone(), space.channels.len());
        let (calls, len) = enumerate(space, job)?;
        let most: usize = channels.iter().map(|c| c.handled(c.trunks)).sum();
        let speed = |busy: usize| processor.speed(space.always_busy + busy);
        let speed_at: Vec<f64> = (0..=most.min(space.shared_trunks)).map(speed).collect();
        let mut chain = Self {
            width,
            up: Vec::with_capacity(calls.len()),
            down: Vec::with_capacity(calls.len()),
            speeds: Vec::with_capacity(len),
            channels,
            calls,
        };
        // Adding a call keeps states in order, so one cursor a channel finds every step.
        let mut cursors = vec![0; width];
        for state in 0..len {
            let mut busy = 0;
            for (k, (channel, cursor)) in chain.channels.iter().zip(&mut cursors).enumerate() {
                let calls = chain.calls[state * width + k] as usize;
                busy += channel.handled(calls);
                chain.up.push(state as u32);
                if calls == 0 {
                    chain.down.push(state as u32);
                    continue;
                }
                while chain.calls[*cursor * width + k] as usize == channel.trunks {
                    *cursor += 1;
                }
                chain.up[*cursor * width + k] = state as u32;
                chain.down.push(*cursor as u32);
                *cursor += 1;
            }
            chain.speeds.push(speed_at[busy]);
            if state % STRETCH == 0 {
                job.check()?;
            }
        }
        Ok(chain)
    }

    pub fn len(&self) -> usize {
        self.speeds.len()
    }

    #[inline]
    pub fn calls(&self, state: usize, k: usize) -> usize {
        self.calls[state * self.width + k] as usize
    }

    /// Where an arrival in channel k leads, and at what rate: 0 if it is blocked.
    #[inline]
    pub fn arrival(&self, state: usize, k: usize) -> (usize, f64) {
        let next = self.up[state * self.width + k] as usize;
        (
            next,
            f64::from(next != state) * self.channels[k].arrival_rate,
        )
    }

    /// Where the end of a call in channel k leads, and at what rate.
    #[inline]
    pub fn departure(&self, state: usize, k: usize) -> (usize, f64) {
        let (channel, calls) = (&self.channels[k], self.calls(state, k));
        let served = channel.service_rate * channel.handled(calls) as f64 * self.speeds[state];
        (
            self.down[state * self.width + k] as usize,
            served + channel.reneging(calls),
        )
    }

    /// The total rate of leaving the state.
    #[inline]
    pub fn outflow(&self, state: usize) -> f64 {
        (0..self.width)
            .map(|k| self.arrival(state, k).1 + self.departure(state, k).1)
            .sum()
    }

    /// The chain on the states that are `kept`, which include all that lie below a kept one.
    pub fn restricted(&self, kept: &[usize]) -> Self {
        let mut renamed = vec![None; self.len()];
        for (new, &old) in kept.iter().enumerate() {
            renamed[old] = Some(new as u32);
        }
        let entries = |old: usize| old * self.width..(old + 1) * self.width;
        let steps = |steps: &[u32]| {
            let mut kept_steps = Vec::with_capacity(kept.len() * self.width);
            for (new, &old) in kept.iter().enumerate() {
                let rename = |&next: &u32| renamed[next as usize].unwrap_or(new as u32);
                kept_steps.extend(steps[entries(old)].iter().map(rename));
            }
            kept_steps
        };
        Self {
            channels: self.channels.clone(),
            width: self.width,
            calls: kept
                .iter()
                .flat_map(|&old| &self.calls[entries(old)])
                .copied()
                .collect(),
            up: steps(&self.up),
            down: steps(&self.down),
            speeds: kept.iter().map(|&old| self.speeds[old]).collect(),
        }
    }
}

/// Every state's calls, by total and then in dictionary order, and the number of states.
fn enumerate(space: &Space, job: &Job) -> Result<(Vec<u32>, usize)> {
    let (width, mut len) = (space.channels.len(), 0);
    let start = |count: f64| {
        len += count as usize;
        len - count as usize
    };
    let mut next: Vec<usize> = space.levels().into_iter().map(start).collect();
    let mut calls = vec![0; len * width];
    let (mut state, mut total) = (vec![0; width], 0);
    for done in 0..len {
        calls[next[total] * width..][..width].copy_from_slice(&state);
        next[total] += 1;
        for (count, channel) in state.iter_mut().zip(&space.channels).rev() {
            if (*count as usize) < channel.trunks && total < space.shared_trunks {
                (*count, total) = (*count + 1, total + 1);
                break;
            }
            total -= std::mem::take(count) as usize;
        }
        if done % STRETCH == 0 {
            job.check()?;
        }
    }
    Ok((calls, len))
}
