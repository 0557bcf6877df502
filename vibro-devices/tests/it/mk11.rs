//! The MK11 model against its manual.

mod panel;
mod wire;

use logic_vm::matrix::{Dialect, Matrix};
use vibro_devices::mk11::model::{Model, STORAGE_BYTES, ideal};
use vibro_devices::vibrobit::model::{Config, OkLed};
use vibrobit_regs::Image;
use vibrobit_regs::mk11::{
    CH1, CH2, Channel, ChannelStatus, Inversion, Linearization, Mk11, Outputs, Point, Setpoint, Status, System,
    TestMode,
};
use vibrobit_regs::vibrobit::{DisplayFormat, SetpointMode};

use crate::vibrobit::{Eeprom, Host, REFUSED, assert_near, cut_power_at_every_byte};

type Settings = Image<Mk11>;
type Module = Model<Eeprom>;

/// The start-up block and the sensor's recovery after a cold start: 31, plus one step.
const PAUSE: usize = 32;

fn start(settings: &Settings) -> Module {
    let mut module = Model::new(Config::new(), Eeprom::new(STORAGE_BYTES));
    module.provision(settings).unwrap();
    module
}

/// Runs whole cycles with these currents at the terminals, or the test signals in their place.
fn run(module: &mut Module, cycles: usize, currents_ma: [f32; 2]) {
    for _ in 0..cycles {
        let frame = [CH1, CH2].map(|channel| {
            let test_ma = module.is_testing(channel).then(|| ideal::output_current_ma(module.test_dac_code(channel)));
            ideal::adc_code(module.registers(), channel, test_ma.unwrap_or(currents_ma[channel.index()]))
        });
        module.handle_samples(&[frame; 128]);
    }
}

fn wire_up(settings: &mut Settings, matrix: &str) {
    let matrix = Matrix::compile(Dialect::Mk11, matrix).unwrap();
    settings.set(System.matrix(), std::array::from_fn(|cell| matrix.cells()[cell] as u8));
}

/// Appendix C: axial shift on channel 1, and the 24 V supply on channel 2.
fn appendix_c() -> Settings {
    use SetpointMode::{Above, Below, Off};
    let mut settings = ideal::factory_settings();
    let shift = [(Below, -1.5), (Above, 1.0), (Below, -1.7), (Above, 1.2)];
    let supply = [(Off, 0.0), (Below, 22.0), (Above, 26.0), (Off, 0.0)];
    for (channel, numbers, averaging, setpoints) in [
        (CH1, [1.0, 1.0, 5.0, 0.7, 5.3, 0.1, -2.0, 2.0, 0.05], 1, shift),
        (CH2, [8.09, 8.09, 40.44, 20.0, 24.0, 0.2, 8.09, 40.44, 0.2], 3, supply),
    ] {
        let input = channel.calibration();
        let registers = [input.current_min(), input.low_point(), input.current_max()].into_iter();
        let registers = registers.chain([channel.current_low(), channel.current_high(), channel.current_hysteresis()]);
        let registers = registers.chain([channel.dc_min(), channel.dc_max(), channel.setpoint_hysteresis()]);
        registers.zip(numbers).for_each(|(register, number)| settings.set(register, number));
        settings.set(channel.check_low(), true);
        settings.set(channel.check_high(), true);
        settings.set(channel.display_format(), DisplayFormat::TwoDecimals);
        settings.set(channel.averaging(), averaging);
        settings.set(channel.setpoint_delay(), 3);
        for (setpoint, (mode, level)) in Setpoint::all(channel).zip(setpoints) {
            settings.set(setpoint.mode(), mode);
            settings.set(setpoint.level(), level);
        }
    }
    settings.set(CH1.test().start_current(), 3.0);
    settings.set(CH2.test().mode(), TestMode::Forbidden);
    wire_up(&mut settings, "out1 = 1S1 + 1S2; out2 = 1S3 + 1S4; out7 = ErrLD + 1FE + 2FE + 2S2 + 2S3");
    ideal::calibrate(&mut settings);
    settings
}

/// The terminals of appendix C for a shift in mm, with a supply within its limits.
fn shift(mm: f32) -> [f32; 2] {
    [3.0 + mm, 23.5]
}

