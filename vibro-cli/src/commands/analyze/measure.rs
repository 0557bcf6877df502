//! One pass over the recording, into everything that is then shown.

use std::sync::Arc;

use dsp_core::band::Band;
use dsp_core::diagnosis::{Config, Evidence, Examination, Fault, Finding, Line};
use dsp_core::fft::Fft;
use dsp_core::spectrum::{Analyzer, AverageSpectrum, Spectrum};
use dsp_core::stats::{Moments, Summary};
use dsp_core::window::Window;
use miette::{IntoDiagnostic, Result, bail};

use super::Args;
use crate::output::Usage;
use crate::recording::{Recording, Unit};
use crate::signal::Playback;

/// The peak is scaled to this, which leaves the filters room to overshoot.
const PEAK_COUNTS: f64 = (1 << 22) as f64;

/// The waveform is kept as the lowest and highest sample of this many stretches.
const OUTLINE_STRETCHES: u64 = 1000;

const OVERVIEW_SIZE: usize = 4096;

/// A shorter record does not hold one period of 10 Hz.
const SHORTEST_VELOCITY_S: f64 = 0.1;

/// Amplitudes from 0 Hz up.
pub(super) struct Lines {
    pub(super) amplitudes: Vec<f32>,
    pub(super) line_hz: f64,
}

pub(super) struct Analysis {
    pub(super) recording: Arc<Recording>,
    pub(super) rms_g: f32,
    pub(super) peak_g: f32,
    pub(super) shape: Summary,
    pub(super) velocity_mm_s: Option<f32>,
    pub(super) measured_rpm: Option<f32>,
    pub(super) findings: Vec<Finding>,
    /// Whether any fault could have been found.
    pub(super) is_judged: bool,
    /// What the numbers and the findings do not cover.
    pub(super) caveats: Vec<String>,
    /// In g: low, high, low, high.
    pub(super) outline: Vec<f32>,
    /// Peak g.
    pub(super) acceleration: Option<Lines>,
    /// RMS mm/s.
    pub(super) velocity: Option<Lines>,
    /// In g², with the demodulated band.
    pub(super) envelope: Option<(Lines, Band)>,
}

impl Analysis {
    pub(super) fn of(recording: Recording, args: &Args) -> Result<Self> {
        let recording = Arc::new(recording);
        let _progress = recording.show_progress("analysing");
        let acceleration = Acceleration::of(&recording)?;
        let (rate_hz, samples) = (recording.rate_hz as f32, acceleration.samples);
        let counts_per_g = acceleration.counts_per_g as f32;

        let mut config = Config::new(rate_hz, counts_per_g).with_samples(samples).with_zone_limits(args.zone_limits());
        config = args.rpm.map_or(config, |rpm| config.with_speed_rpm(rpm));
        config = args.bearing.map_or(config, |bearing| config.with_bearing(bearing));
        config = args.mains.map_or(config, |mains_hz| config.with_mains_hz(mains_hz as f32));
        let fft = Fft::new(config.fft_size()).into_diagnostic()?;
        let (mut storage, mut scratch) = (vec![0.0; config.storage_len(fft)], vec![0; fft.size()]);
        let mut examination = Examination::new(config, fft, &mut storage, &mut scratch).into_diagnostic()?;
        let mut overview = Overview::new(rate_hz, samples, fft.size().min(OVERVIEW_SIZE))?;
        let mut moments = Moments::new();
        acceleration.for_each_block(|block| {
            moments.push(block);
            examination.push(block);
            overview.push(block)
        })?;
        let Some(shape) = moments.summary() else { bail!("{}: the file has been emptied", recording.file) };

        let has_velocity = recording.duration_s() >= SHORTEST_VELOCITY_S && rate_hz > 20.0;
        let velocity_mm_s = examination.velocity_rms_mm_s().filter(|_| has_velocity);
        let envelope = examination.envelope().map(|envelope| {
            (Lines::of(envelope, examination.envelope_span_hz(), envelope.rms_g().powi(2)), envelope.band())
        });
        Ok(Self {
            rms_g: shape.ac_rms / counts_per_g,
            peak_g: shape.peak / counts_per_g,
            shape,
            velocity_mm_s,
            measured_rpm: examination.speed_rpm(),
            findings: examination.findings().collect(),
            is_judged: examination.can_find(Fault::Imbalance) || examination.can_find(Fault::OuterRace),
            caveats: caveats(&recording, &examination, velocity_mm_s, args),
            outline: overview
                .outline
                .iter()
                .flatten()
                .map(|&count| (count as f32 - shape.mean) / counts_per_g)
                .collect(),
            acceleration: (overview.spectrum.blocks() > 0)
                .then(|| Lines::of(&overview.spectrum, rate_hz, counts_per_g.recip())),
            velocity: velocity_mm_s.map(|_| velocity_lines(&examination, args.rpm)),
            envelope,
            recording,
        })
    }
}

