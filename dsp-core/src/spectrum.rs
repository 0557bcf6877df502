//! Spectra in the units of the samples: of one block, averaged over many, or integrated.
//!
//! ```
//! use dsp_core::band::Band;
//! use dsp_core::fft::Fft;
//! use dsp_core::spectrum::{Analyzer, Spectrum};
//! use dsp_core::window::Window;
//!
//! // An acceleration in mm/s²: 1 g at 100 Hz, on top of gravity.
//! let phase = |n| std::f32::consts::TAU * 100.0 * n as f32 / 25_600.0;
//! let mut block: Vec<i32> = (0..8192).map(|n| (9806.65 * (1.0 + phase(n).sin())) as i32).collect();
//!
//! let analyzer = Analyzer::new(Fft::new(block.len())?, Window::Hann, 25_600.0)?;
//! let acceleration = analyzer.analyze(&mut block)?;
//! let velocity_mm_s = Band::new(10.0, 1000.0)?.rms(&acceleration.integrated());
//! assert!((velocity_mm_s - 11.04).abs() < 0.01);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod average;
mod block;

use core::f32::consts::TAU;

pub use average::AverageSpectrum;
pub use block::BlockSpectrum;

use crate::fft::{self, Fft};
use crate::window::Window;

/// Why a spectrum cannot be taken.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The sample rate is zero, negative or not finite.
    #[error("expected a positive sample rate, got {0} Hz")]
    Rate(f32),
    /// The storage of an average does not hold one number per line.
    #[error("expected storage for {expected} lines, got {found}")]
    Storage {
        /// [`Analyzer::line_count`].
        expected: usize,
        /// The length of the storage.
        found: usize,
    },
    /// The block does not fit the transform.
    #[error(transparent)]
    Fft(#[from] fft::Error),
}

/// Evenly spaced lines from 0 Hz to half the sample rate. Implement it to measure [bands](crate::band) in your own.
pub trait Spectrum {
    /// The number of lines, with both ends.
    fn line_count(&self) -> usize;

    /// The distance between lines.
    fn line_hz(&self) -> f32;

    /// The window that the samples were weighted with.
    fn window(&self) -> Window;

    /// The mean square of a tone that lies on `line`: half its squared amplitude. Zero beyond the last line.
    fn power(&self, line: usize) -> f32;

    /// The frequency of `line`.
    fn frequency_hz(&self, line: usize) -> f32 {
        line as f32 * self.line_hz()
    }

    /// The peak amplitude of a tone that lies on `line`.
    fn amplitude(&self, line: usize) -> f32 {
        let is_real = line == 0 || line == self.line_count().saturating_sub(1);
        libm::sqrtf(self.power(line) * if is_real { 1.0 } else { 2.0 })
    }

    /// The amplitudes of all lines, from 0 Hz up.
    fn amplitudes(&self) -> impl ExactSizeIterator<Item = f32> {
        (0..self.line_count()).map(|line| self.amplitude(line))
    }

    /// The spectrum of the integral over time: velocity from acceleration, displacement from velocity.
    fn integrated(&self) -> Integrated<'_, Self> {
        Integrated(self)
    }
}

/// A spectrum with each line divided by 2πf, and nothing at 0 Hz. Its unit is that of the samples times seconds.
#[derive(Debug)]
pub struct Integrated<'a, S: ?Sized>(&'a S);

impl<S: Spectrum + ?Sized> Spectrum for Integrated<'_, S> {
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
        let radians_per_second = TAU * self.frequency_hz(line);
        if line == 0 { 0.0 } else { self.0.power(line) / (radians_per_second * radians_per_second) }
    }
}

/// A transform, a window and a sample rate: all that it takes to turn blocks into spectra.
#[derive(Debug, Clone, Copy)]
pub struct Analyzer {
    fft: Fft,
    window: Window,
    rate_hz: f32,
}

impl Analyzer {
    /// Checks the rate. Every whole rate up to 16 MHz, and one such as 51562.5 Hz, is kept exactly.
    pub const fn new(fft: Fft, window: Window, rate_hz: f32) -> Result<Self, Error> {
        if rate_hz.is_normal() && rate_hz > 0.0 { Ok(Self { fft, window, rate_hz }) } else { Err(Error::Rate(rate_hz)) }
    }

    /// An analyzer whose size and whole rate are known when compiling, so that nothing is left to fail.
    pub const fn sized<const N: usize, const RATE_HZ: u32>(window: Window) -> Self {
        const { assert!(RATE_HZ > 0, "a sample rate is positive") };
        Self { fft: Fft::sized::<N>(), window, rate_hz: RATE_HZ as f32 }
    }

    /// The number of samples in a block.
    pub const fn size(&self) -> usize {
        self.fft.size()
    }

    /// The sample rate.
    pub const fn rate_hz(&self) -> f32 {
        self.rate_hz
    }

    /// The number of lines in a spectrum: half the size, and one.
    pub const fn line_count(&self) -> usize {
        self.size() / 2 + 1
    }

    /// The distance between lines.
    pub const fn line_hz(&self) -> f32 {
        self.rate_hz / self.size() as f32
    }

    /// Takes the spectrum of `block` in place. Samples may have any width and any offset: the mean is taken out.
    pub fn analyze<'a>(&self, block: &'a mut [i32]) -> Result<BlockSpectrum<'a>, Error> {
        self.fft.check(block)?;
        Ok(BlockSpectrum::new(*self, block))
    }

    /// Like [`analyze`](Self::analyze), with the first samples of `samples` copied to `scratch`, which has the block's
    /// size. For a ring buffer, or for samples narrower than `i32`.
    pub fn analyze_from<'a>(
        &self,
        samples: impl IntoIterator<Item: Into<i32>>,
        scratch: &'a mut [i32],
    ) -> Result<BlockSpectrum<'a>, Error> {
        self.fft.check(scratch)?;
        let copied = scratch.iter_mut().zip(samples).map(|(slot, sample)| *slot = sample.into()).count();
        self.analyze(scratch.get_mut(..copied).unwrap_or_default())
    }
}
