//! Why a name or a value is refused.

use alloc::string::String;
use alloc::vec::Vec;

use logic_vm::CompileError;
use vibrobit_regs::table::Label;

/// Why a name or a value is refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages name the fields")]
pub enum Error {
    /// The values are for another module.
    #[error("expected settings of the {expected}, got those of the {found}")]
    Device { expected: &'static str, found: String },
    /// No register has this name.
    #[error("no register is called `{0}`")]
    UnknownName(String),
    /// The manual gives this designation to several registers.
    #[error("`{name}` could be `{first}`, `{second}` or more: give the full name")]
    AmbiguousName { name: String, first: String, second: String },
    /// An index beyond the end of an array, or on a register that is none.
    #[error("`{name}` has {count} element(s), counted from 0, and no element {index}")]
    NoSuchElement { name: String, count: usize, index: usize },
    /// A file names a result or another register that a module does not keep.
    #[error("`{0}` is not a setting")]
    NotStored(String),
    /// A file gives a register two values.
    #[error("`{0}` already has a value")]
    Twice(String),
    /// A value of the wrong kind.
    #[error("expected {expected}, got {found}")]
    Kind { expected: &'static str, found: String },
    /// A number that the manual or the register's type does not allow.
    #[error("expected {min} to {max}, got {found}")]
    Range { min: String, max: String, found: String },
    /// Neither the name nor the number of a code or a flag.
    #[error("expected one of {}, got {found}", names(.labels))]
    UnknownLabel { labels: &'static [Label], found: String },
    /// Two names for the same bits of a flag word.
    #[error("`{0}` contradicts another flag in the list")]
    Contradiction(&'static str),
    /// A register that no setpoint or output can follow.
    #[error("expected the name or the address of a measured value, got {0}")]
    NotAParameter(String),
    /// A list or a text that does not fit.
    #[error("expected at most {limit} {what}, got {found}")]
    TooLong { limit: usize, what: &'static str, found: usize },
    /// A character that the module's texts cannot hold.
    #[error("the module's character set has no {0:?}")]
    Character(char),
    /// A rule, formula, matrix or event that does not compile.
    #[error(transparent)]
    Compile(#[from] CompileError),
    /// The constants that a formula does not name have other values than its numbers.
    #[error("no constant is left for the formula's numbers: set those of `{0}` that it does not name to 0")]
    NoFreeConstant(String),
    /// Bytes that do not fit their register or the image.
    #[error(transparent)]
    Bytes(#[from] vibrobit_regs::Error),
}

fn names(labels: &[Label]) -> String {
    labels.iter().map(Label::name).collect::<Vec<_>>().join(", ")
}
