//! Peak-to-peak, the trip pin and the comparator.

use vibrobit_regs::mk22::{
    AdaptiveMode, Board, Ch1, Ch1Mode, Ch2, Ch2Mode, Comparator, ComparatorStatus, Pin, PinZero,
};

use super::*;

fn swinging(um: f64) -> impl Fn(f64) -> [f64; 4] {
    move |turns| [gap_ma(1000.0 + um / 2.0 * (TAU * turns).sin()); 4]
}

fn peak_to_peak_settings() -> Settings {
    let mut settings = settings(&[CH2]);
    settings.set(Ch2.mode(), Ch2Mode::PeakToPeak);
    settings
}

#[test]
fn peak_to_peak_is_within_1_percent_at_80_hz_and_5_from_0_015_to_1000() {
    for (hz, seconds, hold, tolerance) in [
        (80.0, 0.2, 1, 0.01),
        (1000.0, 0.2, 1, 0.05),
        (0.6, 1.9, 50, 0.05),
        (0.2, 5.0, 50, 0.05),
        (0.015, 70.0, 50, 0.05),
    ] {
        let mut bench = Bench { speed_rpm: 60.0 * hz, teeth: [0; 2], hold, ..Bench::new(&peak_to_peak_settings()) };
        bench.run(seconds, swinging(400.0));
        assert_near(bench.value(CH2), 400.0, 400.0 * tolerance);
    }
}

#[test]
fn peak_to_peak_loses_its_noise_and_forgets_after_a_turn_of_the_slowest_shaft() {
    let mut settings = peak_to_peak_settings();
    settings.set(CH2.pp_noise(), 30);
    settings.set(CH2.pp_speed_min(), 20);
    let mut bench = Bench { speed_rpm: 3000.0, hold: 5, ..Bench::new(&settings) };
    bench.run(0.2, swinging(400.0));
    assert_near(bench.value(CH2), 370.0, 2.0);
    bench.hold = 50;
    bench.steady(3.0, [gap_ma(1100.0); 4]);
    assert_near(bench.value(CH2), 100.0, 1.0);
    bench.steady(0.5, [gap_ma(1100.0); 4]);
    assert_eq!(bench.value(CH2), 0.0);
}

/// A pin that stands `um` proud of the shaft for a twentieth of a turn.
fn pin(um: f64) -> impl Fn(f64) -> [f64; 4] {
    move |turns| [gap_ma(if turns.rem_euclid(1.0) < 0.05 { 1800.0 - um } else { 1800.0 }); 4]
}

fn pin_bench(zero: PinZero, speed_rpm: f64) -> Bench {
    let mut settings = settings(&[CH2]);
    settings.set(Ch2.mode(), Ch2Mode::TripPin);
    settings.set(CH2.check_low(), true);
    settings.set(Pin::of::<2>().zero(), zero);
    settings.set(Pin::of::<2>().speed_min(), 1000.0);
    settings.set(Pin::of::<2>().preset(), 150.0);
    Bench { speed_rpm, hold: 25, ..Bench::new(&settings) }
}

#[test]
fn each_algorithm_takes_its_own_zero_and_only_one_keeps_it_through_a_fault() {
    for (zero, standing_out, after_a_fault) in [
        (PinZero::Measured, 800.0, 0.0),
        (PinZero::MeasuredOrKept, 800.0, 800.0),
        (PinZero::Preset, 850.0, 850.0),
        (PinZero::OutOfRange, 1150.0, 1150.0),
    ] {
        let mut bench = pin_bench(zero, 600.0);
        bench.run(0.6, pin(200.0));
        assert_eq!((bench.value(CH2), bench.has(CH2, ChannelStatus::FAULT)), (0.0, false));
        bench.speed_rpm = 3000.0;
        bench.run(0.1, pin(200.0));
        bench.run(0.2, pin(1000.0));
        assert_near(bench.value(CH2), standing_out, 2.0);
        assert_near(bench.model.get(CH2.extra1()), (1000.0 - standing_out).abs(), 2.0);

        bench.steady(0.1, [0.0; 4]);
        bench.run(0.3, pin(1000.0));
        assert_near(bench.value(CH2), after_a_fault, 2.0);
        assert_eq!(bench.has(CH2, ChannelStatus::FAULT), after_a_fault == 0.0);
    }
}

