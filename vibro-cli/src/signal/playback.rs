//! A recording at another rate, as another quantity, and without end if need be.

use std::f64::consts::PI;
use std::sync::Arc;

use miette::{Result, bail};

use super::calculus::Stage;
use super::resample::{HALF_LENGTH, Resampler, SLOWEST_WAVEFORM_HZ};
use crate::recording::{Recording, Samples};

/// How much of a recording sets the state that its integrators start in.
const SETTLING_S: f64 = 1.0;
/// A loop's end fades into its beginning over this time,
const FADE_S: f64 = 0.05;
/// at the point within this time where they are most alike: one period of 10 Hz.
const SEARCH_S: f64 = 0.1;

pub(crate) struct Playback {
    tape: Tape,
    resampler: Resampler,
}

impl Playback {
    /// The samples that filter and differences use up at the recording's own rate. Those after the rest are padding.
    pub(crate) const SPENT_SAMPLES: u64 = 2 * HALF_LENGTH as u64 + 2;

    /// Plays `recording` at `rate_hz`, differentiated `derivatives` times (integrated, if negative) over seconds.
    pub(crate) fn new(recording: Arc<Recording>, derivatives: i32, rate_hz: f64, looped: bool) -> Result<Self> {
        let Recording { ref file, unit, rate_hz: recorded_hz, .. } = *recording;
        if derivatives != 0 && recorded_hz < SLOWEST_WAVEFORM_HZ {
            bail!("{file}: {recorded_hz} Hz is too slow a rate to turn {unit} into another quantity");
        }
        let mut tape = Tape { recording, derivatives, looped, samples: None, stages: Vec::new(), held: Vec::new() };
        tape.held = tape.rewind()?;
        Ok(Self { tape, resampler: Resampler::new(recorded_hz, rate_hz, derivatives) })
    }

    pub(super) fn skip(&mut self, samples: usize) {
        self.resampler.skip(samples);
    }

    pub(crate) fn fill(&mut self, block: &mut [f64]) -> Result<()> {
        self.resampler.fill(block, |window| self.tape.read(window))
    }
}

/// The recording at its own rate. It is converted before it is looped: an integral would magnify the seam.
struct Tape {
    recording: Arc<Recording>,
    derivatives: i32,
    looped: bool,
    samples: Option<Samples>,
    stages: Vec<Stage>,
    /// Read but not yet given out, since it may be the end that has to fade.
    held: Vec<f64>,
}

impl Tape {
    /// Starts from the beginning and returns the first second or so.
    fn rewind(&mut self) -> Result<Vec<f64>> {
        let rate_hz = self.recording.rate_hz;
        self.samples = Some(self.recording.samples()?);
        self.stages.clear();
        let mut head = Vec::new();
        while head.len() as f64 <= SETTLING_S * rate_hz && self.append_block(&mut head)? {}
        if head.is_empty() {
            bail!("{}: the file has been emptied", self.recording.file);
        }
        let mut rest = head.split_off(head.len().min((SETTLING_S * rate_hz).ceil() as usize));
        for _ in 0..self.derivatives.abs() {
            let mut stage = Stage::start(self.derivatives < 0, rate_hz, &mut head);
            stage.process(&mut rest);
            self.stages.push(stage);
        }
        head.append(&mut rest);
        Ok(head)
    }

    fn append_block(&mut self, to: &mut Vec<f64>) -> Result<bool> {
        let Some(samples) = &mut self.samples else { return Ok(false) };
        let mut block = Vec::new();
        if !samples.read(&mut block).map_err(|error| self.recording.report(error))? {
            self.samples = None;
            return Ok(false);
        }
        for stage in &mut self.stages {
            stage.process(&mut block);
        }
        to.append(&mut block);
        Ok(true)
    }

    /// Appends some samples to `out`, or none at the end.
    fn read(&mut self, out: &mut Vec<f64>) -> Result<()> {
        let span = |seconds: f64| ((seconds * self.recording.rate_hz) as u64).min(self.recording.extent.samples / 4);
        let (fade, search) = (span(FADE_S) as usize, span(SEARCH_S) as usize);
        let mut held = std::mem::take(&mut self.held);
        while held.len() <= fade && self.append_block(&mut held)? {}
        if held.len() <= fade && self.looped {
            held = splice(&held, self.rewind()?, search);
        }
        self.held = held.split_off(if held.len() > fade { held.len() - fade } else { held.len() });
        out.append(&mut held);
        Ok(())
    }
}

/// Fades `tail` into the stretch that is most like it among the first `search` of `head`.
fn splice(tail: &[f64], mut head: Vec<f64>, search: usize) -> Vec<f64> {
    const COMPARED: usize = 128;
    let Some(latest) = head.len().checked_sub(2 * tail.len() + 1) else { return [tail, &head].concat() };
    let stride = tail.len() / COMPARED + 1;
    let misfit = |start: usize| (0..tail.len()).step_by(stride).map(|i| (tail[i] - head[start + i]).powi(2)).sum();
    let fits = (0..=search.min(latest)).map(|start| -> (f64, usize) { (misfit(start), start) });
    let start = fits.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, start)| start);
    head.drain(..start);
    for (index, (new, old)) in head.iter_mut().zip(tail).enumerate() {
        let share = (PI / 2.0 * (index as f64 + 0.5) / tail.len() as f64).sin().powi(2);
        *new = old + (*new - old) * share;
    }
    head
}
