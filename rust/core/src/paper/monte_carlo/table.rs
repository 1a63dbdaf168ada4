//! Draws from a discrete distribution by inversion, so that evenly spread inputs give evenly
//! spread draws.

#[derive(Debug, Clone)]
pub struct Table {
    /// The last input that gives each index.
    ends: Vec<u32>,
    /// By an input's leading bits: the first index that it can give.
    guide: Vec<u32>,
    shift: u32,
}

impl Table {
    /// `weights` has at least one entry.
    pub fn new(weights: impl Iterator<Item = f64> + Clone) -> Self {
        let scale = f64::from(u32::MAX) / weights.clone().sum::<f64>();
        let running = weights.scan(0.0, |sum, weight| {
            *sum += weight;
            Some((*sum * scale).round() as u32)
        });
        let mut ends: Vec<u32> = running.collect();
        if let Some(last) = ends.last_mut() {
            *last = u32::MAX;
        }
        let bits = (ends.len().ilog2() + 2).max(8);
        let shift = u32::BITS - bits;
        let mut guide = Vec::with_capacity(1 << bits);
        for (index, end) in ends.iter().enumerate() {
            guide.resize((end >> shift) as usize + 1, index as u32);
        }
        Self { ends, guide, shift }
    }

    #[inline(always)]
    pub fn index(&self, input: u32) -> usize {
        let mut index = self.guide[(input >> self.shift) as usize] as usize;
        while self.ends[index] < input {
            index += 1;
        }
        index
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_inputs_give_the_distribution() {
        let weights = [0.0, 5.0, 0.001, 0.0, 3.0, 1.999];
        let (table, mut counts) = (Table::new(weights.into_iter()), [0.0; 6]);
        for input in (1..=u32::MAX).step_by(1 << 12) {
            counts[table.index(input)] += 10.0 / f64::from(1 << 20);
        }
        for (count, weight) in counts.iter().zip(weights) {
            assert!((count - weight).abs() < 2e-5);
        }
    }
}
