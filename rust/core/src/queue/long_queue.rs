//! Erlang A in constant time, where the queue has too many likely lengths to sum over.
//!
//! With weight 1 on "all agents busy and nobody waiting", the callers answered after a wait x
//! have the density c · g(x), where ln g(x) = λ (1 − e^(−αx)) / α − (c + α) x (Baccelli and
//! Hebuterne, *On queues with impatient customers*, 1981). ln g is concave, so Gauss-Legendre
//! panels laid outward from its peak integrate it to rounding error.

use super::Waits;

/// The positive half of the 8-point rule on [−1, 1], as (node, weight).
pub const RULE: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_3),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_5),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_3),
];
const NEGLIGIBLE_LOG: f64 = -40.0;

/// The weight of "all agents busy and nobody waiting", and the waits in the same unit.
pub fn waits(arrival_rate: f64, free_rate: f64, renege_rate: f64, within: f64) -> (f64, Waits) {
    let density = Density::new(arrival_rate, free_rate, renege_rate);
    let threshold = within - density.peak;
    let early = |value: &dyn Fn(f64) -> f64| density.integral(-density.peak, threshold, value);
    let late = |value: &dyn Fn(f64) -> f64| density.integral(threshold, f64::INFINITY, value);
    let all = |value: &dyn Fn(f64) -> f64| density.integral(-density.peak, f64::INFINITY, value);

    let (in_time, too_late) = (early(&|_| 1.0), late(&|_| 1.0));
    let mass = all(&|_| 1.0);
    let empty = density.log(-density.peak).exp();
    // Both are `joined − answered`; each is free of cancellation on its side.
    let abandoned = if arrival_rate >= free_rate {
        empty + (arrival_rate - free_rate) * mass
    } else {
        free_rate * all(&|wait| (renege_rate * wait).exp_m1())
    };
    let waits = Waits {
        joined: empty + arrival_rate * mass,
        answered: free_rate * mass,
        abandoned,
        in_time: free_rate
            * if in_time < too_late {
                in_time
            } else {
                mass - too_late
            },
        still_waiting: density.log(threshold).exp()
            + (-renege_rate * within).exp() * arrival_rate * too_late,
        answered_time: free_rate * all(&|wait| wait),
        queue_time: abandoned / renege_rate,
    };
    (empty, waits)
}

/// g over its peak value, as a function of the offset from the peak.
struct Density {
    peak: f64,
    slope: f64,
    curvature: f64,
    renege_rate: f64,
}

impl Density {
    fn new(arrival_rate: f64, free_rate: f64, renege_rate: f64) -> Self {
        let leave_rate = free_rate + renege_rate;
        let excess = arrival_rate - free_rate - renege_rate;
        Self {
            peak: (excess.max(0.0) / leave_rate).ln_1p() / renege_rate,
            slope: (-excess).max(0.0),
            curvature: arrival_rate.min(leave_rate) * renege_rate,
            renege_rate,
        }
    }

    fn log(&self, offset: f64) -> f64 {
        let u = self.renege_rate * offset;
        // (e^−u − 1 + u) / u², by its series where that cancels.
        let bend = if u.abs() < 0.01 {
            0.5 - u / 6.0 * (1.0 - u / 4.0 * (1.0 - u / 5.0 * (1.0 - u / 6.0 * (1.0 - u / 7.0))))
        } else {
            ((-u).exp_m1() + u) / (u * u)
        };
        -offset * (self.slope + self.curvature * offset * bend)
    }

    /// The integral of g × `value(wait)` between two offsets.
    fn integral(&self, from: f64, to: f64, value: &dyn Fn(f64) -> f64) -> f64 {
        let width = 1.0 / (self.slope + self.curvature.sqrt());
        let at = |offset: f64| self.log(offset).exp() * value(self.peak + offset);
        let mut sum = 0.0;
        for (end, step) in [(from, -width), (to, width)] {
            let mut near = 0f64.min(to).max(from);
            while near != end && self.log(near) > NEGLIGIBLE_LOG {
                let far = (near + step).min(to).max(from);
                let (middle, half) = ((near + far) / 2.0, (far - near).abs() / 2.0);
                for (node, weight) in RULE {
                    sum += half * weight * (at(middle - half * node) + at(middle + half * node));
                }
                near = far;
            }
        }
        sum
    }
}
