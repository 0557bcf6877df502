//! The registers as a host reaches them.

use embedded_storage::Storage;
use vibrobit_regs::table::{Area, Role};
use vibrobit_regs::vibrobit::Protocol;
use vibrobit_regs::{Address, Device, Image};
use vibrobit_rtu::pdu::Exception;
use vibrobit_rtu::rtu::Line;
use vibrobit_rtu::server::{self, Handler};
use vibrobit_rtu::{Unit, WordOrder};

use super::{Kind, Model};

/// What function 0x11 reports first: the manuals' identifier, and "running".
const SERVER_ID: [u8; 2] = [0x0B, 0xFF];
const MAX_TRANSFER_BYTES: usize = 512;

pub(super) type SwapWords = fn(Address, &mut [u8]) -> Result<(), vibrobit_regs::Error>;

/// A way into the module's registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum PortId {
    /// The first RS485 port.
    First,
    /// The second RS485 port, which the MK32 lacks.
    Second,
    /// The connector on the front panel, which is always on and always allows writing. The manuals do not give its
    /// framing, so call its [`Handler`] methods directly.
    Service,
}

impl PortId {
    pub(super) const RS485: [Self; 2] = [Self::First, Self::Second];
}

/// A port's settings in force, and what has happened on it.
#[derive(Clone, Copy, Debug)]
pub(super) struct PortState {
    pub(super) server: Option<server::Config>,
    allow_writes: bool,
    allow_single_write: bool,
    pub(super) may_write_once: bool,
    pub(super) silent_cycles: u32,
}

impl PortState {
    const OFF: Self =
        Self { server: None, allow_writes: false, allow_single_write: false, may_write_once: false, silent_cycles: 0 };
    pub(super) const AT_RESET: [Self; 3] =
        [Self::OFF, Self::OFF, Self { allow_writes: true, allow_single_write: true, ..Self::OFF }];

    pub(super) fn allow_one_write(&mut self) -> Result<(), Exception> {
        self.may_write_once = self.allow_single_write;
        if self.may_write_once { Ok(()) } else { Err(Exception::NEGATIVE_ACKNOWLEDGE) }
    }
}

impl<K: Kind, S> Model<K, S> {
    /// The registers as seen through `port`, to put behind a server.
    pub const fn port(&mut self, port: PortId) -> Port<'_, K, S> {
        Port { model: self, id: port }
    }

    /// The settings for the server of an RS485 port, or `None` while the port is off and must not answer.
    ///
    /// They change at a reset and when a host restarts the port, so pass them on before each poll.
    pub fn port_config(&self, port: PortId) -> Option<server::Config> {
        let mut config = self.shared.ports[port as usize].server?;
        if self.shared.swap_words.is_some() {
            config.dialect = config.dialect.with_word_order(WordOrder::HighFirst);
        }
        Some(config)
    }

    /// Sets the order of the words of 32-bit values in ModbusRTU mode, which the manuals leave open. The low word comes
    /// first unless this is called; calling it links the run-time register table.
    pub fn set_word_order(&mut self, order: WordOrder) {
        let swap: SwapWords = |address, bytes| K::Device::MAP.swap_words(address, bytes);
        self.shared.swap_words = (order == WordOrder::HighFirst).then_some(swap);
    }

    /// A port whose registers make no sense stays off.
    pub(crate) fn restart_port(&mut self, port: PortId) {
        if port as usize >= K::PORT_AREAS.len() {
            return;
        }
        let settings = self.kind.port_settings(&self.shared.registers, port);
        let [vibrobit, modbus] = K::DIALECTS;
        let dialect = match settings.protocol {
            Protocol::Vibrobit => Some(vibrobit),
            Protocol::Modbus => Some(modbus),
            _ => None,
        };
        let server = match (dialect, settings.address, settings.baud.bits_per_second()) {
            (Some(dialect), address @ 1..=247, Some(baud)) => Some(
                server::Config::new(Unit::new(address as u8), dialect, Line::new(baud))
                    .with_broadcast(settings.allow_broadcast),
            ),
            _ => None,
        };
        self.shared.ports[port as usize] = PortState {
            server,
            allow_writes: settings.allow_writes,
            allow_single_write: settings.allow_single_write,
            ..PortState::OFF
        };
    }
}

/// One port of a [`Model`], from [`Model::port`].
#[derive(Debug)]
pub struct Port<'a, K: Kind, S> {
    model: &'a mut Model<K, S>,
    id: PortId,
}

