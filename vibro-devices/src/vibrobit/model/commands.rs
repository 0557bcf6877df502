//! The control commands that have the same codes in every module.

use embedded_storage::Storage;
use vibrobit_regs::table::Area;
use vibrobit_regs::{Address, Command, Device};
use vibrobit_rtu::pdu::Exception;

use super::shared::Save;
use super::{Kind, Model, PortId};

const RESET: (u16, u16) = (0xFF00, 0x55);
const BLOCK_LOGIC: (u16, u16) = (0xFF02, 0x33);
const UNBLOCK_LOGIC: (u16, u16) = (0xFF02, 0xCC);
const ALLOW_ONE_WRITE: (u16, u16) = (0xFF03, 0x3C);
const SAVE_SECTION: u16 = 0xFF06;
const SAVE_ALL: (u16, u16) = (0xFF07, 0x21);

const REFUSED: Exception = Exception::NEGATIVE_ACKNOWLEDGE;

impl<K: Kind, S: Storage> Model<K, S> {
    /// Function 0x06 from `port`.
    pub(super) fn command(&mut self, port: PortId, address: Address, value: u16) -> Result<(), Exception> {
        match Command::find(address, value) {
            Some(command) if command.needs_block() && !self.shared.is_blocked() => Err(REFUSED),
            Some(command) => self.execute(port, command),
            None if K::Device::COMMANDS.entries().any(|known| known.address() == address) => {
                if address.0 == SAVE_SECTION {
                    self.shared.last_save = Save::NoSuchSection;
                }
                Err(Exception::ILLEGAL_DATA_VALUE)
            }
            None => self.kind.write_task(&mut self.shared, address, value),
        }
    }

    fn execute(&mut self, port: PortId, command: Command<K::Device>) -> Result<(), Exception> {
        match (command.address().0, command.value()) {
            // A failed load shows in the status; the command itself was carried out.
            RESET => _ = self.power_up(),
            BLOCK_LOGIC => self.shared.blocked_by_user = true,
            UNBLOCK_LOGIC => self.shared.blocked_by_user = false,
            ALLOW_ONE_WRITE => self.shared.ports[port as usize].allow_one_write()?,
            (SAVE_SECTION, _) => self.save(|area| area.save_command() == Some(command)).or(Err(REFUSED))?,
            SAVE_ALL => {
                self.save(|_| true).or(Err(REFUSED))?;
                _ = self.power_up();
            }
            _ if applies(command, K::CAN_AREA) => self.restart_can(),
            _ if K::PORT_AREAS.iter().any(|&area| applies(command, area)) => {
                let ports = PortId::RS485.into_iter().zip(K::PORT_AREAS);
                ports.filter(|&(_, &area)| applies(command, area)).for_each(|(port, _)| self.restart_port(port));
            }
            _ => self.kind.execute(&mut self.shared, command)?,
        }
        Ok(())
    }
}

fn applies<D: Device>(command: Command<D>, area: Address) -> bool {
    D::AREAS.iter().find(|known| known.address() == area).and_then(Area::apply_command) == Some(command)
}
