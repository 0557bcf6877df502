//! `vibro replay` and `vibro sim`, on the MK22.

use serde_json::Value;

use crate::support::{Scratch, Sim, failure, json_lines, vibro};

const PEDESTAL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/mk22.toml");

fn replay(settings: &str, line: &str) -> Vec<Value> {
    let cycles = json_lines(vibro("replay mk22 --json --config").arg(settings).args(line.split_whitespace()));
    cycles.into_iter().map(|mut cycle| cycle["values"].take()).collect()
}

#[track_caller]
fn assert_reads(values: &Value, name: &str, expected: f64, tolerance: f64) {
    assert!((values[name].as_f64().unwrap() - expected).abs() <= tolerance, "{name}: {values}");
}

#[test]
fn the_example_measures_speed_expansion_bow_and_margin() {
    let cycles = replay(PEDESTAL, "--tacho 1=450 --input 2=dc:1.5mm --input 3=order:1,pp=120um --duration 1.8");
    for (name, expected, tolerance) in [
        ("ch1.main_value", 450.0, 0.5),
        ("ch2.main_value", 1.5, 0.01),
        ("ch3.main_value", 120.0, 1.2),
        ("ch4.main_value", 3.0, 0.01),
    ] {
        assert_reads(&cycles[17], name, expected, tolerance);
    }
    assert_eq!(cycles[17]["outputs"], 0x4001);
}

#[test]
fn overspeed_trips_in_the_cycle_in_which_the_level_is_passed() {
    let scratch = Scratch::new();
    let lines = "ch1 = { enabled = true, mode = 'overspeed', setpoint1 = { mode = 'above', level = 3290.0 } }
                 tacho1.teeth = 60\nsystem.sensor_recovery = 0";
    let cycles = replay(&scratch.settings("mk22", lines), "--tacho 1=3000..3500 --duration 0.5 outputs");
    assert_eq!(cycles.iter().map(|values| values["outputs"].as_u64().unwrap()).collect::<Vec<_>>(), [0, 0, 1, 1, 1]);
}

#[test]
fn a_speed_channel_makes_pulses_from_its_input_and_a_gear_serves_eccentricity() {
    let scratch = Scratch::new();
    let lines = "ch1 = { enabled = true, mode = 'speed' }\nch3 = { enabled = true, mode = 'eccentricity' }
                 eccentricity = { sync_mode = 'tacho2', teeth = 60, edge = 'trailing' }
                 ch4 = { enabled = true, mode = 'peak_to_peak', dc_max = 2000.0 }";
    let line = "--input 1=sine:47Hz,peak=1mA --tacho 2=4800 --input 3=sine:80Hz,pp=90um --input 4=sine:80Hz,pp=300um";
    let last = replay(&scratch.settings("mk22", lines), &format!("{line} --duration 0.4")).remove(3);
    assert_reads(&last, "ch1.main_value", 2820.0, 0.5);
    assert_reads(&last, "ch3.main_value", 90.0, 0.9);
    assert_reads(&last, "ch4.main_value", 300.0, 3.0);
}

#[test]
fn a_displacement_needs_a_range() {
    assert!(failure(&mut vibro("replay mk22 --input 2=dc:1mm"), 2).contains("dc_min"));
}

#[test]
fn a_speed_is_read_over_the_wire() {
    let sim = Sim::on_tcp("mk22", &["--config", PEDESTAL, "--tacho", "1=3000"]);
    assert_reads(
        &sim.read_until("ch1.main_value", |values| values["ch1.main_value"] != 0.0),
        "ch1.main_value",
        3000.0,
        0.5,
    );
}
