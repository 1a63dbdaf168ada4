//! An estimate of the fitted form's own error, from the two things that it leaves out.
//! `docs/approximation.md` derives it.

use super::distribution::in_progress;
use super::factor::Layout;
use super::fit::Fit;
use super::marginal::Marginal;
use crate::markov::coupled::{Steady, at_speed};
use crate::queue::Queue;
use crate::{Job, Measures, Processor, Result, StaffedChannel};

/// Five-point Gauss-Hermite quadrature: standard deviations from the mean, and their weights.
const NODES: [f64; 5] = [-2.856_970, -1.355_626, 0.0, 1.355_626, 2.856_970];
const WEIGHTS: [f64; 5] = [0.011_257, 0.222_076, 0.533_334, 0.222_076, 0.011_257];
/// The most that a share such as α / (α + μ s) changes with the logarithm of the speed.
const STEEPEST_SHARE: f64 = 0.25;
/// Waits feel a swing sooner than the queue's length does. Fitted on random banks like those of
/// `benches/approximation_warnings.py`, but not on its own.
const MEMORY_SHARE: f64 = 0.5;
/// A chance far below any error that matters.
const HARDLY_EVER: f64 = 1e-3;

/// About the largest error of a service level, an abandonment or a blocking.
pub fn estimate(fit: &Fit, job: &Job) -> Result<f64> {
    // Mean field alone is for centers so large that the speed hardly varies.
    let Some((form, pass)) = &fit.last else {
        return Ok(0.0);
    };
    let center = form.center;
    if center.has_product_form() {
        return Ok(0.0);
    }
    let (mut swings, mut speed_shift, mut log_shift) = (Vec::new(), 0.0, 0.0);
    for (k, fitted) in pass.marginals.iter().enumerate() {
        job.check()?;
        let (channel, speed) = (&center.channels[k], fit.busy_speeds[k]);
        let balanced = fitted.balanced(speed);
        speed_shift += (balanced.mean_of_speed(|s| s) / fitted.mean_of_speed(|s| s)).ln();
        log_shift += balanced.mean_of_speed(f64::ln) - fitted.mean_of_speed(f64::ln);
        swings.push(Swing::new(channel, &balanced, &fit.channels[k], speed));
    }
    let mut error = STEEPEST_SHARE * speed_shift.abs().max(log_shift.abs());

    // Channels that slow each other swing together, and those that share trunks by turns.
    let apart: f64 = pass.marginals.iter().map(Marginal::busy_variance).sum();
    let together = match form.layout {
        Layout::Calls => apart,
        _ => variance(&in_progress(form, &pass.forward).0),
    };
    for (k, channel) in center.channels.iter().enumerate() {
        job.check()?;
        // A queue that fills the shared trunks stays full, as a faster spell only admits more.
        let fills_trunks = center.shares_trunks() && pass.marginals[k].free() < HARDLY_EVER;
        if fills_trunks || fit.channels[k].measures.overloaded {
            continue;
        }
        let channel = StaffedChannel {
            arrival_rate: channel.arrival_rate * (1.0 - pass.marginals[k].shut_out()),
            ..*channel
        };
        let (speeds, felt) = spells(center.processor, &swings, k, together / apart);
        let gap = if channel.automated {
            automated_gap(&channel, speeds) * (1.0 - fit.channels[k].measures.blocking)
        } else {
            staffed_gap(&channel, speeds, felt, fit.busy_speeds[k], form.layout)
        };
        error = error.max(gap);
    }
    Ok(error.min(1.0))
}

/// How far and for how long a channel's calls in progress stray from their mean.
struct Swing {
    mean: f64,
    variance: f64,
    duration: f64,
    /// The channel's calls in progress while its speed matters, and how long it remembers a speed.
    own_calls: f64,
    memory: f64,
}

impl Swing {
    /// A birth-death chain forgets its state in about its variance over its flow.
    fn new(channel: &StaffedChannel, marginal: &Marginal, steady: &Steady, speed: f64) -> Self {
        let (mean, variance) = (steady.busy, marginal.busy_variance());
        let (agents, all_busy) = (channel.agents as f64, 1.0 - marginal.free());
        let flow = channel.arrival_rate * (1.0 - steady.measures.blocking);
        let waiting = flow * steady.measures.mean_queue_time;
        let mut swing = Self {
            mean,
            variance,
            duration: variance / flow,
            own_calls: if channel.automated {
                mean + 1.0
            } else {
                agents
            },
            memory: variance / flow,
        };
        if waiting > 0.0 && waiting.is_finite() && all_busy > 0.0 {
            let room = (channel.trunks - channel.agents) as f64;
            let queue = (waiting / all_busy).min(room);
            let spread = queue_variance(channel, queue, room);
            let extra = all_busy * spread + waiting * (queue - waiting + 2.0 * (agents - mean));
            swing.duration += extra.max(0.0) / flow;
            let leaving = agents * channel.service_rate * speed + queue * channel.renege_rate;
            swing.memory = (spread + 1.0) / leaving;
        }
        swing
    }
}

