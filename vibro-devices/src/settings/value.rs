//! A register's value as people write it.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Write};

use super::{Field, decode};

/// A register's value as people write it. Displays as TOML. [`Settings::assign`](super::Settings::assign) takes it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// On or off.
    Switch(bool),
    /// A whole number, a code, a word of flags or an address.
    Integer(i64),
    /// A number. One from a register has the fewest digits that tell it from the next `f32`.
    Float(f64),
    /// A text, a name, the source of a rule, or any number or switch spelt out.
    Text(String),
    /// The elements of an array, the names of flags, or words of bytecode. Missing elements take their default.
    List(Vec<Value>),
    /// `{ raw = ... }`: what a module can hold though its manual does not allow it. Only the size is checked.
    ///
    /// It holds a number, the bits of a float as `"0x7FC00001"`, a text that may have NULs, or a text's bytes.
    Raw(Box<Value>),
}

impl Value {
    /// The most readable value that gives `field` exactly these bytes again.
    pub fn exact(field: Field, bytes: &[u8]) -> Self {
        decode::exact(field, bytes)
    }

    /// The bare numbers in `bytes` whatever they stand for, or a text up to its NUL.
    pub fn plain(field: Field, bytes: &[u8]) -> Self {
        decode::plain(field, bytes)
    }

    pub(super) fn raw(self) -> Self {
        Self::Raw(Box::new(self))
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<f32> for Value {
    fn from(number: f32) -> Self {
        // Going through an `f64` rounds twice, which in rare cases leads to a neighbour.
        let short = alloc::format!("{number:e}").parse().ok().filter(|&short: &f64| short as f32 == number);
        Self::Float(short.unwrap_or(number.into()))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Switch(on) => write!(f, "{on}"),
            Self::Integer(number) => write!(f, "{number}"),
            Self::Float(number) if number.is_nan() => f.write_str("nan"),
            Self::Float(number) => write!(f, "{number:?}"),
            Self::Text(text) => {
                f.write_char('"')?;
                text.chars().try_for_each(|character| match character {
                    '"' | '\\' => write!(f, "\\{character}"),
                    _ if character.is_control() => write!(f, "\\u{:04X}", u32::from(character)),
                    _ => f.write_char(character),
                })?;
                f.write_char('"')
            }
            Self::List(items) => {
                f.write_char('[')?;
                for (index, item) in items.iter().enumerate() {
                    write!(f, "{}{item}", if index == 0 { "" } else { ", " })?;
                }
                f.write_char(']')
            }
            Self::Raw(value) => write!(f, "{{ raw = {value} }}"),
        }
    }
}
