//! The one judge of whether a channel meets a target, and of how far it is from doing so.

use crate::{Center, Measures, StaffedChannel, UNLIMITED};

/// Figures this close are equal: a load of 100 / 30 × 3 overloads 10 agents.
pub(crate) const ROUNDING: f64 = 1e-12;
/// The size of a miss that the figures are too coarse to show.
const SLIGHTEST_MISS: f64 = 1e-9;

/// What a target can limit. The service level has a floor, and the others a ceiling.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    ServiceLevel,
    Abandonment,
    Blocking,
    MeanWait,
    Occupancy,
}

/// What can happen to a caller at all. A demand for perfection is judged by this, since a rare
/// event rounds to none.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Possible {
    pub wait: bool,
    pub block: bool,
    pub abandon: bool,
    /// To count against the service level.
    pub late: bool,
}

impl From<&StaffedChannel> for Possible {
    fn from(channel: &StaffedChannel) -> Self {
        let (wait, block) = (channel.trunks > channel.agents, channel.trunks < UNLIMITED);
        Self {
            wait,
            block,
            abandon: channel.renege_rate > 0.0 && (wait || channel.automated),
            late: wait || block,
        }
    }
}

impl Possible {
    /// For each channel of a center under a staffing.
    pub fn in_center(center: &Center, agents: &[usize]) -> Vec<Self> {
        let of_channel = |(k, mut staffed): (usize, StaffedChannel)| {
            let channel = &center.channels[k];
            if let Some(skills) = &center.skills
                && !channel.automated
                && channel.waiting_room > 0
            {
                // Any other agent may be busy with another channel.
                staffed.agents = skills.dedicated(k, agents);
            }
            Self::from(&staffed)
        };
        let channels = center.staffed(agents).into_iter();
        channels.enumerate().map(of_channel).collect()
    }
}

/// A limit on one measure of a channel that has calls. One that is not finite is no target.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Target(pub Measure, pub f64);

impl Target {
    /// Whether `value` misses it. An overloaded queue meets no target.
    #[inline]
    pub fn is_missed(self, value: f64, overloaded: bool, possible: Possible) -> bool {
        let Self(measure, limit) = self;
        let over = |can_happen| value > limit * (1.0 + ROUNDING) || (limit == 0.0 && can_happen);
        let is_past = match measure {
            Measure::ServiceLevel => {
                value < limit * (1.0 - ROUNDING) || (limit == 1.0 && possible.late)
            }
            Measure::Abandonment => over(possible.abandon),
            Measure::Blocking => over(possible.block),
            Measure::MeanWait => over(possible.wait),
            Measure::Occupancy => over(true),
        };
        limit.is_finite() && (overloaded || is_past)
    }

    /// Above 0 just where it [is missed](Self::is_missed), on a scale common to all measures, so
    /// that a search can tell which way is better. `unserved` is the share of calls not served.
    pub fn miss(self, value: f64, overloaded: bool, possible: Possible, unserved: f64) -> f64 {
        let Self(measure, limit) = self;
        if !limit.is_finite() {
            return f64::NEG_INFINITY;
        }
        let relative = |value: f64| (value - limit) / (value + limit).max(f64::MIN_POSITIVE);
        // Waits are level near overload, where the share served still shows the way.
        let gap = match measure {
            _ if overloaded => 1.0 + unserved,
            Measure::ServiceLevel => (limit - value) * (1.0 + unserved),
            Measure::MeanWait => relative(value.min(f64::MAX)) * (1.0 + unserved),
            _ => relative(value),
        };
        if self.is_missed(value, overloaded, possible) {
            gap.max(SLIGHTEST_MISS)
        } else {
            gap.min(0.0)
        }
    }
}

impl Measure {
    pub const ALL: [Self; 5] = [
        Self::ServiceLevel,
        Self::Abandonment,
        Self::Blocking,
        Self::MeanWait,
        Self::Occupancy,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::ServiceLevel => "service_level",
            Self::Abandonment => "abandonment",
            Self::Blocking => "blocking",
            Self::MeanWait => "mean_wait",
            Self::Occupancy => "occupancy",
        }
    }

    #[inline]
    pub fn of(self, measures: &Measures) -> f64 {
        match self {
            Self::ServiceLevel => measures.service_level,
            Self::Abandonment => measures.abandonment,
            Self::Blocking => measures.blocking,
            Self::MeanWait => measures.mean_wait,
            Self::Occupancy => measures.occupancy,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn possible(all: bool) -> Possible {
        Possible {
            wait: all,
            block: all,
            abandon: all,
            late: all,
        }
    }

    #[test]
    fn perfection_is_judged_by_what_can_happen() {
        for target in [
            Target(Measure::ServiceLevel, 1.0),
            Target(Measure::Abandonment, 0.0),
            Target(Measure::Blocking, 0.0),
            Target(Measure::MeanWait, 0.0),
        ] {
            assert!(target.is_missed(target.1, false, possible(true)));
            assert!(!target.is_missed(target.1, false, possible(false)));
        }
    }

    proptest! {
        #[test]
        fn the_size_of_a_miss_has_the_sign_of_the_verdict(
            k in 0..5usize, value in 0..=4u8, limit in 0..=4u8, overloaded: bool, can_happen: bool,
        ) {
            let target = Target(Measure::ALL[k], f64::from(limit) / 4.0);
            let (value, possible) = (f64::from(value) / 4.0, possible(can_happen));
            let is_missed = target.is_missed(value, overloaded, possible);
            prop_assert_eq!(target.miss(value, overloaded, possible, 0.1) > 0.0, is_missed);
            prop_assert!(is_missed || !overloaded);
        }
    }
}
