//! A shortcut for a queue that shares nothing: the recursion of Kiefer and Wolfowitz.
//!
//! Calls are answered in order and nothing slows them, so a caller's fate is known on arrival
//! from when each agent will next be free. That takes one step a caller and no events.

use super::callers::{Demands, Stream};
use super::equilibrium::Equilibrium;
use super::tally::Tally;
use super::timers::{Timers, earlier, later};
use crate::{Channel, Job, Result, StaffedChannel, UNLIMITED};

const CALLERS_BETWEEN_CHECKS: u64 = 1 << 14;

#[derive(Debug)]
pub struct LoneQueue<'a> {
    stream: Stream,
    demands: Demands<'a>,
    mean_gap: f64,
    within: f64,
    now: f64,
    next_arrival: f64,
    /// When each agent, and each place in a limited waiting room, will next be free.
    agents: Timers,
    places: Option<Timers>,
}

impl<'a> LoneQueue<'a> {
    /// Whether the recursion holds for this channel, if it shares nothing.
    pub fn suits(channel: &Channel, staffed: &StaffedChannel) -> bool {
        let served = staffed.agents.min(staffed.trunks) > 0 || staffed.arrival_rate == 0.0;
        served && !channel.automated && channel.redial == 0.0
    }

    pub fn new(channel: &'a Channel, staffed: &StaffedChannel, mut stream: Stream) -> Self {
        let agents = staffed.agents.min(staffed.trunks);
        let mut demands = Demands::new(channel);
        demands.set_means(staffed);
        let mean_gap = 1.0 / staffed.arrival_rate;
        Self {
            next_arrival: mean_gap * stream.exponential(),
            stream,
            demands,
            mean_gap,
            within: staffed.within,
            now: 0.0,
            agents: Timers::all_due(agents),
            places: (staffed.trunks < UNLIMITED).then(|| Timers::all_due(staffed.trunks - agents)),
        }
    }

    /// Gives a new queue `count` calls that are already in progress.
    pub fn start_with(&mut self, count: usize, calls: &Equilibrium) {
        for agent in 0..count {
            self.agents.set(agent, calls.draw(&mut self.stream).0);
        }
    }

    /// Draws all later callers from `stream`, whatever the old one had brought.
    pub fn switch_to(&mut self, stream: Stream) {
        self.stream = stream;
        self.next_arrival = self.now + self.mean_gap * self.stream.exponential();
    }

    /// Counts the callers who arrive in the next `minutes`, each with all its wait and work.
    pub fn run(&mut self, minutes: f64, job: &Job) -> Result<Tally> {
        if self.mean_gap.is_infinite() {
            return Ok(Tally::default());
        }
        let end = self.now + minutes;
        let mut counts = Counts::default();
        let mut now = self.next_arrival;
        while now < end {
            self.arrive(now, &mut counts);
            now += self.mean_gap * self.stream.exponential();
            if counts.fresh % CALLERS_BETWEEN_CHECKS == 0 {
                job.check()?;
            }
        }
        (self.now, self.next_arrival) = (end, now);
        job.check()
            .map(|()| counts.tally(self.demands.handle_time()))
    }

    #[inline(always)]
    fn arrive(&mut self, now: f64, counts: &mut Counts) {
        let (work, patience) = self.demands.draw(&mut self.stream);
        let start = later(self.agents.first_time(), now);
        let wait = start - now;
        counts.fresh += 1;
        if wait > 0.0 {
            if let Some(places) = &mut self.places {
                if places.first_time() > now {
                    counts.blocked += 1;
                    return;
                }
                places.set_first(now + earlier(patience, wait));
            }
            counts.queued += 1;
        }
        if patience < wait {
            counts.abandoned += 1;
            counts.abandoned_wait += patience;
        } else {
            self.agents.set_first(start + work);
            counts.late += u64::from(wait > self.within);
            counts.served_wait += wait;
            counts.work += work;
        }
    }
}

/// The part of a tally from which the rest follows. Whole numbers are quicker to count in.
#[derive(Debug, Default)]
struct Counts {
    fresh: u64,
    blocked: u64,
    queued: u64,
    abandoned: u64,
    late: u64,
    served_wait: f64,
    abandoned_wait: f64,
    work: f64,
}

impl Counts {
    fn tally(&self, handle_time: f64) -> Tally {
        let served = (self.fresh - self.blocked - self.abandoned) as f64;
        Tally {
            fresh: self.fresh as f64,
            blocked: self.blocked as f64,
            queued: self.queued as f64,
            abandoned: self.abandoned as f64,
            served,
            late: self.late as f64,
            stranded: 0.0,
            served_wait: self.served_wait,
            abandoned_wait: self.abandoned_wait,
            finished: served,
            busy: self.work,
            waiting: self.served_wait + self.abandoned_wait,
            work: self.work,
            progress: self.work,
            extra_work: self.work - served * handle_time,
        }
    }
}
