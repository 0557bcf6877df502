//! Files that an earlier release wrote. They must open for ever, so never regenerate them.

use serde_json::{Value, json};

use crate::support::{DEVICES, Scratch, Sim, stdout};

fn fixture(device: &str, extension: &str) -> String {
    format!("{}/tests/fixtures/format-1/{device}.{extension}", env!("CARGO_MANIFEST_DIR"))
}

/// One value that each fixture was given, and that no default has.
fn landmark(device: &str) -> (&'static str, Value) {
    match device {
        "mk11" => ("ch1.setpoint4.level", json!(1.2)),
        "mk22" => ("ch1.setpoint2.level", json!(3300.0)),
        "mk32" => ("setpoint2.level", json!(11.2)),
        "vib8" => ("event2.name", json!("Bearing changed")),
        _ => ("band3.order", json!(542)),
    }
}

fn assert_holds_the_fixture(device: &str, sim: &Sim) {
    let (name, value) = landmark(device);
    assert_eq!(sim.read(name)[name], value, "{device}");
    stdout(sim.vibro("config diff").args([&fixture(device, "toml"), "--exit-code"]));
}

#[test]
fn settings_files_of_format_1_open_whole() {
    for device in DEVICES {
        assert_holds_the_fixture(device, &Sim::on_tcp(device, &["--config", &fixture(device, "toml")]));
    }
}

#[test]
fn state_files_of_format_1_open_whole() {
    for device in DEVICES.into_iter().filter(|&device| device != "cm4810") {
        let scratch = Scratch::new();
        let state = scratch.file("state", std::fs::read(fixture(device, "state")).unwrap());
        assert_holds_the_fixture(device, &Sim::on_tcp(device, &["--state", &state]));
    }
}
