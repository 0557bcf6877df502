//! Pairing responses with their requests, and putting both into words.

use std::collections::VecDeque;

use serde_json::json;
use vibrobit_rtu::pdu::{Bits, Quantity, Registers, Request, Response};
use vibrobit_rtu::{Dialect, Unit};

use super::frames::Frame;
use super::log::Place;
use super::names::Names;
use super::record::{Record, hex};

/// More TCP requests than this are never under way at once.
const MAX_UNANSWERED: usize = 256;

pub(super) struct Conversation {
    dialect: Dialect,
    names: Option<Names>,
    /// The requests that await a response, newest first: transaction, unit and PDU.
    unanswered: VecDeque<(Option<u16>, Unit, Vec<u8>)>,
}

impl Conversation {
    pub(super) fn new(dialect: Dialect, names: Option<Names>) -> Self {
        Self { dialect, names, unanswered: VecDeque::new() }
    }

    pub(super) fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// Notes bytes that could not be read. If they were a request, the next response is not to the one before.
    pub(super) fn interrupt(&mut self) {
        self.unanswered.retain(|(transaction, ..)| transaction.is_some());
    }

    /// Whether `frame` is the response to a request that awaits one.
    pub(super) fn is_awaited(&self, frame: Frame<'_>) -> bool {
        let request = self.awaiting(frame).and_then(|at| Request::parse(self.dialect, &self.unanswered[at].2).ok());
        request.zip(Response::parse(self.dialect, frame.pdu).ok()).is_some_and(|(asked, told)| told.answers(&asked))
    }

    fn awaiting(&self, frame: Frame<'_>) -> Option<usize> {
        self.unanswered
            .iter()
            .position(|&(transaction, unit, _)| (transaction, unit) == (frame.transaction, frame.unit))
    }

    pub(super) fn explain(&mut self, place: Place, frame: Frame<'_>) -> Record {
        let has_word = |words: &[&str]| {
            place.label.split(|c: char| !c.is_alphabetic()).any(|word| words.contains(&word.to_lowercase().as_str()))
        };
        let (request, response) = (Request::parse(self.dialect, frame.pdu), Response::parse(self.dialect, frame.pdu));
        let is_response = !has_word(&["req", "request"])
            && (has_word(&["rsp", "resp", "response", "reply"])
                || self.is_awaited(frame)
                || request.is_err() && response.is_ok());

        let mut record = Record::new(place, frame.bytes);
        record.set("direction", if is_response { "response" } else { "request" });
        record.set("unit", frame.unit.get());
        record.say(format_args!("unit {} {}", frame.unit, if is_response { '<' } else { '>' }));
        if let Some(transaction) = frame.transaction {
            record.set("transaction", transaction);
            record.say(format_args!("#{transaction}"));
        }
        let outcome = if is_response {
            let asked = self.awaiting(frame).and_then(|at| self.unanswered.remove(at));
            let asked = asked.as_ref().and_then(|(.., pdu)| Request::parse(self.dialect, pdu).ok());
            response.map(|response| self.tell_response(&mut record, response, asked))
        } else {
            self.unanswered.retain(|&(transaction, ..)| transaction != frame.transaction);
            self.unanswered.truncate(MAX_UNANSWERED);
            if frame.transaction.is_some() || frame.unit != Unit::BROADCAST {
                self.unanswered.push_front((frame.transaction, frame.unit, frame.pdu.to_vec()));
            }
            request.map(|request| self.tell_request(&mut record, request))
        };
        if let Err(error) = outcome {
            record.fail(&error.to_string());
        }
        record
    }

    fn tell_request(&self, record: &mut Record, request: Request<'_>) {
        record.function(request.function());
        match request {
            Request::ReadCoils { address, count } | Request::ReadDiscreteInputs { address, count } => {
                record.span(address, count.into(), "count", "bit");
            }
            Request::ReadHolding { address, quantity } | Request::ReadInput { address, quantity } => {
                self.span(record, address, quantity);
            }
            Request::WriteCoil { address, state } => write_coil(record, address, state),
            Request::WriteRegister { address, value } => self.write_register(record, address, value),
            Request::Diagnostics { diagnostic, value } => record.diagnostic(diagnostic, value),
            Request::WriteCoils { address, states } => {
                record.span(address, states.count(), "count", "bit");
                bits(record, states);
            }
            Request::WriteRegisters { address, data } => {
                self.span(record, address, data.quantity());
                self.data(record, data, Some(&request));
            }
            Request::ReadWriteRegisters { read_address, quantity, write_address, data } => {
                self.span(record, read_address, quantity);
                record.set("write_address", write_address);
                record.say(format_args!("after writing at {write_address:#06X}"));
                self.data(record, data, Some(&Request::WriteRegisters { address: write_address, data }));
            }
            Request::Vendor { data, .. } => raw(record, data),
            _ => {}
        }
    }

