//! Spectra of signals whose content is known.

use std::f64::consts::{PI, TAU};

use dsp_core::band::Band;
use dsp_core::fft::{self, Fft};
use dsp_core::spectrum::{Analyzer, AverageSpectrum, Error, Spectrum};
use dsp_core::window::Window;

use crate::fft::{noise, sizes, tone};
use crate::window::WINDOWS;

/// An analyzer whose lines are 1 Hz apart.
pub(crate) fn analyzer(size: usize, window: Window) -> Analyzer {
    Analyzer::new(Fft::new(size).unwrap(), window, size as f32).unwrap()
}

#[track_caller]
pub(crate) fn assert_within(tolerance: f64, found: f32, expected: f64) {
    assert!((f64::from(found) / expected - 1.0).abs() <= tolerance, "got {found}, expected {expected}");
}

pub(crate) fn mix(a: &[i32], b: &[i32]) -> Vec<i32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

fn deviation(samples: &[i32]) -> f64 {
    let mean = samples.iter().map(|&x| f64::from(x)).sum::<f64>() / samples.len() as f64;
    (samples.iter().map(|&x| (f64::from(x) - mean).powi(2)).sum::<f64>() / samples.len() as f64).sqrt()
}

#[test]
fn a_sine_reads_its_amplitude_phase_and_rms_at_any_size_and_window() {
    for (size, window) in sizes().flat_map(|size| WINDOWS.map(|window| (size, window))) {
        // At 16 points the flat top's main lobe is wider than the spectrum.
        if (size, window) == (16, Window::FlatTop) {
            continue;
        }
        let (line, phase) = (size / 4, f64::from(size.ilog2()) / 3.0 - 3.0);
        let mut block = tone(size, line as f64, 1e6, phase);
        let spectrum = analyzer(size, window).analyze(&mut block).unwrap();
        assert_within(1e-5, spectrum.amplitude(line), 1e6);
        assert_within(1e-5, Band::ALL.rms(&spectrum), 1e6 / 2f64.sqrt());
        assert!((f64::from(spectrum.phase_deg(line)) - phase.to_degrees()).abs() < 1e-3);
    }
}

#[test]
fn a_tone_between_lines_reads_as_low_as_each_window_says() {
    for (window, reading) in [(Window::Hann, 0.849), (Window::Hamming, 0.817), (Window::FlatTop, 1.0)] {
        let mut block = tone(1024, 100.5, 1e6, 0.0);
        assert_within(2e-3, analyzer(1024, window).analyze(&mut block).unwrap().amplitude(100), reading * 1e6);
    }
}

#[test]
fn parseval_holds_at_full_scale() {
    let square = |period: usize| (0..4096).map(|n| if n % period < period / 2 { i32::MAX } else { i32::MIN }).collect();
    for mut block in [square(2), square(64), square(4096), noise(4096, 2e9, 1)] {
        let rms = deviation(&block);
        assert_within(1e-6, Band::ALL.rms(&analyzer(4096, Window::Rectangular).analyze(&mut block).unwrap()), rms);
    }
}

#[test]
fn the_last_line_reads_an_alternating_signal() {
    let mut block = [20, -20].repeat(32);
    let spectrum = analyzer(64, Window::Hann).analyze(&mut block).unwrap();
    assert_eq!(spectrum.amplitudes().len(), 33);
    assert_within(1e-6, spectrum.amplitude(32), 20.0);
    assert_eq!(spectrum.amplitude(33), 0.0);
}

#[test]
fn a_constant_is_all_mean() {
    for (window, level) in WINDOWS.into_iter().zip([20, i32::MIN, 2048, i32::MAX, -1]) {
        let mut block = [level; 512];
        let spectrum = analyzer(512, window).analyze(&mut block).unwrap();
        assert_eq!((spectrum.mean(), Band::ALL.rms(&spectrum)), (level as f32, 0.0));
    }
}

#[test]
fn an_offset_costs_a_small_signal_nothing_and_leaks_into_no_line() {
    for window in WINDOWS {
        let mut block = mix(&[3, 0, -3, 0].repeat(1024), &[2_000_000_000; 4096]);
        let spectrum = analyzer(4096, window).analyze(&mut block).unwrap();
        assert_within(1e-6, spectrum.amplitude(1024), 3.0);
        assert_within(1e-7, spectrum.mean(), 2e9);
        assert!(spectrum.amplitudes().take(1000).all(|amplitude| amplitude < 1e-5), "{window:?}");
    }
}

