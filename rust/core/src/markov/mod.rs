//! The real dynamics: the center as a Markov chain.

mod measures;
pub mod simulation;

pub use measures::{Measures, Performance};
