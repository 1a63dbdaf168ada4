//! The factor Φ(M), which balances the flow across every number of calls in progress.

use std::ops::Range;

use super::factor::ChannelFactor;
use super::joint::{Convolver, JointWeights, Kernel};
use crate::{Result, StaffedChannel};

/// The weights of Φ stay below this, so that their sums cannot overflow.
const HEAVIEST: f64 = 1e290;

/// Given M, calls end at a total rate proportional to `served` · s(M) + `gone`, where the factors
/// alone would have them end at rate 1. So Φ(M − 1) / Φ(M) is that sum.
pub struct CouplingFactor {
    first: usize,
    served: Vec<f64>,
    gone: Vec<f64>,
}

impl CouplingFactor {
    /// Where no caller hangs up during service, and the factors stand for a constant `speed`.
    pub fn uniform(speed: f64) -> Self {
        Self {
            first: 0,
            served: vec![1.0 / speed],
            gone: vec![0.0],
        }
    }

    /// Otherwise it matters which channels the M calls are in. `factors` count calls in progress,
    /// each ending at its rate in `departure_rates`. Also returns the distribution of the sum of
    /// the first 0, 1, … factors, which comes at no extra cost.
    pub fn fitted(
        channels: &[StaffedChannel],
        factors: &[ChannelFactor],
        departure_rates: &[f64],
        floor: f64,
        convolver: &mut Convolver,
    ) -> Result<(Self, Vec<JointWeights>)> {
        let mut partials = vec![JointWeights::unit()];
        // The mean rates of service, hang-ups and the factors' own departures, times the
        // distribution of M.
        let mut flows: [Option<JointWeights>; 3] = Default::default();
        for (k, (channel, factor)) in channels.iter().zip(factors).enumerate() {
            let after = factor.added_to(&partials[k], convolver)?.trimmed(floor);
            let mut weights: Vec<f64> = factor.weights.clone();
            (weights.iter_mut().zip(factor.calls())).for_each(|(weight, m)| *weight *= m as f64);
            if let Some(last) = weights.last_mut() {
                *last *= factor.unqueued;
            }
            let kernel = Kernel {
                weights: &weights,
                ..factor.head()
            };
            let mut own = after.zeros_like();
            convolver.convolve(&mut own, &partials[k], kernel)?;
            let rates = [
                channel.service_rate,
                if channel.automated {
                    channel.renege_rate
                } else {
                    0.0
                },
                departure_rates[k],
            ];
            for (flow, rate) in flows.iter_mut().zip(rates) {
                if flow.is_none() && rate == 0.0 {
                    continue;
                }
                let mut next = after.zeros_like();
                if let Some(flow) = flow {
                    convolver.convolve(&mut next, flow, factor.head())?;
                }
                next.add_scaled(&own, rate);
                *flow = Some(next);
            }
            partials.push(after);
        }
        let all = &partials[channels.len()];
        let [served, gone, ended] = flows.map(|flow| flow.unwrap_or_else(|| all.zeros_like()));
        // Nothing ends at M = 0.
        let skipped = ended.values.iter().take_while(|&&flow| flow == 0.0).count();
        let share = |flow: JointWeights| {
            let pairs = flow.values.iter().zip(&ended.values).skip(skipped);
            pairs.map(|(flow, all)| flow / all).collect()
        };
        let coupling = Self {
            first: all.columns.start + skipped,
            served: share(served),
            gone: share(gone),
        };
        Ok((coupling, partials))
    }

    /// Φ(M − 1) / Φ(M).
    fn ratio(&self, calls: usize, speed: f64) -> f64 {
        let last = self.served.len().saturating_sub(1);
        let at = calls.saturating_sub(self.first).min(last);
        let ratio = (self.served.get(at)).map_or(1.0, |served| served * speed + self.gone[at]);
        if ratio > 0.0 { ratio } else { 1.0 }
    }

    /// Φ(M) / `tilt`^M over `calls`, which have these `speeds`, with 1 at the index `middle`.
    pub fn weights(
        &self,
        calls: Range<usize>,
        speeds: &[f64],
        tilt: f64,
        middle: usize,
    ) -> Vec<f64> {
        outward(calls.len(), middle, |at| {
            tilt * self.ratio(calls.start + at, speeds[at])
        })
    }
}

/// Weights with 1 at `middle`, where `fall(i)` is weight i − 1 over weight i.
pub fn outward(len: usize, middle: usize, fall: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut weights = vec![1.0; len];
    for at in (0..middle).rev() {
        weights[at] = capped(weights[at + 1] * fall(at + 1));
    }
    for at in middle + 1..len {
        weights[at] = capped(weights[at - 1] * fall(at).recip());
    }
    weights
}

pub fn capped(weight: f64) -> f64 {
    if weight < HEAVIEST { weight } else { HEAVIEST }
}
