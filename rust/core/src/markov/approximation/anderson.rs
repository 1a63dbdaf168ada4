//! Anderson acceleration of a fixed point (H. F. Walker and P. Ni, SIAM J. Numer. Anal., 2011).

use std::collections::VecDeque;

use crate::markov::dot;

/// The steps kept. More converge sooner near the solution, and mislead for longer far from it.
const MEMORY: usize = 6;
/// A squared step this many times the least so far shows that the history misleads.
const RESTART_GROWTH: f64 = 9.0;
/// An old step with less of its square outside the newer ones' span would only add its curvature.
const LEAST_NOVELTY: f64 = 1e-5;

/// The latest steps, each with the point that it led to.
#[derive(Default)]
pub struct Anderson {
    history: VecDeque<(Vec<f64>, Vec<f64>)>,
    least_size: Option<f64>,
}

impl Anderson {
    /// The next point to try, given that the last one led to `image` by `step`. It mixes the
    /// latest images so as to make their mixed step least, under these weights.
    pub fn next(&mut self, image: Vec<f64>, step: Vec<f64>, weights: &[f64]) -> Vec<f64> {
        let minus = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>();
        let weighed = |a: &[f64]| {
            a.iter()
                .zip(weights)
                .map(|(a, w)| a * w)
                .collect::<Vec<_>>()
        };
        let (mut mixed, target) = (image.clone(), weighed(&step));
        let size = dot(&target, &target);
        if self
            .least_size
            .take_if(|least| size > RESTART_GROWTH * *least)
            .is_some()
        {
            self.history.clear();
        }
        self.least_size = Some(self.least_size.map_or(size, |least| least.min(size)));
        let mut basis: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
        for (earlier_image, earlier_step) in &self.history {
            let mut moved = minus(&image, earlier_image);
            let mut change = weighed(&minus(&step, earlier_step));
            let size = dot(&change, &change);
            for (other_moved, other_change) in &basis {
                let share = dot(&change, other_change) / dot(other_change, other_change);
                subtract(&mut change, other_change, share);
                subtract(&mut moved, other_moved, share);
            }
            if dot(&change, &change) > LEAST_NOVELTY * size {
                subtract(
                    &mut mixed,
                    &moved,
                    dot(&target, &change) / dot(&change, &change),
                );
                basis.push((moved, change));
            }
        }
        self.history.push_front((image, step));
        self.history.truncate(MEMORY);
        mixed
    }
}

fn subtract(from: &mut [f64], other: &[f64], share: f64) {
    for (value, other) in from.iter_mut().zip(other) {
        *value -= share * other;
    }
}
