//! One chat channel through changing intervals, with chats that stay with their agent.
//!
//! Chats in progress have no memory, and end at the pace of the current interval. After a drop in
//! agents, those who hold fewest take no new chat, and leave once they hold none.

use std::collections::{BTreeMap, BTreeSet};

use super::callers::{Arrivals, Stream};
use super::horizon::{Horizon, Interval, summed};
use super::simulator::{EVENTS_BETWEEN_CHECKS, check_calls_held};
use super::tally::Tally;
use crate::{Center, Job, Result};

/// As `through_time`, where the one channel of `center` is chat. `stretch` is how many times
/// longer a chat takes while its agent holds one, two, … Occupancy is chats over slots.
pub fn chat_through_time(
    center: &Center,
    stretch: &[f64],
    horizon: &Horizon,
    runs: usize,
    seed: u64,
    job: &Job,
) -> Result<Vec<Interval>> {
    summed(center, horizon, runs, job, |run, tallies| {
        let mut chats = Chats {
            agents: Agents::new(stretch),
            trunks: 0,
            handle_time: 1.0,
            patience: f64::INFINITY,
            within: center.channels[0].within,
            now: 0.0,
            arrivals: Arrivals::none(Stream::new(seed, run, 0)),
            endings: Stream::new(seed, run, 1),
            queue: BTreeMap::new(),
            hang_ups: BTreeSet::new(),
            queued: 0,
            tallies,
            row: 0,
        };
        chats.run(center, horizon, job)?;
        Ok(chats.tallies)
    })
}

struct Agents<'a> {
    stretch: &'a [f64],
    on_duty: usize,
    /// How many hold 1, 2, … chats, with those who are about to leave.
    holding: Vec<usize>,
    chats: usize,
}

impl<'a> Agents<'a> {
    fn new(stretch: &'a [f64]) -> Self {
        Self {
            stretch,
            on_duty: 0,
            holding: vec![0; stretch.len()],
            chats: 0,
        }
    }

    fn slots(&self) -> usize {
        self.on_duty * self.stretch.len()
    }

    /// Gives a chat to whoever holds fewest, if anyone has room.
    fn take(&mut self) -> bool {
        // Those who stay are the ones who hold most.
        let mut staying = 0;
        let fewest = (0..self.holding.len()).rev().find(|&at| {
            staying += self.holding[at];
            staying >= self.on_duty
        });
        let held = fewest.map_or(0, |at| at + 1);
        if held == self.holding.len() {
            return false;
        }
        if let Some(at) = fewest {
            self.holding[at] -= 1;
        }
        self.holding[held] += 1;
        self.chats += 1;
        true
    }

    /// The chats that those who hold 1, 2, … end in one handle time.
    fn paces(&self) -> impl Iterator<Item = f64> {
        let levels = (1..).zip(&self.holding).zip(self.stretch);
        levels.map(|((held, &agents), times)| (held * agents) as f64 / times)
    }

    /// Ends the chat on which `draw` falls, from 0 up to the sum of the paces.
    fn end(&mut self, mut draw: f64) {
        let mut at = 0;
        for (level, pace) in self.paces().enumerate() {
            if pace > 0.0 && draw >= 0.0 {
                (at, draw) = (level, draw - pace);
            }
        }
        self.holding[at] -= 1;
        if at > 0 {
            self.holding[at - 1] += 1;
        }
        self.chats -= 1;
    }
}

struct Waiting {
    arrived: f64,
    gives_up: f64,
    row: usize,
}

struct Chats<'a> {
    agents: Agents<'a>,
    trunks: usize,
    handle_time: f64,
    patience: f64,
    within: f64,
    now: f64,
    arrivals: Arrivals,
    /// For draws that depend on the staffing.
    endings: Stream,
    /// By their number, in order of arrival.
    queue: BTreeMap<u64, Waiting>,
    /// The bits of each time of giving up, which sort as the times do, with that number.
    hang_ups: BTreeSet<(u64, u64)>,
    queued: u64,
    tallies: Vec<Tally>,
    row: usize,
}

