//! The transmitting half of the handshake: synchronization, then go-back-N.

use crate::encoder::Cursor;
use crate::wire::Nibble;
use crate::{Config, Fault, Mode, Outbox};

pub(super) const MAX_FORWARD: u8 = 7;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Transmitter {
    /// The step of synchronization that is on show, until the window opens.
    step: Nibble,
    window: Option<Window>,
    /// For how long the first step has been on show, up to the quiet time.
    quiet_cycles: u16,
    /// What the peer said in this cycle.
    answer: Option<Nibble>,
    pub(super) fault: Option<Fault>,
}

impl Transmitter {
    pub(super) const fn is_open(&self) -> bool {
        self.window.is_some()
    }

    pub(super) fn close(&mut self) {
        *self = Self { fault: self.fault, ..Self::default() };
    }

    pub(super) fn handle_answer(&mut self, answer: Nibble) {
        self.answer = Some(answer);
    }

    pub(super) fn poll_request(&mut self, config: &Config, outbox: &mut impl Outbox, sequence: &mut [u8]) -> Nibble {
        let answer = self.answer.take();
        if self.step == Nibble::RESET && self.quiet_cycles < config.quiet_cycles {
            self.quiet_cycles += 1;
        } else if let Some(answer) = answer {
            match self.window.as_mut().map(|window| window.acknowledge(answer, outbox)) {
                None => self.synchronize(answer),
                Some(Ok(())) => {}
                Some(Err(fault)) => *self = Self { fault: Some(fault), ..Self::default() },
            }
        }
        let Some(window) = &mut self.window else { return self.step };
        self.fault = window.advance(config, outbox, sequence).or(self.fault);
        window.show(config.mode, outbox, sequence)
    }

    fn synchronize(&mut self, answer: Nibble) {
        match (self.step, answer) {
            (Nibble::RESET, Nibble::RESET) => self.step = Nibble::PROBE,
            (Nibble::PROBE, Nibble::PROBE) => self.step = Nibble::OPEN,
            (Nibble::OPEN, Nibble::OPEN) => self.window = Some(Window { acked: answer, ..Window::default() }),
            // The peer has forgotten the probe, and would never answer.
            (Nibble::OPEN, _) if answer != Nibble::PROBE => self.close(),
            _ => {}
        }
    }
}

/// The sequences under way, numbered from 1 after the last acknowledged one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Window {
    acked: Nibble,
    /// Where each sequence ends; at 0, where the first begins.
    ends: [Cursor; MAX_FORWARD as usize + 1],
    sent: u8,
    /// The sequence in the frame; 0 for none. Below `sent` while repeating.
    shown: u8,
    /// Cycles for which ForwardDelay still keeps that sequence in the frame.
    hold_cycles: u16,
    stalled_cycles: u16,
    /// After a timeout the first sequence stays until it is acknowledged. Cycling through the window instead could
    /// keep time with a slow receiver, which would then miss the same sequence for ever.
    insisting: bool,
}

impl Window {
    fn end(&self, sequence: u8) -> Cursor {
        self.ends.get(usize::from(sequence)).copied().unwrap_or_default()
    }

    fn acknowledge(&mut self, answer: Nibble, outbox: &mut impl Outbox) -> Result<(), Fault> {
        let count = answer.since(self.acked);
        if !answer.sync {
            return Err(Fault::PeerStoppedReceiving);
        }
        if count > self.sent {
            return Err(Fault::ImpossibleAck(answer.counter));
        }
        if count > 0 {
            let arrived = self.end(count).message;
            (0..arrived).for_each(|_| outbox.pop());
            *self = Self {
                acked: answer,
                ends: core::array::from_fn(|sequence| self.end(sequence as u8 + count).after_popping(arrived)),
                sent: self.sent - count,
                shown: self.shown.saturating_sub(count),
                hold_cycles: self.hold_cycles,
                stalled_cycles: 0,
                insisting: false,
            };
        }
        Ok(())
    }

    /// Chooses the sequence to show in this cycle.
    fn advance(&mut self, config: &Config, outbox: &impl Outbox, scratch: &mut [u8]) -> Option<Fault> {
        if self.hold_cycles > 0 {
            self.hold_cycles -= 1;
        } else if !self.insisting && (self.shown < self.sent || self.extend(config, outbox, scratch)) {
            self.shown += 1;
            self.hold_cycles = config.forward_delay_cycles;
            self.stalled_cycles = 0;
        } else if self.shown > 1 {
            // With only one under way there is nothing to go back to: the bus repeats the frame by itself.
            self.stalled_cycles = self.stalled_cycles.saturating_add(1);
            if self.stalled_cycles >= config.timeout_cycles {
                (self.shown, self.insisting) = (1, true);
                return Some(Fault::Timeout);
            }
        }
        None
    }

    /// Adds a sequence, if Forward allows one and there is something to say.
    fn extend(&mut self, config: &Config, outbox: &impl Outbox, scratch: &mut [u8]) -> bool {
        if self.sent >= config.forward {
            return false;
        }
        let start = self.end(self.sent);
        let end = start.fill(config.mode, outbox, None, scratch);
        let Some(slot) = self.ends.get_mut(usize::from(self.sent) + 1).filter(|_| end != start) else { return false };
        *slot = end;
        self.sent += 1;
        true
    }

    fn show(&self, mode: Mode, outbox: &impl Outbox, sequence: &mut [u8]) -> Nibble {
        // With none to show, start and end coincide and the bytes are idle, which the X20CM4810 needs: it would take
        // an acknowledged request for a new one.
        self.end(self.shown.saturating_sub(1)).fill(mode, outbox, Some(self.end(self.shown)), sequence);
        self.acked.advanced(self.shown)
    }
}
