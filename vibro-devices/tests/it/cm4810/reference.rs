//! The documented definition of every value, in double precision. It shares only the FIR taps with the model.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use dsp_core::filter::{Decimator, DecimatorConfig};
use vibro_devices::cm4810::setup::Setup;
use vibrobit_regs::cm4810::{Band, BandConfig, Buffer, Channel, Characteristic, Cm4810, Item, SensorConfig};

use super::{MM_S2_PER_G, RATE_HZ};

const WINDOW: usize = 8192;

/// A signal in g, with one sample for every `step` of the converter's.
#[derive(Clone)]
struct Signal {
    samples: Vec<f64>,
    step: usize,
}

impl Signal {
    fn decimated(&self, factor: usize) -> Self {
        let config = DecimatorConfig::new(factor).with_bands(0.388, 0.612).with_attenuation_db(70.0);
        let design = Decimator::<128>::new(config).unwrap();
        let taps: Vec<f64> = design.taps().iter().map(|&tap| f64::from(tap) / 2f64.powi(31)).collect();
        let padded = [&vec![0.0; taps.len() - factor][..], &self.samples].concat();
        // A plain loop, because this is most of the time that a debug build spends here.
        let convolve = |window: &[f64]| {
            let (mut sum, mut index, taps) = (0.0, 0, &taps[..]);
            while index < taps.len() {
                sum += taps[index] * window[index];
                index += 1;
            }
            sum
        };
        Self { samples: padded.windows(taps.len()).step_by(factor).map(convolve).collect(), step: self.step * factor }
    }

    /// From the 2000 Hz range to a lower one.
    fn narrowed(&self, max_hz: f32) -> Self {
        match max_hz as u32 {
            2000 => self.clone(),
            1000 => self.decimated(2),
            500 => self.decimated(2).decimated(2),
            _ => self.decimated(2).decimated(5),
        }
    }

    /// A fourth-order Butterworth filter, as two direct-form biquads.
    fn high_passed(mut self, corner_hz: f64) -> Self {
        let k = (PI * corner_hz * self.step as f64 / RATE_HZ).tan();
        for damping in [1.0, 3.0].map(|eighths| 2.0 * (eighths * PI / 8.0).cos()) {
            let [a0, a1, a2] = [1.0 + damping * k + k * k, 2.0 * (k * k - 1.0), 1.0 - damping * k + k * k];
            let [mut x1, mut x2, mut y1, mut y2] = [0.0; 4];
            for sample in &mut self.samples {
                let y = (*sample - 2.0 * x1 + x2 - a1 * y1 - a2 * y2) / a0;
                [x1, x2, y1, y2, *sample] = [*sample, x1, y, y1, y];
            }
        }
        self
    }

    /// The window of the measurement that ends with the converter's sample `end`, less its mean.
    fn window(&self, end: usize) -> Vec<f64> {
        let window = &self.samples[end / self.step - WINDOW..end / self.step];
        let mean = moment(window, 1);
        window.iter().map(|sample| sample - mean).collect()
    }

    fn spectrum(&self, end: usize) -> Spectrum {
        let hann = |n: usize| 0.5 - 0.5 * (TAU * n as f64 / WINDOW as f64).cos();
        let lines = fft(&self.window(end).iter().enumerate().map(|(n, x)| x * hann(n)).collect::<Vec<_>>());
        let amplitudes = lines[..WINDOW / 2].iter().map(|(re, im)| re.hypot(*im) * 4.0 / WINDOW as f64).collect();
        Spectrum { amplitudes, line_hz: RATE_HZ / (self.step * WINDOW) as f64 }
    }
}

fn fft(samples: &[f64]) -> Vec<(f64, f64)> {
    if let [sample] = samples {
        return vec![(*sample, 0.0)];
    }
    let [even, odd] = [0, 1].map(|first| fft(&samples[first..].iter().copied().step_by(2).collect::<Vec<_>>()));
    let line = |k: usize| {
        let (sin, cos) = (-TAU * k as f64 / samples.len() as f64).sin_cos();
        let (even, odd) = (even[k % even.len()], odd[k % odd.len()]);
        (even.0 + cos * odd.0 - sin * odd.1, even.1 + sin * odd.0 + cos * odd.1)
    };
    (0..samples.len()).map(line).collect()
}

fn moment(samples: &[f64], power: i32) -> f64 {
    samples.iter().map(|sample| sample.powi(power)).sum::<f64>() / samples.len() as f64
}

fn peak(samples: &[f64]) -> f64 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

struct Spectrum {
    amplitudes: Vec<f64>,
    line_hz: f64,
}

impl Spectrum {
    fn lines(&self) -> impl Iterator<Item = (f64, f64)> {
        self.amplitudes.iter().enumerate().skip(1).map(|(line, &amplitude)| (line as f64 * self.line_hz, amplitude))
    }

    fn velocity(&self) -> Self {
        let lines = self.lines().map(|(hz, g)| g * MM_S2_PER_G / (TAU * hz));
        Self { amplitudes: [0.0].into_iter().chain(lines).collect(), ..*self }
    }

    /// Figure 6 of the manual: a line outside a window counts by its nearness. Hann spreads power over 1.5 lines.
    fn rms(&self, windows: &[(f64, f64)]) -> f64 {
        let share = |hz: f64| {
            let distances =
                windows.iter().filter(|(low, high)| low <= high).map(|(low, high)| (low - hz).max(hz - high));
            distances.map(|distance| (1.0 - distance / self.line_hz).clamp(0.0, 1.0)).sum::<f64>().min(1.0)
        };
        (self.lines().map(|(hz, amplitude)| share(hz) * amplitude * amplitude / 2.0).sum::<f64>() / 1.5).sqrt()
    }

