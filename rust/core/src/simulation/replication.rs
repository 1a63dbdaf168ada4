//! One independent run in steady state: a warm-up, and then batches of equal length.

use super::callers::Stream;
use super::equilibrium::Equilibrium;
use super::lone::LoneQueue;
use super::shared::SharedQueues;
use super::staffed_center::StaffedCenter;
use super::tally::Tally;
use super::warm_up::WarmUp;
use crate::{Job, Result, Skills};

/// Keeps the streams of the warm-ups apart from those of the batches. Staffings warm up for
/// different times, and then switch streams so that they still meet the same callers.
const WARM_UP_STREAMS: u64 = 1 << 32;

#[derive(Debug, Clone, Copy)]
pub struct Replication<'a> {
    pub system: &'a StaffedCenter<'a>,
    pub seed: u64,
    pub warm_up: &'a WarmUp,
    pub batches: usize,
    pub batch_minutes: f64,
}

impl Replication<'_> {
    /// The tally of each channel, and then of each group, in each batch of the run numbered `index`.
    pub fn run(&self, index: u64, job: &Job) -> Result<Vec<Vec<Tally>>> {
        let system = self.system;
        let mut channels = system.center.channels.iter().zip(&system.channels);
        let shares_nothing = !system.is_coupled() && !system.overloaded.contains(&true);
        if shares_nothing && channels.all(|(channel, staffed)| LoneQueue::suits(channel, staffed)) {
            (0..system.channels.len())
                .map(|k| self.alone(k, index, job))
                .collect()
        } else if let Some(skills) = SharedQueues::suits(system) {
            self.sharing_agents(skills, index, job)
        } else {
            self.together(index, job)
        }
    }

    fn alone(&self, k: usize, index: u64, job: &Job) -> Result<Vec<Tally>> {
        let (channel, staffed) = (&self.system.center.channels[k], &self.system.channels[k]);
        let stream = |index| Stream::new(self.seed, index, k as u16);
        let mut queue = LoneQueue::new(channel, staffed, stream(WARM_UP_STREAMS + index));
        let in_progress = self.warm_up.start(index).handled[k];
        queue.start_with(in_progress, &Equilibrium::new(channel, 1.0));
        queue.run(self.warm_up.minutes, job)?;
        queue.switch_to(stream(index));
        (0..self.batches)
            .map(|_| queue.run(self.batch_minutes, job))
            .collect()
    }

    fn sharing_agents(&self, skills: &Skills, index: u64, job: &Job) -> Result<Vec<Vec<Tally>>> {
        let (start, streams) = (self.warm_up.start(index), WARM_UP_STREAMS + index);
        let mut queues = SharedQueues::open(self.system, skills, self.seed, streams, start);
        let discarded = queues.run(self.warm_up.minutes, job)?;
        queues.restart_arrivals(self.seed, index);
        let mut channels = vec![Vec::with_capacity(self.batches); discarded.len()];
        for _ in 0..self.batches {
            let tallies = queues.run(self.batch_minutes, job)?;
            (channels.iter_mut().zip(tallies)).for_each(|(batches, tally)| batches.push(tally));
        }
        Ok(channels)
    }

    fn together(&self, index: u64, job: &Job) -> Result<Vec<Vec<Tally>>> {
        let start = self.warm_up.start(index);
        let mut simulator = self.system.open(self.seed, WARM_UP_STREAMS + index, start);
        simulator.run_until(self.warm_up.minutes, job)?;
        simulator.count_integrals();
        self.system
            .restart_arrivals(&mut simulator, self.seed, index);
        let mut channels = vec![Vec::new(); simulator.tallies.len()];
        for _ in 0..self.batches {
            simulator.tallies.fill(Tally::default());
            simulator.run_until(simulator.now + self.batch_minutes, job)?;
            simulator.count_integrals();
            for (batches, &tally) in channels.iter_mut().zip(&simulator.tallies) {
                batches.push(tally);
            }
        }
        Ok(channels)
    }
}
