//! One word of a formula: operation in bits 0-7, type of operand in bits 8-11, its address in bits 12-15.

use core::fmt;

use crate::BytecodeError;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Op {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Op {
    pub(super) fn apply(self, left: f32, right: f32) -> f32 {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
        }
    }

    pub(super) fn commutes(self) -> bool {
        matches!(self, Self::Add | Self::Multiply)
    }
}

/// Each with its address, from 0.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operand {
    Value(u8),
    Current(u8),
    Scratch(u8),
    Constant(u8),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Instruction {
    Nop,
    End,
    Load(Operand),
    /// To this scratch cell.
    Store(u8),
    Apply(Op, Operand),
    Negate,
}

/// The instructions through the end instruction.
pub(super) fn decode_all(words: &[u16]) -> impl Iterator<Item = Result<Instruction, BytecodeError>> {
    words.iter().enumerate().scan(false, |ended, (index, &word)| {
        let instruction = (!*ended).then(|| Instruction::decode(index, word))?;
        *ended = matches!(instruction, Ok(Instruction::End));
        Some(instruction)
    })
}

impl Instruction {
    /// An operation without an operand ignores the upper byte.
    fn decode(index: usize, word: u16) -> Result<Self, BytecodeError> {
        let [operation, source] = word.to_le_bytes();
        let operand = match (source & 0x0F, source >> 4) {
            (0x01, address @ 0..3) => Some(Operand::Value(address)),
            (0x02, address @ 0..4) => Some(Operand::Current(address)),
            (0x03, address @ 0..4) => Some(Operand::Scratch(address)),
            (0x04, address @ 0..8) => Some(Operand::Constant(address)),
            _ => None,
        };
        match (operation, operand) {
            (0x00, _) => Ok(Self::Nop),
            (0x01, _) => Ok(Self::End),
            (0x02, Some(operand)) => Ok(Self::Load(operand)),
            (0x03, Some(Operand::Scratch(cell))) => Ok(Self::Store(cell)),
            (0x04, Some(operand)) => Ok(Self::Apply(Op::Add, operand)),
            (0x05, Some(operand)) => Ok(Self::Apply(Op::Subtract, operand)),
            (0x06, Some(operand)) => Ok(Self::Apply(Op::Multiply, operand)),
            (0x07, Some(operand)) => Ok(Self::Apply(Op::Divide, operand)),
            (0x08, _) => Ok(Self::Negate),
            (0x02..=0x07, _) => Err(BytecodeError::Operand { index, word }),
            _ => Err(BytecodeError::Operation { index, word }),
        }
    }

    pub(super) fn encode(self) -> u16 {
        let (operation, _, operand) = self.parts();
        let (kind, _, address) = operand.map_or((0, "", 0), Operand::parts);
        u16::from_le_bytes([operation, address << 4 | kind])
    }

    fn parts(self) -> (u8, &'static str, Option<Operand>) {
        match self {
            Self::Nop => (0x00, "nop", None),
            Self::End => (0x01, "end", None),
            Self::Load(operand) => (0x02, "load", Some(operand)),
            Self::Store(cell) => (0x03, "store", Some(Operand::Scratch(cell))),
            Self::Apply(Op::Add, operand) => (0x04, "add", Some(operand)),
            Self::Apply(Op::Subtract, operand) => (0x05, "subtract", Some(operand)),
            Self::Apply(Op::Multiply, operand) => (0x06, "multiply", Some(operand)),
            Self::Apply(Op::Divide, operand) => (0x07, "divide", Some(operand)),
            Self::Negate => (0x08, "negate", None),
        }
    }
}

impl Operand {
    fn parts(self) -> (u8, &'static str, u8) {
        match self {
            Self::Value(address) => (0x01, "Ch", address),
            Self::Current(address) => (0x02, "I", address),
            Self::Scratch(address) => (0x03, "M", address),
            Self::Constant(address) => (0x04, "K", address),
        }
    }
}

impl fmt::Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (_, name, address) = self.parts();
        write!(f, "{name}{}", address + 1)
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.parts() {
            (_, name, None) => f.write_str(name),
            (_, name, Some(operand)) => write!(f, "{name} {operand}"),
        }
    }
}
