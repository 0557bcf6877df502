//! Setpoints and jump detectors.

use dsp_core::detector::{self, JumpConfig, SetpointConfig};
use vibrobit_regs::mk32::{Channel, Faults, Jump, Jumps, Legacy, Mk32, Setpoint, Setpoints, Tacho, Virtual, Zone};
use vibrobit_regs::vibrobit::SetpointMode;
use vibrobit_regs::{Address, Encoding, ReadOnly, Register};

use super::Registers;

/// The result at `address`. Where there is none it is NaN, which trips: a protection must not fail in silence.
pub(super) fn parameter(registers: &Registers, address: Address) -> f32 {
    let bytes = registers.bytes(address, 4).ok().filter(|_| is_float_result(address));
    bytes.and_then(<[u8]>::first_chunk).map_or(f32::NAN, |&bytes| f32::from_le_bytes(bytes))
}

/// The run-time table knows this too, but firmware does not link it.
fn is_float_result(address: Address) -> bool {
    let of_tacho = |it: Tacho| is_among(address, &[it.frequency(), it.speed(), it.speed_max()]);
    let of_virtual = |it: Virtual| is_among(address, &[it.order_levels(), it.order_phases()]);
    let of_legacy = |it: Legacy| {
        is_among(address, &[it.order_levels()])
            || is_among(address, &[it.order_phases()])
            || is_among(address, &[it.sensor_current(), it.main_value(), it.low_band(), it.high_band()])
            || is_among(address, &[it.displacement(), it.displacement_phase(), it.form_factor()])
    };
    Channel::all().any(|channel| belongs_to(address, channel))
        || Tacho::all().any(of_tacho)
        || Virtual::all().any(of_virtual)
        || Legacy::all().any(of_legacy)
}

/// Whether `address` is one of the values or orders of `channel`.
pub(super) fn belongs_to(address: Address, channel: Channel) -> bool {
    is_among(address, &[channel.sensor_current(), channel.dc_value(), channel.main_value()])
        || Zone::all(channel).any(|zone| zone.value().address() == address)
        || is_among(address, &[channel.order_levels(), channel.order_phases()])
}

/// Whether a float of these registers begins at `address`.
fn is_among<E: Encoding>(address: Address, floats: &[Register<Mk32, E, ReadOnly>]) -> bool {
    let offset = |register: &Register<_, E, _>| usize::from(address.0.wrapping_sub(register.address().0));
    address.0.is_multiple_of(4) && floats.iter().any(|register| offset(register) < register.bytes())
}

#[derive(Debug)]
pub(super) struct Protection {
    setpoints: [detector::Setpoint; Setpoint::COUNT],
    jumps: [detector::Jump; Jump::COUNT],
}

impl Protection {
    pub(super) const fn new() -> Self {
        Self { setpoints: [detector::Setpoint::new(); _], jumps: [detector::Jump::new(); _] }
    }

    pub(super) fn restart_setpoints(&mut self, registers: &mut Registers) {
        self.setpoints.iter_mut().for_each(detector::Setpoint::reset);
        self.publish(registers);
    }

    pub(super) fn restart_jump(&mut self, registers: &mut Registers, jump: Jump) {
        self.jumps[jump.index()].reset();
        self.publish(registers);
    }

    /// Restarts the detectors that watch `channel`, to which a change of its scale would be a trip or a jump.
    pub(super) fn restart_on(&mut self, registers: &mut Registers, channel: Channel) {
        for setpoint in Setpoint::all().filter(|it| belongs_to(registers.get(it.parameter()), channel)) {
            self.setpoints[setpoint.index()].reset();
        }
        for jump in Jump::all().filter(|it| belongs_to(registers.get(it.parameter()), channel)) {
            self.jumps[jump.index()].reset();
        }
        self.publish(registers);
    }

    /// Checks this cycle's results, which are in `registers`.
    pub(super) fn step(&mut self, registers: &mut Registers) {
        let faults = registers.get(Mk32.faults());
        for (setpoint, state) in Setpoint::all().zip(&mut self.setpoints) {
            match setpoint_config(registers, setpoint, faults) {
                Some(config) => _ = state.step(&config, parameter(registers, registers.get(setpoint.parameter()))),
                None => state.reset(),
            }
        }
        for (jump, state) in Jump::all().zip(&mut self.jumps) {
            match jump_config(registers, jump, faults) {
                Some(config) => _ = state.step(&config, parameter(registers, registers.get(jump.parameter()))),
                None => state.reset(),
            }
        }
        self.publish(registers);
    }

    fn publish(&self, registers: &mut Registers) {
        registers
            .set(Mk32.setpoints(), Setpoints::from_bits_retain(bits(&self.setpoints, detector::Setpoint::is_tripped)));
        registers.set(Mk32.jumps_latched(), Jumps::from_bits_retain(bits(&self.jumps, detector::Jump::is_latched)));
        registers.set(Mk32.jumps_active(), Jumps::from_bits_retain(bits(&self.jumps, detector::Jump::is_active)));
    }
}

fn bits<T>(detectors: &[T], is_set: fn(&T) -> bool) -> u32 {
    detectors.iter().rfold(0, |bits, detector| bits << 1 | u32::from(is_set(detector)))
}

/// `None` while the setpoint is off or masked.
fn setpoint_config(registers: &Registers, setpoint: Setpoint, faults: Faults) -> Option<SetpointConfig> {
    let config = match registers.get(setpoint.mode()) {
        SetpointMode::Above => SetpointConfig::above(registers.get(setpoint.level())),
        SetpointMode::Below => SetpointConfig::below(registers.get(setpoint.level())),
        _ => return None,
    };
    let config = config.with_hysteresis(registers.get(setpoint.hysteresis()));
    let is_masked = faults.intersects(registers.get(setpoint.fault_mask()));
    (!is_masked).then(|| config.with_delay_cycles(registers.get(setpoint.delay())))
}

/// `None` while the detector is off or masked. A fault of the channel that it watches always masks it.
fn jump_config(registers: &Registers, jump: Jump, faults: Faults) -> Option<JumpConfig> {
    let watched = Channel::all().find(|&channel| belongs_to(registers.get(jump.parameter()), channel));
    let mask = registers.get(jump.fault_mask()) | watched.map_or(Faults::empty(), Faults::from);
    (registers.get(jump.enabled()) && !faults.intersects(mask)).then(|| {
        JumpConfig::new(registers.get(jump.sensitivity()), registers.get(jump.height()))
            .with_pause_cycles(registers.get(jump.startup_time()))
            .with_settle_cycles(registers.get(jump.settle_time()))
            .with_active_cycles(registers.get(jump.active_time()))
    })
}

#[cfg(test)]
mod tests {
    use vibrobit_regs::Device;
    use vibrobit_regs::table::{Role, Scalar};

    use super::*;

    #[test]
    fn the_floats_that_can_be_watched_are_those_of_the_map() {
        let results = Mk32::MAP.entries().filter(|entry| matches!(entry.role(), Role::Result | Role::Detail));
        let floats = results
            .filter(|entry| entry.format().scalar() == Scalar::F32)
            .flat_map(|entry| Mk32::MAP.span(&entry).step_by(4));
        let mut expected: std::vec::Vec<_> = floats.collect();
        expected.sort_unstable();
        assert!((0..0x6000).filter(|&address| is_float_result(Address(address as u16))).eq(expected));
    }
}
