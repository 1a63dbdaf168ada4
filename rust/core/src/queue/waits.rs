//! What becomes of callers who find every agent busy, first come, first served.
//!
//! Agents free up at rate c and each waiting caller hangs up at rate α. A caller with j ahead is
//! answered with probability c / (c + (j + 1) α), and if so has waited the sum of exponentials
//! of rates c + α, …, c + (j + 1) α. That sum is within t when a birth process with those rates
//! has made more than j steps by t, and its steps are negative binomial (Poisson for α = 0).

/// Totals over the callers who join the queue, in the unit of the weights that they came with.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Waits {
    /// All who join.
    pub joined: f64,
    pub answered: f64,
    pub abandoned: f64,
    /// Answered within the threshold.
    pub in_time: f64,
    /// Neither answered nor gone at the threshold.
    pub still_waiting: f64,
    /// The time waited by those who are answered.
    pub answered_time: f64,
    /// The time waited by all.
    pub queue_time: f64,
}

impl Waits {
    /// `found[j]` is the weight of arrivals who get a trunk, find no free agent and have j
    /// callers ahead. Agents free up at `free_rate`. Both rates may be 0.
    pub fn of(found: &[f64], free_rate: f64, renege_rate: f64, within: f64) -> Self {
        if free_rate == 0.0 {
            return Self::unanswered(found.iter().sum(), renege_rate, within);
        }
        let mut waits = Self::default();
        let mut steps = Steps::new(free_rate, renege_rate, within);
        let (mut wait, mut late, mut chance_late, mut chance_waiting) = (0.0, 0.0, 0.0, 0.0);
        let (mut place, mut answered_ahead) = (0.0, 1.0);
        for &weight in found {
            place += 1.0;
            let stage = 1.0 / (free_rate + place * renege_rate);
            let chance_answered = free_rate * stage;
            let chance_steps = steps.next();
            wait += stage;
            chance_late += chance_steps;
            chance_waiting += chance_steps * answered_ahead;
            answered_ahead = chance_answered;

            let answered = weight * chance_answered;
            waits.in_time += chance_steps * waits.answered;
            waits.joined += weight;
            waits.answered += answered;
            waits.answered_time += answered * wait;
            waits.queue_time += weight * place * stage;
            waits.still_waiting += weight * chance_waiting;
            late += answered * chance_late;
        }
        waits.abandoned = renege_rate * waits.queue_time;
        // Each branch avoids a difference of near equals, whose noise would let the service
        // level fall as the threshold grows.
        if late < 0.999 * waits.answered {
            waits.in_time = waits.answered - late;
        } else if chance_late < 0.999 {
            waits.in_time += waits.answered * (1.0 - chance_late);
        } else {
            waits.in_time += waits.answered * steps.rest();
        }
        waits
    }

    /// Erlang C's queue: unlimited, patient and stable, with weight 1 on finding nobody ahead.
    pub fn geometric(arrival_rate: f64, free_rate: f64, within: f64) -> Self {
        let spare_rate = free_rate - arrival_rate;
        let joined = free_rate / spare_rate;
        let in_time = -joined * (-spare_rate * within).exp_m1();
        Self {
            joined,
            answered: joined,
            abandoned: 0.0,
            in_time,
            still_waiting: joined - in_time,
            answered_time: joined / spare_rate,
            queue_time: joined / spare_rate,
        }
    }

    fn unanswered(joined: f64, renege_rate: f64, within: f64) -> Self {
        if joined == 0.0 {
            return Self::default();
        }
        Self {
            joined,
            abandoned: if renege_rate > 0.0 { joined } else { 0.0 },
            still_waiting: joined * (-renege_rate * within).exp(),
            queue_time: joined / renege_rate,
            ..Self::default()
        }
    }
}

/// The chances of 0, 1, 2, … steps by the threshold.
struct Steps {
    chance: f64,
    /// The first chance underflows in a large center, so it is held e^(SHIFT × this) too large.
    shifts: f64,
    count: f64,
    from_agents: f64,
    from_each_caller: f64,
}

const SHIFT: f64 = 128.0;

impl Steps {
    fn new(free_rate: f64, renege_rate: f64, within: f64) -> Self {
        let exponent = (free_rate + renege_rate) * within;
        let shifts = (exponent / SHIFT).floor();
        let gone = -(-renege_rate * within).exp_m1();
        let time = if gone > 0.0 {
            gone / renege_rate
        } else {
            within
        };
        Self {
            chance: (shifts * SHIFT - exponent).exp(),
            shifts,
            count: 0.0,
            from_agents: free_rate * time,
            from_each_caller: gone,
        }
    }

    #[inline]
    fn next(&mut self) -> f64 {
        let chance = if self.shifts > 0.0 { 0.0 } else { self.chance };
        self.count += 1.0;
        self.chance *= self.from_agents / self.count + self.from_each_caller;
        if self.shifts > 0.0 && self.chance > 1.0 {
            self.chance *= (-SHIFT).exp();
            self.shifts -= 1.0;
        } else if self.chance < 1e-150 {
            self.chance = 0.0; // subnormal numbers are slow
        }
        chance
    }

    /// The chance of all further counts, once past the mode.
    fn rest(&mut self) -> f64 {
        let mut sum = 0.0;
        loop {
            let chance = self.next();
            if sum + chance == sum {
                return sum;
            }
            sum += chance;
        }
    }
}
