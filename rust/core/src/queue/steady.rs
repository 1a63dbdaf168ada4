//! The steady state of one birth-death queue.
//!
//! Weights are relative to a likely state and summed outward from it until they vanish, so
//! nothing overflows, and the cost grows with the square root of the load.

use statrs::function::gamma::{gamma_ur, ln_gamma};

use super::{Waits, long_queue, patient_queue};
use crate::targets::ROUNDING;
use crate::{Measures, StaffedChannel, UNLIMITED};

const NEGLIGIBLE: f64 = 1e-17;
/// Where a small weight is itself an answer, as the blocking is.
const VANISHING: f64 = 1e-100;
/// Beside a weight this large, the others round to nothing.
pub const OVERWHELMING: f64 = 1e280;
/// Past this many queue lengths, integrating is quicker than summing.
const MOST_TERMS: f64 = 3000.0;

/// The measures of a channel alone, at the constant speed that its `service_rate` gives.
pub fn measures(channel: &StaffedChannel) -> Measures {
    let queue = Queue::from(channel);
    if !channel.automated || channel.arrival_rate == 0.0 {
        return queue.outcome().measures;
    }
    // A loss system whose calls end by service or by hang-up.
    let service_rate = queue.service_rate + queue.renege_rate;
    let ended = Queue {
        service_rate,
        ..queue
    }
    .outcome()
    .measures;
    Measures {
        abandonment: ended.service_level * queue.renege_rate / service_rate,
        throughput: ended.throughput * queue.service_rate / service_rate,
        ..ended
    }
}

/// M/M/S/T+M. `agents` and `trunks` may be infinite, and `agents` fractional: Erlang B then takes
/// its continuous form, and the last waiting place is open for that fraction of arrivals.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Queue {
    pub arrival_rate: f64,
    pub service_rate: f64,
    pub renege_rate: f64,
    pub agents: f64,
    pub trunks: f64,
    pub within: f64,
}

impl From<&StaffedChannel> for Queue {
    fn from(channel: &StaffedChannel) -> Self {
        let count = |count: usize| match count {
            UNLIMITED.. => f64::INFINITY,
            _ => count as f64,
        };
        Self {
            arrival_rate: channel.arrival_rate,
            service_rate: channel.service_rate,
            renege_rate: channel.renege_rate,
            agents: count(channel.agents),
            trunks: count(channel.trunks),
            within: channel.within,
        }
    }
}

/// The measures, and the shares of all arrivals that other definitions of service level need.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SteadyState {
    pub measures: Measures,
    pub answered: f64,
    /// In the queue at the threshold.
    pub still_waiting: f64,
}

/// The states in which every agent is busy.
pub struct Busy {
    pub nobody_waiting: f64,
    pub blocked: f64,
    pub waits: Waits,
}

impl Queue {
    pub fn outcome(&self) -> SteadyState {
        self.outcome_freed_at(self.agents.min(self.trunks) * self.service_rate)
    }

    /// The outcome if agents free up at `free_rate` while callers wait.
    pub(crate) fn outcome_freed_at(&self, free_rate: f64) -> SteadyState {
        if self.arrival_rate == 0.0 {
            return SteadyState {
                measures: Measures::idle(),
                answered: 1.0,
                still_waiting: 0.0,
            };
        }
        let agents = self.agents.min(self.trunks);
        let free = free_weight(agents, self.arrival_rate / self.service_rate);
        if free > OVERWHELMING {
            return self.shares(1.0, 0.0, &Waits::default());
        }
        match self.busy(free_rate, self.trunks - agents) {
            Some(busy) => self.shares(free * busy.nobody_waiting, busy.blocked, &busy.waits),
            None => self.overloaded(),
        }
    }

    /// None if the queue grows without end.
    pub(crate) fn busy(&self, free_rate: f64, room: f64) -> Option<Busy> {
        let Self {
            arrival_rate,
            renege_rate,
            within,
            ..
        } = *self;
        let unblocked = |(nobody_waiting, waits)| Busy {
            nobody_waiting,
            blocked: 0.0,
            waits,
        };
        if room == f64::INFINITY && renege_rate == 0.0 {
            let is_stable = arrival_rate < free_rate * (1.0 - ROUNDING);
            return is_stable
                .then(|| unblocked((1.0, Waits::geometric(arrival_rate, free_rate, within))));
        }
        if room == f64::INFINITY && self.likely_lengths(free_rate) > MOST_TERMS {
            let integrated = long_queue::waits(arrival_rate, free_rate, renege_rate, within);
            return Some(unblocked(integrated));
        }
        if self.is_long_and_patient(free_rate, room)
            && let Some(busy) = patient_queue::busy(arrival_rate, free_rate, room, within)
        {
            return Some(busy);
        }
        let mut found = self.lengths(free_rate, room);
        let nobody_waiting = found[0];
        let mut blocked = 0.0;
        if found.len() as f64 > room {
            blocked += found.pop().unwrap_or_default();
        }
        if let Some(last) = found.get_mut(room as usize) {
            blocked += *last * (1.0 - room.fract());
            *last *= room.fract();
        }
        let mut waits = Waits::of(&found, free_rate, renege_rate, within);
        if free_rate + renege_rate == 0.0 && room > 0.0 {
            waits.queue_time = f64::INFINITY; // the first callers hold the trunks for ever
        }
        Some(Busy {
            nobody_waiting,
            blocked,
            waits,
        })
    }

