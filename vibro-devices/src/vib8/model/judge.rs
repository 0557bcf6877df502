//! From a value to a measurement's registers: the scale, the alarms of section 1.5 and the baseline of section 1.6.

use vibrobit_regs::Image;
use vibrobit_regs::vib8::{
    Alarm, AlarmCondition, Channel, ChannelStatus, Measurement, MeasurementFlags as Flags, Quantity, Scaled, Vib8,
};

use super::setting;

const ALARMS_UNDEFINED: Flags = Flags::WARNING_UNDEFINED.union(Flags::STOP_UNDEFINED);

/// Each measurement's baseline in percent of its scale. The register's code may be too coarse to work with.
#[derive(Default)]
pub(super) struct Baselines([[Option<f32>; Measurement::COUNT]; Channel::COUNT]);

impl Baselines {
    /// Publishes the result of a scan: a value, or none from a faulty channel.
    pub(super) fn judge(
        &mut self,
        image: &mut Image<Vib8>,
        channel: Channel,
        measurement: Measurement,
        rms: Option<f32>,
    ) {
        let baseline = &mut self.0[channel.index()][measurement.index()];
        let Some(rms) = rms else {
            *baseline = None;
            return invalidate(image, measurement, Flags::FAULT);
        };
        let value = rms.max(setting(image, measurement.scale_min())).min(setting(image, measurement.scale_max()));
        let percent = percent(image, measurement, value);
        let threshold = setting(image, measurement.change_threshold());
        let has_changed = baseline.is_some_and(|baseline| (percent - baseline).abs() > threshold);
        if has_changed || baseline.is_none() {
            *baseline = Some(percent);
        }

        let mut flags = Flags::BASELINE_VALID;
        flags.set(Flags::CHANGE, has_changed);
        for (alarm, raised, undefined) in [
            (measurement.warning(), Flags::WARNING, Flags::WARNING_UNDEFINED),
            (measurement.stop(), Flags::STOP, Flags::STOP_UNDEFINED),
        ] {
            match is_raised(image, alarm, value) {
                Some(state) => flags.set(raised, state),
                None => flags.insert(undefined),
            }
        }
        publish(image, measurement, flags, value, baseline.unwrap_or(percent));
    }
}

/// Marks a channel as not yet scanned.
pub(super) fn clear(image: &mut Image<Vib8>, channel: Channel) {
    image.set(channel.status(), ChannelStatus::NoData);
    for measurement in Measurement::all(channel) {
        image.set(measurement.measured_quantity(), setting(image, measurement.quantity()));
        invalidate(image, measurement, Flags::FAULT_UNDEFINED);
    }
}

fn invalidate(image: &mut Image<Vib8>, measurement: Measurement, fault: Flags) {
    if setting(image, measurement.quantity()) == Quantity::Unused {
        image.set(measurement.flags(), Flags::FAULT_UNDEFINED | ALARMS_UNDEFINED);
        image.set(measurement.value(), 0.0);
        image.set(measurement.level(), Scaled(0));
        image.set(measurement.baseline(), Scaled(0));
    } else {
        publish(image, measurement, fault | ALARMS_UNDEFINED, setting(image, measurement.failure_value()), 0.0);
    }
}

fn publish(image: &mut Image<Vib8>, measurement: Measurement, flags: Flags, value: f32, baseline_percent: f32) {
    let code = setting(image, Vib8.full_scale_code());
    image.set(measurement.flags(), flags);
    image.set(measurement.value(), value);
    image.set(measurement.level(), Scaled::from_percent(percent(image, measurement, value), code));
    image.set(measurement.baseline(), Scaled::from_percent(baseline_percent, code));
}

fn percent(image: &Image<Vib8>, measurement: Measurement, value: f32) -> f32 {
    let (min, max) = (setting(image, measurement.scale_min()), setting(image, measurement.scale_max()));
    ((value - min) / (max - min) * 100.0).clamp(0.0, 100.0)
}

/// `None` if the alarm is off.
fn is_raised(image: &Image<Vib8>, alarm: Alarm, value: f32) -> Option<bool> {
    let (low, high) = (setting(image, alarm.low()), setting(image, alarm.high()));
    match setting(image, alarm.condition()) {
        AlarmCondition::Above => Some(value > high),
        AlarmCondition::Below => Some(value < low),
        AlarmCondition::Outside => Some(value > high || value < low),
        AlarmCondition::Inside => Some(value > low && value < high),
        _ => None,
    }
}
