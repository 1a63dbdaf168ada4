//! The fixed point: each channel's two rates, refitted to its marginal distribution until they
//! settle.

use super::anderson::Anderson;
use super::factor::Layout;
use super::mean_field::MeanField;
use super::product_form::{Pass, ProductForm};
use super::step::Step;
use crate::markov::coupled::{Coupled, Steady};
use crate::{Job, Result};

/// A fit that settles takes a few passes; this bounds the time of one that does not.
const MOST_PASSES: usize = 200;
/// After these the tilt stays put, as its drift can keep the rates from settling.
const CENTRING_PASSES: usize = 12;
/// The greatest depth: doubles reach down to e^−708, and sums need room.
const DEEPEST: f64 = 650.0;
/// The work of all passes together, as the windows widen, over the most for the first pass.
const BUDGET: f64 = 30.0;
/// The share of the most work that [`Layout::BusyAndWaiting`] may take before a cheaper one is
/// used.
const TWO_AXES_SHARE: f64 = 0.04;
/// The first depth is this much more than the tolerance needs, which mostly spares a second pass.
const SPARE_DEPTH: f64 = 4.0;
/// The weight that the windows lose is to be this share of the tolerance, and may be this many.
const LOSS_SOUGHT: f64 = 0.1;
const LOSS_ALLOWED: f64 = 100.0;
/// A depth is set to this many times the need, and cut at this many, so that it does not flicker.
const DEPTH_SET: f64 = 1.25;
const DEPTH_CUT: f64 = 1.5;
/// The most that a warm start may change a rate's logarithm, and multiply the depth. These bound
/// the harm of a start from quite another center.
const WARM_CHANGE: f64 = 1.0;
const WARM_DEPTH: f64 = 8.0;

#[derive(Debug, Clone, Copy)]
pub struct Effort {
    /// For the residual, and for the weight that the windows leave out.
    pub tolerance: f64,
    /// Where one convolution takes more products than this, mean field has to do.
    pub most_work: f64,
    /// Whether only a layout will do that gives the distribution of M.
    pub counts_busy: bool,
}

/// A center that takes more is so large that its speed hardly varies.
pub const MOST_WORK: f64 = 1e9;

/// How a fit differed from mean field, which changes little from one staffing to the next.
#[derive(Debug, Clone, PartialEq)]
pub struct WarmStart {
    /// For each channel of the center, its two rates over their mean-field values.
    pub rates: Vec<[f64; 2]>,
    pub depth: f64,
}

pub struct Fit<'a> {
    pub channels: Vec<Steady>,
    pub busy_speeds: Vec<f64>,
    /// 0 for mean field alone.
    pub passes: usize,
    pub converged: bool,
    pub warm_start: Option<WarmStart>,
    /// The form as fitted, and its last pass; None for mean field.
    pub last: Option<(ProductForm<'a>, Pass)>,
}

pub fn fit<'a>(
    center: &'a Coupled,
    start: Option<&WarmStart>,
    effort: Effort,
    job: &Job,
) -> Result<Fit<'a>> {
    let mean_field = MeanField::new(center, job)?;
    // If the processor thrashes, M may have a second mode past states of any rarity. Windows deep
    // enough to reach it are too costly on two axes.
    let has_two_axes = center.shares_trunks() && !center.has_product_form();
    let depth = if center.can_thrash() && !has_two_axes {
        DEEPEST
    } else {
        SPARE_DEPTH - effort.tolerance.ln()
    };
    let (mut passes, mut is_large) = (0, true);
    for (layout, share) in layouts(center, effort) {
        let form = ProductForm::new(center, mean_field, layout, depth);
        let most_work = share * effort.most_work;
        is_large = form.work(job)? > most_work;
        let effort = Effort {
            most_work,
            ..effort
        };
        if !is_large && let Some(fit) = iterate(form, start, effort, &mut passes, job)? {
            return Ok(fit);
        }
    }
    Ok(Fit {
        passes,
        converged: is_large,
        ..unfitted(center, mean_field, job)?
    })
}

pub fn unfitted(center: &Coupled, mean_field: MeanField, job: &Job) -> Result<Fit<'static>> {
    let steady = |channel| job.check().map(|()| mean_field.steady(channel));
    Ok(Fit {
        channels: center.channels.iter().map(steady).collect::<Result<_>>()?,
        busy_speeds: vec![mean_field.speed; center.channels.len()],
        passes: 0,
        converged: true,
        warm_start: None,
        last: None,
    })
}

