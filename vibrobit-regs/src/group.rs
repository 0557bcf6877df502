//! Groups of registers, such as `ch2.zone0`: how they nest, repeat and are named.

use core::fmt;

const MAX_DEPTH: usize = 4;

/// One step of a dotted name. It is numbered `first..first + count`, unless `count` is 0.
#[derive(Clone, Copy, Debug)]
struct Step {
    name: &'static str,
    first: u8,
    count: u8,
    /// What the first few are called instead.
    labels: &'static [&'static str],
}

/// The steps from a module down to one kind of group.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    steps: [Step; MAX_DEPTH],
    depth: usize,
}

/// One group of a [`Shape`]: its index, from 0, at each step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Position([u8; MAX_DEPTH]);

impl Position {
    pub(crate) const FIRST: Self = Self([0; MAX_DEPTH]);
}

impl Shape {
    pub(crate) const MODULE: Self =
        Self { steps: [Step { name: "", first: 0, count: 0, labels: &[] }; MAX_DEPTH], depth: 0 };

    pub(crate) const fn named(mut self, name: &'static str) -> Self {
        self.steps[self.depth].name = name;
        self.depth += 1;
        self
    }

    pub(crate) const fn numbered(mut self, name: &'static str, first: u8, last: u8) -> Self {
        self.steps[self.depth] = Step { name, first, count: last - first + 1, labels: &[] };
        self.depth += 1;
        self
    }

    pub(crate) const fn labelled(mut self, labels: &'static [&'static str]) -> Self {
        self.steps[self.depth - 1].labels = labels;
        self
    }

    /// `position` with its last step at `index`.
    pub(crate) const fn with_index(&self, mut position: Position, index: u8) -> Position {
        position.0[self.depth - 1] = index;
        position
    }

    /// The index at the last step.
    pub(crate) const fn index(&self, position: Position) -> u8 {
        position.0[self.depth - 1]
    }

    /// The index and the number at the innermost numbered step.
    pub(crate) fn innermost(&self, position: Position) -> (u8, u8) {
        let mut steps = self.steps.iter().zip(position.0);
        steps.rfind(|(step, _)| step.count > 0).map_or((0, 0), |(step, index)| (index, step.first + index))
    }

    /// Whether the group at `position` lies past the labelled ones of a step that has some.
    pub(crate) const fn is_spare(&self, position: Position) -> bool {
        let (mut is_spare, mut depth) = (false, 0);
        while depth < self.depth {
            let labelled = self.steps[depth].labels.len();
            is_spare |= labelled > 0 && position.0[depth] as usize >= labelled;
            depth += 1;
        }
        is_spare
    }

    /// How far the group at `position` lies from the first, given a stride for each numbered step.
    #[inline]
    pub(crate) const fn offset(&self, position: Position, strides: &[u16]) -> u16 {
        let (mut offset, mut strides, mut depth) = (0, strides, 0);
        while let [stride, rest @ ..] = strides {
            if self.steps[depth].count > 0 {
                offset += position.0[depth] as u16 * *stride;
                strides = rest;
            }
            depth += 1;
        }
        offset
    }

    pub(crate) const fn numbered_steps(&self) -> usize {
        let (mut numbered, mut depth) = (0, 0);
        while depth < self.depth {
            numbered += (self.steps[depth].count > 0) as usize;
            depth += 1;
        }
        numbered
    }

    /// The position after `position`, the last step running fastest.
    pub(crate) const fn next(&self, mut position: Position) -> Option<Position> {
        let mut depth = self.depth;
        while depth > 0 {
            depth -= 1;
            position.0[depth] += 1;
            if position.0[depth] < self.steps[depth].count {
                return Some(position);
            }
            position.0[depth] = 0;
        }
        None
    }

    pub(crate) fn positions(&'static self) -> impl Iterator<Item = Position> + Clone {
        core::iter::successors(Some(Position::FIRST), |&position| self.next(position))
    }

    /// Writes the dotted name of the group, then of `member` within it if there is one.
    pub(crate) fn write_name(&self, position: Position, member: &str, out: &mut dyn fmt::Write) -> fmt::Result {
        let mut dot = "";
        for (step, index) in self.steps.iter().zip(position.0).take(self.depth) {
            let label = step.labels.get(usize::from(index));
            write!(out, "{dot}{}", label.unwrap_or(&step.name))?;
            if step.count > 0 && label.is_none() {
                write!(out, "{}", step.first + index)?;
            }
            dot = ".";
        }
        if member.is_empty() { Ok(()) } else { write!(out, "{dot}{member}") }
    }
}
