//! A queue whose agents hold several chats at once, and are slower with each for every one more.
//!
//! A new chat goes to whoever holds fewest, and only those who wait give up. Once every slot is
//! full the queue is Erlang A's, so all that chat needs is the weight of the states below that.

mod exact;
#[cfg(test)]
mod tests;

use statrs::function::gamma::ln_gamma;

use super::{Queue, SteadyState};

/// The exact chain is solved up to this many states, which take a millisecond or two.
const MOST_STATES: f64 = 20_000.0;
/// Counts of chats this much rarer than those below are not worth solving exactly.
const RARE: f64 = 1e-30;
/// Weights are kept within this factor of 1, which leaves room for any one step.
const SHIFT: f64 = 1e100;

/// How agents share themselves among chats.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Chat<'a> {
    /// How many times longer a chat takes while its agent holds one, two, …
    stretch: &'a [f64],
    most_exact: f64,
}

impl<'a> Chat<'a> {
    /// `stretch` starts at 1, never falls, and has at most 20 values.
    pub fn new(stretch: &'a [f64]) -> Self {
        let mut chat = Self {
            stretch,
            most_exact: f64::INFINITY,
        };
        if chat.slows() {
            let fits = |agents: &usize| exact::states(*agents, stretch.len()) <= MOST_STATES;
            chat.most_exact = (0..).take_while(fits).last().unwrap_or(0) as f64;
        }
        chat
    }

    /// Up to this many agents, chats stay with theirs. With more they are taken to be always
    /// evenly spread, as if they could change hands.
    pub fn most_exact(&self) -> f64 {
        self.most_exact
    }

    /// With chats evenly spread over any number of agents.
    pub fn evenly_spread(self) -> Self {
        Self {
            most_exact: 0.0,
            ..self
        }
    }

    fn slows(&self) -> bool {
        self.stretch.iter().any(|&times| times != 1.0)
    }

    /// `queue` with a server for each slot, at the pace of a full agent.
    pub fn when_full(&self, queue: Queue) -> Queue {
        Queue {
            agents: queue.agents * self.stretch.len() as f64,
            service_rate: queue.service_rate / self.stretch.last().unwrap_or(&1.0),
            ..queue
        }
    }

    /// `queue` has whole agents, and its trunks count chats. Occupancy is chats over slots.
    pub fn outcome(&self, queue: Queue) -> SteadyState {
        let full = self.when_full(queue);
        if queue.arrival_rate == 0.0 || queue.agents == 0.0 {
            return full.outcome();
        }
        let most = full.agents.min(full.trunks);
        let (free_rate, room) = (most * full.service_rate, full.trunks - most);
        let Some(busy) = full.busy(free_rate, room) else {
            return full.overloaded();
        };
        let ladder = self.climb(&queue, most as usize);
        // Where a full agent ends fewer chats than one with a slot free, both a quiet state and
        // a long queue can outweigh the state between them by more than a double holds.
        let ln_nobody_waiting = match busy.nobody_waiting {
            0.0 => -ln_likeliest_queue(&full, free_rate, room),
            weight => weight.ln(),
        };
        let free = (ladder.ln_below() + ln_nobody_waiting).exp().min(1e290);
        let mut outcome = full.shares(free, busy.blocked, &busy.waits);
        let not_free = busy.blocked + busy.waits.joined;
        let share_free = free / (free + not_free);
        let chats = share_free * ladder.mean_below() + not_free / (free + not_free) * most;
        outcome.measures.occupancy = (chats / full.agents).min(1.0);
        outcome
    }

    /// The ladder with `most` chats in progress at its top.
    fn climb(&self, queue: &Queue, most: usize) -> Ladder {
        let (agents, load) = (
            queue.agents as usize,
            queue.arrival_rate / queue.service_rate,
        );
        // The chats that an agent who holds 0, 1, 2, … ends in one handle time.
        let ends = (1..)
            .zip(self.stretch)
            .map(|(held, times)| f64::from(held) / times);
        let pace: Vec<f64> = std::iter::once(0.0).chain(ends).collect();
        let mut ladder = Ladder::at(0, 0.0, 0.0);
        if self.slows() && queue.agents <= self.most_exact {
            ladder.rise(agents, &pace, load, most, RARE);
            let (below, chats) = exact::below(agents, &pace, load, ladder.top);
            if chats.is_finite() {
                ladder = Ladder::at(ladder.top, below, chats);
            }
        }
        ladder.rise(agents, &pace, load, most, 0.0);
        ladder
    }
}

/// The weights of 0, 1, … chats in progress, summed from the bottom.
struct Ladder {
    top: usize,
    /// That of `top` chats, held `SHIFT` to the power of `shifts` too large.
    weight: f64,
    shifts: i32,
    /// That of all fewer chats.
    below: f64,
    /// The same, with each weight times its chats.
    chats_below: f64,
}

impl Ladder {
    fn at(top: usize, below: f64, chats_below: f64) -> Self {
        let unit = 1.0 + below;
        Self {
            top,
            weight: 1.0 / unit,
            shifts: 0,
            below: below / unit,
            chats_below: chats_below / unit,
        }
    }

    /// Goes up to `most` chats, evenly spread, or until the top has only this `share` of the weight.
    fn rise(&mut self, agents: usize, pace: &[f64], load: f64, most: usize, share: f64) {
        // Every agent holds `fewest` chats, and `ahead` of them one more.
        let (mut fewest, mut ahead) = (self.top / agents, self.top % agents);
        while self.top < most && self.weight >= share * self.below {
            if self.shifts == 0 {
                self.below += self.weight;
                self.chats_below += self.weight * self.top as f64;
            }
            if ahead == agents {
                (fewest, ahead) = (fewest + 1, 0);
            }
            (self.top, ahead) = (self.top + 1, ahead + 1);
            let ending = (agents - ahead) as f64 * pace[fewest] + ahead as f64 * pace[fewest + 1];
            self.weight *= load / ending;
            self.rescale();
        }
    }

    fn rescale(&mut self) {
        if self.weight < 1.0 / SHIFT {
            self.weight *= SHIFT;
            self.shifts += 1;
        } else if self.shifts > 0 && self.weight > 1.0 {
            self.weight /= SHIFT;
            self.shifts -= 1;
        } else if self.weight > SHIFT {
            self.weight /= SHIFT;
            self.below /= SHIFT;
            self.chats_below /= SHIFT;
        }
    }

    /// The log of the weight below the top, over the top's.
    fn ln_below(&self) -> f64 {
        (self.below / self.weight).ln() + f64::from(self.shifts) * SHIFT.ln()
    }

    fn mean_below(&self) -> f64 {
        self.chats_below / self.below.max(f64::MIN_POSITIVE)
    }
}

/// The log of the weight of the likeliest queue length, over that of nobody waiting.
fn ln_likeliest_queue(full: &Queue, free_rate: f64, room: f64) -> f64 {
    let (arrival_rate, renege_rate) = (full.arrival_rate, full.renege_rate);
    let length = ((arrival_rate - free_rate) / renege_rate).min(room).floor();
    // The gamma functions cancel where hang-ups hardly add to the rate of leaving.
    if length * renege_rate < 1e-6 * free_rate {
        return length * (arrival_rate / (free_rate + 0.5 * length * renege_rate)).ln();
    }
    let first = free_rate / renege_rate + 1.0;
    length * (arrival_rate / renege_rate).ln() - (ln_gamma(first + length) - ln_gamma(first))
}
