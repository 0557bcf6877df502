//! From a server to the client.

use super::{Bits, COIL_ON, Diagnostic, Error, Exception, Function, Quantity, Registers, Request, coil, word};
use crate::Dialect;
use crate::buffer::Writer;

/// A response. Each variant but the last two answers the [`Request`] of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of the standard")]
pub enum Response<'a> {
    /// Function 0x01.
    ReadCoils(Bits<'a>),
    /// Function 0x02.
    ReadDiscreteInputs(Bits<'a>),
    /// Function 0x03.
    ReadHolding(Registers<'a>),
    /// Function 0x04.
    ReadInput(Registers<'a>),
    /// Function 0x05.
    WriteCoil { address: u16, state: bool },
    /// Function 0x06.
    WriteRegister { address: u16, value: u16 },
    /// Function 0x08.
    Diagnostics { diagnostic: Diagnostic, value: u16 },
    /// Function 0x0F.
    WriteCoils { address: u16, count: u16 },
    /// Function 0x10.
    WriteRegisters { address: u16, quantity: Quantity },
    /// Function 0x11: the bytes after the count.
    ReportServerId(&'a [u8]),
    /// Function 0x17.
    ReadWriteRegisters(Registers<'a>),
    /// A refusal of `function`.
    Exception { function: Function, exception: Exception },
    /// Any other function, with the bytes after its code.
    Vendor { function: Function, data: &'a [u8] },
}

impl<'a> Response<'a> {
    /// Checks `pdu`, from its function code on. Only the request knows how much was asked for, so data keeps its
    /// padding here; a [`Client`](crate::client::Client) removes it.
    #[inline]
    pub fn parse(dialect: Dialect, pdu: &'a [u8]) -> Result<Self, Error> {
        let (&code, body) = pdu.split_first().ok_or(Error::Empty)?;
        let function = Function::new(code & !Function::EXCEPTION_BIT);
        let misfit = Error::Length { function, found: pdu.len() };
        let response = match (code, body) {
            (0x00 | 0x80, _) => return Err(Error::Function(code)),
            (0x81..=0xFF, &[exception]) => Self::Exception { function, exception: Exception::new(exception) },
            (0x01..=0x04 | 0x11 | 0x17, [count, data @ ..]) if *count == data.len() as u8 => match function {
                Function::READ_COILS => Self::ReadCoils(Bits::from_packed(data, usize::MAX)),
                Function::READ_DISCRETE_INPUTS => Self::ReadDiscreteInputs(Bits::from_packed(data, usize::MAX)),
                Function::REPORT_SERVER_ID => Self::ReportServerId(data),
                _ if data.len() % 2 == 1 => return Err(Error::OddLength(data.len())),
                Function::READ_HOLDING => Self::ReadHolding(Registers::from_wire(dialect, data)),
                Function::READ_INPUT => Self::ReadInput(Registers::from_wire(dialect, data)),
                _ => Self::ReadWriteRegisters(Registers::from_wire(dialect, data)),
            },
            (0x05 | 0x06 | 0x08 | 0x0F | 0x10, &[address_high, address_low, high, low]) => {
                let (address, value) = (word(address_high, address_low), word(high, low));
                match function {
                    Function::WRITE_COIL => Self::WriteCoil { address, state: coil(value)? },
                    Function::WRITE_REGISTER => Self::WriteRegister { address, value },
                    Function::DIAGNOSTICS => Self::Diagnostics { diagnostic: Diagnostic::new(address), value },
                    Function::WRITE_COILS => Self::WriteCoils { address, count: value },
                    _ => Self::WriteRegisters { address, quantity: dialect.quantity(value) },
                }
            }
            (0x01..=0x7F, data) if !function.is_known() => Self::Vendor { function, data },
            _ => return Err(misfit),
        };
        response.check(dialect).map(|()| response)
    }

    /// Writes the PDU to the start of `out` and returns it.
    pub fn encode<'b>(&self, dialect: Dialect, out: &'b mut [u8]) -> Result<&'b [u8], Error> {
        self.check(dialect)?;
        let mut writer = Writer::new(out);
        let flag = if matches!(self, Self::Exception { .. }) { Function::EXCEPTION_BIT } else { 0 };
        let pdu = writer.byte(self.function().code() | flag);
        match *self {
            Self::ReadCoils(bits) | Self::ReadDiscreteInputs(bits) => {
                pdu.byte(bits.wire().len() as u8).bytes(bits.wire())
            }
            Self::ReadHolding(data) | Self::ReadInput(data) | Self::ReadWriteRegisters(data) => {
                pdu.registers(dialect, data)
            }
            Self::WriteCoil { address, state } => pdu.word(address).word(if state { COIL_ON } else { 0 }),
            Self::WriteRegister { address, value } | Self::WriteCoils { address, count: value } => {
                pdu.word(address).word(value)
            }
            Self::Diagnostics { diagnostic, value } => pdu.word(diagnostic.code()).word(value),
            Self::WriteRegisters { address, quantity } => pdu.word(address).word(dialect.field(quantity)),
            Self::ReportServerId(id) => pdu.byte(id.len() as u8).bytes(id.iter().copied()),
            Self::Exception { exception, .. } => pdu.byte(exception.code()),
            Self::Vendor { data, .. } => pdu.bytes(data.iter().copied()),
        };
        Ok(writer.finish()?)
    }

    /// The function that is answered.
    pub const fn function(&self) -> Function {
        match *self {
            Self::ReadCoils(_) => Function::READ_COILS,
            Self::ReadDiscreteInputs(_) => Function::READ_DISCRETE_INPUTS,
            Self::ReadHolding(_) => Function::READ_HOLDING,
            Self::ReadInput(_) => Function::READ_INPUT,
            Self::WriteCoil { .. } => Function::WRITE_COIL,
            Self::WriteRegister { .. } => Function::WRITE_REGISTER,
            Self::Diagnostics { .. } => Function::DIAGNOSTICS,
            Self::WriteCoils { .. } => Function::WRITE_COILS,
            Self::WriteRegisters { .. } => Function::WRITE_REGISTERS,
            Self::ReportServerId(_) => Function::REPORT_SERVER_ID,
            Self::ReadWriteRegisters(_) => Function::READ_WRITE_REGISTERS,
            Self::Exception { function, .. } | Self::Vendor { function, .. } => function,
        }
    }

    /// The registers that were read, if any.
    pub const fn registers(&self) -> Option<Registers<'a>> {
        match *self {
            Self::ReadHolding(data) | Self::ReadInput(data) | Self::ReadWriteRegisters(data) => Some(data),
            _ => None,
        }
    }

    /// The coils or discrete inputs that were read, if any.
    pub const fn bits(&self) -> Option<Bits<'a>> {
        match *self {
            Self::ReadCoils(bits) | Self::ReadDiscreteInputs(bits) => Some(bits),
            _ => None,
        }
    }

    /// Whether this can be the response to `request`: its function, its size and what it repeats all agree.
    pub fn answers(&self, request: &Request<'_>) -> bool {
        self.function() == request.function()
            && match (*self, *request) {
                (
                    Self::ReadCoils(bits) | Self::ReadDiscreteInputs(bits),
                    Request::ReadCoils { count, .. } | Request::ReadDiscreteInputs { count, .. },
                ) => bits.wire().len() == usize::from(count).div_ceil(8),
                (
                    Self::ReadHolding(data) | Self::ReadInput(data) | Self::ReadWriteRegisters(data),
                    Request::ReadHolding { quantity, .. }
                    | Request::ReadInput { quantity, .. }
                    | Request::ReadWriteRegisters { quantity, .. },
                ) => data.quantity().padded() == quantity.padded(),
                (_, Request::WriteCoil { address, state }) => self.is_or_refuses(Self::WriteCoil { address, state }),
                (_, Request::WriteRegister { address, value }) => {
                    self.is_or_refuses(Self::WriteRegister { address, value })
                }
                (_, Request::WriteCoils { address, states }) => {
                    self.is_or_refuses(Self::WriteCoils { address, count: states.count() as u16 })
                }
                (_, Request::WriteRegisters { address, data }) => {
                    self.is_or_refuses(Self::WriteRegisters { address, quantity: data.quantity() })
                }
                (Self::Diagnostics { diagnostic: told, .. }, Request::Diagnostics { diagnostic, .. }) => {
                    told == diagnostic
                }
                _ => true,
            }
    }

    fn is_or_refuses(&self, confirmation: Self) -> bool {
        *self == confirmation || matches!(self, Self::Exception { .. })
    }

    /// Without the padding beyond what `request` asked for.
    #[must_use]
    pub fn trimmed_to(self, request: &Request<'_>) -> Self {
        match (self, *request) {
            (Self::ReadCoils(bits), Request::ReadCoils { count, .. }) => Self::ReadCoils(bits.trimmed(count.into())),
            (Self::ReadDiscreteInputs(bits), Request::ReadDiscreteInputs { count, .. }) => {
                Self::ReadDiscreteInputs(bits.trimmed(count.into()))
            }
            (Self::ReadHolding(data), Request::ReadHolding { quantity, .. }) => {
                Self::ReadHolding(data.trimmed(quantity))
            }
            (Self::ReadInput(data), Request::ReadInput { quantity, .. }) => Self::ReadInput(data.trimmed(quantity)),
            (Self::ReadWriteRegisters(data), Request::ReadWriteRegisters { quantity, .. }) => {
                Self::ReadWriteRegisters(data.trimmed(quantity))
            }
            _ => self,
        }
    }

    /// Refuses data that its byte count could not describe.
    #[inline]
    fn check(&self, dialect: Dialect) -> Result<(), Error> {
        let (found, max) = match *self {
            Self::ReadCoils(bits) | Self::ReadDiscreteInputs(bits) => (bits.wire().len(), 250),
            Self::ReadHolding(data) | Self::ReadInput(data) | Self::ReadWriteRegisters(data) => {
                return dialect.check(0, data.quantity(), dialect.max_read());
            }
            Self::ReportServerId(id) if !id.is_empty() => (id.len(), u8::MAX.into()),
            _ => return Ok(()),
        };
        if found == 0 || found > max { Err(Error::Bytes { found, max }) } else { Ok(()) }
    }
}
