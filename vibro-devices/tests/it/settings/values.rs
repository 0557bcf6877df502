use vibro_devices::settings::{Field, Settings, Value, stored};
use vibrobit_regs::Device;
use vibrobit_regs::mk32::Mk32;
use vibrobit_regs::table::{Map, Meaning};
use vibrobit_regs::vib8::Vib8;

use super::MAPS;

fn encode(map: &'static Map, name: &str, value: &Value) -> Result<Vec<u8>, String> {
    let (field, mut settings) = (Field::find(map, name).unwrap(), Settings::new(map));
    settings.assign(field, value).map_err(|error| error.to_string())?;
    Ok(settings.bytes(field).unwrap().into())
}

/// The value of a register that starts with `bytes`, as TOML.
fn shown(map: &'static Map, name: &str, bytes: &[u8]) -> String {
    let field = Field::find(map, name).unwrap();
    let mut bytes = bytes.to_vec();
    bytes.resize(field.bytes(), 0);
    Value::exact(field, &bytes).to_string()
}

#[test]
fn bytes_take_their_most_readable_exact_form() {
    let cases: [(&str, &[u8], &str); 22] = [
        ("ch1.enabled", &[1, 0], "true"),
        ("ch1.enabled", &[0, 1], "{ raw = 256 }"),
        ("ch1.mode", &[2], "\"rms\""),
        ("ch1.mode", &[9], "{ raw = 9 }"),
        ("ch1.ac_max", &11.2_f32.to_le_bytes(), "11.2"),
        ("ch1.ac_max", &[0, 0, 0, 0x80], "-0.0"),
        ("ch1.ac_max", &[1, 0, 0xC0, 0x7F], "{ raw = \"0x7FC00001\" }"),
        ("ch1.ac_max", &[0, 0, 0x80, 0xFF], "{ raw = \"0xFF800000\" }"),
        ("ch1.phase_offset", &400_f32.to_le_bytes(), "{ raw = 400.0 }"),
        ("ch1.unit", b"\xEC\xEC/\xF1", "\"мм/с\""),
        ("ch1.unit", b"a\"\x1B", r#""a\"\u001B""#),
        ("ch1.unit", b"mm\0/s", r#"{ raw = "mm\u0000/s" }"#),
        ("ch1.unit", b"12345678", "{ raw = \"12345678\" }"),
        ("setpoint0.parameter", &[0x38], "\"ch2.main_value\""),
        ("setpoint0.parameter", &[0x04, 0x20], "\"ch1.order_levels[1]\""),
        ("setpoint0.parameter", &[0x39], "{ raw = 57 }"),
        ("setpoint0.fault_mask", &[0x41, 0x04], "[\"ch1\", \"speed_unknown\", 1024]"),
        ("output1.rule", &[], "\"\""),
        ("output1.rule", &[0xC2, 0x0B, 0, 0xF8], "\"Rtp.2\""),
        // The same rule without its end, with words after it, and with an unknown operation.
        ("output1.rule", &[0xC2, 0x0B], "[3010]"),
        ("output1.rule", &[0xC2, 0x0B, 0, 0xF8, 7], "[3010, 63488, 7]"),
        ("output1.rule", &[0, 0x40], "[16384]"),
    ];
    for (name, bytes, expected) in cases {
        assert_eq!(shown(Mk32::MAP, name, bytes), expected);
    }
    assert_eq!(shown(Vib8::MAP, "name", "Насос".as_bytes()), "\"Насос\"");
    assert_eq!(shown(Vib8::MAP, "name", b"a\xFF"), "{ raw = [97, 255] }");
    assert_eq!(shown(Vib8::MAP, "ethernet.mask", &[255, 255, 254, 0]), "\"255.255.254.0\"");
    assert_eq!(shown(Vib8::MAP, "event0.logic", &[1, 0, 3, 0, 1, 1]), "\"ch2.velocity.stop\"");
}

#[test]
fn the_one_float_that_rounds_wrongly_through_its_short_form_survives() {
    let bytes = 0x15AE_43FD_u32.to_le_bytes();
    let value = Value::exact(Field::find(Mk32::MAP, "ch1.ac_max").unwrap(), &bytes);
    assert!(matches!(value, Value::Float(_)));
    assert_eq!(encode(Mk32::MAP, "ch1.ac_max", &value).unwrap(), bytes);
}

#[test]
fn values_are_taken_as_people_write_them() {
    let cases: [(&str, Value, &[u8]); 10] = [
        ("ch1.enabled", "ON".into(), &[1, 0]),
        ("ch1.mode", "RMS".into(), &[2, 0]),
        ("ch1.mode", Value::Integer(3), &[3, 0]),
        ("rs485.baud", Value::Integer(115_200), &[5, 0]),
        ("rs485.baud", "5".into(), &[5, 0]),
        ("rs485.address", "0x10".into(), &[16, 0]),
        ("ch1.ac_max", Value::Integer(2), &[0, 0, 0, 0x40]),
        ("setpoint0.fault_mask", "ch2 | Tacho1".into(), &[0x12, 0]),
        ("setpoint0.fault_mask", Value::Integer(0x12), &[0x12, 0]),
        ("setpoint0.parameter", Value::Integer(8), &[8, 0]),
    ];
    for (name, value, bytes) in cases {
        assert_eq!(encode(Mk32::MAP, name, &value).unwrap(), bytes, "{name} = {value}");
    }
}

#[test]
fn what_the_manual_forbids_is_refused_with_the_reason() {
    for (name, value, message) in [
        ("rs485.address", Value::Integer(248), "expected 1 to 247, got 248"),
        ("can.address", Value::Integer(-1), "expected 0 to 65535, got -1"),
        ("can.address", Value::Raw(Value::Integer(65_536).into()), "expected 0 to 65535, got 65536"),
        ("setpoint0.delay", Value::Float(1.5), "expected a whole number, got 1.5"),
        ("setpoint0.level", Value::Float(f64::NAN), "expected a finite number, got nan"),
        ("setpoint0.level", "4,5".into(), "expected a finite number, got \"4,5\""),
        ("setpoint0.level", Value::Float(1e39), "expected -3.4028235e38 to 3.4028235e38, got 1e39"),
        ("setpoint0.mode", Value::Integer(3), "expected one of off, above, below, got 3"),
        (
            "setpoint0.parameter",
            "ch1.ac_max".into(),
            "expected the name or the address of a measured value, got \"ch1.ac_max\"",
        ),
        ("ch1.enabled", Value::Integer(2), "expected true or false, got 2"),
        ("ch1.unit", "12345678".into(), "expected at most 7 bytes of text, got 8"),
        ("ch1.unit", "m/s²".into(), "the module's character set has no '²'"),
        ("ch1.unit", Value::Integer(5), "expected a text in quotes, got 5"),
        ("capture.task", "ch2, ch3".into(), "`ch2` contradicts another flag in the list"),
        ("output1.rule", Value::List(vec![Value::Integer(0); 17]), "expected at most 16 elements, got 17"),
        ("output1.rule", "Rtp.40".into(), "no such bit: expected 0 to 31"),
    ] {
        assert_eq!(encode(Mk32::MAP, name, &value).unwrap_err(), message);
    }
}

#[test]
fn no_code_is_named_like_the_number_of_another() {
    for field in MAPS.into_iter().flat_map(stored) {
        let Meaning::Code(labels) = field.meaning() else { continue };
        for label in labels {
            let is_other = |number: u32| number != label.value() && labels.iter().any(|other| other.value() == number);
            assert!(!label.name().parse().is_ok_and(is_other), "{field} = {}", label.name());
        }
    }
}
