//! Windows against their definitions.

use std::f64::consts::TAU;

use dsp_core::fft::Fft;
use dsp_core::window::Window;

pub(crate) const WINDOWS: [Window; 5] =
    [Window::Rectangular, Window::Hann, Window::Hamming, Window::BlackmanHarris, Window::FlatTop];

fn defined_weight(window: Window, position: f64) -> f64 {
    let cos = |multiple: f64| (TAU * multiple * position).cos();
    match window {
        Window::Hann => (TAU * position / 2.0).sin().powi(2),
        Window::Hamming => 0.54 - 0.46 * cos(1.0),
        Window::BlackmanHarris => 0.35875 - 0.48829 * cos(1.0) + 0.14128 * cos(2.0) - 0.01168 * cos(3.0),
        Window::FlatTop => {
            0.215_578_95 - 0.416_631_58 * cos(1.0) + 0.277_263_158 * cos(2.0) - 0.083_578_947 * cos(3.0)
                + 0.006_947_368 * cos(4.0)
        }
        _ => 1.0,
    }
}

#[test]
fn weights_follow_the_definition_for_small_and_full_scale_samples() {
    for window in WINDOWS {
        for level in [1, -3, i32::MAX, i32::MIN] {
            let mut block = [level; 256];
            let scale = window.apply(Fft::sized::<256>(), &mut block).unwrap();
            for (n, &word) in block.iter().enumerate() {
                let expected = defined_weight(window, n as f64 / 256.0);
                let applied = f64::from(word) * f64::from(scale.factor()) / f64::from(level);
                assert!((applied - expected).abs() < 2e-7, "{window:?} at {n}: {applied}, not {expected}");
                assert!((f64::from(window.weight(n as f32 / 256.0)) - expected).abs() < 2e-6);
            }
        }
    }
}

#[test]
fn corrections_undo_the_mean_and_the_rms_weight() {
    for window in WINDOWS {
        let mean = |power| (0..64).map(|n| defined_weight(window, f64::from(n) / 64.0).powi(power)).sum::<f64>() / 64.0;
        assert!((f64::from(window.amplitude_correction()) * mean(1) - 1.0).abs() < 1e-6, "{window:?}");
        assert!((f64::from(window.energy_correction()) * mean(2).sqrt() - 1.0).abs() < 1e-6, "{window:?}");
    }
    assert_eq!(Window::Hann.noise_bandwidth_lines(), 1.5);
}

#[test]
fn a_block_of_another_length_is_refused() {
    assert!(Window::Hann.apply(Fft::sized::<16>(), &mut [1; 15]).is_err());
}
