//! The angle of a slowly turning rotor on channel 4 (section 4.4.9): teeth counted from a mark.

use core::ops::RangeInclusive;

use dsp_core::tacho::{self, Tachometer};
use vibrobit_regs::mk22::{Angle, AngleStatus, AngleSync, CH4, Tacho};

use super::pulses::{FIRST, Pulses, SECOND};
use super::trigger::Trigger;
use super::{Frame, Registers, TICKS_PER_FRAME, TIMER_HZ, adc_steps, channel};

const TEETH: RangeInclusive<u16> = 2..=100;
const SPEED_LIMITS_RPM: RangeInclusive<f32> = 0.0..=100.0;
/// Below this the speed reads 0. The angle of a rotor at rest still holds.
const STOP_SPEED_RPM: f32 = 0.1;

/// The settings as of channel 4's last recalculation, and the count.
#[derive(Clone, Debug)]
pub(super) struct State {
    /// The flags that the settings alone decide.
    settings_status: AngleStatus,
    inputs: &'static [Tacho],
    teeth: u16,
    levels: [u16; 2],
    speed_max_rpm: f32,
    trigger: Trigger,
    meter: Tachometer,
    input: Option<Tacho>,
    /// `None` until a mark has passed.
    count: Option<u16>,
}

impl State {
    pub(super) const OFF: Self = Self {
        settings_status: AngleStatus::empty(),
        inputs: &[],
        teeth: 0,
        levels: [0; 2],
        speed_max_rpm: 0.0,
        trigger: Trigger::NEW,
        meter: Tachometer::new(),
        input: None,
        count: None,
    };

    pub(super) fn new(registers: &mut Registers, state: &channel::State) -> Self {
        let inputs: &[Tacho] = match registers.get(Angle.sync_mode()) {
            AngleSync::Tacho1 => &[FIRST],
            AngleSync::Tacho2 => &[SECOND],
            AngleSync::FailOver => &[FIRST, SECOND],
            _ => &[],
        };
        let (teeth, speed_max_rpm) = (registers.get(Angle.teeth()), registers.get(Angle.speed_max()));
        let currents_ma = [Angle.low_current(), Angle.high_current()].map(|level| registers.get(level));
        let codes = currents_ma.map(|current_ma| state.code_at(current_ma));
        let is_calibrated = state.code_at(1.0) != state.code_at(0.0);
        let is_valid =
            currents_ma[0] < currents_ma[1] && TEETH.contains(&teeth) && SPEED_LIMITS_RPM.contains(&speed_max_rpm);

        let mut settings_status = AngleStatus::empty();
        settings_status.set(AngleStatus::UNCALIBRATED, !is_calibrated);
        settings_status.set(AngleStatus::BAD_SETTINGS, !is_valid);
        settings_status
            .set(AngleStatus::ENABLED | AngleStatus::SAMPLING, is_calibrated && is_valid && !inputs.is_empty());
        registers.set(Angle.teeth_used(), teeth);
        registers.set(Angle.low_adc(), adc_steps(codes[0]));
        registers.set(Angle.high_adc(), adc_steps(codes[1]));
        Self { settings_status, inputs, teeth, levels: codes.map(|code| code as u16), speed_max_rpm, ..Self::OFF }
    }

    const fn config(&self) -> tacho::Config {
        tacho::Config::new(TIMER_HZ).with_teeth(self.teeth).with_min_speed_rpm(STOP_SPEED_RPM)
    }

    /// Takes frames, of which the first is number `first`.
    pub(super) fn push(&mut self, first: u64, frames: &[Frame], pulses: &Pulses) {
        if !self.settings_status.contains(AngleStatus::ENABLED) {
            return;
        }
        self.input = pulses.select(self.inputs).or(self.input);
        // A gear has no mark.
        let marked = self.input.map(|input| pulses.input(input)).filter(|input| input.teeth() == 1);
        let mut marks = marked.map_or(&[][..], |input| input.turns()).iter().peekable();
        for (number, frame) in (first..).zip(frames) {
            let tick = number * TICKS_PER_FRAME;
            while marks.next_if(|&&mark| mark < tick).is_some() {
                self.count = Some(0);
            }
            if self.trigger.push(frame[CH4.index()], self.levels) == Some(true) {
                self.meter.handle_edge(tick, &self.config());
                self.count = self.count.map(|count| (count + 1) % self.teeth);
            }
        }
    }

    /// Ends a cycle: writes table 48 and gives the angle, if it is known.
    pub(super) fn measure(
        &mut self,
        registers: &mut Registers,
        tick: u64,
        is_sound: bool,
        pulses: &Pulses,
    ) -> Option<f32> {
        let speed_rpm = self.meter.poll_speed(tick, &self.config()).rpm().unwrap_or(0.0);
        // Teeth may have been missed, so the count waits for the next mark.
        self.count.take_if(|_| !is_sound || speed_rpm > self.speed_max_rpm);
        let angle_deg = self.count.map(|count| 360.0 * f32::from(count) / f32::from(self.teeth));

        let mut status = self.settings_status;
        status.set(AngleStatus::VALID, angle_deg.is_some());
        status.set(AngleStatus::HIGH, self.trigger.is_high());
        status.set(AngleStatus::TACHO1, pulses.input(FIRST).has_pulses());
        status.set(AngleStatus::TACHO2, pulses.input(SECOND).has_pulses());
        registers.set(Angle.status(), status);
        registers.set(Angle.value(), angle_deg.unwrap_or(0.0));
        registers.set(Angle.speed(), speed_rpm);
        registers.set(Angle.pulses(), self.count.unwrap_or(0));
        registers.set(Angle.tacho_used(), self.input.map_or(0, Tacho::number).into());
        angle_deg
    }
}
