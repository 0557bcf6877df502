//! The X20CM4810's surprises.

use alloc::format;
use alloc::string::ToString;

use vibrobit_regs::Device;
use vibrobit_regs::cm4810::{Band, BandConfig, Buffer, Channel, Cm4810, SensorConfig};

use super::Report;
use crate::cm4810::setup::Setup;

pub(super) fn check(report: &mut Report<'_>) {
    if report.settings.map() != Cm4810::MAP {
        return;
    }
    let mut setup = Setup::new();
    for (field, _) in report.settings.iter().filter(|(field, _)| field.entry().role().is_setting()) {
        let mut alone = report.settings.clone();
        alone.retain(|other, _| other == field);
        if let Err(error) = setup.overlay(&alone) {
            report.error(field, error.to_string());
        }
    }
    let sensors = setup.get(Cm4810.sensor_config());
    if sensors.contains(SensorConfig::LONG_BUFFERS) && !sensors.contains(SensorConfig::FAST_MASTER) {
        report.warning(Cm4810.sensor_config(), "has long_buffers, but without fast_master there are no buffers");
    }
    for channel in Channel::all().filter(|&channel| sensors.contains(SensorConfig::velocity(channel))) {
        let limits = [Cm4810.min_frequency_raw(), Cm4810.min_frequency_envelope()];
        for (limit, signal) in limits.into_iter().zip([Buffer::Raw(channel), Buffer::Envelope(channel)]) {
            let min_hz = setup.range(signal).min_hz();
            if setup.get(limit).get(channel).hz() < Some(min_hz) {
                report
                    .warning(limit, format!("is limited to {min_hz:.3} Hz on {channel}, the third line of its range"));
            }
        }
    }
    for channel in Channel::all().filter(|&channel| !sensors.contains(SensorConfig::supply(channel))) {
        let has_band = Band::all().any(|band| channel_of(&setup, band) == Some(channel));
        if has_band || sensors.contains(SensorConfig::velocity(channel)) || setup.get(channel.analog_samples()) != 0 {
            let effect = "an IEPE sensor has no power from the module, and a broken wire goes unnoticed";
            report.warning(
                Cm4810.sensor_config(),
                format!("lacks {channel}_supply, though {channel} is in use: {effect}"),
            );
        }
    }
    Band::all().for_each(|band| check_band(report, &setup, band));
}

/// A band has no switch: one that is left at its defaults is not in use.
fn channel_of(setup: &Setup, band: Band) -> Option<Channel> {
    let config = setup.get(band.config());
    config.channel().filter(|_| !config.is_empty() || setup.get(band.low()) != 0 || setup.get(band.high()) != 0)
}

fn check_band(report: &mut Report<'_>, setup: &Setup, band: Band) {
    let config = setup.get(band.config());
    let [order, tolerance, low, high] =
        [band.order(), band.tolerance(), band.low(), band.high()].map(|word| setup.get(word));
    let Some(channel) = channel_of(setup, band) else { return };
    if config.signal().is_velocity() && !setup.get(Cm4810.sensor_config()).contains(SensorConfig::velocity(channel)) {
        report.error(band.config(), format!("always gives 0: sensor_config lacks {channel}_velocity"));
    }
    if config.contains(BandConfig::NOISE) {
        return;
    }
    let range = setup.range(Buffer::Spectrum(channel, config.signal()));
    let (low_hz, high_hz) = (f32::from(low) / 4.0, f32::from(high) / 4.0);
    let (register, width_hz) = if config.contains(BandConfig::FOLLOW_SPEED) {
        if order == 0 {
            return report.error(band.order(), "is 0, so the band does not follow its speed");
        }
        (band.tolerance(), f32::from(tolerance) / 50.0)
    } else {
        let reaches_up = config.contains(BandConfig::HARMONICS) && high > 0;
        if low > high || low_hz > range.max_hz() || (high_hz < range.min_hz() && !reaches_up) {
            let limits = format!("{:.3} to {} Hz", range.min_hz(), range.max_hz());
            return report
                .error(band.high(), format!("{low_hz} to {high_hz} Hz holds nothing of the signal's {limits}"));
        }
        (band.high(), high_hz - low_hz)
    };
    if width_hz < 3.0 * range.line_hz() {
        let advice = format!("the manual advises three lines, here {:.3} Hz", 3.0 * range.line_hz());
        report.warning(register, format!("makes the band {width_hz} Hz wide; {advice}"));
    }
}
