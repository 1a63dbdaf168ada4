//! The real dynamics: the center as a Markov chain.
//!
//! A tuning constant here is a rule of thumb unless it names a source. Each says what it trades.

pub mod approximation;
mod coupled;
pub mod exact;
#[cfg(test)]
mod plain;
pub mod states;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Separate sums let the additions overlap.
    let mut sums = [0.0; 8];
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    sums.into_iter().chain(rest).sum()
}
