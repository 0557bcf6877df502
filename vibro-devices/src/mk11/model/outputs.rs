//! From status flags to logic outputs.

use logic_vm::matrix::run_mk11;
use vibrobit_regs::mk11::{CH1, CH2, Mk11, Outputs, System};

use super::Registers;

pub(super) fn run_matrix(registers: &Registers) -> Outputs {
    let matrix = registers.get(System.matrix());
    let channels = [CH1, CH2].map(|channel| registers.get(channel.status()).bits());
    let driven = run_mk11(&matrix, channels, registers.get(Mk11.status()).bits());
    let inverted = Outputs::from_bits_retain(registers.get(System.inverted_outputs()).bits().into()) - Outputs::OUTPUT7;

    let mut outputs = Outputs::from_bits_retain(driven.bits()) ^ inverted;
    outputs.set(Outputs::WARNING_LED, driven.warning());
    outputs.set(Outputs::ALARM_LED, driven.alarm());

    // Table 18 makes output 8 an output like the others, and appendices B and C the inverse of output 7. It is the
    // inverse where output 7 has a use and output 8 has none, which agrees with every example in the manual.
    let in_use = Outputs::from_bits_retain(run_mk11(&matrix, [u8::MAX; 2], u8::MAX).bits()) | inverted;
    if in_use.contains(Outputs::OUTPUT7) && !in_use.contains(Outputs::OUTPUT8) {
        outputs.set(Outputs::OUTPUT8, !outputs.contains(Outputs::OUTPUT7));
    }
    outputs
}
