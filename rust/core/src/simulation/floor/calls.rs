//! The calls that a floor holds, each in a slot, and the queues that run through them.

use std::ops::{Index, IndexMut};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum State {
    #[default]
    Waiting,
    Handled,
    Redialling,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Call {
    pub arrived: f64,
    /// Full-speed minutes while it waits; once started, the work clock at its start.
    pub work: f64,
    /// The index of the tally that counts it.
    pub tally: u32,
    pub line: u16,
    pub state: State,
}

/// A call's neighbours in its queue. Each queue is a ring through an anchor.
#[derive(Debug, Clone, Copy, Default)]
struct Link {
    ahead: u32,
    behind: u32,
}

#[derive(Debug)]
pub struct Calls {
    calls: Vec<Call>,
    lines: usize,
    /// The lines' anchors, then one link for each slot.
    links: Vec<Link>,
    free: Vec<u32>,
}

impl Calls {
    pub fn new(lines: usize) -> Self {
        let anchor = |k| Link {
            ahead: k,
            behind: k,
        };
        Self {
            calls: Vec::new(),
            lines,
            links: (0..lines as u32).map(anchor).collect(),
            free: Vec::new(),
        }
    }

    pub fn in_use(&self) -> usize {
        self.calls.len() - self.free.len()
    }

    pub fn grow(&mut self, slots: usize) {
        self.free
            .extend((self.calls.len() as u32..slots as u32).rev());
        self.calls.resize(slots, Call::default());
        self.links.resize(self.lines + slots, Link::default());
    }

    #[inline(always)]
    pub fn take_slot(&mut self) -> Option<usize> {
        self.free.pop().map(|slot| slot as usize)
    }

    #[inline(always)]
    pub fn free_slot(&mut self, slot: usize) {
        self.free.push(slot as u32);
    }

    #[inline(always)]
    pub fn enqueue(&mut self, line: usize, slot: usize) {
        let (link, last) = (self.lines + slot, self.links[line].ahead);
        self.links[link] = Link {
            ahead: last,
            behind: line as u32,
        };
        self.links[last as usize].behind = link as u32;
        self.links[line].ahead = link as u32;
    }

    #[inline(always)]
    pub fn dequeue(&mut self, slot: usize) {
        let Link { ahead, behind } = self.links[self.lines + slot];
        self.links[ahead as usize].behind = behind;
        self.links[behind as usize].ahead = ahead;
    }

    #[inline(always)]
    pub fn has_queue(&self, line: usize) -> bool {
        self.links[line].behind as usize != line
    }

    /// Takes the first call off a queue that is not empty.
    #[inline(always)]
    pub fn dequeue_first(&mut self, line: usize) -> usize {
        let slot = self.links[line].behind as usize - self.lines;
        self.dequeue(slot);
        slot
    }
}

impl Index<usize> for Calls {
    type Output = Call;

    #[inline(always)]
    fn index(&self, slot: usize) -> &Call {
        &self.calls[slot]
    }
}

impl IndexMut<usize> for Calls {
    #[inline(always)]
    fn index_mut(&mut self, slot: usize) -> &mut Call {
        &mut self.calls[slot]
    }
}
