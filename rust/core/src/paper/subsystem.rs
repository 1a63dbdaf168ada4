//! One channel alone on a fraction of the processor, as the paper's heuristics see it.
//!
//! For one staffed channel ψ is the chain's own distribution, so the two models differ only in what
//! they count as served.

use super::series::{Series, Window};
use crate::queue::Queue;
use crate::{Channel, Measures, Processor, UNLIMITED};

/// An automated channel without trunks is followed up to this many calls: a limit on time.
const MOST_CALLS: usize = 100_000;
/// The odds of a free agent at which no caller waits, to all digits.
const CERTAIN: f64 = 1e200;
/// A queue this long takes seconds to sum, and is so narrow that its peak stands for it.
const TOO_LONG: f64 = 1e9;

pub struct Subsystem<'a> {
    channel: &'a Channel,
    processor: &'a Processor,
    fraction: f64,
    trunks: usize,
    /// For this many agents: the weight of m < S over that of m = S, and the mean of such m.
    agents: usize,
    free: f64,
    mean_free: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Reading {
    pub markov: Measures,
    /// λ (1 − B)(1 − R).
    pub paper_throughput: f64,
    /// The paper's X: the mean number of calls, which is infinite where overloaded.
    pub calls: f64,
}

impl<'a> Subsystem<'a> {
    /// Its calls load the processor 1 / `fraction` times over, and hold at most `trunks`.
    pub fn new(
        channel: &'a Channel,
        processor: &'a Processor,
        fraction: f64,
        trunks: usize,
    ) -> Self {
        Self {
            channel,
            processor,
            fraction,
            trunks: trunks.min(channel.trunks),
            agents: 0,
            free: 0.0,
            mean_free: 0.0,
        }
    }

    /// Quickest when `agents` rises from call to call. An automated channel, which leaves nothing
    /// to choose, reports only its calls.
    pub fn read(&mut self, agents: usize) -> Reading {
        let channel = self.channel;
        let only = |calls| Reading {
            markov: Measures::idle(),
            paper_throughput: 0.0,
            calls,
        };
        if channel.arrival_rate == 0.0 {
            return only(0.0);
        }
        if channel.automated {
            while self.agents < self.trunks.min(MOST_CALLS) && self.free < CERTAIN {
                self.add_agent();
            }
            return only(self.mean_handled(1.0 / (1.0 + self.free)));
        }
        if agents < self.agents {
            (self.agents, self.free, self.mean_free) = (0, 0.0, 0.0);
        }
        while self.agents < agents.min(self.trunks) {
            self.add_agent();
        }
        self.staffed()
    }

    fn service_rate(&self) -> f64 {
        self.channel.service_rate / self.processor.slowdown(self.agents as f64 / self.fraction)
    }

    fn add_agent(&mut self) {
        self.mean_free = self.mean_handled(1.0 / (1.0 + self.free));
        self.agents += 1;
        let hanging_up = self.channel.renege_rate * f64::from(self.channel.automated);
        let ending = (self.service_rate() + hanging_up) * self.agents as f64;
        self.free = ((self.free + 1.0) * ending / self.channel.arrival_rate).min(CERTAIN);
    }

    fn mean_handled(&self, chance_busy: f64) -> f64 {
        self.mean_free * (1.0 - chance_busy) + self.agents as f64 * chance_busy
    }

    fn staffed(&self) -> Reading {
        let (channel, agents) = (self.channel, self.agents as f64);
        let places = match self.trunks {
            UNLIMITED => channel.waiting_room,
            trunks => channel.waiting_room.min(trunks - self.agents),
        };
        let room = if places == UNLIMITED {
            f64::INFINITY
        } else {
            places as f64
        };
        let queue = Queue {
            arrival_rate: channel.arrival_rate,
            service_rate: self.service_rate(),
            renege_rate: channel.renege_rate,
            agents,
            trunks: agents + room,
            within: channel.within,
        };
        let drain = queue.service_rate * agents;
        let Some(busy) = queue.busy(drain, room) else {
            let markov = queue.overloaded().measures;
            return Reading {
                markov,
                paper_throughput: markov.throughput,
                calls: f64::INFINITY,
            };
        };
        let free = self.free * busy.nobody_waiting;
        let mut markov = queue.shares(free, busy.blocked, &busy.waits).measures;
        let chance_busy = markov.wait_probability + markov.blocking;
        let handled = self.mean_handled(chance_busy);
        markov.occupancy = handled / agents.max(1.0);
        let admitted = channel.arrival_rate * (1.0 - markov.blocking);
        let reneging = chance_busy * self.reneging_when_busy(drain, places);
        let waiting = if admitted > 0.0 {
            admitted * markov.mean_queue_time
        } else {
            room
        };
        Reading {
            markov,
            paper_throughput: admitted * (1.0 - reneging) * f64::from(self.agents > 0),
            calls: handled + waiting,
        }
    }

    /// Equation 3, given that every agent is busy.
    fn reneging_when_busy(&self, drain: f64, places: usize) -> f64 {
        let Channel {
            arrival_rate,
            renege_rate,
            ..
        } = *self.channel;
        let share =
            |waiting: f64| renege_rate * waiting / (renege_rate * waiting + drain + arrival_rate);
        if renege_rate == 0.0 {
            return 0.0;
        }
        let weights = Series {
            top: arrival_rate,
            base: drain,
            step: renege_rate,
        };
        if (arrival_rate / renege_rate).min(places as f64) > TOO_LONG {
            return share(weights.peak().min(places) as f64);
        }
        let mut lengths = Window::default();
        lengths.fill(weights, 0..=places, f64::EPSILON / 16.0);
        let terms = (lengths.first..).zip(&lengths.terms);
        terms
            .map(|(waiting, term)| term * share(waiting as f64))
            .sum::<f64>()
            / lengths.sum
    }
}
