//! What is left of a call that is found in progress in steady state.
//!
//! A center that starts empty lacks its longest calls for as long as those last: hundreds of
//! handle times under a heavy tail. So a replication starts with calls already in progress. A
//! call is found in proportion to its length, and at a uniform point of it (the equilibrium
//! distribution of renewal theory).

use super::callers::{Shape, Stream};
use super::timers::NEVER;
use crate::Channel;
use crate::Distribution::{self, Empirical, Exponential, Gamma, Lognormal};

/// Whether the age of a call in progress says nothing of what is left of it. On a `halted`
/// processor its work never ends.
pub fn is_memoryless(channel: &Channel, halted: bool) -> bool {
    (halted || channel.handle_time_distribution == Exponential)
        && (!hangs_up_in_service(channel) || channel.patience_distribution == Exponential)
}

/// E\[X²\], for a mean of 1.
pub fn mean_square(distribution: &Distribution) -> f64 {
    match distribution {
        Exponential => 2.0,
        Lognormal { cv } | Gamma { cv } => 1.0 + cv * cv,
        Empirical(values) => values.iter().map(|x| x * x).sum::<f64>() / values.len() as f64,
    }
}

fn hangs_up_in_service(channel: &Channel) -> bool {
    channel.automated && channel.renege_rate > 0.0
}

/// The calls in progress of one channel, under a constant slowdown.
pub struct Equilibrium<'a> {
    /// Both in real time. The patience is `NEVER` unless callers hang up in service.
    handling: Duration<'a>,
    patience: Duration<'a>,
    slowdown: f64,
}

impl<'a> Equilibrium<'a> {
    pub fn new(channel: &'a Channel, slowdown: f64) -> Self {
        let handle_time = slowdown / channel.service_rate;
        let patience = if hangs_up_in_service(channel) {
            Duration::new(1.0 / channel.renege_rate, &channel.patience_distribution)
        } else {
            Duration::new(NEVER, &Exponential)
        };
        Self {
            handling: Duration::new(handle_time, &channel.handle_time_distribution),
            patience,
            slowdown,
        }
    }

    /// About the mean minutes left of a call; exactly that without hang-ups.
    pub fn mean_left(&self) -> f64 {
        1.0 / (1.0 / self.handling.mean_left() + 1.0 / self.patience.mean_left())
    }

    /// The full-speed work and the patience that are left of one call.
    pub fn draw(&self, stream: &mut Stream) -> (f64, f64) {
        // The age comes from the shorter of the two, and is kept if the other has lasted as long.
        loop {
            let (handling, patience, found_in) = if self.handling.mean <= self.patience.mean {
                let handling = self.handling.draw_by_length(stream);
                (handling, self.patience.draw(stream), handling)
            } else {
                let patience = self.patience.draw_by_length(stream);
                (self.handling.draw(stream), patience, patience)
            };
            let age = found_in * stream.uniform();
            if age <= handling.min(patience) {
                return ((handling - age) / self.slowdown, patience - age);
            }
        }
    }
}

struct Duration<'a> {
    mean: f64,
    distribution: &'a Distribution,
    shape: Shape<'a>,
    /// The running totals of an empirical distribution's values.
    totals: Vec<f64>,
}

impl<'a> Duration<'a> {
    fn new(mean: f64, distribution: &'a Distribution) -> Self {
        let mut totals = Vec::new();
        if let Empirical(values) = distribution {
            let mut total = 0.0;
            totals.extend(values.iter().map(|value| {
                total += value;
                total
            }));
        }
        Self {
            mean,
            distribution,
            shape: Shape::new(distribution),
            totals,
        }
    }

    /// E[X²] / 2 E[X].
    fn mean_left(&self) -> f64 {
        self.mean * mean_square(self.distribution) / 2.0
    }

    fn draw(&self, stream: &mut Stream) -> f64 {
        if self.mean >= NEVER {
            return NEVER;
        }
        self.mean * self.shape.draw(stream)
    }

    /// From the density x f(x) / E[X]. That shifts a lognormal, and adds 1 to a gamma's shape.
    fn draw_by_length(&self, stream: &mut Stream) -> f64 {
        let length = match self.distribution {
            Exponential => stream.exponential() + stream.exponential(),
            Lognormal { cv } => self.shape.draw(stream) * (1.0 + cv * cv),
            Gamma { cv } => self.shape.draw(stream) + cv * cv * stream.exponential(),
            Empirical(values) => {
                let point = stream.uniform() * self.totals[values.len() - 1];
                values[self.totals.partition_point(|&total| total < point)]
            }
        };
        self.mean * length
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DRAWS: usize = 200_000;

    fn assert_mean(truth: f64, mut draw: impl FnMut(&mut Stream) -> f64) {
        let mut stream = Stream::new(0, 0, 0);
        let draws: Vec<f64> = (0..DRAWS).map(|_| draw(&mut stream)).collect();
        let mean = draws.iter().sum::<f64>() / DRAWS as f64;
        let squares: f64 = draws.iter().map(|x| (x - mean).powi(2)).sum();
        let error = squares.sqrt() / DRAWS as f64;
        assert!((mean - truth).abs() < 4.5 * error, "{mean} for {truth}");
    }

    #[test]
    fn the_work_left_is_the_mean_square_over_twice_the_mean() {
        for (distribution, truth) in [
            (Exponential, 2.0),
            (Lognormal { cv: 2.0 }, 5.0),
            (Gamma { cv: 0.5 }, 1.25),
            (Empirical(vec![0.0, 0.5, 0.5, 3.0]), 2.375),
        ] {
            let mut channel = Channel::new(1.0, 0.5, 1.0, 9);
            channel.handle_time_distribution = distribution;
            let equilibrium = Equilibrium::new(&channel, 10.0);
            assert!((equilibrium.mean_left() - 10.0 * truth).abs() < 1e-9);
            assert_mean(truth, |stream| equilibrium.draw(stream).0);
        }
    }

    #[test]
    fn hang_ups_in_service_leave_the_younger_calls() {
        // Calls of exactly 2 minutes, whose ages have a density in proportion to exp(−αt).
        for alpha in [0.2, 3.0] {
            let mut channel = Channel::new(1.0, 1.0, alpha, 9);
            (channel.automated, channel.handle_time_distribution) = (true, Empirical(vec![1.0]));
            let equilibrium = Equilibrium::new(&channel, 2.0);
            let age = 1.0 / alpha - 2.0 / (2.0 * alpha).exp_m1();
            assert_mean(1.0 - age / 2.0, |stream| equilibrium.draw(stream).0);
            assert_mean(1.0 / alpha, |stream| equilibrium.draw(stream).1);
        }
    }
}
