//! `vibro flatstream`.

use serde_json::json;

use crate::support::{failure, json_lines, stdout, vibro};

const MESSAGES: [&str; 3] = ["a1a2a3a4a5a6a7", "b1b2", "c1c2c3c4c5c6c7c8c9"];

#[test]
fn the_manuals_example_goes_there_and_back() {
    for (options, sequences) in [
        ("", &["06a1a2a3a4a5a6", "81a70000000000", "82b1b200000000", "06c1c2c3c4c5c6", "83c7c8c9000000"][..]),
        ("--multi-segment --large-segments", &["c7a1a2a3a4a5a6", "a7c2b1b2c9c1c2", "c3c4c5c6c7c8c9"]),
    ] {
        let run = |action, hex: &[&str]| {
            json_lines(vibro(&format!("flatstream {action} --json --mtu 7 {options}")).args(hex))
        };
        assert_eq!(run("encode", &MESSAGES), [json!({ "sequences": sequences })]);
        assert_eq!(run("decode", sequences), [json!({ "messages": MESSAGES })]);
    }
}

#[test]
fn hex_may_be_spelled_in_the_usual_ways() {
    let sequences = ["0x02, 0xAB, 0xCD", "81:ef:00 00-00-00"];
    assert_eq!(stdout(vibro("flatstream decode --mtu 3").args(sequences)), "ab cd ef\n");
}

#[test]
fn what_cannot_be_right_is_refused_with_its_cause() {
    for (line, status, cause) in [
        ("encode --mtu 7 abc", 2, "two hex digits for each byte"),
        ("encode --mtu 7 0g", 2, "got 'g'"),
        ("encode --mtu 1 ab", 2, "an MTU of at least 2"),
        ("decode --mtu 3 8201", 1, "whole sequences of 3 bytes, got 2"),
        ("decode --mtu 3 810100 020102", 1, "within message 2, after 2 of its bytes"),
    ] {
        let message = failure(&mut vibro(&format!("flatstream {line}")), status);
        assert!(message.contains(cause), "{message}");
    }
}
