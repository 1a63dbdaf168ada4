//! 1 / D as a sum of exponentials, each of which is a product over the lines.
//!
//! 1 / D = ∫ e^(−tD) dt, by the trapezoid rule in u where t = e^(u − e^−u). That substitution
//! makes both ends of the integrand fall doubly exponentially, and so saves half the nodes.

const FIRST: f64 = -2.7;
const STEP: f64 = 0.44;
/// t · D at which the integrand has vanished.
const LAST: f64 = 20.0;
/// Where the substitution bends, in units of 1 / the largest D.
const KNEE: f64 = 0.6;

/// The nodes t and their weights, for D from `least` to `most`. The relative error is below 10^−7.
pub fn nodes(least: f64, most: f64) -> impl Iterator<Item = (f64, f64)> {
    let node = move |index: u32| {
        let u = FIRST + STEP * f64::from(index);
        let bend = (-u).exp();
        let time = KNEE / most * (u - bend).exp();
        (time, STEP * time * (1.0 + bend))
    };
    (0..)
        .map(node)
        .take_while(move |node| node.0 * least < LAST)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sum_is_the_reciprocal() {
        for most in [1.0_f64, 1.3, 2.0, 10.0, 1e3, 1e20] {
            for rate in (0..=500).map(|i| most.powf(f64::from(i) / 500.0)) {
                let terms = nodes(1.0, most).map(|(time, weight)| weight * (-time * rate).exp());
                assert!(
                    (terms.sum::<f64>() * rate - 1.0).abs() < 1e-7,
                    "{rate} of {most}"
                );
            }
        }
    }
}
