//! Any frames from a peer: nothing panics, and fragments always add up to their message.
#![no_main]

use flatstream::{Config, Endpoint, Error, Frame};

libfuzzer_sys::fuzz_target!(|input: (u8, Vec<(u8, [u8; 13])>)| {
    let (mtu, frames) = input;
    let mut end = Endpoint::<4, 13>::new(Config::new().with_forward(3).with_mtus(4, usize::from(mtu % 14))).unwrap();
    let (mut outbox, mut buffer, mut collected) = (&[[7; 9]; 4][..], [0; 20], Vec::new());
    for (sequence, bytes) in frames {
        let frame = Frame { sequence, bytes };
        for fragment in end.handle_frame(&frame) {
            if fragment.offset() == 0 {
                collected.clear();
            }
            assert_eq!(fragment.offset(), collected.len());
            collected.extend(fragment.bytes());
            let expected = match (fragment.is_last(), collected.len()) {
                (false, _) => Ok(None),
                (true, ..=20) => Ok(Some(&collected[..])),
                (true, length) => Err(Error::MessageTooLong { length, capacity: 20 }),
            };
            assert_eq!(fragment.assemble(&mut buffer), expected);
        }
        let answer = end.poll_transmit(&mut outbox).sequence;
        assert_eq!(answer & 0x80 != 0, end.can_receive());
    }
});
