//! The codes and flags of the X20CM4810's registers.

use super::{Channel, Speed};

codes! {
    /// The corner of the high-pass before the envelopes and the high-frequency values.
    HighPass {
        Hz2000 = 0, "2000hz", "2 kHz";
        Hz1000 = 1, "1000hz", "1 kHz";
        Hz500 = 2, "500hz", "500 Hz";
    }
}

impl HighPass {
    /// The frequency itself.
    pub const fn hz(self) -> Option<u16> {
        match self {
            Self::Hz2000 => Some(2000),
            Self::Hz1000 => Some(1000),
            Self::Hz500 => Some(500),
            Self::Unknown(_) => None,
        }
    }
}

flags! {
    /// The state of the module (5.6.7).
    Status: u16 {
        CH1_BROKEN_WIRE = 0, "ch1_broken_wire", "The input of channel 1 is open";
        CH2_BROKEN_WIRE = 1, "ch2_broken_wire", "The input of channel 2 is open";
        CH3_BROKEN_WIRE = 2, "ch3_broken_wire", "The input of channel 3 is open";
        CH4_BROKEN_WIRE = 3, "ch4_broken_wire", "The input of channel 4 is open";
        LOCKED = 4, "locked", "The buffers (function models 0 and 1) or the values (2 and 254) are frozen";
        CH1_OVERFLOW = 5, "ch1_overflow", "A value of channel 1 has overflowed";
        CH2_OVERFLOW = 6, "ch2_overflow", "A value of channel 2 has overflowed";
        CH3_OVERFLOW = 7, "ch3_overflow", "A value of channel 3 has overflowed";
        CH4_OVERFLOW = 8, "ch4_overflow", "A value of channel 4 has overflowed";
        CH1_TOGGLE = 9, "ch1_toggle", "Changes with each new analog input of channel 1";
        CH2_TOGGLE = 10, "ch2_toggle", "Changes with each new analog input of channel 2";
        CH3_TOGGLE = 11, "ch3_toggle", "Changes with each new analog input of channel 3";
        CH4_TOGGLE = 12, "ch4_toggle", "Changes with each new analog input of channel 4";
    }

    /// What the host asks for in each cycle (5.6.4).
    Control: u16 {
        LOCK = 0, "lock", "Freeze the buffers or the values";
        MIN_MAX_UPDATE = 1, "min_max_update", "Each edge publishes the minima and maxima and starts them anew";
    }

    /// The set-up of the inputs (5.6.5).
    SensorConfig: u16 {
        CH1_SUPPLY = 0, "ch1_supply", "Channel 1 feeds its IEPE sensor";
        CH2_SUPPLY = 1, "ch2_supply", "Channel 2 feeds its IEPE sensor";
        CH3_SUPPLY = 2, "ch3_supply", "Channel 3 feeds its IEPE sensor";
        CH4_SUPPLY = 3, "ch4_supply", "Channel 4 feeds its IEPE sensor";
        CH1_VELOCITY = 8, "ch1_velocity", "Channel 1 computes velocity spectra";
        CH2_VELOCITY = 9, "ch2_velocity", "Channel 2 computes velocity spectra";
        CH3_VELOCITY = 10, "ch3_velocity", "Channel 3 computes velocity spectra";
        CH4_VELOCITY = 11, "ch4_velocity", "Channel 4 computes velocity spectra";
        LONG_BUFFERS = 14, "long_buffers", "Time signals hold 65534 samples, not 8192";
        FAST_MASTER = 15, "fast_master", "Values and buffers go by Flatstream, as in function models 0 and 1";
    }

    /// What the analog inputs compute while `analog_samples` is not 0 (5.7.2).
    AnalogConfig: u16 {
        CH1_SINGLE_SHOT = 8, "ch1_single_shot", "Channel 1 measures once for each edge of its control bit";
        CH2_SINGLE_SHOT = 9, "ch2_single_shot", "Channel 2 measures once for each edge of its control bit";
        CH3_SINGLE_SHOT = 10, "ch3_single_shot", "Channel 3 measures once for each edge of its control bit";
        CH4_SINGLE_SHOT = 11, "ch4_single_shot", "Channel 4 measures once for each edge of its control bit";
        CH1_WIDEBAND = 12, "ch1_wideband", "Channel 1 takes the signal up to 10 kHz, with its mean";
        CH2_WIDEBAND = 13, "ch2_wideband", "Channel 2 takes the signal up to 10 kHz, with its mean";
        CH3_WIDEBAND = 14, "ch3_wideband", "Channel 3 takes the signal up to 10 kHz, with its mean";
        CH4_WIDEBAND = 15, "ch4_wideband", "Channel 4 takes the signal up to 10 kHz, with its mean";
        [0x03 => "ch1_mean" = 0, "ch1_peak" = 0x01, "ch1_rms" = 0x02, "ch1_crest_factor" = 0x03]
        [0x0C => "ch2_mean" = 0, "ch2_peak" = 0x04, "ch2_rms" = 0x08, "ch2_crest_factor" = 0x0C]
        [0x30 => "ch3_mean" = 0, "ch3_peak" = 0x10, "ch3_rms" = 0x20, "ch3_crest_factor" = 0x30]
        [0xC0 => "ch4_mean" = 0, "ch4_peak" = 0x40, "ch4_rms" = 0x80, "ch4_crest_factor" = 0xC0]
    }

    /// What a frequency band measures (5.12.3).
    BandConfig: u16 {
        FOLLOW_SPEED = 6, "follow_speed", "The band lies at `order` times a speed, not between `low` and `high`";
        HARMONICS = 7, "harmonics", "Bands of the same width at each multiple of the centre count too";
        NOISE = 12, "noise", "The band is the noise in a quarter of the spectrum, not an RMS";
        [0x000F => "ch1" = 0, "ch2" = 1, "ch3" = 2, "ch4" = 3]
        [0x0030 => "raw_velocity" = 0, "envelope_velocity" = 0x10, "raw_acceleration" = 0x20, "envelope_acceleration" = 0x30]
        [0x0F00 => "speed1" = 0, "speed2" = 0x100, "speed3" = 0x200, "speed4" = 0x300]
        [0x6000 => "quadrant1" = 0, "quadrant2" = 0x2000, "quadrant3" = 0x4000, "quadrant4" = 0x6000]
    }
}

