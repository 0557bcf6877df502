//! The procedures that run on the process image. The streams move only while one of them does.

use core::time::Duration;

use flatstream::Fault;
use vibrobit_regs::cm4810::{Buffer, BufferRequest, Channel, Control, Speed, Status};

use super::streams::{BufferStream, Measurement, ROUND_TRIP_CYCLES, ValueStream};
use super::{Cyclic, Driver, Error, Extremes};
use crate::cm4810::{Inputs, Outputs, Range, Readings, SAMPLE_RATE_HZ, readings};

/// How long the module may stand still. At the slowest bus cycle and without Forward, its values take 1 s.
const PATIENCE: Duration = Duration::from_secs(5);

/// The module holds two requests, each for at most 65535 words.
const MAX_LEFTOVER_BYTES: usize = 2 * 4 * 65_535;

/// Values that begin this soon after a lock are those of its buffers: the next ones come after 300 ms.
const LOCK_IS_FRESH: Duration = Duration::from_millis(150);

/// 1 in the 16.16 format.
const ONE: f32 = 65536.0;

#[derive(Debug, Default)]
pub(super) struct State {
    outputs: Outputs,
    inputs: Inputs,
    streams: Option<Streams>,
    locked_for: Duration,
    has_seen_no_lock: bool,
    locked_readings: Option<Readings>,
    /// Whether the module may have lost its settings.
    has_restarted: bool,
}

#[derive(Debug)]
struct Streams {
    values: ValueStream,
    buffers: BufferStream,
}

impl State {
    fn streams(&mut self) -> Result<&mut Streams, flatstream::Error> {
        Ok(match &mut self.streams {
            Some(streams) => streams,
            none => none.insert(Streams { values: ValueStream::new()?, buffers: BufferStream::new()? }),
        })
    }

    pub(super) const fn handle_new_settings(&mut self) {
        self.locked_for = Duration::MAX;
        if let Some(streams) = &mut self.streams {
            streams.values.handle_new_settings();
        }
    }

    /// Whether there is a lock that this driver has asked for.
    fn holds_lock(&self) -> bool {
        self.is_locked() && self.outputs.control.contains(Control::LOCK)
    }

    fn is_locked(&self) -> bool {
        self.inputs.status.contains(Status::LOCKED)
    }
}

/// A bus that claims to take no time must still time out.
fn cycle_time(bus: &impl Cyclic) -> Duration {
    bus.cycle_time().max(Duration::from_micros(100))
}

/// Counts the time that a procedure has waited in vain.
struct Patience {
    awaited: &'static str,
    limit: Duration,
    waited: Duration,
}

impl Patience {
    const fn new(awaited: &'static str, limit: Duration) -> Self {
        Self { awaited, limit, waited: Duration::ZERO }
    }

    fn spend<B: Cyclic>(&mut self, bus: &B) -> Result<(), Error<B::Error>> {
        self.waited = self.waited.saturating_add(cycle_time(bus));
        if self.waited > self.limit {
            Err(Error::Timeout { expected: self.awaited, patience: self.limit })
        } else {
            Ok(())
        }
    }
}

impl<B: Cyclic> Driver<B> {
    /// Runs one bus cycle, and returns the measurement whose last bytes came in it, unless that may be older than
    /// the settings or the stream.
    pub async fn cycle(&mut self) -> Result<Option<Readings>, Error<B::Error>> {
        self.cycle_with(|_, _| ()).await
    }

    /// Runs bus cycles until a measurement has arrived, in function model 0 or 1. Called in a loop it misses none, if
    /// the bus moves 20 sequences in 300 ms. After any other procedure it passes over the one that is under way, whose
    /// age it cannot know.
    pub async fn next_readings(&mut self) -> Result<Readings, Error<B::Error>> {
        self.expect_streams().await?;
        self.cyclic.streams()?.values.distrust();
        let mut patience = Patience::new("a measurement", PATIENCE);
        loop {
            if let Some(readings) = self.cycle().await? {
                return Ok(readings);
            }
            patience.spend(&self.bus)?;
        }
    }

