//! The fitted product form π(n) ∝ Φ(M) · Π g_k(n_k), for centers of any size.
//!
//! Each g_k is a birth-death distribution with two rates, fitted so that flow balances in each
//! channel, and Φ balances it across every M. `docs/approximation.md` has the derivation, the
//! symbols beside their names here, and the terms: window, depth, tilt, layout, peak and valley.

mod anderson;
mod coupling;
pub(super) mod distribution;
mod error;
mod factor;
pub(super) mod fit;
mod joint;
mod marginal;
pub(super) mod mean_field;
mod product_form;
mod step;
#[cfg(test)]
mod tests;

pub use fit::WarmStart;
use fit::{Effort, MOST_WORK, fit};

use super::coupled::Coupled;
use crate::{Center, Job, Performance, Result};

/// Far below the form's own error, so that a search can tell neighbouring staffings apart.
const TOLERANCE: f64 = 1e-8;
/// With shared trunks the work grows with the cube of the windows' width.
const SHARED_TOLERANCE: f64 = 1e-6;

#[derive(Debug, Clone, PartialEq)]
pub struct Approximation {
    pub performance: Performance,
    pub iterations: usize,
    pub converged: bool,
    /// About the largest error of a service level, an abandonment or a blocking, if asked for.
    pub error: Option<f64>,
    /// Shortens the fit of a similar staffing or center.
    pub warm_start: Option<WarmStart>,
}

/// `agents` has an entry for each channel. `start` changes the answer only within the tolerance.
pub fn approximate(
    center: &Center,
    agents: &[usize],
    start: Option<&WarmStart>,
    estimates_error: bool,
    job: &Job,
) -> Result<Approximation> {
    let center = Coupled::new(center, agents);
    if let Some(performance) = center.closed_form() {
        return Ok(Approximation {
            performance,
            iterations: 0,
            converged: true,
            error: estimates_error.then_some(0.0),
            warm_start: None,
        });
    }
    let effort = effort(&center);
    let mut found = fit(&center, start, effort, job)?;
    if start.is_some() && !found.converged {
        found = fit(&center, None, effort, job)?;
    }
    let error = estimates_error.then(|| error::estimate(&found, job));
    Ok(Approximation {
        error: error.transpose()?,
        performance: center.performance(found.channels),
        iterations: found.passes,
        converged: found.converged,
        warm_start: found.warm_start.filter(|_| found.converged),
    })
}

pub(super) fn effort(center: &Coupled) -> Effort {
    Effort {
        tolerance: if center.shares_trunks() {
            SHARED_TOLERANCE
        } else {
            TOLERANCE
        },
        most_work: MOST_WORK,
        counts_busy: false,
    }
}
