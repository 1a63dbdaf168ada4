//! How long a center takes to forget how it started, found by a pilot run.
//!
//! The pilot looks at every channel at evenly spaced times, and doubles the spacing until
//! successive looks are only weakly correlated. A trend counts as correlation, so it also waits
//! for queues to fill, and it notices those that never stop.
//!
//! Counts can be settled long before the calls behind them are: a full channel looks the same
//! whatever their ages. So the pilot also outlasts the waits, and the calls as they are slowed.
//!
//! A search among groups makes thousands of short runs. So there, callers who soon hang up are
//! taken to bound the center's memory, which shortens the warm-up and often spares the pilot.

use super::equilibrium::{Equilibrium, is_memoryless};
use super::simulator::Simulator;
use super::staffed_center::{NEGLIGIBLE_LOAD, StaffedCenter, Start, is_open_ended};
use crate::Distribution::Exponential;
use crate::{Channel, Job, Result, StaffedChannel};

// These are rules of thumb, unless a reason is given. Each trades time against coverage, which
// `benches/simulation_coverage.py` measures.

/// At each spacing. A correlation is then known to ±1/8, so a weak one is 4 errors from none.
const LOOKS: usize = 64;
const WEAK_CORRELATION: f64 = 0.5;
/// Replications start from the later looks, since the pilot may have been filling at the others.
const STARTS: usize = LOOKS / 2;
/// Spacings that a replication discards once it has filled, which leave 0.5¹⁰ of its start.
const SPACINGS: f64 = 10.0;
/// It discards this many times the pilot's time to fill and its longest wait, since it may be
/// slower than the pilot.
const FILLS: f64 = 2.0;
/// The first spacing, in mean stays at full speed.
const FIRST_SPACING: f64 = 0.5;
/// The looks must span this many times what is left of a call in progress. A lognormal tail with
/// a cv from 3 to 10 then lacks about 2% of its calls.
const LEAST_STAYS: f64 = 8.0;
/// They must span this many times the longest wait, which shows that it has stopped growing.
const LEAST_WAITS: f64 = 2.0;
/// Standard deviations of growth that mark a queue as endless. Without a heavy tail, chance gives
/// 5 under once in 10⁶.
const CLEAR_GROWTH: f64 = 5.0;
/// A pilot may use this many callers, or this many for each call in progress if that is more.
const PILOT_CALLS: f64 = 8e6;
const PILOT_TURNOVERS: f64 = 200.0;
/// Where patience bounds what the queues remember, a replication discards only so many spacings,
/// and `FILLS` times that patience.
const FEW_SPACINGS: f64 = 4.0;
/// Where nothing slows a call either, no call outlasts an exponential time whose mean is the longest
/// handle time or patience. This many of those leave 0.03% of an empty start, with no pilot.
const LIFETIMES: f64 = 8.0;
/// The pilot may find a much shorter warm-up, if the patience is over so many handle times or a
/// replication would discard over this share of its budget.
const MOST_PATIENCE: f64 = 4.0;
const MOST_OF_BUDGET: f64 = 1.0 / 16.0;
/// No replication has this number.
const PILOT_STREAM: u64 = 1 << 40;

#[derive(Debug, Clone)]
pub struct WarmUp {
    pub minutes: f64,
    /// A channel that was still drifting when the pilot had used up its callers.
    pub unsettled: Option<usize>,
    /// The pilot's last looks, latest first.
    starts: Vec<Start>,
}

impl WarmUp {
    fn from_empty(system: &StaffedCenter, minutes: f64) -> Self {
        Self {
            minutes,
            unsettled: None,
            starts: vec![Start::empty(system.channels.len())],
        }
    }

    /// The calls in progress with which the replication numbered `index` starts.
    pub fn start(&self, index: u64) -> &Start {
        &self.starts[index as usize % self.starts.len()]
    }
}

