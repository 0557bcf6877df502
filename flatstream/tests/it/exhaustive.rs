//! Every state that a small link can reach, whatever is lost and whenever an end restarts.

use std::collections::HashMap;

use flatstream::{Config, Endpoint, Frame, Mode};

use crate::pair::BOTH;

/// Eight sequences in the standard mode, so that the counter wraps. Each message begins with its number.
const MESSAGES: &[&[u8]] = &[&[0, 10, 11], &[1], &[2, 12], &[3, 13]];

#[derive(Clone, PartialEq, Eq, Hash)]
struct World {
    transmitter: Endpoint<2, 0>,
    receiver: Endpoint<0, 2>,
    outbox: &'static [&'static [u8]],
    /// The frame under way, and the one that the other end sees.
    data: [Frame<2>; 2],
    answers: [Frame<0>; 2],
    buffer: [u8; 3],
    arrived: u8,
    restarts: u8,
}

impl World {
    fn new(config: Config) -> Self {
        Self {
            transmitter: Endpoint::new(config).unwrap(),
            receiver: Endpoint::new(Config::new()).unwrap(),
            outbox: MESSAGES,
            data: Default::default(),
            answers: Default::default(),
            buffer: [0; 3],
            arrived: 0,
            restarts: 0,
        }
    }

    fn cycle(mut self, lose_data: bool, lose_answer: bool) -> Self {
        let _ = self.transmitter.handle_frame(&self.answers[1]);
        for fragment in self.receiver.handle_frame(&self.data[1]) {
            if let Some(message) = fragment.assemble(&mut self.buffer).unwrap() {
                let number = message[0];
                assert_eq!(message, MESSAGES[usize::from(number)], "broken");
                assert!(number <= self.arrived, "one was lost");
                assert!(number == self.arrived || self.restarts > 0, "repeated without a restart");
                self.arrived = self.arrived.max(number + 1);
                self.buffer = [0; 3];
            }
        }
        self.data = [self.transmitter.poll_transmit(&mut self.outbox), self.data[usize::from(lose_data)]];
        self.answers = [self.receiver.poll_transmit(&mut ()), self.answers[usize::from(lose_answer)]];
        assert!(self.outbox.len() + usize::from(self.arrived) >= MESSAGES.len(), "popped before it arrived");
        while self.transmitter.poll_fault().or(self.receiver.poll_fault()).is_some() {}
        self
    }

    /// The first is the undisturbed cycle.
    fn successors(&self, restarts: u8) -> Vec<Self> {
        let losses = [(false, false), (true, false), (false, true), (true, true)];
        let mut next = Vec::from(losses.map(|(data, answer)| self.clone().cycle(data, answer)));
        if self.restarts < restarts {
            let (fresh, this) =
                (Self::new(self.transmitter.config()), Self { restarts: self.restarts + 1, ..self.clone() });
            // A restart also clears the end's copy of the process image.
            next.push(Self {
                transmitter: fresh.transmitter,
                answers: [self.answers[0], fresh.answers[1]],
                ..this.clone()
            });
            next.push(Self { receiver: fresh.receiver, data: [self.data[0], fresh.data[1]], buffer: [0; 3], ..this });
        }
        next
    }
}

/// Checks that from every reachable state, undisturbed cycles alone deliver everything: no deadlock and no livelock.
fn search(config: Config, restarts: u8) {
    let mut worlds = vec![World::new(config)];
    let mut numbers = HashMap::from([(worlds[0].clone(), 0)]);
    let mut undisturbed = Vec::new();
    while let Some(world) = worlds.get(undisturbed.len()) {
        let successors = world.successors(restarts).into_iter().map(|next| {
            *numbers.entry(next).or_insert_with_key(|next| {
                worlds.push(next.clone());
                worlds.len() - 1
            })
        });
        undisturbed.push(successors.collect::<Vec<_>>()[0]);
    }
    for start in 0..worlds.len() {
        let mut path = std::iter::successors(Some(start), |&number| Some(undisturbed[number])).take(200);
        assert!(path.any(|number| worlds[number].outbox.is_empty()), "stuck from state {start}");
    }
    println!("{} states", worlds.len());
}

fn config(mode: Mode, forward: u8) -> Config {
    Config::new().with_mode(mode).with_forward(forward).with_timeout_cycles(2).with_quiet_cycles(2)
}

#[test]
fn no_pattern_of_losses_blocks_or_breaks_the_link() {
    for forward in [1, 2, 7] {
        search(config(Mode::STANDARD, forward), 0);
    }
    search(config(BOTH, 3).with_forward_delay_cycles(1), 0);
}

#[test]
fn nor_do_two_restarts_of_either_end_among_them() {
    search(config(Mode::STANDARD, 2), 2);
}
