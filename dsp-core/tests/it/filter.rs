use std::f64::consts::{PI, TAU};

use dsp_core::filter::{Butterworth, Decimator, DecimatorConfig, Error, FULL_SCALE, Integrator};

const AMPLITUDE: f64 = 8_000_000.0;

fn sine(hz: f64, rate_hz: f64, len: usize) -> Vec<i32> {
    (0..len).map(|n| (AMPLITUDE * (TAU * hz * n as f64 / rate_hz).sin()).round() as i32).collect()
}

fn noise(seed: u64, len: usize) -> Vec<i32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| random.i32(-FULL_SCALE..FULL_SCALE)).collect()
}

fn rms(samples: &[i32]) -> f64 {
    (samples.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / samples.len() as f64).sqrt()
}

/// The gain for a sine, over two seconds after four have passed.
fn gain(hz: f64, rate_hz: f64, mut process: impl FnMut(&mut [i32])) -> f64 {
    let mut signal = sine(hz, rate_hz, (6.0 * rate_hz) as usize);
    process(&mut signal);
    rms(&signal[(4.0 * rate_hz) as usize..]) * 2f64.sqrt() / AMPLITUDE
}

/// The textbook direct-form cascade in double precision.
fn reference(high_pass: bool, sections: u8, corner: f64, input: &[i32]) -> Vec<f64> {
    let mut signal: Vec<f64> = input.iter().map(|&x| x.into()).collect();
    for section in 0..sections {
        let (sin, cos) = (TAU * corner).sin_cos();
        let alpha = sin * (PI * f64::from(2 * section + 1) / f64::from(4 * sections)).sin();
        let b1 = if high_pass { -1.0 - cos } else { 1.0 - cos };
        let [mut x1, mut x2, mut y1, mut y2] = [0.0; 4];
        for x in &mut signal {
            let y = (b1.abs() / 2.0 * (*x + x2) + b1 * x1 + 2.0 * cos * y1 - (1.0 - alpha) * y2) / (1.0 + alpha);
            [x1, x2, y1, y2, *x] = [*x, x1, y, y1, y];
        }
    }
    signal
}

fn butterworth<const N: usize>(high_pass: bool, corner: f32) -> Butterworth<N> {
    if high_pass { Butterworth::high_pass(corner, 1.0) } else { Butterworth::low_pass(corner, 1.0) }.unwrap()
}

#[test]
fn the_corner_is_3_db_down_however_low_it_is() {
    for (corner_hz, rate_hz) in [(10.0, 25_600.0), (2.0, 10_000.0), (2.0, 51_562.5), (3000.0, 10_000.0)] {
        for design in [Butterworth::<2>::high_pass, Butterworth::<2>::low_pass] {
            let mut filter = design(corner_hz, rate_hz).unwrap();
            let gain = gain(corner_hz.into(), rate_hz.into(), |block| filter.process(block));
            assert!((gain - 0.5f64.sqrt()).abs() < 1e-4, "{gain} at {corner_hz} Hz of {rate_hz} Hz");
        }
    }
}

#[test]
fn a_fractional_rate_is_kept() {
    let ratio = (PI * 11_000.0 / 51_562.5).tan() / (PI * 10_000.0 / 51_562.5).tan();
    let expected = (1.0 + ratio.powi(16)).sqrt().recip();
    let error = |design_rate_hz| {
        let mut filter = Butterworth::<4>::low_pass(10_000.0, design_rate_hz).unwrap();
        (gain(11_000.0, 51_562.5, |block| filter.process(block)) / expected - 1.0).abs()
    };
    assert!(error(51_562.5) < 1e-5);
    assert!(error(51_562.0) > 5e-5, "the test cannot tell half a hertz");
}

#[test]
fn full_scale_noise_follows_double_precision() {
    let input = noise(1, 5000);
    for corner in [0.000_2, 0.01, 0.1, 0.25, 0.4] {
        for high_pass in [false, true] {
            let mut output = input.clone();
            butterworth::<3>(high_pass, corner).process(&mut output);
            let expected = reference(high_pass, 3, corner.into(), &input);
            let worst = output.iter().zip(expected).map(|(&y, e)| (f64::from(y) - e).abs()).fold(0.0, f64::max);
            // The design is in single precision: 2 parts in a million of full scale.
            assert!(worst < 32.0, "{worst} counts off at {corner}");
        }
    }
}

