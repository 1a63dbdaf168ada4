//! Queueing numerics for call centers whose channels share a processor.
//!
//! The center is that of O. Z. Akşin and P. T. Harker, *Staffing an Inbound Call Center*,
//! INSEAD working paper 97/15/TM, 1996. [`paper`] computes their product form, [`markov`] the
//! chain itself, [`simulation`] any center, [`queue`] one channel alone, and [`team`] agents who
//! share several. Times are minutes and rates are per minute.
//!
//! Parallel work runs on whichever rayon pool the caller installs, and results never depend on
//! its size.

#![forbid(unsafe_code)]

pub mod center;
pub mod error;
pub mod job;
pub mod markov;
pub mod measures;
pub mod paper;
pub mod parallel;
pub mod processor;
pub mod queue;
pub mod simulation;
pub mod skills;
pub mod table;
pub mod targets;
pub mod team;

pub use center::{Center, Channel, Distribution, StaffedChannel, UNLIMITED};
pub use error::{Error, Result};
pub use job::Job;
pub use measures::{Measures, Performance};
pub use processor::Processor;
pub use skills::Skills;
