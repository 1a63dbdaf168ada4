//! A SIMD vector: eight doubles, its lanes, that the compiler keeps in vector registers.

use std::ops::{Add, AddAssign, Mul};

/// The doubles in the widest register, that of AVX-512.
pub const WIDTH: usize = 8;

/// Compiles a function once for each kind of vector unit, and chooses at run time.
macro_rules! vectorized {
    ($function:item) => {
        #[multiversion::multiversion(targets(
            "x86_64+avx512f+avx512dq+avx512vl+avx2+fma",
            "x86_64+avx2+fma"
        ))]
        $function
    };
}
pub(super) use vectorized;

/// Ends a round of a loop whose body is vector work already. It costs nothing, and keeps the
/// compiler from vectorizing across rounds instead, which takes gathers.
#[inline(always)]
pub fn end_round() {
    std::hint::black_box(());
}

#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
pub struct Simd(pub [f64; WIDTH]);

impl Simd {
    pub const ZERO: Self = Self([0.0; WIDTH]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; WIDTH])
    }

    /// Unlike `array::from_fn`, always inlined, and so compiled for the caller's vector unit.
    #[inline(always)]
    pub fn from_fn(value: impl Fn(usize) -> f64) -> Self {
        let (mut lanes, mut lane) = (Self::ZERO, 0);
        while lane < WIDTH {
            lanes.0[lane] = value(lane);
            lane += 1;
        }
        lanes
    }

    #[inline(always)]
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self::from_fn(
            #[inline(always)]
            |lane| function(self.0[lane]),
        )
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        // Seeing through to this sum, the compiler splits the caller's loop into pairs of lanes.
        let [a, b, c, d, e, f, g, h] = std::hint::black_box(self).0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    #[inline(always)]
    pub fn exp(self) -> Self {
        self.map(exp)
    }
}

/// e^x to 13 digits, without a branch or a call so that loops over it vectorize. It is 0 below
/// x = −700, and level above 700.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    // Adding this rounds to a whole number, and leaves it in the low bits.
    const ROUND: f64 = (3_u64 << 51) as f64;
    let clamped = x.clamp(-700.0, 700.0);
    let shifted = clamped * std::f64::consts::LOG2_E + ROUND;
    let rest = clamped - (shifted - ROUND) * std::f64::consts::LN_2;
    let mut taylor = 1.0 / FACTORIALS[0];
    for factorial in &FACTORIALS[1..] {
        taylor = taylor * rest + 1.0 / factorial;
    }
    let power_of_two = f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52);
    if x < -700.0 {
        0.0
    } else {
        taylor * power_of_two
    }
}

/// 11!, 10!, …, 0!
const FACTORIALS: [f64; 12] = [
    39916800., 3628800., 362880., 40320., 5040., 720., 120., 24., 6., 2., 1., 1.,
];

impl Add for Simd {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::from_fn(|i| self.0[i] + other.0[i])
    }
}

impl AddAssign for Simd {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul for Simd {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::from_fn(|i| self.0[i] * other.0[i])
    }
}

impl Mul<f64> for Simd {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self * Self::splat(factor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp_is_the_standard_one() {
        for x in (-70_000..70_000).map(|i| f64::from(i) / 100.0) {
            assert!((exp(x) / x.exp() - 1.0).abs() < 2e-13, "{x}");
        }
        assert_eq!(exp(f64::NEG_INFINITY), 0.0);
    }
}
