//! The steady state of a batch of staffings, by independent replications.

use super::controls::Controls;
use super::estimate::{ChannelEstimate, Estimator, Sample};
use super::ratio::Confidence;
use super::replication::Replication;
use super::simulator::tallies_in_a_row;
use super::staffed_center::{StaffedCenter, offered_load};
use super::tally::Tally;
use super::warm_up::{self, WarmUp};
use crate::parallel::try_map;
use crate::{Center, Error, Job, Measures, Performance, Result, UNLIMITED};

// These are rules of thumb, unless a reason is given. Each trades time against coverage, which
// `benches/simulation_coverage.py` measures.

/// Student's quantile is then within 5% of the normal one, and more would only add warm-ups.
const REPLICATIONS: usize = 32;
/// Above `LARGE_LOAD` calls in progress, where warming up is most of the work.
const FEW_REPLICATIONS: usize = 8;
const LARGE_LOAD: f64 = 10_000.0;
/// Of a replication. More would fit the controls' slopes no better.
const MOST_BATCHES: f64 = 32.0;
/// The first try of a run to a precision, and the most that it may grow to: minutes of work.
const FIRST_CALLS: f64 = 2e5;
const MOST_CALLS: f64 = 2e10;
/// The next try has this many times the calls that seem needed, so that it is likely the last.
const SPARE_CALLS: f64 = 1.4;
/// A short run overstates the need. Where that is over `FAR` times its calls, the next try has
/// only `FIRST_STEP` of it.
const FAR: f64 = 200.0;
const FIRST_STEP: f64 = 0.05;
/// If the pilot did not settle, the result has a warning anyway, and all warm-ups together take
/// only this many times its budget.
const UNSETTLED_WARM_UP_BUDGETS: f64 = 2.0;
/// With groups, the margins by which a run must show a queue to grow, or its agents to keep up.
/// Hundreds of channels may be judged at once, and one margin would mislead on some.
const CLEAR_MARGINS: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Length {
    /// This many callers after the warm-up, over all replications of a staffing.
    Calls(f64),
    /// Until every share's half-width is at most `half_width`, or `most_calls` are used.
    Precision {
        half_width: f64,
        most_calls: Option<f64>,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub struct Simulated {
    pub performance: Performance,
    /// The 95% half-widths, of the measures and of the revenue a minute.
    pub margin: Performance,
    pub revenue_margin: f64,
    /// Each group's occupancy and its half-width; empty without groups. A channel then has the
    /// occupancy of none, and the widest margin of its groups.
    pub occupancy: Vec<(f64, f64)>,
    /// The revenue a minute of each replication. Those of one number share their callers.
    pub revenues: Vec<f64>,
    /// Callers counted, and the minutes that each replication discarded first.
    pub calls: f64,
    pub warm_up: f64,
    /// A channel that may not have reached its steady state.
    pub unsettled: Option<usize>,
    /// A channel that ended too few calls for its margins to hold, and how many.
    pub too_few_calls: Option<(usize, usize)>,
    /// A channel that is shown as overloaded, though its agents may just keep up.
    pub doubtful_overload: Option<usize>,
    /// The channel whose mean wait needs the most callers beyond the run's, and how many in all.
    pub unsampled_tail: Option<(usize, f64)>,
}

impl Simulated {
    /// The widest half-width of any share, and its channel.
    pub fn widest_margin(&self) -> (f64, usize) {
        let widest = |m: &Measures| {
            let shares = [m.blocking, m.abandonment, m.wait_probability, m.occupancy];
            shares.into_iter().fold(m.service_level, f64::max)
        };
        let margins = self.margin.channels.iter().map(widest).zip(0..);
        margins.fold((0.0, 0), |a, b| if b.0 > a.0 { b } else { a })
    }
}

/// Simulates every staffing for equally long, on the same callers.
pub fn steady_state(
    center: &Center,
    staffings: &[Vec<usize>],
    length: Length,
    seed: u64,
    job: &Job,
) -> Result<Vec<Simulated>> {
    super::check_channels(center)?;
    let (first_calls, allowed) = match length {
        Length::Calls(calls) => (calls, calls),
        Length::Precision { most_calls, .. } => {
            let allowed = most_calls.unwrap_or(FIRST_CALLS);
            (allowed.min(FIRST_CALLS), allowed)
        }
    };
    let systems: Vec<_> = staffings
        .iter()
        .map(|s| StaffedCenter::new(center, s))
        .collect();
    let loads = systems.iter().map(|system| warm_up::load(&system.channels));
    let load = match center.skills {
        // The replications and so the callers must not depend on the batch, which a search varies.
        Some(_) => warm_up::load(&center.served_by(std::iter::repeat(UNLIMITED))),
        None => loads.fold(0.0, f64::max),
    };
    let budget = warm_up::pilot_budget(load, allowed);
    let replications = match load > LARGE_LOAD {
        true => FEW_REPLICATIONS,
        false => REPLICATIONS,
    };
    let mut experiments = try_map(systems.into_iter(), |system| {
        Experiment::new(system, budget, replications, seed, job)
    })?;
    let mut calls = first_calls;
    loop {
        job.plan(experiments.len() * calls as usize);
        let results = try_map(experiments.iter_mut(), |e| e.run(calls, job))?;
        match calls_needed(center, &results, calls, length)? {
            Some(more) => calls = more,
            None => return Ok(results),
        }
    }
}

/// The length of the next try, if this one was not precise enough.
fn calls_needed(
    center: &Center,
    results: &[Simulated],
    calls: f64,
    length: Length,
) -> Result<Option<f64>> {
    let Length::Precision {
        half_width,
        most_calls,
    } = length
    else {
        return Ok(None);
    };
    let margins = results.iter().map(Simulated::widest_margin);
    let (widest, k) = margins.fold((0.0, 0), |a, b| if b.0 > a.0 { b } else { a });
    if widest <= half_width || most_calls.is_some_and(|most| calls >= most) {
        return Ok(None);
    }
    let needed = calls * (widest / half_width).powi(2);
    let rate: f64 = center.channels.iter().map(|c| c.arrival_rate).sum();
    let to_see_it = rate / center.channels[k].arrival_rate / half_width;
    if most_calls.is_none() && needed.max(to_see_it) > MOST_CALLS {
        return Err(Error::TooLarge(format!(
            "precision {half_width} would take about {:.0e} calls, for channel '{}'; \
             give a wider precision, or set calls",
            needed.max(to_see_it),
            center.channels[k].name,
        )));
    }
    let next = if needed > FAR * calls {
        needed * FIRST_STEP
    } else {
        needed * SPARE_CALLS
    };
    Ok(Some(next.min(most_calls.unwrap_or(f64::MAX))))
}

struct Experiment<'a> {
    system: StaffedCenter<'a>,
    warm_up: WarmUp,
    /// The callers that a pilot may use.
    budget: f64,
    replications: usize,
    seed: u64,
}

impl<'a> Experiment<'a> {
    fn new(
        mut system: StaffedCenter<'a>,
        budget: f64,
        replications: usize,
        seed: u64,
        job: &Job,
    ) -> Result<Self> {
        let mut warm_up = warm_up::measure(&mut system, budget, seed, job)?;
        if warm_up.unsettled.is_some() {
            let calls = UNSETTLED_WARM_UP_BUDGETS * budget / replications as f64;
            warm_up.minutes = warm_up.minutes.min(calls / system.arrival_rate());
        }
        Ok(Self {
            system,
            warm_up,
            budget,
            replications,
            seed,
        })
    }

    /// Starts again whenever the replications refute what the pilot saw of overload.
    fn run(&mut self, calls: f64, job: &Job) -> Result<Simulated> {
        loop {
            let (tallies, batch_minutes) = self.replicate(calls, job)?;
            let (simulated, corrected) = self.estimate(&tallies, batch_minutes);
            let Some(system) = corrected else {
                return Ok(simulated);
            };
            job.plan(calls as usize);
            *self = Self::new(system, self.budget, self.replications, self.seed, job)?;
        }
    }

    /// Every batch of each channel and then of each group, and the minutes of a batch.
    fn replicate(&self, calls: f64, job: &Job) -> Result<(Vec<Vec<Tally>>, f64)> {
        let rate = self.system.arrival_rate();
        let share = calls / self.replications as f64;
        let minutes = if rate > 0.0 { share / rate } else { 1.0 };
        // A batch must outlast the center's memory for the controls to explain it.
        let batches = (minutes / self.warm_up.minutes).clamp(1.0, MOST_BATCHES) as usize;
        let batch_minutes = minutes / batches as f64;
        let replication = Replication {
            system: &self.system,
            seed: self.seed,
            warm_up: &self.warm_up,
            batches,
            batch_minutes,
        };
        let replicate = |index| {
            let channels = replication.run(index as u64, job)?;
            job.advance(share as usize).map(|()| channels)
        };
        let runs = try_map(0..self.replications, replicate)?;
        let channel = |k: usize| runs.iter().flat_map(|run| &run[k]).copied().collect();
        let tallies: Vec<_> = (0..tallies_in_a_row(self.system.center))
            .map(channel)
            .collect();
        Ok((tallies, batch_minutes))
    }

    /// The result, and the center as it must be run again if that misjudged an overload.
    fn estimate(
        &self,
        tallies: &[Vec<Tally>],
        batch_minutes: f64,
    ) -> (Simulated, Option<StaffedCenter<'a>>) {
        let (system, confidence) = (&self.system, Confidence::new(self.replications));
        let (tallies, of_groups) = tallies.split_at(system.channels.len());
        let controls = Controls::by_channel(system, tallies, batch_minutes);
        let estimator = |k: usize| Estimator {
            tallies: &tallies[k],
            controls: &controls[k],
            batch_minutes,
            replications: self.replications,
            confidence,
        };
        let estimate = |k| estimator(k).channel(system, k);
        let channels: Vec<_> = (0..tallies.len()).map(estimate).collect();
        let (revenue, revenue_margin) = self.revenue(&channels, confidence);
        let (performance, mut margin) = self.whole_center(&channels, confidence);
        let occupancy = self.occupancy(of_groups, &estimator);
        // The mean of a channel's agents who are busy, with any channel's calls.
        let mut busy: Vec<_> = (0..tallies.len())
            .map(|k| estimator(k).mean_busy())
            .collect();
        let routes = system.center.skills.iter().flat_map(|s| &s.routes);
        for (k, route) in routes.enumerate().filter(|(_, route)| !route.is_empty()) {
            let groups = route
                .iter()
                .map(|&g| (occupancy[g], system.agents[g] as f64));
            busy[k] = groups.clone().map(|(share, agents)| share.0 * agents).sum();
            margin.channels[k].occupancy = groups.map(|(share, _)| share.1).fold(0.0, f64::max);
        }
        let too_few_calls = (0..tallies.len()).find_map(|k| {
            let ended = estimator(k).too_few_calls(system, k, performance.slowdown)?;
            Some((k, ended as usize))
        });
        let calls: f64 = tallies.iter().flatten().map(|tally| tally.fresh).sum();
        let unsampled_tail = (0..tallies.len())
            .filter_map(|k| {
                Some((
                    k,
                    calls * estimator(k).too_short_for_tail(system, k, busy[k])?,
                ))
            })
            .max_by(|a, b| a.1.total_cmp(&b.1));
        let grew = |&k: &usize| {
            system.has_groups() && system.may_grow(k) && estimator(k).queue_grew(CLEAR_MARGINS)
        };
        let corrected = self.corrected(&channels, (0..channels.len()).filter(grew).collect());
        let simulated = Simulated {
            performance,
            margin,
            revenue_margin,
            occupancy,
            revenues: revenue.0,
            calls,
            warm_up: self.warm_up.minutes,
            unsettled: self.warm_up.unsettled,
            too_few_calls,
            doubtful_overload: self.keeping_up(&channels, 1.0).first().copied(),
            unsampled_tail,
        };
        (simulated, corrected)
    }

    /// Of each group, with its margin. It takes the controls of the heaviest of its channels.
    fn occupancy<'e>(
        &self,
        of_groups: &'e [Vec<Tally>],
        estimator: &impl Fn(usize) -> Estimator<'e>,
    ) -> Vec<(f64, f64)> {
        let system = &self.system;
        let load = |&k: &usize| offered_load(&system.channels[k]);
        let of_group = |g: usize| {
            let skills = system.center.skills.as_ref()?;
            let called = skills.channels(g).filter(|k| load(k) > 0.0);
            let k = called.max_by(|a, b| load(a).total_cmp(&load(b)))?;
            let group = Estimator {
                tallies: &of_groups[g],
                ..estimator(k)
            };
            let handle_time = skills.factor(g, k) / system.channels[k].service_rate;
            (system.agents[g] > 0).then(|| group.occupancy(system.agents[g], handle_time))
        };
        let groups = (0..of_groups.len()).map(of_group);
        groups.map(Option::unwrap_or_default).collect()
    }

    /// The channels presumed overloaded whose agents, with so many `margins` more, do more work
    /// than the load. Agents who are kept busy show the most that they can do, however long each call.
    fn keeping_up(&self, channels: &[ChannelEstimate], margins: f64) -> Vec<usize> {
        let (system, confidence) = (&self.system, Confidence::new(self.replications));
        let keeps_up = |&k: &usize| {
            let (work, load) = (&channels[k].progress, offered_load(&system.channels[k]));
            system.is_presumed_overloaded(k)
                && work.mean() + margins * work.half_width(confidence) > load
        };
        (0..channels.len()).filter(keeps_up).collect()
    }

    /// The center as it must be run again, if queues were `growing` or endless ones kept up.
    fn corrected(
        &self,
        channels: &[ChannelEstimate],
        growing: Vec<usize>,
    ) -> Option<StaffedCenter<'a>> {
        let keeping_up = match self.system.has_groups() {
            true => self.keeping_up(channels, -CLEAR_MARGINS),
            false => self
                .keeping_up(channels, -1.0)
                .into_iter()
                .take(1)
                .collect(),
        };
        (growing.len() + keeping_up.len() > 0).then(|| {
            let mut system = self.system.clone();
            // An endless queue that takes a growing one's agents only seems to keep up.
            match growing.is_empty() {
                true => system.acquit(&keeping_up),
                false => system.presume_overloaded(&growing),
            }
            system
        })
    }

    fn revenue(&self, channels: &[ChannelEstimate], confidence: Confidence) -> (Sample, f64) {
        let mut revenue = Sample(vec![0.0; self.replications]);
        // The part of each throughput's margin that allows for events too rare to be seen.
        let mut unseen = 0.0_f64;
        for (estimate, channel) in channels.iter().zip(&self.system.center.channels) {
            revenue.add(channel.revenue, &estimate.throughput);
            let seen = estimate.throughput.half_width(confidence);
            unseen = unseen.max(channel.revenue * (estimate.measures.margin.throughput - seen));
        }
        let margin = revenue.half_width(confidence) + unseen;
        (revenue, margin)
    }

    /// The values and the margins, with the processor's load.
    fn whole_center(
        &self,
        channels: &[ChannelEstimate],
        confidence: Confidence,
    ) -> (Performance, Performance) {
        let mut handled = Sample(vec![0.0; self.replications]);
        let mut work_rate = handled.clone();
        for channel in channels {
            handled.add(1.0, &channel.handled);
            work_rate.add(1.0, &channel.work_rate);
        }
        let unseen = (channels.iter().map(|c| c.unseen_handled)).fold(0.0, f64::max);
        let mut value = Performance {
            channels: channels.iter().map(|c| c.measures.value).collect(),
            calls_in_progress: handled.mean().max(0.0),
            slowdown: 1.0,
        };
        let mut margin = Performance {
            channels: channels.iter().map(|c| c.measures.margin).collect(),
            calls_in_progress: handled.half_width(confidence).max(unseen),
            slowdown: 0.0,
        };
        if self.system.flooded.is_some() {
            (value.calls_in_progress, value.slowdown) = (f64::INFINITY, f64::INFINITY);
        } else if self.system.center.processor != crate::Processor::None && work_rate.mean() > 0.0 {
            value.slowdown = handled.mean() / work_rate.mean();
            handled.add(-value.slowdown, &work_rate);
            let at = |calls: f64| self.system.center.processor.slowdown(calls);
            let unseen = (at(value.calls_in_progress) - at(value.calls_in_progress - unseen)).abs();
            margin.slowdown = (handled.half_width(confidence) / work_rate.mean()).max(unseen);
        }
        (value, margin)
    }
}
