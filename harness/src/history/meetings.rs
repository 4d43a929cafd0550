//! Remembers the first event at which each set of ops had been applied.

/// An open-addressed table. A set is known by the XOR of a scattered 64-bit word for each op.
#[derive(Debug, Default)]
pub(super) struct Meetings {
    slots: Vec<Option<(u64, usize)>>,
    filled: Vec<usize>,
}

impl Meetings {
    pub fn len(&self) -> usize {
        self.filled.len()
    }

    /// Forgets the latest. No earlier entry was placed around them, so none is lost.
    pub fn truncate(&mut self, length: usize) {
        self.filled.drain(length..).for_each(|slot| self.slots[slot] = None);
    }

    #[inline]
    fn slot(&self, set: u64) -> usize {
        let mask = self.slots.len() - 1;
        let mut slot = set as usize & mask;
        while self.slots[slot].is_some_and(|(other, _)| other != set) {
            slot = (slot + 1) & mask;
        }
        slot
    }

    #[inline]
    pub fn find(&self, set: u64) -> Option<usize> {
        if self.filled.is_empty() { None } else { self.slots[self.slot(set)].map(|(_, event)| event) }
    }

    pub fn insert(&mut self, set: u64, event: usize) {
        if self.filled.len() * 4 >= self.slots.len() {
            let bigger = vec![None; (self.slots.len() * 2).max(128)];
            let old = std::mem::replace(&mut self.slots, bigger);
            for (set, event) in std::mem::take(&mut self.filled).into_iter().filter_map(|slot| old[slot]) {
                self.insert(set, event);
            }
        }
        let slot = self.slot(set);
        self.slots[slot] = Some((set, event));
        self.filled.push(slot);
    }
}
