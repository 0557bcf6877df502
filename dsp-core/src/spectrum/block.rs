//! The spectrum of one block, kept in the block itself.

use super::{Analyzer, Spectrum};
use crate::band::Band;
use crate::fft::{Complex, Direction, Scale};
use crate::window::{Shape, Window};

/// The complex spectrum of one block, without its mean. It lives in the memory that held the samples.
#[derive(Debug)]
pub struct BlockSpectrum<'a> {
    analyzer: Analyzer,
    /// Packed as [`Fft::forward`](crate::fft::Fft::forward) leaves them.
    lines: &'a mut [i32],
    scale: Scale,
    /// The power of a line whose magnitude is 1.
    unit_power: f32,
    mean: f32,
}

impl<'a> BlockSpectrum<'a> {
    /// `block` has the analyzer's size.
    pub(super) fn new(analyzer: Analyzer, block: &'a mut [i32]) -> Self {
        let Analyzer { fft, window, .. } = analyzer;
        // Measured from one of its own samples, a small signal on a large offset fills the word.
        let (window_scale, origin) = window.apply_around(fft, block, block.first().copied().unwrap_or(0));
        let scale = window_scale * fft.run(Direction::Forward, block);
        let unit = scale.factor() * window.amplitude_correction() / fft.size() as f32;
        let mean = origin as f32 + remove_mean(window, block) as f32 * unit;
        Self { analyzer, lines: block, scale, unit_power: 2.0 * unit * unit, mean }
    }

    /// The mean of the samples, weighted by the window.
    pub fn mean(&self) -> f32 {
        self.mean
    }

    /// The phase of a cosine that lies on `line`, at the first sample: from -180° to 180°.
    pub fn phase_deg(&self, line: usize) -> f32 {
        let Complex { re, im } = self.line(line);
        libm::atan2f(im as f32, re as f32).to_degrees()
    }

    /// The peak-to-peak value of what lies in `band`, by zeroing all other lines and transforming back.
    ///
    /// The window is divided out again, and the result is read where its weight is at least a half: for Hann and
    /// Hamming the middle half of the block, so blocks that overlap by half miss nothing. A line counts whole or not at
    /// all, as with [`Edges::Whole`](crate::band::Edges::Whole).
    pub fn into_peak_to_peak(mut self, band: &Band) -> f32 {
        let Analyzer { fft, window, .. } = self.analyzer;
        let inside = band.lines(&self);
        for line in 0..self.line_count() {
            if !inside.contains(&line) || !band.admits(self.power(line)) {
                self.clear(line);
            }
        }
        let scale = self.scale * fft.run(Direction::Inverse, self.lines) * Scale(Shape::FRACTION_BITS);

        let shape = Shape::new(window);
        let (mut lowest, mut highest) = (f32::INFINITY, f32::NEG_INFINITY);
        for (samples, twiddle) in crate::fft::quarters(self.lines).zip(fft.twiddles()) {
            let ([first, third], [second, fourth]) = (shape.weights(twiddle.re), shape.weights(twiddle.im));
            for (&mut sample, weight) in samples.into_iter().zip([first, second, third, fourth]) {
                if weight >= 1 << (Shape::FRACTION_BITS - 1) {
                    let value = sample as f32 / weight as f32;
                    lowest = if value < lowest { value } else { lowest };
                    highest = if value > highest { value } else { highest };
                }
            }
        }
        (highest - lowest) * scale.factor()
    }

    #[inline]
    fn line(&self, line: usize) -> Complex {
        let (points, _) = self.lines.as_chunks();
        match (points.get(line), points.first()) {
            (Some(&point), _) if line > 0 => point.into(),
            (_, Some(&[_, last])) if line == points.len() => Complex::new(last, 0),
            _ => Complex::default(),
        }
    }

    fn clear(&mut self, line: usize) {
        let words = match line {
            0 => 0..1,
            _ if line == self.lines.len() / 2 => 1..2,
            _ => 2 * line..2 * line + 2,
        };
        self.lines.get_mut(words).unwrap_or_default().fill(0);
    }
}

impl Spectrum for BlockSpectrum<'_> {
    #[inline]
    fn line_count(&self) -> usize {
        self.analyzer.line_count()
    }

    #[inline]
    fn line_hz(&self) -> f32 {
        self.analyzer.line_hz()
    }

    fn window(&self) -> Window {
        self.analyzer.window
    }

    #[inline]
    fn power(&self, line: usize) -> f32 {
        let Complex { re, im } = self.line(line);
        let power = (re as f32 * re as f32 + im as f32 * im as f32) * self.unit_power;
        // The last line has no mirror image whose power it would stand for.
        if line == self.lines.len() / 2 { power / 2.0 } else { power }
    }
}

/// Takes out line 0, which it returns, and what the window has spread from it to its neighbours.
fn remove_mean(window: Window, lines: &mut [i32]) -> i32 {
    let ([[sum, _], neighbours @ ..], [mean_weight, terms @ ..]) = (lines.as_chunks_mut().0, window.terms()) else {
        return 0;
    };
    let mut spread = *sum as f32 / (2.0 * mean_weight);
    for ([re, _], term) in neighbours.iter_mut().zip(terms) {
        spread = -spread;
        *re = re.saturating_sub((spread * term) as i32);
    }
    core::mem::take(sum)
}
