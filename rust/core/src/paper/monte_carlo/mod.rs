//! Monte-Carlo summation: every measure as a ratio of sums weighted by ψ over a proposal.
//!
//! The draws form independent replicates, and the intervals come from the jackknife over them.

mod draws;
mod proposal;
mod table;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use self::draws::Replicate;
use self::proposal::Proposal;
use super::sums::{PaperMeasures, PaperPerformance, Sums};
use super::system::System;
use crate::parallel::try_map;
use crate::{Center, Error, Job, Result, UNLIMITED};

/// A rule of thumb: more steady the margin, and fewer let each spread its draws more evenly.
const REPLICATES: usize = 50;
/// Student's t for 95% and 49 degrees of freedom.
const QUANTILE: f64 = 2.0096;
/// An event that none of n draws showed has a probability below this over n (Wilson, 95%).
const UNSEEN: f64 = 3.84;
/// A rule of thumb: with fewer, a replicate has too few for the jackknife.
const LEAST_EFFECTIVE_DRAWS: f64 = 400.0;
/// How far ln G may lie below the highest bound. Further, and the survey has misled the proposal.
/// It is half the proposal's depth, so that what was left out stays below e^−12 of G.
const SLACK: f64 = 12.0;

#[derive(Debug, Clone, PartialEq)]
pub struct Estimate {
    pub performance: PaperPerformance,
    /// The 95% half-widths.
    pub margin: PaperPerformance,
    /// That of the revenue for a minute.
    pub revenue_margin: f64,
    /// (Σ w)² / Σ w².
    pub effective_sample_size: f64,
    /// Whether the draws found the weight, and were enough for the intervals to hold.
    pub is_trusted: bool,
}

/// The paper's measures from `samples` weighted draws.
pub fn sample(
    center: &Center,
    agents: &[usize],
    samples: usize,
    seed: u64,
    job: &Job,
) -> Result<Estimate> {
    let system = &System::new(center, agents, job)?;
    let proposal = &Proposal::new(system, job)?;
    let steps = &draws::steps(2 * system.lines.len());
    let mut seeds = Xoshiro256PlusPlus::seed_from_u64(seed);
    let streams: Vec<_> = (0..REPLICATES)
        .map(|_| Xoshiro256PlusPlus::from_rng(&mut seeds))
        .collect();
    job.plan(REPLICATES);
    let replicates = try_map(streams.into_iter().enumerate(), |(index, mut rng)| {
        let count = (samples + index) / REPLICATES;
        let replicate = draws::replicate(system, proposal, steps, count, &mut rng, job)?;
        job.advance(1).map(|()| replicate)
    });
    estimate(center, system, &replicates?)
}

fn estimate(center: &Center, system: &System, replicates: &[Replicate]) -> Result<Estimate> {
    let pooled = |left_out: Option<usize>| {
        let kept = || (replicates.iter().enumerate()).filter(|(index, _)| Some(*index) != left_out);
        let draws: usize = kept().map(|(_, replicate)| replicate.draws).sum();
        let mut sums = Sums::new(system, replicates[0].sums.ln_unit - (draws as f64).ln());
        kept().for_each(|(_, replicate)| sums.add_scaled(&replicate.sums, 1.0, 1.0));
        sums
    };
    if replicates
        .iter()
        .filter(|replicate| replicate.sums.total() > 0.0)
        .count()
        < 2
    {
        return Err(Error::Unsupported(
            "Monte Carlo drew almost no state that carries weight; raise samples, or use method \
             'convolution'"
                .into(),
        ));
    }
    let all = pooled(None);
    let squares: f64 = replicates.iter().map(|replicate| replicate.squares).sum();
    let effective = all.total().powi(2) / squares.max(f64::MIN_POSITIVE);
    let others: Vec<_> = (0..REPLICATES)
        .map(|index| pooled(Some(index)).performance(system))
        .collect();
    let unseen = unseen(system, replicates, effective.max(UNSEEN));
    // Replicates that all drew the same states agree, yet know a value only to one draw's part.
    let spread = |measure: &dyn Fn(&PaperPerformance) -> f64| {
        jackknife(&others, measure).hypot(measure(&others[0]) / effective.max(1.0))
    };
    let channel = |(k, unseen): (usize, &PaperMeasures)| PaperMeasures {
        blocking: spread(&|p| p.channels[k].blocking) + unseen.blocking,
        renege_probability: spread(&|p| p.channels[k].renege_probability)
            + unseen.renege_probability,
        throughput: spread(&|p| p.channels[k].throughput) + unseen.throughput,
    };
    let revenues = |channels: &[PaperMeasures]| -> Vec<f64> {
        let prices = center.channels.iter().map(|channel| channel.revenue);
        prices
            .zip(channels)
            .map(|(price, measures)| price * measures.throughput)
            .collect()
    };
    let revenue_spread = spread(&|p| revenues(&p.channels).iter().sum());
    Ok(Estimate {
        performance: all.performance(system),
        margin: PaperPerformance {
            channels: unseen.iter().enumerate().map(channel).collect(),
            log_normalizer: jackknife(&others, &|p| p.log_normalizer)
                .hypot(1.0 / effective.max(1.0)),
        },
        revenue_margin: revenues(&unseen)
            .into_iter()
            .fold(revenue_spread, f64::hypot),
        effective_sample_size: effective,
        is_trusted: effective >= LEAST_EFFECTIVE_DRAWS
            && all.ln_total() > replicates[0].sums.ln_unit - SLACK,
    })
}

/// The jackknife's half-width, from the estimates that each leave one replicate out.
fn jackknife(others: &[PaperPerformance], measure: &dyn Fn(&PaperPerformance) -> f64) -> f64 {
    let (values, count): (Vec<f64>, _) =
        (others.iter().map(measure).collect(), others.len() as f64);
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    QUANTILE * (squares * (count - 1.0) / count).sqrt()
}

/// What the margins must add for events so rare that replicates miss them: the whole bound for
/// an unseen event where all do, and nothing where none does or the event is impossible.
fn unseen(system: &System, replicates: &[Replicate], effective: f64) -> Vec<PaperMeasures> {
    let bound = |is_possible: bool, misses: &dyn Fn(&Sums) -> bool| {
        let missed = replicates
            .iter()
            .filter(|replicate| misses(&replicate.sums))
            .count();
        f64::from(is_possible) * missed as f64 / replicates.len() as f64 * UNSEEN / effective
    };
    let mut channels = vec![PaperMeasures::default(); system.channels.len()];
    for (k, line) in system.lines.iter().enumerate() {
        let can_block = line.rates.trunks != UNLIMITED;
        let blocking = bound(can_block, &|sums| {
            sums.closed + sums.lines[k].full == 0.0
                || sums.lines[k].full >= sums.open * (1.0 - 1e-12)
        });
        let renege_probability = bound(line.can_renege(), &|sums| sums.lines[k].reneging == 0.0);
        let serves = line.rates.arrival_rate * f64::from(line.agents > 0);
        let throughput = serves * blocking.hypot(renege_probability);
        channels[line.channel] = PaperMeasures {
            blocking,
            renege_probability,
            throughput,
        };
    }
    channels
}
