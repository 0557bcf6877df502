use std::f64::consts::TAU;

use dsp_core::fft::Fft;
use dsp_core::quality::Quality;
use dsp_core::spectrum::Analyzer;
use dsp_core::window::Window;

/// Tones of `(hz, amplitude)` on an offset, with uniform noise of the given RMS, sampled at 10 kHz.
fn quality(window: Window, tones: &[(f64, f64)], noise_rms: f64) -> Option<Quality> {
    let mut random = fastrand::Rng::with_seed(1);
    let sample = |n: i32| {
        let signal: f64 = tones.iter().map(|(hz, amplitude)| amplitude * (TAU * hz * f64::from(n) / 1e4).sin()).sum();
        (5e6 + signal + noise_rms * 12f64.sqrt() * (random.f64() - 0.5)).round() as i32
    };
    let mut block: Vec<i32> = (0..8192).map(sample).collect();
    Quality::of(&Analyzer::new(Fft::new(8192).unwrap(), window, 1e4).unwrap().analyze(&mut block).unwrap())
}

#[track_caller]
fn assert_near(found: f32, expected: f64, tolerance: f64) {
    assert!((f64::from(found) - expected).abs() < tolerance, "{found} is not {expected}");
}

#[test]
fn noise_harmonics_and_a_spur_are_told_apart() {
    // The fifth harmonic folds to 3827 Hz. The spur is no harmonic, so it counts as noise.
    let tones = [(1234.6, 1e6), (2469.2, 3e3), (6173.0, 4e3), (777.0, 6e3)];
    let found = quality(Window::BlackmanHarris, &tones, 1e3).unwrap();
    let (tone, harmonics, noise) = (0.5e12, 12.5e6, 18e6 + 1e6);
    let decibels = |ratio: f64| 10.0 * ratio.log10();
    assert_near(found.frequency_hz(), 1234.6, 0.01);
    assert_near(found.amplitude(), 1e6, 100.0);
    assert_near(found.snr_db(), decibels(tone / noise), 0.2);
    assert_near(found.thd_db(), decibels(harmonics / tone), 0.2);
    assert_near(found.sinad_db(), decibels(tone / (noise + harmonics)), 0.1);
    assert_near(found.sfdr_db(), decibels(tone / 18e6), 0.1);
}

#[test]
fn a_perfect_converter_has_its_own_width_at_any_level() {
    for (bits, share_of_range) in [(8, 1.0), (12, 1.0), (12, 0.1)] {
        let full_scale = f64::from(1 << (bits - 1));
        let found = quality(Window::BlackmanHarris, &[(317.3, full_scale * share_of_range)], 0.0).unwrap();
        assert_near(found.sinad_db(), 6.02 * f64::from(bits) + 1.76 + 20.0 * share_of_range.log10(), 0.6);
        assert_near(found.effective_bits(full_scale as f32), bits.into(), 0.1);
    }
}

#[test]
fn a_tone_on_a_line_needs_no_special_window() {
    for window in [Window::Rectangular, Window::Hann, Window::FlatTop] {
        let found = quality(window, &[(1e4 * 331.0 / 8192.0, 1e7)], 100.0).unwrap();
        assert_near(found.snr_db(), 96.99, 0.3);
    }
}

#[test]
fn silence_has_no_quality() {
    assert_eq!(quality(Window::Hann, &[], 0.0), None);
}
