//! An MK32 board without tolerances, for simulations and tests: its converters, and the calibration that suits them.

use core::f32::consts::SQRT_2;
use core::time::Duration;

use vibrobit_regs::Image;
use vibrobit_regs::mk32::{Analog, Channel, Mk32, Rs485};

use super::ADC_STEPS_PER_CODE;
use crate::vibrobit::model::analog::calibration_points;
use crate::vibrobit::model::board::{Input, dac_code, dac_current_ma};

/// How late a signal reaches the ADC through the input filter. The default `calibration.phase_slope` makes up for it.
pub const INPUT_DELAY: Duration = Duration::from_nanos(659_722);

const INPUT: Input = Input::OF_12_BITS;

/// The cold-start settings after the factory's work: inputs and outputs calibrated for 4-20 mA, and RS485 on at
/// address 1 with writes allowed.
pub fn factory_settings() -> Image<Mk32> {
    let mut settings = Image::new();
    for (channel, output) in Channel::all().zip(Analog::all()) {
        for (register, current_ma) in [
            (channel.calibration().current_min(), 4.0),
            (channel.calibration().current_max(), 20.0),
            (output.current_min(), 4.0),
            (output.current_max(), 20.0),
        ] {
            settings.set(register, current_ma);
        }
    }
    for switch in [Rs485.enabled(), Rs485.allow_writes(), Rs485.allow_single_write()] {
        settings.set(switch, true);
    }
    calibrate(&mut settings);
    settings
}

/// Calibrates all inputs and outputs for the ranges of current in `settings`. A sine that spans an input's whole
/// range of current reads as the channel's `ac_max`.
pub fn calibrate(settings: &mut Image<Mk32>) {
    for (channel, output) in Channel::all().zip(Analog::all()) {
        let board = channel.calibration();
        let top_ma = settings.get(board.current_max());
        let swing_ma = top_ma - settings.get(board.current_min());
        let rms_ma = swing_ma / 2.0 / SQRT_2;
        settings.set(board.rms_current_max(), rms_ma);
        settings.set(board.pp_current_max(), swing_ma);

        let steps_per_ma = INPUT.codes_per_ma(top_ma) * ADC_STEPS_PER_CODE;
        for (ends, full_ma) in [
            ([board.dc_adc_min(), board.dc_adc_max()], top_ma),
            ([board.rms_adc_min(), board.rms_adc_max()], rms_ma),
            ([board.rms_order_adc_min(), board.rms_order_adc_max()], rms_ma),
            ([board.pp_adc_min(), board.pp_adc_max()], swing_ma),
            ([board.pp_order_adc_min(), board.pp_order_adc_max()], swing_ma),
        ] {
            for (end, current_ma) in ends.into_iter().zip(calibration_points(full_ma)) {
                settings.set(end, libm::roundf(current_ma * steps_per_ma) as u32);
            }
        }
        let currents_ma = calibration_points(settings.get(output.current_max()));
        for (end, current_ma) in [output.dac_min(), output.dac_max()].into_iter().zip(currents_ma) {
            settings.set(end, dac_code(current_ma));
        }
    }
}

/// The voltage that a milliampere gives at the input: the jumper is at 560 Ω for a range up to 5 mA, at 140 Ω up to
/// 20 mA. A wider range is a voltage behind a divider, and its top gives 2.8 V.
pub fn volts_per_ma(settings: &Image<Mk32>, channel: Channel) -> f32 {
    INPUT.volts_per_ma(settings.get(channel.calibration().current_max()))
}

/// The code for a current at the input of `channel`. The ADC ends at 0 and at 3 V.
pub fn adc_code(settings: &Image<Mk32>, channel: Channel, current_ma: f32) -> u16 {
    adc_code_at_volts(current_ma * volts_per_ma(settings, channel))
}

/// The code for a voltage at the ADC.
pub fn adc_code_at_volts(volts: f32) -> u16 {
    INPUT.code(volts)
}

/// The current of an output whose DAC has `code`.
pub fn output_current_ma(code: u16) -> f32 {
    dac_current_ma(code)
}
