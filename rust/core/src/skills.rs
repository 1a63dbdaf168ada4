//! Groups of agents who share channels: who takes which calls, in what order and at what pace.

use crate::{Error, Result};

/// A call holds its group's number in 8 bits.
const MOST_GROUPS: usize = 1 << 8;

/// Channels of one priority, each with how many times its handle time the group takes.
pub type Tier = Vec<(usize, f64)>;

#[derive(Debug, Clone, PartialEq)]
pub struct Skills {
    /// By group, highest priority first.
    pub tiers: Vec<Vec<Tier>>,
    /// By channel: the groups with the skill, in the order that its calls try them.
    pub routes: Vec<Vec<usize>>,
    /// A call goes to the agent on its route who has been idle longest, whatever the order.
    pub longest_idle: bool,
    /// The first group's factor for each channel, then the second's, and so on.
    factors: Vec<f64>,
}

impl Skills {
    pub const NONE: Self = Self {
        tiers: Vec::new(),
        routes: Vec::new(),
        longest_idle: false,
        factors: Vec::new(),
    };

    pub fn new(tiers: Vec<Vec<Tier>>, routes: Vec<Vec<usize>>, longest_idle: bool) -> Result<Self> {
        if tiers.len() > MOST_GROUPS {
            return Err(Error::TooLarge(format!(
                "the center has {} groups; give at most {MOST_GROUPS}",
                tiers.len()
            )));
        }
        let skills = (tiers.iter().zip(0..)).flat_map(|(tiers, g)| {
            let skills = tiers.iter().flatten();
            skills.map(move |&(k, factor)| ((g, k), factor))
        });
        let stops = (routes.iter().zip(0..)).flat_map(|(r, k)| r.iter().map(move |&g| (g, k)));
        let mut held: Vec<(usize, usize)> = skills.clone().map(|skill| skill.0).collect();
        let mut tried: Vec<_> = stops.collect();
        held.sort_unstable();
        tried.sort_unstable();
        if held != tried {
            let message = "each route must list just the groups that serve its channel";
            return Err(Error::Unsupported(message.into()));
        }
        let mut factors = vec![1.0; tiers.len() * routes.len()];
        skills.for_each(|((g, k), factor)| factors[g * routes.len() + k] = factor);
        Ok(Self {
            tiers,
            routes,
            longest_idle,
            factors,
        })
    }

    pub fn groups(&self) -> usize {
        self.tiers.len()
    }

    #[inline(always)]
    pub fn factor(&self, group: usize, channel: usize) -> f64 {
        self.factors[group * self.routes.len() + channel]
    }

    /// The channels that a group serves, highest priority first.
    pub fn channels(&self, group: usize) -> impl Iterator<Item = usize> + Clone {
        self.tiers[group].iter().flatten().map(|skill| skill.0)
    }

    /// The agents who take a channel's calls and no others.
    pub fn dedicated(&self, channel: usize, agents: &[usize]) -> usize {
        let groups = self.routes[channel].iter();
        let specialists = groups.filter(|&&g| self.channels(g).nth(1).is_none());
        specialists.map(|&g| agents[g]).sum()
    }
}
