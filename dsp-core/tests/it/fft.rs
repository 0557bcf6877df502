//! The transform against one in `f64`.

use std::f64::consts::TAU;

use dsp_core::fft::{Complex, Error, Fft};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const FULL_SCALE: f64 = i32::MAX as f64;

pub(crate) fn sizes() -> impl Iterator<Item = usize> {
    (4..=16).map(|bits| 1 << bits)
}

/// A cosine of `cycles` periods in `size` samples.
pub(crate) fn tone(size: usize, cycles: f64, amplitude: f64, phase: f64) -> Vec<i32> {
    (0..size).map(|n| (amplitude * (TAU * cycles * n as f64 / size as f64 + phase).cos()).round() as i32).collect()
}

pub(crate) fn noise(size: usize, peak: f64, seed: u64) -> Vec<i32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..size).map(|_| (peak * (2.0 * random.f64() - 1.0)) as i32).collect()
}

/// The textbook recursion.
fn exact(samples: &[f64]) -> Vec<(f64, f64)> {
    if let [only] = samples {
        return vec![(*only, 0.0)];
    }
    let half = |first| exact(&samples.iter().copied().skip(first).step_by(2).collect::<Vec<_>>());
    let (even, odd) = (half(0), half(1));
    let line = |k: usize| {
        let (sin, cos) = (-TAU * k as f64 / samples.len() as f64).sin_cos();
        let (even, odd) = (even[k % even.len()], odd[k % odd.len()]);
        (even.0 + odd.0 * cos - odd.1 * sin, even.1 + odd.0 * sin + odd.1 * cos)
    };
    (0..samples.len()).map(line).collect()
}

fn scaled(block: &[i32], factor: f32) -> Vec<f64> {
    block.iter().map(|&word| f64::from(word) * f64::from(factor)).collect()
}

fn exact_packed(samples: &[f64]) -> Vec<f64> {
    let lines = exact(samples);
    let mut packed: Vec<f64> = lines[..samples.len() / 2].iter().flat_map(|&(re, im)| [re, im]).collect();
    packed[1] = lines[samples.len() / 2].0;
    packed
}

fn ratio_db(expected: &[f64], found: &[f64]) -> f64 {
    let signal: f64 = expected.iter().map(|x| x * x).sum();
    let error: f64 = expected.iter().zip(found).map(|(x, y)| (x - y).powi(2)).sum();
    10.0 * (signal / error).log10()
}

fn forward_snr_db(samples: &[i32]) -> f64 {
    let mut block = samples.to_vec();
    let scale = Fft::new(block.len()).unwrap().forward(&mut block).unwrap();
    ratio_db(&exact_packed(&scaled(samples, 1.0)), &scaled(&block, scale.factor()))
}

fn inverse_snr_db(lines: &[i32]) -> f64 {
    let mut block = lines.to_vec();
    let scale = Fft::new(block.len()).unwrap().inverse(&mut block).unwrap();
    ratio_db(&scaled(lines, 1.0), &exact_packed(&scaled(&block, scale.factor())))
}

#[test]
fn snr_at_4096_points_is_135_db_at_any_level() {
    for level_db in [0.0, -3.0, -20.0, -60.0, -90.0] {
        let peak = FULL_SCALE * 10f64.powf(level_db / 20.0);
        let bell = (0..4096).map(|n| (0..12).map(|seed| noise(1, peak / 12.0, n * 12 + seed)[0]).sum()).collect();
        let signals = [
            ("uniform noise", noise(4096, peak, 1)),
            ("Gaussian noise", bell),
            ("a tone on a line", tone(4096, 80.0, peak, 0.3)),
            ("a tone between lines", tone(4096, 997.5, peak, 1.0)),
        ];
        for (name, samples) in signals {
            let snr = forward_snr_db(&samples);
            println!("{name} at {level_db} dBFS: {snr:.1} dB");
            assert!(snr >= 135.0, "{name} at {level_db} dBFS: {snr:.1} dB");
        }
    }
}

#[test]
fn quiet_noise_is_as_precise_as_loud_noise() {
    let [loud, quiet] = [1.0, 1e-3].map(|level| forward_snr_db(&noise(4096, FULL_SCALE * level, 2)));
    // The exponent moves in whole bits of 6 dB.
    assert!((loud - quiet).abs() < 6.03, "{loud:.1} and {quiet:.1} dB");
}

#[test]
fn every_size_is_right_in_both_directions() {
    for size in sizes() {
        let block = noise(size, FULL_SCALE, 3);
        let (forward, inverse) = (forward_snr_db(&block), inverse_snr_db(&block));
        println!("{size}: {forward:.1} and {inverse:.1} dB");
        assert!(forward >= 135.0 && inverse >= 135.0, "{size}: {forward:.1} and {inverse:.1} dB");
    }
}

