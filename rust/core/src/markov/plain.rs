//! For tests: small random centers, and their chains solved as dense matrices.

use proptest::prelude::*;

use crate::{Center, Channel, Processor, StaffedChannel, UNLIMITED};

pub fn center(channels: Vec<Channel>, capacity: f64) -> Center {
    let (share, speed) = (1.0, 1.0);
    Center {
        channels,
        processor: Processor::Shared {
            capacity,
            share,
            speed,
        },
        shared_trunks: UNLIMITED,
        skills: None,
    }
}

/// Two or three channels, some automated or patient, on trunks that may be shared; and their agents.
pub fn staffed_centers() -> impl Strategy<Value = (Center, Vec<usize>)> {
    let rates = (0.2..3.0, 0.5..4.0, prop_oneof![Just(0.0), 0.2..3.0]);
    let channel = (rates, 2..5usize, 1..4usize, prop::bool::weighted(0.3)).prop_map(
        |((arrival, service, renege), trunks, agents, automated)| {
            let channel = Channel {
                automated,
                ..Channel::new(arrival, service, renege, trunks)
            };
            (channel, agents.min(trunks))
        },
    );
    let shared = prop_oneof![Just(UNLIMITED), 3..8usize];
    (prop::collection::vec(channel, 2..4), 1.0..3.0, shared).prop_map(
        |(staffed, capacity, shared_trunks)| {
            let (channels, agents) = staffed.into_iter().unzip();
            let center = Center {
                shared_trunks,
                ..center(channels, capacity)
            };
            (center, agents)
        },
    )
}

/// The same cases in every run.
pub fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 100,
        rng_seed: prop::test_runner::RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

pub struct Solved {
    pub channels: Vec<StaffedChannel>,
    pub states: Vec<Vec<usize>>,
    pub chances: Vec<f64>,
}

impl Solved {
    pub fn new(center: &Center, agents: &[usize]) -> Self {
        let channels = center.staffed(agents);
        let mut states = vec![Vec::new()];
        for channel in &channels {
            let longer =
                |state: Vec<usize>| (0..=channel.trunks).map(move |n| [&state[..], &[n]].concat());
            states = states.into_iter().flat_map(longer).collect();
        }
        states.retain(|state| state.iter().sum::<usize>() <= center.shared_trunks);
        let mut rates = vec![vec![0.0; states.len()]; states.len()];
        for (from, state) in states.iter().enumerate() {
            let speed = center.processor.speed(busy(&channels, state));
            for (k, channel) in channels.iter().enumerate().filter(|(k, _)| state[*k] > 0) {
                let mut fewer = state.clone();
                fewer[k] -= 1;
                let to = states.binary_search(&fewer).unwrap();
                let served = channel.service_rate * channel.handled(state[k]) as f64 * speed;
                rates[from][to] = served + channel.reneging(state[k]);
                rates[to][from] = channel.arrival_rate;
            }
        }
        Self {
            channels,
            states,
            chances: stationary(rates),
        }
    }

    pub fn mean(&self, value: impl Fn(&[usize]) -> f64) -> f64 {
        let terms = self.states.iter().zip(&self.chances);
        terms.map(|(state, chance)| chance * value(state)).sum()
    }

    pub fn abandonment(&self, k: usize) -> f64 {
        let channel = self.channels[k];
        self.mean(|state| channel.reneging(state[k])) / channel.arrival_rate
    }
}

pub fn busy(channels: &[StaffedChannel], state: &[usize]) -> usize {
    channels.iter().zip(state).map(|(c, &n)| c.handled(n)).sum()
}

/// Takes out one state after another, passing its flows on to those that are left.
fn stationary(mut rates: Vec<Vec<f64>>) -> Vec<f64> {
    for last in (1..rates.len()).rev() {
        let leaving = rates[last][..last].to_vec();
        let total: f64 = leaving.iter().sum();
        for row in &mut rates[..last] {
            row[last] /= total;
            for (to, rate) in leaving.iter().enumerate() {
                row[to] += row[last] * rate;
            }
        }
    }
    let mut weights = vec![1.0];
    for to in 1..rates.len() {
        weights.push(weights.iter().zip(&rates).map(|(w, row)| w * row[to]).sum());
    }
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}
