//! A center, and its channels under one staffing. Callers validate the values.

use crate::{Processor, Skills};

/// Stands for "no limit" in counts of trunks and agents. Sums over channels cannot overflow it.
pub const UNLIMITED: usize = usize::MAX >> 12;

/// The shape of a duration, scaled to a channel's mean. Only simulation tells shapes apart.
#[derive(Debug, Clone, PartialEq, Default)]
pub enum Distribution {
    #[default]
    Exponential,
    Lognormal {
        cv: f64,
    },
    Gamma {
        cv: f64,
    },
    /// Equally likely values with mean 1.
    Empirical(Vec<f64>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Channel {
    pub name: String,
    /// λ, which may be 0.
    pub arrival_rate: f64,
    /// μ, one over the handle time at full speed.
    pub service_rate: f64,
    /// α, one over the patience; 0 if nobody hangs up.
    pub renege_rate: f64,
    /// T, or [`UNLIMITED`].
    pub trunks: usize,
    /// The most callers who can wait, or [`UNLIMITED`]; 0 makes a loss channel.
    pub waiting_room: usize,
    /// Every trunk is a server, and callers hang up during service.
    pub automated: bool,
    /// Earned for each call served.
    pub revenue: f64,
    /// The service level's threshold.
    pub within: f64,
    pub handle_time_distribution: Distribution,
    pub patience_distribution: Distribution,
    /// The share of blocked and abandoning callers who call again.
    pub redial: f64,
    /// Their mean delay.
    pub redial_after: f64,
}

impl Channel {
    /// A staffed channel in the paper's notation, with a threshold of 20 seconds.
    pub fn new(arrival_rate: f64, service_rate: f64, renege_rate: f64, trunks: usize) -> Self {
        Self {
            name: String::new(),
            arrival_rate,
            service_rate,
            renege_rate,
            trunks,
            waiting_room: UNLIMITED,
            automated: false,
            revenue: 1.0,
            within: 1.0 / 3.0,
            handle_time_distribution: Distribution::Exponential,
            patience_distribution: Distribution::Exponential,
            redial: 0.0,
            redial_after: 0.0,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Center {
    pub channels: Vec<Channel>,
    pub processor: Processor,
    /// The most calls in all channels together, or [`UNLIMITED`].
    pub shared_trunks: usize,
    /// None if each channel has its own agents, which every method but simulation assumes.
    pub skills: Option<Skills>,
}

impl Center {
    /// The entries of a staffing: one for each group, or without groups for each channel.
    pub fn staffing_size(&self) -> usize {
        (self.skills.as_ref()).map_or(self.channels.len(), Skills::groups)
    }

    /// The channels under a staffing. With groups, each has all the agents on its route.
    pub fn staffed(&self, agents: &[usize]) -> Vec<StaffedChannel> {
        let on_duty = (0..self.channels.len()).map(|k| self.on_duty(k, agents));
        self.served_by(on_duty)
    }

    /// The agents of a staffing who can take a channel's calls.
    pub fn on_duty(&self, channel: usize, agents: &[usize]) -> usize {
        match &self.skills {
            Some(skills) => skills.routes[channel].iter().map(|&g| agents[g]).sum(),
            None => agents[channel],
        }
    }

    /// The channels with so many agents each; automated ones ignore theirs.
    pub fn served_by(&self, agents: impl Iterator<Item = usize>) -> Vec<StaffedChannel> {
        let staff = |(channel, agents): (&Channel, usize)| {
            let trunks = channel.trunks.min(self.shared_trunks);
            let agents = if channel.automated { trunks } else { agents };
            StaffedChannel {
                arrival_rate: channel.arrival_rate,
                service_rate: channel.service_rate,
                renege_rate: channel.renege_rate,
                agents,
                trunks: trunks.min(agents + channel.waiting_room),
                automated: channel.automated,
                within: channel.within,
            }
        };
        self.channels.iter().zip(agents).map(staff).collect()
    }

    /// The shared trunks that are left once the stuck among `channels` hold all they can.
    pub fn trunks_left(&self, channels: &[StaffedChannel]) -> usize {
        if self.shared_trunks == UNLIMITED {
            return UNLIMITED;
        }
        let stuck = (channels.iter()).filter(|c| c.is_stuck() && c.arrival_rate > 0.0);
        (self.shared_trunks).saturating_sub(stuck.map(|c| c.trunks).sum())
    }
}

/// A channel's transition rates once its agents are known.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StaffedChannel {
    pub arrival_rate: f64,
    pub service_rate: f64,
    pub renege_rate: f64,
    /// S. It equals `trunks` where automated, and exceeds it where shared trunks are fewer.
    pub agents: usize,
    /// The most calls that the channel can hold, whichever limit binds, or [`UNLIMITED`].
    pub trunks: usize,
    pub automated: bool,
    pub within: f64,
}

impl StaffedChannel {
    /// With neither agents nor hang-ups, it fills up once and stays full.
    pub fn is_stuck(&self) -> bool {
        self.agents == 0 && self.renege_rate == 0.0
    }

    /// Whether nothing but the processor limits its calls in progress.
    pub fn can_flood(&self) -> bool {
        self.agents >= UNLIMITED && self.renege_rate == 0.0
    }

    /// m: how many of `calls` are being handled.
    #[inline]
    pub fn handled(&self, calls: usize) -> usize {
        calls.min(self.agents)
    }

    /// r(n): the rate of hang-ups with `calls` on the trunks.
    #[inline]
    pub fn reneging(&self, calls: usize) -> f64 {
        let impatient = if self.automated {
            calls
        } else {
            calls.saturating_sub(self.agents)
        };
        self.renege_rate * impatient as f64
    }
}
