//! `vibro decode`.

use serde_json::{Value, json};
use vibrobit_rtu::{Unit, rtu};

use crate::support::{data, failure, json_lines, stdout, vibro};

const READ: &str = "01 03 00 00 00 01 84 0A";
const REPLY: &str = "01 03 02 6D 60 94 FC";

/// A log of frames for unit 1 with these PDUs.
fn log(pdus: &[&[u8]]) -> String {
    let line = |pdu| format!("{:02X?}\n", rtu::Frame::new(Unit::new(1), pdu).encode(&mut [0; 600]).unwrap());
    pdus.iter().copied().map(line).collect()
}

fn decode(arguments: &str, log: impl Into<Vec<u8>>) -> Vec<Value> {
    json_lines(vibro(&format!("decode --json {arguments} -")).write_stdin(log))
}

fn column(records: &[Value], key: &str) -> Value {
    records.iter().map(|record| record[key].clone()).collect()
}

#[test]
fn a_device_names_registers_commands_and_refusals() {
    // MK32 manual, tables 31 and 35: MainValue of channel 1 lies at 8, and 0x55 to 0xFF00 resets the module.
    let log = log(&[&[3, 0, 8, 0, 4], &[3, 4, 0, 0, 0xC0, 0x3F], &[6, 0xFF, 0, 0, 0x55], &[0x86, 7]]);
    assert_eq!(
        stdout(vibro("decode mk32 --rtu -").write_stdin(log)),
        "   1  unit 1 > read holding registers at 0x0008, 4 bytes
   2  unit 1 < read holding registers = 00 00 C0 3F
        ch1.main_value = 1.5
   3  unit 1 > write register at 0xFF00 = 0055 (reset)
   4  unit 1 < write register refused with exception 0x07 (negative acknowledge)
"
    );
}

#[test]
fn the_dialect_and_the_word_order_decide_the_value() {
    let value = |options, reply: &[u8]| decode(options, log(&[&[3, 0, 8, 0, 2], reply]))[1]["values"].clone();
    let expected = json!({"ch1.main_value": 1.5});
    assert_eq!(value("mk32 --dialect modbus --rtu", &[3, 4, 0, 0, 0x3F, 0xC0]), expected);
    assert_eq!(value("mk32 --dialect modbus --word-order high-first --rtu", &[3, 4, 0x3F, 0xC0, 0, 0]), expected);
    assert_eq!(value("mk32 --rtu", &[3, 2, 0, 0]), Value::Null, "half a float is no value");

    let records = decode("mk32 --rtu", log(&[&[3, 0, 8, 0, 2], &[3, 4, 0, 0, 0x3F, 0xC0]]));
    assert!(records[1]["values"].is_null() && records[1]["error"].as_str().unwrap().contains("--dialect modbus"));
}

#[test]
fn registers_behind_a_bus_controller_are_named() {
    let read = [0x17, 0x12, 0x86, 0, 2, 0x12, 0x84, 0, 2, 4, 0, 0, 0x02, 0x0E];
    let records = decode("cm4810 --rtu", log(&[&read, &[0x17, 4, 0, 0, 0, 50]]));
    assert_eq!(records[1]["values"], json!({"autogain_delay_read": 50}));
}

#[test]
fn logs_are_read_as_tools_write_them() {
    let utf16: Vec<u8> = format!("\u{FEFF}{READ}\r\n{REPLY}\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        format!("# a meter\n\n0.031 {READ}\n0.037 {REPLY} # good\n"),
        format!("2024-05-01 12:30:45 Tx: {READ}\r2024-05-01 12:30:46 Rx: {REPLY}"),
        format!("1714566645 {READ}\n1714566646 {REPLY}"),
        format!("{READ} {REPLY}"),
        "0103 0000 0001 840a 0103\n026d 6094 fc".into(),
        "[01][03][00][00][00][01][84][0A]\n<01><03><02><6D><60><94><FC>".into(),
        "0x01, 0x03, 0x00, 0x00, 0x00, 0x01, 0x84, 0x0A\n01:03:02:6d:60:94:fc".into(),
    ];
    for log in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        let records = decode("--rtu", log.clone());
        assert_eq!(column(&records, "words"), json!([null, [0x6D60]]), "{}", String::from_utf8_lossy(&log));
    }
}

