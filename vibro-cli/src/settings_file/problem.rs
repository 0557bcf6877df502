//! What is wrong in a settings file, shown at its line.

use std::fmt;
use std::ops::Range;

use miette::{LabeledSpan, MietteDiagnostic, NamedSource, Report};

use crate::output::printable;
use crate::values::hint;

/// A value of more lines is not quoted.
const MAX_LINES: usize = 20;

/// A longer line is not quoted, and a longer message is cut.
const MAX_WIDTH: usize = 1000;

pub(super) struct Problem {
    message: String,
    at: Range<usize>,
    help: Option<String>,
}

impl Problem {
    pub(super) fn new(message: impl fmt::Display, at: Range<usize>) -> Self {
        let message: String = message.to_string().chars().take(MAX_WIDTH).collect();
        Self { message: printable(&message).into_owned(), at, help: None }
    }

    pub(super) fn with_help(self, help: Option<String>) -> Self {
        Self { help, ..self }
    }

    pub(super) fn syntax(text: &str, error: &toml::de::Error) -> Self {
        let at = error.span().unwrap_or(0..0);
        let (before, after) = text.split_at_checked(at.start).unwrap_or_default();
        let is_digit = |character: char| character.is_ascii_digit();
        let is_decimal_comma =
            before.ends_with(is_digit) && after.strip_prefix(',').is_some_and(|it| it.starts_with(is_digit));
        let help = is_decimal_comma.then(|| "write a decimal point, not a comma".into());
        Self::new(format_args!("not valid TOML: {}", error.message()), at).with_help(help)
    }
}

/// The text of a file, with its name.
pub(super) struct Source<'a> {
    name: &'a str,
    text: &'a str,
    line_ends: Vec<usize>,
}

impl<'a> Source<'a> {
    pub(super) fn new(name: &'a str, text: &'a str) -> Self {
        Self { name, text, line_ends: text.match_indices('\n').map(|(at, _)| at).collect() }
    }

    /// The line, from 1, of the byte at `offset`.
    pub(super) fn line(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|&end| end < offset) + 1
    }

    /// One error for all of `problems`: the first is its message, and the others are notes beside their lines.
    pub(super) fn refuse(&self, problems: impl IntoIterator<Item = Problem>) -> Report {
        let mut error = MietteDiagnostic::new(format!("cannot read {}", self.name));
        for (index, Problem { message, at, help }) in problems.into_iter().enumerate() {
            let note = if index == 0 {
                error.message = format!("{}, line {}: {message}", self.name, self.line(at.start));
                error.help = help;
                None
            } else {
                Some(format!(
                    "line {}: {message}{}",
                    self.line(at.start),
                    help.map_or(String::new(), |it| format!("; {it}"))
                ))
            };
            if self.is_quotable(&at) {
                error = error.and_label(LabeledSpan::new_with_span(note, at));
            }
        }
        Report::new(error).with_source_code(NamedSource::new(self.name, hint::quotable(self.text)))
    }

    /// Whether the lines around `at` are of a size to print.
    fn is_quotable(&self, at: &Range<usize>) -> bool {
        let (first, last) = (self.line(at.start), self.line(at.end));
        let mut around = self.text.lines().take(last + 1).skip(first.saturating_sub(2));
        !self.text.is_empty() && last - first < MAX_LINES && around.all(|line| line.len() <= MAX_WIDTH)
    }
}
