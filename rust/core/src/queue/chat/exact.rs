//! The chain in which chats stay with their agent, solved in time proportional to its states.
//!
//! A state counts the agents who hold 0, 1, 2, … chats. A *block* of level j is the states that
//! agree on the agents who hold more than j, and at its *top* all the others hold j. A new chat
//! goes to whoever holds fewest, so an agent rises past j only from a top, and lands on a top.
//! The chain therefore leaves a block upward in only a few ways, and a state needs just the chance
//! of each and the time until then. Blocks are merged level by level, with no subtraction, as in
//! the state reduction of Grassmann, Taksar and Heyman (1985).

/// The stated limit on the chats of one agent.
const MOST_SLOTS: usize = 20;

// The columns of a state's row. Until the chain passes the state's block, or is back at its top:
/// The time spent with fewer than the most chats.
const TIME: usize = 0;
/// That time, weighed by the chats in progress.
const CHAT_TIME: usize = 1;
/// The chance that this happens by an arrival at the top of the block.
const ARRIVAL: usize = 2;
/// From here on, for each level j: the chance that an agent who held j + 1 ends a chat first, so
/// that the chain comes back at the top of the state's block of level j.
const RETURN: usize = 3;

/// The number of ways for `agents` to hold up to `slots` chats each.
pub fn states(agents: usize, slots: usize) -> f64 {
    (1..=slots).fold(1.0, |ways, j| ways * (agents + j) as f64 / j as f64)
}

/// The weight of the states with fewer than `most` chats, over that of `most`; and the same with
/// each weight times its chats. An agent who holds j ends `pace[j]` chats, and `load` arrive, in
/// a unit of time. No chat is let in past `most`.
pub fn below(agents: usize, pace: &[f64], load: f64, most: usize) -> (f64, f64) {
    // Rows of a fixed width are quicker.
    match most.div_ceil(agents) {
        0 => (0.0, 0.0),
        1..=3 => Chain::<{ RETURN + 3 }>::below(agents, pace, load, most),
        4..=7 => Chain::<{ RETURN + 7 }>::below(agents, pace, load, most),
        _ => Chain::<{ RETURN + MOST_SLOTS }>::below(agents, pace, load, most),
    }
}

struct Chain<'a, const WIDTH: usize> {
    pace: &'a [f64],
    load: f64,
    most: usize,
    /// For the agents who hold 1, 2, … in the state at hand: the rate at which one of them ends a
    /// chat, and how many rows back that leads.
    ending: Vec<(f64, usize)>,
    rows: Vec<[f64; WIDTH]>,
}

impl<'a, const WIDTH: usize> Chain<'a, WIDTH> {
    fn below(agents: usize, pace: &'a [f64], load: f64, most: usize) -> (f64, f64) {
        let levels = most.div_ceil(agents);
        let mut chain = Self {
            pace,
            load,
            most,
            ending: vec![(0.0, 0); levels],
            rows: Vec::with_capacity(states(agents, levels) as usize),
        };
        for ahead in 0..=most - (levels - 1) * agents {
            chain.add_part(levels, agents, ahead, 0);
        }
        // From the last state, the time until an arrival finds the chain there is a renewal cycle.
        let last = chain.rows[chain.rows.len() - 1];
        (load * last[TIME], load * last[CHAT_TIME])
    }

    /// Adds a block in which `agents` hold up to `level` chats each, and the others `chats` in all.
    fn add_block(&mut self, level: usize, agents: usize, chats: usize) {
        let start = self.rows.len();
        for ahead in 0..=agents {
            self.add_part(level, agents, ahead, chats);
        }
        // An arrival at the top of each part leads to the top of the next.
        let size = |behind| states(behind, level - 1) as usize;
        let mut end = self.rows.len();
        for behind in 0..agents {
            let part = end - size(behind);
            self.follow(part - size(behind + 1)..part, ARRIVAL, end - 1);
            end = part;
        }
        self.close(start, RETURN + level);
    }

    /// Adds the block one level down in which `ahead` of the `agents` hold `level` chats.
    fn add_part(&mut self, level: usize, agents: usize, ahead: usize, chats: usize) {
        let (behind, chats) = (agents - ahead, chats + level * ahead);
        // The part before this one ends with the same states, but for one chat.
        let back = states(behind, level - 1) as usize;
        self.ending[level - 1] = (ahead as f64 * self.pace[level], back);
        if level > 1 {
            self.add_block(level - 1, behind, chats);
        } else {
            self.add_state(chats);
        }
    }

    fn add_state(&mut self, chats: usize) {
        let (at, mut row) = (self.rows.len(), [0.0; WIDTH]);
        if chats < self.most {
            (row[TIME], row[CHAT_TIME]) = (1.0, chats as f64);
        }
        for (level, &(rate, back)) in self.ending.iter().enumerate() {
            if rate > 0.0 {
                add(&mut row, rate, &self.rows[at - back]);
                row[RETURN + level] += std::mem::take(&mut row[ARRIVAL]);
            }
        }
        row[ARRIVAL] = self.load;
        self.rows.push(row);
        self.close(at, RETURN);
    }

    /// Follows the returns to the top of the latest block, whose rows begin at `start`.
    fn close(&mut self, start: usize, column: usize) {
        let top = self.rows.len() - 1;
        let row = &mut self.rows[top];
        row[column] = 0.0;
        let per_exit = 1.0 / row[ARRIVAL..].iter().sum::<f64>();
        *row = row.map(|value| value * per_exit);
        self.follow(start..top, column, top);
    }

    /// In `rows`, replaces the way out in `column` with what happens from the row `next`.
    fn follow(&mut self, rows: std::ops::Range<usize>, column: usize, next: usize) {
        let next = self.rows[next];
        for row in &mut self.rows[rows] {
            let chance = std::mem::take(&mut row[column]);
            add(row, chance, &next);
        }
    }
}

fn add<const WIDTH: usize>(row: &mut [f64; WIDTH], times: f64, other: &[f64; WIDTH]) {
    for (value, other) in row.iter_mut().zip(other) {
        *value += times * other;
    }
}
