//! The scan and its two measurements.

use std::f64::consts::PI;

use dsp_core::filter::{Decimator, DecimatorConfig};
use vibrobit_regs::vib8::{CH1, CH2, CH3, CH8, ChannelStatus, MeasurementFlags as Flags, Scaled};

use super::*;

fn values(model: &Model) -> [f32; 2] {
    [CH1.acceleration(), CH1.velocity()].map(|measurement| model.registers().get(measurement.value()))
}

#[test]
fn sines_in_the_pass_band_read_within_one_percent() {
    let mut model = module(Channels::CH1, |image| image.set(CH1.velocity().high_pass().corner(), 20));
    for (hz, velocity_mm_s) in [(4, 50.0), (17, 0.5), (80, 4.5), (160, 0.1), (550, 20.0)] {
        let acceleration = TAU * f64::from(hz) * velocity_mm_s / 1000.0;
        scan(&mut model, &sine(hz, acceleration));
        assert_within(values(&model)[0], acceleration, 0.01);
        assert_within(values(&model)[1], velocity_mm_s, 0.01);
    }
    scan(&mut model, &sine(2000, 90.0));
    assert_within(values(&model)[0], 90.0, 0.01);
}

#[test]
fn corners_are_3_db_down_and_nothing_folds() {
    let mut model = module(Channels::CH1, |_| ());
    let half_power = 0.5f64.sqrt();
    scan(&mut model, &sine(2, 1.0));
    assert_within(values(&model)[0], half_power, 0.005);
    scan(&mut model, &sine(1000, TAU));
    assert_within(values(&model)[1], half_power, 0.005);
    scan(&mut model, &sine(3000, 1.0));
    assert_within(values(&model)[0], half_power, 0.005);
    // It would fold to 100 Hz.
    scan(&mut model, &sine(9900, 100.0));
    assert!(values(&model)[0] < 0.01, "{:?}", values(&model));
    scan(&mut model, &steady(BIAS_V));
    assert_eq!(values(&model), [0.0; 2]);
}

#[test]
fn without_filters_the_bias_still_stays_out() {
    let mut model = module(Channels::CH1, |image| {
        image.set(CH1.sensitivity(), 50.0);
        let filters = [CH1.acceleration(), CH1.velocity()].map(|it| [it.high_pass(), it.low_pass()]);
        filters.as_flattened().iter().for_each(|filter| image.set(filter.enabled(), false));
    });
    scan(&mut model, &sine(1500, 3.0 * PI));
    assert_within(values(&model)[0], 6.0 * PI, 0.005);
    assert_within(values(&model)[1], 2.0, 0.005);
}

#[test]
fn the_enabled_channels_get_ten_seconds_each_in_turn() {
    let mut model = module(Channels::CH2 | Channels::CH3 | Channels::CH8, |_| ());
    let second_too_long = vec![0; 1_100_000];
    for (channel, scans) in [(CH2, 1), (CH3, 1), (CH8, 1), (CH2, 2)] {
        let update_id = model.registers().get(channel.update_id());
        assert_eq!(model.channel(), Some(channel));
        assert_eq!(model.registers().get(channel.status()) == ChannelStatus::NoData, scans == 1);
        assert_eq!(model.handle_samples(&second_too_long), 1_000_000);
        assert_eq!(model.registers().get(channel.update_id()), update_id + 1);
    }
    assert_eq!(model.registers().get(CH1.status()), ChannelStatus::NoData);

    let mut idle = module(Channels::empty(), |_| ());
    assert_eq!((idle.channel(), idle.handle_samples(&second_too_long)), (None, 1_000_000));
}

#[test]
fn a_broken_sensor_gives_the_failure_value_even_if_it_breaks_briefly() {
    let mut model = module(Channels::CH1, |image| {
        let acceleration = unfiltered(image, CH1);
        image.set(acceleration.failure_value(), -1.0);
    });
    let mut loose = sine(100, 1.0).repeat(100);
    loose[700_000..730_000].fill(code(24.0));
    for (codes, status) in [
        (steady(0.3), ChannelStatus::ShortCircuit),
        (steady(24.0), ChannelStatus::OpenCircuit),
        (loose, ChannelStatus::OpenCircuit),
    ] {
        scan(&mut model, &codes);
        assert_eq!((model.registers().get(CH1.status()), values(&model)[0]), (status, -1.0));
        let undefined = Flags::WARNING_UNDEFINED | Flags::STOP_UNDEFINED;
        assert_eq!(model.registers().get(CH1.acceleration().flags()), Flags::FAULT | undefined);
    }
    // A sensor that is still powering up is no fault.
    let mut starting = sine(100, 1.0).repeat(100);
    starting[..199_000].fill(0);
    scan(&mut model, &starting);
    assert_within(values(&model)[0], 1.0, 0.001);
}

