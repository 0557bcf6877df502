//! The bytes on the bus.

/// What one end writes to the process image in one bus cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Frame<const MTU: usize> {
    /// The register OutputSequence of a controller, InputSequence of a module.
    pub sequence: u8,
    /// The Tx bytes of a controller, the Rx bytes of a module.
    pub bytes: [u8; MTU],
}

impl<const MTU: usize> Default for Frame<MTU> {
    fn default() -> Self {
        Self { sequence: 0, bytes: [0; MTU] }
    }
}

/// How a transmitter packs segments into sequences: the register FlatstreamMode.
///
/// A receiver needs no mode, since the control bytes say where each segment lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Mode {
    pub(crate) multi_segment: bool,
    pub(crate) large_segments: bool,
}

impl Mode {
    /// One segment in each sequence.
    pub const STANDARD: Self = Self { multi_segment: false, large_segments: false };

    /// Lets the next segment begin in the bytes that the last one left free.
    #[must_use]
    pub const fn with_multi_segment(self, multi_segment: bool) -> Self {
        Self { multi_segment, ..self }
    }

    /// Lets a segment run on through several sequences.
    #[must_use]
    pub const fn with_large_segments(self, large_segments: bool) -> Self {
        Self { large_segments, ..self }
    }

    /// The value of the register.
    pub const fn bits(self) -> u8 {
        self.multi_segment as u8 | (self.large_segments as u8) << 1
    }

    /// Whether sequences of `mtu` bytes move any payload.
    pub(crate) const fn carries_payload(self, mtu: usize) -> bool {
        mtu > 1 || (mtu == 1 && self.large_segments)
    }
}

/// The byte before each segment. Every value is valid; 0 means that the rest of the sequence is idle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ControlByte(pub u8);

impl ControlByte {
    /// The most payload that one control byte can announce.
    pub const MAX_SEGMENT_LENGTH: u8 = 0x3F;
    const NEXT_FOLLOWS: u8 = 0x40;
    const ENDS_MESSAGE: u8 = 0x80;

    pub(crate) const fn new(segment_length: u8, next_follows: bool, ends_message: bool) -> Self {
        Self(segment_length | (next_follows as u8 * Self::NEXT_FOLLOWS) | (ends_message as u8 * Self::ENDS_MESSAGE))
    }

    /// SegmentLength: the bytes of payload.
    pub const fn segment_length(self) -> u8 {
        self.0 & Self::MAX_SEGMENT_LENGTH
    }

    /// nextCBPos: the next control byte comes right after the segment, not at the start of the next sequence.
    pub const fn next_follows(self) -> bool {
        self.0 & Self::NEXT_FOLLOWS != 0
    }

    /// MessageEndBit: the segment is the last of its message.
    pub const fn ends_message(self) -> bool {
        self.0 & Self::ENDS_MESSAGE != 0
    }
}

/// Half of a sequence register. The low half is a transmitter's request, the high half a receiver's answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Nibble {
    pub(crate) counter: u8,
    pub(crate) sync: bool,
}

impl Nibble {
    /// The three steps of synchronization. The transmitter shows each until the receiver mirrors it.
    pub(crate) const RESET: Self = Self::new(0, false);
    pub(crate) const PROBE: Self = Self::new(1, false);
    pub(crate) const OPEN: Self = Self::new(1, true);

    pub(crate) const fn new(counter: u8, sync: bool) -> Self {
        Self { counter: counter % 8, sync }
    }

    /// The request and the answer in a sequence register.
    pub(crate) const fn split(register: u8) -> (Self, Self) {
        (Self::new(register, register & 0x08 != 0), Self::new(register >> 4, register & 0x80 != 0))
    }

    pub(crate) const fn join(request: Self, answer: Self) -> u8 {
        request.bits() | answer.bits() << 4
    }

    pub(crate) const fn advanced(self, sequences: u8) -> Self {
        Self::new(self.counter.wrapping_add(sequences), self.sync)
    }

    /// How many sequences the counter is past `earlier`.
    pub(crate) const fn since(self, earlier: Self) -> u8 {
        self.counter.wrapping_sub(earlier.counter) % 8
    }

    const fn bits(self) -> u8 {
        self.counter | (self.sync as u8) << 3
    }
}
