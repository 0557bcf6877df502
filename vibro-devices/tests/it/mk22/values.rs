//! DC values, tables and formulas; logic, display, CAN and storage.

use logic_vm::matrix::{self, Matrix};
use logic_vm::rule::{self, Rule};
use vibro_devices::vibrobit::model::{Button, OkLed, PortId};
use vibrobit_regs::mk22::{
    Can, CanValues, Ch2, Ch2Mode, Ch4, Ch4Mode, DisplayFormat, ExtraStatus, Formula, Linearization, LogicMode, Output,
    PORT2, Point, SetpointFormat,
};
use vibrobit_rtu::server::Handler;

use super::*;
use crate::vibrobit::cut_power_at_every_byte;

fn output_ma(bench: &Bench, channel: Channel) -> f32 {
    ideal::output_current_ma(bench.model.dac_code(channel.analog()))
}

#[test]
fn dc_values_and_output_currents_are_within_half_a_percent() {
    let mut settings = settings(&[CH1, CH2, CH3, CH4]);
    Channel::all().for_each(|channel| settings.set(channel.analog().value_max(), 2000.0));
    let mut bench = Bench::new(&settings);
    for step in 1..=16 {
        let gaps = [0.0, 90.0, 230.0, 400.0].map(|offset| offset + f64::from(step) * 100.0);
        bench.steady(0.1, gaps.map(gap_ma));
        for (channel, gap) in Channel::all().zip(gaps) {
            assert_near(bench.value(channel), gap, 0.005 * gap);
            assert_near(output_ma(&bench, channel), 4.0 + gap / 125.0, 0.02);
        }
    }
}

/// The levels of figures 4 and 7.
#[test]
fn a_setpoint_waits_and_holds_and_a_sensor_fault_clears_it() {
    let mut settings = settings(&[CH1]);
    set_setpoint(&mut settings, Setpoint::of::<3>(CH1), SetpointMode::Above, 1700.0);
    settings.set(Setpoint::of::<3>(CH1).hysteresis(), 20.0);
    settings.set(CH1.setpoint_delay(), 1);
    settings.set(CH1.check_low(), true);
    settings.set(CH1.current_low(), 0.9);
    settings.set(CH1.analog().signal_fault(), true);
    settings.set(System.sensor_recovery(), 1);
    let mut bench = Bench::new(&settings);
    let [high, within, back] = [1710.0, 1690.0, 1670.0].map(gap_ma);
    let currents = [back, back, high, high, within, within, back, back, high, high, 0.85, 0.95, high, high, high];
    let statuses = currents.map(|current_ma| {
        bench.steady(0.1, [current_ma; 4]);
        if current_ma < 1.0 {
            assert_eq!((bench.value(CH1), bench.model.readout(CH1)), (0.0, None));
            assert_near(output_ma(&bench, CH1), 2.0, 0.01);
        }
        bench.model.get(CH1.status()).bits()
    });
    assert_eq!(statuses, [8, 0, 0, 0x40, 0x40, 0x40, 0x40, 0, 0, 0x40, 10, 10, 8, 0, 0x40]);
}

#[test]
fn stability_and_extremes_follow_the_value() {
    let mut settings = settings(&[CH2]);
    settings.set(CH2.check_stability(), true);
    settings.set(CH2.stable_band(), 10.0);
    settings.set(CH2.stable_time(), 3);
    let mut bench = Bench::new(&settings);
    for (seconds, gap, flag) in [
        (0.4, 500.0, ChannelStatus::UNSTABLE),
        (0.1, 505.0, ChannelStatus::STABLE),
        (0.1, 900.0, ChannelStatus::UNSTABLE),
        (0.5, 700.0, ChannelStatus::STABLE),
    ] {
        bench.steady(seconds, [gap_ma(gap); 4]);
        assert_eq!(bench.model.get(CH2.status()), flag);
    }
    assert_near(bench.model.get(CH2.min_value()), 500.0, 1.0);
    assert_near(bench.model.get(CH2.max_value()), 900.0, 1.0);
    assert_eq!(bench.model.send(CH2.reset_extremes()), REFUSED);
    bench.model.set_logic_blocked(true);
    bench.model.send(CH2.reset_extremes()).unwrap();
    bench.steady(0.1, [gap_ma(700.0); 4]);
    assert_eq!([CH2.min_value(), CH2.max_value()].map(|extreme| bench.model.get(extreme)), [bench.value(CH2); 2]);
}

