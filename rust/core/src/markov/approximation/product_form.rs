//! One pass over the product form: from the channels' rates to their marginal distributions.

use std::ops::Range;

use super::coupling::{CouplingFactor, capped, outward};
use super::factor::{ChannelFactor, Layout, Rates};
use super::joint::{Convolver, JointWeights};
use super::marginal::Marginal;
use super::mean_field::{MeanField, admitted};
use crate::markov::coupled::{Coupled, hangs_up_in_service};
use crate::{Job, Result, StaffedChannel};

/// What the copies and the memory of one joint weight cost, in products. It only ranks layouts.
const ENTRY_WORK: f64 = 30.0;

/// The product form, tilted so that its factors alone put their weight where the whole does.
/// Neither `speed` nor `admitted` changes the distribution, as Φ makes up for them.
pub struct ProductForm<'a> {
    pub center: &'a Coupled<'a>,
    pub layout: Layout,
    /// The factors are those of channels alone at about this speed,
    pub speed: f64,
    /// which this share of their callers reach.
    pub admitted: f64,
    /// For each channel, the rate at which a call ends while nobody waits,
    pub departure_rates: Vec<f64>,
    /// and the speed while callers wait.
    pub busy_speeds: Vec<f64>,
    /// Weights below e^−depth of the largest are dropped.
    pub depth: f64,
}

pub struct Forward {
    pub factors: Vec<ChannelFactor>,
    /// The convolutions of the first 0, 1, … factors.
    partials: Vec<JointWeights>,
    coupling: CouplingFactor,
}

impl Forward {
    pub fn all(&self) -> &JointWeights {
        &self.partials[self.factors.len()]
    }
}

pub struct Pass {
    pub forward: Forward,
    pub marginals: Vec<Marginal>,
    /// The logarithm of the most by which Φ magnifies the share of a dropped weight.
    pub magnification: f64,
    pub work: f64,
}

/// The rate at which one call ends at this speed.
pub fn departure_rate(channel: &StaffedChannel, speed: f64) -> f64 {
    channel.service_rate * speed + f64::from(hangs_up_in_service(channel)) * channel.renege_rate
}

impl<'a> ProductForm<'a> {
    pub fn new(center: &'a Coupled, start: MeanField, layout: Layout, depth: f64) -> Self {
        let MeanField { speed, admitted } = start;
        Self {
            center,
            layout,
            speed,
            admitted,
            departure_rates: center
                .channels
                .iter()
                .map(|channel| departure_rate(channel, speed))
                .collect(),
            busy_speeds: vec![speed; center.channels.len()],
            depth,
        }
    }

    /// A long queue swings between empty and full on the least change in its speed, so the share
    /// admitted must be found anew for the windows to reach the last shared trunk.
    pub fn fill_trunks(&mut self, job: &Job) -> Result<()> {
        if self.center.shares_long_queues() {
            self.admitted = admitted(self.center, |k| self.busy_speeds[k], job)?;
        }
        Ok(())
    }

    /// The logarithms of every departure rate, then of every busy speed.
    pub fn logarithms(&self) -> Vec<f64> {
        self.departure_rates
            .iter()
            .chain(&self.busy_speeds)
            .map(|rate| rate.ln())
            .collect()
    }

    /// Whether Φ must be fitted, as it is not the product of the slowdowns.
    pub fn fits_coupling(&self) -> bool {
        self.layout != Layout::Calls && self.center.channels.iter().any(hangs_up_in_service)
    }

    pub fn floor(&self) -> f64 {
        (-self.depth).exp()
    }

    pub fn factor(&self, k: usize, layout: Layout) -> Option<ChannelFactor> {
        let channel = &self.center.channels[k];
        let rates = Rates {
            arrival: channel.arrival_rate * self.admitted,
            departure: self.departure_rates[k],
            busy_speed: self.busy_speeds[k],
        };
        ChannelFactor::new(channel, rates, layout, self.floor())
    }

    fn factors(&self, layout: Layout, job: &Job) -> Result<Option<Vec<ChannelFactor>>> {
        let factor = |k| job.check().map(|()| self.factor(k, layout));
        (0..self.center.channels.len()).map(factor).collect()
    }

    /// About how many products one convolution of all factors takes.
    pub fn work(&self, job: &Job) -> Result<f64> {
        let factors = self.factors(self.layout, job)?;
        Ok(factors.map_or(f64::INFINITY, |factors| work(&factors)))
    }

    /// None if that would take more than `most_work`.
    pub fn pass(&self, most_work: f64, job: &Job) -> Result<Option<Pass>> {
        let factors = self.factors(self.layout, job)?;
        let Some(factors) = factors.filter(|factors| work(factors) <= most_work) else {
            return Ok(None);
        };
        let forward = self.forward(factors, job)?;
        let (all, functions) = (forward.all(), self.functions(&forward));
        let products = all.values.iter().zip(&functions[0].values);
        let total: f64 = products.map(|(a, b)| a * b).sum();
        Ok(Some(Pass {
            magnification: (functions[0].largest() * all.largest() / total).ln(),
            marginals: self.backward(&forward, functions, job)?,
            work: work(&forward.factors),
            forward,
        }))
    }

