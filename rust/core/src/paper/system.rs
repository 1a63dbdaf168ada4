//! A center under one staffing, reduced to the finite state space that the methods sum over.

use super::cuts::{infinite, limit_automated, limit_queue};
use super::series::Series;
use crate::{Center, Job, Processor, Result, StaffedChannel, UNLIMITED};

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
    pub endless: Option<f64>,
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

    /// The logarithm of its factor of ψ with n = `calls`, where the queue is not folded.
    pub fn ln_weight(&self, calls: usize, slowdown: f64) -> f64 {
        let handled = calls.min(self.agents);
        Series::poisson(self.load(slowdown)).ln_term(handled)
            + self.queue_weights(1.0 / slowdown).ln_term(calls - handled)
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
        Self::build(center, agents, true, job)
    }

    /// With a state for each length of every queue, where [`Self::new`] folds a geometric one.
    pub fn unfolded(center: &'a Center, agents: &[usize], job: &Job) -> Result<Self> {
        Self::build(center, agents, false, job)
    }

    fn build(center: &'a Center, agents: &[usize], may_fold: bool, job: &Job) -> Result<Self> {
        let channels = center.staffed(agents);
        let (mut lines, pool) = active_lines(center, &channels)?;
        limit_automated(center, &mut lines, job)?;
        let most = lines
            .iter()
            .map(|line| line.agents)
            .sum::<usize>()
            .min(pool);
        for line in &mut lines {
            limit_queue(center, line, most, may_fold)?;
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

    /// M, if the `state` is one of the system's. It has each channel's calls, and 0 for no line.
    pub fn level_of(&self, state: &[usize]) -> Option<usize> {
        let (mut level, mut calls) = (0, 0);
        for line in &self.lines {
            level += state[line.channel].min(line.agents);
            calls += state[line.channel].min(line.last());
        }
        let fits = self.shared_trunks.is_none_or(|pool| calls <= pool);
        (fits && calls == state.iter().sum()).then_some(level)
    }

    /// ln ψ of a `state` with `level` calls being handled, where no queue is folded.
    pub fn ln_weight(&self, state: &[usize], level: usize) -> f64 {
        let slowdown = self.processor.slowdown(level as f64);
        let called = self.lines.iter().filter(|line| state[line.channel] > 0);
        let factors = called.map(|line| line.ln_weight(state[line.channel], slowdown));
        self.ln_slowdowns(level) + factors.sum::<f64>()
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
pub fn active_lines(
    center: &Center,
    channels: &[StaffedChannel],
) -> Result<(Vec<ActiveLine>, usize)> {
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
