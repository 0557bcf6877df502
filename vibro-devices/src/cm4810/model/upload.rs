//! The frozen buffers as Flatstream messages (3.6.2.2).

use dsp_core::spectrum::Spectrum;
use flatstream::Outbox;
use heapless::Deque;
use vibrobit_regs::cm4810::{Buffer, BufferRequest, Channel, SensorConfig, Signal};

use super::input::{self, Input};
use super::signals::Branch;
use super::{G_PER_CODE, MM_S2_PER_CODE, SCRATCH, UPLOAD};
use crate::cm4810::Setup;
use crate::cm4810::range::WINDOW;

/// 1 in the 16.16 format.
const ONE: f32 = 65536.0;

/// The requests that the module holds.
#[derive(Default)]
pub(super) struct Queue {
    pub(super) requests: Deque<BufferRequest, 2>,
    /// The first word of the oldest request's message, once that is ready.
    factor: Option<i32>,
}

/// What the buffers are made of.
pub(super) struct Frozen<'a> {
    pub(super) setup: &'a Setup,
    pub(super) inputs: &'a [Input; Channel::COUNT],
    pub(super) memory: &'a mut [i32],
}

/// Answers the oldest request.
pub(super) struct Upload<'a> {
    queue: &'a mut Queue,
    frozen: Frozen<'a>,
}

impl<'a> Upload<'a> {
    pub(super) fn new(queue: &'a mut Queue, mut frozen: Frozen<'a>) -> Self {
        if let (Some(request), None) = (queue.requests.front(), queue.factor) {
            queue.factor = Some(match request.buffer {
                // With this factor the words of a time signal are its codes.
                Buffer::Raw(_) | Buffer::Envelope(_) => (G_PER_CODE * ONE * ONE) as i32,
                Buffer::Spectrum(channel, signal) => frozen.prepare_spectrum(channel, signal),
            });
        }
        Self { queue, frozen }
    }

    fn word(&self, buffer: Buffer, index: usize) -> i32 {
        let Frozen { setup, inputs, memory } = &self.frozen;
        match (index.checked_sub(1), buffer) {
            (None, _) => self.queue.factor.unwrap_or(0),
            (Some(line), Buffer::Spectrum(..)) => memory[UPLOAD + line],
            (Some(sample), _) => {
                branch(inputs, buffer).recording.back(memory, usize::from(setup.value_count(buffer)) - sample)
            }
        }
    }
}

impl Outbox for Upload<'_> {
    fn length(&self, index: usize) -> Option<usize> {
        let request = self.queue.requests.front().filter(|_| index == 0 && self.queue.factor.is_some())?;
        Some(4 * usize::from(request.words.min(self.frozen.setup.value_count(request.buffer) + 1)))
    }

    fn read(&self, _: usize, offset: usize, bytes: &mut [u8]) {
        let Some(request) = self.queue.requests.front() else { return };
        for (byte, at) in bytes.iter_mut().zip(offset..) {
            *byte = self.word(request.buffer, at / 4).to_be_bytes()[at % 4];
        }
    }

    fn pop(&mut self) {
        self.queue.requests.pop_front();
        self.queue.factor = None;
    }
}

impl Frozen<'_> {
    /// Writes the words of a spectrum to their place in the memory, and returns their factor.
    fn prepare_spectrum(&mut self, channel: Channel, signal: Signal) -> i32 {
        let buffer = Buffer::Spectrum(channel, signal);
        let (rings, rest) = self.memory.split_at_mut(UPLOAD);
        let (words, block) = rest.split_at_mut(SCRATCH - UPLOAD);
        branch(self.inputs, buffer).recording.copy_latest(rings, &mut block[..WINDOW]);
        let Some(spectrum) = input::analyze(self.setup.range(buffer), &mut block[..WINDOW]) else { return 0 };
        match (signal.is_velocity(), self.setup.has(SensorConfig::velocity(channel))) {
            (false, _) => encode(&spectrum, G_PER_CODE, words),
            (true, true) => encode(&spectrum.integrated(), MM_S2_PER_CODE, words),
            (true, false) => encode(&spectrum, 0.0, words),
        }
    }
}

/// Uses the smallest factor that keeps the highest line below half of what a word holds.
fn encode(spectrum: &impl Spectrum, unit: f32, words: &mut [i32]) -> i32 {
    let highest = spectrum.amplitudes().fold(0.0, f32::max) * unit;
    let factor = libm::ceilf(highest * ONE / 16384.0).max(1.0);
    for (word, amplitude) in words.iter_mut().zip(spectrum.amplitudes()) {
        *word = libm::roundf(amplitude * unit * ONE * ONE / factor) as i32;
    }
    factor as i32
}

fn branch(inputs: &[Input; Channel::COUNT], buffer: Buffer) -> &Branch {
    let signals = &inputs[buffer.channel().index()].signals;
    if buffer.is_envelope() { &signals.envelope } else { &signals.raw }
}
