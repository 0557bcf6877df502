//! Text to tree, by precedence climbing.

use core::ops::Range;

use nom::IResult;
use nom::bytes::complete::tag;

use super::{Id, Language, MAX_NODES, Node, Tree, name};
use crate::{CompileError, CompileErrorKind as Kind};

/// Bounds the parser's stack. No program that fits a module needs more.
const MAX_DEPTH: usize = 32;

/// A place in a text, always after any white space.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    text: &'a str,
    rest: &'a str,
    /// Where the last token ended.
    end: usize,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self { text, rest: text.trim_start(), end: 0 }
    }

    pub(crate) fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    pub(crate) fn is_at_end(&self) -> bool {
        self.rest.is_empty()
    }

    /// The tokens taken since `start`.
    pub(crate) fn since(&self, start: usize) -> Range<usize> {
        start..self.end.max(start)
    }

    pub(crate) fn take(&mut self, token: impl FnOnce(&'a str) -> IResult<&'a str, &'a str, ()>) -> Option<&'a str> {
        let (rest, text) = token(self.rest).ok()?;
        self.end = self.text.len() - rest.len();
        self.rest = rest.trim_start();
        Some(text)
    }

    pub(crate) fn eat(&mut self, symbol: &str) -> bool {
        self.take(tag(symbol)).is_some()
    }

    /// An error at the next token.
    pub(crate) fn expected(&self, what: &'static str) -> CompileError {
        let one_character = self.rest.chars().next().map_or(0, char::len_utf8);
        let len = name(self.rest).map_or(one_character, |(_, name)| name.len());
        CompileError::new(Kind::Expected(what), self.offset()..self.offset() + len)
    }
}

/// Parses all that is left at `cursor`.
pub(crate) fn parse<L: Language>(language: &mut L, cursor: Cursor<'_>) -> Result<Tree<L>, CompileError> {
    let mut parser = Climber { language, cursor, tree: Tree::new() };
    parser.expression(0, 0)?;
    if parser.cursor.is_at_end() { Ok(parser.tree) } else { Err(parser.cursor.expected(L::OPERATOR)) }
}

struct Climber<'a, L: Language> {
    language: &'a mut L,
    cursor: Cursor<'a>,
    tree: Tree<L>,
}

impl<L: Language> Climber<'_, L> {
    fn expression(&mut self, lowest_level: usize, depth: usize) -> Result<Id, CompileError> {
        let mut left = self.operand(depth)?;
        while let Some((op, level)) = self.operator(lowest_level) {
            let start = self.cursor.offset();
            let right = self.expression(level + 1, depth)?;
            L::check_right(op, &mut self.tree[right]).map_err(|kind| self.error(kind, start))?;
            left = self.push(Node::Binary(op, left, right), start)?;
        }
        Ok(left)
    }

    fn operator(&mut self, lowest_level: usize) -> Option<(L::Op, usize)> {
        L::LEVELS.iter().enumerate().skip(lowest_level).find_map(|(level, operators)| {
            operators.iter().find(|(symbol, _)| self.cursor.eat(symbol)).map(|&(_, op)| (op, level))
        })
    }

    fn operand(&mut self, depth: usize) -> Result<Id, CompileError> {
        let start = self.cursor.offset();
        if let Some(token) = self.cursor.take(L::token) {
            let leaf = self.language.leaf(token).map_err(|kind| self.error(kind, start))?;
            return self.push(Node::Leaf(leaf), start);
        }
        let negated = self.cursor.eat(L::NEGATION);
        if !negated && !self.cursor.eat("(") {
            return Err(self.cursor.expected(L::OPERAND));
        }
        if depth == MAX_DEPTH {
            return Err(self.error(Kind::TooDeep(MAX_DEPTH), start));
        }
        if negated {
            let operand = self.operand(depth + 1)?;
            return self.push(Node::Negate(operand), start);
        }
        let inner = self.expression(0, depth + 1)?;
        if self.cursor.eat(")") {
            Ok(inner)
        } else if self.cursor.is_at_end() {
            Err(CompileError::new(Kind::Unclosed, start..start + 1))
        } else {
            Err(self.cursor.expected(L::OPERATOR))
        }
    }

    fn push(&mut self, node: Node<L>, start: usize) -> Result<Id, CompileError> {
        self.tree.push(node).ok_or_else(|| self.error(Kind::TooManyTerms(MAX_NODES), start))
    }

    fn error(&self, kind: Kind, start: usize) -> CompileError {
        CompileError::new(kind, self.cursor.since(start))
    }
}
