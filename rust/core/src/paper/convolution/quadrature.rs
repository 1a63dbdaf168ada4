//! 1 / D as a sum of exponentials, each of which is a product over the lines.
//!
//! 1 / D = ∫ e^(−tD) dt, by the trapezoid rule in u where t = e^(u − e^−u). That substitution
//! makes both ends of the integrand fall doubly exponentially, and so saves half the nodes.

use std::f64::consts::PI;

// The test below holds these to the error that is asked for.
/// Where the substitution bends, in units of 1 / the largest D.
const KNEE: f64 = 0.9;
/// The trapezoid rule errs by a multiple of e^(−π² / step), and this is that multiple's logarithm.
const LN_MULTIPLE: f64 = 4.3;

/// The nodes t and their weights for D from `least` to `most`, with a relative error below
/// `error`, which is kept between e^−17 and e^−3.
pub fn nodes(least: f64, most: f64, error: f64) -> impl Iterator<Item = (f64, f64)> {
    let depth = (-error.ln()).clamp(3.0, 17.0);
    let (first, step) = (-(depth - 1.0).ln(), PI * PI / (depth + LN_MULTIPLE));
    let node = move |index: u32| {
        let u = first + step * f64::from(index);
        let bend = (-u).exp();
        let time = KNEE / most * (u - bend).exp();
        (time, step * time * (1.0 + bend))
    };
    (0..)
        .map(node)
        .take_while(move |node| node.0 * least < depth + 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sum_is_the_reciprocal() {
        for error in [1e-2, 1e-3, 1e-5, 5e-8] {
            for most in [1.0_f64, 1.3, 2.0, 10.0, 1e3, 1e20] {
                for rate in (0..=500).map(|i| most.powf(f64::from(i) / 500.0)) {
                    let term = |(time, weight): (f64, f64)| weight * (-time * rate).exp();
                    let sum: f64 = nodes(1.0, most, error).map(term).sum();
                    assert!((sum * rate - 1.0).abs() < error, "{rate} of {most}");
                }
            }
        }
    }
}
