//! Where the decimal point goes.

use vibrobit_regs::mk22::Channel;
use vibrobit_regs::vibrobit::DisplayFormat;

use super::Registers;
use crate::vibrobit::model::Readout;

/// The most that the LCD shows: table 13.
pub(super) const LCD: f32 = 19_999.0;

pub(super) fn value(registers: &Registers, channel: Channel, highest: f32) -> Readout {
    as_the_value(registers, channel, registers.get(channel.main_value()), highest)
}

pub(super) fn level(registers: &Registers, channel: Channel, level: f32) -> Readout {
    match u16::from(registers.get(channel.setpoint_format())).checked_sub(1) {
        Some(decimals) => Readout::new(level, with_decimals(decimals)),
        None => as_the_value(registers, channel, level, Readout::FOUR_DIGITS),
    }
}

fn as_the_value(registers: &Registers, channel: Channel, value: f32, highest: f32) -> Readout {
    let most = u16::from(registers.get(channel.display_format())).min(3);
    let fewest = if registers.get(channel.display_adapts()) { 0 } else { most };
    let decimals = (fewest..=most).rfind(|&decimals| Readout::fits(value, with_decimals(decimals), highest));
    Readout::up_to(value, with_decimals(decimals.unwrap_or(fewest)), highest)
}

/// The MK22's codes count decimals; those of the other modules run the other way.
fn with_decimals(decimals: u16) -> DisplayFormat {
    DisplayFormat::from(3 - decimals.min(3))
}
