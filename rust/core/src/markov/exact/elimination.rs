//! The stationary distribution by removing one state after another (W. K. Grassmann, M. I. Taksar
//! and D. P. Heyman, Operations Research, 1985). It never subtracts, so it stays accurate however
//! far apart the rates lie, but only a narrow chain can afford it.

use super::chain::Chain;
use crate::{Job, Result};

/// How far apart in the order of states one step can lead.
pub fn bandwidth(chain: &Chain) -> usize {
    let reach = |state: usize| (0..chain.width).map(move |k| chain.arrival(state, k).0 - state);
    (0..chain.len()).flat_map(reach).max().unwrap_or(0)
}

/// The distribution, up to a factor.
pub fn stationary(chain: &Chain, job: &Job) -> Result<Vec<f64>> {
    let (len, band) = (chain.len(), bandwidth(chain));
    let at = |from: usize, to: usize| from * 2 * band + band + to;
    let mut rates = vec![0.0; len * (2 * band + 1)];
    for state in 0..len {
        for k in 0..chain.width {
            for (to, rate) in [chain.arrival(state, k), chain.departure(state, k)] {
                rates[at(state, to)] += rate;
            }
        }
    }
    for state in (1..len).rev() {
        let first = state.saturating_sub(band);
        let (kept, removed) = rates.split_at_mut(at(state, first));
        let exits = &removed[..state - first];
        let per_exit = 1.0 / exits.iter().sum::<f64>();
        for from in first..state {
            kept[at(from, state)] *= per_exit;
            let visits = kept[at(from, state)];
            for (rate, exit) in kept[at(from, first)..].iter_mut().zip(exits) {
                *rate += visits * exit;
            }
        }
        job.check()?;
    }
    let (mut pi, mut oldest) = (vec![1.0; len], 0);
    for state in 1..len {
        let sources = state.saturating_sub(band)..state;
        pi[state] = sources.map(|from| pi[from] * rates[at(from, state)]).sum();
        if pi[state] > 1e100 {
            let scale = 1.0 / pi[state];
            pi[oldest..=state]
                .iter_mut()
                .for_each(|weight| *weight *= scale);
            oldest += pi[oldest..]
                .iter()
                .take_while(|&&weight| weight == 0.0)
                .count();
        }
    }
    Ok(pi)
}
