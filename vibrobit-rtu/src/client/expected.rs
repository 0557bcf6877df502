//! What a request says about its reply.

use super::Symptom;
use crate::buffer::copy;
use crate::pdu::{Diagnostic, Function, Request};
use crate::{Dialect, Unit, rtu};

/// The length of a reply whose length is not known, for working out its deadline: the standard's longest.
const LONGEST_FRAME: usize = 256;

#[derive(Clone, Copy, Debug)]
pub(super) struct Expected {
    /// The first `prefix_len` bytes of the reply's PDU.
    prefix: [u8; 5],
    prefix_len: usize,
    len: Option<usize>,
    /// The bytes of data that a server would send if it counted the quantity in the other unit.
    other_dialect_bytes: Option<usize>,
}

impl Expected {
    /// For `request`, whose encoding is `pdu`.
    pub(super) fn new(dialect: Dialect, request: &Request<'_>, pdu: &[u8]) -> Self {
        let mut prefix = [0; 5];
        copy(&mut prefix, pdu.iter().copied());
        let repeating = |prefix_len, len| Self { prefix, prefix_len, len, other_dialect_bytes: None };
        let counted = |bytes: usize, other_dialect_bytes| {
            let prefix = [request.function().code(), bytes as u8, 0, 0, 0];
            Self { prefix, prefix_len: 2, len: Some(bytes + 2), other_dialect_bytes }
        };
        match *request {
            Request::ReadCoils { count, .. } | Request::ReadDiscreteInputs { count, .. } => {
                counted(usize::from(count).div_ceil(8), None)
            }
            Request::ReadHolding { quantity, .. }
            | Request::ReadInput { quantity, .. }
            | Request::ReadWriteRegisters { quantity, .. } => {
                let other = if dialect.counts_bytes() { Dialect::MODBUS } else { Dialect::VIBROBIT_RTU };
                counted(quantity.padded(), Some(other.quantity(dialect.field(quantity)).padded()))
            }
            Request::Diagnostics { diagnostic, .. } if diagnostic != Diagnostic::ECHO => repeating(3, Some(5)),
            Request::ReportServerId | Request::Vendor { .. } => repeating(1, None),
            _ => repeating(5, Some(5)),
        }
    }

    /// The length of the reply as an RTU frame.
    pub(super) fn rtu_len(self) -> usize {
        self.len.map_or(LONGEST_FRAME, |len| len + rtu::OVERHEAD)
    }

    /// Whether the reply, or a refusal, may begin with `pdu`.
    pub(super) fn may_start(self, pdu: &[u8]) -> bool {
        self.is_refusal(pdu) || pdu.iter().zip(&self.prefix).take(self.prefix_len).all(|(heard, due)| heard == due)
    }

    /// The length of the PDU that begins with `pdu`, where the request tells it: a byte count may have wrapped.
    pub(super) fn pdu_len(self, pdu: &[u8]) -> Option<usize> {
        if self.is_refusal(pdu) {
            Some(2)
        } else if self.may_start(pdu) {
            self.len
        } else {
            self.other_dialect_len(pdu)
        }
    }

    pub(super) fn is_met_by(self, pdu: &[u8]) -> bool {
        self.may_start(pdu) && self.pdu_len(pdu).is_none_or(|len| len == pdu.len())
    }

    /// What a good frame from `sender` that is not the reply from `asked` suggests.
    pub(super) fn diagnose(self, asked: Unit, sender: Unit, pdu: &[u8]) -> Symptom {
        if sender != asked {
            Symptom::OtherUnit(sender)
        } else if self.other_dialect_len(pdu) == Some(pdu.len()) {
            Symptom::OtherDialect
        } else {
            Symptom::Mismatch
        }
    }

    fn is_refusal(self, pdu: &[u8]) -> bool {
        let [function, ..] = self.prefix;
        pdu.first() == Some(&(function | Function::EXCEPTION_BIT))
    }

    fn other_dialect_len(self, pdu: &[u8]) -> Option<usize> {
        let [function, ..] = self.prefix;
        self.other_dialect_bytes.filter(|&bytes| pdu.starts_with(&[function, bytes as u8])).map(|bytes| bytes + 2)
    }
}
