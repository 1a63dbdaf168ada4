//! One run through a horizon, written down call by call as a phone system would.

use super::horizon::Horizon;
use super::simulator::{CallOutcome, Observer, Simulator};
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
    /// Who answered, in a center with groups.
    pub group: Option<usize>,
}

#[derive(Debug, Default)]
struct Log {
    calls: Vec<LoggedCall>,
    /// When and by whom each slot's call was answered.
    started: Vec<(f64, Option<usize>)>,
}

impl Observer for Log {
    fn started(&mut self, slot: usize, group: Option<usize>, now: f64) {
        self.started
            .resize(self.started.len().max(slot + 1), (0.0, None));
        self.started[slot] = (now, group);
    }

    fn finished(&mut self, slot: usize, channel: usize, arrival: f64, now: f64) {
        let (started, group) = self.started[slot];
        self.calls.push(LoggedCall {
            arrival,
            channel,
            outcome: CallOutcome::Answered,
            wait: (started - arrival).max(0.0),
            handle_time: (now - started).max(0.0),
            group,
        });
    }

    fn lost(&mut self, outcome: CallOutcome, channel: usize, arrival: f64, now: f64) {
        self.calls.push(LoggedCall {
            arrival,
            channel,
            outcome,
            wait: (now - arrival).max(0.0),
            handle_time: f64::NAN,
            group: None,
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
    let tallies = horizon.tallies(center);
    let mut simulator = Simulator::new(center, &center.processor, tallies, Log::default());
    simulator.reseed(seed, 0);
    horizon.run(center, &mut simulator, job)?;
    let mut calls = simulator.observer.calls;
    calls.sort_by(|a, b| a.arrival.total_cmp(&b.arrival));
    Ok(calls)
}
