//! What each line of one team gets, with no limit on trunks.

use std::convert::Infallible;

use super::virtual_wait::{VirtualWait, Waiting, patient_load};
use crate::queue::{OVERWHELMING, Queue, Waits, bisect, free_weight};
use crate::targets::ROUNDING;
use crate::{Channel, Measures};

/// Scales the rate at which the queue forgets its past. Chosen among powers of √2 on 240 random
/// teams like those of benches/team_accuracy.py, but not on its own.
const FORGETTING: f64 = 0.7;
/// The share of the correction for unlike handle times that is taken as its error; set likewise.
const DOUBT: f64 = 0.5;
/// The same for the gap between the shares of the calls and of the work that hang up.
const DOUBT_OF_MIX: f64 = 0.15;
/// The same for the share of calls that shared trunks block, as they cut the queue short.
const DOUBT_OF_BLOCKING: f64 = 0.25;
/// A processor's speed is sought within this many powers of e from 1.
const SPEEDS: f64 = 25.0;
/// The work is balanced to this share of the root of the agents, the scale on which waits change.
const BALANCE: f64 = 1e-3;
const MOST_BALANCING_PASSES: usize = 60;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Line {
    pub arrival_rate: f64,
    /// With this team's agents.
    pub handle_time: f64,
    pub renege_rate: f64,
    pub within: f64,
}

impl From<&Channel> for Line {
    fn from(channel: &Channel) -> Self {
        Self {
            arrival_rate: channel.arrival_rate,
            handle_time: 1.0 / channel.service_rate,
            renege_rate: channel.renege_rate,
            within: channel.within,
        }
    }
}

impl Line {
    pub fn load(&self) -> f64 {
        self.arrival_rate * self.handle_time
    }

    fn queue(&self, agents: f64) -> Queue {
        Queue {
            arrival_rate: self.arrival_rate,
            service_rate: 1.0 / self.handle_time,
            renege_rate: self.renege_rate,
            agents,
            trunks: f64::INFINITY,
            within: self.within,
        }
    }
}

/// Whether all lines that have calls have one value.
pub fn agree(lines: &[Line], value: impl Fn(&Line) -> f64) -> bool {
    let mut values = (lines.iter().filter(|line| line.arrival_rate > 0.0)).map(value);
    let first = values.next().unwrap_or_default();
    values.all(|value| (value - first).abs() <= ROUNDING * first)
}

#[derive(Debug, Clone, PartialEq)]
pub struct Served {
    /// Each has the whole team's occupancy.
    pub lines: Vec<Measures>,
    pub occupancy: f64,
    /// About the largest error of a service level or an abandonment; 0 just where it is exact.
    pub error: f64,
}

/// A team that shares nothing with other channels.
pub fn serve(lines: &[Line], agents: f64) -> Served {
    with_calls(lines, |lines| {
        let free = free_weight(agents, lines.iter().map(Line::load).sum());
        Team {
            lines,
            agents,
            free,
            blocked: 0.0,
        }
        .serve()
    })
}

/// A team that shares a processor or trunks, given what its lines get there when taken as the one
/// line `merged`. The formula takes the speed and the weight of a free agent that give that line
/// its chance of a wait and its mean time in the queue.
pub fn serve_like(lines: &[Line], agents: f64, merged: &Line, found: &Measures) -> Served {
    let slowed = |line: &Line, slowdown: f64| Line {
        handle_time: line.handle_time * slowdown,
        ..*line
    };
    let (slowdown, waiting) = calibrate(merged, agents, found);
    let admitted = 1.0 - found.blocking;
    let free = (admitted - found.wait_probability).max(0.0);
    let serve = |lines: &[Line]| {
        let lines: Vec<Line> = lines.iter().map(|line| slowed(line, slowdown)).collect();
        with_calls(&lines, |lines| {
            Team {
                lines,
                agents,
                free: waiting * free / found.wait_probability.max(f64::MIN_POSITIVE),
                blocked: found.blocking,
            }
            .serve()
        })
    };
    // The merged line shows what the formula misses, and how well it stands for the lines.
    let (mut served, check) = (serve(lines), serve(&[*merged]).lines[0]);
    served.error += (check.service_level - found.service_level).abs()
        + (check.occupancy - served.occupancy).abs()
        + DOUBT_OF_BLOCKING * found.blocking;
    served.occupancy = found.occupancy;
    served
}

