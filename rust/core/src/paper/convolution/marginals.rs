//! The distribution of each line's calls, and of M, by the passes of [`Product`] at t = 0.

use std::mem::swap;

use super::grid::Grid;
use super::polynomial::kept;
use super::product::{Product, forward};
use super::{affordable_work, cutoff, deep_enough};
use crate::paper::simd::{Simd, vectorized};
use crate::paper::states::Marginals;
use crate::paper::system::System;
use crate::{Error, Job, Result};

/// The marginals by line, each up to its last state that has weight. Unless it `keeps_all` that a
/// double holds, they are good to about 10^−9.
pub fn line_marginals(system: &System, keeps_all: bool, job: &Job) -> Result<Marginals> {
    deep_enough(system, keeps_all, job, |sites, ln_floor| {
        if affordable_work(system, sites, true).is_none() {
            return Err(Error::TooLarge(
                "the state probabilities of this center would take hours or gigabytes in the \
                 paper's model; give it fewer trunks, or use model 'markov'"
                    .into(),
            ));
        }
        let bounds = sites.iter().map(|site| site.ln_bound);
        // Until the end these are sums of ψ, and `log_normalizer` is the logarithm of their unit.
        let mut sums = Marginals {
            calls: vec![Vec::new(); system.lines.len()],
            in_progress: Vec::new(),
            log_normalizer: bounds.fold(f64::NEG_INFINITY, f64::max),
        };
        let mut product = Product::new(system);
        job.plan(sites.len());
        for site in sites {
            product.select(site, cutoff(site, ln_floor), true);
            forward(&mut product, Simd::ZERO, true, job)?;
            add_site(&product, &mut sums, job)?;
            job.advance(1)?;
        }
        let total: f64 = sums.in_progress.iter().sum();
        for sum in sums.calls.iter_mut().flatten().chain(&mut sums.in_progress) {
            *sum /= total;
        }
        sums.log_normalizer += total.ln();
        Ok((sums.log_normalizer, sums))
    })
}

vectorized!(
    /// The backward pass, in which a state's weight is its own times what the others bring to it.
    fn add_site(product: &Product, sums: &mut Marginals, job: &Job) -> Result<()> {
        let (level, whole) = (&product.level, &product.prefixes[product.order.len()]);
        let ln_untilt = level.ln_largest_untilt();
        let scale = (level.ln_sum() + ln_untilt - sums.log_normalizer).exp();
        let (mut wanted, mut next) = (Grid::default(), Grid::default());
        wanted.reset(whole.bounds.clone());
        for row in whole.bounds.rows.clone() {
            let columns = &whole.bounds.columns;
            let cells = wanted.row_mut(row, columns).iter_mut();
            for ((column, cell), weight) in columns.clone().zip(cells).zip(whole.row(row, columns))
            {
                let (worth, _) = product.worth((column, row), ln_untilt);
                *cell = Simd::splat(worth);
                add_at(&mut sums.in_progress, column, weight.0[0] * worth * scale);
            }
        }
        for (index, &k) in product.order.iter().enumerate().rev() {
            let (line, factor) = (&level.system.lines[k], &level.factors[k]);
            let (free, busy) = kept(factor, product.cutoff);
            let states = free.map(|m| (m, 0)).chain(busy.map(|q| (line.agents, q)));
            let (prefix, mut terms) = (&product.prefixes[index], product.polynomials[index].iter());
            next.reset(prefix.bounds.clone());
            let (mut term, mut others) = (None, 0.0);
            for (handled, waiting) in states {
                // The states come in the order of the terms, and several may share one.
                let powers = product.coupling.powers(handled, waiting);
                if term != Some(powers) {
                    job.check()?;
                    let weight = terms.next().expect("each state has a term").weight;
                    next.add_lowered(&wanted, powers, weight);
                    (term, others) = (Some(powers), prefix.dot(&wanted, powers).0[0]);
                }
                let calls = handled + waiting;
                let weight = factor.at(line, calls) * others * scale;
                add_at(&mut sums.calls[k], calls, weight);
            }
            swap(&mut wanted, &mut next);
        }
        Ok(())
    }
);

fn add_at(sums: &mut Vec<f64>, index: usize, weight: f64) {
    if weight > 0.0 {
        sums.resize(sums.len().max(index + 1), 0.0);
        sums[index] += weight;
    }
}
