//! Linear systems on a chain, by BiCGSTAB with an incomplete LU factorization.
//!
//! Write the matrix as D − L − U. No two neighbours of a state are neighbours, so the incomplete
//! factors are (P − L) P⁻¹ (P − U) for a diagonal P, and a preconditioned product costs one sweep
//! each way (S. C. Eisenstat, SIAM J. Sci. Stat. Comput., 1981).

use super::chain::{Chain, STRETCH};
use crate::markov::dot;
use crate::{Job, Result};

/// As a share of the diagonal. The balance equations are singular, so the last pivot can vanish.
const LEAST_PIVOT: f64 = 1e-6;

/// One triangle of the matrix over P, with the same number of entries in every row.
struct Triangle {
    columns: Vec<u32>,
    values: Vec<f64>,
}

pub struct LinearSystem {
    width: usize,
    lower: Triangle,
    upper: Triangle,
    /// 1 / P.
    scales: Vec<f64>,
    /// D / P.
    diagonal: Vec<f64>,
}

impl LinearSystem {
    /// The balance equations: the flow out of each state less the flow into it.
    pub fn balance(chain: &Chain, job: &Job) -> Result<Self> {
        let from_below = |state, k| {
            let below = chain.departure(state, k).0;
            f64::from(below != state) * chain.channels[k].arrival_rate
        };
        let from_above = |state, k| {
            let above = chain.arrival(state, k).0;
            f64::from(above != state) * chain.departure(above, k).1
        };
        Self::new(chain, |_| 0.0, from_below, from_above, job)
    }

    /// The equations for a reward earned until the chain stops, as it does at rate `stopping`.
    pub fn absorbing(chain: &Chain, stopping: impl Fn(usize) -> f64, job: &Job) -> Result<Self> {
        let to_below = |state, k| chain.departure(state, k).1;
        let to_above = |state, k| chain.arrival(state, k).1;
        Self::new(chain, stopping, to_below, to_above, job)
    }

    fn new(
        chain: &Chain,
        stopping: impl Fn(usize) -> f64,
        lower: impl Fn(usize, usize) -> f64,
        upper: impl Fn(usize, usize) -> f64,
        job: &Job,
    ) -> Result<Self> {
        let (len, width) = (chain.len(), chain.width);
        let triangle = |columns: &[u32]| Triangle {
            columns: columns.to_vec(),
            values: Vec::with_capacity(len * width),
        };
        let mut system = Self {
            width,
            lower: triangle(&chain.down),
            upper: triangle(&chain.up),
            scales: vec![0.0; len],
            diagonal: Vec::with_capacity(len),
        };
        for state in 0..len {
            let diagonal = chain.outflow(state) + stopping(state);
            let round_trip = |k: usize| {
                let (below, rate) = chain.departure(state, k);
                rate * chain.channels[k].arrival_rate * system.scales[below]
            };
            let pivot = diagonal - (0..width).map(round_trip).sum::<f64>();
            let scale = 1.0 / pivot.max(LEAST_PIVOT * diagonal).max(f64::MIN_POSITIVE);
            system.scales[state] = scale;
            system.diagonal.push(diagonal * scale);
            system
                .lower
                .values
                .extend((0..width).map(|k| lower(state, k) * scale));
            system
                .upper
                .values
                .extend((0..width).map(|k| upper(state, k) * scale));
            if state % STRETCH == 0 {
                job.check()?;
            }
        }
        Ok(system)
    }

    /// The sum of D times `x`.
    pub fn outflow(&self, x: &[f64]) -> f64 {
        let terms = x.iter().zip(&self.diagonal).zip(&self.scales);
        terms
            .map(|((x, diagonal), scale)| x * diagonal / scale)
            .sum()
    }

    /// `rewards` less the matrix times `x`.
    pub fn residual(&self, rewards: impl Fn(usize) -> f64, x: &[f64]) -> Vec<f64> {
        let row = |i: usize| {
            let sides = self.lower.row(i, self.width, x) + self.upper.row(i, self.width, x);
            rewards(i) + (sides - self.diagonal[i] * x[i]) / self.scales[i]
        };
        (0..x.len()).map(row).collect()
    }

