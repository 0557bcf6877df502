//! The lines of a log as they come, so that a live one can be piped in.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use encoding_rs::{Decoder, UTF_8};
use miette::{IntoDiagnostic, Result, WrapErr, ensure};

use crate::commands::flatstream::parse_hex;
use crate::output::printable;

const LONGEST_LINE: usize = 16 << 20;

/// Where something stands in the log.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Place {
    /// Counted from 1.
    pub(super) line: u64,
    /// What comes before the bytes, such as a time.
    pub(super) label: String,
}

pub(super) struct Log {
    name: String,
    input: Box<dyn BufRead>,
    /// `None` once the input has ended.
    decoder: Option<Decoder>,
    whole: VecDeque<String>,
    partial: String,
    after_return: bool,
    line: u64,
}

impl Log {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let name = printable(&path.to_string_lossy()).into_owned();
        let input: Box<dyn BufRead> = if path == "-" {
            Box::new(io::stdin().lock())
        } else {
            Box::new(BufReader::new(
                File::open(path).into_diagnostic().wrap_err_with(|| format!("cannot read {name}"))?,
            ))
        };
        let (decoder, whole, partial) = (Some(UTF_8.new_decoder()), VecDeque::new(), String::new());
        Ok(Self { name, input, decoder, whole, partial, after_return: false, line: 0 })
    }

    /// The next line that is not blank or a comment, and its number.
    pub(super) fn next_line(&mut self) -> Result<Option<(u64, String)>> {
        loop {
            while let Some(text) = self.whole.pop_front() {
                self.line += 1;
                // In candump's `ID#DATA` the sign is within a word.
                let is_comment = |&(at, _): &(usize, _)| at == 0 || text[..at].ends_with(char::is_whitespace);
                let end = text.match_indices('#').find(is_comment).map_or(text.len(), |(at, _)| at);
                if !text[..end].trim().is_empty() {
                    return Ok(Some((self.line, text[..end].trim().into())));
                }
            }
            if self.decoder.is_none() {
                return Ok(None);
            }
            self.read_more()?;
        }
    }

    fn read_more(&mut self) -> Result<()> {
        let Some(decoder) = &mut self.decoder else { return Ok(()) };
        let bytes = self.input.fill_buf().into_diagnostic().wrap_err_with(|| format!("cannot read {}", self.name))?;
        let is_last = bytes.is_empty();
        let mut text = String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
        let (_, used, _) = decoder.decode_to_string(bytes, &mut text, is_last);
        self.input.consume(used);
        // Without its zeros, UTF-16 that lacks a byte-order mark is ASCII; 0x1A ends a DOS file.
        for character in text.chars().filter(|character| !matches!(character, '\0' | '\x1A' | '\u{FEFF}')) {
            match character {
                '\n' if self.after_return => {}
                '\n' | '\r' => self.whole.push_back(std::mem::take(&mut self.partial)),
                _ => self.partial.push(character),
            }
            self.after_return = character == '\r';
        }
        ensure!(self.partial.len() <= LONGEST_LINE, "{} has a line longer than 16 MiB", self.name);
        if is_last {
            self.whole.push_back(std::mem::take(&mut self.partial));
            self.decoder = None;
        }
        Ok(())
    }
}

/// Splits a line into its label and the hex bytes that end it.
pub(super) fn label_and_bytes(text: &str) -> (String, Vec<u8>) {
    // mbpoll brackets each byte.
    let is_gap = |c: char| c.is_whitespace() || "[]<>,;\"".contains(c);
    let words: Vec<&str> = text.split(is_gap).filter(|word| !word.is_empty()).collect();
    let mut groups: Vec<Box<[u8]>> = Vec::new();
    for word in words.iter().rev() {
        let Ok(bytes) = parse_hex(word) else { break };
        // A time, a date or an offset may look like hex too, but is spelled unlike the bytes after it.
        let unlike_singles =
            bytes.len() != 1 && groups.len() >= 2 && groups.iter().take(2).all(|group| group.len() == 1);
        if !groups.is_empty() && (unlike_singles || word.contains([':', '-'])) {
            break;
        }
        groups.push(bytes);
    }
    let label = words[..words.len() - groups.len()].join(" ");
    (label, groups.iter().rev().flatten().copied().collect())
}
