//! Random streams, and the callers drawn from them.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2};

use multiversion::multiversion;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};
use rand_distr::{Gamma, StandardNormal};

use super::timers::NEVER;
use crate::{Channel, Distribution, StaffedChannel};

const BLOCK: usize = 128;

/// Random numbers. Exponential ones are drawn in blocks, at a fraction of the cost.
#[derive(Debug)]
pub struct Stream {
    generator: Xoshiro256PlusPlus,
    block: [f64; BLOCK],
    used: usize,
}

impl Stream {
    /// The stream for one `purpose` in the run numbered `index` of `seed`.
    pub fn new(seed: u64, index: u64, purpose: u16) -> Self {
        // Scrambling the seed first keeps (seed, index + 1) apart from (seed + 1, index).
        let scrambled = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
        // An index has at most 48 bits, which lie between the purpose's two bytes.
        let [low, high] = purpose.to_le_bytes().map(u64::from);
        let number = high << 56 | index << 8 | low;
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
        let mut bits = [0; BLOCK];
        for pair in bits.as_chunks_mut().0 {
            let both = generator.next_u64();
            *pair = [both as u32, (both >> 32) as u32];
        }
        self.generator = generator;
        to_exponentials(&bits, &mut self.block);
    }
}

/// −ln u for each u = `bits` / 2³². Unlike `f64::ln` or a ziggurat, it vectorizes. Single precision
/// leaves errors near 10⁻⁷, a hundredth of the narrowest margin that a run can ask for.
#[multiversion(targets("x86_64+avx2"))]
fn to_exponentials(bits: &[u32; BLOCK], block: &mut [f64; BLOCK]) {
    const ONE: u32 = 1.0f32.to_bits();
    for (&bits, draw) in bits.iter().zip(block) {
        let scaled = ((bits >> 1) as i32 as f32 + 0.5).to_bits();
        // 2³¹ u = 2^(biased − 127) × mantissa, with the mantissa between √½ and √2.
        let biased = (scaled + (ONE - FRAC_1_SQRT_2.to_bits())) >> 23;
        let mantissa = f32::from_bits(scaled + ONE - (biased << 23));
        // ln mantissa = 2 artanh s.
        let s = (mantissa - 1.0) / (mantissa + 1.0);
        let s2 = s * s;
        let series = 2.0 + 2.0 / 3.0 * s2 + s2 * s2 * (2.0 / 5.0 + 2.0 / 7.0 * s2);
        *draw = f64::from((127 + 31 - biased as i32) as f32 * LN_2 - s * series);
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
    pub fn handle_time(&self) -> f64 {
        self.handle_time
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
        if total > 0.0 {
            self.advance();
        }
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
        let bits = std::array::from_fn(|i| (f64::from(u32::MAX) * 0.83_f64.powi(i as i32)) as u32);
        let mut block = [0.0; BLOCK];
        to_exponentials(&bits, &mut block);
        for (bits, ours) in bits.into_iter().zip(block) {
            let truth = -((f64::from(bits >> 1) + 0.5) / 2.0_f64.powi(31)).ln();
            assert!((ours - truth).abs() < 2e-7 * truth.max(1.0), "{bits}");
        }
    }

    #[test]
    fn no_two_streams_coincide() {
        let pairs = (0..50).flat_map(|seed| (0..50).map(move |index| (seed, index)));
        let firsts: HashSet<u64> = pairs
            .flat_map(|(seed, index)| {
                [0, 1, 256, 257]
                    .map(|purpose| Stream::new(seed, index, purpose).uniform().to_bits())
            })
            .collect();
        assert_eq!(firsts.len(), 10_000);
    }
}