#[test]
fn integration_divides_by_the_angular_frequency() {
    let mut block = tone(1024, 200.0, 1e6, 0.0);
    let acceleration = analyzer(1024, Window::Hann).analyze(&mut block).unwrap();
    assert_within(1e-5, acceleration.integrated().amplitude(200), 1e6 / (TAU * 200.0));
    assert_within(1e-5, acceleration.integrated().integrated().amplitude(200), 1e6 / (TAU * 200.0).powi(2));
    assert_eq!(acceleration.integrated().amplitude(0), 0.0);
}

#[test]
fn peak_to_peak_sees_the_band_alone() {
    let band = Band::new(5.0, 500.0).unwrap();
    for window in [Window::Hann, Window::Hamming] {
        for cycles in [10.0, 12.5, 49.7, 333.3] {
            let outside = mix(&tone(4096, 900.4, 500.0, 0.0), &[2048; 4096]);
            let mut block = mix(&tone(4096, cycles, 1000.0, 1.0), &outside);
            assert_within(0.01, analyzer(4096, window).analyze(&mut block).unwrap().into_peak_to_peak(&band), 2000.0);
        }
    }
}

#[test]
fn peak_to_peak_keeps_the_phases_of_harmonics() {
    // cos x + cos 2x runs from 2 down to -9/8, and cos x - cos 3x reaches ±8/√27.
    for (harmonic, phase, expected) in [(40.0, 0.0, 3.125), (60.0, PI, 16.0 / 27f64.sqrt())] {
        let mut block = mix(&tone(4096, 20.0, 1e5, 0.0), &tone(4096, harmonic, 1e5, phase));
        let spectrum = analyzer(4096, Window::Hamming).analyze(&mut block).unwrap();
        assert_within(1e-3, spectrum.into_peak_to_peak(&Band::ALL), expected * 1e5);
    }
}

#[test]
fn an_average_is_the_mean_power_of_its_blocks() {
    let mut average = AverageSpectrum::new(analyzer(64, Window::Hann), [f32::NAN; 33]).unwrap();
    for amplitude in [1e5, 7e5] {
        average.push(&mut tone(64, 10.0, amplitude, amplitude)).unwrap();
    }
    assert_eq!(average.blocks(), 2);
    assert_within(1e-5, average.amplitude(10), 5e5);
    average.reset();
    assert_eq!((average.blocks(), average.amplitude(10)), (0, 0.0));
}

#[test]
fn samples_can_come_from_an_iterator_of_codes() {
    let (analyzer, mut scratch) = (Analyzer::sized::<16, 16>(Window::Hann), [0; 16]);
    let codes = [2148u16, 2048, 1948, 2048].into_iter().cycle();
    assert_within(1e-6, analyzer.analyze_from(codes.clone(), &mut scratch).unwrap().amplitude(4), 100.0);
    let error = analyzer.analyze_from(codes.take(15), &mut scratch).unwrap_err();
    assert_eq!(error, Error::Fft(fft::Error::Length { expected: 16, found: 15 }));
}

#[test]
fn a_fractional_rate_is_kept_exactly() {
    let analyzer = Analyzer::new(Fft::sized::<8192>(), Window::Hann, 51562.5).unwrap();
    assert_eq!(f64::from(analyzer.line_hz()), 51562.5 / 8192.0);
    assert_eq!(analyzer.analyze(&mut vec![0; 8192]).unwrap().frequency_hz(4096), 25781.25);
}

#[test]
fn bad_rates_and_storage_are_refused() {
    for rate_hz in [0.0, -1.0, f32::NAN, f32::INFINITY] {
        assert!(matches!(Analyzer::new(Fft::sized::<16>(), Window::Hann, rate_hz), Err(Error::Rate(_))));
    }
    let error = AverageSpectrum::new(analyzer(64, Window::Hann), vec![0.0; 32]).unwrap_err();
    assert_eq!(error, Error::Storage { expected: 33, found: 32 });
}
