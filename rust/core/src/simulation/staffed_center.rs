//! A staffed center in steady state, and which of its queues are known to grow without end.

use super::equilibrium::Equilibrium;
use super::overload;
use super::simulator::{Simulator, tallies_in_a_row};
use super::tally::Tally;
use crate::processor::HALTED_SPEED;
use crate::targets::Possible;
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

/// The calls in progress with which a run starts.
#[derive(Debug, Clone)]
pub struct Start {
    /// By channel.
    pub handled: Vec<usize>,
    /// The channel and the group of each that a group handles.
    pub with_groups: Vec<(usize, usize)>,
}

impl Start {
    pub fn empty(channels: usize) -> Self {
        Self {
            handled: vec![0; channels],
            with_groups: Vec::new(),
        }
    }
}

#[derive(Debug, Clone)]
pub struct StaffedCenter<'a> {
    pub center: &'a Center,
    pub agents: Vec<usize>,
    /// With groups, each has the agents who ever get to its calls.
    pub channels: Vec<StaffedChannel>,
    pub possible: Vec<Possible>,
    proven: Vec<bool>,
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
            let outruns = |slowdown| outruns(offered_load(c), c.agents as f64, slowdown);
            (outruns(least) == outruns(most)).then_some(outruns(least))
        };
        let mut proofs: Vec<_> = channels.iter().map(is_overloaded).collect();
        if let (Some(skills), None) = (&center.skills, flooded) {
            let (least, _) = center.processor.slowdown_range(1..=most_busy.max(1));
            let proven = overload::proven(skills, agents, &channels, least);
            for ((proof, is_proven), c) in proofs.iter_mut().zip(proven).zip(&channels) {
                if is_open_ended(c) && !c.automated {
                    *proof = is_proven.then_some(true);
                }
            }
        }
        let mut system = Self {
            center,
            agents: agents.to_vec(),
            channels,
            possible: Possible::in_center(center, agents),
            proven: Vec::new(),
            overloaded: proofs.iter().map(|&proof| proof == Some(true)).collect(),
            undecided: Vec::new(),
            flooded,
        };
        system.starve();
        system.proven = system.overloaded.clone();
        let pairs = proofs.iter().zip(&system.proven);
        system.undecided = pairs
            .map(|(proof, proven)| proof.is_none() && !proven)
            .collect();
        system
    }

    pub fn has_groups(&self) -> bool {
        self.center.skills.is_some()
    }

    /// Takes from each channel the agents whom an endless queue keeps from it.
    fn starve(&mut self) {
        let Some(skills) = &self.center.skills else {
            return;
        };
        let reach = overload::within_reach(skills, &self.agents, &self.overloaded);
        for (k, channel) in self.channels.iter().enumerate() {
            self.overloaded[k] |= reach[k] == 0 && is_open_ended(channel) && !channel.automated;
        }
        // A queue that has just become endless gets its turn in its tier.
        let reach = overload::within_reach(skills, &self.agents, &self.overloaded);
        self.channels = self.center.served_by(reach.into_iter());
    }

    /// Whether a channel that seems to grow may be taken for overloaded. With groups, one that
    /// kept up while its queue was endless can still lose its agents to another such queue.
    pub fn may_grow(&self, k: usize) -> bool {
        let can_starve =
            self.has_groups() && is_open_ended(&self.channels[k]) && !self.channels[k].automated;
        !self.overloaded[k]
            && (self.undecided[k] || (can_starve && self.overloaded.contains(&true)))
    }

    pub fn presume_overloaded(&mut self, channels: &[usize]) {
        channels.iter().for_each(|&k| self.overloaded[k] = true);
        self.starve();
    }

    /// The most times its handle time that any of a channel's agents take.
    pub fn slowest_factor(&self, k: usize) -> f64 {
        let Some(skills) = &self.center.skills else {
            return 1.0;
        };
        let staffed = skills.routes[k].iter().filter(|&&g| self.agents[g] > 0);
        let factors = staffed.map(|&g| skills.factor(g, k));
        factors.reduce(f64::max).unwrap_or(1.0)
    }

    /// Whether only the pilot says that a channel is overloaded.
    pub fn is_presumed_overloaded(&self, k: usize) -> bool {
        self.overloaded[k] && self.undecided[k]
    }

    /// Records that channels keep up after all. The others were judged beside their busy agents,
    /// so they are judged anew.
    pub fn acquit(&mut self, channels: &[usize]) {
        channels.iter().for_each(|&k| self.undecided[k] = false);
        self.overloaded.clone_from(&self.proven);
        self.starve();
    }

    pub fn arrival_rate(&self) -> f64 {
        self.channels.iter().map(|c| c.arrival_rate).sum()
    }

    /// Whether the channels share a processor or trunks.
    pub fn shares_equipment(&self) -> bool {
        self.center.processor != Processor::None || self.center.shared_trunks < UNLIMITED
    }

    pub fn is_coupled(&self) -> bool {
        self.shares_equipment() || self.has_groups()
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

    /// A simulator whose callers come from the streams numbered `index`, and whose channels have
    /// the calls of `start` in progress.
    pub fn open(&self, seed: u64, index: u64, start: &Start) -> Simulator<'a> {
        let (processor, in_progress) = (self.processor(), &start.handled);
        let slowdown = processor.slowdown(in_progress.iter().sum::<usize>() as f64);
        let tallies = vec![Tally::default(); tallies_in_a_row(self.center)];
        let mut simulator = Simulator::new(self.center, processor, tallies, ());
        self.restart_arrivals(&mut simulator, seed, index);
        for (k, channel) in self.channels.iter().enumerate() {
            if channel.agents < UNLIMITED || !self.overloaded[k] {
                simulator.staff(k, channel);
            }
            if self.has_groups() && !channel.automated {
                continue;
            }
            if in_progress[k] > 0 {
                let calls = Equilibrium::new(&self.center.channels[k], slowdown);
                simulator.start_with(k, in_progress[k], &calls);
            }
            if self.overloaded[k] {
                simulator.backlog(k);
            }
        }
        if self.has_groups() {
            self.open_groups(&mut simulator, start, slowdown);
        }
        simulator
    }

    fn open_groups(&self, simulator: &mut Simulator, start: &Start, slowdown: f64) {
        simulator.staff_groups(&self.agents, &vec![false; self.channels.len()]);
        let channels = self.center.channels.iter();
        let calls: Vec<_> = channels.map(|c| Equilibrium::new(c, slowdown)).collect();
        for &(k, g) in &start.with_groups {
            simulator.start_group_with(k, g, &calls[k]);
        }
        let is_endless = |&k: &usize| self.overloaded[k] && !self.channels[k].automated;
        simulator.backlog_groups((0..self.channels.len()).filter(is_endless));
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

/// Whether `agents` whose calls are slowed so much cannot carry a `load`.
pub fn outruns(load: f64, agents: f64, slowdown: f64) -> bool {
    // The slack makes a load that equals the agents overloaded despite rounding.
    load >= agents / slowdown * (1.0 - 1e-12)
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
