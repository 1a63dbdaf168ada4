//! One site's sums, as coefficients of the product of the lines' polynomials.
//!
//! A forward pass multiplies the polynomials. A backward pass carries the wanted coefficients
//! back, and where the two meet lies each line's marginal. Every lane holds one node t of the
//! quadrature, with the weights times e^(−t · rate).

use std::mem::swap;

use super::grid::{Bounds, Grid, Powers};
use super::polynomial::{Coupling, Term, build, kept};
use super::quadrature;
use crate::paper::level::Level;
use crate::paper::simd::{Simd, WIDTH, exp, vectorized};
use crate::paper::sums::Sums;
use crate::paper::survey::Site;
use crate::paper::system::{ActiveLine, System};
use crate::{Job, Result};

/// The first two lanes have t = 0, and count the states with and without a free shared trunk.
const OPEN: usize = 0;
const CLOSED: usize = 1;

/// In units of a site's cutoff: the less it weighs, the fewer nodes it needs. It turns the
/// cutoff of the heaviest site, e^−30, into the 10^−9 that convolution promises.
const QUADRATURE_ERROR: f64 = 1e4;

pub struct Product<'a> {
    pub level: Level<'a>,
    pub coupling: Coupling,
    pub cutoff: f64,
    /// The lines in the order of multiplication, and their polynomials.
    pub order: Vec<usize>,
    pub polynomials: Vec<Vec<Term>>,
    /// The products of the first 0, 1, … polynomials.
    pub prefixes: Vec<Grid>,
    wanted: [Grid; 2],
}

impl<'a> Product<'a> {
    pub fn new(system: &'a System) -> Self {
        let lines = system.lines.len();
        Self {
            level: Level::new(system),
            coupling: Coupling::None,
            cutoff: 0.0,
            order: (0..lines).collect(),
            polynomials: vec![Vec::new(); lines],
            prefixes: vec![Grid::default(); lines + 1],
            wanted: Default::default(),
        }
    }

    /// Moves to `site`, and leaves out weights below `cutoff` times its bound.
    pub fn select(&mut self, site: &Site, cutoff: f64, counts_handled: bool) {
        self.level.select(site.calls.clone(), cutoff);
        self.level.apply(site.tilt);
        let (level, system) = (&self.level, self.level.system);
        let waiting = level
            .factors
            .iter()
            .map(|factor| factor.busy.terms.len().saturating_sub(1) + factor.busy.first);
        let fills = waiting.sum::<usize>() >= system.room(*site.calls.end());
        let ignores_handled = level.is_everything() && !counts_handled;
        self.coupling = Coupling::new(ignores_handled, fills || site.tilt.waiting < 0.0);
        self.cutoff = cutoff;
        // The last product needs few coefficients, so the longest polynomial goes there.
        (self.order).sort_unstable_by_key(|&k| (level.factors[k].free.terms.len(), k));
    }

    pub fn sum(&mut self, site: &Site, cutoff: f64, job: &Job) -> Result<Sums> {
        self.select(site, cutoff, false);
        let (level, system) = (&self.level, self.level.system);
        let ln_untilt = level.ln_largest_untilt();
        let mut sums = Sums::new(system, level.ln_sum() + ln_untilt);
        let mut nodes = vec![(0.0, 0.0); 2];
        if system.lines.iter().any(ActiveLine::can_renege) {
            let (least, most) = self.rate_range();
            nodes.extend(quadrature::nodes(least, most, cutoff * QUADRATURE_ERROR));
        }
        for (index, nodes) in nodes.chunks(WIDTH).enumerate() {
            let [mut times, mut weights] = [Simd::ZERO; 2];
            for (lane, node) in nodes.iter().enumerate() {
                (times.0[lane], weights.0[lane]) = *node;
            }
            forward(self, times, index == 0, job)?;
            let weights = weights * (times * -system.arrival_rate).exp();
            backward(self, weights, ln_untilt, index == 0, &mut sums, job)?;
        }
        Ok(sums)
    }

    /// The least and the most D of the states that are kept.
    fn rate_range(&self) -> (f64, f64) {
        let level = &self.level;
        let mut range = (level.system.arrival_rate, level.system.arrival_rate);
        for (factor, line) in level.factors.iter().zip(&level.system.lines) {
            let rate = |(handled, waiting): Powers| {
                line.departure_rate(level.speed) * handled as f64
                    + line.rates.renege_rate * waiting as f64
            };
            let (free, busy) = kept(factor, self.cutoff);
            let first = if free.is_empty() {
                (line.agents, busy.start)
            } else {
                (free.start, 0)
            };
            let last = if busy.is_empty() {
                (free.end - 1, 0)
            } else {
                (line.agents, busy.end - 1)
            };
            range = (range.0 + rate(first), range.1 + rate(last));
        }
        range
    }

