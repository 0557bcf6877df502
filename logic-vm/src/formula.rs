//! The formula that an MK22 can calculate as its channel 4: up to 32 words for a machine with an `f32` accumulator.
//!
//! `Ch1` to `Ch3` are channel values, `I1` to `I4` sensor currents and `K1` to `K8` the module's constants. The
//! machine has no literals, so each number in the text takes a constant that the text does not name.
//!
//! ```
//! use logic_vm::formula::{self, Formula, Inputs};
//!
//! let sum = Formula::compile("I1 * 2.5 + Ch2 * K2")?;
//! assert_eq!(sum.words(), [0x0202, 0x0406, 0x0303, 0x1102, 0x1406, 0x0304, 0x0001]);
//! assert_eq!(sum.numbers()[0], Some(2.5));
//!
//! let constants = [2.5, 0.5, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
//! let inputs = Inputs::new([0.0, 30.0, 0.0], [4.0, 0.0, 0.0, 0.0], constants);
//! assert_eq!(formula::run(sum.words(), &inputs)?, 25.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod compile;
mod decompile;
mod instruction;
mod language;

use core::fmt;

use crate::error::{check_length, padded};
use crate::{BytecodeError, CompileError};
use instruction::{Instruction, Op, Operand};

/// The words that the module keeps for its formula.
pub const WORDS: usize = 32;

/// The constants that the module keeps for its formula.
pub const CONSTANTS: usize = 8;

const SCRATCH_CELLS: usize = 4;

/// A formula whose words are known to be valid.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Formula {
    words: [u16; WORDS],
    numbers: [Option<f32>; CONSTANTS],
}

impl Formula {
    /// Compiles `text`, which may start with `Ch4 =`.
    ///
    /// Operands are reordered only where that is exact: the result has the bits of the text evaluated in `f32`.
    pub fn compile(text: &str) -> Result<Self, CompileError> {
        Self::compile_keeping(text, [0.0; CONSTANTS])
    }

    /// As [`compile`](Self::compile), for a module that has `constants`: a number takes only one that equals it or is 0.
    pub fn compile_keeping(text: &str, constants: [f32; CONSTANTS]) -> Result<Self, CompileError> {
        compile::compile(text, constants)
    }

    /// Verifies `words` up to their end instruction. Missing words are zeros.
    pub fn from_words(words: &[u16]) -> Result<Self, BytecodeError> {
        let words = padded(words)?;
        instruction::decode_all(&words).try_for_each(|instruction| instruction.map(drop))?;
        Ok(Self { words, numbers: [None; CONSTANTS] })
    }

    /// The words through the end instruction, or all 32 if there is none.
    pub fn words(&self) -> &[u16] {
        self.words.get(..self.decoded().count()).unwrap_or(&self.words)
    }

    /// The words as the module's register holds them.
    pub fn padded(&self) -> [u16; WORDS] {
        self.words
    }

    /// The constants that stand for the numbers in the text, `K1` first. They must go to the module with the words.
    pub fn numbers(&self) -> [Option<f32>; CONSTANTS] {
        self.numbers
    }

    /// The formula as text with the same meaning, though perhaps not the same words.
    ///
    /// `None` if it calculates something that it then drops, or reuses results so often that no text would compile.
    pub fn text(&self) -> Option<impl fmt::Display + use<>> {
        decompile::decompile(self.decoded(), self.numbers)
    }

    /// What each of [`words`](Self::words) does, such as `multiply K1`.
    pub fn listing(&self) -> impl Iterator<Item = impl fmt::Display> {
        self.decoded()
    }

    fn decoded(&self) -> impl Iterator<Item = Instruction> {
        instruction::decode_all(&self.words).map_while(Result::ok)
    }
}

/// What a formula can read.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Inputs {
    values: [f32; 3],
    currents_ma: [f32; 4],
    constants: [f32; CONSTANTS],
}

impl Inputs {
    /// `Ch1` to `Ch3`, `I1` to `I4` and `K1` to `K8`.
    pub const fn new(values: [f32; 3], currents_ma: [f32; 4], constants: [f32; CONSTANTS]) -> Self {
        Self { values, currents_ma, constants }
    }
}

/// Why a formula has no value. The module then raises its formula error. An `index` counts words from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages name the fields")]
pub enum Error {
    /// The words are not valid.
    #[error(transparent)]
    Bytecode(#[from] BytecodeError),
    /// A divisor is zero.
    #[error("word {index} divides by zero")]
    DivisionByZero { index: usize },
    /// An input or a result on the way is infinite or not a number.
    #[error("word {index} reads or gives a value that is not finite")]
    NotFinite { index: usize },
}

/// Runs a formula straight from its words, in at most 32 steps. A formula of zeros gives 0.
pub fn run(words: &[u16], inputs: &Inputs) -> Result<f32, Error> {
    check_length(words, WORDS)?;
    let (mut accumulator, mut scratch) = (0.0, [0.0; SCRATCH_CELLS]);
    for (instruction, index) in instruction::decode_all(words).zip(0..WORDS) {
        let finite = |value: Option<f32>| value.filter(|value| value.is_finite()).ok_or(Error::NotFinite { index });
        let read = |operand| {
            let (bank, address): (&[f32], _) = match operand {
                Operand::Value(address) => (&inputs.values, address),
                Operand::Current(address) => (&inputs.currents_ma, address),
                Operand::Scratch(address) => (&scratch, address),
                Operand::Constant(address) => (&inputs.constants, address),
            };
            finite(bank.get(usize::from(address)).copied())
        };
        match instruction? {
            Instruction::Nop | Instruction::End => {}
            Instruction::Load(operand) => accumulator = read(operand)?,
            Instruction::Store(cell) => scratch[usize::from(cell) % SCRATCH_CELLS] = accumulator,
            Instruction::Negate => accumulator = -accumulator,
            Instruction::Apply(op, operand) => {
                let operand = read(operand)?;
                if op == Op::Divide && operand == 0.0 {
                    return Err(Error::DivisionByZero { index });
                }
                accumulator = finite(Some(op.apply(accumulator, operand)))?;
            }
        }
    }
    Ok(accumulator)
}
