//! A planner's question about one queue, and whether a setting meets its targets.

use super::search::bisect;
use super::steady::ROUNDING;
use super::{Outcome, Queue};
use crate::Measures;

/// What the service level is a share of. A short abandon is a hang-up within the threshold.
/// All but the first leave out blocked calls, which a phone system never sees.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Definition {
    /// Answered in time, over all arrivals.
    Offered,
    /// Answered in time, over the answered.
    Answered,
    /// Answered in time, over all but the short abandons.
    IgnoreShortAbandons,
    /// Answered in time or a short abandon, over all.
    CreditShortAbandons,
}

/// A floor of 0 or an infinite ceiling is no target.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Targets {
    pub service_level: f64,
    pub max_abandonment: f64,
    pub max_blocking: f64,
    pub max_mean_wait: f64,
    pub max_occupancy: f64,
}

/// The targets that a setting misses. An overload misses whatever the targets are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Missed {
    pub service_level: bool,
    pub abandonment: bool,
    pub blocking: bool,
    pub mean_wait: bool,
    pub occupancy: bool,
    pub overloaded: bool,
}

impl Missed {
    pub fn any(self) -> bool {
        self != Self::default()
    }

    /// The names of the measures that miss.
    pub fn names(self) -> Vec<&'static str> {
        let all = [
            ("service_level", self.service_level),
            ("abandonment", self.abandonment),
            ("blocking", self.blocking),
            ("mean_wait", self.mean_wait),
            ("occupancy", self.occupancy),
        ];
        all.into_iter()
            .filter_map(|(name, missed)| missed.then_some(name))
            .collect()
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Question {
    pub queue: Queue,
    /// The most callers who can wait, or infinity.
    pub waiting_room: f64,
    /// The share of blocked callers who try again, as in extended Erlang B.
    pub retry: f64,
    pub definition: Definition,
    pub targets: Targets,
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Answer {
    pub arrival_rate: f64,
    pub agents: f64,
    pub trunks: f64,
    /// With retries, shares are of all attempts.
    pub measures: Measures,
    pub missed: Missed,
}

impl Question {
    /// Whether any search of this question is over in a few milliseconds.
    pub fn is_quick(&self) -> bool {
        let room = self.queue.trunks.min(self.waiting_room);
        let load = self.queue.arrival_rate / self.queue.service_rate;
        self.retry == 0.0 && load < 1e4 && !(2e3..f64::INFINITY).contains(&room)
    }

    /// How `queue` does, under this question's waiting room, retries and targets.
    pub(super) fn answer(&self, queue: Queue) -> Answer {
        let trunks = queue.trunks.min(queue.agents + self.waiting_room);
        let bounded = Queue { trunks, ..queue };
        let outcome = self.with_retries(bounded).outcome();
        let measures = Measures {
            service_level: self.service_level(&outcome),
            ..outcome.measures
        };
        Answer {
            arrival_rate: queue.arrival_rate,
            agents: queue.agents,
            trunks: queue.trunks,
            measures,
            missed: self.missed(&bounded, &measures),
        }
    }

    /// The queue at the rate of all attempts: first calls, and the blocked who try again.
    fn with_retries(&self, queue: Queue) -> Queue {
        if self.retry == 0.0 || queue.trunks == f64::INFINITY {
            return queue;
        }
        let at = |factor: f64| Queue {
            arrival_rate: queue.arrival_rate * factor,
            ..queue
        };
        let suffices = |factor: f64| {
            let first_calls = factor * (1.0 - self.retry * at(factor).outcome().measures.blocking);
            Ok::<_, std::convert::Infallible>(first_calls >= 1.0)
        };
        let Ok(factor) = bisect(1.0 / (1.0 - self.retry), 1.0, suffices);
        at(factor)
    }

    fn service_level(&self, outcome: &Outcome) -> f64 {
        let Measures {
            service_level: in_time,
            wait_probability,
            blocking,
            ..
        } = outcome.measures;
        let ratio = |part: f64, whole: f64| {
            if part > 0.0 {
                (part / whole).min(1.0)
            } else {
                0.0
            }
        };
        match self.definition {
            Definition::Offered => in_time,
            Definition::Answered => ratio(in_time, outcome.answered),
            Definition::CreditShortAbandons if self.queue.renege_rate > 0.0 => {
                let admitted = (1.0 - blocking).max(wait_probability);
                ratio(admitted - outcome.still_waiting, admitted)
            }
            Definition::IgnoreShortAbandons | Definition::CreditShortAbandons => {
                ratio(in_time, in_time + outcome.still_waiting)
            }
        }
    }

    fn missed(&self, queue: &Queue, measures: &Measures) -> Missed {
        if queue.arrival_rate == 0.0 {
            return Missed::default();
        }
        // Perfection is judged by what can happen, since a rare event rounds to none.
        let (can_wait, can_block) = (queue.trunks > queue.agents, queue.trunks.is_finite());
        let can_be_late = can_wait || (can_block && self.definition == Definition::Offered);
        let can_abandon = can_wait && queue.renege_rate > 0.0;
        let over = |value: f64, limit: f64, can_happen: bool| {
            value > limit * (1.0 + ROUNDING) || (limit == 0.0 && can_happen)
        };
        let targets = &self.targets;
        Missed {
            service_level: measures.service_level < targets.service_level * (1.0 - ROUNDING)
                || (targets.service_level == 1.0 && can_be_late),
            abandonment: over(measures.abandonment, targets.max_abandonment, can_abandon),
            blocking: over(measures.blocking, targets.max_blocking, can_block),
            mean_wait: over(measures.mean_wait, targets.max_mean_wait, can_wait),
            occupancy: over(measures.occupancy, targets.max_occupancy, true),
            overloaded: measures.overloaded,
        }
    }
}

impl Targets {
    /// With each demand for perfection eased to one in ten thousand, or dropped for occupancy.
    pub(super) fn eased(self) -> Self {
        const NEARLY: f64 = 1e-4;
        let ease = |limit: f64, to: f64| if limit == 0.0 { to } else { limit };
        Self {
            service_level: 1.0 - ease(1.0 - self.service_level, NEARLY),
            max_abandonment: ease(self.max_abandonment, NEARLY),
            max_blocking: ease(self.max_blocking, NEARLY),
            max_mean_wait: ease(self.max_mean_wait, NEARLY),
            max_occupancy: ease(self.max_occupancy, f64::INFINITY),
        }
    }
}
