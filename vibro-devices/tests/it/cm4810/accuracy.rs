//! The model's numbers against closed forms, and against the same definition in double precision.

use std::f64::consts::{PI, SQRT_2, TAU};

use vibro_devices::cm4810::{readings::Readings, setup::Setup};
use vibrobit_regs::cm4810::Characteristic as C;
use vibrobit_regs::cm4810::*;

use super::reference::Reference;
use super::{MM_S2_PER_G, RATE_HZ, assert_near, codes, module, run, set_band, setup, sine};

const VELOCITY: SensorConfig = SensorConfig::from_bits_retain(0x0F00);
const SPEED: Speed = Speed::of::<2>();

/// These ranges, and on each channel eight bands of all kinds. The seventh is the envelope at the order 3.58.
fn with_all_kinds_of_band(ranges: [(RawRange, EnvelopeRange); 4]) -> Setup {
    let mut setup = setup(VELOCITY);
    for (channel, (raw, envelope)) in Channel::all().zip(ranges) {
        let (raws, envelopes) = (Cm4810.max_frequency_raw(), Cm4810.max_frequency_envelope());
        setup.set(raws, setup.get(raws).with(channel, raw)).unwrap();
        setup.set(envelopes, setup.get(envelopes).with(channel, envelope)).unwrap();
        let on = |signal| BandConfig::new(channel, signal);
        let bands = [
            (on(Signal::RawAcceleration), [121, 40_000]),
            (on(Signal::RawVelocity), [0, 643]),
            (on(Signal::RawVelocity).following(SPEED) | BandConfig::HARMONICS, [100, 50]),
            (on(Signal::RawAcceleration) | BandConfig::HARMONICS, [160, 560]),
            (on(Signal::RawAcceleration).noise_in(channel.number()).unwrap(), [0, 0]),
            (on(Signal::EnvelopeVelocity).noise_in(1).unwrap(), [0, 0]),
            (on(Signal::EnvelopeAcceleration).following(SPEED), [358, 200]),
            (on(Signal::EnvelopeVelocity).following(SPEED) | BandConfig::HARMONICS, [358, 200]),
        ];
        for ((config, words), number) in bands.into_iter().zip(8 * channel.index() as u8 + 1..) {
            set_band(&mut setup, number, config, words);
        }
    }
    setup
}

fn fast_ranges() -> Setup {
    use {EnvelopeRange as E, RawRange as R};
    with_all_kinds_of_band([
        (R::Hz10000, E::Hz2000),
        (R::Hz5000, E::Hz1000),
        (R::Hz2000, E::Hz2000),
        (R::Hz1000, E::Hz1000),
    ])
}

/// Compares the measurements from `first` on, with the shaft at 29.93 Hz, and returns the last.
///
/// A register rounds to its step, so where 1% is less than that, the rounding is the bound.
fn compare(setup: &Setup, channels: &[Channel], samples: &[[i32; 4]], first: usize) -> Readings {
    let reference = |&channel| Reference::new(setup, channel, samples.iter().map(|all| all[channel.index()]));
    let references: Vec<_> = channels.iter().map(reference).collect();
    let (mut model, mut rest) = (module(setup), samples);
    model.write(SPEED.frequency().address(), 2993).unwrap();
    let (mut compared, mut worst_ratio, mut worst_shape) = (0, 0f64, 0f64);
    while let Some(block) = rest.split_off(..model.samples_left()) {
        model.handle_samples(block);
        let (number, readings) = (model.cycles() as usize, model.results());
        for (item, exact) in references.iter().filter(|_| number >= first).flat_map(|it| it.measurement(number, 29.93))
        {
            let step = match item {
                Item::Channel(_, value) => value.step(),
                Item::Band(band) => setup.get(band.config()).step(),
            };
            let (got, count) = (f64::from(readings.get(item).unwrap()), 1.0 / f64::from(step.counts_per_unit()));
            let error = (got - exact).abs();
            let bound = if item.is_signed() { 0.05 } else { (0.01 * exact).max(0.6 * count) };
            assert!(error <= bound, "{item:?} of measurement {number}: {got}, not {exact}");
            if item.is_signed() {
                worst_shape = worst_shape.max(error);
            } else if exact > 0.0 {
                worst_ratio = worst_ratio.max((error - count / 2.0) / exact);
            }
            compared += 1;
        }
    }
    assert!(compared >= 20 * channels.len());
    println!("{compared} values: at most {:.4}% beyond rounding, shape within {worst_shape:.4}", 100.0 * worst_ratio);
    model.results()
}

