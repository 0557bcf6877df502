//! `vibro replay` and `vibro sim`, on the MK11.

use serde_json::Value;

use crate::support::{Scratch, Sim, json_lines, stdout, vibro};

const APPENDIX_C: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/mk11.toml");

fn last_cycle(input: &str) -> Value {
    let mut cycles = json_lines(vibro("replay mk11 --json --duration 2 --config").args([APPENDIX_C, "--input", input]));
    assert_eq!(cycles.len(), 40);
    cycles.remove(39)["values"].take()
}

#[test]
fn the_example_warns_trips_and_reports_a_bad_supply() {
    for (input, shift_mm, outputs) in
        [("1=dc:3mA", 0.0, 0x80), ("1=dc:1.1mm", 1.1, 0x81), ("1=dc:1.2mA", -1.8, 0x83), ("2=dc:2V", 0.0, 0x40)]
    {
        let values = last_cycle(input);
        assert!((values["ch1.main_value"].as_f64().unwrap() - shift_mm).abs() < 0.01, "{input}: {values}");
        assert_eq!(values["outputs"], outputs, "{input}");
    }
}

#[test]
fn the_test_signal_replaces_the_sensor_in_either_dialect() {
    for dialect in ["vibrobit", "modbus"] {
        let sim = Sim::on_tcp("mk11", &["--config", APPENDIX_C, "--input", "1=dc:4mA", "--dialect", dialect]);
        let reads = |current_ma: f64| {
            let is_near = |values: &Value| (values["ch1.sensor_current"].as_f64().unwrap() - current_ma).abs() < 0.01;
            sim.read_until(&format!("--dialect {dialect} ch1.sensor_current"), is_near);
        };
        reads(4.0);
        for command in ["block_logic", "ch1.test.start"] {
            stdout(sim.vibro("command").args([command, "--yes", "--dialect", dialect]));
        }
        reads(3.0);
    }
}

#[test]
fn telegrams_are_logged_four_times_a_second() {
    let scratch = Scratch::new();
    let settings = scratch.settings("mk11", "can = { enabled = true, address = 0x12 }\nch2.send_on_can = true");
    stdout(vibro("replay mk11 --duration 0.5 --config").args([&settings, "--can-log", &scratch.path("log")]));
    let log = std::fs::read_to_string(scratch.path("log")).unwrap();
    assert_eq!(log, "(0.250000) can0 00000012#31000000000804\n(0.500000) can0 00000012#31000000000804\n");
}
