//! The MK11's answers to the shared model: its ports, commands and status.

use core::time::Duration;

use vibrobit_regs::mk11::{CH1, CH2, Can, Channel, ExtraStatus, Identity, Mk11, Outputs, PORT1, PORT2, Status, System};
use vibrobit_regs::vibrobit::Protocol;
use vibrobit_regs::{Address, Command};
use vibrobit_rtu::Dialect;
use vibrobit_rtu::can::{Module, Parameter, Telegram};
use vibrobit_rtu::pdu::Exception;

use super::channel::may_test;
use super::outputs::run_matrix;
use super::{CYCLE, Measuring, QUARTER_SECOND_CYCLES, Registers, has_run_out};
use crate::vibrobit::model::PortId;
use crate::vibrobit::model::behaviour::{Behaviour, CanSettings, PortSettings};
use crate::vibrobit::model::shared::Shared;

impl Behaviour<Mk11> for Measuring {
    const TAG: [u8; 4] = *b"mk11";
    const VERSION: u16 = 202;
    const CYCLE: Duration = CYCLE;
    const DIALECTS: [Dialect; 2] = [Dialect::MK11_RTU, Dialect::MK11_MODBUS];
    const PORT_AREAS: &'static [Address] = &[PORT1.protocol().address(), PORT2.protocol().address()];
    const CAN_AREA: Address = Can.enabled().address();
    const IDENTITY_AREAS: [Address; 2] = [Identity.serial_number().address(), Identity.firmware_version().address()];

    fn port_settings(&self, registers: &Registers, port: PortId) -> PortSettings {
        let has_its_own = port == PortId::Second && registers.get(PORT2.protocol()) != Protocol::AsPort1;
        let port = if has_its_own { PORT2 } else { PORT1 };
        PortSettings {
            protocol: registers.get(port.protocol()),
            address: registers.get(port.address()).into(),
            baud: registers.get(port.baud()),
            allow_writes: registers.get(port.allow_writes()),
            allow_single_write: registers.get(port.allow_single_write()),
            allow_broadcast: registers.get(port.allow_broadcast()),
        }
    }

    fn can_settings(registers: &Registers) -> CanSettings {
        CanSettings {
            enabled: registers.get(Can.enabled()),
            bit_rate: registers.get(Can.bit_rate()),
            address: registers.get(Can.address()),
            period_cycles: (u32::from(registers.get(Can.period())) + 1) * QUARTER_SECOND_CYCLES,
            slots: u32::from(registers.get(CH1.send_on_can())) | u32::from(registers.get(CH2.send_on_can())) << 1,
        }
    }

    fn telegram(registers: &Registers, slot: u32) -> Option<Telegram> {
        let channel = Channel::all().nth(slot as usize)?;
        let (value, status) = (registers.get(channel.main_value()), registers.get(channel.status()));
        let telegram = Telegram::new(Module::Mk11, channel.number(), Parameter::Main, value).ok()?;
        Some(telegram.with_status(registers.get(Mk11.status()).bits(), status.bits().into()))
    }

    fn startup_cycles(shared: &Shared<Mk11>) -> u32 {
        u32::from(shared.registers.get(System.startup_block())) + 1
    }

    fn restart(&mut self, shared: &mut Shared<Mk11>) {
        let registers = &mut shared.registers;
        let ch2_on = registers.get(System.ch2_enabled());
        *self = Self { sums: self.sums, frames: self.frames, ch2_on, ..Self::OFF };
        Channel::all().for_each(|channel| self.channels[channel.index()].recalculate(registers, channel));
        registers.set(Mk11.dac_type(), registers.get(System.dac_type()));
    }

    fn execute(&mut self, shared: &mut Shared<Mk11>, command: Command<Mk11>) -> Result<(), Exception> {
        let registers = &mut shared.registers;
        let (channels_on, mut outcome) = (self.channels_on(), Err(Exception::NEGATIVE_ACKNOWLEDGE));
        let calibrations =
            [(Mk11.calibrate_analog1(), Mk11.calibrate_test1()), (Mk11.calibrate_analog2(), Mk11.calibrate_test2())];
        for ((channel, state), (of_output, of_generator)) in Channel::all().zip(&mut self.channels).zip(calibrations) {
            let is_test = [channel.test().start(), Mk11.start_tests()].contains(&command);
            if command == channel.recalculate() {
                state.recalculate(registers, channel);
            } else if is_test && channels_on[channel.index()] && may_test(registers, channel) {
                state.start_test(registers, channel);
            } else if [of_output, of_generator, Mk11.calibrate_all()].contains(&command) {
                state.calibrates_output |= command != of_generator;
                state.calibrates_generator |= command != of_output;
            } else {
                continue;
            }
            outcome = Ok(());
        }
        outcome
    }

    fn publish_status(&self, shared: &mut Shared<Mk11>) {
        let timeouts_s = [PORT1, PORT2].map(|port| shared.registers.get(port.request_timeout()));
        let is_silent = |port| has_run_out(CYCLE * shared.silent_cycles(port), timeouts_s[port as usize]);
        let may_write_once = [PortId::First, PortId::Second, PortId::Service].map(|port| shared.may_write_once(port));
        let is_calibrating = self.channels.iter().any(|state| state.calibrates_output || state.calibrates_generator);

        let mut status = Status::empty();
        status.set(Status::LOAD_FAILED, shared.has_lost_settings());
        status.set(Status::LOADED_RESERVE, shared.reserve_sections() != 0);
        status.set(Status::BLOCKED_AT_STARTUP, shared.is_starting());
        status.set(Status::BLOCKED_BY_USER, shared.is_blocked_by_user());
        status.set(Status::RS485_1_OFF_OR_SILENT, !shared.is_port_on(PortId::First) || is_silent(PortId::First));
        status.set(
            Status::CAN_OFF_OR_RS485_2_SILENT,
            if timeouts_s[1] == 0 { !shared.is_can_on() } else { is_silent(PortId::Second) },
        );
        status.set(Status::ONE_WRITE_ALLOWED, may_write_once.contains(&true));
        status.set(Status::CALIBRATING, is_calibrating);

        let mut extra = ExtraStatus::empty();
        extra.set(ExtraStatus::CH2_OFF, !self.ch2_on);
        extra.set(ExtraStatus::RS485_2_OFF, !shared.is_port_on(PortId::Second));

        let (failed, reserve) = (section_bits(shared.lost_sections()), section_bits(shared.reserve_sections()));
        let registers = &mut shared.registers;
        registers.set(Mk11.status(), status);
        registers.set(Mk11.extra_status(), extra);
        registers.set(Mk11.failed_sections(), failed);
        registers.set(Mk11.reserve_sections(), reserve);
        for channel in Channel::all().filter(|channel| self.channels_on()[channel.index()]) {
            registers.set(channel.status(), self.channels[channel.index()].status());
        }
    }

    fn run_logic(&mut self, shared: &mut Shared<Mk11>) {
        let outputs = if shared.has_lost_settings() { Outputs::OUTPUT7 } else { run_matrix(&shared.registers) };
        shared.registers.set(Mk11.outputs(), outputs);
    }

    fn control_written(&mut self, shared: &mut Shared<Mk11>) {
        for (channel, state) in Channel::all().zip(&mut self.channels) {
            state.follow_test_register(&mut shared.registers, channel);
        }
    }
}

/// A bit for each save code from 0x81 to 0x88. The last stands for the later sections too.
fn section_bits(sections: u64) -> u8 {
    sections as u8 | u8::from(sections > 0xFF) << 7
}