#[test]
fn the_worst_input_at_the_highest_corner_does_not_overflow() {
    // The signs of the reversed impulse response drive the last section's error signal, a multiple of the high-pass
    // output, as far as it can go.
    let mut impulse = vec![0; 400];
    impulse[0] = 1;
    let resonance = (0..400).map(|n| (TAU * 0.4 * f64::from(n)).cos());
    for pattern in [reference(true, 4, 0.4, &impulse), resonance.collect()] {
        let worst = |limit: i32| pattern.iter().rev().map(|&h| if h < 0.0 { !limit } else { limit }).collect();
        for high_pass in [false, true] {
            let (mut output, clipped): (Vec<i32>, Vec<i32>) = (worst(i32::MAX), worst(FULL_SCALE - 1));
            butterworth::<4>(high_pass, 0.4).process(&mut output);
            let expected = reference(high_pass, 4, 0.4, &clipped);
            assert!(output.iter().zip(expected).all(|(&y, e)| (f64::from(y) - e).abs() < 200.0));
        }
    }
}

#[test]
fn a_constant_settles_exactly_at_every_corner() {
    let mut random = fastrand::Rng::with_seed(2);
    let corners = [2.0 / 10_000.0, 10.0 / 25_600.0].into_iter().chain((1..=40u8).map(|step| f32::from(step) / 100.0));
    for corner in corners {
        for level in [0, random.i32(-FULL_SCALE..FULL_SCALE)] {
            let mut input = noise(random.u64(..), 100);
            input.resize(1000 + (40.0 / corner) as usize, level);
            let tail = |process: &mut dyn FnMut(&mut [i32])| {
                let mut output = input.clone();
                process(&mut output);
                output.split_off(output.len() - 100)
            };
            assert_eq!(tail(&mut |block| butterworth::<4>(true, corner).process(block)), [0; 100], "{corner}");
            assert_eq!(tail(&mut |block| butterworth::<4>(false, corner).process(block)), [level; 100], "{corner}");
            let mut integrator = Integrator::<2>::new(corner, 1.0, 1000.0 * corner).unwrap();
            assert_eq!(tail(&mut |block| integrator.process(block)), [0; 100], "{corner}");
        }
    }
}

#[test]
fn reset_to_a_level_leaves_no_step() {
    let (mut high_pass, mut low_pass) = (butterworth::<2>(true, 0.001), butterworth::<2>(false, 0.001));
    let mut integrator = Integrator::<2>::new(2.0, 10_000.0, 1000.0).unwrap();
    let mut decimator = Decimator::<64>::new(DecimatorConfig::new(2)).unwrap();
    high_pass.reset_to(-5000);
    low_pass.reset_to(-5000);
    integrator.reset_to(-5000);
    decimator.reset_to(-5000);
    for _ in 0..100 {
        assert_eq!([high_pass.push(-5000), low_pass.push(-5000), integrator.push(-5000)], [0, -5000, 0]);
        assert_eq!([decimator.push(-5000), decimator.push(-5000)], [None, Some(-5000)]);
    }
}

#[test]
fn an_offset_makes_no_ramp_in_velocity() {
    // Counts of 10 µm/s² in, of 1 µm/s out.
    let one_g = 980_665.0;
    let mut signal: Vec<i32> =
        (0..200_000).map(|n| (one_g * (1.0 + (TAU * f64::from(n) / 100.0).sin())) as i32).collect();
    Integrator::<1>::new(10.0, 10_000.0, 10.0).unwrap().process(&mut signal);
    for second in signal.chunks(10_000).skip(1) {
        assert!((rms(second) / 1000.0 - 11.04).abs() < 0.005, "{}", rms(second));
        assert!(second.iter().sum::<i32>().abs() < 10_000);
    }
}

#[test]
fn integration_is_true_up_to_a_fifth_of_the_rate() {
    for hz in [2.0, 10.0, 160.0, 1000.0, 1400.0, 2000.0] {
        let mut integrator = Integrator::<2>::new(2.0, 10_000.0, 500.0).unwrap();
        let expected = 500.0 / (TAU * hz) / (1.0 + (2.0 / hz).powi(8)).sqrt();
        let gain = gain(hz, 10_000.0, |block| integrator.process(block));
        assert!((gain / expected - 1.0).abs() < 0.002, "{gain} is not {expected} at {hz} Hz");
    }
}

