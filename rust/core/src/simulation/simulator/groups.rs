//! The groups of a running center, and its two choices: the group for an arriving call, and the
//! queue for a freed agent.
//!
//! Sets of bits tell which groups have an idle agent and which channels a queue, so a choice
//! looks only at those that it could take.

use std::collections::VecDeque;
use std::mem::replace;

use crate::Skills;

/// A moment, in minutes.
const STAGGER: f64 = 1e-6;

/// When each of `count` agents who come on duty together counts as idle from. They are spread over
/// a moment, so that the longest idle come from each group in proportion to its size.
pub fn coming_on_duty(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |agent| STAGGER * (agent as f64 + 0.5) / count as f64)
}

/// Up to 64 neighbours among the groups or the channels.
#[derive(Debug, Clone, Copy)]
struct Span {
    word: u32,
    /// The last of a tier.
    is_last: bool,
    bits: u64,
}

/// `members` as spans that keep their order.
fn spans(members: impl Iterator<Item = usize>) -> Vec<Span> {
    let mut spans: Vec<Span> = Vec::new();
    for member in members {
        let (word, bits) = ((member / 64) as u32, 1 << (member % 64));
        match spans.last_mut() {
            Some(span) if span.word == word && span.bits < bits => span.bits |= bits,
            _ => spans.push(Span {
                word,
                is_last: false,
                bits,
            }),
        }
    }
    spans.last_mut().into_iter().for_each(|s| s.is_last = true);
    spans
}

#[derive(Debug)]
struct Set(Vec<u64>);

impl Set {
    fn empty(size: usize) -> Self {
        Self(vec![0; size.div_ceil(64)])
    }

    #[inline(always)]
    fn put(&mut self, member: usize, is_in: bool) {
        let (word, bit) = (&mut self.0[member / 64], member % 64);
        *word = *word & !(1 << bit) | u64::from(is_in) << bit;
    }

    /// The first member among `spans`.
    #[inline(always)]
    fn first(&self, spans: &[Span]) -> Option<usize> {
        spans.iter().find_map(|span| {
            let bits = self.0[span.word as usize] & span.bits;
            (bits != 0).then(|| span.word as usize * 64 + bits.trailing_zeros() as usize)
        })
    }

    /// The member with the earliest `time`, in the first tier of `spans` that has any.
    #[inline(always)]
    fn earliest(&self, spans: &[Span], time: impl Fn(usize) -> f64) -> Option<usize> {
        let (mut earliest, mut found) = (f64::INFINITY, usize::MAX);
        for span in spans {
            let mut bits = self.0[span.word as usize] & span.bits;
            while bits != 0 {
                let member = span.word as usize * 64 + bits.trailing_zeros() as usize;
                let time = time(member);
                found = if time < earliest { member } else { found };
                earliest = if time < earliest { time } else { earliest };
                bits &= bits - 1;
            }
            if span.is_last && found != usize::MAX {
                return Some(found);
            }
        }
        None
    }
}

#[derive(Debug)]
struct LiveGroup {
    tiers: Vec<Span>,
    agents: usize,
    /// Above `agents` after a drop, until those going off duty have finished.
    handled: usize,
    /// With no agents on duty, those who stay on for its closed channels.
    staying: usize,
    /// The integral of its busy agents, kept as a channel's is.
    busy: f64,
    /// When each idle agent came free, if the longest idle is asked for.
    idle_since: VecDeque<f64>,
}

impl LiveGroup {
    fn busy_agents(&self) -> f64 {
        self.handled.min(self.agents) as f64
    }
}

#[derive(Debug)]
pub struct LiveGroups<'a> {
    skills: &'a Skills,
    groups: Vec<LiveGroup>,
    routes: Vec<Vec<Span>>,
    /// The groups with an idle agent, and the channels with a queue.
    idle: Set,
    queued: Set,
    /// By channel: when the first in its queue came.
    first_came: Vec<f64>,
    /// By channel: it has neither new callers nor agents on duty.
    closed: Vec<bool>,
}

impl<'a> LiveGroups<'a> {
    pub fn new(skills: &'a Skills) -> Self {
        let group = |tiers: &Vec<Vec<(usize, f64)>>| LiveGroup {
            tiers: (tiers.iter())
                .flat_map(|tier| {
                    let mut channels: Vec<usize> = tier.iter().map(|skill| skill.0).collect();
                    channels.sort_unstable();
                    spans(channels.into_iter())
                })
                .collect(),
            agents: 0,
            handled: 0,
            staying: 0,
            busy: 0.0,
            idle_since: VecDeque::new(),
        };
        let routes = skills.routes.iter();
        Self {
            skills,
            groups: skills.tiers.iter().map(group).collect(),
            routes: routes.map(|route| spans(route.iter().copied())).collect(),
            idle: Set::empty(skills.groups()),
            queued: Set::empty(skills.routes.len()),
            first_came: vec![0.0; skills.routes.len()],
            closed: vec![false; skills.routes.len()],
        }
    }

