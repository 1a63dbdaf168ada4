//! The engine: the calls in a center, moved on from event to event.
//!
//! All calls in progress run at the same speed s(M). So the floor keeps a second clock that
//! counts full-speed work, on which a call's end is known when it starts, whatever the load does.

mod calls;
mod events;

use self::calls::Calls;
use super::callers::{Arrivals, Demands, Stream};
use super::tally::Tally;
use super::timers::{NEVER, Timers};
use crate::{Center, Channel, Error, Job, Processor, Result, StaffedChannel};

/// The most calls held at once, at about 100 bytes each.
const MOST_CALLS: usize = 1 << 21;
const MOST_REDIALS_A_CALLER: u64 = 200;
const EVENTS_BETWEEN_CHECKS: u32 = 1 << 14;

/// One channel's settings and state.
#[derive(Debug)]
pub struct Line<'a> {
    channel: &'a Channel,
    demands: Demands<'a>,
    agents: usize,
    trunks: usize,
    /// Has an endless queue that is not kept: a free agent always finds a call.
    pub backlogged: bool,
    /// n and m.
    pub calls: usize,
    pub handled: usize,
    /// Lost callers who will call again.
    pub redialling: usize,
    /// The integral of the busy agents since it was last counted, less their number times now.
    busy: f64,
}

impl Line<'_> {
    fn busy_agents(&self) -> f64 {
        self.handled.min(self.agents) as f64
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Answered,
    Abandoned,
    Blocked,
}

/// Whoever wants to hear of single calls. `()` does not, at no cost.
pub trait Witness {
    fn started(&mut self, _slot: usize, _now: f64) {}
    fn finished(&mut self, _slot: usize, _channel: usize, _arrival: f64, _now: f64) {}
    fn lost(&mut self, _outcome: Outcome, _channel: usize, _arrival: f64, _now: f64) {}
}

impl Witness for () {}

#[derive(Debug)]
pub struct Floor<'a, W = ()> {
    center: &'a Center,
    pub lines: Vec<Line<'a>>,
    /// A row of one tally for each line. A call counts in the row that was open when it came.
    pub tallies: Vec<Tally>,
    open_row: usize,
    pub witness: W,
    pub now: f64,
    work_clock: f64,
    /// (1 / s, s) by M, as far as M can yet reach.
    paces: Vec<(f64, f64)>,
    processor: &'a Processor,
    calls_held: usize,
    calls_handled: usize,
    arrivals: Arrivals,
    /// For draws that depend on the staffing, which would put the callers' stream out of step.
    side_stream: Stream,
    fresh: u64,
    redials: u64,
    calls: Calls,
    /// On the work clock.
    endings: Timers,
    /// Hang-ups and redials, in real time.
    alarms: Timers,
}

impl<'a, W: Witness> Floor<'a, W> {
    /// An empty center with no agents and no arrivals yet.
    pub fn new(
        center: &'a Center,
        processor: &'a Processor,
        tallies: Vec<Tally>,
        witness: W,
    ) -> Self {
        let line = |channel: &'a Channel| Line {
            channel,
            demands: Demands::new(channel),
            agents: 0,
            trunks: 0,
            backlogged: false,
            calls: 0,
            handled: 0,
            redialling: 0,
            busy: 0.0,
        };
        let mut floor = Self {
            center,
            lines: center.channels.iter().map(line).collect(),
            tallies,
            open_row: 0,
            witness,
            now: 0.0,
            work_clock: 0.0,
            paces: Vec::new(),
            processor,
            calls_held: 0,
            calls_handled: 0,
            arrivals: Arrivals::none(Stream::new(0, 0, 0)),
            side_stream: Stream::new(0, 0, 0),
            fresh: 0,
            redials: 0,
            calls: Calls::new(center.channels.len()),
            endings: Timers::new(0),
            alarms: Timers::new(0),
        };
        floor.fit_slots();
        floor
    }

    /// Takes all further draws from the streams numbered `index` of `seed`.
    pub fn reseed(&mut self, seed: u64, index: u64) {
        self.arrivals.stream = Stream::new(seed, index, 0);
        self.side_stream = Stream::new(seed, index, 1);
    }

    pub fn side_stream(&mut self) -> &mut Stream {
        &mut self.side_stream
    }

    pub fn set_arrival_rates(&mut self, rates: impl Iterator<Item = f64>) {
        self.arrivals.restart(self.now, rates);
    }

    /// Calls that come from now on count in this row of the tallies.
    pub fn open(&mut self, row: usize) {
        self.open_row = row * self.lines.len();
    }

    /// New agents take waiting calls at once. After a drop, calls in progress are finished, and
    /// none is taken up until they are fewer than the agents. The busy time must have been counted.
    pub fn staff(&mut self, k: usize, staffed: &StaffedChannel) {
        let line = &mut self.lines[k];
        line.demands.set_means(staffed);
        (line.agents, line.trunks) = (staffed.agents, staffed.trunks);
        line.busy = -line.busy_agents() * self.now;
        while self.lines[k].handled < self.lines[k].agents && self.calls.has_queue(k) {
            self.answer_first(k);
        }
    }

    /// Gives a line an endless queue from now on.
    pub fn backlog(&mut self, k: usize) {
        self.lines[k].backlogged = true;
        while self.calls.has_queue(k) {
            let slot = self.calls.dequeue_first(k);
            self.release(k, slot);
        }
        while self.lines[k].handled < self.lines[k].agents {
            self.answer_backlog(k);
        }
    }

    /// Adds each line's busy time since the last call to the open row.
    pub fn count_busy_time(&mut self) {
        for (line, tally) in self
            .lines
            .iter_mut()
            .zip(&mut self.tallies[self.open_row..])
        {
            let running = line.busy_agents() * self.now;
            tally.busy += (line.busy + running).max(0.0);
            line.busy = -running;
        }
    }

    /// Stops the arrivals, lets all calls end that can, and counts the others as stranded.
    pub fn drain(&mut self, job: &Job) -> Result<()> {
        self.arrivals.next = f64::INFINITY;
        self.handle_events(NEVER.sqrt(), job)?;
        for k in 0..self.lines.len() {
            while self.calls.has_queue(k) {
                let slot = self.calls.dequeue_first(k);
                self.tallies[self.calls[slot].tally as usize].stranded += 1.0;
                self.release(k, slot);
            }
        }
        Ok(())
    }

    pub fn run_until(&mut self, end: f64, job: &Job) -> Result<()> {
        self.handle_events(end, job)?;
        self.move_clocks(end);
        Ok(())
    }

    fn check(&self, job: &Job) -> Result<()> {
        if self.calls.in_use() > MOST_CALLS - EVENTS_BETWEEN_CHECKS as usize {
            return Err(Error::TooLarge(
                "the simulation would hold over 2 million calls at once; check the units of the \
                 rates and times, give trunks, or use method 'approximation'"
                    .into(),
            ));
        }
        if self.redials > MOST_REDIALS_A_CALLER * (self.fresh + 1000) {
            return Err(Error::TooLarge(format!(
                "callers redial over {MOST_REDIALS_A_CALLER} times each; give a redial of at most \
                 0.99, or more agents"
            )));
        }
        job.check()
    }

    #[cold]
    fn add_slots(&mut self) {
        self.endings.grow();
        self.alarms.grow();
        self.fit_slots();
    }

    fn fit_slots(&mut self) {
        let slots = self.endings.slots();
        self.calls.grow(slots);
        let slowdowns = (self.paces.len()..=slots).map(|m| self.processor.slowdown(m as f64));
        self.paces.extend(slowdowns.map(|by| (by, 1.0 / by)));
    }
}
