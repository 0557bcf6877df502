//! The last second of each channel.

use vibrobit_regs::mk32::Channel;

use super::SAMPLE_RATE_HZ;

/// A spectrum takes one second, so that its lines are 1 Hz apart.
pub(super) const WINDOW: usize = SAMPLE_RATE_HZ as usize;
pub(super) const CYCLE: usize = WINDOW / 2;
/// Room for the frames that come while a cycle is being computed.
const SLACK: usize = WINDOW / 4;
const RING: usize = WINDOW + SLACK;
const ADC_MAX: u16 = 4095;

pub(super) struct Samples {
    rings: [[u16; RING]; Channel::COUNT],
    /// Frames taken so far: the model's clock.
    count: u64,
    /// The count at the last reset.
    first: u64,
}

impl Samples {
    #[allow(clippy::large_stack_arrays, reason = "firmware builds it at compile time")]
    pub(super) const fn new() -> Self {
        Self { rings: [[0; RING]; _], count: 0, first: 0 }
    }

    pub(super) const fn count(&self) -> u64 {
        self.count
    }

    pub(super) const fn forget(&mut self) {
        self.first = self.count;
    }

    /// How many frames one push may take: none beyond the cycle, the ring, or the window that ends at `in_use`.
    pub(super) fn room(&self, in_use: Option<u64>) -> usize {
        let to_cycle_end = CYCLE - (self.count % CYCLE as u64) as usize;
        let to_window = in_use.map_or(CYCLE, |end| SLACK - (self.count - end) as usize);
        to_cycle_end.min(to_window).min(RING - place(self.count))
    }

    /// Takes at most [`room`](Self::room) frames, and returns whether they end a cycle.
    pub(super) fn push(&mut self, frames: &[[u16; Channel::COUNT]]) -> bool {
        let start = place(self.count);
        for (index, ring) in self.rings.iter_mut().enumerate() {
            ring[start..].iter_mut().zip(frames).for_each(|(slot, frame)| *slot = frame[index].min(ADC_MAX));
        }
        self.count += frames.len() as u64;
        self.count.is_multiple_of(CYCLE as u64)
    }

    /// The `length` samples before frame `end`, or as many as have come since the reset.
    pub(super) fn before(&self, channel: Channel, end: u64, length: usize) -> Stretch<'_> {
        let start = end.saturating_sub(length as u64).max(self.first).min(end);
        let (wrapped, rest) = self.rings[channel.index()].split_at(place(start));
        let length = (end - start) as usize;
        let older = &rest[..length.min(rest.len())];
        Stretch { start, parts: [older, &wrapped[..length - older.len()]] }
    }
}

const fn place(frame: u64) -> usize {
    (frame % RING as u64) as usize
}

/// Consecutive samples, in two parts where the ring wraps.
#[derive(Clone, Copy)]
pub(super) struct Stretch<'a> {
    pub(super) start: u64,
    pub(super) parts: [&'a [u16]; 2],
}

impl Stretch<'_> {
    pub(super) const fn len(&self) -> usize {
        self.parts[0].len() + self.parts[1].len()
    }

    pub(super) fn codes(&self) -> impl Iterator<Item = u16> + Clone {
        self.parts[0].iter().chain(self.parts[1]).copied()
    }

    pub(super) fn copy_to(&self, block: &mut [i32; WINDOW]) {
        let (older, newer) = block.split_at_mut(self.parts[0].len());
        for (slots, part) in [older, newer].into_iter().zip(self.parts) {
            slots.iter_mut().zip(part).for_each(|(slot, &code)| *slot = code.into());
        }
    }
}
