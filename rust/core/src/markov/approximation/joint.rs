//! Weights by callers waiting (rows) and calls in progress (columns), and their convolutions.

use std::ops::Range;

use multiversion::multiversion;

use crate::{Job, Result};

/// Outputs summed at a time: enough to hide the latency of an addition, few enough for registers.
const BLOCK: usize = 32;
/// Outputs between two looks at the job.
const CHUNK: usize = 64 * BLOCK;

/// Weights on consecutive points of one row.
#[derive(Debug, Clone, Copy)]
pub struct Kernel<'a> {
    pub row: usize,
    pub column: usize,
    pub weights: &'a [f64],
}

/// Weights on a rectangular window, row by row, and 0 outside it.
#[derive(Debug, Clone, Default)]
pub struct JointWeights {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
    pub values: Vec<f64>,
}

impl JointWeights {
    pub fn zeros(rows: Range<usize>, columns: Range<usize>) -> Self {
        let values = vec![0.0; rows.len() * columns.len()];
        Self {
            rows,
            columns,
            values,
        }
    }

    /// All weight at the origin.
    pub fn unit() -> Self {
        Self {
            rows: 0..1,
            columns: 0..1,
            values: vec![1.0],
        }
    }

    pub fn zeros_like(&self) -> Self {
        Self::zeros(self.rows.clone(), self.columns.clone())
    }

    pub fn row(&self, row: usize) -> Option<&[f64]> {
        let width = self.columns.len();
        (self.rows.contains(&row)).then(|| &self.values[(row - self.rows.start) * width..][..width])
    }

    pub fn rows_mut(&mut self) -> impl Iterator<Item = (usize, &mut [f64])> {
        let rows = self.values.chunks_exact_mut(self.columns.len());
        self.rows.clone().zip(rows)
    }

    pub fn largest(&self) -> f64 {
        largest(&self.values)
    }

    pub fn transposed(&self) -> Self {
        let mut flipped = Self::zeros(self.columns.clone(), self.rows.clone());
        flipped.add_transposed(self);
        flipped
    }

    pub fn add_transposed(&mut self, flipped: &Self) {
        let height = self.rows.len();
        for (r, (_, row)) in self.rows_mut().enumerate() {
            for (value, line) in row.iter_mut().zip(flipped.values.chunks_exact(height)) {
                *value += line[r];
            }
        }
    }

    pub fn add_scaled(&mut self, other: &Self, scale: f64) {
        for (value, other) in self.values.iter_mut().zip(&other.values) {
            *value += scale * other;
        }
    }

    /// The smallest rectangle that holds every weight of at least `floor` times the largest.
    pub fn trimmed(self, floor: f64) -> Self {
        let least = floor * self.largest();
        let matters = |value: &f64| *value >= least;
        let (mut rows, mut columns) = (self.rows.len()..0, self.columns.len()..0);
        for (r, row) in self.values.chunks_exact(self.columns.len()).enumerate() {
            let ends = (row.iter().position(matters)).zip(row.iter().rposition(matters));
            if let Some((first, last)) = ends {
                rows = rows.start.min(r)..r + 1;
                columns = columns.start.min(first)..columns.end.max(last + 1);
            }
        }
        if rows.is_empty() || rows.len() * columns.len() == self.values.len() {
            return self;
        }
        let mut values = Vec::with_capacity(rows.len() * columns.len());
        for r in rows.clone() {
            values.extend_from_slice(&self.values[r * self.columns.len()..][columns.clone()]);
        }
        Self {
            rows: self.rows.start + rows.start..self.rows.start + rows.end,
            columns: self.columns.start + columns.start..self.columns.start + columns.end,
            values,
        }
    }
}

pub fn largest(values: &[f64]) -> f64 {
    let larger = |most: f64, &value: &f64| if value > most { value } else { most };
    values.iter().fold(0.0, larger)
}

