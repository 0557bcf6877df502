//! The MK11, MK22 and MK32 behind the commands.

pub(super) mod calibrate;
mod kinds;
mod panel;
mod report;

use std::io;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use miette::{Result, bail, miette};
use vibro_devices::driver::blocking::Driver;
use vibro_devices::driver::{Error, Plan};
use vibro_devices::settings::{Field, Settings};
use vibro_devices::vibrobit::driver::{Mode, Relays, WriteConfig};
use vibrobit_regs::Command;
use vibrobit_regs::table::Role;
use vibrobit_rtu::Unit;
use vibrobit_rtu::link::Link as _;

use self::calibrate::Calibration;
use self::kinds::Kind;
use super::{Capture, Host, Manner, Panel};
use crate::link::Link;

pub(super) struct Module<D: Kind> {
    driver: Driver<D, Link>,
    seen: panel::Seen<D>,
    /// Whether DEVICE and the word order are known to be right. After a failure it may be another module.
    is_recognised: bool,
}

impl<D: Kind> Module<D> {
    pub(super) fn new(link: Link, unit: Unit) -> Self {
        Self { driver: Driver::new(link, unit), seen: panel::Seen::new(), is_recognised: false }
    }

    /// Runs one of the driver's procedures, and explains its error.
    fn run<T>(&mut self, procedure: impl FnOnce(&mut Driver<D, Link>) -> Result<T, Error<io::Error>>) -> Result<T> {
        let outcome = procedure(&mut self.driver);
        self.is_recognised &= outcome.is_ok();
        outcome.map_err(|error| self.explain(error))
    }

    fn recognise(&mut self) -> Result<()> {
        if !std::mem::replace(&mut self.is_recognised, true) {
            self.run(Driver::recognise)?;
        }
        Ok(())
    }

    /// Splits `settings` into the stored ones and those that only steer the module, which need no guard.
    fn split(settings: &Settings) -> Result<(Settings, Settings)> {
        if let Some((field, _)) = settings.iter().find(|(field, _)| D::MAP.area_at(field.address()).is_none()) {
            bail!(help = "use `vibro capture`", "{field} is a command, not a setting");
        }
        let (mut stored, mut controls) = (settings.clone(), settings.clone());
        stored.retain(|field, _| field.entry().role() != Role::Control);
        controls.retain(|field, _| field.entry().role() == Role::Control);
        Ok((stored, controls))
    }

    fn find_command(name: &str) -> Result<Command<D>> {
        let entry = D::COMMANDS.named(name);
        entry
            .and_then(|entry| Command::find(entry.address(), entry.value()))
            .ok_or_else(|| miette!("no command {name}"))
    }
}

impl Manner {
    fn mode(self) -> Mode {
        match self {
            Self { no_block: true, .. } => Mode::Live,
            Self { no_save: true, .. } => Mode::Trial,
            _ => Mode::Store,
        }
    }

    fn write_config(self) -> WriteConfig<'static> {
        WriteConfig::new().with_mode(self.mode()).with_force(self.force)
    }
}

impl<D: Kind> Host for Module<D> {
    fn read(&mut self, fields: &[Field]) -> Result<Settings> {
        // Results that tell the module by themselves stay one transaction.
        let is_result = |field: &Field| field.entry().role() == Role::Result;
        if let Some(landmark) = D::result_landmark()
            && !self.is_recognised
            && self.driver.link_mut().dialect().counts_bytes()
            && fields.iter().all(is_result)
        {
            match self.driver.read_fields(&[fields, &[landmark]].concat()) {
                // The short read below tells another dialect from another module.
                Err(Error::Link(error)) if error.exception().is_some() => {}
                outcome => {
                    self.is_recognised = outcome.is_ok();
                    return outcome.map_err(|error| self.explain(error));
                }
            }
        }
        self.recognise()?;
        self.run(|driver| driver.read_fields(fields))
    }

    fn rehearse(&mut self, plan: &Plan, manner: Manner) -> Result<Vec<String>> {
        let (stored, _) = Self::split(plan.wanted())?;
        let outcome = self.run(|driver| driver.rehearse(&stored, manner.write_config()))?;
        Ok(report::forecast(outcome, manner.mode(), &plan.changes()))
    }

    fn apply(&mut self, settings: &Settings, manner: Manner, interrupt: &AtomicBool) -> Result<Vec<String>> {
        let (stored, controls) = Self::split(settings)?;
        let mut notes = Vec::new();
        if !stored.is_empty() {
            let outcome = self.driver.apply(&stored, manner.write_config().with_interrupt(interrupt));
            notes = Self::account(outcome.map_err(|error| self.explain_write(error))?, manner.mode());
        }
        if !controls.is_empty() {
            self.run(|driver| driver.apply_unguarded(&controls))?;
            notes.push("Set the control registers, which are not stored.".into());
        }
        Ok(notes)
    }

    fn rehearse_command(&mut self, name: &str) -> Result<Vec<String>> {
        let note = match name {
            "block_logic" => "The module will protect nothing until its relays are freed.",
            "unblock_logic" => "Any setpoint that has tripped will drive its relay at once.",
            "reset" | "save_all" => "The relays will be blocked for the start-up time, and then go live.",
            _ if Self::find_command(name)?.needs_block() && self.run(Driver::relays)? != Relays::Blocked => {
                "This command needs the relays blocked."
            }
            _ => return Ok(Vec::new()),
        };
        Ok(vec![note.into()])
    }

    fn command(&mut self, name: &str) -> Result<Vec<String>> {
        if let Err(error) = self.driver.command(Self::find_command(name)?) {
            let relays_blocked = error.relays_blocked();
            return Err(Self::with_state(&self.explain(error.into_cause()), None, relays_blocked));
        }
        Ok(vec![match name {
            "block_logic" => format!("The relays are blocked until you run `{}`.", Self::command_line("unblock_logic")),
            "unblock_logic" if self.driver.relays().is_ok_and(|relays| relays == Relays::Starting) => {
                "The relays will go live when the start-up time ends.".into()
            }
            "unblock_logic" => "The relays are live.".into(),
            _ => "Done.".into(),
        }])
    }

    fn capture(&mut self, channel: u8, kind: &str) -> Result<Capture> {
        self.recognise()?;
        D::capture(self, channel, kind)
    }

    fn calibrate(&mut self, request: &Calibration) -> Result<()> {
        self.recognise()?;
        self.lead_through(request)
    }

    fn panel(&mut self) -> Result<Panel> {
        self.read_panel()
    }

    fn cycle(&self) -> Duration {
        D::CYCLE
    }
}
