use super::*;
use crate::{StaffedChannel, UNLIMITED};

#[track_caller]
fn close(found: f64, expected: f64, tolerance: f64) {
    let error = (found - expected).abs();
    assert!(
        error <= tolerance * expected.abs().max(1e-3),
        "{found} is not {expected}"
    );
}

fn channel(arrival_rate: f64, renege_rate: f64, agents: usize, trunks: usize) -> StaffedChannel {
    StaffedChannel {
        arrival_rate,
        service_rate: 1.0 / 3.0,
        renege_rate,
        agents,
        trunks,
        automated: false,
        within: 1.0 / 3.0,
    }
}

#[test]
fn erlang_c_and_a_match_published_values() {
    let patient = measures(&channel(10.0 / 3.0, 0.0, 14, UNLIMITED));
    close(patient.service_level, 0.88835, 1e-5);
    close(patient.mean_wait, 0.130599, 1e-5);
    let impatient = measures(&channel(10.0 / 3.0, 0.2, 13, UNLIMITED));
    close(impatient.service_level, 0.8581777, 1e-6);
    close(impatient.mean_queue_time, 0.1248165, 1e-6);
}

/// Far more trunks than callers leave the queue as it is, but have it summed.
#[test]
fn integrals_and_closed_forms_equal_sums() {
    let cases = [
        (1000.0, 1e-3, 3001),
        (1000.0, 1e-3, 2999),
        (1000.0, 1e-2, 2700),
        (1000.0, 0.1, 1),
        (1000.0, 0.1, 0),
        (20_000.0, 1.0, 40_000),
        (1000.0, 0.0, 3010),
    ];
    for (arrival_rate, renege_rate, agents) in cases {
        for within in [0.0, 0.3, 0.41, 10.5, 78.0] {
            let outcome = |trunks| {
                let (service_rate, agents) = (1.0 / 3.0, f64::from(agents));
                Queue {
                    arrival_rate,
                    service_rate,
                    renege_rate,
                    agents,
                    trunks,
                    within,
                }
                .outcome()
            };
            let (found, summed) = (outcome(f64::INFINITY), outcome(1e6));
            close(found.still_waiting, summed.still_waiting, 1e-8);
            let (found, summed) = (found.measures, summed.measures);
            close(found.service_level, summed.service_level, 1e-8);
            close(found.abandonment, summed.abandonment, 1e-8);
            close(found.wait_probability, summed.wait_probability, 1e-8);
            close(found.mean_queue_time, summed.mean_queue_time, 1e-8);
            close(1.0 / found.mean_wait, 1.0 / summed.mean_wait, 1e-8);
        }
    }
}

#[test]
fn an_automated_channel_loses_callers_during_service() {
    let automated = |trunks| StaffedChannel {
        automated: true,
        ..channel(1.0, 2.0 / 3.0, trunks, trunks)
    };
    let one_trunk = measures(&automated(1));
    close(one_trunk.blocking, 0.5, 1e-12);
    close(one_trunk.abandonment, 1.0 / 3.0, 1e-12);
    close(one_trunk.throughput, 1.0 / 6.0, 1e-12);
    close(one_trunk.occupancy, 0.5, 1e-12);
    let unlimited = measures(&automated(UNLIMITED));
    close(unlimited.abandonment, 2.0 / 3.0, 1e-12);
    assert_eq!((unlimited.service_level, unlimited.occupancy), (1.0, 0.0));
}

#[test]
fn agents_beyond_the_trunks_stand_idle() {
    let (enough, extra) = (
        measures(&channel(1.0, 1.0, 4, 4)),
        measures(&channel(1.0, 1.0, 8, 4)),
    );
    assert_eq!(extra.blocking, enough.blocking);
    close(extra.occupancy, enough.occupancy / 2.0, 1e-12);
}

#[test]
fn even_plain_measures_heed_a_cancelled_job() {
    let question = Question {
        queue: Queue::from(&channel(5.0, 0.0, 10, 20)),
        chat: None,
        waiting_room: f64::INFINITY,
        retry: 0.5,
        definition: Definition::Offered,
        targets: Targets {
            service_level: 0.0,
            max_abandonment: 1.0,
            max_blocking: 1.0,
            max_mean_wait: 1.0,
            max_occupancy: 1.0,
        },
    };
    let job = crate::Job::default();
    job.cancel();
    let found = question.solve(Unknown::Measures, &job);
    assert_eq!(found, Err(crate::Error::Cancelled));
}
