//! A planner's question about one queue, and whether a setting meets its targets.

use super::search::bisect;
use super::{Chat, Queue, SteadyState};
use crate::Measures;
use crate::targets::{Measure, Possible, Target};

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

/// An infinite limit, negative for the service level, is no target.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Targets {
    pub service_level: f64,
    pub max_abandonment: f64,
    pub max_blocking: f64,
    pub max_mean_wait: f64,
    pub max_occupancy: f64,
}

/// The targets that a setting misses, in the order of [`Measure::ALL`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Missed([bool; 5]);

impl Missed {
    pub fn any(self) -> bool {
        self != Self::default()
    }

    pub fn has(self, measure: Measure) -> bool {
        self.0[measure as usize]
    }

    pub(super) fn without(mut self, measure: Measure) -> Self {
        self.0[measure as usize] = false;
        self
    }

    pub fn names(self) -> Vec<&'static str> {
        let missed = Measure::ALL.into_iter().filter(|&m| self.has(m));
        missed.map(Measure::name).collect()
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Question<'a> {
    pub queue: Queue,
    /// None where an agent takes one call at a time. Chat needs whole agents.
    pub chat: Option<Chat<'a>>,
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

impl Question<'_> {
    /// Whether any search of this question is over in a few milliseconds.
    pub fn is_quick(&self) -> bool {
        let room = self.queue.trunks.min(self.waiting_room);
        let load = self.queue.arrival_rate / self.queue.service_rate;
        let is_plain = self.retry == 0.0 && self.chat.is_none();
        is_plain && load < 1e4 && !(2e3..f64::INFINITY).contains(&room)
    }

    /// `queue` with a server for each call that can be in progress, at the pace when all are.
    pub(super) fn when_full(&self, queue: Queue) -> Queue {
        self.chat.map_or(queue, |chat| chat.when_full(queue))
    }

    fn outcome(&self, queue: Queue) -> SteadyState {
        match self.chat {
            Some(chat) => chat.outcome(queue),
            None => queue.outcome(),
        }
    }

    /// How `queue` does, under this question's waiting room, retries and targets.
    pub(super) fn answer(&self, queue: Queue) -> Answer {
        let trunks = queue
            .trunks
            .min(self.when_full(queue).agents + self.waiting_room);
        let bounded = Queue { trunks, ..queue };
        let outcome = self.outcome(self.with_retries(bounded));
        let measures = Measures {
            service_level: self.service_level(&outcome),
            ..outcome.measures
        };
        Answer {
            arrival_rate: queue.arrival_rate,
            agents: queue.agents,
            trunks: queue.trunks,
            measures,
            missed: self.missed(&self.when_full(bounded), &measures),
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
            let blocking = self.outcome(at(factor)).measures.blocking;
            let first_calls = factor * (1.0 - self.retry * blocking);
            Ok::<_, std::convert::Infallible>(first_calls >= 1.0)
        };
        let Ok(factor) = bisect(1.0 / (1.0 - self.retry), 1.0, suffices);
        at(factor)
    }

    fn service_level(&self, outcome: &SteadyState) -> f64 {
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
        let (wait, block) = (queue.trunks > queue.agents, queue.trunks.is_finite());
        let possible = Possible {
            wait,
            block,
            abandon: wait && queue.renege_rate > 0.0,
            late: wait || (block && self.definition == Definition::Offered),
        };
        Missed(Measure::ALL.map(|measure| {
            let target = Target(measure, self.targets.limit(measure));
            target.is_missed(measure.of(measures), measures.overloaded, possible)
        }))
    }
}

impl Targets {
    pub(crate) fn limit(&self, measure: Measure) -> f64 {
        match measure {
            Measure::ServiceLevel => self.service_level,
            Measure::Abandonment => self.max_abandonment,
            Measure::Blocking => self.max_blocking,
            Measure::MeanWait => self.max_mean_wait,
            Measure::Occupancy => self.max_occupancy,
        }
    }

    /// With each demand for perfection eased to one in ten thousand, or for occupancy to a
    /// stable queue.
    pub(crate) fn eased(self) -> Self {
        const NEARLY: f64 = 1e-4;
        let ease = |limit: f64, to: f64| if limit == 0.0 { to } else { limit };
        Self {
            service_level: 1.0 - ease(1.0 - self.service_level, NEARLY),
            max_abandonment: ease(self.max_abandonment, NEARLY),
            max_blocking: ease(self.max_blocking, NEARLY),
            max_mean_wait: ease(self.max_mean_wait, NEARLY),
            max_occupancy: ease(self.max_occupancy, 1.0),
        }
    }
}