    /// Freezes the buffers or, in function models 2 and 254, the values. The module first fills its slowest buffer,
    /// which takes up to 16 s, or 127 s with long buffers. A lock that another host has left is ended first.
    pub async fn lock(&mut self) -> Result<(), Error<B::Error>> {
        let refill = Duration::from_secs_f32(self.known_setup().await?.refill_samples() as f32 / SAMPLE_RATE_HZ);
        self.verify_setup().await?;
        if !self.cyclic.has_seen_no_lock {
            for _ in 0..ROUND_TRIP_CYCLES {
                self.cycle().await?;
            }
        }
        if !self.cyclic.outputs.control.contains(Control::LOCK) {
            self.unlock().await?;
        }
        self.steer_lock(true, Patience::new("the lock", refill + PATIENCE)).await
    }

    /// Ends a lock.
    pub async fn unlock(&mut self) -> Result<(), Error<B::Error>> {
        self.steer_lock(false, Patience::new("the end of the lock", PATIENCE)).await
    }

    /// Hands the first `count` values of a [locked](Self::lock) buffer, or all that it has, to `take`, in g or mm/s.
    /// Returns their spacing and the limits within which a spectrum is valid.
    pub async fn upload(
        &mut self,
        buffer: Buffer,
        count: usize,
        mut take: impl FnMut(f32),
    ) -> Result<Range, Error<B::Error>> {
        self.expect_streams().await?;
        let setup = self.known_setup().await?;
        let (range, words) = (setup.range(buffer), 1 + count.min(setup.value_count(buffer).into()));
        self.request(BufferRequest { buffer, words: words as u16 }).await?;

        let mut factor = self.sensitivities[buffer.channel().index()].factor() / ONE;
        let (mut word, mut received, mut is_whole) = (0, 0, false);
        let mut patience = Patience::new("the next part of the buffer", PATIENCE);
        while !is_whole {
            self.cycle_with(|bytes, is_last| {
                for &byte in bytes {
                    (word, received) = (word << 8 | i32::from(byte), received + 1);
                    match received {
                        4 => factor *= word as f32 / ONE,
                        _ if received % 4 == 0 && received <= 4 * words => take(word as f32 * factor),
                        _ => {}
                    }
                }
                is_whole |= is_last || received > 4 * words;
                patience.waited = Duration::ZERO;
            })
            .await?;
            self.check_upload()?;
            patience.spend(&self.bus)?;
        }
        if received != 4 * words {
            return Err(Error::Length { expected: 4 * words, found: received });
        }
        self.cyclic.streams()?.buffers.finish();
        Ok(range)
    }

    /// Makes the module publish its minima and maxima and start them anew, and reads them.
    pub async fn update_extremes(&mut self) -> Result<Extremes, Error<B::Error>> {
        self.cyclic.outputs.control.toggle(Control::MIN_MAX_UPDATE);
        // Nothing confirms the edge, so it is given time to arrive.
        for _ in 0..ROUND_TRIP_CYCLES {
            self.cycle().await?;
        }
        self.extremes().await
    }

    /// What the last cycle showed in the analog input of `channel`: see [`readings::analog_input`].
    pub async fn analog_input(&mut self, channel: Channel) -> Result<Result<f32, readings::Error>, Error<B::Error>> {
        let (Inputs { status, analog, .. }, sensor) = (self.cyclic.inputs, self.sensitivities[channel.index()]);
        Ok(readings::analog_input(channel, analog[channel.index()], status, self.known_setup().await?, sensor))
    }