/// Tones, a carrier that is modulated at the order 3.58, and some noise for the noise bands.
fn sines(seconds: f64) -> Vec<[i32; 4]> {
    let mut random = fastrand::Rng::with_seed(4810);
    let mut signal = |t| {
        let tones = 0.5 + 2.0 * sine(29.93, t) + sine(59.86, t + 0.002) + 0.7 * sine(160.6, t) + 0.4 * sine(777.7, t);
        tones + (3.0 + sine(107.15, t)) * sine(3456.7, t) + 0.3 * sine(14_000.0, t) + 4.0 * (random.f64() - 0.5)
    };
    (0..(seconds * RATE_HZ) as u32).map(|n| codes(signal(f64::from(n) / RATE_HZ))).collect()
}

#[test]
fn sines_in_the_fast_ranges_agree_with_double_precision() {
    compare(&fast_ranges(), &[CH1, CH2, CH3, CH4], &sines(3.4), 11);
}

#[test]
fn sines_in_the_slow_ranges_agree_with_double_precision() {
    let slow = [(RawRange::Hz500, EnvelopeRange::Hz200), (RawRange::Hz200, EnvelopeRange::Hz500)];
    let mut setup = with_all_kinds_of_band([slow[0], slow[1], slow[1], slow[1]]);
    setup.set(Cm4810.high_pass(), HighPass::Hz500).unwrap();
    setup.set(Cm4810.min_frequency_raw(), PerChannel::all(MinFrequency::HalfHz)).unwrap();
    compare(&setup, &[CH1, CH2], &sines(16.3), 54);
}

#[test]
fn a_sine_gives_its_closed_forms() {
    let mut model = module(&setup(VELOCITY));
    run(&mut model, 6, |t| 1.0 + 2.0 * sine(83.7, t));
    let get = |value| model.results().get((CH3, value)).unwrap();
    let velocity = SQRT_2 * MM_S2_PER_G / (TAU * 83.7);
    let expected = [SQRT_2, SQRT_2, 2.0, SQRT_2, velocity, velocity];
    let values = [C::RmsRaw, C::RmsAccRaw, C::PeakRaw, C::CrestFactorRaw, C::RmsVelRaw, C::Iso10816];
    values.into_iter().zip(expected).for_each(|(value, expected)| assert_near(get(value), expected, 0.002 * expected));
    assert_near(get(C::KurtosisRaw), -1.5, 0.005);
    assert_near(get(C::SkewnessRaw), 0.0, 0.005);
    // Butterworth, fourth order.
    assert_near(get(C::RmsHighFrequency), SQRT_2 * 0.0837f64.powi(4), 2e-5);
}

#[test]
fn a_modulated_carrier_gives_its_closed_forms() {
    let mut model = module(&setup(VELOCITY));
    run(&mut model, 6, |t| (2.0 + sine(90.0, t)) * sine(4321.0, t));
    let get = |value| model.results().get((CH1, value)).unwrap();
    assert_near(get(C::PeakHighFrequency), 3.0, 0.01);
    assert_near(get(C::RmsHighFrequency), 1.5, 0.002);
    assert_near(get(C::RmsAccEnvelope), 1.0 / SQRT_2, 0.01);
    assert_near(get(C::RmsVelEnvelope), MM_S2_PER_G / SQRT_2 / (TAU * 90.0), 0.1);
    // 70 dB down: the carrier does not fold into the range of 2000 Hz.
    assert_near(get(C::RmsRaw), 0.0, 5e-4);
}

