//! The notation of formulas.

use core::fmt;

use nom::branch::alt;
use nom::combinator::not;
use nom::number::complete::recognize_float;
use nom::sequence::terminated;
use nom::{IResult, Parser};

use super::CONSTANTS;
use super::instruction::{Op, Operand};
use crate::CompileErrorKind as Kind;
use crate::syntax::{self, Id, Language, Node, name, numbered};

/// What a text has asked of the constants so far.
#[derive(Default)]
pub(super) struct Formulas {
    named: [bool; CONSTANTS],
    /// Its different numbers, in the order they came.
    numbers: [Option<f32>; CONSTANTS],
}

pub(super) type Tree = syntax::Tree<Formulas>;

#[derive(Clone, Copy)]
pub(super) enum Leaf {
    Operand(Operand),
    Number(f32),
}

impl Formulas {
    /// The numbers, each in a constant that the text does not name, and that equals it or else is 0 in `constants`.
    pub(super) fn placed_numbers(&self, constants: [f32; CONSTANTS]) -> Option<[Option<f32>; CONSTANTS]> {
        let mut placed = [None; CONSTANTS];
        for number in self.numbers.into_iter().flatten() {
            let is_free = |at: usize| !self.named[at] && placed[at].is_none();
            let holding = |bits| (0..CONSTANTS).find(|&at| is_free(at) && constants[at].to_bits() == bits);
            let at = holding(number.to_bits()).or_else(|| holding(0))?;
            placed[at] = Some(number);
        }
        Some(placed)
    }

    fn number(&mut self, token: &str, value: f32) -> Result<Leaf, Kind> {
        let mantissa = token.split(['e', 'E']).next().unwrap_or(token);
        let underflows = value == 0.0 && mantissa.contains(|digit| matches!(digit, '1'..='9'));
        if value.is_infinite() || underflows {
            return Err(Kind::NumberOutOfRange);
        }
        let place = self.numbers.iter_mut().find(|place| place.is_none_or(|held| held.to_bits() == value.to_bits()));
        *place.ok_or(Kind::NoFreeConstant)? = Some(value);
        Ok(Leaf::Number(value))
    }
}

impl Language for Formulas {
    type Leaf = Leaf;
    type Op = Op;

    const NEGATION: &str = "-";
    const LEVELS: &[&[(&str, Op)]] =
        &[&[("+", Op::Add), ("-", Op::Subtract)], &[("*", Op::Multiply), ("/", Op::Divide)]];
    const MIXES_OPERATORS: bool = true;
    const OPERAND: &str = "a name, a number, `-` or `(`";
    const OPERATOR: &str = "`+`, `-`, `*` or `/`";

    fn token(input: &str) -> IResult<&str, &str, ()> {
        // A broken exponent is fatal to nom, and to us only a name that nobody knows.
        alt((terminated(recognize_float, not(name)), name)).parse(input).or_else(|_| name(input))
    }

    fn leaf(&mut self, token: &str) -> Result<Leaf, Kind> {
        let address = |prefix, count| numbered(token, prefix, count).map(|number| number - 1);
        let leaf = if let Some(address) = address("Ch", 3) {
            Leaf::Operand(Operand::Value(address))
        } else if let Some(address) = address("I", 4) {
            Leaf::Operand(Operand::Current(address))
        } else if let Some(address) = address("K", 8) {
            self.named[usize::from(address)] = true;
            Leaf::Operand(Operand::Constant(address))
        } else {
            // Rust would also take `inf` and `nan`.
            let value = token.parse().ok().filter(|_| !token.starts_with(char::is_alphabetic));
            self.number(token, value.ok_or(Kind::UnknownName("Ch1 to Ch3, I1 to I4, K1 to K8 or a number"))?)?
        };
        let in_use = self.named.iter().filter(|&&named| named).count() + self.numbers.iter().flatten().count();
        if in_use > CONSTANTS { Err(Kind::NoFreeConstant) } else { Ok(leaf) }
    }
}

impl fmt::Display for Leaf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Operand(operand) => operand.fmt(f),
            Self::Number(value) => value.fmt(f),
        }
    }
}

/// Merges signs into the additions and subtractions around them, which changes no bit of any result.
pub(super) fn merge_signs(tree: &mut Tree) {
    for id in tree.ids() {
        let negated = |id: Id| if let Node::Negate(operand) = tree[id] { Some(operand) } else { None };
        tree[id] = match tree[id] {
            node @ Node::Negate(operand) => negated(operand).map_or(node, |inner| tree[inner]),
            node @ Node::Binary(op, left, right) => match (op, negated(left), negated(right)) {
                (Op::Add, _, Some(right)) => Node::Binary(Op::Subtract, left, right),
                (Op::Add, Some(left), None) => Node::Binary(Op::Subtract, right, left),
                (Op::Subtract, Some(left), Some(right)) => Node::Binary(Op::Subtract, right, left),
                (Op::Subtract, None, Some(right)) => Node::Binary(Op::Add, left, right),
                (Op::Multiply | Op::Divide, Some(left), Some(right)) => Node::Binary(op, left, right),
                _ => node,
            },
            leaf @ Node::Leaf(_) => leaf,
        };
    }
}
