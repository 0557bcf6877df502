//! From currents to relays and current outputs.

use logic_vm::rule::{Dialect, Rule};
use vibro_devices::vibrobit::model::OkLed;
use vibrobit_regs::Address;
use vibrobit_regs::mk32::{Analog, CH2, CH3, ChannelStatus, Faults, Jump, Output, Outputs, Setpoint, Status};
use vibrobit_regs::vibrobit::SetpointMode;

use super::*;

const TRIP: Setpoint = Setpoint::of::<0>();

fn rule(text: &str) -> [u16; 16] {
    Rule::compile(Dialect::Mk32, text).unwrap().padded()
}

fn watch(settings: &mut Settings, setpoint: Setpoint, channel: Channel, level: f32) {
    settings.set(setpoint.mode(), SetpointMode::Above);
    settings.set(setpoint.parameter(), channel.main_value().address());
    settings.set(setpoint.fault_mask(), channel.into());
    settings.set(setpoint.level(), level);
}

/// An axial position with a trip at 1.7 mm on output 1.
fn axial() -> Settings {
    let mut settings = settings(ChannelMode::Dc);
    watch(&mut settings, TRIP, CH1, 1.7);
    settings.set(Output::of::<1>().rule(), rule("Rtp.0"));
    settings
}

#[test]
fn the_setpoint_of_figure_9_waits_and_has_hysteresis() {
    let mut settings = axial();
    settings.set(TRIP.hysteresis(), 0.02);
    settings.set(TRIP.delay(), 4);
    let mut bench = Bench::new(&settings);
    for (seconds, mm, is_tripped) in [
        (2.0, 1.69, false),
        (2.0, 1.71, false),
        (1.0, 1.71, true),
        (5.0, 1.69, true),
        (2.0, 1.67, true),
        (1.0, 1.67, false),
    ] {
        bench.run(seconds, |_| position_ma(mm));
        assert_eq!(bench.model.outputs().contains(Outputs::OUTPUT1), is_tripped, "after {seconds} s at {mm} mm");
    }
}

#[test]
fn the_sensor_test_of_figure_8_zeroes_the_value_and_masks_the_setpoint() {
    let mut settings = axial();
    settings.set(CH1.calibration().current_min(), 1.0);
    settings.set(CH1.calibration().current_max(), 5.0);
    ideal::calibrate(&mut settings);
    settings.set(TRIP.mode(), SetpointMode::Below);
    settings.set(CH1.check_low(), true);
    settings.set(CH1.current_low(), 0.9);
    settings.set(CH1.current_hysteresis(), 0.1);
    settings.set(System.sensor_recovery(), 6);
    let (low, starting, sound) = (ChannelStatus::SENSOR_LOW, ChannelStatus::STARTING, ChannelStatus::empty());

    let mut bench = Bench::new(&settings);
    for (seconds, current_ma, flags) in [
        (3.0, 2.0, starting),
        (0.5, 2.0, sound),
        (1.0, 0.85, low),
        (2.0, 0.95, low),
        (3.0, 1.1, starting),
        (1.0, 1.1, sound),
    ] {
        // The bench has the shunt for 20 mA; that for 5 mA is four times as large.
        bench.run(seconds, |_| 4.0 * current_ma);
        assert_eq!(bench.model.get(CH1.status()) & (low | starting), flags, "at {current_ma} mA");
        assert_near(bench.model.get(CH1.main_value()), if flags == low { 0.0 } else { current_ma - 3.0 }, 0.01);
        assert_eq!(bench.model.outputs().contains(Outputs::OUTPUT1), flags == sound);
    }
}

#[test]
fn the_manuals_alarm_rule_lights_on_a_level_or_a_jump() {
    let mut settings = settings(ChannelMode::Rms);
    for (index, channel) in [CH1, CH2, CH3].into_iter().enumerate() {
        enable(&mut settings, channel, ChannelMode::Rms);
        watch(&mut settings, Setpoint::new(2 + 8 * index as u8).unwrap(), channel, 11.2);
        let jump = Jump::new(2 * index as u8).unwrap();
        settings.set(jump.enabled(), true);
        settings.set(jump.parameter(), channel.main_value().address());
        settings.set(jump.fault_mask(), channel.into());
        settings.set(jump.sensitivity(), 0.5);
        settings.set(jump.height(), 1.0);
        settings.set(jump.settle_time(), 2);
        settings.set(jump.active_time(), 2);
    }
    settings.set(Mk32.alarm_led_rule(), rule("Rtp.2 | Rtp.10 | Rtp.18 | Rjl.0 | Rjl.2 | Rjl.4"));
    let mut bench = Bench::new(&settings);
    let run = |bench: &mut Bench, seconds, levels: [f64; 4]| {
        bench.run_each(seconds, |index, t| sine(rms_ma(levels[index]), 50.0)(t));
        (
            bench.model.outputs() == Outputs::ALARM_LED,
            bench.model.get(Mk32.setpoints()).bits(),
            bench.model.get(Mk32.jumps_latched()).bits(),
        )
    };
    assert_eq!(run(&mut bench, 3.0, [2.0, 11.0, 2.0, 0.0]), (false, 0, 0));
    assert_eq!(run(&mut bench, 3.0, [2.0, 11.4, 2.0, 0.0]), (true, 1 << 10, 0));
    assert_eq!(run(&mut bench, 5.0, [2.0, 11.0, 4.0, 0.0]), (true, 0, 1 << 4));
    assert_eq!(bench.model.get(Mk32.jumps_active()).bits(), 0);
    bench.model.send(Jump::of::<4>().acknowledge()).unwrap();
    assert_eq!(run(&mut bench, 3.0, [2.0, 11.0, 4.0, 0.0]), (false, 0, 0));
}

