//! Speed, overspeed and rotor angle.

use std::time::Duration;

use vibrobit_regs::mk22::{Angle, AngleStatus, Ch1, Ch1Mode, Ch2, Ch2Mode, Ch4, Ch4Mode, ExtraStatus};

use super::*;

const IDLE: [f64; 4] = [3.0; 4];

fn speed_settings(mode: Ch1Mode, teeth: u16) -> Settings {
    let mut settings = settings(&[CH1]);
    settings.set(Ch1.mode(), mode);
    settings.set(TACHO1.teeth(), teeth);
    settings
}

fn turning(settings: &Settings, speed_rpm: f64) -> Bench {
    Bench { speed_rpm, teeth: [settings.get(TACHO1.teeth()), 0], ..Bench::new(settings) }
}

#[test]
fn speed_is_within_half_an_rpm_up_to_12000() {
    for (speed_rpm, teeth) in [(0.5, 1000), (47.3, 1), (2999.6, 1), (2999.6, 60), (11_999.3, 1), (12_000.0, 60)] {
        let mut settings = speed_settings(Ch1Mode::Speed, teeth);
        settings.set(TACHO1.stop_speed(), 0.1);
        let mut bench = turning(&settings, speed_rpm);
        bench.steady(0.2 + 130.0 / speed_rpm / f64::from(teeth), IDLE);
        for _ in 0..3 {
            bench.steady(0.1, IDLE);
            assert_near(bench.value(CH1), speed_rpm, 0.02);
        }
    }
}

#[test]
fn the_speed_changes_once_a_measuring_period() {
    let mut settings = speed_settings(Ch1Mode::Speed, 60);
    settings.set(System.speed_period(), 4);
    let mut bench = Bench { rpm_per_s: 100.0, ..turning(&settings, 1000.0) };
    for (seconds, speed_rpm) in [(0.5, 1025.0), (0.4, 1025.0), (0.1, 1075.0)] {
        bench.steady(seconds, IDLE);
        assert_near(bench.value(CH1), speed_rpm, 0.5);
    }
}

#[test]
fn a_stopped_shaft_is_flagged_and_checked_only_if_asked() {
    for check in [false, true] {
        let mut settings = speed_settings(Ch1Mode::Speed, 1);
        settings.set(TACHO1.stop_speed(), 60.0);
        settings.set(TACHO1.check_when_stopped(), check);
        set_setpoint(&mut settings, Setpoint::of::<1>(CH1), SetpointMode::Below, 500.0);
        let mut bench = turning(&settings, 120.0);
        bench.steady(0.2, IDLE);
        assert!(bench.has(CH1, ChannelStatus::STOPPED | ChannelStatus::STARTING));
        bench.steady(0.5, IDLE);
        assert_eq!(bench.model.get(CH1.status()), ChannelStatus::USES_PULSES | ChannelStatus::SETPOINT1);
        bench.speed_rpm = 0.0;
        bench.steady(1.0, IDLE);
        assert!(bench.has(CH1, ChannelStatus::STOPPED | ChannelStatus::NO_RESULT));
        assert_eq!((bench.value(CH1), bench.has(CH1, ChannelStatus::SETPOINT1)), (0.0, check));
    }
}

#[test]
fn the_stop_signal_can_be_tested_for_a_time() {
    let mut settings = speed_settings(Ch1Mode::Speed, 1);
    assert_eq!(Bench::new(&settings).model.send(TACHO1.test_stop()), REFUSED);
    settings.set(TACHO1.allow_stop_test(), true);
    settings.set(System.stop_test_time(), 3);
    let mut bench = turning(&settings, 3000.0);
    bench.model.send(TACHO1.test_stop()).unwrap();
    bench.steady(0.3, IDLE);
    assert!(bench.has(CH1, ChannelStatus::STOPPED | ChannelStatus::STOP_TEST));
    assert_near(bench.value(CH1), 3000.0, 0.02);
    bench.steady(0.1, IDLE);
    assert!(!bench.has(CH1, ChannelStatus::STOPPED));

    bench.model.send(TACHO1.test_stop()).unwrap();
    bench.model.send(Mk22.end_stop_tests()).unwrap();
    bench.steady(0.1, IDLE);
    assert!(!bench.has(CH1, ChannelStatus::STOP_TEST));
}

#[test]
fn either_filter_hides_a_false_pulse() {
    for (glitch_filter, min_period_ms, is_hidden) in
        [(false, 0, false), (true, 0, true), (false, 10, true), (false, 50, false)]
    {
        let mut settings = speed_settings(Ch1Mode::Speed, 1);
        settings.set(TACHO1.glitch_filter(), glitch_filter);
        let mut bench = turning(&settings, 3000.0);
        bench.model.set_min_pulse_period(TACHO1, Duration::from_millis(min_period_ms));
        bench.steady(0.125, IDLE);
        bench.model.handle_edge(1_250_000, TACHO1, Edge::Leading);
        bench.model.handle_edge(1_250_100, TACHO1, Edge::Trailing);
        bench.steady(0.075, IDLE);
        assert_near(bench.value(CH1), if is_hidden { 3000.0 } else { 3600.0 }, 0.02);
    }
}