/// The layouts to try, the most accurate first, each with its share of the most work.
fn layouts(center: &Coupled, effort: Effort) -> Vec<(Layout, f64)> {
    if !center.shares_trunks() {
        vec![(Layout::Busy, 1.0)]
    } else if effort.counts_busy {
        vec![(Layout::BusyAndWaiting, 1.0)]
    } else if center.constant_speed().is_some() {
        vec![(Layout::Calls, 1.0)]
    } else if center.has_product_form() {
        vec![(Layout::BusyAndWaiting, 1.0)]
    } else {
        vec![
            (Layout::BusyAndWaiting, TWO_AXES_SHARE),
            (Layout::Calls, 1.0),
        ]
    }
}

/// None if the work runs out or the weights leave the range of doubles.
fn iterate<'a>(
    mut form: ProductForm<'a>,
    start: Option<&WarmStart>,
    effort: Effort,
    passes: &mut usize,
    job: &Job,
) -> Result<Option<Fit<'a>>> {
    let (origin, least_depth, tolerance) = (form.logarithms(), form.depth, effort.tolerance);
    if let Some(start) = start {
        start.apply(&mut form);
        form.fill_trunks(job)?;
    }
    let (mut anderson, mut work_left) = (Anderson::default(), BUDGET * effort.most_work);
    while let Some(pass) = form.pass(work_left, job)? {
        (*passes, work_left) = (*passes + 1, work_left - pass.work);
        let step = Step::new(&form, &pass.marginals);
        let (residual, lost) = (step.residual(), (pass.magnification - form.depth).exp());
        if !residual.is_finite() || !lost.is_finite() {
            break;
        }
        let is_deep = lost <= LOSS_SOUGHT * tolerance || form.depth == DEEPEST;
        if (residual <= tolerance && is_deep) || *passes >= MOST_PASSES {
            let marginals = pass.marginals.iter().zip(&step.busy_speeds);
            return Ok(Some(Fit {
                channels: marginals
                    .map(|(marginal, &speed)| marginal.steady(speed))
                    .collect(),
                busy_speeds: step.busy_speeds,
                passes: *passes,
                converged: residual <= tolerance && lost <= LOSS_ALLOWED * tolerance,
                warm_start: Some(WarmStart::of(&form, &origin)),
                last: Some((form, pass)),
            }));
        }
        let centres = *passes <= CENTRING_PASSES || !is_deep;
        step.take(&mut form, &mut anderson, centres);
        form.fill_trunks(job)?;
        let needed = pass.magnification.max(0.0) - (LOSS_SOUGHT * tolerance).ln();
        if !is_deep || form.depth > DEPTH_CUT * needed {
            form.depth = (DEPTH_SET * needed).clamp(least_depth, DEEPEST);
        }
    }
    Ok(None)
}

impl WarmStart {
    /// `origin` holds the form's logarithms at mean field.
    fn of(form: &ProductForm, origin: &[f64]) -> Self {
        let places = &form.center.places;
        let mut rates = vec![[1.0; 2]; places.last().map_or(0, |last| last + 1)];
        for (at, (log, origin)) in form.logarithms().iter().zip(origin).enumerate() {
            rates[places[at % places.len()]][at / places.len()] =
                (log - origin).clamp(-WARM_CHANGE, WARM_CHANGE).exp();
        }
        Self {
            rates,
            depth: form.depth,
        }
    }

    fn apply(&self, form: &mut ProductForm) {
        if form.layout == Layout::Calls {
            return;
        }
        let (slowest, fastest) = form.center.speed_range();
        let fits_coupling = form.fits_coupling();
        for (k, &place) in form.center.places.iter().enumerate() {
            let [departure, busy_speed] = self.rates.get(place).copied().unwrap_or([1.0; 2]);
            if fits_coupling {
                form.departure_rates[k] *= departure;
            }
            form.busy_speeds[k] = (form.busy_speeds[k] * busy_speed).clamp(slowest, fastest);
        }
        form.depth = self.depth.min(WARM_DEPTH * form.depth).max(form.depth);
    }
}
