//! Setpoints and jump detectors.

use dsp_core::detector::{self, JumpConfig, SetpointConfig};
use vibrobit_regs::Address;
use vibrobit_regs::mk32::{Channel, Faults, Jump, Mk32, Setpoint};
use vibrobit_regs::table::Role;
use vibrobit_regs::vibrobit::SetpointMode;

use super::Registers;

/// The result at `address`. Where there is none it is NaN, which trips: a protection must not fail in silence.
pub(super) fn parameter(registers: &Registers, address: Address) -> f32 {
    let is_result = Registers::areas(address, 4)
        .all(|area| area.is_ok_and(|area| matches!(area.role(), Role::Result | Role::Detail)));
    let bytes = registers.bytes(address, 4).ok().filter(|_| is_result && address.0.is_multiple_of(4));
    bytes.and_then(<[u8]>::first_chunk).map_or(f32::NAN, |&bytes| f32::from_le_bytes(bytes))
}

/// Whether `address` is one of the values or orders of `channel`.
pub(super) fn belongs_to(address: Address, channel: Channel) -> bool {
    let (levels, phases) = (channel.order_levels(), channel.order_phases());
    (channel.sensor_current().address()..channel.status().address()).contains(&address)
        || [levels, phases].iter().any(|table| usize::from(address.0.wrapping_sub(table.address().0)) < table.bytes())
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
        registers.set(Mk32.setpoints(), bits(&self.setpoints, detector::Setpoint::is_tripped));
        registers.set(Mk32.jumps_latched(), bits(&self.jumps, detector::Jump::is_latched));
        registers.set(Mk32.jumps_active(), bits(&self.jumps, detector::Jump::is_active));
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

/// `None` while the detector is off or masked.
fn jump_config(registers: &Registers, jump: Jump, faults: Faults) -> Option<JumpConfig> {
    (registers.get(jump.enabled()) && !faults.intersects(registers.get(jump.fault_mask()))).then(|| {
        JumpConfig::new(registers.get(jump.sensitivity()), registers.get(jump.height()))
            .with_pause_cycles(registers.get(jump.startup_time()))
            .with_settle_cycles(registers.get(jump.settle_time()))
            .with_active_cycles(registers.get(jump.active_time()))
    })
}
