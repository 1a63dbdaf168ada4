//! Teams: agents who serve several lines from one queue, first come, first served.
//!
//! `docs/teams.md` has the formula and its measured error.

mod center;
mod formula;
mod search;
#[cfg(test)]
mod tests;
mod virtual_wait;

pub use center::{Solved, Teams};
pub use formula::{Line, Served, serve};
pub use search::{Wanted, fewest_agents};
