//! Simulation through intervals whose arrivals, handle times and agents differ.
//!
//! A run starts empty. A call counts in the interval in which it came, and the last agents of a
//! channel stay after it closes until its queue is gone.

use super::callers::Shape;
use super::estimate::share_margin;
use super::ratio::{Confidence, RatioSums};
use super::simulator::{Observer, Simulator};
use super::tally::{Estimated, Tally};
use crate::parallel::try_map;
use crate::{Center, Job, Measures, Result, StaffedChannel};

/// Runs are summed in this many groups, whose spread gives the margins.
const GROUPS: usize = 32;
/// About 100 MB of them.
const TALLIES_AT_ONCE: usize = 1 << 20;

/// What one channel is offered in one interval, and who is there.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Period {
    pub arrival_rate: f64,
    pub handle_time: f64,
    /// Infinite if nobody hangs up.
    pub patience: f64,
    pub agents: usize,
}

/// Successive intervals, which stand in for the center's own rates and times.
#[derive(Debug, Clone, PartialEq)]
pub struct Horizon {
    /// The length of each.
    pub minutes: f64,
    /// The first interval's channels, then the second's, and so on.
    pub periods: Vec<Period>,
    /// Each interval's day. All of a day's volumes are off by one gamma factor of mean 1.
    pub days: Vec<i64>,
    /// That factor's standard deviation.
    pub forecast_error: f64,
}

impl Horizon {
    /// Takes a new simulator through all intervals, and on until it is empty.
    pub(super) fn run<O: Observer>(
        &self,
        center: &Center,
        simulator: &mut Simulator<O>,
        job: &Job,
    ) -> Result<()> {
        let error = Shape::gamma(self.forecast_error);
        // Drawn before the run, in which other draws depend on the staffing.
        let days = self.days.chunk_by(|a, b| a == b);
        let factors: Vec<f64> = days
            .flat_map(|day| std::iter::repeat_n(error.draw(simulator.side_stream()), day.len()))
            .collect();
        for (i, periods) in self.periods.chunks(center.channels.len()).enumerate() {
            simulator.open(i);
            for (k, (period, mut staffed)) in
                periods.iter().zip(staffed(center, periods)).enumerate()
            {
                if period.agents > 0 || period.arrival_rate > 0.0 {
                    staffed.service_rate = 1.0 / period.handle_time;
                    staffed.renege_rate = 1.0 / period.patience;
                    simulator.staff(k, &staffed);
                }
            }
            simulator.set_arrival_rates(periods.iter().map(|p| p.arrival_rate * factors[i]));
            simulator.run_until((i + 1) as f64 * self.minutes, job)?;
            simulator.count_integrals();
        }
        simulator.drain(job)
    }
}

/// The measures of each period, from `runs` independent runs, rounded up to fill the groups.
pub fn through_time(
    center: &Center,
    horizon: &Horizon,
    runs: usize,
    seed: u64,
    job: &Job,
) -> Result<Vec<Estimated>> {
    super::check_channels(center)?;
    let each = runs.div_ceil(GROUPS).max(1);
    job.plan(GROUPS * each);
    let group = |group: usize| {
        let mut tallies = vec![Tally::default(); horizon.periods.len()];
        for run in group * each..(group + 1) * each {
            let mut simulator = Simulator::new(center, &center.processor, tallies, ());
            simulator.reseed(seed, run as u64);
            horizon.run(center, &mut simulator, job)?;
            tallies = simulator.tallies;
            job.advance(1)?;
        }
        Ok(tallies)
    };
    let mut sums = vec![PeriodSums::default(); horizon.periods.len()];
    // In waves, since a year's tallies for all groups would take a gigabyte.
    let groups: Vec<usize> = (0..GROUPS).collect();
    let at_once = (TALLIES_AT_ONCE / sums.len().max(1)).next_power_of_two();
    for wave in groups.chunks(at_once) {
        for tallies in try_map(wave.iter(), |&index| group(index))? {
            for (i, (sums, tally)) in sums.iter_mut().zip(&tallies).enumerate() {
                let automated = center.channels[i % center.channels.len()].automated;
                sums.add(tally, automated, each as f64 * horizon.minutes);
            }
        }
    }
    let confidence = Confidence::new(GROUPS);
    let intervals = horizon.periods.chunks(center.channels.len());
    let channels = intervals.flat_map(|periods| staffed(center, periods));
    let periods = sums.iter().zip(&horizon.periods).zip(channels);
    Ok(periods
        .map(|((sums, period), channel)| sums.estimate(period, channel.agents, confidence))
        .collect())
}

/// The channels under one interval's agents.
fn staffed(center: &Center, periods: &[Period]) -> Vec<StaffedChannel> {
    let agents: Vec<usize> = periods.iter().map(|period| period.agents).collect();
    center.staffed(&agents)
}

/// One period's measures, summed over the groups.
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

    fn estimate(&self, period: &Period, agents: usize, confidence: Confidence) -> Estimated {
        let (mut value, mut margin) = (Measures::idle(), Measures::default());
        if period.agents > 0 {
            let (handled, half_width) = self.handled.estimate(confidence);
            value.occupancy = (handled / agents as f64).min(1.0);
            margin.occupancy = half_width / agents as f64;
        }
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
