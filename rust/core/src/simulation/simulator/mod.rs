//! The engine: the calls in a center, moved on from event to event.
//!
//! All calls in progress run at the same speed s(M). So the simulator keeps a second clock that
//! counts full-speed work, on which a call's end is known when it starts, whatever the load does.

mod calls;
mod events;
mod groups;
#[cfg(test)]
mod tests;

use std::mem::replace;

use self::calls::CallSlots;
use self::groups::LiveGroups;
pub use self::groups::coming_on_duty;
use super::callers::{Arrivals, Demands, Stream};
use super::equilibrium::Equilibrium;
use super::tally::Tally;
use super::timers::{NEVER, Timers};
use crate::{Center, Channel, Error, Job, Processor, Result, Skills, StaffedChannel, UNLIMITED};

/// The most calls held at once, at about 100 bytes each.
const MOST_CALLS: usize = 1 << 21;
const MOST_REDIALS_A_CALLER: u64 = 200;
pub const EVENTS_BETWEEN_CHECKS: u32 = 1 << 14;

static NO_GROUPS: Skills = Skills::NONE;

/// One channel's settings and state.
#[derive(Debug)]
pub struct LiveChannel<'a> {
    channel: &'a Channel,
    demands: Demands<'a>,
    /// Its own, or `UNLIMITED` where groups decide who is free.
    agents: usize,
    trunks: usize,
    /// Has an endless queue that is not kept: a free agent always finds a call.
    pub backlogged: bool,
    /// The minutes of arrivals that have been taken from that queue.
    backlog_taken: f64,
    /// n and m.
    pub calls: usize,
    pub handled: usize,
    /// Lost callers who will call again.
    pub redialling: usize,
    /// The tally's integrals since they were last counted, less the calls now in each times its
    /// clock. A call subtracts the clock as it enters, and adds it as it leaves.
    busy: f64,
    waiting: f64,
    work: f64,
    extra_work: f64,
    progress: f64,
    /// With groups, the sum of one over the handle-time factor of each call in progress.
    pace: f64,
}

impl LiveChannel<'_> {
    fn busy_agents(&self) -> f64 {
        self.handled.min(self.agents) as f64
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CallOutcome {
    Answered,
    Abandoned,
    Blocked,
}

impl CallOutcome {
    /// By each outcome's number.
    pub const NAMES: [&str; 3] = {
        let mut names = [""; 3];
        names[Self::Answered as usize] = "answered";
        names[Self::Abandoned as usize] = "abandoned";
        names[Self::Blocked as usize] = "blocked";
        names
    };
}

/// Whoever wants to hear of single calls. `()` does not, at no cost.
pub trait Observer {
    fn started(&mut self, _slot: usize, _group: Option<usize>, _now: f64) {}
    fn finished(&mut self, _slot: usize, _channel: usize, _arrival: f64, _now: f64) {}
    fn lost(&mut self, _outcome: CallOutcome, _channel: usize, _arrival: f64, _now: f64) {}
}

impl Observer for () {}

#[derive(Debug)]
pub struct Simulator<'a, O = ()> {
    center: &'a Center,
    pub channels: Vec<LiveChannel<'a>>,
    groups: LiveGroups<'a>,
    /// Rows of one tally for each channel and then for each group. A call counts in the row that
    /// was open when it came.
    pub tallies: Vec<Tally>,
    open_row: usize,
    pub observer: O,
    pub now: f64,
    work_clock: f64,
    /// (1 / s, s) by M, as far as M can yet reach.
    slowdowns: Vec<(f64, f64)>,
    processor: &'a Processor,
    calls_held: usize,
    calls_handled: usize,
    arrivals: Arrivals,
    /// For draws that depend on the staffing, which would put the callers' stream out of step.
    side_stream: Stream,
    fresh: u64,
    redials: u64,
    calls: CallSlots,
    /// On the work clock.
    completions: Timers,
    /// Hang-ups and redials, in real time.
    timers: Timers,
}

pub fn tallies_in_a_row(center: &Center) -> usize {
    center.channels.len() + center.skills.as_ref().map_or(0, Skills::groups)
}

pub fn check_calls_held(calls: usize) -> Result<()> {
    if calls > MOST_CALLS - EVENTS_BETWEEN_CHECKS as usize {
        return Err(Error::TooLarge(
            "the simulation would hold over 2 million calls at once; check the units of the \
             rates and times, give trunks, or use method 'approximation'"
                .into(),
        ));
    }
    Ok(())
}

