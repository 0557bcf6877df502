//! The MK32 model and its RS485 server, joined to a [`Board`].

#![no_std]

#[cfg(target_os = "none")]
pub mod board;
pub mod machine;
pub mod settings;

use vibro_devices::mk32::model::{Memory, Model, STORAGE_BYTES};
use vibro_devices::model::RamStorage;
use vibro_devices::vibrobit::model::{Config, PortId};
use vibrobit_regs::mk32::{Analog, Channel, Outputs, Tacho};
use vibrobit_regs::vibrobit::Edge;
use vibrobit_rtu::Instant;
use vibrobit_rtu::server::Server;

/// What the sensors deliver.
pub enum Input<'a> {
    /// ADC codes, at the model's `SAMPLE_RATE_HZ`.
    Frames(&'a [[u16; Channel::COUNT]]),
    /// A tachometer's edge, stamped at the model's `TIMER_HZ`.
    Edge { tick: u64, tacho: Tacho, edge: Edge },
}

/// All that the firmware needs of the hardware. No method may wait.
pub trait Board {
    /// The time since the start.
    fn now(&mut self) -> Instant;

    /// The oldest input that has not been taken.
    fn poll_input(&mut self) -> Option<Input<'_>>;

    /// The oldest byte from the RS485 line that has not been taken, and when the newest came.
    fn poll_byte(&mut self) -> Option<(Instant, u8)>;

    /// Starts to send a reply.
    fn transmit(&mut self, reply: &[u8]);

    /// Sets the speed of the line, unless a reply is still leaving.
    fn set_baud(&mut self, baud: u32);

    /// Sets the relays and the LEDs.
    fn set_outputs(&mut self, outputs: Outputs);

    /// Sets the DAC of a current output.
    fn set_dac(&mut self, output: Analog, code: u16);
}

/// The whole application.
pub struct Monitor<'a> {
    pub model: Model<&'a mut Memory, RamStorage<STORAGE_BYTES>>,
    /// `None` while the port is switched off.
    server: Option<Server>,
    shown_cycle: Option<u64>,
}

impl<'a> Monitor<'a> {
    /// A module that is switched off.
    pub fn new(memory: &'a mut Memory) -> Self {
        Self { model: Model::new(Config::new(), memory, RamStorage::new()), server: None, shown_cycle: None }
    }

    /// Takes what has come, answers the port and computes one step. Returns whether more steps are waiting.
    pub fn poll(&mut self, board: &mut impl Board) -> bool {
        while let Some(input) = board.poll_input() {
            match input {
                Input::Frames(frames) => self.model.handle_samples(frames),
                Input::Edge { tick, tacho, edge } => self.model.handle_edge(tick, tacho, edge),
            }
        }
        let was_asked = self.serve(board);
        let is_busy = self.model.poll_work();

        // Only a new cycle or a command changes them.
        if was_asked || self.shown_cycle != Some(self.model.cycles()) {
            self.shown_cycle = Some(self.model.cycles());
            board.set_outputs(self.model.outputs());
            Analog::all().for_each(|output| board.set_dac(output, self.model.dac_code(output)));
        }
        is_busy
    }

    /// Returns whether a request may have been carried out. A broadcast has no reply to tell by.
    fn serve(&mut self, board: &mut impl Board) -> bool {
        let Some(config) = self.model.port_config(PortId::First) else {
            self.server = None;
            while board.poll_byte().is_some() {}
            return false;
        };
        let server = self.server.get_or_insert_with(|| Server::new(config));
        server.set_config(config);
        board.set_baud(config.line.baud());

        // Read first, so that a byte which comes meanwhile cannot be mistaken for silence.
        let now = board.now();
        while let Some((heard_at, byte)) = board.poll_byte() {
            server.handle_bytes(heard_at, &[byte]);
        }
        let is_due = server.poll_timeout().is_some_and(|due| due <= now);
        if let Some(reply) = server.poll_transmit(now, &mut self.model) {
            board.transmit(reply);
        }
        is_due
    }
}
