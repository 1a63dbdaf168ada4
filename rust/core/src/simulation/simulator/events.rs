//! What happens in the simulator at each event.
//!
//! `GROUPS` compiles each step twice, so that a center without groups pays nothing for them. An
//! automated channel has none in any center. Where there are none, the group `g` is 0.

use super::calls::{Call, CallState};
use super::{CallOutcome, EVENTS_BETWEEN_CHECKS, Observer, Simulator};
use crate::simulation::timers::{NEVER, earlier, later};
use crate::{Job, Result};

impl<O: Observer> Simulator<'_, O> {
    /// Handles every event before `end`.
    pub(super) fn handle_events(&mut self, end: f64, job: &Job) -> Result<()> {
        match self.center.skills {
            Some(_) => self.handle::<true>(end, job),
            None => self.handle::<false>(end, job),
        }
    }

    #[inline(never)]
    fn handle<const GROUPS: bool>(&mut self, end: f64, job: &Job) -> Result<()> {
        loop {
            for _ in 0..EVENTS_BETWEEN_CHECKS {
                let work_left = self.completions.first_time() - self.work_clock;
                let completion =
                    self.now + later(work_left, 0.0) * self.slowdowns[self.calls_handled].0;
                let (arrival, timer) = (self.arrivals.next, self.timers.first_time());
                let other = earlier(earlier(arrival, timer), end);
                if completion < other {
                    (self.now, self.work_clock) = (completion, self.completions.first_time());
                    self.finish::<GROUPS>(self.completions.first_slot());
                } else if other >= end {
                    return self.check(job);
                } else if arrival <= timer {
                    self.move_clocks(arrival);
                    self.arrive::<GROUPS>();
                } else {
                    self.move_clocks(timer);
                    self.timeout::<GROUPS>(self.timers.first_slot());
                }
            }
            self.check(job)?;
        }
    }

    #[inline(always)]
    pub(super) fn move_clocks(&mut self, time: f64) {
        self.work_clock += (time - self.now) * self.slowdowns[self.calls_handled].1;
        self.now = time;
    }

    #[inline(always)]
    fn arrive<const GROUPS: bool>(&mut self) {
        let k = self.arrivals.take();
        let caller = self.channels[k].demands.draw(&mut self.arrivals.stream);
        self.fresh += 1;
        self.tallies[self.open_row + k].fresh += 1.0;
        self.offer::<GROUPS>(k, caller);
    }

    #[inline(always)]
    fn offer<const GROUPS: bool>(&mut self, k: usize, caller: (f64, f64)) {
        if GROUPS && !self.channels[k].channel.automated {
            self.admit::<true>(k, caller);
        } else {
            self.admit::<false>(k, caller);
        }
    }

    #[inline(always)]
    fn admit<const GROUPS: bool>(&mut self, k: usize, (work, patience): (f64, f64)) {
        let state = &self.channels[k];
        let tally = &mut self.tallies[self.open_row + k];
        if state.backlogged {
            return;
        }
        let group = match GROUPS {
            true => self.groups.for_call(k),
            false => (state.handled < state.agents).then_some(0),
        };
        let (waits, automated) = (group.is_none(), !GROUPS && state.channel.automated);
        let no_room = GROUPS && state.calls - state.handled >= state.channel.waiting_room && waits;
        if no_room || state.calls >= state.trunks || self.calls_held >= self.center.shared_trunks {
            tally.blocked += 1.0;
            return self.lose(k, self.now, CallOutcome::Blocked);
        }
        tally.queued += f64::from(waits);
        tally.served += f64::from(!waits && !automated);
        let slot = self.hold(k, work);
        if let Some(g) = group {
            self.start::<GROUPS>(k, g, slot);
        } else {
            self.calls.enqueue(k, slot);
            self.channels[k].waiting -= self.now;
            self.show_queue::<GROUPS>(k);
        }
        if (waits || automated) && patience < NEVER {
            self.timers.set(slot, self.now + patience);
        }
    }

    #[inline(always)]
    fn start<const GROUPS: bool>(&mut self, k: usize, g: usize, slot: usize) {
        let (call, state) = (&mut self.calls[slot], &mut self.channels[k]);
        let mut work = call.work;
        if GROUPS {
            let factor = self.groups.factor(g, k);
            work *= factor;
            call.group = g as u8;
            state.pace += 1.0 / factor;
            state.progress -= self.work_clock * (1.0 / factor);
            self.groups.start(g, self.now);
        }
        self.completions.set(slot, self.work_clock + work);
        call.state = CallState::Handled;
        state.handled += 1;
        state.busy -= self.now;
        state.work -= self.work_clock;
        state.extra_work += call.work - state.demands.handle_time();
        self.calls_handled += 1;
        self.observer.started(slot, GROUPS.then_some(g), self.now);
    }

    #[inline(always)]
    fn stop(&mut self, k: usize, slot: usize) {
        self.completions.clear(slot);
        let state = &mut self.channels[k];
        state.handled -= 1;
        state.work += self.work_clock;
        state.busy += self.now * f64::from(state.handled < state.agents);
        self.calls_handled -= 1;
    }

    #[inline(always)]
    fn finish<const GROUPS: bool>(&mut self, slot: usize) {
        let call = self.calls[slot];
        let k = call.channel as usize;
        self.stop(k, slot);
        self.release(k, slot);
        self.observer.finished(slot, k, call.arrived, self.now);
        let (state, tally) = (&self.channels[k], &mut self.tallies[call.tally as usize]);
        tally.finished += 1.0;
        if state.channel.automated {
            tally.served += 1.0;
            self.timers.clear(slot);
        } else if GROUPS {
            self.free_agent(k, call.group as usize);
        } else if self.calls.has_queue(k) && state.handled < state.agents {
            self.answer_first::<false>(k, 0);
        } else if state.backlogged {
            self.answer_backlog(k);
        }
    }

    #[inline(always)]
    fn free_agent(&mut self, k: usize, g: usize) {
        let (state, pace) = (&mut self.channels[k], 1.0 / self.groups.factor(g, k));
        state.pace -= pace;
        state.progress += self.work_clock * pace;
        self.groups.stop(g, self.now);
        self.answer_with_group(g);
    }

    /// Whether the group had a free agent and a call for it.
    #[inline(always)]
    pub(super) fn answer_with_group(&mut self, g: usize) -> bool {
        match self.groups.for_agent(g) {
            None => return false,
            Some(k) if self.channels[k].backlogged => self.answer_backlog_with_group(k, g),
            Some(k) => self.answer_first::<true>(k, g),
        }
        true
    }

    /// Tells the groups who is first in a channel's queue.
    #[inline(always)]
    fn show_queue<const GROUPS: bool>(&mut self, k: usize) {
        if GROUPS {
            let came = self.calls.first_in_queue(k).map(|call| call.arrived);
            self.groups.set_first(k, came);
        }
    }

    /// The first of an endless queue came before any real caller. Among such queues, the one that
    /// has fallen furthest behind its arrivals has the longest wait.
    pub(super) fn show_backlog(&mut self, k: usize) {
        let came = -1.0 / (1.0 + self.channels[k].backlog_taken);
        self.groups.set_first(k, Some(came));
    }

    #[inline(never)]
    fn answer_backlog_with_group(&mut self, k: usize, g: usize) {
        let state = &mut self.channels[k];
        let (work, _) = state.demands.draw(&mut self.side_stream);
        state.backlog_taken += self.side_stream.exponential() / state.channel.arrival_rate;
        self.show_backlog(k);
        self.start_unoffered::<true>(k, g, (work, NEVER));
    }

    #[inline(always)]
    pub(super) fn answer_first<const GROUPS: bool>(&mut self, k: usize, g: usize) {
        let slot = self.dequeue_first(k);
        self.show_queue::<GROUPS>(k);
        self.start::<GROUPS>(k, g, slot);
        let (state, call) = (&self.channels[k], &self.calls[slot]);
        let (tally, wait) = (
            &mut self.tallies[call.tally as usize],
            self.now - call.arrived,
        );
        tally.served += 1.0;
        tally.served_wait += wait;
        tally.late += f64::from(wait > state.channel.within);
        if state.demands.is_impatient() {
            self.timers.clear(slot);
        }
    }

    #[inline(always)]
    pub(super) fn dequeue_first(&mut self, k: usize) -> usize {
        self.channels[k].waiting += self.now;
        self.calls.dequeue_first(k)
    }

    #[inline(never)]
    pub(super) fn answer_backlog(&mut self, k: usize) {
        let (work, _) = self.channels[k].demands.draw(&mut self.side_stream);
        self.start_unoffered::<false>(k, 0, (work, NEVER));
    }

    /// Starts a call that no tally has counted as a caller.
    pub(super) fn start_unoffered<const GROUPS: bool>(
        &mut self,
        k: usize,
        g: usize,
        (work, patience): (f64, f64),
    ) {
        let slot = self.hold(k, work);
        self.start::<GROUPS>(k, g, slot);
        if patience < NEVER {
            self.timers.set(slot, self.now + patience);
        }
    }

    #[inline(always)]
    fn timeout<const GROUPS: bool>(&mut self, slot: usize) {
        self.timers.clear(slot);
        let call = self.calls[slot];
        let k = call.channel as usize;
        match call.state {
            CallState::Waiting => {
                self.calls.dequeue(slot);
                self.show_queue::<GROUPS>(k);
                self.channels[k].waiting += self.now;
                self.tallies[call.tally as usize].abandoned_wait += self.now - call.arrived;
            }
            CallState::Handled => self.stop(k, slot),
            CallState::Redialling => return self.redial::<GROUPS>(k, slot),
        }
        self.tallies[call.tally as usize].abandoned += 1.0;
        self.release(k, slot);
        self.lose(k, call.arrived, CallOutcome::Abandoned);
    }

    #[inline(always)]
    fn lose(&mut self, k: usize, arrived: f64, outcome: CallOutcome) {
        self.observer.lost(outcome, k, arrived, self.now);
        if self.channels[k].channel.redial > 0.0 {
            self.consider_redial(k);
        }
    }

    #[inline(never)]
    fn consider_redial(&mut self, k: usize) {
        let channel = self.channels[k].channel;
        if self.side_stream.uniform() < channel.redial {
            let delay = channel.redial_after * self.side_stream.exponential();
            let slot = self.take_slot();
            (self.calls[slot].channel, self.calls[slot].state) = (k as u16, CallState::Redialling);
            self.timers.set(slot, self.now + delay);
            self.channels[k].redialling += 1;
        }
    }

    #[inline(never)]
    fn redial<const GROUPS: bool>(&mut self, k: usize, slot: usize) {
        self.calls.free_slot(slot);
        self.redials += 1;
        self.channels[k].redialling -= 1;
        let caller = self.channels[k].demands.draw(&mut self.side_stream);
        self.offer::<GROUPS>(k, caller);
    }

    /// Puts a new call on a trunk.
    #[inline(always)]
    fn hold(&mut self, k: usize, work: f64) -> usize {
        let slot = self.take_slot();
        self.calls[slot] = Call {
            arrived: self.now,
            work,
            tally: (self.open_row + k) as u32,
            channel: k as u16,
            state: CallState::Waiting,
            group: 0,
        };
        self.channels[k].calls += 1;
        self.calls_held += 1;
        slot
    }

    #[inline(always)]
    pub(super) fn release(&mut self, k: usize, slot: usize) {
        self.calls.free_slot(slot);
        self.channels[k].calls -= 1;
        self.calls_held -= 1;
    }

    #[inline(always)]
    fn take_slot(&mut self) -> usize {
        loop {
            match self.calls.take_slot() {
                Some(slot) => return slot,
                None => self.add_slots(),
            }
        }
    }
}
