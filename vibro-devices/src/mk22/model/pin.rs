//! The position of an overspeed trip pin (section 4.4.5), from the pulse that it makes in the gap once a turn.

use vibrobit_regs::mk22::{Channel, Pin, PinZero};

use super::excursion::CYCLES_PER_MINUTE;
use super::pulses::{FIRST, Pulses, SECOND};
use super::{Registers, channel};

/// So many slow cycles in a row show a slow shaft, and not a gap in its pulses.
const SLOW_CYCLES: u8 = 3;
/// A pulse smaller than this part of the range is noise: the pin is still beyond the sensor's reach.
const LEAST_PULSE: f32 = 0.02;

#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    zero: Option<f32>,
    slow_cycles: u8,
}

impl State {
    pub(super) const NEW: Self = Self { zero: None, slow_cycles: 0 };

    /// How far the pin stands out; nothing if the shaft is fast and the zero position is not known.
    pub(super) fn measure(
        &mut self,
        registers: &mut Registers,
        (pin, channel): (Pin, Channel),
        state: &channel::State,
        pulses: &Pulses,
    ) -> Option<f32> {
        let inputs = if pin.index() == FIRST.index() { [FIRST, SECOND] } else { [SECOND, FIRST] };
        let speed_rpm = pulses.select(&inputs).and_then(|tacho| pulses.input(tacho).speed_rpm());
        let turn_cycles = speed_rpm.map_or(0, |speed_rpm| (CYCLES_PER_MINUTE / speed_rpm) as usize + 1);
        let pulse = state.excursion.of_samples(turn_cycles) * state.per_code();
        let is_fast = speed_rpm.is_some_and(|speed_rpm| speed_rpm > registers.get(pin.speed_min()));

        let (mode, preset) = (registers.get(pin.zero()), registers.get(pin.preset()));
        let is_sound = !state.watch.sensor.is_faulty();
        self.slow_cycles =
            if is_sound && speed_rpm.is_some() && !is_fast { self.slow_cycles.saturating_add(1) } else { 0 };
        if self.slow_cycles >= SLOW_CYCLES {
            self.zero = Some(pulse);
        } else if !is_sound && mode != PinZero::MeasuredOrKept {
            self.zero = None;
        }

        let zero = if matches!(mode, PinZero::Preset | PinZero::OutOfRange) { Some(preset) } else { self.zero };
        registers.set(channel.extra1(), zero.unwrap_or(0.0));
        let range = (registers.get(channel.dc_max()) - registers.get(channel.dc_min())).abs();
        match mode {
            _ if !is_fast => Some(0.0),
            PinZero::OutOfRange if pulse < LEAST_PULSE * range => Some(0.0),
            PinZero::OutOfRange => Some(pulse + preset),
            _ => zero.map(|zero| if pulse < zero { 0.0 } else { pulse - zero }),
        }
    }
}
