//! `vibro sim`, on the MK32.

use crate::replay::{cwru_130, velocity_settings};
use crate::support::{Scratch, Sim, failure, stdout, vibro};

#[cfg(unix)]
#[test]
#[ignore = "needs the public data"]
fn a_bearing_recording_trips_a_relay_and_is_read_by_name_over_the_wire() {
    let scratch = Scratch::new();
    let settings = velocity_settings(&scratch, [0.15, 0.25]);
    let sim = Sim::on_pty("mk32", &["--config", &settings, "--input", &cwru_130(), "--speed", "4"]);
    let mut velocities = Vec::new();
    while velocities.len() < 20 {
        let is_new = |velocity| velocity > 0.0 && velocities.last() != Some(&velocity);
        let values =
            sim.read_until("ch1.main_value outputs", |values| is_new(values["ch1.main_value"].as_f64().unwrap()));
        assert_eq!(values["outputs"], 0b01);
        velocities.push(values["ch1.main_value"].as_f64().unwrap());
    }
    velocities.sort_by(f64::total_cmp);
    assert!((velocities[10] / 0.184 - 1.0).abs() < 0.03, "{velocities:?}");
}

#[test]
fn both_dialects_and_both_word_orders_give_the_same_value() {
    let scratch = Scratch::new();
    let settings = velocity_settings(&scratch, [4.5, 7.1]);
    for protocol in ["--dialect vibrobit", "--dialect modbus", "--dialect modbus --word-order high-first"] {
        let model = ["--config", &settings, "--input", "1=sine:80Hz,rms=5mm/s", "--speed", "10"];
        let sim = Sim::on_tcp("mk32", &[&model[..], &protocol.split(' ').collect::<Vec<_>>()].concat());
        let values = sim.read_until(&format!("{protocol} MainValue outputs"), |values| values["outputs"] == 1);
        assert!((values["ch1.main_value"].as_f64().unwrap() - 5.0).abs() < 0.01, "{values}");
    }
}

#[test]
fn a_state_file_keeps_what_was_saved_and_takes_the_place_of_the_settings() {
    let scratch = Scratch::new();
    let (settings, state) = (scratch.settings("mk32", "setpoint3.level = 1.5"), scratch.path("state"));
    let arguments = ["--config", &settings, "--state", &state];
    stdout(Sim::on_tcp("mk32", &arguments).vibro("write").args(["setpoint3.level=2.5", "--yes"]));

    let sim = Sim::on_tcp("mk32", &arguments);
    assert_eq!(sim.read("setpoint3.level")["setpoint3.level"], 2.5);
    assert!(sim.messages.contains("not from --config"), "{}", sim.messages);
}

#[test]
fn the_state_of_another_module_is_refused_and_left_alone() {
    let scratch = Scratch::new();
    let state = scratch.path("state");
    stdout(vibro("sim mk32 --tcp 0 --duration 0.01 --state").arg(&state));
    let before = std::fs::read(&state).unwrap();
    for device in ["mk11", "mk22", "vib8"] {
        let message = failure(vibro("sim --tcp 0 --duration 0.01 --state").args([&state, device]), 1);
        assert!(message.contains("another module, \"mk32\""), "{message}");
    }
    assert_eq!(std::fs::read(&state).unwrap(), before);
}

#[test]
fn a_dialect_that_the_state_overrides_is_pointed_out() {
    for device in ["mk11", "mk22"] {
        let scratch = Scratch::new();
        let start = |dialect| Sim::on_tcp(device, &["--state", &scratch.path("state"), "--dialect", dialect]);
        for _ in 0..2 {
            assert!(!start("modbus").messages.contains("--dialect"));
        }
        let sim = start("vibrobit");
        assert!(sim.messages.contains("--state sets rs485_1.protocol, so the module speaks --dialect modbus"));
        assert_eq!(sim.read("--dialect modbus rs485_1.address")["rs485_1.address"], 1);
    }
}

#[test]
fn a_settings_file_is_not_taken_for_a_state_file() {
    let scratch = Scratch::new();
    let message = failure(vibro("sim vib8 --tcp 0 --duration 0.01 --state").arg(scratch.settings("vib8", "")), 1);
    assert!(message.contains("name it with --config"), "{message}");
}
