//! Sums and differences of a stream. The resampler's filter turns them into true integrals and derivatives.

use std::f64::consts::{PI, SQRT_2, TAU};

/// Integrals forget what is slower than this, so they cannot drift. At 10 Hz that costs 0.08%.
const CORNER_HZ: f64 = 2.0;

/// One integration or differentiation with respect to seconds.
pub(super) enum Stage {
    Sum(Integrator),
    Difference { previous: f64, rate_hz: f64 },
}

impl Stage {
    /// Starts a stage on the `head` of a stream, about a second of it, and applies it there.
    pub(super) fn start(integrates: bool, rate_hz: f64, head: &mut Vec<f64>) -> Self {
        let mut stage = if integrates {
            Self::Sum(Integrator::settled(rate_hz, head))
        } else {
            Self::Difference { previous: if head.len() > 1 { head.remove(0) } else { head[0] }, rate_hz }
        };
        stage.process(head);
        stage
    }

    pub(super) fn process(&mut self, block: &mut [f64]) {
        for sample in block {
            *sample = match self {
                Self::Sum(integrator) => integrator.push(*sample),
                Self::Difference { previous, rate_hz } => (*sample - std::mem::replace(previous, *sample)) * *rate_hz,
            };
        }
    }
}

/// A running sum behind a second-order Butterworth high-pass.
#[derive(Clone, Copy)]
pub(super) struct Integrator {
    /// The corner in radians per sample.
    corner: f64,
    gain: f64,
    sum: f64,
    /// What the filter takes for the input's offset, over `corner`.
    offset: f64,
}

impl Integrator {
    /// An integrator in the state that it would be in had the signal always run.
    ///
    /// Any other state adds a slow transient, so this is the one that leaves the least energy in `head`.
    fn settled(rate_hz: f64, head: &[f64]) -> Self {
        let corner = TAU * CORNER_HZ / rate_hz;
        let at_rest = Self { corner, gain: (1.0 - corner / SQRT_2) / rate_hz, sum: 0.0, offset: 0.0 };
        let (mut driven, mut by_sum, mut by_offset) =
            (at_rest, Self { sum: 1.0, ..at_rest }, Self { offset: 1.0, ..at_rest });
        let [mut ss, mut so, mut oo, mut sy, mut oy] = [0.0; 5];
        for (index, &sample) in head.iter().enumerate() {
            // The taper keeps the signal itself out of the fit.
            let weight = (PI * (index as f64 + 0.5) / head.len() as f64).sin().powi(4);
            let (y, s, o) = (driven.push(sample), by_sum.push(0.0), by_offset.push(0.0));
            ss += weight * s * s;
            so += weight * s * o;
            oo += weight * o * o;
            sy += weight * s * y;
            oy += weight * o * y;
        }
        let determinant = ss * oo - so * so;
        if determinant <= 1e-12 * ss * oo {
            return at_rest;
        }
        Self { sum: (so * oy - oo * sy) / determinant, offset: (so * sy - ss * oy) / determinant, ..at_rest }
    }

    fn push(&mut self, sample: f64) -> f64 {
        self.sum += sample - self.corner * (SQRT_2 * self.sum + self.offset);
        self.offset += self.corner * self.sum;
        self.sum * self.gain
    }
}
