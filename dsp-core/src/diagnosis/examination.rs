//! The spectra of one stream, and the findings that they bear out.

use super::average::{Average, Scaled, Weighting};
use super::config::MAX_BANDS;
use super::envelope::RUN;
use super::impacts::Impacts;
use super::shaft::{self, Shaft};
use super::{Config, EnvelopeSpectrum, Error, Evidence, Family, Fault, Finding, Zone, rotor};
use crate::band::Band;
use crate::fft::Fft;
use crate::spectrum::Spectrum;

const MM_S2_PER_G: f32 = 9806.65;

/// With fewer turns of the shaft in a block, its harmonics run together.
const LEAST_TURNS: f32 = 8.0;

/// Averages the spectra of a stream of acceleration: [`push`](Self::push) it, then ask at any time.
///
/// Samples have the [number format](crate::filter#number-format) of the filters. The speed must be steady.
#[derive(Debug)]
pub struct Examination<'a> {
    config: Config,
    acceleration: Average<'a>,
    envelopes: heapless::Vec<EnvelopeSpectrum<'a>, MAX_BANDS>,
    scratch: &'a mut [i32],
    started: bool,
}

impl<'a> Examination<'a> {
    /// `storage` holds at least [`Config::storage_len`] numbers, and `scratch` as many as `fft` transforms.
    pub fn new(config: Config, fft: Fft, storage: &'a mut [f32], scratch: &'a mut [i32]) -> Result<Self, Error> {
        config.check()?;
        let (storage, scratch) = (room(storage, config.storage_len(fft))?, room(scratch, fft.size())?);
        let each = Average::storage_len(fft.size());
        let (first, rest) = storage.split_at_mut(each);
        let acceleration = Average::new(config.framing(config.velocity_need(), fft)?, Weighting::Equal, first);
        let framing = config.framing(config.envelope_need(), fft)?;
        let envelopes = (config.bands().zip(rest.chunks_exact_mut(each)))
            .filter_map(|(band, storage)| EnvelopeSpectrum::new(band, &config, framing, storage))
            .collect();
        Ok(Self { config, acceleration, envelopes, scratch, started: false })
    }

    /// Takes the next samples. How the stream is cut makes no difference.
    pub fn push(&mut self, samples: &[i32]) {
        if let (false, Some(&first)) = (self.started, samples.first()) {
            self.started = true;
            self.envelopes.iter_mut().for_each(|envelope| envelope.start_at(first));
        }
        self.acceleration.push(samples.iter().copied().map(i64::from), self.scratch);
        for envelope in &mut self.envelopes {
            samples.chunks(RUN).for_each(|run| envelope.push(run, self.scratch));
        }
    }

    /// The spectrum of velocity in mm/s, sound up to 1 kHz. It reads zero until a block is full.
    pub fn velocity(&self) -> impl Spectrum {
        Scaled(self.acceleration.integrated(), MM_S2_PER_G / self.config.counts_per_g)
    }

    /// The RMS velocity from 10 to 1000 Hz, once a block is full.
    pub fn velocity_rms_mm_s(&self) -> Option<f32> {
        let band = Band::new(10.0, 1000.0).ok()?;
        (!self.acceleration.is_empty()).then(|| band.rms(&self.velocity()))
    }

