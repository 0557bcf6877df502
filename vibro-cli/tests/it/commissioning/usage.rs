//! What scripts rely on, and the mistakes that must not give a number.

use serde_json::json;

use super::{RMS_CHANNEL, notes};
use crate::support::{Scratch, Sim, failure, json_lines, stdout, vibro};

#[test]
fn another_kind_of_module_is_not_read() {
    let devices = ["mk11", "mk22", "mk32"];
    for dialect in ["vibrobit", "modbus"] {
        for device in devices {
            let sim = Sim::on_tcp(device, &["--dialect", dialect]);
            for named in devices.into_iter().filter(|&named| named != device) {
                let mut read = vibro(&format!("read {named} ch1.main_value --timeout 20 --dialect {dialect}"));
                let message = failure(read.args(&sim.link), 1);
                assert!(message.contains("check that DEVICE"), "{named} for {device}: {message}");
            }
        }
    }
}

#[test]
fn the_wrong_word_order_gives_no_numbers() {
    for (device, served, asked) in [("mk11", "low", "high"), ("mk22", "high", "low"), ("mk32", "high", "low")] {
        let sim = Sim::on_tcp(device, &["--dialect", "modbus", "--word-order", served]);
        for command in ["read", "watch", "config dump"] {
            let message = failure(sim.vibro(command).args(["--dialect", "modbus", "--word-order", asked]), 1);
            assert!(message.contains("try the other --word-order"), "{message}");
        }
    }
}

#[test]
fn what_changes_a_module_can_answer_in_json() {
    let (scratch, sim) = (Scratch::new(), Sim::on_tcp("mk32", &[]));
    let run = |command, words: &[&str]| json_lines(sim.vibro(command).args(words).args(["--json", "--yes"]));
    assert_eq!(run("write", &["setpoint0.level=-4.5"]), [json!({ "setpoint0.level": { "old": 0.0, "new": -4.5 } })]);
    assert_eq!(run("write", &["setpoint0.level=-4.5"]), [json!({})]);
    let file = scratch.settings("mk32", "ch1.mode = 2");
    assert_eq!(run("config apply", &[&file]), [json!({ "ch1.mode": { "old": 0, "new": 2 } })]);
    assert_eq!(run("command", &["unblock_logic"])[0]["name"], "unblock_logic");

    let backup = scratch.path("backup.toml");
    assert_eq!(run("config dump", &[&backup])[0]["ch1.mode"], 2);
    assert_eq!(run("config diff", &[&backup]), [json!({})]);
}

#[test]
fn a_capture_can_be_json() {
    let scratch = Scratch::new();
    let config = scratch.settings("mk32", RMS_CHANNEL);
    let sim = Sim::on_tcp("mk32", &["--config", &config, "--speed", "5", "--input", "1=dc:10mA"]);
    let capture = json_lines(sim.vibro("capture").args(["--channel", "1", "--json"])).remove(0);
    assert_eq!((&capture["rate_hz"], &capture["unit"]), (&json!(4096.0), &json!("mA")));
    assert!((capture["values"][2047].as_f64().unwrap() - 10.0).abs() < 0.01);
}

#[test]
fn options_may_come_before_the_action_and_a_device_is_known_by_its_label() {
    let scratch = Scratch::new();
    assert!(json_lines(vibro("config --json check MK32").arg(scratch.settings("mk32", RMS_CHANNEL)))[0].is_array());
    assert_eq!(stdout(&mut vibro("flatstream --mtu 3 encode a1 --json")), "{\"sequences\":[\"81a100\"]}\n");
    assert!(notes(&mut vibro("command X20CM4810")).contains("no commands"));
}

#[test]
fn wrong_usage_is_named() {
    for (line, cause) in [
        ("replay mk11 --duration -1", "expected seconds above 0"),
        ("config dump mk32 --timeout -1", "expected 0.001 to 3600 seconds"),
        ("write mk32 ch1.mode=rms --stage-only", "--stage-only is for the vib8, not the mk32"),
        ("config dump vib8 --slot 1", "--slot is for the cm4810"),
        ("replay vib8 --serial-number 4", "for the Vibrobit modules"),
    ] {
        let message = failure(&mut vibro(line), 2);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn the_help_shows_a_devices_option_only_where_it_does_something() {
    let help = |command: &str| stdout(vibro(command).arg("-h"));
    assert!(!help("read").contains("VIB-8:") && !help("calibrate").contains("--slot"));
    assert!(help("config apply").contains("--commit-word") && !help("config apply").contains("--waveform"));
    for (command, option) in [("replay", "--json"), ("replay", "  [NAME]..."), ("sim", "--state")] {
        assert!(help(command).split("VIB-8:").next().unwrap().contains(option), "{option}");
    }
}

#[test]
fn tripped_setpoints_are_named_for_people_and_a_number_for_scripts() {
    let scratch = Scratch::new();
    let setpoint = |n| format!("setpoint{n} = {{ mode = 'below', parameter = 'ch1.main_value', level = 1.0 }}\n");
    let config = scratch.settings("mk32", &(setpoint(0) + &setpoint(2) + RMS_CHANNEL));
    let sim = Sim::on_tcp("mk32", &["--config", &config, "--speed", "10"]);
    sim.read_until("setpoints", |values| values["setpoints"] == 0b101);
    assert_eq!(stdout(sim.vibro("read").arg("setpoints")), "setpoints  setpoint0, setpoint2\n");
}

#[test]
fn the_plan_of_a_write_warns_of_a_setpoint_that_could_never_trip() {
    let sim = Sim::on_tcp("mk32", &["--config", concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/mk32.toml")]);
    assert!(failure(sim.vibro("write").arg("setpoint0.level=450"), 1).starts_with("warning: setpoint0.level"));
    assert!(!failure(sim.vibro("write").arg("setpoint0.level=5"), 1).contains("warning"));
}