#[test]
fn the_table_of_figure_20_linearizes_channel_4() {
    let table = [(1.0, 10.0), (2.0, 15.5), (3.0, 19.0), (4.0, 21.0), (5.0, 22.0)];
    let mut settings = settings(&[CH4]);
    settings.set(Ch4.mode(), Ch4Mode::Linearized);
    settings.set(Linearization.points(), 5);
    for (point, (current_ma, mm)) in Point::all(Linearization).zip(table) {
        settings.set(point.current(), current_ma as f32);
        settings.set(point.value(), mm as f32);
    }
    let mut bench = Bench::new(&settings);
    for (current_ma, mm) in table.into_iter().chain([(1.5, 12.75), (3.5, 20.0)]) {
        bench.steady(0.1, [current_ma; 4]);
        assert_near(bench.value(CH4), mm, 0.005);
    }
}

#[test]
fn the_formula_of_section_4_4_8_runs_word_for_word() {
    let mut settings = settings(&[CH1, CH2, CH4]);
    settings.set(Ch4.mode(), Ch4Mode::Formula);
    settings.update(Formula.constants(), |constants| constants[..2].copy_from_slice(&[2.5, 0.01]));
    let words = [0x0202, 0x0406, 0x0303, 0x1102, 0x1406, 0x0304, 0x0001];
    settings.update(Formula.program(), |program| program[..7].copy_from_slice(&words));
    settings.set(CH2.check_low(), true);
    settings.set(CH2.fault_stops_formula(), true);
    let mut bench = Bench::new(&settings);
    bench.steady(0.1, [4.0, gap_ma(700.0), 0.0, 0.0]);
    assert_near(bench.value(CH4), 4.0 * 2.5 + 700.0 * 0.01, 0.01);

    bench.steady(0.1, [4.0, 0.0, 0.0, 0.0]);
    assert_eq!((bench.value(CH4), bench.model.get(CH4.status())), (0.0, ChannelStatus::FAULT));

    // Divides by K3, which is 0, where it multiplied by K1.
    settings.update(Formula.program(), |program| program[1] = 0x2407);
    let mut bench = Bench::new(&settings);
    bench.steady(0.1, [4.0; 4]);
    assert_eq!(
        (bench.value(CH4), bench.model.get(CH4.status())),
        (0.0, ChannelStatus::FAULT | ChannelStatus::NO_RESULT)
    );
}

#[test]
fn a_mode_that_the_channel_lacks_is_a_fault_and_modes_wait_for_their_command() {
    let mut bench = Bench::new(&settings(&[CH2]));
    bench.model.write(Ch2.mode(), Ch2Mode::Unknown(3)).unwrap();
    bench.model.set_logic_blocked(true);
    bench.steady(0.1, [3.0; 4]);
    assert_near(bench.value(CH2), 1000.0, 1.0);
    bench.model.send(CH2.recalculate()).unwrap();
    bench.steady(0.1, [3.0; 4]);
    assert_eq!((bench.value(CH2), bench.model.get(CH2.status())), (0.0, ChannelStatus::FAULT));
    assert_eq!(bench.model.get(CH1.status()), ChannelStatus::OFF);
}

