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

#[derive(Debug, Clone)]
pub struct StaffedCenter<'a> {
    pub center: &'a Center,
    pub channels: Vec<StaffedChannel>,
    /// Proven from the rates at first; the warm-up adds those that it sees growing.
    pub overloaded: Vec<bool>,
    /// The queues that are proven neither to grow without end nor to be stable.
    pub undecided: Vec<bool>,
    /// The share of their work that the processor does, if automated calls pile up in it.
    pub flooded: Option<f64>,
}

impl<'a> StaffedCenter<'a> {
    pub fn new(center: &'a Center, agents: &[usize]) -> Self {
        let channels = center.staffed(agents);
        let flooded = center.processor.flooded(&channels);
        let called = channels.iter().filter(|c| c.arrival_rate > 0.0);
        let most_busy = called.fold(0, |sum, c| (sum + c.agents.min(c.trunks)).min(UNLIMITED));
        let is_overloaded = |c: &StaffedChannel| {
            if !is_open_ended(c) || flooded.is_some() || c.automated {
                return Some(is_open_ended(c) && flooded.is_some());
            }
            let (least, most) = center.processor.slowdown_range(c.agents..=most_busy);
            // The slack makes a load that equals the agents overloaded despite rounding.
            let outruns = |slowdown| offered_load(c) >= c.agents as f64 / slowdown * (1.0 - 1e-12);
            (outruns(least) == outruns(most)).then_some(outruns(least))
        };
        let proven = || channels.iter().map(is_overloaded);
        Self {
            center,
            overloaded: proven().map(|proof| proof == Some(true)).collect(),
            undecided: proven().map(|proof| proof.is_none()).collect(),
            channels,
            flooded,
        }
    }

    /// Whether only the pilot says that a channel is overloaded.
    pub fn is_presumed_overloaded(&self, k: usize) -> bool {
        self.overloaded[k] && self.undecided[k]
    }

    /// Records that a channel keeps up after all. The others were judged beside its busy agents,
    /// so they are judged anew.
    pub fn acquit(&mut self, k: usize) {
        for (overloaded, undecided) in self.overloaded.iter_mut().zip(&self.undecided) {
            *overloaded &= !undecided;
        }
        self.undecided[k] = false;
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Channel;
    use crate::simulation::tests::{ONE_AT_A_TIME, center};

    #[test]
    fn the_rates_decide_unless_the_speed_matters() {
        // Each agent works at full speed alone, and at a third beside the other two.
        let line = |load| Channel::new(load, 1.0, 0.0, UNLIMITED);
        let mut center = center([0.3, 0.4, 1.0].map(line).to_vec());
        assert_eq!(StaffedCenter::new(&center, &[1; 3]).undecided, [false; 3]);
        center.processor = ONE_AT_A_TIME;
        let system = StaffedCenter::new(&center, &[1; 3]);
        assert_eq!(system.overloaded, [false, false, true]);
        assert_eq!(system.undecided, [false, true, false]);
    }
}
