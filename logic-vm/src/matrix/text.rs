//! A matrix as text.

use core::fmt;

use super::cell::{Cell, Target};
use super::{Dialect, MAX_CELLS, Matrix};
use crate::syntax::{Cursor, name, numbered};
use crate::{CompileError, CompileErrorKind as Kind};

pub(super) fn compile(dialect: Dialect, text: &str) -> Result<[u16; MAX_CELLS], CompileError> {
    let mut cells = [Cell::default(); MAX_CELLS];
    let mut cursor = Cursor::new(text);
    while !cursor.is_at_end() {
        let target = target(dialect, &mut cursor)?;
        loop {
            link(dialect, &mut cursor, target, &mut cells)?;
            if !cursor.eat("|") && !cursor.eat("+") {
                break;
            }
        }
        // The next target and its `=` are enough to end a list, so a line break will do for the semicolon.
        let mut ahead = cursor;
        let is_next_target = ahead.take(name).is_some() && ahead.eat("=");
        if !cursor.eat(";") && !cursor.is_at_end() && !is_next_target {
            return Err(cursor.expected("`|`, `+` or `;`"));
        }
    }
    Ok(cells.map(|cell| cell.encode(dialect)))
}

fn target(dialect: Dialect, cursor: &mut Cursor<'_>) -> Result<Target, CompileError> {
    let targets = match dialect {
        Dialect::Mk11 => "out1 to out8, war or alarm",
        Dialect::Mk22 => "out1 to out12, war or alarm",
    };
    let start = cursor.offset();
    let name = cursor.take(name).ok_or_else(|| cursor.expected(targets))?;
    let target = match numbered(name, "out", dialect.outputs()) {
        Some(number) => Target::Output(number),
        None if name.eq_ignore_ascii_case("war") => Target::Warning,
        None if name.eq_ignore_ascii_case("alarm") => Target::Alarm,
        None => return Err(CompileError::new(Kind::UnknownName(targets), cursor.since(start))),
    };
    if cursor.eat("=") { Ok(target) } else { Err(cursor.expected("`=`")) }
}

fn link(dialect: Dialect, cursor: &mut Cursor<'_>, target: Target, cells: &mut [Cell]) -> Result<(), CompileError> {
    let flags = match dialect {
        Dialect::Mk11 => "a flag's code, such as 1S1 or ErrLD",
        Dialect::Mk22 => "a flag's code, such as 1Op1 or ErrLD",
    };
    let mut start = cursor.offset();
    let inverted = cursor.eat("!");
    if inverted && (dialect == Dialect::Mk11 || !matches!(target, Target::Output(_))) {
        let kind = Kind::Expected("a plain flag: only the MK22 inverts flags, and not for its LEDs");
        return Err(CompileError::new(kind, cursor.since(start)));
    }
    start = cursor.offset();
    let name = cursor.take(name).ok_or_else(|| cursor.expected(flags))?;
    let error = |kind| CompileError::new(kind, cursor.since(start));
    let is_named = |prefix, code| name.strip_prefix(prefix).is_some_and(|rest: &str| rest.eq_ignore_ascii_case(code));
    let found = dialect.codes().zip(cells).find(|&((prefix, code), _)| is_named(prefix, code));
    let (_, cell) = found.ok_or_else(|| error(Kind::UnknownName(flags)))?;
    *cell = cell.link(dialect, target, inverted).ok_or_else(|| error(Kind::TooManyOutputs(dialect.groups())))?;
    Ok(())
}

pub(super) fn print(matrix: &Matrix, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let dialect = matrix.dialect;
    let mut separator = "";
    for target in (1..=dialect.outputs()).map(Target::Output).chain([Target::Warning, Target::Alarm]) {
        let mut is_first = true;
        for (flag, &word) in dialect.flags().zip(&matrix.cells) {
            for (_, inverted) in Cell::decode(dialect, word).links().filter(|&(linked, _)| linked == target) {
                match target {
                    _ if !is_first => f.write_str(" |")?,
                    Target::Output(number) => write!(f, "{separator}out{number} =")?,
                    Target::Warning => write!(f, "{separator}war =")?,
                    Target::Alarm => write!(f, "{separator}alarm =")?,
                }
                write!(f, " {}{flag}", if inverted { "!" } else { "" })?;
                is_first = false;
                separator = if f.alternate() { "\n" } else { "; " };
            }
        }
    }
    Ok(())
}
