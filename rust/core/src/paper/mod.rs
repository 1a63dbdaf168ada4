//! The paper's model: a product form, with equation 3 for reneging.
//!
//! With m = min(n, S) calls being handled in each channel, M in all, and speed s(M),
//!
//! ```text
//! ψ(n) = Π_{i ≤ M} 1/s(i) · Π_k s(M)^−(n_k − m_k) Π_{j ≤ n_k} λ_k / (μ_k min(j, S_k) + r_k(j) / s(M))
//! ```
//!
//! [`enumerate`] and [`convolve`] sum it exactly, and [`sample`] estimates it. [`marginals`]
//! and [`ln_weight`] give the probabilities of the states themselves.

mod convolution;
mod cuts;
mod enumeration;
mod level;
mod monte_carlo;
mod series;
mod simd;
mod states;
mod subsystem;
mod sums;
mod survey;
mod system;

pub use self::convolution::convolve;
pub use self::enumeration::enumerate;
pub use self::monte_carlo::{Estimate, HeldProposal, sample};
pub use self::states::{Marginals, ln_weight, marginals};
pub use self::subsystem::{Reading, Subsystem};
pub use self::sums::{PaperMeasures, PaperPerformance};
use self::system::System;
use crate::{Center, Job, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Enumeration,
    Convolution,
    MonteCarlo,
}

/// The quickest exact method, or Monte Carlo where both would take over roughly `seconds`.
pub fn choose(center: &Center, agents: &[usize], seconds: f64, job: &Job) -> Result<Method> {
    /// A rule of thumb: so few take well under a millisecond, which leaves nothing to gain.
    const FEW_STATES: f64 = 1e5;
    // In states or in products of two coefficients, which each take about a nanosecond.
    let work = seconds * 1e9;
    let system = &System::new(center, agents, job)?;
    let states = enumeration::count_states(system);
    Ok(
        if states > FEW_STATES && convolution::is_within(system, work, job) {
            Method::Convolution
        } else if states <= work {
            Method::Enumeration
        } else {
            Method::MonteCarlo
        },
    )
}
