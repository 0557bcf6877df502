//! The MK11's surprises.

use alloc::format;
use alloc::string::String;

use vibrobit_regs::mk11::{CH1, Channel, Linearization, Mk11, Point, Setpoint, System};
use vibrobit_regs::vibrobit::SetpointMode;

use super::{Report, held, is_off, logic, on};

type Image = vibrobit_regs::Image<Mk11>;

pub(super) fn check(report: &mut Report<'_>, image: &Image) {
    for channel in Channel::all() {
        let mut setpoints = Setpoint::all(channel).filter(|it| image.get(it.mode()) != SetpointMode::Off).peekable();
        if let Err(reason) = channel_on(image, channel) {
            setpoints.for_each(|setpoint| report.error(setpoint.mode(), format!("can never trip: {reason}")));
            continue;
        }
        // Channel 1 cannot be switched off, and channel 2 is on after a cold start, so being on is no sign of use.
        let has_range = image.get(channel.dc_min()) != image.get(channel.dc_max());
        if has_range || setpoints.peek().is_some() {
            let range = check_channel(report, image, channel);
            let hysteresis = held(image, channel.setpoint_hysteresis());
            setpoints.for_each(|setpoint| report.level(held(image, setpoint.level()), hysteresis, range));
        }
    }
    let cells = image.get(System.matrix()).map(u16::from);
    logic::matrix(report, System.matrix().into(), &cells, |cell| never_set(image, cell));
}

/// Gives the channel's range, if it is a straight one.
fn check_channel(report: &mut Report<'_>, image: &Image, channel: Channel) -> Option<[f32; 2]> {
    let codes = channel.calibration();
    report.calibration(image, "the sensor current", [codes.dc_adc_min(), codes.dc_adc_max()]);
    let checked = [channel.check_low(), channel.check_high()].map(|switch| image.get(switch));
    report.sensor_test(image, checked, [channel.current_low(), channel.current_high()]);

    let (size, points) = held(image, Linearization.points());
    if channel == CH1 && points > 0 {
        report.table(image, (size, points.into()), Point::all(Linearization).map(Point::current));
        return None;
    }
    report.range(image, [channel.dc_min(), channel.dc_max()])
}

fn channel_on(image: &Image, channel: Channel) -> Result<(), String> {
    if channel == CH1 { Ok(()) } else { on(image, System.ch2_enabled()) }
}

/// Each channel has eight cells, the last four for its setpoints.
fn never_set(image: &Image, cell: usize) -> Option<String> {
    let channel = Channel::all().nth(cell / 8)?;
    let mode = Setpoint::all(channel).nth((cell % 8).checked_sub(4)?)?.mode();
    channel_on(image, channel).err().or_else(|| (image.get(mode) == SetpointMode::Off).then(|| is_off(mode)))
}
