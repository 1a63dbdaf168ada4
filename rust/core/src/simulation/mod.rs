//! Discrete-event simulation: run to steady state or through changing intervals.
//!
//! Each caller's work and patience are drawn on arrival, from a stream that depends only on the
//! seed and the replication. Every staffing therefore meets the same callers.

mod callers;
mod chat;
mod controls;
mod equilibrium;
mod estimate;
mod horizon;
mod log;
mod lone;
mod overload;
mod ratio;
mod replication;
mod shared;
mod simulator;
mod staffed_center;
mod steady;
mod tail;
mod tally;
mod timers;
mod warm_up;

pub use chat::chat_through_time;
pub use horizon::{Horizon, Interval, Period, through_time};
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Channel, Job, Processor, UNLIMITED};

    /// A center without a processor or shared trunks.
    pub fn center(channels: Vec<Channel>) -> Center {
        Center {
            channels,
            processor: Processor::None,
            shared_trunks: UNLIMITED,
            skills: None,
        }
    }

    /// Does one minute of work a minute, however many calls share it.
    pub const ONE_AT_A_TIME: Processor = Processor::Shared {
        capacity: 1.0,
        share: 1.0,
        speed: 1.0,
    };

    #[test]
    fn more_channels_than_a_call_can_name_are_refused() {
        let center = center(vec![Channel::new(1.0, 1.0, 0.0, 1); 1 << 16]);
        let (job, staffing) = (Job::default(), vec![1; 1 << 16]);
        let horizon = Horizon {
            minutes: 1.0,
            periods: Vec::new(),
            agents: Vec::new(),
            days: Vec::new(),
            forecast_error: 0.0,
        };
        let errors = [
            steady_state(&center, &[staffing], Length::Calls(1.0), 0, &job).err(),
            through_time(&center, &horizon, 1, 0, &job).err(),
            call_log(&center, &horizon, 0, &job).err(),
        ];
        assert!(errors.iter().all(|e| matches!(e, Some(Error::TooLarge(_)))));
    }
}
