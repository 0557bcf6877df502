//! Two ends under any settings, losses, pauses and restarts: once left alone, the link delivers every message whole
//! and in order, and repeats one only after a restart.
#![no_main]

use arbitrary::Arbitrary;
use flatstream::{Config, Endpoint, Frame, Mode, sim};

const CAPACITY: usize = 72;

#[derive(Arbitrary, Debug)]
struct Input {
    multi_segment: bool,
    large_segments: bool,
    mtu: u8,
    forward: u8,
    delay_cycles: u8,
    timeout_cycles: u8,
    round_trip_cycles: u8,
    task_cycles: u8,
    events: Vec<Event>,
}

#[derive(Arbitrary, Debug)]
enum Event {
    Cycle,
    Send(u8),
    LoseOutputs(u8),
    LoseInputs(u8),
    Pause(bool),
    RestartReceiver,
    RestartTransmitter,
}

struct Link {
    transmitter: Endpoint<CAPACITY, 0>,
    receiver: Endpoint<0, CAPACITY>,
    bus: sim::Bus<Frame<0>, Frame<CAPACITY>>,
    /// Each message is its number, repeated.
    sent: Vec<Vec<u8>>,
    acknowledged: usize,
    arrived: usize,
    restarted: bool,
    buffer: [u8; 256],
}

impl Link {
    fn cycle(&mut self) {
        let mut outbox = &self.sent[self.acknowledged..];
        let inputs = self.bus.exchange(&self.receiver.poll_transmit(&mut ()), |outputs| {
            let _ = self.transmitter.handle_frame(outputs);
            self.transmitter.poll_transmit(&mut outbox)
        });
        self.acknowledged = self.sent.len() - outbox.len();
        for fragment in self.receiver.handle_frame(&inputs) {
            if let Some(message) = fragment.assemble(&mut self.buffer).unwrap() {
                let number = usize::from(message[0]);
                assert_eq!(message, self.sent[number]);
                assert!(number == self.arrived || (number < self.arrived && self.restarted));
                self.arrived = self.arrived.max(number + 1);
            }
        }
        assert!(self.acknowledged <= self.arrived);
    }
}

libfuzzer_sys::fuzz_target!(|input: Input| {
    let mtu = usize::from(input.mtu) % CAPACITY + 1;
    let mode = Mode::STANDARD.with_multi_segment(input.multi_segment).with_large_segments(input.large_segments);
    let config = Config::new().with_mode(mode).with_mtus(mtu, 0).with_forward(input.forward % 7 + 1);
    let config = config.with_forward_delay_cycles((input.delay_cycles % 4).into());
    let Ok(transmitter) = Endpoint::new(config.with_timeout_cycles((input.timeout_cycles % 16).into())) else { return };
    let bus = sim::Config::new().with_round_trip_cycles(input.round_trip_cycles % 16 + 1);
    let mut link = Link {
        transmitter,
        receiver: Endpoint::new(Config::new().with_mtus(0, mtu)).unwrap(),
        bus: sim::Bus::new(bus.with_task_cycles((input.task_cycles % 4 + 1).into())).unwrap(),
        sent: Vec::new(),
        acknowledged: 0,
        arrived: 0,
        restarted: false,
        buffer: [0; 256],
    };
    for event in input.events {
        link.restarted |= matches!(event, Event::RestartReceiver | Event::RestartTransmitter);
        match event {
            Event::Cycle => link.cycle(),
            Event::Send(length) if link.sent.len() < 32 => {
                link.sent.push(vec![link.sent.len() as u8; usize::from(length) + 1])
            }
            Event::Send(_) => {}
            Event::LoseOutputs(cycles) => link.bus.lose_outputs(cycles.into()),
            Event::LoseInputs(cycles) => link.bus.lose_inputs(cycles.into()),
            Event::Pause(paused) => link.receiver.set_paused(paused),
            Event::RestartReceiver => link.receiver = Endpoint::new(link.receiver.config()).unwrap(),
            Event::RestartTransmitter => link.transmitter = Endpoint::new(link.transmitter.config()).unwrap(),
        }
    }
    link.receiver.set_paused(false);
    // Time enough for each byte to go alone, after a timeout of its own.
    let cycles = 1000 + 200 * link.sent.iter().map(Vec::len).sum::<usize>();
    assert!((0..cycles).any(|_| {
        link.cycle();
        link.acknowledged == link.sent.len()
    }));
});