/// From 10 to 1000 Hz, or as far beyond as the shaft's lines lie. Below that, integration only magnifies drift.
fn velocity_lines(examination: &Examination, rpm: Option<f32>) -> Lines {
    let shaft_hz = rpm.unwrap_or(3000.0) / 60.0;
    let mut lines = Lines::of(&examination.velocity(), (5.0 * shaft_hz).max(1000.0), 0.5f32.sqrt());
    let first = f64::from((0.4 * shaft_hz).min(10.0)) / lines.line_hz;
    lines.amplitudes.iter_mut().take(first as usize).for_each(|amplitude| *amplitude = 0.0);
    lines
}

fn caveats(recording: &Recording, examination: &Examination, velocity_mm_s: Option<f32>, args: &Args) -> Vec<String> {
    let mut caveats = Vec::new();
    let rate_hz = recording.rate_hz;
    if recording.extent.min == recording.extent.max {
        caveats.push("every sample is the same: check the sensor and the channel".into());
    }
    if velocity_mm_s.is_none() {
        caveats.push("the record is too short or too slow for a velocity from 10 Hz".into());
    } else if rate_hz < 2000.0 {
        caveats.push(format!("at this rate the velocity covers 10 to {} Hz only", rate_hz / 2.0));
    }
    let Some(rpm) = args.rpm else {
        caveats.push("no faults were sought: that takes --rpm, and --bearing for a bearing's".into());
        return caveats;
    };
    let turns = recording.duration_s() * f64::from(rpm) / 60.0;
    let unseen = |part: &str| format!("faults of the {part} cannot be told from {turns:.0} turns at {rate_hz} Hz");
    if !examination.can_find(Fault::Imbalance) {
        caveats.push(unseen("rotor"));
    }
    if args.bearing.is_none() {
        caveats.push("bearing faults were not sought: that takes --bearing".into());
    } else if !examination.can_find(Fault::OuterRace) {
        caveats.push(unseen("bearing"));
    } else if examination.findings().all(|finding| matches!(finding.evidence, Evidence::Velocity { .. })) {
        let shaft_hz = examination.speed_rpm().unwrap_or(rpm) / 60.0;
        caveats.extend(args.fault_frequencies(shaft_hz).into_iter().filter_map(|(fault, hz)| {
            let hz = deep_line_near(examination, hz)?.frequency_hz;
            Some(format!("the envelope has a line at {hz:.1} Hz, as {fault} damage would, but another cause fits too"))
        }));
    }
    caveats
}

/// A line that an analyst would want to know of, though the rules did not count it.
fn deep_line_near(examination: &Examination, hz: f32) -> Option<Line> {
    let mut lines = examination.envelopes().iter().filter_map(|envelope| Line::near(envelope, hz, 0.02 * hz));
    lines.find(|line| line.amplitude >= 0.5)
}

impl Lines {
    fn of(spectrum: &impl Spectrum, span_hz: f32, scale: f32) -> Self {
        let count = (span_hz / spectrum.line_hz()) as usize + 1;
        let amplitudes = spectrum.amplitudes().take(count).map(|amplitude| amplitude * scale).collect();
        Self { amplitudes, line_hz: spectrum.line_hz().into() }
    }
}

/// The recording as acceleration in counts.
struct Acceleration {
    recording: Arc<Recording>,
    derivatives: i32,
    samples: u64,
    /// In the recording's unit, over seconds as often as it is differentiated.
    middle: f64,
    counts_per_unit: f64,
    counts_per_g: f64,
}

