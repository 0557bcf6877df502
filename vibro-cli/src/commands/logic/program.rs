//! A program in any of the languages.

use logic_vm::event::{self, Event};
use logic_vm::formula::Formula;
use logic_vm::matrix::{self, Matrix};
use logic_vm::rule::{self, Rule};
use miette::{IntoDiagnostic, Result, WrapErr};

use crate::values::hint::{self, names};

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(super) enum Kind {
    /// A rule of the MK32: Rtp.2 | Rjl.0 & !Rer.0
    Mk32,
    /// A rule of the MK22: 1Op3 & !1ChE
    Mk22,
    /// The formula of the MK22: I1 * 2.5 + Ch2 * K2
    Formula,
    /// An event of the VIB-8: ch1.velocity.stop & !ch1.fault
    Vib8,
    /// The matrix of the MK11: out1 = 1S1 + 1S2; alarm = 1S3
    #[value(alias = "mk11")]
    Mk11Matrix,
    /// The matrix of the MK22: out1 = 1Op1 | 2Op1; out12 = !1Ms
    Mk22Matrix,
}

impl Kind {
    fn rule_dialect(self) -> rule::Dialect {
        if matches!(self, Self::Mk22) { rule::Dialect::Mk22 } else { rule::Dialect::Mk32 }
    }

    fn matrix_dialect(self) -> matrix::Dialect {
        if matches!(self, Self::Mk22Matrix) { matrix::Dialect::Mk22 } else { matrix::Dialect::Mk11 }
    }

    fn names(self) -> Vec<String> {
        match self {
            Self::Mk32 | Self::Mk22 => names(self.rule_dialect().flags()),
            Self::Formula => Vec::new(),
            Self::Vib8 => names(event::Flag::all()),
            Self::Mk11Matrix | Self::Mk22Matrix => names(self.matrix_dialect().flags()),
        }
    }
}

pub(super) enum Program {
    Rule(Rule),
    Formula(Formula),
    Event(Event),
    Matrix(Matrix),
}

impl Program {
    pub(super) fn compile(kind: Kind, text: &str) -> Result<Self> {
        let program = match kind {
            Kind::Mk32 | Kind::Mk22 => Rule::compile(kind.rule_dialect(), text).map(Self::Rule),
            Kind::Formula => Formula::compile(text).map(Self::Formula),
            Kind::Vib8 => Event::compile(text).map(Self::Event),
            Kind::Mk11Matrix | Kind::Mk22Matrix => Matrix::compile(kind.matrix_dialect(), text).map(Self::Matrix),
        };
        program.map_err(|error| hint::compile_error(kind.names(), text, &error))
    }

    pub(super) fn from_words(kind: Kind, words: &[u16]) -> Result<Self> {
        let program = match kind {
            Kind::Mk32 | Kind::Mk22 => Rule::from_words(kind.rule_dialect(), words).map(Self::Rule),
            Kind::Formula => Formula::from_words(words).map(Self::Formula),
            Kind::Vib8 => Event::from_words(words).map(Self::Event),
            Kind::Mk11Matrix | Kind::Mk22Matrix => Matrix::from_cells(kind.matrix_dialect(), words).map(Self::Matrix),
        };
        program.into_diagnostic().wrap_err("these words are not valid")
    }

    pub(super) fn words(&self) -> &[u16] {
        match self {
            Self::Rule(rule) => rule.words(),
            Self::Formula(formula) => formula.words(),
            Self::Event(event) => event.words(),
            Self::Matrix(matrix) => matrix.cells(),
        }
    }

    pub(super) fn text(&self) -> Option<String> {
        match self {
            Self::Rule(rule) => rule.text().map(|text| text.to_string()),
            Self::Formula(formula) => formula.text().map(|text| text.to_string()),
            Self::Event(event) => Some(event.text().to_string()),
            Self::Matrix(matrix) => Some(matrix.text().to_string()),
        }
    }

    /// Each instruction's words and what it does. Zeros are left out: they do nothing.
    pub(super) fn steps(&self) -> Vec<(&[u16], String)> {
        let (words, width, steps) = match self {
            Self::Rule(rule) => (rule.words(), 1, names(rule.listing())),
            Self::Formula(formula) => (formula.words(), 1, names(formula.listing())),
            Self::Event(event) => (&event.words()[1..], 3, names(event.listing())),
            Self::Matrix(matrix) => (matrix.cells(), 1, names(matrix.dialect().flags())),
        };
        words.chunks(width).zip(steps).filter(|(words, _)| *words != [0]).collect()
    }

    /// The constants that a formula needs for its numbers.
    pub(super) fn constants(&self) -> Vec<(String, f32)> {
        let Self::Formula(formula) = self else { return Vec::new() };
        formula.numbers().into_iter().zip(1..).filter_map(|(number, k)| Some((format!("K{k}"), number?))).collect()
    }
}
