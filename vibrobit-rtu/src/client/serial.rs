//! Finding the reply among whatever else is on a serial line.

use super::{Exchange, Expected, Symptom, add};
use crate::pdu::Direction;
use crate::rtu::{self, Frame, Line};
use crate::{Instant, Unit};

#[derive(Clone, Debug)]
pub(super) struct Serial {
    pub(super) line: Line,
    pub(super) heard_at: Instant,
    /// Until then an abandoned exchange has the line.
    pub(super) busy_until: Instant,
    /// Until then a late reply may come, from this unit or, if `None`, from any.
    late: (Instant, Option<Unit>),
    echo_due: bool,
}

/// What the bytes at some offset turn out to be.
enum Reading {
    Reply(usize),
    Echo(usize),
    Foreign(usize, Symptom),
    /// The start of the reply, with a wrong checksum.
    Damaged,
    Stray,
    Undecided,
}

impl Serial {
    pub(super) const fn new(line: Line) -> Self {
        Self { line, heard_at: Instant::ZERO, busy_until: Instant::ZERO, late: (Instant::ZERO, None), echo_due: false }
    }

    /// Holds requests to `unit` back: nothing in its late reply would tell which of them it answers.
    pub(super) fn distrust(&mut self, now: Instant, unit: Unit, until: Instant) {
        let (earlier, suspect) = self.late;
        self.late = (until.max(earlier), (earlier <= now || suspect == Some(unit)).then_some(unit));
    }

    /// When a request to `unit` may go out, given silence.
    pub(super) fn free_at(&self, unit: Unit) -> Instant {
        let (until, suspect) = self.late;
        if suspect.is_none_or(|suspect| suspect == unit) { until.max(self.busy_until) } else { self.busy_until }
    }

    pub(super) const fn start(&mut self, exchange: &mut Exchange) {
        self.echo_due = self.line.echo();
        exchange.heard.clear();
    }

    /// When waiting alone may change what the bytes heard so far mean.
    pub(super) fn next_look(&self, now: Instant, deadline: Instant) -> Instant {
        if now < self.stalled_at() { self.stalled_at().min(deadline) } else { deadline }
    }

    pub(super) fn time_out(&mut self, exchange: &mut Exchange, now: Instant, late_until: Instant) {
        let heard = exchange.heard.bytes();
        if self.echo_due {
            exchange.note(Symptom::NoEcho);
        } else if !self.line.echo() && heard.starts_with(exchange.request.bytes()) {
            exchange.note(Symptom::Echo);
        } else if !heard.is_empty() {
            exchange.note(Symptom::CutShort);
        }
        self.distrust(now, exchange.unit, late_until);
    }

    /// Drops what cannot be the reply. Returns whether `heard` now holds the reply and nothing else.
    pub(super) fn find_reply(
        &mut self,
        exchange: &mut Exchange,
        expected: Expected,
        now: Instant,
        deadline: Instant,
    ) -> bool {
        let stalled = now >= self.stalled_at().min(deadline);
        let mut start = 0;
        while let Some(bytes @ [_, ..]) = exchange.heard.bytes().get(start..) {
            let reading = match self.read(exchange, expected, bytes, stalled) {
                Reading::Undecided if start == 0 && exchange.heard.is_full() => Reading::Stray,
                reading => reading,
            };
            start += match reading {
                Reading::Undecided => break,
                // With an echo that nobody declared, a write would confirm itself; so no exchange may succeed.
                Reading::Reply(len) if exchange.symptom == Symptom::Echo => len,
                Reading::Reply(len) => {
                    add(&mut exchange.counters.stray_bytes, bytes.len() - len);
                    exchange.heard.set_len(start + len);
                    exchange.heard.discard(start);
                    return true;
                }
                Reading::Echo(len) => {
                    if !core::mem::take(&mut self.echo_due) {
                        exchange.note(Symptom::Echo);
                    }
                    len
                }
                Reading::Foreign(len, symptom) => {
                    add(&mut exchange.counters.foreign_frames, 1);
                    exchange.note(symptom);
                    len
                }
                Reading::Damaged => {
                    add(&mut exchange.counters.crc_errors, 1);
                    exchange.note(Symptom::Checksum);
                    1
                }
                Reading::Stray => {
                    add(&mut exchange.counters.stray_bytes, 1);
                    exchange.note(Symptom::Noise);
                    1
                }
            };
        }
        if start > 0 {
            exchange.heard.discard(start);
        }
        false
    }

    fn stalled_at(&self) -> Instant {
        self.heard_at.plus_micros(self.line.patience_us())
    }

    /// Judges the start of `bytes`. Whole frames are skipped whole, so that their data is never taken for a reply.
    fn read(&self, exchange: &Exchange, expected: Expected, bytes: &[u8], stalled: bool) -> Reading {
        let request = exchange.request.bytes();
        let like_request = bytes.iter().zip(request).all(|(heard, sent)| heard == sent);
        let is_request = like_request && bytes.len() >= request.len();
        if self.echo_due {
            return match (is_request, like_request) {
                (true, _) => Reading::Echo(request.len()),
                (false, true) => Reading::Undecided,
                (false, false) => Reading::Stray,
            };
        }

        let [unit, pdu @ ..] = bytes else { return Reading::Undecided };
        let like_reply = *unit == exchange.unit.get() && expected.may_start(pdu);
        let parsed = match expected.pdu_len(pdu).filter(|_| *unit == exchange.unit.get()) {
            Some(len) => bytes.get(..len + rtu::OVERHEAD).map(Frame::parse).transpose(),
            None => Frame::parse_prefix(exchange.dialect, Direction::Response, bytes),
        };
        let is_echo = is_request && !self.line.echo();
        match parsed {
            Ok(Some(frame)) if like_reply && !(is_echo && request.len() > frame.wire_len()) => {
                Reading::Reply(frame.wire_len())
            }
            Ok(None) if like_reply => Reading::Undecided,
            Err(rtu::Error::UnknownLength(_)) if like_reply && !is_echo => match Frame::parse(bytes) {
                Ok(frame) if stalled => Reading::Reply(frame.wire_len()),
                _ => Reading::Undecided,
            },
            _ if is_echo => Reading::Echo(request.len()),
            _ if *unit == Unit::BROADCAST.get() => Reading::Stray,
            Ok(Some(frame)) => {
                Reading::Foreign(frame.wire_len(), expected.diagnose(exchange.unit, frame.unit(), frame.pdu()))
            }
            _ if like_request && !is_request && !stalled => Reading::Undecided,
            Ok(None) if !stalled => Reading::Undecided,
            _ if like_reply => Reading::Damaged,
            _ => Reading::Stray,
        }
    }
}
