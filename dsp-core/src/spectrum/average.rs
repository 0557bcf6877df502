//! Welch's method: the mean power of each line over many blocks.

use super::{Analyzer, Error, Spectrum};
use crate::window::Window;

/// The mean power spectrum of the blocks pushed so far, in storage of your choice: an array, a slice or a `Vec`.
#[derive(Debug, Clone)]
pub struct AverageSpectrum<S> {
    analyzer: Analyzer,
    powers: S,
    blocks: u32,
}

impl<S: AsRef<[f32]> + AsMut<[f32]>> AverageSpectrum<S> {
    /// An average of no blocks, which reads zero. `storage` holds [`Analyzer::line_count`] numbers.
    pub fn new(analyzer: Analyzer, storage: S) -> Result<Self, Error> {
        let (expected, found) = (analyzer.line_count(), storage.as_ref().len());
        if found != expected {
            return Err(Error::Storage { expected, found });
        }
        let mut average = Self { analyzer, powers: storage, blocks: 0 };
        average.reset();
        Ok(average)
    }

    /// Adds a block of samples, which the transform overwrites.
    pub fn push(&mut self, block: &mut [i32]) -> Result<(), Error> {
        let spectrum = self.analyzer.analyze(block)?;
        self.blocks = self.blocks.saturating_add(1);
        let share = 1.0 / self.blocks as f32;
        for (line, mean) in self.powers.as_mut().iter_mut().enumerate() {
            *mean += (spectrum.power(line) - *mean) * share;
        }
        Ok(())
    }

    /// Forgets all blocks.
    pub fn reset(&mut self) {
        self.powers.as_mut().fill(0.0);
        self.blocks = 0;
    }

    /// The number of blocks in the average.
    pub fn blocks(&self) -> u32 {
        self.blocks
    }
}

impl<S: AsRef<[f32]>> Spectrum for AverageSpectrum<S> {
    fn line_count(&self) -> usize {
        self.analyzer.line_count()
    }

    fn line_hz(&self) -> f32 {
        self.analyzer.line_hz()
    }

    fn window(&self) -> Window {
        self.analyzer.window
    }

    fn power(&self, line: usize) -> f32 {
        self.powers.as_ref().get(line).copied().unwrap_or(0.0)
    }
}
