//! The X20CM4810 on the command line.

use std::f64::consts::TAU;

use serde_json::{Value, json};
use vibrobit_regs::cm4810::{Control, Status};

use crate::support::{Scratch, Sim, data, failure, json_lines, stdout, vibro};

const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/cm4810.toml");

#[track_caller]
fn assert_near(value: &Value, expected: f64) {
    assert!(value.as_f64().is_some_and(|value| (value / expected - 1.0).abs() < 0.01), "{value}, not {expected}");
}

#[test]
fn a_replay_gives_g_and_mm_s_every_300_ms() {
    let signals = "--input 1=sine:30Hz,rms=4mm/s --input 2=sine:500Hz,peak=150g --tacho 1=1800 --duration 1.8";
    let lines = json_lines(vibro(&format!("replay cm4810 --json {signals} --config")).arg(EXAMPLE));
    assert_eq!(
        lines.iter().map(|line| line["t"].as_f64().unwrap()).collect::<Vec<_>>(),
        [0.3, 0.6, 0.9, 1.2, 1.5, 1.8]
    );
    let values = &lines[5]["values"];
    for name in ["ch1.iso10816", "ch1.rms_vel_raw", "band1.value"] {
        assert_near(&values[name], 4.0);
    }
    assert_near(&values["ch1.rms_raw"], 4.0 * TAU * 30.0 / 9806.65);
    assert_near(&values["ch1.kurtosis_raw"], -1.5);
    assert_eq!((&values["ch2.rms_raw"], &values["status"]), (&Value::Null, &json!(1 << 6)));
}

#[test]
fn a_replay_names_its_units_and_warns_of_zeros_and_gaps() {
    let mut replay = vibro("replay cm4810 --input 1=sine:500Hz,rms=2g --input 2=sine:50Hz,peak=150g --duration 0.9");
    let output = replay.args(["--config", EXAMPLE]).output().unwrap();
    let [table, warnings] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    let row = |name| table.lines().find(|line| line.starts_with(name)).unwrap();
    assert_eq!(row("ch1.rms_raw ").split_whitespace().skip(3).collect::<Vec<_>>(), ["2", "g"]);
    assert!(row("ch2.rms_high_frequency").ends_with("no valid value)"), "{table}");
    assert!(warnings.contains("takes 3.3 s") && warnings.contains("band2 follows speed 1"), "{warnings}");
}

#[test]
fn the_simulator_is_read_and_configured_through_a_bus_controller() {
    let sim = Sim::on_tcp("cm4810", &["--input", "1=sine:3000Hz,rms=2g", "--speed", "2"]);
    stdout(sim.vibro("config apply").args([EXAMPLE, "--yes"]));
    assert_eq!(stdout(sim.vibro("config diff").args([EXAMPLE, "--exit-code"])), "");
    assert!(stdout(&mut sim.vibro("config dump")).contains("order = 542"));

    assert_near(
        &sim.read_until("band4.value", |values| values["band4.value"].as_f64() > Some(0.0))["band4.value"],
        2.0,
    );
    let values = sim.read("ch1.rms_raw ch1.crest_factor_raw ch1.max.rms_raw max_frequency_raw --sensitivity 50");
    assert_near(&values["ch1.rms_raw"], 4.0);
    assert_near(&values["ch1.crest_factor_raw"], 2f64.sqrt());
    assert_eq!((&values["ch1.max.rms_raw"], &values["max_frequency_raw"]), (&Value::Null, &json!(0x2221)));

    stdout(sim.vibro("write").args(["control=min_max_update", "--yes"]));
    assert_near(&sim.read("band4.max")["band4.max"], 2.0);
    let watched = json_lines(sim.vibro("watch").args(["ch1.rms_raw", "--json", "--count", "1"]));
    assert_near(&watched[0]["values"]["ch1.rms_raw"], 2.0);
}

#[test]
fn what_the_module_cannot_do_is_refused_with_its_cause() {
    let sim = Sim::on_tcp("cm4810", &["--speed", "0.1"]);
    assert!(failure(sim.vibro("read").args(["--slot", "3"]), 1).contains("expected an X20CM4810 in slot 3"));
    let invalid = failure(sim.vibro("write").args(["autogain_delay=9", "max_frequency_raw=7", "--yes"]), 1);
    assert!(invalid.contains("does not allow 7"), "{invalid}");
    assert_eq!(sim.read("*")["autogain_delay"], 50);
    assert!(failure(sim.vibro("read").arg("value_stream.rx_bytes"), 1).contains("cyclic process image"));
    stdout(sim.vibro("write").args(["sensor_config=fast_master", "--yes"]));
    assert!(failure(&mut sim.vibro("read"), 1).contains("clear fast_master"));
}

