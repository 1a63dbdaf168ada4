use proptest::prelude::*;

use super::{seconds, solve};
use crate::markov::plain::{self, Solved};
use crate::markov::states;
use crate::{Channel, Error, Job, UNLIMITED};

proptest! {
    #![proptest_config(plain::seeded())]

    #[test]
    fn the_measures_are_those_of_the_dense_chain((center, agents) in plain::staffed_centers()) {
        let truth = Solved::new(&center, &agents);
        let found = solve(&center, &agents, true, &Job::default()).unwrap();
        prop_assert!(found.converged);
        let busy = truth.mean(|state| plain::busy(&truth.channels, state) as f64);
        prop_assert!((found.performance.calls_in_progress - busy).abs() < 1e-9);
        for (k, measures) in found.performance.channels.iter().enumerate() {
            let blocking = truth.mean(|state| {
                let is_full = state.iter().sum::<usize>() == center.shared_trunks;
                f64::from(is_full || state[k] == truth.channels[k].trunks)
            });
            prop_assert!((measures.blocking - blocking).abs() < 1e-9);
            prop_assert!((measures.abandonment - truth.abandonment(k)).abs() < 1e-9);
        }
    }

    #[test]
    fn the_marginals_are_those_of_the_dense_chain((center, agents) in plain::staffed_centers()) {
        let truth = Solved::new(&center, &agents);
        let found = states::exactly(&center, &agents, &Job::default()).unwrap();
        for (k, marginal) in found.marginals.iter().enumerate() {
            for calls in 0..=truth.channels[k].trunks {
                let expected = truth.mean(|state| f64::from(state[k] == calls));
                prop_assert!((marginal.get(calls).unwrap_or(&0.0) - expected).abs() < 1e-9);
            }
        }
    }
}

#[test]
fn an_unlimited_queue_is_cut_where_more_trunks_change_nothing() {
    let center = |trunks| plain::center(vec![Channel::new(1.0, 2.0, 0.5, trunks); 2], 1.0);
    let found = solve(&center(UNLIMITED), &[1, 1], false, &Job::default()).unwrap();
    let truth = Solved::new(&center(18), &[1, 1]);
    assert!((found.performance.channels[0].abandonment - truth.abandonment(0)).abs() < 1e-9);
}

#[test]
fn a_chain_too_large_is_refused_before_any_work() {
    let center = plain::center(vec![Channel::new(50.0, 1.0, 1.0, 200); 6], 250.0);
    let (agents, job) = ([50; 6], &Job::default());
    assert_eq!(seconds(&center, &agents, job).unwrap(), f64::INFINITY);
    assert!(matches!(
        solve(&center, &agents, true, job),
        Err(Error::TooLarge(_))
    ));
}