    /// The envelope spectrum that tells most: that of the strongest finding, or else the most deeply modulated one.
    pub fn envelope(&self) -> Option<&EnvelopeSpectrum<'a>> {
        let of_finding = self.findings().find_map(|finding| match finding.evidence {
            Evidence::Envelope { band, .. } => self.envelopes.iter().find(|envelope| envelope.band() == band),
            Evidence::Velocity { .. } => None,
        });
        // Noise alone modulates a band the more, the narrower it is.
        let sought = Band::new(0.0, self.envelope_span_hz()).ok()?;
        let depth = |envelope: &EnvelopeSpectrum| {
            sought.rms(envelope) * libm::sqrtf(envelope.band().high_hz() - envelope.band().low_hz())
        };
        of_finding.or_else(|| self.envelopes().iter().max_by(|a, b| depth(a).total_cmp(&depth(b))))
    }

    /// The envelope spectra of all bands, once their blocks are full.
    pub fn envelopes(&self) -> &[EnvelopeSpectrum<'a>] {
        if self.envelopes.iter().any(EnvelopeSpectrum::is_empty) { &[] } else { &self.envelopes }
    }

    /// The frequency up to which envelope spectra are sound and are searched.
    pub fn envelope_span_hz(&self) -> f32 {
        self.config.envelope_span_hz().min(self.config.rate_hz / 2.0)
    }

    /// The shaft's speed as the spectra show it, if they do, near the stated one.
    pub fn speed_rpm(&self) -> Option<f32> {
        Some(self.shaft()?.measured_hz? * 60.0)
    }

    /// Whether `fault` can be seen with this machine, rate and length of stream. If not, silence says nothing of it.
    pub fn can_find(&self, fault: Fault) -> bool {
        let Some(shaft_hz) = self.config.shaft_hz else { return false };
        let resolves = |line_hz: f32| line_hz * LEAST_TURNS <= shaft_hz;
        match fault {
            Fault::Imbalance | Fault::Misalignment | Fault::Looseness => {
                !self.acceleration.is_empty()
                    && resolves(self.acceleration.line_hz())
                    && 5.0 * shaft_hz < self.config.rate_hz
            }
            Fault::OuterRace | Fault::InnerRace | Fault::RollingElement | Fault::Cage => {
                // A family takes two harmonics, and so a band at least that wide.
                let width_hz =
                    2.0 * self.config.bearing.map_or(f32::INFINITY, |bearing| bearing.inner_race_hz(shaft_hz));
                let serves = |envelope: &EnvelopeSpectrum| {
                    resolves(envelope.line_hz()) && envelope.band().high_hz() - envelope.band().low_hz() >= width_hz
                };
                self.envelopes().iter().any(serves)
            }
        }
    }

    /// The faults that the spectra show, strongest first. A healthy machine has none, and neither has a doubtful one.
    pub fn findings(&self) -> impl Iterator<Item = Finding> + use<> {
        let mut findings = [None; 5];
        if let Some(shaft) = self.shaft() {
            let [rotor, of_bearing @ ..] = &mut findings;
            let envelopes = self.envelopes();
            let line_hz = envelopes.first().map_or(0.0, Spectrum::line_hz);
            let impacts = Impacts { envelopes, shaft, mains_hz: self.config.mains_hz, line_hz };
            if let Some(bearing) = self.config.bearing.filter(|_| self.can_find(Fault::OuterRace)) {
                of_bearing
                    .iter_mut()
                    .zip(impacts.bearing_findings(bearing))
                    .for_each(|(slot, found)| *slot = Some(found));
            }
            if self.can_find(Fault::Imbalance) {
                // A damaged inner race, too, is struck hardest once in every turn.
                let may_be_loose = of_bearing[0].is_none();
                *rotor = self.rotor_finding(shaft).or_else(|| impacts.striking().filter(|_| may_be_loose));
            }
        }
        let strength = |finding: &Option<Finding>| finding.map_or(0.0, |finding| finding.strength);
        findings.sort_unstable_by(|a, b| strength(b).total_cmp(&strength(a)));
        findings.into_iter().flatten()
    }

    fn rotor_finding(&self, shaft: Shaft) -> Option<Finding> {
        let velocity = self.velocity();
        let family = shaft::harmonics(&velocity, shaft.stated_hz)?;
        rotor::finding(&velocity, family, self.velocity_rms_mm_s()?, self.config.limits.start_mm_s(Zone::C))
    }

    /// The speed comes from the spectrum in which the shaft stands out most.
    fn shaft(&self) -> Option<Shaft> {
        fn measure(spectrum: &impl Spectrum, stated_hz: f32) -> Option<Family> {
            shaft::unbroken_harmonics(spectrum, stated_hz).filter(|_| spectrum.line_hz() * LEAST_TURNS <= stated_hz)
        }
        let stated_hz = self.config.shaft_hz?;
        let in_envelopes = self.envelopes().iter().filter_map(|envelope| measure(envelope, stated_hz));
        let families = in_envelopes.chain(measure(&self.acceleration, stated_hz));
        let best = families.max_by(|a, b| a.prominence().total_cmp(&b.prominence()));
        Some(Shaft { stated_hz, measured_hz: best.map(|family| family.fundamental_hz()) })
    }
}

fn room<T>(slice: &mut [T], expected: usize) -> Result<&mut [T], Error> {
    let found = slice.len();
    slice.get_mut(..expected).ok_or(Error::Room { expected, found })
}
