//! What is wrong in a settings file, shown at its line.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use miette::{Diagnostic, NamedSource, Report, SourceSpan};

use crate::output::printable;
use crate::values::hint;

/// More would bury the first.
const MAX_SHOWN: usize = 10;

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

#[derive(Debug, Diagnostic, thiserror::Error)]
#[error("{message}")]
struct Shown {
    message: String,
    #[source_code]
    source_code: Arc<NamedSource<String>>,
    #[label]
    at: Option<SourceSpan>,
    #[help]
    help: Option<String>,
    #[related]
    others: Vec<Self>,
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

    /// One error for all of `problems`. Only those that are shown are taken from the iterator.
    pub(super) fn refuse(&self, problems: impl IntoIterator<Item = Problem, IntoIter: ExactSizeIterator>) -> Report {
        let problems = problems.into_iter();
        let hidden = problems.len().saturating_sub(MAX_SHOWN);
        let source_code = Arc::new(NamedSource::new(self.name, hint::quotable(self.text)));
        let plain = |message| Shown { message, source_code: source_code.clone(), at: None, help: None, others: vec![] };
        let located = |Problem { message, at, help }| {
            let message = format!("{}, line {}: {message}", self.name, self.line(at.start));
            Shown { at: self.is_quotable(&at).then(|| at.into()), help, ..plain(message) }
        };
        let rest = (hidden > 0).then(|| plain(format!("and {hidden} more")));
        let mut shown = problems.take(MAX_SHOWN).map(located).chain(rest);
        let first = shown.next().unwrap_or_else(|| plain(format!("cannot read {}", self.name)));
        Shown { others: shown.collect(), ..first }.into()
    }

    /// Whether the lines around `at` are of a size to print.
    fn is_quotable(&self, at: &Range<usize>) -> bool {
        let (first, last) = (self.line(at.start), self.line(at.end));
        let mut around = self.text.lines().take(last + 1).skip(first.saturating_sub(2));
        !self.text.is_empty() && last - first < MAX_SHOWN && around.all(|line| line.len() <= MAX_WIDTH)
    }
}
