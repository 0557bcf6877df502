//! Tree to text.

use core::fmt;

use super::{Id, Language, Node, Tree};

impl<L: Language> fmt::Display for Tree<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.print(f, self.root, |_| false)
    }
}

impl<L: Language> Tree<L> {
    /// Prints a node, in parentheses if it is an operator that `needs_parentheses`.
    fn print(&self, f: &mut fmt::Formatter<'_>, id: Id, needs_parentheses: impl Fn(L::Op) -> bool) -> fmt::Result {
        match self[id] {
            Node::Binary(op, ..) if needs_parentheses(op) => {
                f.write_str("(")?;
                self.print_bare(f, id)?;
                f.write_str(")")
            }
            _ => self.print_bare(f, id),
        }
    }

    fn print_bare(&self, f: &mut fmt::Formatter<'_>, id: Id) -> fmt::Result {
        match self[id] {
            Node::Leaf(leaf) => write!(f, "{leaf}"),
            Node::Negate(operand) => {
                f.write_str(L::NEGATION)?;
                self.print(f, operand, |_| true)
            }
            Node::Binary(op, left, right) => {
                let (level, symbol) = Self::spelling(op);
                let level_of = |inner| Self::spelling(inner).0;
                let lowest_bare = |inner| level + usize::from(inner != op && !L::MIXES_OPERATORS);
                self.print(f, left, |inner| level_of(inner) < lowest_bare(inner))?;
                write!(f, " {symbol} ")?;
                self.print(f, right, |inner| level_of(inner) <= level)
            }
        }
    }

    fn spelling(op: L::Op) -> (usize, &'static str) {
        let mut levels = L::LEVELS.iter().enumerate();
        let found = levels.find_map(|(level, ops)| Some((level, ops.iter().find(|(_, other)| *other == op)?.0)));
        found.unwrap_or_default()
    }
}