    /// The powers that the first `count` polynomials can reach, and from which the others can
    /// still reach the site.
    fn bounds(&self, count: usize) -> Bounds {
        let ends = |terms: &Vec<Term>| (terms[0].powers, terms[terms.len() - 1].powers);
        let (first, last) = ends(&self.polynomials[count - 1]);
        let Bounds { columns, rows } = &self.prefixes[count - 1].bounds;
        let mut columns = columns.start + first.0..columns.end + last.0;
        let mut rows = rows.start + first.1..rows.end + last.1;
        let rest = self.polynomials[count..].iter().map(ends);
        let (least, most) = rest.fold((0, 0), |sum, ends| (sum.0 + ends.0.0, sum.1 + ends.1.0));
        let (calls, system) = (&self.level.calls, self.level.system);
        let highest = match self.coupling {
            Coupling::Trunks => system.room(0),
            _ => *calls.end(),
        };
        columns.start = columns.start.max(calls.start().saturating_sub(most));
        columns.end = columns.end.min((highest + 1).saturating_sub(least));
        rows.end = rows.end.min(system.room(*calls.start()) + 1);
        Bounds { columns, rows }
    }

    /// What a coefficient of the whole product is worth, and whether the shared trunks are full.
    pub fn worth(&self, (column, row): Powers, ln_unit: f64) -> (f64, bool) {
        let (level, pool) = (&self.level, self.level.system.room(0));
        let ln_untilt = match self.coupling {
            Coupling::None => 0.0,
            _ if column + row > pool => f64::NEG_INFINITY,
            // Here θ differs from η by just what undoes the slowdowns.
            Coupling::Trunks => level.ln_untilt(0, column),
            Coupling::Handled | Coupling::Both => level.ln_untilt(column, row),
        };
        let fills = matches!(self.coupling, Coupling::Trunks | Coupling::Both);
        (exp(ln_untilt - ln_unit), fills && column + row == pool)
    }
}

vectorized!(
    /// The first pass of a site, which has t = 0 in its first lane, finds the bounds for the rest.
    pub fn forward(product: &mut Product, times: Simd, is_first: bool, job: &Job) -> Result<()> {
        for (terms, &k) in product.polynomials.iter_mut().zip(&product.order) {
            build(
                terms,
                &product.level,
                k,
                product.coupling,
                product.cutoff,
                times,
            );
        }
        product.prefixes[0].reset(Bounds {
            columns: 0..1,
            rows: 0..1,
        });
        product.prefixes[0].row_mut(0, &(0..1))[0] = Simd::splat(1.0);
        for count in 1..product.prefixes.len() {
            let bounds = match is_first {
                true => product.bounds(count),
                false => product.prefixes[count].bounds.clone(),
            };
            let (before, after) = product.prefixes.split_at_mut(count);
            after[0].reset(bounds);
            for term in &product.polynomials[count - 1] {
                job.check()?;
                after[0].add_raised(&before[count - 1], term.powers, term.weight);
            }
            if is_first {
                after[0].trim(product.cutoff);
            }
        }
        Ok(())
    }
);

vectorized!(
    /// Adds the nodes of these `weights` to the sums, in units of e^`ln_unit`.
    fn backward(
        product: &mut Product,
        weights: Simd,
        ln_unit: f64,
        is_first: bool,
        sums: &mut Sums,
        job: &Job,
    ) -> Result<()> {
        let [mut wanted, mut next] = std::mem::take(&mut product.wanted);
        let whole = &product.prefixes[product.order.len()];
        wanted.reset(whole.bounds.clone());
        for row in whole.bounds.rows.clone() {
            let columns = &whole.bounds.columns;
            for (column, cell) in columns.clone().zip(wanted.row_mut(row, columns)) {
                let (worth, is_closed) = product.worth((column, row), ln_unit);
                *cell = Simd::splat(worth);
                cell.0[if is_closed { OPEN } else { CLOSED }] *= f64::from(!is_first);
            }
        }
        if is_first {
            let total = whole.dot(&wanted, (0, 0));
            (sums.open, sums.closed) = (total.0[OPEN], total.0[CLOSED]);
        }
        for (index, &k) in product.order.iter().enumerate().rev() {
            let (prefix, mut reneging) = (&product.prefixes[index], Simd::ZERO);
            next.reset(prefix.bounds.clone());
            for term in &product.polynomials[index] {
                job.check()?;
                next.add_lowered(&wanted, term.powers, term.weight);
                if term.is_marked {
                    let others = prefix.dot(&wanted, term.powers);
                    reneging += others * term.reneging;
                    sums.lines[k].full += others.0[OPEN] * term.full * f64::from(is_first);
                }
            }
            sums.lines[k].reneging += (reneging * weights).sum();
            swap(&mut wanted, &mut next);
        }
        product.wanted = [wanted, next];
        Ok(())
    }
);