fn running(settings: &Settings) -> Module {
    let mut module = start(settings);
    run(&mut module, PAUSE, shift(0.0));
    module
}

fn output_ma(module: &Module, channel: Channel) -> f32 {
    ideal::output_current_ma(module.dac_code(channel.analog()))
}

#[test]
fn appendix_c_from_currents_to_relays() {
    let (warning, alarm, failed, healthy) = (Outputs::OUTPUT1, Outputs::OUTPUT2, Outputs::OUTPUT7, Outputs::OUTPUT8);
    let mut module = running(&appendix_c());
    for (currents, relays) in [
        (shift(0.0), healthy),
        (shift(0.98), healthy),
        (shift(1.1), warning | healthy),
        (shift(1.3), warning | alarm | healthy),
        (shift(1.17), warning | alarm | healthy),
        (shift(1.13), warning | healthy),
        (shift(-1.45), healthy),
        (shift(-1.6), warning | healthy),
        (shift(-1.8), warning | alarm | healthy),
        ([0.0, 23.5], failed),
        (shift(0.0), healthy),
        ([3.0, 21.5], failed),
        ([3.0, 19.0], failed),
    ] {
        run(&mut module, PAUSE + 1, currents);
        assert_eq!(module.outputs(), relays, "at {currents:?}");
    }
}

#[test]
fn values_and_output_currents_are_within_half_a_percent_of_the_range() {
    for (low_ma, high_ma) in [(1.0, 5.0), (4.0, 20.0)] {
        let mut settings = ideal::factory_settings();
        let input = CH2.calibration();
        for (register, number) in
            [(input.current_min(), low_ma), (input.low_point(), low_ma), (input.current_max(), high_ma)]
        {
            settings.set(register, number);
        }
        settings.set(CH2.dc_max(), 100.0);
        ideal::calibrate(&mut settings);
        let mut module = running(&settings);
        for percent in (0..=100_u8).step_by(5) {
            run(&mut module, 6, [0.0, low_ma + (high_ma - low_ma) * f32::from(percent) / 100.0]);
            assert_near(module.get(CH2.main_value()), percent.into(), 0.5);
            assert_near(output_ma(&module, CH2), 4.0 + 0.16 * f64::from(percent), 0.08);
        }
    }
}

#[test]
fn outputs_wait_for_the_start_up_block_and_setpoints_for_their_delay() {
    let mut settings = appendix_c();
    settings.set(CH1.averaging(), 0);
    let mut module = start(&settings);
    run(&mut module, PAUSE - 1, shift(0.0));
    assert_eq!((module.outputs(), module.ok_led()), (Outputs::empty(), OkLed::Yellow));
    assert_eq!(module.get(Mk11.outputs()), Outputs::OUTPUT7);
    run(&mut module, 1, shift(0.0));
    assert_eq!((module.outputs(), module.ok_led()), (Outputs::OUTPUT8, OkLed::Green));

    run(&mut module, 3, shift(1.1));
    assert!(!module.outputs().contains(Outputs::OUTPUT1));
    run(&mut module, 1, shift(1.1));
    assert!(module.outputs().contains(Outputs::OUTPUT1));
}

#[test]
fn a_step_comes_through_the_average_in_equal_parts() {
    let mut settings = appendix_c();
    settings.set(CH1.averaging(), 3);
    let mut module = running(&settings);
    for expected in [0.25, 0.5, 0.75, 1.0, 1.0] {
        run(&mut module, 1, shift(1.0));
        assert_near(module.get(CH1.main_value()), expected, 0.005);
    }
}

/// Figure 3.
#[test]
fn a_failed_sensor_zeroes_the_channel_until_it_has_recovered() {
    let mut settings = appendix_c();
    settings.set(CH1.current_low(), 0.9);
    let mut module = running(&settings);
    let (low, fault) = (ChannelStatus::SENSOR_LOW, ChannelStatus::FAULT);
    for (cycles, current_ma, status, value, analog_ma) in [
        (1, 0.85, low | fault, 0.0, 0.0),
        (9, 0.95, low | fault, 0.0, 0.0),
        (1, 2.0, fault, -1.0, 0.0),
        (PAUSE - 2, 2.0, fault, -1.0, 0.0),
        (1, 2.0, ChannelStatus::empty(), -1.0, 8.0),
    ] {
        run(&mut module, cycles, [current_ma, 23.5]);
        assert_eq!((module.get(CH1.status()), module.is_ok_led_flashing()), (status, status.contains(low)));
        assert_near(module.get(CH1.main_value()), value, 0.005);
        assert_near(output_ma(&module, CH1), analog_ma, 0.02);
    }
}