#[test]
fn outputs_wait_eight_seconds_after_a_reset_and_obey_a_block() {
    let mut settings = axial();
    settings.set(System.startup_block(), 15);
    let mut bench = Bench::new(&settings);
    let state =
        |bench: &Bench| (bench.model.outputs().bits(), bench.model.get(Mk32.outputs()).bits(), bench.model.ok_led());
    bench.run(7.5, |_| position_ma(1.9));
    assert_eq!(state(&bench), (0, 1, OkLed::Yellow));
    bench.run(0.5, |_| position_ma(1.9));
    assert_eq!(state(&bench), (1, 1, OkLed::Green));
    bench.model.send(Mk32.block_logic()).unwrap();
    assert_eq!(state(&bench), (0, 1, OkLed::Yellow));
    bench.model.send(Mk32.reset()).unwrap();
    assert_eq!(bench.model.get(Mk32.status()), Status::BLOCKED_AT_STARTUP | Status::CAN_OFF);
}

#[test]
fn an_invalid_rule_raises_the_flag_and_spares_the_others() {
    let mut settings = axial();
    settings.set(Output::of::<2>().rule(), [0x4000; 16]);
    settings.set(Output::of::<3>().rule(), rule("Rdv.7 & Rer.8"));
    let mut bench = Bench::new(&settings);
    bench.model.handle_logic_input(true);
    bench.run(1.0, |_| position_ma(1.9));
    assert_eq!(bench.model.outputs(), Outputs::OUTPUT1 | Outputs::OUTPUT3);
}

#[test]
fn a_setpoint_on_something_that_is_no_result_trips() {
    for address in [0x00F4, 0x0002, 0x0818] {
        let mut settings = axial();
        settings.set(TRIP.parameter(), Address(address));
        let mut bench = Bench::new(&settings);
        bench.run(0.5, |_| position_ma(0.0));
        assert_eq!(bench.model.get(Mk32.setpoints()).bits(), 1, "at {address:#x}");
    }
}

#[test]
fn a_current_output_follows_its_value_signals_faults_and_can_be_driven() {
    let output = Analog::of::<3>();
    let mut settings = axial();
    settings.set(CH1.check_low(), true);
    settings.set(CH1.current_low(), 3.6);
    settings.set(output.enabled(), true);
    settings.set(output.parameter(), CH1.main_value().address());
    settings.set(output.value_max(), 2.0);
    settings.set(output.fault_mask(), Faults::CH1);
    settings.set(output.signal_fault(), true);
    settings.set(output.fault_current(), 2.0);
    let mut bench = Bench::new(&settings);
    let current_ma = |bench: &Bench| ideal::output_current_ma(bench.model.dac_code(output));

    bench.run(1.0, |_| position_ma(1.5));
    assert_near(current_ma(&bench), 16.0, 0.05);
    bench.run(1.0, |_| 0.0);
    assert_near(current_ma(&bench), 2.0, 0.02);

    bench.model.write(output.direct_dac(), 1234).unwrap();
    bench.run(30.0, |_| 0.0);
    assert_eq!(bench.model.dac_code(output), 1234);
    bench.run(0.5, |_| 0.0);
    assert_eq!(bench.model.get(output.direct_dac()), 0);
    assert_near(current_ma(&bench), 2.0, 0.02);
}

#[test]
fn neither_a_new_scale_nor_a_sensor_fault_is_a_jump_and_outputs_follow_commands_at_once() {
    let jump = Jump::of::<0>();
    let mut settings = axial();
    settings.set(CH1.check_low(), true);
    settings.set(CH1.current_low(), 3.6);
    settings.set(jump.enabled(), true);
    settings.set(jump.parameter(), CH1.main_value().address());
    settings.set(jump.sensitivity(), 0.1);
    settings.set(jump.height(), 0.5);
    settings.set(jump.startup_time(), 2);
    settings.set(Output::of::<2>().rule(), rule("Rjl.0"));
    let mut bench = Bench::new(&settings);
    bench.run(2.0, |_| position_ma(1.9));
    assert_eq!(bench.model.outputs(), Outputs::OUTPUT1);
    assert_eq!(bench.model.readout(vibrobit_regs::mk32::Legacy::of::<1>()).unwrap().to_string(), "1.90");

    bench.model.send(Mk32.block_logic()).unwrap();
    bench.model.write(CH1.dc_max(), 1.0).unwrap();
    bench.model.send(CH1.recalculate()).unwrap();
    bench.model.send(Mk32.unblock_logic()).unwrap();
    assert_eq!(bench.model.outputs(), Outputs::empty());
    for current_ma in [position_ma(1.9), 0.0, position_ma(1.9)] {
        bench.run(3.0, |_| current_ma);
        assert_eq!(bench.model.outputs(), Outputs::empty(), "at {current_ma} mA");
    }
}
