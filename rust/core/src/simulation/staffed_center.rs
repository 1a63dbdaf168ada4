//! A staffed center in steady state, and which of its queues are known to grow without end.

use super::equilibrium::Equilibrium;
use super::simulator::Simulator;
use super::tally::Tally;
use crate::processor::HALTED_SPEED;
use crate::{Center, Processor, StaffedChannel, UNLIMITED};

/// A channel with fewer calls in progress on average holds up no pilot and draws no warning: it
/// moves no occupancy in the three decimals that are shown.
pub const NEGLIGIBLE_LOAD: f64 = 1e-3;

/// The slowdown of a processor that endless automated calls have brought to a halt.
static HALTED: Processor = Processor::Shared {
    capacity: f64::INFINITY,
    share: 1.0,
    speed: HALTED_SPEED,
};

#[derive(Debug)]
pub struct StaffedCenter<'a> {
    pub center: &'a Center,
    pub channels: Vec<StaffedChannel>,
    /// Proven from the rates at first; the warm-up adds those that it sees growing.
    pub overloaded: Vec<bool>,
    /// The share of their work that the processor does, if automated calls pile up in it.
    pub flooded: Option<f64>,
}

impl<'a> StaffedCenter<'a> {
    pub fn new(center: &'a Center, agents: &[usize]) -> Self {
        let channels = center.staffed(agents);
        let flooded = center.processor.flooded(&channels);
        let overloaded = |c: &StaffedChannel| {
            let outruns_agents = || {
                let (least, _) = center.processor.slowdown_range(c.agents..=UNLIMITED);
                let most = c.agents as f64 / least;
                // The slack makes a load that equals the agents overloaded despite rounding.
                !c.automated && offered_load(c) >= most * (1.0 - 1e-12)
            };
            is_open_ended(c) && (flooded.is_some() || outruns_agents())
        };
        Self {
            center,
            overloaded: channels.iter().map(overloaded).collect(),
            channels,
            flooded,
        }
    }

    pub fn arrival_rate(&self) -> f64 {
        self.channels.iter().map(|c| c.arrival_rate).sum()
    }

    /// Whether the channels share a processor or trunks.
    pub fn is_coupled(&self) -> bool {
        self.center.processor != Processor::None || self.center.shared_trunks < UNLIMITED
    }

    /// Whether a channel still finishes calls in the long run.
    pub fn can_serve(&self, k: usize) -> bool {
        let channel = &self.channels[k];
        let trunks = channel.trunks.min(self.center.trunks_left(&self.channels));
        channel.agents.min(trunks) > 0 && self.flooded.is_none()
    }

    /// The processor as the calls meet it.
    pub fn processor(&self) -> &'a Processor {
        self.flooded.map_or(&self.center.processor, |_| &HALTED)
    }

    /// A simulator whose callers come from the streams numbered `index`, and whose channels start
    /// with these calls `in_progress`.
    pub fn open(&self, seed: u64, index: u64, in_progress: &[usize]) -> Simulator<'a> {
        let processor = self.processor();
        let slowdown = processor.slowdown(in_progress.iter().sum::<usize>() as f64);
        let tallies = vec![Tally::default(); self.channels.len()];
        let mut simulator = Simulator::new(self.center, processor, tallies, ());
        self.restart_arrivals(&mut simulator, seed, index);
        for (k, channel) in self.channels.iter().enumerate() {
            if channel.agents < UNLIMITED || !self.overloaded[k] {
                simulator.staff(k, channel);
            }
            if in_progress[k] > 0 {
                let calls = Equilibrium::new(&self.center.channels[k], slowdown);
                simulator.start_with(k, in_progress[k], &calls);
            }
            if self.overloaded[k] {
                simulator.backlog(k);
            }
        }
        simulator
    }

    pub fn restart_arrivals(&self, simulator: &mut Simulator, seed: u64, index: u64) {
        simulator.reseed(seed, index);
        simulator.set_arrival_rates(self.channels.iter().map(|c| c.arrival_rate));
    }
}

/// Calls arrive, and only service removes them.
pub fn is_open_ended(channel: &StaffedChannel) -> bool {
    channel.arrival_rate > 0.0 && channel.trunks >= UNLIMITED && channel.renege_rate == 0.0
}

pub fn offered_load(channel: &StaffedChannel) -> f64 {
    channel.arrival_rate / channel.service_rate
}
