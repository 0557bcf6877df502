//! One element of an event, as three words and as text.

use core::fmt;

use super::{ELEMENTS, Flag};
use crate::syntax::{Language, Node};
use crate::{BytecodeError, CompileErrorKind as Kind};

#[derive(Clone, Copy)]
pub(super) enum Leaf {
    Z,
    Flag(Flag),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Op {
    And,
    Or,
}

#[derive(Clone, Copy)]
pub(super) enum Element {
    Push(Leaf),
    Join(Op),
    Not,
}

/// The elements that the first word counts, each with the index of its own first word.
pub(super) fn decode_all(
    words: &[u16],
) -> Result<impl Iterator<Item = (usize, Result<Element, BytecodeError>)>, BytecodeError> {
    let (&count, rest) = words.split_first().unwrap_or((&0, &[]));
    let elements = rest.as_chunks().0.get(..count.into()).filter(|counted| (1..=ELEMENTS).contains(&counted.len()));
    let elements = elements.ok_or(BytecodeError::Count { count, words: rest.len() })?;
    Ok(elements.iter().enumerate().map(|(n, &element)| (1 + 3 * n, Element::decode(1 + 3 * n, element))))
}

impl Element {
    /// The reserved byte and word are ignored, and so is the source of an element that reads no flag.
    fn decode(index: usize, [word, source, _]: [u16; 3]) -> Result<Self, BytecodeError> {
        match word as u8 {
            0 => Ok(Self::Push(Leaf::Z)),
            code @ 1..=4 => match Flag::decode(code, source) {
                Some(flag) => Ok(Self::Push(Leaf::Flag(flag))),
                None => Err(BytecodeError::Operand { index: index + 1, word: source }),
            },
            5 => Ok(Self::Join(Op::And)),
            6 => Ok(Self::Join(Op::Or)),
            7 => Ok(Self::Not),
            _ => Err(BytecodeError::Operation { index, word }),
        }
    }

    pub(super) fn encode(self) -> [u16; 3] {
        match self {
            Self::Push(Leaf::Z) => [0, 0, 0],
            Self::Push(Leaf::Flag(flag)) => flag.encode(),
            Self::Join(Op::And) => [5, 0, 0],
            Self::Join(Op::Or) => [6, 0, 0],
            Self::Not => [7, 0, 0],
        }
    }

    /// How many values it takes off the stack.
    pub(super) fn operands(self) -> usize {
        match self {
            Self::Push(_) => 0,
            Self::Not => 1,
            Self::Join(_) => 2,
        }
    }

    pub(super) fn flag(self) -> Option<Flag> {
        if let Self::Push(Leaf::Flag(flag)) = self { Some(flag) } else { None }
    }
}

impl From<Node<Events>> for Element {
    fn from(node: Node<Events>) -> Self {
        match node {
            Node::Leaf(leaf) => Self::Push(leaf),
            Node::Negate(_) => Self::Not,
            Node::Binary(op, ..) => Self::Join(op),
        }
    }
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Push(leaf) => write!(f, "push {leaf}"),
            Self::Join(Op::And) => f.write_str("and"),
            Self::Join(Op::Or) => f.write_str("or"),
            Self::Not => f.write_str("not"),
        }
    }
}

impl fmt::Display for Leaf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Z => f.write_str("Z"),
            Self::Flag(flag) => flag.fmt(f),
        }
    }
}

pub(super) struct Events;

impl Language for Events {
    type Leaf = Leaf;
    type Op = Op;

    const NEGATION: &str = "!";
    const LEVELS: &[&[(&str, Op)]] = &[&[("|", Op::Or)], &[("&", Op::And)]];
    const MIXES_OPERATORS: bool = false;
    const OPERAND: &str = "a flag, `!` or `(`";
    const OPERATOR: &str = "`&` or `|`";

    fn leaf(&mut self, token: &str) -> Result<Leaf, Kind> {
        if token.eq_ignore_ascii_case("Z") {
            return Ok(Leaf::Z);
        }
        Flag::parse(token).map(Leaf::Flag).ok_or(Kind::UnknownName(
            "ch1 to ch8, then .fault, or .acceleration or .velocity with .warning, .stop or .change",
        ))
    }
}
