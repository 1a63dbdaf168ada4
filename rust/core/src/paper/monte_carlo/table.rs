//! Draws from a discrete distribution by inversion, so that evenly spread inputs give evenly
//! spread draws. An index is the count of thresholds below the input, which needs no branch.

use crate::paper::simd::end_round;

/// The first thresholds, which are searched without leaving the table.
const HEAD: usize = 16;
/// Up to this many thresholds, comparing many inputs with each is quicker than searching: a
/// rule of thumb, which changes no draw.
const FEW: usize = 96;

#[derive(Debug, Clone)]
pub struct Table {
    /// The last input that gives each index, but for the last index that any input gives.
    thresholds: Vec<u32>,
    head: [u32; HEAD],
}

impl Table {
    pub fn new(weights: impl Iterator<Item = f64> + Clone) -> Self {
        let scale = f64::from(u32::MAX) / weights.clone().sum::<f64>();
        let running = weights.scan(0.0, |sum, weight| {
            *sum += weight;
            Some((*sum * scale + 0.5) as u32)
        });
        let thresholds: Vec<u32> = running.take_while(|&end| end < u32::MAX).collect();
        let head = std::array::from_fn(|index| thresholds.get(index).map_or(u32::MAX, |&end| end));
        Self { thresholds, head }
    }

    #[inline(always)]
    pub fn index(&self, input: u32) -> u32 {
        if input > self.head[HEAD - 1] {
            return self.thresholds.partition_point(|&end| end < input) as u32;
        }
        let mut below = 0;
        for half in [8, 4, 2, 1] {
            below += half * usize::from(self.head[below + half - 1] < input);
        }
        below as u32
    }

    #[inline(always)]
    pub fn indices<const N: usize>(&self, inputs: &[u32; N]) -> [u32; N] {
        let mut indices = [0; N];
        if self.thresholds.len() > FEW {
            for i in 0..N {
                indices[i] = self.index(inputs[i]);
            }
            return indices;
        }
        for &end in &self.thresholds {
            for i in 0..N {
                indices[i] += u32::from(end < inputs[i]);
            }
            end_round();
        }
        indices
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_inputs_give_the_distribution() {
        for size in [1, 6, 40, 300] {
            let weights = (0..size).map(|index| f64::from((index * 7 + 3) % 5));
            let (table, mut shares) = (Table::new(weights.clone()), vec![0.0; size as usize]);
            for input in (1..=u32::MAX).step_by(1 << 14) {
                assert_eq!(table.indices(&[input]), [table.index(input)]);
                shares[table.index(input) as usize] += 1.0 / f64::from(1 << 18);
            }
            let total: f64 = weights.clone().sum();
            for (share, weight) in shares.iter().zip(weights) {
                assert!((share - weight / total).abs() < 1e-5);
            }
        }
    }
}
