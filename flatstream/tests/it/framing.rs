//! Segmenting and reassembly. Tables are those of the X20CM4810 manual.

use flatstream::{ControlByte, Decoder, Encoder, Error, Mode};
use proptest::prelude::*;

use crate::pair::{BOTH, LARGE, MULTI, Message, framings, messages, seeded};

fn encode(mode: Mode, mtu: usize, mut messages: &[Message]) -> Vec<Vec<u8>> {
    let mut encoder = Encoder::new(mode);
    std::iter::from_fn(|| {
        let mut sequence = vec![0xFF; mtu];
        encoder.encode(&mut messages, &mut sequence).unwrap().then_some(sequence)
    })
    .collect()
}

fn decode<S: AsRef<[u8]>>(sequences: &[S], capacity: usize) -> Vec<Result<Message, Error>> {
    let (mut decoder, mut buffer) = (Decoder::new(), vec![0; capacity]);
    let fragments = sequences.iter().flat_map(|sequence| decoder.decode(sequence.as_ref()));
    fragments.filter_map(|piece| piece.assemble(&mut buffer).map(|m| m.map(<[u8]>::to_vec)).transpose()).collect()
}

fn assert_example(mode: Mode, sequences: &[[u8; 7]]) {
    let messages = [(11..=17).collect(), vec![21, 22], (31..=39).collect()];
    assert_eq!(encode(mode, 7, &messages), sequences);
    assert_eq!(decode(sequences, 9), messages.map(Ok));
}

#[test]
fn tables_3_and_4_standard() {
    assert_example(
        Mode::STANDARD,
        &[
            [6, 11, 12, 13, 14, 15, 16],
            [129, 17, 0, 0, 0, 0, 0],
            [130, 21, 22, 0, 0, 0, 0],
            [6, 31, 32, 33, 34, 35, 36],
            [131, 37, 38, 39, 0, 0, 0],
        ],
    );
}

#[test]
fn tables_5_and_6_multi_segment() {
    // Table 6 prints 7 for the fourth control byte, having added 6 for nextCBPos in place of 64.
    assert_example(
        MULTI,
        &[
            [70, 11, 12, 13, 14, 15, 16],
            [193, 17, 194, 21, 22, 65, 31],
            [70, 32, 33, 34, 35, 36, 37],
            [194, 38, 39, 0, 0, 0, 0],
        ],
    );
}

#[test]
fn table_7_large_segments() {
    assert_example(
        LARGE,
        &[
            [135, 11, 12, 13, 14, 15, 16],
            [17, 0, 0, 0, 0, 0, 0],
            [130, 21, 22, 0, 0, 0, 0],
            [137, 31, 32, 33, 34, 35, 36],
            [37, 38, 39, 0, 0, 0, 0],
        ],
    );
}

#[test]
fn table_8_both_options() {
    // The table leaves out nextCBPos, which its text demands.
    assert_example(
        BOTH,
        &[[199, 11, 12, 13, 14, 15, 16], [17, 194, 21, 22, 201, 31, 32], [33, 34, 35, 36, 37, 38, 39]],
    );
}

#[test]
fn bits_are_where_the_manual_has_them() {
    let fields = |byte: ControlByte| (byte.segment_length(), byte.next_follows(), byte.ends_message());
    assert_eq!([63, 70, 129].map(ControlByte).map(fields), [(63, false, false), (6, true, false), (1, false, true)]);
    assert_eq!([Mode::STANDARD, MULTI, LARGE, BOTH].map(Mode::bits), [0, 1, 2, 3]);
}

#[test]
fn bytes_after_a_segment_count_only_with_next_cb_pos() {
    assert_eq!(decode(&[[0x81, 1, 0x81, 2]], 9), [Ok(vec![1])]);
    assert_eq!(decode(&[[0xC1, 1, 0x81, 2]], 9), [Ok(vec![1]), Ok(vec![2])]);
}

#[test]
fn a_message_may_pause_and_may_end_without_payload() {
    assert_eq!(decode(&[[2, 1, 2], [0, 9, 9], [0x80, 9, 9]], 9), [Ok(vec![1, 2])]);
}

#[test]
fn a_segment_holds_63_bytes_however_wide_the_mtu() {
    let controls: Vec<u8> = encode(Mode::STANDARD, 100, &[vec![1; 70]]).iter().map(|sequence| sequence[0]).collect();
    assert_eq!(controls, [63, 128 + 7]);
}

#[test]
fn a_message_too_long_spares_the_next() {
    let sequences = encode(BOTH, 7, &[vec![1; 4], vec![2; 100], vec![3; 4]]);
    let too_long = Error::MessageTooLong { length: 100, capacity: 4 };
    assert_eq!(decode(&sequences, 4), [Ok(vec![1; 4]), Err(too_long), Ok(vec![3; 4])]);
}

#[test]
fn unread_fragments_leave_the_decoder_in_step() {
    let mut decoder = Decoder::new();
    let _ = decoder.decode(&[0xC4, 1, 2]);
    assert!(decoder.is_within_message());
    let fragment = decoder.decode(&[3, 4, 0]).next().unwrap();
    assert_eq!((fragment.offset(), fragment.bytes(), fragment.is_last()), (2, &[3, 4][..], true));
    assert!(!decoder.is_within_message());
}

#[test]
fn an_mtu_without_room_for_payload_is_refused() {
    assert_eq!(Encoder::new(MULTI).encode(&mut Some([1]), &mut [0]), Err(Error::MtuTooSmall(1)));
    assert_eq!(Encoder::new(BOTH).encode(&mut Some([1]), &mut []), Err(Error::MtuTooSmall(0)));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn decoding_undoes_encoding((mode, mtu) in framings(), messages in messages()) {
        let decoded: Result<Vec<_>, _> = decode(&encode(mode, mtu, &messages), 200).into_iter().collect();
        prop_assert_eq!(decoded, Ok(messages));
    }
}