    /// Moves `x`, which has this `residual`, toward the solution, until the residual has shrunk
    /// by `reduction` or the method stalls. Returns the iterations taken.
    pub fn improve(
        &self,
        x: &mut [f64],
        mut residual: Vec<f64>,
        reduction: f64,
        most_iterations: usize,
        job: &Job,
    ) -> Result<usize> {
        let scaled = |i: usize, residual: &[f64]| residual[i] * self.scales[i];
        self.lower
            .sweep(0..x.len(), self.width, &mut residual, scaled);
        let (mut change, iterations) = self.bicgstab(residual, reduction, most_iterations, job)?;
        self.upper
            .sweep((0..x.len()).rev(), self.width, &mut change, |i, change| {
                change[i]
            });
        if change.iter().all(|change| change.is_finite()) {
            add(x, 1.0, &change);
        }
        Ok(iterations)
    }

    /// out = (I − L)⁻¹ (D − L − U) (I − U)⁻¹ v, with everything over P.
    fn apply(&self, v: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        self.upper
            .sweep((0..v.len()).rev(), self.width, scratch, |i, _| v[i]);
        let rest = |i: usize, _: &[f64]| v[i] + (self.diagonal[i] - 2.0) * scratch[i];
        self.lower.sweep(0..v.len(), self.width, out, rest);
        add(out, 1.0, scratch);
    }

    /// H. A. van der Vorst, SIAM J. Sci. Stat. Comput., 1992.
    fn bicgstab(
        &self,
        mut r: Vec<f64>,
        reduction: f64,
        most_iterations: usize,
        job: &Job,
    ) -> Result<(Vec<f64>, usize)> {
        let [mut x, mut v, mut t, mut scratch] = std::array::from_fn(|_| vec![0.0; r.len()]);
        let (shadow, mut p) = (r.clone(), r.clone());
        let mut rho = dot(&r, &r);
        let goal = rho * reduction * reduction;
        for iteration in 1..=most_iterations {
            job.check()?;
            self.apply(&p, &mut v, &mut scratch);
            let alpha = rho / dot(&shadow, &v);
            if !alpha.is_normal() {
                return Ok((x, iteration));
            }
            add(&mut x, alpha, &p);
            add(&mut r, -alpha, &v);
            job.check()?;
            self.apply(&r, &mut t, &mut scratch);
            let (along, size) = (dot(&t, &r), dot(&r, &r));
            let omega = along / dot(&t, &t);
            if size <= goal || !omega.is_normal() {
                return Ok((x, iteration));
            }
            add(&mut x, omega, &r);
            add(&mut r, -omega, &t);
            if size - omega * along <= goal && dot(&r, &r) <= goal {
                return Ok((x, iteration));
            }
            let last_rho = std::mem::replace(&mut rho, dot(&shadow, &r));
            let beta = rho / last_rho * alpha / omega;
            for ((p, r), v) in p.iter_mut().zip(&r).zip(&v) {
                *p = r + beta * (*p - omega * v);
            }
        }
        Ok((x, most_iterations))
    }
}

impl Triangle {
    #[inline(always)]
    fn row(&self, i: usize, width: usize, x: &[f64]) -> f64 {
        let entries = i * width..(i + 1) * width;
        let pairs = self.columns[entries.clone()]
            .iter()
            .zip(&self.values[entries]);
        pairs
            .map(|(&column, value)| value * x[column as usize])
            .sum()
    }

    /// Sets x\[i\] to `source(i, x)` plus row i times x, in this `order`.
    #[inline(always)]
    fn sweep(
        &self,
        order: impl Iterator<Item = usize>,
        width: usize,
        x: &mut [f64],
        source: impl Fn(usize, &[f64]) -> f64,
    ) {
        match width {
            2 => self.sweep_unrolled::<2>(order, x, source),
            3 => self.sweep_unrolled::<3>(order, x, source),
            4 => self.sweep_unrolled::<4>(order, x, source),
            _ => order.for_each(|i| x[i] = source(i, x) + self.row(i, width, x)),
        }
    }

    #[inline(always)]
    fn sweep_unrolled<const WIDTH: usize>(
        &self,
        order: impl Iterator<Item = usize>,
        x: &mut [f64],
        source: impl Fn(usize, &[f64]) -> f64,
    ) {
        let columns = &self.columns.as_chunks::<WIDTH>().0[..x.len()];
        let values = &self.values.as_chunks::<WIDTH>().0[..x.len()];
        for i in order {
            let mut sum = source(i, x);
            for k in 0..WIDTH {
                sum += values[i][k] * x[columns[i][k] as usize];
            }
            x[i] = sum;
        }
    }
}

fn add(x: &mut [f64], scale: f64, other: &[f64]) {
    for (x, other) in x.iter_mut().zip(other) {
        *x += scale * other;
    }
}
