//! L-Card VIB-8: eight accelerometers scanned in turn, 32 events and ten stored waveforms for each channel.
//!
//! Section numbers are those of the VIB-8 programmer's manual. Channels count from 1 here and from 0 on the wire.
//! Events count from 0, as their bits do.
//!
//! The module shows its settings twice. A name such as `ch1.sensitivity` is the staged copy, MUT_SETTINGS, which a host
//! may write. `current.ch1.sensitivity` is the one in force, CUR_SETTINGS.
//!
//! ```
//! use vibrobit_regs::Address;
//! use vibrobit_regs::vib8::CH2;
//!
//! let threshold = CH2.velocity().stop().high();
//! assert_eq!(threshold.entry().name(), "ch2.velocity.stop.high");
//! assert_eq!(threshold.address(), Address(53248 + 232 + 384 + 40 + 4));
//! assert_eq!(threshold.current().map(|register| register.address()), Some(Address(45056 + 232 + 384 + 40 + 4)));
//! ```

mod results;
mod settings;
mod values;

pub use values::{
    AlarmCondition, ChannelStatus, Channels, EventFlags, Events, MeasurementFlags, Mode, Parity, Quantity, Scaled,
};

use crate::table::Role::{Buffer, Control, Detail, Identity as Id, Result, Setting};
use crate::{Encoding, ReadOnly, ReadWrite, Register};

/// Channel 1.
pub const CH1: Channel = Channel::of::<1>();
/// Channel 2.
pub const CH2: Channel = Channel::of::<2>();
/// Channel 3.
pub const CH3: Channel = Channel::of::<3>();
/// Channel 4.
pub const CH4: Channel = Channel::of::<4>();
/// Channel 5.
pub const CH5: Channel = Channel::of::<5>();
/// Channel 6.
pub const CH6: Channel = Channel::of::<6>();
/// Channel 7.
pub const CH7: Channel = Channel::of::<7>();
/// Channel 8.
pub const CH8: Channel = Channel::of::<8>();

/// The registers in one copy of the settings. Section 3.1.4 says 7456, but its last event ends here.
pub const SETTINGS_WORDS: u16 = 3232 + 32 * 144;

const CURRENT_SETTINGS: u16 = 45056;
const STAGED_SETTINGS: u16 = 53248;

groups! {
    /// An input for one accelerometer.
    Channel = ch 1..=8;
    /// One of a channel's eight places for a measurement. The first two are named for what the vendor's configurator
    /// puts there; [`quantity`](Self::quantity) decides.
    Measurement in Channel = m 0..=7 as ["acceleration", "velocity"];
    /// The warning or the stop level of a measurement.
    Alarm in Measurement = alarm 0..=1 as ["warning", "stop"];
    /// The high- or the low-pass filter of a measurement.
    Filter in Measurement = filter 0..=1 as ["high_pass", "low_pass"];
    /// A logical condition on the measurements, which can save waveforms.
    Event = event 0..=31;
    /// What the factory wrote about the board and its firmware.
    Identity = identity;
    /// The Ethernet port.
    Ethernet = ethernet;
    /// The RS485 port.
    Rs485 = rs485;
    /// The window on one stored waveform.
    Waveform = waveform;
    /// A measurement as it stood when the selected waveform was saved.
    SavedMeasurement in Waveform = m 0..=7 as ["acceleration", "velocity"];
}

device! {
    /// The module. Its methods are the registers that belong to no group.
    Vib8 {
        name: "vib8",
        title: "L-Card VIB-8",
        addressing: Words,
        charset: Utf8,
        registers: [results::BLOCKS, settings::STAGED, settings::CURRENT],
        // The manual does not give the words of its two commands.
        commands: &[],
        areas: [
            Area::new(1, 56, Id),
            Area::new(97, 2, Detail),
            Area::new(1024, 28, Result),
            Area::new(1280, 8 * 88, Result),
            Area::new(36876, 4, Control),
            Area::new(36880, 124, Buffer),
            Area::new(37120, 120, Detail),
            Area::new(CURRENT_SETTINGS, SETTINGS_WORDS, Detail),
            Area::new(STAGED_SETTINGS, SETTINGS_WORDS, Setting),
            Area::new(61455, 1, Detail),
        ],
    }
}

impl Channel {
    /// Measurement 0.
    pub const fn acceleration(self) -> Measurement {
        Measurement::of::<0>(self)
    }

    /// Measurement 1.
    pub const fn velocity(self) -> Measurement {
        Measurement::of::<1>(self)
    }
}

impl Measurement {
    /// The lower level of alarm, by custom.
    pub const fn warning(self) -> Alarm {
        Alarm::of::<0>(self)
    }

    /// The higher level of alarm, by custom.
    pub const fn stop(self) -> Alarm {
        Alarm::of::<1>(self)
    }

    /// The lower edge of the band.
    pub const fn high_pass(self) -> Filter {
        Filter::of::<0>(self)
    }

    /// The upper edge of the band.
    pub const fn low_pass(self) -> Filter {
        Filter::of::<1>(self)
    }
}

impl<E: Encoding> Register<Vib8, E, ReadWrite> {
    /// The value in force of this staged setting. `None` for the registers that select a waveform.
    pub const fn current(self) -> Option<Register<Vib8, E, ReadOnly>> {
        match self.address().0.checked_sub(STAGED_SETTINGS) {
            Some(offset) => Some(Register::at(CURRENT_SETTINGS + offset)),
            None => None,
        }
    }
}
