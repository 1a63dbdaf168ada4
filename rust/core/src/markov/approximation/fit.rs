//! The fixed point: each channel's two rates, refitted to its marginal law until they settle.

use super::anderson::Anderson;
use super::factor::Layout;
use super::marginal::Marginal;
use super::mean_field::MeanField;
use super::product_form::{Pass, ProductForm};
use crate::markov::coupled::{Coupled, Steady, hangs_up_in_service};
use crate::{Job, Result, StaffedChannel};

const MOST_PASSES: usize = 200;
/// The widest range of weights, as a logarithm, that doubles hold with room to spare.
const DEEPEST: f64 = 650.0;
/// Past this many products a convolution, shared trunks are counted at the mean speed.
const MOST_PLANAR_WORK: f64 = 4e7;
/// Past this many, the center is so large that its speed hardly varies, and mean field will do.
const MOST_WORK: f64 = 1e9;
/// How much the work may grow as the windows widen.
const WIDENING: f64 = 30.0;
/// The most that acceleration may change the logarithm of a rate.
const LONGEST_LEAP: f64 = 1.0;

/// How a fit differed from mean field, which changes little from one staffing to the next.
#[derive(Debug, Clone, PartialEq)]
pub struct WarmStart {
    /// For each channel of the center, its two rates over their mean-field values.
    pub rates: Vec<[f64; 2]>,
    pub depth: f64,
}

pub struct Fit {
    pub channels: Vec<Steady>,
    pub busy_speeds: Vec<f64>,
    pub passes: usize,
    pub converged: bool,
    /// None where the center was too large for more than mean field.
    pub warm_start: Option<WarmStart>,
}

/// Fits until the residual is below `tolerance`.
pub fn fit(center: &Coupled, start: Option<&WarmStart>, tolerance: f64, job: &Job) -> Result<Fit> {
    let mean_field = MeanField::new(center);
    let least_depth = if center.can_thrash() {
        DEEPEST
    } else {
        4.0 - tolerance.ln()
    };
    let mut form = at_mean_field(center, mean_field, 4.0 - tolerance.ln());
    let origin = logarithms(&form);
    if form.work() > MOST_WORK {
        return Ok(unfitted(center, mean_field, 0, true));
    }
    if let Some(start) = start {
        warm(&mut form, start);
    }
    form.depth = form.depth.max(least_depth);

    let (mut anderson, mut passes, mut least_residual) = (Anderson::default(), 0, f64::INFINITY);
    loop {
        passes += 1;
        let Some(pass) = form.pass(WIDENING * MOST_WORK, job)? else {
            return Ok(unfitted(center, mean_field, passes, false));
        };
        let step = Step::new(&form, &pass.marginals);
        let lost = (pass.magnification - form.depth).exp();
        let is_deep = lost <= 0.1 * tolerance || form.depth == DEEPEST;
        let residual = step.residual();
        if !residual.is_finite() || !lost.is_finite() {
            return Ok(unfitted(center, mean_field, passes, false));
        }
        if (residual <= tolerance && is_deep) || passes == MOST_PASSES {
            let converged = residual <= tolerance && lost <= 100.0 * tolerance;
            let warm_start = Some(warm_start(&form, &origin));
            return Ok(finished(pass, step, passes, converged, warm_start));
        }
        if residual > 3.0 * least_residual {
            anderson.forget();
            least_residual = residual;
        }
        least_residual = least_residual.min(residual);
        step.take(&mut form, &mut anderson);
        let needed = pass.magnification.max(0.0) + 2.3 - tolerance.ln();
        if !is_deep || form.depth > 1.5 * needed {
            form.depth = (1.25 * needed).clamp(least_depth, DEEPEST);
        }
    }
}

/// Mean field alone.
pub fn mean_field(center: &Coupled) -> Fit {
    unfitted(center, MeanField::new(center), 0, true)
}

fn alone_ending(channel: &StaffedChannel, speed: f64) -> f64 {
    channel.service_rate * speed + f64::from(hangs_up_in_service(channel)) * channel.renege_rate
}

