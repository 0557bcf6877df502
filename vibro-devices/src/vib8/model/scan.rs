//! One channel's ten seconds: two for the sensor to settle, three for the filters, and five that are measured.

use dsp_core::filter::{self, Butterworth, Decimator, DecimatorConfig, Integrator};
use dsp_core::stats::Moments;
use vibrobit_regs::Image;
use vibrobit_regs::vib8::{Channel, ChannelStatus, Filter, Measurement, Quantity, Vib8};

use super::{Config, SAMPLE_RATE_HZ, SCAN_SAMPLES, setting};
use crate::vib8::limits::LOWEST_CORNER;

const FACTOR: usize = 10;
pub(super) const RATE_HZ: f32 = SAMPLE_RATE_HZ as f32 / FACTOR as f32;

/// Section 1.4: flat to 3 kHz, and nothing left above 5 kHz.
const ANTI_ALIAS: DecimatorConfig = DecimatorConfig::new(FACTOR).with_bands(0.3, 0.5);

/// A scan is worked in blocks of a tenth of a second, so that nothing depends on how the samples arrive.
const BLOCK: usize = 1000;
const ADC_BLOCK: usize = FACTOR * BLOCK;
const FIRST_ACQUIRED_BLOCK: usize = 20;
const FIRST_MEASURED_BLOCK: usize = 50;

/// The manual gives no order for the band filters. Ours is the fourth.
const SECTIONS: usize = 2;

pub(super) struct Scan {
    channel: Option<Channel>,
    elapsed: usize,
    status: ChannelStatus,
    waveform_samples: usize,
    decimator: Decimator<{ ANTI_ALIAS.tap_count() }>,
    block: [i32; BLOCK],
    meters: [Option<Meter>; Measurement::COUNT],
}

impl Scan {
    pub(super) fn new() -> Result<Self, filter::Error> {
        Ok(Self {
            channel: None,
            elapsed: 0,
            status: ChannelStatus::NoData,
            waveform_samples: 0,
            decimator: Decimator::new(ANTI_ALIAS)?,
            block: [0; BLOCK],
            meters: Default::default(),
        })
    }

    pub(super) fn start(&mut self, image: &Image<Vib8>, channel: Option<Channel>) {
        (self.channel, self.elapsed, self.status) = (channel, 0, ChannelStatus::Ok);
        self.waveform_samples = waveform_samples(image);
        for measurement in channel.into_iter().flat_map(Measurement::all) {
            self.meters[measurement.index()] = Meter::new(image, measurement);
        }
    }

    pub(super) fn channel(&self) -> Option<Channel> {
        self.channel
    }

    pub(super) fn samples_left(&self) -> usize {
        SCAN_SAMPLES - self.elapsed
    }

    pub(super) fn status(&self) -> ChannelStatus {
        self.status
    }

    /// The RMS in m/s² or mm/s, if the measurement is used and the sensor is sound.
    pub(super) fn value(&self, measurement: Measurement, acceleration_per_volt: f32, config: &Config) -> Option<f32> {
        let meter = self.meters[measurement.index()].as_ref().filter(|_| self.status == ChannelStatus::Ok)?;
        Some(meter.moments.summary()?.ac_rms * meter.scale * config.volts_per_code * acceleration_per_volt)
    }

    /// Takes codes up to the end of the scan and returns how many. The end of the scan goes to `waveform`.
    pub(super) fn push(&mut self, codes: &[i32], config: &Config, waveform: &mut [i32]) -> usize {
        let taken = codes.len().min(self.samples_left());
        let mut rest = &codes[..taken];
        while let Some(run @ [first, ..]) = rest.split_off(..rest.len().min(ADC_BLOCK - self.elapsed % ADC_BLOCK)) {
            let (index, offset) = (self.elapsed / ADC_BLOCK, self.elapsed % ADC_BLOCK);
            self.elapsed += run.len();
            if index < FIRST_ACQUIRED_BLOCK || self.channel.is_none() {
                continue;
            }
            if (index, offset) == (FIRST_ACQUIRED_BLOCK, 0) {
                self.decimator.reset_to(*first);
            }
            // A run ends with its block, so what it yields always fits.
            let _ = self.decimator.process(run, &mut self.block[offset / FACTOR..]);
            if self.elapsed.is_multiple_of(ADC_BLOCK) {
                self.measure_block(index, config);
                self.keep_block(waveform);
            }
        }
        taken
    }

