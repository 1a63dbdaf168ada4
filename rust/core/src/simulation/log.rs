//! One run through a horizon, written down call by call as a phone system would.

use super::horizon::Horizon;
use super::simulator::{CallOutcome, Observer, Simulator};
use super::tally::Tally;
use crate::{Center, Job, Result};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LoggedCall {
    /// Minutes from the start of the horizon.
    pub arrival: f64,
    pub channel: usize,
    pub outcome: CallOutcome,
    /// Until it was answered or hung up.
    pub wait: f64,
    /// As it really lasted, slowdown included; NaN unless answered.
    pub handle_time: f64,
}

#[derive(Debug, Default)]
struct Log {
    calls: Vec<LoggedCall>,
    /// By slot.
    started: Vec<f64>,
}

impl Observer for Log {
    fn started(&mut self, slot: usize, now: f64) {
        self.started.resize(self.started.len().max(slot + 1), 0.0);
        self.started[slot] = now;
    }

    fn finished(&mut self, slot: usize, channel: usize, arrival: f64, now: f64) {
        self.calls.push(LoggedCall {
            arrival,
            channel,
            outcome: CallOutcome::Answered,
            wait: (self.started[slot] - arrival).max(0.0),
            handle_time: (now - self.started[slot]).max(0.0),
        });
    }

    fn lost(&mut self, outcome: CallOutcome, channel: usize, arrival: f64, now: f64) {
        self.calls.push(LoggedCall {
            arrival,
            channel,
            outcome,
            wait: (now - arrival).max(0.0),
            handle_time: f64::NAN,
        });
    }
}

/// Every call that ended, in order of arrival.
pub fn call_log(
    center: &Center,
    horizon: &Horizon,
    seed: u64,
    job: &Job,
) -> Result<Vec<LoggedCall>> {
    super::check_channels(center)?;
    let tallies = vec![Tally::default(); horizon.periods.len()];
    let mut simulator = Simulator::new(center, &center.processor, tallies, Log::default());
    simulator.reseed(seed, 0);
    horizon.run(center, &mut simulator, job)?;
    let mut calls = simulator.observer.calls;
    calls.sort_by(|a, b| a.arrival.total_cmp(&b.arrival));
    Ok(calls)
}
