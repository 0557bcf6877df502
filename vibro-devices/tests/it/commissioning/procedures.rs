//! Commands, capture and calibration.

use std::cell::Cell;
use std::f64::consts::{SQRT_2, TAU};
use std::rc::Rc;

use vibro_devices::driver::Error;
use vibro_devices::vibrobit::driver::{Input, Output, Point, Relays, WriteConfig};
use vibrobit_regs::mk11::{self, Mk11};
use vibrobit_regs::mk22::{self, Mk22};
use vibrobit_regs::mk32::{self, CH1, CH2, Mk32};
use vibrobit_rtu::server::Handler;

use super::reading::WaitFor;
use super::rig::{Bench, Rig, Speech};

const STORE: WriteConfig<'static> = WriteConfig::new();
const RMS_CHANNEL: [(&str, &str); 3] = [("ch1.enabled", "true"), ("ch1.mode", "rms"), ("ch1.ac_max", "20")];

fn sine(hz: f64, seconds: f64) -> f32 {
    (TAU * hz * seconds).sin() as f32
}

#[test]
fn a_command_that_needs_a_block_gets_one_for_the_moment() {
    let mut rig = Rig::<Mk32>::new(Speech::Vibrobit);
    rig.driver.command(CH2.recalculate()).unwrap();
    let commands: Vec<_> = rig.requests().into_iter().filter(|request| request.0 == 6).collect();
    assert_eq!(commands, [(6, 0xFF02, 0x33), (6, 0xFF01, 0x62), (6, 0xFF02, 0xCC)]);

    rig.driver.command(Mk32.block_logic()).unwrap();
    rig.driver.command(CH2.save()).unwrap();
    assert_eq!(rig.driver.relays(), Ok(Relays::Blocked));
    rig.driver.command(Mk32.unblock_logic()).unwrap();
    assert_eq!(rig.driver.relays(), Ok(Relays::Live));

    rig.driver.command(Mk32.save_all()).unwrap();
    assert_eq!(rig.driver.relays(), Ok(Relays::Starting));
}

#[test]
fn a_command_that_outlasts_a_moment_needs_the_callers_block() {
    let mut rig = Rig::<Mk11>::new(Speech::Vibrobit);
    for command in [Mk11.restart_rs485(), Mk11.start_tests(), Mk11.calibrate_all()] {
        rig.model().set_logic_blocked(false);
        assert_eq!(rig.driver.command(command).unwrap_err().cause(), &Error::NotBlocked);
        rig.model().set_logic_blocked(true);
        rig.driver.command(command).unwrap();
        assert!(rig.is_blocked_by_user());
    }
}

#[test]
fn an_mk32_gives_its_waveforms_and_its_spectrum() {
    let mut rig = Rig::<Mk32>::with(Speech::ModbusHighFirst, &RMS_CHANNEL);
    // A quarter of the 8 mA that stand for 20 mm/s.
    rig.run(|seconds| 12.0 + 2.0 * sine(80.0, seconds));
    rig.driver.link_mut().wait_for(2);
    let (mut samples, mut lines) = ([0.0; 2048], [0.0; 1025]);
    for is_short in [false, true] {
        let driver = &mut rig.driver;
        let rate_hz =
            if is_short { driver.short_waveform(CH1, &mut samples) } else { driver.waveform(CH1, &mut samples) };
        let crossings = samples.windows(2).filter(|pair| (pair[0] < 12.5) != (pair[1] < 12.5)).count();
        assert!((crossings as f32 - 2.0 * 80.0 * 2048.0 / rate_hz.unwrap()).abs() <= 1.0, "{crossings}");
        assert!((samples.iter().copied().fold(0.0, f32::max) - 14.0).abs() < 0.02);
    }
    assert_eq!(rig.driver.spectrum(CH1, &mut lines), Ok(1.0));
    assert!((lines[80] - 5.0).abs() < 0.05 && lines[1024] < 0.01, "{}", lines[80]);
}

#[test]
fn a_capture_that_another_host_replaces_is_an_error() {
    let mut rig = Rig::<Mk32>::with(Speech::Vibrobit, &RMS_CHANNEL);
    rig.run(|_| 12.0);
    rig.line().on_frame(|frame, model| {
        if frame.bytes.starts_with(&[1, 3, 0x40, 0xF8]) {
            model.write_register(0xFF0F, mk32::CaptureTask::of(CH2).bits()).unwrap();
        }
    });
    assert_eq!(rig.driver.waveform(CH1, &mut [0.0; 2048]), Err(Error::CaptureTaken));
}

