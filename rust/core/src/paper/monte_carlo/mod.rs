//! Monte-Carlo summation: every measure as a ratio of sums weighted by ψ over a proposal.

mod draws;
mod estimate;
mod held;
mod mixture;
mod proposal;
mod replicate;
mod table;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

pub use self::estimate::Estimate;
use self::estimate::{REPLICATES, estimate};
pub use self::held::HeldProposal;
use self::proposal::Proposal;
use self::replicate::{Replicate, add, weights};
use super::system::System;
use crate::parallel::try_map;
use crate::{Center, Error, Job, Result};

/// The paper's measures from `samples` weighted draws, of a proposal tuned to the staffing.
pub fn sample(
    center: &Center,
    agents: &[usize],
    samples: usize,
    seed: u64,
    job: &Job,
) -> Result<Estimate> {
    let system = &System::new(center, agents, job)?;
    let proposal = &Proposal::new(system, samples, job)?;
    let replicates = replicates(samples, seed, job, |count, rng| {
        let mut replicate = Replicate::new(system, proposal.ln_unit, count);
        draws::draw(system, proposal, count, rng, job, |block, filled| {
            add(
                &mut replicate,
                block,
                &weights(block, filled, proposal),
                system,
            );
        })?;
        Ok(replicate)
    })?;
    estimate(center, system, proposal, &replicates).ok_or_else(|| {
        Error::Unsupported(
            "Monte Carlo drew almost no state that carries weight; raise samples, or use method \
             'convolution'"
                .into(),
        )
    })
}

/// Divides the `samples` among independent replicates, each with a random stream of its own.
fn replicates(
    samples: usize,
    seed: u64,
    job: &Job,
    replicate: impl Fn(usize, &mut Xoshiro256PlusPlus) -> Result<Replicate> + Sync,
) -> Result<Vec<Replicate>> {
    let mut seeds = Xoshiro256PlusPlus::seed_from_u64(seed);
    let streams: Vec<_> = (0..REPLICATES)
        .map(|_| Xoshiro256PlusPlus::from_rng(&mut seeds))
        .collect();
    job.plan(REPLICATES);
    try_map(streams.into_iter().enumerate(), |(index, mut rng)| {
        let replicate = replicate((samples + index) / REPLICATES, &mut rng)?;
        job.advance(1).map(|()| replicate)
    })
}
