//! Which states the chain needs: queues are cut where they become too rare to matter, and a
//! channel whose queue grows without end is left out, with its agents always busy.

use super::chain::Space;
use super::stationary::{Start, Stationary};
use crate::markov::approximation::fit::{Effort, fit, unfitted};
use crate::markov::approximation::mean_field::MeanField;
use crate::markov::coupled::Coupled;
use crate::{Job, Result, StaffedChannel, UNLIMITED};

/// A cut is placed where the chance is expected to be e^− this of the largest,
const EXPECTED_DEPTH: f64 = 31.0;
/// and moved out if the solution has more than this chance there.
const MOST_AT_CUT: f64 = 1e-10;
/// No cut lies further out, as no chain that long would be solved.
const LONGEST: usize = 1 << 22;
/// Up to this many states, fitting the approximation costs more than it saves.
const SMALL: f64 = 2000.0;
/// The others are this many standard deviations busier than their mean when a channel is at its
/// cut.
const CROWDING: f64 = 2.0;
/// The approximation may be off about which side of 1 a utilization is. One below the first of
/// these is costed as a queue that keeps up, at no more than the second.
const NEARLY_STABLE: f64 = 1.01;
const BARELY_STABLE: f64 = 0.999;
/// Enough to place cuts, which the solution then tests.
const ROUGH: Effort = Effort {
    tolerance: 1e-4,
    most_work: 1e6,
    counts_busy: false,
};

/// Whether nothing but its agents keeps the channel's queue from growing without end.
pub fn can_overload(channel: &StaffedChannel) -> bool {
    channel.trunks >= UNLIMITED && channel.renege_rate == 0.0 && !channel.automated
}

/// What is expected of one channel.
#[derive(Debug, Clone, Copy)]
struct Outlook {
    /// The calls in progress elsewhere.
    others_busy: f64,
    busy_speed: f64,
    /// The most calls that the chain gives it; None while it is held overloaded.
    cut: Option<usize>,
}

#[derive(Clone)]
pub struct Truncation<'a> {
    center: &'a Coupled<'a>,
    outlooks: Vec<Outlook>,
}

impl<'a> Truncation<'a> {
    /// As if the processor never slowed, so that any real truncation has more states.
    pub fn least(center: &'a Coupled) -> Self {
        let fastest = center.speed_range().1;
        // Two channels that reach this are too many already.
        let longest = LONGEST.isqrt() * 2;
        let outlook = |channel: &StaffedChannel| Outlook {
            others_busy: 0.0,
            busy_speed: fastest,
            cut: (!can_overload(channel)).then(|| cut(channel, |_| fastest, 0, longest)),
        };
        let outlooks = center.channels.iter().map(outlook).collect();
        Self { center, outlooks }
    }

    /// Every channel that can overload is held overloaded at first.
    pub fn new(center: &'a Coupled, job: &Job) -> Result<Self> {
        let lengths = center.channels.iter().map(|c| c.trunks as f64 + 1.0);
        let is_small = lengths.product::<f64>() <= SMALL;
        let fit = if is_small {
            unfitted(center, MeanField::new(center, job)?, job)?
        } else {
            fit(center, None, ROUGH, job)?
        };
        let all_busy: f64 = fit.channels.iter().map(|steady| steady.busy).sum();
        let outlook = |k: usize| Outlook {
            others_busy: all_busy - fit.channels[k].busy,
            busy_speed: fit.busy_speeds[k],
            cut: None,
        };
        let outlooks = (0..center.channels.len()).map(outlook).collect();
        let mut truncation = Self { center, outlooks };
        for (k, channel) in center.channels.iter().enumerate() {
            // If the processor thrashes, M may have a second mode past states of any rarity.
            if is_small || (center.can_thrash() && channel.trunks < UNLIMITED) {
                truncation.outlooks[k].cut = Some(channel.trunks);
            } else if !can_overload(channel) {
                truncation.place_cut(k);
            }
        }
        Ok(truncation)
    }

    /// The truncation that the solving is expected to end with.
    pub fn expected(&self) -> Self {
        let mut expected = self.clone();
        for (k, outlook) in self.outlooks.iter().enumerate() {
            let load = utilization(&self.center.channels[k], outlook.busy_speed);
            if outlook.cut.is_none() && load < NEARLY_STABLE {
                expected.outlooks[k].busy_speed *= (load / BARELY_STABLE).max(1.0);
                expected.place_cut(k);
            }
        }
        expected
    }

    fn speed(&self, k: usize, calls: usize) -> f64 {
        let outlook = self.outlooks[k];
        if calls > self.center.channels[k].agents {
            outlook.busy_speed
        } else {
            1.0 / self
                .center
                .processor
                .slowdown(outlook.others_busy + calls as f64)
        }
    }

    fn place_cut(&mut self, k: usize) {
        let outlook = self.outlooks[k];
        let others_busy = outlook.others_busy + CROWDING * outlook.others_busy.sqrt();
        let channel = &self.center.channels[k];
        let cautious = |calls: usize| {
            let busy = (others_busy + calls as f64).min(self.center.most_busy() as f64);
            let crowded = 1.0 / self.center.processor.slowdown(busy);
            self.speed(k, calls).min(if calls <= channel.agents {
                crowded
            } else {
                f64::INFINITY
            })
        };
        self.outlooks[k].cut = Some(if self.center.can_thrash() {
            cut(channel, self.jammed_speed(k), self.jam(k), LONGEST)
        } else {
            cut(channel, cautious, 0, LONGEST)
        });
    }

