//! One accelerometer input and its measurement (3.4).

use dsp_core::fft::Fft;
use dsp_core::filter::Error;
use dsp_core::spectrum::{Analyzer, BlockSpectrum, Spectrum};
use dsp_core::stats::Moments;
use dsp_core::window::Window;
use vibrobit_regs::cm4810::{Band, Buffer, Channel, Characteristic, Cm4810, Item, SensorConfig, Status, Step, Values};

use super::analog::{self, Analog, Level};
use super::autogain::Autogain;
use super::signals::{Design, NARROW, RUN, Signals, Tap};
use super::{G_PER_CODE, MEASUREMENT_SAMPLES, MM_S2_PER_CODE, bands};
use crate::cm4810::range::{FILTER_MEMORY, WINDOW};
use crate::cm4810::readings::MIN_RMS_G;
use crate::cm4810::{FULL_SCALE, Outputs, Range, Setup};

/// 30 s (4.1).
const SETTLING_SAMPLES: u32 = 1_546_875;
/// More than 1 ms (2.1).
const BROKEN_WIRE_SAMPLES: u32 = 52;

/// The outcome of a measurement on all channels.
#[derive(Default)]
pub(super) struct Results {
    pub(super) values: Values,
    pub(super) overflows: Status,
    /// 1 where a count is a measurement, not an overflow or a placeholder.
    is_valid: Values,
}

impl Results {
    pub(super) fn valid(&self) -> impl Iterator<Item = (Item, i32)> {
        Item::all().filter(|&item| self.is_valid[item] != 0).map(|item| (item, self.values[item]))
    }
}

/// Stores values that stand or fall together.
struct Sink<'a> {
    channel: Channel,
    overflowed: bool,
    results: &'a mut Results,
}

impl Sink<'_> {
    fn put(&mut self, characteristic: Characteristic, value: f32) {
        self.put_item(Item::Channel(self.channel, characteristic), characteristic.step(), value);
    }

    fn put_item(&mut self, item: Item, step: Step, value: f32) {
        let count = libm::roundf(value * step.counts_per_unit()) as i32;
        if self.overflowed || count >= item.overflow() {
            self.results.values[item] = item.overflow();
            self.results.overflows |= Status::overflow(self.channel);
        } else {
            (self.results.values[item], self.results.is_valid[item]) = (count, 1);
        }
    }
}

pub(super) struct Input {
    channel: Channel,
    pub(super) signals: Signals,
    analog: Analog,
    autogain: Autogain,
    is_supplied: bool,
    /// For how long the wire has been open.
    open_samples: Option<u32>,
    settling_samples: u32,
    /// How long the filters have run.
    age_samples: u32,
    /// How long ago the last measurement ended in which the converter clipped.
    unclipped_samples: u32,
    /// Of the current measurement: the greatest code, and the high-passed signal.
    peak: u32,
    high_passed: Level,
}

impl Input {
    pub(super) fn new(channel: Channel, setup: &Setup, settled: bool) -> Result<Self, Error> {
        Ok(Self {
            channel,
            signals: Signals::new(channel, Design::of(channel, setup))?,
            analog: Analog::default(),
            autogain: Autogain::default(),
            is_supplied: setup.has(SensorConfig::supply(channel)),
            open_samples: None,
            settling_samples: if settled { 0 } else { SETTLING_SAMPLES },
            age_samples: 0,
            unclipped_samples: u32::MAX,
            peak: 0,
            high_passed: Level::default(),
        })
    }

    /// Tells whether the filters have started anew.
    pub(super) fn configure(&mut self, setup: &Setup) -> Result<bool, Error> {
        self.is_supplied = setup.has(SensorConfig::supply(self.channel));
        let design = Design::of(self.channel, setup);
        let changed = design != self.signals.design;
        if changed {
            (self.signals, self.age_samples) = (Signals::new(self.channel, design)?, 0);
        }
        Ok(changed)
    }

    pub(super) fn set_wire_open(&mut self, open: bool) {
        self.open_samples = open.then_some(self.open_samples.unwrap_or(0));
    }