#[test]
fn the_inverse_restores_16_bit_samples_exactly() {
    for samples in [noise(4096, 32767.0, 4), tone(4096, 50.0, 32767.0, 0.0), tone(512, 7.3, 32767.0, 2.0)] {
        let (fft, mut block) = (Fft::new(samples.len()).unwrap(), samples.clone());
        let scale = fft.forward(&mut block).unwrap() * fft.inverse(&mut block).unwrap();
        let restored: Vec<i32> = scaled(&block, scale.factor()).iter().map(|x| x.round() as i32).collect();
        assert_eq!(restored, samples);
    }
}

#[test]
fn full_scale_does_not_overflow() {
    for size in [16, 32, 512, 4096] {
        let square = |period: usize, delay: usize| {
            (0..size).map(|n| if (n + delay) % period < period / 2 { i32::MAX } else { i32::MIN }).collect()
        };
        let mut blocks = vec![vec![i32::MIN; size], vec![i32::MAX; size], vec![-1; size]];
        blocks.extend([2, 3, 4, 8, 16, size].into_iter().flat_map(|period| [square(period, 0), square(period, 1)]));
        for (index, block) in blocks.iter().enumerate() {
            // An overflow anywhere would leave an error as large as the signal.
            let (forward, inverse) = (forward_snr_db(block), inverse_snr_db(block));
            assert!(forward >= 135.0 && inverse >= 135.0, "block {index} of {size}: {forward:.1}, {inverse:.1} dB");
        }
    }
}

#[test]
fn a_lone_impulse_is_the_worst_case_and_keeps_19_bits() {
    for size in [512, 4096, 8192] {
        let mut block = vec![0; size];
        block[37] = 1000;
        let snr = forward_snr_db(&block);
        println!("an impulse in {size}: {snr:.1} dB");
        assert!(snr >= 6.02 * 19.0, "{size}: {snr:.1} dB");
    }
}

#[test]
fn silence_stays_silent() {
    let mut block = [0; 256];
    let _ = Fft::sized::<256>().forward(&mut block).unwrap();
    assert_eq!(block, [0; 256]);
    let _ = Fft::sized::<256>().inverse(&mut block).unwrap();
    assert_eq!(block, [0; 256]);
}

#[test]
fn other_sizes_are_refused() {
    for size in [0, 1, 8, 17, 1000, 131_072, usize::MAX] {
        assert_eq!(Fft::new(size).unwrap_err(), Error::Size(size));
    }
    let error = Error::Length { expected: 64, found: 32 };
    assert_eq!(Fft::sized::<64>().forward(&mut [1; 32]), Err(error));
    assert_eq!(Fft::sized::<64>().inverse(&mut [1; 32]), Err(error));
}

#[test]
fn magnitudes_are_exact_from_small_to_full_scale() {
    assert_eq!(Complex::new(256, 256).magnitude(), 362);
    assert_eq!(Complex::new(-3, 4).magnitude(), 5);
    assert_eq!(Complex::new(i32::MIN, i32::MIN).magnitude(), 3_037_000_499);
}

/// Noise, a clipped tone or a few impulses, of any width.
fn blocks(max_bits: u32) -> impl Strategy<Value = Vec<i32>> {
    (4..=max_bits, 0..3, 0..31u32, any::<u64>()).prop_map(|(bits, kind, quieter, seed)| {
        let size = 1 << bits;
        let mut block = noise(size, FULL_SCALE, seed);
        match kind {
            0 => {}
            1 => block = tone(size, (seed % size as u64) as f64 / 2.0, FULL_SCALE * 100.0, f64::from(block[0])),
            _ => block.iter_mut().skip(1).filter(|word| **word % 61 != 0).for_each(|word| *word = 0),
        }
        block.iter().map(|word| word >> quieter).collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn kernels_agree_bit_for_bit(block in blocks(16)) {
        let fft = Fft::new(block.len()).unwrap();
        for transform in [Fft::forward, Fft::inverse] {
            let (mut vector, mut portable) = (block.clone(), block.clone());
            prop_assert_eq!(transform(fft, &mut vector), transform(fft.portable(), &mut portable));
            prop_assert!(vector == portable);
        }
    }

    #[test]
    fn no_block_overflows(block in blocks(10)) {
        prop_assume!(block.iter().any(|&word| word != 0));
        prop_assert!(forward_snr_db(&block) > 100.0 && inverse_snr_db(&block) > 100.0);
    }
}