    pub fn count(&self) -> usize {
        self.groups.len()
    }

    #[inline(always)]
    pub fn factor(&self, g: usize, k: usize) -> f64 {
        self.skills.factor(g, k)
    }

    /// Idle agents are the first to go off duty. The integrals must have been counted.
    pub fn staff(&mut self, agents: &[usize], closed: &[bool], now: f64) {
        self.closed.copy_from_slice(closed);
        for (g, (group, &agents)) in self.groups.iter_mut().zip(agents).enumerate() {
            let stays = agents == 0 && self.skills.channels(g).any(|k| closed[k]);
            group.staying = usize::from(stays) * group.staying.max(group.agents);
            group.agents = agents;
            group.busy = -group.busy_agents() * now;
            let idle = agents.saturating_sub(group.handled);
            self.idle.put(g, idle > 0);
            if self.skills.longest_idle {
                let since = &mut group.idle_since;
                since.drain(..since.len().saturating_sub(idle));
                let new = idle - since.len();
                since.extend(coming_on_duty(new).map(|at| now - STAGGER + at));
            }
        }
    }

    /// The group that takes an arriving call of channel `k`, if any can at once.
    #[inline(always)]
    pub fn for_call(&self, k: usize) -> Option<usize> {
        let found = if self.skills.longest_idle {
            (self.idle).earliest(&self.routes[k], |g| self.groups[g].idle_since[0])
        } else {
            self.idle.first(&self.routes[k])
        };
        if self.closed[k] {
            return self.staying_for(k);
        }
        found
    }

    #[cold]
    fn staying_for(&self, k: usize) -> Option<usize> {
        let mut route = self.skills.routes[k].iter().copied();
        route.find(|&g| self.groups[g].handled < self.groups[g].staying)
    }

    /// The channel whose first caller a free agent of group `g` takes, if it has such an agent.
    #[inline(always)]
    pub fn for_agent(&self, g: usize) -> Option<usize> {
        let group = &self.groups[g];
        if group.handled < group.agents {
            (self.queued).earliest(&group.tiers, |k| self.first_came[k])
        } else if group.handled < group.staying {
            self.for_staying_agent(g)
        } else {
            None
        }
    }

    #[cold]
    fn for_staying_agent(&self, g: usize) -> Option<usize> {
        let came = |k: usize| match self.closed[k] {
            true => self.first_came[k],
            false => f64::INFINITY,
        };
        self.queued.earliest(&self.groups[g].tiers, came)
    }

    /// Notes when the first in a channel's queue came, or that nobody waits.
    #[inline(always)]
    pub fn set_first(&mut self, k: usize, came: Option<f64>) {
        self.queued.put(k, came.is_some());
        self.first_came[k] = came.unwrap_or(0.0);
    }

    #[inline(always)]
    pub fn start(&mut self, g: usize, now: f64) {
        let group = &mut self.groups[g];
        group.busy -= now * f64::from(group.handled < group.agents);
        group.handled += 1;
        self.idle.put(g, group.handled < group.agents);
        if self.skills.longest_idle {
            group.idle_since.pop_front();
        }
    }

    #[inline(always)]
    pub fn stop(&mut self, g: usize, now: f64) {
        let group = &mut self.groups[g];
        group.handled -= 1;
        if group.handled < group.agents {
            group.busy += now;
            self.idle.put(g, true);
            if self.skills.longest_idle {
                group.idle_since.push_back(now);
            }
        }
    }

    /// Each group's busy minutes since the last call.
    pub fn take_busy(&mut self, now: f64) -> impl Iterator<Item = f64> {
        self.groups.iter_mut().map(move |group| {
            let open = group.busy_agents() * now;
            (replace(&mut group.busy, -open) + open).max(0.0)
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_set_chooses_as_a_plain_scan_does(
            order in Just((0..200usize).collect::<Vec<_>>()).prop_shuffle(),
            length in 1..200usize,
            members in prop::collection::vec(0..200usize, 0..20),
        ) {
            let (order, mut set) = (&order[..length], Set::empty(200));
            members.iter().for_each(|&member| set.put(member, true));
            let found = || order.iter().copied().filter(|member| members.contains(member));
            let spans = spans(order.iter().copied());
            prop_assert_eq!(set.first(&spans), found().next());
            prop_assert_eq!(set.earliest(&spans, |member| -(member as f64)), found().max());
        }
    }
}