#[test]
fn only_a_mark_is_repeated_and_even_from_a_failed_sensor() {
    let mut settings = settings(&[CH2]);
    settings.set(Ch2.mode(), Ch2Mode::Speed);
    settings.set(TACHO2.repeat_pulses(), true);
    settings.set(TACHO2.output_edge(), Edge::Trailing);
    settings.set(CH2.check_low(), true);
    let mut bench = Bench { speed_rpm: 3000.0, teeth: [0, 1], ..Bench::new(&settings) };
    bench.steady(0.2, [0.0; 4]);
    assert!(bench.has(CH2, ChannelStatus::SPEED_RESET | ChannelStatus::FAULT));
    assert_eq!((bench.value(CH2), bench.model.repeated_edge(TACHO2)), (0.0, Some(Edge::Trailing)));
    settings.set(TACHO2.teeth(), 2);
    assert_eq!(Bench::new(&settings).model.repeated_edge(TACHO2), None);
}

fn overspeed(period_ms: u16, speed_rpm: f64) -> Bench {
    let mut settings = speed_settings(Ch1Mode::Overspeed, 60);
    settings.set(System.overspeed_period(), period_ms);
    settings.set(CH1.setpoint_delay(), 50);
    set_setpoint(&mut settings, Setpoint::of::<1>(CH1), SetpointMode::Above, 3300.0);
    set_setpoint(&mut settings, Setpoint::of::<2>(CH1), SetpointMode::Above, 9000.0);
    let mut bench = turning(&settings, speed_rpm);
    bench.steady(0.2, IDLE);
    bench
}

/// The milliseconds until output 1 conducts.
fn time_to_trip(bench: &mut Bench) -> u16 {
    let trips = |_: &u16| {
        bench.steady(0.001, IDLE);
        bench.model.outputs() == Outputs::OUTPUT1
    };
    (1..1000).find(trips).unwrap()
}

#[test]
fn overspeed_reaches_the_output_within_one_measuring_period() {
    for period_ms in [5, 20, 100] {
        for delay_ms in 0..5 {
            let mut bench = overspeed(period_ms, 3000.0);
            bench.steady(f64::from(delay_ms) / 1000.0, IDLE);
            bench.speed_rpm = 3400.0;
            assert!(time_to_trip(&mut bench) <= period_ms, "a step, with a period of {period_ms} ms");

            // 3300 rpm is passed after 150 ms and a little more each time.
            let mut bench = Bench { rpm_per_s: 1000.0, ..overspeed(period_ms, 3150.0 - f64::from(delay_ms) * 0.3) };
            assert!((151..=150 + period_ms).contains(&time_to_trip(&mut bench)), "a ramp, with {period_ms} ms");
        }
    }
}

#[test]
fn overspeed_outputs_obey_the_block_and_release() {
    let mut bench = overspeed(5, 9500.0);
    assert!(bench.model.get(Mk22.extra_status()).contains(ExtraStatus::OVERSPEED));
    assert_eq!(bench.model.outputs(), Outputs::OUTPUT1 | Outputs::OUTPUT2);
    assert!(bench.has(CH1, ChannelStatus::SETPOINT1 | ChannelStatus::SETPOINT2));
    bench.model.set_logic_blocked(true);
    assert_eq!(bench.model.outputs(), Outputs::empty());
    bench.model.set_logic_blocked(false);
    bench.speed_rpm = 3299.0;
    bench.steady(0.01, IDLE);
    assert_eq!(bench.model.outputs(), Outputs::empty());
}

#[test]
fn the_angle_counts_teeth_from_the_mark_and_holds_at_rest() {
    let gear = |turns: f64| [0.0, 0.0, 0.0, if (turns * 60.0).rem_euclid(1.0) < 0.5 { 1.5 } else { 4.5 }];
    let mut settings = settings(&[CH4]);
    settings.set(Ch4.mode(), Ch4Mode::Angle);
    settings.set(Angle.speed_max(), 100.0);
    let mut bench = Bench { speed_rpm: 60.0, turns: -0.25, teeth: [0, 1], hold: 10, ..Bench::new(&settings) };
    bench.run(0.2, gear);
    assert!(bench.has(CH4, ChannelStatus::FAULT));
    for (seconds, angle_deg) in [(0.3, 90.0), (0.5, 270.0), (0.3, 18.0)] {
        bench.run(seconds, gear);
        assert_eq!(bench.value(CH4), angle_deg);
    }
    assert_near(bench.model.get(Angle.speed()), 60.0, 0.2);
    assert_eq!((bench.model.get(Angle.pulses()), bench.model.get(Angle.tacho_used())), (3, 2));
    bench.speed_rpm = 0.0;
    bench.run(1.0, gear);
    assert_eq!((bench.value(CH4), bench.has(CH4, ChannelStatus::FAULT)), (18.0, false));
    bench.speed_rpm = 150.0;
    bench.run(0.5, gear);
    assert!(!bench.model.get(Angle.status()).contains(AngleStatus::VALID));

    settings.set(Angle.low_current(), 4.5);
    let mut bench = Bench::new(&settings);
    bench.run(0.1, gear);
    assert_eq!(bench.model.get(Angle.status()), AngleStatus::BAD_SETTINGS);
}
