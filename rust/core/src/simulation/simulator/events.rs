//! What happens in the simulator at each event.

use super::calls::{Call, CallState};
use super::{CallOutcome, EVENTS_BETWEEN_CHECKS, Observer, Simulator};
use crate::simulation::timers::{NEVER, earlier, later};
use crate::{Job, Result};

impl<O: Observer> Simulator<'_, O> {
    /// Handles every event before `end`.
    pub(super) fn handle_events(&mut self, end: f64, job: &Job) -> Result<()> {
        loop {
            for _ in 0..EVENTS_BETWEEN_CHECKS {
                let work_left = self.completions.first_time() - self.work_clock;
                let completion =
                    self.now + later(work_left, 0.0) * self.slowdowns[self.calls_handled].0;
                let (arrival, timer) = (self.arrivals.next, self.timers.first_time());
                let other = earlier(earlier(arrival, timer), end);
                if completion < other {
                    (self.now, self.work_clock) = (completion, self.completions.first_time());
                    self.finish(self.completions.first_slot());
                } else if other >= end {
                    return self.check(job);
                } else if arrival <= timer {
                    self.move_clocks(arrival);
                    self.arrive();
                } else {
                    self.move_clocks(timer);
                    self.timeout(self.timers.first_slot());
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
    fn arrive(&mut self) {
        let k = self.arrivals.take();
        let caller = self.channels[k].demands.draw(&mut self.arrivals.stream);
        self.fresh += 1;
        self.tallies[self.open_row + k].fresh += 1.0;
        self.offer(k, caller);
    }

    #[inline(always)]
    fn offer(&mut self, k: usize, (work, patience): (f64, f64)) {
        let state = &self.channels[k];
        let tally = &mut self.tallies[self.open_row + k];
        if state.backlogged {
            return;
        }
        if state.calls >= state.trunks || self.calls_held >= self.center.shared_trunks {
            tally.blocked += 1.0;
            return self.lose(k, self.now, CallOutcome::Blocked);
        }
        let (waits, automated) = (state.handled >= state.agents, state.channel.automated);
        tally.queued += f64::from(waits);
        tally.served += f64::from(!waits && !automated);
        let slot = self.hold(k, work);
        if waits {
            self.calls.enqueue(k, slot);
            self.channels[k].waiting -= self.now;
        } else {
            self.start(k, slot);
        }
        if (waits || automated) && patience < NEVER {
            self.timers.set(slot, self.now + patience);
        }
    }

    #[inline(always)]
    fn start(&mut self, k: usize, slot: usize) {
        let call = &mut self.calls[slot];
        self.completions.set(slot, self.work_clock + call.work);
        call.state = CallState::Handled;
        let state = &mut self.channels[k];
        state.handled += 1;
        state.busy -= self.now;
        state.work -= self.work_clock;
        state.extra_work += call.work - state.demands.handle_time();
        self.calls_handled += 1;
        self.observer.started(slot, self.now);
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
    fn finish(&mut self, slot: usize) {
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
        } else if self.calls.has_queue(k) && state.handled < state.agents {
            self.answer_first(k);
        } else if state.backlogged {
            self.answer_backlog(k);
        }
    }

    #[inline(always)]
    pub(super) fn answer_first(&mut self, k: usize) {
        let slot = self.dequeue_first(k);
        self.start(k, slot);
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
        self.start_unoffered(k, (work, NEVER));
    }

    /// Starts a call that no tally has counted as a caller.
    pub(super) fn start_unoffered(&mut self, k: usize, (work, patience): (f64, f64)) {
        let slot = self.hold(k, work);
        self.start(k, slot);
        if patience < NEVER {
            self.timers.set(slot, self.now + patience);
        }
    }

    #[inline(always)]
    fn timeout(&mut self, slot: usize) {
        self.timers.clear(slot);
        let call = self.calls[slot];
        let k = call.channel as usize;
        match call.state {
            CallState::Waiting => {
                self.calls.dequeue(slot);
                self.channels[k].waiting += self.now;
                self.tallies[call.tally as usize].abandoned_wait += self.now - call.arrived;
            }
            CallState::Handled => self.stop(k, slot),
            CallState::Redialling => return self.redial(k, slot),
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
    fn redial(&mut self, k: usize, slot: usize) {
        self.calls.free_slot(slot);
        self.redials += 1;
        self.channels[k].redialling -= 1;
        let caller = self.channels[k].demands.draw(&mut self.side_stream);
        self.offer(k, caller);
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
