//! Two-point calibration of inputs and current outputs.

use core::time::Duration;

use vibrobit_regs::{Command, Device, Encoding, ReadOnly, ReadWrite, Register};
use vibrobit_rtu::link::Link;

use super::write::Change;
use super::{Module, Outcome, WriteConfig, WriteError};
use crate::driver::transfer::Slot;
use crate::driver::{Driver, Error};

/// The lower point as a share of the upper, where the module has no register for it.
const LOW_SHARE: f32 = 0.2;
const READINGS: u32 = 4;
const LEAST_INTERVAL: Duration = Duration::from_millis(200);
const MAX_DAC_CODE: u16 = 4095;
/// Well inside the range of any current output.
const BLIND_TRIAL_CODES: [u16; 2] = [1000, 3000];

type Setting<D, E> = Register<D, E, ReadWrite>;
type LineRegisters<D, E> = (Register<D, E, ReadOnly>, [Setting<D, E>; 2]);

/// One of the two points of a calibration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[allow(missing_docs, reason = "the names say it")]
pub enum Point {
    Low,
    High,
}

/// The registers that give the reference at each point.
#[derive(Clone, Copy, Debug)]
struct Levels<D> {
    low: Option<Setting<D, f32>>,
    high: Setting<D, f32>,
}

/// A result in ADC codes, the settings that take it at each point, and what was measured there.
#[derive(Clone, Copy, Debug)]
struct Line {
    adc: Slot,
    settings: [Slot; 2],
    codes: [Option<u32>; 2],
}

/// The calibration of one kind of measurement on one input, as it proceeds.
///
/// [`block`](Driver::block) the relays, for the reference would trip them. Apply each of the [`levels`](Driver::levels)
/// in turn and [`measure`](Driver::measure) it. Put the sensor back, then [`calibrate_input`](Driver::calibrate_input).
#[derive(Clone, Debug)]
pub struct Input<D> {
    levels: Levels<D>,
    /// The main value, then the first order if it has a calibration of its own.
    lines: heapless::Vec<Line, 2>,
}

impl<D: Device> Input<D> {
    pub(crate) fn new<E: Encoding, const N: usize>(
        low: Option<Setting<D, f32>>,
        high: Setting<D, f32>,
        lines: [LineRegisters<D, E>; N],
    ) -> Self {
        let lines = lines.map(|(adc, settings)| Line {
            adc: Slot::of(adc, 0),
            settings: settings.map(|setting| Slot::of(setting, 0)),
            codes: [None; 2],
        });
        Self { levels: Levels { low, high }, lines: heapless::Vec::from_array(lines) }
    }

    /// Whether the first order, which needs tachometer pulses, read 0 at a point. Its calibration then stays as it is.
    pub fn lacks_order(&self) -> bool {
        self.lines.iter().skip(1).any(|line| line.codes.contains(&Some(0)))
    }
}

/// A current output or a test signal, to be calibrated against a meter.
///
/// [`drive`](Driver::drive) each of the [`trial_codes`](Driver::trial_codes) and note the current. Then
/// [`end_drive`](Driver::end_drive), whatever happened, and [`calibrate_output`](Driver::calibrate_output).
#[derive(Clone, Copy, Debug)]
pub struct Output<D> {
    levels: Levels<D>,
    direct: Setting<D, u16>,
    codes: [Setting<D, u16>; 2],
    /// The commands that begin and end direct control, where it needs them.
    mode: Option<[Command<D>; 2]>,
}

impl<D: Device> Output<D> {
    pub(crate) const fn new(
        low: Option<Setting<D, f32>>,
        high: Setting<D, f32>,
        direct: Setting<D, u16>,
        codes: [Setting<D, u16>; 2],
        mode: Option<[Command<D>; 2]>,
    ) -> Self {
        Self { levels: Levels { low, high }, direct, codes, mode }
    }

    /// The register that holds the driven code. An MK22 or MK32 clears it after 30 s, so check it after a reading.
    pub const fn direct_dac(&self) -> Setting<D, u16> {
        self.direct
    }
}

/// Whether two codes differ by more than the noise of a steady reference: 1% and two codes.
const fn are_apart(low: u32, high: u32) -> bool {
    high.saturating_sub(low) > high / 100 + 2
}

impl<D: Module, L: Link> Driver<D, L> {
    /// The reference to apply at the low and the high point: mA for DC, otherwise in the channel's unit.
    pub async fn levels(&mut self, input: &Input<D>) -> Result<[f32; 2], Error<L::Io>> {
        self.read_levels(input.levels).await
    }

