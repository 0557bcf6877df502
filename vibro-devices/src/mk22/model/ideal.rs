//! An MK22 board without tolerances, for simulations and tests: its converters, and the calibration that suits them.

use vibrobit_regs::Image;
use vibrobit_regs::mk22::{
    CH3, Channel, Comparator, ComparatorStatus, Eccentricity, Mk22, PORT1, PORT2, System, Tacho,
};
use vibrobit_regs::vibrobit::{DacType, Edge, Protocol};

use super::comparator::DEFAULT_LEVELS;
use super::trigger::Trigger;
use super::{TICKS_PER_FRAME, adc_steps};
use crate::vibrobit::model::analog::calibration_points;
use crate::vibrobit::model::board::{self, Input};

const INPUT: Input = Input::OF_12_BITS;

/// The cold-start settings after the factory's work: inputs calibrated for 1-5 mA and outputs for 4-20 mA, and both
/// RS485 ports on at address 1 with writes allowed.
pub fn factory_settings() -> Image<Mk22> {
    let mut settings = Image::new();
    for switch in [PORT1.allow_writes(), PORT1.allow_single_write()] {
        settings.set(switch, true);
    }
    settings.set(PORT1.protocol(), Protocol::Vibrobit);
    settings.set(PORT2.protocol(), Protocol::AsPort1);
    settings.set(System.dac_type(), DacType::Shared);
    calibrate(&mut settings);
    settings
}

/// Calibrates all inputs and outputs for the ranges of current in `settings`. A sine that spans the whole range of
/// current of channel 3 reads as `eccentricity.ac_max`.
pub fn calibrate(settings: &mut Image<Mk22>) {
    for channel in Channel::all() {
        let (input, output) = (channel.calibration(), channel.analog());
        let top_ma = settings.get(input.current_max());
        let swing_ma = top_ma - settings.get(input.current_min());
        let ranges = [
            ([input.dc_adc_min(), input.dc_adc_max()], top_ma),
            ([Eccentricity.order_adc_min(), Eccentricity.order_adc_max()], swing_ma),
            ([Eccentricity.pp_adc_min(), Eccentricity.pp_adc_max()], swing_ma),
        ];
        for (ends, full_ma) in ranges.into_iter().take(if channel == CH3 { 3 } else { 1 }) {
            for (end, current_ma) in ends.into_iter().zip(calibration_points(full_ma)) {
                settings.set(end, adc_steps(current_ma * INPUT.codes_per_ma(top_ma)));
            }
        }
        let [low, high] = calibration_points(settings.get(output.current_max())).map(board::dac_code);
        settings.set(output.dac_min(), low);
        settings.set(output.dac_max(), high);
    }
}

/// The voltage that a milliampere gives at the input: the jumper is at 560 Ω for a range up to 5 mA, at 140 Ω up to
/// 20 mA. A wider range is a voltage behind a divider, and its top gives 2.8 V.
pub fn volts_per_ma(settings: &Image<Mk22>, channel: Channel) -> f32 {
    INPUT.volts_per_ma(settings.get(channel.calibration().current_max()))
}

/// The code for a current at the input of `channel`. The ADC ends at 0 and at 3 V.
pub fn adc_code(settings: &Image<Mk22>, channel: Channel, current_ma: f32) -> u16 {
    INPUT.code(current_ma * volts_per_ma(settings, channel))
}

/// The code for a voltage at the ADC.
pub fn adc_code_at_volts(volts: f32) -> u16 {
    INPUT.code(volts)
}

/// The current of an output whose DAC has `code`.
pub fn output_current_ma(code: u16) -> f32 {
    board::dac_current_ma(code)
}

/// The circuit that makes pulses from the signal of channel 1 or 2: the comparator board at the levels in its
/// registers, or without it a comparator at 55% and 65% of the top of the range.
#[derive(Clone, Debug)]
pub struct PulseShaper {
    tacho: Tacho,
    trigger: Trigger,
    previous: u16,
}

impl PulseShaper {
    /// The circuit in front of `tacho`.
    pub const fn new(tacho: Tacho) -> Self {
        Self { tacho, trigger: Trigger::NEW, previous: 0 }
    }

    /// Takes frames, of which the first is number `first_frame`, and gives the tick of each edge in them.
    pub fn push<'a>(
        &'a mut self,
        registers: &Image<Mk22>,
        first_frame: u64,
        frames: &'a [[u16; Channel::COUNT]],
    ) -> impl Iterator<Item = (u64, Edge)> + use<'a> {
        let levels = self.levels(registers);
        (first_frame..).zip(frames).filter_map(move |(number, frame)| {
            let code = frame[self.tacho.index()];
            let previous = core::mem::replace(&mut self.previous, code);
            let is_high = self.trigger.push(code, levels)?;
            // The circuit is analogue, so the level is crossed between two samples.
            let past = u64::from(code.abs_diff(levels[usize::from(is_high)]));
            let early = (past * TICKS_PER_FRAME / u64::from(code.abs_diff(previous)).max(1)).min(TICKS_PER_FRAME);
            let tick = number.saturating_mul(TICKS_PER_FRAME).saturating_sub(early);
            Some((tick, if is_high { Edge::Leading } else { Edge::Trailing }))
        })
    }

    fn levels(&self, registers: &Image<Mk22>) -> [u16; 2] {
        let number = self.tacho.number();
        match Comparator::new(number).zip(Channel::new(number)) {
            Some((board, _)) if registers.get(board.status()).contains(ComparatorStatus::ACTIVE) => {
                let (one, other) = (registers.get(board.low_dac()), registers.get(board.high_dac()));
                [one.min(other), one.max(other)]
            }
            Some((_, channel)) => {
                let top_ma = registers.get(channel.calibration().current_max());
                DEFAULT_LEVELS.map(|part| adc_code(registers, channel, part * top_ma))
            }
            None => [0, u16::MAX],
        }
    }
}