#[test]
fn the_check_finds_bands_that_cannot_work() {
    assert_eq!(json_lines(vibro("config check cm4810 --json").arg(EXAMPLE)), [json!([])]);
    let scratch = Scratch::new();
    let bands = r#"
        band1 = { config = ["ch2", "raw_velocity"], low = 40, high = 400 }
        band2 = { config = ["raw_acceleration"], low = 12000, high = 16000 }
        band3 = { config = ["raw_acceleration", "follow_speed"] }
        band4 = { config = ["raw_acceleration"], low = 400, high = 402 }
        ch1.analog_samples = 9000
    "#;
    let output = vibro("config check cm4810 --json").arg(scratch.settings("cm4810", bands)).output().unwrap();
    let findings: Vec<Value> = serde_json::from_slice(&output.stdout).unwrap();
    let names: Vec<_> = findings.iter().map(|finding| finding["name"].as_str().unwrap()).collect();
    let errors = ["band1.config", "band2.high", "band3.order", "ch1.analog_samples"];
    assert_eq!(names, [&errors[..], &["sensor_config", "sensor_config", "band4.high"]].concat());
    assert!(findings[5]["message"].as_str().unwrap().starts_with("lacks ch2_supply"));
}

#[test]
fn a_lower_limit_that_the_module_hides_is_always_written() {
    let scratch = Scratch::new();
    let sim = Sim::on_tcp("cm4810", &["--speed", "0.01"]);
    stdout(sim.vibro("write").args(["sensor_config=ch1_velocity", "min_frequency_raw=ch1_1hz", "--yes"]));
    for command in [sim.vibro("read").arg("min_frequency_raw"), &mut sim.vibro("config dump")] {
        assert!(failure(command, 0).contains("hides min_frequency_raw of ch1"));
    }
    // In the 200 Hz range neither limit is hidden. That of channel 1 is 0.5 Hz, code 4.
    let file = scratch.settings("cm4810", "min_frequency_raw = 4\nmax_frequency_raw = 0x2225");
    stdout(sim.vibro("config apply").args([&file, "--yes"]));
    assert_eq!(sim.read("min_frequency_raw_read")["min_frequency_raw_read"], 4);

    stdout(sim.vibro("write").args(["max_frequency_raw=0x2222", "--yes"]));
    assert!(failure(sim.vibro("write").args(["min_frequency_raw=4", "--yes"]), 0).contains("Wrote 1 register"));
}

#[test]
fn placeholders_old_counts_and_frozen_values_are_pointed_out() {
    let slow = Sim::on_tcp("cm4810", &["--speed", "0.001"]);
    let table = stdout(slow.vibro("read").args(["ch1.rms_raw", "ch1.rms_vel_raw"]));
    assert!(table.contains("settling") && table.contains("velocity_off"), "{table}");
    assert!(failure(slow.vibro("write").args(["band1.config=ch2", "--yes"]), 0).contains("its old settings"));

    let sim = Sim::on_tcp("cm4810", &["--speed", "4"]);
    stdout(sim.vibro("write").args([&format!("control={}", Control::LOCK.bits()), "--yes"]));
    sim.read_until("status", |values| values["status"].as_u64().unwrap() & u64::from(Status::LOCKED.bits()) != 0);
    assert!(failure(sim.vibro("read").arg("ch1.rms_raw"), 0).contains("frozen by a lock"));
    // Silence is a measurement.
    assert_eq!(sim.read("ch1.rms_raw")["ch1.rms_raw"], 0.0);
}

#[test]
fn a_speed_beyond_its_register_is_warned_of() {
    let warnings = failure(&mut vibro("replay cm4810 --tacho 1=39300 --tacho 2=40000 --duration 0.3"), 0);
    assert!(warnings.contains("speed 2 is limited to 655.35 Hz") && !warnings.contains("speed 1"), "{warnings}");
}

#[test]
#[ignore = "needs the public recordings"]
fn the_example_finds_the_outer_race_fault_in_a_recording() {
    let outer_race_g = |number: &str| {
        let path = data(&format!("recordings/cwru-{number}.mat"));
        let input = format!("1={},column=X{number:0>3}_DE_time,rate=48000,unit=g", path.display());
        let mut replay = vibro("replay cm4810 band2.value --json --tacho 1=1796 --duration 3.3");
        let lines = json_lines(replay.args(["--config", EXAMPLE, "--input", &input]));
        lines.last().unwrap()["values"]["band2.value"].as_f64().unwrap()
    };
    assert!(outer_race_g("135") >= 10.0 * (outer_race_g("97") + 0.001));
}
