use proptest::prelude::*;

use super::anderson::Anderson;
use super::{Approximation, approximate};
use crate::markov::plain::{self, Solved};
use crate::{Center, Channel, Job, Processor};

fn fitted(center: &Center, agents: &[usize]) -> Approximation {
    approximate(center, agents, None, true, &Job::default()).unwrap()
}

proptest! {
    #![proptest_config(plain::seeded())]

    #[test]
    fn every_call_is_accounted_for((center, agents) in plain::staffed_centers()) {
        let found = fitted(&center, &agents);
        prop_assert!(found.converged && (0.0..=1.0).contains(&found.error.unwrap()));
        for (channel, m) in center.channels.iter().zip(&found.performance.channels) {
            let served = m.throughput / channel.arrival_rate;
            prop_assert!((m.blocking + m.abandonment + served - 1.0).abs() < 1e-9);
        }
    }

    #[test]
    fn is_exact_at_a_constant_speed((center, agents) in plain::staffed_centers()) {
        let center = Center { processor: Processor::None, ..center };
        let (found, truth) = (fitted(&center, &agents), Solved::new(&center, &agents));
        prop_assert_eq!(found.error, Some(0.0));
        for (k, measures) in found.performance.channels.iter().enumerate() {
            prop_assert!((measures.abandonment - truth.abandonment(k)).abs() < 1e-5);
        }
    }

    #[test]
    fn a_warm_start_leaves_the_answer((center, agents) in plain::staffed_centers()) {
        let start = fitted(&center, &vec![1; agents.len()]).warm_start;
        let warm = approximate(&center, &agents, start.as_ref(), false, &Job::default()).unwrap();
        let cold = fitted(&center, &agents).performance;
        prop_assert!((warm.performance.calls_in_progress - cold.calls_in_progress).abs() < 1e-4);
        prop_assert_eq!(warm.error, None);
    }
}

/// A quick line's queue builds up while a slow line holds the processor, and not if it is as quick.
#[test]
fn the_estimate_follows_the_error_as_spells_grow_longer() {
    let errors = [30.0, 0.03].map(|pace| {
        let other = Channel::new(0.5 * pace, pace, 0.0, 8);
        let center = plain::center(vec![Channel::new(1.0, 2.5, 0.1, 25), other], 1.0);
        let (found, truth) = (fitted(&center, &[1, 8]), Solved::new(&center, &[1, 8]));
        let error = (found.performance.channels[0].abandonment - truth.abandonment(0)).abs();
        (error, found.error.unwrap())
    });
    let [(brief, brief_estimate), (long, long_estimate)] = errors;
    assert!(brief < 0.02 && brief_estimate < 0.02, "{errors:?}");
    assert!(long > 0.03 && long_estimate > 0.03, "{errors:?}");
}

#[test]
fn acceleration_solves_a_linear_fixed_point_that_plain_steps_crawl_to() {
    let (mut anderson, mut point) = (Anderson::default(), vec![0.0, 0.0]);
    for _ in 0..5 {
        let image = vec![0.99 * point[0] + 0.01, 0.5 * point[1] + 0.5 * point[0]];
        let step = vec![image[0] - point[0], image[1] - point[1]];
        point = anderson.next(image, step, &[1.0, 1.0]);
    }
    assert!(point.iter().all(|x| (x - 1.0).abs() < 1e-9), "{point:?}");
}
