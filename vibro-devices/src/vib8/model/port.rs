//! The registers as Modbus sees them. All clients share one waveform selection and one staged copy, as on a module.

use embedded_storage::Storage;
use vibrobit_regs::vib8::{Vib8, Waveform};
use vibrobit_regs::{Address, Image};
use vibrobit_rtu::pdu::Exception;
use vibrobit_rtu::server::Handler;

use super::{Error, Model, put};

const SELECTION: u16 = Waveform.select_channel().address().0;
const DATA: u16 = Waveform.data().address().0;
const INFO: u16 = Waveform.channel().address().0;
const NOT_THERE: Exception = Exception::ILLEGAL_DATA_ADDRESS;

impl<M: AsMut<[i32]>, S: Storage> Handler for Model<M, S> {
    fn read_holding(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        let mut touched = None;
        for area in Image::<Vib8>::areas(Address(address), image.len()) {
            touched = Some(area.or(Err(NOT_THERE))?.address().0);
        }
        let mut plain = image.len();
        if matches!(touched, Some(DATA | INFO)) {
            let offset = self.image.get(Waveform.select_offset()) as usize;
            let samples = self.archive.open_selected(&mut self.image, self.config.volts_per_code).ok_or(NOT_THERE)?;
            if touched == Some(DATA) {
                // The selection lies just before the samples, and may be read with them.
                plain = 2 * usize::from(DATA.saturating_sub(address));
                let bytes = samples.get(offset..).unwrap_or_default().iter().flat_map(|code| code.to_le_bytes());
                let mut bytes = bytes.skip(2 * usize::from(address.saturating_sub(DATA)));
                for place in &mut image[plain..] {
                    *place = bytes.next().ok_or(NOT_THERE)?;
                }
            }
        }
        image[..plain].copy_from_slice(self.image.bytes(Address(address), plain).or(Err(NOT_THERE))?);
        Ok(())
    }

    fn read_input(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        self.read_holding(address, image)
    }

    fn write_register(&mut self, address: u16, value: u16) -> Result<(), Exception> {
        self.write_registers(address, &value.to_le_bytes())
    }

    fn write_registers(&mut self, address: u16, image: &[u8]) -> Result<(), Exception> {
        let outcome = self.write(Address(address), image);
        self.image.set(Vib8.last_write_error(), outcome.err().map_or(0, |exception| exception.code().into()));
        outcome
    }

    fn read_write_registers(
        &mut self,
        read_address: u16,
        read: &mut [u8],
        write_address: u16,
        written: &[u8],
    ) -> Result<(), Exception> {
        // A request that can never be read is refused before it writes.
        Image::<Vib8>::areas(Address(read_address), read.len())
            .try_for_each(|area| area.map(drop).or(Err(NOT_THERE)))?;
        self.write_registers(write_address, written)?;
        self.read_holding(read_address, read)
    }
}

impl<M: AsMut<[i32]>, S: Storage> Model<M, S> {
    fn write(&mut self, address: Address, bytes: &[u8]) -> Result<(), Exception> {
        if address == Vib8.settings_command().address() {
            expect(self.config.commit_word, Vib8.settings_command().decode(bytes).ok())?;
            return self.commit().map_err(|error| match error {
                Error::Setting(_) => Exception::ILLEGAL_DATA_VALUE,
                _ => Exception::DEVICE_FAILURE,
            });
        }
        if address == Vib8.reboot_command().address() {
            return expect(self.config.reboot_words, Vib8.reboot_command().decode(bytes).ok())
                .map(|()| _ = self.power_up());
        }
        for area in Image::<Vib8>::areas(address, bytes.len()) {
            area.ok().filter(|area| area.role().is_setting() || area.address().0 == SELECTION).ok_or(NOT_THERE)?;
        }
        put(&mut self.image, address, bytes);
        Ok(())
    }
}

/// Refuses a command whose words are wrong, or that the model was given no words for.
fn expect<T: Copy + PartialEq>(known: Option<T>, written: Option<T>) -> Result<(), Exception> {
    if known.is_some() && known == written { Ok(()) } else { Err(Exception::ILLEGAL_DATA_VALUE) }
}
