use proptest::prelude::*;

use super::*;
use crate::queue::Queue;

fn line(arrival_rate: f64, handle_time: f64, renege_rate: f64) -> Line {
    Line {
        arrival_rate,
        handle_time,
        renege_rate,
        within: 1.0 / 3.0,
    }
}

fn power(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (low..high).prop_map(|exponent| 10f64.powf(exponent))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: prop::test_runner::RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn alike_lines_are_the_erlang_queue(
        agents in power(0.0, 4.0), intensity in power(-0.5, 0.7), handle_time in power(-1.0, 2.0),
        renege_rate in prop_oneof![Just(0.0), power(-4.0, 2.0)], within in power(-2.0, 1.0),
    ) {
        let agents = agents.round();
        let arrival_rate = intensity * agents / handle_time;
        let part = |share: f64, within| Line {
            within,
            ..line(share * arrival_rate, handle_time, renege_rate)
        };
        let lines = [part(0.25, within), part(0.75, 0.5)];
        for (line, found) in lines.iter().zip(serve(&lines, agents).lines) {
            let (service_rate, trunks) = (1.0 / handle_time, f64::INFINITY);
            let within = line.within;
            let queue = Queue { arrival_rate, service_rate, renege_rate, agents, trunks, within };
            let truth = queue.outcome().measures;
            prop_assert_eq!(found.overloaded, truth.overloaded);
            for (found, truth) in [
                (found.service_level, truth.service_level),
                (found.abandonment, truth.abandonment),
                (found.wait_probability, truth.wait_probability),
                (found.mean_wait, truth.mean_wait),
                (found.mean_queue_time, truth.mean_queue_time),
                (found.occupancy, truth.occupancy),
            ] {
                let is_close = found == truth || (found - truth).abs() < 1e-8 * (1.0 + truth);
                prop_assert!(is_close, "{found} {truth}");
            }
        }
    }

    #[test]
    fn any_lines_get_shares_that_add_up(
        lines in prop::collection::vec((
            prop_oneof![1 => Just(0.0), 9 => power(-9.0, 6.0)],
            power(-4.0, 6.0),
            prop_oneof![Just(0.0), power(-6.0, 4.0)],
        ), 1..5),
        agents in power(-1.0, 5.0),
    ) {
        let lines: Vec<Line> = lines.into_iter().map(|(a, h, r)| line(a, h, r)).collect();
        let served = serve(&lines, agents.floor());
        prop_assert!((0.0..=1.0).contains(&served.error));
        let work: f64 = lines.iter().zip(&served.lines).map(|(l, m)| m.throughput * l.handle_time).sum();
        prop_assert!(work <= 1.001 * agents.floor(), "{work}");
        for (line, m) in lines.iter().zip(served.lines) {
            prop_assert!(m.mean_wait >= 0.0 && m.mean_queue_time >= 0.0, "{m:?}");
            prop_assert!((0.0..=1.0 - m.abandonment + 1e-9).contains(&m.service_level), "{m:?}");
            if line.arrival_rate > 0.0 && !m.overloaded {
                prop_assert!((m.abandonment + m.throughput / line.arrival_rate - 1.0).abs() < 1e-9);
            }
        }
    }
}

#[test]
fn callers_who_hang_up_at_once_meet_erlang_b_whatever_their_handle_times() {
    let served = serve(&[line(1.0, 0.5, 1e9), line(0.1, 15.0, 1e9)], 2.0);
    for measures in served.lines {
        assert!((measures.abandonment - 0.4).abs() < 1e-7);
    }
}

#[test]
fn one_agent_near_overload_waits_as_pollaczek_and_khinchine_say() {
    let lines = [line(0.5, 1.0, 0.0), line(0.0499, 10.0, 0.0)];
    let truth = (0.5 * 1.0 + 0.0499 * 100.0) / (1.0 - 0.999);
    assert!((serve(&lines, 1.0).lines[0].mean_wait / truth - 1.0).abs() < 1e-4);
}
