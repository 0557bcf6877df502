//! The module's ends of its two Flatstreams (3.6).

use core::time::Duration;

use flatstream::{Config, Endpoint, Error, Frame};
use vibrobit_regs::cm4810::{BufferRequest, BufferStream, ValueStream, Values};

use super::upload::{Frozen, Queue, Upload};
use crate::cm4810::Setup;

pub(super) struct Streams {
    values: Endpoint<13, 0>,
    message: Option<[u8; Values::BYTES]>,
    buffers: Endpoint<5, 4>,
    request: [u8; 3],
    queue: Queue,
}

impl Streams {
    pub(super) fn new() -> Result<Self, Error> {
        let (values, buffers) = (Endpoint::new(Config::new())?, Endpoint::new(Config::new())?);
        Ok(Self { values, message: None, buffers, request: [0; 3], queue: Queue::default() })
    }

    pub(super) fn configure(&mut self, setup: &Setup, bus_cycle: Duration) -> Result<(), Error> {
        let config = |forward, delay| {
            let delay_cycles = u128::from(setup.get::<u16>(delay)).div_ceil(bus_cycle.as_micros());
            Config::new().with_forward(setup.get::<u8>(forward)).with_forward_delay_cycles(delay_cycles as u16)
        };
        self.values.set_config(config(ValueStream.forward(), ValueStream.forward_delay()))?;
        self.buffers.set_config(config(BufferStream.forward(), BufferStream.forward_delay()))
    }

    /// Values that come while the last are still under way are lost.
    pub(super) fn offer(&mut self, values: &Values) {
        if self.message.is_none() && self.values.can_transmit() {
            values.encode(self.message.insert([0; Values::BYTES]));
        }
    }

    pub(super) fn exchange_values(&mut self, frame: Frame<0>) -> Frame<13> {
        let _ = self.values.handle_frame(&frame);
        let frame = self.values.poll_transmit(&mut self.message);
        // A host that starts over must not take an old measurement for the latest.
        self.message = self.message.filter(|_| self.values.can_transmit());
        frame
    }

    /// Requests that name no buffer, or come without a lock, are dropped. A third one waits in the host.
    pub(super) fn exchange_buffers(&mut self, frame: Frame<4>, locked: bool, frozen: Frozen<'_>) -> Frame<5> {
        self.buffers.set_paused(self.queue.requests.is_full());
        let was_receiving = self.buffers.can_receive();
        for fragment in self.buffers.handle_frame(&frame) {
            let request = fragment.assemble(&mut self.request).ok().flatten().and_then(BufferRequest::parse);
            if let Some(request) = request.filter(|_| locked) {
                // A sequence of four bytes ends at most one request, and the queue had room.
                let _ = self.queue.requests.push_back(request);
            }
        }
        // A host that starts over has forgotten what it asked for.
        let host_restarted = was_receiving && !self.buffers.can_receive();
        if (host_restarted || !locked) && !self.queue.requests.is_empty() {
            self.buffers.resynchronize();
            self.queue = Queue::default();
        }
        self.buffers.poll_transmit(&mut Upload::new(&mut self.queue, frozen))
    }
}
