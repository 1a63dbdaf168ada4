//! What solving a chain takes. The numbers in these formulas are fitted to runs on one core of a
//! 2 GHz server. They choose between methods, and change no method's answer.

use super::caller::{most_ticks, surroundings};
use super::chain::Space;
use crate::{Error, Processor, Result, StaffedChannel};

/// What a laptop holds, and a user waits for.
const MOST_STATES: f64 = 1e7;
const MOST_BYTES: f64 = 3e9;
const MOST_SECONDS: f64 = 1200.0;
/// One Erlang queue.
pub const QUEUE_SECONDS: f64 = 1e-6;
/// How every refusal ends.
pub const INSTEAD: &str = "use method 'approximation' or 'simulation'";

/// The convolution of a product form over an axis of this many calls.
pub fn product_form_seconds(axis: usize, channels: usize) -> f64 {
    1e-4 + 3e-7 * axis.min(channels * 100_000) as f64 * (channels as f64).sqrt()
}

/// The seconds expected, or why the chain is refused.
pub fn seconds(space: &Space, processor: &Processor, waits: bool) -> Result<f64> {
    let (states, width) = (space.size(MOST_STATES), space.channels.len() as f64);
    let too_large = |why: String| Error::TooLarge(format!("the exact method {why}; {INSTEAD}"));
    if states > MOST_STATES || states * (100.0 + 48.0 * width) > MOST_BYTES {
        return Err(too_large(format!(
            "cannot hold this center's chain of {:.1e} states or more",
            states.min(1e99)
        )));
    }
    let span: f64 = space.channels.iter().map(|c| c.trunks as f64).sum();
    let iterations = if width < 2.0 {
        5.0
    } else {
        (15.0 + 0.7 * span) * slowing(space)
    };
    let mut seconds = 2e-5 + states * iterations * (12.0 + 7.0 * width) * 1e-9;
    let queues = |&k: &usize| waits && space.channels[k].trunks > space.channels[k].agents;
    for k in (0..space.channels.len()).filter(queues) {
        seconds += following_seconds(space, k, processor);
    }
    if seconds == f64::INFINITY {
        return Err(too_large(format!(
            "cannot hold the waits of this center's {states:.0} states"
        )));
    }
    if seconds > MOST_SECONDS {
        let minutes = seconds / 60.0;
        return Err(too_large(format!(
            "would take about {minutes:.0} minutes for this center's {states:.0} states"
        )));
    }
    Ok(seconds)
}

/// How many times more iterations it takes because the rates lie far apart.
fn slowing(space: &Space) -> f64 {
    let rates = space
        .channels
        .iter()
        .map(|c| c.arrival_rate.max(c.service_rate));
    let spread = rates.clone().fold(0.0, f64::max) / rates.fold(f64::INFINITY, f64::min);
    spread.log10().clamp(1.0, 4.0).powi(2)
}

fn following_seconds(space: &Space, k: usize, processor: &Processor) -> f64 {
    let (own, mut around) = (space.channels[k], surroundings(space, k));
    let (width, room) = (around.channels.len() as f64, own.trunks - own.agents);
    let most_busy = space.always_busy
        + space
            .channels
            .iter()
            .map(|c| c.handled(c.trunks))
            .sum::<usize>();
    let fastest = |c: &StaffedChannel| {
        let handled = c.handled(c.trunks);
        let served =
            c.service_rate * handled as f64 * processor.speed(around.always_busy.max(handled));
        c.arrival_rate + served + c.reneging(c.trunks)
    };
    let clock_rate: f64 = space.channels.iter().map(fastest).sum();
    let free_rate = own.agents as f64 * own.service_rate * processor.speed(most_busy);
    let longest_wait = (25.0 / own.renege_rate).min(most_ticks(room as f64) / free_rate);
    let ticks = most_ticks(clock_rate * own.within.min(longest_wait));
    // With the callers ahead as one more axis. Those behind share their room, which halves it.
    around.channels.push(StaffedChannel {
        trunks: room - 1,
        ..own
    });
    let states = around.size(1e3 * MOST_STATES) * if space.shares_trunks() { 0.6 } else { 1.0 };
    if 16.0 * states > MOST_BYTES {
        return f64::INFINITY;
    }
    let solving = if own.renege_rate > 0.0 {
        150.0 + 100.0 * width
    } else {
        10.0
    };
    states * (solving + ticks * (1.0 + width) * (0.6 + 10.0 / room as f64)) * 1e-9
}
