//! What happens on the floor at each event.

use super::calls::{Call, State};
use super::{EVENTS_BETWEEN_CHECKS, Floor, Outcome, Witness};
use crate::simulation::timers::{NEVER, earlier, later};
use crate::{Job, Result};

impl<W: Witness> Floor<'_, W> {
    /// Handles every event before `end`.
    pub(super) fn handle_events(&mut self, end: f64, job: &Job) -> Result<()> {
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

    #[inline(always)]
    pub(super) fn move_clocks(&mut self, time: f64) {
        self.work_clock += (time - self.now) * self.paces[self.calls_handled].1;
        self.now = time;
    }

    #[inline(always)]
    fn arrive(&mut self) {
        let k = self.arrivals.take();
        let caller = self.lines[k].demands.draw(&mut self.arrivals.stream);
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
            self.calls.enqueue(k, slot);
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
        } else if self.calls.has_queue(k) && line.handled < line.agents {
            self.answer_first(k);
        } else if line.backlogged {
            self.answer_backlog(k);
        }
    }

    #[inline(always)]
    pub(super) fn answer_first(&mut self, k: usize) {
        let slot = self.calls.dequeue_first(k);
        self.start(k, slot);
        let (line, call) = (&self.lines[k], &self.calls[slot]);
        let (tally, wait) = (
            &mut self.tallies[call.tally as usize],
            self.now - call.arrived,
        );
        tally.served += 1.0;
        tally.served_wait += wait;
        tally.late += f64::from(wait > line.channel.within);
        if line.demands.is_impatient() {
            self.alarms.clear(slot);
        }
    }

    #[inline(never)]
    pub(super) fn answer_backlog(&mut self, k: usize) {
        let (work, _) = self.lines[k].demands.draw(&mut self.side_stream);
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
                self.calls.dequeue(slot);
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
        if self.side_stream.uniform() < channel.redial {
            let delay = channel.redial_after * self.side_stream.exponential();
            let slot = self.take_slot();
            (self.calls[slot].line, self.calls[slot].state) = (k as u16, State::Redialling);
            self.alarms.set(slot, self.now + delay);
            self.lines[k].redialling += 1;
        }
    }

    #[inline(never)]
    fn redial(&mut self, k: usize, slot: usize) {
        self.calls.free_slot(slot);
        self.redials += 1;
        self.lines[k].redialling -= 1;
        let caller = self.lines[k].demands.draw(&mut self.side_stream);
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
            line: k as u16,
            state: State::Waiting,
        };
        self.lines[k].calls += 1;
        self.calls_held += 1;
        slot
    }

    #[inline(always)]
    pub(super) fn release(&mut self, k: usize, slot: usize) {
        self.calls.free_slot(slot);
        self.lines[k].calls -= 1;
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
