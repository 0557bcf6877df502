//! The MK11, MK22 and MK32 behind the commands.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use miette::{Report, Result, bail};
use vibro_devices::driver::{Plan, blocking::Driver};
use vibro_devices::settings::{Field, Settings};
use vibrobit_regs::Device;
use vibrobit_rtu::Unit;

use super::{Capture, Host, Manner, Panel};
use crate::link::Link;

pub(super) struct Module<D>(Driver<D, Link>);

impl<D: Device> Module<D> {
    pub(super) fn new(link: Link, unit: Unit) -> Self {
        Self(Driver::new(link, unit))
    }
}

impl<D: Device> Host for Module<D> {
    fn read(&mut self, fields: &[Field]) -> Result<Settings> {
        self.0.read_fields(fields).map_err(|error| self.0.link().explain(Report::from_err(error)))
    }

    fn rehearse(&mut self, _: &Plan, _: Manner) -> Result<Vec<String>> {
        bail!("not built")
    }

    fn apply(&mut self, _: &Settings, _: Manner, _: &AtomicBool) -> Result<Vec<String>> {
        bail!("not built")
    }

    fn command(&mut self, _: &str) -> Result<Vec<String>> {
        bail!("not built")
    }

    fn capture(&mut self, _: u8, _: &str) -> Result<Capture> {
        bail!("not built")
    }

    fn panel(&mut self) -> Result<Panel> {
        bail!("not built")
    }

    fn cycle(&self) -> Duration {
        Duration::from_millis(500)
    }
}
