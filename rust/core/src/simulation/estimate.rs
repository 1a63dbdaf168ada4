//! From the tallies of independent replications to measures with 95% intervals.

use super::controls::{ByBatch, Controls};
use super::ratio::{Confidence, RatioSums};
use super::staffed_center::{NEGLIGIBLE_LOAD, StaffedCenter, offered_load};
use super::tail;
use super::tally::{Estimated, Ratio, Tally};
use crate::{Measures, StaffedChannel, UNLIMITED};

/// No margin is a smaller part of its value, even where the controls explain all the variance:
/// exponential times are drawn in single precision.
const ROUNDING: f64 = 1e-7;
/// A rare event comes in a burst of 1 + this × √load, as a queue's excursions are of the order of
/// √load. The factor is a rule of thumb, which `benches/simulation_coverage.py` checks.
const BURST: f64 = 2.0;
/// z² / 2 for z = 2: how far a score interval's center moves, in events.
const SCORE_SHIFT: f64 = 2.0;
/// The controls can explain all that a run saw, but not an event that it never saw. So no margin
/// is less than this many callers' worth: z², the score interval's bound for such an event.
const UNSEEN_CALLS: f64 = 2.0 * SCORE_SHIFT;
/// A mean over fewer calls is too far from normal for Student's interval: the usual rule of thumb.
const FEW_CALLS: f64 = 30.0;

/// Widens the half-width of a share of `calls` as a score interval does. That matters only near
/// 0 and 1, where it leaves an upper bound for an event that never occurred. Such events come in
/// bursts, of a size that grows as the root of the `load`.
pub fn share_margin(share: f64, half_width: f64, calls: f64, load: f64) -> f64 {
    let rare = share.min(1.0 - share).max(0.0);
    let burst = 1.0 + BURST * load.sqrt();
    let seen = half_width.powi(2) / (2.0 * rare.max(1.0 / calls));
    let unseen = SCORE_SHIFT * burst / (calls * (1.0 + rare * calls / burst));
    let shift = seen.max(unseen);
    (shift + half_width.hypot(shift))
        .max(UNSEEN_CALLS / calls)
        .min(1.0)
}

/// One measure as each replication saw it.
#[derive(Debug, Clone)]
pub struct Sample(pub Vec<f64>);

impl Sample {
    pub fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    pub fn half_width(&self, confidence: Confidence) -> f64 {
        // About the mean, so that a small spread is not lost to rounding.
        let mean = self.mean();
        let sums = RatioSums::of(self.0.iter().map(|value| (value - mean, 1.0)));
        sums.estimate(confidence).1.max(ROUNDING * mean.abs())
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
    pub confidence: Confidence,
}

/// What one channel adds to the center's totals.
pub struct ChannelEstimate {
    pub measures: Estimated,
    pub throughput: Sample,
    /// Mean m, and mean m s(M).
    pub handled: Sample,
    pub work_rate: Sample,
    /// That work as agents with a handle-time factor of 1 would do it.
    pub progress: Sample,
    /// The margin that mean m has at least, for events too rare to be seen.
    pub unseen_handled: f64,
}

impl Estimator<'_> {
    fn total(&self, count: impl Fn(&Tally) -> f64) -> f64 {
        self.tallies.iter().map(count).sum()
    }

    /// A ratio of totals, spread over the replications by the delta method; 0 if it is 0 / 0.
    fn ratio(&self, parts: impl Fn(&Tally) -> Ratio) -> Sample {
        let sums = RatioSums::of(self.tallies.iter().map(&parts));
        let (ratio, below) = (sums.ratio(), sums.x.max(f64::MIN_POSITIVE));
        let residuals = self.tallies.iter().map(parts).map(|(y, x)| y - ratio * x);
        let corrected = self.controls.correct(&residuals.collect::<ByBatch>());
        let replications = corrected.chunks(self.tallies.len() / self.replications);
        let count = self.replications as f64;
        let value = |batches: &[f64]| ratio + count * batches.iter().sum::<f64>() / below;
        Sample(replications.map(value).collect())
    }

    fn amount(&self, sample: &Sample) -> (f64, f64) {
        let half_width = sample.half_width(self.confidence);
        (sample.mean().max(0.0), half_width)
    }

    pub fn channel(&self, system: &StaffedCenter, k: usize) -> ChannelEstimate {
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
        let (busy, half_width) = self.amount(&handled);
        let agents = staffed.agents as f64;
        let never_idle = busy > agents * (1.0 - 1e-9);
        let unseen_share = (UNSEEN_CALLS / self.total(|t| t.fresh).max(UNSEEN_CALLS))
            .max(margin.wait_probability * f64::from(never_idle));
        let unseen_handled = busy * unseen_share;
        if (1..UNLIMITED).contains(&staffed.agents) && !system.has_groups() {
            value.occupancy = (busy / agents).min(1.0);
            margin.occupancy = half_width.max(unseen_handled) / agents;
        }
        ChannelEstimate {
            measures,
            throughput,
            handled,
            work_rate: self.ratio(|t| (t.work, self.batch_minutes)),
            progress: self.ratio(|t| (t.progress, self.batch_minutes)),
            unseen_handled,
        }
    }

