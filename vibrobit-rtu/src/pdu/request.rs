//! From the client to a server.

use super::{Bits, COIL_ON, Diagnostic, Error, Function, MAX_LEN, Quantity, Registers, coil, word};
use crate::Dialect;
use crate::buffer::Writer;

const MAX_BITS_READ: usize = 2000;
const MAX_BITS_WRITTEN: usize = 1968;

/// A request. An `address` is the number on the wire, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of the standard")]
pub enum Request<'a> {
    /// Function 0x01.
    ReadCoils { address: u16, count: u16 },
    /// Function 0x02.
    ReadDiscreteInputs { address: u16, count: u16 },
    /// Function 0x03.
    ReadHolding { address: u16, quantity: Quantity },
    /// Function 0x04.
    ReadInput { address: u16, quantity: Quantity },
    /// Function 0x05.
    WriteCoil { address: u16, state: bool },
    /// Function 0x06, which is a command to a Vibrobit module. The value is big-endian in every dialect.
    WriteRegister { address: u16, value: u16 },
    /// Function 0x08.
    Diagnostics { diagnostic: Diagnostic, value: u16 },
    /// Function 0x0F.
    WriteCoils { address: u16, states: Bits<'a> },
    /// Function 0x10.
    WriteRegisters { address: u16, data: Registers<'a> },
    /// Function 0x11.
    ReportServerId,
    /// Function 0x17: the write, then the read.
    ReadWriteRegisters { read_address: u16, quantity: Quantity, write_address: u16, data: Registers<'a> },
    /// Any other function, with the bytes after its code. They are sent unchecked.
    Vendor { function: Function, data: &'a [u8] },
}

impl<'a> Request<'a> {
    /// Checks `pdu`, from its function code on, against the rules and limits of `dialect`.
    #[inline]
    pub fn parse(dialect: Dialect, pdu: &'a [u8]) -> Result<Self, Error> {
        let (&code, body) = pdu.split_first().ok_or(Error::Empty)?;
        let function = Function::new(code);
        let misfit = Error::Length { function, found: pdu.len() };
        let request = match function {
            Function::REPORT_SERVER_ID if body.is_empty() => Self::ReportServerId,
            _ if function.is_known() => {
                let (address, field, rest) = two_words(body).ok_or(misfit)?;
                let quantity = dialect.quantity(field);
                match (function, rest) {
                    (Function::READ_COILS, []) => Self::ReadCoils { address, count: field },
                    (Function::READ_DISCRETE_INPUTS, []) => Self::ReadDiscreteInputs { address, count: field },
                    (Function::READ_HOLDING, []) => Self::ReadHolding { address, quantity },
                    (Function::READ_INPUT, []) => Self::ReadInput { address, quantity },
                    (Function::WRITE_COIL, []) => Self::WriteCoil { address, state: coil(field)? },
                    (Function::WRITE_REGISTER, []) => Self::WriteRegister { address, value: field },
                    (Function::DIAGNOSTICS, []) => {
                        Self::Diagnostics { diagnostic: Diagnostic::new(address), value: field }
                    }
                    (Function::WRITE_COILS, _) => {
                        let bytes = counted(rest, usize::from(field).div_ceil(8), misfit)?;
                        Self::WriteCoils { address, states: Bits::from_packed(bytes, field.into()) }
                    }
                    (Function::WRITE_REGISTERS, _) => {
                        Self::WriteRegisters { address, data: registers(dialect, field, rest, misfit)? }
                    }
                    (Function::READ_WRITE_REGISTERS, _) => {
                        let (write_address, field, rest) = two_words(rest).ok_or(misfit)?;
                        let data = registers(dialect, field, rest, misfit)?;
                        Self::ReadWriteRegisters { read_address: address, quantity, write_address, data }
                    }
                    _ => return Err(misfit),
                }
            }
            _ => Self::Vendor { function, data: body },
        };
        request.check(dialect)?;
        Ok(request)
    }

    /// Writes the PDU to the start of `out` and returns it. What [`parse`](Self::parse) would refuse is refused.
    pub fn encode<'b>(&self, dialect: Dialect, out: &'b mut [u8]) -> Result<&'b [u8], Error> {
        self.check(dialect)?;
        let mut writer = Writer::new(out);
        let pdu = writer.byte(self.function().code());
        match *self {
            Self::ReadCoils { address, count } | Self::ReadDiscreteInputs { address, count } => {
                pdu.word(address).word(count)
            }
            Self::ReadHolding { address, quantity } | Self::ReadInput { address, quantity } => {
                pdu.word(address).word(dialect.field(quantity))
            }
            Self::WriteCoil { address, state } => pdu.word(address).word(if state { COIL_ON } else { 0 }),
            Self::WriteRegister { address, value } => pdu.word(address).word(value),
            Self::Diagnostics { diagnostic, value } => pdu.word(diagnostic.code()).word(value),
            Self::WriteCoils { address, states } => {
                pdu.word(address).word(states.count() as u16).byte(states.wire().len() as u8).bytes(states.wire())
            }
            Self::WriteRegisters { address, data } => {
                pdu.word(address).word(dialect.field(data.quantity())).registers(dialect, data)
            }
            Self::ReportServerId => pdu,
            Self::ReadWriteRegisters { read_address, quantity, write_address, data } => {
                pdu.word(read_address).word(dialect.field(quantity));
                pdu.word(write_address).word(dialect.field(data.quantity())).registers(dialect, data)
            }
            Self::Vendor { data, .. } => pdu.bytes(data.iter().copied()),
        };
        Ok(writer.finish()?)
    }

    /// The function code.
    pub const fn function(&self) -> Function {
        match *self {
            Self::ReadCoils { .. } => Function::READ_COILS,
            Self::ReadDiscreteInputs { .. } => Function::READ_DISCRETE_INPUTS,
            Self::ReadHolding { .. } => Function::READ_HOLDING,
            Self::ReadInput { .. } => Function::READ_INPUT,
            Self::WriteCoil { .. } => Function::WRITE_COIL,
            Self::WriteRegister { .. } => Function::WRITE_REGISTER,
            Self::Diagnostics { .. } => Function::DIAGNOSTICS,
            Self::WriteCoils { .. } => Function::WRITE_COILS,
            Self::WriteRegisters { .. } => Function::WRITE_REGISTERS,
            Self::ReportServerId => Function::REPORT_SERVER_ID,
            Self::ReadWriteRegisters { .. } => Function::READ_WRITE_REGISTERS,
            Self::Vendor { function, .. } => function,
        }
    }

    /// Whether the request changes nothing in the server, so that it can be sent again.
    pub const fn is_read_only(&self) -> bool {
        match self {
            Self::ReadCoils { .. }
            | Self::ReadDiscreteInputs { .. }
            | Self::ReadHolding { .. }
            | Self::ReadInput { .. }
            | Self::ReportServerId => true,
            Self::Diagnostics { diagnostic, .. } => matches!(diagnostic.code(), 0x00 | 0x0B..=0x0D),
            _ => false,
        }
    }

    #[inline]
    fn check(&self, dialect: Dialect) -> Result<(), Error> {
        match *self {
            Self::ReadCoils { address, count } | Self::ReadDiscreteInputs { address, count } => {
                check_bits(address, count.into(), MAX_BITS_READ)
            }
            Self::WriteCoils { address, states } => check_bits(address, states.count(), MAX_BITS_WRITTEN),
            Self::ReadHolding { address, quantity } | Self::ReadInput { address, quantity } => {
                dialect.check(address, quantity, dialect.max_read())
            }
            Self::WriteRegisters { address, data } => dialect.check(address, data.quantity(), dialect.max_write()),
            Self::ReadWriteRegisters { read_address, quantity, write_address, data } => {
                // No Vibrobit module has this function, so the standard's limits hold in every dialect.
                dialect.check(read_address, quantity, dialect.max_read().min(250))?;
                dialect.check(write_address, data.quantity(), dialect.max_write().min(242))
            }
            Self::Vendor { function, .. } if !function.is_valid() => Err(Error::Function(function.code())),
            Self::Vendor { function, data } if data.len() >= MAX_LEN => {
                Err(Error::Length { function, found: data.len() + 1 })
            }
            _ => Ok(()),
        }
    }
}

impl Writer<'_> {
    /// A byte count and the data that it counts.
    pub(super) fn registers(&mut self, dialect: Dialect, data: Registers<'_>) -> &mut Self {
        self.byte(data.quantity().padded() as u8).bytes(data.wire(dialect))
    }
}

