//! Envelopes of signals whose envelope is known.

use std::f64::consts::TAU;

use dsp_core::envelope::Envelope;
use dsp_core::filter::{DecimatorConfig, Error};

const RATE_HZ: f64 = 25_600.0;
const BY_5: DecimatorConfig = DecimatorConfig::new(5);

fn detector() -> Envelope<{ BY_5.tap_count() }> {
    Envelope::new(1000.0, RATE_HZ as f32, BY_5).unwrap()
}

/// 1.25 s of a 4321 Hz carrier of amplitude 1e6, modulated by 30% at 100 Hz, on four times as much at 25 Hz.
fn modulated() -> Vec<i32> {
    let sine = |hz: f64, n: i32| (TAU * hz * f64::from(n) / RATE_HZ).sin();
    (0..32_000).map(|n| (1e6 * (1.0 + 0.3 * sine(100.0, n)) * sine(4321.0, n) + 4e6 * sine(25.0, n)) as i32).collect()
}

/// The mean of the last second times `e^(-j 2 pi hz t)`.
fn component(signal: &[i32], rate_hz: f64, hz: f64) -> f64 {
    let second = &signal[signal.len() - rate_hz as usize..];
    let sum = |wave: fn(f64) -> f64| {
        (0..).zip(second).map(|(n, &x)| f64::from(x) * wave(TAU * hz * f64::from(n) / rate_hz)).sum::<f64>()
    };
    sum(f64::cos).hypot(sum(f64::sin)) / rate_hz
}

#[test]
fn a_modulated_carrier_gives_its_amplitude_and_its_modulation() {
    let (mut block, mut buffer) = (modulated(), vec![0; 6400]);
    let envelope = detector().process(&mut block, &mut buffer).unwrap();
    let at = |hz| component(envelope, RATE_HZ / 5.0, hz);
    assert!((at(0.0) / 1e6 - 1.0).abs() < 1e-3);
    assert!((2.0 * at(100.0) / 3e5 - 1.0).abs() < 1e-3);
    assert!(at(25.0) < 100.0 && at(50.0) < 100.0);

    assert!((2.0 * component(&block, RATE_HZ, 4321.0) / 1e6 - 1.0).abs() < 1e-3);
    assert!(component(&block, RATE_HZ, 25.0) < 10.0);
}

#[test]
fn blocks_of_any_size_give_the_same_bits() {
    let in_blocks_of = |size: usize| {
        let (mut detector, mut buffer) = (detector(), vec![0; 6400]);
        modulated().chunks_mut(size).flat_map(|block| detector.process(block, &mut buffer).unwrap().to_vec()).collect()
    };
    let whole: Vec<i32> = in_blocks_of(32_000);
    assert!([1, 7, 129].map(in_blocks_of).iter().all(|cut| *cut == whole));
}

#[test]
fn a_bias_that_was_always_there_has_no_envelope() {
    let mut detector = detector();
    detector.process(&mut modulated(), &mut vec![0; 6400]).unwrap();
    detector.reset_to(5_000_000);
    assert_eq!(detector.process(&mut [5_000_000; 500], &mut [1; 100]).unwrap(), [0; 100]);
}

#[test]
fn a_short_output_is_refused_before_any_input_is_taken() {
    let mut block = [1000; 50];
    assert_eq!(detector().process(&mut block, &mut [0; 9]), Err(Error::OutputTooShort { needed: 10, available: 9 }));
    assert_eq!(block, [1000; 50]);
}