/// Roughly, from its `mean`: a queue is geometric from either end, flat, or held by its hang-ups.
fn queue_variance(channel: &StaffedChannel, mean: f64, room: f64) -> f64 {
    let nearer = mean.min(room - mean);
    (nearer * (nearer + 1.0))
        .min(room * (room + 2.0) / 12.0)
        .min(channel.arrival_rate / channel.renege_rate)
}

fn variance(chances: &[f64]) -> f64 {
    let mean_of = |value: &dyn Fn(f64) -> f64| -> f64 {
        let terms = chances.iter().enumerate();
        terms.map(|(at, chance)| chance * value(at as f64)).sum()
    };
    let mean = mean_of(&|calls| calls);
    mean_of(&|calls| (calls - mean).powi(2))
}

/// The speeds of channel k's slow and fast spells, at the [`NODES`]. Swings of the others that are
/// over before it notices them average out. Also the share of their variance that is left.
fn spells(processor: &Processor, swings: &[Swing], k: usize, dependence: f64) -> ([f64; 5], f64) {
    let (mut mean, mut variance, mut whole) = (0.0, 0.0, 0.0);
    for (_, other) in swings.iter().enumerate().filter(|(j, _)| *j != k) {
        mean += other.mean;
        if other.duration > 0.0 {
            whole += dependence * other.variance;
            variance += dependence * other.variance
                / (1.0 + MEMORY_SHARE * swings[k].memory / other.duration);
        }
    }
    // A gamma distribution's quantiles, by Wilson and Hilferty's cube.
    let (third, felt) = if variance > 0.0 {
        (variance.sqrt() / (3.0 * mean), variance / whole)
    } else {
        (0.0, 0.0)
    };
    let speeds = NODES.map(|node| {
        let others = mean * (1.0 - third * third + node * third).max(0.0).powi(3);
        1.0 / processor.slowdown(others + swings[k].own_calls)
    });
    (speeds, felt)
}

fn mean(values: [f64; 5]) -> f64 {
    values.iter().zip(WEIGHTS).map(|(a, b)| a * b).sum()
}

/// The abandonment over the spells, against that at their mean speed.
fn automated_gap(channel: &StaffedChannel, speeds: [f64; 5]) -> f64 {
    let gone = |speed| channel.renege_rate / (channel.renege_rate + channel.service_rate * speed);
    (mean(speeds.map(gone)) - gone(mean(speeds))).abs()
}

/// The measures if the queue moves at each spell's speed, against those if it moves at one speed.
fn staffed_gap(
    channel: &StaffedChannel,
    speeds: [f64; 5],
    felt: f64,
    fitted: f64,
    layout: Layout,
) -> f64 {
    let at = |speed: f64, queue_speed: f64| {
        let free_rate = channel.agents as f64 * channel.service_rate * queue_speed;
        let queue = Queue::from(&at_speed(channel, speed));
        queue.outcome_freed_at(free_rate).measures
    };
    let real = mean_shares(speeds.map(|speed| at(speed, speed)));
    if layout == Layout::Calls {
        return largest_gap(real, shares(at(fitted, fitted)));
    }
    // The form's speed while callers wait, as these five spells would give it.
    let as_fitted = speeds.map(|speed| at(speed, fitted));
    let all_busy = as_fitted.map(|m| m.wait_probability + m.blocking + f64::EPSILON);
    let one = mean(std::array::from_fn(|i| all_busy[i] * speeds[i])) / mean(all_busy);
    let assumed = mean_shares(speeds.map(|speed| at(speed, one)));
    // A long queue of patient callers feels the least doubt about that speed, if it feels the spells.
    largest_gap(real, assumed).max(felt * largest_gap(real, mean_shares(as_fitted)))
}

/// The measures whose error is estimated.
type Shares = [f64; 3];

fn shares(measures: Measures) -> Shares {
    [
        measures.service_level,
        measures.abandonment,
        measures.blocking,
    ]
}

fn mean_shares(spells: [Measures; 5]) -> Shares {
    std::array::from_fn(|i| mean(spells.map(|measures| shares(measures)[i])))
}

fn largest_gap(one: Shares, other: Shares) -> f64 {
    let gaps = one.iter().zip(other).map(|(a, b)| (a - b).abs());
    gaps.fold(0.0, f64::max)
}