#[test]
fn a_channel_that_is_not_locked_trips_beyond_its_sensor_limits() {
    let mut settings = appendix_c();
    settings.set(CH1.measure_on_fault(), true);
    let mut module = running(&settings);
    run(&mut module, 6, [0.5, 23.5]);
    assert_near(module.get(CH1.main_value()), -2.5, 0.005);
    assert_eq!(module.outputs(), Outputs::OUTPUT1 | Outputs::OUTPUT2 | Outputs::OUTPUT7);
}

#[test]
fn channel_1_follows_its_table_and_refuses_a_disordered_one() {
    let mut settings = appendix_c();
    for (point, (current_ma, value)) in Point::all(Linearization).zip([(1.0, 10.0), (2.0, 15.5), (5.0, 22.0)]) {
        settings.set(point.current(), current_ma);
        settings.set(point.value(), value);
    }
    for (points, value, is_faulty) in [(0, -1.5, false), (1, 0.0, false), (3, 12.75, false), (4, 0.0, true)] {
        settings.set(Linearization.points(), points);
        let mut module = running(&settings);
        run(&mut module, 2, [1.5, 23.5]);
        assert_near(module.get(CH1.main_value()), value, 0.02);
        assert_near(module.get(CH2.main_value()), 23.5, 0.05);
        assert_eq!(module.get(CH1.status()).contains(ChannelStatus::FAULT), is_faulty);
    }
}

#[test]
fn inverted_outputs_are_inactive_while_blocked_and_7_is_never_inverted() {
    let mut settings = appendix_c();
    wire_up(&mut settings, "out1 = 1S2; out7 = 1FE; out8 = 1S4; war = 1S2");
    settings.set(System.inverted_outputs(), Inversion::from_bits_retain(0b0100_0011));
    let mut module = running(&settings);
    assert_eq!(module.outputs(), Outputs::OUTPUT1 | Outputs::OUTPUT2);
    run(&mut module, 6, shift(1.5));
    assert_eq!(module.outputs(), Outputs::OUTPUT2 | Outputs::OUTPUT8 | Outputs::WARNING_LED);
    module.set_logic_blocked(true);
    assert_eq!(module.outputs(), Outputs::WARNING_LED);
}

#[test]
fn after_a_cold_start_nothing_is_measured_or_driven() {
    let module = running(&Image::new());
    assert_eq!((module.get(CH1.sensor_current()), module.outputs()), (0.0, Outputs::empty()));
    assert_eq!(module.get(Mk11.status()), Status::RS485_1_OFF_OR_SILENT | Status::CAN_OFF_OR_RS485_2_SILENT);
    // 3 mA through 768 ohms is 2.304 V, and a step is 1 mV.
    assert_eq!(module.get(CH1.adc().dc()), 2304);
}

#[test]
fn lost_settings_leave_only_output_7() {
    let mut module = running(&appendix_c());
    // Channel 2's calibration is the second section, in copies of 128 bytes.
    module.storage_mut().bytes[256 + 20] ^= 1;
    module.power_up().unwrap();
    assert_eq!((module.get(Mk11.reserve_sections()), module.get(Mk11.failed_sections())), (0b10, 0));
    module.storage_mut().bytes[384 + 20] ^= 1;
    assert!(module.power_up().is_err());
    run(&mut module, 2 * PAUSE, shift(1.5));
    assert_eq!((module.outputs(), module.ok_led()), (Outputs::OUTPUT7, OkLed::Red));
    assert_eq!(module.get(Mk11.failed_sections()), 0b10);
}

#[test]
fn a_power_cut_at_any_byte_leaves_each_section_old_or_new() {
    // Two copies of ten sections, each with a header and a checksum.
    let bytes = 2 * (2 * 0x40 + 2 * 0x34 + 0x20 + 3 * 8 + 0x60 + 0x3C + 10 * 14);
    assert_eq!(cut_power_at_every_byte(&mut start(&appendix_c()), Mk11.save_all()), bytes);
}
