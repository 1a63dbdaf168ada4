//! From the tallies of independent replications to measures with 95% intervals.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::controls::{Controls, Series};
use super::system::{System, offered_load};
use super::tally::{Estimated, Ratio, Tally};
use crate::{Measures, StaffedChannel, UNLIMITED};

/// No margin is a smaller part of its value, even where the controls explain all the variance.
const ROUNDING: f64 = 1e-7;

/// Standard errors in the half-width of a 95% interval from this many replications.
pub fn quantile(replications: usize) -> f64 {
    let student = StudentsT::new(0.0, 1.0, replications as f64 - 1.0);
    student.map_or(f64::INFINITY, |t| t.inverse_cdf(0.975))
}

/// Widens the half-width of a share of `calls` as a score interval does. That matters only near
/// 0 and 1, where it leaves an upper bound for an event that never occurred. Such events come in
/// bursts, of a size that grows as the root of the `load`.
pub fn share_margin(share: f64, half_width: f64, calls: f64, load: f64) -> f64 {
    let rare = share.min(1.0 - share).max(0.0);
    let burst = 1.0 + 2.0 * load.sqrt();
    let seen = half_width.powi(2) / (2.0 * rare.max(1.0 / calls));
    let unseen = 2.0 * burst / (calls * (1.0 + rare * calls / burst));
    let shift = seen.max(unseen);
    (shift + half_width.hypot(shift)).min(1.0)
}

/// One measure as each replication saw it.
#[derive(Debug, Clone)]
pub struct Sample(pub Vec<f64>);

impl Sample {
    pub fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    /// The half-width of the mean's interval, given the `quantile` for a normal sample. Waits near
    /// overload are skewed, which the first Cornish-Fisher term allows for.
    pub fn half_width(&self, quantile: f64) -> f64 {
        let (mean, count) = (self.mean(), self.0.len() as f64);
        let moment = |power| self.0.iter().map(|x| (x - mean).powi(power)).sum::<f64>() / count;
        let skewness = moment(3).abs() / moment(2).powf(1.5).max(f64::MIN_POSITIVE);
        let for_skew = skewness * (2.0 * quantile.powi(2) + 1.0) / (6.0 * count.sqrt());
        let sampling = (quantile + for_skew) * (moment(2) / (count - 1.0)).sqrt();
        sampling.max(ROUNDING * mean.abs())
    }

    pub fn add(&mut self, times: f64, other: &Self) {
        self.0
            .iter_mut()
            .zip(&other.0)
            .for_each(|(x, y)| *x += times * y);
    }
}

/// Estimates the measures of one channel.
pub struct Estimator<'a> {
    /// The batches of the first replication, then those of the second, and so on.
    pub tallies: &'a [Tally],
    pub controls: &'a Controls,
    pub batch_minutes: f64,
    pub replications: usize,
    pub quantile: f64,
}

/// What one channel adds to the center's totals.
pub struct ChannelEstimate {
    pub measures: Estimated,
    pub throughput: Sample,
    /// Mean m, and mean m s(M).
    pub handled: Sample,
    pub work_rate: Sample,
}