    fn forward(&self, factors: Vec<ChannelFactor>, job: &Job) -> Result<Forward> {
        let convolver = &mut Convolver::new(job);
        let (coupling, mut partials) = self.coupling(&factors, convolver, job)?;
        for factor in &factors[partials.len() - 1..] {
            let after = factor.added_to(&partials[partials.len() - 1], convolver)?;
            partials.push(after.trimmed(self.floor()));
        }
        Ok(Forward {
            factors,
            partials,
            coupling,
        })
    }

    /// Each channel's marginal, given the [`Self::functions`].
    pub fn backward(
        &self,
        forward: &Forward,
        mut functions: Vec<JointWeights>,
        job: &Job,
    ) -> Result<Vec<Marginal>> {
        let convolver = &mut Convolver::new(job);
        let mut marginals = Vec::with_capacity(forward.factors.len());
        for (k, factor) in forward.factors.iter().enumerate().rev() {
            let means = factor.backward_pass(&forward.partials[k], &mut functions, convolver)?;
            let channel = &self.center.channels[k];
            marginals.push(Marginal::new(channel, factor, self.layout, &means));
        }
        marginals.reverse();
        Ok(marginals)
    }

    /// Φ, and the distributions of the sums of the first 0, 1, … factors, as far as they came with
    /// it.
    fn coupling(
        &self,
        factors: &[ChannelFactor],
        convolver: &mut Convolver,
        job: &Job,
    ) -> Result<(CouplingFactor, Vec<JointWeights>)> {
        let channels = &self.center.channels;
        let mut fitted = |factors| {
            CouplingFactor::fitted(
                channels,
                factors,
                &self.departure_rates,
                self.floor(),
                convolver,
            )
        };
        if !self.fits_coupling() {
            return Ok((
                CouplingFactor::uniform(self.speed),
                vec![JointWeights::unit()],
            ));
        }
        if self.layout == Layout::Busy {
            return fitted(factors);
        }
        let lumped = self.factors(Layout::Busy, job)?.unwrap_or_default();
        Ok((fitted(&lumped)?.0, vec![JointWeights::unit()]))
    }

    /// The row and the column of `all` at which Φ is 1: near the weight, so that it stays in range.
    fn anchor(&self, all: &JointWeights) -> (usize, usize) {
        let (most, width) = (all.largest(), all.columns.len());
        let mode = (all.values.iter().position(|&value| value == most)).unwrap_or(0);
        let (row, column) = (mode / width, mode % width);
        if self.admitted == 1.0 || !self.center.shares_long_queues() {
            return (row, column);
        }
        // Long queues that fill the trunks may have their factors' mode far short of them.
        let room = (self.center.shared_trunks).saturating_sub(all.rows.start + all.columns.start);
        match self.layout {
            Layout::Calls => (row, room.min(width - 1)),
            _ => (room.saturating_sub(column).min(all.rows.len() - 1), column),
        }
    }

    /// Over the window of all factors: the weight that turns it into the product form, that times the
    /// speed, and with shared trunks that where they are all taken.
    pub fn functions(&self, forward: &Forward) -> Vec<JointWeights> {
        let (all, coupling) = (forward.all(), &forward.coupling);
        let (columns, trunks) = (all.columns.clone(), self.center.shared_trunks);
        let speed = |calls| match self.layout {
            Layout::Calls => self.speed,
            _ => self.center.processor.speed(calls),
        };
        let speeds: Vec<f64> = columns.clone().map(speed).collect();
        let (row, column) = self.anchor(all);
        let by_column = coupling.weights(columns.clone(), &speeds, self.admitted, column);
        let by_row = outward(all.rows.len(), row, |_| self.admitted);

        let function = |value: &dyn Fn(usize) -> f64, only_full: bool| {
            let mut weights = all.zeros_like();
            for ((waiting, row), scale) in weights.rows_mut().zip(&by_row) {
                let fits = (trunks + 1).saturating_sub(waiting + columns.start);
                let from = if only_full { fits.saturating_sub(1) } else { 0 };
                for at in from..fits.min(row.len()) {
                    row[at] = capped(scale * by_column[at]) * value(at);
                }
            }
            weights
        };
        let mut functions = vec![function(&|_| 1.0, false), function(&|at| speeds[at], false)];
        if self.center.shares_trunks() {
            functions.push(function(&|_| 1.0, true));
        }
        functions
    }
}

fn work(factors: &[ChannelFactor]) -> f64 {
    // The widths of windows add like standard deviations.
    let squared = |range: Range<usize>| ((range.len() - 1) as f64).powi(2);
    let (mut height, mut width, mut work) = (1.0, 1.0, 0.0);
    for factor in factors {
        work += f64::sqrt(height * width) * factor.weights.len() as f64;
        let (rows, columns) = factor.extent();
        (height, width) = (height + squared(rows), width + squared(columns));
        work += ENTRY_WORK * f64::sqrt(height * width);
    }
    work
}
