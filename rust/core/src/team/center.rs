//! A center of teams, each of which the Markov model's methods can take as one channel.

use super::formula::{Line, agree, serve, serve_like};
use crate::{Center, Channel, Distribution, Measures, Performance, Processor, Result, UNLIMITED};

/// What a method finds for a center in which each channel has its own agents, or for teams.
#[derive(Debug, Clone, PartialEq)]
pub struct Solved {
    pub performance: Performance,
    pub converged: bool,
    /// About the largest error of a service level, an abandonment or a blocking.
    pub error: f64,
}

pub struct Teams {
    /// With the handle times that its teams take.
    center: Center,
    /// The channels of each team, and then each automated channel alone.
    members: Vec<Vec<usize>>,
}

impl Teams {
    /// `members` lists the channels of each team, and `factors` scale each channel's handle time.
    /// A line that shares its team has no trunks or waiting room of its own.
    pub fn new(center: &Center, mut members: Vec<Vec<usize>>, factors: &[f64]) -> Self {
        let mut center = center.clone();
        for (k, (channel, factor)) in center.channels.iter_mut().zip(factors).enumerate() {
            channel.service_rate /= factor;
            channel.handle_time_distribution = Distribution::Exponential;
            channel.patience_distribution = Distribution::Exponential;
            if channel.automated {
                members.push(vec![k]);
            }
        }
        Self { center, members }
    }

    fn lines(&self, team: usize) -> Vec<Line> {
        let channels = self.members[team].iter();
        channels
            .map(|&k| (&self.center.channels[k]).into())
            .collect()
    }

    fn is_coupled(&self) -> bool {
        self.center.processor != Processor::None || self.center.shared_trunks < UNLIMITED
    }

    /// Whether a team's lines differ only in volume and threshold, and so are one queue.
    fn is_one_queue(&self, team: usize) -> bool {
        let lines = self.lines(team);
        agree(&lines, |line| line.handle_time) && agree(&lines, |line| line.renege_rate)
    }

    /// Whether [`Self::solve`] is exact, given an exact method.
    pub fn is_exact(&self) -> bool {
        (0..self.members.len()).all(|team| {
            self.is_one_queue(team)
                || !self.is_coupled() && agree(&self.lines(team), |line| line.handle_time)
        })
    }

    /// A team's distinct thresholds, each of which takes a solve of its own if it is one queue.
    fn thresholds(&self, team: usize) -> Vec<f64> {
        let mut thresholds: Vec<f64> = self.lines(team).iter().map(|line| line.within).collect();
        thresholds.sort_by(f64::total_cmp);
        thresholds.dedup();
        thresholds.truncate(if self.is_one_queue(team) {
            usize::MAX
        } else {
            1
        });
        thresholds
    }

    /// How many times [`Self::solve`] calls its method, if every team is one queue.
    pub fn solves(&self) -> usize {
        let counts = (0..self.members.len()).map(|team| self.thresholds(team).len());
        counts.max().unwrap_or(1)
    }

    /// A channel for each team, with its load. Its waiting callers hang up as the team's do when
    /// each line's queue holds work in proportion to its load and its entry in `queue_times`.
    pub fn merged(&self, queue_times: Option<&[f64]>) -> Center {
        let merge = |members: &Vec<usize>| {
            let first = self.center.channels[members[0]].clone();
            let (mut calls, mut load, mut waiting, mut leaving) = (0.0, 0.0, 0.0, 0.0);
            for &k in members {
                let line = Line::from(&self.center.channels[k]);
                let work = line.load() * queue_times.map_or(1.0, |times| times[k].min(1e30));
                (calls, load) = (calls + line.arrival_rate, load + line.load());
                (waiting, leaving) = (waiting + work, leaving + work * line.renege_rate);
            }
            if members.len() == 1 || load == 0.0 {
                return first;
            }
            // Callers who stay a billion handle times are patient, and far quicker to solve for.
            let renege_rate = leaving / waiting.max(f64::MIN_POSITIVE);
            let is_patient = renege_rate * load < 1e-9 * calls;
            Channel {
                arrival_rate: calls,
                service_rate: calls / load,
                renege_rate: if is_patient { 0.0 } else { renege_rate },
                ..first
            }
        };
        Center {
            channels: self.members.iter().map(merge).collect(),
            skills: None,
            ..self.center.clone()
        }
    }

