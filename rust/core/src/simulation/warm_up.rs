//! How long a center takes to forget that it started empty, found by a pilot run.
//!
//! The pilot looks at every channel at evenly spaced times, and doubles the spacing until
//! successive looks are only weakly correlated. A trend counts as correlation, so it also waits
//! for queues to fill, and it notices those that never stop.

use super::simulator::Simulator;
use super::staffed_center::{StaffedCenter, is_open_ended};
use crate::{Job, Result, StaffedChannel};

// These are rules of thumb, unless a reason is given. Each trades time against coverage, which
// `benches/simulation_coverage.py` measures.

/// At each spacing. A correlation is then known to ±1/8, so a weak one is 4 errors from none.
const LOOKS: usize = 64;
const WEAK_CORRELATION: f64 = 0.5;
/// Spacings that a replication discards once it has filled, which leave 0.5¹⁰ of its start.
const SPACINGS: f64 = 10.0;
/// It discards this many times the pilot's time to fill, since it may be slower than the pilot.
const FILLS: f64 = 2.0;
/// The first spacing, and the least that can show a channel settled, in its mean stays.
const FIRST_SPACING: f64 = 0.5;
const LEAST_SPACING: f64 = 0.125;
/// Standard deviations of growth that mark a queue as endless; chance gives 5 under once in 10⁶.
const CLEAR_GROWTH: f64 = 5.0;
/// A pilot may use this many callers, or this many for each call in progress if that is more.
const PILOT_CALLS: f64 = 8e6;
const PILOT_TURNOVERS: f64 = 200.0;
/// No replication has this number.
const PILOT_STREAM: u64 = 1 << 40;

#[derive(Debug, Clone, Copy, Default)]
pub struct WarmUp {
    pub minutes: f64,
    /// A channel that was still drifting when the pilot had used up its callers.
    pub unsettled: Option<usize>,
}

/// One channel's n, m and callers yet to redial, at each look.
#[derive(Debug, Clone, Default)]
struct Track {
    calls: Vec<f64>,
    handled: Vec<f64>,
    redialling: Vec<f64>,
}

impl Track {
    fn series(&self) -> [&[f64]; 3] {
        [&self.calls, &self.handled, &self.redialling]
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
        return Ok(WarmUp::default());
    }
    let longest = budget / system.arrival_rate();
    let called = system.channels.iter().filter(|c| c.arrival_rate > 0.0);
    let slowest = called.map(stay).fold(0.0, f64::max);
    let mut spacing = (FIRST_SPACING * slowest).min(longest / (3 * LOOKS) as f64);
    let mut simulator = system.open(seed, PILOT_STREAM);
    let mut tracks = vec![Track::default(); system.channels.len()];
    let mut times = Vec::new();
    loop {
        for _ in 0..LOOKS {
            simulator.run_until(simulator.now + spacing, job)?;
            times.push(simulator.now);
            look(&simulator, &mut tracks);
        }
        let channels = || system.channels.iter().zip(&tracks);
        let growing: Vec<_> = channels()
            .map(|(c, track)| grows(c, track, spacing))
            .collect();
        if growing.contains(&true) {
            system
                .overloaded
                .iter_mut()
                .zip(growing)
                .for_each(|(known, seen)| *known |= seen);
            return measure(system, budget, seed, job);
        }
        let unsettled = channels().position(|(channel, track)| drifts(channel, track, spacing));
        if unsettled.is_none() || simulator.now + 2.0 * spacing * LOOKS as f64 > longest * 1.001 {
            let filled = tracks
                .iter()
                .flat_map(Track::series)
                .map(|s| times[first_typical(s)]);
            let minutes = FILLS * filled.fold(0.0, f64::max) + SPACINGS * spacing;
            return Ok(WarmUp { minutes, unsettled });
        }
        spacing *= 2.0;
    }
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

fn look(simulator: &Simulator, tracks: &mut [Track]) {
    for (state, track) in simulator.channels.iter().zip(tracks) {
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

fn drifts(channel: &StaffedChannel, track: &Track, spacing: f64) -> bool {
    let is_called = channel.arrival_rate * spacing * LOOKS as f64 > 1.0;
    let outlasts_the_looks = spacing < LEAST_SPACING * stay(channel);
    // Nobody leaves a channel without agents or patience, so it is settled only once full.
    let fills = channel.agents == 0 && channel.renege_rate == 0.0 && !is_open_ended(channel);
    let is_filling = fills && latest(&track.calls)[0] < channel.trunks as f64;
    (is_called && (outlasts_the_looks || is_filling))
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
fn grows(channel: &StaffedChannel, track: &Track, spacing: f64) -> bool {
    let calls = latest(&track.calls);
    let steps: Vec<f64> = calls.windows(2).map(|w| w[1] - w[0]).collect();
    let (rise, deviation) = mean_and_deviation(&steps);
    let noise = deviation.max((2.0 * channel.arrival_rate * spacing).sqrt());
    let always_queued = calls.iter().all(|&n| n > channel.agents as f64);
    is_open_ended(channel) && always_queued && rise * (LOOKS as f64).sqrt() > CLEAR_GROWTH * noise
}

/// The first look at which a channel had come within its usual range.
fn first_typical(series: &[f64]) -> usize {
    let (mean, deviation) = mean_and_deviation(latest(series));
    let typical = |&n: &f64| n >= mean - deviation / 2.0;
    series.iter().position(typical).unwrap_or(0)
}
