//! Acyclic access through the X20BC0087, a Modbus TCP bus controller: both ends.
//!
//! Its registers are taken from public drivers, not from a manual. Where a module's cyclic data lies depends on the
//! whole station, so there is no cyclic access here.

use vibrobit_regs::Address;
use vibrobit_regs::cm4810::Cm4810;
use vibrobit_rtu::blocking::Blocking;
use vibrobit_rtu::link::Link;
use vibrobit_rtu::pdu::{Exception, Quantity, Registers};
use vibrobit_rtu::server::Handler;
use vibrobit_rtu::{Unit, client};

use super::driver::Acyclic;
use super::{Model, model};

/// Takes slot, register, high word and low word.
const WRITE: u16 = 0x1280;
/// Takes slot and register, and in the same request yields the high and the low word at [`READ_RESULT`].
const READ: u16 = 0x1284;
const READ_RESULT: u16 = 0x1286;
/// For each slot a status, the ID code, and 14 words more.
const MODULE_TABLE: u16 = 0xA000;
const WORDS_PER_SLOT: u16 = 16;

/// Why an access failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error<Io: core::error::Error + 'static> {
    /// The bus controller did not answer as it should.
    #[error(transparent)]
    Link(#[from] client::Error<Io>),
    /// The slot is empty, or holds a module whose registers mean something else.
    #[error("expected an X20CM4810 in slot {slot}, found the ID code {found:#06X}")]
    WrongModule {
        /// The slot.
        slot: u8,
        /// What the bus controller's module table has for it.
        found: u16,
    },
}

/// The way to one slot of a station. Before its first access it makes sure that an X20CM4810 sits there.
#[derive(Debug)]
pub struct Slot<L> {
    link: L,
    unit: Unit,
    number: u8,
    is_identified: bool,
}

impl<L: Link> Slot<L> {
    /// The slot with this `number`, from 0, of the bus controller at `unit`. `link` speaks standard Modbus.
    pub const fn new(link: L, unit: Unit, number: u8) -> Self {
        Self { link, unit, number, is_identified: false }
    }

    /// The link.
    pub const fn link_mut(&mut self) -> &mut L {
        &mut self.link
    }

    async fn identify(&mut self) -> Result<(), Error<L::Io>> {
        if !self.is_identified {
            let address = MODULE_TABLE + WORDS_PER_SLOT * u16::from(self.number) + 1;
            let id = self.link.read_holding(self.unit, address, Quantity::registers(1)).await?.u16_at(0).unwrap_or(0);
            if !Cm4810::ID_CODES.contains(&id) {
                return Err(Error::WrongModule { slot: self.number, found: id });
            }
            self.is_identified = true;
        }
        Ok(())
    }
}

impl<L: Link> Acyclic for Slot<L> {
    type Error = Error<L::Io>;

    async fn read(&mut self, register: Address) -> Result<u32, Self::Error> {
        self.identify().await?;
        let question = [self.number.into(), register.0];
        let (question, two) = (Registers::from_words(&question), Quantity::registers(2));
        let answer = self.link.read_write_registers(self.unit, READ_RESULT, two, READ, question).await?;
        Ok(answer.words().fold(0, |value, word| value << 16 | u32::from(word)))
    }

    async fn write(&mut self, register: Address, value: u32) -> Result<(), Self::Error> {
        self.identify().await?;
        let order = [self.number.into(), register.0, (value >> 16) as u16, value as u16];
        Ok(self.link.write_registers(self.unit, WRITE, Registers::from_words(&order)).await?)
    }
}

impl<L: Blocking> Blocking for Slot<L> {}

/// A bus controller with one [`Model`] behind it, for a Modbus server.
#[derive(Debug)]
pub struct Station<M> {
    model: Model<M>,
    slot: u8,
}

impl<M> Station<M> {
    /// `model` sits in `slot`. All other slots are empty.
    pub const fn new(model: Model<M>, slot: u8) -> Self {
        Self { model, slot }
    }

    /// The module.
    pub const fn model(&self) -> &Model<M> {
        &self.model
    }

    /// The module, to feed it.
    pub const fn model_mut(&mut self) -> &mut Model<M> {
        &mut self.model
    }

    /// The `N` words of a request, which must begin with our slot.
    fn words<const N: usize>(&self, image: &[u8]) -> Result<[u16; N], Exception> {
        let words = <[[u8; 2]; N]>::try_from(image.as_chunks().0).map_err(|_| Exception::ILLEGAL_DATA_VALUE)?;
        let words = words.map(u16::from_le_bytes);
        if words.first() == Some(&self.slot.into()) { Ok(words) } else { Err(Exception::ILLEGAL_DATA_ADDRESS) }
    }
}

impl<M: AsMut<[i32]>> Handler for Station<M> {
    fn read_holding(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        let first = usize::from(address.checked_sub(MODULE_TABLE).ok_or(Exception::ILLEGAL_DATA_ADDRESS)?);
        let words = image.as_chunks_mut().0;
        if first + words.len() > 256 * usize::from(WORDS_PER_SLOT) {
            return Err(Exception::ILLEGAL_DATA_ADDRESS);
        }
        let id = usize::from(WORDS_PER_SLOT * u16::from(self.slot) + 1);
        if let Some(word) = id.checked_sub(first).and_then(|index| words.get_mut(index)) {
            *word = Cm4810::ID_CODES[0].to_le_bytes();
        }
        Ok(())
    }

    fn read_input(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        self.read_holding(address, image)
    }

    fn write_registers(&mut self, address: u16, image: &[u8]) -> Result<(), Exception> {
        if address != WRITE {
            return Err(Exception::ILLEGAL_DATA_ADDRESS);
        }
        let [_, register, high, low] = self.words(image)?;
        self.model.write(Address(register), u32::from(high) << 16 | u32::from(low)).map_err(refusal)
    }

    fn read_write_registers(
        &mut self,
        read_address: u16,
        read: &mut [u8],
        write_address: u16,
        written: &[u8],
    ) -> Result<(), Exception> {
        if (read_address, read.len(), write_address) != (READ_RESULT, 4, READ) {
            return Err(Exception::ILLEGAL_DATA_ADDRESS);
        }
        let [_, register] = self.words(written)?;
        let value = self.model.read(Address(register)).map_err(refusal)?;
        Registers::from_words(&[(value >> 16) as u16, value as u16]).copy_to(read);
        Ok(())
    }
}

fn refusal(error: model::Error) -> Exception {
    match error {
        model::Error::NoRegister(_) => Exception::ILLEGAL_DATA_ADDRESS,
        _ => Exception::ILLEGAL_DATA_VALUE,
    }
}
