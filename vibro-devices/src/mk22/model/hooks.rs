//! The MK22's answers to the shared model: its ports, commands and status.

use core::time::Duration;

use vibrobit_regs::mk22::{
    Angle, CH1, CH2, CH3, CH4, Can, Capture, Channel, Comparator, Eccentricity, ExtraStatus, Identity, Line, Mk22,
    Outputs, PORT1, PORT2, Status, System, Tacho,
};
use vibrobit_regs::vibrobit::Protocol;
use vibrobit_regs::{Address, Command, Image};
use vibrobit_rtu::Dialect;
use vibrobit_rtu::can::{Module, Parameter, Telegram};
use vibrobit_rtu::pdu::Exception;

use super::channel::{self, Function};
use super::overspeed::Overspeed;
use super::{CYCLE, Measuring, Registers, angle, comparator, eccentricity, outputs, pin};
use crate::vibrobit::model::PortId;
use crate::vibrobit::model::behaviour::{Behaviour, CanSettings, PortSettings};
use crate::vibrobit::model::menu::Menu;
use crate::vibrobit::model::shared::{Save, Shared};

const TELEGRAMS_PER_CHANNEL: usize = Parameter::ALL.len();

impl Measuring {
    fn recalculate(&mut self, registers: &mut Registers, channel: Channel) {
        let function = Function::of(registers, channel);
        if function != self.function(channel) {
            self.forget(registers, channel);
            self.channels[channel.index()].function = function;
        }
        let mut is_rescaled = self.channels[channel.index()].recalculate(registers, channel);
        self.analogs.recalculate(registers, channel.analog());
        self.restart_pulses(registers, false);
        match function {
            Function::Eccentricity => is_rescaled |= self.eccentricity.recalculate(registers),
            Function::Angle => self.angle = angle::State::new(registers, &self.channels[channel.index()]),
            _ => {}
        }
        if is_rescaled {
            self.forget_values(channel);
        }
        // The board needs its levels before any pulse can come.
        self.step_comparators(registers);
    }

    /// Drops whatever is in a channel's old scale, and in that of a formula which may read it.
    fn forget_values(&mut self, channel: Channel) {
        self.channels[channel.index()].forget_values();
        if let Some(pin) = self.pins.get_mut(channel.index()) {
            *pin = pin::State::NEW;
        } else if channel == CH3 {
            self.eccentricity.forget_gap();
        }
        if self.function(CH4) == Function::Formula {
            self.channels[CH4.index()].forget_values();
        }
    }

    /// Drops the state and the results of what a channel has measured so far.
    fn forget(&mut self, registers: &mut Registers, channel: Channel) {
        self.channels[channel.index()] = channel::State::OFF;
        let results = channel.main_value().address();
        let length = CH2.main_value().address().0 - CH1.main_value().address().0;
        registers.bytes_mut(results, length.into()).unwrap_or_default().fill(0);

        let mut clear = |address| Image::<Mk22>::areas(address, 1).flatten().for_each(|area| registers.reset(area));
        if let Some(comparator) = Comparator::new(channel.number()) {
            (self.comparators[channel.index()], self.pins[channel.index()]) = (comparator::State::OFF, pin::State::NEW);
            clear(comparator.status().address());
        } else if channel == CH3 {
            self.eccentricity = eccentricity::State::new();
            clear(Line::of::<1>(Eccentricity).level().address());
            clear(Capture.speed().address());
        } else {
            self.angle = angle::State::OFF;
            clear(Angle.status().address());
        }
        if channel == CH1 {
            self.overspeed = Overspeed::new();
        }
    }

    fn restart_pulses(&mut self, registers: &Registers, always: bool) {
        self.pulses.restart(registers, [CH1, CH2, CH3, CH4].map(|channel| self.function(channel)), always);
    }
}

impl Behaviour<Mk22> for Measuring {
    const TAG: [u8; 4] = *b"mk22";
    const VERSION: u16 = 169;
    const CYCLE: Duration = CYCLE;
    const DIALECTS: [Dialect; 2] = [Dialect::VIBROBIT_RTU, Dialect::VIBROBIT_MODBUS];
    const PORT_AREAS: &'static [Address] = &[PORT1.protocol().address(), PORT2.protocol().address()];
    const CAN_AREA: Address = Can.enabled().address();
    const IDENTITY_AREAS: [Address; 2] = [Identity.serial_number().address(), Identity.firmware_version().address()];

    fn port_settings(&self, registers: &Registers, port: PortId) -> PortSettings {
        let port = match (port, registers.get(PORT2.protocol())) {
            (PortId::First, _) | (_, Protocol::AsPort1) => PORT1,
            _ => PORT2,
        };
        PortSettings {
            protocol: registers.get(port.protocol()),
            address: registers.get(port.address()),
            baud: registers.get(port.baud()),
            allow_writes: registers.get(port.allow_writes()),
            allow_single_write: registers.get(port.allow_single_write()),
            allow_broadcast: registers.get(port.allow_broadcast()),
        }
    }

    fn can_settings(registers: &Registers) -> CanSettings {
        let slots = |channel: Channel| {
            let values = u32::from(registers.get(channel.send_on_can()).bits()) % (1 << TELEGRAMS_PER_CHANNEL);
            values << (channel.index() * TELEGRAMS_PER_CHANNEL)
        };
        CanSettings {
            slots: Channel::all().map(slots).sum(),
            enabled: registers.get(Can.enabled()),
            bit_rate: registers.get(Can.bit_rate()),
            address: registers.get(Can.address()),
            period_cycles: u32::from(registers.get(Can.period())) + 1,
        }
    }