    fn tell_response(&self, record: &mut Record, response: Response<'_>, asked: Option<Request<'_>>) {
        record.function(response.function());
        let request = asked.filter(|request| response.answers(request));
        match request.map_or(response, |request| response.trimmed_to(&request)) {
            Response::ReadCoils(states) | Response::ReadDiscreteInputs(states) => bits(record, states),
            Response::ReadHolding(data) | Response::ReadInput(data) | Response::ReadWriteRegisters(data) => {
                self.data(record, data, request.as_ref());
            }
            Response::WriteCoil { address, state } => write_coil(record, address, state),
            Response::WriteRegister { address, value } => self.write_register(record, address, value),
            Response::Diagnostics { diagnostic, value } => record.diagnostic(diagnostic, value),
            Response::WriteCoils { address, count } => record.span(address, count.into(), "count", "bit"),
            Response::WriteRegisters { address, quantity } => self.span(record, address, quantity),
            Response::ReportServerId(data) | Response::Vendor { data, .. } => raw(record, data),
            Response::Exception { exception, .. } => {
                record.set("exception", exception.code());
                record.say(format_args!("refused with {exception}"));
            }
            _ => {}
        }
        if let (None, Some(asked)) = (request, asked) {
            let sizes = read_size(&asked).zip(response.registers().map(|data| data.quantity().as_bytes()));
            record.fail(match sizes {
                Some((due, found)) if found == 2 * due && self.dialect.counts_bytes() => {
                    "twice the data that was asked for: try --dialect modbus"
                }
                Some((due, found)) if 2 * found == due && !self.dialect.counts_bytes() => {
                    "half the data that was asked for: try --dialect vibrobit"
                }
                _ => "it does not fit the request before it",
            });
        }
    }

    fn span(&self, record: &mut Record, address: u16, quantity: Quantity) {
        if self.dialect.counts_bytes() {
            record.span(address, quantity.as_bytes(), "byte_count", "byte");
        } else {
            record.span(address, quantity.as_registers(), "count", "register");
        }
    }

    /// Register data, which `request` writes or asked for.
    fn data(&self, record: &mut Record, data: Registers<'_>, request: Option<&Request<'_>>) {
        let image: Vec<u8> = data.image().collect();
        if self.dialect.counts_bytes() {
            raw(record, &image);
        } else {
            record.set("words", json!(data.words().collect::<Vec<_>>()));
            record.say(format_args!(
                "= {}",
                data.words().map(|word| format!("{word:04X}")).collect::<Vec<_>>().join(" ")
            ));
        }
        if let Some((names, request)) = self.names.as_ref().zip(request) {
            names.name_data(record, request, &image);
        }
    }

    fn write_register(&self, record: &mut Record, address: u16, value: u16) {
        record.set("address", address);
        record.set("value", value);
        record.say(format_args!("at {address:#06X} = {value:04X}"));
        if let Some(names) = &self.names {
            names.name_single_write(record, address, value);
        }
    }
}

/// The bytes of register data in the response to `request`.
fn read_size(request: &Request<'_>) -> Option<usize> {
    match *request {
        Request::ReadHolding { quantity, .. }
        | Request::ReadInput { quantity, .. }
        | Request::ReadWriteRegisters { quantity, .. } => Some(quantity.as_registers() * 2),
        _ => None,
    }
}

fn write_coil(record: &mut Record, address: u16, state: bool) {
    record.span(address, 1, "count", "bit");
    bits(record, Bits::from_bools(&[state]));
}

fn bits(record: &mut Record, states: Bits<'_>) {
    record.set("bits", json!(states.states().map(u8::from).collect::<Vec<_>>()));
    record.say(format_args!("= {}", states.states().map(|on| if on { '1' } else { '0' }).collect::<String>()));
}

fn raw(record: &mut Record, data: &[u8]) {
    record.set("data", hex(data, ""));
    if !data.is_empty() {
        record.say(format_args!("= {}", hex(data, " ")));
    }
}