#[test]
fn an_mk22_gives_two_turns_of_its_shaft() {
    let mut samples = [0.0; 512];
    assert_eq!(Rig::<Mk22>::new(Speech::Modbus).driver.waveform(&mut samples), Err(Error::NoSpeed));

    let bow = [("ch3.enabled", "true"), ("ch3.mode", "eccentricity"), ("eccentricity.sync_mode", "1")];
    let speed = [("ch1.enabled", "true"), ("ch1.mode", "speed"), ("rs485_1.baud", "230400")];
    let mut rig = Rig::<Mk22>::with(Speech::Modbus, &[bow, speed].concat());
    rig.run(|seconds| 3.0 + sine(50.0, seconds));
    rig.driver.link_mut().wait_for(1);
    assert!((rig.driver.waveform(&mut samples).unwrap() - 256.0 * 50.0).abs() < 1.0);
    assert!((0..256).all(|n| (samples[n] - samples[n + 256]).abs() < 0.02));
    assert!((0..384).all(|n| (samples[n] + samples[n + 128] - 6.0).abs() < 0.02));
    assert!((samples.iter().copied().fold(0.0, f32::max) - 4.0).abs() < 0.02);
}

/// Calibrates `input` of a board on which `signal` turns a reference and a time into a current, then applies `probe`.
fn calibrate<D: Bench>(rig: &mut Rig<D>, mut input: Input<D>, signal: fn(f32, f64) -> f32, probe: f32) -> Input<D> {
    let reference = Rc::new(Cell::new(0.0));
    let applied = Rc::clone(&reference);
    rig.run(move |seconds| signal(applied.get(), seconds));
    rig.driver.block().unwrap();
    for (point, level) in [Point::Low, Point::High].into_iter().zip(rig.driver.levels(&input).unwrap()) {
        reference.set(level);
        rig.driver.link_mut().wait_for((D::CYCLE.as_millis() as u64 / 250).max(1));
        rig.driver.measure(&mut input, point).unwrap();
    }
    reference.set(probe);
    assert!(rig.driver.calibrate_input(&input, STORE).unwrap().is_stored && !rig.is_blocked_by_user());
    rig.driver.link_mut().wait_for(1 + D::CYCLE.as_millis() as u64 / 250);
    input
}

#[test]
fn calibration_takes_out_a_boards_errors_of_gain_and_offset() {
    let board = |current_ma, _| 0.93 * current_ma + 0.11;
    let (fast, on) = (("rs485_1.baud", "230400"), ("ch1.enabled", "true"));

    let mut rig = Rig::<Mk11>::with(Speech::Modbus, &[("ch1.calibration.low_point", "2")]);
    calibrate(&mut rig, Input::<Mk11>::dc(mk11::CH1), board, 4.0);
    assert!((rig.driver.read(mk11::CH1.sensor_current()).unwrap() - 4.0).abs() < 0.01);

    let mut rig = Rig::<Mk22>::with(Speech::Vibrobit, &[on, fast]);
    calibrate(&mut rig, Input::<Mk22>::dc(mk22::CH1), board, 4.0);
    assert!((rig.driver.read(mk22::CH1.sensor_current()).unwrap() - 4.0).abs() < 0.01);

    let mut rig = Rig::<Mk32>::with(Speech::ModbusHighFirst, &[on]);
    calibrate(&mut rig, Input::<Mk32>::dc(CH1), board, 16.0);
    assert!((rig.driver.read(CH1.sensor_current()).unwrap() - 16.0).abs() < 0.01);
}

#[test]
fn rms_is_calibrated_and_without_pulses_the_order_is_left_alone() {
    let mut rig = Rig::<Mk32>::with(Speech::Vibrobit, &RMS_CHANNEL);
    let order = [CH1.calibration().rms_order_adc_min(), CH1.calibration().rms_order_adc_max()];
    let before = rig.driver.read(order).unwrap();
    // A sensor of 0.1 mA per mm/s, a third of what the factory took.
    let input = calibrate(&mut rig, Input::rms(CH1), |rms, t| 12.0 + 0.1 * rms * SQRT_2 as f32 * sine(80.0, t), 7.1);
    assert!((rig.driver.read(CH1.main_value()).unwrap() / 7.1 - 1.0).abs() < 0.01);
    assert!(input.lacks_order() && rig.driver.read(order).unwrap() == before);
}

#[test]
fn with_pulses_an_mk32s_first_order_is_calibrated_along_with_rms_or_peak_to_peak() {
    let synchronized = [("ch1.order_mode", "on"), ("tacho1.enabled", "true"), ("system.sync_mode", "tacho1")];
    let check = |mode, input, signal| {
        let settings = [&RMS_CHANNEL[..], &synchronized, &[("ch1.mode", mode)]].concat();
        let mut rig = Rig::<Mk32>::with(Speech::Vibrobit, &settings);
        assert!(!calibrate(&mut rig, input, signal, 7.1).lacks_order());
        let (main, orders) = rig.driver.read((CH1.main_value(), CH1.order_levels())).unwrap();
        assert!([main, orders[1]].iter().all(|value| (value / 7.1 - 1.0).abs() < 0.01), "{mode}: {main}, {orders:?}");
    };
    // Both sensors give less than half of what the factory took.
    check("rms", Input::rms(CH1), |rms, t| 12.0 + 0.1 * rms * SQRT_2 as f32 * sine(50.0, t));
    check("peak_to_peak", Input::peak_to_peak(CH1), |pp, t| 12.0 + 0.3 * pp / 2.0 * sine(50.0, t));
}

