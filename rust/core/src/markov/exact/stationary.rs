//! The stationary law of a chain, and each channel's sums over it.

use super::chain::{Chain, Space};
use super::system::System;
use crate::markov::dot;
use crate::{Job, Processor, Result};

const ROUNDS: usize = 30;
/// The residual at which rounding takes over.
const ROUNDING: f64 = 2e-15;

pub struct Stationary {
    pub space: Space,
    pub chain: Chain,
    pub law: Vec<f64>,
    pub iterations: usize,
    /// The flow that fails to balance, as a share of all flow.
    pub residual: f64,
    pub converged: bool,
}

/// Means over the stationary law, for one channel.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sums {
    /// The chances that an arrival finds a free agent, a place in the queue, and neither.
    pub free: f64,
    pub joined: f64,
    pub refused: f64,
    /// The chance that the channel's own trunks are full.
    pub full: f64,
    pub busy: f64,
    /// Calls in progress times their speed.
    pub work: f64,
    pub waiting: f64,
}

impl Stationary {
    /// Starts from channels that are independent, with these logarithms of their laws.
    pub fn solve(
        space: Space,
        processor: &Processor,
        start: &[Vec<f64>],
        job: &Job,
    ) -> Result<Self> {
        let chain = Chain::new(&space, processor, job)?;
        let mut law = product(&chain, start);
        let system = System::balance(&chain, job)?;
        let outflows: Vec<f64> = (0..chain.len()).map(|state| chain.outflow(state)).collect();
        let span: usize = space.channels.iter().map(|c| c.trunks).sum();
        let (mut iterations, mut rounds) = (0, 0);
        loop {
            normalize(&mut law);
            let imbalances = system.residual(|_| 0.0, &law);
            let flow = dot(&law, &outflows).max(f64::MIN_POSITIVE);
            let residual = imbalances.iter().map(|flow| flow.abs()).sum::<f64>() / flow;
            // An imbalance moves the law by about itself over the slowest rate.
            let goal = (1e-10 * slowest_rate(&chain, &law) / flow).clamp(ROUNDING, 1e-11);
            if residual <= goal || rounds == ROUNDS {
                let converged = residual <= 100.0 * goal;
                return Ok(Self {
                    space,
                    chain,
                    law,
                    iterations,
                    residual,
                    converged,
                });
            }
            let reduction = (0.2 * goal / residual).max(1e-13);
            iterations += system.improve(&mut law, imbalances, reduction, 100 + 2 * span, job)?;
            rounds += 1;
        }
    }

    pub fn mean_speed(&self) -> f64 {
        dot(&self.law, &self.chain.speeds)
    }

    pub fn sums(&self, k: usize) -> Sums {
        let (chain, mut sums) = (&self.chain, Sums::default());
        let channel = &chain.channels[k];
        for (state, &chance) in self.law.iter().enumerate() {
            let calls = chain.calls(state, k);
            let handled = channel.handled(calls);
            *match chain.arrival(state, k) {
                (next, _) if next == state => &mut sums.refused,
                _ if calls < channel.agents => &mut sums.free,
                _ => &mut sums.joined,
            } += chance;
            sums.full += chance * f64::from(calls == channel.trunks);
            sums.busy += chance * handled as f64;
            sums.work += chance * handled as f64 * chain.speeds[state];
            sums.waiting += chance * (calls - handled) as f64;
        }
        sums
    }
}

fn product(chain: &Chain, logarithms: &[Vec<f64>]) -> Vec<f64> {
    let log = |state| {
        (logarithms.iter().enumerate())
            .map(|(k, law)| law[chain.calls(state, k)])
            .sum()
    };
    let mut law: Vec<f64> = (0..chain.len()).map(log).collect();
    let most = law.iter().copied().fold(f64::MIN, f64::max);
    // The floor keeps clear of subnormal numbers, which are slow.
    law.iter_mut()
        .for_each(|log| *log = (*log - most).max(-300.0).exp());
    law
}

fn normalize(law: &mut [f64]) {
    // The solver fixes the law only up to a factor, which may be negative.
    let scale = 1.0 / law.iter().sum::<f64>();
    law.iter_mut()
        .for_each(|chance| *chance = (*chance * scale).max(0.0));
    let scale = 1.0 / law.iter().sum::<f64>();
    law.iter_mut().for_each(|chance| *chance *= scale);
}

fn slowest_rate(chain: &Chain, law: &[f64]) -> f64 {
    let speed = dot(law, &chain.speeds);
    let rates = chain
        .channels
        .iter()
        .map(|c| c.arrival_rate.min(c.service_rate * speed));
    rates.fold(f64::INFINITY, f64::min)
}
