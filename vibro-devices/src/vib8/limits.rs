//! The settings that a module starts with, and those that it cannot work with.

use core::fmt;

use vibrobit_regs::vib8::{
    Alarm, AlarmCondition, Channel, Event, EventFlags, Measurement, Parity, Quantity, Rs485, Vib8,
};
use vibrobit_regs::{Address, Device, Encoding, Image, ReadWrite, Register};

/// Filter corners are in tenths of a hertz. These are the limits of section 2.1.4.
pub(super) const LOWEST_CORNER: u16 = 20;
const HIGHEST_ACCELERATION_CORNER: u16 = 30_000;
const HIGHEST_VELOCITY_CORNER: u16 = 10_000;

/// The registers of a module that was reset, with its settings in the staged copy.
///
/// The manual gives defaults for the ports alone. Here every channel measures acceleration over 2-3000 Hz and velocity
/// over 10-1000 Hz, with no alarms and no events.
pub fn default_settings() -> Image<Vib8> {
    let mut image = Image::new();
    for channel in Channel::all() {
        for (measurement, quantity, corners) in [
            (channel.acceleration(), Quantity::Acceleration, [LOWEST_CORNER, HIGHEST_ACCELERATION_CORNER]),
            (channel.velocity(), Quantity::Velocity, [100, HIGHEST_VELOCITY_CORNER]),
        ] {
            image.set(measurement.quantity(), quantity);
            for (filter, corner) in [measurement.high_pass(), measurement.low_pass()].into_iter().zip(corners) {
                image.set(filter.enabled(), true);
                image.set(filter.corner(), corner);
            }
        }
    }
    image
}

/// A setting that a module cannot work with. Displays as its name and what it must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct InvalidSetting {
    address: Address,
    expected: &'static str,
}

impl InvalidSetting {
    /// The staged register.
    pub const fn address(&self) -> Address {
        self.address
    }

    /// What it must be, such as `above scale_min`.
    pub const fn expected(&self) -> &'static str {
        self.expected
    }
}

impl fmt::Display for InvalidSetting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Vib8::MAP.at(self.address) {
            Some(entry) => write!(f, "{} must be {}", entry.name(), self.expected),
            None => write!(f, "the setting at {} must be {}", self.address, self.expected),
        }
    }
}

/// Checks the staged settings of `image` against the manual's limits, as a commit does.
pub fn validate(image: &Image<Vib8>) -> Result<(), InvalidSetting> {
    let mut first = None;
    find_invalid(image, &mut |invalid| first = first.or(Some(invalid)));
    first.map_or(Ok(()), Err)
}

/// Reports each invalid staged setting. What is switched off may hold anything.
pub(crate) fn find_invalid(image: &Image<Vib8>, report: &mut dyn FnMut(InvalidSetting)) {
    let mut check = Check { image, report };
    check.require(Vib8.full_scale_code(), "at least 1", |code| code >= 1);
    check.require(Vib8.waveform_length(), "1000 to 5000 ms", |ms| (1000..=5000).contains(&ms));
    check.require(Vib8.waveform_interval(), "at least 10 s", |seconds| seconds >= 10);
    check.require(Vib8.channels(), "a set of channels 1 to 8", |channels| channels.bits() <= 0xFF);
    if image.get(Rs485.enabled()) {
        check.require(Rs485.unit(), "1 to 255", |unit| (1..=255).contains(&unit));
        check.require(Rs485.baud(), "above 0", |baud| baud > 0);
        check.require(Rs485.parity(), "none, even or odd", |parity| !matches!(parity, Parity::Unknown(_)));
    }
    for channel in image.get(Vib8.channels()).members() {
        check.require(channel.sensitivity(), "above 0", |mv_per_g| mv_per_g.is_normal() && mv_per_g > 0.0);
        Measurement::all(channel).for_each(|measurement| check.measurement(measurement));
    }
    for event in Event::all().filter(|event| runs(image.get(event.flags()))) {
        let is_sound = |words: [u16; 97]| logic_vm::event::Event::from_words(&words).is_ok();
        check.require(event.logic(), "one whole expression of 1 to 32 elements", is_sound);
    }
}

/// Whether an event with these flags is computed.
pub(crate) fn runs(flags: EventFlags) -> bool {
    flags.contains(EventFlags::VALID | EventFlags::ENABLED)
}

struct Check<'a> {
    image: &'a Image<Vib8>,
    report: &'a mut dyn FnMut(InvalidSetting),
}

impl Check<'_> {
    fn require<E: Encoding>(
        &mut self,
        setting: Register<Vib8, E, ReadWrite>,
        expected: &'static str,
        holds: impl FnOnce(E::Value) -> bool,
    ) {
        if !holds(self.image.get(setting)) {
            (self.report)(InvalidSetting { address: setting.address(), expected });
        }
    }

    fn measurement(&mut self, measurement: Measurement) {
        let (highest, expected) = match self.image.get(measurement.quantity()) {
            Quantity::Unused => return,
            Quantity::Acceleration => (HIGHEST_ACCELERATION_CORNER, "20 to 30000 tenths of a hertz"),
            Quantity::Velocity => (HIGHEST_VELOCITY_CORNER, "20 to 10000 tenths of a hertz"),
            _ => return self.require(measurement.quantity(), "unused, acceleration or velocity", |_| false),
        };
        let mut previous = 0;
        for filter in [measurement.high_pass(), measurement.low_pass()] {
            if self.image.get(filter.enabled()) {
                self.require(filter.corner(), expected, |corner| (LOWEST_CORNER..=highest).contains(&corner));
                self.require(filter.corner(), "above high_pass.corner", |corner| previous == 0 || corner > previous);
                previous = self.image.get(filter.corner());
            }
        }
        let min = self.image.get(measurement.scale_min());
        self.require(measurement.scale_min(), "finite", f32::is_finite);
        self.require(measurement.scale_max(), "finite and above scale_min", |max| (max - min).is_finite() && max > min);
        self.require(measurement.change_threshold(), "at least 0", |percent| percent >= 0.0);
        Alarm::all(measurement).for_each(|alarm| self.alarm(alarm));
    }

    fn alarm(&mut self, alarm: Alarm) {
        let low = self.image.get(alarm.low());
        match self.image.get(alarm.condition()) {
            AlarmCondition::Off => {}
            AlarmCondition::Above => self.require(alarm.high(), "finite", f32::is_finite),
            AlarmCondition::Below => self.require(alarm.low(), "finite", f32::is_finite),
            AlarmCondition::Outside | AlarmCondition::Inside => {
                self.require(alarm.high(), "at least the lower threshold", |high| high >= low);
            }
            _ => self.require(alarm.condition(), "off, above, below, outside or inside", |_| false),
        }
    }
}
