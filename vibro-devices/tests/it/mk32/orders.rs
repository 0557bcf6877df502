//! Speed, orders, runout, virtual channels and the MK20/MK30 registers.

use std::f64::consts::SQRT_2;

use vibrobit_regs::mk32::{CH2, ChannelStatus, Faults, Legacy, LegacyStatus, OrderMode, Source, SyncMode, TachoStatus};
use vibrobit_regs::mk32::{Setpoint, Virtual, VirtualMode};
use vibrobit_regs::vibrobit::SetpointMode;

use super::*;

const FIRST: Tacho = Tacho::of::<1>();
const SECOND: Tacho = Tacho::of::<2>();

fn synchronized(mode: ChannelMode) -> Settings {
    let mut settings = settings(mode);
    settings.set(CH1.order_mode(), OrderMode::On);
    settings.set(FIRST.enabled(), true);
    settings.set(SECOND.enabled(), true);
    settings.set(System.sync_mode(), SyncMode::FailOver);
    settings
}

fn turning(settings: &Settings, hz: f64) -> Bench {
    let mut bench = Bench::new(settings);
    bench.shafts[0] = Some(Box::new(move |t| hz * t));
    bench
}

/// An order that peaks `lag_deg` of its own period after the mark.
fn order(multiple: f64, amplitude_ma: f64, lag_deg: f64, revolutions: f64) -> f64 {
    amplitude_ma * (TAU * multiple * revolutions - lag_deg.to_radians()).cos()
}

#[track_caller]
fn assert_order(bench: &Bench, multiple: usize, level: f64, lag_deg: f64) {
    assert_near(bench.model.get(CH1.order_levels())[2 * multiple - 1], level, 0.02 * level);
    assert_near(bench.model.get(CH1.order_phases())[2 * multiple - 1], lag_deg, 4.0);
}

#[test]
fn speed_is_within_two_rpm_with_a_mark_or_a_gear() {
    for (teeth, rpm) in [(1, 47.3), (1, 3000.0), (1, 12_000.0), (60, 2999.5), (250, 11_999.0)] {
        let mut settings = synchronized(ChannelMode::Speed);
        settings.set(FIRST.teeth(), teeth);
        let mut bench = turning(&settings, rpm / 60.0);
        bench.run(3.0, |_| BIAS_MA);
        for result in [FIRST.speed(), FIRST.speed_max(), CH1.main_value()] {
            assert_near(bench.model.get(result), rpm, 2.0);
        }
    }
}

#[test]
fn speed_is_stable_only_after_its_time_and_stops_below_its_limit() {
    let mut settings = synchronized(ChannelMode::Speed);
    settings.set(FIRST.check_stability(), true);
    settings.set(FIRST.stable_time(), 4);
    settings.set(FIRST.stable_band(), 5.0);
    settings.set(FIRST.stop_speed(), 60.0);
    let mut bench = turning(&settings, 50.0);
    bench.run(2.0, |_| BIAS_MA);
    assert!(bench.model.get(Mk32.faults()).contains(Faults::SPEED_UNSTABLE));
    bench.run(1.5, |_| BIAS_MA);
    assert!(bench.model.get(FIRST.status()).contains(TachoStatus::STABLE));
    assert_eq!(bench.model.get(Mk32.faults()), Faults::TACHO2 | Faults::INPUT_INACTIVE);

    bench.shafts[0] = None;
    bench.run(1.5, |_| BIAS_MA);
    assert!(bench.model.get(FIRST.status()).contains(TachoStatus::STOPPED));
    assert!(bench.model.get(Mk32.faults()).contains(Faults::TACHO1 | Faults::SPEED_UNKNOWN));
}

#[test]
fn orders_are_within_two_percent_and_four_degrees_from_slow_roll_to_160_hz() {
    for hz in [0.05, 0.9, 7.3, 50.0, 160.0] {
        let mut bench = turning(&synchronized(ChannelMode::PeakToPeak), hz);
        let orders = [(1, 150.0, 30.0), (2, 60.0, 200.0), (10, 40.0, 111.0)];
        let current = |t: f64| orders.iter().map(|&(n, um, lag)| order(n as f64, pp_ma(um), lag, hz * t)).sum::<f64>();
        bench.run((4.0 / hz).ceil() + 1.0, |t| BIAS_MA + current(t));
        for (multiple, um, lag_deg) in orders {
            assert_order(&bench, multiple, um, lag_deg);
        }
    }
}

