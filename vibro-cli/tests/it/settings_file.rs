//! Settings files as users meet them, and the examples.

use serde_json::{Value, json};

use crate::support::{Scratch, failure, json_lines, vibro};

fn example(device: &str) -> String {
    format!("{}/../examples/{device}.toml", env!("CARGO_MANIFEST_DIR"))
}

/// The values at the end of a replay of the example for `device`.
fn replayed(device: &str, line: &str) -> Value {
    let mut command = vibro("replay --json");
    command.args([device, "--config", &example(device)]).args(line.split_whitespace());
    json_lines(&mut command).pop().unwrap()["values"].take()
}

fn refusal(contents: impl AsRef<[u8]>) -> String {
    failure(vibro("config check mk32").arg(Scratch::new().file("bad.toml", contents)), 1)
}

#[test]
fn the_examples_have_no_findings() {
    for device in ["mk11", "mk22", "mk32"] {
        assert_eq!(json_lines(vibro("config check --json").args([device, &example(device)])), [json!([])]);
    }
}

#[test]
fn the_mk32_example_warns_and_trips() {
    let (warning_led, alarm_led) = (1 << 14, 1 << 15);
    for (velocity, outputs) in [(4.0, 0), (5.0, 0b001 | warning_led), (12.0, 0b111 | warning_led | alarm_led)] {
        let line = format!("--input 2=sine:50Hz,rms={velocity}mm/s --duration 13 outputs");
        assert_eq!(replayed("mk32", &line)["outputs"], outputs, "{velocity} mm/s");
    }
}

#[test]
fn the_mk11_example_goes_from_currents_to_relays() {
    // 3 mA is 0 mm, and each further mA 1 mm. The "milliamperes" of channel 2 are volts. Bit 6 is the fault output.
    for (shift_ma, supply_v, outputs) in [(3.0, 24.3, 0), (4.1, 24.3, 0b01), (1.2, 24.3, 0b11), (3.0, 21.0, 1 << 6)] {
        let line = format!("--input 1=dc:{shift_ma}mA --input 2=dc:{supply_v}mA --duration 5 outputs");
        let found = replayed("mk11", &line)["outputs"].as_u64().unwrap();
        assert_eq!(found & 0x7F, outputs, "{shift_ma} mA and {supply_v} V");
    }
}

#[test]
fn the_mk22_example_warns_and_trips() {
    // 3 mA is 0 mm, and each further mA 2.5 mm.
    for (speed_rpm, expansion_ma, outputs) in [(3000, 3.0, 0), (3200, 3.0, 0b01), (3400, 3.0, 0b11), (3000, 4.7, 0b11)]
    {
        let inputs = format!("--tacho 1={speed_rpm} --input 2=dc:{expansion_ma}mA --input 3=dc:3mA");
        let found = replayed("mk22", &format!("{inputs} --duration 6 outputs"))["outputs"].as_u64().unwrap();
        assert_eq!(found & 0xFFF, outputs, "{speed_rpm} rpm and {expansion_ma} mA");
    }
}

#[test]
fn each_mistake_gets_its_line_and_a_suggestion() {
    let mistakes = [
        ("ch1.enabeld = true", "did you mean `ch1.enabled`?"),
        ("ch1.mode = 'rsm'", "did you mean `rms`?"),
        ("rs485.address = 300", "give a value from 1 to 247"),
        ("setpoint32.level = 1", "these go from `setpoint0.level` to `setpoint31.level`"),
        ("setpoint0.parameter = 'ch1.mainvalu'", "did you mean `ch1.main_value`?"),
        ("output1.rule = 'Rtp.0 | Rpt.1'", "did you mean `Rtp.1`?"),
        ("ch1.main_value = 3", "remove it"),
    ];
    let message = refusal(format!("format = 1\ndevice = 'mk32'\n{}", mistakes.map(|(line, _)| line).join("\n")));
    assert!(message.lines().next().unwrap().contains("bad.toml, line 3: no register is called"), "{message}");
    assert!(message.contains(mistakes[0].1), "{message}");
    for (number, (_, help)) in (3..).zip(mistakes).skip(1) {
        assert!(message.lines().any(|it| it.contains(&format!("line {number}: ")) && it.contains(help)), "{message}");
    }
}

#[test]
fn a_file_of_another_kind_is_refused_with_the_cause() {
    let header = "format = 1\ndevice = 'mk32'\n";
    for (contents, expected) in [
        (String::new(), "`format` is missing"),
        ("format = 2\ndevice = 'mk32'".into(), "line 1: unknown format 2"),
        ("format = 1\ndevice = 'mk22'".into(), "line 2: the file is for the device \"mk22\", not for \"mk32\""),
        (format!("{header}ch1.ac_max = 4,5"), "write a decimal point, not a comma"),
        (format!("{header}setpoint0.fault_mask = {{}}"), "line 3: setpoint0.fault_mask: no register can hold a table"),
        (format!("{header}ch1.mode = 0\nCH1.mode = 2"), "line 4: `ch1.mode` already has a value"),
        (format!("{header}a = {}", "[".repeat(100_000)), "line 3: not valid TOML"),
        ("#".repeat(3 << 20), "the limit is 2 MiB"),
    ] {
        let message = refusal(contents);
        assert!(message.contains(expected) && message.len() < 1000, "{message}");
    }
}

#[test]
fn a_file_cannot_steer_the_terminal() {
    for line in ["\"\\u001B[2J\" = 1", "ch1.mode = \"\u{1B}[2J\"", "ch1.mode = \"\u{9B}2J\""] {
        assert!(!refusal(format!("format = 1\ndevice = 'mk32'\n{line}")).contains(['\u{1B}', '\u{9B}']));
    }
}
