//! Sequences to messages.

use core::iter::FusedIterator;

use crate::{ControlByte, Error};

/// Finds the messages in sequences of any mode, with no handshake. An [`Endpoint`](crate::Endpoint) does this by itself.
///
/// ```
/// let (mut decoder, mut buffer) = (flatstream::Decoder::new(), [0; 16]);
/// let mut messages = Vec::new();
/// for sequence in [b"\x03abc", b"\xC1d\x81e"] {
///     for fragment in decoder.decode(sequence) {
///         messages.extend(fragment.assemble(&mut buffer)?.map(<[u8]>::to_vec));
///     }
/// }
/// assert_eq!(messages, [&b"abcd"[..], b"e"]);
/// # Ok::<(), flatstream::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Decoder {
    /// The control byte of a segment that runs on, with the length that is left of it.
    unfinished: Option<ControlByte>,
    offset: usize,
}

impl Decoder {
    /// A decoder at the start of a stream.
    pub const fn new() -> Self {
        Self { unfinished: None, offset: 0 }
    }

    /// Takes the next sequence and returns the pieces of messages in it.
    pub fn decode<'a>(&mut self, sequence: &'a [u8]) -> Fragments<'a> {
        let fragments = Fragments { decoder: self.clone(), rest: sequence };
        // Running ahead keeps the decoder in step even if the caller drops the iterator half way.
        let mut rest = sequence;
        while self.next_fragment(&mut rest).is_some() {}
        fragments
    }

    /// Whether a message has begun and not ended.
    pub const fn is_within_message(&self) -> bool {
        self.offset > 0 || self.unfinished.is_some()
    }

    fn next_fragment<'a>(&mut self, rest: &mut &'a [u8]) -> Option<Fragment<'a>> {
        while !rest.is_empty() {
            let control = self.unfinished.take().or_else(|| rest.split_off_first().copied().map(ControlByte))?;
            let bytes = rest.split_off(..rest.len().min(control.segment_length().into()))?;
            let missing = control.segment_length() - bytes.len() as u8;
            if missing > 0 {
                self.unfinished = Some(ControlByte::new(missing, control.next_follows(), control.ends_message()));
            } else if !control.next_follows() {
                *rest = &[];
            }
            let fragment = Fragment { offset: self.offset, bytes, is_last: missing == 0 && control.ends_message() };
            self.offset = if fragment.is_last { 0 } else { fragment.end() };
            if fragment.is_last || !bytes.is_empty() {
                return Some(fragment);
            }
        }
        None
    }
}

/// The pieces of messages in one sequence.
#[derive(Clone, Debug, Default)]
#[must_use = "the sequence counts as received, and does not come again"]
pub struct Fragments<'a> {
    decoder: Decoder,
    rest: &'a [u8],
}

impl<'a> Iterator for Fragments<'a> {
    type Item = Fragment<'a>;

    fn next(&mut self) -> Option<Fragment<'a>> {
        self.decoder.next_fragment(&mut self.rest)
    }
}

impl FusedIterator for Fragments<'_> {}

/// A piece of a message. Use it as it comes, or [`assemble`](Self::assemble) the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Fragment<'a> {
    offset: usize,
    bytes: &'a [u8],
    is_last: bool,
}

impl<'a> Fragment<'a> {
    /// Its place in the message. At 0 a new message begins, and one that has not ended is void.
    pub const fn offset(&self) -> usize {
        self.offset
    }

    /// The payload. Only the last fragment of a message can be empty.
    pub const fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// Whether it completes the message.
    pub const fn is_last(&self) -> bool {
        self.is_last
    }

    /// Copies the fragment to its place in `buffer`, and returns the message if that is now whole.
    ///
    /// Pass every fragment the same buffer. A message that does not fit is one error, at its end.
    pub fn assemble<'b>(&self, buffer: &'b mut [u8]) -> Result<Option<&'b [u8]>, Error> {
        let place = buffer.get_mut(self.offset..).unwrap_or_default();
        place.iter_mut().zip(self.bytes).for_each(|(to, from)| *to = *from);
        if !self.is_last {
            return Ok(None);
        }
        buffer.get(..self.end()).map(Some).ok_or(Error::MessageTooLong { length: self.end(), capacity: buffer.len() })
    }

    const fn end(&self) -> usize {
        self.offset.saturating_add(self.bytes.len())
    }
}
