//! ψ at a fixed number M of calls being handled, where it is a product over the lines.
//!
//! Each line's weights are tilted by e^(θm + ηq) and scaled to sum to 1. The tilt puts the mean of
//! the product at M, and within the shared trunks, so that the states of the level neither
//! overflow nor vanish. Any tilt also bounds the level's weight from above (Chernoff).

use std::ops::RangeInclusive;

use super::series::{Series, Window};
use super::system::{ActiveLine, System};

/// Keeps e^θ times a load inside the range of a double.
const STEEPEST_TILT: f64 = 500.0;
// Rules of thumb. Any tilt gives the same sums, so a rough one only loosens the bound.
/// The mean may miss its target by this many calls, plus this many standard deviations.
const TOLERANCE: (f64, f64) = (0.02, 0.15);
const MOST_NEWTON_STEPS: usize = 80;
/// What a line's logarithms cost, in terms.
const LINE_EFFORT: usize = 20;

#[derive(Debug, Clone, Copy, Default)]
pub struct Tilt {
    /// θ.
    pub handled: f64,
    /// η, which is 0 or less.
    pub waiting: f64,
}

/// One line's tilted distribution.
#[derive(Debug, Clone, Default)]
pub struct Factor {
    /// Over m < S.
    pub free: Window,
    /// Over q, with m = S.
    pub busy: Window,
    /// What turns each window's terms into probabilities.
    pub free_scale: f64,
    pub busy_scale: f64,
    /// The logarithm of the tilted weights' sum.
    pub ln_sum: f64,
    /// The values of m that leave the level within the other lines' reach.
    pub fewest: usize,
    pub most: usize,
}

/// Of the totals of m and q under the tilted product.
#[derive(Debug, Clone, Copy, Default)]
pub struct Moments {
    pub handled: f64,
    pub waiting: f64,
    pub handled_variance: f64,
    pub waiting_variance: f64,
    covariance: f64,
}

/// One value of M, or a range of them. Where the speed varies in the range, each weight is taken
/// at the speed that makes it largest.
#[derive(Debug, Clone)]
pub struct Level<'a> {
    pub system: &'a System<'a>,
    pub calls: RangeInclusive<usize>,
    pub speed: f64,
    pub tilt: Tilt,
    pub factors: Vec<Factor>,
    pub moments: Moments,
    /// How many terms have been computed, as a measure of the time spent.
    pub effort: usize,
    least_slowdown: f64,
    cutoff: f64,
}

impl Factor {
    /// The probability of n = m + q calls.
    #[inline]
    pub fn at(&self, line: &ActiveLine, calls: usize) -> f64 {
        match calls.checked_sub(line.agents) {
            Some(waiting) => self.busy.at(waiting) * self.busy_scale,
            None => self.free.at(calls) * self.free_scale,
        }
    }

    pub fn chance_busy(&self) -> f64 {
        self.busy.sum * self.busy_scale
    }

    pub fn mean_handled(&self, line: &ActiveLine) -> f64 {
        self.chance_busy() * line.agents as f64 + self.free.sum * self.free_scale * self.free.mean
    }

    fn tilt_handled(&mut self, line: &ActiveLine, load: f64, cutoff: f64) {
        let weights = Series::poisson(load);
        if self.fewest < line.agents {
            let range = self.fewest..=self.most.min(line.agents - 1);
            self.free.fill(weights, range, cutoff);
        } else {
            self.free.clear();
        }
        let (ln_peak, free, busy) = if self.busy.terms.is_empty() {
            (self.free.ln_peak, 1.0, 0.0)
        } else {
            match weights.ln_term(line.agents) + self.busy.ln_peak {
                ln if ln > self.free.ln_peak => (ln, (self.free.ln_peak - ln).exp(), 1.0),
                ln => (self.free.ln_peak, 1.0, (ln - self.free.ln_peak).exp()),
            }
        };
        let sum = free * self.free.sum + busy * self.busy.sum;
        (self.free_scale, self.busy_scale) = (free / sum, busy / sum);
        self.ln_sum = ln_peak + sum.ln();
    }
}

impl Moments {
    fn add(&mut self, line: &ActiveLine, factor: &Factor) {
        let free = factor.free.sum * factor.free_scale;
        let busy = factor.chance_busy();
        let (gap, queue) = (line.agents as f64 - factor.free.mean, factor.busy.mean);
        self.handled += line.agents as f64 - free * gap;
        self.waiting += busy * queue;
        self.handled_variance += free * (factor.free.variance + busy * gap * gap);
        self.waiting_variance += busy * (factor.busy.variance + free * queue * queue);
        self.covariance += free * busy * gap * queue;
    }
}

impl<'a> Level<'a> {
    pub fn new(system: &'a System<'a>) -> Self {
        Self {
            system,
            calls: 0..=0,
            speed: 1.0,
            tilt: Tilt::default(),
            factors: vec![Factor::default(); system.lines.len()],
            moments: Moments::default(),
            effort: 0,
            least_slowdown: 1.0,
            cutoff: 0.0,
        }
    }

    /// Moves to `calls`, keeping each window's terms down to `cutoff` times its largest. The
    /// factors are stale until the next [`Self::apply`] or [`Self::center`].
    pub fn select(&mut self, calls: RangeInclusive<usize>, cutoff: f64) {
        let System { lines, flat, .. } = self.system;
        let (low, high) = (*calls.start(), *calls.end());
        let processor = self.system.processor;
        let (least, most) = processor.slowdown_range(low.max(high.min(*flat))..=high);
        let agents: usize = lines.iter().map(|line| line.agents).sum();
        for (factor, line) in self.factors.iter_mut().zip(lines) {
            factor.fewest = low.saturating_sub(agents - line.agents);
            factor.most = high.min(line.agents);
        }
        (self.least_slowdown, self.speed) = (least, 1.0 / most);
        (self.calls, self.cutoff) = (calls, cutoff);
    }

