//! The back-end system that all channels work in.

use std::ops::RangeInclusive;

use crate::{StaffedChannel, UNLIMITED};

/// Stands for the speed of a flooded processor, in formulas that divide by it.
pub const HALTED_SPEED: f64 = 1e-30;

#[derive(Debug, Clone, PartialEq, Default)]
pub enum Processor {
    /// Calls never slow each other.
    #[default]
    None,
    /// `share` of each handle time is spent on a system that carries `capacity` calls at `speed`.
    /// The paper has all three at 1.
    Shared {
        capacity: f64,
        share: f64,
        speed: f64,
    },
    /// Measured (calls in progress, slowdown) points, ascending in calls. Straight between
    /// points and level before the first. Past the last point it keeps rising as it last rose.
    Curve(Vec<(f64, f64)>),
}

impl Processor {
    /// How many times longer a call takes while `calls` are being handled: 1 / s(M).
    pub fn slowdown(&self, calls: f64) -> f64 {
        match self {
            Self::None => 1.0,
            Self::Shared {
                capacity,
                share,
                speed,
            } => 1.0 - share + share * (calls / capacity).max(1.0) / speed,
            Self::Curve(points) => interpolate(points, calls),
        }
    }

    /// The speed s(M) of every call while `calls` are being handled.
    pub fn speed(&self, calls: usize) -> f64 {
        1.0 / self.slowdown(calls as f64)
    }

    /// The least and the most slowdown at any of these numbers of calls.
    pub fn slowdown_range(&self, calls: RangeInclusive<usize>) -> (f64, f64) {
        let slowdowns = self.corners(calls).map(|at| self.slowdown(at as f64));
        slowdowns.fold((f64::INFINITY, 0.0), |(least, most), slowdown| {
            (least.min(slowdown), most.max(slowdown))
        })
    }

    /// From this many calls on, the slowdown never falls, and its slope stays or rises once.
    pub fn last_corner(&self) -> usize {
        (self.points().last()).map_or(0, |point| (point.0.ceil() as usize).min(UNLIMITED))
    }

    /// Whether more calls, up to `most`, can mean less work done, which may make a center bistable.
    pub fn can_thrash(&self, most: usize) -> bool {
        let mut corners: Vec<usize> = self.corners(1..=most.max(1)).collect();
        corners.sort_unstable();
        let work = |calls: usize| calls as f64 * self.speed(calls);
        (corners.windows(2)).any(|pair| work(pair[1]) < work(pair[0]) * (1.0 - 1e-9))
    }

    /// The ends of `calls`, and the whole numbers between them at which a curve changes course.
    fn corners(&self, calls: RangeInclusive<usize>) -> impl Iterator<Item = usize> {
        let ((low, high), points) = (calls.into_inner(), self.points());
        let after = &points[points.partition_point(|point| point.0 <= low as f64)..];
        let inside = after.iter().take_while(move |point| point.0 < high as f64);
        let around = inside.flat_map(|point| [point.0 as usize, point.0.ceil() as usize]);
        [low, high].into_iter().chain(around)
    }

    fn points(&self) -> &[(f64, f64)] {
        match self {
            Self::Curve(points) => points,
            _ => &[],
        }
    }

    /// Channels that [can flood](StaffedChannel::can_flood) it may bring more work than it can
    /// ever do. Their calls then pile up, no other call is finished, and this share of theirs is.
    pub fn flooded(&self, channels: &[StaffedChannel]) -> Option<f64> {
        const FAR: f64 = 1e40;
        let flooding = channels.iter().filter(|channel| channel.can_flood());
        let load: f64 = flooding.map(|c| c.arrival_rate / c.service_rate).sum();
        let most_work = FAR / self.slowdown(FAR);
        // The slack makes a load that equals the most work a flood despite rounding.
        (load >= most_work * (1.0 - 1e-12)).then(|| (most_work / load).min(1.0))
    }
}

fn interpolate(points: &[(f64, f64)], x: f64) -> f64 {
    let after = points.partition_point(|point| point.0 < x);
    if after == 0 || points.len() == 1 {
        return points[0].1;
    }
    let right = after.min(points.len() - 1);
    let ((x0, y0), (x1, y1)) = (points[right - 1], points[right]);
    let slope = (y1 - y0) / (x1 - x0);
    let slope = if x > x1 { slope.max(0.0) } else { slope };
    y1 + slope * (x - x1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curve_through_the_knee_is_the_formula() {
        let formula = Processor::Shared {
            capacity: 4.0,
            share: 0.5,
            speed: 1.0,
        };
        let curve = Processor::Curve(vec![(4.0, 1.0), (8.0, 1.5)]);
        assert!((0..=40).all(|calls| formula.speed(calls) == curve.speed(calls)));
    }

    #[test]
    fn the_range_is_that_of_every_number_of_calls() {
        let curve = Processor::Curve(vec![(2.0, 2.0), (4.5, 7.0), (4.8, 1.0), (9.0, 3.0)]);
        for (low, high) in (0..12).flat_map(|low| (low..12).map(move |high| (low, high))) {
            let all = || (low..=high).map(|calls| curve.slowdown(calls as f64));
            let expected = (all().fold(f64::MAX, f64::min), all().fold(0.0, f64::max));
            assert_eq!(curve.slowdown_range(low..=high), expected);
        }
    }

    #[test]
    fn a_falling_curve_levels_off() {
        let curve = Processor::Curve(vec![(1.0, 2.0), (3.0, 1.0)]);
        assert_eq!(curve.slowdown(2.0), 1.5);
        assert_eq!(curve.slowdown(100.0), 1.0);
    }
}
