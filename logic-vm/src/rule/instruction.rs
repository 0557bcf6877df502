//! One word of a rule: operation in bits 11-15, memory in bits 6-10, bit number in bits 0-5.

use core::fmt;

use super::{Dialect, Flag};
use crate::BytecodeError;

const LOCAL: u8 = 0x01;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gate {
    Or,
    And,
    Xor,
}

impl Gate {
    pub(super) fn apply(self, left: bool, right: bool) -> bool {
        match self {
            Self::Or => left | right,
            Self::And => left & right,
            Self::Xor => left ^ right,
        }
    }

    /// De Morgan: the gate, and whether its right input is negated too, that gives the opposite result from a negated
    /// left input.
    pub(super) fn negated(self) -> (Self, bool) {
        match self {
            Self::Or => (Self::And, true),
            Self::And => (Self::Or, true),
            Self::Xor => (Self::Xor, false),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operand {
    /// A bit of the rule's own scratch memory.
    Local(u8),
    Flag(Flag),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Instruction {
    Nop,
    Load(Operand),
    Store(Operand),
    Clear,
    Not,
    Apply(Gate, Operand),
    End,
}

/// The instructions through the end instruction.
pub(super) fn decode_all(dialect: Dialect, words: &[u16]) -> impl Iterator<Item = Result<Instruction, BytecodeError>> {
    words.iter().enumerate().scan(false, move |ended, (index, &word)| {
        let instruction = (!*ended).then(|| Instruction::decode(dialect, index, word))?;
        *ended = matches!(instruction, Ok(Instruction::End));
        Some(instruction)
    })
}

impl Instruction {
    /// An operation without an operand ignores the other fields.
    fn decode(dialect: Dialect, index: usize, word: u16) -> Result<Self, BytecodeError> {
        let (memory, bit) = ((word >> 6 & 0x1F) as u8, (word & 0x3F) as u8);
        let operand = match memory {
            LOCAL => (bit < 16).then_some(Operand::Local(bit)),
            _ => Flag::decode(dialect, memory, bit).map(Operand::Flag),
        };
        let is_writable = |operand: &Operand| !matches!(operand, Operand::Flag(flag) if !flag.is_global());
        let instruction = match word >> 11 {
            0x00 => Some(Self::Nop),
            0x01 => operand.map(Self::Load),
            0x02 => operand.filter(is_writable).map(Self::Store),
            0x03 => Some(Self::Clear),
            0x04 => Some(Self::Not),
            0x05 => operand.map(|operand| Self::Apply(Gate::Or, operand)),
            0x06 => operand.map(|operand| Self::Apply(Gate::And, operand)),
            0x07 => operand.map(|operand| Self::Apply(Gate::Xor, operand)),
            0x1F => Some(Self::End),
            _ => return Err(BytecodeError::Operation { index, word }),
        };
        instruction.ok_or(BytecodeError::Operand { index, word })
    }

    pub(super) fn encode(self) -> u16 {
        let (operation, _, operand) = self.parts();
        let (memory, bit) = match operand {
            None => (0, 0),
            Some(Operand::Local(bit)) => (LOCAL, bit),
            Some(Operand::Flag(flag)) => (flag.code(), flag.bit()),
        };
        operation << 11 | u16::from(memory) << 6 | u16::from(bit)
    }

    /// The flag that the instruction reads.
    pub(super) fn read(self) -> Option<Flag> {
        match self {
            Self::Load(Operand::Flag(flag)) | Self::Apply(_, Operand::Flag(flag)) => Some(flag),
            _ => None,
        }
    }

    /// The bit of global memory that the instruction writes.
    pub(super) fn stored(self) -> Option<Flag> {
        match self {
            Self::Store(Operand::Flag(flag)) => Some(flag),
            _ => None,
        }
    }

    fn parts(self) -> (u16, &'static str, Option<Operand>) {
        match self {
            Self::Nop => (0x00, "nop", None),
            Self::Load(operand) => (0x01, "load", Some(operand)),
            Self::Store(operand) => (0x02, "store", Some(operand)),
            Self::Clear => (0x03, "clear", None),
            Self::Not => (0x04, "not", None),
            Self::Apply(Gate::Or, operand) => (0x05, "or", Some(operand)),
            Self::Apply(Gate::And, operand) => (0x06, "and", Some(operand)),
            Self::Apply(Gate::Xor, operand) => (0x07, "xor", Some(operand)),
            Self::End => (0x1F, "end", None),
        }
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.parts() {
            (_, name, None) => f.write_str(name),
            (_, name, Some(Operand::Local(bit))) => write!(f, "{name} local {bit}"),
            (_, name, Some(Operand::Flag(flag))) => write!(f, "{name} {flag}"),
        }
    }
}