#[test]
fn a_pin_that_is_out_is_never_taken_for_the_zero() {
    let mut at_speed = pin_bench(PinZero::Measured, 3000.0);
    at_speed.run(0.5, pin(1000.0));
    assert!(at_speed.has(CH2, ChannelStatus::FAULT));

    let mut bench = pin_bench(PinZero::Measured, 600.0);
    bench.run(0.6, pin(200.0));
    bench.speed_rpm = 3000.0;
    bench.run(0.2, pin(200.0));
    for teeth in [0, 1] {
        bench.teeth[0] = teeth;
        bench.run(1.0, pin(1000.0));
    }
    assert_near(bench.value(CH2), 800.0, 2.0);
}

const COMPARATOR: Comparator = Comparator::of::<1>();

/// A shaft at `um` from the sensor, with a groove 600 µm deep.
fn groove(um: f64) -> impl Fn(f64) -> [f64; 4] {
    move |turns| [gap_ma(if turns.rem_euclid(1.0) < 0.1 { um + 600.0 } else { um }); 4]
}

fn comparator_settings() -> Settings {
    let mut settings = settings(&[CH1]);
    settings.set(Ch1.mode(), Ch1Mode::Speed);
    settings.set(System.board(), Board::Comparators);
    settings.set(COMPARATOR.gap_max(), 2000.0);
    settings.set(COMPARATOR.initial_gap(), 500.0);
    settings.set(COMPARATOR.offset(), 300.0);
    settings.set(COMPARATOR.hysteresis(), 100.0);
    settings
}

fn with_comparator(settings: &Settings) -> Bench {
    let shaper = Some(ideal::PulseShaper::new(TACHO1));
    Bench { speed_rpm: 3000.0, teeth: [0; 2], shaper, hold: 10, ..Bench::new(settings) }
}

#[track_caller]
fn assert_levels(bench: &Bench, expected: [f64; 3]) {
    let levels = [COMPARATOR.low_level(), COMPARATOR.middle_level(), COMPARATOR.high_level()];
    levels.into_iter().zip(expected).for_each(|(level, um)| assert_near(bench.model.get(level), um, 1.0));
}

#[test]
fn fixed_levels_make_pulses_and_unusable_settings_give_the_default_levels() {
    let mut settings = comparator_settings();
    let mut bench = with_comparator(&settings);
    bench.run(0.2, groove(500.0));
    assert_levels(&bench, [750.0, 800.0, 850.0]);
    assert_near(bench.value(CH1), 3000.0, 0.5);

    settings.set(COMPARATOR.hysteresis(), 0.0);
    assert_levels(&with_comparator(&settings), [797.5, 800.0, 802.5]);

    settings.set(COMPARATOR.gap_max(), 0.0);
    let model = with_comparator(&settings).model;
    assert!(model.get(COMPARATOR.status()).contains(ComparatorStatus::BAD_SETTINGS));
    let codes = [COMPARATOR.low_dac(), COMPARATOR.high_dac()].map(|level| model.get(level));
    assert_eq!(codes, [2.75, 3.25].map(|current_ma| ideal::adc_code(&settings, CH1, current_ma)));
}

#[test]
fn adaptive_levels_follow_a_shaft_that_floats_away_up_to_their_limit() {
    for (mode, offset) in [(AdaptiveMode::RunningGap, 0.0), (AdaptiveMode::MeanGap, 60.0)] {
        let mut settings = comparator_settings();
        settings.set(COMPARATOR.adaptive_mode(), mode);
        settings.set(COMPARATOR.adaptive_speed_min(), 1000.0);
        settings.set(COMPARATOR.measure_running_gap(), true);
        settings.set(COMPARATOR.limit_middle(), true);
        settings.set(COMPARATOR.middle_max(), 1300.0);
        let mut bench = with_comparator(&settings);
        assert!(bench.model.get(COMPARATOR.status()).contains(ComparatorStatus::STOPPED | ComparatorStatus::TOO_SLOW));
        for gap in [500.0, 700.0, 900.0] {
            bench.run(0.3, groove(gap));
            assert_near(bench.model.get(COMPARATOR.running_gap()), gap, 1.0);
            assert_levels(&bench, [250.0, 300.0, 350.0].map(|level| gap + offset + level));
        }
        bench.run(0.3, groove(1100.0));
        assert_levels(&bench, [1250.0, 1300.0, 1350.0]);
        assert!(bench.model.get(COMPARATOR.status()).contains(ComparatorStatus::AT_UPPER_LIMIT));
        assert_near(bench.value(CH1), 3000.0, 0.5);
    }
}
