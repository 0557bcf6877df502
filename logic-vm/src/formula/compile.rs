//! Text to words.
//!
//! An operator takes its second operand from memory, so one of two nested operands has to wait in a scratch cell.
//! A table gives each node's shortest code for each number of free cells, and the code follows the table.

use super::instruction::{Instruction, Op, Operand};
use super::language::{Formulas, Leaf, Tree, merge_signs};
use super::{CONSTANTS, Formula, SCRATCH_CELLS, WORDS};
use crate::syntax::{self, Cursor, Id, MAX_NODES, Node, name};
use crate::{CompileError, CompileErrorKind};

/// The length of code that the free cells do not allow.
const IMPOSSIBLE: u8 = u8::MAX;

pub(super) fn compile(text: &str, constants: [f32; CONSTANTS]) -> Result<Formula, CompileError> {
    let mut language = Formulas::default();
    let mut tree = syntax::parse(&mut language, after_result_name(Cursor::new(text)))?;
    merge_signs(&mut tree);
    let numbers = language.placed_numbers(constants);

    let mut compiler = Compiler {
        tree: &tree,
        lengths: [[IMPOSSIBLE; SCRATCH_CELLS + 1]; MAX_NODES],
        numbers: numbers.ok_or(CompileError::new(CompileErrorKind::NoFreeConstant, 0..text.len()))?,
        words: [0; WORDS],
        len: 0,
    };
    for id in tree.ids() {
        compiler.lengths[usize::from(id)] = core::array::from_fn(|free| compiler.shortest(id, free));
    }
    // Running out of cells takes a far longer text than any that fits, so it needs no message of its own.
    let needed = usize::from(compiler.length(tree.root, SCRATCH_CELLS)) + 1;
    if needed > WORDS {
        return Err(CompileError::new(CompileErrorKind::TooLong { needed, limit: WORDS }, 0..text.len()));
    }
    compiler.expression(tree.root, SCRATCH_CELLS);
    compiler.emit(Instruction::End);
    Ok(Formula { words: compiler.words, numbers: compiler.numbers })
}

/// Skips the `Ch4 =` with which the manual starts a formula.
fn after_result_name(start: Cursor<'_>) -> Cursor<'_> {
    let mut cursor = start;
    if cursor.take(name).is_some_and(|name| name.eq_ignore_ascii_case("Ch4")) && cursor.eat("=") {
        cursor
    } else {
        start
    }
}

/// How to get both operands of an operator together.
#[derive(Clone, Copy)]
enum Plan {
    /// The right operand is in memory already.
    RightAtHand(Operand),
    /// The left operand is in memory already.
    LeftAtHand(Operand),
    LeftWaits,
    RightWaits,
}

struct Compiler<'a> {
    tree: &'a Tree,
    lengths: [[u8; SCRATCH_CELLS + 1]; MAX_NODES],
    numbers: [Option<f32>; CONSTANTS],
    words: [u16; WORDS],
    len: usize,
}

impl Compiler<'_> {
    fn length(&self, id: Id, free: usize) -> u8 {
        self.lengths[usize::from(id)][free]
    }

    fn shortest(&self, id: Id, free: usize) -> u8 {
        match self.tree[id] {
            Node::Leaf(_) => 1,
            Node::Negate(operand) => self.length(operand, free).saturating_add(1),
            Node::Binary(op, left, right) => self.plan(op, left, right, free).map_or(IMPOSSIBLE, |(length, _)| length),
        }
    }

    /// Of equally short plans the first wins, which gives the manual's example the manual's words.
    fn plan(&self, op: Op, left: Id, right: Id, free: usize) -> Option<(u8, Plan)> {
        // What `reversed` emits, and the cells that it needs beside the left operand's.
        let (reversal, cells) = match op {
            Op::Add | Op::Multiply => (1, 0),
            Op::Subtract => (2, 0),
            Op::Divide => (3, 1),
        };
        let one = |id, more: u8| self.length(id, free).saturating_add(more);
        let both = |first, second, more: u8| one(first, more + 1).saturating_add(self.length(second, free - 1));
        let plans = [
            self.at_hand(right).map(|operand| (one(left, 1), Plan::RightAtHand(operand))),
            self.at_hand(left)
                .filter(|_| free >= cells)
                .map(|operand| (one(right, reversal), Plan::LeftAtHand(operand))),
            (free > cells).then(|| (both(left, right, reversal), Plan::LeftWaits)),
            (free > 0).then(|| (both(right, left, 1), Plan::RightWaits)),
        ];
        plans.into_iter().flatten().min_by_key(|&(length, _)| length)
    }

    fn at_hand(&self, id: Id) -> Option<Operand> {
        match self.tree[id] {
            Node::Leaf(Leaf::Operand(operand)) => Some(operand),
            Node::Leaf(Leaf::Number(value)) => {
                let address = self.numbers.iter().position(|held| held.map(f32::to_bits) == Some(value.to_bits()))?;
                Some(Operand::Constant(address as u8))
            }
            Node::Negate(_) | Node::Binary(..) => None,
        }
    }

    fn expression(&mut self, id: Id, free: usize) {
        match self.tree[id] {
            Node::Leaf(_) => self.emit(self.at_hand(id).map_or(Instruction::Nop, Instruction::Load)),
            Node::Negate(operand) => {
                self.expression(operand, free);
                self.emit(Instruction::Negate);
            }
            Node::Binary(op, left, right) => match self.plan(op, left, right, free).map(|(_, plan)| plan) {
                Some(Plan::RightAtHand(right)) => {
                    self.expression(left, free);
                    self.emit(Instruction::Apply(op, right));
                }
                Some(Plan::LeftAtHand(left)) => {
                    self.expression(right, free);
                    self.reversed(op, left, free);
                }
                Some(Plan::LeftWaits) => {
                    self.expression(left, free);
                    let left = self.store(free);
                    self.expression(right, free - 1);
                    self.reversed(op, left, free - 1);
                }
                Some(Plan::RightWaits) => {
                    self.expression(right, free);
                    let right = self.store(free);
                    self.expression(left, free - 1);
                    self.emit(Instruction::Apply(op, right));
                }
                None => {}
            },
        }
    }

    /// Applies `op` when the accumulator holds its right operand.
    fn reversed(&mut self, op: Op, left: Operand, free: usize) {
        match op {
            Op::Add | Op::Multiply => self.emit(Instruction::Apply(op, left)),
            Op::Subtract => {
                self.emit(Instruction::Negate);
                self.emit(Instruction::Apply(Op::Add, left));
            }
            Op::Divide => {
                let right = self.store(free);
                self.emit(Instruction::Load(left));
                self.emit(Instruction::Apply(op, right));
            }
        }
    }

    /// Puts the accumulator in the first free cell.
    fn store(&mut self, free: usize) -> Operand {
        let cell = (SCRATCH_CELLS - free) as u8;
        self.emit(Instruction::Store(cell));
        Operand::Scratch(cell)
    }

    fn emit(&mut self, instruction: Instruction) {
        if let Some(word) = self.words.get_mut(self.len) {
            *word = instruction.encode();
            self.len += 1;
        }
    }
}
