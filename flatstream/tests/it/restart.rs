//! The README's table of what a restart loses and repeats, with the restart in every cycle of a transfer.

use flatstream::{Config, Frame, sim};

use crate::pair::{Message, Pair};

const FORWARD: usize = 3;

fn sent() -> Vec<Message> {
    [1, 1, 1, 9, 1, 14, 2].into_iter().zip(1..).map(|(length, number)| vec![number; length]).collect()
}

/// What had arrived before `event` and what came after it, for each cycle in which it can happen.
fn outcomes(event: impl Fn(&mut Pair)) -> impl Iterator<Item = (Vec<Message>, Vec<Message>)> {
    (0..60).flat_map(|cycle| [(cycle, 0), (cycle, 4), (cycle, 30)]).map(move |(cycle, outage)| {
        let module = Config::new().with_mtus(4, 0).with_forward(FORWARD as u8);
        let mut pair = Pair::new(Config::new().with_mtus(0, 4), module, sim::Config::new());
        pair.module.outbox = sent();
        pair.run(cycle);
        let before = std::mem::take(&mut pair.controller.received);
        event(&mut pair);
        // An outage hides the first cycles after the event from the other end.
        pair.bus.lose_outputs(outage);
        pair.bus.lose_inputs(outage / 2);
        pair.drain();
        pair.run(50);
        (before, pair.controller.received)
    })
}

fn assert_repeats_but_loses_nothing(event: impl Fn(&mut Pair)) {
    let mut most_repeats = 0;
    for (before, after) in outcomes(event) {
        // Sequences that were under way may still arrive before the stream starts over.
        let all = [before, after].concat();
        let first_run = all.iter().zip(sent()).take_while(|(got, sent)| *got == sent).count();
        assert!(first_run == sent().len() || first_run < all.len(), "lost: {all:?}");
        assert!(sent().ends_with(&all[first_run..]), "broken or out of order: {all:?}");
        most_repeats = most_repeats.max(all.len().checked_sub(sent().len()).expect("nothing is lost"));
    }
    assert!((1..=FORWARD).contains(&most_repeats), "{most_repeats} were repeated");
}

#[test]
fn a_restart_of_the_receiver_repeats_unacknowledged_messages() {
    assert_repeats_but_loses_nothing(|pair| {
        pair.controller.restart();
        pair.inputs = Frame::default();
        // The acknowledgements under way die with it.
        pair.bus = sim::Bus::new(sim::Config::new()).unwrap();
    });
}

#[test]
fn a_restart_of_the_transmitter_with_its_outbox_repeats_unacknowledged_messages() {
    assert_repeats_but_loses_nothing(|pair| pair.module.restart());
}

#[test]
fn resynchronizing_repeats_unacknowledged_messages() {
    assert_repeats_but_loses_nothing(|pair| pair.controller.end.resynchronize());
    assert_repeats_but_loses_nothing(|pair| pair.module.end.resynchronize());
}

#[test]
fn a_restart_of_the_transmitter_without_its_outbox_loses_the_rest_and_splices_nothing() {
    let fresh = vec![99; 5];
    let mut some_were_lost = false;
    for (before, after) in outcomes(|pair| {
        pair.module.restart();
        pair.module.outbox = vec![fresh.clone()];
    }) {
        let mut all = [before, after].concat();
        assert_eq!(all.pop().as_ref(), Some(&fresh));
        assert!(sent().starts_with(&all), "{all:?}");
        some_were_lost |= all.len() < sent().len();
    }
    assert!(some_were_lost);
}

/// Whether all arrives when both ends restart, on a bus that still carries their first synchronization.
fn survives_stale_answers(module: Config, cycle: usize) -> bool {
    let bus = sim::Config::new().with_round_trip_cycles(14).with_task_cycles(2);
    let mut pair = Pair::new(Config::new().with_mtus(0, 33), module.with_mtus(33, 0).with_forward(7), bus);
    pair.run(cycle);
    pair.controller.restart();
    pair.inputs = Frame::default();
    pair.module.restart();
    let messages = vec![vec![1; 11], vec![2; 70]];
    pair.module.outbox.clone_from(&messages);
    pair.drain();
    pair.run(50);
    messages.iter().all(|message| pair.controller.received.contains(message))
}

#[test]
fn the_quiet_time_keeps_stale_answers_from_passing_for_acknowledgements() {
    let module = Config::new().with_forward_delay_cycles(1).with_timeout_cycles(13);
    assert!((0..60).all(|cycle| survives_stale_answers(module, cycle)));
    assert!(!(0..60).all(|cycle| survives_stale_answers(module.with_quiet_cycles(0), cycle)));
}
