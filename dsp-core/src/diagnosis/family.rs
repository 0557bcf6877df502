//! Lines that stand out of a spectrum's floor, and families of them.

use crate::spectrum::Spectrum;

/// A line stands out at 10 dB over the median of its neighbours. One line of noise in a thousand does so by chance.
const LEAST_PROMINENCE: f32 = 10.0;

/// The lines to either side whose median is the floor.
pub(super) const FLOOR_REACH: usize = 32;

/// How far a harmonic may lie from its place as the speed wanders.
const WANDER: f32 = 0.002;

/// A peak that stands at least 10 dB above the floor around it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Line {
    /// Its frequency, found between the lines of the spectrum.
    pub frequency_hz: f32,
    /// Its peak amplitude, in the unit of the spectrum.
    pub amplitude: f32,
    /// Its power over that of the floor.
    pub prominence: f32,
}

impl Line {
    /// The strongest line within `tolerance_hz` of `frequency_hz`.
    pub fn near(spectrum: &impl Spectrum, frequency_hz: f32, tolerance_hz: f32) -> Option<Self> {
        Self::all_near(spectrum, frequency_hz, tolerance_hz).max_by(|a, b| a.amplitude.total_cmp(&b.amplitude))
    }

    pub(super) fn all_near(
        spectrum: &impl Spectrum,
        frequency_hz: f32,
        tolerance_hz: f32,
    ) -> impl Iterator<Item = Self> {
        let index = |hz: f32| libm::roundf(hz / spectrum.line_hz()) as usize;
        // The window spreads the mean over the first lines.
        let first = index(frequency_hz - tolerance_hz).max(spectrum.window().main_lobe_lines());
        let last = index(frequency_hz + tolerance_hz).min(spectrum.line_count().saturating_sub(2));
        (first..=last)
            .filter_map(move |index| Self::at(spectrum, index))
            .filter(move |line| (line.frequency_hz - frequency_hz).abs() <= tolerance_hz)
    }

    /// The line whose top is at `index`, which has a neighbour on each side.
    fn at(spectrum: &impl Spectrum, index: usize) -> Option<Self> {
        let [below, top, above] = [index - 1, index, index + 1].map(|index| spectrum.power(index));
        if top <= below || top < above {
            return None;
        }
        // A synthetic signal has no floor; the transform's own noise is further down than this.
        let prominence = Some(top / floor(spectrum, index).max(top * 1e-9)).filter(|&p| p >= LEAST_PROMINENCE)?;
        // A main lobe is close to a parabola in decibels.
        let [below, above] = [below, above].map(|power| libm::logf((power / top).max(0.01)));
        let offset = (below - above) / (2.0 * (below + above));
        let amplitude = spectrum.amplitude(index) * libm::expf((above - below) * offset / 8.0);
        Some(Self { frequency_hz: (index as f32 + offset) * spectrum.line_hz(), amplitude, prominence })
    }
}

/// The median power around `index`, from as many lines below as above so that a slope does not lower it.
pub(super) fn floor(spectrum: &impl Spectrum, index: usize) -> f32 {
    let reach = index.clamp(FLOOR_REACH / 4, FLOOR_REACH);
    let around = index.saturating_sub(reach).max(1)..index.saturating_add(reach + 1).min(spectrum.line_count());
    let mut powers = [0.0; 2 * FLOOR_REACH + 1];
    let count = powers.iter_mut().zip(around).map(|(power, index)| *power = spectrum.power(index)).count();
    *powers[..count].select_nth_unstable_by(count / 2, f32::total_cmp).1
}

/// A line and those at its multiples.
///
/// Slip moves a whole family, so the fundamental is sought in a range, and the harmonics at exact multiples of it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Family {
    fundamental_hz: f32,
    lines: [Option<Line>; Self::MAX_ORDER],
}

impl Family {
    /// The highest harmonic that a family can hold.
    pub const MAX_ORDER: usize = 10;

    /// A family for each line within `tolerance_hz` of `nominal_hz`, with its harmonics up to `max_order`.
    pub fn search(
        spectrum: &impl Spectrum,
        nominal_hz: f32,
        tolerance_hz: f32,
        max_order: usize,
    ) -> impl Iterator<Item = Self> {
        Line::all_near(spectrum, nominal_hz, tolerance_hz).map(move |first| Self::trace(spectrum, first, 1, max_order))
    }

    /// Follows the harmonics above `first`, which is of `order`. Each one found sharpens the aim at the next.
    pub(super) fn trace(spectrum: &impl Spectrum, first: Line, order: usize, max_order: usize) -> Self {
        let mut family = Self { fundamental_hz: first.frequency_hz / order as f32, lines: [None; Self::MAX_ORDER] };
        let (mut known, mut weights) = (order, 0.0);
        for (line, next) in family.lines.iter_mut().zip(1..=max_order.max(order)).skip(order - 1) {
            let expected_hz = family.fundamental_hz * next as f32;
            let tolerance_hz = spectrum.line_hz() * (0.5 + 0.1 * next as f32 / known as f32) + WANDER * expected_hz;
            *line = if next == order { Some(first) } else { Line::near(spectrum, expected_hz, tolerance_hz) };
            if let Some(line) = line {
                // Least squares, in which a line counts by its prominence.
                let weight = line.prominence * (next * next) as f32;
                (known, weights) = (next, weights + weight);
                family.fundamental_hz += (line.frequency_hz / next as f32 - family.fundamental_hz) * weight / weights;
            }
        }
        family
    }

    /// The spacing of the harmonics.
    pub const fn fundamental_hz(&self) -> f32 {
        self.fundamental_hz
    }

    /// The lines that were found, each after its order. The fundamental has order 1.
    pub fn harmonics(&self) -> impl Iterator<Item = (usize, Line)> {
        (1..).zip(self.lines).filter_map(|(order, line)| Some((order, line?)))
    }

    /// The lines at one and two times `spacing_hz` to either side of each harmonic.
    pub fn sidebands(&self, spectrum: &impl Spectrum, spacing_hz: f32) -> impl Iterator<Item = Line> {
        self.harmonics().flat_map(move |(_, carrier)| {
            let tolerance_hz = spectrum.line_hz() + WANDER * carrier.frequency_hz;
            let sideband =
                move |step: f32| Line::near(spectrum, carrier.frequency_hz + step * spacing_hz, tolerance_hz);
            [-2.0, -1.0, 1.0, 2.0].into_iter().filter_map(sideband)
        })
    }

    /// Forgets the harmonics that `keep` refuses.
    pub(super) fn retain(mut self, keep: impl Fn(&Line) -> bool) -> Self {
        self.lines = self.lines.map(|line| line.filter(&keep));
        self
    }

    /// The sum of the lines' prominences.
    pub(super) fn prominence(&self) -> f32 {
        self.harmonics().map(|(_, line)| line.prominence).sum()
    }

    pub(super) fn amplitude(&self, order: usize) -> f32 {
        self.harmonics().find(|&(found, _)| found == order).map_or(0.0, |(_, line)| line.amplitude)
    }
}
