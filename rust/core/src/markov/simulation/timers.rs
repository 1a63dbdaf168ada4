//! The event calendar: a tournament tree with one timer for each slot.
//!
//! Unlike a heap, it sets or clears any timer along a path that is known in advance, so the
//! processor has no branch to mispredict. A key is a time's bits with the slot in place of the
//! last few, which costs less than a part in 10⁹ of the time.

/// The time of a timer that is not set. It is finite, so that its last bits can hold a slot.
pub const NEVER: f64 = 1e300;

#[derive(Debug)]
pub struct Timers {
    /// Node i holds the lesser of nodes 2i and 2i + 1. The leaves are the second half.
    tree: Vec<u64>,
}

impl Timers {
    /// `slots` is a power of two.
    pub fn new(slots: usize) -> Self {
        Self {
            tree: vec![NEVER.to_bits(); 2 * slots],
        }
    }

    fn slots(&self) -> usize {
        self.tree.len() / 2
    }

    #[inline(always)]
    pub fn first_time(&self) -> f64 {
        f64::from_bits(self.tree[1])
    }

    #[inline(always)]
    pub fn first_slot(&self) -> usize {
        self.tree[1] as usize & (self.slots() - 1)
    }

    #[inline(always)]
    pub fn set(&mut self, slot: usize, time: f64) {
        let slots = self.slots();
        // The bits of floats sort as the floats do, as long as none is negative.
        let mut key = (time.abs().to_bits() & !(slots as u64 - 1)) | slot as u64;
        let mut node = slots + slot;
        let tree = self.tree.as_mut_slice();
        while node > 1 {
            tree[node] = key;
            key = key.min(tree[node ^ 1]);
            node /= 2;
        }
        tree[1] = key;
    }

    #[inline(always)]
    pub fn clear(&mut self, slot: usize) {
        self.set(slot, NEVER);
    }

    /// Doubles the slots.
    pub fn grow(&mut self) {
        let mut grown = Self::new(2 * self.slots());
        for (slot, &key) in self.tree[self.slots()..].iter().enumerate() {
            grown.set(slot, f64::from_bits(key));
        }
        *self = grown;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_first_timer_is_the_least(
            changes in prop::collection::vec((0..16usize, prop::option::of(0.0..1e6f64)), 1..200)
        ) {
            let mut timers = Timers::new(8);
            let mut plain = [NEVER; 16];
            for (slot, time) in changes {
                if slot >= timers.slots() {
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
