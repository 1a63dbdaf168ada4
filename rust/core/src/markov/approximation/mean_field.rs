//! Each channel alone, at the speed of the mean load. This is where the fit starts.

use crate::markov::coupled::{Coupled, Steady};
use crate::{Job, Result, StaffedChannel};

/// Roots are found to this share of √calls, the spread: they only place the windows.
const PRECISION: f64 = 0.01;
/// The bracket widens by at most this share beyond the excess, so as to skip no solution.
const LONGEST_STRIDE: f64 = 0.2;
/// The Illinois method gains about 1.4 times its digits a step, so only a jump takes this many.
const MOST_STEPS: usize = 100;

#[derive(Debug, Clone, Copy)]
pub struct MeanField {
    pub speed: f64,
    /// The share of callers who find a shared trunk: as many as fill them on average.
    pub admitted: f64,
}

impl MeanField {
    /// Of several solutions, this seeks the least loaded, which an empty center would settle in.
    pub fn new(center: &Coupled, job: &Job) -> Result<Self> {
        let at_load = |busy: f64| {
            let speed = 1.0 / center.processor.slowdown(busy.max(1.0));
            let admitted = admitted(center, |_| speed, job)?;
            Ok(Self { speed, admitted })
        };
        if center.constant_speed().is_some() {
            return at_load(1.0);
        }
        let excess = |busy: f64| {
            let field = at_load(busy)?;
            Ok(total(center, |_, channel| field.steady(channel).busy, job)? - busy)
        };
        let mut low = (0.0, excess(0.0)?);
        let mut high = (low.1, excess(low.1)?);
        while high.1 > tolerance(high.0) && high.0 < 1e30 {
            let stride = (2.0 * (high.0 - low.0)).min(LONGEST_STRIDE * high.0);
            let further = high.0 + stride.max(2.0 * high.1);
            (low, high) = (high, (further, excess(further)?));
        }
        at_load(root(excess, low, high, tolerance(high.0))?)
    }

    /// The mean number of the channel's calls on the trunks.
    fn calls(&self, channel: &StaffedChannel) -> f64 {
        let channel = self.thinned(channel);
        let Steady { measures, busy } = Steady::alone(&channel, self.speed);
        busy + channel.arrival_rate * (1.0 - measures.blocking) * measures.mean_queue_time
    }

    fn thinned(&self, channel: &StaffedChannel) -> StaffedChannel {
        StaffedChannel {
            arrival_rate: channel.arrival_rate * self.admitted,
            ..*channel
        }
    }

    /// The channel's measures, with those who find no shared trunk counted as blocked.
    pub fn steady(&self, channel: &StaffedChannel) -> Steady {
        let mut steady = Steady::alone(&self.thinned(channel), self.speed);
        let measures = &mut steady.measures;
        measures.blocking = 1.0 - self.admitted * (1.0 - measures.blocking);
        measures.abandonment *= self.admitted;
        measures.service_level *= self.admitted;
        measures.wait_probability *= self.admitted;
        steady
    }
}

/// The share of callers that fills the shared trunks on average, given each channel's speed.
pub fn admitted(center: &Coupled, speed: impl Fn(usize) -> f64, job: &Job) -> Result<f64> {
    if !center.shares_trunks() {
        return Ok(1.0);
    }
    let trunks = center.shared_trunks as f64;
    let spare = |log: f64| {
        let admitted = log.exp();
        let calls = |k, channel: &StaffedChannel| {
            let speed = speed(k);
            MeanField { speed, admitted }.calls(channel)
        };
        // A little short of the trunks, which one channel can approach but never reach.
        Ok(trunks - 0.5 - total(center, calls, job)?)
    };
    let mut high = (0.0, spare(0.0)?);
    let mut low = high;
    while low.1 < 0.0 && low.0 > -300.0 {
        let further = 4.0 * low.0 - 0.1;
        (high, low) = (low, (further, spare(further)?));
    }
    Ok(root(spare, low, high, 0.1 * tolerance(trunks))?.exp())
}

fn total(
    center: &Coupled,
    value: impl Fn(usize, &StaffedChannel) -> f64,
    job: &Job,
) -> Result<f64> {
    let term = |(k, channel)| job.check().map(|()| value(k, channel));
    center.channels.iter().enumerate().map(term).sum()
}

fn tolerance(calls: f64) -> f64 {
    PRECISION * calls.sqrt()
}

/// Where `f` is within `tolerance` of 0, between two (x, f(x)) at which it is positive and
/// negative, by the Illinois method.
pub(super) fn root(
    f: impl Fn(f64) -> Result<f64>,
    mut low: (f64, f64),
    mut high: (f64, f64),
    tolerance: f64,
) -> Result<f64> {
    if high.1 >= -tolerance {
        return Ok(high.0);
    }
    let (mut x, mut last_side) = (high.0, None);
    for _ in 0..MOST_STEPS {
        x = low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1);
        let value = f(x)?;
        if value.abs() <= tolerance {
            break;
        }
        let side = value > 0.0;
        let (moved, kept) = if side {
            (&mut low, &mut high)
        } else {
            (&mut high, &mut low)
        };
        *moved = (x, value);
        if last_side.replace(side) == Some(side) {
            kept.1 *= 0.5;
        }
    }
    Ok(x)
}
