//! Any words run without a panic, and their text, where they have one, gives the same result.

#![no_main]

use arbitrary::Arbitrary;
use libfuzzer_sys::fuzz_target;
use logic_vm::event::{self, Event, Truth};
use logic_vm::formula::{self, Formula, Inputs};
use logic_vm::matrix::{self, Matrix};
use logic_vm::rule::{Cycle, Dialect, Register, Rule};

#[derive(Arbitrary, Debug)]
enum Program {
    Rule { is_mk22: bool, flags: u32, global: u16, words: Vec<u16> },
    Formula { values: [f32; 3], currents_ma: [f32; 4], constants: [f32; 8], words: Vec<u16> },
    Event { states: [u8; 8], words: Vec<u16> },
    Matrix { channels: [u16; 4], system: u16, cells: Vec<u16> },
}

fn rule(dialect: Dialect, flags: u32, global: u16, words: &[u16]) {
    let run = |words: &[u16]| {
        let cycle = Cycle::new(dialect).with(Register::Global, global.into());
        let mut cycle = cycle.with(Register::Channel1, flags).with(Register::Setpoints, !flags);
        (cycle.run(words), cycle)
    };
    let verified = Rule::from_words(dialect, words);
    assert_eq!(run(words).0.err(), verified.err());
    if let Some(Ok(again)) = verified.ok().and_then(|it| it.text()).map(|it| Rule::compile(dialect, &it.to_string())) {
        assert_eq!(run(again.words()), run(words));
    }
}

fn formula(values: [f32; 3], currents_ma: [f32; 4], constants: [f32; 8], words: &[u16]) {
    let run = |words: &[u16], constants| {
        let inputs = Inputs::new(values, currents_ma, constants);
        formula::run(words, &inputs).ok().inspect(|value| assert!(value.is_finite())).map(f32::to_bits)
    };
    let result = run(words, constants);
    let text = Formula::from_words(words).ok().and_then(|formula| formula.text());
    if let Some(Ok(again)) = text.map(|text| Formula::compile(&text.to_string())) {
        assert_eq!(run(again.words(), std::array::from_fn(|n| again.numbers()[n].unwrap_or(constants[n]))), result);
    }
}

fn event(states: [u8; 8], words: &[u16]) {
    let state = |flag: event::Flag| {
        [Truth::False, Truth::True, Truth::Z][usize::from(states[usize::from(flag.channel() - 1)] % 3)]
    };
    let again = Event::from_words(words).map(|event| Event::compile(&event.text().to_string()).unwrap());
    assert_eq!(again.and_then(|again| event::run(again.words(), state)), event::run(words, state));
}

fn matrix(channels: [u16; 4], system: u16, cells: &[u16]) {
    let bytes: Vec<u8> = cells.iter().map(|&cell| cell as u8).collect();
    assert!(matrix::run_mk11(&bytes, channels[0].to_le_bytes(), system as u8).bits() < 1 << 8);
    let outputs = matrix::run_mk22(cells, channels, system);
    assert!(outputs.bits() < 1 << 12);
    if let Ok(verified) = Matrix::from_cells(matrix::Dialect::Mk22, cells) {
        let again = Matrix::compile(matrix::Dialect::Mk22, &verified.text().to_string()).unwrap();
        assert_eq!(matrix::run_mk22(again.cells(), channels, system), outputs);
    }
}

fuzz_target!(|program: Program| match program {
    Program::Rule { is_mk22, flags, global, words } => {
        rule(if is_mk22 { Dialect::Mk22 } else { Dialect::Mk32 }, flags, global, &words);
    }
    Program::Formula { values, currents_ma, constants, words } => formula(values, currents_ma, constants, &words),
    Program::Event { states, words } => event(states, &words),
    Program::Matrix { channels, system, cells } => matrix(channels, system, &cells),
});
