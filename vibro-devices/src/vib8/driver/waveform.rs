//! Downloading a waveform through a selection that all clients share (section 3.3).

use core::time::Duration;

use vibrobit_regs::Address;
use vibrobit_regs::vib8::{Events, Waveform};
use vibrobit_rtu::link::Link;
use vibrobit_rtu::pdu::{Exception, Quantity, Registers};
use vibrobit_rtu::{Instant, client};

use super::state::value_in;
use super::{ChannelState, Driver, Error, WaveformId};

const SELECTION: Address = Waveform.select_channel().address();
const DATA: Address = Waveform.data().address();
const INFO: Address = Waveform.channel().address();
const SELECTION_BYTES: usize = 8;
const DATA_BYTES: usize = Waveform.data().bytes();
const INFO_BYTES: usize = 2 * 120;

/// Twenty times the manual's longest. The caller allocates this much on the module's word.
const MAX_SAMPLES: usize = 1_000_000;

/// Function 23 is a write, which a link does not repeat. This one may be.
const ATTEMPTS_AFTER_SILENCE: u32 = 3;
const ATTEMPTS_AGAINST_OTHERS: u32 = 40;

/// A commit or a reboot starts the numbers again, so another waveform can take this one's. That needs a whole scan, in
/// which every read fails: only a client that pauses can miss it.
const SUSPECT_PAUSE: Duration = Duration::from_secs(1);

/// How a waveform is selected and read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Method {
    /// Function 23: one transaction for 62 samples, which no other client can disturb.
    Combined,
    /// A write, then a read that includes the selection, repeated if another client came between: two for 60.
    Separate,
}

/// What a module keeps with a waveform.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct WaveformInfo {
    /// Which one it is.
    pub id: WaveformId,
    /// Its length.
    pub sample_count: usize,
    /// Its sampling rate.
    pub rate_hz: f32,
    /// The voltage of one code. The samples include the sensor's bias.
    pub volts_per_code: f32,
    /// The acceleration in m/s² of one volt.
    pub acceleration_per_volt: f32,
    /// The events that saved it; none if the timer did.
    pub events: Events,
    /// The results of the scan that it is part of.
    pub state: ChannelState,
    /// How this was read, and so how the samples will be.
    pub method: Method,
    registers: [u8; INFO_BYTES],
    asked_at: Instant,
}

impl WaveformInfo {
    /// `codes` in m/s², without their mean, which is the sensor's bias.
    pub fn accelerations<'a>(&self, codes: &'a [i32]) -> impl ExactSizeIterator<Item = f32> + use<'a> {
        let bias = codes.iter().copied().map(i64::from).sum::<i64>() / codes.len().max(1) as i64;
        let scale = self.volts_per_code * self.acceleration_per_volt;
        codes.iter().map(move |&code| (i64::from(code) - bias) as f32 * scale)
    }
}

/// One waveform's way through the selection.
struct Cursor {
    id: WaveformId,
    method: Method,
    /// After a timeout on a serial line, a late reply could pass for the next one.
    has_timed_out: bool,
}

impl<L: Link> Driver<L> {
    /// Reads what the module keeps with a waveform: with function 23, or without if that is refused.
    pub async fn waveform_info(&mut self, id: WaveformId) -> Result<WaveformInfo, Error<L::Io>> {
        match self.waveform_info_by(id, Method::Combined).await {
            Err(Error::Driver(crate::driver::Error::Link(error)))
                if error.exception() == Some(Exception::ILLEGAL_FUNCTION) =>
            {
                self.waveform_info_by(id, Method::Separate).await
            }
            outcome => outcome,
        }
    }

    /// As [`waveform_info`](Self::waveform_info) by one method, for a gateway that drops function 23 in silence.
    pub async fn waveform_info_by(&mut self, id: WaveformId, method: Method) -> Result<WaveformInfo, Error<L::Io>> {
        let (asked_at, mut registers) = (self.link_mut().now(), [0; INFO_BYTES]);
        self.read_selected(&mut Cursor { id, method, has_timed_out: false }, 0, INFO, &mut registers).await?;
        let state_offset = 2 * usize::from(Waveform.status().address().0 - INFO.0);
        let info = WaveformInfo {
            id,
            sample_count: value_in(&registers, INFO, Waveform.sample_count()) as usize,
            rate_hz: value_in(&registers, INFO, Waveform.rate()),
            volts_per_code: value_in(&registers, INFO, Waveform.volts_per_code()),
            acceleration_per_volt: value_in(&registers, INFO, Waveform.acceleration_per_volt()),
            events: value_in(&registers, INFO, Waveform.events()),
            state: ChannelState::decode(&registers[state_offset..]),
            method,
            registers,
            asked_at,
        };
        let has_scale = [info.rate_hz, info.volts_per_code, info.acceleration_per_volt].iter().all(|x| x.is_normal());
        let is_plausible = has_scale && info.rate_hz > 0.0 && (1..=MAX_SAMPLES).contains(&info.sample_count);
        if is_plausible { Ok(info) } else { Err(Error::Implausible(id)) }
    }

    /// Reads the waveform of `info` into the start of `codes`, and tells `progress` how many samples it has.
    ///
    /// With function 23 this takes one transaction for each 62 samples, and one more if it was held up for a second.
    pub async fn download(
        &mut self,
        info: &WaveformInfo,
        codes: &mut [i32],
        progress: impl FnMut(usize),
    ) -> Result<(), Error<L::Io>> {
        let too_long = crate::driver::Error::TooMany { max: codes.len(), asked: info.sample_count };
        let codes = codes.get_mut(..info.sample_count).ok_or(too_long)?;
        match self.read_whole(info, codes, progress).await {
            Ok(true) => Ok(()),
            Ok(false) | Err(Error::NotStored(_)) => Err(Error::Replaced(info.id)),
            Err(error) => Err(error),
        }
    }

