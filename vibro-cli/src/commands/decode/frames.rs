//! Finding the frames in a log, wherever its lines break.

use std::collections::VecDeque;

use miette::Result;
use vibrobit_rtu::pdu::Direction;
use vibrobit_rtu::{Unit, rtu, tcp};

use super::log::{Log, Place, label_and_bytes};
use super::modbus::Conversation;
use super::record::{Printer, Record};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Framing {
    Rtu,
    Tcp,
}

/// A frame of either kind.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub(super) transaction: Option<u16>,
    pub(super) unit: Unit,
    pub(super) pdu: &'a [u8],
    /// All of it, as it was on the wire.
    pub(super) bytes: &'a [u8],
}

enum Found<'a> {
    Frame(Frame<'a>),
    TooFewBytes,
    Nothing,
}

/// The bytes that are not explained yet, and the lines that they came from.
#[derive(Default)]
struct Window {
    bytes: Vec<u8>,
    /// Where in `bytes` the search stands.
    start: usize,
    /// The bytes before `start` that belong to no frame.
    junk: usize,
    /// Each line and where it ends in `bytes`.
    lines: VecDeque<(Place, usize)>,
}

pub(super) fn explain(
    mut log: Log,
    framing: Framing,
    mut conversation: Conversation,
    printer: &mut Printer,
) -> Result<()> {
    let mut window = Window::default();
    while let Some((line, text)) = log.next_line()? {
        let (label, bytes) = label_and_bytes(&text);
        if bytes.is_empty() {
            window.drain(framing, &mut conversation, printer, true)?;
            // With digits in it, it may be a mangled request and not just a remark.
            if text.contains(|c: char| c.is_ascii_digit()) {
                conversation.interrupt();
            }
            printer.print(Record::problem(Place { line, label }, &[], "the line does not end in hex bytes"))?;
        } else {
            window.bytes.extend(bytes);
            window.lines.push_back((Place { line, label }, window.bytes.len()));
            window.drain(framing, &mut conversation, printer, false)?;
        }
    }
    window.drain(framing, &mut conversation, printer, true)
}

impl Window {
    /// Explains all that it can. Until `is_final`, a frame that more bytes might complete is left waiting.
    fn drain(
        &mut self,
        framing: Framing,
        talk: &mut Conversation,
        printer: &mut Printer,
        is_final: bool,
    ) -> Result<()> {
        while let Some((place, line_end)) = self.lines.front() {
            let rest = &self.bytes[self.start..];
            let found = match framing {
                _ if self.start >= *line_end => None,
                Framing::Rtu => Some(find_rtu(rest, line_end - self.start, self.junk == 0, talk)),
                Framing::Tcp => Some(find_tcp(rest, line_end - self.start, self.junk == 0, &self.line_ends())),
            };
            match found {
                Some(Found::TooFewBytes) if !is_final => break,
                Some(Found::TooFewBytes | Found::Nothing) => {
                    (self.start, self.junk) = (self.start + 1, self.junk + 1);
                    continue;
                }
                _ => {}
            }
            if self.junk > 0 {
                let junk = &self.bytes[self.start - self.junk..self.start];
                printer.print(Record::problem(place.clone(), junk, &complaint(framing, junk)))?;
                talk.interrupt();
                self.junk = 0;
            }
            if let Some(Found::Frame(frame)) = found {
                printer.print(talk.explain(place.clone(), frame))?;
                self.start += frame.bytes.len();
            } else {
                self.lines.pop_front();
            }
        }
        let done = self.start - self.junk;
        self.bytes.drain(..done);
        self.start -= done;
        self.lines.iter_mut().for_each(|(_, end)| *end -= done);
        Ok(())
    }

    /// The offsets, from the start of the search, at which later lines begin.
    fn line_ends(&self) -> Vec<usize> {
        self.lines.iter().map(|(_, end)| end - self.start).collect()
    }
}

/// The frame that starts `bytes`, of which `in_line` are on its first line.
fn find_rtu<'a>(bytes: &'a [u8], in_line: usize, is_in_step: bool, talk: &Conversation) -> Found<'a> {
    let parsed =
        [Direction::Request, Direction::Response].map(|way| rtu::Frame::parse_prefix(talk.dialect(), way, bytes));
    let frame = |frame: rtu::Frame<'a>| Frame {
        transaction: None,
        unit: frame.unit(),
        pdu: frame.pdu(),
        bytes: &bytes[..frame.wire_len()],
    };
    // A frame followed by a zero passes the checksum too, so there can be two readings.
    let rank = |frame: &Frame<'_>| (frame.bytes.len() != in_line, !talk.is_awaited(*frame), frame.bytes.len());
    let by_rule = parsed.iter().filter_map(|parsed| parsed.ok().flatten()).map(frame).min_by_key(rank);
    let could_grow = parsed.contains(&Ok(None));
    // Only the end of its line delimits a vendor's function, or a frame of the wrong length.
    let by_line = || rtu::Frame::parse(&bytes[..in_line]).ok().filter(|_| is_in_step).map(frame);
    by_rule.or_else(by_line).map_or(if could_grow { Found::TooFewBytes } else { Found::Nothing }, Found::Frame)
}

/// The frame that starts `bytes`. With no checksum to go by, a frame that is cut short must not swallow the next line.
fn find_tcp<'a>(bytes: &'a [u8], in_line: usize, is_in_step: bool, line_ends: &[usize]) -> Found<'a> {
    let is_line_a_frame = |ends: &[usize]| tcp::Frame::parse(&bytes[ends[0]..ends[1]]).is_ok();
    match tcp::Frame::parse_prefix(bytes) {
        Ok(Some(frame)) => {
            let len = frame.wire_len();
            let swallows = line_ends.windows(2).any(|ends| ends[0] < len && is_line_a_frame(ends));
            if swallows || !is_in_step && len != in_line {
                return Found::Nothing;
            }
            let (transaction, bytes) = (Some(frame.transaction()), &bytes[..len]);
            Found::Frame(Frame { transaction, unit: frame.unit(), pdu: frame.pdu(), bytes })
        }
        Ok(None) if is_in_step => Found::TooFewBytes,
        _ => Found::Nothing,
    }
}

fn complaint(framing: Framing, junk: &[u8]) -> String {
    let cause = match framing {
        Framing::Rtu => rtu::Frame::parse(junk).err().map(|error| error.to_string()),
        Framing::Tcp => tcp::Frame::parse(junk).err().map(|error| error.to_string()),
    };
    cause.map_or_else(|| "not a frame".into(), |cause| format!("not a frame: {cause}"))
}
