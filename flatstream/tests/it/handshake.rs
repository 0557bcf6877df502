//! One end against sequence registers written out from section 3.6.4.4 of the X20CM4810 manual.

use flatstream::{Config, Endpoint, Error, Fault, Frame, Outbox};

use crate::pair::MULTI;

/// What the transmitter shows after each of the peer's sequence registers.
fn transmit<const N: usize>(end: &mut Endpoint<3, 0>, outbox: &mut impl Outbox, peer: [u8; N]) -> [(u8, [u8; 3]); N] {
    peer.map(|sequence| {
        assert_eq!(end.handle_frame(&Frame { sequence, bytes: [] }).count(), 0);
        let frame = end.poll_transmit(outbox);
        (frame.sequence, frame.bytes)
    })
}

fn synchronized(config: Config) -> Endpoint<3, 0> {
    let mut end = Endpoint::new(config.with_quiet_cycles(0)).unwrap();
    transmit(&mut end, &mut (), [0x00, 0x10, 0x90]);
    end
}

/// The receiver's sequence register, and whether it took the data, after each of the peer's.
fn receive<const N: usize>(end: &mut Endpoint<0, 2>, peer: [u8; N]) -> [(u8, bool); N] {
    peer.map(|sequence| {
        let taken = end.handle_frame(&Frame { sequence, bytes: [0x81, 7] }).count() == 1;
        (end.poll_transmit(&mut ()).sequence, taken)
    })
}

#[test]
fn a_transmitter_takes_each_step_only_when_the_last_is_mirrored() {
    let mut end = Endpoint::new(Config::new().with_quiet_cycles(0)).unwrap();
    let shown = transmit(&mut end, &mut Some([7]), [0xB0, 0x00, 0x00, 0x10, 0x10, 0x90]);
    assert_eq!(shown.map(|(sequence, _)| sequence), [0x00, 0x01, 0x01, 0x09, 0x09, 0x0A]);
    assert!(end.can_transmit());
}

#[test]
fn a_receiver_mirrors_and_takes_nothing_until_synchronized() {
    let mut end = Endpoint::new(Config::new()).unwrap();
    let answers = receive(&mut end, [0x00, 0x01, 0x09, 0x0A, 0x0A]);
    assert_eq!(answers, [(0x00, false), (0x10, false), (0x90, false), (0xA0, true), (0xA0, false)]);
    assert!(end.can_receive() && !end.can_transmit());
}

#[test]
fn data_may_come_with_the_sync_bit() {
    assert_eq!(receive(&mut Endpoint::new(Config::new()).unwrap(), [0x00, 0x01, 0x0A])[2], (0xA0, true));
}

#[test]
fn a_receiver_stops_at_a_gap() {
    let mut end = Endpoint::new(Config::new()).unwrap();
    receive(&mut end, [0x00, 0x01, 0x09]);
    assert_eq!(receive(&mut end, [0x0B, 0x0C, 0x0A, 0x0B]), [(0x90, false), (0x90, false), (0xA0, true), (0xB0, true)]);
}

#[test]
fn a_new_receiver_does_not_join_a_running_stream() {
    let mut end = Endpoint::new(Config::new()).unwrap();
    assert_eq!(receive(&mut end, [0x00, 0x08, 0x09, 0x0A]), [(0x00, false); 4]);
}

#[test]
fn acknowledged_bytes_are_cleared() {
    let (mut end, mut outbox) = (synchronized(Config::new()), Some([1, 2]));
    let shown = transmit(&mut end, &mut outbox, [0x90, 0x90, 0xA0]);
    assert_eq!(shown, [(0x0A, [0x82, 1, 2]), (0x0A, [0x82, 1, 2]), (0x0A, [0; 3])]);
    assert_eq!(outbox, None);
}

#[test]
fn a_full_window_waits_then_repeats_from_the_oldest() {
    let mut end = synchronized(Config::new().with_forward(3).with_timeout_cycles(2));
    let shown = transmit(&mut end, &mut Some([0; 20]), [0x90, 0x90, 0x90, 0x90, 0x90, 0x90, 0xA0, 0xA0, 0xA0]);
    assert_eq!(shown.map(|(sequence, _)| sequence & 7), [2, 3, 4, 4, 2, 2, 3, 4, 5]);
    assert_eq!((end.poll_fault(), end.poll_fault()), (Some(Fault::Timeout), None));
}

#[test]
fn one_acknowledgement_may_cover_several_sequences() {
    let (mut end, mut outbox) = (synchronized(Config::new().with_forward(3)), &[[1], [2], [3]][..]);
    transmit(&mut end, &mut outbox, [0x90, 0x90, 0x90, 0xB0]);
    assert_eq!((outbox, end.poll_fault()), (&[[3]][..], None));
}

#[test]
fn a_sequence_on_show_does_not_take_in_a_later_message() {
    let mut end = synchronized(Config::new().with_mode(MULTI));
    let first = transmit(&mut end, &mut &[&[][..]][..], [0x90]);
    assert_eq!(transmit(&mut end, &mut &[&[][..], &[5]][..], [0x90]), first);
}

#[test]
fn an_impossible_acknowledgement_starts_the_message_over() {
    let (mut end, mut outbox) = (synchronized(Config::new()), Some([1, 2, 3]));
    let shown = transmit(&mut end, &mut outbox, [0x90, 0xA0, 0xD0, 0x00, 0x10, 0x90]);
    assert_eq!(shown.map(|(sequence, _)| sequence), [0x0A, 0x0B, 0x00, 0x01, 0x09, 0x0A]);
    assert_eq!(shown[5].1, [0x02, 1, 2]);
    assert_eq!(end.poll_fault(), Some(Fault::ImpossibleAck(5)));
}

#[test]
fn settings_that_cannot_work_are_refused() {
    let error = |config| Endpoint::<4, 5>::new(config).unwrap_err();
    assert_eq!(error(Config::new().with_forward(0)), Error::Forward(0));
    assert_eq!(error(Config::new().with_forward(8)), Error::Forward(8));
    assert_eq!(error(Config::new().with_mtus(1, 5)), Error::MtuTooSmall(1));
    assert_eq!(error(Config::new().with_mtus(4, 6)), Error::MtuTooLarge { mtu: 6, capacity: 5 });
}
