//! Registers that hold four bits for each channel.

use core::fmt;
use core::marker::PhantomData;

use super::Channel;
use crate::table::{Label, Meaning};

/// One code for each channel, in one register. In text, `ch2_500hz` names the code `500hz` of channel 2.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct PerChannel<T>(u16, #[cfg_attr(feature = "serde", serde(skip))] PhantomData<T>);

impl<T: Copy + From<u16> + Into<u16>> PerChannel<T> {
    /// The same code for every channel.
    pub fn all(code: T) -> Self {
        Channel::all().fold(Self(0, PhantomData), |word, channel| word.with(channel, code))
    }

    /// The code of one channel.
    pub fn get(self, channel: Channel) -> T {
        T::from(self.0 >> (4 * channel.index()) & 0xF)
    }

    /// Changes the code of one channel.
    #[must_use]
    pub fn with(self, channel: Channel, code: T) -> Self {
        // An unknown code that is too wide must not wrap round into a known one.
        let (code, shift) = (code.into().min(0xF), 4 * channel.index());
        Self(self.0 & !(0xF << shift) | code << shift, PhantomData)
    }
}

impl<T: Copy + From<u16> + Into<u16> + fmt::Debug> fmt::Debug for PerChannel<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(Channel::all().map(|channel| self.get(channel))).finish()
    }
}

/// As `codes!`, and gives [`PerChannel`] of each an encoding.
macro_rules! channel_codes {
    ($($(#[$doc:meta])* $name:ident { $($variant:ident = $code:literal, $label:literal, $about:literal;)+ })+) => {$(
        codes! { $(#[$doc])* $name { $($variant = $code, $label, $about;)+ } }

        stored_as!(
            PerChannel<$name>: u16,
            Meaning::Flags(&[
                $(Label::new(concat!("ch1_", $label), $code, 0x000F),)+
                $(Label::new(concat!("ch2_", $label), $code << 4, 0x00F0),)+
                $(Label::new(concat!("ch3_", $label), $code << 8, 0x0F00),)+
                $(Label::new(concat!("ch4_", $label), $code << 12, 0xF000),)+
            ]),
            |word| PerChannel(word, PhantomData),
            |word: PerChannel<$name>| word.0
        );
    )+};
}

channel_codes! {
    /// The highest frequency of a raw signal, which sets its sampling rate and the length of a measurement.
    RawRange {
        Hz10000 = 0, "10000hz", "10 kHz, measured for 0.32 s";
        Hz5000 = 1, "5000hz", "5 kHz, measured for 0.64 s";
        Hz2000 = 2, "2000hz", "2 kHz, measured for 1.6 s";
        Hz1000 = 3, "1000hz", "1 kHz, measured for 3.2 s";
        Hz500 = 4, "500hz", "500 Hz, measured for 6.4 s";
        Hz200 = 5, "200hz", "200 Hz, measured for 16 s";
    }

    /// The highest frequency of an envelope.
    EnvelopeRange {
        Hz2000 = 0, "2000hz", "2 kHz, measured for 1.6 s";
        Hz1000 = 1, "1000hz", "1 kHz, measured for 3.2 s";
        Hz500 = 2, "500hz", "500 Hz, measured for 6.4 s";
        Hz200 = 3, "200hz", "200 Hz, measured for 16 s";
    }

    /// The lowest frequency that counts while velocity is on.
    MinFrequency {
        Hz10 = 0, "10hz", "10 Hz";
        Hz5 = 1, "5hz", "5 Hz";
        Hz2 = 2, "2hz", "2 Hz";
        Hz1 = 3, "1hz", "1 Hz";
        HalfHz = 4, "0.5hz", "0.5 Hz";
        Limited = 15, "limited", "Only in the echo: the third line of the spectrum, which lies above what was asked for";
    }

    /// The full scale of an analog input, with a sensor of 100 mV/g. For a crest factor it is the bare number.
    AnalogScale {
        G1 = 1, "1g", "±1 g";
        G2 = 2, "2g", "±2 g";
        G4 = 3, "4g", "±4 g";
        G8 = 4, "8g", "±8 g";
        G16 = 5, "16g", "±16 g";
        G32 = 6, "32g", "±32 g";
        G64 = 7, "64g", "±64 g";
        G128 = 8, "128g", "±128 g";
    }
}

impl RawRange {
    /// The frequency itself.
    pub const fn hz(self) -> Option<u16> {
        Some(match self {
            Self::Hz10000 => 10_000,
            Self::Hz5000 => 5000,
            Self::Hz2000 => 2000,
            Self::Hz1000 => 1000,
            Self::Hz500 => 500,
            Self::Hz200 => 200,
            Self::Unknown(_) => return None,
        })
    }
}

impl EnvelopeRange {
    /// The frequency itself.
    pub const fn hz(self) -> Option<u16> {
        Some(match self {
            Self::Hz2000 => 2000,
            Self::Hz1000 => 1000,
            Self::Hz500 => 500,
            Self::Hz200 => 200,
            Self::Unknown(_) => return None,
        })
    }
}

impl MinFrequency {
    /// The frequency itself.
    pub const fn hz(self) -> Option<f32> {
        Some(match self {
            Self::Hz10 => 10.0,
            Self::Hz5 => 5.0,
            Self::Hz2 => 2.0,
            Self::Hz1 => 1.0,
            Self::HalfHz => 0.5,
            Self::Limited | Self::Unknown(_) => return None,
        })
    }
}

impl AnalogScale {
    /// What 32768 stands for.
    pub fn full_scale(self) -> Option<f32> {
        let code = u16::from(self);
        (1..=8).contains(&code).then(|| f32::from(1u8 << (code - 1)))
    }
}
