//! The distribution that states are drawn from, fitted to one staffing.
//!
//! The calls being handled come from a mixture of tilted products, spread over every value of M
//! that the survey finds to carry weight. Once M is known, each queue is drawn exactly.
//!
//! A line's weight at one level differs from that at another only by e^(slope · feature). The
//! feature is m for an automated line, and for a staffed one whether all its agents are busy.

use super::table::Table;
use crate::paper::level::Level;
use crate::paper::survey::{MOST_EFFORT, Site, survey, too_large};
use crate::paper::system::System;
use crate::{Job, Result};

// Rules of thumb, which trade time against variance. `benches/monte_carlo_coverage.py` checks them.
/// States further than e^−depth below the highest bound count as 0: 4 · 10^−11 of it.
const DEPTH: f64 = 24.0;
/// Levels this far below the heaviest get no component of their own.
const COVERED_DEPTH: f64 = 8.0;
/// A component stands for the levels within this many of its standard deviations.
const REACH: f64 = 1.5;
const MOST_COMPONENTS: usize = 256;
/// The share of the draws that is spread evenly over the components, which keeps the tails heavy.
const DEFENSIVE: f64 = 0.08;
/// Far below the 2^−32 that an input can tell apart.
const CUTOFF: f64 = 1e-12;
/// A limit on memory, and what a line takes at each site beside its queue's entries.
const MOST_ENTRIES: usize = 30_000_000;
const LINE_ENTRIES: usize = 64;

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
    mean: f64,
    reach: f64,
}

/// The distribution of m: the first `free` indices count from `first`, and the next is S.
pub struct Handled {
    pub table: Table,
    pub first: u32,
    pub free: u32,
}

/// What one line needs at one site.
pub struct Conditional {
    pub slope: f64,
    /// The table of q − `first`.
    pub queue: Table,
    pub first: u32,
}

/// What a value of M needs.
#[derive(Debug, Clone, Copy, Default)]
pub struct Place {
    pub site: usize,
    /// ln Π 1 / s(i), in the proposal's unit.
    pub ln_weight: f64,
    pub speed: f64,
    /// η.
    pub tilt: f64,
    /// How many calls can wait; below 0 where the level does not count.
    pub room: f64,
}

pub struct Proposal {
    pub components: Vec<Component>,
    /// By line and site.
    pub conditionals: Vec<Vec<Conditional>>,
    /// The logarithm of the highest bound of any site.
    pub ln_unit: f64,
    /// From `lowest` on, and then one that stands for all other levels.
    places: Vec<Place>,
    lowest: usize,
}

impl Proposal {
    pub fn new(system: &System, job: &Job) -> Result<Self> {
        let (sites, ln_unit) = survey(system, DEPTH, MOST_EFFORT, job)?;
        if sites
            .iter()
            .map(|site| site.waiting_terms + LINE_ENTRIES * system.lines.len())
            .sum::<usize>()
            > MOST_ENTRIES
        {
            return Err(too_large(system));
        }
        let mut level = Level::new(system);
        let lowest = *sites[0].calls.start();
        let outside = Place {
            speed: 1.0,
            room: -1.0,
            ..Place::default()
        };
        let mut places = Vec::new();
        let mut conditionals: Vec<_> = system.lines.iter().map(|_| Vec::new()).collect();
        for (index, site) in sites.iter().enumerate() {
            job.check()?;
            level.select(site.calls.clone(), CUTOFF);
            level.release();
            level.tilt_waiting(site.tilt.waiting);
            places.resize(site.calls.start() - lowest, outside);
            places.extend(site.calls.clone().map(|calls| Place {
                site: index,
                ln_weight: system.ln_slowdowns(calls) - ln_unit,
                speed: level.speed,
                tilt: site.tilt.waiting,
                room: system.room(calls) as f64,
            }));
            for (k, by_site) in conditionals.iter_mut().enumerate() {
                by_site.push(conditional(&level, k));
            }
        }
        places.push(outside);
        let components = components(&mut level, &sites, job)?;
        Ok(Self {
            components,
            conditionals,
            ln_unit,
            places,
            lowest,
        })
    }

    #[inline(always)]
    pub fn place(&self, level: usize) -> Place {
        self.places[level.wrapping_sub(self.lowest).min(self.places.len() - 1)]
    }
}

fn slope(level: &Level, k: usize) -> f64 {
    let (line, busy) = (&level.system.lines[k], &level.factors[k].busy);
    if line.rates.automated {
        line.load(1.0 / level.speed).ln()
    } else {
        busy.ln_peak + busy.sum.ln()
    }
}

fn conditional(level: &Level, k: usize) -> Conditional {
    let busy = &level.factors[k].busy;
    Conditional {
        slope: slope(level, k),
        queue: Table::new(busy.terms.iter().copied()),
        first: busy.first as u32,
    }
}

/// Covers the sites with components, the heaviest first.
fn components(level: &mut Level, sites: &[Site], job: &Job) -> Result<Vec<Component>> {
    let mut weighed: Vec<_> = sites.iter().map(|site| (ln_mass(site), site)).collect();
    weighed.sort_by(|a, b| b.0.total_cmp(&a.0));
    let heaviest = weighed[0].0;
    weighed.retain(|site| site.0 > heaviest - COVERED_DEPTH);
    let least_reach = (weighed.len() / MOST_COMPONENTS) as f64;
    let mut components: Vec<Component> = Vec::new();
    for (ln_mass, site) in weighed {
        let (mass, at) = ((ln_mass - heaviest).exp(), site.moments.handled);
        let distance = |component: &Component| (component.mean - at).abs();
        let near = components
            .iter_mut()
            .filter(|c| distance(c) <= c.reach.max(least_reach));
        match near.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            Some(nearest) => nearest.share += mass,
            None => {
                job.check()?;
                components.push(component(level, site, mass));
            }
        }
    }
    let total: f64 = components.iter().map(|component| component.share).sum();
    let even = DEFENSIVE / components.len() as f64;
    for component in &mut components {
        component.share = (1.0 - DEFENSIVE) * component.share / total + even;
        component.intercept += component.share.ln();
    }
    Ok(components)
}

/// A site's weight by the saddle-point approximation.
fn ln_mass(site: &Site) -> f64 {
    let levels = (site.calls.end() - site.calls.start() + 1) as f64;
    let spread = (1.0 + std::f64::consts::TAU * site.moments.handled_variance).sqrt();
    site.ln_bound + (levels / spread).min(1.0).ln()
}

fn component(level: &mut Level, site: &Site, share: f64) -> Component {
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
            table: Table::new(free.chain([factor.busy.sum * factor.busy_scale])),
            first: factor.free.first as u32,
            free: factor.free.terms.len() as u32,
        }
    });
    Component {
        share,
        intercept: -level.ln_sum(),
        tilt: level.tilt.handled,
        slopes: (0..level.factors.len()).map(|k| slope(level, k)).collect(),
        handled: handled.collect(),
        mean: level.moments.handled,
        reach: REACH * level.moments.handled_variance.sqrt(),
    }
}
