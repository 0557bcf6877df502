//! The MK32's answers to the shared model: its ports, commands and status.

use core::borrow::BorrowMut;
use core::time::Duration;

use vibrobit_regs::mk32::{
    Analog, Can, Capture, CaptureTask, Channel, Faults, Identity, Jump, Mk32, Outputs, Rs485, Status, System,
};
use vibrobit_regs::vibrobit::Protocol;
use vibrobit_regs::{Address, Command};
use vibrobit_rtu::Dialect;
use vibrobit_rtu::can::{Module, Parameter, Telegram};
use vibrobit_rtu::pdu::Exception;

use super::{CYCLE, Measuring, Memory, Registers, capture, channel, outputs, protection};
use crate::vibrobit::model::PortId;
use crate::vibrobit::model::behaviour::{Behaviour, CanSettings, PortSettings};
use crate::vibrobit::model::shared::Shared;

/// Bits 6 to 15 of a capture task must be zero.
const TASK_BITS: u16 = 0x003F;

impl<M: BorrowMut<Memory>> Measuring<M> {
    fn recalculate(&mut self, registers: &mut Registers, channel: Channel) {
        if self.channels[channel.index()].recalculate(registers, channel) {
            self.protection.restart_on(registers, channel);
        }
        // An output's calibration is stored with the channel of its number.
        if let Some(output) = Analog::new(channel.number()) {
            self.analogs.recalculate(registers, output);
        }
        if let Some(job) = &mut self.job {
            job.rewind();
        }
    }
}

impl<M: BorrowMut<Memory>> Behaviour<Mk32> for Measuring<M> {
    const TAG: [u8; 4] = *b"mk32";
    // The manual names no version.
    const VERSION: u16 = 100;
    const CYCLE: Duration = CYCLE;
    const DIALECTS: [Dialect; 2] = [Dialect::VIBROBIT_RTU, Dialect::VIBROBIT_MODBUS];
    const PORT_AREAS: &'static [Address] = &[Rs485.enabled().address()];
    const CAN_AREA: Address = Can.enabled().address();
    const IDENTITY_AREAS: [Address; 2] = [Identity.serial_number().address(), Identity.firmware_version().address()];

    fn port_settings(&self, registers: &Registers, _: PortId) -> PortSettings {
        PortSettings {
            protocol: if registers.get(Rs485.enabled()) { self.protocol } else { Protocol::Off },
            address: registers.get(Rs485.address()),
            baud: registers.get(Rs485.baud()),
            allow_writes: registers.get(Rs485.allow_writes()),
            allow_single_write: registers.get(Rs485.allow_single_write()),
            allow_broadcast: registers.get(Rs485.allow_broadcast()),
        }
    }

    fn can_settings(registers: &Registers) -> CanSettings {
        CanSettings {
            enabled: registers.get(Can.enabled()),
            bit_rate: registers.get(Can.bit_rate()),
            address: registers.get(Can.address()),
            period_cycles: u32::from(registers.get(Can.period())) + 1,
            slots: Channel::all()
                .map(|channel| u32::from(registers.get(channel.send_on_can())) << channel.index())
                .sum(),
        }
    }

    fn telegram(registers: &Registers, slot: u32) -> Option<Telegram> {
        let channel = Channel::all().nth(slot as usize)?;
        let telegram =
            Telegram::new(Module::Mk32, channel.number(), Parameter::Main, registers.get(channel.main_value()));
        Some(
            telegram
                .ok()?
                .with_status(registers.get(Mk32.status()).bits() as u8, registers.get(channel.status()).bits()),
        )
    }

    fn startup_cycles(shared: &Shared<Mk32>) -> u32 {
        u32::from(shared.registers.get(System.startup_block())) + 1
    }

    fn restart(&mut self, shared: &mut Shared<Mk32>) {
        let memory = self.memory.borrow_mut();
        memory.samples.forget();
        memory.captured.fill(0.0);
        (self.job, self.rule_fault) = (None, false);
        (self.protection, self.analogs) = (protection::Protection::new(), outputs::Analogs::OFF);

        let registers = &mut shared.registers;
        self.tachos.restart(registers);
        let mut faults = self.tachos.publish(registers, None);
        for channel in Channel::all() {
            self.channels[channel.index()] = channel::State::OFF;
            self.recalculate(registers, channel);
            faults |= self.channels[channel.index()].publish_status(registers, channel, false);
        }
        faults |= if self.logic_input { Faults::INPUT_ACTIVE } else { Faults::INPUT_INACTIVE };
        registers.set(Mk32.faults(), faults);
    }

    fn execute(&mut self, shared: &mut Shared<Mk32>, command: Command<Mk32>) -> Result<(), Exception> {
        let registers = &mut shared.registers;
        for channel in Channel::all() {
            if command == channel.recalculate() {
                self.recalculate(registers, channel);
            } else if command == channel.forget_runout() {
                self.channels[channel.index()].orders.forget_runout();
            }
        }
        for jump in Jump::all().filter(|jump| [jump.acknowledge(), Mk32.restart_jumps()].contains(&command)) {
            self.protection.restart_jump(registers, jump);
        }
        if command == Mk32.restart_setpoints() {
            self.protection.restart_setpoints(registers);
        } else if command == Mk32.restart_tachos() {
            self.tachos.restart(registers);
            self.channels.iter_mut().for_each(|channel| channel.orders.forget_shaft());
        } else if command == Mk32.restart_analogs() {
            Analog::all().for_each(|output| self.analogs.recalculate(registers, output));
        }
        Ok(())
    }

    fn publish_status(&self, shared: &mut Shared<Mk32>) {
        let mut status = Status::empty();
        status.set(Status::STORAGE_FAULT, shared.has_storage_failed());
        status.set(Status::LOAD_FAILED, shared.has_lost_settings());
        status.set(Status::LOADED_RESERVE, shared.reserve_sections() != 0);
        status.set(Status::WRITE_PROTECTED, shared.is_write_protected());
        status.set(Status::RULE_FAULT, self.rule_fault);
        status.set(Status::ALL_CHANNELS_OFF, self.channels.iter().all(|channel| channel.mode().is_none()));
        status.set(Status::RS485_OFF, !shared.is_port_on(PortId::First));
        status.set(Status::CAN_OFF, !shared.is_can_on());
        status.set(Status::BLOCKED_AT_STARTUP, shared.is_starting());
        status.set(Status::BLOCKED_BY_USER, shared.is_blocked_by_user());
        let may_write_once = shared.may_write_once(PortId::First) || shared.may_write_once(PortId::Service);
        status.set(Status::ONE_WRITE_ALLOWED, may_write_once);
        shared.registers.set(Mk32.status(), status);
    }

    fn run_logic(&mut self, shared: &mut Shared<Mk32>) {
        if shared.has_lost_settings() {
            shared.registers.set(Mk32.outputs(), Outputs::OUTPUT12);
        } else {
            self.rule_fault = outputs::run_rules(&mut shared.registers).is_err();
        }
    }

    fn write_task(&mut self, shared: &mut Shared<Mk32>, address: Address, value: u16) -> Result<(), Exception> {
        if address != Capture.task().address() {
            return Err(Exception::ILLEGAL_DATA_ADDRESS);
        }
        if value & !TASK_BITS != 0 {
            return Err(Exception::ILLEGAL_DATA_VALUE);
        }
        capture::request(&mut shared.registers, CaptureTask::from_bits_retain(value));
        Ok(())
    }

    fn buffer(&self) -> &[f32] {
        &self.memory.borrow().captured
    }
}
