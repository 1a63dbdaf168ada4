//! Convolution: the exact sums at any size, without visiting the states.
//!
//! At a fixed M each line's weights are a polynomial in m, and G(M) is a coefficient of their
//! product. Shared trunks add a second variable, for the calls that wait.

mod grid;
mod marginals;
mod polynomial;
mod product;
mod quadrature;

pub use self::marginals::line_marginals;
use self::polynomial::Coupling;
use self::product::Product;
use super::sums::{PaperPerformance, Sums};
use super::survey::{MOST_EFFORT, Site, survey};
use super::system::{ActiveLine, System};
use crate::parallel::try_map_with;
use crate::{Center, Error, Job, Result};

/// Weights are kept down to e^−depth of the highest bound. Where it costs little (by a rule of
/// thumb, with few trunks), that is all that a double holds, so that the rarest blocking keeps its
/// digits.
const DEPTH: f64 = 30.0;
const FULL_DEPTH: f64 = 600.0;
const FEW_TRUNKS: usize = 100;
/// How far G may lie below that bound before what was left out could show: e^(7 − 30) is 10^−10.
const SLACK: f64 = 7.0;
/// Even the lightest site keeps each line's largest term; see [`polynomial::kept`].
const COARSEST_CUTOFF: f64 = 1e-3;
/// In products of two coefficients: some minutes, and what is worth another thread.
const MOST_WORK: f64 = 2e11;
const TASK_WORK: f64 = 1e5;
/// Coefficients in a gigabyte.
const MOST_CELLS: f64 = 1.6e7;

/// The paper's measures by convolution: B and R to about 10^−9, or R to a relative 10^−7.
pub fn convolve(center: &Center, agents: &[usize], job: &Job) -> Result<PaperPerformance> {
    let system = &System::new(center, agents, job)?;
    let is_independent = system.flat == system.most && system.shared_trunks.is_none();
    let sums = deep_enough(system, is_independent, job, |sites, ln_floor| {
        let sums = sum_sites(system, sites, ln_floor, job)?;
        Ok((sums.ln_total(), sums))
    })?;
    Ok(sums.performance(system))
}

/// Takes a `sum` over the sites, down to a floor, which also gives ln G. It lowers the floor until
/// that lies far below G.
fn deep_enough<T>(
    system: &System,
    keeps_all: bool,
    job: &Job,
    sum: impl Fn(&[Site], f64) -> Result<(f64, T)>,
) -> Result<T> {
    let trunks: usize = system.lines.iter().map(ActiveLine::last).sum();
    let mut kept = if keeps_all || trunks <= FEW_TRUNKS {
        FULL_DEPTH
    } else {
        DEPTH
    };
    loop {
        let (sites, highest) = survey(system, kept, MOST_EFFORT, job)?;
        let (ln_total, found) = sum(&sites, highest - kept)?;
        let needed = (highest - ln_total + DEPTH - SLACK).min(FULL_DEPTH);
        if needed <= kept {
            return Ok(found);
        }
        kept = needed + 1.0;
    }
}

/// The share of a site's bound below which its weights are left out.
fn cutoff(site: &Site, ln_floor: f64) -> f64 {
    (ln_floor - site.ln_bound).exp().min(COARSEST_CUTOFF)
}

/// Whether convolution takes at most `work` products of two coefficients. It answers within a
/// blink, and says no where it cannot tell by then.
pub fn is_within(system: &System, work: f64, job: &Job) -> bool {
    let trunks = system.lines.iter().map(ActiveLine::last).sum::<usize>() as f64;
    let rows = system.shared_trunks.map_or(1.0, |pool| pool as f64);
    let total = |sites: Vec<Site>| {
        sites
            .iter()
            .map(|site| cost(system, site, false).0)
            .sum::<f64>()
    };
    (system.most as f64 + 1.0).powi(2) * rows * trunks <= work
        || survey(system, DEPTH, MOST_EFFORT / 5, job).is_ok_and(|(sites, _)| total(sites) <= work)
}

/// A site's products of two coefficients, and the coefficients that it stores. Where it
/// `counts_handled`, M is a variable even if the weights do not depend on it.
fn cost(system: &System, site: &Site, counts_handled: bool) -> (f64, f64) {
    // Rules of thumb, which choose a method and size the tasks, and change no exact sum.
    /// A normal curve falls to about e^−25 at 7 standard deviations on each side.
    const DEVIATIONS: f64 = 14.0;
    /// In products: each cell and term through all passes, a term's weight, and a line's setup.
    const COSTS: [f64; 3] = [6.0, 20.0, 200.0];
    let span =
        |variance: f64, terms: usize| (DEVIATIONS * variance.sqrt() + 4.0).min(terms as f64 * 1.5);
    let (handled, waiting) = (site.handled_terms, site.waiting_terms);
    let columns = span(site.moments.handled_variance, handled);
    let rows = span(site.moments.waiting_variance, waiting + 1);
    let longest = site.moments.waiting + 2.0 * rows;
    let fills = longest >= system.room(*site.calls.end()) as f64;
    let ignores_handled = site.calls == (0..=system.most) && !counts_handled;
    let (cells, terms) = match Coupling::new(ignores_handled, fills) {
        Coupling::None => (1.0, 0),
        Coupling::Handled => (columns, handled),
        Coupling::Trunks => (columns + rows, handled + waiting),
        Coupling::Both => (columns * rows, handled + waiting),
    };
    let lines = system.lines.len() as f64;
    // The first and the last line cost little.
    let middle = (lines - 2.0).max(0.0) / lines.max(1.0);
    let work = COSTS[0] * cells * terms as f64 * middle + COSTS[1] * (handled + waiting) as f64;
    (work + COSTS[2] * lines, cells * lines)
}

/// The products that the sites take together, unless that or their memory is too much.
fn affordable_work(system: &System, sites: &[Site], counts_handled: bool) -> Option<f64> {
    let costs = sites.iter().map(|site| cost(system, site, counts_handled));
    let (work, cells) = costs.fold((0.0, 0.0_f64), |all, one| (all.0 + one.0, all.1.max(one.1)));
    (work <= MOST_WORK && cells <= MOST_CELLS).then_some(work)
}

fn sum_sites(system: &System, sites: &[Site], ln_floor: f64, job: &Job) -> Result<Sums> {
    let Some(work) = affordable_work(system, sites, false) else {
        return Err(Error::TooLarge(
            "this center is too large for convolution, which would take hours or gigabytes; use \
             method 'monte-carlo'"
                .into(),
        ));
    };
    job.plan(sites.len());
    let per_task = (sites.len() as f64 * TASK_WORK / work.max(1.0)).ceil() as usize;
    let tasks = sites.chunks(per_task.clamp(1, sites.len()));
    let sums = try_map_with(
        tasks,
        || Product::new(system),
        |product, sites| {
            let mut sums = Sums::new(system, 0.0);
            for site in sites {
                sums.add(&product.sum(site, cutoff(site, ln_floor), job)?);
            }
            job.advance(sites.len()).map(|()| sums)
        },
    );
    let mut total = Sums::new(system, 0.0);
    for sums in sums? {
        total.add(&sums);
    }
    Ok(total)
}
