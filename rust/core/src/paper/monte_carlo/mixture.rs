//! Chooses the components of the proposal, so that draws reach every site that carries weight.
//!
//! Components first stand side by side over the heaviest sites. Then each site is asked whether
//! the draws will find it, which a second peak of M or a long shoulder may fail.

use super::proposal::{CUTOFF, Conditional, slope};
use super::table::Table;
use crate::paper::level::Level;
use crate::paper::survey::Site;
use crate::paper::system::System;
use crate::{Job, Result};

// Rules of thumb, which trade time against variance. `benches/monte_carlo_coverage.py` checks them.
/// Sites this far below the heaviest get a component only where the draws would miss them.
const COVERED_DEPTH: f64 = 8.0;
/// A component stands for the levels within this many of its standard deviations.
const REACH: f64 = 1.5;
const MOST_COMPONENTS: usize = 256;
/// The share of the draws that is spread evenly over the components, which keeps the tails heavy.
const DEFENSIVE: f64 = 0.08;
/// A site is missed where it gets fewer draws than this, and each weighs this many average ones.
const FEW_DRAWS: f64 = 50.0;
const HEAVY_DRAW: f64 = 2.0;
/// The lightest sites may be missed, up to the weight of this many draws. The margins count them.
const MISSABLE_DRAWS: f64 = 0.1;

pub struct Component {
    /// The share of the draws.
    pub share: f64,
    /// The logarithm of its density is `intercept` + `tilt` · M + Σ slope · feature, beside terms
    /// that it has in common with ψ.
    pub intercept: f64,
    pub tilt: f64,
    pub slopes: Vec<f64>,
    /// By line.
    pub handled: Vec<Handled>,
    /// The probability of the sites that it stands for.
    mass: f64,
    /// Of M.
    mean: f64,
    deviation: f64,
    /// The mean m, by channel.
    means: Vec<f64>,
}

/// What a user is shown of a component.
#[derive(Debug, Clone, PartialEq)]
pub struct Summary {
    /// Of the draws.
    pub share: f64,
    /// θ.
    pub tilt: f64,
    /// The mean of M, and its standard deviation.
    pub in_progress: f64,
    pub deviation: f64,
    /// The mean m, by channel.
    pub handled: Vec<f64>,
}

impl Component {
    pub fn summary(&self) -> Summary {
        Summary {
            share: self.share,
            tilt: self.tilt,
            in_progress: self.mean,
            deviation: self.deviation,
            handled: self.means.clone(),
        }
    }
}

/// The distribution of m: the first `free` indices count from `first`, and the next is S.
pub struct Handled {
    pub table: Table,
    pub first: u32,
    pub free: u32,
}

/// The components for this many `samples`, and the probability of the sites that they miss.
pub fn components(
    level: &mut Level,
    sites: &[Site],
    conditionals: &[Vec<Conditional>],
    samples: usize,
    job: &Job,
) -> Result<(Vec<Component>, f64)> {
    let (masses, ln_total) = masses(sites);
    let covered = masses.partition_point(|site| site.0 > masses[0].0 * (-COVERED_DEPTH).exp());
    let least_reach = (covered / MOST_COMPONENTS) as f64;
    let mut components: Vec<Component> = Vec::new();
    for &(mass, index) in &masses[..covered] {
        let distance = |c: &Component| (c.mean - sites[index].moments.handled).abs();
        let is_near = |c: &&mut Component| distance(c) <= (REACH * c.deviation).max(least_reach);
        let near = components.iter_mut().filter(is_near);
        match near.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            Some(nearest) => nearest.mass += mass,
            None => {
                job.check()?;
                components.push(component(level, &sites[index], mass));
            }
        }
    }
    share_out(&mut components);
    let (draws, most) = (samples as f64, components.len() + MOST_COMPONENTS);
    let (mut lighter, mut missed) = (1.0, 0.0);
    for (mass, index) in masses {
        job.check()?;
        let slopes: Vec<f64> = conditionals.iter().map(|line| line[index].slope).collect();
        let weight = typical_weight(level.system, &sites[index], &slopes, &components, ln_total);
        if weight > HEAVY_DRAW && mass * draws / weight < FEW_DRAWS {
            if lighter * draws > MISSABLE_DRAWS && components.len() < most {
                components.push(component(level, &sites[index], mass));
                share_out(&mut components);
            } else {
                missed += mass;
            }
        }
        lighter -= mass;
    }
    for component in &mut components {
        component.intercept += component.share.ln();
    }
    Ok((components, missed))
}

