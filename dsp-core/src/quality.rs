//! How pure a tone is: SNR, THD, SINAD, SFDR and effective bits, as Analog Devices' tutorial MT-003 defines them.
//!
//! These figures test a measuring chain: feed it a sine, and see what else comes out.
//!
//! ```
//! use dsp_core::fft::Fft;
//! use dsp_core::quality::Quality;
//! use dsp_core::spectrum::Analyzer;
//! use dsp_core::window::Window;
//!
//! // A perfect 12-bit converter.
//! let code = |n| (2047.0 * (std::f64::consts::TAU * 0.0317 * f64::from(n)).sin()).round() as i32;
//! let mut block: Vec<i32> = (0..8192).map(code).collect();
//!
//! let spectrum = Analyzer::new(Fft::new(8192)?, Window::BlackmanHarris, 10_000.0)?.analyze(&mut block)?;
//! let quality = Quality::of(&spectrum).ok_or("silence")?;
//! assert!((quality.frequency_hz() - 317.0).abs() < 0.01);
//! assert!((quality.effective_bits(2048.0) - 12.0).abs() < 0.1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! What a window leaks beyond its main lobe counts as noise. Unless the tone lies on a line, use
//! [`Window::BlackmanHarris`](crate::window::Window::BlackmanHarris), which reads ratios up to about 85 dB.

use crate::spectrum::Spectrum;

/// The tone and the five harmonics that count as distortion.
const TONES: usize = 6;

/// A spectrum's strongest tone against everything else in it but the offset.
///
/// A ratio to nothing is infinite.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Quality {
    frequency_hz: f32,
    // Mean squares.
    tone: f32,
    harmonics: f32,
    noise: f32,
    spur: f32,
}

impl Quality {
    /// Measures `spectrum`, or returns `None` if it holds no tone clear of 0 Hz.
    pub fn of(spectrum: &(impl Spectrum + ?Sized)) -> Option<Self> {
        let window = spectrum.window();
        let reach = window.main_lobe_lines();
        let lines = || reach..spectrum.line_count();
        let power = |line| spectrum.power(line) / window.noise_bandwidth_lines();
        let total = |chosen: &dyn Fn(usize) -> bool| lines().filter(|&line| chosen(line)).map(power).sum::<f32>();
        let strongest = |chosen: &dyn Fn(usize) -> bool| {
            lines().filter(|&line| chosen(line)).max_by(|&a, &b| power(a).total_cmp(&power(b)))
        };

        let peak = strongest(&|line| power(line) > 0.0)?;
        let in_tone = |line: usize| line.abs_diff(peak) <= reach;
        let tone = total(&in_tone);
        let moment: f32 = lines().filter(|&line| in_tone(line)).map(|line| line as f32 * power(line)).sum();
        let centre = moment / tone;

        // Harmonics beyond half the sample rate fold back.
        let rate_lines = 2.0 * (spectrum.line_count() - 1) as f32;
        let centres: [usize; TONES] = core::array::from_fn(|index| {
            libm::roundf(libm::remainderf((index + 1) as f32 * centre, rate_lines).abs()) as usize
        });
        let in_harmonic = |line: usize| !in_tone(line) && centres[1..].iter().any(|&at| line.abs_diff(at) <= reach);
        let in_noise = |line| !in_tone(line) && !in_harmonic(line);

        // The noise goes on under the tones: count it there at its mean level.
        let count = |chosen: &dyn Fn(usize) -> bool| lines().filter(|&line| chosen(line)).count() as f32;
        let noise_per_line = total(&in_noise) / count(&in_noise).max(1.0);
        let harmonics = (total(&in_harmonic) - noise_per_line * count(&in_harmonic)).max(0.0);
        let spur = strongest(&|line| !in_tone(line))
            .map_or(0.0, |spur| total(&|line| line.abs_diff(spur) <= reach && !in_tone(line)));
        let noise = noise_per_line * (spectrum.line_count() - 1) as f32;
        Some(Self { frequency_hz: centre * spectrum.line_hz(), tone, harmonics, noise, spur })
    }

    /// The tone's frequency, to a fraction of a line.
    pub fn frequency_hz(&self) -> f32 {
        self.frequency_hz
    }

    /// The tone's peak amplitude, in the spectrum's units.
    pub fn amplitude(&self) -> f32 {
        libm::sqrtf(2.0 * self.tone)
    }

    /// The tone over the noise, without harmonics 2 to 6.
    pub fn snr_db(&self) -> f32 {
        decibels(self.tone / self.noise)
    }

    /// Harmonics 2 to 6 over the tone: the lower the better.
    pub fn thd_db(&self) -> f32 {
        decibels(self.harmonics / self.tone)
    }

    /// The tone over noise and distortion together.
    pub fn sinad_db(&self) -> f32 {
        decibels(self.tone / (self.noise + self.harmonics))
    }

    /// The tone over the next strongest, harmonic or not.
    pub fn sfdr_db(&self) -> f32 {
        decibels(self.tone / self.spur)
    }

    /// ENOB: the width of the perfect converter with as much noise and distortion, for a range of ±`full_scale`.
    /// Pass [`amplitude`](Self::amplitude) if the range is unknown.
    pub fn effective_bits(&self, full_scale: f32) -> f32 {
        let step = libm::sqrtf(12.0 * (self.noise + self.harmonics));
        libm::log2f(2.0 * full_scale / step)
    }
}

fn decibels(power_ratio: f32) -> f32 {
    10.0 * libm::log10f(power_ratio)
}
