//! Simulation through intervals whose arrivals, handle times and agents differ.
//!
//! A run starts empty. A call counts in the interval in which it came, and the last agents of a
//! channel stay after it closes until its queue is gone.

use super::callers::{Shape, Stream};
use super::estimate::share_margin;
use super::ratio::{Confidence, RatioSums};
use super::simulator::{Observer, Simulator, tallies_in_a_row};
use super::tally::{Estimated, Tally};
use crate::parallel::try_map;
use crate::{Center, Job, Measures, Result};

/// Runs are summed in this many batches, whose spread gives the margins.
const BATCHES: usize = 32;
/// About 100 MB of them.
const TALLIES_AT_ONCE: usize = 1 << 20;

/// What one channel is offered in one interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Period {
    pub arrival_rate: f64,
    pub handle_time: f64,
    /// Infinite if nobody hangs up.
    pub patience: f64,
}

/// Successive intervals, which stand in for the center's own rates and times.
#[derive(Debug, Clone, PartialEq)]
pub struct Horizon {
    /// The length of each.
    pub minutes: f64,
    /// The first interval's channels, then the second's, and so on.
    pub periods: Vec<Period>,
    /// Each interval's staffing.
    pub agents: Vec<Vec<usize>>,
    /// Each interval's day. All of a day's volumes are off by one gamma factor of mean 1.
    pub days: Vec<i64>,
    /// That factor's standard deviation.
    pub forecast_error: f64,
}

/// The measures of one interval.
#[derive(Debug, Clone, PartialEq)]
pub struct Interval {
    pub channels: Vec<Estimated>,
    /// Each group's occupancy and its 95% half-width; empty without groups.
    pub occupancy: Vec<(f64, f64)>,
}

impl Horizon {
    pub(super) fn tallies(&self, center: &Center) -> Vec<Tally> {
        vec![Tally::default(); self.agents.len() * tallies_in_a_row(center)]
    }

    /// Each interval's factor on its volumes. They are drawn before the run, in which other draws
    /// depend on the staffing.
    pub(super) fn factors(&self, stream: &mut Stream) -> Vec<f64> {
        let error = Shape::gamma(self.forecast_error);
        let days = self.days.chunk_by(|a, b| a == b);
        days.flat_map(|day| std::iter::repeat_n(error.draw(stream), day.len()))
            .collect()
    }

    /// Takes a new simulator through all intervals, and on until it is empty.
    pub(super) fn run<O: Observer>(
        &self,
        center: &Center,
        simulator: &mut Simulator<O>,
        job: &Job,
    ) -> Result<()> {
        let factors = self.factors(simulator.side_stream());
        for (i, periods) in self.periods.chunks(center.channels.len()).enumerate() {
            simulator.open(i);
            let agents = &self.agents[i];
            let closed: Vec<bool> = (0..periods.len())
                .map(|k| center.on_duty(k, agents) == 0 && periods[k].arrival_rate == 0.0)
                .collect();
            for (k, (period, mut staffed)) in periods.iter().zip(center.staffed(agents)).enumerate()
            {
                if !closed[k] {
                    staffed.service_rate = 1.0 / period.handle_time;
                    staffed.renege_rate = 1.0 / period.patience;
                    simulator.staff(k, &staffed);
                }
            }
            if center.skills.is_some() {
                simulator.staff_groups(agents, &closed);
            }
            simulator.set_arrival_rates(periods.iter().map(|p| p.arrival_rate * factors[i]));
            simulator.run_until((i + 1) as f64 * self.minutes, job)?;
            simulator.count_integrals();
        }
        simulator.drain(job)
    }
}

/// The measures of each interval, from `runs` independent runs, rounded up to fill the batches.
pub fn through_time(
    center: &Center,
    horizon: &Horizon,
    runs: usize,
    seed: u64,
    job: &Job,
) -> Result<Vec<Interval>> {
    super::check_channels(center)?;
    summed(center, horizon, runs, job, |run, tallies| {
        let mut simulator = Simulator::new(center, &center.processor, tallies, ());
        simulator.reseed(seed, run);
        horizon.run(center, &mut simulator, job)?;
        Ok(simulator.tallies)
    })
}

