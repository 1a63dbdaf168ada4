//! The event calendar: a tournament tree with one timer for each slot.
//!
//! Unlike a heap, it sets or clears any timer along a path that is known in advance, so the
//! processor has no branch to mispredict. A key is a time's bits with the slot in place of the
//! last few, which costs less than a part in 10⁹ of the time.

/// The time of a timer that is not set. It is finite, so that its last bits can hold a slot.
pub const NEVER: f64 = 1e300;

/// The top five levels lie in an array, whose walk needs no loop and no bounds checks.
const TOP_LEVELS: usize = 5;
const TOP_NODES: usize = 2 << TOP_LEVELS;

/// Node i holds the lesser of nodes 2i and 2i + 1, and the leaves are the nodes from `slots` on.
#[derive(Debug)]
pub struct Timers {
    slots: usize,
    top: [u64; TOP_NODES],
    /// The nodes from `TOP_NODES` on, under their own numbers.
    below: Vec<u64>,
}

impl Timers {
    /// At least `count` timers, none of them set.
    pub fn new(count: usize) -> Self {
        let slots = count.next_power_of_two().max(TOP_NODES / 2);
        Self {
            slots,
            top: [NEVER.to_bits(); TOP_NODES],
            below: vec![NEVER.to_bits(); 2 * slots],
        }
    }

    /// `count` timers that are due at once.
    pub fn all_due(count: usize) -> Self {
        let mut timers = Self::new(count);
        (0..count).for_each(|slot| timers.set(slot, 0.0));
        timers
    }

    #[inline(always)]
    pub fn slots(&self) -> usize {
        self.slots
    }

    #[inline(always)]
    pub fn first_time(&self) -> f64 {
        f64::from_bits(self.top[1])
    }

    #[inline(always)]
    pub fn first_slot(&self) -> usize {
        self.top[1] as usize & (self.slots - 1)
    }

    #[inline(always)]
    pub fn set(&mut self, slot: usize, time: f64) {
        let slots = self.slots;
        // The bits of floats sort as the floats do, as long as none is negative.
        let mut key = (time.abs().to_bits() & !(slots as u64 - 1)) | slot as u64;
        let mut node = slots + slot;
        while node >= TOP_NODES {
            self.below[node] = key;
            key = key.min(self.below[node ^ 1]);
            node /= 2;
        }
        for _ in 0..TOP_LEVELS {
            self.top[node] = key;
            key = key.min(self.top[node ^ 1]);
            node /= 2;
        }
        self.top[1] = key;
    }

    #[inline(always)]
    pub fn set_first(&mut self, time: f64) {
        self.set(self.first_slot(), time);
    }

    #[inline(always)]
    pub fn clear(&mut self, slot: usize) {
        self.set(slot, NEVER);
    }

    /// Doubles the slots.
    pub fn grow(&mut self) {
        let mut grown = Self::new(2 * self.slots);
        let nodes = if self.slots < TOP_NODES {
            &self.top[..]
        } else {
            &self.below
        };
        for (slot, &key) in nodes[self.slots..].iter().enumerate() {
            grown.set(slot, f64::from_bits(key));
        }
        *self = grown;
    }
}

// `f64::min` and `max` spend several instructions on NaN, which no time is.
#[inline(always)]
pub fn earlier(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn later(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_first_timer_is_the_least(
            changes in prop::collection::vec((0..128usize, prop::option::of(0.0..1e6f64)), 1..200)
        ) {
            let mut timers = Timers::new(8);
            let mut plain = [NEVER; 128];
            for (slot, time) in changes {
                while slot >= timers.slots() {
                    timers.grow();
                }
                plain[slot] = time.unwrap_or(NEVER);
                timers.set(slot, plain[slot]);
                let least = plain.iter().copied().fold(NEVER, f64::min);
                prop_assert!((timers.first_time() - least).abs() <= 1e-12 * least + 1e-300);
                prop_assert!(plain[timers.first_slot()] <= least * (1.0 + 1e-12));
            }
        }
    }
}
