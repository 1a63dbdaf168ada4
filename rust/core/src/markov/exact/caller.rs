//! Waiting times, by following one caller while the rest of the center moves on.
//!
//! The caller's state is j, the callers ahead, and the surroundings: the other channels and,
//! where trunks are shared, the callers behind. All of the caller's own agents are busy. The
//! caller moves up at their rate c(x) plus j α, is answered on moving up from j = 0, and hangs up
//! at rate α.

use statrs::distribution::{Discrete, Poisson};

use super::chain::{Chain, Space};
use super::linear_system::LinearSystem;
use super::stationary::Stationary;
use crate::markov::dot;
use crate::{Job, Processor, Result, StaffedChannel};

/// The error left in the share answered in time. Each place in the queue seeks the second in a
/// chance of an answer, and accepts the third.
const TOLERANCE: f64 = 1e-11;
const SOUGHT: f64 = 1e-10;
const ACCEPTED: f64 = 1e-9;
/// Restarts and iterations for one place. Hang-ups make these systems easy, so both are generous.
const ROUNDS: usize = 4;
const MOST_ITERATIONS: usize = 500;

/// The surroundings of a caller who is first in the queue of channel k. Its last channel holds
/// those behind, if they matter.
pub fn surroundings(space: &Space, k: usize) -> Space {
    let mut channels = space.channels.clone();
    let own = channels.remove(k);
    if space.shares_trunks() {
        channels.push(StaffedChannel {
            agents: 0,
            trunks: own.trunks - own.agents - 1,
            ..own
        });
    }
    Space {
        channels,
        shared_trunks: space.shared_trunks - own.agents - 1,
        always_busy: space.always_busy + own.agents,
    }
}

pub struct Caller {
    channel: StaffedChannel,
    around: Chain,
    counts_behind: bool,
    /// For each state of the surroundings: how many values of j fit the trunks,
    places: Vec<usize>,
    /// and the index of the other channels' state in a row of `by_queue`.
    others: Vec<usize>,
    /// The stationary chance of each length of this queue with each state of the other channels.
    by_queue: Vec<Vec<f64>>,
}

impl Caller {
    /// Channel k must have room to wait.
    pub fn new(solved: &Stationary, k: usize, processor: &Processor, job: &Job) -> Result<Self> {
        let (channel, space) = (solved.space.channels[k], surroundings(&solved.space, k));
        let room = channel.trunks - channel.agents;
        let mut by_queue = vec![Vec::new(); room + 1];
        for (state, &chance) in solved.pi.iter().enumerate() {
            if let Some(waiting) = solved.chain.calls(state, k).checked_sub(channel.agents) {
                by_queue[waiting].push(chance);
            }
        }
        let mut caller = Self {
            channel,
            around: Chain::new(&space, processor, job)?,
            counts_behind: solved.space.shares_trunks(),
            places: Vec::new(),
            others: Vec::new(),
            by_queue,
        };
        // Both chains order states by their total, so the others' states come in the same order
        // whatever this channel holds.
        let mut seen = vec![0; room];
        for state in 0..caller.around.len() {
            let behind = caller.behind(state);
            let total: usize = (0..caller.around.width)
                .map(|k| caller.around.calls(state, k))
                .sum();
            caller
                .places
                .push((room - behind).min(space.shared_trunks + 1 - total));
            caller.others.push(seen[behind]);
            seen[behind] += 1;
        }
        Ok(caller)
    }

    fn behind(&self, state: usize) -> usize {
        if self.counts_behind {
            self.around.calls(state, self.around.width - 1)
        } else {
            0
        }
    }

    /// The rate at which the caller's agents free up.
    fn free_rate(&self, state: usize) -> f64 {
        self.channel.agents as f64 * self.channel.service_rate * self.around.speeds[state]
    }

    /// The share of arrivals who wait and are answered, and the mean number of waiting callers
    /// who will be, which by Little's law gives their wait.
    pub fn answered(&self, job: &Job) -> Result<(f64, f64)> {
        let renege_rate = self.channel.renege_rate;
        let mut states: Vec<usize> = (0..self.around.len()).collect();
        let mut chain = self.around.clone();
        // The chance of being answered, in each state, with one caller fewer ahead.
        let mut chances = vec![1.0; states.len()];
        let longer = self.longer_queues();
        let (mut answered, mut waiting) = (0.0, 0.0);
        for ahead in 0..self.by_queue.len() - 1 {
            let kept: Vec<usize> = (0..states.len())
                .filter(|&at| self.places[states[at]] > ahead)
                .collect();
            if kept.len() < states.len() {
                chain = chain.restricted(&kept);
                (states, chances) = kept.iter().map(|&at| (states[at], chances[at])).unzip();
            }
            let moving_up = |at: usize| self.free_rate(states[at]) + ahead as f64 * renege_rate;
            move_back(&chain, &mut chances, moving_up, renege_rate, job)?;
            for (&state, chance) in states.iter().zip(&chances) {
                let (behind, others) = (self.behind(state), self.others[state]);
                answered += chance * f64::from(behind == 0) * self.by_queue[ahead][others];
                waiting += chance * longer[ahead + 1 + behind][others];
            }
        }
        Ok((answered, waiting))
    }

