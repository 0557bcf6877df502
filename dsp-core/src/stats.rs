//! Statistics of a stream of samples, in the samples' own counts.
//!
//! Sums are exact integers that hold any `i32` for as long as a `u64` can count, so a result depends neither on the
//! target nor on how the stream was cut into blocks. Floats appear only when a result is asked for.
//!
//! ```
//! use dsp_core::stats::Moments;
//!
//! let mut moments = Moments::new();
//! moments.push(&[1003, 997]);
//! moments.push(&[1003, 997]);
//! let square_wave = moments.summary().ok_or("no samples")?;
//! assert_eq!((square_wave.mean, square_wave.ac_rms, square_wave.peak_to_peak), (1000.0, 3.0, 6));
//! assert_eq!(square_wave.excess_kurtosis, Some(-2.0));
//! # Ok::<(), &str>(())
//! ```

#[cfg(armv7em)]
mod armv7em;
#[cfg(target_arch = "x86_64")]
mod avx2;

#[cfg(armv7em)]
use armv7em::sum_of_squares;

/// The root mean square alone, offset included: one multiplication a sample.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Rms {
    count: u64,
    squares: u128,
}

impl Rms {
    /// An empty accumulator.
    pub const fn new() -> Self {
        Self { count: 0, squares: 0 }
    }

    /// Adds a block of samples.
    pub fn push(&mut self, samples: &[i32]) {
        self.squares += sum_of_squares(samples);
        self.count += samples.len() as u64;
    }

    /// How many samples were pushed.
    pub const fn count(&self) -> u64 {
        self.count
    }

    /// The RMS of everything pushed, or `None` if nothing was.
    pub fn value(&self) -> Option<f32> {
        (self.count > 0).then(|| libm::sqrtf(self.squares as f32 / self.count as f32))
    }

    /// Forgets the past.
    pub fn reset(&mut self) {
        *self = Self::new();
    }
}

#[cfg(not(armv7em))]
fn sum_of_squares(samples: &[i32]) -> u128 {
    #[cfg(target_arch = "x86_64")]
    if let Some(proof) = crate::avx2::Avx2::detect() {
        return avx2::sum_of_squares(proof, samples);
    }
    portable_sum_of_squares(samples)
}

fn portable_sum_of_squares(samples: &[i32]) -> u128 {
    // Three squares always fit 64 bits, so only every third addition is a wide one.
    let (triples, rest) = samples.as_chunks();
    let narrow_sums = triples.iter().map(|&[a, b, c]| square(a) + square(b) + square(c));
    narrow_sums.chain(rest.iter().copied().map(square)).map(u128::from).sum()
}

#[inline]
fn square(sample: i32) -> u64 {
    (i64::from(sample) * i64::from(sample)) as u64
}

/// The extremes and the first four moments, from which a [`Summary`] follows.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Moments {
    count: u64,
    /// The first sample. Powers are taken of the distance from it, so that a large offset cannot drown the signal.
    pivot: i32,
    min: i32,
    max: i32,
    sum: i128,
    squares: u128,
    cubes: WideSum,
    fourths: WideSum,
}

impl Moments {
    /// An empty accumulator.
    pub const fn new() -> Self {
        let (cubes, fourths) = (WideSum::ZERO, WideSum::ZERO);
        Self { count: 0, pivot: 0, min: i32::MAX, max: i32::MIN, sum: 0, squares: 0, cubes, fourths }
    }

    /// Adds a block of samples.
    pub fn push(&mut self, samples: &[i32]) {
        // Blocks this short cannot overflow the narrower sums below.
        for block in samples.chunks(1 << 24) {
            if self.count == 0 {
                self.pivot = block[0];
            }
            let (mut sum, mut squares, mut cubes, mut fourths) = (0i64, 0u128, 0i128, self.fourths);
            for &sample in block {
                let distance = i64::from(sample) - i64::from(self.pivot);
                let square = distance.wrapping_mul(distance) as u64;
                sum += distance;
                squares += u128::from(square);
                cubes += i128::from(square) * i128::from(distance);
                fourths.add(u128::from(square) * u128::from(square));
            }
            self.min = block.iter().copied().fold(self.min, i32::min);
            self.max = block.iter().copied().fold(self.max, i32::max);
            self.count += block.len() as u64;
            self.sum += i128::from(sum);
            self.squares += squares;
            self.cubes.add_signed(cubes);
            self.fourths = fourths;
        }
    }