    /// It is the supply's current that drives an open input up to the threshold.
    fn is_broken(&self) -> bool {
        self.is_supplied && self.open_samples >= Some(BROKEN_WIRE_SAMPLES)
    }

    pub(super) fn status(&self) -> Status {
        let mut status = Status::empty();
        status.set(Status::broken_wire(self.channel), self.is_broken());
        status.set(Status::toggle_bit(self.channel), self.analog.toggle);
        status
    }

    pub(super) fn steer_analog(&mut self, setup: &Setup, outputs: &Outputs) {
        self.analog.steer(self.channel, setup, outputs);
    }

    pub(super) fn poll_analog(&mut self, setup: &Setup) -> i16 {
        let value = self.analog.poll(self.channel, setup);
        if self.settling_samples > 0 { 0 } else { value }
    }

    /// Takes up to [`RUN`] samples.
    pub(super) fn handle_samples(&mut self, samples: &[[i32; Channel::COUNT]], memory: &mut [i32], recording: bool) {
        let codes = &mut [0; RUN][..samples.len()];
        if self.open_samples.is_none() {
            let index = self.channel.index();
            codes.iter_mut().zip(samples).for_each(|(code, all)| *code = all[index].clamp(-FULL_SCALE, FULL_SCALE - 1));
        }
        self.peak = self.peak.max(analog::peak(codes));
        self.signals.push(codes, memory, recording, |tap, block| match tap {
            Tap::HighPassed => self.high_passed.push(block),
            Tap::Wide | Tap::Raw => self.analog.push(tap, block),
        });

        let count = samples.len() as u32;
        self.age_samples = self.age_samples.saturating_add(count);
        self.open_samples = self.open_samples.map(|samples| samples.saturating_add(count));
        self.settling_samples =
            if self.is_broken() { SETTLING_SAMPLES } else { self.settling_samples.saturating_sub(count) };
    }

    /// Ends a measurement. A value stays 0 while the input settles and until its window has filled.
    pub(super) fn measure(
        &mut self,
        setup: &Setup,
        speeds: [u16; 4],
        memory: &[i32],
        block: &mut [i32],
        results: &mut Results,
    ) {
        let (peak, high_passed) = (core::mem::take(&mut self.peak), core::mem::take(&mut self.high_passed));
        let clipped = peak >= FULL_SCALE.unsigned_abs() - 1;
        self.unclipped_samples = if clipped { 0 } else { self.unclipped_samples.saturating_add(MEASUREMENT_SAMPLES) };
        let overdriven = self.autogain.handle_peak(peak, setup.get(Cm4810.autogain_delay()));
        let (raw, envelope) = (Buffer::Raw(self.channel), Buffer::Envelope(self.channel));
        let shares_spectrum = setup.range(raw).decimation() == NARROW.decimation();

        if let Some(mut sink) = self.sink(MEASUREMENT_SAMPLES + 2 * FILTER_MEMORY, results) {
            sink.put(Characteristic::PeakHighFrequency, high_passed.peak_g());
            sink.put(Characteristic::RmsHighFrequency, high_passed.rms_g());
        }
        if let Some(mut sink) = self.sink(setup.range(raw).span_samples(WINDOW), results) {
            self.signals.raw.window.copy_latest(memory, block);
            self.analog.raw_mean = put_moments(&mut sink, block);
            sink.overflowed |= overdriven;
            if let Some(spectrum) = analyze(setup.range(raw), block) {
                put_spectral(&mut sink, raw, setup, speeds, &spectrum);
                if shares_spectrum {
                    put_iso_10816(&mut sink, &spectrum);
                }
            }
        }
        if !shares_spectrum && let Some(mut sink) = self.sink(NARROW.span_samples(WINDOW), results) {
            self.signals.narrow.copy_latest(memory, block);
            sink.overflowed |= overdriven;
            analyze(NARROW, block).inspect(|spectrum| put_iso_10816(&mut sink, spectrum));
        }
        if let Some(mut sink) = self.sink(setup.range(envelope).span_samples(WINDOW), results) {
            self.signals.envelope.window.copy_latest(memory, block);
            sink.overflowed |= overdriven;
            let spectrum = analyze(setup.range(envelope), block);
            spectrum.inspect(|spectrum| put_spectral(&mut sink, envelope, setup, speeds, spectrum));
        }
    }

