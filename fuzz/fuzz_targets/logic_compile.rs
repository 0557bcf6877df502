//! Any text is refused at a place within it, or compiles to words that verify and print as text that compiles.

#![no_main]

use libfuzzer_sys::fuzz_target;
use logic_vm::CompileError;
use logic_vm::event::Event;
use logic_vm::formula::Formula;
use logic_vm::matrix::{self, Matrix};
use logic_vm::rule::{self, Rule};

/// Each byte with its top bit set stands for one of these, so that the fuzzer gets past the names.
const TOKENS: [&str; 16] = [
    "Rtp.0",
    "Rtp.31",
    "Rer.1",
    "Mg.0",
    "->Mg.0",
    "->Mg.1",
    "1Op1",
    "ErrLD",
    "1S1",
    "out1=",
    "alarm=",
    "I1",
    "Ch2",
    "K1",
    "ch1.fault",
    "ch8.velocity.stop",
];

fn accepted<T>(text: &str, result: Result<T, CompileError>) -> Option<T> {
    result.inspect_err(|error| assert!(text.get(error.span()).is_some())).ok()
}

fn compile(text: &str) {
    for dialect in [rule::Dialect::Mk22, rule::Dialect::Mk32] {
        if let Some(rule) = accepted(text, Rule::compile(dialect, text)) {
            assert_eq!(Rule::from_words(dialect, rule.words()), Ok(rule));
            let again = Rule::compile(dialect, &rule.text().unwrap().to_string()).unwrap();
            assert!(again.words().len() <= rule.words().len());
        }
    }
    for dialect in [matrix::Dialect::Mk11, matrix::Dialect::Mk22] {
        if let Some(matrix) = accepted(text, Matrix::compile(dialect, text)) {
            assert_eq!(Matrix::from_cells(dialect, matrix.cells()), Ok(matrix));
            assert_eq!(Matrix::compile(dialect, &matrix.text().to_string()), Ok(matrix));
        }
    }
    if let Some(formula) = accepted(text, Formula::compile(text)) {
        let bare = Formula::from_words(formula.words()).unwrap();
        let again = Formula::compile(&bare.text().unwrap().to_string()).unwrap();
        assert!(again.words().len() <= formula.words().len());
    }
    if let Some(event) = accepted(text, Event::compile(text)) {
        assert_eq!(Event::from_words(event.words()), Ok(event));
        assert_eq!(Event::compile(&event.text().to_string()), Ok(event));
    }
}

fuzz_target!(|bytes: &[u8]| {
    compile(&String::from_utf8_lossy(bytes));
    let spelt =
        |&byte: &u8| if byte.is_ascii() { char::from(byte).into() } else { TOKENS[usize::from(byte % 16)].into() };
    compile(&bytes.iter().map(spelt).collect::<Vec<String>>().concat());
});
