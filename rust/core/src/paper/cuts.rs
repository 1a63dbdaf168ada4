//! Where to cut the lines that have no trunks of their own, so that the states are finitely many.

use super::system::ActiveLine;
use crate::{Center, Error, Job, Result, UNLIMITED};

/// Unlimited trunks are cut where the weights have fallen by this many powers of e, which is
/// a few thousand times below a double's rounding.
const NEGLIGIBLE: f64 = 45.0;
/// Limits on memory and time, far past any real center.
const LONGEST_QUEUE: usize = 1_000_000_000;
const MOST_AUTOMATED_CALLS: usize = 2_000_000;

/// Cuts the automated lines that have no trunks of their own.
///
/// One more call among their N multiplies ψ by at most their load at the slowest speed, over N + 1,
/// and by what the queues gain from the slower processor. That may raise a second peak beyond any
/// valley, so the search goes on past a cut, in strides too short to miss one.
pub fn limit_automated(center: &Center, lines: &mut [ActiveLine], job: &Job) -> Result<()> {
    let is_open = |line: &ActiveLine| {
        line.rates.automated && center.channels[line.channel].trunks == UNLIMITED
    };
    let (open, others): (Vec<&ActiveLine>, Vec<&ActiveLine>) =
        lines.iter().partition(|line| is_open(line));
    let Some(first) = open.first() else {
        return Ok(());
    };
    let beside: usize = others.iter().map(|line| line.agents).sum();
    let (least, most) = (center.processor).slowdown_range(0..=center.processor.last_corner());
    let slowest = |calls: usize| most.max(center.processor.slowdown((beside + calls) as f64));
    // A queue that nothing limits is judged at the cut, by `limit_queue`.
    let queues = || {
        others
            .iter()
            .filter(|line| line.blocks || line.can_renege())
    };
    let ln_peaks = |slowdown| {
        queues()
            .map(|line| ln_queue_peak(line, slowdown))
            .sum::<f64>()
    };
    let (end, at_full_speed) = (first.agents.min(MOST_AUTOMATED_CALLS), ln_peaks(least));
    let (mut calls, mut fall, mut cut) = (0, 0.0_f64, None);
    while calls < end {
        job.check()?;
        let stride = cut.map_or(0.0, |_| {
            (calls as f64 * fall.min(calls as f64)).sqrt() / 4.0
        });
        let half = (stride as usize).min(end - calls - 1) / 2;
        let (middle, stride) = (calls + half + 1, 2 * half + 1);
        let slowdown = slowest(middle);
        let load: f64 = open.iter().map(|line| line.load(slowdown) * slowdown).sum();
        fall = (fall + stride as f64 * (middle as f64 / load).ln()).max(0.0);
        calls += stride;
        let gain = || ln_peaks(slowest(calls)) - at_full_speed;
        let is_negligible = fall >= NEGLIGIBLE && fall >= NEGLIGIBLE + gain();
        cut = is_negligible.then(|| cut.unwrap_or(calls));
    }
    let Some(calls) = cut.or((end == first.agents).then_some(end)) else {
        let cause = "its calls arrive faster than the processor ends them";
        return Err(infinite(center, first.channel, cause));
    };
    for line in lines.iter_mut().filter(|line| is_open(line)) {
        line.blocks &= calls == line.agents;
        line.agents = calls;
    }
    Ok(())
}

fn ln_queue_peak(line: &ActiveLine, slowdown: f64) -> f64 {
    let weights = line.queue_weights(1.0 / slowdown);
    weights.ln_term(weights.peak().min(line.queue))
}

/// Cuts a queue that has no trunks of its own, at the speed that makes it longest. Where it
/// `may_fold`, a geometric queue becomes one state instead.
pub fn limit_queue(
    center: &Center,
    line: &mut ActiveLine,
    most: usize,
    may_fold: bool,
) -> Result<()> {
    let channel = &center.channels[line.channel];
    if line.queue == 0 || channel.trunks.min(channel.waiting_room) != UNLIMITED {
        return Ok(());
    }
    let lowest = 1.0 / center.processor.slowdown_range(line.agents..=most).1;
    let weights = line.queue_weights(lowest);
    if weights.step > 0.0 || weights.top < weights.base {
        let reach = weights.reach(NEGLIGIBLE);
        if may_fold && weights.step == 0.0 && center.shared_trunks == UNLIMITED {
            (line.queue, line.endless) = (1, Some(lowest));
        } else if reach < line.queue {
            (line.queue, line.blocks) = (reach, false);
        }
    } else if !line.blocks {
        let cause = format!(
            "{:.4} calls arrive a minute while its agents may finish only {:.4}",
            weights.top, weights.base
        );
        return Err(infinite(center, line.channel, &cause));
    }
    if line.queue > LONGEST_QUEUE {
        return Err(Error::TooLarge(format!(
            "the queue of channel '{}' can pass a billion calls; give it trunks",
            channel.name
        )));
    }
    Ok(())
}

pub fn infinite(center: &Center, channel: usize, cause: &str) -> Error {
    Error::Unsupported(format!(
        "the paper's model has no steady state for channel '{}': its trunks are unlimited, and \
         {cause}; give it trunks or patience, or use model 'markov'",
        center.channels[channel].name
    ))
}