    async fn cycle_with(&mut self, upload: impl FnMut(&[u8], bool)) -> Result<Option<Readings>, Error<B::Error>> {
        let state = &mut self.cyclic;
        let streams = state.streams()?;
        let frames = (streams.values.poll_transmit(), streams.buffers.poll_transmit());
        (state.outputs.value_stream, state.outputs.buffer_stream) = frames;
        let inputs = self.bus.exchange(&state.outputs).await.map_err(Error::Bus)?;

        if state.is_locked() && inputs.status.contains(Status::LOCKED) {
            state.locked_for = state.locked_for.saturating_add(self.bus.cycle_time());
        } else {
            // A lock that was there before this driver is of unknown age.
            state.locked_for = if state.has_seen_no_lock { Duration::ZERO } else { Duration::MAX };
            state.locked_readings = None;
        }
        state.inputs = inputs;
        state.has_seen_no_lock |= !state.is_locked();
        let lock_is_fresh = state.is_locked() && state.locked_for < LOCK_IS_FRESH;
        let streams = state.streams()?;
        streams.buffers.handle_frame(inputs.buffer_stream, cycle_time(&self.bus), upload);
        let measurement = streams.values.handle_frame(&inputs.value_stream, inputs.status, lock_is_fresh)?;
        state.has_restarted |= streams.values.poll_restart();
        if state.has_restarted {
            self.verify_setup().await?;
            self.cyclic.has_restarted = false;
        }
        let Some(Measurement { counts, status, is_locked, is_stale }) = measurement else { return Ok(None) };
        let readings = self.scale(counts, status).await?;
        if is_locked && self.cyclic.is_locked() {
            self.cyclic.locked_readings.get_or_insert_with(|| readings.clone());
        }
        Ok((!is_stale).then_some(readings))
    }

    async fn expect_streams(&mut self) -> Result<(), Error<B::Error>> {
        if self.known_setup().await?.function_model().streams() { Ok(()) } else { Err(Error::NotStreaming) }
    }

    async fn steer_lock(&mut self, locked: bool, mut patience: Patience) -> Result<(), Error<B::Error>> {
        self.cyclic.outputs.control.set(Control::LOCK, locked);
        loop {
            self.cycle().await?;
            if self.cyclic.is_locked() == locked {
                return Ok(());
            }
            patience.spend(&self.bus)?;
        }
    }

    /// Queues `request`, once what is left of earlier uploads has drained from the stream.
    async fn request(&mut self, request: BufferRequest) -> Result<(), Error<B::Error>> {
        if !self.cyclic.holds_lock() {
            return Err(Error::NotLocked);
        }
        self.cyclic.streams()?.buffers.abandon();
        let (mut patience, mut drained) = (Patience::new("an open and idle buffer stream", PATIENCE), 0);
        while !self.cyclic.streams()?.buffers.try_request(request.to_bytes(), cycle_time(&self.bus)) {
            self.cycle_with(|bytes, _| {
                drained += bytes.len().max(1);
                if drained <= MAX_LEFTOVER_BYTES {
                    patience.waited = Duration::ZERO;
                }
            })
            .await?;
            patience.spend(&self.bus)?;
        }
        Ok(())
    }

    /// After a new synchronization the request may be lost or repeated, so the upload cannot go on.
    fn check_upload(&mut self) -> Result<(), Error<B::Error>> {
        if !self.cyclic.is_locked() {
            return Err(Error::NotLocked);
        }
        let buffers = &mut self.cyclic.streams()?.buffers.endpoint;
        let fault = core::iter::from_fn(|| buffers.poll_fault()).find(|&fault| fault != Fault::Timeout);
        fault.map_or(Ok(()), |fault| Err(Error::Interrupted(fault)))
    }
}

impl<B> Driver<B> {
    /// The process image of the last cycle.
    pub const fn inputs(&self) -> &Inputs {
        &self.cyclic.inputs
    }

    /// The measurement that belongs to the locked buffers, once it has arrived. The module skips it if the one before
    /// is still under way.
    pub const fn locked_readings(&self) -> Option<&Readings> {
        self.cyclic.locked_readings.as_ref()
    }

    /// Sets a speed that bands can follow, from the next cycle on. It is limited to 0 to 655.35 Hz.
    pub fn set_speed_hz(&mut self, speed: Speed, speed_hz: f32) {
        self.cyclic.outputs.speeds[speed.index()] = libm::roundf(speed_hz * 100.0) as u16;
    }

    /// Sets the bit that enables a channel's analog computation, or triggers it with each change, and the samples that
    /// it takes if its setting leaves that to the process image.
    pub const fn set_analog_control(&mut self, channel: Channel, bit: bool, samples: u16) {
        let outputs = &mut self.cyclic.outputs;
        outputs.analog_control = outputs.analog_control & !(1 << channel.index()) | (bit as u16) << channel.index();
        outputs.analog_samples[channel.index()] = samples;
    }
}
