//! Channels computed from the orders of others.

use vibrobit_regs::mk32::{Channel, ChannelMode, Faults, Source, Virtual, VirtualMode};

use super::Registers;
use super::orders::{self, Reading};

pub(super) type Readings = [Option<Reading>; Channel::COUNT];

pub(super) fn of_source<'a>(source: Source, physical: &'a Readings, virtuals: &'a Readings) -> Option<&'a Reading> {
    match (source.channel(), source.virtual_channel()) {
        (Some(channel), _) => physical[channel.index()].as_ref(),
        (_, channel) => virtuals[channel?.index()].as_ref(),
    }
}

/// Writes the orders of all virtual channels and gives them. One that is on and has none is added to `faults`.
pub(super) fn publish(registers: &mut Registers, physical: &Readings, faults: &mut Faults) -> Readings {
    // Table 32, note 4: neither a faulty source nor one without pulses will do.
    let mut physical = *physical;
    for (channel, reading) in Channel::all().zip(&mut physical) {
        reading.take_if(|_| faults.intersects(Faults::SPEED_UNKNOWN | channel.into()));
    }
    let mut readings = [None; Virtual::COUNT];
    for channel in Virtual::all() {
        faults.set(channel.into(), registers.get(channel.enabled()));
    }
    // They may feed each other in any order. Those that go round in a circle stay faulty.
    for channel in Virtual::all().cycle().take(Virtual::COUNT * Virtual::COUNT) {
        let mask = registers.get(channel.fault_mask()) - channel.into();
        if faults.contains(channel.into()) && !faults.intersects(mask) {
            readings[channel.index()] = compute(registers, channel, &physical, &readings);
            faults.set(channel.into(), readings[channel.index()].is_none());
        }
    }
    for (channel, reading) in Virtual::all().zip(&readings) {
        let (levels, phases) = orders::tabulate(reading.as_ref(), 0.0);
        registers.set(channel.order_levels(), levels);
        registers.set(channel.order_phases(), phases);
    }
    readings
}

fn compute(registers: &Registers, channel: Virtual, physical: &Readings, virtuals: &Readings) -> Option<Reading> {
    let source = registers.get(channel.source1());
    let first = of_source(source, physical, virtuals)?;
    let is_velocity = source.channel().is_none_or(|it| registers.get(it.status()).mode() == ChannelMode::Rms);
    let result = match registers.get(channel.mode()) {
        VirtualMode::Integrate if is_velocity => first.integrated(),
        VirtualMode::Add => {
            let second = of_source(registers.get(channel.source2()), physical, virtuals)?;
            first.map(|order, phasor| phasor + second.orders.get(order).unwrap_or_default())
        }
        _ => return None,
    };
    let scale = if registers.get(channel.use_scale()) { registers.get(channel.scale()) } else { 1.0 };
    Some(result.map(|_, phasor| phasor * scale))
}
