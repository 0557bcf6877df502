//! Windows, and the corrections that undo their effect on amplitude and energy.
//!
//! Weights come from the transform's own table, so a window takes no memory. [`Analyzer`](crate::spectrum::Analyzer)
//! applies one and corrects for it.

use core::f32::consts::TAU;

use crate::fft::{self, Fft, Scale, mul_high};

/// A periodic cosine-sum window.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Window {
    /// No window: for transients, and for signals that repeat with the block.
    Rectangular,
    /// The usual choice. A tone between two lines reads up to 15% low in either.
    #[default]
    Hann,
    /// Parts close tones better than Hann and leaks further. A tone between two lines reads up to 18% low.
    Hamming,
    /// Four terms, with side lobes at -92 dB: for a weak tone beside a strong one.
    BlackmanHarris,
    /// For reading amplitudes: a tone between two lines reads within 0.2%.
    FlatTop,
}

impl Window {
    /// The weight at angle x is `a0 - a1·cos x + a2·cos 2x - ...`.
    pub(crate) const fn terms(self) -> &'static [f32] {
        match self {
            Self::Rectangular => &[1.0],
            Self::Hann => &[0.5, 0.5],
            Self::Hamming => &[0.54, 0.46],
            Self::BlackmanHarris => &[0.358_75, 0.488_29, 0.141_28, 0.011_68],
            Self::FlatTop => &[0.215_578_95, 0.416_631_58, 0.277_263_16, 0.083_578_95, 0.006_947_368],
        }
    }

    /// The factor that restores the amplitude of a tone on a line: one over the mean weight.
    pub fn amplitude_correction(self) -> f32 {
        1.0 / self.padded_terms()[0]
    }

    /// The factor that restores the RMS of a band: one over the RMS weight.
    pub fn energy_correction(self) -> f32 {
        self.amplitude_correction() / libm::sqrtf(self.noise_bandwidth_lines())
    }

    /// The equivalent noise bandwidth: how many times the lines of an amplitude spectrum count the same power.
    pub fn noise_bandwidth_lines(self) -> f32 {
        let [mean, cosines @ ..] = self.padded_terms();
        1.0 + cosines.iter().map(|term| term * term).sum::<f32>() / (2.0 * mean * mean)
    }

    /// How far a tone's main lobe reaches to either side.
    pub const fn main_lobe_lines(self) -> usize {
        self.terms().len()
    }

    /// The weight at `position`, which runs from 0 at the start of a block to 1 at the start of the next.
    pub fn weight(self, position: f32) -> f32 {
        let cos = libm::cosf(TAU * position);
        self.polynomial().iter().rev().fold(0.0, |sum, coefficient| sum * cos + coefficient)
    }

    /// Weights a block of `fft`'s size in place. It is scaled up first, so small integers lose nothing to rounding.
    pub fn apply(self, fft: Fft, block: &mut [i32]) -> Result<Scale, fft::Error> {
        fft.check(block)?;
        Ok(self.apply_around(fft, block, 0).0)
    }

    /// Weights the samples' distances from `origin`, or from zero if those overflow. Returns the origin that it took.
    pub(crate) fn apply_around(self, fft: Fft, block: &mut [i32], origin: i32) -> (Scale, i32) {
        let spread = block.iter().fold(0, |bits, sample| bits | fft::magnitude_bits(sample.saturating_sub(origin)));
        let bits = fft::headroom(spread);
        let origin = if bits == 0 { 0 } else { origin };
        let weigh = |sample: &mut i32, weight| *sample = mul_high(sample.wrapping_sub(origin) << bits, weight);

        let shape = Shape::new(self);
        for ([a, b, c, d], twiddle) in fft::quarters(block).zip(fft.twiddles()) {
            let ([first, third], [second, fourth]) = (shape.weights(twiddle.re), shape.weights(twiddle.im));
            weigh(a, first);
            weigh(b, second);
            weigh(c, third);
            weigh(d, fourth);
        }
        (Scale(32 - Shape::FRACTION_BITS - bits as i32), origin)
    }

    fn padded_terms(self) -> [f32; 5] {
        core::array::from_fn(|index| self.terms().get(index).copied().unwrap_or(0.0))
    }

    /// The weight as a polynomial in cos x, lowest power first.
    fn polynomial(self) -> [f32; 5] {
        let [a0, a1, a2, a3, a4] = self.padded_terms();
        [a0 - a2 + a4, 3.0 * a3 - a1, 2.0 * a2 - 8.0 * a4, -4.0 * a3, 8.0 * a4]
    }
}

/// A window's polynomial in fixed point.
pub(crate) struct Shape {
    /// The constant in Q30 and the others in Q31.
    coefficients: [i32; 5],
    linear: bool,
}

impl Shape {
    pub(crate) const FRACTION_BITS: i32 = 30;

    pub(crate) fn new(window: Window) -> Self {
        let mut polynomial = window.polynomial();
        polynomial[0] /= 2.0;
        Self { coefficients: polynomial.map(|p| (p * (1u32 << 31) as f32) as i32), linear: window.terms().len() <= 2 }
    }

    /// The weights in Q30 where the cosine, in Q31, is `cos`, and half a block further, where it is `-cos`.
    #[inline]
    pub(crate) fn weights(&self, cos: i32) -> [i32; 2] {
        let [p0, p1, p2, p3, p4] = self.coefficients;
        let (even, odd) = if self.linear {
            (p0, mul_high(p1, cos))
        } else {
            let square = mul_high(cos, cos) << 1;
            let inner = |low: i32, high| low.wrapping_add(mul_high(high, square) << 1);
            (p0.wrapping_add(mul_high(inner(p2, p4), square)), mul_high(inner(p1, p3), cos))
        };
        [even.wrapping_add(odd), even.wrapping_sub(odd)]
    }
}
