//! What a simulation counts, and the ratios of those counts that make the measures.

use crate::Measures;

/// The counts of one channel over some stretch of time. A group counts only `busy`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    /// Callers who came for the first time, as opposed to redialling.
    pub fresh: f64,
    pub blocked: f64,
    pub queued: f64,
    pub abandoned: f64,
    /// Reached an agent, or the end of an automated call.
    pub served: f64,
    /// Answered after the threshold.
    pub late: f64,
    /// Still waiting at the end, with no agent left to answer.
    pub stranded: f64,
    /// Minutes waited by those who were answered, and by those who hung up.
    pub served_wait: f64,
    pub abandoned_wait: f64,
    /// Calls handled to their end.
    pub finished: f64,
    /// The integrals over time of the busy agents, of the callers waiting, and of m s(M), which is
    /// the full-speed work done. Calls that have not left yet count too.
    pub busy: f64,
    pub waiting: f64,
    pub work: f64,
    /// That work as agents with a handle-time factor of 1 would have done it.
    pub progress: f64,
    /// The work of the calls that started, less as many mean handle times.
    pub extra_work: f64,
}

/// A measure as a numerator and a denominator.
pub type Ratio = (f64, f64);

impl Tally {
    /// The calls whose fate is known.
    pub fn calls(&self) -> f64 {
        self.blocked + self.abandoned + self.served + self.stranded
    }

    pub fn blocking(&self) -> Ratio {
        (self.blocked, self.calls())
    }

    pub fn abandonment(&self) -> Ratio {
        (self.abandoned, self.calls())
    }

    pub fn service_level(&self, automated: bool) -> Ratio {
        let hung_up_in_service = if automated { self.abandoned } else { 0.0 };
        (self.served - self.late + hung_up_in_service, self.calls())
    }

    pub fn wait_probability(&self) -> Ratio {
        (self.queued, self.calls())
    }

    pub fn mean_wait(&self) -> Ratio {
        (self.served_wait, self.served)
    }

    pub fn mean_queue_time(&self) -> Ratio {
        let waited = self.served_wait + self.abandoned_wait;
        (waited, self.served + self.abandoned)
    }
}

/// Estimates with their 95% half-widths.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimated {
    pub value: Measures,
    pub margin: Measures,
}
