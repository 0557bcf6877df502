//! Bands in spectra whose content is known.

use std::f64::consts::SQRT_2;

use dsp_core::band::{Band, Edges};
use dsp_core::window::Window;

use crate::fft::{noise, tone};
use crate::spectrum::{analyzer, assert_within, mix};

fn band(low_hz: f32, high_hz: f32) -> Band {
    Band::new(low_hz, high_hz).unwrap()
}

/// The RMS in `band` as a part of the tone's, with lines 1 Hz apart.
fn response(window: Window, band: Band, frequency_hz: f64) -> f32 {
    let mut codes = mix(&tone(4096, frequency_hz, 1000.0 * SQRT_2, frequency_hz), &[2048; 4096]);
    band.rms(&analyzer(4096, window).analyze(&mut codes).unwrap()) / 1000.0
}

#[test]
fn sines_from_13_to_997_hz_read_within_a_tenth_of_a_percent() {
    for window in [Window::Hamming, Window::Hann] {
        for frequency_hz in [13.0, 13.25, 13.5, 50.0, 79.6, 80.0, 499.5, 996.5, 996.75, 997.0] {
            assert_within(1e-3, response(window, band(10.0, 1000.0), frequency_hz), 1.0);
        }
    }
}

#[test]
fn a_tone_at_an_edge_loses_the_lines_outside() {
    // Hamming puts 0.54 of a tone on its line and 0.23 on each neighbour.
    let (centre, side) = (0.54f64.powi(2), 0.23f64.powi(2));
    for (frequency_hz, kept) in [(9.0, side), (10.0, centre + side), (1000.0, centre + side), (1001.0, side)] {
        let expected = (kept / (centre + 2.0 * side)).sqrt();
        assert_within(1e-3, response(Window::Hamming, band(10.0, 1000.0), frequency_hz), expected);
    }
    assert!(response(Window::Hamming, band(10.0, 1000.0), 8.0) < 1e-3);
}

#[test]
fn proportional_edges_count_a_line_by_its_part() {
    for (low_hz, high_hz, part) in [(100.0, 200.0, 0.5f64), (50.0, 100.25, 0.75), (99.875, 100.125, 0.25)] {
        let band = band(low_hz, high_hz).with_edges(Edges::Proportional);
        assert_within(1e-3, response(Window::Rectangular, band, 100.0), part.sqrt());
    }
}

#[test]
fn the_powers_of_adjoining_proportional_bands_add_up() {
    let mut block = noise(256, 1e6, 1);
    let spectrum = analyzer(256, Window::Hann).analyze(&mut block).unwrap();
    let limits = [0.0, 0.2, 17.3, 17.4, 64.5, 127.9, 128.0, 500.0, f32::INFINITY];
    let power = |pair: &[f32]| band(pair[0], pair[1]).with_edges(Edges::Proportional).rms(&spectrum).powi(2);
    assert_within(1e-6, limits.windows(2).map(power).sum(), f64::from(Band::ALL.rms(&spectrum)).powi(2));
}

#[test]
fn lines_below_the_least_power_are_left_out() {
    let samples = mix(&tone(256, 10.0, 4e5 * SQRT_2, 0.0), &tone(256, 20.0, 3e5 * SQRT_2, 0.0));
    for (min_power, rms) in [(8.9e10, 5e5), (9.1e10, 4e5)] {
        let (band, mut block) = (Band::ALL.with_min_power(min_power), samples.clone());
        assert_within(1e-5, band.rms(&analyzer(256, Window::Rectangular).analyze(&mut block).unwrap()), rms);
    }
}

#[test]
fn a_peak_is_located_between_lines() {
    for window in [Window::Hann, Window::Hamming, Window::BlackmanHarris, Window::FlatTop] {
        for frequency_hz in [100.0, 100.2, 100.5, 100.9] {
            let mut block = mix(&tone(1024, frequency_hz, 1e5, 1.0), &tone(1024, 300.0, 1e6, 0.0));
            let peak = band(50.0, 200.0).peak(&analyzer(1024, window).analyze(&mut block).unwrap()).unwrap();
            assert_within(1e-4, peak.frequency_hz, frequency_hz);
            assert_within(1e-3, peak.amplitude, 1e5);
        }
    }
    assert_eq!(Band::ALL.peak(&analyzer(16, Window::Hann).analyze(&mut [7; 16]).unwrap()), None);
}

#[test]
fn lines_include_both_limits_and_end_with_the_spectrum() {
    let mut block = [0; 64];
    let spectrum = analyzer(64, Window::Hann).analyze(&mut block).unwrap();
    assert_eq!(band(3.0, 7.0).lines(&spectrum), 3..8);
    assert_eq!(band(3.1, 1e30).lines(&spectrum), 4..33);
    assert!(band(3.1, 3.9).lines(&spectrum).is_empty() && band(40.0, 50.0).lines(&spectrum).is_empty());
}

#[test]
fn limits_that_make_no_band_are_refused() {
    for (low_hz, high_hz) in [(-1.0, 5.0), (6.0, 5.0), (f32::NAN, 5.0), (0.0, f32::NAN)] {
        assert!(Band::new(low_hz, high_hz).is_err());
    }
}
