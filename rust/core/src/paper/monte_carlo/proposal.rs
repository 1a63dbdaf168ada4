//! The distribution that states are drawn from, fitted to one staffing.
//!
//! The calls being handled come from a mixture of tilted products, spread over every value of M
//! that the survey finds to carry weight. Once M is known, each queue is drawn exactly.
//!
//! A line's weight at one level differs from that at another only by e^(slope · feature). The
//! feature is m for an automated line, and for a staffed one whether all its agents are busy.

use super::draws::steps;
use super::mixture::{Component, Summary, components};
use super::table::Table;
use crate::paper::level::Level;
use crate::paper::survey::{MOST_EFFORT, survey, too_large};
use crate::paper::system::System;
use crate::{Job, Result};

/// States further than e^−depth below the highest bound count as 0: 4 · 10^−11 of it.
const DEPTH: f64 = 24.0;
/// Far below the 2^−32 that an input can tell apart.
pub const CUTOFF: f64 = 1e-12;
/// A limit on memory, and what a line takes at each site beside its queue's entries.
const MOST_ENTRIES: usize = 30_000_000;
const LINE_ENTRIES: usize = 64;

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
    /// Of the sequence that the draws follow: two for each line.
    pub steps: Vec<u32>,
    /// By line and site.
    pub conditionals: Vec<Vec<Conditional>>,
    /// The logarithm of the highest bound of any site.
    pub ln_unit: f64,
    /// The probability of the sites that the draws will hardly reach.
    pub missed: f64,
    /// From `lowest` on, and then one that stands for all other levels.
    places: Vec<Place>,
    lowest: usize,
}

impl Proposal {
    pub fn new(system: &System, samples: usize, job: &Job) -> Result<Self> {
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
        let (components, missed) = components(&mut level, &sites, &conditionals, samples, job)?;
        Ok(Self {
            components,
            steps: steps(2 * system.lines.len()),
            conditionals,
            ln_unit,
            missed,
            places,
            lowest,
        })
    }

    /// Its components, in order of M.
    pub fn summaries(&self) -> Vec<Summary> {
        let mut summaries: Vec<_> = self.components.iter().map(Component::summary).collect();
        summaries.sort_by(|a, b| a.in_progress.total_cmp(&b.in_progress));
        summaries
    }

    #[inline(always)]
    pub fn place(&self, level: usize) -> Place {
        self.places[level.wrapping_sub(self.lowest).min(self.places.len() - 1)]
    }
}

pub fn slope(level: &Level, k: usize) -> f64 {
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
