//! The mean spectrum of a stream of wide integers, decimated by any factor and cut into overlapping blocks.

use core::f32::consts::PI;

use super::family::{FLOOR_REACH, floor};
use crate::spectrum::{Analyzer, Spectrum};
use crate::window::Window;

/// The stages of the decimator, and the outputs that it takes to fill them.
pub(super) const STAGES: usize = 4;

/// Squares of 50 bits, times this to the power of [`STAGES`], fit an `i128`.
pub(super) const MAX_FACTOR: u32 = 1 << 19;

/// The floor of a block of steady noise stays below this: the power of a 10% modulation.
const STEADY_FLOOR: f32 = 0.005;

/// A cascaded integrator-comb decimator. It takes no taps whatever the factor, and its droop is known exactly.
#[derive(Debug)]
struct Cic {
    factor: u32,
    phase: u32,
    sums: [i128; STAGES],
    delayed: [i128; STAGES],
}

impl Cic {
    #[inline]
    fn push(&mut self, sample: i64) -> Option<f32> {
        if self.factor == 1 {
            return Some(sample as f32);
        }
        let mut value = i128::from(sample);
        for sum in &mut self.sums {
            *sum = sum.wrapping_add(value);
            value = *sum;
        }
        self.phase += 1;
        if self.phase < self.factor {
            return None;
        }
        self.phase = 0;
        for delayed in &mut self.delayed {
            value = value.wrapping_sub(core::mem::replace(delayed, value));
        }
        let square = self.factor as f32 * self.factor as f32;
        Some(value as f32 / (square * square))
    }

    /// The gain in power at `frequency`, a share of the output rate.
    fn power_gain(&self, frequency: f32) -> f32 {
        let factor = self.factor as f32;
        let stage = if frequency == 0.0 {
            1.0
        } else {
            libm::sinf(PI * frequency) / (factor * libm::sinf(PI * frequency / factor))
        };
        libm::powf(stage, 2.0 * STAGES as f32)
    }
}

/// How a stream is cut up.
#[derive(Debug, Clone, Copy)]
pub(super) struct Framing {
    /// At the decimated rate.
    pub(super) analyzer: Analyzer,
    pub(super) factor: u32,
    /// From one block to the next, 1 to the block's size.
    pub(super) hop: usize,
}

/// What each block counts for in the average.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Weighting {
    Equal,
    /// For a stream of powers: each block is taken relative to its mean, and counts the less the more a knock has
    /// lifted its floor.
    Relative,
}

#[derive(Debug)]
pub(super) struct Average<'a> {
    framing: Framing,
    weighting: Weighting,
    cic: Cic,
    unsettled: usize,
    block: &'a mut [f32],
    filled: usize,
    powers: &'a mut [f32],
    weights: f32,
    mean: f32,
}

impl<'a> Average<'a> {
    /// The storage for a transform of `size`.
    pub(super) const fn storage_len(size: usize) -> usize {
        size + size / 2 + 1
    }

    /// `storage` has [`storage_len`](Self::storage_len) numbers.
    pub(super) fn new(framing: Framing, weighting: Weighting, storage: &'a mut [f32]) -> Self {
        storage.fill(0.0);
        let (block, powers) = storage.split_at_mut(framing.analyzer.size());
        let cic = Cic { factor: framing.factor, phase: 0, sums: [0; STAGES], delayed: [0; STAGES] };
        Self { framing, weighting, cic, unsettled: STAGES, block, filled: 0, powers, weights: 0.0, mean: 0.0 }
    }

    pub(super) fn push(&mut self, samples: impl Iterator<Item = i64>, scratch: &mut [i32]) {
        for sample in samples {
            let Some(value) = self.cic.push(sample) else { continue };
            if self.unsettled > 0 {
                self.unsettled -= 1;
                continue;
            }
            self.block[self.filled] = value;
            self.filled += 1;
            if self.filled == self.block.len() {
                self.add_block(scratch);
                self.block.copy_within(self.framing.hop.., 0);
                self.filled -= self.framing.hop;
            }
        }
    }

    fn add_block(&mut self, scratch: &mut [i32]) {
        let step = self.block.iter().fold(1.0, |largest: f32, value| largest.max(value.abs())) / (1 << 30) as f32;
        let per_step = step.recip();
        let samples = self.block.iter().map(|value| (value * per_step) as i32);
        let Ok(spectrum) = self.framing.analyzer.analyze_from(samples, scratch) else { return };
        let (unit, weight) = match self.weighting {
            Weighting::Equal => (step, 1.0),
            Weighting::Relative => {
                let unit = spectrum.mean().max(1.0).recip();
                let steadiness = STEADY_FLOOR / (floor(&spectrum, FLOOR_REACH) * unit * unit).max(STEADY_FLOOR);
                (unit, (steadiness * steadiness).max(1e-12))
            }
        };
        self.weights += weight;
        let share = weight / self.weights;
        self.mean += (spectrum.mean() * step - self.mean) * share;
        for (line, power) in self.powers.iter_mut().enumerate() {
            *power += (spectrum.power(line) * unit * unit - *power) * share;
        }
    }

    pub(super) const fn is_empty(&self) -> bool {
        self.weights == 0.0
    }

    /// The mean of the stream.
    pub(super) const fn mean(&self) -> f32 {
        self.mean
    }
}

impl Spectrum for Average<'_> {
    fn line_count(&self) -> usize {
        self.powers.len()
    }

    fn line_hz(&self) -> f32 {
        self.framing.analyzer.line_hz()
    }

    fn window(&self) -> Window {
        Window::Hann
    }

    fn power(&self, line: usize) -> f32 {
        self.powers.get(line).map_or(0.0, |power| power / self.cic.power_gain(line as f32 / self.block.len() as f32))
    }
}

/// A spectrum in another unit.
#[derive(Debug)]
pub(super) struct Scaled<S>(pub(super) S, pub(super) f32);

impl<S: Spectrum> Spectrum for Scaled<S> {
    fn line_count(&self) -> usize {
        self.0.line_count()
    }

    fn line_hz(&self) -> f32 {
        self.0.line_hz()
    }

    fn window(&self) -> Window {
        self.0.window()
    }

    fn power(&self, line: usize) -> f32 {
        self.0.power(line) * self.1 * self.1
    }
}
