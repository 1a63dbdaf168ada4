//! A shortcut for channels that share agents and nothing else.
//!
//! Nothing slows a call, so when its agent will next be free is known as it starts. Its end is
//! then an event only if somebody is waiting for that agent. A hang-up is no event at all: it is
//! noticed when the caller's turn comes.

use std::collections::VecDeque;

use super::callers::{Arrivals, Demands, Stream};
use super::equilibrium::Equilibrium;
use super::simulator::{EVENTS_BETWEEN_CHECKS, check_calls_held, coming_on_duty};
use super::staffed_center::{StaffedCenter, Start};
use super::tally::Tally;
use super::timers::{NEVER, Timers, earlier, later};
use crate::{Channel, Job, Result, Skills, UNLIMITED};

/// Each agent has a timer here, even one who never takes a call.
const MOST_AGENTS: usize = 1 << 16;

#[derive(Debug, Clone, Copy)]
struct Caller {
    came: f64,
    hangs_up: f64,
    work: f64,
}

#[derive(Debug)]
struct Queue<'a> {
    demands: Demands<'a>,
    within: f64,
    /// The groups on its route that have agents.
    route: Vec<usize>,
    /// The first channel with that route, whose watch it shares.
    watch: usize,
    /// Some of them may have hung up.
    callers: VecDeque<Caller>,
    tally: Tally,
}

/// The callers who wait for the agents on one route, and who of those was to be free first.
#[derive(Debug, Clone, Copy, Default)]
struct Watch {
    waiting: usize,
    group: usize,
    free_at: f64,
}

#[derive(Debug)]
pub struct SharedQueues<'a> {
    system: &'a StaffedCenter<'a>,
    skills: &'a Skills,
    now: f64,
    arrivals: Arrivals,
    queues: Vec<Queue<'a>>,
    /// By channel: when the first in its queue came, or `NEVER`.
    first_came: Vec<f64>,
    /// By group: when each agent will next be free, the earliest of those, and the minutes worked.
    agents: Vec<Timers>,
    free_at: Vec<f64>,
    busy: Vec<f64>,
    watches: Vec<Watch>,
    /// Each watch's `free_at`, while callers wait.
    due: Timers,
}