/// For each `name: FIRST`, a function from a channel to its flag.
macro_rules! channel_flags {
    ($($word:ident { $($name:ident: $first:ident),+ })+) => {$(
        impl $word {$(
            #[doc = concat!("[`", stringify!($first), "`](Self::", stringify!($first), "), for any channel.")]
            pub const fn $name(channel: Channel) -> Self {
                Self(Self::$first.0 << channel.index())
            }
        )+}
    )+};
}

channel_flags! {
    Status { broken_wire: CH1_BROKEN_WIRE, overflow: CH1_OVERFLOW, toggle_bit: CH1_TOGGLE }
    SensorConfig { supply: CH1_SUPPLY, velocity: CH1_VELOCITY }
    AnalogConfig { single_shot: CH1_SINGLE_SHOT, wideband: CH1_WIDEBAND }
}

/// What an analog input computes of its samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum AnalogValue {
    /// Their mean.
    Mean,
    /// The greatest magnitude.
    Peak,
    /// Their RMS.
    Rms,
    /// Peak over RMS.
    CrestFactor,
}

impl AnalogConfig {
    /// The bits that make `channel` compute `value`.
    pub const fn computing(channel: Channel, value: AnalogValue) -> Self {
        Self((value as u16) << (2 * channel.index()))
    }

    /// What `channel` computes.
    pub const fn value(self, channel: Channel) -> AnalogValue {
        use AnalogValue::{CrestFactor, Mean, Peak, Rms};
        [Mean, Peak, Rms, CrestFactor][(self.0 >> (2 * channel.index()) & 3) as usize]
    }
}

/// One of a channel's four spectra.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Signal {
    /// The raw signal, integrated.
    RawVelocity,
    /// The envelope, integrated.
    EnvelopeVelocity,
    /// The raw signal.
    RawAcceleration,
    /// The envelope.
    EnvelopeAcceleration,
}

impl Signal {
    /// All four, in the order of their codes.
    pub const ALL: [Self; 4] =
        [Self::RawVelocity, Self::EnvelopeVelocity, Self::RawAcceleration, Self::EnvelopeAcceleration];

    /// Whether it is in mm/s, not in g.
    pub const fn is_velocity(self) -> bool {
        matches!(self, Self::RawVelocity | Self::EnvelopeVelocity)
    }

    /// Whether it comes from the envelope.
    pub const fn is_envelope(self) -> bool {
        matches!(self, Self::EnvelopeVelocity | Self::EnvelopeAcceleration)
    }
}

impl BandConfig {
    /// The RMS between the band's `low` and `high`.
    pub const fn new(channel: Channel, signal: Signal) -> Self {
        Self(channel.index() as u16 | (signal as u16) << 4)
    }

    /// The RMS within the band's `tolerance` of `order` times `speed`.
    #[must_use]
    pub const fn following(self, speed: Speed) -> Self {
        Self(self.0 & !0x0F00 | (speed.index() as u16) << 8 | Self::FOLLOW_SPEED.0)
    }

    /// The noise in a quarter of the spectrum, if `quadrant` is 1 to 4.
    pub const fn noise_in(self, quadrant: u8) -> Option<Self> {
        match quadrant {
            1..=4 => Some(Self(self.0 & !0x6000 | (quadrant as u16 - 1) << 13 | Self::NOISE.0)),
            _ => None,
        }
    }

    /// The channel, unless its code is invalid.
    pub const fn channel(self) -> Option<Channel> {
        Channel::new((self.0 & 0xF) as u8 + 1)
    }

    /// The spectrum.
    pub const fn signal(self) -> Signal {
        Signal::ALL[(self.0 >> 4 & 3) as usize]
    }

    /// The speed for [`FOLLOW_SPEED`](Self::FOLLOW_SPEED), unless its code is invalid.
    pub const fn speed(self) -> Option<Speed> {
        Speed::new((self.0 >> 8 & 0xF) as u8 + 1)
    }

    /// The quarter for [`NOISE`](Self::NOISE), 1 to 4.
    pub const fn quadrant(self) -> u8 {
        (self.0 >> 13 & 3) as u8 + 1
    }
}
