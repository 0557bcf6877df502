//! A turbine at 3000 rpm, in place of the ADC and the tachometer input.

use core::f32::consts::SQRT_2;

use vibro_devices::mk32::model::{SAMPLE_RATE_HZ, TIMER_HZ, ideal};
use vibrobit_regs::mk32::{Channel, Tacho};
use vibrobit_regs::vibrobit::Edge;
use vibrobit_rtu::Instant;

use crate::Input;
use crate::settings::RANGE_MM_S;

/// Turns a second.
pub const SHAFT_HZ: u32 = 50;
/// Imbalance, misalignment and a bearing's tone.
pub const TONES_HZ: [u32; 3] = [SHAFT_HZ, 2 * SHAFT_HZ, 434];
/// The RMS of those tones at each bearing. The last is bad enough for a warning.
pub const LEVELS_MM_S: [[f32; 3]; Channel::COUNT] =
    [[1.2, 0.4, 0.3], [2.0, 1.0, 0.2], [0.8, 2.4, 0.6], [6.0, 1.5, 1.0]];

/// As many as a DMA buffer might hold.
const BLOCK_FRAMES: usize = 32;

/// The signals of its sensors, from the start of time.
#[derive(Default)]
pub struct Machine {
    frames: u64,
    turns: u64,
    block: [[u16; Channel::COUNT]; BLOCK_FRAMES],
}

impl Machine {
    /// The next block of frames, if it is complete by `now`; before it, the edges that fall within it.
    pub fn poll_input(&mut self, now: Instant) -> Option<Input<'_>> {
        let (rate, end) = (u64::from(SAMPLE_RATE_HZ), self.frames + BLOCK_FRAMES as u64);
        if end * 1_000_000 > now.as_micros() * rate {
            return None;
        }
        if self.turns * rate < end * u64::from(SHAFT_HZ) {
            let tick = self.turns * u64::from(TIMER_HZ / SHAFT_HZ);
            self.turns += 1;
            return Some(Input::Edge { tick, tacho: Tacho::of::<1>(), edge: Edge::Leading });
        }
        for frame in &mut self.block {
            let phase =
                |tone_hz| ((self.frames % rate) as u32 * tone_hz % SAMPLE_RATE_HZ) as f32 / SAMPLE_RATE_HZ as f32;
            let waves = TONES_HZ.map(|tone_hz| sine(phase(tone_hz)));
            *frame = LEVELS_MM_S
                .map(|levels| adc_code(levels.iter().zip(waves).map(|(rms, wave)| SQRT_2 * rms * wave).sum()));
            self.frames += 1;
        }
        Some(Input::Frames(&self.block))
    }
}

/// The sensor gives 4 to 20 mA for a sine whose RMS is the range, and the board turns that into a voltage on 140 Ω.
fn adc_code(velocity_mm_s: f32) -> u16 {
    ideal::adc_code_at_volts(0.140 * (12.0 + 8.0 * velocity_mm_s / (RANGE_MM_S * SQRT_2)))
}

/// Bhaskara's approximation, within 0.2%, for a phase from 0 to 1.
fn sine(phase: f32) -> f32 {
    let (half, sign) = if phase < 0.5 { (2.0 * phase, 1.0) } else { (2.0 * phase - 1.0, -1.0) };
    let parabola = half * (1.0 - half);
    sign * 16.0 * parabola / (5.0 - 4.0 * parabola)
}
