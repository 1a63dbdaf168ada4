//! The one shape that all of ψ is made of: products of `top / (base + step · i)`.

use std::ops::RangeInclusive;

use statrs::function::gamma::ln_gamma;

/// A plain product of up to this many ratios is quicker than ln Γ: a rule of thumb.
const SHORT_PRODUCT: usize = 12;
/// From here on, three terms of Stirling's series are good to 10^−12.
const STIRLING_FROM: f64 = 20.0;

/// Term j is Π_{i ≤ j} `top` / (`base` + `step` · i). The terms rise to one peak and then fall.
#[derive(Debug, Clone, Copy)]
pub struct Series {
    pub top: f64,
    pub base: f64,
    pub step: f64,
}

/// The terms of a series that matter, relative to the largest.
#[derive(Debug, Clone, Default)]
pub struct Window {
    pub first: usize,
    pub terms: Vec<f64>,
    pub ln_peak: f64,
    pub sum: f64,
    pub mean: f64,
    pub variance: f64,
}

impl Series {
    /// `load`^j / j!
    pub fn poisson(load: f64) -> Self {
        Self {
            top: load,
            base: 0.0,
            step: 1.0,
        }
    }

    fn bottom(&self, index: usize) -> f64 {
        self.base + self.step * index as f64
    }

    pub fn ln_term(&self, index: usize) -> f64 {
        if index == 0 {
            return 0.0;
        }
        if index <= SHORT_PRODUCT {
            let term: f64 = (1..=index).map(|i| self.top / self.bottom(i)).product();
            if term.is_normal() {
                return term.ln();
            }
        }
        let (count, offset) = (index as f64, self.base / self.step);
        if offset < STIRLING_FROM {
            let rising = ln_gamma(offset + count + 1.0) - ln_gamma(offset + 1.0);
            return count * (self.top / self.step).ln() - rising;
        }
        let geometric = count * (self.top / self.bottom(index)).ln();
        if self.step == 0.0 {
            return geometric;
        }
        // Stirling's series, since two values of ln Γ this large would cancel.
        let correction =
            |x: f64| (1.0 / 12.0 - (1.0 / 360.0 - 1.0 / (1260.0 * x * x)) / (x * x)) / x;
        geometric + count - (offset + 0.5) * (count / offset).ln_1p() + correction(offset)
            - correction(offset + count)
    }

    /// The index of the largest term; `usize::MAX` if they never fall.
    pub fn peak(&self) -> usize {
        ((self.top - self.base) / self.step) as usize
    }

    /// An index past which the terms are below e^−`depth` of the largest one after the first.
    pub fn reach(&self, depth: f64) -> usize {
        let peak = self.peak().max(1);
        let floor = self.ln_term(peak) - depth;
        let mut distance = 1_usize;
        while distance < usize::MAX / 4 && self.ln_term(peak.saturating_add(distance)) > floor {
            distance += distance.div_ceil(4);
        }
        peak.saturating_add(distance)
    }
}

impl Window {
    /// Takes the terms in `range`, which is not empty, down to `cutoff` times the largest.
    pub fn fill(&mut self, series: Series, range: RangeInclusive<usize>, cutoff: f64) {
        let (low, high) = range.into_inner();
        let peak = series.peak().clamp(low, high);
        self.terms.clear();
        let (mut term, inverse) = (1.0, 1.0 / series.top);
        for index in (low + 1..=peak).rev() {
            term *= series.bottom(index) * inverse;
            if term < cutoff {
                break;
            }
            self.terms.push(term);
        }
        self.terms.reverse();
        self.first = peak - self.terms.len();
        self.terms.push(1.0);
        term = 1.0;
        for index in peak + 1..high + 1 {
            term *= series.top / series.bottom(index);
            if term < cutoff {
                break;
            }
            self.terms.push(term);
        }
        self.ln_peak = series.ln_term(peak);
        self.measure();
    }

    pub fn clear(&mut self) {
        self.terms.clear();
        (self.ln_peak, self.sum) = (f64::NEG_INFINITY, 0.0);
    }

    /// The term at `index`, or 0 outside the window.
    #[inline]
    pub fn at(&self, index: usize) -> f64 {
        let term = self.terms.get(index.wrapping_sub(self.first));
        term.copied().unwrap_or(0.0)
    }

    fn measure(&mut self) {
        let (mut sum, mut first, mut second, mut offset) = (0.0, 0.0, 0.0, 0.0);
        for term in &self.terms {
            sum += term;
            first += term * offset;
            second += term * offset * offset;
            offset += 1.0;
        }
        self.sum = sum;
        self.mean = self.first as f64 + first / sum;
        self.variance = (second / sum - (first / sum).powi(2)).max(0.0);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_term_is_the_plain_product(
            top in -20.0..20.0_f64,
            base in -20.0..20.0_f64,
            step in prop_oneof![Just(f64::NEG_INFINITY), -20.0..20.0_f64],
            index in 0..500_usize,
        ) {
            let series = Series { top: top.exp(), base: base.exp(), step: step.exp() };
            let plain: f64 = (1..=index).map(|i| (series.top / series.bottom(i)).ln()).sum();
            prop_assert!((series.ln_term(index) - plain).abs() < 1e-9);
        }
    }
}
