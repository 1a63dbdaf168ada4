//! The lines whose states are listed, so that the inner loop can run over them.

use std::cmp::Reverse;
use std::ops::Range;

use crate::paper::lanes::WIDTH;
use crate::paper::level::Level;
use crate::paper::system::System;

/// A block grows no further than this, unless one line alone is larger.
const MOST_STATES: f64 = 16_384.0;

/// The states of some lines, in one list for each total of m, and within it by the total of q.
pub struct Block {
    pub lines: Vec<usize>,
    /// The other lines.
    pub walked: Vec<usize>,
    /// The agents of the block and of the walked lines after each.
    pub agents_after: Vec<usize>,
    /// The chunks of each list.
    pub lists: Vec<Range<usize>>,
    /// By chunk: each state's total of q, and then by listed line its n. Lists end in padding,
    /// where n is one past the line's last.
    pub waiting: Vec<[u32; WIDTH]>,
    pub calls: Vec<[u32; WIDTH]>,
}

impl Block {
    pub fn new(system: &System, states: f64) -> Self {
        let size = |k: usize| system.lines[k].last() + 1;
        // Long queues make long lists, and so fill the vector unit.
        let mut lines: Vec<usize> = (0..system.lines.len()).collect();
        lines.sort_by_key(|&k| Reverse(system.lines[k].queue));
        let (mut listed, mut count) = (0, 1);
        while let Some(&k) = lines.get(listed) {
            if listed > 0 && (count * size(k)) as f64 > MOST_STATES.min(2.0 * states.sqrt()) {
                break;
            }
            (listed, count) = (listed + 1, count * size(k));
        }
        let walked = lines.split_off(listed);
        let agents = |lines: &[usize]| lines.iter().map(|&k| system.lines[k].agents).sum::<usize>();
        let after = |depth| agents(&lines) + agents(&walked[depth..]);
        let mut block = Self {
            agents_after: (1..=walked.len()).map(after).collect(),
            lists: Vec::new(),
            waiting: Vec::new(),
            calls: Vec::new(),
            lines,
            walked,
        };
        block.list(system, count);
        block
    }

    fn list(&mut self, system: &System, count: usize) {
        let lines = || self.lines.iter().map(|&k| &system.lines[k]);
        let digits = |mut state: usize| {
            lines().map(move |line| {
                let calls = state % (line.last() + 1);
                state /= line.last() + 1;
                (calls, calls.min(line.agents))
            })
        };
        let totals = |state| {
            let add = |(m, q), (calls, handled)| (m + handled, q + calls - handled);
            (digits(state).fold((0, 0), add), state)
        };
        let mut states: Vec<((usize, usize), usize)> = (0..count).map(totals).collect();
        states.sort_unstable();
        for list in states.chunk_by(|a, b| a.0.0 == b.0.0) {
            let first = self.waiting.len();
            for chunk in list.chunks(WIDTH) {
                let (mut waiting, start) = ([u32::MAX; WIDTH], self.calls.len());
                (self.calls).extend(lines().map(|line| [line.last() as u32 + 1; WIDTH]));
                for (lane, &((_, total), state)) in chunk.iter().enumerate() {
                    waiting[lane] = total as u32;
                    for (column, (calls, _)) in self.calls[start..].iter_mut().zip(digits(state)) {
                        column[lane] = calls as u32;
                    }
                }
                self.waiting.push(waiting);
            }
            self.lists.push(first..self.waiting.len());
        }
    }

    /// The n of each listed line in a chunk.
    #[inline(always)]
    pub fn calls_in(&self, chunk: usize) -> &[[u32; WIDTH]] {
        &self.calls[chunk * self.lines.len()..][..self.lines.len()]
    }

    /// The totals of m in the block that the walked lines can bring up to `level`.
    pub fn needed(&self, level: &Level) -> Range<usize> {
        let agents = self.walked.iter().map(|&k| level.system.lines[k].agents);
        let calls = *level.calls.start();
        calls.saturating_sub(agents.sum())..self.lists.len().min(calls + 1)
    }
}
