//! One step toward the fixed point.

use super::anderson::Anderson;
use super::factor::Layout;
use super::marginal::Marginal;
use super::product_form::{ProductForm, alone_ending};
use crate::StaffedChannel;
use crate::markov::coupled::Coupled;

/// The most that acceleration may change the logarithm of a rate.
const LONGEST_LEAP: f64 = 1.0;

/// What one pass says of the rates.
pub struct Step {
    /// To the logarithms of the rates, in the order of [`ProductForm::logarithms`].
    changes: Vec<f64>,
    /// How much each rate matters: the chance of the states that it governs.
    weights: Vec<f64>,
    pub busy_speeds: Vec<f64>,
    /// The factor on every ending rate that would centre the factors on their marginals.
    tilt: f64,
    admitted: f64,
}

impl Step {
    pub fn new(form: &ProductForm, marginals: &[Marginal]) -> Self {
        let Coupled {
            channels,
            processor,
            ..
        } = form.center;
        let busy: Vec<f64> = marginals.iter().map(Marginal::busy).collect();
        let free: Vec<f64> = marginals.iter().map(Marginal::free).collect();
        let all_busy: f64 = busy.iter().sum();
        // A mean over the channels, by how much each adds to the spread of the calls in progress.
        let mean = |value: &dyn Fn(usize) -> f64| {
            let weight = |k: usize| (busy[k] + 1e-30) * (free[k] + 1e-9);
            let total: f64 = (0..channels.len()).map(weight).sum();
            (0..channels.len())
                .map(|k| weight(k) * value(k))
                .sum::<f64>()
                / total
        };
        let (slowest, fastest) = form.center.speed_range();
        let busy_speed = |marginal: &Marginal| match form.layout {
            Layout::Calls => 1.0 / processor.slowdown(all_busy.max(1.0)),
            _ => marginal
                .busy_speed(processor, all_busy)
                .clamp(slowest, fastest),
        };
        let busy_speeds: Vec<f64> = marginals.iter().map(busy_speed).collect();

        let mut changes = vec![0.0; channels.len()];
        if form.fits_coupling() {
            let imbalances: Vec<f64> = marginals.iter().map(|law| law.imbalance().ln()).collect();
            // A change to all alike would be undone by Φ.
            let common = mean(&|k| imbalances[k]);
            changes = imbalances
                .iter()
                .map(|imbalance| imbalance - common)
                .collect();
        }
        let uncentred = |k: usize| {
            (alone_ending(&channels[k], marginals[k].speed()) / form.endings[k]).ln() - changes[k]
        };
        let tilt = mean(&uncentred).exp();
        changes
            .extend((busy_speeds.iter().zip(&form.busy_speeds)).map(|(new, old)| (new / old).ln()));
        let queues = |(channel, free): (&StaffedChannel, &f64)| match form.layout {
            Layout::Calls => 1.0,
            _ => (1.0 - free) * f64::from(channel.trunks > channel.agents),
        };
        let queued = channels.iter().zip(&free).map(queues);
        Self {
            changes,
            weights: free.iter().copied().chain(queued).collect(),
            busy_speeds,
            tilt,
            admitted: (1.0 - marginals[0].shut_out()).max(0.1 * form.admitted),
        }
    }

    /// The largest relative change to a rate, by how much it matters.
    pub fn residual(&self) -> f64 {
        let sizes = self.changes.iter().zip(&self.weights);
        sizes
            .map(|(change, weight)| (change * weight).abs())
            .max_by(f64::total_cmp)
            .unwrap_or(0.0)
    }

    pub fn take(self, form: &mut ProductForm, anderson: &mut Anderson, centres: bool) {
        let channels = &form.center.channels;
        // Ending rates are taken over the tilt, which is no part of the fixed point.
        let mut image = form.logarithms();
        image[..channels.len()]
            .iter_mut()
            .for_each(|log| *log -= form.speed.ln());
        image
            .iter_mut()
            .zip(&self.changes)
            .for_each(|(log, change)| *log += change);
        let mixed = anderson.next(image.clone(), self.changes, &self.weights);
        let rate = |at: usize| {
            (image[at] + (mixed[at] - image[at]).clamp(-LONGEST_LEAP, LONGEST_LEAP)).exp()
        };

        let (slowest, fastest) = form.center.speed_range();
        if centres {
            form.admitted = self.admitted;
            form.speed *= self.tilt;
        }
        for (k, channel) in channels.iter().enumerate() {
            form.busy_speeds[k] = rate(channels.len() + k).clamp(slowest, fastest);
            if form.layout == Layout::Calls {
                form.speed = form.busy_speeds[0];
            }
            form.endings[k] = if form.fits_coupling() {
                rate(k) * form.speed
            } else {
                alone_ending(channel, form.speed)
            };
        }
    }
}
