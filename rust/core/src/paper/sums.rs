//! Sums of ψ over states, and the measures that are their ratios.

use super::system::System;
use crate::StaffedChannel;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct PaperMeasures {
    /// B: an arrival finds no trunk.
    pub blocking: f64,
    /// R, equation 3: the next event is a hang-up in this channel.
    pub renege_probability: f64,
    /// λ (1 − B)(1 − R), or 0 without agents.
    pub throughput: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct PaperPerformance {
    pub channels: Vec<PaperMeasures>,
    /// ln G.
    pub log_normalizer: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct LineSums {
    /// Of ψ where the line is full but a shared trunk is free.
    pub full: f64,
    /// Of ψ r / D, where D is the denominator of equation 3.
    pub reneging: f64,
}

/// All in units of e^`ln_unit`.
#[derive(Debug, Clone)]
pub struct Sums {
    pub ln_unit: f64,
    /// Of ψ where a shared trunk is free, and where none is.
    pub open: f64,
    pub closed: f64,
    pub lines: Vec<LineSums>,
}

impl Sums {
    pub fn new(system: &System, ln_unit: f64) -> Self {
        Self {
            ln_unit,
            open: 0.0,
            closed: 0.0,
            lines: vec![LineSums::default(); system.lines.len()],
        }
    }

    pub fn total(&self) -> f64 {
        self.open + self.closed
    }

    pub fn ln_total(&self) -> f64 {
        self.ln_unit + self.total().ln()
    }

    pub fn add(&mut self, other: &Self) {
        if other.total() < f64::MIN_POSITIVE {
            return;
        }
        // A unit near the total leaves the whole range of a double to the rare events.
        let ln_other = other.ln_total();
        let mut mine = 1.0;
        if self.total() == 0.0 || ln_other > self.ln_unit {
            mine = (self.ln_unit - ln_other).min(0.0).exp();
            self.ln_unit = ln_other;
        }
        self.add_scaled(other, mine, (other.ln_unit - self.ln_unit).exp());
    }

    /// Becomes `mine` times itself plus `theirs` times `other`, whatever their units.
    pub fn add_scaled(&mut self, other: &Self, mine: f64, theirs: f64) {
        self.open = self.open * mine + other.open * theirs;
        self.closed = self.closed * mine + other.closed * theirs;
        for (line, other) in self.lines.iter_mut().zip(&other.lines) {
            line.full = line.full * mine + other.full * theirs;
            line.reneging = line.reneging * mine + other.reneging * theirs;
        }
    }

    pub fn performance(&self, system: &System) -> PaperPerformance {
        // A channel that is called, yet is no line, is stuck full.
        let outside = |channel: &StaffedChannel| PaperMeasures {
            blocking: f64::from(channel.arrival_rate > 0.0),
            ..PaperMeasures::default()
        };
        let mut channels: Vec<_> = system.channels.iter().map(outside).collect();
        for (line, sums) in system.lines.iter().zip(&self.lines) {
            let blocking = ((self.closed + sums.full) / self.total()).min(1.0);
            let renege_probability = (sums.reneging / self.total()).min(1.0);
            let served = (1.0 - blocking) * (1.0 - renege_probability);
            channels[line.channel] = PaperMeasures {
                blocking,
                renege_probability,
                throughput: line.rates.arrival_rate * served * f64::from(line.agents > 0),
            };
        }
        PaperPerformance {
            channels,
            log_normalizer: self.ln_total(),
        }
    }
}