/// The slowdown of calls while callers wait, and the weight of all agents being busy.
fn calibrate(merged: &Line, agents: f64, found: &Measures) -> (f64, f64) {
    let (queue, usual) = (merged.queue(agents), agents / merged.handle_time);
    if agents == 0.0 || found.wait_probability == 0.0 {
        return (1.0, 1.0);
    }
    if found.overloaded {
        return (usual / found.throughput.max(1e-30 * usual), 1.0);
    }
    let time = found.mean_queue_time * (1.0 - found.blocking) / found.wait_probability;
    let busy = |free_rate: f64| queue.busy(free_rate, f64::INFINITY);
    let is_quick = |log_speed: f64| {
        let waits = busy(usual * (log_speed - SPEEDS).exp()).map(|busy| busy.waits);
        Ok::<_, Infallible>(waits.is_some_and(|waits| waits.queue_time <= time * waits.joined))
    };
    let Ok(log_speed) = bisect(2.0 * SPEEDS, 0.0, is_quick);
    let speed = (log_speed - SPEEDS).exp();
    let waiting = busy(usual * speed).map_or(1.0, |busy| busy.waits.joined / busy.nobody_waiting);
    (1.0 / speed, waiting.min(OVERWHELMING))
}

/// Serves the lines that have calls, and adds the others.
fn with_calls(lines: &[Line], serve: impl Fn(&[Line]) -> Served) -> Served {
    let has_calls = |line: &Line| line.arrival_rate > 0.0;
    let calling: Vec<Line> = lines.iter().copied().filter(has_calls).collect();
    if calling.is_empty() {
        return Served {
            lines: vec![Measures::idle(); lines.len()],
            occupancy: 0.0,
            error: 0.0,
        };
    }
    let served = serve(&calling);
    let mut found = served.lines.into_iter();
    let measures = |line: &Line| Measures {
        occupancy: served.occupancy,
        ..(has_calls(line).then(|| found.next()).flatten()).unwrap_or_else(Measures::idle)
    };
    Served {
        lines: lines.iter().map(measures).collect(),
        ..served
    }
}

/// Every line has calls.
struct Team<'a> {
    lines: &'a [Line],
    agents: f64,
    /// The weight of a free agent, over that of all agents busy and nobody waiting.
    free: f64,
    /// The share of every line's calls that find no trunk.
    blocked: f64,
}

