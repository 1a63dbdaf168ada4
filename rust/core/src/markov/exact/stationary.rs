//! The stationary law of a chain, and each channel's sums over it.

use super::chain::{Chain, Space};
use super::elimination;
use super::system::System;
use crate::markov::dot;
use crate::{Job, Processor, Result, StaffedChannel};

/// Elimination is chosen for a band this narrow, where it is quicker,
const NARROW: f64 = 16.0;
/// and past this stiffness, where it is more accurate,
const STIFF: f64 = 1e5;
/// if it takes no more products than this.
const MOST_ELIMINATION: f64 = 1e9;
/// Where iteration fails it may take this many, on a band of this many rates.
const LAST_RESORT: (f64, f64) = (2e10, 1e8);
/// Restarts of the iteration.
const ROUNDS: usize = 12;
/// The residual at which rounding takes over.
const ROUNDING: f64 = 2e-15;
/// The most chance by which the laws reached from two starts may differ.
const AGREEMENT: f64 = 1e-8;

/// The logarithms of each channel's law, up to a constant, as if they were independent.
pub type Start = Vec<Vec<f64>>;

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
    /// Hardly any flow crosses a deep valley, so a law may balance with its peaks weighed wrongly.
    /// Iteration counts as converged only if all `starts` lead to the same law.
    pub fn solve(space: Space, processor: &Processor, starts: &[Start], job: &Job) -> Result<Self> {
        let chain = Chain::new(&space, processor, job)?;
        let balance = Balance::new(&chain, job)?;
        let mut law = normalized(product(&chain, &starts[0]));
        let band = elimination::bandwidth(&chain) as f64;
        let rates = chain.len() as f64 * 2.0 * band;
        let products = chain.len() as f64 * band * (band + 30.0);
        let can_eliminate = products <= MOST_ELIMINATION;
        let is_last_resort = products <= LAST_RESORT.0 && rates <= LAST_RESORT.1;
        let eliminates_first = band <= NARROW || balance.stiffness(&law) > STIFF;
        let (mut iterations, mut converged) = (0, false);
        if !(can_eliminate && eliminates_first) {
            (law, iterations) = balance.iterate(law, job)?;
            converged = balance.residual(&law).1 <= 100.0 * balance.goal(&law);
            for start in &starts[1..] {
                let (other, more) = balance.iterate(normalized(product(&chain, start)), job)?;
                let apart: f64 = law.iter().zip(other).map(|(a, b)| (a - b).abs()).sum();
                (iterations, converged) = (iterations + more, converged && apart <= AGREEMENT);
            }
        }
        if !converged && is_last_resort {
            (law, converged) = (normalized(elimination::law(&chain, job)?), true);
        }
        let residual = balance.residual(&law).1;
        Ok(Self {
            space,
            chain,
            law,
            iterations,
            residual,
            converged,
        })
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

struct Balance<'a> {
    chain: &'a Chain,
    system: System,
}

impl<'a> Balance<'a> {
    fn new(chain: &'a Chain, job: &Job) -> Result<Self> {
        let system = System::balance(chain, job)?;
        Ok(Self { chain, system })
    }

    fn flow(&self, law: &[f64]) -> f64 {
        self.system.outflow(law).max(f64::MIN_POSITIVE)
    }

    /// Each state's net inflow, and the sum of their sizes as a share of all flow.
    fn residual(&self, law: &[f64]) -> (Vec<f64>, f64) {
        let imbalances = self.system.residual(|_| 0.0, law);
        let total: f64 = imbalances.iter().map(|flow| flow.abs()).sum();
        (imbalances, total / self.flow(law))
    }

    /// The mean rate of steps over the slowest rate. A residual moves the law by about this many
    /// times itself.
    fn stiffness(&self, law: &[f64]) -> f64 {
        let speed = dot(law, &self.chain.speeds);
        let slowest = |c: &StaffedChannel| c.arrival_rate.min(c.service_rate * speed);
        self.flow(law)
            / self
                .chain
                .channels
                .iter()
                .map(slowest)
                .fold(f64::INFINITY, f64::min)
    }

    fn goal(&self, law: &[f64]) -> f64 {
        (1e-10 / self.stiffness(law)).clamp(ROUNDING, 1e-11)
    }

    fn iterate(&self, mut law: Vec<f64>, job: &Job) -> Result<(Vec<f64>, usize)> {
        let span: usize = self.chain.channels.iter().map(|c| c.trunks).sum();
        let mut iterations = 0;
        for _ in 0..ROUNDS {
            let ((imbalances, residual), goal) = (self.residual(&law), self.goal(&law));
            if residual <= goal {
                break;
            }
            let reduction = (0.2 * goal / residual).max(1e-13);
            iterations +=
                self.system
                    .improve(&mut law, imbalances, reduction, 100 + 2 * span, job)?;
            law = normalized(law);
        }
        Ok((law, iterations))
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

fn normalized(mut law: Vec<f64>) -> Vec<f64> {
    // The equations fix the law only up to a factor, which may be negative.
    let sign = law.iter().sum::<f64>().signum();
    law.iter_mut()
        .for_each(|chance| *chance = (*chance * sign).max(0.0));
    let scale = 1.0 / law.iter().sum::<f64>();
    law.iter_mut().for_each(|chance| *chance *= scale);
    law
}
