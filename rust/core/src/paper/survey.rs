//! Finds the values of M that carry weight, by branch and bound: P(M) may have several peaks.

use std::collections::BinaryHeap;
use std::ops::RangeInclusive;

use super::level::{Factor, Level, Moments, Tilt};
use super::system::{ActiveLine, System};
use crate::{Error, Job, Result};

// Rules of thumb, which trade the survey's time against how tight its bounds are.
/// A bound needs few digits.
const CUTOFF: f64 = 1e-5;
/// Bounding the halves of a range this short costs more than bounding its levels.
const SHORT: usize = 10;
/// In terms computed: about a second.
pub const MOST_EFFORT: usize = 300_000_000;

/// A level, or the range of levels at the processor's full speed.
#[derive(Debug, Clone)]
pub struct Site {
    pub calls: RangeInclusive<usize>,
    pub tilt: Tilt,
    pub moments: Moments,
    /// By line: the mean m if it is automated, and otherwise the chance that all agents are busy.
    pub features: Vec<f64>,
    /// Its states weigh no more than this together.
    pub ln_bound: f64,
    /// How many values of m, and of q, matter in all lines together.
    pub handled_terms: usize,
    pub waiting_terms: usize,
}

/// The sites whose bound is within e^−`depth` of the highest, in order of M, and that highest.
pub fn survey(
    system: &System,
    depth: f64,
    most_effort: usize,
    job: &Job,
) -> Result<(Vec<Site>, f64)> {
    let mut level = Level::new(system);
    let mut sites = vec![visit(&mut level, 0..=system.flat)];
    let mut highest = sites[0].ln_bound;
    let mut open = BinaryHeap::from([(i64::MAX, system.flat + 1, system.most)]);
    while let Some((ln_bound, low, high)) = open.pop() {
        if (ln_bound as f64) < highest - depth {
            break;
        }
        job.check()?;
        if level.effort > most_effort {
            return Err(too_large(system));
        }
        if high < low + SHORT {
            for calls in low..=high {
                let site = visit(&mut level, calls..=calls);
                highest = highest.max(site.ln_bound);
                sites.push(site);
            }
        } else {
            let middle = low.midpoint(high);
            for (low, high) in [(low, middle), (middle + 1, high)] {
                open.push((
                    visit(&mut level, low..=high).ln_bound.ceil() as i64,
                    low,
                    high,
                ));
            }
        }
    }
    sites.retain(|site| site.ln_bound >= highest - depth);
    sites.sort_unstable_by_key(|site| *site.calls.start());
    Ok((sites, highest))
}

fn visit(level: &mut Level, calls: RangeInclusive<usize>) -> Site {
    level.select(calls.clone(), CUTOFF);
    level.center(level.tilt);
    let factors = || level.factors.iter();
    let feature = |(factor, line): (&Factor, &ActiveLine)| {
        if line.rates.automated {
            factor.mean_handled(line)
        } else {
            factor.chance_busy()
        }
    };
    Site {
        calls,
        tilt: level.tilt,
        moments: level.moments,
        features: factors().zip(&level.system.lines).map(feature).collect(),
        ln_bound: level.ln_sum() + level.ln_largest_untilt(),
        handled_terms: factors().map(|factor| factor.free.terms.len() + 1).sum(),
        waiting_terms: factors().map(|factor| factor.busy.terms.len()).sum(),
    }
}

pub fn too_large(system: &System) -> Error {
    Error::TooLarge(format!(
        "{} channels with up to {} calls in progress are too many for the paper's model; use \
         model 'markov' with method 'approximation'",
        system.lines.len(),
        system.most
    ))
}