impl Team<'_> {
    fn serve(&self) -> Served {
        let Self { lines, agents, .. } = *self;
        if patient_load(lines) >= agents * (1.0 - ROUNDING) {
            return self.served(self.overloaded());
        }
        let offered = self.mean_handle_time(lines.iter().map(|line| line.arrival_rate));
        let waiting = |pace: f64| VirtualWait::new(lines, agents, pace).waiting(lines);
        let first = waiting(agents / offered);
        let plain = self.served(self.measures(&first));
        if agree(lines, |line| line.handle_time) {
            return plain;
        }
        let felt = self.felt_handle_times(&plain.lines, first.variance);
        let pace = self.pace(&plain.lines, &felt);
        let waits = (self.balanced(&felt, pace, &first)).unwrap_or_else(|| waiting(pace));
        let corrected = self.served(self.measures(&waits));
        let changes = (plain.lines.iter().zip(&corrected.lines))
            .map(|(plain, corrected)| (plain.service_level - corrected.service_level).abs());
        let lost = |size: fn(&Line) -> f64| {
            let each = lines.iter().zip(&corrected.lines);
            let lost: f64 = each.map(|(line, m)| size(line) * m.abandonment).sum();
            lost / lines.iter().map(size).sum::<f64>()
        };
        let change_of_mix = (lost(Line::load) - lost(|line| line.arrival_rate)).abs();
        Served {
            error: DOUBT * changes.fold(ROUNDING, f64::max) + DOUBT_OF_MIX * change_of_mix,
            ..corrected
        }
    }

    fn mean_handle_time(&self, rates: impl Iterator<Item = f64> + Clone) -> f64 {
        let work = rates
            .clone()
            .zip(self.lines)
            .map(|(r, l)| r * l.handle_time);
        work.sum::<f64>() / rates.sum::<f64>()
    }

    /// The mean part of a call that passes before the queue, at the rate r, forgets it.
    fn felt_handle_times(&self, plain: &[Measures], variance: f64) -> Vec<f64> {
        let handle_time = self.mean_handle_time(plain.iter().map(|m| m.throughput));
        let forgetting = FORGETTING * handle_time / (self.agents * variance);
        let felt = |line: &Line| line.handle_time / (1.0 + forgetting * line.handle_time);
        self.lines.iter().map(felt).collect()
    }

    /// θ for unlike handle times. Each busy agent ends calls as a renewal process, whose counts
    /// vary as a Poisson process's over a short time, and by the mix's squared coefficient of
    /// variation over a long one. A queue that forgets at the rate r sums them with the weight
    /// e^(−rt), which makes its own variance 1 + m(r) − 1 / (r h) times as large, where m is the
    /// Laplace transform of the renewal density.
    fn pace(&self, plain: &[Measures], felt: &[f64]) -> f64 {
        // That factor, rearranged so that nothing cancels.
        let (mut first, mut second) = (0.0, 0.0);
        for ((measures, line), felt) in plain.iter().zip(self.lines).zip(felt) {
            first += measures.throughput * felt;
            second += measures.throughput * felt * line.handle_time;
        }
        self.agents * first / second
    }

    /// A caller who hangs up relieves the queue only of the felt part of their call, so the waits
    /// follow from those parts, scaled until the calls that wait and are answered bring their true
    /// work. None where that would change nothing, or no such calls are left to go by.
    fn balanced(&self, felt: &[f64], pace: f64, first: &Waiting) -> Option<Waiting> {
        let Self { lines, agents, .. } = *self;
        if agree(lines, |line| line.renege_rate) {
            return None;
        }
        let log_scale = |waiting: &Waiting| {
            let (mut work, mut felt_work) = (0.0, 0.0);
            for ((line, waits), felt) in lines.iter().zip(&waiting.lines).zip(felt) {
                work += line.load() * waits.answered;
                felt_work += line.arrival_rate * felt * waits.answered;
            }
            Some((work / felt_work).ln()).filter(|log| log.is_finite())
        };
        let extremes = (lines.iter().zip(felt)).map(|(line, felt)| (line.handle_time / felt).ln());
        let mut low = extremes.clone().fold(f64::INFINITY, f64::min);
        let mut high = extremes.fold(0.0, f64::max);
        // The secant method, kept between `low` and `high`.
        let (mut at, mut last) = (log_scale(first)?, None);
        for _ in 0..MOST_BALANCING_PASSES {
            let scale = |(line, felt): (&Line, &f64)| Line {
                handle_time: at.exp() * felt,
                ..*line
            };
            let scaled: Vec<Line> = lines.iter().zip(felt).map(scale).collect();
            if patient_load(&scaled) >= agents * (1.0 - ROUNDING) {
                (high, at) = (at, (low + at) / 2.0);
                continue;
            }
            let waiting = VirtualWait::new(&scaled, agents, pace).waiting(lines);
            let gap = log_scale(&waiting)? - at;
            if gap.abs() * agents.sqrt() < BALANCE {
                return Some(waiting);
            }
            (low, high) = if gap > 0.0 { (at, high) } else { (low, at) };
            let slope = last.map_or(-1.0, |(was_at, was)| (gap - was) / (at - was_at));
            last = Some((at, gap));
            at -= gap / slope;
            if !(low..high).contains(&at) {
                at = (low + high) / 2.0;
            }
        }
        None
    }

    fn measures(&self, waiting: &Waiting) -> Vec<Measures> {
        let measures = |(line, waits): (&Line, &Waits)| {
            let (free, waits) = if self.free > OVERWHELMING {
                (1.0, &Waits::default())
            } else {
                (self.free * waiting.nobody_waiting, waits)
            };
            let blocked = (free + waits.joined) * self.blocked / (1.0 - self.blocked);
            line.queue(self.agents)
                .shares(free, blocked, waits)
                .measures
        };
        self.lines
            .iter()
            .zip(&waiting.lines)
            .map(measures)
            .collect()
    }

    /// The callers who never hang up take all that the agents can do, and the others wait in vain.
    fn overloaded(&self) -> Vec<Measures> {
        let patient_load = patient_load(self.lines);
        let measures = |line: &Line| {
            let admitted = 1.0 - self.blocked;
            let unanswered = Measures {
                blocking: self.blocked,
                wait_probability: admitted,
                mean_wait: f64::INFINITY,
                mean_queue_time: 1.0 / line.renege_rate,
                ..Measures::default()
            };
            if line.renege_rate > 0.0 {
                return Measures {
                    abandonment: admitted,
                    ..unanswered
                };
            }
            Measures {
                throughput: line.arrival_rate * (self.agents / patient_load).min(admitted),
                overloaded: self.blocked == 0.0,
                ..unanswered
            }
        };
        self.lines.iter().map(measures).collect()
    }

    fn served(&self, lines: Vec<Measures>) -> Served {
        let work = (lines.iter().zip(self.lines)).map(|(m, line)| m.throughput * line.handle_time);
        Served {
            occupancy: (work.sum::<f64>() / self.agents.max(f64::MIN_POSITIVE)).min(1.0),
            lines,
            error: 0.0,
        }
    }
}