impl Chats<'_> {
    fn run(&mut self, center: &Center, horizon: &Horizon, job: &Job) -> Result<()> {
        let (channel, factors) = (&center.channels[0], horizon.factors(&mut self.endings));
        for (i, period) in horizon.periods.iter().enumerate() {
            self.row = i;
            if horizon.agents[i][0] > 0 || period.arrival_rate > 0.0 {
                self.agents.on_duty = horizon.agents[i][0];
                self.trunks = (self.agents.slots() + channel.waiting_room).min(channel.trunks);
                (self.handle_time, self.patience) = (period.handle_time, period.patience);
                self.answer();
            }
            let rate = period.arrival_rate * factors[i];
            self.arrivals.restart(self.now, std::iter::once(rate));
            self.run_until((i + 1) as f64 * horizon.minutes, job)?;
        }
        self.arrivals.next = f64::INFINITY;
        self.run_until(f64::INFINITY, job)?;
        for stranded in self.queue.values() {
            self.tallies[stranded.row].stranded += 1.0;
        }
        Ok(())
    }

    fn run_until(&mut self, end: f64, job: &Job) -> Result<()> {
        loop {
            check_calls_held(self.queue.len())?;
            job.check()?;
            for _ in 0..EVENTS_BETWEEN_CHECKS {
                let pace: f64 = self.agents.paces().sum();
                // Where nothing is in progress this is infinite or NaN, which `min` passes over.
                let ending = self.now + self.endings.exponential() * self.handle_time / pace;
                let first = self.hang_ups.first().copied();
                let hang_up = first.map_or(f64::INFINITY, |(bits, _)| f64::from_bits(bits));
                let next = ending.min(hang_up).min(self.arrivals.next).min(end);
                if end.is_finite() {
                    let chats = self.agents.chats.min(self.agents.slots());
                    let busy = chats as f64 / self.agents.stretch.len() as f64;
                    self.tallies[self.row].busy += busy * (next - self.now);
                }
                self.now = next;
                if next == end {
                    return Ok(());
                } else if next == ending {
                    self.agents.end(self.endings.uniform() * pace);
                    self.answer();
                } else if let Some((_, number)) = first.filter(|_| next == hang_up) {
                    let (tally, wait) = self.dequeue(number);
                    tally.abandoned += 1.0;
                    tally.abandoned_wait += wait;
                } else {
                    self.arrive();
                }
            }
        }
    }

    fn arrive(&mut self) {
        self.arrivals.take();
        let gives_up = self.now + self.patience * self.arrivals.stream.exponential();
        let tally = &mut self.tallies[self.row];
        if self.agents.chats + self.queue.len() >= self.trunks {
            tally.blocked += 1.0;
        } else if self.agents.take() {
            tally.served += 1.0;
        } else {
            tally.queued += 1.0;
            self.queued += 1;
            self.hang_ups.insert((gives_up.to_bits(), self.queued));
            let waiting = Waiting {
                arrived: self.now,
                gives_up,
                row: self.row,
            };
            self.queue.insert(self.queued, waiting);
        }
    }

    /// Gives free slots to those who have waited longest.
    fn answer(&mut self) {
        let within = self.within;
        while let Some((&number, _)) = self.queue.first_key_value()
            && self.agents.take()
        {
            let (tally, wait) = self.dequeue(number);
            tally.served += 1.0;
            tally.served_wait += wait;
            tally.late += f64::from(wait > within);
        }
    }

    /// The tally in which the chat counts, and its wait.
    fn dequeue(&mut self, number: u64) -> (&mut Tally, f64) {
        let chat = self.queue.remove(&number).expect("it is waiting");
        self.hang_ups.remove(&(chat.gives_up.to_bits(), number));
        (&mut self.tallies[chat.row], self.now - chat.arrived)
    }
}
