//! The engine: the calls in a center, moved on from event to event.
//!
//! All calls in progress run at the same speed s(M). So the floor keeps a second clock that
//! counts full-speed work, on which a call's end is known when it starts, whatever the load does.

use rand::RngExt;
use rand_distr::Exp1;

use super::callers::{Arrivals, Shape, Stream, stream};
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
    work_shape: Shape<'a>,
    patience_shape: Shape<'a>,
    /// Means; a patience of 0 stands for unlimited.
    handle_time: f64,
    patience: f64,
    agents: usize,
    trunks: usize,
    /// Has an endless queue that is not kept: a free agent always finds a call.
    pub backlogged: bool,
    /// n and m.
    pub calls: usize,
    pub handled: usize,
    /// The integral of m since it was last taken, less m times the present time. Agents who
    /// only stay to finish a call do not count.
    busy: f64,
}

impl Line<'_> {
    /// A caller's work and patience.
    #[inline(always)]
    fn draw(&self, stream: &mut Stream) -> (f64, f64) {
        let work = self.handle_time * self.work_shape.draw(stream);
        if self.patience > 0.0 {
            (work, self.patience * self.patience_shape.draw(stream))
        } else {
            (work, NEVER)
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Waiting,
    Handled,
    Redialling,
}

#[derive(Debug, Clone, Copy, Default)]
struct Call {
    arrived: f64,
    /// Full-speed minutes while it waits; once started, the work clock at its start.
    work: f64,
    /// The index of the tally that counts it.
    tally: u32,
    line: u16,
    state: State,
}

/// A call's neighbours in its queue. Each queue is a ring through an anchor.
#[derive(Debug, Clone, Copy, Default)]
struct Link {
    ahead: u32,
    behind: u32,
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
    calls: Vec<Call>,
    /// The lines' anchors, then one link for each slot.
    links: Vec<Link>,
    free_slots: Vec<u32>,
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
            work_shape: Shape::new(&channel.handle_time_distribution),
            patience_shape: Shape::new(&channel.patience_distribution),
            handle_time: 1.0 / channel.service_rate,
            patience: Some(1.0 / channel.renege_rate)
                .filter(|mean| mean.is_finite())
                .unwrap_or(0.0),
            agents: 0,
            trunks: 0,
            backlogged: false,
            calls: 0,
            handled: 0,
            busy: 0.0,
        };
        let anchor = |k| Link {
            ahead: k,
            behind: k,
        };
        let width = center.channels.len();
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
            arrivals: Arrivals::none(stream(0, 0)),
            side_stream: stream(0, 0),
            fresh: 0,
            redials: 0,
            calls: Vec::new(),
            links: (0..width as u32).map(anchor).collect(),
            free_slots: Vec::new(),
            endings: Timers::new(1),
            alarms: Timers::new(1),
        };
        floor.add_slots();
        floor
    }

    /// Takes all further draws from the streams numbered `index` of `seed`.
    pub fn reseed(&mut self, seed: u64, index: u64) {
        self.arrivals.stream = stream(seed, 2 * index);
        self.side_stream = stream(seed, 2 * index + 1);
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

    /// New agents take waiting calls at once. Agents who leave finish their calls first.
    pub fn staff(&mut self, k: usize, staffed: &StaffedChannel) {
        let line = &mut self.lines[k];
        line.handle_time = 1.0 / staffed.service_rate;
        (line.agents, line.trunks) = (staffed.agents, staffed.trunks);
        line.busy = -(line.handled.min(line.agents) as f64) * self.now;
        while self.lines[k].handled < self.lines[k].agents.min(self.lines[k].calls) {
            self.answer_first(k);
        }
    }

    /// Gives a line an endless queue from now on.
    pub fn backlog(&mut self, k: usize) {
        self.lines[k].backlogged = true;
        while self.lines[k].calls > self.lines[k].handled {
            let slot = self.first_in_queue(k);
            self.dequeue(slot);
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
            let running = line.handled.min(line.agents) as f64 * self.now;
            tally.busy += (line.busy + running).max(0.0);
            line.busy = -running;
        }
    }

    /// Stops the arrivals, lets all calls end that can, and counts the others as stranded.
    pub fn drain(&mut self, job: &Job) -> Result<()> {
        self.arrivals.next = f64::INFINITY;
        self.handle_events(NEVER.sqrt(), job)?;
        for k in 0..self.lines.len() {
            while self.lines[k].calls > self.lines[k].handled {
                let slot = self.first_in_queue(k);
                self.dequeue(slot);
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

    fn handle_events(&mut self, end: f64, job: &Job) -> Result<()> {
        loop {
            for _ in 0..EVENTS_BETWEEN_CHECKS {
                let work_left = self.endings.first_time() - self.work_clock;
                let ending = self.now + later(work_left, 0.0) * self.paces[self.calls_handled].0;
                let (arrival, alarm) = (self.arrivals.next, self.alarms.first_time());
                let other = earlier(earlier(arrival, alarm), end);
                if ending < other {
                    (self.now, self.work_clock) = (ending, self.endings.first_time());
                    self.finish(self.endings.first_slot());
                } else if other >= end {
                    return self.check(job);
                } else if arrival <= alarm {
                    self.move_clocks(arrival);
                    self.arrive();
                } else {
                    self.move_clocks(alarm);
                    self.ring(self.alarms.first_slot());
                }
            }
            self.check(job)?;
        }
    }

    fn check(&self, job: &Job) -> Result<()> {
        if self.calls.len() - self.free_slots.len() > MOST_CALLS - EVENTS_BETWEEN_CHECKS as usize {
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

    #[inline(always)]
    fn move_clocks(&mut self, time: f64) {
        self.work_clock += (time - self.now) * self.paces[self.calls_handled].1;
        self.now = time;
    }

    #[inline(always)]
    fn arrive(&mut self) {
        let k = self.arrivals.take();
        let caller = self.lines[k].draw(&mut self.arrivals.stream);
        self.fresh += 1;
        self.tallies[self.open_row + k].fresh += 1.0;
        self.offer(k, caller);
    }

    #[inline(always)]
    fn offer(&mut self, k: usize, (work, patience): (f64, f64)) {
        let line = &self.lines[k];
        let tally = &mut self.tallies[self.open_row + k];
        if line.backlogged {
            return;
        }
        if line.calls >= line.trunks || self.calls_held >= self.center.shared_trunks {
            tally.blocked += 1.0;
            return self.lose(k, self.now, Outcome::Blocked);
        }
        let (waits, automated) = (line.handled >= line.agents, line.channel.automated);
        tally.queued += f64::from(waits);
        tally.served += f64::from(!waits && !automated);
        let slot = self.hold(k, work);
        if waits {
            self.enqueue(k, slot);
        } else {
            self.start(k, slot);
        }
        if (waits || automated) && patience < NEVER {
            self.alarms.set(slot, self.now + patience);
        }
    }

    #[inline(always)]
    fn start(&mut self, k: usize, slot: usize) {
        let call = &mut self.calls[slot];
        self.endings.set(slot, self.work_clock + call.work);
        (call.work, call.state) = (self.work_clock, State::Handled);
        let line = &mut self.lines[k];
        line.handled += 1;
        line.busy -= self.now;
        self.calls_handled += 1;
        self.witness.started(slot, self.now);
    }

    #[inline(always)]
    fn stop(&mut self, k: usize, slot: usize) {
        self.endings.clear(slot);
        let call = &self.calls[slot];
        self.tallies[call.tally as usize].work += self.work_clock - call.work;
        let line = &mut self.lines[k];
        line.handled -= 1;
        line.busy += self.now * f64::from(line.handled < line.agents);
        self.calls_handled -= 1;
    }

    #[inline(always)]
    fn finish(&mut self, slot: usize) {
        let call = self.calls[slot];
        let k = call.line as usize;
        self.stop(k, slot);
        self.release(k, slot);
        self.witness.finished(slot, k, call.arrived, self.now);
        let (line, tally) = (&self.lines[k], &mut self.tallies[call.tally as usize]);
        tally.finished += 1.0;
        if line.channel.automated {
            tally.served += 1.0;
            self.alarms.clear(slot);
        } else if line.calls > line.handled && line.handled < line.agents {
            self.answer_first(k);
        } else if line.backlogged {
            self.answer_backlog(k);
        }
    }

    #[inline(always)]
    fn answer_first(&mut self, k: usize) {
        let slot = self.first_in_queue(k);
        self.dequeue(slot);
        self.start(k, slot);
        let (line, call) = (&self.lines[k], &self.calls[slot]);
        let (tally, wait) = (
            &mut self.tallies[call.tally as usize],
            self.now - call.arrived,
        );
        tally.served += 1.0;
        tally.served_wait += wait;
        tally.late += f64::from(wait > line.channel.within);
        if line.patience > 0.0 {
            self.alarms.clear(slot);
        }
    }

    #[inline(never)]
    fn answer_backlog(&mut self, k: usize) {
        let (work, _) = self.lines[k].draw(&mut self.side_stream);
        let slot = self.hold(k, work);
        self.start(k, slot);
    }

    #[inline(always)]
    fn ring(&mut self, slot: usize) {
        self.alarms.clear(slot);
        let call = self.calls[slot];
        let k = call.line as usize;
        match call.state {
            State::Waiting => {
                self.dequeue(slot);
                self.tallies[call.tally as usize].abandoned_wait += self.now - call.arrived;
            }
            State::Handled => self.stop(k, slot),
            State::Redialling => return self.redial(k, slot),
        }
        self.tallies[call.tally as usize].abandoned += 1.0;
        self.release(k, slot);
        self.lose(k, call.arrived, Outcome::Abandoned);
    }

    #[inline(always)]
    fn lose(&mut self, k: usize, arrived: f64, outcome: Outcome) {
        self.witness.lost(outcome, k, arrived, self.now);
        if self.lines[k].channel.redial > 0.0 {
            self.consider_redial(k);
        }
    }

    #[inline(never)]
    fn consider_redial(&mut self, k: usize) {
        let channel = self.lines[k].channel;
        if self.side_stream.random::<f64>() < channel.redial {
            let delay = channel.redial_after * self.side_stream.sample::<f64, _>(Exp1);
            let slot = self.free_slot();
            (self.calls[slot].line, self.calls[slot].state) = (k as u16, State::Redialling);
            self.alarms.set(slot, self.now + delay);
        }
    }

    #[inline(never)]
    fn redial(&mut self, k: usize, slot: usize) {
        self.free_slots.push(slot as u32);
        self.redials += 1;
        let caller = self.lines[k].draw(&mut self.side_stream);
        self.offer(k, caller);
    }

    /// Puts a new call on a trunk.
    #[inline(always)]
    fn hold(&mut self, k: usize, work: f64) -> usize {
        let slot = self.free_slot();
        self.calls[slot] = Call {
            arrived: self.now,
            work,
            tally: (self.open_row + k) as u32,
            line: k as u16,
            state: State::Waiting,
        };
        self.lines[k].calls += 1;
        self.calls_held += 1;
        slot
    }

    #[inline(always)]
    fn release(&mut self, k: usize, slot: usize) {
        self.free_slots.push(slot as u32);
        self.lines[k].calls -= 1;
        self.calls_held -= 1;
    }

    #[inline(always)]
    fn free_slot(&mut self) -> usize {
        loop {
            match self.free_slots.pop() {
                Some(slot) => return slot as usize,
                None => self.add_slots(),
            }
        }
    }

    #[cold]
    fn add_slots(&mut self) {
        let (old, new) = (self.calls.len(), (2 * self.calls.len()).max(2));
        self.endings.grow();
        self.alarms.grow();
        self.calls.resize(new, Call::default());
        self.links.resize(self.lines.len() + new, Link::default());
        self.free_slots.extend((old as u32..new as u32).rev());
        let slowdowns = (self.paces.len()..=new).map(|calls| self.processor.slowdown(calls as f64));
        self.paces.extend(slowdowns.map(|by| (by, 1.0 / by)));
    }

    #[inline(always)]
    fn first_in_queue(&self, k: usize) -> usize {
        self.links[k].behind as usize - self.lines.len()
    }

    #[inline(always)]
    fn enqueue(&mut self, k: usize, slot: usize) {
        let (link, last) = (self.lines.len() + slot, self.links[k].ahead);
        self.links[link] = Link {
            ahead: last,
            behind: k as u32,
        };
        self.links[last as usize].behind = link as u32;
        self.links[k].ahead = link as u32;
    }

    #[inline(always)]
    fn dequeue(&mut self, slot: usize) {
        let Link { ahead, behind } = self.links[self.lines.len() + slot];
        self.links[ahead as usize].behind = behind;
        self.links[behind as usize].ahead = ahead;
    }
}

// `f64::min` and `max` spend several instructions on NaN, which no time is.
#[inline(always)]
fn earlier(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn later(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
