//! Why a recording cannot be read.

use std::io;

use crate::output;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Io(#[from] io::Error),
    /// The file ends before its own header says it does.
    #[error("the file is truncated: {0}")]
    Truncated(String),
    #[error("{0}")]
    Invalid(String),
    #[error("line {line}: {problem}")]
    Line { line: u64, problem: String },
    /// The file leaves something open that an option settles.
    #[error("{0}")]
    Unsettled(String),
}

impl Error {
    pub(super) fn invalid(problem: impl Into<String>) -> Self {
        Self::Invalid(problem.into())
    }

    /// Turns an early end of input into the truncation of `part`.
    pub(super) fn within(part: &str) -> impl Fn(io::Error) -> Self {
        move |error| match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::Truncated(format!("it ends within {part}")),
            _ => Self::Io(error),
        }
    }
}

/// Text from the file, short and harmless enough for a message.
pub(super) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let end = text.char_indices().nth(LONGEST).map_or(text.len(), |(end, _)| end);
    format!("`{}{}`", output::printable(&text[..end]), if end < text.len() { "…" } else { "" })
}
