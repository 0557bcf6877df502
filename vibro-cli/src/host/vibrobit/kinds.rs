//! What differs among the three modules.

use miette::Result;
use vibro_devices::settings::Field;
use vibro_devices::vibrobit::driver::{self, Input, Output};
use vibrobit_regs::mk11::{self, Mk11};
use vibrobit_regs::mk22::{self, Mk22};
use vibrobit_regs::mk32::{self, Mk32};

use super::calibrate::{Procedure, Subject};
use super::{Module, panel};
use crate::host::panel::Gauge;
use crate::host::{Axis, Capture, Host};
use crate::output::Usage;
use crate::values;

pub(in crate::host) trait Kind: driver::Module {
    /// A result at an address that the other two modules refuse to read.
    fn result_landmark() -> Option<Field> {
        None
    }

    fn capture(module: &mut Module<Self>, channel: u8, kind: &str) -> Result<Capture>;

    /// The calibration of `subject` on `channel`, if the module has both.
    fn procedure(subject: Subject, channel: u8) -> Option<Procedure<Self>>;

    fn gauges(seen: &panel::Seen<Self>) -> Vec<Gauge>;
}

fn in_milliamperes(samples: &[f32], rate_hz: f32) -> Capture {
    Capture { values: samples.into(), axis: Axis::Time { rate_hz: rate_hz.into() }, unit: "mA".into() }
}

impl Kind for Mk11 {
    fn capture(_: &mut Module<Self>, _: u8, _: &str) -> Result<Capture> {
        Err(Usage("the mk11 captures nothing".into()).into())
    }

    fn procedure(subject: Subject, channel: u8) -> Option<Procedure<Self>> {
        let channel = mk11::Channel::new(channel)?;
        Some(match subject {
            Subject::Dc => Procedure::Input(Input::<Self>::dc(channel)),
            Subject::Output => Procedure::Output(Output::<Self>::analog(channel.analog())),
            Subject::TestSignal => Procedure::Output(Output::test_signal(channel)),
            _ => return None,
        })
    }

    fn gauges(seen: &panel::Seen<Self>) -> Vec<Gauge> {
        seen.gauges()
    }
}

impl Kind for Mk22 {
    fn capture(module: &mut Module<Self>, channel: u8, _: &str) -> Result<Capture> {
        if channel != mk22::CH3.number() {
            return Err(Usage("the mk22 captures only channel 3".into()).into());
        }
        let mut samples = [0.0; 512];
        let rate_hz = module.run(|driver| driver.waveform(&mut samples))?;
        Ok(in_milliamperes(&samples, rate_hz))
    }

    fn procedure(subject: Subject, channel: u8) -> Option<Procedure<Self>> {
        let channel = mk22::Channel::new(channel)?;
        Some(match subject {
            Subject::Dc => Procedure::Input(Input::<Self>::dc(channel)),
            Subject::Eccentricity if channel == mk22::CH3 => Procedure::Input(Input::eccentricity()),
            Subject::Output => Procedure::Output(Output::<Self>::analog(channel.analog())),
            _ => return None,
        })
    }

    fn gauges(seen: &panel::Seen<Self>) -> Vec<Gauge> {
        seen.gauges()
    }
}

impl Kind for Mk32 {
    fn result_landmark() -> Option<Field> {
        Some(Mk32.status().into())
    }

    fn capture(module: &mut Module<Self>, channel: u8, kind: &str) -> Result<Capture> {
        let channel = mk32::Channel::new(channel).ok_or_else(|| Usage("the mk32 has channels 1 to 4".into()))?;
        if kind == "spectrum" {
            let (mut lines, unit) = ([0.0; 1025], Field::from(channel.unit()));
            let line_hz = module.run(|driver| driver.spectrum(channel, &mut lines))?.into();
            let unit = values::json(unit, module.read(&[unit])?.bytes(unit).unwrap_or_default());
            let unit = unit.as_str().unwrap_or_default().into();
            return Ok(Capture { values: lines.into(), axis: Axis::Frequency { line_hz }, unit });
        }
        let mut samples = [0.0; 2048];
        let rate_hz = module.run(|driver| match kind {
            "short-waveform" => driver.short_waveform(channel, &mut samples),
            _ => driver.waveform(channel, &mut samples),
        })?;
        Ok(in_milliamperes(&samples, rate_hz))
    }

    fn procedure(subject: Subject, number: u8) -> Option<Procedure<Self>> {
        let channel = mk32::Channel::new(number)?;
        Some(match subject {
            Subject::Dc => Procedure::Input(Input::<Self>::dc(channel)),
            Subject::Rms => Procedure::Input(Input::rms(channel)),
            Subject::PeakToPeak => Procedure::Input(Input::peak_to_peak(channel)),
            Subject::Output => Procedure::Output(Output::<Self>::analog(mk32::Analog::new(number)?)),
            _ => return None,
        })
    }

    fn gauges(seen: &panel::Seen<Self>) -> Vec<Gauge> {
        seen.gauges()
    }
}
