//! Random expressions, kept apart from the crate's own trees.

use std::fmt::Debug;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

pub(crate) fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(300), failure_persistence: None, ..Config::default() }
}

/// An operator's symbol and its precedence as the manual gives it, higher binding tighter.
pub(crate) type Op = (char, u8);

#[derive(Clone, Debug)]
pub(crate) enum Expression {
    /// The index of a name.
    Leaf(usize),
    Negate(Box<Self>),
    Binary(Op, Box<Self>, Box<Self>),
    /// `-> Mg.N`.
    Store(Box<Self>, usize),
}

impl Expression {
    /// With up to about `size` nodes, `names` kinds of leaf, and stores to the first `stores` global bits.
    pub(crate) fn any(names: usize, ops: &'static [Op], stores: usize, size: u32) -> impl Strategy<Value = Self> {
        (0..names).prop_map(Self::Leaf).prop_recursive(6, size, 2, move |inner| {
            (0..10, prop::sample::select(ops), inner.clone(), inner, 0..stores.max(1)).prop_map(
                move |(kind, op, left, right, bit)| match kind {
                    0..3 => Self::Negate(left.into()),
                    3 if stores > 0 => Self::Store(left.into(), bit),
                    _ => Self::Binary(op, left.into(), right.into()),
                },
            )
        })
    }

    /// Text that leans on precedence wherever it can.
    pub(crate) fn text(&self, names: &[&str], negation: char) -> String {
        let operand = |inner: &Self, lowest_bare: u8| {
            let precedence = match inner {
                Self::Store(..) => 0,
                Self::Binary((_, precedence), ..) => *precedence,
                Self::Leaf(_) | Self::Negate(_) => u8::MAX,
            };
            let text = inner.text(names, negation);
            if precedence < lowest_bare { format!("({text})") } else { text }
        };
        match self {
            Self::Leaf(name) => names[*name].into(),
            Self::Negate(inner) => format!("{negation}{}", operand(inner, u8::MAX)),
            Self::Binary((symbol, precedence), left, right) => {
                format!("{} {symbol} {}", operand(left, *precedence), operand(right, precedence + 1))
            }
            Self::Store(inner, bit) => format!("{} -> Mg.{bit}", operand(inner, 0)),
        }
    }

    /// The words of the plainest code: every right operand that is no leaf goes through scratch memory.
    pub(crate) fn naive_length(&self) -> usize {
        match self {
            Self::Leaf(_) => 1,
            Self::Negate(inner) | Self::Store(inner, _) => inner.naive_length() + 1,
            Self::Binary(_, left, right) if matches!(**right, Self::Leaf(_)) => left.naive_length() + 1,
            Self::Binary(_, left, right) => left.naive_length() + right.naive_length() + 2,
        }
    }
}

/// The message of a compile error, and the text that it points at.
pub(crate) fn refusal<T: Debug>(text: &str, result: Result<T, logic_vm::CompileError>) -> (String, &str) {
    let error = result.expect_err(text);
    (error.to_string(), &text[error.span()])
}
