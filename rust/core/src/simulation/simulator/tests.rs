use super::*;
use crate::Distribution::Empirical;
use crate::simulation::tests::{ONE_AT_A_TIME, center};

fn open(center: &Center, agents: usize) -> Simulator<'_> {
    let tallies = vec![Tally::default()];
    let mut simulator = Simulator::new(center, &center.processor, tallies, ());
    simulator.staff(0, &center.staffed(&[agents])[0]);
    simulator
}

/// What is counted from now until `end`.
fn tally_until(simulator: &mut Simulator, end: f64) -> Tally {
    simulator.run_until(end, &Job::default()).unwrap();
    simulator.count_integrals();
    std::mem::take(&mut simulator.tallies[0])
}

fn assert_close<const N: usize>(found: [f64; N], truth: [f64; N]) {
    let close = found.iter().zip(truth).all(|(x, y)| (x - y).abs() < 1e-6);
    assert!(close, "{found:?} for {truth:?}");
}

#[test]
fn work_is_counted_as_it_is_done() {
    let mut center = center(vec![Channel::new(0.0, 1.0, 0.0, 2)]);
    center.processor = ONE_AT_A_TIME;
    let mut simulator = open(&center, 2);
    simulator.start_unoffered::<false>(0, 0, (3.0, NEVER));
    simulator.start_unoffered::<false>(0, 0, (10.0, NEVER));
    // At half speed until the first call ends at 6, and at full speed until the second does at 13.
    for (end, truth) in [
        (4.0, [4.0, 8.0, 0.0, 11.0]),
        (8.0, [4.0, 6.0, 1.0, 0.0]),
        (20.0, [5.0, 5.0, 1.0, 0.0]),
    ] {
        let t = tally_until(&mut simulator, end);
        assert_close([t.work, t.busy, t.finished, t.extra_work], truth);
    }
}

#[test]
fn waiting_is_counted_as_it_passes_and_adds_up_to_the_waits() {
    let center = center(vec![Channel::new(3.0, 1.0, 0.5, 20)]);
    let mut simulator = open(&center, 2);
    simulator.set_arrival_rates([3.0].into_iter());
    let open = tally_until(&mut simulator, 500.0);
    simulator.staff(0, &center.staffed(&[0])[0]);
    let unstaffed = tally_until(&mut simulator, 510.0);
    assert!(unstaffed.waiting > 0.0 && simulator.channels[0].calls > 0);
    simulator.set_arrival_rates([0.0].into_iter());
    let tallies = [open, unstaffed, tally_until(&mut simulator, 600.0)];
    let total = |count: fn(&Tally) -> f64| [tallies.iter().map(count).sum::<f64>()];
    assert!(open.served_wait > 0.0 && open.abandoned_wait > 0.0);
    assert_close(
        total(|t| t.waiting),
        total(|t| t.served_wait + t.abandoned_wait),
    );
}

#[test]
fn the_longest_wait_is_that_of_the_first_in_the_queue() {
    let center = center(vec![Channel::new(100.0, 1.0, 0.0, 5)]);
    let mut simulator = open(&center, 0);
    assert_eq!(simulator.longest_wait(0), 0.0);
    simulator.set_arrival_rates([100.0].into_iter());
    let first = simulator.arrivals.next;
    tally_until(&mut simulator, 9.0);
    assert_close([simulator.longest_wait(0)], [9.0 - first]);
}

#[test]
fn calls_found_in_progress_end_evenly_and_are_no_callers() {
    let mut channel = Channel::new(0.0, 0.25, 0.0, 4000);
    channel.handle_time_distribution = Empirical(vec![1.0]);
    let center = center(vec![channel]);
    let mut simulator = open(&center, 4000);
    simulator.start_with(0, 4000, &Equilibrium::new(&center.channels[0], 1.0));
    for minute in 1..=4 {
        let tally = tally_until(&mut simulator, f64::from(minute));
        // 4.5 standard deviations of a binomial count.
        assert!((tally.finished - 1000.0).abs() < 123.0, "{tally:?}");
        assert_eq!(tally.calls(), 0.0);
    }
    assert_eq!(simulator.channels[0].calls, 0);
}
