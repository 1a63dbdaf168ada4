//! Random streams, and the callers drawn from them.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use multiversion::multiversion;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};
use rand_distr::{Gamma, StandardNormal};

use super::timers::NEVER;
use crate::{Channel, Distribution, StaffedChannel};

const BLOCK: usize = 128;

/// Random numbers. Exponential ones are drawn in blocks, at a third of the cost.
#[derive(Debug)]
pub struct Stream {
    generator: Xoshiro256PlusPlus,
    block: [f64; BLOCK],
    used: usize,
}

impl Stream {
    /// The stream for one `purpose` in the run numbered `index` of `seed`.
    pub fn new(seed: u64, index: u64, purpose: u8) -> Self {
        // Scrambling the seed first keeps (seed, index + 1) apart from (seed + 1, index).
        let scrambled = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
        let number = index << 8 | u64::from(purpose);
        Self {
            generator: Xoshiro256PlusPlus::seed_from_u64(scrambled ^ number),
            block: [0.0; BLOCK],
            used: BLOCK,
        }
    }

    #[inline(always)]
    pub fn uniform(&mut self) -> f64 {
        self.generator.random()
    }

    #[inline(always)]
    pub fn exponential(&mut self) -> f64 {
        if self.used >= BLOCK {
            self.refill();
            self.used = 0;
        }
        self.used += 1;
        self.block[self.used - 1]
    }

    #[inline(never)]
    fn refill(&mut self) {
        let mut generator = self.generator.clone();
        self.block.fill_with(|| 1.0 - generator.random::<f64>());
        self.generator = generator;
        negate_logarithms(&mut self.block);
    }
}

/// −ln x for each x in (0, 1], to 10⁻¹¹. Unlike `f64::ln` or a ziggurat, it vectorizes.
#[multiversion(targets("x86_64+avx2"))]
fn negate_logarithms(block: &mut [f64; BLOCK]) {
    const WHOLE: f64 = (1u64 << 52) as f64;
    const ONE: u64 = 1.0f64.to_bits();
    for x in block {
        // x = 2^exponent × mantissa, with the mantissa between √½ and √2.
        let biased = (x.to_bits() + (ONE - FRAC_1_SQRT_2.to_bits())) >> 52;
        let mantissa = f64::from_bits(x.to_bits() + ONE - (biased << 52));
        let exponent = f64::from_bits(WHOLE.to_bits() | biased) - (WHOLE + 1023.0);
        // ln mantissa = 2 artanh s.
        let s = (mantissa - 1.0) / (mantissa + 1.0);
        let (s2, s4) = (s * s, (s * s) * (s * s));
        let tail = 2.0 / 9.0 + 2.0 / 11.0 * s2 + 2.0 / 13.0 * s4;
        let series = 2.0 + 2.0 / 3.0 * s2 + s4 * (2.0 / 5.0 + 2.0 / 7.0 * s2 + s4 * tail);
        *x = -exponent * LN_2 - s * series;
    }
}

/// What a channel's callers bring: work and patience.
#[derive(Debug)]
pub struct Demands<'a> {
    handle_time: f64,
    patience: f64,
    /// Whether patience is limited, or was for an earlier caller.
    impatient: bool,
    work_shape: Shape<'a>,
    patience_shape: Shape<'a>,
}

impl<'a> Demands<'a> {
    pub fn new(channel: &'a Channel) -> Self {
        Self {
            handle_time: 0.0,
            patience: NEVER,
            impatient: false,
            work_shape: Shape::new(&channel.handle_time_distribution),
            patience_shape: Shape::new(&channel.patience_distribution),
        }
    }

    pub fn set_means(&mut self, staffed: &StaffedChannel) {
        self.handle_time = 1.0 / staffed.service_rate;
        self.patience = (1.0 / staffed.renege_rate).min(NEVER);
        self.impatient |= staffed.renege_rate > 0.0;
    }

    #[inline(always)]
    pub fn is_impatient(&self) -> bool {
        self.impatient
    }

    /// One caller's work and patience.
    #[inline(always)]
    pub fn draw(&self, stream: &mut Stream) -> (f64, f64) {
        let work = self.handle_time * self.work_shape.draw(stream);
        if self.is_impatient() {
            (work, self.patience * self.patience_shape.draw(stream))
        } else {
            (work, NEVER)
        }
    }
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
    fn new(distribution: &'a Distribution) -> Self {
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
            Self::Exponential => stream.exponential(),
            _ => self.draw_any(stream),
        }
    }

    #[inline(never)]
    fn draw_any(&self, stream: &mut Stream) -> f64 {
        match self {
            Self::Exponential => stream.exponential(),
            Self::Lognormal { sigma } => {
                let normal: f64 = stream.generator.sample(StandardNormal);
                (sigma * (normal - sigma / 2.0)).exp()
            }
            Self::Gamma(gamma) => stream.generator.sample(gamma),
            Self::Empirical(values) => values[stream.generator.random_range(0..values.len())],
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
        let draw = self.stream.uniform();
        self.bounds.partition_point(|&bound| bound <= draw)
    }

    #[inline(always)]
    fn advance(&mut self) {
        self.next += self.mean_gap * self.stream.exponential();
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn the_logarithm_is_the_library_s() {
        let numbers: [f64; BLOCK] = std::array::from_fn(|i| 0.75_f64.powi(i as i32));
        let mut block = numbers;
        negate_logarithms(&mut block);
        for (x, ours) in numbers.iter().zip(block) {
            assert!((ours + x.ln()).abs() < 1e-11, "{x}");
        }
    }

    #[test]
    fn no_two_streams_coincide() {
        let pairs = (0..50).flat_map(|seed| (0..50).map(move |index| (seed, index)));
        let firsts: HashSet<u64> = pairs
            .flat_map(|(seed, index)| {
                [0, 1].map(|purpose| Stream::new(seed, index, purpose).uniform().to_bits())
            })
            .collect();
        assert_eq!(firsts.len(), 5000);
    }
}
