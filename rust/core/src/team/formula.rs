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
/// A processor's speed is sought within this many powers of e from 1.
const SPEEDS: f64 = 25.0;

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
    let (mut served, check) = (serve(lines), serve(&[*merged]).lines[0]);
    served.error += (check.service_level - found.service_level).abs();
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
        let pace = self.pace(&plain.lines, first.variance);
        let corrected = self.served(self.measures(&waiting(pace)));
        let changes = (plain.lines.iter().zip(&corrected.lines))
            .map(|(plain, corrected)| (plain.service_level - corrected.service_level).abs());
        Served {
            error: DOUBT * changes.fold(ROUNDING, f64::max),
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

    /// θ for unlike handle times. Each busy agent ends calls as a renewal process, whose counts
    /// vary as a Poisson process's over a short time, and by the mix's squared coefficient of
    /// variation over a long one. A queue that forgets at the rate r sums them with the weight
    /// e^(−rt), which makes its own variance 1 + m(r) − 1 / (r h) times as large, where m is the
    /// Laplace transform of the renewal density.
    fn pace(&self, plain: &[Measures], variance: f64) -> f64 {
        let rates = plain.iter().map(|measures| measures.throughput);
        let handle_time = self.mean_handle_time(rates.clone());
        let forgetting = FORGETTING * handle_time / (self.agents * variance);
        // That factor, rearranged so that nothing cancels.
        let (mut first, mut second) = (0.0, 0.0);
        for (rate, line) in rates.zip(self.lines) {
            let weight = rate * line.handle_time / (1.0 + forgetting * line.handle_time);
            first += weight;
            second += weight * line.handle_time;
        }
        self.agents * first / second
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