/// One channel's n, m and callers yet to redial, at each look.
#[derive(Debug, Clone, Default)]
struct Track {
    calls: Vec<f64>,
    handled: Vec<f64>,
    redialling: Vec<f64>,
    /// At any look, unless its callers wait for ever.
    longest_wait: f64,
}

impl Track {
    fn series(&self) -> [&[f64]; 3] {
        [&self.calls, &self.handled, &self.redialling]
    }

    /// The queue at the latest looks.
    fn waiting(&self) -> Vec<f64> {
        let pairs = latest(&self.calls).iter().zip(latest(&self.handled));
        pairs.map(|(calls, handled)| calls - handled).collect()
    }
}

/// The callers that a pilot may use: more for a large center, which takes more to turn over.
pub fn pilot_budget(center_load: f64, calls: f64) -> f64 {
    (PILOT_TURNOVERS * center_load).max(calls).max(PILOT_CALLS)
}

/// The calls that the channels can be expected to handle at once.
pub fn load(channels: &[StaffedChannel]) -> f64 {
    let held = |c: &StaffedChannel| (c.arrival_rate * stay(c)).min(c.agents as f64);
    channels.iter().map(held).sum()
}

/// Runs the pilot on at most about `budget` callers, and marks the overloads that it finds.
pub fn measure(system: &mut StaffedCenter, budget: f64, seed: u64, job: &Job) -> Result<WarmUp> {
    if system.arrival_rate() == 0.0 {
        return Ok(WarmUp::from_empty(system, 0.0));
    }
    let longest = budget / system.arrival_rate();
    let called = (system.channels.iter().zip(0..)).filter(|(c, _)| c.arrival_rate > 0.0);
    let stays = called.map(|(channel, k)| stay(channel) * system.slowest_factor(k));
    let slowest = stays.fold(0.0, f64::max);
    let patience = longest_patience(system);
    let lifetimes = LIFETIMES * slowest.max(patience);
    let is_short = patience <= MOST_PATIENCE * slowest && lifetimes <= MOST_OF_BUDGET * longest;
    if is_short && has_one_pace(system) {
        return Ok(WarmUp::from_empty(system, lifetimes));
    }
    let mut spacing = (FIRST_SPACING * slowest).min(longest / (3 * LOOKS) as f64);
    let mut simulator = system.open(seed, PILOT_STREAM, &Start::empty(system.channels.len()));
    let mut tracks = vec![Track::default(); system.channels.len()];
    let mut times = Vec::new();
    loop {
        let mut starts = Vec::new();
        for left in (0..LOOKS).rev() {
            simulator.run_until(simulator.now + spacing, job)?;
            times.push(simulator.now);
            look(system, &simulator, &mut tracks);
            if left < STARTS {
                starts.push(Start {
                    handled: simulator.channels.iter().map(|c| c.handled).collect(),
                    with_groups: simulator.with_groups(),
                });
            }
        }
        let span = spacing * LOOKS as f64;
        let is_last = simulator.now + 2.0 * span > longest * 1.001;
        // With groups the rates prove little, so a queue that never settles is put to the test.
        let never_settles =
            |k: usize| is_last && system.has_groups() && is_correlated(&tracks[k].waiting());
        let seems_endless = |k| grows(&system.channels[k], &tracks[k], spacing) || never_settles(k);
        let growing: Vec<_> = (0..tracks.len())
            .filter(|&k| system.may_grow(k) && seems_endless(k))
            .collect();
        if !growing.is_empty() {
            system.presume_overloaded(&growing);
            return measure(system, budget, seed, job);
        }
        let unsettled = unsettled(system, &tracks, span);
        if unsettled.is_none() || is_last {
            starts.reverse();
            let filled = tracks
                .iter()
                .flat_map(Track::series)
                .map(|s| times[first_typical(s)]);
            let wait = tracks.iter().map(|t| t.longest_wait).fold(0.0, f64::max);
            let minutes = FILLS * (filled.fold(0.0, f64::max) + wait) + SPACINGS * spacing;
            return Ok(WarmUp {
                minutes: minutes.min(FILLS * patience.max(wait) + FEW_SPACINGS * spacing),
                unsettled,
                starts,
            });
        }
        spacing *= 2.0;
    }
}