#[test]
fn an_mk22s_eccentricity_is_calibrated_for_the_first_order_and_for_all() {
    let bow = [("ch3.enabled", "true"), ("ch3.mode", "eccentricity"), ("eccentricity.sync_mode", "tacho1")];
    let speed = [("ch1.enabled", "true"), ("ch1.mode", "speed"), ("rs485_1.baud", "230400")];
    let mut rig = Rig::<Mk22>::with(Speech::Modbus, &[bow, speed].concat());
    // A sensor of 200 um to the mA, where the factory took 125.
    let input = calibrate(&mut rig, Input::eccentricity(), |pp, t| 3.0 + pp / 400.0 * sine(50.0, t), 300.0);
    assert!(!input.lacks_order());
    for measure in [mk22::EccentricityMeasure::FirstOrder, mk22::EccentricityMeasure::AllOrders] {
        rig.driver.write(mk22::Eccentricity.measure(), measure, STORE).unwrap();
        rig.driver.link_mut().wait_for(1);
        let bow_um = rig.driver.read(mk22::CH3.main_value()).unwrap();
        assert!((bow_um / 300.0 - 1.0).abs() < 0.01, "{measure:?}: {bow_um}");
    }
}

#[test]
fn an_mk11s_test_signal_is_calibrated_to_the_points_of_its_input() {
    let mut rig = Rig::<Mk11>::new(Speech::Modbus);
    rig.run(|_| 3.0);
    for channel in mk11::Channel::all() {
        let output = Output::test_signal(channel);
        let trials = rig.driver.trial_codes(&output).unwrap().map(|code| {
            rig.driver.drive(&output, code).unwrap();
            rig.driver.link_mut().wait_for(1);
            // 500 codes to the mA, from 0.2 mA.
            (code, 0.2 + f32::from(rig.model().test_dac_code(channel)) / 500.0)
        });
        rig.driver.end_drive(&output).unwrap();
        rig.driver.calibrate_output(&output, trials, STORE).unwrap();
        // For 1 and 5 mA.
        assert_eq!(rig.driver.read([channel.test().dac_min(), channel.test().dac_max()]), Ok([400, 2400]));
        assert_eq!(rig.driver.relays(), Ok(Relays::Live));
    }
}

#[test]
fn a_bad_reference_is_refused() {
    let measured = |signal: fn(f64) -> f32| {
        let (mut rig, mut input) = (Rig::<Mk11>::new(Speech::Vibrobit), Input::<Mk11>::dc(mk11::CH1));
        rig.run(signal);
        rig.driver.measure(&mut input, Point::Low)?;
        rig.driver.measure(&mut input, Point::High)?;
        rig.driver.calibrate_input(&input, STORE).map_err(vibro_devices::vibrobit::driver::WriteError::into_cause)
    };
    assert!(matches!(measured(|seconds| 1.0 + seconds as f32), Err(Error::Unsteady { .. })));
    assert!(matches!(measured(|_| 3.0), Err(Error::NoSpan { .. })));
    assert_eq!(measured(|_| 0.0), Err(Error::NoSignal));

    let no_range = Rig::<Mk32>::new(Speech::Vibrobit).driver.levels(&Input::rms(CH1));
    assert_eq!(no_range, Err(Error::NoRange(CH1.ac_max().address())));
}

#[test]
fn an_output_is_calibrated_from_two_readings_of_a_meter() {
    let analog = mk11::Analog::of::<2>();
    let (output, codes) = (Output::<Mk11>::analog(analog), [analog.dac_min(), analog.dac_max()]);
    let mut rig = Rig::<Mk11>::with(Speech::Vibrobit, &[("system.dac_type", "1"), ("analog2.dac_max", "0")]);
    rig.run(|_| 3.0);
    let trials = rig.driver.trial_codes(&output).unwrap().map(|code| {
        rig.driver.drive(&output, code).unwrap();
        rig.driver.link_mut().wait_for(1);
        // 200 codes to the mA, from 1 mA.
        (code, 1.0 + f32::from(rig.model().dac_code(analog)) / 200.0)
    });
    rig.driver.end_drive(&output).unwrap();
    rig.driver.calibrate_output(&output, trials, STORE).unwrap();
    assert_eq!(
        rig.driver.read((codes, Mk11.status())).unwrap(),
        ([600, 3800], mk11::Status::CAN_OFF_OR_RS485_2_SILENT)
    );

    for readings in [[5.0, 5.0], [15.0, 5.0], [5.0, 6.0], [f32::NAN, 15.0]] {
        let error =
            rig.driver.calibrate_output(&output, [(1000, readings[0]), (3000, readings[1])], STORE).unwrap_err();
        assert_eq!(error.cause(), &Error::OutOfReach);
    }
}
