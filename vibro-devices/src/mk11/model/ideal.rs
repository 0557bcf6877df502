//! An MK11 board without tolerances, for simulations and tests: its converters, and the calibration that suits them.

use vibrobit_regs::Image;
use vibrobit_regs::mk11::{Channel, Mk11, PORT1, PORT2, System};
use vibrobit_regs::vibrobit::{DacType, Protocol};

use super::ADC_STEPS_PER_CODE;
use crate::vibrobit::model::board::{self, Input};

const INPUT: Input = Input { codes: 1024.0, volts: 4.096, ohms_to_5_ma: 768.0, ohms_to_20_ma: 191.0 };

/// The cold-start settings after the factory's work: inputs calibrated for 1-5 mA and outputs for 4-20 mA, and both
/// RS485 ports on at address 1 with writes allowed.
pub fn factory_settings() -> Image<Mk11> {
    let mut settings = Image::new();
    settings.set(System.dac_type(), DacType::Shared);
    settings.set(PORT1.protocol(), Protocol::Vibrobit);
    settings.set(PORT1.allow_writes(), true);
    settings.set(PORT1.allow_single_write(), true);
    settings.set(PORT2.protocol(), Protocol::AsPort1);
    calibrate(&mut settings);
    settings
}

/// Calibrates the inputs, outputs and test signals for the ranges of current in `settings`.
pub fn calibrate(settings: &mut Image<Mk11>) {
    for channel in Channel::all() {
        let (input, output, test) = (channel.calibration(), channel.analog(), channel.test());
        let steps_per_ma = INPUT.codes_per_ma(settings.get(input.current_max())) * ADC_STEPS_PER_CODE;
        for (point, adc, test_dac) in [
            (input.low_point(), input.dc_adc_min(), test.dac_min()),
            (input.current_max(), input.dc_adc_max(), test.dac_max()),
        ] {
            settings.set(adc, libm::roundf(settings.get(point) * steps_per_ma) as u16);
            settings.set(test_dac, board::dac_code(settings.get(point)));
        }
        settings.set(output.dac_min(), board::dac_code(settings.get(output.low_point())));
        settings.set(output.dac_max(), board::dac_code(settings.get(output.current_max())));
    }
}

/// The voltage that a milliampere gives at the input: the jumper is at 768 Ω for a range up to 5 mA, at 191 Ω up to
/// 20 mA. A wider range is a voltage behind a divider, as in appendix C, and its top gives 3.84 V.
pub fn volts_per_ma(settings: &Image<Mk11>, channel: Channel) -> f32 {
    INPUT.volts_per_ma(settings.get(channel.calibration().current_max()))
}

/// The code for a current at the input of `channel`. The ADC ends at 0 and at 4.096 V.
pub fn adc_code(settings: &Image<Mk11>, channel: Channel, current_ma: f32) -> u16 {
    adc_code_at_volts(current_ma * volts_per_ma(settings, channel))
}

/// The code for a voltage at the ADC.
pub fn adc_code_at_volts(volts: f32) -> u16 {
    INPUT.code(volts)
}

/// The current of an output or a test signal whose DAC has `code`.
pub fn output_current_ma(code: u16) -> f32 {
    board::dac_current_ma(code)
}