impl Estimator<'_> {
    fn total(&self, count: impl Fn(&Tally) -> f64) -> f64 {
        self.tallies.iter().map(count).sum()
    }

    /// A ratio of totals, spread over the replications by the delta method; 0 if it is 0 / 0.
    fn ratio(&self, parts: impl Fn(&Tally) -> Ratio) -> Sample {
        let below = self.total(|t| parts(t).1).max(f64::MIN_POSITIVE);
        let ratio = self.total(|t| parts(t).0) / below;
        let residuals = self.tallies.iter().map(parts).map(|(y, x)| y - ratio * x);
        let corrected = self.controls.correct(&residuals.collect::<Series>());
        let replications = corrected.chunks(self.tallies.len() / self.replications);
        let count = self.replications as f64;
        let value = |batches: &[f64]| ratio + count * batches.iter().sum::<f64>() / below;
        Sample(replications.map(value).collect())
    }

    fn amount(&self, sample: &Sample) -> (f64, f64) {
        let half_width = sample.half_width(self.quantile);
        (sample.mean().max(0.0), half_width)
    }

    pub fn channel(&self, system: &System, k: usize) -> ChannelEstimate {
        let staffed = &system.channels[k];
        let handled = self.ratio(|t| (t.busy, self.batch_minutes));
        let throughput = match system.flooded {
            Some(share) if staffed.automated && system.overloaded[k] => {
                Sample(vec![staffed.arrival_rate * share; self.replications])
            }
            _ if system.overloaded[k] => self.ratio(|t| (t.finished, self.batch_minutes)),
            _ if self.total(Tally::calls) == 0.0 => {
                let rate = staffed.arrival_rate * f64::from(staffed.agents > 0);
                Sample(vec![rate; self.replications])
            }
            _ => self.throughput(system, k),
        };
        let mut measures = if system.overloaded[k] {
            overloaded(staffed)
        } else {
            self.callers(system, k)
        };
        let Estimated { value, margin } = &mut measures;
        (value.throughput, margin.throughput) = self.amount(&throughput);
        value.throughput = value.throughput.min(staffed.arrival_rate);
        self.bound_throughput(staffed, value, margin);
        if (1..UNLIMITED).contains(&staffed.agents) {
            let (busy, half_width) = self.amount(&handled);
            value.occupancy = (busy / staffed.agents as f64).min(1.0);
            let unseen = margin.wait_probability * f64::from(value.occupancy > 1.0 - 1e-9);
            margin.occupancy = (half_width / staffed.agents as f64).max(unseen);
        }
        ChannelEstimate {
            measures,
            throughput,
            handled,
            work_rate: self.ratio(|t| (t.work, self.batch_minutes)),
        }
    }

    fn throughput(&self, system: &System, k: usize) -> Sample {
        let channel = &system.center.channels[k];
        let redials = channel.redial > 0.0;
        self.ratio(|t| {
            let callers = if redials { t.fresh } else { t.calls() };
            (channel.arrival_rate * t.served, callers)
        })
    }

    /// Losses too rare to be seen, or calls served too rarely, still bound the throughput.
    fn bound_throughput(&self, staffed: &StaffedChannel, value: &Measures, margin: &mut Measures) {
        if !value.overloaded && margin.blocking + margin.abandonment > 0.0 {
            let (rate, calls) = (staffed.arrival_rate, self.total(Tally::calls).max(1.0));
            let (share, half_width) = (value.throughput / rate, margin.throughput / rate);
            margin.throughput = rate * share_margin(share, half_width, calls, held(staffed));
        }
    }

    /// The shares and waits of a channel that is not overloaded.
    fn callers(&self, system: &System, k: usize) -> Estimated {
        let staffed = &system.channels[k];
        let calls = self.total(Tally::calls);
        let (mut value, mut margin) = (Measures::idle(), Measures::default());
        if staffed.arrival_rate == 0.0 {
            return Estimated { value, margin };
        }
        let blocks = staffed.trunks < UNLIMITED;
        let queues = staffed.trunks > staffed.agents;
        let abandons = staffed.renege_rate > 0.0 && (queues || staffed.automated);
        let share = |possible: bool, parts: &dyn Fn(&Tally) -> Ratio| {
            let (share, half_width) = self.amount(&self.ratio(parts));
            let margin = share_margin(share, half_width, calls.max(1.0), held(staffed));
            (share.min(1.0), if possible { margin } else { 0.0 })
        };
        (value.blocking, margin.blocking) = share(blocks, &Tally::blocking);
        (value.abandonment, margin.abandonment) = share(abandons, &Tally::abandonment);
        (value.wait_probability, margin.wait_probability) = share(queues, &Tally::wait_probability);
        (value.service_level, margin.service_level) =
            share(staffed.agents > 0 && (blocks || queues), &|t| {
                t.service_level(staffed.automated)
            });
        value.wait_probability = value.wait_probability.min(1.0 - value.blocking);
        if calls == 0.0 {
            value.service_level = f64::from(staffed.agents > 0);
        }
        // Waits too rare to be seen last about as long as an agent takes to come free.
        let rare_wait = margin.wait_probability.min(self.unseen(staffed))
            / (staffed.service_rate * staffed.agents.max(1) as f64);
        let wait = |parts: fn(&Tally) -> Ratio| {
            let (mean, half_width) = self.amount(&self.ratio(parts));
            let shift = half_width.powi(2) / (2.0 * mean.max(half_width).max(f64::MIN_POSITIVE));
            (mean, (shift + half_width.hypot(shift)).max(rare_wait))
        };
        (value.mean_wait, margin.mean_wait) = wait(Tally::mean_wait);
        (value.mean_queue_time, margin.mean_queue_time) = wait(Tally::mean_queue_time);
        let unanswered = staffed.agents == 0 || (calls > 0.0 && self.total(|t| t.served) == 0.0);
        if unanswered && !(staffed.automated && staffed.agents > 0) {
            (value.mean_wait, margin.mean_wait) = (f64::INFINITY, 0.0);
            if queues && !abandons {
                (value.mean_queue_time, margin.mean_queue_time) = (f64::INFINITY, 0.0);
            }
        }
        Estimated { value, margin }
    }

    /// The upper bound on a share that was never seen.
    fn unseen(&self, staffed: &StaffedChannel) -> f64 {
        share_margin(0.0, 0.0, self.total(Tally::calls).max(1.0), held(staffed))
    }
}

fn held(staffed: &StaffedChannel) -> f64 {
    offered_load(staffed).min(staffed.agents as f64)
}

fn overloaded(staffed: &StaffedChannel) -> Estimated {
    Estimated {
        value: Measures {
            wait_probability: f64::from(!staffed.automated),
            mean_wait: f64::INFINITY,
            mean_queue_time: f64::INFINITY,
            overloaded: true,
            ..Measures::default()
        },
        margin: Measures::default(),
    }
}
