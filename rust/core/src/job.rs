//! The link between a long computation and whoever waits for it: cancellation and progress.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::{Error, Result};

#[derive(Debug, Default)]
pub struct Job {
    cancelled: AtomicBool,
    planned: AtomicU64,
    done: AtomicU64,
}

impl Job {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Workers call this at least every few tens of milliseconds.
    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }

    /// Announces `steps` more steps of work.
    pub fn plan(&self, steps: usize) {
        self.planned.fetch_add(steps as u64, Relaxed);
    }

    /// Records finished steps, and checks for cancellation.
    pub fn advance(&self, steps: usize) -> Result<()> {
        self.done.fetch_add(steps as u64, Relaxed);
        self.check()
    }

    /// The share of the announced steps that is done, if any were announced.
    pub fn progress(&self) -> Option<f64> {
        let planned = self.planned.load(Relaxed);
        (planned > 0).then(|| (self.done.load(Relaxed) as f64 / planned as f64).min(1.0))
    }
}