#[test]
fn outputs_follow_the_matrix_or_the_rules() {
    let mut settings = settings(&[CH1, CH2]);
    for channel in [CH1, CH2] {
        set_setpoint(&mut settings, Setpoint::of::<1>(channel), SetpointMode::Above, 1000.0);
    }
    let matrix = Matrix::compile(matrix::Dialect::Mk22, "out3 = 1Op1 | 2Op1; out4 = !1Op1; alarm = 2Op1").unwrap();
    settings.set(System.matrix(), matrix.cells().try_into().unwrap());
    settings.set(Output::of::<5>().inverted(), true);
    settings.set(Output::of::<12>().inverted(), true);
    let rule = |text| Rule::compile(rule::Dialect::Mk22, text).unwrap().padded();
    settings.set(Output::of::<3>().rule(), rule("1Op1 & 2Op1"));
    settings.set(Mk22.warning_led_rule(), rule("1Op1 ^ 2Op1"));
    settings.set(Output::of::<6>().rule(), [0xF000; 16]);

    let outputs = |settings: &Settings, currents_ma| {
        let mut bench = Bench::new(settings);
        bench.steady(0.1, currents_ma);
        (bench.model.outputs(), bench.model.get(Mk22.extra_status()).contains(ExtraStatus::RULE_FAULT))
    };
    assert_eq!(outputs(&settings, [2.0; 4]), (Outputs::OUTPUT4 | Outputs::OUTPUT5, false));
    assert_eq!(outputs(&settings, [4.0; 4]), (Outputs::OUTPUT3 | Outputs::OUTPUT5 | Outputs::ALARM_LED, false));
    settings.set(System.logic_mode(), LogicMode::Rules);
    assert_eq!(outputs(&settings, [4.0, 2.0, 0.0, 0.0]), (Outputs::WARNING_LED, true));
    assert_eq!(outputs(&settings, [4.0; 4]), (Outputs::OUTPUT3, true));
}

#[test]
fn a_direct_dac_code_lasts_30_seconds() {
    let mut bench = Bench::new(&settings(&[]));
    bench.model.write(CH3.analog().direct_dac(), 1234).unwrap();
    bench.steady(30.0, [0.0; 4]);
    assert_eq!(bench.model.dac_code(CH3.analog()), 1234);
    bench.steady(0.1, [0.0; 4]);
    assert_eq!((bench.model.dac_code(CH3.analog()), bench.model.panel()), (0, None));
}

#[test]
fn the_display_saturates_or_adapts() {
    let mut settings = settings(&[CH2, CH4]);
    for channel in [CH2, CH4] {
        settings.set(channel.display_format(), DisplayFormat::TwoDecimals);
        settings.set(channel.dc_max(), 200.0);
    }
    settings.set(CH4.display_adapts(), true);
    settings.set(CH4.setpoint_format(), SetpointFormat::Whole);
    set_setpoint(&mut settings, Setpoint::of::<2>(CH4), SetpointMode::Below, 12.3);
    let mut bench = Bench::new(&settings);
    bench.steady(0.1, [4.0; 4]);
    let mut shown = vec![bench.model.panel().unwrap()];
    for button in [Button::Channel, Button::Setpoint, Button::Channel] {
        bench.model.handle_button(button);
        shown.extend(bench.model.panel());
    }
    let shown: Vec<_> = shown.iter().map(|panel| format!("{} {}", panel.channel, panel.readout)).collect();
    assert_eq!(shown, ["2 99.99", "4 150.0", "4 12", "2 99.99"]);
    // The LCD has half a digit more.
    assert!(bench.model.readout(CH2).unwrap().digits().unwrap().abs_diff(15_000) < 5);
}

#[test]
fn telegrams_have_the_codes_of_table_21() {
    let mut settings = settings(&[CH1, CH3]);
    settings.set(Can.enabled(), true);
    settings.set(CH1.send_on_can(), CanValues::MAIN | CanValues::MAX);
    settings.set(CH3.send_on_can(), CanValues::from_bits_retain(0xFFF0));
    let mut bench = Bench::new(&settings);
    bench.steady(0.1, [3.0; 4]);
    let telegrams: Vec<_> = std::iter::from_fn(|| bench.model.poll_telegram()).collect();
    let found: Vec<_> = telegrams.iter().map(|telegram| (telegram.code(), telegram.value())).collect();
    assert_eq!(found, [(0x30, bench.value(CH1)), (0x32, bench.value(CH1)), (0x54, 0.0)]);
}

#[test]
fn each_port_has_its_own_single_write_and_restart() {
    let mut bench = Bench::new(&settings(&[CH1]));
    bench.steady(0.1, [3.0; 4]);
    let model = &mut bench.model;
    model.port(PortId::Second).write_register(0xFF03, 0x3C).unwrap();
    assert!(model.get(Mk22.extra_status()).contains(ExtraStatus::ONE_WRITE_ALLOWED_2));
    assert_eq!(model.write(CH1.averaging(), 1), REFUSED);
    model.port(PortId::Second).write_registers(0x1500, &[0, 0]).unwrap();

    model.set_logic_blocked(true);
    model.send(PORT2.restart()).unwrap();
    assert!(model.port_config(PortId::First).is_some() && model.port_config(PortId::Second).is_none());
    assert!(model.get(Mk22.extra_status()).contains(ExtraStatus::RS485_2_OFF));
}