impl Acceleration {
    fn of(recording: &Arc<Recording>) -> Result<Self> {
        let Recording { ref file, unit, extent, .. } = **recording;
        let Some(derivative) = unit.quantity.derivative() else {
            let advice = "give the sensor's sensitivity, such as `--unit g --scale 10` for volts at 100 mV/g";
            return Err(Usage(format!("{file}: {unit} is no unit of vibration; {advice}")).into());
        };
        let derivatives = 2 - derivative;
        let samples = extent.samples.saturating_sub(if derivatives == 0 { 0 } else { Playback::SPENT_SAMPLES });
        if samples == 0 {
            bail!("{file}: {} samples are too few to turn {unit} into acceleration", extent.samples);
        }
        let mut this = Self {
            recording: recording.clone(),
            derivatives,
            samples,
            middle: 0.0,
            counts_per_unit: 0.0,
            counts_per_g: 0.0,
        };
        let mut peak = 0.0;
        if this.derivatives == 0 {
            (this.middle, peak) = (extent.mean, (extent.max - extent.mean).max(extent.mean - extent.min));
        } else {
            this.for_each_value_block(|block| {
                peak = block.iter().fold(peak, |peak, value| value.abs().max(peak));
                Ok(())
            })?;
        }
        // A silent channel gets the scale of a nano-g.
        this.counts_per_g = PEAK_COUNTS / (peak * unit.si / Unit::G.si).max(1e-9);
        this.counts_per_unit = this.counts_per_g * unit.si / Unit::G.si;
        Ok(this)
    }

    fn for_each_block(&self, mut take: impl FnMut(&[i32]) -> Result<()>) -> Result<()> {
        let mut counts = Vec::new();
        self.for_each_value_block(|block| {
            counts.clear();
            counts.extend(block.iter().map(|value| ((value - self.middle) * self.counts_per_unit) as i32));
            take(&counts)
        })
    }

    fn for_each_value_block(&self, mut take: impl FnMut(&[f64]) -> Result<()>) -> Result<()> {
        let recording = &self.recording;
        if self.derivatives == 0 {
            let (mut samples, mut block) = (recording.samples()?, Vec::new());
            while samples.read(&mut block).map_err(|error| recording.report(error))? {
                take(&block)?;
            }
            return Ok(());
        }
        let mut playback = Playback::new(recording.clone(), self.derivatives, recording.rate_hz, false)?;
        let (mut block, mut left) = (vec![0.0; 8192], self.samples);
        while left > 0 {
            block.truncate(left.min(8192) as usize);
            playback.fill(&mut block)?;
            take(&block)?;
            left -= block.len() as u64;
        }
        Ok(())
    }
}

/// What is only drawn: the outline of the waveform, and a spectrum of the whole bandwidth.
struct Overview {
    outline: Vec<[i32; 2]>,
    stretch: u64,
    seen: u64,
    block: Vec<i32>,
    size: usize,
    spectrum: AverageSpectrum<Vec<f32>>,
}

impl Overview {
    fn new(rate_hz: f32, samples: u64, size: usize) -> Result<Self> {
        let analyzer = Analyzer::new(Fft::new(size).into_diagnostic()?, Window::Hann, rate_hz).into_diagnostic()?;
        let spectrum = AverageSpectrum::new(analyzer, vec![0.0; analyzer.line_count()]).into_diagnostic()?;
        let stretch = samples.div_ceil(OUTLINE_STRETCHES);
        Ok(Self { outline: Vec::new(), stretch, seen: 0, block: Vec::new(), size, spectrum })
    }

    fn push(&mut self, mut samples: &[i32]) -> Result<()> {
        self.block.extend(samples);
        let mut blocks = self.block.chunks_exact_mut(self.size);
        blocks.try_for_each(|block| self.spectrum.push(block)).into_diagnostic()?;
        self.block.drain(..self.block.len() / self.size * self.size);

        while let Some(&first) = samples.first() {
            let into_stretch = self.seen % self.stretch;
            let (own, rest) = samples.split_at((self.stretch - into_stretch).min(samples.len() as u64) as usize);
            let begun = self.outline.pop_if(|_| into_stretch > 0).unwrap_or([first; 2]);
            self.outline.push(own.iter().fold(begun, |[low, high], &sample| [low.min(sample), high.max(sample)]));
            self.seen += own.len() as u64;
            samples = rest;
        }
        Ok(())
    }
}
