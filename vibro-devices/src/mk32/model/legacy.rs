//! The results once more, in the layout of the older MK20 and MK30 (table 32).

use dsp_core::order::Order;
use vibrobit_regs::Image;
use vibrobit_regs::mk32::{Channel, ChannelMode, ChannelStatus, Legacy, LegacyStatus, Mk32, System, Zone};

use super::Registers;
use super::level::Levels;
use super::virtuals::{self, Readings};

/// Each channel has eight setpoints and two jump detectors, by the convention in the table's notes.
const SETPOINTS_PER_CHANNEL: usize = 8;
const JUMPS_PER_CHANNEL: usize = 2;

pub(super) fn publish_values(
    registers: &mut Registers,
    levels: &[Levels; Channel::COUNT],
    physical: &Readings,
    virtuals: &Readings,
) {
    for position in Legacy::all() {
        if let Some(Ok(area)) = Image::<Mk32>::areas(position.order_levels().address(), 1).next() {
            registers.reset(area);
        }
        if !registers.get(System.legacy_enabled()) {
            continue;
        }
        let source = registers.get(position.source());
        let (all_levels, all_phases) = match (source.channel(), source.virtual_channel()) {
            (Some(channel), _) => (channel.order_levels(), channel.order_phases()),
            (_, Some(channel)) => (channel.order_levels(), channel.order_phases()),
            _ => continue,
        };
        registers.set(position.order_levels(), half_and_whole(registers.get(all_levels)));
        registers.set(position.order_phases(), half_and_whole(registers.get(all_phases)));

        let Some(channel) = source.channel() else { continue };
        registers.set(position.sensor_current(), registers.get(channel.sensor_current()));
        registers.set(position.main_value(), registers.get(channel.main_value()));
        if registers.get(channel.status()).mode() != ChannelMode::Rms {
            registers.set(position.displacement(), registers.get(channel.dc_value()));
            continue;
        }
        registers.set(position.low_band(), registers.get(Zone::of::<0>(channel).value()));
        registers.set(position.high_band(), registers.get(Zone::of::<1>(channel).value()));
        let Levels { peak, ac, .. } = levels[channel.index()];
        if let Some(rms) = ac.filter(|_| registers.get(channel.main_value()) > 0.0) {
            registers.set(position.form_factor(), peak / rms);
        }
        if let Some(reading) = virtuals::of_source(source, physical, virtuals) {
            let first = reading.integrated().orders.get(Order::FIRST).unwrap_or_default();
            // From peak-to-peak in µm to amplitude in mm.
            registers.set(position.displacement(), first.amplitude() / 2000.0);
            registers.set(position.displacement_phase(), if reading.has_phases { first.phase_deg() } else { 0.0 });
        }
    }
}

/// Follows the setpoints and jump detectors, which may themselves watch the values above.
pub(super) fn publish_status(registers: &mut Registers) {
    if !registers.get(System.legacy_enabled()) {
        return;
    }
    for position in Legacy::all() {
        let source = registers.get(position.source());
        let status = match (source.channel(), source.virtual_channel()) {
            (Some(channel), _) => channel_status(registers, channel),
            (_, Some(channel)) if !registers.get(Mk32.faults()).contains(channel.into()) => LegacyStatus::empty(),
            _ => LegacyStatus::SENSOR_LOW | LegacyStatus::SENSOR_HIGH,
        };
        registers.set(position.status(), status);
    }
}

fn channel_status(registers: &Registers, channel: Channel) -> LegacyStatus {
    let sensor = registers.get(channel.status());
    let setpoints = registers.get(Mk32.setpoints()).bits() >> (SETPOINTS_PER_CHANNEL * channel.index());
    let jumps = registers.get(Mk32.jumps_latched()).bits() >> (JUMPS_PER_CHANNEL * channel.index());
    let mut status = LegacyStatus::from_bits_retain(
        (setpoints & 0b1111) as u16 * LegacyStatus::WARNING1.bits() + (jumps & 0b11) as u16 * LegacyStatus::JUMP.bits(),
    );
    status.set(LegacyStatus::SENSOR_LOW, sensor.contains(ChannelStatus::SENSOR_LOW));
    status.set(LegacyStatus::SENSOR_HIGH, sensor.contains(ChannelStatus::SENSOR_HIGH));
    status
}

/// Orders 1/2, 1, 2, 3 and on, from a table in steps of 1/2.
fn half_and_whole<const N: usize>(all: [f32; 20]) -> [f32; N] {
    core::array::from_fn(|order| all[(2 * order).saturating_sub(1)])
}