#[test]
fn orders_hold_during_a_run_up_of_50_rpm_a_second() {
    let revolutions = |t: f64| (300.0 * t + 25.0 * t * t) / 60.0;
    let mut bench = Bench::new(&synchronized(ChannelMode::Rms));
    bench.shafts[0] = Some(Box::new(revolutions));
    let current = |t| {
        BIAS_MA
            + [(0.5, 2.0), (1.0, 5.0), (3.0, 1.0)]
                .map(|(n, v)| order(n, rms_ma(v), 70.0, revolutions(t)))
                .iter()
                .sum::<f64>()
    };
    bench.run(1.5, current);
    for _ in 0..20 {
        bench.run(0.5, current);
        assert_near(bench.model.get(CH1.order_levels())[0], 2.0, 0.04);
        assert_order(&bench, 1, 5.0, 70.0);
        assert_order(&bench, 3, 1.0, 70.0);
    }
}

#[test]
fn the_second_tachometer_takes_over_and_the_default_speed_after_it() {
    let mut settings = synchronized(ChannelMode::Rms);
    settings.set(CH1.default_speed(), 50.0);
    settings.set(FIRST.stop_speed(), 1.0);
    settings.set(SECOND.stop_speed(), 120.0);
    let mut bench = turning(&settings, 50.0);
    // Its mark is a quarter turn later.
    bench.shafts[1] = Some(Box::new(|t| 50.0 * t + 0.75));
    let current = |t: f64| BIAS_MA + order(1.0, rms_ma(5.0), 120.0, 50.0 * t);
    bench.run(1.0, current);
    assert_order(&bench, 1, 5.0, 120.0);

    bench.shafts[0] = None;
    bench.run(0.5, current);
    assert_order(&bench, 1, 5.0, 30.0);

    bench.shafts[1] = None;
    bench.run(1.5, current);
    assert_order(&bench, 1, 5.0, 0.0);
    assert!(bench.model.get(Mk32.faults()).contains(Faults::TACHO2 | Faults::SPEED_UNKNOWN));
}

#[test]
fn a_gear_gives_levels_but_no_phases() {
    let mut settings = synchronized(ChannelMode::Rms);
    settings.set(FIRST.teeth(), 60);
    let mut bench = turning(&settings, 50.0);
    bench.run(1.0, |t| BIAS_MA + order(1.0, rms_ma(5.0), 120.0, 50.0 * t));
    assert_order(&bench, 1, 5.0, 0.0);
}

#[test]
fn runout_learnt_at_slow_roll_is_taken_off_at_speed() {
    let mut settings = synchronized(ChannelMode::PeakToPeak);
    settings.set(CH1.order_mode(), OrderMode::LessRunout);
    settings.set(System.runout_speed_min(), 200.0);
    settings.set(System.runout_speed_max(), 400.0);
    let mut bench = turning(&settings, 5.0);
    assert!(!bench.model.get(CH1.status()).contains(ChannelStatus::RUNOUT_LEARNT));
    bench.run(3.0, |t| BIAS_MA + order(1.0, pp_ma(30.0), 0.0, 5.0 * t));
    assert!(bench.model.get(CH1.status()).contains(ChannelStatus::RUNOUT_LEARNT));

    bench.shafts[0] = Some(Box::new(|t| 50.0 * t));
    let current = |t: f64| BIAS_MA + order(1.0, pp_ma(30.0), 0.0, 50.0 * t) + order(1.0, pp_ma(40.0), 90.0, 50.0 * t);
    bench.run(2.0, current);
    assert_order(&bench, 1, 40.0, 90.0);

    bench.model.send(Mk32.block_logic()).unwrap();
    bench.model.send(CH1.forget_runout()).unwrap();
    bench.run(0.5, current);
    assert_order(&bench, 1, 50.0, 53.13);
    assert!(bench.model.get(CH1.status()).contains(ChannelStatus::RUNOUT_AWAITED));
}

#[test]
fn virtual_channels_give_absolute_shaft_vibration() {
    // The casing's velocity is integrated, and added to the shaft's motion within the casing.
    let (sum, casing, circle) = (Virtual::of::<1>(), Virtual::of::<2>(), Virtual::of::<3>());
    let mut settings = synchronized(ChannelMode::Rms);
    enable(&mut settings, CH2, ChannelMode::PeakToPeak);
    settings.set(CH2.order_mode(), OrderMode::On);
    for (channel, mode, sources) in [
        (sum, VirtualMode::Add, [Source::Virtual2, Source::Ch2]),
        (casing, VirtualMode::Integrate, [Source::Ch1; 2]),
        (circle, VirtualMode::Add, [Source::Virtual3, Source::Ch2]),
    ] {
        settings.set(channel.enabled(), true);
        settings.set(channel.mode(), mode);
        settings.set(channel.source1(), sources[0]);
        settings.set(channel.source2(), sources[1]);
    }
    let mut bench = turning(&settings, 50.0);
    bench.run_each(1.0, |index, t| BIAS_MA + order(1.0, [rms_ma(5.0), pp_ma(60.0), 0.0, 0.0][index], 10.0, 50.0 * t));

    let casing_um = 2.0 * SQRT_2 * 5.0e3 / (TAU * 50.0);
    assert_near(bench.model.get(casing.order_levels())[1], casing_um, 0.02 * casing_um);
    assert_near(bench.model.get(casing.order_phases())[1], 100.0, 4.0);
    assert_near(bench.model.get(sum.order_levels())[1], casing_um.hypot(60.0), 1.5);
    assert_near(bench.model.get(sum.order_phases())[1], 10.0 + casing_um.atan2(60.0).to_degrees(), 4.0);
    assert_eq!(bench.model.get(Mk32.faults()).bits() >> 12, 0b0100);
}

