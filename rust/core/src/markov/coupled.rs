//! The channels of a center that act on each other, apart from those that stand alone.

use crate::processor::HALTED_SPEED;
use crate::{Center, Measures, Performance, Processor, StaffedChannel, UNLIMITED, queue};

/// One channel's measures, but for the occupancy, and its mean number of calls being handled.
#[derive(Debug, Clone, Copy)]
pub struct Steady {
    pub measures: Measures,
    pub busy: f64,
}

impl Steady {
    /// A channel alone at a constant speed.
    pub fn alone(channel: &StaffedChannel, speed: f64) -> Self {
        let channel = at_speed(channel, speed);
        let measures = queue::measures(&channel);
        let busy = measures.throughput / channel.service_rate;
        Self { measures, busy }
    }
}

pub fn at_speed(channel: &StaffedChannel, speed: f64) -> StaffedChannel {
    StaffedChannel {
        service_rate: channel.service_rate * speed,
        ..*channel
    }
}

pub fn hangs_up_in_service(channel: &StaffedChannel) -> bool {
    channel.automated && channel.renege_rate > 0.0
}

pub struct Coupled<'a> {
    /// Calls come to each and leave it again, and none has more agents than trunks.
    pub channels: Vec<StaffedChannel>,
    pub processor: &'a Processor,
    /// Those left to `channels`; [`UNLIMITED`] if they cannot run out.
    pub shared_trunks: usize,
    /// Where each of `channels` stands in the center.
    pub places: Vec<usize>,
    /// Every channel of the center.
    pub all: Vec<StaffedChannel>,
}

impl<'a> Coupled<'a> {
    pub fn new(center: &'a Center, agents: &[usize]) -> Self {
        let mut all = center.staffed(agents);
        let mut shared_trunks = center.trunks_left(&all);
        for channel in all.iter_mut().filter(|c| !c.is_stuck()) {
            channel.trunks = channel.trunks.min(shared_trunks);
        }
        let moves = |c: &StaffedChannel| c.arrival_rate > 0.0 && c.trunks > 0 && !c.is_stuck();
        if all
            .iter()
            .filter(|c| moves(c))
            .map(|c| c.trunks)
            .sum::<usize>()
            <= shared_trunks
        {
            shared_trunks = UNLIMITED;
        }
        let acts = |c: &StaffedChannel| moves(c) && (c.agents > 0 || shared_trunks < UNLIMITED);
        let places: Vec<usize> = (0..all.len()).filter(|&k| acts(&all[k])).collect();
        let usable = |&k: &usize| StaffedChannel {
            agents: all[k].agents.min(all[k].trunks),
            ..all[k]
        };
        Self {
            channels: places.iter().map(usable).collect(),
            processor: &center.processor,
            shared_trunks,
            places,
            all,
        }
    }

    pub fn shares_trunks(&self) -> bool {
        self.shared_trunks < UNLIMITED
    }

    /// The most calls that can be in progress.
    pub fn most_busy(&self) -> usize {
        let agents: usize = self.channels.iter().map(|c| c.agents).sum();
        agents.min(self.shared_trunks)
    }

    /// The lowest and the highest speed that a call can meet.
    pub fn speed_range(&self) -> (f64, f64) {
        let (least, most) = self.processor.slowdown_range(1..=self.most_busy().max(1));
        (1.0 / most, 1.0 / least)
    }

    pub fn constant_speed(&self) -> Option<f64> {
        let (slowest, fastest) = self.speed_range();
        (slowest == fastest).then_some(fastest)
    }

    pub fn has_queues(&self) -> bool {
        self.channels.iter().any(|c| c.trunks > c.agents)
    }

    /// Whether callers are so patient that hundreds of them can wait on the shared trunks.
    pub fn shares_long_queues(&self) -> bool {
        // Shorter queues lie within the windows wherever the tilt puts them.
        const LONG: usize = 200;
        let is_long = |c: &StaffedChannel| {
            c.trunks > c.agents + LONG && c.arrival_rate > LONG as f64 * c.renege_rate
        };
        self.shares_trunks() && self.channels.iter().any(is_long)
    }

    /// Whether the chain is reversible, so that the fitted product form is its own distribution.
    pub fn has_product_form(&self) -> bool {
        let only_serves = !self.has_queues() && !self.channels.iter().any(hangs_up_in_service);
        only_serves || self.channels.len() == 1 || self.constant_speed().is_some()
    }

    pub fn can_thrash(&self) -> bool {
        self.processor.can_thrash(self.most_busy())
    }

    /// The answer where no channel's state matters to another.
    pub fn closed_form(&self) -> Option<Performance> {
        if self.shares_trunks() {
            return None;
        }
        let Some(speed) = self.constant_speed() else {
            return self.flooded();
        };
        let alone = |channel| Steady::alone(channel, speed);
        Some(self.performance(self.channels.iter().map(alone).collect()))
    }

    /// The answer where automated calls pile up in the processor.
    fn flooded(&self) -> Option<Performance> {
        let finished = self.processor.flooded(&self.channels)?;
        let starved = |channel: &StaffedChannel| {
            let mut steady = Steady::alone(channel, HALTED_SPEED);
            steady.measures.throughput = 0.0;
            if channel.can_flood() {
                steady.measures = Measures {
                    throughput: channel.arrival_rate * finished,
                    mean_wait: f64::INFINITY,
                    mean_queue_time: f64::INFINITY,
                    overloaded: true,
                    ..Measures::default()
                };
            } else if channel.agents < channel.trunks {
                steady.measures.mean_wait = f64::INFINITY;
            }
            steady
        };
        Some(Performance {
            calls_in_progress: f64::INFINITY,
            slowdown: f64::INFINITY,
            ..self.performance(self.channels.iter().map(starved).collect())
        })
    }

    /// The whole center's performance, given that of each of `channels`.
    pub fn performance(&self, solved: Vec<Steady>) -> Performance {
        let mut solved = self.places.iter().zip(solved).peekable();
        let (mut busy, mut work) = (0.0, 0.0);
        let mut channels = Vec::with_capacity(self.all.len());
        for (k, channel) in self.all.iter().enumerate() {
            let Some((_, steady)) = solved.next_if(|(place, _)| **place == k) else {
                channels.push(queue::measures(channel));
                continue;
            };
            busy += steady.busy;
            work += steady.measures.throughput / channel.service_rate;
            let occupancy = match channel.agents {
                0 | UNLIMITED.. => 0.0,
                agents => (steady.busy / agents as f64).min(1.0),
            };
            channels.push(Measures {
                occupancy,
                ..steady.measures
            });
        }
        Performance {
            channels,
            calls_in_progress: busy,
            slowdown: if work > 0.0 { busy / work } else { 1.0 },
        }
    }
}

/// The measures of an automated channel that blocks this share, whose calls in progress number
/// `busy` and run at `speed` on average.
pub fn automated(channel: &StaffedChannel, blocking: f64, busy: f64, speed: f64) -> Steady {
    let (served, gone) = (channel.service_rate * speed, channel.renege_rate);
    let admitted = |rate: f64| (1.0 - blocking) * rate / (served + gone);
    let measures = Measures {
        blocking,
        abandonment: admitted(gone),
        throughput: channel.arrival_rate * admitted(served),
        service_level: 1.0 - blocking,
        ..Measures::default()
    };
    Steady { measures, busy }
}
