//! The stationary distribution of a chain, and each channel's means over it.

use super::chain::{Chain, Space};
use super::elimination;
use super::linear_system::LinearSystem;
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
/// Restarts of the iteration, and the iterations of each beyond two crossings of the chain.
const ROUNDS: usize = 12;
const SPARE_ITERATIONS: usize = 100;
/// The residual at which rounding takes over.
const ROUNDING: f64 = 2e-15;
/// The error sought in the distribution, and the largest residual that is sought for it.
const ACCURACY: f64 = 1e-10;
const LOOSEST: f64 = 1e-11;
/// A residual this many times the goal still counts as converged, as rounding may stall it.
const SLACK: f64 = 100.0;
/// A round aims at this share of the goal, as its own residual drifts from the true one, but for
/// no greater reduction than doubles can follow.
const AIM: f64 = 0.2;
const MOST_REDUCTION: f64 = 1e-13;
/// The most chance by which the distributions reached from two starts may differ.
const AGREEMENT: f64 = 1e-8;

/// The logarithms of each channel's distribution, up to a constant, as if they were independent.
pub type Start = Vec<Vec<f64>>;

pub struct Stationary {
    pub space: Space,
    pub chain: Chain,
    /// The chance of each state.
    pub pi: Vec<f64>,
    pub iterations: usize,
    /// The flow that fails to balance, as a share of all flow.
    pub residual: f64,
    pub converged: bool,
}

/// Means over the stationary distribution, for one channel.
#[derive(Debug, Clone, Copy, Default)]
pub struct ChannelMeans {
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
    /// Hardly any flow passes between two distant modes, so flow may balance with them weighed
    /// wrongly. Iteration counts as converged only if all `starts` lead to the same distribution.
    pub fn solve(space: Space, processor: &Processor, starts: &[Start], job: &Job) -> Result<Self> {
        let chain = Chain::new(&space, processor, job)?;
        let balance = Balance::new(&chain, job)?;
        let mut pi = normalized(product(&chain, &starts[0]));
        let band = elimination::bandwidth(&chain) as f64;
        let rates = chain.len() as f64 * 2.0 * band;
        // Each row of the band also costs about 30 products to set up.
        let products = chain.len() as f64 * band * (band + 30.0);
        let can_eliminate = products <= MOST_ELIMINATION;
        let is_last_resort = products <= LAST_RESORT.0 && rates <= LAST_RESORT.1;
        let eliminates_first = band <= NARROW || balance.stiffness(&pi) > STIFF;
        let (mut iterations, mut converged) = (0, false);
        if !(can_eliminate && eliminates_first) {
            (pi, iterations) = balance.iterate(pi, job)?;
            converged = balance.residual(&pi).1 <= SLACK * balance.goal(&pi);
            for start in &starts[1..] {
                let (other, more) = balance.iterate(normalized(product(&chain, start)), job)?;
                let apart: f64 = pi.iter().zip(other).map(|(a, b)| (a - b).abs()).sum();
                (iterations, converged) = (iterations + more, converged && apart <= AGREEMENT);
            }
        }
        if !converged && is_last_resort {
            (pi, converged) = (normalized(elimination::stationary(&chain, job)?), true);
        }
        let residual = balance.residual(&pi).1;
        Ok(Self {
            space,
            chain,
            pi,
            iterations,
            residual,
            converged,
        })
    }

    pub fn mean_speed(&self) -> f64 {
        dot(&self.pi, &self.chain.speeds)
    }

    pub fn means(&self, k: usize) -> ChannelMeans {
        let (chain, mut means) = (&self.chain, ChannelMeans::default());
        let channel = &chain.channels[k];
        for (state, &chance) in self.pi.iter().enumerate() {
            let calls = chain.calls(state, k);
            let handled = channel.handled(calls);
            *match chain.arrival(state, k) {
                (next, _) if next == state => &mut means.refused,
                _ if calls < channel.agents => &mut means.free,
                _ => &mut means.joined,
            } += chance;
            means.full += chance * f64::from(calls == channel.trunks);
            means.busy += chance * handled as f64;
            means.work += chance * handled as f64 * chain.speeds[state];
            means.waiting += chance * (calls - handled) as f64;
        }
        means
    }
}

struct Balance<'a> {
    chain: &'a Chain,
    system: LinearSystem,
}

impl<'a> Balance<'a> {
    fn new(chain: &'a Chain, job: &Job) -> Result<Self> {
        let system = LinearSystem::balance(chain, job)?;
        Ok(Self { chain, system })
    }

    fn flow(&self, pi: &[f64]) -> f64 {
        self.system.outflow(pi).max(f64::MIN_POSITIVE)
    }

    /// Each state's net inflow, and the sum of their sizes as a share of all flow.
    fn residual(&self, pi: &[f64]) -> (Vec<f64>, f64) {
        let imbalances = self.system.residual(|_| 0.0, pi);
        let total: f64 = imbalances.iter().map(|flow| flow.abs()).sum();
        (imbalances, total / self.flow(pi))
    }

    /// The mean rate of steps over the slowest rate. A residual moves the distribution by about
    /// this many times itself.
    fn stiffness(&self, pi: &[f64]) -> f64 {
        let speed = dot(pi, &self.chain.speeds);
        let slowest = |c: &StaffedChannel| c.arrival_rate.min(c.service_rate * speed);
        self.flow(pi)
            / self
                .chain
                .channels
                .iter()
                .map(slowest)
                .fold(f64::INFINITY, f64::min)
    }

    fn goal(&self, pi: &[f64]) -> f64 {
        (ACCURACY / self.stiffness(pi)).clamp(ROUNDING, LOOSEST)
    }

    fn iterate(&self, mut pi: Vec<f64>, job: &Job) -> Result<(Vec<f64>, usize)> {
        let span: usize = self.chain.channels.iter().map(|c| c.trunks).sum();
        let (mut iterations, most) = (0, SPARE_ITERATIONS + 2 * span);
        for _ in 0..ROUNDS {
            let ((imbalances, residual), goal) = (self.residual(&pi), self.goal(&pi));
            if residual <= goal {
                break;
            }
            let reduction = (AIM * goal / residual).max(MOST_REDUCTION);
            iterations += self
                .system
                .improve(&mut pi, imbalances, reduction, most, job)?;
            pi = normalized(pi);
        }
        Ok((pi, iterations))
    }
}

fn product(chain: &Chain, logarithms: &[Vec<f64>]) -> Vec<f64> {
    let log = |state| {
        (logarithms.iter().enumerate())
            .map(|(k, pi)| pi[chain.calls(state, k)])
            .sum()
    };
    let mut pi: Vec<f64> = (0..chain.len()).map(log).collect();
    let most = pi.iter().copied().fold(f64::MIN, f64::max);
    // The floor keeps clear of subnormal numbers, which are slow.
    pi.iter_mut()
        .for_each(|log| *log = (*log - most).max(-300.0).exp());
    pi
}

fn normalized(mut pi: Vec<f64>) -> Vec<f64> {
    // The equations fix the distribution only up to a factor, which may be negative.
    let sign = pi.iter().sum::<f64>().signum();
    pi.iter_mut()
        .for_each(|chance| *chance = (*chance * sign).max(0.0));
    let scale = 1.0 / pi.iter().sum::<f64>();
    pi.iter_mut().for_each(|chance| *chance *= scale);
    pi
}
