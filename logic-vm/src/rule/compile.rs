//! Text to words.
//!
//! The machine combines its accumulator with a plain bit in one word; a negated bit or a nested expression costs
//! more. So every expression is compiled twice, for its value and for the opposite, and De Morgan's laws pick the
//! shorter. A run of one operator takes its nested operands first and its flags last, grouped by sign.

use core::array;

use super::instruction::{Gate, Instruction, Operand};
use super::language::{Leaf, Op, Rules, Tree, is_stored};
use super::{Dialect, Flag, WORDS};
use crate::syntax::{self, Cursor, Id, Node};
use crate::{CompileError, CompileErrorKind};

pub(super) fn compile(dialect: Dialect, text: &str) -> Result<[u16; WORDS], CompileError> {
    let tree = syntax::parse(&mut Rules(dialect), Cursor::new(text))?;
    let code = expression(&tree, tree.root).value.then(Instruction::End);
    if code.len > WORDS {
        return Err(CompileError::new(CompileErrorKind::TooLong { needed: code.len, limit: WORDS }, 0..text.len()));
    }
    Ok(code.words)
}

fn expression(tree: &Tree, id: Id) -> Both {
    match tree[id] {
        Node::Leaf(Leaf::Constant(value)) => Both::from(Code::EMPTY.then(Instruction::Clear)).negated_if(value),
        Node::Leaf(Leaf::Flag(flag) | Leaf::Target(flag)) => Both::from(Code::load(flag)),
        Node::Negate(operand) => expression(tree, operand).negated_if(true),
        Node::Binary(Op::Gate(gate), ..) => run_of(tree, gate, id),
        Node::Binary(Op::Store, value, target) => {
            let value = expression(tree, value).value;
            let target = expression(tree, target).value.only_flag;
            Both::from(target.map_or(value, |flag| value.then(Instruction::Store(Operand::Flag(flag)))))
        }
    }
}

/// Compiles all the operands that `gate` joins from `id` down.
fn run_of(tree: &Tree, gate: Gate, id: Id) -> Both {
    // Among the inputs of an exclusive or, only the number of negations matters.
    let signed = gate != Gate::Xor;
    let mut odd = false;
    for_each_operand(tree, gate, id, false, &mut |_, negated| odd ^= negated && !signed);

    // `sign` is that of the movable flags to take; `None` takes all that must keep its order.
    let take = |mut so_far: Option<Both>, sign: Option<bool>| {
        for_each_operand(tree, gate, id, false, &mut |operand, negated| {
            let negated = negated && signed;
            let is_movable = matches!(tree[operand], Node::Leaf(Leaf::Flag(flag)) if !is_stored(tree, flag));
            if is_movable.then_some(negated) == sign {
                let next = expression(tree, operand).negated_if(negated);
                so_far = Some(so_far.map_or(next, |so_far| so_far.join(gate, next)));
            }
        });
        so_far
    };
    let nested = take(None, None);
    let orders = [false, true].map(|first| take(take(nested, Some(first)), Some(!first)));
    orders.into_iter().flatten().reduce(Both::shorter).unwrap_or(Both::from(Code::EMPTY)).negated_if(odd)
}

fn for_each_operand(tree: &Tree, gate: Gate, id: Id, negated: bool, visit: &mut dyn FnMut(Id, bool)) {
    let (wanted, right_negated) = if negated { gate.negated() } else { (gate, false) };
    match tree[id] {
        Node::Negate(operand) => for_each_operand(tree, gate, operand, !negated, visit),
        Node::Binary(Op::Gate(found), left, right) if found == wanted => {
            for_each_operand(tree, gate, left, negated, visit);
            for_each_operand(tree, gate, right, right_negated, visit);
        }
        _ => visit(id, negated),
    }
}

/// The shortest code found for an expression, and for its opposite.
#[derive(Clone, Copy)]
struct Both {
    value: Code,
    opposite: Code,
}

impl From<Code> for Both {
    fn from(value: Code) -> Self {
        Self { value, opposite: value.then(Instruction::Not) }
    }
}

impl Both {
    fn negated_if(self, negated: bool) -> Self {
        if negated { Self { value: self.opposite, opposite: self.value } } else { self }
    }

    fn shorter(self, other: Self) -> Self {
        Self { value: self.value.shorter(other.value), opposite: self.opposite.shorter(other.opposite) }
    }

    fn join(self, gate: Gate, right: Self) -> Self {
        let (dual, right_negated) = gate.negated();
        let plain = Self::from(self.value.join(gate, right.value));
        let negated = Self::from(self.opposite.join(dual, right.negated_if(right_negated).value)).negated_if(true);
        let best = plain.shorter(negated);
        if gate != Gate::Xor {
            return best;
        }
        let one_negated = Self::from(self.value.join(gate, right.opposite)).negated_if(true);
        best.shorter(one_negated).shorter(Self::from(self.opposite.join(gate, right.opposite)))
    }
}

/// Words that leave a value in the accumulator. Those beyond a rule's room are counted but not kept.
#[derive(Clone, Copy)]
struct Code {
    words: [u16; WORDS],
    len: usize,
    /// How many bits of local memory it uses, from bit 0 up.
    locals: u8,
    /// The flag that it loads, if that is all it does.
    only_flag: Option<Flag>,
}

impl Code {
    const EMPTY: Self = Self { words: [0; WORDS], len: 0, locals: 0, only_flag: None };

    fn load(flag: Flag) -> Self {
        Self { only_flag: Some(flag), ..Self::EMPTY.then(Instruction::Load(Operand::Flag(flag))) }
    }

    fn then(mut self, instruction: Instruction) -> Self {
        if let Some(word) = self.words.get_mut(self.len) {
            *word = instruction.encode();
        }
        Self { len: self.len + 1, only_flag: None, ..self }
    }

    /// Ties go by the words alone, so that a printed rule compiles to the words it was printed from.
    fn shorter(self, other: Self) -> Self {
        if (other.len, other.words) < (self.len, self.words) { other } else { self }
    }

    fn join(self, gate: Gate, right: Self) -> Self {
        let right_stores = |flag| right.words.contains(&Instruction::Store(Operand::Flag(flag)).encode());
        match (self.only_flag, right.only_flag) {
            (_, Some(flag)) => self.then(Instruction::Apply(gate, Operand::Flag(flag))),
            (Some(flag), _) if !right_stores(flag) => right.then(Instruction::Apply(gate, Operand::Flag(flag))),
            _ => {
                let scratch = Operand::Local(right.locals);
                let left = self.then(Instruction::Store(scratch));
                let words = array::from_fn(|n| n.checked_sub(left.len).map_or(left.words[n], |n| right.words[n]));
                let locals = left.locals.max(right.locals + 1);
                Self { words, len: left.len + right.len, locals, only_flag: None }
                    .then(Instruction::Apply(gate, scratch))
            }
        }
    }
}
