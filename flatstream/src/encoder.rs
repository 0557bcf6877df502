//! Messages to sequences.

use crate::{ControlByte, Error, Mode, Outbox};

/// Cuts messages into sequences, with no handshake. An [`Endpoint`](crate::Endpoint) does this by itself.
///
/// ```
/// use flatstream::{Encoder, Mode};
///
/// let mut messages: &[&[u8]] = &[b"abcd"];
/// let (mut encoder, mut sequence) = (Encoder::new(Mode::STANDARD), [0; 4]);
/// assert!(encoder.encode(&mut messages, &mut sequence)?);
/// assert_eq!(&sequence, b"\x03abc");
/// assert!(encoder.encode(&mut messages, &mut sequence)?);
/// assert_eq!(&sequence, b"\x81d\0\0");
/// assert!(!encoder.encode(&mut messages, &mut sequence)?);
/// # Ok::<(), flatstream::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    mode: Mode,
    cursor: Cursor,
}

impl Encoder {
    /// An encoder at the start of a stream.
    pub const fn new(mode: Mode) -> Self {
        Self { mode, cursor: Cursor::START }
    }

    /// Writes the next sequence, padded with zeros, and pops the messages that it finishes. The length of `sequence`
    /// is the MTU. Returns `false`, and the idle sequence, when no message is waiting.
    pub fn encode(&mut self, outbox: &mut impl Outbox, sequence: &mut [u8]) -> Result<bool, Error> {
        if !self.mode.carries_payload(sequence.len()) {
            return Err(Error::MtuTooSmall(sequence.len()));
        }
        let end = self.cursor.fill(self.mode, outbox, None, sequence);
        let moved = end != self.cursor;
        (0..end.message).for_each(|_| outbox.pop());
        self.cursor = end.after_popping(end.message);
        Ok(moved)
    }
}

/// A place in an outbox, between two sequences.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Cursor {
    pub(crate) message: usize,
    offset: usize,
    /// Payload that a control byte has announced and that is still to come.
    owed: u8,
}

impl Cursor {
    pub(crate) const START: Self = Self { message: 0, offset: 0, owed: 0 };

    pub(crate) const fn after_popping(self, messages: usize) -> Self {
        Self { message: self.message.saturating_sub(messages), ..self }
    }

    /// Writes the sequence that starts here and returns its end.
    ///
    /// A repeated sequence passes its first `end`, so that it does not take in messages that were added since.
    pub(crate) fn fill(mut self, mode: Mode, outbox: &impl Outbox, end: Option<Self>, mut free: &mut [u8]) -> Self {
        free.fill(0);
        while Some(self) != end
            && let Some(length) = outbox.length(self.message)
        {
            let left = length.saturating_sub(self.offset);
            if self.owed == 0 {
                let Some(control) = free.split_off_first_mut() else { break };
                let room = if mode.large_segments { usize::MAX } else { free.len() };
                let segment = left.min(room).min(ControlByte::MAX_SEGMENT_LENGTH.into());
                if segment == 0 && left > 0 {
                    break;
                }
                self.owed = segment as u8;
                *control = ControlByte::new(self.owed, mode.multi_segment, segment == left).0;
            }
            let count = free.len().min(self.owed.into());
            outbox.read(self.message, self.offset, free.split_off_mut(..count).unwrap_or_default());
            self.offset = self.offset.saturating_add(count);
            self.owed -= count as u8;
            if self.owed > 0 {
                break;
            }
            if self.offset >= length {
                self = Self { message: self.message.saturating_add(1), ..Self::START };
            }
            if !mode.multi_segment {
                break;
            }
        }
        self
    }
}