    /// The statistics of everything pushed, or `None` if nothing was.
    pub fn summary(&self) -> Option<Summary> {
        if self.count == 0 {
            return None;
        }
        let [shift, raw2, raw3, raw4] =
            [self.sum as f64, self.squares as f64, self.cubes.to_f64(), self.fourths.to_f64()]
                .map(|sum| sum / self.count as f64);
        let variance = (raw2 - shift * shift).max(0.0);
        let third = raw3 - shift * (3.0 * raw2 - 2.0 * shift * shift);
        let fourth = raw4 - shift * (4.0 * raw3 - shift * (6.0 * raw2 - 3.0 * shift * shift));
        let (mean, ac_rms) = (f64::from(self.pivot) + shift, libm::sqrt(variance));
        let peak = (f64::from(self.max) - mean).max(mean - f64::from(self.min));
        let if_varying = |ratio: f64| (variance > 0.0).then_some(ratio as f32);
        Some(Summary {
            count: self.count,
            min: self.min,
            max: self.max,
            peak_to_peak: self.max.abs_diff(self.min),
            mean: mean as f32,
            rms: libm::sqrt(variance + mean * mean) as f32,
            ac_rms: ac_rms as f32,
            peak: peak as f32,
            crest_factor: if_varying(peak / ac_rms),
            skewness: if_varying(third / (variance * ac_rms)),
            excess_kurtosis: if_varying(fourth / (variance * variance) - 3.0),
        })
    }

    /// Forgets the past.
    pub fn reset(&mut self) {
        *self = Self::new();
    }
}

impl Default for Moments {
    fn default() -> Self {
        Self::new()
    }
}

/// What [`Moments`] knows of a stream. The ratios are `None` for a constant signal, which has no shape.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Summary {
    /// The number of samples.
    pub count: u64,
    /// The lowest sample.
    pub min: i32,
    /// The highest sample.
    pub max: i32,
    /// From the lowest sample to the highest.
    pub peak_to_peak: u32,
    /// The offset.
    pub mean: f32,
    /// The RMS with the offset.
    pub rms: f32,
    /// The RMS without the offset: the population's standard deviation.
    pub ac_rms: f32,
    /// The greatest distance from the mean.
    pub peak: f32,
    /// `peak / ac_rms`: √2 for a sine.
    pub crest_factor: Option<f32>,
    /// Zero for a symmetric signal.
    pub skewness: Option<f32>,
    /// Kurtosis less 3: zero for Gaussian noise, -1.5 for a sine, large for impacts.
    pub excess_kurtosis: Option<f32>,
}

/// A signed sum of 192 bits: one fourth power alone can take 128.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct WideSum {
    high: i64,
    low: u128,
}

impl WideSum {
    const ZERO: Self = Self { high: 0, low: 0 };

    #[inline]
    fn add(&mut self, term: u128) {
        let (low, carry) = self.low.overflowing_add(term);
        *self = Self { high: self.high.wrapping_add(carry.into()), low };
    }

    fn add_signed(&mut self, term: i128) {
        self.add(term as u128);
        self.high -= i64::from(term < 0);
    }

    fn to_f64(self) -> f64 {
        // With the low part read as signed, a small negative sum is not the difference of two huge floats.
        let low = self.low as i128;
        libm::ldexp((self.high + i64::from(low < 0)) as f64, 128) + low as f64
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_kernel_in_use_gives_the_sum_of_the_portable_one() {
        let mut random = fastrand::Rng::with_seed(1);
        let samples: [i32; 100] = core::array::from_fn(|index| if index < 40 { i32::MIN } else { random.i32(..) });
        for len in 0..=100 {
            assert_eq!(super::sum_of_squares(&samples[..len]), super::portable_sum_of_squares(&samples[..len]));
        }
    }
}