    /// A staffing of the teams, as one of [`Self::merged`].
    pub fn padded(&self, agents: &[usize]) -> Vec<usize> {
        let mut agents = agents.to_vec();
        agents.resize(self.members.len(), 0);
        agents
    }

    /// Each channel's measures, with its team's occupancy, given a `method` for merged centers.
    pub fn solve(
        &self,
        agents: &[usize],
        method: impl Fn(&Center, &[usize]) -> Result<Solved>,
    ) -> Result<Solved> {
        let agents = self.padded(agents);
        let solved = self.solve_merged(self.merged(None), &agents, &method)?;
        if !self.is_coupled() || (0..agents.len()).all(|team| self.is_one_queue(team)) {
            return Ok(solved);
        }
        // Patient lines fill more of the queue than their share of the load.
        let channels = &solved.performance.channels;
        let times: Vec<f64> = (channels.iter().map(|m| m.mean_queue_time.max(1e-100))).collect();
        self.solve_merged(self.merged(Some(&times)), &agents, &method)
    }

    fn solve_merged(
        &self,
        mut merged: Center,
        agents: &[usize],
        method: impl Fn(&Center, &[usize]) -> Result<Solved>,
    ) -> Result<Solved> {
        let thresholds: Vec<_> = (0..agents.len()).map(|t| self.thresholds(t)).collect();
        let mut by_threshold = Vec::new();
        for rank in (0..self.solves()).rev() {
            for (channel, thresholds) in merged.channels.iter_mut().zip(&thresholds) {
                channel.within = thresholds[rank.min(thresholds.len() - 1)];
            }
            by_threshold.insert(0, method(&merged, agents)?);
        }
        let mut solved = by_threshold[0].clone();
        let mut channels = vec![Measures::idle(); self.center.channels.len()];
        let mut error = 0.0f64;
        for (team, members) in self.members.iter().enumerate() {
            let (lines, count) = (self.lines(team), agents[team] as f64);
            let (whole, found) = (&merged.channels[team], solved.performance.channels[team]);
            let measures = if self.is_one_queue(team) {
                let part = |line: &Line| {
                    let rank = thresholds[team].partition_point(|&at| at < line.within);
                    part_of(line, whole, &by_threshold[rank].performance.channels[team])
                };
                lines.iter().map(part).collect()
            } else {
                let served = if self.is_coupled() {
                    serve_like(&lines, count, &whole.into(), &found)
                } else {
                    let served = serve(&lines, count);
                    let change = (served.occupancy - found.occupancy) * count;
                    solved.performance.calls_in_progress += change;
                    served
                };
                error = error.max(served.error);
                let occupancy = served.occupancy;
                let lines = served.lines.into_iter();
                lines
                    .map(|m| Measures { occupancy, ..m })
                    .collect::<Vec<_>>()
            };
            for (&k, measures) in members.iter().zip(measures) {
                channels[k] = measures;
            }
        }
        solved.performance.channels = channels;
        solved.error += error;
        Ok(solved)
    }
}

/// What one line gets of a queue in which all calls are alike.
fn part_of(line: &Line, whole: &Channel, found: &Measures) -> Measures {
    if line.arrival_rate == 0.0 {
        return Measures {
            occupancy: found.occupancy,
            ..Measures::idle()
        };
    }
    Measures {
        throughput: found.throughput * (line.arrival_rate / whole.arrival_rate),
        ..*found
    }
}
