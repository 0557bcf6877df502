//! The buffers that a host can upload (3.6.2.2).

use super::{Channel, Signal};

/// A time signal or a spectrum of one channel.
///
/// It arrives as one message of 16.16 fixed-point words, high byte first: a factor, then the values to multiply by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Buffer {
    /// The raw signal, oldest sample first.
    Raw(Channel),
    /// The envelope, oldest sample first.
    Envelope(Channel),
    /// Amplitudes from 0 Hz up. Only those between the signal's frequency limits are valid.
    Spectrum(Channel, Signal),
}

impl Buffer {
    /// All 24.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        Channel::all().flat_map(|channel| {
            let spectra = Signal::ALL.map(|signal| Self::Spectrum(channel, signal));
            [Self::Raw(channel), Self::Envelope(channel)].into_iter().chain(spectra)
        })
    }

    /// Its number in a request.
    pub const fn number(self) -> u8 {
        let index = self.channel().index() as u8;
        match self {
            Self::Raw(_) => 9 + 2 * index,
            Self::Envelope(_) => 25 + 2 * index,
            Self::Spectrum(_, signal) => 66 + 4 * index + 16 * signal.is_envelope() as u8 + !signal.is_velocity() as u8,
        }
    }

    /// The channel that it belongs to.
    pub const fn channel(self) -> Channel {
        let (Self::Raw(channel) | Self::Envelope(channel) | Self::Spectrum(channel, _)) = self;
        channel
    }

    /// Whether it comes from the envelope.
    pub const fn is_envelope(self) -> bool {
        match self {
            Self::Raw(_) => false,
            Self::Envelope(_) => true,
            Self::Spectrum(_, signal) => signal.is_envelope(),
        }
    }

    /// The values that it holds after the factor, without or with [long buffers](super::SensorConfig::LONG_BUFFERS).
    pub const fn value_count(self, long_buffers: bool) -> u16 {
        match self {
            Self::Spectrum(..) => 4096,
            _ if long_buffers => 65534,
            _ => 8192,
        }
    }
}

/// The message that asks for a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct BufferRequest {
    /// Which.
    pub buffer: Buffer,
    /// How many words from its start, the factor included.
    pub words: u16,
}

impl BufferRequest {
    /// The request in `message`, if that names a buffer.
    pub fn parse(message: &[u8]) -> Option<Self> {
        let &[number, high, low] = message else { return None };
        let buffer = Buffer::all().find(|buffer| buffer.number() == number)?;
        Some(Self { buffer, words: u16::from_be_bytes([high, low]) })
    }

    /// The message.
    pub const fn to_bytes(self) -> [u8; 3] {
        let [high, low] = self.words.to_be_bytes();
        [self.buffer.number(), high, low]
    }
}
