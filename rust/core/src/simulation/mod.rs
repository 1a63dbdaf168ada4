//! Discrete-event simulation: run to steady state or through changing intervals.
//!
//! Each caller's work and patience are drawn on arrival, from a stream that depends only on the
//! seed and the replication. Every staffing therefore meets the same callers.

mod callers;
mod controls;
mod estimate;
mod floor;
mod horizon;
mod log;
mod lone;
mod replication;
mod steady;
mod system;
mod tally;
mod timers;
mod warm_up;

pub use floor::Outcome;
pub use horizon::{Horizon, Period, through_time};
pub use log::{LoggedCall, call_log};
pub use steady::{Length, Simulated, steady_state};
pub use tally::Estimated;
