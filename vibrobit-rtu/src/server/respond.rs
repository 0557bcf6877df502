//! One request in, one response out.

use super::Handler;
use crate::Dialect;
use crate::buffer::copy;
use crate::pdu::{Bits, Exception, Function, MAX_LEN, Quantity, Registers, Request};

/// The most that the standard allows after a function code.
const MAX_BODY: usize = 252;

/// A handler claimed more of a buffer than it was given.
const OVERRUN: Exception = Exception::DEVICE_FAILURE;

/// Carries out the PDU `request` on `handler` and returns the response PDU, which it writes to `out`.
///
/// This is the whole of a server but for framing. Diagnostics belong to a serial port, and are refused here.
pub fn respond<'a>(
    dialect: Dialect,
    request: &[u8],
    handler: &mut (impl Handler + ?Sized),
    out: &'a mut [u8; MAX_LEN],
) -> &'a [u8] {
    let [_, body @ ..] = out;
    let outcome = match Request::parse(dialect, request) {
        Ok(parsed) => carry_out(dialect, &parsed, request, handler, body),
        Err(error) => Err(error.exception(dialect)),
    };
    let len = conclude(request, outcome, out);
    out.get(..len).unwrap_or_default()
}

/// Puts the function code before a body of the given length, or a refusal in its place. Returns the PDU's length.
pub(super) fn conclude(request: &[u8], outcome: Result<usize, Exception>, out: &mut [u8; MAX_LEN]) -> usize {
    let function = request.first().copied().unwrap_or(0);
    match outcome {
        Ok(len) => copy(out, [function]) + len,
        Err(exception) => copy(out, [function | Function::EXCEPTION_BIT, exception.code()]),
    }
}

/// Writes what follows the response's function code to `body` and returns its length.
fn carry_out(
    dialect: Dialect,
    request: &Request<'_>,
    pdu: &[u8],
    handler: &mut (impl Handler + ?Sized),
    body: &mut [u8],
) -> Result<usize, Exception> {
    match *request {
        Request::ReadCoils { address, count } => {
            return read_bits(address, count, body, |at| handler.read_coil(at));
        }
        Request::ReadDiscreteInputs { address, count } => {
            return read_bits(address, count, body, |at| handler.read_discrete_input(at));
        }
        Request::ReadHolding { address, quantity } => {
            return read_image(dialect, quantity, body, &mut |image| handler.read_holding(address, image));
        }
        Request::ReadInput { address, quantity } => {
            return read_image(dialect, quantity, body, &mut |image| handler.read_input(address, image));
        }
        Request::ReadWriteRegisters { read_address, quantity, write_address, data } => {
            let (body, spare) = body.split_at_mut_checked(MAX_BODY).ok_or(OVERRUN)?;
            let written = stage(data, spare);
            return read_image(dialect, quantity, body, &mut |read| {
                handler.read_write_registers(read_address, read, write_address, written)
            });
        }
        Request::ReportServerId => {
            let Some([count, id @ ..]) = body.get_mut(..MAX_BODY) else { return Err(OVERRUN) };
            let len = handler.report_server_id(id)?;
            *count = len as u8;
            return if len <= id.len() { Ok(len + 1) } else { Err(OVERRUN) };
        }
        Request::Vendor { function, data } => {
            let out = body.get_mut(..MAX_BODY.max(dialect.max_read() + 1)).ok_or(OVERRUN)?;
            let len = handler.vendor(function, data, out)?;
            return if len <= out.len() { Ok(len) } else { Err(OVERRUN) };
        }
        Request::Diagnostics { .. } => return Err(Exception::ILLEGAL_FUNCTION),
        Request::WriteCoil { address, state } => handler.write_coils(address, Bits::from_bools(&[state]))?,
        Request::WriteCoils { address, states } => handler.write_coils(address, states)?,
        Request::WriteRegister { address, value } => handler.write_register(address, value)?,
        Request::WriteRegisters { address, data } => handler.write_registers(address, stage(data, body))?,
    }
    // Every write is confirmed by the first two fields of its request.
    Ok(copy(body, pdu.get(1..5).unwrap_or_default().iter().copied()))
}

/// Lays `data` out as an image in `spare`.
fn stage<'a>(data: Registers<'_>, spare: &'a mut [u8]) -> &'a [u8] {
    let len = data.copy_to(spare);
    spare.get(..len).unwrap_or_default()
}

/// Writes a byte count to `body` and returns the `len` zeroed bytes after it.
fn counted(body: &mut [u8], len: usize) -> Result<&mut [u8], Exception> {
    let Some([count, data @ ..]) = body.get_mut(..len.saturating_add(1)) else { return Err(OVERRUN) };
    *count = len as u8;
    data.fill(0);
    Ok(data)
}

fn read_image(
    dialect: Dialect,
    quantity: Quantity,
    body: &mut [u8],
    fill: &mut dyn FnMut(&mut [u8]) -> Result<(), Exception>,
) -> Result<usize, Exception> {
    let data = counted(body, quantity.padded())?;
    fill(data.get_mut(..quantity.as_bytes()).ok_or(OVERRUN)?)?;
    if !dialect.counts_bytes() {
        data.as_chunks_mut().0.iter_mut().for_each(|[low, high]| core::mem::swap(low, high));
    }
    Ok(data.len() + 1)
}

fn read_bits(
    address: u16,
    count: u16,
    body: &mut [u8],
    mut read: impl FnMut(u16) -> Result<bool, Exception>,
) -> Result<usize, Exception> {
    let data = counted(body, usize::from(count).div_ceil(8))?;
    for index in 0..count {
        *data.get_mut(usize::from(index / 8)).ok_or(OVERRUN)? |= u8::from(read(address + index)?) << (index % 8);
    }
    Ok(data.len() + 1)
}
