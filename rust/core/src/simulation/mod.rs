//! Discrete-event simulation: run to steady state or through changing intervals.
//!
//! Each caller's work and patience are drawn on arrival, from a stream that depends only on the
//! seed and the replication. Every staffing therefore meets the same callers.

mod callers;
mod controls;
mod estimate;
mod horizon;
mod log;
mod lone;
mod ratio;
mod replication;
mod simulator;
mod staffed_center;
mod steady;
mod tally;
mod timers;
mod warm_up;

pub use horizon::{Horizon, Period, through_time};
pub use log::{LoggedCall, call_log};
pub use simulator::CallOutcome;
pub use steady::{Length, Simulated, steady_state};
pub use tally::Estimated;

use crate::{Center, Error, Result};

/// Calls and random streams hold a channel's number in 16 bits.
fn check_channels(center: &Center) -> Result<()> {
    let (count, most) = (center.channels.len(), usize::from(u16::MAX));
    if count > most {
        let message = format!("the center has {count} channels; simulate at most {most}");
        return Err(Error::TooLarge(message));
    }
    Ok(())
}