    /// Returns whether all samples are of the waveform that `info` describes.
    async fn read_whole(
        &mut self,
        info: &WaveformInfo,
        codes: &mut [i32],
        mut progress: impl FnMut(usize),
    ) -> Result<bool, Error<L::Io>> {
        let mut cursor = Cursor { id: info.id, method: info.method, has_timed_out: false };
        let (mut done, mut asked_before, mut first_pause) = (0, info.asked_at, None);
        while done < codes.len() {
            let asked_at = self.link_mut().now();
            let read = self.read_samples(&mut cursor, done, &mut codes[done..]).await?;
            if self.link_mut().now() - asked_before >= SUSPECT_PAUSE {
                first_pause = first_pause.or(Some(done));
            }
            (done, asked_before) = (done + read, asked_at);
            progress(done);
        }
        // What was read before the first pause must still be there.
        match first_pause {
            None => Ok(true),
            Some(0) => Ok(self.waveform_info_by(info.id, info.method).await?.registers == info.registers),
            Some(before_pause) => {
                let again = &mut [0; DATA_BYTES / 4][..before_pause.min(DATA_BYTES / 4)];
                let read = self.read_samples(&mut cursor, 0, again).await?;
                Ok(again[..read] == codes[..read])
            }
        }
    }

    /// Fills as much of `codes` as one reply holds, and returns how much that is.
    async fn read_samples(
        &mut self,
        cursor: &mut Cursor,
        offset: usize,
        codes: &mut [i32],
    ) -> Result<usize, Error<L::Io>> {
        let needs_echo = cursor.method == Method::Separate || cursor.has_timed_out;
        let (start, echo_bytes) = if needs_echo { (SELECTION, SELECTION_BYTES) } else { (DATA, 0) };
        let room = self.link_mut().dialect().max_read().min(DATA_BYTES).saturating_sub(echo_bytes);
        let count = codes.len().min(room / 4).max(1);
        let reply = &mut [0; DATA_BYTES][..echo_bytes + 4 * count];
        self.read_selected(cursor, offset as u32, start, reply).await?;
        for (code, &bytes) in codes.iter_mut().zip(reply[echo_bytes..].as_chunks().0) {
            *code = i32::from_le_bytes(bytes);
        }
        Ok(count)
    }

    /// Selects, and fills `reply` from `start`. Where the reply repeats the selection, that is verified.
    async fn read_selected(
        &mut self,
        cursor: &mut Cursor,
        offset: u32,
        start: Address,
        reply: &mut [u8],
    ) -> Result<(), Error<L::Io>> {
        let id = cursor.id;
        let selection =
            (u64::from(offset) << 32 | u64::from(id.number) << 16 | id.channel.index() as u64).to_le_bytes();
        let echo = match start {
            SELECTION => &selection[..],
            INFO => &selection[..4],
            _ => &[],
        };
        let mut timeouts = 0;
        for attempt in 1..=ATTEMPTS_AGAINST_OTHERS {
            match self.select_and_read(cursor.method, &selection, start, reply).await {
                Ok(()) if reply.starts_with(echo) => return Ok(()),
                Ok(()) => {}
                Err(error) if error.is_timeout() && timeouts + 1 < ATTEMPTS_AFTER_SILENCE => {
                    (timeouts, cursor.has_timed_out) = (timeouts + 1, true);
                }
                Err(error) if is_refusal(&error) => {
                    if !self.status().await?.waveforms(id.channel).any(|held| held == id) {
                        return Err(Error::NotStored(id));
                    }
                    // Without function 23 the refusal may be that of another client's selection.
                    if cursor.method == Method::Combined || attempt == ATTEMPTS_AGAINST_OTHERS {
                        return Err(error.into());
                    }
                }
                Err(error) => return Err(error.into()),
            }
            self.link_mut().wait(back_off(attempt, u64::from_le_bytes(selection))).await;
        }
        Err(Error::Contended(id))
    }

    async fn select_and_read(
        &mut self,
        method: Method,
        selection: &[u8],
        start: Address,
        reply: &mut [u8],
    ) -> Result<(), client::Error<L::Io>> {
        let (unit, quantity, selection) = (self.unit(), Quantity::of(reply), Registers::from_image(selection));
        let link = self.link_mut();
        let registers = match method {
            Method::Combined => link.read_write_registers(unit, start.0, quantity, SELECTION.0, selection).await?,
            Method::Separate => {
                link.write_registers(unit, SELECTION.0, selection).await?;
                link.read_holding(unit, start.0, quantity).await?
            }
        };
        registers.copy_to(reply);
        Ok(())
    }
}

/// The manual does not say with which exception a waveform that has gone is refused.
fn is_refusal<E>(error: &client::Error<E>) -> bool {
    !error.is_timeout() && error.exception().is_some_and(|exception| exception != Exception::ILLEGAL_FUNCTION)
}

/// A pause that grows, and that differs from client to client so that they fall out of step.
fn back_off(attempt: u32, selection: u64) -> Duration {
    let scattered = selection.wrapping_add(attempt.into()).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 52;
    Duration::from_micros(u64::from(attempt) * scattered)
}