#[test]
fn decimators_meet_their_specification() {
    for (factor, pass, stop, attenuation_db) in [
        (10, 0.3, 0.5, 80.0),
        (2, 0.4, 0.6, 80.0),
        (2, 0.2, 0.8, 100.0),
        (5, 0.4, 0.6, 50.0),
        (4, 0.45, 0.55, 120.0),
        (25, 0.39, 0.61, 100.0),
        (1, 0.1, 0.2, 60.0),
    ] {
        let config = DecimatorConfig::new(factor).with_bands(pass, stop).with_attenuation_db(attenuation_db);
        let decimator = Decimator::<1024>::new(config).unwrap();
        let centre = (decimator.taps().len() - 1) as f64 / 2.0;
        let response = |of_output_rate: f64| {
            let phase = |n: usize| TAU * of_output_rate / factor as f64 * (n as f64 - centre);
            let sum: f64 = decimator.taps().iter().enumerate().map(|(n, &tap)| f64::from(tap) * phase(n).cos()).sum();
            sum / 2f64.powi(31)
        };
        let ripple = 10f64.powf(f64::from(attenuation_db) / -20.0);
        // Cubing crowds the points at the band edges, where the error is largest.
        for step in (0..=200).map(|step| (f64::from(step) / 200.0).powi(3)) {
            let passed = response(f64::from(pass) * (1.0 - step));
            let stopped = response(f64::from(stop) + step * (factor as f64 / 2.0 - f64::from(stop)));
            assert!((passed - 1.0).abs() < ripple && stopped.abs() < ripple, "{config:?}: {passed}, {stopped}");
        }
    }
}

#[test]
fn decimation_is_the_rounded_convolution() {
    let input = noise(3, 2000);
    let mut decimator = Decimator::<100>::new(DecimatorConfig::new(3)).unwrap();
    let convolution = |end: usize| {
        let terms = input[..=end].iter().rev().zip(decimator.taps()).map(|(&x, &h)| i128::from(x) * i128::from(h));
        (terms.sum::<i128>() as f64 / 2f64.powi(31)).round() as i32
    };
    let expected: Vec<i32> = (2..2000).step_by(3).map(convolution).collect();
    assert_eq!(decimator.process(&input, &mut [0; 1000]).unwrap(), expected);
}

#[test]
fn block_sizes_do_not_change_a_bit() {
    // The still stretches are about as long as the filters need to come to rest.
    let input: Vec<i32> = (0..12).flat_map(|part| [noise(part, 300), vec![77; 100 * part as usize]].concat()).collect();
    let run = |next_size: &mut dyn FnMut() -> usize| {
        let (mut high_pass, mut low_pass) = (butterworth::<4>(true, 0.3), butterworth::<2>(false, 0.02));
        let mut integrator = Integrator::<2>::new(0.02, 1.0, 10.0).unwrap();
        let mut decimator = Decimator::<300>::new(DecimatorConfig::new(10)).unwrap();
        let (mut rest, mut outputs) = (&input[..], [const { Vec::new() }; 4]);
        while !rest.is_empty() {
            let block = rest.split_off(..next_size().min(rest.len())).unwrap();
            let start = outputs[0].len();
            outputs[..3].iter_mut().for_each(|output| output.extend(block));
            high_pass.process(&mut outputs[0][start..]);
            low_pass.process(&mut outputs[1][start..]);
            integrator.process(&mut outputs[2][start..]);
            outputs[3].extend(&*decimator.process(block, &mut vec![0; block.len()]).unwrap());
        }
        outputs
    };
    let whole = run(&mut || usize::MAX);
    let mut random = fastrand::Rng::with_seed(4);
    for largest in [1, 9, 300, 2000] {
        assert!(run(&mut || random.usize(..=largest)) == whole, "blocks of up to {largest}");
    }
}

#[test]
fn impossible_designs_are_refused() {
    for (corner_hz, rate_hz) in [(0.0, 1e4), (4001.0, 1e4), (-1.0, -1e4), (f32::NAN, 1e4), (1.0, 0.0), (0.001, 1e4)] {
        assert!(matches!(Butterworth::<1>::high_pass(corner_hz, rate_hz), Err(Error::Corner { .. })));
    }
    assert_eq!(Integrator::<1>::new(2.0, 1e4, 0.0).err(), Some(Error::Gain(0.0)));
    let refusal = |config| Decimator::<64>::new(config).err();
    assert_eq!(refusal(DecimatorConfig::new(0)), Some(Error::Factor));
    assert_eq!(refusal(DecimatorConfig::new(2).with_bands(0.4, 0.7)), Some(Error::Bands { pass: 0.4, stop: 0.7 }));
    assert_eq!(refusal(DecimatorConfig::new(2).with_attenuation_db(200.0)), Some(Error::Attenuation(200.0)));
    assert_eq!(refusal(DecimatorConfig::new(10)), Some(Error::Capacity { needed: 272, capacity: 64 }));
    assert!(matches!(refusal(DecimatorConfig::new(usize::MAX)), Some(Error::Capacity { .. })));
}

#[test]
fn a_short_output_is_refused_before_any_input_is_taken() {
    let mut decimator = Decimator::<64>::new(DecimatorConfig::new(2)).unwrap();
    assert_eq!(decimator.process(&[9; 7], &mut [0; 2]), Err(Error::OutputTooShort { needed: 3, available: 2 }));
    assert_eq!(decimator.process(&[0; 5], &mut [1; 2]).unwrap(), [0, 0]);
}
