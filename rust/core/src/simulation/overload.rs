//! What the rates alone say of overload among groups, and whom an endless queue starves.
//!
//! They prove little: priorities can starve a channel although the agents could carry every call.
//! So the simulation decides the rest.

use super::staffed_center::{is_open_ended, offered_load, outruns};
use crate::{Skills, StaffedChannel};

/// By channel: whether its queue surely grows without end, with no call slowed less than this.
pub fn proven(
    skills: &Skills,
    agents: &[usize],
    channels: &[StaffedChannel],
    slowdown: f64,
) -> Vec<bool> {
    let is_open = |k: usize| is_open_ended(&channels[k]) && !channels[k].automated;
    let too_much_for_all = |k: usize| {
        let route = skills.routes[k].iter();
        let pace: f64 = route.map(|&g| agents[g] as f64 / skills.factor(g, k)).sum();
        is_open(k) && outruns(offered_load(&channels[k]), pace, slowdown)
    };
    let mut overloaded: Vec<bool> = (0..channels.len()).map(too_much_for_all).collect();
    // The calls that only one group can take fill its time from the highest tier down.
    for (tiers, &agents) in skills.tiers.iter().zip(agents) {
        let mut load = 0.0;
        for tier in tiers {
            let its_own =
                || (tier.iter()).filter(|s| is_open(s.0) && channels[s.0].agents == agents);
            load +=
                (its_own().map(|&(k, factor)| offered_load(&channels[k]) * factor)).sum::<f64>();
            if agents > 0 && outruns(load, agents as f64, slowdown) {
                its_own().for_each(|&(k, _)| overloaded[k] = true);
            }
        }
    }
    overloaded
}

/// By channel: the agents who ever get to its calls. A group never looks past a tier with an
/// endless queue, whose callers have waited longer than any others in that tier.
pub fn within_reach(skills: &Skills, agents: &[usize], overloaded: &[bool]) -> Vec<usize> {
    let mut reach = vec![0; overloaded.len()];
    for (tiers, &agents) in skills.tiers.iter().zip(agents) {
        for tier in tiers {
            let is_endless = tier.iter().any(|&(k, _)| overloaded[k]);
            let served = tier.iter().filter(|&&(k, _)| overloaded[k] == is_endless);
            served.for_each(|&(k, _)| reach[k] += agents);
            if is_endless {
                break;
            }
        }
    }
    reach
}
