//! Whether a run was long enough for the rare long calls that make up a mean wait.
//!
//! Replications that all miss those calls agree with each other, so their margin cannot show it.

use statrs::function::gamma::ln_gamma;

use super::equilibrium::mean_square;
use crate::Distribution::{self, Empirical, Exponential, Gamma, Lognormal};
use crate::StaffedChannel;

/// The relative standard error to which a run must sample the moment behind the mean wait. A rule
/// of thumb: at it, one agent's margins cover about 9 times in 10 (`benches/simulation_tails.py`).
const MOMENT_ERROR: f64 = 0.1;

/// The calls that a channel with `busy` agents on average must serve for the margin of its mean
/// wait to hold; 0 if its `handle_times` have no heavy tail, or one that cannot build long queues.
pub fn calls_to_sample(channel: &StaffedChannel, handle_times: &Distribution, busy: f64) -> f64 {
    let square = mean_square(handle_times);
    // The mean length of a call that is found in progress.
    let long_call = square / channel.service_rate;
    let room = channel.trunks.saturating_sub(channel.agents) as f64;
    let queue_lasts = (room / channel.arrival_rate).min(1.0 / channel.renege_rate);
    if square <= mean_square(&Exponential) || queue_lasts < long_call {
        return 0.0;
    }
    // A queue builds only while long calls hold all the spare agents at once. That takes the
    // second moment for one spare agent (Pollaczek and Khinchine), and a lower one for more.
    let order = 1.0 + 1.0 / (channel.agents as f64 - busy).max(1.0);
    let variance = moment(handle_times, 2.0 * order) / moment(handle_times, order).powi(2) - 1.0;
    variance / MOMENT_ERROR.powi(2)
}

/// E\[X^order\], for a mean of 1.
fn moment(distribution: &Distribution, order: f64) -> f64 {
    let gamma = |shape: f64| (ln_gamma(shape + order) - ln_gamma(shape)).exp() / shape.powf(order);
    match distribution {
        Exponential => gamma(1.0),
        Lognormal { cv } => (1.0 + cv * cv).powf(order * (order - 1.0) / 2.0),
        Gamma { cv } => gamma(1.0 / (cv * cv)),
        Empirical(values) => {
            values.iter().map(|x| x.powf(order)).sum::<f64>() / values.len() as f64
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fourth_moments_are_the_textbook_s() {
        for (distribution, truth) in [
            (Exponential, 24.0),
            (Lognormal { cv: 1.0 }, 64.0),
            (Gamma { cv: 2.0 }, 5.0 * 9.0 * 13.0),
            (Empirical(vec![0.0, 0.0, 3.0]), 27.0),
        ] {
            assert!((moment(&distribution, 4.0) / truth - 1.0).abs() < 1e-9);
        }
    }
}
