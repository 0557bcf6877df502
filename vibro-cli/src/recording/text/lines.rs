//! The lines of a text file, in any encoding and with any line ends.

use std::io::{BufRead, BufReader};

use encoding_rs::Decoder;

use crate::recording::input::Reader;
use crate::recording::{Error, Input, Result, encoding};

const LONGEST_LINE: usize = 1 << 16;

pub(super) struct Lines {
    reader: BufReader<Reader>,
    /// `None` once the file has ended.
    decoder: Option<Decoder>,
    text: String,
    /// Where the next line starts in `text`.
    start: usize,
    next_number: u64,
}

impl Lines {
    pub(super) fn new(input: &Input) -> Result<Self> {
        let decoder = encoding::detect(&input.head(1 << 16)?).new_decoder_with_bom_removal();
        Ok(Self { reader: input.reader_at(0), decoder: Some(decoder), text: String::new(), start: 0, next_number: 1 })
    }

    /// The next line and its number. A quoted cell may run over several lines.
    pub(super) fn next(&mut self) -> Result<Option<(u64, &str)>> {
        // With a whole line and its end in hand, the search below never stops halfway.
        while self.decoder.is_some() && self.text.len() - self.start < LONGEST_LINE + 3 {
            self.decode_more()?;
        }
        let rest = &self.text[self.start..];
        if rest.is_empty() {
            return Ok(None);
        }
        let (line, number) = (&rest[..line_len(rest.as_bytes())], self.next_number);
        if line.len() > LONGEST_LINE {
            let problem = "it is longer than 64 KiB; samples must run down a column, with every quote closed".into();
            return Err(Error::Line { line: number, problem });
        }
        // Python's csv module on Windows ends lines with CR CR LF.
        let end = ["\n", "\r\n", "\r\r\n", "\r"].into_iter().find(|end| rest[line.len()..].starts_with(end));
        self.start += line.len() + end.map_or(0, str::len);
        self.next_number += 1 + line.matches('\n').count() as u64;
        // The mark that ends a DOS file.
        Ok(Some((number, line.trim_end_matches('\x1A'))))
    }

    fn decode_more(&mut self) -> Result<()> {
        let Some(decoder) = &mut self.decoder else { return Ok(()) };
        self.text.drain(..self.start);
        self.start = 0;
        let bytes = self.reader.fill_buf()?;
        let is_last = bytes.is_empty();
        self.text.reserve(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
        let (_, used, _) = decoder.decode_to_string(bytes, &mut self.text, is_last);
        self.reader.consume(used);
        if is_last {
            self.decoder = None;
        }
        Ok(())
    }
}

/// The bytes before the first line end outside quotes. A quote counts only where it opens a cell, so 0.007" is text.
fn line_len(text: &[u8]) -> usize {
    let (mut quoted, mut may_open) = (false, true);
    for (at, &byte) in text.iter().enumerate() {
        match byte {
            b'"' if quoted || may_open => (quoted, may_open) = (!quoted, true),
            b'\n' | b'\r' if !quoted => return at,
            _ => may_open = matches!(byte, b',' | b';' | b'\t'),
        }
    }
    text.len()
}
