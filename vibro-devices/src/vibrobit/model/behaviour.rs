//! What each kind of module supplies to the shared model.

use core::time::Duration;

use vibrobit_regs::vibrobit::{Baud, CanBitRate, Protocol};
use vibrobit_regs::{Address, Command, Device, Image};
use vibrobit_rtu::Dialect;
use vibrobit_rtu::can::Telegram;
use vibrobit_rtu::pdu::Exception;

use super::PortId;
use super::shared::Shared;

/// The registers of an RS485 port.
#[derive(Clone, Copy, Debug)]
#[allow(clippy::struct_excessive_bools, reason = "they are the manuals' switches")]
pub(crate) struct PortSettings {
    pub(crate) protocol: Protocol,
    pub(crate) address: u16,
    pub(crate) baud: Baud,
    pub(crate) allow_writes: bool,
    pub(crate) allow_single_write: bool,
    pub(crate) allow_broadcast: bool,
}

/// The registers of the CAN port.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CanSettings {
    pub(crate) enabled: bool,
    pub(crate) bit_rate: CanBitRate,
    pub(crate) address: u16,
    pub(crate) period_cycles: u32,
    /// Bit N: the telegram of slot N is sent.
    pub(crate) slots: u32,
}

pub(crate) trait Behaviour<D: Device> {
    /// Marks the module's sections in a storage.
    const TAG: [u8; 4];
    /// The firmware whose manual is followed, in hundredths.
    const VERSION: u16;
    const CYCLE: Duration;
    /// VibrobitRTU, then ModbusRTU.
    const DIALECTS: [Dialect; 2];
    /// The area of each RS485 port; the command that applies it restarts the port.
    const PORT_AREAS: &'static [Address];
    const CAN_AREA: Address;
    /// Where the serial number lies, and where the firmware's version does.
    const IDENTITY_AREAS: [Address; 2];

    /// Called only for the ports in [`PORT_AREAS`](Self::PORT_AREAS).
    fn port_settings(&self, registers: &Image<D>, port: PortId) -> PortSettings;

    fn can_settings(registers: &Image<D>) -> CanSettings;

    fn telegram(registers: &Image<D>, slot: u32) -> Option<Telegram>;

    /// For how many cycles after a reset the logic outputs are blocked.
    fn startup_cycles(shared: &Shared<D>) -> u32;

    /// Starts afresh with the settings just loaded. The ADC's clock runs on.
    fn restart(&mut self, shared: &mut Shared<D>);

    /// Carries out a command that is this module's own. The block that it needs has been checked.
    fn execute(&mut self, shared: &mut Shared<D>, command: Command<D>) -> Result<(), Exception>;

    /// Brings the status registers up to date with `shared`.
    fn publish_status(&self, shared: &mut Shared<D>);

    /// Writes the outputs that the matrix or the rules give for the status registers, or else the fault output.
    fn run_logic(&mut self, shared: &mut Shared<D>);

    /// Ends a cycle, a command, a write or a reset, so that no output stands on flags that have changed.
    fn settle(&mut self, shared: &mut Shared<D>) {
        self.publish_status(shared);
        self.run_logic(shared);
        // Rules add to the status that they read.
        self.publish_status(shared);
    }

    /// Function 0x06 at an address that has no fixed commands.
    fn write_task(&mut self, _shared: &mut Shared<D>, _address: Address, _value: u16) -> Result<(), Exception> {
        Err(Exception::ILLEGAL_DATA_ADDRESS)
    }

    /// A host has written to a register that needs no permission, such as a direct DAC code.
    fn control_written(&mut self, _shared: &mut Shared<D>) {}

    /// The floats of the module's capture buffer.
    fn buffer(&self) -> &[f32] {
        &[]
    }
}
