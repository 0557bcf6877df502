//! Waveforms and spectra on request (table 34).

use core::f32::consts::PI;

use dsp_core::spectrum::Spectrum;
use vibrobit_regs::mk32::{Capture, CaptureStatus, CaptureTask};

use super::samples::{Stretch, WINDOW};
use super::{Registers, channel, level};

pub(super) const POINTS: usize = 2048;
/// Lines from 0 to 1024 Hz.
const LINES: usize = 1025;
/// 50 ms in 2048 points is ten points to a sample.
const POINTS_PER_SAMPLE: usize = 10;
/// Enough to interpolate all that the module's 1300 Hz input filter lets through.
const TAPS: usize = 16;

pub(super) fn request(registers: &mut Registers, task: CaptureTask) {
    registers.update(Capture.status(), |status| {
        if task.contains(CaptureTask::CANCEL) {
            *status -= CaptureStatus::BUSY | CaptureStatus::SAMPLING | CaptureStatus::COMPUTING | CaptureStatus::READY;
            *status |= CaptureStatus::CANCELLED;
        } else if task.contains(CaptureTask::START) && status.contains(CaptureStatus::BUSY) {
            *status |= CaptureStatus::REJECTED;
        } else if task.contains(CaptureTask::START) {
            *status = CaptureStatus::of(task) | CaptureStatus::BUSY | CaptureStatus::SAMPLING;
        } else {
            *status -= CaptureStatus::READY;
        }
    });
}

/// Takes a running capture one cycle further. The first only waits, so that a waveform is later than its request.
pub(super) fn advance(
    registers: &mut Registers,
    channel: &channel::State,
    window: Stretch<'_>,
    scratch: &mut [i32; WINDOW],
    data: &mut [f32; POINTS],
) {
    let mut status = registers.get(Capture.status());
    if status.contains(CaptureStatus::SAMPLING) {
        status ^= CaptureStatus::SAMPLING | CaptureStatus::COMPUTING;
    } else if status.contains(CaptureStatus::COMPUTING) && window.len() == WINDOW {
        if status.contains(CaptureStatus::SPECTRUM) {
            spectrum(channel, window, scratch, data);
        } else {
            window.copy_to(scratch);
            waveform(channel, status.contains(CaptureStatus::SHORT), scratch, data);
        }
        status ^= CaptureStatus::BUSY | CaptureStatus::COMPUTING | CaptureStatus::READY;
    }
    registers.set(Capture.status(), status);
}

fn spectrum(channel: &channel::State, window: Stretch<'_>, scratch: &mut [i32; WINDOW], data: &mut [f32; POINTS]) {
    data.fill(0.0);
    let Some(spectrum) = level::spectrum(window, scratch) else { return };
    for (point, amplitude) in data[..LINES].iter_mut().zip(spectrum.amplitudes()) {
        *point = channel.tone_level(amplitude);
    }
    data[0] = channel.current_ma(spectrum.mean());
}

fn waveform(channel: &channel::State, is_short: bool, codes: &[i32; WINDOW], data: &mut [f32; POINTS]) {
    let newest = &codes[WINDOW - POINTS..];
    if !is_short {
        data.iter_mut().zip(newest).for_each(|(point, &code)| *point = channel.current_ma(code as f32));
        return;
    }
    for phase in 0..POINTS_PER_SAMPLE {
        let taps = interpolator(phase as f32 / POINTS_PER_SAMPLE as f32);
        for (point, around) in data[phase..].iter_mut().step_by(POINTS_PER_SAMPLE).zip(newest.windows(TAPS)) {
            *point = channel.current_ma(around.iter().zip(taps).map(|(&code, tap)| code as f32 * tap).sum());
        }
    }
}

/// The Lanczos kernel for a point `fraction` of a sample after the middle of its taps.
fn interpolator(fraction: f32) -> [f32; TAPS] {
    let half = (TAPS / 2) as f32;
    let sinc = |x: f32| if x == 0.0 { 1.0 } else { libm::sinf(PI * x) / (PI * x) };
    let taps: [f32; TAPS] = core::array::from_fn(|tap| {
        let distance = tap as f32 - (half - 1.0) - fraction;
        sinc(distance) * sinc(distance / half)
    });
    // The bias is far greater than the signal, so the gain at DC must be exact.
    let gain: f32 = taps.iter().sum();
    taps.map(|tap| tap / gain)
}
