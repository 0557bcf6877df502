//! The OR matrices of the Vibrobit MK11 and MK22: one cell for each status flag, naming the outputs that it drives.
//!
//! As text, a matrix is a list of outputs with their flags. `+`, as in the MK11 manual, is the same as `|`.
//!
//! ```
//! use logic_vm::matrix::{self, Dialect, Matrix};
//!
//! let wiring = Matrix::compile(Dialect::Mk22, "out1 = 1Op1 | 2Op1; out12 = !1Ms; alarm = 1Op1")?;
//!
//! let outputs = matrix::run_mk22(wiring.cells(), [1 << 4, 0, 0, 0], 0);
//! assert_eq!(outputs.bits(), 1 << 0 | 1 << 11);
//! assert!(outputs.alarm());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Blocking, the fault output and the inversion of whole outputs come after the matrix, and are the module's.

mod cell;
mod text;

use core::fmt;

use crate::error::{check_length, padded};
use crate::{BytecodeError, CompileError, mk22};
use cell::{Cell, Target};

const MAX_CELLS: usize = 80;

/// MK11 tables 8 and 9. Table 8 has `SH` for a low current and `SL` for a high one, and we follow it.
const MK11_CHANNEL: [&str; 8] = ["SH", "SL", "TM", "FE", "S1", "S2", "S3", "S4"];
const MK11_SYSTEM: [&str; 8] = ["ErrLD", "ResLD", "LgOffSt", "LgOffU", "RS_Off", "CAN_Off", "OneWr", "Calibr"];

/// Whose flags and cells a matrix has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Dialect {
    /// 24 cells of a byte. A flag drives one of 8 outputs.
    Mk11,
    /// 80 cells of a word. A flag drives two of 12 outputs, each with or without inversion.
    Mk22,
}

impl Dialect {
    /// The code of each cell's flag, in the order of the cells.
    pub fn flags(self) -> impl Iterator<Item = impl fmt::Display> {
        self.codes().map(|(prefix, code)| fmt::from_fn(move |f| write!(f, "{prefix}{code}")))
    }

    fn codes(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let registers: &[(&str, &[&str])] = match self {
            Self::Mk11 => &[("1", &MK11_CHANNEL), ("2", &MK11_CHANNEL), ("", &MK11_SYSTEM)],
            Self::Mk22 => &[
                ("", &mk22::SYSTEM),
                ("1", &mk22::CHANNEL),
                ("2", &mk22::CHANNEL),
                ("3", &mk22::CHANNEL),
                ("4", &mk22::CHANNEL),
            ],
        };
        registers.iter().flat_map(|&(prefix, codes)| codes.iter().map(move |&code| (prefix, code)))
    }

    fn cells(self) -> usize {
        self.codes().count()
    }
}

/// A matrix in which every bit that is set has a meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Matrix {
    dialect: Dialect,
    cells: [u16; MAX_CELLS],
}

impl Matrix {
    /// Compiles `TARGET = FLAG | FLAG; ...`, where a target is `out1` and so on, `war` or `alarm`.
    ///
    /// On the MK22, a flag that drives an output may have `!` before it. An empty text drives nothing.
    pub fn compile(dialect: Dialect, text: &str) -> Result<Self, CompileError> {
        Ok(Self { dialect, cells: text::compile(dialect, text)? })
    }

    /// Verifies `cells`. Missing cells are zeros.
    ///
    /// A module runs any cells, and ignores reserved bits and outputs that it does not have. Here they are errors.
    pub fn from_cells(dialect: Dialect, cells: &[u16]) -> Result<Self, BytecodeError> {
        check_length(cells, dialect.cells())?;
        match cells.iter().enumerate().find(|&(_, &word)| !Cell::is_valid(dialect, word)) {
            Some((index, &word)) => Err(BytecodeError::Cell { index, word }),
            None => Ok(Self { dialect, cells: padded(cells)? }),
        }
    }

    /// The module that the matrix is for.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// All 24 or 80 cells. The MK11's fit in a byte each.
    pub fn cells(&self) -> &[u16] {
        self.cells.get(..self.dialect.cells()).unwrap_or(&self.cells)
    }

    /// The matrix as text with the same meaning. With `{:#}`, each target has a line.
    pub fn text(&self) -> impl fmt::Display + use<> {
        let matrix = *self;
        fmt::from_fn(move |f| text::print(&matrix, f))
    }
}

/// What a matrix switches on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Outputs {
    bits: u16,
    warning: bool,
    alarm: bool,
}

impl Outputs {
    /// The active logic outputs, with output 1 in bit 0.
    pub fn bits(self) -> u16 {
        self.bits
    }

    /// Whether the LED `War` is lit.
    pub fn warning(self) -> bool {
        self.warning
    }

    /// Whether the LED `Alarm` is lit.
    pub fn alarm(self) -> bool {
        self.alarm
    }
}

/// Runs an MK11's LogicMatrix on the StatusCh of its channels and on StatusSys.
pub fn run_mk11(cells: &[u8], channels: [u8; 2], system: u8) -> Outputs {
    let flags = u32::from_le_bytes([channels[0], channels[1], system, 0]);
    run(Dialect::Mk11, cells.iter().take(24).map(|&cell| cell.into()), flags.into())
}

/// Runs an MK22's LogicMatrix on the Status of its channels and on StatusSys.
pub fn run_mk22(cells: &[u16], channels: [u16; 4], system: u16) -> Outputs {
    let channels = channels.iter().rev().fold(0, |flags, &status| flags << 16 | u128::from(status));
    run(Dialect::Mk22, cells.iter().take(MAX_CELLS).copied(), channels << 16 | u128::from(system))
}

fn run(dialect: Dialect, cells: impl Iterator<Item = u16>, mut flags: u128) -> Outputs {
    let mut outputs = Outputs::default();
    for word in cells {
        let flag = flags & 1 != 0;
        flags >>= 1;
        for (target, _) in Cell::decode(dialect, word).links().filter(|&(_, inverted)| flag != inverted) {
            match target {
                Target::Output(number) => outputs.bits |= 1 << (number.wrapping_sub(1) % 16),
                Target::Warning => outputs.warning = true,
                Target::Alarm => outputs.alarm = true,
            }
        }
    }
    outputs
}