    /// A number of calls in channel k past which its weights can rise to no new mode.
    fn jam(&self, k: usize) -> usize {
        let channel = &self.center.channels[k];
        let corner = self.center.processor.last_corner();
        match channel.agents {
            UNLIMITED.. if channel.can_flood() => corner,
            UNLIMITED.. => corner.max((channel.arrival_rate / channel.renege_rate) as usize),
            agents => agents,
        }
        .min(LONGEST)
    }

    /// The lowest speed that channel k can meet with each number of calls.
    fn jammed_speed(&self, k: usize) -> impl Fn(usize) -> f64 {
        let channel = &self.center.channels[k];
        let others = (0..self.outlooks.len()).filter(|&other| other != k);
        let others: usize = others.map(|other| self.jam(other)).sum();
        move |calls| {
            // Such a queue is in the chain only if its agents keep up at this speed.
            if calls > channel.agents && can_overload(channel) {
                return self.outlooks[k].busy_speed;
            }
            let own = channel.handled(calls);
            let busy = own..=(own + others).min(self.center.most_busy()).max(own);
            1.0 / self.center.processor.slowdown_range(busy).1
        }
    }

    /// The channels that are in the chain, in its order.
    pub fn included(&self) -> impl Iterator<Item = (usize, usize)> {
        let cuts = self.outlooks.iter().map(|outlook| outlook.cut).enumerate();
        cuts.filter_map(|(k, cut)| Some((k, cut?)))
    }

    pub fn space(&self) -> Space {
        let channels = &self.center.channels;
        let truncated = |(k, trunks): (usize, usize)| StaffedChannel {
            trunks,
            ..channels[k]
        };
        let overloaded = channels
            .iter()
            .zip(&self.outlooks)
            .filter(|(_, outlook)| outlook.cut.is_none());
        Space {
            channels: self.included().map(truncated).collect(),
            shared_trunks: self.center.shared_trunks,
            always_busy: overloaded.map(|(channel, _)| channel.agents).sum(),
        }
    }

    /// Where to start solving: at the distribution expected, and at a healthy and a jammed one.
    pub fn starts(&self) -> Vec<Start> {
        let mut starts = vec![self.start(|k| move |calls| self.speed(k, calls))];
        if self.center.can_thrash() {
            let fastest = self.center.speed_range().1;
            starts.push(self.start(|_| move |_| fastest));
            starts.push(self.start(|k| self.jammed_speed(k)));
        }
        starts
    }

    fn start<Speed: Fn(usize) -> f64>(&self, speed: impl Fn(usize) -> Speed) -> Start {
        let weights = |(k, cut): (usize, usize)| {
            let weights = logarithms(&self.center.channels[k], speed(k));
            weights.take(cut + 1).collect()
        };
        self.included().map(weights).collect()
    }

    /// Moves out each cut that was reached too often, or else takes into the chain each overloaded
    /// channel whose agents keep up after all. Says whether anything changed.
    pub fn revise(&mut self, solved: &Stationary) -> bool {
        let channels = &self.center.channels;
        let is_reached = |&(axis, (k, cut)): &(usize, (usize, usize))| {
            solved.converged && cut < channels[k].trunks && solved.means(axis).full > MOST_AT_CUT
        };
        let reached: Vec<_> = self.included().enumerate().filter(is_reached).collect();
        for &(_, (k, cut)) in &reached {
            self.outlooks[k].cut = Some((2 * cut).min(channels[k].trunks));
        }
        if !reached.is_empty() {
            return true;
        }
        let speed = solved.mean_speed();
        let keeps_up = |&k: &usize| {
            self.outlooks[k].cut.is_none() && utilization(&channels[k], speed) < 1.0 - 1e-9
        };
        let released: Vec<usize> = (0..channels.len()).filter(keeps_up).collect();
        for &k in &released {
            self.outlooks[k].busy_speed = self.outlooks[k].busy_speed.max(speed);
            self.place_cut(k);
        }
        !released.is_empty()
    }
}

fn utilization(channel: &StaffedChannel, speed: f64) -> f64 {
    channel.arrival_rate / (channel.agents as f64 * channel.service_rate * speed)
}

/// The logarithms of the weights of 0, 1, 2, … calls, for a channel with a speed for each.
fn logarithms(channel: &StaffedChannel, speed: impl Fn(usize) -> f64) -> impl Iterator<Item = f64> {
    let rise = move |log: &mut f64, calls: usize| {
        let served = channel.service_rate * channel.handled(calls) as f64 * speed(calls);
        *log += (channel.arrival_rate / (served + channel.reneging(calls))).ln();
        Some(*log)
    };
    std::iter::once(0.0).chain((1..).scan(0.0, rise))
}

/// Where the weights become rare for good. They may rise again up to `jam` calls, and on from
/// there.
fn cut(
    channel: &StaffedChannel,
    speed: impl Fn(usize) -> f64,
    jam: usize,
    longest: usize,
) -> usize {
    let (mut most, mut before, mut cut) = (0.0f64, 0.0, 0);
    let logarithms = logarithms(channel, speed).take(channel.trunks.min(longest));
    for (calls, log) in logarithms.enumerate() {
        most = most.max(log);
        if log >= most - EXPECTED_DEPTH {
            cut = calls + 1;
        } else if calls > jam && log <= before {
            break;
        }
        before = log;
    }
    cut
}