    fn telegram(registers: &Registers, slot: u32) -> Option<Telegram> {
        let channel = Channel::all().nth(slot as usize / TELEGRAMS_PER_CHANNEL)?;
        let values =
            [channel.main_value(), channel.min_value(), channel.max_value(), channel.extra1(), channel.extra2()];
        let (&parameter, value) = Parameter::ALL.iter().zip(values).nth(slot as usize % TELEGRAMS_PER_CHANNEL)?;
        let telegram = Telegram::new(Module::Mk22, channel.number(), parameter, registers.get(value)).ok()?;
        Some(telegram.with_status(registers.get(Mk22.status()).bits() as u8, registers.get(channel.status()).bits()))
    }

    fn startup_cycles(shared: &Shared<Mk22>) -> u32 {
        // Table 33, note 1.
        let steps = if shared.has_lost_settings() { 79 } else { shared.registers.get(System.startup_block()) };
        u32::from(steps) + 1
    }

    fn restart(&mut self, shared: &mut Shared<Mk22>) {
        let has_lost_settings = shared.has_lost_settings();
        let registers = &mut shared.registers;
        (self.analogs, self.menu, self.rule_fault) = (outputs::Analogs::OFF, Menu::HOME, false);
        registers.set(Mk22.dac_type(), registers.get(System.dac_type()));
        registers.set(Mk22.board(), registers.get(System.board()));
        Channel::all().for_each(|channel| self.forget(registers, channel));
        if !has_lost_settings {
            Channel::all().for_each(|channel| self.recalculate(registers, channel));
        }
        self.restart_pulses(registers, true);
    }

    fn execute(&mut self, shared: &mut Shared<Mk22>, command: Command<Mk22>) -> Result<(), Exception> {
        let has_lost_settings = shared.has_lost_settings();
        let registers = &mut shared.registers;
        if let Some(channel) = Channel::all().find(|channel| channel.recalculate() == command) {
            // Until they are stored and the module is reset, it measures nothing.
            if !has_lost_settings {
                self.recalculate(registers, channel);
            }
        } else if let Some(channel) = Channel::all().find(|channel| channel.reset_extremes() == command) {
            self.channels[channel.index()].reset_extremes();
        } else if let Some(tacho) = Tacho::all().find(|tacho| tacho.test_stop() == command)
            && self.channels[tacho.index()].function.is_speed()
            && registers.get(tacho.allow_stop_test())
        {
            self.pulses.set_stop_test(tacho, true);
        } else if command == Mk22.end_stop_tests() {
            Tacho::all().for_each(|tacho| self.pulses.set_stop_test(tacho, false));
        } else if command == Mk22.restart_tachos() {
            self.restart_pulses(registers, true);
            self.overspeed = Overspeed::new();
        } else if command == Capture.start() && self.function(CH3) == Function::Eccentricity {
            self.eccentricity.request_capture();
        } else {
            return Err(Exception::NEGATIVE_ACKNOWLEDGE);
        }
        Ok(())
    }

    fn publish_status(&self, shared: &mut Shared<Mk22>) {
        let mut status = self.eccentricity.capture_status();
        for (flag, is_set) in [
            (Status::LOAD_FAILED, shared.has_lost_settings()),
            (Status::LOADED_RESERVE, shared.reserve_sections() != 0),
            (Status::BLOCKED_AT_STARTUP, shared.is_starting()),
            (Status::BLOCKED_BY_USER, shared.is_blocked_by_user()),
            (Status::RS485_1_OFF, !shared.is_port_on(PortId::First)),
            (Status::CAN_OFF, !shared.is_can_on()),
            (Status::ONE_WRITE_ALLOWED, shared.may_write_once(PortId::First) || shared.may_write_once(PortId::Service)),
            (Status::ALL_CHANNELS_OFF, !self.channels_on().contains(&true)),
            (Status::STORAGE_FAULT, shared.has_storage_failed()),
            (Status::WRITE_PROTECTED, shared.is_write_protected()),
            (Status::SAVED, shared.last_save() == Save::Done),
            (Status::SAVE_FAILED, shared.last_save() == Save::Failed),
            (Status::NO_SUCH_SECTION, shared.last_save() == Save::NoSuchSection),
        ] {
            status.set(flag, is_set);
        }
        let mut extra = ExtraStatus::HAS_RS485_2;
        extra.set(ExtraStatus::USES_RULES, outputs::uses_rules(&shared.registers));
        extra.set(ExtraStatus::RULE_FAULT, self.rule_fault);
        extra.set(ExtraStatus::RS485_2_OFF, !shared.is_port_on(PortId::Second));
        extra.set(ExtraStatus::ONE_WRITE_ALLOWED_2, shared.may_write_once(PortId::Second));
        extra.set(ExtraStatus::OVERSPEED, self.function(CH1) == Function::Overspeed);

        let registers = &mut shared.registers;
        registers.set(Mk22.status(), status);
        registers.set(Mk22.extra_status(), extra);
        Channel::all().for_each(|channel| registers.set(channel.status(), self.channels[channel.index()].status()));
        self.eccentricity.publish_capture(registers);
    }

    fn run_logic(&mut self, shared: &mut Shared<Mk22>) {
        if shared.has_lost_settings() {
            shared.registers.set(Mk22.outputs(), Outputs::OUTPUT12);
        } else {
            self.drive_outputs(&mut shared.registers);
        }
    }

    fn buffer(&self) -> &[f32] {
        self.eccentricity.captured()
    }
}
