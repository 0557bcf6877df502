//! What can be wrong with a text or with its words.

use core::ops::Range;

/// A text that does not compile, and the place in it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[error("{kind}")]
pub struct CompileError {
    kind: CompileErrorKind,
    span: Range<usize>,
}

impl CompileError {
    pub(crate) fn new(kind: CompileErrorKind, span: Range<usize>) -> Self {
        Self { kind, span }
    }

    /// What is wrong.
    pub fn kind(&self) -> CompileErrorKind {
        self.kind
    }

    /// The bytes of the text that are at fault. Empty where the text ends too early.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }
}

/// What is wrong with a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CompileErrorKind {
    /// Something else belongs here.
    #[error("expected {0}")]
    Expected(&'static str),
    /// A name that the language does not have, and a description of those that it has.
    #[error("unknown name: expected {0}")]
    UnknownName(&'static str),
    /// A bit number beyond the end of its register, which has this many bits.
    #[error("no such bit: expected 0 to {}", .0.saturating_sub(1))]
    NoSuchBit(u8),
    /// A number too large or too small for an `f32`.
    #[error("the number is out of the range of a 32-bit float")]
    NumberOutOfRange,
    /// An opening parenthesis without its partner.
    #[error("this parenthesis is never closed")]
    Unclosed,
    /// Parentheses and signs are nested deeper than this.
    #[error("nested more than {0} deep")]
    TooDeep(usize),
    /// The text has more names and operators than this.
    #[error("too long: more than {0} names and operators")]
    TooManyTerms(usize),
    /// The code does not fit in the module.
    #[error("too long: needs {needed} instructions, and the module holds {limit}")]
    TooLong {
        /// The length of the code.
        needed: usize,
        /// The room for it.
        limit: usize,
    },
    /// A formula has more numbers than constants that it leaves unnamed.
    #[error("no constant is left for this: numbers and K1 to K8 share eight places")]
    NoFreeConstant,
    /// A matrix sends one flag to more outputs than this.
    #[error("too many outputs for this flag: the matrix allows {0}")]
    TooManyOutputs(usize),
}

/// Words that a module cannot run. An `index` counts words from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages name the fields")]
pub enum BytecodeError {
    /// More words than the module holds.
    #[error("expected at most {limit} words, got {len}")]
    TooLong { len: usize, limit: usize },
    /// An operation code that the manual does not list.
    #[error("word {index} ({word:#06X}) has an unknown operation")]
    Operation { index: usize, word: u16 },
    /// An operand that does not exist, or a store to one that can only be read.
    #[error("word {index} ({word:#06X}) has an operand that its operation cannot use")]
    Operand { index: usize, word: u16 },
    /// A matrix cell with reserved bits or an output that does not exist.
    #[error("word {index} ({word:#06X}) sets reserved bits or names an output that does not exist")]
    Cell { index: usize, word: u16 },
    /// An event whose first word is no count of the elements after it.
    #[error("expected a count of 1 to 32 and then three words for each element, got {count} and then {words} words")]
    Count { count: u16, words: usize },
    /// An event's operator comes before its operands.
    #[error("word {index} is an operator with too few values before it")]
    MissingOperand { index: usize },
    /// An event's operators do not join all its values.
    #[error("expected one value at the end, got {values}")]
    Leftover { values: usize },
}

/// Refuses more than `limit` words, which is what bounds a machine's time.
pub(crate) fn check_length(words: &[u16], limit: usize) -> Result<(), BytecodeError> {
    if words.len() > limit { Err(BytecodeError::TooLong { len: words.len(), limit }) } else { Ok(()) }
}

/// `words`, and zeros after them.
pub(crate) fn padded<const N: usize>(words: &[u16]) -> Result<[u16; N], BytecodeError> {
    check_length(words, N)?;
    Ok(core::array::from_fn(|index| words.get(index).copied().unwrap_or(0)))
}
