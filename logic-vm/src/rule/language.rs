//! The notation of rules.

use core::fmt;

use super::instruction::Gate;
use super::{Dialect, Flag};
use crate::CompileErrorKind as Kind;
use crate::syntax::{self, Language, Node};

pub(super) struct Rules(pub(super) Dialect);

pub(super) type Tree = syntax::Tree<Rules>;

#[derive(Clone, Copy)]
pub(super) enum Leaf {
    Constant(bool),
    Flag(Flag),
    /// The right side of `->`.
    Target(Flag),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Op {
    Gate(Gate),
    Store,
}

impl Language for Rules {
    type Leaf = Leaf;
    type Op = Op;

    const NEGATION: &str = "!";
    const LEVELS: &[&[(&str, Op)]] = &[
        &[("->", Op::Store)],
        &[("|", Op::Gate(Gate::Or)), ("^", Op::Gate(Gate::Xor))],
        &[("&", Op::Gate(Gate::And))],
    ];
    // In C, `^` binds tighter than `|`. Parentheses spare the reader from knowing that here it does not.
    const MIXES_OPERATORS: bool = false;
    const OPERAND: &str = "a flag, `!` or `(`";
    const OPERATOR: &str = "`&`, `|`, `^` or `->`";

    fn leaf(&mut self, token: &str) -> Result<Leaf, Kind> {
        match token {
            "0" => Ok(Leaf::Constant(false)),
            "1" => Ok(Leaf::Constant(true)),
            _ => Flag::parse(self.0, token).map(Leaf::Flag),
        }
    }

    fn check_right(op: Op, right: &mut Node<Self>) -> Result<(), Kind> {
        match (op, *right) {
            (Op::Gate(_), _) => {}
            (Op::Store, Node::Leaf(Leaf::Flag(flag))) if flag.is_global() => *right = Node::Leaf(Leaf::Target(flag)),
            (Op::Store, _) => return Err(Kind::Expected("one of Mg.0 to Mg.15 after `->`")),
        }
        Ok(())
    }
}

impl fmt::Display for Leaf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(value) => u8::from(*value).fmt(f),
            Self::Flag(flag) | Self::Target(flag) => flag.fmt(f),
        }
    }
}

/// Whether the rule stores to `flag`, so that it matters when the flag is read.
pub(super) fn is_stored(tree: &Tree, flag: Flag) -> bool {
    tree.ids().any(|id| matches!(tree[id], Node::Leaf(Leaf::Target(target)) if target == flag))
}
