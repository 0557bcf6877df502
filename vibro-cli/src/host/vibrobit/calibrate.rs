//! The dialogue of a calibration.

use std::sync::atomic::{AtomicBool, Ordering};

use clap::ValueEnum;
use miette::{Report, Result};
use vibro_devices::driver::blocking::Driver;
use vibro_devices::vibrobit::driver::{self, Input, Left, Mode, Output, Relays, WriteConfig};

use super::{Kind, Module};
use crate::host::dialogue::{Consent, catch_signals, prompt};
use crate::output::{self, Usage};

/// Above any current loop, and below a reading in microamperes.
const MAX_CURRENT_MA: f32 = 30.0;

/// What to calibrate.
#[derive(Debug, clap::Args)]
pub(crate) struct Calibration {
    /// What to calibrate
    subject: Subject,
    /// The channel, or the number of the output
    #[arg(long, value_name = "N")]
    channel: u8,
    /// Take only this point of an input, from the reference that is applied now
    #[arg(long)]
    point: Option<Point>,
    #[command(flatten)]
    consent: Consent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(in crate::host) enum Subject {
    /// The DC current of an input; do this one first
    Dc,
    /// The RMS of an MK32's input
    Rms,
    /// The peak-to-peak of an MK32's input
    PeakToPeak,
    /// The rotor bow on channel 3 of an MK22
    Eccentricity,
    /// A current output
    Output,
    /// The test signal of an MK11
    TestSignal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Point {
    Low,
    High,
}

pub(in crate::host) enum Procedure<D> {
    Input(Input<D>),
    Output(Output<D>),
}

impl Subject {
    fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }

    /// What the user has to apply for `level`.
    fn reference(self, level: f32) -> String {
        let level = (level * 1e4).round() / 1e4;
        match self {
            Self::Dc => format!("{level} mA DC"),
            _ => format!("an 80 Hz sine on the sensor's bias that stands for {level} in the channel's unit"),
        }
    }
}

impl<D: Kind> Module<D> {
    pub(super) fn lead_through(&mut self, request: &Calibration) -> Result<()> {
        let Calibration { subject, channel, .. } = *request;
        match D::procedure(subject, channel) {
            Some(Procedure::Input(input)) => self.lead_input(request, input),
            Some(Procedure::Output(_)) if request.point.is_some() => {
                Err(Usage("--point is for inputs; an output takes both its readings from standard input".into()).into())
            }
            Some(Procedure::Output(output)) => self.lead_output(request, &output),
            None => {
                Err(Usage(format!("the {} has no `{}` on channel {channel}", D::MAP.name(), subject.name())).into())
            }
        }
    }

    fn lead_input(&mut self, request: &Calibration, mut input: Input<D>) -> Result<()> {
        let [low, high] = self.run(|driver| driver.levels(&input))?.map(|level| request.subject.reference(level));
        let channel = request.channel;
        output::note(match request.point {
            Some(Point::Low) => format!("What channel {channel} reads now will be stored as {low}."),
            Some(Point::High) => format!("What channel {channel} reads now will be stored as {high}."),
            None => format!("You will apply to channel {channel} first {low}, then {high}."),
        });
        if self.run(Driver::relays)? == Relays::Blocked {
            output::note("The relays are blocked already, and will stay so.");
        } else {
            let end = if request.point.is_some() { "the end of this point frees" } else { "Ctrl-C frees" };
            output::note("The relays will be blocked meanwhile.");
            output::warning(format!(
                "{end} them WITH THE REFERENCE STILL APPLIED, which can trip one. To keep them blocked, first run `{}`",
                Self::command_line("block_logic")
            ));
        }
        request.consent.ask()?;
        let interrupt = catch_signals()?;
        let mut take_points = || {
            self.run(Driver::block)?;
            for (name, point, reference) in
                [(Point::Low, driver::Point::Low, low.as_str()), (Point::High, driver::Point::High, &high)]
            {
                match request.point {
                    Some(only) if only != name => continue,
                    Some(_) => {}
                    None => _ = prompt(&format!("Apply {reference}, let it settle, and press Enter:"), &interrupt)?,
                }
                let code = self.run(|driver| driver.measure(&mut input, point))?;
                output::note(format!("The ADC reads {code}."));
            }
            Ok(())
        };
        let mut taken: Result<()> = take_points();
        let mut is_sensor_back = false;
        // The reference would trip a relay the moment that they are freed, so this is asked after a failure too.
        if request.point.is_none() && !interrupt.load(Ordering::Relaxed) {
            let lead = taken.as_ref().err().map(|error| format!("That failed: {error}.\n")).unwrap_or_default();
            let answer =
                prompt(&format!("{lead}Connect the sensor again, let it settle, and press Enter:"), &interrupt);
            is_sensor_back = answer.is_ok();
            taken = taken.and(answer.map(drop));
        }
        let stored = taken.map_err(|cause| self.give_up(&cause)).and_then(|()| self.store_input(&input, &interrupt));
        if !is_sensor_back && self.driver.relays().is_ok_and(|relays| relays != Relays::Blocked) {
            output::warning(format!(
                "THE RELAYS ARE FREE, and a reference on channel {channel} can trip one: connect the sensor now"
            ));
        }
        stored
    }

