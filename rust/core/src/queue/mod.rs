//! One channel alone: Erlang B, C and A.

mod long_queue;
mod steady;
mod waits;

pub use steady::{Outcome, Queue, measures};
pub use waits::Waits;

#[cfg(test)]
mod tests;
