//! What a server's owner supplies.

use crate::pdu::{Bits, Exception, Function, Registers};

/// The data behind a server. A method that is left out refuses its function as illegal.
///
/// Register data is a little-endian memory image in every dialect: the first register is
/// `u16::from_le_bytes([image[0], image[1]])`. An `address` is the number on the wire. Sizes have been checked against
/// the dialect, so an image is never empty, and has an odd length only in [`MK11_RTU`](crate::Dialect::MK11_RTU).
#[allow(unused_variables, reason = "the names document the methods")]
pub trait Handler {
    /// Function 0x01, once for each coil.
    fn read_coil(&mut self, address: u16) -> Result<bool, Exception> {
        Err(Exception::ILLEGAL_FUNCTION)
    }

    /// Function 0x02, once for each input.
    fn read_discrete_input(&mut self, address: u16) -> Result<bool, Exception> {
        Err(Exception::ILLEGAL_FUNCTION)
    }

    /// Function 0x03: fills `image`, which comes zeroed.
    fn read_holding(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        Err(Exception::ILLEGAL_FUNCTION)
    }

    /// Function 0x04: fills `image`, which comes zeroed.
    fn read_input(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        Err(Exception::ILLEGAL_FUNCTION)
    }

    /// Functions 0x05 and 0x0F.
    fn write_coils(&mut self, address: u16, states: Bits<'_>) -> Result<(), Exception> {
        Err(Exception::ILLEGAL_FUNCTION)
    }

    /// Function 0x06.
    fn write_register(&mut self, address: u16, value: u16) -> Result<(), Exception> {
        Err(Exception::ILLEGAL_FUNCTION)
    }

    /// Function 0x10. A client takes a refusal to mean that nothing was written.
    fn write_registers(&mut self, address: u16, image: &[u8]) -> Result<(), Exception> {
        Err(Exception::ILLEGAL_FUNCTION)
    }

    /// Function 0x11: writes the identification to the start of `out` and returns its length.
    fn report_server_id(&mut self, out: &mut [u8]) -> Result<usize, Exception> {
        Err(Exception::ILLEGAL_FUNCTION)
    }

    /// Function 0x17: stores `written`, then fills `read`.
    fn read_write_registers(
        &mut self,
        read_address: u16,
        read: &mut [u8],
        write_address: u16,
        written: &[u8],
    ) -> Result<(), Exception> {
        Err(Exception::ILLEGAL_FUNCTION)
    }

    /// Any other function: writes what follows the function code to the start of `out` and returns its length.
    fn vendor(&mut self, function: Function, data: &[u8], out: &mut [u8]) -> Result<usize, Exception> {
        Err(Exception::ILLEGAL_FUNCTION)
    }

    /// Tells that a server is handing out a reply, be it an exception or a diagnostic.
    fn replied(&mut self) {}
}

/// The simplest server: `N` holding registers from address 0, for standard Modbus.
impl<const N: usize> Handler for [u16; N] {
    fn read_holding(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        Registers::from_words(span(self, address, image)?).copy_to(image);
        Ok(())
    }

    fn write_register(&mut self, address: u16, value: u16) -> Result<(), Exception> {
        self.write_registers(address, &value.to_le_bytes())
    }

    fn write_registers(&mut self, address: u16, image: &[u8]) -> Result<(), Exception> {
        let words = Registers::from_image(image).words();
        span(self, address, image)?.iter_mut().zip(words).for_each(|(register, word)| *register = word);
        Ok(())
    }

    fn read_write_registers(
        &mut self,
        read_address: u16,
        read: &mut [u8],
        write_address: u16,
        written: &[u8],
    ) -> Result<(), Exception> {
        span(self, read_address, read)?;
        self.write_registers(write_address, written)?;
        self.read_holding(read_address, read)
    }
}

fn span<'a>(registers: &'a mut [u16], address: u16, image: &[u8]) -> Result<&'a mut [u16], Exception> {
    if image.len() % 2 == 1 {
        return Err(Exception::ILLEGAL_DATA_VALUE);
    }
    let start = usize::from(address);
    registers.get_mut(start..start + image.len() / 2).ok_or(Exception::ILLEGAL_DATA_ADDRESS)
}

impl<H: Handler + ?Sized> Handler for &mut H {
    fn read_coil(&mut self, address: u16) -> Result<bool, Exception> {
        H::read_coil(self, address)
    }

    fn read_discrete_input(&mut self, address: u16) -> Result<bool, Exception> {
        H::read_discrete_input(self, address)
    }

    fn read_holding(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        H::read_holding(self, address, image)
    }

    fn read_input(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        H::read_input(self, address, image)
    }

    fn write_coils(&mut self, address: u16, states: Bits<'_>) -> Result<(), Exception> {
        H::write_coils(self, address, states)
    }

    fn write_register(&mut self, address: u16, value: u16) -> Result<(), Exception> {
        H::write_register(self, address, value)
    }

    fn write_registers(&mut self, address: u16, image: &[u8]) -> Result<(), Exception> {
        H::write_registers(self, address, image)
    }

    fn report_server_id(&mut self, out: &mut [u8]) -> Result<usize, Exception> {
        H::report_server_id(self, out)
    }

    fn read_write_registers(
        &mut self,
        read_address: u16,
        read: &mut [u8],
        write_address: u16,
        written: &[u8],
    ) -> Result<(), Exception> {
        H::read_write_registers(self, read_address, read, write_address, written)
    }

    fn vendor(&mut self, function: Function, data: &[u8], out: &mut [u8]) -> Result<usize, Exception> {
        H::vendor(self, function, data, out)
    }

    fn replied(&mut self) {
        H::replied(self);
    }
}
