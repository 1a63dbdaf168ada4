//! One channel alone: Erlang B, C and A.

mod long_queue;
mod patient_queue;
mod question;
mod search;
mod steady;
mod waits;

pub use question::{Answer, Definition, Missed, Question, Targets};
pub use search::Unknown;
pub use steady::{Busy, Queue, SteadyState, measures};
pub use waits::Waits;

#[cfg(test)]
mod tests;
