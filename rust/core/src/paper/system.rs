//! A center under one staffing, reduced to the finite state space that the methods sum over.

use super::series::Series;
use crate::{Center, Error, Job, Processor, Result, StaffedChannel, UNLIMITED};

/// Unlimited trunks are cut where the weights have fallen by this many powers of e, which is
/// a few thousand times below a double's rounding.
const NEGLIGIBLE: f64 = 45.0;
/// Limits on memory and time, far past any real center.
const LONGEST_QUEUE: usize = 1_000_000_000;
const MOST_AUTOMATED_CALLS: usize = 2_000_000;

/// A channel whose calls come and go. A state is m calls handled and, if m = S, q waiting.
#[derive(Debug, Clone)]
pub struct ActiveLine {
    /// Its place among the center's channels.
    pub channel: usize,
    pub rates: StaffedChannel,
    /// The largest m.
    pub agents: usize,
    /// The largest q.
    pub queue: usize,
    /// Whether the last state turns calls away, or only ends an unlimited line.
    pub blocks: bool,
    /// With no limit on trunks or patience, q = 1 stands for the whole geometric tail, and this
    /// is the lowest speed that the queue can meet.
    endless: Option<f64>,
}

impl ActiveLine {
    /// The weights of m are `load`^m / m!.
    pub fn load(&self, slowdown: f64) -> f64 {
        let rates = &self.rates;
        rates.arrival_rate / (rates.service_rate + self.reneging_in_service() * slowdown)
    }

    /// The weights of q, relative to q = 0.
    pub fn queue_weights(&self, speed: f64) -> Series {
        let rates = &self.rates;
        let drain = rates.service_rate * self.agents as f64;
        Series {
            top: rates.arrival_rate,
            base: match self.endless {
                Some(lowest) => drain * speed.max(lowest) - rates.arrival_rate,
                None => drain * speed,
            },
            step: rates.renege_rate,
        }
    }

    /// The rate at which one call being handled hangs up.
    pub fn reneging_in_service(&self) -> f64 {
        if self.rates.automated {
            self.rates.renege_rate
        } else {
            0.0
        }
    }

    /// The rate at which one call being handled ends, either way.
    pub fn departure_rate(&self, speed: f64) -> f64 {
        self.rates.service_rate * speed + self.reneging_in_service()
    }

    /// The largest n = m + q.
    pub fn last(&self) -> usize {
        self.agents + self.queue
    }

    /// The n at which a call is turned away; infinite where none is.
    pub fn blocking_calls(&self) -> f64 {
        if self.blocks {
            self.last() as f64
        } else {
            f64::INFINITY
        }
    }

    /// How many calls are safe from hanging up.
    pub fn patient(&self) -> f64 {
        if self.rates.automated {
            0.0
        } else {
            self.agents as f64
        }
    }

    pub fn can_renege(&self) -> bool {
        self.rates.reneging(self.last()) > 0.0
    }

    #[inline]
    pub fn is_full(&self, calls: usize) -> bool {
        self.blocks && calls == self.last()
    }
}

#[derive(Debug, Clone)]
pub struct System<'a> {
    pub channels: Vec<StaffedChannel>,
    pub lines: Vec<ActiveLine>,
    pub processor: &'a Processor,
    /// The shared trunks that the lines compete for, if they can run out.
    pub shared_trunks: Option<usize>,
    /// Σ λ.
    pub arrival_rate: f64,
    /// The largest M.
    pub most: usize,
    /// The speed is the same from M = 0 up to here.
    pub flat: usize,
    ln_first_slowdown: f64,
    ln_slowdowns_past_flat: Vec<f64>,
}

impl<'a> System<'a> {
    pub fn new(center: &'a Center, agents: &[usize], job: &Job) -> Result<Self> {
        let channels = center.staffed(agents);
        let (mut lines, pool) = moving_lines(center, &channels)?;
        limit_automated(center, &mut lines, job)?;
        let most = lines
            .iter()
            .map(|line| line.agents)
            .sum::<usize>()
            .min(pool);
        for line in &mut lines {
            limit_queue(center, line, most)?;
        }
        let processor = &center.processor;
        let (flat, ln_slowdowns_past_flat) = ln_slowdowns(processor, most, job)?;
        Ok(Self {
            shared_trunks: (lines.iter().map(ActiveLine::last).sum::<usize>() > pool)
                .then_some(pool),
            arrival_rate: channels.iter().map(|channel| channel.arrival_rate).sum(),
            ln_first_slowdown: processor.slowdown(0.0).ln(),
            ln_slowdowns_past_flat,
            channels,
            lines,
            processor,
            most,
            flat,
        })
    }

