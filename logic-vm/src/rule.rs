//! Logic rules of the Vibrobit MK32 and MK22: up to 16 words for a machine with a one-bit accumulator.
//!
//! From tightest to loosest, the operators are `!`, `&`, then `|` and `^` alike, then `-> Mg.N`, which keeps a value
//! in global memory for the rules that follow and passes it on. Operands are evaluated from left to right.
//!
//! ```
//! use logic_vm::rule::{Cycle, Dialect, Register, Rule};
//!
//! let first = Rule::compile(Dialect::Mk22, "1Op3 & !1ChE -> Mg.0")?;
//! let second = Rule::compile(Dialect::Mk22, "Mg.0 | ErrLD")?;
//!
//! let mut cycle = Cycle::new(Dialect::Mk22).with(Register::Channel1, 1 << 6);
//! assert!(cycle.run(first.words())?);
//! assert!(cycle.run(second.words())?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod compile;
mod decompile;
mod flag;
mod instruction;
mod language;

use core::fmt;

use crate::error::{check_length, padded};
use crate::{BytecodeError, CompileError};
use instruction::{Instruction, Operand};

pub use flag::{Dialect, Flag, Register};

/// The words that a module keeps for one rule.
pub const WORDS: usize = 16;

/// A rule that is known to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Rule {
    dialect: Dialect,
    words: [u16; WORDS],
}

impl Rule {
    /// Compiles `text`, in the notation of the module's manual. Names may be in any case; `0` and `1` are constants.
    pub fn compile(dialect: Dialect, text: &str) -> Result<Self, CompileError> {
        Ok(Self { dialect, words: compile::compile(dialect, text)? })
    }

    /// Verifies `words` up to their end instruction. Missing words are zeros.
    pub fn from_words(dialect: Dialect, words: &[u16]) -> Result<Self, BytecodeError> {
        Cycle::new(dialect).run(words)?;
        Ok(Self { dialect, words: padded(words)? })
    }

    /// The module that the rule is for.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The words through the end instruction, or all 16 if there is none.
    pub fn words(&self) -> &[u16] {
        self.words.get(..self.decoded().count()).unwrap_or(&self.words)
    }

    /// The words as a module's register holds them.
    pub fn padded(&self) -> [u16; WORDS] {
        self.words
    }

    /// The rule as text with the same meaning, though perhaps not the same words.
    ///
    /// `None` if the notation cannot say it, as when a value is stored in global memory and then dropped.
    pub fn text(&self) -> Option<impl fmt::Display + use<>> {
        decompile::decompile(self.decoded())
    }

    /// What each of [`words`](Self::words) does, such as `or Rtp.10`.
    pub fn listing(&self) -> impl Iterator<Item = impl fmt::Display> {
        self.decoded()
    }

    /// The flags that the rule reads, each once.
    pub fn reads(&self) -> impl Iterator<Item = Flag> {
        let all = || self.decoded().filter_map(Instruction::read);
        all().enumerate().filter(move |&(n, flag)| !all().take(n).any(|seen| seen == flag)).map(|(_, flag)| flag)
    }

    /// The bits of global memory that the rule stores to, as a mask.
    pub fn stores(&self) -> u16 {
        self.decoded().filter_map(Instruction::stored).fold(0, |mask, flag| mask | flag.mask() as u16)
    }

    fn decoded(&self) -> impl Iterator<Item = Instruction> {
        instruction::decode_all(self.dialect, &self.words).map_while(Result::ok)
    }
}

/// One pass over a module's rules: the status registers, and the global memory that the rules share.
///
/// Make one for each measuring cycle, fill it [`with`](Self::with) the registers, then [`run`](Self::run) the rules in
/// the order of their outputs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Cycle {
    dialect: Dialect,
    registers: [u32; Register::COUNT],
}

impl Cycle {
    /// A cycle with all flags and the global memory clear.
    pub const fn new(dialect: Dialect) -> Self {
        Self { dialect, registers: [0; Register::COUNT] }
    }

    /// Sets the bits of a register.
    #[must_use]
    pub const fn with(mut self, register: Register, bits: u32) -> Self {
        self.registers[register as usize] = bits;
        self
    }

    /// The bits of a register.
    pub const fn register(&self, register: Register) -> u32 {
        self.registers[register as usize]
    }

    /// Sets or clears one flag.
    pub fn set(&mut self, flag: Flag, value: bool) {
        assign(&mut self.registers[flag.register() as usize], flag.mask(), value);
    }

    /// Runs a rule straight from its words, in at most 16 steps. A rule of zeros is false.
    ///
    /// An error leaves the global memory as it was. A module then keeps the output off and raises its formula error.
    pub fn run(&mut self, words: &[u16]) -> Result<bool, BytecodeError> {
        check_length(words, WORDS)?;
        let mut next = self.clone();
        let (mut accumulator, mut local) = (false, 0);
        for instruction in instruction::decode_all(self.dialect, words) {
            let read = |operand| match operand {
                Operand::Local(bit) => local & (1 << (bit % 16)) != 0,
                Operand::Flag(flag) => next.register(flag.register()) & flag.mask() != 0,
            };
            match instruction? {
                Instruction::Nop | Instruction::End => {}
                Instruction::Clear => accumulator = false,
                Instruction::Not => accumulator = !accumulator,
                Instruction::Load(operand) => accumulator = read(operand),
                Instruction::Apply(gate, operand) => accumulator = gate.apply(accumulator, read(operand)),
                Instruction::Store(Operand::Local(bit)) => assign(&mut local, 1 << (bit % 16), accumulator),
                Instruction::Store(Operand::Flag(flag)) => next.set(flag, accumulator),
            }
        }
        *self = next;
        Ok(accumulator)
    }
}

fn assign(bits: &mut u32, mask: u32, value: bool) {
    *bits = if value { *bits | mask } else { *bits & !mask };
}
