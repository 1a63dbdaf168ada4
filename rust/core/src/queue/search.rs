//! The least agents, the least trunks or the most calls that meet a question's targets.
//!
//! Where nothing meets them, the answer is the nearest setting, with its misses marked.

use super::{Answer, Question, Queue};
use crate::targets::Measure::{Blocking, ServiceLevel};
use crate::{Error, Job, Result};

/// The stated limit on agents and on trunks.
pub const MOST: f64 = 100_000.0;
/// The range of arrival rates.
const RATES: (f64, f64) = (1e-12, 1e12);

/// What a question asks for. Its queue's own value for that is ignored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unknown {
    Measures,
    Agents,
    FractionalAgents,
    /// With infinite agents, each trunk has one: Erlang B.
    Trunks,
    ArrivalRate,
}

impl Question<'_> {
    pub fn solve(&self, unknown: Unknown, job: &Job) -> Result<Answer> {
        job.check()?;
        match unknown {
            Unknown::Measures => Ok(self.answer(self.queue)),
            Unknown::Agents => self.within_limit("agents", job, Self::least_agents),
            Unknown::FractionalAgents => self.fractional_agents(job),
            Unknown::Trunks => self.within_limit("trunks", job, Self::least_trunks),
            Unknown::ArrivalRate => self.most_calls(job),
        }
    }

    /// A search runs into the limit if the load is too large, or if a target asks for perfection.
    fn within_limit(
        &self,
        what: &str,
        job: &Job,
        search: fn(&Self, &Job) -> Result<Option<Answer>>,
    ) -> Result<Answer> {
        if let Some(answer) = search(self, job)? {
            return Ok(answer);
        }
        let eased = Self {
            targets: self.targets.eased(),
            ..*self
        };
        let Some(Answer { agents, trunks, .. }) = search(&eased, job)? else {
            return Err(Error::TooLarge(format!(
                "a load of {:.6e} erlangs needs more than the limit of 100,000 {what} for these \
                 targets; check the units of the calls and the handle time, or split the queue",
                self.load()
            )));
        };
        Ok(self.answer(Queue {
            agents,
            trunks,
            ..self.queue
        }))
    }

    fn load(&self) -> f64 {
        self.queue.arrival_rate / self.queue.service_rate
    }

    fn with_agents(&self, agents: f64, job: &Job) -> Result<Answer> {
        job.check()?;
        Ok(self.answer(Queue {
            agents,
            ..self.queue
        }))
    }

    fn least_agents(&self, job: &Job) -> Result<Option<Answer>> {
        let queue = &self.queue;
        if queue.arrival_rate == 0.0 || queue.trunks == 0.0 {
            return self.with_agents(0.0, job).map(Some);
        }
        // An agent improves every measure but one. Where callers would hang up sooner than they
        // are served, serving them keeps a fixed number of trunks busier.
        let agents_cure_blocking = |agents: f64| {
            let full = self.when_full(Queue { agents, ..*queue });
            full.service_rate > full.renege_rate || full.agents + self.waiting_room < full.trunks
        };
        let most = queue.trunks.min(MOST);
        let found = least(1.0, most, self.first_agents(job)?, |agents| {
            let answer = self.with_agents(agents, job)?;
            let curable = if agents_cure_blocking(agents) {
                answer.missed
            } else {
                answer.missed.without(Blocking)
            };
            Ok((!curable.any()).then_some(answer))
        })?;
        match found {
            None if queue.trunks <= MOST => self.with_agents(most, job).map(Some),
            // Once every trunk has a slot, more agents shorten the chats and so free trunks again.
            Some(blocked) if self.chat.is_some() && blocked.missed.any() => {
                let cured = least(blocked.agents, most, blocked.agents, |agents| {
                    let answer = self.with_agents(agents, job)?;
                    Ok((!answer.missed.any()).then_some(answer))
                })?;
                Ok(cured.or(found))
            }
            found => Ok(found),
        }
    }

    /// Where a search for agents starts. For chat that is the answer of the quicker chain.
    fn first_agents(&self, job: &Job) -> Result<f64> {
        let Some(chat) = self.chat else {
            return Ok(self.guess_agents());
        };
        let evenly_spread = Some(chat.evenly_spread());
        if self.chat != evenly_spread {
            let quicker = Self {
                chat: evenly_spread,
                ..*self
            };
            return Ok(quicker
                .least_agents(job)?
                .map_or(MOST, |found| found.agents));
        }
        let one = chat.when_full(Queue {
            agents: 1.0,
            ..self.queue
        });
        let by_slots = Self {
            queue: one,
            ..*self
        };
        Ok((by_slots.guess_agents() / one.agents).ceil())
    }

    /// Square-root staffing, with ln P(wait) of Halfin and Whitt (1981) taken as quadratic in
    /// the safety factor, less the load that hangs up. The coefficients are rough: they set only
    /// where the search starts.
    fn guess_agents(&self) -> f64 {
        let (queue, targets, load) = (&self.queue, &self.targets, self.load());
        let late = (1.0 - targets.service_level).clamp(1e-9, 1.0);
        let linear = 1.25 + load.sqrt() * queue.service_rate * queue.within;
        let rarity = -late.ln();
        let safety = 2.0 * rarity / (linear + (linear * linear + 1.08 * rarity).sqrt());
        let lost = (queue.renege_rate * queue.within)
            .min(0.75 * late)
            .min(targets.max_abandonment);
        let carried = load * (1.0 - lost);
        (carried + safety * load.sqrt() + 0.2)
            .max(carried / targets.max_occupancy)
            .ceil()
    }

    fn fractional_agents(&self, job: &Job) -> Result<Answer> {
        let whole = self.solve(Unknown::Agents, job)?;
        if whole.missed.any() || whole.agents == 0.0 {
            return Ok(whole);
        }
        let meets = |agents| Ok(!self.with_agents(agents, job)?.missed.any());
        self.with_agents(bisect(whole.agents, whole.agents - 1.0, meets)?, job)
    }

    /// A trunk lowers blocking and lengthens the queue, so the service level rises and then
    /// falls, and the other measures only worsen.
    fn least_trunks(&self, job: &Job) -> Result<Option<Answer>> {
        let with_trunks = |trunks: f64| {
            job.check()?;
            let agents = self.queue.agents.min(trunks);
            Ok(self.answer(Queue {
                agents,
                trunks,
                ..self.queue
            }))
        };
        let is_loss = self.queue.agents == f64::INFINITY;
        let fewest = if is_loss {
            self.load().ceil().min(1.0)
        } else {
            self.queue.agents
        };
        let found = least(fewest, MOST, fewest.max(self.load().ceil()), |trunks| {
            let answer = with_trunks(trunks)?;
            let level = answer.measures.service_level;
            let needs_more = if is_loss {
                answer.missed.any()
            } else {
                answer.missed.has(Blocking)
                    || answer.missed.has(ServiceLevel)
                        && with_trunks(trunks + 1.0)?.measures.service_level > level
            };
            Ok((!needs_more).then_some(answer))
        })?;
        // Too few agents block their excess load however many trunks there are.
        let is_swamped = self.queue.renege_rate == 0.0
            && 1.0 - self.queue.agents / self.load() >= self.targets.eased().max_blocking;
        match found {
            None if is_swamped => with_trunks(fewest).map(Some),
            found => Ok(found),
        }
    }

    fn most_calls(&self, job: &Job) -> Result<Answer> {
        let with_rate = |arrival_rate: f64| {
            job.check()?;
            Ok(self.answer(Queue {
                arrival_rate,
                ..self.queue
            }))
        };
        let meets = |arrival_rate| Ok(!with_rate(arrival_rate)?.missed.any());
        let trickle = with_rate(RATES.0)?;
        if trickle.missed.any() {
            return Ok(Answer {
                missed: trickle.missed,
                ..with_rate(0.0)?
            });
        }
        let mut too_many = (self.queue.agents * self.queue.service_rate).max(RATES.0);
        while meets(too_many)? {
            too_many *= 4.0;
            if too_many > RATES.1 {
                return Err(Error::Unsupported(
                    "any number of calls would meet these targets; add a max_occupancy below 100%"
                        .into(),
                ));
            }
        }
        with_rate(bisect(RATES.0, too_many, meets)?)
    }
}