fn two_words(bytes: &[u8]) -> Option<(u16, u16, &[u8])> {
    let (&[first_high, first_low, second_high, second_low], rest) = bytes.split_first_chunk()?;
    Some((word(first_high, first_low), word(second_high, second_low), rest))
}

/// The data after a byte count, if both agree with the `expected` length.
fn counted(bytes: &[u8], expected: usize, misfit: Error) -> Result<&[u8], Error> {
    match bytes {
        [count, data @ ..] if *count == data.len() as u8 => {
            if data.len() == expected {
                Ok(data)
            } else {
                Err(Error::ByteCount { expected, found: data.len() })
            }
        }
        _ => Err(misfit),
    }
}

fn registers(dialect: Dialect, field: u16, bytes: &[u8], misfit: Error) -> Result<Registers<'_>, Error> {
    let quantity = dialect.quantity(field);
    if quantity.padded() != quantity.as_bytes() && !dialect.allows_odd_length() {
        return Err(Error::OddLength(quantity.as_bytes()));
    }
    counted(bytes, quantity.padded(), misfit).map(|data| Registers::from_wire(dialect, data).trimmed(quantity))
}

const fn check_bits(address: u16, count: usize, max: usize) -> Result<(), Error> {
    if count == 0 || count > max { Err(Error::Bits { found: count, max }) } else { Error::check_span(address, count) }
}