    fn measure_block(&mut self, index: usize, config: &Config) {
        let bias = (self.block.iter().copied().map(i64::from).sum::<i64>() / BLOCK as i64) as i32;
        self.status = match bias as f32 * config.volts_per_code {
            _ if self.status != ChannelStatus::Ok => return,
            volts if volts < config.short_below_v => ChannelStatus::ShortCircuit,
            volts if volts > config.open_above_v => ChannelStatus::OpenCircuit,
            _ => ChannelStatus::Ok,
        };
        for meter in self.meters.iter_mut().flatten() {
            if index == FIRST_ACQUIRED_BLOCK {
                meter.reset_to(bias);
            }
            let mut block = self.block;
            meter.process(&mut block);
            if index >= FIRST_MEASURED_BLOCK {
                meter.moments.push(&block);
            }
        }
    }

    fn keep_block(&self, waveform: &mut [i32]) {
        let end = self.waveform_samples.saturating_sub(self.samples_left() / FACTOR);
        let kept = end.min(BLOCK);
        if let Some(place) = waveform.get_mut(end - kept..end) {
            place.copy_from_slice(&self.block[BLOCK - kept..]);
        }
    }
}

pub(super) fn waveform_samples(image: &Image<Vib8>) -> usize {
    usize::from(setting(image, Vib8.waveform_length())) * RATE_HZ as usize / 1000
}

/// The band of one measurement, and the RMS within it.
struct Meter {
    low_pass: Option<Butterworth<SECTIONS>>,
    lower_edge: LowerEdge,
    moments: Moments,
    /// From the filters' counts to codes, or for a velocity to code-milliseconds: m/s² then come out as mm/s.
    scale: f32,
}

enum LowerEdge {
    /// The RMS still leaves out the sensor's bias.
    None,
    HighPass(Butterworth<SECTIONS>),
    Integrator(Integrator<SECTIONS>),
}

impl Meter {
    /// `None` for an unused measurement. The corners were validated when they were committed.
    fn new(image: &Image<Vib8>, measurement: Measurement) -> Option<Self> {
        let hz = |tenths: u16| f32::from(tenths) / 10.0;
        let corner_hz = |filter: Filter| setting(image, filter.enabled()).then(|| hz(setting(image, filter.corner())));
        let (lower_edge, scale) = match (setting(image, measurement.quantity()), corner_hz(measurement.high_pass())) {
            (Quantity::Acceleration, None) => (LowerEdge::None, 1.0),
            (Quantity::Acceleration, Some(corner_hz)) => {
                (LowerEdge::HighPass(Butterworth::high_pass(corner_hz, RATE_HZ).ok()?), 1.0)
            }
            (Quantity::Velocity, corner_hz) => {
                // An integral drifts without a high-pass, so the lowest one stands in.
                let corner_hz = corner_hz.unwrap_or(hz(LOWEST_CORNER));
                // As much as the output has room for: 64 times the input at the corner.
                let gain_per_s = 400.0 * corner_hz;
                (LowerEdge::Integrator(Integrator::new(corner_hz, RATE_HZ, gain_per_s).ok()?), 1000.0 / gain_per_s)
            }
            _ => return None,
        };
        let low_pass = corner_hz(measurement.low_pass()).map(|corner_hz| Butterworth::low_pass(corner_hz, RATE_HZ));
        Some(Self { low_pass: low_pass.transpose().ok()?, lower_edge, moments: Moments::new(), scale })
    }

    fn reset_to(&mut self, bias: i32) {
        self.low_pass.iter_mut().for_each(|filter| filter.reset_to(bias));
        match &mut self.lower_edge {
            LowerEdge::None => {}
            LowerEdge::HighPass(filter) => filter.reset_to(bias),
            LowerEdge::Integrator(filter) => filter.reset_to(bias),
        }
    }

    /// The low-pass comes first, because the integrator's output may be too large for it.
    fn process(&mut self, block: &mut [i32]) {
        self.low_pass.iter_mut().for_each(|filter| filter.process(block));
        match &mut self.lower_edge {
            LowerEdge::None => {}
            LowerEdge::HighPass(filter) => filter.process(block),
            LowerEdge::Integrator(filter) => filter.process(block),
        }
    }
}