/// What `attempt` gives for the least whole number from `low` to `high` at which it succeeds,
/// given that it succeeds from there on. Steps double away from `guess`, and then halve.
pub fn least<T>(
    low: f64,
    high: f64,
    guess: f64,
    attempt: impl Fn(f64) -> Result<Option<T>>,
) -> Result<Option<T>> {
    let (mut fails, mut succeeds, mut found) = (low - 1.0, high + 1.0, None);
    let (mut next, mut step) = (guess.max(low).min(high), 1.0);
    while succeeds - fails > 1.0 {
        if let Some(result) = attempt(next)? {
            (succeeds, found) = (next, Some(result));
            next = (next - step).max(((fails + succeeds) / 2.0).floor());
        } else {
            fails = next;
            next = (next + step).min(((fails + succeeds) / 2.0).ceil());
        }
        step *= 2.0;
    }
    Ok(found)
}

/// The value nearest to `bad` that still `holds`, as it does at `good`, to eleven figures.
pub fn bisect<E>(
    mut good: f64,
    mut bad: f64,
    holds: impl Fn(f64) -> std::result::Result<bool, E>,
) -> std::result::Result<f64, E> {
    while (good - bad).abs() > 1e-11 * good.max(RATES.0) {
        let middle = (good + bad) / 2.0;
        if holds(middle)? {
            good = middle
        } else {
            bad = middle
        }
    }
    Ok(good)
}