    /// Whether nobody hangs up, and a whole number of places all matter that are too many to sum.
    fn is_long_and_patient(&self, free_rate: f64, room: f64) -> bool {
        let is_long = room > MOST_TERMS && self.arrival_rate > 0.9 * free_rate;
        is_long && self.renege_rate == 0.0 && free_rate > 0.0 && room.fract() == 0.0
    }

    /// About how many queue lengths matter, given unlimited room.
    fn likely_lengths(&self, free_rate: f64) -> f64 {
        let excess = self.arrival_rate - free_rate;
        let spread = 9.0 * (self.arrival_rate / self.renege_rate).sqrt();
        if excess >= 0.0 {
            excess / self.renege_rate + spread
        } else {
            spread.min(40.0 * free_rate / -excess)
        }
    }

    /// The weights of 0, 1, … callers waiting, with 1 at the likeliest.
    fn lengths(&self, free_rate: f64, room: f64) -> Vec<f64> {
        let places = room.ceil();
        let arriving = |length: f64| self.arrival_rate * (room - length + 1.0).min(1.0);
        let leaving = |length: f64| free_rate + length * self.renege_rate;
        let excess = self.arrival_rate - free_rate;
        let mode = if excess > 0.0 {
            (excess / self.renege_rate).min(room) as usize
        } else {
            0
        };

        let mut weights = Vec::with_capacity(mode + 120);
        weights.resize(mode + 1, 0.0);
        let mut weight = 1.0;
        for length in (0..=mode).rev() {
            weights[length] = weight;
            weight *= leaving(length as f64) / self.arrival_rate;
            if weight < VANISHING {
                break;
            }
        }
        let least = if room.is_finite() {
            VANISHING
        } else {
            NEGLIGIBLE
        };
        let (mut length, mut weight) = (mode as f64, 1.0);
        while length < places && weight > least {
            length += 1.0;
            weight *= arriving(length) / leaving(length);
            weights.push(weight);
        }
        weights
    }

    pub(crate) fn shares(&self, free: f64, blocked: f64, waits: &Waits) -> SteadyState {
        let admitted = free + waits.joined;
        let share = |weight: f64| (weight / (admitted + blocked)).min(1.0);
        let answered = free + waits.answered;
        let throughput = self.arrival_rate * share(answered);
        let mean = |time: f64, over: f64| if time == 0.0 { 0.0 } else { time / over };
        let measures = Measures {
            blocking: share(blocked),
            abandonment: share(waits.abandoned),
            throughput,
            service_level: share(free + waits.in_time),
            wait_probability: share(waits.joined),
            mean_wait: if answered > 0.0 {
                waits.answered_time / answered
            } else {
                f64::INFINITY
            },
            mean_queue_time: mean(waits.queue_time, admitted),
            occupancy: mean(throughput / self.service_rate, self.agents).min(1.0),
            overloaded: false,
        };
        SteadyState {
            measures,
            answered: share(answered),
            still_waiting: share(waits.still_waiting),
        }
    }

    pub(crate) fn overloaded(&self) -> SteadyState {
        let throughput = (self.agents * self.service_rate).min(self.arrival_rate);
        let measures = Measures {
            throughput,
            wait_probability: 1.0,
            mean_wait: f64::INFINITY,
            mean_queue_time: f64::INFINITY,
            occupancy: if self.agents > 0.0 { 1.0 } else { 0.0 },
            overloaded: true,
            ..Measures::default()
        };
        SteadyState {
            measures,
            answered: throughput / self.arrival_rate,
            still_waiting: 1.0,
        }
    }
}

/// The weight of the states with a free agent, over that of all agents busy and nobody waiting:
/// 1 / B − 1 for Erlang's B. Infinite where a wait is too rare for a double.
pub fn free_weight(agents: f64, load: f64) -> f64 {
    let per_erlang = 1.0 / load;
    let (mut busy, mut weight, mut sum) = (agents, 1.0, 0.0);
    // Four states a step, so that the multiplications need not wait for each other.
    while busy >= 4.0 {
        let ratio = |fewer: f64| (busy - fewer) * per_erlang;
        let (a, b, c, d) = (ratio(0.0), ratio(1.0), ratio(2.0), ratio(3.0));
        sum += weight * ((a + a * b) + a * b * (c + c * d));
        weight *= (a * b) * (c * d);
        busy -= 4.0;
        if sum > OVERWHELMING {
            return f64::INFINITY;
        }
        if weight < NEGLIGIBLE * sum {
            return sum;
        }
    }
    while busy >= 1.0 {
        weight *= busy * per_erlang;
        sum += weight;
        busy -= 1.0;
    }
    if busy > 0.0 {
        sum + weight * fractional_free_weight(busy, load)
    } else {
        sum
    }
}

/// The same for less than one agent: S · e^a · a^−S · Γ(S, a).
fn fractional_free_weight(agents: f64, load: f64) -> f64 {
    if load < 500.0 {
        let scale = (load - agents * load.ln() + ln_gamma(agents + 1.0)).exp();
        return scale * gamma_ur(agents, load);
    }
    // e^a overflows, and the asymptotic series is exact to rounding.
    let term = |k: u8| (agents - f64::from(k)) / load;
    (0..8).rev().fold(0.0, |rest, k| term(k) * (1.0 + rest))
}