/// The most that any queue remembers, or infinity if that is not known. A center without groups
/// always has the full warm-up, on which its figures for a seed depend.
fn longest_patience(system: &StaffedCenter) -> f64 {
    let patience = |c: &Channel| {
        let shapes = [&c.handle_time_distribution, &c.patience_distribution];
        let forgets = system.has_groups() && shapes == [&Exponential; 2] && c.redial == 0.0;
        match (forgets && system.flooded.is_none(), c.automated) {
            (true, true) => 0.0,
            (true, false) => 1.0 / c.renege_rate,
            (false, _) => f64::INFINITY,
        }
    };
    let called = (system.center.channels.iter()).filter(|c| c.arrival_rate > 0.0);
    called.map(patience).fold(0.0, f64::max)
}

/// Whether a call takes as long whatever the state. Otherwise a slow state can feed itself, as when
/// each group is busy with the calls that it is slow at.
fn has_one_pace(system: &StaffedCenter) -> bool {
    let tiers = (system.center.skills.iter()).flat_map(|skills| skills.tiers.iter().flatten());
    !system.shares_equipment() && tiers.flatten().all(|&(_, factor)| factor == 1.0)
}

/// The mean time in service at full speed.
fn stay(channel: &StaffedChannel) -> f64 {
    let hang_ups = if channel.automated {
        channel.renege_rate
    } else {
        0.0
    };
    1.0 / (channel.service_rate + hang_ups)
}

fn look(system: &StaffedCenter, simulator: &Simulator, tracks: &mut [Track]) {
    for (k, (state, track)) in simulator.channels.iter().zip(tracks).enumerate() {
        if system.can_serve(k) || system.channels[k].renege_rate > 0.0 {
            track.longest_wait = track.longest_wait.max(simulator.longest_wait(k));
        }
        track.calls.push(state.calls as f64);
        track.handled.push(state.handled as f64);
        track.redialling.push(state.redialling as f64);
    }
}

fn latest(series: &[f64]) -> &[f64] {
    &series[series.len() - LOOKS..]
}

fn mean_and_deviation(series: &[f64]) -> (f64, f64) {
    let mean = series.iter().sum::<f64>() / series.len() as f64;
    let squares: f64 = series.iter().map(|x| (x - mean).powi(2)).sum();
    (mean, (squares / series.len() as f64).sqrt())
}

/// The first channel that the latest looks, over `span` minutes, do not show to be settled.
fn unsettled(system: &StaffedCenter, tracks: &[Track], span: f64) -> Option<usize> {
    let handled = |track: &Track| mean_and_deviation(latest(&track.handled)).0;
    let slowdown = system
        .processor()
        .slowdown(tracks.iter().map(handled).sum());
    let held = |look| tracks.iter().map(|t| latest(&t.calls)[look]).sum::<f64>();
    let trunks_bind = (0..LOOKS).any(|look| held(look) >= system.center.shared_trunks as f64);
    let outlasts_the_looks = |k: usize| {
        let channel = &system.center.channels[k];
        let left = Equilibrium::new(channel, slowdown).mean_left() * system.slowest_factor(k);
        // Counts that are the whole state would have moved, given callers enough. But those who
        // took the shared trunks first keep the others out until they leave.
        let counts_tell = is_memoryless(channel, system.flooded.is_some())
            && channel.arrival_rate * span > LOOKS as f64
            && !trunks_bind;
        span < LEAST_STAYS * left && channel.arrival_rate * left > NEGLIGIBLE_LOAD && !counts_tell
    };
    (0..tracks.len())
        .find(|&k| drifts(&system.channels[k], &tracks[k], span) || outlasts_the_looks(k))
}