#[test]
fn a_value_is_limited_to_its_scale_and_given_as_a_share_of_it() {
    let mut model = module(Channels::CH1, |image| {
        let acceleration = unfiltered(image, CH1);
        image.set(acceleration.scale_min(), 2.0);
        image.set(acceleration.scale_max(), 10.0);
        image.set(Vib8.full_scale_code(), 1000);
    });
    for (rms, value, level) in [(1.0, 2.0, 0), (4.0, 4.0, 250), (30.0, 10.0, 1000)] {
        scan(&mut model, &sine(100, rms));
        assert_within(values(&model)[0], value, 0.001);
        assert_eq!(model.registers().get(CH1.acceleration().level()), Scaled(level));
    }
}

#[test]
fn block_sizes_do_not_change_a_bit() {
    let mut random = fastrand::Rng::with_seed(1);
    let codes: Vec<i32> =
        (0..10_007).map(|_| code(BIAS_V) + random.i32(-50_000..50_000)).collect::<Vec<_>>().repeat(100);
    let (mut whole, mut cut) = (module(Channels::CH1, |_| ()), module(Channels::CH1, |_| ()));
    scan(&mut whole, &codes);
    let mut rest = &codes[..1_000_000];
    while let Some(block @ [_, ..]) = rest.split_off(..random.usize(1..3000).min(rest.len())) {
        assert_eq!(cut.handle_samples(block), block.len());
    }
    assert!(values(&whole)[1] > 0.0);
    assert_eq!(values(&cut), values(&whole));
    assert!(waveforms::latest(&mut cut, CH1) == waveforms::latest(&mut whole, CH1));
}

/// A fourth-order Butterworth filter at 10 kHz, in the textbook's direct form.
fn butterworth(signal: &mut [f64], corner_hz: f64, is_high_pass: bool) {
    let (sin, cos) = (TAU * corner_hz / 1e4).sin_cos();
    let b1 = if is_high_pass { -1.0 - cos } else { 1.0 - cos };
    for alpha in [1.0, 3.0].map(|pole| sin * (pole * PI / 8.0).sin()) {
        let [mut x1, mut x2, mut y1, mut y2] = [0.0; 4];
        for x in &mut *signal {
            let y = (b1.abs() / 2.0 * (*x + x2) + b1 * x1 + 2.0 * cos * y1 - (1.0 - alpha) * y2) / (1.0 + alpha);
            [x1, x2, y1, y2, *x] = [*x, x1, y, y1, y];
        }
    }
}

/// The RMS over the last five of ten seconds, through the module's filters in double precision.
fn reference(signal: &[f64], [low_hz, high_hz]: [f64; 2]) -> f64 {
    let decimator = Decimator::<272>::new(DecimatorConfig::new(10).with_bands(0.3, 0.5)).unwrap();
    let taps: Vec<f64> = decimator.taps().iter().map(|&tap| f64::from(tap) / 2f64.powi(31)).collect();
    let convolve = |window: &[f64]| window.iter().zip(&taps).map(|(x, tap)| x * tap).sum();
    let mut slow: Vec<f64> = signal.windows(taps.len()).step_by(10).map(convolve).collect();
    butterworth(&mut slow, low_hz, true);
    butterworth(&mut slow, high_hz, false);
    (slow.iter().rev().take(50_000).map(|x| x * x).sum::<f64>() / 50_000.0).sqrt()
}

#[test]
#[ignore = "needs the recordings in VIBRO_TEST_DATA"]
fn a_bearing_fault_reads_within_three_percent_of_double_precision() {
    let path = format!("{}/recordings/cwru-130.wav", std::env::var("VIBRO_TEST_DATA").unwrap());
    let in_g: Vec<f32> = hound::WavReader::open(path).unwrap().into_samples().map(Result::unwrap).collect();
    // From 12 kHz to 100 kHz through a Hann-windowed sinc. Its phase repeats every 25 samples.
    let kernel = |x: f64| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) * (PI * x / 32.0).cos().powi(2) };
    let phases: Vec<Vec<f64>> =
        (0..25).map(|phase| (0..32).map(|n| kernel(f64::from(n - 15) - f64::from(phase) / 25.0)).collect()).collect();
    let resample =
        |n: usize| phases[3 * n % 25].iter().zip(&in_g[3 * n / 25..]).map(|(h, &g)| h * f64::from(g)).sum::<f64>();
    let acceleration: Vec<f64> = (0..1_000_000).map(|n| 9.806_65 * resample(n)).collect();
    // At 100 kHz a running sum is the integral to 0.02% up to 1 kHz.
    let integrate = |mm_s: &mut f64, m_s2: &f64| {
        *mm_s += m_s2 / 100.0;
        Some(*mm_s)
    };
    let velocity: Vec<f64> = acceleration.iter().scan(0.0, integrate).collect();

    let mut model = module(Channels::CH1, |_| ());
    scan(&mut model, &acceleration.iter().map(|m_s2| code(BIAS_V + m_s2 * VOLTS_PER_M_S2)).collect::<Vec<_>>());
    let expected = [reference(&acceleration, [2.0, 3000.0]), reference(&velocity, [10.0, 1000.0])];
    println!("{:?} against {expected:?}", values(&model));
    assert_within(values(&model)[0], expected[0], 0.03);
    assert_within(values(&model)[1], expected[1], 0.03);
}
