//! A polynomial in two variables, whose coefficients are [`Simd`]. Most have a single row.

use std::ops::Range;

use crate::paper::simd::{Simd, end_round};

/// The powers of the two variables.
pub type Powers = (usize, usize);

/// A rule of thumb: up to this many weights may each be left out at the cutoff.
const FEW_WEIGHTS: f64 = 64.0;

/// The least weight that is kept among `count`. Each may be small where there are many, as in a
/// long and flat queue, so those left out are held to [`FEW_WEIGHTS`] times `cutoff` together.
pub fn least_kept(cutoff: f64, count: usize) -> f64 {
    cutoff * (FEW_WEIGHTS / count as f64).min(1.0)
}

#[derive(Debug, Clone, Default)]
pub struct Bounds {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

#[derive(Debug, Clone, Default)]
pub struct Grid {
    /// Where the coefficients matter: the stored bounds, or less once trimmed.
    pub bounds: Bounds,
    stored: Bounds,
    cells: Vec<Simd>,
}

impl Grid {
    pub fn reset(&mut self, bounds: Bounds) {
        self.cells.clear();
        (self.cells).resize(bounds.columns.len() * bounds.rows.len(), Simd::ZERO);
        (self.stored, self.bounds) = (bounds.clone(), bounds);
    }

    #[inline(always)]
    fn span(&self, row: usize, columns: &Range<usize>) -> Range<usize> {
        let stored = &self.stored;
        let start = (row - stored.rows.start) * stored.columns.len();
        let start = start + columns.start - stored.columns.start;
        start..start + columns.len()
    }

    #[inline(always)]
    pub fn row(&self, row: usize, columns: &Range<usize>) -> &[Simd] {
        &self.cells[self.span(row, columns)]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize, columns: &Range<usize>) -> &mut [Simd] {
        let span = self.span(row, columns);
        &mut self.cells[span]
    }

    /// Narrows the bounds to the coefficients whose first lane matters at this `cutoff`.
    pub fn trim(&mut self, cutoff: f64) {
        let Bounds { columns, rows } = self.bounds.clone();
        let least = least_kept(cutoff, columns.len() * rows.len());
        let mut kept: Option<Bounds> = None;
        for row in rows {
            let (cells, matters) = (self.row(row, &columns), |cell: &Simd| cell.0[0] >= least);
            let ends = (cells.iter().position(matters)).zip(cells.iter().rposition(matters));
            if let Some((first, last)) = ends {
                let (first, end) = (columns.start + first, columns.start + last + 1);
                let kept = kept.get_or_insert(Bounds {
                    columns: first..end,
                    rows: row..row,
                });
                kept.columns = kept.columns.start.min(first)..kept.columns.end.max(end);
                kept.rows.end = row + 1;
            }
        }
        self.bounds = kept.unwrap_or_default();
    }

    /// Adds `factor` times `from`, with its powers raised by `shift`.
    #[inline(always)]
    pub fn add_raised(&mut self, from: &Self, shift: Powers, factor: Simd) {
        let Some((low, high)) = overlap(from, self, shift) else {
            return;
        };
        for (row, raised) in low.rows.zip(high.rows) {
            add_scaled(
                self.row_mut(raised, &high.columns),
                from.row(row, &low.columns),
                factor,
            );
        }
    }

    /// Adds `factor` times `from`, with its powers lowered by `shift`.
    #[inline(always)]
    pub fn add_lowered(&mut self, from: &Self, shift: Powers, factor: Simd) {
        let Some((low, high)) = overlap(self, from, shift) else {
            return;
        };
        for (row, raised) in low.rows.zip(high.rows) {
            add_scaled(
                self.row_mut(row, &low.columns),
                from.row(raised, &high.columns),
                factor,
            );
        }
    }

    /// The sum of each coefficient times that of `other` at powers higher by `shift`.
    #[inline(always)]
    pub fn dot(&self, other: &Self, shift: Powers) -> Simd {
        let mut sum = Simd::ZERO;
        let Some((low, high)) = overlap(self, other, shift) else {
            return sum;
        };
        for (row, raised) in low.rows.zip(high.rows) {
            for (&mine, &theirs) in
                (self.row(row, &low.columns).iter()).zip(other.row(raised, &high.columns))
            {
                sum += mine * theirs;
                end_round();
            }
        }
        sum
    }
}

/// The cells of `low` that `shift` carries into `high`, and where they land.
#[inline(always)]
fn overlap(low: &Grid, high: &Grid, shift: Powers) -> Option<(Bounds, Bounds)> {
    let landed = |low: &Range<usize>, high: &Range<usize>, by: usize| {
        (low.start + by).max(high.start)..(low.end + by).min(high.end)
    };
    let columns = landed(&low.bounds.columns, &high.bounds.columns, shift.0);
    let rows = landed(&low.bounds.rows, &high.bounds.rows, shift.1);
    if columns.is_empty() || rows.is_empty() {
        return None;
    }
    let source = Bounds {
        columns: columns.start - shift.0..columns.end - shift.0,
        rows: rows.start - shift.1..rows.end - shift.1,
    };
    Some((source, Bounds { columns, rows }))
}

#[inline(always)]
fn add_scaled(sums: &mut [Simd], cells: &[Simd], factor: Simd) {
    for (sum, &cell) in sums.iter_mut().zip(cells) {
        *sum += cell * factor;
        end_round();
    }
}