    /// The occupancy and its margin of a group of `agents`, whose calls last about `handle_time`.
    pub fn occupancy(&self, agents: usize, handle_time: f64) -> (f64, f64) {
        let agents = agents as f64;
        let on_duty = self.batch_minutes * agents;
        let (share, half_width) = self.amount(&self.ratio(|t| (t.busy, on_duty)));
        // It is a share of the calls that their time could hold.
        let calls = (self.total(|_| on_duty) / handle_time).max(1.0);
        (
            share.min(1.0),
            share_margin(share, half_width, calls, agents),
        )
    }

    /// Whether a queue that only agents can shorten grew by more than `margins` of its margin.
    pub fn queue_grew(&self, margins: f64) -> bool {
        let growth = self.ratio(|t| (t.fresh - t.calls(), self.batch_minutes));
        let none_served = self.total(|t| t.fresh) > 0.0 && self.total(Tally::calls) == 0.0;
        none_served || growth.mean() > margins * growth.half_width(self.confidence)
    }

    /// The calls that the channel was done with, if they are too few to trust its margins. That
    /// happens to a busy channel whose calls last about as long as the run.
    pub fn too_few_calls(&self, system: &StaffedCenter, k: usize, slowdown: f64) -> Option<f64> {
        let staffed = &system.channels[k];
        let ended = self.total(|t| t.finished + t.abandoned * f64::from(staffed.automated));
        let matters = system.can_serve(k) && offered_load(staffed) * slowdown > NEGLIGIBLE_LOAD;
        (matters && ended < FEW_CALLS).then_some(ended)
    }

    /// How many times longer the run must be to sample the tail behind the mean wait, if it is
    /// too short. A run that serves hardly a call is left to `too_few_calls`.
    /// `busy` is the mean of its agents who are busy, with any channel's calls.
    pub fn too_short_for_tail(&self, system: &StaffedCenter, k: usize, busy: f64) -> Option<f64> {
        let served = self.total(|t| t.served);
        if system.overloaded[k] || served < FEW_CALLS {
            return None;
        }
        let handle_times = &system.center.channels[k].handle_time_distribution;
        let needed = tail::calls_to_sample(&system.channels[k], handle_times, busy);
        (needed > served).then_some(needed / served)
    }

    pub fn mean_busy(&self) -> f64 {
        self.total(|t| t.busy) / self.total(|_| self.batch_minutes)
    }

    fn throughput(&self, system: &StaffedCenter, k: usize) -> Sample {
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
    fn callers(&self, system: &StaffedCenter, k: usize) -> Estimated {
        let staffed = &system.channels[k];
        let calls = self.total(Tally::calls);
        let (mut value, mut margin) = (Measures::idle(), Measures::default());
        if staffed.arrival_rate == 0.0 {
            return Estimated { value, margin };
        }
        let can = system.possible[k];
        let share = |possible: bool, parts: &dyn Fn(&Tally) -> Ratio| {
            let (share, half_width) = self.amount(&self.ratio(parts));
            let margin = share_margin(share, half_width, calls.max(1.0), held(staffed));
            (share.min(1.0), if possible { margin } else { 0.0 })
        };
        (value.blocking, margin.blocking) = share(can.block, &Tally::blocking);
        (value.abandonment, margin.abandonment) = share(can.abandon, &Tally::abandonment);
        (value.wait_probability, margin.wait_probability) =
            share(can.wait, &Tally::wait_probability);
        (value.service_level, margin.service_level) = share(staffed.agents > 0 && can.late, &|t| {
            t.service_level(staffed.automated)
        });
        value.wait_probability = value.wait_probability.min(1.0 - value.blocking);
        if calls == 0.0 {
            let is_starved = system.has_groups() && self.total(|t| t.queued) > 0.0;
            value.service_level = f64::from(staffed.agents > 0 && !is_starved);
        }
        // Waits too rare to be seen last about until an agent comes free, or the caller hangs up.
        let (work, busy) = (self.total(|t| t.work), self.total(|t| t.busy));
        let is_slowed = busy > work && system.can_serve(k);
        let speed = if is_slowed { work / busy } else { 1.0 };
        let come_free = staffed.service_rate * speed * staffed.agents.max(1) as f64;
        let rare_wait =
            margin.wait_probability.min(self.unseen(staffed)) / (come_free + staffed.renege_rate);
        let wait = |parts: fn(&Tally) -> Ratio| {
            let (mean, half_width) = self.amount(&self.ratio(parts));
            let shift = half_width.powi(2) / (2.0 * mean.max(half_width).max(f64::MIN_POSITIVE));
            (mean, (shift + half_width.hypot(shift)).max(rare_wait))
        };
        (value.mean_wait, margin.mean_wait) = wait(Tally::mean_wait);
        (value.mean_queue_time, margin.mean_queue_time) = wait(Tally::mean_queue_time);
        let none_served = calls > 0.0 && self.total(|t| t.served) == 0.0;
        if staffed.agents == 0 || (can.wait && none_served) {
            (value.mean_wait, margin.mean_wait) = (f64::INFINITY, 0.0);
            if can.wait && !can.abandon {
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
