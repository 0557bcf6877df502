//! Registers that hold logic, to and from its text.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use logic_vm::event::Event;
use logic_vm::formula::{self, Formula};
use logic_vm::matrix::{self, Matrix};
use logic_vm::rule::{self, Rule};
use logic_vm::{BytecodeError, CompileError};
use vibrobit_regs::table::{Meaning, Scalar};

use super::{Error, Field, Settings, Value};

pub(super) fn is_bytecode(meaning: Meaning) -> bool {
    matches!(meaning, Meaning::Rule | Meaning::Formula | Meaning::Event | Meaning::Matrix)
}

pub(super) fn rule_dialect(field: Field) -> rule::Dialect {
    if field.map().name() == "mk22" { rule::Dialect::Mk22 } else { rule::Dialect::Mk32 }
}

pub(super) fn matrix_dialect(field: Field) -> matrix::Dialect {
    if field.map().name() == "mk22" { matrix::Dialect::Mk22 } else { matrix::Dialect::Mk11 }
}

/// The elements of `field`, which are words or bytes.
pub(super) fn words(field: Field, bytes: &[u8]) -> Vec<u16> {
    bytes.chunks(field.scalar().bytes()).map(|word| super::decode::bits(word) as u16).collect()
}

/// A blank text stands for the zeros of a cold start.
pub(super) fn compile(field: Field, text: &str) -> Result<Vec<u16>, CompileError> {
    Ok(match field.meaning() {
        _ if text.trim().is_empty() => Vec::new(),
        Meaning::Rule => Rule::compile(rule_dialect(field), text)?.words().into(),
        Meaning::Formula => Formula::compile(text)?.words().into(),
        Meaning::Event => Event::compile(text)?.words().into(),
        _ => Matrix::compile(matrix_dialect(field), text)?.cells().into(),
    })
}

/// Text with the meaning of `words`, if they have one that text can say. It may compile to other words.
pub(super) fn text(field: Field, words: &[u16]) -> Result<Option<String>, BytecodeError> {
    Ok(match field.meaning() {
        _ if words.iter().all(|&word| word == 0) => Some(String::new()),
        Meaning::Rule => Rule::from_words(rule_dialect(field), words)?.text().map(|text| text.to_string()),
        Meaning::Formula => Formula::from_words(words)?.text().map(|text| text.to_string()),
        Meaning::Event => Some(Event::from_words(words)?.text().to_string()),
        _ => Some(Matrix::from_cells(matrix_dialect(field), words)?.text().to_string()),
    })
}

/// For the text of a formula: its words and the constants that stand for its numbers, sparing those `settings` has.
pub(super) fn with_numbers(settings: &Settings, field: Field, value: &Value) -> Result<Vec<(Field, Vec<u8>)>, Error> {
    let (Meaning::Formula, Value::Text(text)) = (field.meaning(), value) else { return Ok(Vec::new()) };
    let Some(constants) = constants(field).filter(|_| !text.trim().is_empty()) else { return Ok(Vec::new()) };
    let mut held = [0.0; formula::CONSTANTS];
    for (held, constant) in held.iter_mut().zip(constants.elements()) {
        *held = settings.bytes(constant).map_or(0.0, |bytes| f32::from_bits(super::decode::bits(bytes)));
    }
    // The text has compiled already, so only the constants can stand in the way.
    let formula = Formula::compile_keeping(text, held).map_err(|_| Error::NoFreeConstant(constants.name()))?;
    let numbers = constants.elements().zip(formula.numbers());
    let numbers = numbers.filter_map(|(constant, number)| Some((constant, number?.to_le_bytes().into())));
    Ok(numbers.chain([(field, formula.padded().map(u16::to_le_bytes).concat())]).collect())
}

/// A formula's constants lie right before its words.
fn constants(formula: Field) -> Option<Field> {
    let end = formula.map().span(&formula.entry()).start;
    Field::all(formula.map()).find(|field| {
        let format = field.entry().format();
        (format.scalar(), format.count()) == (Scalar::F32, formula::CONSTANTS)
            && formula.map().span(&field.entry()).end == end
    })
}
