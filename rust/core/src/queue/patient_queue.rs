//! A long finite queue of callers who never hang up, whose weights are a geometric series.

use super::{Busy, Waits};

/// The states with 0 to `room` callers waiting, with weight 1 on the likeliest. None where the
/// threshold is so long that a caller at the far end might be answered within it.
pub fn busy(arrival_rate: f64, free_rate: f64, room: f64, within: f64) -> Option<Busy> {
    let steps = arrival_rate.max(free_rate) * within;
    let hopeful = steps + 10.0 * steps.sqrt() + 50.0;
    if hopeful >= room {
        return None;
    }
    let growth = ((arrival_rate - free_rate) / free_rate).ln_1p();
    let likeliest = if growth > 0.0 { room } else { 0.0 };
    let weight = |length: f64| (growth * (length - likeliest)).exp();
    let (sum, distance) = falling_series(growth.abs(), room);
    let (joined, place) = if growth > 0.0 {
        (sum * weight(room - 1.0), room - distance)
    } else {
        (sum, distance + 1.0)
    };
    let front: Vec<f64> = (0..hopeful as usize).map(|j| weight(j as f64)).collect();
    let in_time = Waits::of(&front, free_rate, 0.0, within)
        .in_time
        .min(joined);
    let time = joined * place / free_rate;
    Some(Busy {
        nobody_waiting: weight(0.0),
        blocked: weight(room),
        waits: Waits {
            joined,
            answered: joined,
            abandoned: 0.0,
            in_time,
            still_waiting: joined - in_time,
            answered_time: time,
            queue_time: time,
        },
    })
}

/// The sum of e^(−`decay` · j) over j < `count`, and the mean of j under those weights.
fn falling_series(decay: f64, count: f64) -> (f64, f64) {
    let fall = decay * count;
    let sum = if decay > 0.0 {
        (-fall).exp_m1() / (-decay).exp_m1()
    } else {
        count
    };
    let mean = if fall > 0.01 {
        1.0 / decay.exp_m1() - count / fall.exp_m1()
    } else {
        // Those two terms would cancel.
        let expanded = |x: f64| 0.5 - x / 12.0 + x.powi(3) / 720.0;
        count * expanded(fall) - expanded(decay)
    };
    (sum, mean)
}
