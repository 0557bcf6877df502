//! The registers that a transfer covers, by name.

use vibro_devices::settings::Field;
use vibrobit_regs::Address;
use vibrobit_regs::table::Map;
use vibrobit_rtu::pdu::{Registers, Request};
use vibrobit_rtu::{Dialect, WordOrder};

use super::record::Record;
use crate::device::Device;

/// Where the X20BC0087 bus controller takes acyclic writes and reads for the modules behind it.
const ACYCLIC_WRITE: u16 = 0x1280;
const ACYCLIC_READ: u16 = 0x1284;

pub(super) struct Names {
    device: Device,
    map: &'static Map,
    order: WordOrder,
    /// By rising address.
    fields: Vec<Field>,
}

impl Names {
    pub(super) fn new(device: Device, dialect: Dialect) -> Self {
        let mut fields: Vec<Field> = Field::all(device.map()).collect();
        fields.sort();
        Self { device, map: device.map(), order: dialect.word_order(), fields }
    }

    /// Adds the values in `image`, which `request` writes or asked for.
    pub(super) fn name_data(&self, record: &mut Record, request: &Request<'_>, image: &[u8]) {
        match *request {
            _ if self.device == Device::Cm4810 => {
                self.name_acyclic(record, request, Registers::from_image(image));
            }
            Request::ReadHolding { address, .. }
            | Request::WriteRegisters { address, .. }
            | Request::ReadWriteRegisters { read_address: address, .. } => self.name_image(record, address, image),
            _ => {}
        }
    }

    pub(super) fn name_single_write(&self, record: &mut Record, address: u16, value: u16) {
        if let Some(command) = self.map.commands().find(Address(address), value) {
            record.set("command", command.name().to_string());
            record.say(format_args!("({})", command.name()));
        } else if self.device == Device::Vib8 {
            self.name_image(record, address, &value.to_le_bytes());
        }
    }

    /// A value of which the transfer holds only a part is left out.
    fn name_image(&self, record: &mut Record, address: u16, image: &[u8]) {
        let offset = |address| self.map.addressing().byte_offset(address);
        let start = offset(Address(address));
        let part = |field: &Field| image.get(offset(field.address()).checked_sub(start)?..)?.get(..field.bytes());
        let first = self.fields.partition_point(|field| offset(field.address()) + field.bytes() <= start);
        for whole in self.fields[first..].iter().take_while(|field| offset(field.address()) < start + image.len()) {
            let fields: Vec<Field> = if part(whole).is_some() { vec![*whole] } else { whole.elements().collect() };
            for (field, bytes) in fields.iter().filter_map(|field| Some((*field, part(field)?))) {
                let mut bytes = bytes.to_vec();
                if self.order == WordOrder::HighFirst && field.entry().format().scalar().bytes() == 4 {
                    bytes.chunks_mut(4).for_each(|value| value.rotate_left(2));
                }
                record.value(field, &bytes);
            }
        }
    }

    /// Both kinds of access name a slot and a register; the value has its high word first.
    fn name_acyclic(&self, record: &mut Record, request: &Request<'_>, data: Registers<'_>) -> Option<()> {
        let (register, value, is_write) = match *request {
            Request::WriteRegisters { address: ACYCLIC_WRITE, .. } => {
                (data.u16_at(1)?, data.u32_at(2, WordOrder::HighFirst)?, true)
            }
            Request::ReadWriteRegisters { write_address: ACYCLIC_READ, data: written, .. } => {
                (written.u16_at(1)?, data.u32_at(0, WordOrder::HighFirst)?, false)
            }
            _ => return None,
        };
        let field = self.fields.iter().find(|field| {
            let entry = field.entry();
            let address =
                if is_write { entry.access().is_writable().then(|| entry.address()) } else { entry.read_address() };
            address == Some(Address(register))
        })?;
        record.value(*field, value.to_le_bytes().get(..field.bytes())?);
        Some(())
    }
}
