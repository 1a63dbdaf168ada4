//! The lines whose states are listed, so that the inner loop can run over them.

use std::cmp::Reverse;
use std::ops::Range;

use crate::paper::level::Level;
use crate::paper::simd::WIDTH;
use crate::paper::system::System;

/// The bits of a state's number: enough for any one channel's trunks.
const BITS: u32 = 17;
/// In place of a total of q, where a chunk has no state.
pub const PADDING: u32 = u32::MAX;

/// The states of some lines, in one list for each total of m, and within it by the total of q.
pub struct Block {
    pub lines: Vec<usize>,
    /// The other lines.
    pub walked: Vec<usize>,
    /// The agents of the block and of the walked lines after each.
    pub agents_after: Vec<usize>,
    /// The chunks of each list.
    pub lists: Vec<Range<usize>>,
    /// By chunk: each state's total of q, and then by listed line its n. Lists end in
    /// [`PADDING`].
    pub waiting: Vec<[u32; WIDTH]>,
    pub calls: Vec<[u32; WIDTH]>,
}

impl Block {
    pub fn new(system: &System, states: f64) -> Self {
        let size = |k: usize| system.lines[k].last() + 1;
        // Long queues make long lists, and so fill the vector unit.
        let mut lines: Vec<usize> = (0..system.lines.len()).collect();
        lines.sort_by_key(|&k| (size(k) > 1 << BITS, Reverse(system.lines[k].queue)));
        let walked = lines.split_off(best_split(system, &lines, states));
        let count = lines.iter().map(|&k| size(k)).product();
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
        let digits = |mut state: u32| {
            lines().map(move |line| {
                let calls = state % (line.last() as u32 + 1);
                state /= line.last() as u32 + 1;
                (calls, calls.min(line.agents as u32))
            })
        };
        // A key holds the total of m, that of q, and the state's number.
        let key = |state: u32| {
            let add = |(m, q), (calls, handled)| (m + handled, q + calls - handled);
            let (handled, waiting) = digits(state).fold((0, 0), add);
            (u64::from(handled) << BITS | u64::from(waiting)) << BITS | u64::from(state)
        };
        let field = |key: u64, index: u32| (key >> (index * BITS)) as u32 % (1 << BITS);
        let mut keys: Vec<u64> = (0..count as u32).map(key).collect();
        keys.sort_unstable();
        for list in keys.chunk_by(|&a, &b| field(a, 2) == field(b, 2)) {
            let first = self.waiting.len();
            for chunk in list.chunks(WIDTH) {
                let (mut waiting, start) = ([PADDING; WIDTH], self.calls.len());
                self.calls.resize(start + self.lines.len(), [0; WIDTH]);
                for (lane, &key) in chunk.iter().enumerate() {
                    waiting[lane] = field(key, 1);
                    for (column, (calls, _)) in
                        self.calls[start..].iter_mut().zip(digits(field(key, 0)))
                    {
                        column[lane] = calls;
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

/// How many of `lines` to list, so that walking the rest and refilling the lists take least time.
fn best_split(system: &System, lines: &[usize], states: f64) -> usize {
    // Rules of thumb, in units of one listed state at one level. They change only the time.
    const PATH: f64 = 5.0;
    const SORTING: f64 = 15.0;
    let agents: usize = system.lines.iter().map(|line| line.agents).sum();
    let (mut listed_states, mut listed_agents, mut best) = (1.0, 0, (f64::INFINITY, 0));
    for (index, &k) in lines.iter().enumerate() {
        listed_states *= system.lines[k].last() as f64 + 1.0;
        listed_agents += system.lines[k].agents;
        let paths = states / listed_states * (listed_agents + 1) as f64;
        let time = PATH * paths + listed_states * (SORTING + (agents - listed_agents) as f64);
        if listed_states <= f64::from(1 << BITS) && time < best.0 {
            best = (time, index + 1);
        }
    }
    best.1
}