fn drifts(channel: &StaffedChannel, track: &Track, span: f64) -> bool {
    let is_called = channel.arrival_rate * span > 1.0;
    // Nobody leaves a channel without agents or patience, so it is settled only once full.
    let fills = channel.agents == 0 && channel.renege_rate == 0.0 && !is_open_ended(channel);
    let is_filling = fills && latest(&track.calls)[0] < channel.trunks as f64;
    (is_called && is_filling)
        || span < LEAST_WAITS * track.longest_wait
        || track.series().into_iter().any(is_correlated)
}

fn is_correlated(series: &[f64]) -> bool {
    let series = latest(series);
    let (_, deviation) = mean_and_deviation(series);
    let steps: f64 = series.windows(2).map(|w| (w[1] - w[0]).powi(2)).sum();
    // The mean squared step is 2σ²(1 − correlation).
    steps / ((LOOKS - 1) as f64) < 2.0 * deviation.powi(2) * (1.0 - WEAK_CORRELATION)
}

/// Whether a queue rose by more than its own steps, or a balanced queue's, could explain.
/// One very long call can do that too, so the replications check the verdict.
fn grows(channel: &StaffedChannel, track: &Track, spacing: f64) -> bool {
    let calls = latest(&track.calls);
    let steps: Vec<f64> = calls.windows(2).map(|w| w[1] - w[0]).collect();
    let (rise, deviation) = mean_and_deviation(&steps);
    let noise = deviation.max((2.0 * channel.arrival_rate * spacing).sqrt());
    let always_queued = track.waiting().iter().all(|&waiting| waiting > 0.0);
    always_queued && rise * (LOOKS as f64).sqrt() > CLEAR_GROWTH * noise
}

/// The first look at which a channel had come within its usual range.
fn first_typical(series: &[f64]) -> usize {
    let (mean, deviation) = mean_and_deviation(latest(series));
    let typical = |&n: &f64| n >= mean - deviation / 2.0;
    series.iter().position(typical).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Distribution::Lognormal;
    use crate::simulation::tests::{ONE_AT_A_TIME, center};
    use crate::{Center, Channel};

    /// A channel that is always full, and whose 50 agents' calls are slowed 50 times.
    fn saturated(trunks: usize) -> Center {
        let mut center = center(vec![Channel::new(20.0, 1.0, 0.0, trunks)]);
        center.processor = ONE_AT_A_TIME;
        center
    }

    fn pilot(center: &Center, budget: f64) -> WarmUp {
        let mut system = StaffedCenter::new(center, &[50]);
        measure(&mut system, budget, 0, &Job::default()).unwrap()
    }

    #[test]
    fn replications_start_as_busy_as_the_pilot_ended() {
        let warm_up = pilot(&saturated(50), 1e6);
        assert_eq!(warm_up.unsettled, None);
        assert!((0..32).all(|index| warm_up.start(index).handled[0] > 45));
    }

    #[test]
    fn the_warm_up_outlasts_a_slowed_queue() {
        // 200 callers wait, and one is answered each minute.
        let warm_up = pilot(&saturated(250), 1e6);
        assert_eq!(warm_up.unsettled, None);
        assert!(warm_up.minutes > 200.0);
    }

    #[test]
    fn the_pilot_outlasts_a_slowed_tail_or_says_that_it_could_not() {
        // A call in progress has 50 × (1 + 3²) / 2 minutes left, in which 5,000 callers come.
        let mut center = saturated(50);
        center.channels[0].handle_time_distribution = Lognormal { cv: 3.0 };
        assert_eq!(pilot(&center, 2e4).unsettled, Some(0));
        let warm_up = pilot(&center, 1e6);
        assert_eq!(warm_up.unsettled, None);
        assert!(warm_up.minutes > 250.0);
    }
}
