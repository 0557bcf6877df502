//! A simulated machine: noise, tones, and impacts that ring one resonance.

use std::f64::consts::{PI, SQRT_2, TAU};

use dsp_core::diagnosis::{Bearing, Config, Examination, Fault, Finding};
use dsp_core::fft::Fft;

pub(super) const COUNTS_PER_G: f64 = 100_000.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Rig {
    pub(super) rpm: f64,
    pub(super) bearing: (u16, f32, f32, f32),
    pub(super) rate_hz: f64,
    pub(super) resonance_hz: f64,
    pub(super) seconds: f64,
}

/// From a slow roll to a spindle.
pub(super) const RIGS: [Rig; 5] = [
    Rig { rpm: 1730.0, bearing: (9, 7.94, 39.04, 0.0), rate_hz: 12_000.0, resonance_hz: 3300.0, seconds: 3.0 },
    Rig { rpm: 1490.0, bearing: (8, 0.235, 1.245, 0.0), rate_hz: 48_828.0, resonance_hz: 14_000.0, seconds: 2.0 },
    Rig { rpm: 90.0, bearing: (18, 24.0, 170.0, 10.0), rate_hz: 2560.0, resonance_hz: 700.0, seconds: 40.0 },
    Rig { rpm: 2000.0, bearing: (16, 0.331, 2.815, 15.17), rate_hz: 20_480.0, resonance_hz: 4300.0, seconds: 1.0 },
    Rig { rpm: 11_300.0, bearing: (13, 6.35, 35.5, 25.0), rate_hz: 51_200.0, resonance_hz: 9000.0, seconds: 0.5 },
];

pub(super) struct Machine {
    rig: Rig,
    pub(super) stated_rpm: f64,
    pub(super) mains_hz: Option<f32>,
    random: fastrand::Rng,
    signal_g: Vec<f64>,
}

impl Machine {
    pub(super) fn new(rig: Rig, seed: u64) -> Self {
        let signal_g = vec![0.0; (rig.rate_hz * rig.seconds) as usize];
        Self { rig, stated_rpm: rig.rpm, mains_hz: None, random: fastrand::Rng::with_seed(seed), signal_g }
    }

    /// Replaces each sample by a function of its time and its value.
    pub(super) fn shape(&mut self, mut shape: impl FnMut(f64, f64) -> f64) -> &mut Self {
        for (index, value) in self.signal_g.iter_mut().enumerate() {
            *value = shape(index as f64 / self.rig.rate_hz, *value);
        }
        self
    }

    pub(super) fn noise(&mut self, rms_g: f64) -> &mut Self {
        let mut random = self.random.fork();
        self.shape(|_, value| value + rms_g * (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos())
    }

    pub(super) fn tone(&mut self, hz: f64, peak_g: f64) -> &mut Self {
        let phase = TAU * self.random.f64();
        self.shape(|t, value| value + peak_g * (TAU * hz * t + phase).sin())
    }

    pub(super) fn order(&mut self, order: f64, rms_mm_s: f64) -> &mut Self {
        let hz = order * self.rig.rpm / 60.0;
        self.tone(hz, rms_mm_s * SQRT_2 * TAU * hz / 9806.65)
    }

    /// What a sound rotor has, and a gear's mesh with its sidebands.
    pub(super) fn shaft_harmonics(&mut self) -> &mut Self {
        let mesh = f64::from(self.random.u8(12..30));
        for order in [1.0, 2.0, 3.0, 4.0, 5.0, mesh - 4.0, mesh, mesh + 1.0, mesh + 4.0] {
            let rms_mm_s = self.random.f64() / order;
            self.order(order, rms_mm_s);
        }
        self
    }

    /// Adds the impacts of a bearing's fault, 0.5% slow from slip, and returns their rate.
    pub(super) fn impacts(&mut self, fault: Fault, rms_g: f64) -> f64 {
        let (elements, element, pitch, angle) = self.rig.bearing;
        let (shaft_hz, ratio) = (self.rig.rpm / 60.0, f64::from(element / pitch * angle.to_radians().cos()));
        let cage_hz = shaft_hz / 2.0 * (1.0 - ratio) * 0.995;
        let (hz, load_hz) = match fault {
            Fault::OuterRace => (f64::from(elements) * cage_hz, 0.0),
            Fault::InnerRace => (f64::from(elements) * (shaft_hz - cage_hz), shaft_hz),
            Fault::RollingElement => (shaft_hz * f64::from(pitch / element) * (1.0 - ratio * ratio) * 0.995, cage_hz),
            _ => (cage_hz, 0.0),
        };
        self.strikes(hz, rms_g, |t| 0.2 + (PI * load_hz * t).cos().powi(2));
        hz
    }

    /// Adds ringing strikes whose times scatter by 1% of their period.
    pub(super) fn strikes(&mut self, hz: f64, rms_g: f64, load: impl Fn(f64) -> f64) {
        let Rig { rate_hz, resonance_hz, seconds, .. } = self.rig;
        let mut ringing = vec![0.0; self.signal_g.len()];
        for strike in 1..(seconds * hz) as u32 {
            let start_s = (f64::from(strike) + 0.035 * (self.random.f64() - 0.5)) / hz;
            let first = (start_s * rate_hz).ceil() as usize;
            for (index, value) in
                ringing.iter_mut().enumerate().skip(first).take((20.0 * rate_hz / resonance_hz) as usize)
            {
                let angle = TAU * resonance_hz * (index as f64 / rate_hz - start_s);
                *value += load(start_s) * (-0.05 * angle).exp() * angle.sin();
            }
        }
        let gain = rms_g / (ringing.iter().map(|value| value * value).sum::<f64>() / ringing.len() as f64).sqrt();
        self.signal_g.iter_mut().zip(ringing).for_each(|(value, ring)| *value += gain * ring);
    }

    pub(super) fn counts(&self) -> Vec<i32> {
        self.signal_g.iter().map(|value| (value * COUNTS_PER_G).round() as i32).collect()
    }

    pub(super) fn examine<T>(&self, ask: impl FnOnce(&Examination) -> T) -> T {
        let (elements, element, pitch, angle) = self.rig.bearing;
        let config = Config::new(self.rig.rate_hz as f32, COUNTS_PER_G as f32)
            .with_samples(self.signal_g.len() as u64)
            .with_speed_rpm(self.stated_rpm as f32)
            .with_bearing(Bearing::new(elements, element, pitch, angle).unwrap());
        let config = self.mains_hz.map_or(config, |mains_hz| config.with_mains_hz(mains_hz));
        let fft = Fft::new(config.fft_size()).unwrap();
        let (mut storage, mut scratch) = (vec![0.0; config.storage_len(fft)], vec![0; fft.size()]);
        let mut examination = Examination::new(config, fft, &mut storage, &mut scratch).unwrap();
        examination.push(&self.counts());
        ask(&examination)
    }

    pub(super) fn findings(&self) -> Vec<Finding> {
        self.examine(|examination| examination.findings().collect())
    }

    pub(super) fn faults(&self) -> Vec<Fault> {
        self.findings().iter().map(|finding| finding.fault).collect()
    }
}
