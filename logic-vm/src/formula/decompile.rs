//! Words to text, by running them on expressions in place of numbers.

use super::instruction::{Instruction, Operand};
use super::language::{Leaf, Tree, merge_signs};
use super::{CONSTANTS, SCRATCH_CELLS};
use crate::syntax::{MAX_NODES, Node};

pub(super) fn decompile(
    instructions: impl Iterator<Item = Instruction>,
    numbers: [Option<f32>; CONSTANTS],
) -> Option<Tree> {
    let mut tree = Tree::new();
    let mut accumulator = tree.push(Node::Leaf(Leaf::Number(0.0)))?;
    let mut scratch = [accumulator; SCRATCH_CELLS];
    for instruction in instructions {
        let mut read = |operand| match operand {
            Operand::Scratch(cell) => scratch.get(usize::from(cell)).copied(),
            Operand::Constant(address) if let Some(&Some(number)) = numbers.get(usize::from(address)) => {
                tree.push(Node::Leaf(Leaf::Number(number)))
            }
            _ => tree.push(Node::Leaf(Leaf::Operand(operand))),
        };
        match instruction {
            Instruction::Nop | Instruction::End => {}
            Instruction::Load(operand) => accumulator = read(operand)?,
            Instruction::Store(cell) => *scratch.get_mut(usize::from(cell))? = accumulator,
            Instruction::Negate => accumulator = tree.push(Node::Negate(accumulator))?,
            Instruction::Apply(op, operand) => {
                let other = read(operand)?;
                // Where the order is free, what was computed first is written first.
                let swapped = op.commutes() && other < accumulator;
                let (left, right) = if swapped { (other, accumulator) } else { (accumulator, other) };
                accumulator = tree.push(Node::Binary(op, left, right))?;
            }
        }
    }
    tree.root = accumulator;
    is_one_expression(&tree).then_some(())?;
    merge_signs(&mut tree);
    Some(tree)
}

/// Whether all that was calculated is used, since even a dropped value can raise the error flag, and the text is short.
fn is_one_expression(tree: &Tree) -> bool {
    let mut used = [false; MAX_NODES];
    let mut room = MAX_NODES;
    let fits = tree.walk(tree.root, &mut |id| {
        used[usize::from(id)] = true;
        room = room.checked_sub(1)?;
        Some(())
    });
    // The first node is the zero that the machine starts with.
    fits.is_some() && tree.ids().skip(1).all(|id| used[usize::from(id)])
}