    fn band(&self, band: Band, setup: &Setup, speed_hz: f64, (min_hz, max_hz): (f64, f64)) -> f64 {
        let (config, word) = (setup.get(band.config()), |register| f64::from(setup.get::<u16>(register)));
        if config.contains(BandConfig::NOISE) {
            let top_hz = f64::from(config.quadrant()) * max_hz / 4.0;
            let quadrant = (top_hz - max_hz / 4.0).max(min_hz - 1e-4)..=top_hz;
            let mut levels: Vec<f64> =
                self.lines().filter(|(hz, _)| quadrant.contains(hz)).map(|line| line.1).collect();
            levels.sort_by(f64::total_cmp);
            return levels[levels.len() / 2];
        }
        let (low, high) = if config.contains(BandConfig::FOLLOW_SPEED) {
            [-1.0, 1.0].map(|side| (speed_hz * word(band.order()) + side * word(band.tolerance())) / 100.0).into()
        } else {
            (word(band.low()) / 4.0, word(band.high()) / 4.0)
        };
        let centre = f64::midpoint(low, high);
        let count = if config.contains(BandConfig::HARMONICS) { (max_hz / centre) as u32 + 1 } else { 1 };
        let shifts = (0..count).map(|harmonic| f64::from(harmonic) * centre);
        self.rms(&shifts.map(|shift| ((low + shift).max(min_hz), (high + shift).min(max_hz))).collect::<Vec<_>>())
    }
}

/// One channel's signals over a whole run.
pub(super) struct Reference<'a> {
    setup: &'a Setup,
    channel: Channel,
    narrow: Signal,
    raw: Signal,
    high_passed: Signal,
    envelope: Signal,
}

impl<'a> Reference<'a> {
    pub(super) fn new(setup: &'a Setup, channel: Channel, codes: impl Iterator<Item = i32>) -> Self {
        let input = Signal { samples: codes.map(|code| f64::from(code) * 200.0 / 2f64.powi(24)).collect(), step: 1 };
        let wide = input.decimated(2);
        let narrow = wide.decimated(5);
        let raw = match setup.range(Buffer::Raw(channel)).max_hz() {
            10_000.0 => wide.clone(),
            5000.0 => wide.decimated(2),
            max_hz => narrow.narrowed(max_hz),
        };
        let high_passed = wide.high_passed(setup.get(Cm4810.high_pass()).hz().unwrap().into());
        let rectified = Signal { samples: high_passed.samples.iter().map(|x| x.abs() * FRAC_PI_2).collect(), step: 2 };
        let envelope = rectified.decimated(5).narrowed(setup.range(Buffer::Envelope(channel)).max_hz());
        Self { setup, channel, narrow, raw, high_passed, envelope }
    }

    /// The channel's values and bands in g and mm/s, with velocity on and every speed at `speed_hz`.
    pub(super) fn measurement(&self, number: usize, speed_hz: f64) -> Vec<(Item, f64)> {
        use Characteristic as C;
        assert!(self.setup.get(Cm4810.sensor_config()).contains(SensorConfig::velocity(self.channel)));
        let [start, end] = [number - 1, number].map(|number| (number * 61_875).div_ceil(4));
        let (raw, high_passed) = (self.raw.window(end), &self.high_passed.samples[start / 2..end / 2]);
        let rms = moment(&raw, 2).sqrt();
        let mut values = vec![
            (C::PeakHighFrequency, peak(high_passed)),
            (C::RmsHighFrequency, moment(high_passed, 2).sqrt()),
            (C::PeakRaw, peak(&raw)),
            (C::RmsRaw, rms),
            (C::CrestFactorRaw, peak(&raw) / rms),
            (C::SkewnessRaw, moment(&raw, 3) / rms.powi(3)),
            (C::KurtosisRaw, moment(&raw, 4) / rms.powi(4) - 3.0),
            (C::Iso10816, self.narrow.spectrum(end).velocity().rms(&[(10.0, 1000.0)])),
        ];
        let mut bands = Vec::new();
        for (buffer, signal, totals) in [
            (Buffer::Raw(self.channel), &self.raw, [C::RmsAccRaw, C::RmsVelRaw]),
            (Buffer::Envelope(self.channel), &self.envelope, [C::RmsAccEnvelope, C::RmsVelEnvelope]),
        ] {
            let (range, acceleration) = (self.setup.range(buffer), signal.spectrum(end));
            let limits = (range.min_hz().into(), range.max_hz().into());
            let spectra = [&acceleration, &acceleration.velocity()];
            values.extend(totals.into_iter().zip(spectra.map(|spectrum| spectrum.rms(&[limits]))));
            for (band, config) in Band::all().map(|band| (band, self.setup.get(band.config()))) {
                if config.channel() == Some(self.channel) && config.signal().is_envelope() == buffer.is_envelope() {
                    let spectrum = spectra[usize::from(config.signal().is_velocity())];
                    bands.push((band.into(), spectrum.band(band, self.setup, speed_hz, limits)));
                }
            }
        }
        values.into_iter().map(|(value, exact)| (Item::Channel(self.channel, value), exact)).chain(bands).collect()
    }
}
