//! One end of a link: a transmitter and a receiver that share a sequence register.

mod receiver;
mod transmitter;

use self::receiver::Receiver;
use self::transmitter::Transmitter;
use crate::wire::Nibble;
use crate::{Error, Fault, Fragments, Frame, Mode, Outbox};

/// The settings of one end. All but the receiving MTU are its transmitter's. Times count calls of
/// [`Endpoint::poll_transmit`]: bus cycles, or task cycles where the task is slower than the bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Config {
    mode: Mode,
    forward: u8,
    forward_delay_cycles: u16,
    timeout_cycles: u16,
    quiet_cycles: u16,
    mtus: Option<(usize, usize)>,
}

impl Config {
    /// The manual's defaults: standard mode, Forward 1, no delay. Every byte of the frames is enabled.
    pub const fn new() -> Self {
        Self {
            mode: Mode::STANDARD,
            forward: 1,
            forward_delay_cycles: 0,
            timeout_cycles: 8,
            quiet_cycles: 24,
            mtus: None,
        }
    }

    /// How segments are packed.
    #[must_use]
    pub const fn with_mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Forward: how many sequences may be unacknowledged, 1 to 7. As many as the round trip has cycles fill the bus.
    #[must_use]
    pub const fn with_forward(self, forward: u8) -> Self {
        Self { forward, ..self }
    }

    /// ForwardDelay: the extra cycles for which each sequence stays in the frame. A peer that looks every `n` cycles
    /// needs `n - 1`.
    #[must_use]
    pub const fn with_forward_delay_cycles(self, forward_delay_cycles: u16) -> Self {
        Self { forward_delay_cycles, ..self }
    }

    /// How long the transmitter stands still, waiting for an acknowledgement, before it repeats; 8 by default.
    /// Less than the round trip costs speed, never data.
    #[must_use]
    pub const fn with_timeout_cycles(self, timeout_cycles: u16) -> Self {
        Self { timeout_cycles, ..self }
    }

    /// How long the transmitter stays in the first step of each synchronization; 24 by default.
    ///
    /// It must outlast the round trip. Otherwise, after a restart, answers to an earlier synchronization may still be
    /// on the bus, and be taken for acknowledgements of messages that never arrived.
    #[must_use]
    pub const fn with_quiet_cycles(self, quiet_cycles: u16) -> Self {
        Self { quiet_cycles, ..self }
    }

    /// Enables only the first bytes of each frame, for MTUs that are chosen at run time.
    #[must_use]
    pub const fn with_mtus(self, transmit: usize, receive: usize) -> Self {
        Self { mtus: Some((transmit, receive)), ..self }
    }

    fn check(&self, transmit_capacity: usize, receive_capacity: usize) -> Result<(), Error> {
        let (transmit, receive) = self.mtus.unwrap_or((transmit_capacity, receive_capacity));
        for (mtu, capacity) in [(transmit, transmit_capacity), (receive, receive_capacity)] {
            if mtu > capacity {
                return Err(Error::MtuTooLarge { mtu, capacity });
            }
        }
        if transmit > 0 && !self.mode.carries_payload(transmit) {
            return Err(Error::MtuTooSmall(transmit));
        }
        if !(1..=transmitter::MAX_FORWARD).contains(&self.forward) {
            return Err(Error::Forward(self.forward));
        }
        Ok(())
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}

/// A controller's or a module's end of a link: the protocol is the same for both. It transmits frames of `TX` bytes
/// and receives frames of `RX` bytes. With a `TX` of 0 it only receives.
///
/// In each cycle call [`handle_frame`](Self::handle_frame), then [`poll_transmit`](Self::poll_transmit), then, if you
/// care, [`poll_fault`](Self::poll_fault).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Endpoint<const TX: usize, const RX: usize> {
    config: Config,
    transmitter: Transmitter,
    receiver: Receiver,
}

impl<const TX: usize, const RX: usize> Endpoint<TX, RX> {
    /// An end that has yet to synchronize.
    pub fn new(config: Config) -> Result<Self, Error> {
        config.check(TX, RX)?;
        Ok(Self { config, transmitter: Transmitter::default(), receiver: Receiver::default() })
    }

    /// The settings in force.
    pub const fn config(&self) -> Config {
        self.config
    }

    /// Changes the settings. Forward and the times change on the fly; a new mode or MTU
    /// [resynchronizes](Self::resynchronize).
    pub fn set_config(&mut self, config: Config) -> Result<(), Error> {
        config.check(TX, RX)?;
        if (config.mode, config.mtus) != (self.config.mode, self.config.mtus) {
            self.resynchronize();
        }
        self.config = config;
        Ok(())
    }

    /// Takes the peer's frame and returns the pieces of messages that are new in it.
    pub fn handle_frame<'a>(&mut self, frame: &'a Frame<RX>) -> Fragments<'a> {
        let (request, answer) = Nibble::split(frame.sequence);
        self.transmitter.handle_answer(answer);
        let mtu = self.config.mtus.map_or(RX, |(_, receive)| receive);
        self.receiver.handle_request(request, frame.bytes.get(..mtu).unwrap_or_default())
    }

    /// Ends the cycle: pops the messages that the peer has acknowledged, and returns the frame to put on the bus.
    /// Pass the same outbox every time.
    pub fn poll_transmit(&mut self, outbox: &mut impl Outbox) -> Frame<TX> {
        let mut bytes = [0; TX];
        let mtu = self.config.mtus.map_or(TX, |(transmit, _)| transmit);
        let request = match bytes.get_mut(..mtu) {
            None | Some([]) => Nibble::RESET,
            Some(sequence) => self.transmitter.poll_request(&self.config, outbox, sequence),
        };
        Frame { sequence: Nibble::join(request, self.receiver.answer()), bytes }
    }

    /// The latest fault of either direction that has not been polled yet.
    pub fn poll_fault(&mut self) -> Option<Fault> {
        self.transmitter.fault.take().or_else(|| self.receiver.fault.take())
    }

    /// Whether the direction towards the peer is synchronized.
    pub const fn can_transmit(&self) -> bool {
        self.transmitter.is_open()
    }

    /// Whether the direction from the peer is synchronized.
    pub const fn can_receive(&self) -> bool {
        self.receiver.answer().sync
    }

    /// While paused, no sequence is taken or acknowledged, so the peer waits and nothing is lost.
    pub const fn set_paused(&mut self, paused: bool) {
        self.receiver.paused = paused;
    }

    /// Closes both directions and synchronizes them again. Each starts over with its oldest unacknowledged message.
    pub fn resynchronize(&mut self) {
        self.transmitter.close();
        self.receiver.close();
    }
}