#[test]
fn damage_is_shown_and_costs_no_other_frame() {
    let log = format!("Title\n00 {READ}\n01 03 FA 6D\n{READ}\n01 03 02 6D 61 94 FC\n{READ}\n{REPLY} FF\n");
    let records = decode("--rtu", log);
    assert_eq!(column(&records, "line"), json!([1, 2, 2, 3, 4, 5, 6, 7, 7]));
    assert_eq!(column(&records, "function"), json!([null, null, 3, null, 3, null, 3, 3, null]));
    assert!(records[5]["error"].as_str().unwrap().contains("checksum"));
}

#[test]
fn a_reply_is_not_named_after_an_earlier_request() {
    let log = log(&[&[3, 0, 8, 0, 4]]) + "01 03 00 38 00 04 FF FF\n" + &log(&[&[3, 4, 0, 0, 0xC0, 0x3F]]);
    let reply = decode("mk32 --rtu", log).remove(2);
    assert_eq!((&reply["data"], &reply["values"]), (&json!("0000C03F"), &Value::Null));
}

#[test]
fn tcp_replies_find_their_requests_out_of_order() {
    let log = "00 01 00 00 00 06 01 03 00 08 00 04  00 02 00 00 00 06 01 03 00 38 00 04\n\
               00 03 00 00 00 06 01 03\n\
               00 02 00 00 00 07 01 03 04 00 00 00 40\n\
               00 01 00 00 00 07 01 03 04 00 00 C0 3F\n";
    let records = decode("mk32 --tcp", log);
    assert_eq!(column(&records, "transaction"), json!([1, 2, null, 2, 1]));
    assert_eq!(column(&records[3..], "values"), json!([{"ch2.main_value": 2.0}, {"ch1.main_value": 1.5}]));
}

#[test]
fn candump_is_read_in_both_its_formats() {
    let log =
        "(1714566645.1) can0 18FF0032#42010000C03F0300\n  can0  18FF00C1   [7]  31 00 00 00 40 02 01\ncan0 123#30\n";
    let records = decode("--can", log);
    assert_eq!(column(&records, "id"), json!([0x18FF_0032, 0x18FF_00C1, 0x123]));
    assert_eq!(column(&records, "parameter"), json!(["max_value", "main_value", null]));
    assert_eq!(column(&records, "value"), json!([1.5, 2.0, null]));
    assert_eq!(decode("mk22 --can", log)[0]["values"], json!({"ch2.max_value": 1.5, "ch2.status": 3}));
    assert!(failure(&mut vibro("decode vib8 --can -"), 2).contains("no CAN port"));
}

#[test]
fn a_log_with_no_frame_fails_and_cannot_steer_the_terminal() {
    let output = vibro("decode --rtu -").write_stdin("\x1B[2Jhello\n").assert().code(1).get_output().clone();
    assert!(String::from_utf8_lossy(&output.stderr).contains("no frame") && !output.stdout.contains(&0x1B));
}

#[test]
#[ignore = "needs VIBRO_TEST_DATA"]
fn real_captures_are_requests_and_responses_in_turn() {
    for (kind, name, count) in [("rtu", "brainchild-io-16do", 30), ("rtu", "flowmeter", 132), ("tcp", "plc4x", 400)] {
        let records =
            json_lines(vibro(&format!("decode --json --{kind}")).arg(data(&format!("captures/{kind}-{name}.txt"))));
        assert_eq!(column(&records, "direction"), json!(["request", "response"].repeat(count / 2)));
        assert!(records.iter().all(|record| record["error"].is_null()));
    }
}
