//! Band-limited interpolation between any two rates.

use std::f64::consts::PI;

use miette::Result;

/// Half the filter's length, in samples of the lower rate.
pub(super) const HALF_LENGTH: f64 = 32.0;
/// With that length, a Kaiser window is flat to 0.84 of the lower Nyquist frequency and 80 dB down from it on.
const CUTOFF: f64 = 0.92;
const KAISER_BETA: f64 = 7.86;
/// Filters for this many positions between two samples; those between are interpolated.
const PHASES: f64 = 256.0;

/// A slower recording is a trend log. Its points are joined by lines, since a sharp filter would overshoot its steps.
pub(super) const SLOWEST_WAVEFORM_HZ: f64 = 100.0;

/// The output starts half a filter into the input: any past that we made up for it would ring.
pub(super) struct Resampler {
    /// Input samples per output sample.
    step: f64,
    /// One row of taps per phase, and one more for the next sample's first phase.
    rows: Vec<Vec<f64>>,
    /// The input from sample `dropped` on, mirrored once it has ended.
    window: Vec<f64>,
    dropped: u64,
    next_output: u64,
}

impl Resampler {
    /// `differences` is how often the input has been differenced, or summed if negative; the filter makes up for the
    /// gain by which that misses a true derivative.
    pub(super) fn new(from_hz: f64, to_hz: f64, differences: i32) -> Self {
        let step = from_hz / to_hz;
        let rows = if differences == 0 && (step == 1.0 || from_hz < SLOWEST_WAVEFORM_HZ && step < 1.0) {
            vec![vec![1.0, 0.0], vec![0.0, 1.0]]
        } else {
            low_pass(step.max(1.0), differences)
        };
        Self { step, rows, window: Vec::new(), dropped: 0, next_output: 0 }
    }

    pub(super) fn skip(&mut self, outputs: usize) {
        self.next_output += outputs as u64;
    }

    /// Fills `block`. `read` appends more input to its argument, or nothing once there is none.
    pub(super) fn fill(&mut self, block: &mut [f64], mut read: impl FnMut(&mut Vec<f64>) -> Result<()>) -> Result<()> {
        let (taps, phases) = (self.rows[0].len(), (self.rows.len() - 1) as f64);
        for output in block {
            let time = self.next_output as f64 * self.step;
            self.next_output += 1;
            let mut first = (time as u64 - self.dropped) as usize;
            while first + taps > self.window.len() {
                let spent = first.min(self.window.len().saturating_sub(taps));
                self.window.drain(..spent);
                self.dropped += spent as u64;
                first -= spent;
                self.extend(&mut read)?;
            }
            let phase = time.fract() * phases;
            let filtered = |row: usize| dot(&self.rows[row], &self.window[first..first + taps]);
            *output = filtered(phase as usize);
            if phase.fract() > 0.0 {
                *output += (filtered(phase as usize + 1) - *output) * phase.fract();
            }
        }
        Ok(())
    }

    fn extend(&mut self, read: &mut impl FnMut(&mut Vec<f64>) -> Result<()>) -> Result<()> {
        let had = self.window.len();
        read(&mut self.window)?;
        if self.window.len() == had {
            let mirrored: Vec<f64> = self.window.iter().rev().take(self.rows[0].len()).copied().collect();
            self.window.extend(if had == 0 { vec![0.0] } else { mirrored });
        }
        Ok(())
    }
}

/// Four sums at once, which the compiler may not arrange by itself with floats.
fn dot(taps: &[f64], samples: &[f64]) -> f64 {
    let ((taps, last_taps), (samples, last_samples)) = (taps.as_chunks::<4>(), samples.as_chunks::<4>());
    let mut sums = [last_taps.iter().zip(last_samples).map(|(tap, sample)| tap * sample).sum(), 0.0, 0.0, 0.0];
    for (t, s) in taps.iter().zip(samples) {
        sums = [sums[0] + t[0] * s[0], sums[1] + t[1] * s[1], sums[2] + t[2] * s[2], sums[3] + t[3] * s[3]];
    }
    sums[0] + sums[1] + sums[2] + sums[3]
}

/// The rows of a low-pass for a rate `stretch` times lower than the input's, each with a gain of 1 at 0 Hz.
fn low_pass(stretch: f64, differences: i32) -> Vec<Vec<f64>> {
    const STRIPS: usize = 64;
    let (half, phases) = ((HALF_LENGTH * stretch).ceil(), (PHASES / stretch).ceil());
    // A difference has the gain 2 sin(w/2) where a derivative has w.
    let strip = |index: usize| {
        let w = PI * CUTOFF / stretch * (index as f64 + 0.5) / STRIPS as f64;
        (w, (w / 2.0 / (w / 2.0).sin()).powi(differences))
    };
    let response: Vec<(f64, f64)> = (0..STRIPS).map(strip).collect();
    let tap = |distance: f64| {
        let window = bessel_i0(KAISER_BETA * (1.0 - (distance / half).powi(2)).max(0.0).sqrt());
        window * response.iter().map(|(w, gain)| gain * (w * distance).cos()).sum::<f64>()
    };
    let row = |phase: usize| {
        let taps: Vec<f64> = (1..=2 * half as usize).map(|n| tap(n as f64 - half - phase as f64 / phases)).collect();
        let gain: f64 = taps.iter().sum();
        taps.iter().map(|tap| tap / gain).collect()
    };
    (0..=phases as usize).map(row).collect()
}

fn bessel_i0(x: f64) -> f64 {
    (1..24).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2))
}