/// `add_run` adds the run of that number to the tallies.
pub(super) fn summed(
    center: &Center,
    horizon: &Horizon,
    runs: usize,
    job: &Job,
    add_run: impl Fn(u64, Vec<Tally>) -> Result<Vec<Tally>> + Sync,
) -> Result<Vec<Interval>> {
    let each = runs.div_ceil(BATCHES).max(1);
    job.plan(BATCHES * each);
    let batch = |batch: usize| {
        let mut tallies = horizon.tallies(center);
        for run in batch * each..(batch + 1) * each {
            tallies = add_run(run as u64, tallies)?;
            job.advance(1)?;
        }
        Ok(tallies)
    };
    let (channels, width) = (center.channels.len(), tallies_in_a_row(center));
    let mut sums = vec![PeriodSums::default(); horizon.agents.len() * width];
    // In waves, since a year's tallies for all batches would take a gigabyte.
    let batches: Vec<usize> = (0..BATCHES).collect();
    let at_once = (TALLIES_AT_ONCE / sums.len().max(1)).next_power_of_two();
    for wave in batches.chunks(at_once) {
        for tallies in try_map(wave.iter(), |&index| batch(index))? {
            for (i, (sums, tally)) in sums.iter_mut().zip(&tallies).enumerate() {
                let automated = center.channels.get(i % width).is_some_and(|c| c.automated);
                sums.add(tally, automated, each as f64 * horizon.minutes);
            }
        }
    }
    let confidence = Confidence::new(BATCHES);
    let interval = |(i, sums): (usize, &[PeriodSums])| {
        let (agents, (sums, of_groups)) = (&horizon.agents[i], sums.split_at(channels));
        let staffed = center.staffed(agents);
        let channel = |k: usize| {
            let period = &horizon.periods[i * channels + k];
            let mut measures = sums[k].estimate(period, staffed[k].agents, confidence);
            if center.skills.is_none() && agents[k] > 0 {
                (measures.value.occupancy, measures.margin.occupancy) =
                    sums[k].occupancy(staffed[k].agents, confidence);
            }
            measures
        };
        let occupancy = |(sums, &agents): (&PeriodSums, _)| sums.occupancy(agents, confidence);
        Interval {
            channels: (0..channels).map(channel).collect(),
            occupancy: of_groups.iter().zip(agents).map(occupancy).collect(),
        }
    };
    Ok(sums.chunks(width).enumerate().map(interval).collect())
}

/// One period's measures, summed over the batches.
#[derive(Debug, Clone, Copy, Default)]
struct PeriodSums {
    blocking: RatioSums,
    abandonment: RatioSums,
    service_level: RatioSums,
    wait_probability: RatioSums,
    mean_wait: RatioSums,
    mean_queue_time: RatioSums,
    throughput: RatioSums,
    handled: RatioSums,
    stranded: bool,
}

impl PeriodSums {
    fn add(&mut self, tally: &Tally, automated: bool, minutes: f64) {
        self.blocking += tally.blocking();
        self.abandonment += tally.abandonment();
        self.service_level += tally.service_level(automated);
        self.wait_probability += tally.wait_probability();
        self.mean_wait += tally.mean_wait();
        self.mean_queue_time += tally.mean_queue_time();
        self.throughput += (tally.served, minutes);
        self.handled += (tally.busy, minutes);
        self.stranded |= tally.stranded > 0.0;
    }

    fn occupancy(&self, agents: usize, confidence: Confidence) -> (f64, f64) {
        if agents == 0 {
            return (0.0, 0.0);
        }
        let (handled, half_width) = self.handled.estimate(confidence);
        (
            (handled / agents as f64).min(1.0),
            half_width / agents as f64,
        )
    }

    /// All but the occupancy.
    fn estimate(&self, period: &Period, agents: usize, confidence: Confidence) -> Estimated {
        let (mut value, mut margin) = (Measures::idle(), Measures::default());
        if period.arrival_rate == 0.0 {
            return Estimated { value, margin };
        }
        let calls = self.blocking.x;
        let load = (period.arrival_rate * period.handle_time).min(agents as f64);
        let share = |sums: &RatioSums| {
            let (share, half_width) = sums.estimate(confidence);
            (share, share_margin(share, half_width, calls.max(1.0), load))
        };
        (value.blocking, margin.blocking) = share(&self.blocking);
        (value.abandonment, margin.abandonment) = share(&self.abandonment);
        (value.service_level, margin.service_level) = share(&self.service_level);
        (value.wait_probability, margin.wait_probability) = share(&self.wait_probability);
        (value.mean_wait, margin.mean_wait) = self.mean_wait.estimate(confidence);
        (value.mean_queue_time, margin.mean_queue_time) = self.mean_queue_time.estimate(confidence);
        (value.throughput, margin.throughput) = self.throughput.estimate(confidence);
        if calls == 0.0 {
            value.service_level = f64::from(agents > 0);
        } else if self.throughput.y == 0.0 {
            value.mean_wait = f64::INFINITY;
        }
        if self.stranded {
            value.mean_queue_time = f64::INFINITY;
        }
        Estimated { value, margin }
    }
}
