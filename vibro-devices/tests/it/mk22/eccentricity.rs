//! Rotor bow, its orders and its capture.

use vibrobit_regs::mk22::{
    Capture, Ch1, Ch1Mode, Ch3, Ch3Mode, Eccentricity, EccentricityMeasure, EccentricityOutput, Line,
};
use vibrobit_rtu::server::Handler;

use super::*;

const FIRST: Line = Line::of::<2>(Eccentricity);
const FIFTH: Line = Line::of::<10>(Eccentricity);

fn bow_settings() -> Settings {
    let mut settings = settings(&[CH3]);
    settings.set(Ch3.mode(), Ch3Mode::Eccentricity);
    settings
}

/// Orders as their multiple, peak-to-peak in µm and lag in degrees. The 500 µm of the range span 4 mA.
fn bow(orders: &[(f64, f64, f64)]) -> impl Fn(f64) -> [f64; 4] {
    move |turns| {
        let wave = |&(order, um, lag): &(f64, f64, f64)| um / 2.0 * (TAU * (order * turns - lag / 360.0)).cos();
        [0.0, 0.0, 3.0 + orders.iter().map(wave).sum::<f64>() / 125.0, 0.0]
    }
}

const TWO_ORDERS: &[(f64, f64, f64)] = &[(1.0, 200.0, 70.0), (5.0, 40.0, 300.0)];

fn turning(settings: &Settings, speed_rpm: f64) -> Bench {
    Bench { speed_rpm, hold: if speed_rpm < 200.0 { 50 } else { 1 }, ..Bench::new(settings) }
}

#[track_caller]
fn assert_two_orders(bench: &Bench, first_tolerance: f64) {
    assert_near(bench.value(CH3), 200.0, 200.0 * first_tolerance);
    assert_near(bench.model.get(FIRST.phase()), 70.0, 4.0);
    assert_near(bench.model.get(FIFTH.level()), 40.0, 40.0 * 0.02);
    assert_near(bench.model.get(FIFTH.phase()), 300.0, 4.0);
}

#[test]
fn orders_are_within_2_percent_and_4_degrees_from_0_05_to_160_hz_and_1_percent_at_80() {
    for (hz, seconds, tolerance) in
        [(0.05, 40.4, 0.02), (2.0, 1.8, 0.02), (33.3, 0.4, 0.02), (80.0, 0.2, 0.01), (160.0, 0.2, 0.02)]
    {
        let mut bench = turning(&bow_settings(), 60.0 * hz);
        bench.run(seconds, bow(TWO_ORDERS));
        assert_two_orders(&bench, tolerance);
        assert_near(bench.model.get(CH3.extra2()), 60.0 * hz, 0.5);
    }
}

#[test]
fn orders_hold_during_a_run_up_of_50_rpm_a_second() {
    let mut bench = Bench { rpm_per_s: 50.0, ..turning(&bow_settings(), 30.0) };
    bench.run(3.0, bow(TWO_ORDERS));
    for _ in 0..10 {
        assert_two_orders(&bench, 0.02);
        bench.run(0.2, bow(TWO_ORDERS));
    }
}

#[test]
fn all_orders_means_a_half_and_the_whole_ones() {
    let mut settings = bow_settings();
    settings.set(Eccentricity.measure(), EccentricityMeasure::AllOrders);
    settings.set(Eccentricity.analog_source(), EccentricityOutput::Gap);
    settings.set(CH3.analog().value_max(), 2000.0);
    let mut bench = turning(&settings, 3000.0);
    // Orders 1 and 3 peak together both ways; order 1.5 does not count.
    bench.run(0.2, bow(&[(1.0, 200.0, 0.0), (3.0, 100.0, 0.0), (1.5, 80.0, 0.0)]));
    assert_near(bench.value(CH3), 300.0, 3.0);
    assert_near(bench.model.get(Line::of::<3>(Eccentricity).level()), 80.0, 1.0);
    assert_eq!(bench.model.get(FIFTH.level()), 0.0);
    assert_near(ideal::output_current_ma(bench.model.dac_code(CH3.analog())), 12.0, 0.1);
}

#[test]
fn phases_are_corrected_and_need_a_level_and_a_mark() {
    let mut settings = bow_settings();
    settings.set(Eccentricity.phase_slope(), 0.3);
    settings.set(Eccentricity.sensor_phase_slope(), 0.1);
    settings.set(Eccentricity.phase_offset(), 100.0);
    settings.set(Eccentricity.phase_threshold(), 50.0);
    let mut bench = turning(&settings, 3000.0);
    bench.run(0.2, bow(TWO_ORDERS));
    assert_near(bench.model.get(FIRST.phase()), 70.0 - 0.4 * 50.0 + 100.0, 0.5);
    assert_eq!(bench.model.get(FIFTH.phase()), 0.0);

    settings.set(Eccentricity.teeth(), 60);
    // Only a speed channel has the last word on its input.
    settings.set(CH1.enabled(), true);
    settings.set(Ch1.mode(), Ch1Mode::TripPin);
    let mut bench = Bench { teeth: [60, 0], ..turning(&settings, 3000.0) };
    bench.run(0.2, bow(TWO_ORDERS));
    assert_near(bench.value(CH3), 200.0, 2.0);
    assert_eq!((bench.model.get(FIRST.phase()), bench.model.get(Eccentricity.teeth_used())), (0.0, 60));
}

#[test]
fn the_second_input_takes_over_and_without_pulses_or_at_a_forbidden_speed_all_is_zero() {
    let mut settings = bow_settings();
    settings.set(Eccentricity.check_speed(), true);
    settings.set(Eccentricity.speed_max(), 3500);
    let mut bench = Bench { hold: 10, ..turning(&settings, 3000.0) };
    for (teeth, speed_rpm, tacho, um) in
        [([1, 1], 3000.0, 1, 200.0), ([0, 1], 3000.0, 2, 200.0), ([0, 0], 3000.0, 0, 0.0), ([1, 0], 4000.0, 1, 0.0)]
    {
        (bench.teeth, bench.speed_rpm) = (teeth, speed_rpm);
        bench.run(0.4, bow(TWO_ORDERS));
        assert_eq!(bench.model.get(Eccentricity.tacho_used()), tacho);
        assert_near(bench.value(CH3), um, 2.0);
    }
}

#[test]
fn a_capture_holds_two_turns_or_one_below_90_rpm() {
    assert_eq!(Bench::new(&settings(&[CH3])).model.send(Capture.start()), REFUSED);
    for (speed_rpm, seconds, turns) in [(3000.0, 0.1, 2.0), (80.0, 1.6, 1.0)] {
        let mut bench = turning(&bow_settings(), speed_rpm);
        bench.model.send(Capture.start()).unwrap();
        assert!(bench.model.get(Mk22.status()).contains(Status::CAPTURE_BUSY));
        bench.run(seconds, bow(TWO_ORDERS));
        assert!(bench.model.get(Mk22.status()).contains(Status::CAPTURE_READY));
        assert_eq!(bench.model.get(Capture.single_turn()), turns == 1.0);
        assert_near(bench.model.get(Capture.speed()), speed_rpm, 0.5);

        let mut bytes = [0; 2048];
        bench.model.read_holding(0x2800, &mut bytes).unwrap();
        for (point, current_ma) in (0..).zip(Capture.data().decode(&bytes).unwrap()) {
            assert_near(current_ma, bow(TWO_ORDERS)(turns * f64::from(point) / 512.0)[2], 0.01);
        }
    }
}
