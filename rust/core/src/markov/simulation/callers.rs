//! Random streams, and the callers drawn from them.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};
use rand_distr::{Exp1, Gamma, StandardNormal};

use crate::Distribution;

pub type Stream = Xoshiro256PlusPlus;

/// The stream numbered `index` among those of `seed`.
pub fn stream(seed: u64, index: u64) -> Stream {
    // Scrambling the seed first keeps (seed, index + 1) apart from (seed + 1, index).
    let scrambled = Stream::seed_from_u64(seed).next_u64();
    Stream::seed_from_u64(scrambled ^ index)
}

/// A distribution with mean 1, ready to draw from.
#[derive(Debug, Clone)]
pub enum Shape<'a> {
    Exponential,
    Lognormal { sigma: f64 },
    Gamma(Gamma<f64>),
    Empirical(&'a [f64]),
}

impl<'a> Shape<'a> {
    pub fn new(distribution: &'a Distribution) -> Self {
        match distribution {
            Distribution::Exponential => Self::Exponential,
            Distribution::Lognormal { cv } => Self::Lognormal {
                sigma: (cv * cv).ln_1p().sqrt(),
            },
            Distribution::Gamma { cv } => Self::gamma(*cv),
            Distribution::Empirical(values) => Self::Empirical(values),
        }
    }

    /// With no spread, every draw is 1.
    pub fn gamma(cv: f64) -> Self {
        match Gamma::new(1.0 / (cv * cv), cv * cv) {
            Ok(gamma) if cv > 1e-9 => Self::Gamma(gamma),
            _ => Self::Empirical(&[1.0]),
        }
    }

    #[inline(always)]
    pub fn draw(&self, stream: &mut Stream) -> f64 {
        match self {
            Self::Exponential => stream.sample(Exp1),
            _ => self.draw_any(stream),
        }
    }

    #[inline(never)]
    fn draw_any(&self, stream: &mut Stream) -> f64 {
        match self {
            Self::Exponential => stream.sample(Exp1),
            Self::Lognormal { sigma } => {
                let normal: f64 = stream.sample(StandardNormal);
                (sigma * (normal - sigma / 2.0)).exp()
            }
            Self::Gamma(gamma) => stream.sample(gamma),
            Self::Empirical(values) => values[stream.random_range(0..values.len())],
        }
    }
}

/// The Poisson arrivals of all channels, merged.
#[derive(Debug)]
pub struct Arrivals {
    pub stream: Stream,
    /// When the next caller comes.
    pub next: f64,
    mean_gap: f64,
    /// A uniform draw in [0, 1) falls to the first channel whose bound exceeds it.
    bounds: Vec<f64>,
}

impl Arrivals {
    pub fn none(stream: Stream) -> Self {
        Self {
            stream,
            next: f64::INFINITY,
            mean_gap: f64::INFINITY,
            bounds: Vec::new(),
        }
    }

    /// Poisson arrivals have no memory, so the one that was due can be dropped.
    pub fn restart(&mut self, now: f64, rates: impl Iterator<Item = f64>) {
        let mut total = 0.0;
        self.bounds.clear();
        self.bounds.extend(rates.map(|rate| {
            total += rate;
            total
        }));
        self.bounds.pop();
        self.bounds.iter_mut().for_each(|bound| *bound /= total);
        self.mean_gap = 1.0 / total;
        self.next = if total > 0.0 { now } else { f64::INFINITY };
        self.advance();
    }

    /// The channel of the caller who is due, after which `next` moves on.
    #[inline(always)]
    pub fn take(&mut self) -> usize {
        self.advance();
        if self.bounds.is_empty() {
            return 0;
        }
        let draw: f64 = self.stream.random();
        self.bounds.partition_point(|&bound| bound <= draw)
    }

    #[inline(always)]
    fn advance(&mut self) {
        self.next += self.mean_gap * self.stream.sample::<f64, _>(Exp1);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn no_two_streams_coincide() {
        let pairs = (0..50).flat_map(|seed| (0..50).map(move |index| (seed, index)));
        let firsts: HashSet<u64> = pairs.map(|(s, i)| stream(s, i).next_u64()).collect();
        assert_eq!(firsts.len(), 2500);
    }
}