fn at_mean_field<'a>(center: &'a Coupled, mean_field: MeanField, depth: f64) -> ProductForm<'a> {
    let MeanField { speed, admitted } = mean_field;
    let mut form = ProductForm {
        center,
        layout: Layout::Busy,
        speed,
        admitted,
        endings: center
            .channels
            .iter()
            .map(|channel| alone_ending(channel, speed))
            .collect(),
        busy_speeds: vec![speed; center.channels.len()],
        depth,
    };
    if center.shares_trunks() {
        form.layout = Layout::BusyAndWaiting;
        if center.constant_speed().is_some()
            || (center.has_queues() && form.work() > MOST_PLANAR_WORK)
        {
            form.layout = Layout::Calls;
        }
    }
    form
}

/// The logarithms of every ending rate, then of every busy speed.
fn logarithms(form: &ProductForm) -> Vec<f64> {
    form.endings
        .iter()
        .chain(&form.busy_speeds)
        .map(|rate| rate.ln())
        .collect()
}

fn warm(form: &mut ProductForm, start: &WarmStart) {
    let (slowest, fastest) = form.center.speed_range();
    let fits_coupling = form.fits_coupling();
    for (k, &place) in form.center.places.iter().enumerate() {
        let [ending, busy_speed] = start.rates.get(place).copied().unwrap_or([1.0; 2]);
        if fits_coupling {
            form.endings[k] *= ending;
        }
        if form.layout != Layout::Calls {
            form.busy_speeds[k] = (form.busy_speeds[k] * busy_speed).clamp(slowest, fastest);
        }
    }
    form.depth = start.depth.clamp(form.depth, 8.0 * form.depth);
}

fn warm_start(form: &ProductForm, origin: &[f64]) -> WarmStart {
    let places = &form.center.places;
    let mut rates = vec![[1.0; 2]; places.last().map_or(0, |last| last + 1)];
    for (at, (log, origin)) in logarithms(form).iter().zip(origin).enumerate() {
        rates[places[at % places.len()]][at / places.len()] = (log - origin).clamp(-1.0, 1.0).exp();
    }
    WarmStart {
        rates,
        depth: form.depth,
    }
}

fn unfitted(center: &Coupled, mean_field: MeanField, passes: usize, converged: bool) -> Fit {
    Fit {
        channels: center
            .channels
            .iter()
            .map(|channel| mean_field.steady(channel))
            .collect(),
        busy_speeds: vec![mean_field.speed; center.channels.len()],
        passes,
        converged,
        warm_start: None,
    }
}

fn finished(
    pass: Pass,
    step: Step,
    passes: usize,
    converged: bool,
    warm_start: Option<WarmStart>,
) -> Fit {
    let marginals = pass.marginals.into_iter().zip(&step.busy_speeds);
    Fit {
        channels: marginals
            .map(|(marginal, &speed)| marginal.steady(speed))
            .collect(),
        busy_speeds: step.busy_speeds,
        passes,
        converged,
        warm_start,
    }
}

/// What one pass says of the rates.
struct Step {
    /// To the logarithms of the rates, in the order of [`logarithms`].
    changes: Vec<f64>,
    /// How much each rate matters: the chance of the states that it governs.
    weights: Vec<f64>,
    busy_speeds: Vec<f64>,
    /// The factor on every ending rate that would centre the factors on their marginals.
    tilt: f64,
    admitted: f64,
}

impl Step {
    fn new(form: &ProductForm, marginals: &[Marginal]) -> Self {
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
    fn residual(&self) -> f64 {
        let sizes = self.changes.iter().zip(&self.weights);
        sizes
            .map(|(change, weight)| (change * weight).abs())
            .max_by(f64::total_cmp)
            .unwrap_or(0.0)
    }

    fn take(self, form: &mut ProductForm, anderson: &mut Anderson) {
        let channels = &form.center.channels;
        // Ending rates are taken over the tilt, which is no part of the fixed point.
        let mut image = logarithms(form);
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
        form.admitted = self.admitted;
        form.speed *= self.tilt;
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
