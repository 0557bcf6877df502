//! Infix expressions as trees of a fixed size: what rules, formulas and events share.

mod parse;
mod print;

use core::fmt;
use core::ops::{Index, IndexMut};

use nom::IResult;
use nom::bytes::complete::take_while1;

use crate::CompileErrorKind;

pub(crate) use parse::{Cursor, parse};

/// Three times what the longest program holds, so that most texts that are too long are told by how much.
pub(crate) const MAX_NODES: usize = 96;

/// What sets one infix language apart from the others.
pub(crate) trait Language {
    type Leaf: Copy + fmt::Display;
    type Op: Copy + PartialEq + 'static;

    /// The one prefix operator.
    const NEGATION: &'static str;
    /// The infix operators by rising precedence. All group from the left.
    const LEVELS: &'static [&'static [(&'static str, Self::Op)]];
    /// Whether different operators of one level are printed without parentheses.
    const MIXES_OPERATORS: bool;
    /// For messages: what may start an operand.
    const OPERAND: &'static str;
    /// For messages: what may follow one.
    const OPERATOR: &'static str;

    /// Splits off the spelling of a leaf.
    fn token(input: &str) -> IResult<&str, &str, ()> {
        name(input)
    }

    fn leaf(&mut self, token: &str) -> Result<Self::Leaf, CompileErrorKind>;

    /// Refuses a right operand that `op` cannot take, or marks its role.
    fn check_right(_op: Self::Op, _right: &mut Node<Self>) -> Result<(), CompileErrorKind> {
        Ok(())
    }
}

/// Letters of any script count, so that a Cyrillic look-alike is reported as part of its name.
pub(crate) fn name(input: &str) -> IResult<&str, &str, ()> {
    take_while1(|c: char| c.is_alphanumeric() || matches!(c, '_' | '.'))(input)
}

/// The number in a name such as `ch3`, if it is from 1 to `count`.
pub(crate) fn numbered(name: &str, prefix: &str, count: u8) -> Option<u8> {
    let (head, digits) = name.split_at_checked(prefix.len())?;
    digits.parse().ok().filter(|number| head.eq_ignore_ascii_case(prefix) && (1..=count).contains(number))
}

/// The place of a node in its tree. Operands come before their operator.
pub(crate) type Id = u8;

pub(crate) enum Node<L: Language + ?Sized> {
    Leaf(L::Leaf),
    Negate(Id),
    Binary(L::Op, Id, Id),
}

impl<L: Language + ?Sized> Clone for Node<L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<L: Language + ?Sized> Copy for Node<L> {}

/// An expression. Displays as text with no more parentheses than it needs.
pub(crate) struct Tree<L: Language> {
    nodes: [Node<L>; MAX_NODES],
    len: Id,
    pub(crate) root: Id,
}

impl<L: Language> Tree<L> {
    pub(crate) fn new() -> Self {
        Self { nodes: [Node::Negate(0); MAX_NODES], len: 0, root: 0 }
    }

    /// Adds a node and makes it the root, if there is room.
    pub(crate) fn push(&mut self, node: Node<L>) -> Option<Id> {
        *self.nodes.get_mut(usize::from(self.len))? = node;
        self.root = self.len;
        self.len += 1;
        Some(self.root)
    }

    /// All nodes in the order they were added.
    pub(crate) fn ids(&self) -> core::ops::Range<Id> {
        0..self.len
    }

    /// Visits the nodes in the order of evaluation until `visit` gives `None`. A shared node is visited each time.
    pub(crate) fn walk(&self, id: Id, visit: &mut impl FnMut(Id) -> Option<()>) -> Option<()> {
        match self[id] {
            Node::Leaf(_) => {}
            Node::Negate(operand) => self.walk(operand, visit)?,
            Node::Binary(_, left, right) => {
                self.walk(left, visit)?;
                self.walk(right, visit)?;
            }
        }
        visit(id)
    }
}

impl<L: Language> Index<Id> for Tree<L> {
    type Output = Node<L>;

    fn index(&self, id: Id) -> &Node<L> {
        &self.nodes[usize::from(id)]
    }
}

impl<L: Language> IndexMut<Id> for Tree<L> {
    fn index_mut(&mut self, id: Id) -> &mut Node<L> {
        &mut self.nodes[usize::from(id)]
    }
}
