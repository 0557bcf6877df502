//! Both ends on a bus.

use flatstream::{Config, Endpoint, Fault, Frame, Outbox, sim};
use proptest::prelude::*;

use crate::pair::{BOTH, MODES, Pair, framings, messages, seeded};

fn transmitters() -> impl Strategy<Value = (Config, usize)> {
    (framings(), 1..=7u8, 0..3u16, 0..12u16).prop_map(|((mode, mtu), forward, delay, timeout)| {
        let config = Config::new().with_mode(mode).with_forward(forward);
        (config.with_forward_delay_cycles(delay).with_timeout_cycles(timeout), mtu)
    })
}

fn buses() -> impl Strategy<Value = sim::Config> {
    (1..=9u8, 0..60u8, 1..=3u16, any::<u64>()).prop_map(|(round_trip, loss, task, seed)| {
        let config = sim::Config::new().with_round_trip_cycles(round_trip).with_task_cycles(task);
        config.with_loss_percent(loss).with_seed(seed)
    })
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn every_message_arrives_once_whole_and_in_order(
        (controller, output_mtu) in transmitters(),
        (module, input_mtu) in transmitters(),
        bus in buses(),
        (requests, replies) in (messages(), messages()),
        cycles_between_messages in 0..20usize,
    ) {
        let mut pair =
            Pair::new(controller.with_mtus(output_mtu, input_mtu), module.with_mtus(input_mtu, output_mtu), bus);
        for index in 0..requests.len().max(replies.len()) {
            pair.controller.outbox.extend(requests.get(index).cloned());
            pair.module.outbox.extend(replies.get(index).cloned());
            pair.run(cycles_between_messages);
        }
        pair.drain();
        pair.run(20);
        prop_assert_eq!(pair.module.received, requests);
        prop_assert_eq!(pair.controller.received, replies);
        prop_assert!(pair.module.faults.iter().chain(&pair.controller.faults).all(|&fault| fault == Fault::Timeout));
    }
}

/// The bus cycles from offering 240 bytes at the X20CM4810's MTU until they are acknowledged.
fn cycles_for_240_bytes(module: Config, bus: sim::Config) -> u64 {
    let mut pair = Pair::simplex(13, module, bus);
    pair.module.outbox.push((0..240).collect());
    let cycles = pair.drain();
    assert_eq!(pair.controller.received, [(0..240).collect::<Vec<u8>>()]);
    cycles
}

#[test]
fn forward_5_moves_one_sequence_per_cycle_of_a_five_cycle_round_trip() {
    let mut pair = Pair::simplex(13, Config::new().with_forward(5), sim::Config::new());
    pair.module.outbox = (0..100).map(|number| vec![number; 12]).collect();
    pair.run_until(|pair| !pair.controller.received.is_empty());
    for count in 2..=100 {
        pair.step();
        assert_eq!(pair.controller.received.len(), count);
    }
}

#[test]
fn the_characteristic_values_fit_300_ms_at_a_10_ms_cycle() {
    // 20 sequences of 12 bytes, and the round trip of the last.
    assert_eq!(cycles_for_240_bytes(Config::new().with_forward(5), sim::Config::new()), 20 + 5);
    for mode in MODES {
        assert!(cycles_for_240_bytes(Config::new().with_forward(5).with_mode(mode), sim::Config::new()) * 10 <= 300);
    }
}

#[test]
fn without_forward_each_sequence_takes_a_round_trip() {
    assert_eq!(cycles_for_240_bytes(Config::new(), sim::Config::new()), 20 * 5 + 1);
}

#[test]
fn forward_delay_lets_a_slow_task_see_every_sequence() {
    let faults = |delay| {
        let module = Config::new().with_forward(5).with_forward_delay_cycles(delay);
        let mut pair = Pair::simplex(13, module, sim::Config::new().with_task_cycles(3));
        pair.module.outbox.push(vec![1; 240]);
        pair.drain();
        assert_eq!(pair.controller.received, [[1; 240]]);
        pair.module.faults.len()
    };
    assert_eq!(faults(2), 0);
    assert!(faults(0) > 0);
}

#[test]
fn a_paused_receiver_holds_the_transmitter_back() {
    let mut pair = Pair::simplex(7, Config::new().with_forward(7), sim::Config::new());
    let messages: Vec<_> = (0..20).map(|number| vec![number]).collect();
    pair.module.outbox.clone_from(&messages);
    pair.controller.end.set_paused(true);
    pair.run(100);
    assert_eq!((pair.controller.received.len(), pair.module.outbox.len()), (0, 20));
    pair.controller.end.set_paused(false);
    pair.drain();
    assert_eq!(pair.controller.received, messages);
}

#[test]
fn settings_change_in_the_middle_of_a_message() {
    let mut pair = Pair::simplex(7, Config::new().with_forward(7), sim::Config::new());
    pair.module.outbox.push((0..200).collect());
    pair.run(12);
    pair.module.end.set_config(pair.module.end.config().with_forward(2)).unwrap();
    pair.run(12);
    assert_eq!(pair.controller.faults, []);
    pair.module.end.set_config(pair.module.end.config().with_mode(BOTH)).unwrap();
    pair.drain();
    assert_eq!(pair.controller.faults, [Fault::PeerStoppedTransmitting]);
    assert_eq!(pair.controller.received, [(0..200).collect::<Vec<u8>>()]);
}

/// A message that is computed as it is read.
struct Pattern(Option<usize>);

fn pattern(offset: usize) -> u8 {
    (offset % 251) as u8
}

impl Outbox for Pattern {
    fn length(&self, index: usize) -> Option<usize> {
        self.0.filter(|_| index == 0)
    }

    fn read(&self, _: usize, offset: usize, bytes: &mut [u8]) {
        bytes.iter_mut().zip(offset..).for_each(|(byte, offset)| *byte = pattern(offset));
    }

    fn pop(&mut self) {
        self.0 = None;
    }
}

#[test]
fn a_quarter_megabyte_streams_through_ends_of_a_few_hundred_bytes() {
    let mut controller = Endpoint::<0, 27>::new(Config::new()).unwrap();
    let mut module = Endpoint::<27, 0>::new(Config::new().with_forward(5).with_mode(BOTH)).unwrap();
    let mut bus = sim::Bus::new(sim::Config::new().with_loss_percent(2)).unwrap();
    let (mut outbox, mut received) = (Pattern(Some(256 * 1024)), 0);
    while outbox.0.is_some() {
        let inputs: Frame<27> = bus.exchange(&controller.poll_transmit(&mut ()), |outputs| {
            let _ = module.handle_frame(outputs);
            module.poll_transmit(&mut outbox)
        });
        for fragment in controller.handle_frame(&inputs) {
            assert_eq!(fragment.offset(), received);
            assert!(fragment.bytes().iter().zip(received..).all(|(&byte, offset)| byte == pattern(offset)));
            received += fragment.bytes().len();
        }
    }
    assert_eq!(received, 256 * 1024);
    assert!(size_of_val(&module) < 512);
}
