//! The filters of one channel, which turn the converter's codes into the signals that are measured.
//!
//! ```text
//! codes -/2- wide -+- /5 - narrow ---------------- ISO 10816
//!                  +- from wide or narrow, /2 /5 - raw
//!                  +- high-pass - rectifier - /5 /2 /5 - envelope
//! ```

use dsp_core::envelope::Envelope;
use dsp_core::filter::{Decimator, DecimatorConfig, Error};
use heapless::Vec;
use vibrobit_regs::cm4810::{Buffer, Channel, Cm4810};

use super::ring::Ring;
use crate::cm4810::range::WINDOW;
use crate::cm4810::{Range, SAMPLE_RATE_HZ, Setup};

/// The most codes that are filtered at a time, on the stack.
pub(super) const RUN: usize = 1024;

/// The memory of one channel.
pub(super) const WORDS: usize = 3 * WINDOW + 2 * LONG;
const LONG: usize = 1 << 16;

/// ISO 10816 is measured in this range, whatever the raw signal's.
pub(super) const NARROW: Range = Range::new(0.0, 2000);

/// Every range ends at 0.388 of its sampling rate.
const fn stage(factor: usize) -> DecimatorConfig {
    DecimatorConfig::new(factor).with_bands(0.388, 0.612).with_attenuation_db(70.0)
}

const TAPS: usize = stage(5).tap_count();

/// The settings that the filters depend on.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Design {
    raw_decimation: u32,
    envelope_decimation: u32,
    high_pass_hz: u16,
}

impl Design {
    pub(super) fn of(channel: Channel, setup: &Setup) -> Self {
        Self {
            raw_decimation: setup.range(Buffer::Raw(channel)).decimation(),
            envelope_decimation: setup.range(Buffer::Envelope(channel)).decimation(),
            high_pass_hz: setup.get(Cm4810.high_pass()).hz().unwrap_or(1000),
        }
    }
}

/// A signal's last stages of decimation and its two rings.
pub(super) struct Branch {
    stages: Vec<Decimator<TAPS>, 2>,
    pub(super) window: Ring<WINDOW>,
    /// Stands still under a lock, while the window runs on.
    pub(super) recording: Ring<LONG>,
}

impl Branch {
    fn new(factor: u32, start: usize) -> Result<Self, Error> {
        let factors: &[usize] = match factor {
            1 => &[],
            2 => &[2],
            4 => &[2, 2],
            _ => &[2, 5],
        };
        let stages = factors.iter().map(|&factor| Decimator::new(stage(factor))).collect::<Result<_, _>>()?;
        Ok(Self { stages, window: Ring::at(start), recording: Ring::at(start + WINDOW) })
    }

    /// Stores the signal's new samples, and shows them to `tap`.
    fn push(&mut self, block: &[i32], memory: &mut [i32], recording: bool, tap: impl FnOnce(&[i32])) {
        let mut buffers = [[0; RUN / 4 + 1]; 2];
        let stages = self.stages.iter_mut().zip(&mut buffers);
        let block = stages.fold(block, |block, (stage, buffer)| stage.process(block, buffer).unwrap_or_default());
        self.window.push(memory, block);
        if recording {
            self.recording.push(memory, block);
        }
        tap(block);
    }
}

/// The signals that are used as they come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tap {
    Wide,
    Raw,
    HighPassed,
}

pub(super) struct Signals {
    pub(super) design: Design,
    to_wide: Decimator<{ stage(2).tap_count() }>,
    to_narrow: Decimator<TAPS>,
    detector: Envelope<TAPS>,
    pub(super) narrow: Ring<WINDOW>,
    pub(super) raw: Branch,
    pub(super) envelope: Branch,
}

impl Signals {
    pub(super) fn new(channel: Channel, design: Design) -> Result<Self, Error> {
        let narrow = Ring::at(channel.index() * WORDS);
        let source_decimation = if design.raw_decimation < NARROW.decimation() { 2 } else { NARROW.decimation() };
        let raw = Branch::new(design.raw_decimation / source_decimation, narrow.end())?;
        Ok(Self {
            design,
            to_wide: Decimator::new(stage(2))?,
            to_narrow: Decimator::new(stage(5))?,
            detector: Envelope::new(design.high_pass_hz.into(), SAMPLE_RATE_HZ / 2.0, stage(5))?,
            envelope: Branch::new(design.envelope_decimation / NARROW.decimation(), raw.recording.end())?,
            narrow,
            raw,
        })
    }

    /// Takes up to [`RUN`] codes. The buffers below hold all that these can yield, so no filter refuses.
    pub(super) fn push(
        &mut self,
        codes: &[i32],
        memory: &mut [i32],
        recording: bool,
        mut tap: impl FnMut(Tap, &[i32]),
    ) {
        let (mut wide, mut narrow) = ([0; RUN / 2 + 1], [0; RUN / 10 + 2]);
        let wide = self.to_wide.process(codes, &mut wide).unwrap_or_default();
        tap(Tap::Wide, wide);

        let block = self.to_narrow.process(wide, &mut narrow).unwrap_or_default();
        self.narrow.push(memory, block);
        let source = if self.design.raw_decimation < NARROW.decimation() { &*wide } else { &*block };
        self.raw.push(source, memory, recording, |raw| tap(Tap::Raw, raw));

        let envelope = self.detector.process(wide, &mut narrow).unwrap_or_default();
        tap(Tap::HighPassed, wide);
        self.envelope.push(envelope, memory, recording, |_| ());
    }
}