impl<K: Kind, S> Port<'_, K, S> {
    fn state(&mut self) -> &mut PortState {
        &mut self.model.shared.ports[self.id as usize]
    }

    /// Converts between the module's memory and this port's order of words, either way.
    fn reorder(&self, address: Address, bytes: &mut [u8]) -> Result<(), Exception> {
        let order = self.model.port_config(self.id).map(|config| config.dialect.word_order());
        match (order, self.model.shared.swap_words) {
            (Some(WordOrder::HighFirst), Some(swap)) => swap(address, bytes).or(Err(Exception::ILLEGAL_DATA_ADDRESS)),
            _ => Ok(()),
        }
    }

    fn read_buffer(&self, address: Address, out: &mut [u8]) -> Option<()> {
        let area = Image::<K::Device>::areas(address, 1).next()?.ok().filter(|area| area.role() == Role::Buffer)?;
        let start = usize::from(address.0 - area.address().0);
        if start + out.len() > area.bytes() {
            return None;
        }
        let floats = self.model.kind.buffer().get(start / 4..).unwrap_or_default();
        let bytes = floats.iter().flat_map(|float| float.to_le_bytes()).skip(start % 4);
        out.iter_mut().zip(bytes).for_each(|(place, byte)| *place = byte);
        Some(())
    }

    /// Whether writing `length` bytes at `address` touches settings, which takes permission.
    fn touches_settings(address: Address, length: usize) -> Result<bool, Exception> {
        Image::<K::Device>::areas(address, length).try_fold(false, |touched, area| match area.map(Area::role) {
            Ok(Role::Control) => Ok(touched),
            Ok(role) if role.is_setting() => Ok(true),
            _ => Err(Exception::ILLEGAL_DATA_ADDRESS),
        })
    }

    fn take_permission(&mut self) -> Result<(), Exception> {
        let blocked = self.model.shared.is_blocked();
        let state = self.state();
        let once = core::mem::take(&mut state.may_write_once);
        if state.allow_writes && (blocked || once) { Ok(()) } else { Err(Exception::NEGATIVE_ACKNOWLEDGE) }
    }

    fn write(&mut self, address: Address, bytes: &[u8]) -> Result<(), Exception> {
        let is_setting = Self::touches_settings(address, bytes.len())?;
        let mut staged = [0; MAX_TRANSFER_BYTES];
        let staged = staged.get_mut(..bytes.len()).ok_or(Exception::ILLEGAL_DATA_VALUE)?;
        staged.copy_from_slice(bytes);
        self.reorder(address, staged)?;
        if is_setting {
            self.take_permission()?;
        }
        let Model { shared, kind, .. } = self.model;
        shared
            .registers
            .bytes_mut(address, bytes.len())
            .or(Err(Exception::ILLEGAL_DATA_ADDRESS))?
            .copy_from_slice(staged);
        if !is_setting {
            kind.control_written(shared);
        }
        Ok(())
    }

    fn then_publish(&mut self, outcome: Result<(), Exception>) -> Result<(), Exception> {
        self.model.kind.settle(&mut self.model.shared);
        outcome
    }
}

impl<K: Kind, S: Storage> Handler for Port<'_, K, S> {
    fn read_holding(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        let address = Address(address);
        match self.model.shared.registers.bytes(address, image.len()) {
            Ok(bytes) => image.copy_from_slice(bytes),
            Err(_) => self.read_buffer(address, image).ok_or(Exception::ILLEGAL_DATA_ADDRESS)?,
        }
        self.reorder(address, image)
    }

    fn write_register(&mut self, address: u16, value: u16) -> Result<(), Exception> {
        let outcome = self.model.command(self.id, Address(address), value);
        self.then_publish(outcome)
    }

    fn write_registers(&mut self, address: u16, image: &[u8]) -> Result<(), Exception> {
        let outcome = self.write(Address(address), image);
        self.then_publish(outcome)
    }

    fn report_server_id(&mut self, out: &mut [u8]) -> Result<usize, Exception> {
        let config = self.model.shared.config;
        let id = [SERVER_ID, K::VERSION.to_be_bytes(), config.serial_number.to_be_bytes(), config.year.to_be_bytes()];
        let id = id.as_flattened();
        out.get_mut(..id.len()).ok_or(Exception::DEVICE_FAILURE)?.copy_from_slice(id);
        Ok(id.len())
    }

    fn replied(&mut self) {
        self.state().silent_cycles = 0;
    }
}

impl<K: Kind, S: Storage> Handler for Model<K, S> {
    fn read_holding(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        self.port(PortId::First).read_holding(address, image)
    }

    fn write_register(&mut self, address: u16, value: u16) -> Result<(), Exception> {
        self.port(PortId::First).write_register(address, value)
    }

    fn write_registers(&mut self, address: u16, image: &[u8]) -> Result<(), Exception> {
        self.port(PortId::First).write_registers(address, image)
    }

    fn report_server_id(&mut self, out: &mut [u8]) -> Result<usize, Exception> {
        self.port(PortId::First).report_server_id(out)
    }

    fn replied(&mut self) {
        self.port(PortId::First).replied();
    }
}