#[test]
fn saves_are_reported_and_lost_settings_leave_only_output_12() {
    let mut bench = Bench::new(&settings(&[CH1]));
    let saved = |bench: &Bench| bench.model.get(Mk22.status()) & (Status::SAVED | Status::SAVE_FAILED);
    bench.model.send(CH1.save()).unwrap();
    assert_eq!(saved(&bench), Status::SAVED);
    assert!(bench.model.write_register(0xFF06, 0x8B).is_err());
    assert!(bench.model.get(Mk22.status()).contains(Status::NO_SUCH_SECTION) && saved(&bench).is_empty());
    bench.model.storage_mut().budget = None;
    assert_eq!((bench.model.send(CH1.save()), saved(&bench)), (REFUSED, Status::SAVE_FAILED));

    bench.model.storage_mut().bytes[..256].fill(0);
    assert!(bench.model.power_up().is_err());
    bench.steady(7.9, [3.0; 4]);
    bench.model.write(CH1.analog().direct_dac(), 99).unwrap();
    assert!(bench.model.get(Mk22.status()).contains(Status::BLOCKED_AT_STARTUP));
    assert_eq!(bench.model.dac_code(CH1.analog()), 0);
    assert_eq!((bench.model.outputs(), bench.model.ok_led(), bench.value(CH1)), (Outputs::OUTPUT12, OkLed::Red, 0.0));
}

#[test]
fn a_power_cut_at_any_byte_leaves_each_section_old_or_new() {
    // This save covers three sections: two copies of each, with a header and a checksum.
    let cuts = cut_power_at_every_byte(&mut Bench::new(&settings(&[CH1])).model, Mk22.save_comparators_and_angle());
    assert_eq!(cuts, 2 * (2 * 0x2C + 0x10 + 3 * 14));
}

#[test]
fn nothing_of_an_old_scale_or_of_the_block_reaches_the_freed_outputs() {
    let level = Setpoint::of::<1>(CH1).level();
    let mut settings = settings(&[CH1]);
    settings.set(CH1.averaging(), 9);
    set_setpoint(&mut settings, Setpoint::of::<1>(CH1), SetpointMode::Above, 1500.0);
    let matrix = Matrix::compile(matrix::Dialect::Mk22, "out1 = 1Op1; out2 = LgOffUs").unwrap();
    settings.set(System.matrix(), matrix.cells().try_into().unwrap());
    let mut bench = Bench::new(&settings);
    bench.model.set_logic_blocked(true);
    bench.model.write(CH1.dc_max(), 2.0).unwrap();
    bench.model.write(level, 1.5).unwrap();
    bench.steady(1.0, [3.0; 4]);
    assert_eq!(bench.model.get(Mk22.outputs()), Outputs::OUTPUT1 | Outputs::OUTPUT2);

    bench.model.send(CH1.recalculate()).unwrap();
    bench.model.send(Mk22.unblock_logic()).unwrap();
    assert_eq!(bench.model.outputs(), Outputs::empty());
    bench.steady(0.1, [3.0; 4]);
    assert_eq!(bench.model.outputs(), Outputs::empty());
    assert_near(bench.model.get(CH1.max_value()), 1.0, 0.01);
}

#[test]
fn a_channel_that_ignores_faults_still_waits_after_a_reset() {
    let mut settings = settings(&[CH1]);
    settings.set(CH1.check_low(), true);
    settings.set(CH1.measure_on_fault(), true);
    settings.set(System.sensor_recovery(), 2);
    let mut bench = Bench::new(&settings);
    for (seconds, flags) in [(0.2, ChannelStatus::FAULT), (0.1, ChannelStatus::empty())] {
        bench.steady(seconds, [0.5; 4]);
        assert_eq!(bench.model.get(CH1.status()), ChannelStatus::SENSOR_LOW | flags);
    }
}