/// Each site's probability and index, the heaviest first, and ln G, all by the saddle-point
/// approximation.
fn masses(sites: &[Site]) -> (Vec<(f64, usize)>, f64) {
    let ln_mass = |site: &Site| {
        let levels = (site.calls.end() - site.calls.start() + 1) as f64;
        let spread = (1.0 + std::f64::consts::TAU * site.moments.handled_variance).sqrt();
        site.ln_bound + (levels / spread).min(1.0).ln()
    };
    let mut masses: Vec<(f64, usize)> = sites.iter().map(ln_mass).zip(0..).collect();
    masses.sort_by(|a, b| b.0.total_cmp(&a.0));
    let heaviest = masses[0].0;
    let total: f64 = masses.iter().map(|site| (site.0 - heaviest).exp()).sum();
    let ln_total = heaviest + total.ln();
    for site in &mut masses {
        site.0 = (site.0 - ln_total).exp();
    }
    (masses, ln_total)
}

fn share_out(components: &mut [Component]) {
    let total: f64 = components.iter().map(|component| component.mass).sum();
    let even = DEFENSIVE / components.len() as f64;
    for component in components {
        component.share = (1.0 - DEFENSIVE) * component.mass / total + even;
    }
}

/// π over the mixture's density at the site's mean state, which is 1 for an average draw.
fn typical_weight(
    system: &System,
    site: &Site,
    slopes: &[f64],
    components: &[Component],
    ln_total: f64,
) -> f64 {
    let featured = |slopes: &[f64]| -> f64 {
        let terms = slopes.iter().zip(&site.features);
        terms.map(|(slope, feature)| slope * feature).sum()
    };
    let level =
        (site.moments.handled.round() as usize).clamp(*site.calls.start(), *site.calls.end());
    let ln_probability = system.ln_slowdowns(level) + featured(slopes)
        - site.tilt.waiting * site.moments.waiting
        - ln_total;
    // The mean state lies a little off the level, and every density is moved back to it alike.
    let off = site.tilt.handled * (site.moments.handled - level as f64);
    let odds = |c: &Component| {
        let ln_density = c.intercept + c.tilt * site.moments.handled + featured(&c.slopes) - off;
        c.share * (ln_density - ln_probability).exp()
    };
    1.0 / components.iter().map(odds).sum::<f64>()
}

fn component(level: &mut Level, site: &Site, mass: f64) -> Component {
    level.select(site.calls.clone(), CUTOFF);
    level.release();
    level.center(site.tilt);
    let handled = level.factors.iter().map(|factor| {
        let free = factor
            .free
            .terms
            .iter()
            .map(|term| term * factor.free_scale);
        Handled {
            table: Table::new(free.chain([factor.chance_busy()])),
            first: factor.free.first as u32,
            free: factor.free.terms.len() as u32,
        }
    });
    let mut means = vec![0.0; level.system.channels.len()];
    for (factor, line) in level.factors.iter().zip(&level.system.lines) {
        means[line.channel] = factor.mean_handled(line);
    }
    Component {
        means,
        share: 0.0,
        mass,
        intercept: -level.ln_sum(),
        tilt: level.tilt.handled,
        slopes: (0..level.factors.len()).map(|k| slope(level, k)).collect(),
        handled: handled.collect(),
        mean: level.moments.handled,
        deviation: level.moments.handled_variance.sqrt(),
    }
}