#[test]
fn the_lines_beside_a_band_count_by_their_distance() {
    // A tone on line 159 puts 1/6, 4/6 and 1/6 of its power on lines 158 to 160.
    let line_hz = RATE_HZ / 10.0 / 8192.0;
    let (mut setup, raw) = (Setup::new(), BandConfig::new(CH1, Signal::RawAcceleration));
    let bands =
        [(1, [360, 440]), (2, [401, 440]), (3, [440, 360])].map(|(n, edges)| set_band(&mut setup, n, raw, edges));
    let mut model = module(&setup);
    run(&mut model, 6, |t| SQRT_2 * 10.0 * sine(159.0 * line_hz, t));
    let share = 1.0 / 6.0 + 4.0 / 6.0 * (1.0 - (100.25 / line_hz - 159.0));
    for (band, expected) in bands.into_iter().zip([10.0, 10.0 * share.sqrt(), 0.0]) {
        assert_near(model.results().get(band).unwrap(), expected, 0.005);
    }
}

#[test]
fn noise_bands_show_the_floor_and_not_the_tones() {
    let mut setup = Setup::new();
    let band = set_band(&mut setup, 1, BandConfig::new(CH1, Signal::RawAcceleration).noise_in(2).unwrap(), [0, 0]);
    let (mut model, random) = (module(&setup), std::cell::RefCell::new(fastrand::Rng::with_seed(1)));
    run(&mut model, 6, |t| 20.0 * sine(700.0, t) + 12f64.sqrt() * (random.borrow_mut().f64() - 0.5));
    // White noise of 1 g: a line's squared amplitude is exponential, with a mean of twice the power in 1.5 lines.
    let median = (2.0 * 1.5 / (8192.0 * 10.0 / 2.0) * 2f64.ln()).sqrt();
    assert_near(model.results().get(band).unwrap(), median, 0.1 * median);
}

/// The drive-end channel of a recording of the Case Western Reserve University Bearing Data Center, resampled.
fn cwru(number: u32, rate_hz: f64) -> Vec<[i32; 4]> {
    let folder = std::env::var("VIBRO_TEST_DATA").expect("VIBRO_TEST_DATA names the folder of public data");
    let file = std::fs::read(format!("{folder}/recordings/cwru-{number}.mat")).unwrap();
    let name = format!("X{number:03}_DE_time");
    // The name is padded to 16 bytes. Then come the type, the length and the doubles.
    let start = file.windows(name.len()).position(|bytes| bytes == name.as_bytes()).unwrap() + 24;
    let length = u32::from_le_bytes(*file[start - 4..].first_chunk().unwrap()) as usize;
    let g: Vec<f64> = file[start..][..length].as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();

    let sinc = |x: f64| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
    let lanczos = |at: f64| {
        (at as usize - 7..=at as usize + 8).map(|n| g[n] * sinc(at - n as f64) * sinc((at - n as f64) / 8.0)).sum()
    };
    let places = (0..).map(|n| 8.0 + f64::from(n) * rate_hz / RATE_HZ).take_while(|&at| at < (g.len() - 9) as f64);
    places.take(5 * RATE_HZ as usize).map(|at| codes(lanczos(at))).collect()
}

#[test]
#[ignore = "needs the public recordings"]
fn the_cwru_recordings_agree_with_double_precision() {
    for (number, rate_hz) in [(97, 48e3), (105, 12e3), (118, 12e3), (130, 12e3), (135, 48e3), (209, 12e3)] {
        compare(&fast_ranges(), &[CH1, CH2, CH3, CH4], &cwru(number, rate_hz), 11);
    }
}

#[test]
#[ignore = "needs the public recordings"]
fn an_envelope_band_tells_an_outer_race_fault_from_a_healthy_bearing() {
    let outer_race = Band::of::<23>();
    let [faulty, healthy] =
        [135, 97].map(|number| compare(&fast_ranges(), &[CH3], &cwru(number, 48e3), 16).counts()[outer_race]);
    println!("{faulty} mg against {healthy} mg");
    // Rounding must not flatter the ratio.
    assert!(f64::from(faulty) - 0.5 >= 10.0 * (f64::from(healthy) + 0.5));
}