    /// `by_queue`, with the longer queues added in where the surroundings do not tell them apart.
    fn longer_queues(&self) -> Vec<Vec<f64>> {
        let mut rows = self.by_queue.clone();
        for waiting in (1..rows.len()).rev().filter(|_| !self.counts_behind) {
            let (shorter, longer) = rows.split_at_mut(waiting);
            (shorter[waiting - 1].iter_mut().zip(&longer[0])).for_each(|(sum, more)| *sum += more);
        }
        rows
    }

    /// The share of arrivals who wait and are answered within the threshold, of the share
    /// `answered` at all. By uniformization: the chain steps at the ticks of a Poisson clock.
    pub fn in_time(&self, answered: f64, job: &Job) -> Result<f64> {
        let busiest = |state: usize| {
            let reneging = self.places[state] as f64 * self.channel.renege_rate;
            self.around.outflow(state) + self.free_rate(state) + reneging
        };
        let clock_rate = (0..self.around.len()).map(busiest).fold(0.0, f64::max);
        let Ok(ticks) = Poisson::new(clock_rate * self.channel.within) else {
            return Ok(0.0);
        };
        let mut starts = vec![0];
        let mut found = Vec::new();
        for (state, &places) in self.places.iter().enumerate() {
            starts.push(starts[state] + places);
            if self.behind(state) == 0 {
                let chances = self.by_queue[..places]
                    .iter()
                    .map(|row| row[self.others[state]]);
                found.push((starts[state], chances.collect::<Vec<f64>>()));
            }
        }
        // The chance of an answer within the ticks so far, for each state and j.
        let [mut chances, mut next] = std::array::from_fn(|_| vec![0.0; starts[self.around.len()]]);
        let (mut in_time, mut so_far, mut more_ticks) = (0.0, 0.0, 1.0 - ticks.pmf(0));
        for tick in 1..=most_ticks(ticks.lambda()) as usize {
            if more_ticks * (answered - so_far) < TOLERANCE {
                break;
            }
            self.tick(&chances, &mut next, &starts, tick, 1.0 / clock_rate, job)?;
            std::mem::swap(&mut chances, &mut next);
            let share =
                |(start, found): &(usize, Vec<f64>)| dot(found, &chances[*start..][..found.len()]);
            let before = std::mem::replace(&mut so_far, found.iter().map(share).sum());
            let chance = ticks.pmf(tick as u64);
            in_time += chance * so_far;
            more_ticks -= chance;
            // `answered` has its own error, so the two may never meet.
            if so_far > 0.99 * answered && so_far - before <= 1e-15 * so_far {
                break;
            }
        }
        Ok((in_time + more_ticks * so_far).clamp(0.0, answered))
    }

    /// The `tick`-th step, which cannot yet bring an answer to those with that many ahead.
    fn tick(
        &self,
        last: &[f64],
        next: &mut [f64],
        starts: &[usize],
        tick: usize,
        time: f64,
        job: &Job,
    ) -> Result<()> {
        let reached = |state: usize| starts[state]..starts[state] + self.places[state].min(tick);
        let reneging = self.channel.renege_rate * time;
        for state in 0..self.around.len() {
            let (own, next) = (&last[reached(state)], &mut next[reached(state)]);
            let freeing = self.free_rate(state) * time;
            next[0] = own[0] + freeing * (1.0 - own[0]) - reneging * own[0];
            for (at, ((next, own), closer)) in
                next[1..].iter_mut().zip(&own[1..]).zip(own).enumerate()
            {
                let moving_up = freeing + f64::from(at as i32 + 1) * reneging;
                *next = own + moving_up * (closer - own) - reneging * own;
            }
            for k in 0..self.around.width {
                for (other, rate) in [
                    self.around.arrival(state, k),
                    self.around.departure(state, k),
                ] {
                    // Where the other state has fewer places, the arrival is blocked.
                    for ((next, own), other) in next.iter_mut().zip(own).zip(&last[reached(other)])
                    {
                        *next += rate * time * (other - own);
                    }
                }
            }
            if state % 1024 == 0 {
                job.check()?;
            }
        }
        Ok(())
    }
}

/// More ticks than this have a chance below 1e-12.
pub fn most_ticks(mean: f64) -> f64 {
    mean + 7.0 * mean.sqrt() + 12.0
}

/// Turns the `chances` of an answer into those with one more caller ahead.
fn move_back(
    chain: &Chain,
    chances: &mut [f64],
    moving_up: impl Fn(usize) -> f64,
    renege_rate: f64,
    job: &Job,
) -> Result<()> {
    if renege_rate == 0.0 {
        return Ok(());
    }
    let stopping = |state: usize| moving_up(state) + renege_rate;
    let system = LinearSystem::absorbing(chain, stopping, job)?;
    let rewards: Vec<f64> = (0..chain.len())
        .map(|state| moving_up(state) * chances[state])
        .collect();
    for (state, chance) in chances.iter_mut().enumerate() {
        *chance = rewards[state] / stopping(state);
    }
    for _ in 0..ROUNDS {
        let residual = system.residual(|state| rewards[state], chances);
        // No chance is further off than the largest of these.
        let errors = residual
            .iter()
            .enumerate()
            .map(|(state, error)| error.abs() / stopping(state));
        let error = errors.fold(0.0, f64::max);
        if error <= ACCEPTED {
            break;
        }
        system.improve(chances, residual, SOUGHT / error, MOST_ITERATIONS, job)?;
    }
    Ok(())
}