    /// Where values go that depend on the last `span_samples`, unless there are not so many good ones yet.
    fn sink<'a>(&self, span_samples: u32, results: &'a mut Results) -> Option<Sink<'a>> {
        let overflowed = self.unclipped_samples < span_samples;
        let is_ready = self.settling_samples == 0 && self.age_samples >= span_samples;
        is_ready.then_some(Sink { channel: self.channel, overflowed, results })
    }
}

/// The spectrum of a window. Neither step can fail: the rate is positive and the block has the transform's size.
pub(super) fn analyze(range: Range, block: &mut [i32]) -> Option<BlockSpectrum<'_>> {
    Analyzer::new(Fft::sized::<WINDOW>(), Window::Hann, range.rate_hz()).ok()?.analyze(block).ok()
}

/// Returns the mean.
fn put_moments(sink: &mut Sink<'_>, window: &[i32]) -> i32 {
    let mut moments = Moments::new();
    moments.push(window);
    let Some(summary) = moments.summary() else { return 0 };
    let (peak_g, rms_g) = (summary.peak * G_PER_CODE, summary.ac_rms * G_PER_CODE);
    // The ratios are taken to an RMS of at least 1 mg, so below that they shrink.
    let shrink = rms_g / rms_g.max(MIN_RMS_G);
    let kurtosis = summary.excess_kurtosis.map_or(0.0, |excess| excess + 3.0);
    sink.put(Characteristic::PeakRaw, peak_g);
    sink.put(Characteristic::RmsRaw, rms_g);
    sink.put(Characteristic::CrestFactorRaw, peak_g / rms_g.max(MIN_RMS_G));
    sink.put(Characteristic::SkewnessRaw, summary.skewness.unwrap_or(0.0) * shrink * shrink * shrink);
    sink.put(Characteristic::KurtosisRaw, kurtosis * (shrink * shrink) * (shrink * shrink) - 3.0);
    libm::roundf(summary.mean) as i32
}

fn put_iso_10816(sink: &mut Sink<'_>, spectrum: &impl Spectrum) {
    sink.put(Characteristic::Iso10816, bands::rms(10.0, 1000.0, &spectrum.integrated()) * MM_S2_PER_CODE);
}

/// Everything else that comes from the spectrum of `signal`: the raw signal or the envelope.
fn put_spectral(sink: &mut Sink<'_>, signal: Buffer, setup: &Setup, speeds: [u16; 4], spectrum: &impl Spectrum) {
    let (range, has_velocity) = (setup.range(signal), setup.has(SensorConfig::velocity(sink.channel)));
    let (acceleration, velocity) = if signal.is_envelope() {
        (Characteristic::RmsAccEnvelope, Characteristic::RmsVelEnvelope)
    } else {
        (Characteristic::RmsAccRaw, Characteristic::RmsVelRaw)
    };
    sink.put(acceleration, bands::rms(range.min_hz(), range.max_hz(), spectrum) * G_PER_CODE);
    if has_velocity {
        sink.put(velocity, bands::rms(range.min_hz(), range.max_hz(), &spectrum.integrated()) * MM_S2_PER_CODE);
    }
    for band in Band::all() {
        let config = setup.get(band.config());
        if config.channel() != Some(sink.channel) || config.signal().is_envelope() != signal.is_envelope() {
            continue;
        }
        let value = match (config.signal().is_velocity(), has_velocity) {
            (false, _) => bands::measure(band, setup, speeds, range, spectrum) * G_PER_CODE,
            (true, true) => bands::measure(band, setup, speeds, range, &spectrum.integrated()) * MM_S2_PER_CODE,
            (true, false) => continue,
        };
        sink.put_item(band.into(), config.step(), value);
    }
}
