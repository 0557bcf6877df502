//! What can go wrong.

/// A setting that cannot work, or a message that does not fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// A sequence would hold nothing but its control byte.
    #[error("expected an MTU of at least 2, or of 1 with large segments, got {0}")]
    MtuTooSmall(usize),
    /// More bytes are enabled than the frame has.
    #[error("expected an MTU of at most the frame's {capacity} bytes, got {mtu}")]
    MtuTooLarge {
        /// The bytes asked for.
        mtu: usize,
        /// The bytes in the frame.
        capacity: usize,
    },
    /// A three-bit counter cannot tell more than seven sequences apart.
    #[error("expected a Forward of 1 to 7, got {0}")]
    Forward(u8),
    /// A message was dropped whole. The next one is not affected.
    #[error("expected a message of at most {capacity} bytes, got {length}")]
    MessageTooLong {
        /// The length of the message.
        length: usize,
        /// The length of the buffer.
        capacity: usize,
    },
}

/// A disturbance from which an [`Endpoint`](crate::Endpoint) recovers by itself. Worth counting or logging.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Fault {
    /// The transmitter goes back to the oldest unacknowledged sequence.
    #[error("no acknowledgement in time: repeating")]
    Timeout,
    /// The peer acknowledged a sequence that is not under way. The transmitter synchronizes anew.
    #[error("the peer acknowledged sequence {0}, which is not under way: synchronizing")]
    ImpossibleAck(u8),
    /// The peer's receiver withdrew SyncAck. The transmitter synchronizes anew.
    #[error("the peer stopped receiving: synchronizing")]
    PeerStoppedReceiving,
    /// The peer's transmitter withdrew SyncBit. What came of an unfinished message is void.
    #[error("the peer stopped transmitting")]
    PeerStoppedTransmitting,
}