impl<'a> SharedQueues<'a> {
    /// The center's groups, if the shortcut holds for it.
    pub fn suits(system: &StaffedCenter<'a>) -> Option<&'a Skills> {
        let center = system.center;
        let only_waits = |c: &Channel| {
            c.trunks.min(c.waiting_room) >= UNLIMITED && !c.automated && c.redial == 0.0
        };
        let holds = center.channels.iter().all(only_waits)
            && !system.shares_equipment()
            && !system.overloaded.contains(&true)
            && system.agents.iter().sum::<usize>() <= MOST_AGENTS;
        center.skills.as_ref().filter(|_| holds)
    }

    /// As [`StaffedCenter::open`], and with the same callers.
    pub fn open(
        system: &'a StaffedCenter<'a>,
        skills: &'a Skills,
        seed: u64,
        index: u64,
        start: &Start,
    ) -> Self {
        let staffed = |route: &Vec<usize>| -> Vec<usize> {
            let groups = route.iter().copied();
            groups.filter(|&g| system.agents[g] > 0).collect()
        };
        let routes: Vec<_> = skills.routes.iter().map(staffed).collect();
        let queue = |(k, channel): (usize, &'a Channel)| {
            let mut demands = Demands::new(channel);
            demands.set_means(&system.channels[k]);
            Queue {
                demands,
                within: channel.within,
                route: routes[k].clone(),
                watch: routes.iter().position(|r| *r == routes[k]).unwrap_or(k),
                callers: VecDeque::new(),
                tally: Tally::default(),
            }
        };
        let idle = |&count: &usize| {
            let mut agents = Timers::new(count);
            (coming_on_duty(count).enumerate()).for_each(|(agent, at)| agents.set(agent, at));
            agents
        };
        let channels = system.center.channels.iter();
        let calls: Vec<_> = (channels.clone().map(|c| Equilibrium::new(c, 1.0))).collect();
        let mut agents: Vec<_> = system.agents.iter().map(idle).collect();
        let mut stream = Stream::new(seed, index, 1);
        for &(k, g) in &start.with_groups {
            agents[g].set_first(calls[k].draw(&mut stream).0 * skills.factor(g, k));
        }
        let mut queues = Self {
            system,
            skills,
            now: 0.0,
            arrivals: Arrivals::none(stream),
            queues: channels.enumerate().map(queue).collect(),
            first_came: vec![NEVER; routes.len()],
            free_at: agents.iter().map(Timers::first_time).collect(),
            busy: vec![0.0; agents.len()],
            agents,
            watches: vec![Watch::default(); routes.len()],
            due: Timers::new(routes.len()),
        };
        queues.restart_arrivals(seed, index);
        queues
    }

    pub fn restart_arrivals(&mut self, seed: u64, index: u64) {
        self.arrivals.stream = Stream::new(seed, index, 0);
        let rates = self.system.channels.iter().map(|c| c.arrival_rate);
        self.arrivals.restart(self.now, rates);
    }

    /// The tally of each channel and then of each group over the next `minutes`. A call's work
    /// counts as it starts.
    pub fn run(&mut self, minutes: f64, job: &Job) -> Result<Vec<Tally>> {
        let end = self.now + minutes;
        let waited_before: Vec<_> = self.waited_so_far().collect();
        while self.now < end {
            self.handle_callers(end);
            self.drop_hang_ups();
            check_calls_held(self.watches.iter().map(|watch| watch.waiting).sum())?;
            job.check()?;
        }
        let waited: Vec<_> = self.waited_so_far().collect();
        let channel = |(k, queue): (usize, &mut Queue)| {
            let tally = std::mem::take(&mut queue.tally);
            Tally {
                finished: tally.served,
                waiting: tally.served_wait + tally.abandoned_wait + waited[k] - waited_before[k],
                work: tally.busy,
                extra_work: tally.progress - tally.served * queue.demands.handle_time(),
                ..tally
            }
        };
        let group = |busy: &mut f64| Tally {
            busy: std::mem::take(busy),
            ..Tally::default()
        };
        let channels = self.queues.iter_mut().enumerate().map(channel);
        Ok(channels.chain(self.busy.iter_mut().map(group)).collect())
    }

    /// By channel: the minutes that those in its queue have waited.
    fn waited_so_far(&self) -> impl Iterator<Item = f64> {
        let waited = |queue: &Queue| queue.callers.iter().map(|c| self.now - c.came).sum();
        self.queues.iter().map(waited)
    }

    /// Moves on by some thousand callers, or to `end` if that comes first.
    #[inline(never)]
    fn handle_callers(&mut self, end: f64) {
        for _ in 0..EVENTS_BETWEEN_CHECKS {
            self.now = earlier(self.arrivals.next, end);
            while self.due.first_time() < self.now {
                self.look_again(self.due.first_slot());
            }
            if self.now >= end {
                return;
            }
            self.arrive();
        }
    }

    #[inline(always)]
    fn arrive(&mut self) {
        let (now, k) = (self.now, self.arrivals.take());
        let queue = &mut self.queues[k];
        let (work, patience) = queue.demands.draw(&mut self.arrivals.stream);
        queue.tally.fresh += 1.0;
        // In order, all who are idle tie as free now, and the first of them wins.
        let not_before = if self.skills.longest_idle { 0.0 } else { now };
        let (group, free_at) = first_free(&queue.route, &self.free_at, not_before);
        if free_at <= now {
            return self.start(k, group, now, work);
        }
        queue.tally.queued += 1.0;
        queue.callers.push_back(Caller {
            came: now,
            hangs_up: now + patience,
            work,
        });
        self.first_came[k] = earlier(self.first_came[k], now);
        let watch = &mut self.watches[queue.watch];
        (watch.group, watch.free_at) = (group, free_at);
        watch.waiting += 1;
        self.due.set(queue.watch, free_at);
    }

    /// The agent whom channel `k` was waiting for is free, unless another channel took that turn.
    #[inline(always)]
    fn look_again(&mut self, k: usize) {
        let Watch { group, free_at, .. } = self.watches[k];
        if self.free_at[group] == free_at {
            self.answer(group, free_at);
        }
        let watch = &mut self.watches[k];
        (watch.group, watch.free_at) = first_free(&self.queues[k].route, &self.free_at, 0.0);
        let is_waited_for = watch.waiting > 0;
        (self.due).set(k, if is_waited_for { watch.free_at } else { NEVER });
    }

    /// Gives an agent of group `g` the call that has the first claim on them, if any has.
    #[inline(always)]
    fn answer(&mut self, g: usize, now: f64) {
        for tier in &self.skills.tiers[g] {
            loop {
                let (k, _) = earliest(tier.iter().map(|&(k, _)| (k, self.first_came[k])));
                let queue = &mut self.queues[k];
                let Some(caller) = queue.callers.pop_front() else {
                    break;
                };
                self.first_came[k] = queue.callers.front().map_or(NEVER, |next| next.came);
                self.watches[queue.watch].waiting -= 1;
                if !caller.has_hung_up(now, &mut queue.tally) {
                    let wait = now - caller.came;
                    queue.tally.served_wait += wait;
                    queue.tally.late += f64::from(wait > queue.within);
                    return self.start(k, g, now, caller.work);
                }
            }
        }
    }

    #[inline(always)]
    fn start(&mut self, k: usize, g: usize, now: f64, work: f64) {
        let (minutes, agents) = (work * self.skills.factor(g, k), &mut self.agents[g]);
        agents.set_first(now + minutes);
        self.free_at[g] = agents.first_time();
        self.busy[g] += minutes;
        let tally = &mut self.queues[k].tally;
        tally.served += 1.0;
        tally.busy += minutes;
        tally.progress += work;
    }

    /// Counts the callers who have hung up, since their turn may never come.
    fn drop_hang_ups(&mut self) {
        let queues = self.queues.iter_mut().zip(&mut self.first_came);
        for (queue, first_came) in queues.filter(|(queue, _)| queue.demands.is_impatient()) {
            let before = queue.callers.len();
            (queue.callers).retain(|caller| !caller.has_hung_up(self.now, &mut queue.tally));
            self.watches[queue.watch].waiting -= before - queue.callers.len();
            *first_came = queue.callers.front().map_or(NEVER, |first| first.came);
        }
    }
}

impl Caller {
    /// If so, it goes into the tally.
    #[inline(always)]
    fn has_hung_up(&self, now: f64, tally: &mut Tally) -> bool {
        if self.hangs_up < now {
            tally.abandoned += 1.0;
            tally.abandoned_wait += self.hangs_up - self.came;
        }
        self.hangs_up < now
    }
}

/// The group on a route that is first to have a free agent, and when.
#[inline(always)]
fn first_free(route: &[usize], free_at: &[f64], not_before: f64) -> (usize, f64) {
    earliest(route.iter().map(|&g| (g, later(free_at[g], not_before))))
}

/// The first of those with the least time. With none, the time is infinite.
#[inline(always)]
fn earliest(times: impl Iterator<Item = (usize, f64)>) -> (usize, f64) {
    // As integers, which sort alike, since the compiler then makes no branch to mispredict.
    let mut least = (0, f64::INFINITY.to_bits());
    for (index, time) in times {
        let this = (index, time.to_bits());
        least = std::hint::select_unpredictable(this.1 < least.1, this, least);
    }
    (least.0, f64::from_bits(least.1))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Distribution::Lognormal;
    use crate::simulation::tests::center;

    const CHANNELS: usize = 4;

    /// Each group's tier and factor for each channel, of which the last tier is no skill.
    fn skills(groups: &[[(usize, f64); CHANNELS]], longest_idle: bool) -> Skills {
        let tiers = |group: &[(usize, f64); CHANNELS]| {
            let tier = |tier| (0..CHANNELS).filter(move |&k| group[k].0 == tier);
            let tiers = (0..2).map(|t| tier(t).map(|k| (k, group[k].1)).collect::<Vec<_>>());
            tiers.filter(|tier| !tier.is_empty()).collect()
        };
        let route = |k: usize| {
            let in_turn = (0..groups.len()).map(|g| (g + k) % groups.len());
            in_turn.filter(|&g| groups[g][k].0 < 2).collect()
        };
        let routes = (0..CHANNELS).map(route).collect();
        Skills::new(groups.iter().map(tiers).collect(), routes, longest_idle).unwrap()
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(64))]
        #[test]
        fn every_caller_fares_as_in_the_event_engine(
            groups in prop::collection::vec(prop::array::uniform4((0..3usize, 0.5..2.0)), 1..5),
            // Unequal, since equal groups tie for the longest idle at the start.
            agents in Just(vec![0, 1, 2, 4]).prop_shuffle(),
            rates in prop::array::uniform4(0.1..2.0),
            longest_idle: bool,
            seed: u64,
        ) {
            let line = |rate| Channel::new(rate, 1.0, 0.4, UNLIMITED);
            let mut center = center(rates.map(line).to_vec());
            center.channels[0].handle_time_distribution = Lognormal { cv: 2.0 };
            center.skills = Some(skills(&groups, longest_idle));
            let system = StaffedCenter::new(&center, &agents[..groups.len()]);
            let (job, start) = (Job::default(), Start::empty(CHANNELS));
            let skills = SharedQueues::suits(&system).unwrap();
            let mut shortcut = SharedQueues::open(&system, skills, seed, 0, &start);
            let mut events = system.open(seed, 0, &start);
            let counts = |t: &Tally| {
                let waits = [t.served_wait, t.abandoned_wait, t.waiting];
                [[t.fresh, t.queued, t.served], [t.abandoned, t.late, t.extra_work], waits].concat()
            };
            for _ in 0..3 {
                let ours = shortcut.run(100.0, &job).unwrap();
                events.tallies.fill(Tally::default());
                events.run_until(events.now + 100.0, &job).unwrap();
                events.count_integrals();
                let pairs = ours.iter().flat_map(counts).zip(events.tallies.iter().flat_map(counts));
                for (ours, theirs) in pairs {
                    prop_assert!((ours - theirs).abs() < 1e-4, "{ours} for {theirs}");
                }
            }
        }
    }
}