    /// ln Π_{i ≤ M} 1 / s(i).
    #[inline]
    pub fn ln_slowdowns(&self, level: usize) -> f64 {
        match level.checked_sub(self.flat + 1) {
            Some(past) => self.ln_slowdowns_past_flat[past],
            None => level as f64 * self.ln_first_slowdown,
        }
    }

    /// How many calls can wait while `level` are being handled.
    pub fn room(&self, level: usize) -> usize {
        self.shared_trunks.map_or(UNLIMITED, |pool| pool - level)
    }
}

/// The last M at the first speed, and ln Π_{i ≤ M} 1 / s(i) for each M after it up to `most`.
fn ln_slowdowns(processor: &Processor, most: usize, job: &Job) -> Result<(usize, Vec<f64>)> {
    let first = processor.slowdown(0.0);
    let (mut flat, mut beyond) = (0, most + 1);
    while beyond - flat > 1 {
        let middle = flat.midpoint(beyond);
        match processor.slowdown_range(0..=middle) == (first, first) {
            true => flat = middle,
            false => beyond = middle,
        }
    }
    let (mut sum, mut sums) = (flat as f64 * first.ln(), Vec::with_capacity(most - flat));
    for level in flat + 1..=most {
        job.check()?;
        sum += processor.slowdown(level as f64).ln();
        sums.push(sum);
    }
    Ok((flat, sums))
}

/// The channels that have a stationary distribution of their own, and the shared trunks left to them.
fn moving_lines(center: &Center, channels: &[StaffedChannel]) -> Result<(Vec<ActiveLine>, usize)> {
    let called = || (channels.iter().enumerate()).filter(|(_, rates)| rates.arrival_rate > 0.0);
    let is_endless = |rates: &StaffedChannel| rates.is_stuck() && rates.trunks == UNLIMITED;
    if let Some((channel, _)) = called().find(|(_, rates)| is_endless(rates)) {
        return Err(infinite(center, channel, "it has no agents"));
    }
    let pool = center.trunks_left(channels);
    let line = |(channel, rates): (usize, &StaffedChannel)| {
        let trunks = rates.trunks.min(pool);
        ActiveLine {
            channel,
            rates: *rates,
            agents: rates.agents.min(trunks),
            queue: trunks.saturating_sub(rates.agents),
            blocks: trunks != UNLIMITED,
            endless: None,
        }
    };
    let moving = called().filter(|(_, rates)| !rates.is_stuck());
    Ok((moving.map(line).collect(), pool))
}

/// Cuts the automated lines that have no trunks of their own.
///
/// One more call among their N multiplies ψ by at most their load at the slowest speed, over N + 1,
/// and by what the queues gain from the slower processor. That may raise a second peak beyond any
/// valley, so the search goes on past a cut, in strides too short to miss one.
fn limit_automated(center: &Center, lines: &mut [ActiveLine], job: &Job) -> Result<()> {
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

/// Cuts a queue that has no trunks of its own, at the speed that makes it longest.
fn limit_queue(center: &Center, line: &mut ActiveLine, most: usize) -> Result<()> {
    let channel = &center.channels[line.channel];
    if line.queue == 0 || channel.trunks.min(channel.waiting_room) != UNLIMITED {
        return Ok(());
    }
    let lowest = 1.0 / center.processor.slowdown_range(line.agents..=most).1;
    let weights = line.queue_weights(lowest);
    if weights.step > 0.0 || weights.top < weights.base {
        let reach = weights.reach(NEGLIGIBLE);
        if weights.step == 0.0 && center.shared_trunks == UNLIMITED {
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

fn infinite(center: &Center, channel: usize, cause: &str) -> Error {
    Error::Unsupported(format!(
        "the paper's model has no steady state for channel '{}': its trunks are unlimited, and \
         {cause}; give it trunks or patience, or use model 'markov'",
        center.channels[channel].name
    ))
}
