//! One line's weights at a site, as a polynomial in the totals that tie it to the others.

use std::ops::Range;

use super::grid::{Powers, least_kept};
use crate::paper::level::{Factor, Level};
use crate::paper::series::Window;
use crate::paper::simd::Simd;

/// Which totals tie the lines together, and so what the polynomials' variables count.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Coupling {
    None,
    Handled,
    Trunks,
    Both,
}

impl Coupling {
    pub fn new(ignores_handled: bool, fills_trunks: bool) -> Self {
        match (ignores_handled, fills_trunks) {
            (true, false) => Self::None,
            (true, true) => Self::Trunks,
            (false, false) => Self::Handled,
            (false, true) => Self::Both,
        }
    }

    #[inline(always)]
    pub fn powers(self, handled: usize, waiting: usize) -> Powers {
        match self {
            Self::None => (0, 0),
            Self::Handled => (handled, 0),
            Self::Trunks => (handled + waiting, 0),
            Self::Both => (handled, waiting),
        }
    }
}

/// The states of a line that share their powers.
#[derive(Debug, Clone, Copy)]
pub struct Term {
    pub powers: Powers,
    pub weight: Simd,
    /// The weight times the rate of hang-ups.
    pub reneging: Simd,
    /// The weight of the state that blocks, if it is among them.
    pub full: f64,
    /// Whether any measure counts it.
    pub is_marked: bool,
}

/// The values of m < S, and of q, that matter. A `cutoff` below 1 / 128 leaves at least one.
pub fn kept(factor: &Factor, cutoff: f64) -> (Range<usize>, Range<usize>) {
    let kept = |window: &Window, scale: f64| {
        let least = least_kept(cutoff, window.terms.len());
        let matters = |term: &f64| term * scale >= least;
        let first = window.terms.iter().position(matters);
        let ends = first.zip(window.terms.iter().rposition(matters));
        ends.map_or(0..0, |(first, last)| {
            window.first + first..window.first + last + 1
        })
    };
    (
        kept(&factor.free, factor.free_scale),
        kept(&factor.busy, factor.busy_scale),
    )
}

/// ActiveLine `k`'s terms, in rising powers, with each weight times e^(−t · rate) for these `times`.
#[inline(always)]
pub fn build(
    terms: &mut Vec<Term>,
    level: &Level,
    k: usize,
    coupling: Coupling,
    cutoff: f64,
    times: Simd,
) {
    let (line, factor) = (&level.system.lines[k], &level.factors[k]);
    let (departure, renege_rate) = (line.departure_rate(level.speed), line.rates.renege_rate);
    let (free, busy) = kept(factor, cutoff);
    terms.clear();
    for (indices, is_busy) in [(free, false), (busy, true)] {
        if indices.is_empty() {
            continue;
        }
        let state = |index| {
            if is_busy {
                (line.agents, index)
            } else {
                (index, 0)
            }
        };
        let (handled, waiting) = state(indices.start);
        let mut decay =
            (times * -(departure * handled as f64 + renege_rate * waiting as f64)).exp();
        let step = (times * -(if is_busy { renege_rate } else { departure })).exp();
        for (handled, waiting) in indices.map(state) {
            let (calls, powers) = (handled + waiting, coupling.powers(handled, waiting));
            let (probability, rate) = (factor.at(line, calls), line.rates.reneging(calls));
            let weight = decay * probability;
            let full = if line.is_full(calls) {
                probability
            } else {
                0.0
            };
            let is_marked = rate > 0.0 || full > 0.0;
            match terms.last_mut().filter(|term| term.powers == powers) {
                Some(term) => {
                    term.weight += weight;
                    term.reneging += weight * rate;
                    (term.full, term.is_marked) = (full, is_marked);
                }
                None => terms.push(Term {
                    powers,
                    weight,
                    reneging: weight * rate,
                    full,
                    is_marked,
                }),
            }
            decay = decay * step;
        }
    }
}
