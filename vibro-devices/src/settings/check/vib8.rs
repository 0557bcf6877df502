//! The VIB-8's surprises.

use alloc::format;
use alloc::string::String;

use logic_vm::event::{self, Condition};
use vibrobit_regs::Device;
use vibrobit_regs::vib8::{Alarm, AlarmCondition, Channel, Event, EventFlags, Measurement, Quantity, Vib8};

use super::Report;
use crate::settings::Field;
use crate::vib8::{default_settings, limits};

type Image = vibrobit_regs::Image<Vib8>;

pub(super) fn check(report: &mut Report<'_>, _: &Image) {
    // The table's defaults are the same for all measurements, and a module's are not.
    let mut image = default_settings();
    report.settings.iter().for_each(|(field, bytes)| crate::vib8::put(&mut image, field.address(), bytes));

    limits::find_invalid(&image, &mut |invalid| {
        if let Some(entry) = Vib8::MAP.at(invalid.address()) {
            report.error(Field::new(Vib8::MAP, entry), format!("must be {}", invalid.expected()));
        }
    });
    for channel in Channel::all() {
        for measurement in Measurement::all(channel) {
            Alarm::all(measurement).for_each(|alarm| check_alarm(report, &image, channel, measurement, alarm));
        }
    }
    for channel in image.get(Vib8.channels()).members() {
        for (measurement, other) in
            [(channel.acceleration(), Quantity::Velocity), (channel.velocity(), Quantity::Acceleration)]
        {
            if image.get(measurement.quantity()) == other {
                report.warning(measurement.quantity(), format!("is {other}, which its name here and in events belies"));
            }
        }
    }
    Event::all().for_each(|event| check_event(report, &image, event));
}

/// Why a measurement never has a value, if that is so.
fn idle(image: &Image, channel: Channel, measurement: Option<Measurement>) -> Option<String> {
    if image.get(Vib8.channels()).contains(channel.into()) {
        measurement.filter(|it| image.get(it.quantity()) == Quantity::Unused).map(|it| format!("{it} is unused"))
    } else {
        Some(format!("{channel} is not among the channels that are scanned"))
    }
}

fn check_alarm(report: &mut Report<'_>, image: &Image, channel: Channel, measurement: Measurement, alarm: Alarm) {
    let condition = image.get(alarm.condition());
    if condition == AlarmCondition::Off {
        return;
    }
    if let Some(reason) = idle(image, channel, Some(measurement)) {
        return report.warning(alarm.condition(), format!("can never be raised: {reason}"));
    }
    // Values are limited to the scale before they are compared.
    let (min, max) = (image.get(measurement.scale_min()), image.get(measurement.scale_max()));
    if matches!(condition, AlarmCondition::Above | AlarmCondition::Outside) && image.get(alarm.high()) >= max {
        report.error(alarm.high(), format!("can never be exceeded: the scale ends at {max}"));
    }
    if matches!(condition, AlarmCondition::Below | AlarmCondition::Outside) && image.get(alarm.low()) <= min {
        report.error(alarm.low(), format!("can never be undercut: the scale starts at {min}"));
    }
    if condition == AlarmCondition::Inside && image.get(alarm.low()) >= max {
        report.error(alarm.low(), format!("can never be exceeded: the scale ends at {max}"));
    }
    if condition == AlarmCondition::Inside && image.get(alarm.high()) <= min {
        report.error(alarm.high(), format!("can never be undercut: the scale starts at {min}"));
    }
}

fn check_event(report: &mut Report<'_>, image: &Image, event: Event) {
    let Ok(logic) = event::Event::from_words(&image.get(event.logic())) else { return };
    let flags = image.get(event.flags());
    if !limits::runs(flags) {
        // Valid alone is how the configurator switches an event off.
        if flags != EventFlags::VALID {
            report.warning(event.flags(), "lacks valid or enabled, so the event's logic never runs");
        }
        return;
    }
    for flag in logic.reads() {
        let Some(channel) = Channel::new(flag.channel()) else { continue };
        let measurement =
            Measurement::new(channel, flag.measurement()).filter(|_| flag.condition() != Condition::Fault);
        let alarm = match flag.condition() {
            Condition::Warning => measurement.map(Measurement::warning),
            Condition::Stop => measurement.map(Measurement::stop),
            _ => None,
        };
        let off = alarm.filter(|alarm| image.get(alarm.condition()) == AlarmCondition::Off);
        if let Some(reason) = idle(image, channel, measurement).or(off.map(|alarm| format!("{alarm} is off"))) {
            // `&` and `|` pass over an undefined flag, so the rest of the logic decides alone.
            let state = if flag.condition() == Condition::Change { "never set" } else { "undefined and so ignored" };
            report.warning(event.logic(), format!("reads {flag}, which is {state}: {reason}"));
        }
    }
    for channel in image.get(event.waveform_channels()).members() {
        if let Some(reason) = idle(image, channel, None) {
            report.warning(event.waveform_channels(), format!("asks for a waveform that never comes: {reason}"));
        }
    }
}