    fn store_input(&mut self, input: &Input<D>, interrupt: &AtomicBool) -> Result<()> {
        if input.lacks_order() {
            output::warning("the first order read 0, as it does without tachometer pulses: its calibration is kept");
        }
        let outcome = self.driver.calibrate_input(input, WriteConfig::new().with_interrupt(interrupt));
        let outcome = outcome.map_err(|error| self.explain_write(error))?;
        Self::account(outcome, Mode::Store).into_iter().for_each(output::note);
        Ok(())
    }

    fn lead_output(&mut self, request: &Calibration, output: &Output<D>) -> Result<()> {
        let [low, high] = self.run(|driver| driver.trial_codes(output))?;
        let name = format!("{} {}", request.subject.name().replace('-', " "), request.channel);
        output::note(format!("You will read a milliammeter on {name} at the DAC codes {low} and {high}."));
        output::note(
            "Whatever it feeds will see these currents. The relays will be blocked for a time, and then freed.",
        );
        request.consent.ask()?;
        let interrupt = catch_signals()?;
        let trials =
            self.try_code(output, low, &interrupt).and_then(|low| Ok([low, self.try_code(output, high, &interrupt)?]));
        let ended = self.run(|driver| driver.end_drive(output));
        let trials = trials.and_then(|trials| ended.map(|()| trials)).map_err(|cause| self.give_up(&cause))?;
        let outcome = self.driver.calibrate_output(output, trials, WriteConfig::new().with_interrupt(&interrupt));
        let outcome = outcome.map_err(|error| self.explain_write(error))?;
        Self::account(outcome, Mode::Store).into_iter().for_each(output::note);
        Ok(())
    }

    /// Drives `code`, and returns it with the current that the user read.
    fn try_code(&mut self, output: &Output<D>, code: u16, interrupt: &AtomicBool) -> Result<(u16, f32)> {
        loop {
            self.run(|driver| driver.drive(output, code))?;
            let answer = prompt(&format!("The DAC is at {code}. What does the meter read, in mA?"), interrupt)?;
            let number = answer.trim_end_matches("mA").trim().replace(',', ".").parse::<f32>();
            match number.ok().filter(|current| (0.0..=MAX_CURRENT_MA).contains(current)) {
                None => output::note(format!("That is not a number from 0 to {MAX_CURRENT_MA}.")),
                Some(current) if self.run(|driver| driver.read(output.direct_dac()))? == code => {
                    return Ok((code, current));
                }
                Some(_) => output::note("The module held that code for 30 s only. Once more:"),
            }
        }
    }

    /// Frees the relays after `cause` has ended a calibration that wrote nothing.
    fn give_up(&mut self, cause: &Report) -> Report {
        Self::with_state(cause, Some(Left::Untouched), self.driver.release().is_err())
    }
}
