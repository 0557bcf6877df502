//! Rules and current outputs.

use logic_vm::BytecodeError;
use logic_vm::rule::{Cycle, Dialect, Register};
use vibrobit_regs::mk32::{Analog, Channel, Mk32, Output, Outputs, Tacho};

use super::protection::parameter;
use super::{CYCLE, Registers};
use crate::vibrobit::model::analog::{CurrentOutput, DirectDac, calibration_points};

/// Runs all rules and writes what they give. An invalid one leaves its output off and spares the others.
pub(super) fn run_rules(registers: &mut Registers) -> Result<(), BytecodeError> {
    let mut cycle = Cycle::new(Dialect::Mk32)
        .with(Register::Device, registers.get(Mk32.status()).bits().into())
        .with(Register::Errors, registers.get(Mk32.faults()).bits().into())
        .with(Register::JumpLatched, registers.get(Mk32.jumps_latched()).bits())
        .with(Register::JumpActive, registers.get(Mk32.jumps_active()).bits())
        .with(Register::Setpoints, registers.get(Mk32.setpoints()).bits());
    for (channel, register) in Channel::all().zip(Register::CHANNELS) {
        cycle = cycle.with(register, registers.get(channel.status()).bits().into());
    }
    for (tacho, register) in Tacho::all().zip([Register::Frequency1, Register::Frequency2]) {
        cycle = cycle.with(register, registers.get(tacho.status()).bits().into());
    }

    let leds = [(Mk32.warning_led_rule(), Outputs::WARNING_LED), (Mk32.alarm_led_rule(), Outputs::ALARM_LED)];
    let (mut outputs, mut outcome) = (Outputs::empty(), Ok(()));
    for (rule, output) in Output::all().map(|output| (output.rule(), output.into())).chain(leds) {
        match cycle.run(&registers.get(rule)) {
            Ok(is_active) => outputs.set(output, is_active),
            Err(error) => outcome = Err(error),
        }
    }
    registers.set(Mk32.outputs(), outputs);
    outcome
}

#[derive(Clone, Copy, Debug)]
struct State {
    coefficients: CurrentOutput,
    direct: DirectDac,
    code: u16,
}

#[derive(Debug)]
pub(super) struct Analogs([State; Analog::COUNT]);

impl Analogs {
    pub(super) const OFF: Self = Self([State { coefficients: CurrentOutput::OFF, direct: DirectDac::OFF, code: 0 }; _]);

    pub(super) fn recalculate(&mut self, registers: &Registers, output: Analog) {
        let currents_ma = [output.current_min(), output.current_max()].map(|end| registers.get(end));
        self.0[output.index()].coefficients = CurrentOutput::new(
            [output.value_min(), output.value_max()].map(|end| registers.get(end)),
            currents_ma,
            calibration_points(currents_ma[1]),
            [output.dac_min(), output.dac_max()].map(|end| registers.get(end)),
        );
    }

    pub(super) fn step(&mut self, registers: &mut Registers) {
        for (output, state) in Analog::all().zip(&mut self.0) {
            registers.update(output.direct_dac(), |code| *code = state.direct.step(*code, CYCLE));
            let value = parameter(registers, registers.get(output.parameter()));
            let is_faulty =
                value.is_nan() || registers.get(Mk32.faults()).intersects(registers.get(output.fault_mask()));
            state.code = if !registers.get(output.enabled()) {
                0
            } else if is_faulty && registers.get(output.signal_fault()) {
                state.coefficients.code_for_current(registers.get(output.fault_current()))
            } else {
                state.coefficients.code_for_value(value)
            };
        }
    }

    pub(super) fn code(&self, registers: &Registers, output: Analog) -> u16 {
        DirectDac::or(registers.get(output.direct_dac()), self.0[output.index()].code)
    }
}
