//! Results on stdout, errors on stderr.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, IsTerminal, Write};

use miette::{Diagnostic, GraphicalReportHandler, GraphicalTheme, Report, Result};
use serde::Serialize;

/// Wrong usage that the argument parser cannot see: exit status 2.
#[derive(Debug, Diagnostic, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Usage(pub(crate) String);

#[derive(Debug, Diagnostic, thiserror::Error)]
#[error("cannot write to standard output")]
struct StdoutFailed(#[source] io::Error);

/// Prints `text` and a line end. Unlike `println!`, it survives a closed pipe.
pub(crate) fn line(text: impl fmt::Display) -> Result<()> {
    Ok(writeln!(io::stdout(), "{text}").map_err(StdoutFailed)?)
}

/// Prints `value` as one line of JSON.
pub(crate) fn json(value: &impl Serialize) -> Result<()> {
    let text = serde_json::to_string(value).map_err(|error| StdoutFailed(error.into()))?;
    line(text)
}

/// Prints `rows` under `header` in aligned columns. An empty header prints none.
pub(crate) fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Result<()> {
    let header = (!header.is_empty()).then(|| header.iter().map(ToString::to_string).collect());
    let rows: Vec<Vec<String>> = header.into_iter().chain(rows).collect();
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for row in &rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = printable(cell).chars().count().max(*width);
        }
    }
    for row in &rows {
        let cells: Vec<String> =
            (row.iter().zip(&widths)).map(|(cell, &width)| format!("{:width$}", printable(cell))).collect();
        line(cells.join("  ").trim_end())?;
    }
    Ok(())
}

/// Text from a file or a module, with the control characters that would steer a terminal escaped.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    let escaped = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(escaped).collect()
}

/// Text from a file or a module as a CSV cell that no spreadsheet takes for a formula.
pub(crate) fn csv_text(text: &str) -> Cow<'_, str> {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}").into() } else { text.into() }
}

/// Prints a warning on stderr.
pub(crate) fn warning(text: impl fmt::Display) {
    note(format_args!("warning: {text}"));
}

/// Prints a message on stderr. With stderr gone there is nowhere left to complain.
pub(crate) fn note(text: impl fmt::Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// Whether the reader of our output went away, which is no failure.
pub(crate) fn is_closed_pipe(report: &Report) -> bool {
    (report.downcast_ref::<StdoutFailed>()).is_some_and(|failed| failed.0.kind() == io::ErrorKind::BrokenPipe)
}

/// Prints an error with its causes, its help and its place in the source text.
pub(crate) fn print_error(report: &Report) {
    let coloured = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let mut theme = if coloured { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    theme.characters.error = "error:".into();
    let mut text = String::new();
    // Unwrapped, so that a command in a message can be copied and a script can search it.
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
    if handler.render_report(&mut text, report.as_ref()).is_err() {
        text = format!("error: {report}");
    }
    note(text.trim());
}
