//! The latest samples of a signal.

/// A ring of `LEN` words in the model's memory.
pub(super) struct Ring<const LEN: usize> {
    start: usize,
    next: usize,
}

impl<const LEN: usize> Ring<LEN> {
    pub(super) const fn at(start: usize) -> Self {
        Self { start, next: 0 }
    }

    /// Where the next ring can start.
    pub(super) const fn end(&self) -> usize {
        self.start + LEN
    }

    /// `samples` are no more than `LEN`.
    pub(super) fn push(&mut self, memory: &mut [i32], samples: &[i32]) {
        let ring = &mut memory[self.start..self.end()];
        let (before_wrap, after_wrap) = samples.split_at(samples.len().min(LEN - self.next));
        ring[self.next..][..before_wrap.len()].copy_from_slice(before_wrap);
        ring[..after_wrap.len()].copy_from_slice(after_wrap);
        self.next = (self.next + samples.len()) % LEN;
    }

    /// Fills `block`, of no more than `LEN` words, with the latest samples, oldest first.
    pub(super) fn copy_latest(&self, memory: &[i32], block: &mut [i32]) {
        let (newer, older) = memory[self.start..self.end()].split_at(self.next);
        let (first, second) = block.split_at_mut(block.len().saturating_sub(newer.len()));
        first.copy_from_slice(&older[older.len() - first.len()..]);
        second.copy_from_slice(&newer[newer.len() - second.len()..]);
    }

    /// The sample that came `age` samples ago, from 1 to `LEN`.
    pub(super) fn back(&self, memory: &[i32], age: usize) -> i32 {
        memory[self.start + (self.next + LEN - age) % LEN]
    }
}
