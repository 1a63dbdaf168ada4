//! The calls that a simulator holds, each in a slot, and the queues that run through them.

use std::ops::{Index, IndexMut};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum CallState {
    #[default]
    Waiting,
    Handled,
    Redialling,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Call {
    pub arrived: f64,
    /// In minutes at full speed.
    pub work: f64,
    /// The index of the tally that counts it.
    pub tally: u32,
    pub channel: u16,
    pub state: CallState,
    /// Who handles it, in a center with groups.
    pub group: u8,
}

/// A call's neighbours in its queue. Each queue is a ring through an anchor.
#[derive(Debug, Clone, Copy, Default)]
struct Link {
    ahead: u32,
    behind: u32,
}

#[derive(Debug)]
pub struct CallSlots {
    calls: Vec<Call>,
    channels: usize,
    /// The channels' anchors, then one link for each slot.
    links: Vec<Link>,
    free: Vec<u32>,
}

impl CallSlots {
    pub fn new(channels: usize) -> Self {
        let anchor = |k| Link {
            ahead: k,
            behind: k,
        };
        Self {
            calls: Vec::new(),
            channels,
            links: (0..channels as u32).map(anchor).collect(),
            free: Vec::new(),
        }
    }

    pub fn in_use(&self) -> usize {
        self.calls.len() - self.free.len()
    }

    pub fn handled(&self) -> impl Iterator<Item = &Call> {
        let mut is_free = vec![false; self.calls.len()];
        (self.free.iter()).for_each(|&slot| is_free[slot as usize] = true);
        let calls = self.calls.iter().zip(is_free);
        calls.filter_map(|(call, is_free)| {
            (!is_free && call.state == CallState::Handled).then_some(call)
        })
    }

    pub fn grow(&mut self, slots: usize) {
        self.free
            .extend((self.calls.len() as u32..slots as u32).rev());
        self.calls.resize(slots, Call::default());
        self.links.resize(self.channels + slots, Link::default());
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
    pub fn enqueue(&mut self, channel: usize, slot: usize) {
        let (link, last) = (self.channels + slot, self.links[channel].ahead);
        self.links[link] = Link {
            ahead: last,
            behind: channel as u32,
        };
        self.links[last as usize].behind = link as u32;
        self.links[channel].ahead = link as u32;
    }

    #[inline(always)]
    pub fn dequeue(&mut self, slot: usize) {
        let Link { ahead, behind } = self.links[self.channels + slot];
        self.links[ahead as usize].behind = behind;
        self.links[behind as usize].ahead = ahead;
    }

    #[inline(always)]
    pub fn has_queue(&self, channel: usize) -> bool {
        self.links[channel].behind as usize != channel
    }

    #[inline(always)]
    pub fn first_in_queue(&self, channel: usize) -> Option<&Call> {
        let link = self.links[channel].behind as usize;
        link.checked_sub(self.channels).map(|slot| &self[slot])
    }

    /// Takes the first call off a queue that is not empty.
    #[inline(always)]
    pub fn dequeue_first(&mut self, channel: usize) -> usize {
        let slot = self.links[channel].behind as usize - self.channels;
        self.dequeue(slot);
        slot
    }
}

impl Index<usize> for CallSlots {
    type Output = Call;

    #[inline(always)]
    fn index(&self, slot: usize) -> &Call {
        &self.calls[slot]
    }
}

impl IndexMut<usize> for CallSlots {
    #[inline(always)]
    fn index_mut(&mut self, slot: usize) -> &mut Call {
        &mut self.calls[slot]
    }
}
