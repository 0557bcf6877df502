//! From a second of samples to levels in ADC codes.

use dsp_core::band::Band;
use dsp_core::spectrum::{Analyzer, BlockSpectrum};
use dsp_core::window::Window;
use vibrobit_regs::mk32::{Channel, ChannelMode, System, Zone};

use super::samples::{Stretch, WINDOW};
use super::speed::Shaft;
use super::{ADC_STEPS_PER_CODE, Registers, SAMPLE_RATE_HZ};

const ANALYZER: Analyzer = Analyzer::sized::<WINDOW, SAMPLE_RATE_HZ>(Window::Hamming);

const RMS_BAND_HZ: [f32; 2] = [10.0, 1000.0];
const PEAK_TO_PEAK_BAND_HZ: [f32; 2] = [5.0, 500.0];
// The manual's list of zone limits has the two swapped; its sections on each mode give these.
const RMS_ZONE_LIMITS_HZ: [f32; 2] = [3.0, 1500.0];
const PEAK_TO_PEAK_ZONE_LIMITS_HZ: [f32; 2] = [3.0, 500.0];
/// The window spreads a tone to the lines beside it. Without them, peak-to-peak at a band's edge would read 23% low.
const PEAK_TO_PEAK_MARGIN_HZ: f32 = 1.0;

/// What a channel's samples hold, in ADC codes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Levels {
    pub(super) mean: f32,
    /// RMS or peak-to-peak, by the channel's mode; `None` until a whole second has been sampled.
    pub(super) ac: Option<f32>,
    pub(super) zones: [f32; Zone::COUNT],
    /// The greatest distance from the mean, taken only for the MK30 registers.
    pub(super) peak: f32,
}

impl Levels {
    pub(super) const NONE: Self = Self { mean: 0.0, ac: None, zones: [0.0; _], peak: 0.0 };
}

/// The spectrum of `window`, if it is a whole second.
pub(super) fn spectrum<'a>(window: Stretch<'_>, scratch: &'a mut [i32; WINDOW]) -> Option<BlockSpectrum<'a>> {
    if window.len() < WINDOW {
        return None;
    }
    window.copy_to(scratch);
    ANALYZER.analyze(scratch).ok()
}

/// One channel in one cycle.
pub(super) struct Input<'a> {
    pub(super) channel: Channel,
    /// `None` while the channel is off.
    pub(super) mode: Option<ChannelMode>,
    pub(super) window: Stretch<'a>,
    pub(super) shaft: Option<Shaft>,
}

impl Input<'_> {
    /// All levels but the zones of peak-to-peak mode.
    pub(super) fn levels(&self, registers: &Registers, scratch: &mut [i32; WINDOW]) -> Levels {
        let Some(mode) = self.mode else { return Levels::NONE };
        let sum: u32 = self.window.codes().map(u32::from).sum();
        let mut levels = Levels { mean: sum as f32 / self.window.len().max(1) as f32, ..Levels::NONE };
        match mode {
            ChannelMode::Rms => {
                let Some(spectrum) = spectrum(self.window, scratch) else { return levels };
                let rms = |edges| self.band(registers, edges).map_or(0.0, |band| band.rms(&spectrum));
                levels.ac = Some(rms(RMS_BAND_HZ));
                for (zone, level) in Zone::all(self.channel).zip(&mut levels.zones) {
                    *level = self.zone_edges(registers, zone, RMS_ZONE_LIMITS_HZ).map_or(0.0, rms);
                }
                if registers.get(System.legacy_enabled()) {
                    let widen = |(low, high): (u16, u16), code| (low.min(code), high.max(code));
                    let (low, high) = self.window.codes().fold((u16::MAX, 0), widen);
                    levels.peak = (f32::from(high) - levels.mean).max(levels.mean - f32::from(low));
                }
            }
            ChannelMode::PeakToPeak => levels.ac = self.peak_to_peak(registers, PEAK_TO_PEAK_BAND_HZ, scratch),
            _ => {}
        }
        levels
    }

    pub(super) fn zone_peak_to_peak(
        &self,
        registers: &Registers,
        zone: Zone,
        scratch: &mut [i32; WINDOW],
    ) -> Option<f32> {
        self.mode.filter(|&mode| mode == ChannelMode::PeakToPeak)?;
        self.peak_to_peak(registers, self.zone_edges(registers, zone, PEAK_TO_PEAK_ZONE_LIMITS_HZ)?, scratch)
    }

    fn peak_to_peak(&self, registers: &Registers, [low, high]: [f32; 2], scratch: &mut [i32; WINDOW]) -> Option<f32> {
        let band = self.band(registers, [low - PEAK_TO_PEAK_MARGIN_HZ, high + PEAK_TO_PEAK_MARGIN_HZ])?;
        Some(spectrum(self.window, scratch)?.into_peak_to_peak(&band))
    }

    fn band(&self, registers: &Registers, [low, high]: [f32; 2]) -> Option<Band> {
        let noise = registers.get(self.channel.calibration().line_power_min()) as f32;
        Some(Band::new(low, high).ok()?.with_min_power(noise / (ADC_STEPS_PER_CODE * ADC_STEPS_PER_CODE)))
    }

    /// `None` if the zone is off, is empty, or follows a speed that is not known.
    fn zone_edges(&self, registers: &Registers, zone: Zone, [lowest, highest]: [f32; 2]) -> Option<[f32; 2]> {
        if !registers.get(zone.enabled()) {
            return None;
        }
        let default_hz = registers.get(zone.use_default_speed()).then(|| registers.get(self.channel.default_speed()));
        let speed_hz = self.shaft.map(|shaft| shaft.speed_rpm / 60.0).or(default_hz);
        let edge = |fixed, order| {
            let order: f32 = registers.get(order);
            let floating = if order == 0.0 { 0.0 } else { order * speed_hz? };
            Some(f32::clamp(registers.get(fixed) + floating, lowest, highest))
        };
        let (low, high) = (edge(zone.low(), zone.low_order())?, edge(zone.high(), zone.high_order())?);
        (low <= high).then_some([low, high])
    }
}
