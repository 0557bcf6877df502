//! Logic outputs (section 4.6) and current outputs (section 4.5).

use logic_vm::matrix::run_mk22;
use logic_vm::rule::{Cycle, Dialect, Register};
use vibrobit_regs::mk22::{
    Analog, CH1, CH2, CH3, CH4, Channel, ChannelStatus, Eccentricity, EccentricityOutput, LogicMode, Mk22, Output,
    Outputs, System, Tacho,
};
use vibrobit_regs::vibrobit::DacType;

use super::channel::Function;
use super::{CYCLE, Measuring, Registers};
use crate::vibrobit::model::analog::{CurrentOutput, DirectDac, calibration_points};

const fn flag(index: usize) -> Outputs {
    Outputs::from_bits_retain(1 << index)
}

impl Measuring {
    pub(super) fn drive_outputs(&mut self, registers: &mut Registers) {
        let channels = [CH1, CH2, CH3, CH4].map(|channel| registers.get(channel.status()).bits());
        let outputs;
        (outputs, self.rule_fault) = if uses_rules(registers) {
            run_rules(registers, channels)
        } else {
            (run_matrix(registers, channels), false)
        };
        registers.set(Mk22.outputs(), outputs);
        self.take_over_outputs(registers);
    }

    /// Outputs 1 and 2 ignore their logic while they carry pulses or the overspeed protection.
    pub(super) fn take_over_outputs(&self, registers: &mut Registers) {
        registers.update(Mk22.outputs(), |outputs| {
            for (tacho, setpoint) in Tacho::all().zip(&self.channels[CH1.index()].watch.setpoints) {
                if self.function(CH1) == Function::Overspeed {
                    outputs.set(flag(tacho.index()), setpoint.is_tripped());
                } else if self.pulses.repeated_edge(tacho).is_some() {
                    outputs.remove(flag(tacho.index()));
                }
            }
        });
    }
}

pub(super) fn uses_rules(registers: &Registers) -> bool {
    registers.get(System.logic_mode()) != LogicMode::Matrix
}

fn run_matrix(registers: &Registers, channels: [u16; Channel::COUNT]) -> Outputs {
    let driven = run_mk22(&registers.get(System.matrix()), channels, registers.get(Mk22.status()).bits());
    let inverted: Outputs =
        Output::all().filter(|output| registers.get(output.inverted())).map(|output| flag(output.index())).collect();
    let mut outputs = Outputs::from_bits_retain(driven.bits()) ^ (inverted - Outputs::OUTPUT12);
    outputs.set(Outputs::WARNING_LED, driven.warning());
    outputs.set(Outputs::ALARM_LED, driven.alarm());
    outputs
}

/// Also tells whether a rule is invalid. Such a one leaves its output off and spares the others.
fn run_rules(registers: &Registers, channels: [u16; Channel::COUNT]) -> (Outputs, bool) {
    let system = Cycle::new(Dialect::Mk22)
        .with(Register::System, registers.get(Mk22.status()).bits().into())
        .with(Register::SystemAdd, registers.get(Mk22.extra_status()).bits().into());
    let with_channel = |cycle: Cycle, (register, status): (_, u16)| cycle.with(register, status.into());
    let mut cycle = Register::CHANNELS.into_iter().zip(channels).fold(system, with_channel);

    let leds = [(Mk22.warning_led_rule(), Outputs::WARNING_LED), (Mk22.alarm_led_rule(), Outputs::ALARM_LED)];
    let (mut outputs, mut has_fault) = (Outputs::empty(), false);
    for (rule, output) in Output::all().map(|output| (output.rule(), flag(output.index()))).chain(leds) {
        let outcome = cycle.run(&registers.get(rule));
        has_fault |= outcome.is_err();
        outputs.set(output, outcome == Ok(true));
    }
    (outputs, has_fault)
}

#[derive(Debug)]
pub(super) struct Analogs([(CurrentOutput, DirectDac, u16); Analog::COUNT]);

impl Analogs {
    pub(super) const OFF: Self = Self([(CurrentOutput::OFF, DirectDac::OFF, 0); _]);

    pub(super) fn recalculate(&mut self, registers: &Registers, output: Analog) {
        let top_ma = registers.get(output.current_max());
        self.0[output.index()].0 = CurrentOutput::new(
            [registers.get(output.value_min()), registers.get(output.value_max())],
            [registers.get(output.current_min()), top_ma],
            calibration_points(top_ma),
            [registers.get(output.dac_min()), registers.get(output.dac_max())],
        );
    }

    pub(super) fn step(&mut self, registers: &mut Registers) {
        for (channel, (coefficients, direct, code)) in Channel::all().zip(&mut self.0) {
            let (output, status) = (channel.analog(), registers.get(channel.status()));
            registers.update(output.direct_dac(), |register| *register = direct.step(*register, CYCLE));
            let carries_gap =
                channel == CH3 && registers.get(Eccentricity.analog_source_used()) == EccentricityOutput::Gap;
            let value = registers.get(if carries_gap { channel.extra1() } else { channel.main_value() });
            let is_faulty = status.contains(ChannelStatus::FAULT) || value.is_nan();
            *code = if status.contains(ChannelStatus::OFF) {
                0
            } else if is_faulty && registers.get(output.signal_fault()) {
                coefficients.code_for_current(registers.get(output.fault_current()))
            } else {
                coefficients.code_for_value(value)
            };
        }
    }

    pub(super) fn code(&self, registers: &Registers, output: Analog) -> u16 {
        let has_dac = registers.get(Mk22.dac_type()) != DacType::None;
        if has_dac { DirectDac::or(registers.get(output.direct_dac()), self.0[output.index()].2) } else { 0 }
    }
}