impl<'a, O: Observer> Simulator<'a, O> {
    /// An empty center with no agents and no arrivals yet.
    pub fn new(
        center: &'a Center,
        processor: &'a Processor,
        tallies: Vec<Tally>,
        observer: O,
    ) -> Self {
        let state = |channel: &'a Channel| LiveChannel {
            channel,
            demands: Demands::new(channel),
            agents: 0,
            trunks: 0,
            backlogged: false,
            backlog_taken: 0.0,
            calls: 0,
            handled: 0,
            redialling: 0,
            busy: 0.0,
            waiting: 0.0,
            work: 0.0,
            extra_work: 0.0,
            progress: 0.0,
            pace: 0.0,
        };
        let mut simulator = Self {
            center,
            channels: center.channels.iter().map(state).collect(),
            groups: LiveGroups::new(center.skills.as_ref().unwrap_or(&NO_GROUPS)),
            tallies,
            open_row: 0,
            observer,
            now: 0.0,
            work_clock: 0.0,
            slowdowns: Vec::new(),
            processor,
            calls_held: 0,
            calls_handled: 0,
            arrivals: Arrivals::none(Stream::new(0, 0, 0)),
            side_stream: Stream::new(0, 0, 0),
            fresh: 0,
            redials: 0,
            calls: CallSlots::new(center.channels.len()),
            completions: Timers::new(0),
            timers: Timers::new(0),
        };
        simulator.fit_slots();
        simulator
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
        self.open_row = row * tallies_in_a_row(self.center);
    }

    /// New agents take waiting calls at once. After a drop, calls in progress are finished, and
    /// none is taken up until they are fewer than the agents. The integrals must have been counted.
    pub fn staff(&mut self, k: usize, staffed: &StaffedChannel) {
        let has_groups = self.has_groups(k);
        let state = &mut self.channels[k];
        state.demands.set_means(staffed);
        if has_groups {
            (state.agents, state.trunks) = (UNLIMITED, state.channel.trunks);
            return;
        }
        (state.agents, state.trunks) = (staffed.agents, staffed.trunks);
        state.busy = -state.busy_agents() * self.now;
        while self.channels[k].handled < self.channels[k].agents && self.calls.has_queue(k) {
            self.answer_first::<false>(k, 0);
        }
    }

    /// The same for every group, once the channels are staffed. A group whose agents all go keeps
    /// them for those of its channels that are `closed`.
    pub fn staff_groups(&mut self, agents: &[usize], closed: &[bool]) {
        self.groups.staff(agents, closed, self.now);
        self.answer_with_all_groups();
    }

    fn answer_with_all_groups(&mut self) {
        for g in 0..self.groups.count() {
            while self.answer_with_group(g) {}
        }
    }

    /// Whether a channel's calls go to groups.
    fn has_groups(&self, k: usize) -> bool {
        self.center.skills.is_some() && !self.channels[k].channel.automated
    }

    /// The channel and the group of each call that a group is handling.
    pub fn with_groups(&self) -> Vec<(usize, usize)> {
        if self.center.skills.is_none() {
            return Vec::new();
        }
        let calls = self.calls.handled();
        let pairs = calls.map(|call| (call.channel as usize, call.group as usize));
        pairs.filter(|&(k, _)| self.has_groups(k)).collect()
    }

    /// Gives an idle agent of group `g` a call of channel `k` that is already in progress.
    pub fn start_group_with(&mut self, k: usize, g: usize, calls: &Equilibrium) {
        let left = calls.draw(&mut self.side_stream);
        self.start_unoffered::<true>(k, g, left);
    }

    /// Gives an idle channel `count` calls that are already in progress.
    pub fn start_with(&mut self, k: usize, count: usize, calls: &Equilibrium) {
        for _ in 0..count {
            let left = calls.draw(&mut self.side_stream);
            self.start_unoffered::<false>(k, 0, left);
        }
    }

    /// Gives a channel that has no queue yet an endless one.
    pub fn backlog(&mut self, k: usize) {
        self.channels[k].backlogged = true;
        while self.channels[k].handled < self.channels[k].agents {
            self.answer_backlog(k);
        }
    }

    /// The same for channels with groups, all at once so that priorities hold from the start.
    pub fn backlog_groups(&mut self, channels: impl Iterator<Item = usize>) {
        for k in channels {
            self.channels[k].backlogged = true;
            self.show_backlog(k);
        }
        self.answer_with_all_groups();
    }

    /// Adds each channel's and group's integrals since the last call to the open row.
    pub fn count_integrals(&mut self) {
        let take = |integral: &mut f64, calls: f64, clock: f64| {
            (replace(integral, -calls * clock) + calls * clock).max(0.0)
        };
        let (tallies, groups) = self.tallies[self.open_row..].split_at_mut(self.channels.len());
        for (busy, tally) in self.groups.take_busy(self.now).zip(groups) {
            tally.busy += busy;
        }
        for (state, tally) in self.channels.iter_mut().zip(tallies) {
            let (busy, waiting) = (state.busy_agents(), (state.calls - state.handled) as f64);
            tally.busy += take(&mut state.busy, busy, self.now);
            tally.waiting += take(&mut state.waiting, waiting, self.now);
            let work = take(&mut state.work, state.handled as f64, self.work_clock);
            tally.work += work;
            tally.progress += match self.center.skills.is_some() && !state.channel.automated {
                true => take(&mut state.progress, state.pace, self.work_clock),
                false => work,
            };
            tally.extra_work += replace(&mut state.extra_work, 0.0);
        }
    }

    /// How long the first in a channel's queue has waited so far.
    pub fn longest_wait(&self, k: usize) -> f64 {
        let first = self.calls.first_in_queue(k);
        first.map_or(0.0, |call| self.now - call.arrived)
    }

    /// Stops the arrivals, lets all calls end that can, and counts the others as stranded.
    pub fn drain(&mut self, job: &Job) -> Result<()> {
        self.arrivals.next = f64::INFINITY;
        self.handle_events(NEVER.sqrt(), job)?;
        for k in 0..self.channels.len() {
            while self.calls.has_queue(k) {
                let slot = self.dequeue_first(k);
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
        check_calls_held(self.calls.in_use())?;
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
        self.completions.grow();
        self.timers.grow();
        self.fit_slots();
    }

    fn fit_slots(&mut self) {
        let slots = self.completions.slots();
        self.calls.grow(slots);
        let slowdowns = (self.slowdowns.len()..=slots).map(|m| self.processor.slowdown(m as f64));
        self.slowdowns.extend(slowdowns.map(|by| (by, 1.0 / by)));
    }
}
