//! The measures and their intervals, which come from the jackknife over the replicates.

use super::mixture::Summary;
use super::proposal::Proposal;
use super::replicate::Replicate;
use crate::paper::sums::{PaperMeasures, PaperPerformance, Sums};
use crate::paper::system::System;
use crate::{Center, UNLIMITED};

/// A rule of thumb: more steady the margin, and fewer let each spread its draws more evenly.
pub const REPLICATES: usize = 50;
/// Student's t for 95% and 49 degrees of freedom.
const QUANTILE: f64 = 2.0096;
/// An event that none of n draws showed has a probability below this over n (Wilson, 95%).
const UNSEEN: f64 = 3.84;
/// A replicate has seen an event that weighs this much of an average draw. Lighter draws, such as
/// those of a small second peak, say nothing of the event among the heavy states.
const SEEN: f64 = 0.5;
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
    /// The mixture that the draws came from, in order of M.
    pub components: Vec<Summary>,
}

/// From replicates that share a unit; none if too few of them drew a state with weight.
pub fn estimate(
    center: &Center,
    system: &System,
    proposal: &Proposal,
    replicates: &[Replicate],
) -> Option<Estimate> {
    let pooled = |left_out: Option<usize>| {
        let kept = || (replicates.iter().enumerate()).filter(|(index, _)| Some(*index) != left_out);
        let draws: usize = kept().map(|(_, replicate)| replicate.draws).sum();
        let mut sums = Sums::new(system, replicates[0].sums.ln_unit - (draws as f64).ln());
        kept().for_each(|(_, replicate)| sums.add_scaled(&replicate.sums, 1.0, 1.0));
        sums
    };
    let has_weight = |replicate: &&Replicate| replicate.sums.total() >= f64::MIN_POSITIVE;
    if replicates.iter().filter(has_weight).count() < 2 {
        return None;
    }
    let all = pooled(None);
    let squares: f64 = replicates.iter().map(|replicate| replicate.squares).sum();
    let effective = all.total().powi(2) / squares.max(f64::MIN_POSITIVE);
    let others: Vec<_> = (0..replicates.len())
        .map(|index| pooled(Some(index)).performance(system))
        .collect();
    let unseen = unseen(system, replicates, effective.max(UNSEEN), proposal.missed);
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
    Some(Estimate {
        performance: all.performance(system),
        margin: PaperPerformance {
            channels: unseen.iter().enumerate().map(channel).collect(),
            log_normalizer: jackknife(&others, &|p| p.log_normalizer)
                .hypot(1.0 / effective.max(1.0))
                + proposal.missed,
        },
        revenue_margin: revenues(&unseen)
            .into_iter()
            .fold(revenue_spread, f64::hypot),
        effective_sample_size: effective,
        is_trusted: effective >= LEAST_EFFECTIVE_DRAWS
            && all.ln_total() > replicates[0].sums.ln_unit - SLACK,
        components: proposal.summaries(),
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
/// Any event may also be certain in the states that the proposal `missed`.
fn unseen(
    system: &System,
    replicates: &[Replicate],
    effective: f64,
    missed: f64,
) -> Vec<PaperMeasures> {
    let bound = |is_possible: bool, weight: &dyn Fn(&Sums) -> f64| {
        let is_blind = |Replicate { sums, draws, .. }: &&Replicate| {
            weight(sums) * *draws as f64 <= SEEN * sums.total()
        };
        let blind = replicates.iter().filter(is_blind).count() as f64 / replicates.len() as f64;
        f64::from(is_possible) * (blind * UNSEEN / effective + missed)
    };
    let mut channels = vec![PaperMeasures::default(); system.channels.len()];
    for (k, line) in system.lines.iter().enumerate() {
        let can_block = line.rates.trunks != UNLIMITED;
        let blocking = bound(can_block, &|sums| {
            (sums.closed + sums.lines[k].full).min(sums.open - sums.lines[k].full)
        });
        // About what one waiting caller adds to equation 3, as calls end no faster than they come.
        let one = line.rates.renege_rate / (line.rates.renege_rate + 2.0 * system.arrival_rate);
        let renege_probability = bound(line.can_renege(), &|sums| sums.lines[k].reneging / one);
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
