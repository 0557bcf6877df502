//! Words to text, by running them on expressions in place of bits.

use super::instruction::{Gate, Instruction, Operand};
use super::language::{Leaf, Op, Tree, is_stored};
use crate::syntax::{Id, Node};

pub(super) fn decompile(instructions: impl Iterator<Item = Instruction>) -> Option<Tree> {
    let traced = trace(instructions)?;
    keeps_order(&traced).then_some(())?;
    let mut text = Tree::new();
    copy_negated(&traced, traced.root, false, &mut text)?;
    Some(text)
}

fn trace(instructions: impl Iterator<Item = Instruction>) -> Option<Tree> {
    let mut tree = Tree::new();
    let mut accumulator = tree.push(Node::Leaf(Leaf::Constant(false)))?;
    let mut locals = [accumulator; 16];
    for instruction in instructions {
        accumulator = match instruction {
            Instruction::Nop | Instruction::End => accumulator,
            Instruction::Clear => tree.push(Node::Leaf(Leaf::Constant(false)))?,
            Instruction::Not => tree.push(Node::Negate(accumulator))?,
            Instruction::Load(Operand::Local(bit)) => *locals.get(usize::from(bit))?,
            Instruction::Load(Operand::Flag(flag)) => tree.push(Node::Leaf(Leaf::Flag(flag)))?,
            Instruction::Store(Operand::Local(bit)) => {
                *locals.get_mut(usize::from(bit))? = accumulator;
                accumulator
            }
            Instruction::Store(Operand::Flag(flag)) => {
                let target = tree.push(Node::Leaf(Leaf::Target(flag)))?;
                tree.push(Node::Binary(Op::Store, accumulator, target))?
            }
            Instruction::Apply(gate, operand) => {
                let other = match operand {
                    Operand::Local(bit) => *locals.get(usize::from(bit))?,
                    Operand::Flag(flag) => tree.push(Node::Leaf(Leaf::Flag(flag)))?,
                };
                // What was computed first is written first.
                tree.push(Node::Binary(Op::Gate(gate), accumulator.min(other), accumulator.max(other)))?
            }
        };
    }
    tree.root = accumulator;
    Some(tree)
}

/// Whether the expression, read from left to right, touches the global bits that it stores just as the words did.
fn keeps_order(tree: &Tree) -> bool {
    let is_access = |id: &Id| matches!(tree[*id], Node::Leaf(Leaf::Flag(f) | Leaf::Target(f)) if is_stored(tree, f));
    let mut accesses = tree.ids().filter(is_access);
    let in_order = tree.walk(tree.root, &mut |id| (!is_access(&id) || accesses.next() == Some(id)).then_some(()));
    in_order.is_some() && accesses.next().is_none()
}

/// Copies an expression with its negations moved down to the flags, which undoes the compiler's use of De Morgan.
fn copy_negated(from: &Tree, id: Id, negated: bool, to: &mut Tree) -> Option<Id> {
    let mut binary = |op, left, right, negated| {
        let (left, right) = (copy_negated(from, left, negated, to)?, copy_negated(from, right, negated, to)?);
        to.push(Node::Binary(op, left, right))
    };
    let plain = match from[id] {
        Node::Binary(Op::Gate(gate @ (Gate::And | Gate::Or)), left, right) if negated => {
            return binary(Op::Gate(gate.negated().0), left, right, true);
        }
        Node::Binary(op, left, right) => binary(op, left, right, false)?,
        Node::Negate(operand) => return copy_negated(from, operand, !negated, to),
        Node::Leaf(Leaf::Constant(value)) => return to.push(Node::Leaf(Leaf::Constant(value != negated))),
        leaf @ Node::Leaf(_) => to.push(leaf)?,
    };
    if negated { to.push(Node::Negate(plain)) } else { Some(plain) }
}