#[test]
fn the_mk30_registers_repeat_the_chosen_channel() {
    let (position, alarm) = (Legacy::of::<3>(), Setpoint::of::<2>());
    let mut settings = synchronized(ChannelMode::Rms);
    settings.set(System.legacy_enabled(), true);
    settings.set(position.source(), Source::Ch1);
    settings.set(Legacy::of::<1>().source(), Source::Virtual1);
    settings.set(Virtual::of::<1>().enabled(), true);
    settings.set(Virtual::of::<1>().source1(), Source::Ch4);
    settings.set(alarm.mode(), SetpointMode::Above);
    settings.set(alarm.parameter(), CH1.main_value().address());
    settings.set(alarm.level(), 4.5);
    let mut bench = turning(&settings, 50.0);
    bench.run(1.0, |t| BIAS_MA + order(1.0, rms_ma(5.0), 10.0, 50.0 * t));

    assert_near(bench.model.get(position.main_value()), 5.0, 0.05);
    assert_near(bench.model.get(position.order_levels())[1], 5.0, 0.1);
    assert_near(bench.model.get(position.displacement()), SQRT_2 * 5.0 / (TAU * 50.0), 0.0005);
    assert_near(bench.model.get(position.form_factor()), SQRT_2, 0.02);
    assert_eq!(bench.model.get(position.status()), LegacyStatus::ALARM);
    assert_eq!(bench.model.get(Legacy::of::<1>().status()).bits(), 0b1100);
    assert_eq!(bench.model.readout(position).unwrap().digits().map(|digits| (digits + 5) / 10), Some(500));
}

#[test]
fn a_virtual_sum_needs_sound_sources_and_pulses_and_keeps_its_half_orders() {
    let (sum, integral) = (Virtual::of::<1>(), Virtual::of::<2>());
    let mut settings = synchronized(ChannelMode::PeakToPeak);
    enable(&mut settings, CH2, ChannelMode::PeakToPeak);
    settings.set(CH2.order_mode(), OrderMode::On);
    settings.set(CH2.check_low(), true);
    settings.set(CH2.current_low(), 3.6);
    settings.set(System.sensor_recovery(), 3);
    settings.set(sum.mode(), VirtualMode::Add);
    settings.set(sum.source2(), Source::Ch2);
    for (physical, computed) in [(CH1, sum), (CH2, integral)] {
        settings.set(physical.default_speed(), 50.0);
        settings.set(computed.enabled(), true);
    }
    let mut bench = turning(&settings, 50.0);
    let whirl = |t: f64| BIAS_MA + order(0.5, pp_ma(40.0), 0.0, 50.0 * t);
    let is_faulty = |bench: &Bench, channel: Virtual| bench.model.get(Mk32.faults()).contains(channel.into());
    // A cycle has 25 turns, so these two breaks differ by an odd number.
    for break_s in [1.0, 1.5] {
        bench.run_each(break_s, |index, t| if index == 1 { 0.0 } else { whirl(t) });
        bench.run(1.5, whirl);
        assert!(is_faulty(&bench, sum));
        bench.run(1.0, whirl);
        assert_near(bench.model.get(sum.order_levels())[0], 80.0, 1.6);
    }
    assert!(is_faulty(&bench, integral), "its source is no velocity");

    bench.shafts[0] = None;
    bench.run(1.0, whirl);
    assert_near(bench.model.get(CH1.order_levels())[0], 40.0, 0.8);
    assert!(is_faulty(&bench, sum) && bench.model.get(Mk32.faults()).contains(Faults::TACHO1));
}

#[test]
fn runout_holds_only_for_the_mark_that_it_was_learnt_on() {
    let mut settings = synchronized(ChannelMode::PeakToPeak);
    settings.set(CH1.order_mode(), OrderMode::LessRunout);
    settings.set(System.runout_speed_max(), 400.0);
    let mut bench = turning(&settings, 5.0);
    bench.run(3.0, |t| BIAS_MA + order(1.0, pp_ma(30.0), 0.0, 5.0 * t));
    bench.shafts = [None, Some(Box::new(|t| 50.0 * t + 0.5))];
    bench.run(2.0, |t| BIAS_MA + order(1.0, pp_ma(30.0), 0.0, 50.0 * t));
    assert_order(&bench, 1, 30.0, 180.0);
    assert!(bench.model.get(CH1.status()).contains(ChannelStatus::RUNOUT_AWAITED));
}
