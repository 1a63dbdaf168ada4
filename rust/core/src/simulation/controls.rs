//! Control variates: takes out of a measure the part that luck with the callers explains.
//!
//! Each channel has three sums: arrivals beyond those expected, calls that are shorter than
//! expected, and hang-ups beyond what the time waited should bring. Each is a martingale, so its
//! mean is 0 over any stretch of time, whether or not the center has settled. That matters, since
//! a control's own bias passes whole into the measure, while the margin shrinks.
//!
//! A measure is regressed on them, batch by batch. Each half of the replications is corrected
//! with the slopes of the other half, so the correction has no bias.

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
    let control = |events: fn(&Tally) -> f64, surplus: &dyn Fn(&Tally) -> f64| {
        let surplus: ByBatch = tallies.iter().map(surplus).collect();
        let events: f64 = tallies.iter().map(events).sum();
        // Work of one fixed length leaves only rounding, whose mean is not 0.
        let varies = dot(&surplus, &surplus, &(0..surplus.len())) > SPANNED * events;
        (events >= LEAST_EVENTS && varies).then_some(surplus)
    };
    let short_calls = |t: &Tally| match channel.handle_time_distribution {
        // This follows the work as it is done, and so explains more. It needs a constant hazard.
        Exponential => t.finished - t.progress * channel.service_rate,
        _ => -t.extra_work * channel.service_rate,
    };
    let hang_ups = |t: &Tally| {
        let exposed = if channel.automated { t.busy } else { t.waiting };
        t.abandoned - exposed * channel.renege_rate
    };
    [
        control(|t| t.fresh, &|t| t.fresh - channel.arrival_rate * minutes),
        control(|t| t.finished, &short_calls),
        control(|t| t.abandoned, &hang_ups)
            .filter(|_| channel.patience_distribution == Exponential),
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Distribution::{Empirical, Lognormal};
    use crate::simulation::staffed_center::Start;
    use crate::simulation::tests::{ONE_AT_A_TIME, center};
    use crate::{Channel, Distribution, Job};

    const RUNS: u64 = 1000;
    const MINUTES: f64 = 30.0;

    /// The controls of runs from empty, which end before most of their calls do.
    fn unsettled_luck(handle_times: Distribution) -> [Option<ByBatch>; 3] {
        let mut channel = Channel::new(5.0, 1.0, 0.05, 60);
        channel.handle_time_distribution = handle_times;
        let mut center = center(vec![channel]);
        center.processor = ONE_AT_A_TIME;
        let system = StaffedCenter::new(&center, &[20]);
        let run = |index| {
            let mut simulator = system.open(0, index, &Start::empty(1));
            simulator.run_until(MINUTES, &Job::default()).unwrap();
            simulator.count_integrals();
            simulator.tallies[0]
        };
        luck(&system, 0, &(0..RUNS).map(run).collect::<Vec<_>>(), MINUTES)
    }

    #[test]
    fn each_control_has_mean_zero_before_the_center_settles() {
        for handle_times in [Exponential, Lognormal { cv: 2.0 }] {
            for control in unsettled_luck(handle_times).map(Option::unwrap) {
                let error = dot(&control, &control, &(0..control.len())).sqrt();
                assert!(control.iter().sum::<f64>().abs() < 4.5 * error);
            }
        }
    }

    #[test]
    fn work_of_one_length_has_no_control() {
        let controls = unsettled_luck(Empirical(vec![1.0]));
        assert_eq!(controls.map(|c| c.is_some()), [true, false, true]);
    }
}
