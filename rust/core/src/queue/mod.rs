//! One channel alone: Erlang B, C and A, and chat.

mod chat;
mod long_queue;
mod patient_queue;
mod question;
mod search;
mod steady;
mod waits;

pub use chat::Chat;
pub(crate) use long_queue::RULE;
pub use question::{Answer, Definition, Missed, Question, Targets};
pub use search::Unknown;
pub(crate) use search::{MOST, bisect, least};
pub use steady::{Busy, Queue, SteadyState, measures};
pub(crate) use steady::{OVERWHELMING, free_weight};
pub use waits::Waits;

#[cfg(test)]
mod tests;
