//! One step toward the fixed point.

use super::anderson::Anderson;
use super::factor::Layout;
use super::marginal::Marginal;
use super::product_form::{ProductForm, departure_rate};

/// The most that acceleration may change the logarithm of a rate; further, it is a guess.
const LONGEST_LEAP: f64 = 1.0;
/// A step keeps at least this much of the share admitted, which a poor window can put at 0.
const STEEPEST_FALL: f64 = 0.1;

/// What one pass says of the rates.
pub struct Step {
    /// To the logarithms of the rates, in the order of [`ProductForm::logarithms`].
    changes: Vec<f64>,
    /// How much each rate matters: the chance of the states that it governs.
    weights: Vec<f64>,
    pub busy_speeds: Vec<f64>,
    /// The factor on every departure rate that would centre the factors on their marginals.
    tilt: f64,
    admitted: f64,
}

impl Step {
    pub fn new(form: &ProductForm, marginals: &[Marginal]) -> Self {
        let busy: Vec<f64> = marginals.iter().map(Marginal::busy).collect();
        let free: Vec<f64> = marginals.iter().map(Marginal::free).collect();
        let busy_speeds = busy_speeds(form, marginals, busy.iter().sum());

        let mut changes = vec![0.0; marginals.len()];
        if form.fits_coupling() {
            changes = marginals.iter().map(|m| m.imbalance().ln()).collect();
            // A change to all alike would be undone by Φ.
            let common = mean_by_variance(&changes, &busy, &free);
            changes.iter_mut().for_each(|change| *change -= common);
        }
        let mut off_centre = Vec::new();
        for (k, channel) in form.center.channels.iter().enumerate() {
            let centred = departure_rate(channel, marginals[k].speed());
            off_centre.push((centred / form.departure_rates[k]).ln() - changes[k]);
        }
        let mut weights = free.clone();
        for (k, channel) in form.center.channels.iter().enumerate() {
            changes.push((busy_speeds[k] / form.busy_speeds[k]).ln());
            weights.push(match form.layout {
                Layout::Calls => 1.0,
                _ if channel.trunks > channel.agents => 1.0 - free[k],
                _ => 0.0,
            });
        }
        Self {
            changes,
            weights,
            busy_speeds,
            tilt: mean_by_variance(&off_centre, &busy, &free).exp(),
            admitted: (1.0 - marginals[0].shut_out()).max(STEEPEST_FALL * form.admitted),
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
        // Departure rates are taken over the tilt, which is no part of the fixed point.
        let mut image = form.logarithms();
        for log in &mut image[..channels.len()] {
            *log -= form.speed.ln();
        }
        for (log, change) in image.iter_mut().zip(&self.changes) {
            *log += change;
        }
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
            form.departure_rates[k] = if form.fits_coupling() {
                rate(k) * form.speed
            } else {
                departure_rate(channel, form.speed)
            };
        }
    }
}

/// Each channel's mean speed while its callers wait, with `all_busy` calls in progress on average.
fn busy_speeds(form: &ProductForm, marginals: &[Marginal], all_busy: f64) -> Vec<f64> {
    let processor = form.center.processor;
    if form.layout == Layout::Calls {
        return vec![1.0 / processor.slowdown(all_busy.max(1.0)); marginals.len()];
    }
    let (slowest, fastest) = form.center.speed_range();
    let speeds = marginals.iter().map(|m| m.busy_speed(processor, all_busy));
    speeds.map(|speed| speed.clamp(slowest, fastest)).collect()
}

/// A mean over the channels, by about how much each adds to the variance of M: its mean calls in
/// progress times its chance of a free agent. The small terms keep the total above 0.
fn mean_by_variance(values: &[f64], busy: &[f64], free: &[f64]) -> f64 {
    let weight = |k: usize| (busy[k] + 1e-30) * (free[k] + 1e-9);
    let total: f64 = (0..values.len()).map(weight).sum();
    let terms = (0..values.len()).map(|k| weight(k) * values[k]);
    terms.sum::<f64>() / total
}
