//! The four compilers and their machines, on random inputs.

use fastrand::Rng;
use logic_vm::event::{self, Truth};
use logic_vm::rule::{Cycle, Dialect, Register};
use logic_vm::{formula, matrix};

use crate::Digest;

/// Adds their results to `digest`.
pub fn run(digest: &mut Digest) {
    let mut random = Rng::with_seed(1);
    let rule = logic_vm::rule::Rule::compile(Dialect::Mk32, "(Rtp.2 | Rjl.0 & !Rer.0) ^ Rtp.31").unwrap();
    let wiring = matrix::Matrix::compile(matrix::Dialect::Mk22, "out1 = 1Op1 | 2Op1; out12 = !1Ms").unwrap();
    let formula = formula::Formula::compile("(I1 * K1 + Ch2) / K2 - Ch1 * Ch3").unwrap();
    let event = event::Event::compile("ch1.velocity.stop & !ch1.fault | ch2.fault").unwrap();
    for _ in 0..200 {
        let registers = [Register::Setpoints, Register::JumpLatched, Register::Errors].into_iter();
        let mut cycle =
            registers.fold(Cycle::new(Dialect::Mk32), |cycle, register| cycle.with(register, random.u32(..)));
        let outputs = matrix::run_mk22(wiring.cells(), [(); _].map(|()| random.u16(..)), random.u16(..));
        let truth = event::run(event.words(), |_| [Truth::False, Truth::True, Truth::Z][usize::from(random.u8(..3))]);
        digest.words(&[cycle.run(rule.words()).unwrap().into(), outputs.bits().into(), truth.unwrap() as i32]);

        let mut number = |()| random.f32() * 100.0 + 0.001;
        let inputs = formula::Inputs::new([(); _].map(&mut number), [(); _].map(&mut number), [(); _].map(number));
        digest.floats([formula::run(formula.words(), &inputs).unwrap()]);
    }
}