/// Sums of products between joint weights and kernels, which share scratch space and heed the job.
pub struct Convolver<'a> {
    job: &'a Job,
    padded: Vec<f64>,
    reversed: Vec<f64>,
}

impl<'a> Convolver<'a> {
    pub fn new(job: &'a Job) -> Self {
        Self {
            job,
            padded: Vec::new(),
            reversed: Vec::new(),
        }
    }

    /// out(x) += Σ kernel(y) · joint(x − y).
    pub fn convolve(
        &mut self,
        out: &mut JointWeights,
        joint: &JointWeights,
        kernel: Kernel,
    ) -> Result<()> {
        let mut reversed = std::mem::take(&mut self.reversed);
        reversed.clear();
        reversed.extend(kernel.weights.iter().rev());
        let last = kernel.column + reversed.len() - 1;
        let shift = out.columns.start as isize - (last + joint.columns.start) as isize;
        for (r, out) in out.rows_mut() {
            if let Some(signal) = r.checked_sub(kernel.row).and_then(|r| joint.row(r)) {
                self.add_products(out, &reversed, signal, shift)?;
            }
        }
        self.reversed = reversed;
        Ok(())
    }

    /// out(x) += Σ kernel(y) · joint(x + y).
    pub fn correlate(
        &mut self,
        out: &mut JointWeights,
        joint: &JointWeights,
        kernel: Kernel,
    ) -> Result<()> {
        let shift = (out.columns.start + kernel.column) as isize - joint.columns.start as isize;
        for (r, out) in out.rows_mut() {
            if let Some(signal) = joint.row(r + kernel.row) {
                self.add_products(out, kernel.weights, signal, shift)?;
            }
        }
        Ok(())
    }

    /// out(y) += Σ before(x) · after(x + y), for each point y of the kernel.
    pub fn inner_products(
        &mut self,
        out: &mut [f64],
        before: &JointWeights,
        after: &JointWeights,
        kernel: Kernel,
    ) -> Result<()> {
        let shift = (before.columns.start + kernel.column) as isize - after.columns.start as isize;
        let rows = before.values.chunks_exact(before.columns.len());
        for (r, row) in before.rows.clone().zip(rows) {
            if let Some(signal) = after.row(r + kernel.row) {
                self.add_products(out, row, signal, shift)?;
            }
        }
        Ok(())
    }

    /// out\[i\] += Σ kernel\[j\] · signal\[i + j + shift\].
    fn add_products(
        &mut self,
        out: &mut [f64],
        kernel: &[f64],
        signal: &[f64],
        shift: isize,
    ) -> Result<()> {
        self.padded.clear();
        self.padded.extend_from_slice(&[0.0; BLOCK]);
        self.padded.extend_from_slice(signal);
        self.padded.extend_from_slice(&[0.0; BLOCK]);
        for (index, chunk) in out.chunks_mut(CHUNK).enumerate() {
            let shift = shift + (BLOCK + index * CHUNK) as isize;
            correlate_padded(chunk, kernel, &self.padded, shift);
            self.job.check()?;
        }
        Ok(())
    }
}

/// Every output is summed in the order of the kernel, so all instruction sets give the same bits.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn correlate_padded(out: &mut [f64], kernel: &[f64], padded: &[f64], shift: isize) {
    for (index, block) in out.chunks_mut(BLOCK).enumerate() {
        let shift = shift + (index * BLOCK) as isize;
        let skipped = (-shift).max(0) as usize;
        let (Some(kernel), Some(signal)) =
            (kernel.get(skipped..), padded.get(shift.max(0) as usize..))
        else {
            continue;
        };
        let mut sums = [0.0; BLOCK];
        for (weight, window) in kernel.iter().zip(signal.windows(BLOCK)) {
            for lane in 0..BLOCK {
                sums[lane] += weight * window[lane];
            }
        }
        for (out, sum) in block.iter_mut().zip(sums) {
            *out += sum;
        }
    }
}