    /// Lets every m range freely, also where that leaves the level out of reach.
    pub fn release(&mut self) {
        for (factor, line) in self.factors.iter_mut().zip(&self.system.lines) {
            (factor.fewest, factor.most) = (0, line.agents);
        }
    }

    pub fn apply(&mut self, tilt: Tilt) {
        self.tilt_waiting(tilt.waiting);
        self.tilt_handled(tilt.handled);
    }

    /// Finds the tilt that centers the product, starting from `start`.
    pub fn center(&mut self, start: Tilt) {
        self.tilt.handled = start.handled;
        let Some(pool) = self.system.shared_trunks else {
            self.tilt_waiting(0.0);
            return self.center_handled();
        };
        let (low, high) = (*self.calls.start() as f64, *self.calls.end() as f64);
        let highest = if self.is_everything() { f64::MAX } else { high };
        solve(start.waiting, 0.0, |waiting| {
            self.tilt_waiting(waiting);
            self.center_handled();
            let moments = &self.moments;
            let handled = moments.handled.clamp(low, highest);
            let change = if handled == moments.handled && low < high {
                moments.handled_variance + 2.0 * moments.covariance
            } else {
                -moments.covariance.powi(2) / moments.handled_variance.max(f64::MIN_POSITIVE)
            };
            let excess = handled + moments.waiting - pool as f64;
            (excess, moments.waiting_variance + change)
        });
    }

    /// Whether the range holds every state.
    pub fn is_everything(&self) -> bool {
        self.calls == (0..=self.system.most)
    }

    /// ln ψ minus the logarithm of the factors' product, for a state with these totals.
    #[inline]
    pub fn ln_untilt(&self, handled: usize, waiting: usize) -> f64 {
        let tilt = self.tilt.handled * handled as f64 + self.tilt.waiting * waiting as f64;
        self.system.ln_slowdowns(handled) - tilt
    }

    /// The largest [`Self::ln_untilt`] of any state.
    pub fn ln_largest_untilt(&self) -> f64 {
        let largest = |level| self.ln_untilt(level, self.system.room(level));
        let levels = self.calls.clone();
        levels.map(largest).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The logarithm of the product of the factors' sums.
    pub fn ln_sum(&self) -> f64 {
        self.factors.iter().map(|factor| factor.ln_sum).sum()
    }

    fn center_handled(&mut self) {
        let (low, high) = (*self.calls.start(), *self.calls.end());
        let mut target = low as f64;
        if low < high {
            // This tilt undoes the slowdowns on average, and exactly where the speed is level.
            let rise = self.system.ln_slowdowns(high) - self.system.ln_slowdowns(low);
            self.tilt_handled(rise / (high - low) as f64 + self.tilt.waiting);
            target = self.moments.handled.clamp(low as f64, high as f64);
            if target == self.moments.handled || self.is_everything() {
                return;
            }
        }
        solve(self.tilt.handled, STEEPEST_TILT, |handled| {
            self.tilt_handled(handled);
            (self.moments.handled - target, self.moments.handled_variance)
        });
    }

    /// Fills the windows of q alone.
    pub fn tilt_waiting(&mut self, tilt: f64) {
        self.tilt.waiting = tilt;
        let (factor_of_tilt, room) = (tilt.exp(), self.system.room(*self.calls.start()));
        for (factor, line) in self.factors.iter_mut().zip(&self.system.lines) {
            if factor.most < line.agents {
                factor.busy.clear();
                continue;
            }
            let mut weights = line.queue_weights(self.speed);
            weights.top *= factor_of_tilt;
            (factor.busy).fill(weights, 0..=line.queue.min(room), self.cutoff);
            self.effort += factor.busy.terms.len();
        }
    }

    fn tilt_handled(&mut self, tilt: f64) {
        self.tilt.handled = tilt;
        self.moments = Moments::default();
        let factor_of_tilt = tilt.exp();
        for (factor, line) in self.factors.iter_mut().zip(&self.system.lines) {
            let load = line.load(self.least_slowdown) * factor_of_tilt;
            factor.tilt_handled(line, load, self.cutoff);
            self.moments.add(line, factor);
            self.effort += factor.free.terms.len() + LINE_EFFORT;
        }
    }
}

/// Newton's method inside a bracket, for a rising `excess` that also gives its slope, which is a
/// variance. It ends on a call within a fraction of a standard deviation of the root.
fn solve(start: f64, highest: f64, mut excess: impl FnMut(f64) -> (f64, f64)) {
    let (mut below, mut above) = (f64::NEG_INFINITY, f64::INFINITY);
    let (mut at, mut stride) = (start.clamp(-STEEPEST_TILT, highest), 1.0_f64);
    for _ in 0..MOST_NEWTON_STEPS {
        let (value, slope) = excess(at);
        let slope = slope.max(0.0);
        if value.abs() <= TOLERANCE.0 + TOLERANCE.1 * slope.sqrt() {
            return;
        }
        *(if value < 0.0 { &mut below } else { &mut above }) = at;
        let newton = (at - (value / slope).clamp(-stride, stride)).clamp(-STEEPEST_TILT, highest);
        if newton == at {
            return;
        }
        let is_inside = below < newton && newton < above;
        at = if is_inside {
            newton
        } else {
            (below + above) / 2.0
        };
        stride *= 2.0;
    }
}
