//! The wait of a caller who would never hang up, which decides what becomes of every line's.
//!
//! With weight 1 on "all agents busy and nobody waiting", a wait x > 0 has the density
//! θ exp(θ ∫₀ˣ (ρ(u) − 1) du), where ρ(u) = Σ a_k e^(−α_k u) / S is the load on an agent from the
//! callers who would wait u. With one handle time, θ = S μ and this is exact (Baccelli and
//! Hebuterne, *On queues with impatient customers*, 1981). With any θ, the agents do just the work
//! that the answered calls bring.

use super::Line;
use crate::queue::{RULE, Waits};

/// How far the density's logarithm falls before it no longer counts.
const DEPTH: f64 = 45.0;

/// Weights in one unit, which keeps the largest near 1.
pub struct Waiting {
    /// Of "all agents busy and nobody waiting".
    pub nobody_waiting: f64,
    /// For each line, without `still_waiting`.
    pub lines: Vec<Waits>,
    /// Of the wait, given that there is one.
    pub variance: f64,
}

pub struct VirtualWait {
    /// θ.
    pace: f64,
    /// 1 − ρ(∞).
    spare: f64,
    /// a / S and α of the lines whose callers hang up.
    impatient: Vec<(f64, f64)>,
}

impl VirtualWait {
    /// The lines whose callers never hang up must bring less than `agents` erlangs.
    pub fn new(lines: &[Line], agents: f64, pace: f64) -> Self {
        let impatient = lines.iter().filter(|line| line.renege_rate > 0.0);
        Self {
            pace,
            spare: (agents - patient_load(lines)) / agents,
            impatient: (impatient.map(|line| (line.load() / agents, line.renege_rate))).collect(),
        }
    }

    /// The density's logarithm at `wait`, over its value at `from`.
    fn rise(&self, from: f64, wait: f64) -> f64 {
        let (near, span) = (from.min(wait), (wait - from).abs());
        let gained = self
            .impatient
            .iter()
            .map(|&(load, rate)| load * (-rate * near).exp() * -(-rate * span).exp_m1() / rate);
        self.pace * (gained.sum::<f64>() - self.spare * span) * (wait - from).signum()
    }

    /// The logarithm's slope, and how fast that falls.
    fn bend(&self, wait: f64) -> (f64, f64) {
        let (mut slope, mut curvature) = (-self.spare, 0.0);
        for &(load, rate) in &self.impatient {
            let staying = load * (-rate * wait).exp();
            slope += staying;
            curvature += staying * rate;
        }
        (self.pace * slope, self.pace * curvature)
    }

    /// The slope is convex and falls, so Newton's steps from 0 never pass its root.
    fn peak(&self) -> f64 {
        let mut wait = 0.0;
        loop {
            let (slope, curvature) = self.bend(wait);
            let next = wait + slope / curvature;
            // Within a hundredth of a deviation, the peak is only a place to measure from.
            if slope <= 0.01 * curvature.sqrt() || next == wait {
                return wait;
            }
            wait = next;
        }
    }

    /// The shortest wait that counts.
    fn start(&self, peak: f64) -> f64 {
        let (mut counts, mut start) = (peak, 0.0);
        while self.rise(peak, start) < -2.0 * DEPTH {
            let middle = (start + counts) / 2.0;
            if middle == start || middle == counts {
                break;
            } else if self.rise(peak, middle) < -DEPTH {
                start = middle;
            } else {
                counts = middle;
            }
        }
        start
    }

    /// Integrates by Gauss-Legendre panels, each narrow enough for the density and for the least
    /// patient line, and ending at any threshold.
    pub fn waiting(&self, lines: &[Line]) -> Waiting {
        let peak = self.peak();
        let quickest = lines.iter().map(|l| l.renege_rate).fold(0.0, f64::max);
        let mut waits = vec![Waits::default(); lines.len()];
        let (mut mass, mut offset, mut square) = (0.0, 0.0, 0.0);
        let mut near = self.start(peak);
        loop {
            let depth = -self.rise(peak, near);
            if near > peak && depth > DEPTH {
                break;
            }
            // Where the density is small, a panel may be less accurate.
            let (slope, curvature) = self.bend(near);
            let smooth = 1.0 / (slope.abs() / (3.0 + depth / 4.0) + curvature.sqrt() / 2.0);
            let width = smooth.min((3.0 / quickest).max(near / 2.0));
            let thresholds = lines.iter().map(|l| l.within).filter(|&at| at > near);
            let far = thresholds.fold((near + width).max(near.next_up()), f64::min);
            let (middle, half) = ((near + far) / 2.0, (far - near) / 2.0);
            for (node, weight) in RULE {
                for wait in [middle - half * node, middle + half * node] {
                    let weight = half * weight * self.pace * self.rise(peak, wait).exp();
                    mass += weight;
                    offset += weight * (wait - peak);
                    square += weight * (wait - peak).powi(2);
                    for (line, waits) in lines.iter().zip(&mut waits) {
                        let exponent = -line.renege_rate * wait;
                        let (stayed, gone) = (exponent.exp(), -exponent.exp_m1());
                        waits.answered += weight * stayed;
                        waits.answered_time += weight * stayed * wait;
                        waits.abandoned += weight * gone;
                        if far <= line.within {
                            waits.in_time += weight * stayed;
                        }
                    }
                }
            }
            near = far;
        }
        for (line, waits) in lines.iter().zip(&mut waits) {
            waits.joined = mass;
            waits.queue_time = if line.renege_rate > 0.0 {
                waits.abandoned / line.renege_rate
            } else {
                waits.answered_time
            };
        }
        Waiting {
            nobody_waiting: self.rise(peak, 0.0).exp(),
            lines: waits,
            variance: square / mass - (offset / mass).powi(2),
        }
    }
}

pub fn patient_load(lines: &[Line]) -> f64 {
    let patient = lines.iter().filter(|line| line.renege_rate == 0.0);
    patient.map(Line::load).sum()
}
