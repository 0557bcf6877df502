//! The analog inputs (3.3).

use dsp_core::stats::Rms;
use vibrobit_regs::cm4810::{AnalogConfig, AnalogValue, Channel, Cm4810};

use super::G_PER_CODE;
use super::signals::Tap;
use crate::cm4810::readings::MIN_RMS_G;
use crate::cm4810::setup::{CYCLIC_SAMPLES, MAX_ANALOG_SAMPLES};
use crate::cm4810::{Outputs, Setup};

/// The peak and the RMS of a stream, about zero.
#[derive(Default)]
pub(super) struct Level {
    peak: u32,
    rms: Rms,
}

impl Level {
    pub(super) fn push(&mut self, samples: &[i32]) {
        self.peak = self.peak.max(peak(samples));
        self.rms.push(samples);
    }

    pub(super) fn peak_g(&self) -> f32 {
        self.peak as f32 * G_PER_CODE
    }

    pub(super) fn rms_g(&self) -> f32 {
        self.rms.value().unwrap_or(0.0) * G_PER_CODE
    }
}

pub(super) fn peak(samples: &[i32]) -> u32 {
    samples.iter().fold(0, |peak, sample| sample.unsigned_abs().max(peak))
}

/// What is to be computed. A change drops the samples taken so far.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Task {
    value: AnalogValue,
    source: Tap,
    samples: u16,
    single_shot: bool,
}

#[derive(Default)]
pub(super) struct Analog {
    /// Without one, the input shows the signal itself.
    task: Option<Task>,
    control_bit: bool,
    /// The sum and the level of the samples of a running task.
    running: Option<(i64, Level)>,
    latest: [i32; 8],
    has_new_samples: bool,
    /// In g, or a crest factor.
    value: f32,
    pub(super) toggle: bool,
    /// The mean of the raw signal at the last measurement.
    pub(super) raw_mean: i32,
}

impl Analog {
    pub(super) fn steer(&mut self, channel: Channel, setup: &Setup, outputs: &Outputs) {
        let (config, samples) = (setup.get(Cm4810.analog_config()), setup.get(channel.analog_samples()));
        let task = (samples != 0).then(|| Task {
            value: config.value(channel),
            source: if config.contains(AnalogConfig::wideband(channel)) { Tap::Wide } else { Tap::Raw },
            samples: if samples & CYCLIC_SAMPLES == 0 { samples } else { outputs.analog_samples[channel.index()] },
            single_shot: config.contains(AnalogConfig::single_shot(channel)),
        });
        let meaning = |task: Task| (task.value, task.source);
        if task.map(meaning) != self.task.map(meaning) {
            self.value = 0.0;
        }
        let control_bit = outputs.analog_control >> channel.index() & 1 != 0;
        let running = self.running.take().filter(|_| task == self.task);
        self.running = match task.filter(|task| (1..=MAX_ANALOG_SAMPLES).contains(&task.samples)) {
            Some(task) if task.single_shot => running.or((control_bit != self.control_bit).then(Default::default)),
            Some(_) if control_bit => Some(running.unwrap_or_default()),
            _ => None,
        };
        (self.task, self.control_bit) = (task, control_bit);
    }

    pub(super) fn push(&mut self, tap: Tap, samples: &[i32]) {
        if tap == Tap::Wide {
            for &sample in &samples[samples.len().saturating_sub(self.latest.len())..] {
                self.latest.rotate_left(1);
                self.latest[7] = sample;
                self.has_new_samples = true;
            }
        }
        let Some(task) = self.task.filter(|task| task.source == tap) else { return };
        let offset = if tap == Tap::Raw { self.raw_mean } else { 0 };
        for sample in samples.iter().map(|sample| sample - offset) {
            let Some((sum, level)) = &mut self.running else { return };
            *sum += i64::from(sample);
            level.push(&[sample]);
            if level.rms.count() == task.samples.into() {
                self.value = match task.value {
                    AnalogValue::Mean => *sum as f32 / f32::from(task.samples) * G_PER_CODE,
                    AnalogValue::Peak => level.peak_g(),
                    AnalogValue::Rms => level.rms_g(),
                    AnalogValue::CrestFactor => level.peak_g() / level.rms_g().max(MIN_RMS_G),
                };
                self.toggle = !self.toggle;
                self.running = (!task.single_shot).then(Default::default);
            }
        }
    }

    /// The register's value in this bus cycle.
    pub(super) fn poll(&mut self, channel: Channel, setup: &Setup) -> i16 {
        if self.task.is_none() && core::mem::take(&mut self.has_new_samples) {
            self.value = self.latest.iter().sum::<i32>() as f32 / 8.0 * G_PER_CODE;
            self.toggle = !self.toggle;
        }
        let full_scale = setup.get(Cm4810.analog_scale()).get(channel).full_scale().unwrap_or(128.0);
        libm::roundf(self.value / full_scale * 32768.0) as i16
    }
}