    /// Notes in `input` the mean of four ADC readings as `point`, and returns it. It takes up to 2 s, and writes nothing.
    pub async fn measure(&mut self, input: &mut Input<D>, point: Point) -> Result<u32, Error<L::Io>> {
        let mut readings = [[0; READINGS as usize]; 2];
        for turn in 0..READINGS as usize {
            self.link_mut().wait(D::CYCLE.max(LEAST_INTERVAL)).await;
            for (line, readings) in input.lines.iter().zip(&mut readings) {
                readings[turn] = self.read_number(line.adc).await?;
            }
        }
        let mut means = [0; 2];
        for (mean, mut readings) in means.iter_mut().zip(readings) {
            readings.sort_unstable();
            let [least, .., most] = readings;
            if are_apart(least, most) {
                return Err(Error::Unsteady { least, most });
            }
            *mean = least + (readings.iter().map(|code| code - least).sum::<u32>() + READINGS / 2) / READINGS;
        }
        if means[0] == 0 {
            return Err(Error::NoSignal);
        }
        input.lines.iter_mut().zip(means).for_each(|(line, mean)| line.codes[point as usize] = Some(mean));
        Ok(means[0])
    }

    /// Writes the points that were measured, as [`write`](Self::write) does. For one that was not, the old code stays.
    pub async fn calibrate_input(
        &mut self,
        input: &Input<D>,
        config: WriteConfig<'_>,
    ) -> Result<Outcome, WriteError<L::Io>> {
        let (mut slots, mut new) = (heapless::Vec::<Slot, 4>::new(), [0; 16]);
        for line in input.lines.iter().take(if input.lacks_order() { 1 } else { 2 }) {
            if let Err(cause) = self.check_span(line).await {
                return self.refuse(cause).await;
            }
            for (slot, code) in line.settings.into_iter().zip(line.codes) {
                let (Some(code), at) = (code, 4 * slots.len()) else { continue };
                new[at..at + 4].copy_from_slice(&code.to_le_bytes());
                slots.extend([slot.packed_at(at)]);
            }
        }
        self.guarded(Change { slots: &mut slots, new: &new, old: &mut [0; 16] }, config).await
    }

    /// Two codes to try: those of the present calibration if there is one, so that a second run refines the first.
    pub async fn trial_codes(&mut self, output: &Output<D>) -> Result<[u16; 2], Error<L::Io>> {
        let [low, high] = self.read(output.codes).await?;
        let is_usable = low > 0 && high <= MAX_DAC_CODE && high / 2 > low;
        Ok(if is_usable { [low, high] } else { BLIND_TRIAL_CODES })
    }

    /// Gives `output` a fixed DAC code. On an MK11 that takes a [`block`](Self::block).
    pub async fn drive(&mut self, output: &Output<D>, code: u16) -> Result<(), Error<L::Io>> {
        self.write_unguarded(output.direct, code).await?;
        let Some([begin, _]) = output.mode else { return Ok(()) };
        self.block().await?;
        self.send(begin).await
    }

    /// Lets `output` follow the module again. It does not [`release`](Self::release) the relays.
    pub async fn end_drive(&mut self, output: &Output<D>) -> Result<(), Error<L::Io>> {
        if let Some([_, end]) = output.mode {
            self.block().await?;
            self.send(end).await?;
        }
        self.write_unguarded(output.direct, 0).await
    }

    /// Finds the codes of the two points on the line through two trials, each a code and the mA that it gave, and
    /// writes them as [`write`](Self::write) does.
    pub async fn calibrate_output(
        &mut self,
        output: &Output<D>,
        trials: [(u16, f32); 2],
        config: WriteConfig<'_>,
    ) -> Result<Outcome, WriteError<L::Io>> {
        let [(code0, current0), (code1, current1)] = trials.map(|(code, current)| (f32::from(code), current));
        let codes_per_ma = (code1 - code0) / (current1 - current0);
        let code_for = |current_ma: f32| {
            let code = libm::roundf(code0 + (current_ma - current0) * codes_per_ma);
            (codes_per_ma > 0.0 && (1.0..=f32::from(MAX_DAC_CODE)).contains(&code)).then_some(code as u16)
        };
        match self.read_levels(output.levels).await.map(|levels| levels.map(code_for)) {
            Ok([Some(low), Some(high)]) => self.write(output.codes, [low, high], config).await,
            Ok(_) => self.refuse(Error::OutOfReach).await,
            Err(cause) => self.refuse(cause).await,
        }
    }

    async fn read_levels(&mut self, levels: Levels<D>) -> Result<[f32; 2], Error<L::Io>> {
        let [low, high] = self.read([levels.low.unwrap_or(levels.high), levels.high]).await?;
        let low = if levels.low.is_some() { low } else { low * LOW_SHARE };
        if low < high { Ok([low, high]) } else { Err(Error::NoRange(levels.high.address())) }
    }

    /// Refuses points that cannot be told apart, as when the reference was not changed between them.
    async fn check_span(&mut self, line: &Line) -> Result<(), Error<L::Io>> {
        let mut codes = [0; 2];
        for (index, code) in codes.iter_mut().enumerate() {
            *code = match line.codes[index] {
                Some(measured) => measured,
                None => self.read_number(line.settings[index]).await?,
            };
        }
        let [low, high] = codes;
        // An input that was never calibrated has 0 for both.
        if high == 0 || are_apart(low, high) { Ok(()) } else { Err(Error::NoSpan { low, high }) }
    }
}
