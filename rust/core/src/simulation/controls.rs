//! Control variates: takes out of a measure the part that luck with the callers explains.
//!
//! Each channel has three sums whose mean is known to be 0: arrivals beyond those expected,
//! calls finished beyond what the work done should finish, and hang-ups beyond what the time
//! waited should bring. A measure is regressed on them, batch by batch. Each half of the
//! replications is corrected with the slopes of the other half, so the correction has no bias.

use std::ops::Range;

use super::staffed_center::StaffedCenter;
use super::tally::Tally;
use crate::Distribution::Exponential;

/// A sum of fewer events is too skewed to help: a rule of thumb, for a skewness of 0.03.
const LEAST_EVENTS: f64 = 1000.0;
/// Each slope is then fitted on 8 batches, and their errors add about a seventh to the variance.
const BATCHES_FOR_A_CONTROL: usize = 16;
/// A control is dropped if the others leave this share of its square, as rounding may.
const SPANNED: f64 = 1e-8;

/// A value for each batch.
pub type ByBatch = Vec<f64>;

/// Controls, made orthonormal on each half of the batches in turn.
#[derive(Debug, Clone)]
pub struct Controls {
    batches: usize,
    bases: [Vec<ByBatch>; 2],
}

impl Controls {
    /// The controls for each channel's measures, given its tallies of `minutes` each.
    pub fn by_channel(system: &StaffedCenter, tallies: &[Vec<Tally>], minutes: f64) -> Vec<Self> {
        let batches = tallies[0].len();
        let luck: Vec<_> = (0..tallies.len())
            .map(|k| luck(system, k, &tallies[k], minutes))
            .collect();
        let mut shared = Self {
            batches,
            bases: Default::default(),
        };
        let every = luck.iter().flatten().flatten();
        if system.is_coupled() && every.clone().count() * BATCHES_FOR_A_CONTROL <= batches {
            every.for_each(|control| shared.add(control));
            return vec![shared; tallies.len()];
        }
        let pooled = system.is_coupled().then(|| pooled(&luck, tallies));
        let with_own = |own: &[Option<ByBatch>; 3]| {
            let mut controls = shared.clone();
            let candidates = own.iter().flatten().chain(pooled.iter().flatten());
            let affordable = candidates.take(batches / BATCHES_FOR_A_CONTROL);
            affordable.for_each(|control| controls.add(control));
            controls
        };
        luck.iter().map(with_own).collect()
    }

    fn half(&self, side: usize) -> Range<usize> {
        side * self.batches / 2..(side + 1) * self.batches / 2
    }

    /// One step of Gram-Schmidt, which drops a control that the others already span.
    fn add(&mut self, control: &[f64]) {
        for side in 0..2 {
            let half = self.half(side);
            let mut rest = control.to_vec();
            // Slopes are fitted about the mean; the other half needs the sums as they are.
            let mean = rest[half.clone()].iter().sum::<f64>() / half.len() as f64;
            rest[half.clone()].iter_mut().for_each(|x| *x -= mean);
            for base in &self.bases[side] {
                let slope = dot(base, &rest, &half);
                subtract(&mut rest, slope, base);
            }
            let square = dot(&rest, &rest, &half);
            if square > SPANNED * dot(control, control, &half) {
                rest.iter_mut().for_each(|x| *x /= square.sqrt());
                self.bases[side].push(rest);
            }
        }
    }

    /// `residuals`, less what the controls predict of them.
    pub fn correct(&self, residuals: &[f64]) -> ByBatch {
        let mut corrected = residuals.to_vec();
        for side in 0..2 {
            let (fitted, other) = (self.half(side), self.half(1 - side));
            for base in &self.bases[side] {
                let slope = dot(base, residuals, &fitted);
                subtract(&mut corrected[other.clone()], slope, &base[other.clone()]);
            }
        }
        corrected
    }
}

/// A channel's three controls, where they hold and have events enough.
fn luck(system: &StaffedCenter, k: usize, tallies: &[Tally], minutes: f64) -> [Option<ByBatch>; 3] {
    let channel = &system.center.channels[k];
    let control = |holds: bool, count: fn(&Tally) -> f64, expected: &dyn Fn(&Tally) -> f64| {
        let surplus: ByBatch = tallies.iter().map(|t| count(t) - expected(t)).collect();
        let events: f64 = tallies.iter().map(count).sum();
        (holds && events >= LEAST_EVENTS).then_some(surplus)
    };
    let never_cut_short = !channel.automated || channel.renege_rate == 0.0;
    let exposed = |t: &Tally| match channel.automated {
        true => t.busy,
        false => t.served_wait + t.abandoned_wait,
    };
    [
        control(true, |t| t.fresh, &|_| channel.arrival_rate * minutes),
        control(
            never_cut_short || channel.handle_time_distribution == Exponential,
            |t| t.finished,
            &|t| t.work * channel.service_rate,
        ),
        control(
            channel.patience_distribution == Exponential,
            |t| t.abandoned,
            &|t| exposed(t) * channel.renege_rate,
        ),
    ]
}

/// Each kind of control summed over the channels, by the time that a call of each is handled.
fn pooled(luck: &[[Option<ByBatch>; 3]], tallies: &[Vec<Tally>]) -> [ByBatch; 3] {
    let mut sums = [(); 3].map(|()| vec![0.0; tallies[0].len()]);
    for (controls, tallies) in luck.iter().zip(tallies) {
        let total = |count: fn(&Tally) -> f64| tallies.iter().map(count).sum::<f64>();
        let weight = total(|t| t.busy) / total(|t| t.fresh).max(1.0);
        for (sum, control) in sums.iter_mut().zip(controls) {
            control.iter().for_each(|c| subtract(sum, weight, c));
        }
    }
    sums
}

fn dot(a: &[f64], b: &[f64], over: &Range<usize>) -> f64 {
    let pairs = a[over.clone()].iter().zip(&b[over.clone()]);
    pairs.map(|(x, y)| x * y).sum()
}

fn subtract(from: &mut [f64], times: f64, what: &[f64]) {
    from.iter_mut().zip(what).for_each(|(x, y)| *x -= times * y);
}
