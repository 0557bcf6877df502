//! `vibro replay`, on the MK32.

use serde_json::Value;

use crate::support::{Scratch, data, failure, json_lines, stdout, vibro};

/// A velocity channel with two setpoints, each of which drives the output of the next number.
pub(crate) fn velocity_settings(scratch: &Scratch, levels: [f64; 2]) -> String {
    let setpoint = |n: usize| {
        format!(
            "setpoint{n} = {{ mode = 'above', parameter = 'ch1.main_value', level = {:?} }}\noutput{}.rule = 'Rtp.{n}'\n",
            levels[n],
            n + 1
        )
    };
    let channel = "ch1 = { enabled = true, mode = 'rms', ac_max = 15.0, order_mode = 'on' }
                   tacho1.enabled = true\nsystem.sync_mode = 'tacho1'\n";
    scratch.settings("mk32", &format!("{channel}{}{}", setpoint(0), setpoint(1)))
}

pub(crate) fn cwru_130() -> String {
    format!("1={},unit=g", data("recordings/cwru-130.wav").display())
}

fn replay(settings: &str, line: &str) -> Vec<Value> {
    json_lines(vibro("replay mk32 --json --config").arg(settings).args(line.split_whitespace()))
}

#[test]
#[ignore = "needs the public data"]
fn a_bearing_recording_reads_as_its_reference_and_trips_only_the_lower_setpoint() {
    let scratch = Scratch::new();
    let settings = velocity_settings(&scratch, [0.15, 0.25]);
    let cycles = json_lines(vibro("replay mk32 --json --config").args([&settings, "--input", &cwru_130()]));
    // The first cycle has only half a window.
    let values = || cycles[1..].iter().map(|cycle| &cycle["values"]);
    let mut velocities: Vec<f64> = values().map(|values| values["ch1.main_value"].as_f64().unwrap()).collect();
    velocities.sort_by(f64::total_cmp);

    let median = velocities[velocities.len() / 2];
    assert_eq!(cycles.len(), 20);
    assert!((median / 0.184 - 1.0).abs() < 0.03, "{median}");
    assert!(values().all(|values| values["outputs"] == 0b01));
}

#[test]
fn an_acceleration_is_integrated_and_each_cycle_is_a_line() {
    let scratch = Scratch::new();
    let cycles = replay(&velocity_settings(&scratch, [11.0, 11.1]), "--input 1=sine:100Hz,peak=1g --duration 2");
    assert_eq!(cycles.iter().map(|cycle| cycle["t"].as_f64().unwrap()).collect::<Vec<_>>(), [0.5, 1.0, 1.5, 2.0]);
    let last = &cycles[3]["values"];
    assert!((last["ch1.main_value"].as_f64().unwrap() - 11.04).abs() < 0.02, "{last}");
    assert_eq!((&last["setpoints"], &last["outputs"]), (&1.into(), &1.into()));
}

#[test]
fn an_order_reads_back_with_its_phase() {
    let scratch = Scratch::new();
    let line = "--tacho 1=3000 --input 1=order:2,rms=4mm/s,phase=30 --duration 1 ch1.order_* tacho1.speed";
    let last = replay(&velocity_settings(&scratch, [9.0; 2]), line).remove(1)["values"].take();
    for (found, expected, tolerance) in [
        (&last["tacho1.speed"], 3000.0, 0.1),
        (&last["ch1.order_levels"][3], 4.0, 0.04),
        (&last["ch1.order_phases"][3], 30.0, 0.5),
    ] {
        assert!((found.as_f64().unwrap() - expected).abs() < tolerance, "{last}");
    }
}

#[test]
fn without_names_it_tells_when_an_output_came_on() {
    let scratch = Scratch::new();
    let settings = velocity_settings(&scratch, [4.5, 7.1]);
    let text = stdout(vibro("replay mk32 --input 1=sine:80Hz,rms=5mm/s --duration 2 --config").arg(settings));
    assert!(text.contains("1.00 s  outputs = output1\n"), "{text}");
    assert!(text.lines().any(|line| line.starts_with("ch1.main_value") && line.ends_with(" 5")), "{text}");
}

#[test]
fn what_would_give_a_wrong_number_is_refused_or_warned_of() {
    let message = failure(&mut vibro("replay mk32 --input 1=sine:80Hz,rms=5mm/s"), 2);
    assert!(message.contains("ch1.ac_max"), "{message}");

    let scratch = Scratch::new();
    let settings = velocity_settings(&scratch, [9.0; 2]);
    let line = "replay mk32 --duration 1 --input 1=sine:80Hz,rms=30mm/s --input 2=dc:5mA --config";
    let warnings = failure(vibro(line).arg(settings), 0);
    assert!(warnings.contains("beyond the input's range") && warnings.contains("ch2.enabled is off"), "{warnings}");
}

#[test]
fn telegrams_go_to_a_candump_log() {
    let scratch = Scratch::new();
    let settings =
        scratch.settings("mk32", "can = { enabled = true, address = 0x21, period = 1 }\nch3.send_on_can = true");
    let log = scratch.path("can.log");
    stdout(vibro("replay mk32 --duration 2 --config").args([&settings, "--can-log", &log]));
    let expected = "(1.000000) can0 00000021#5000000000000000\n(2.000000) can0 00000021#5000000000000000\n";
    assert_eq!(std::fs::read_to_string(log).unwrap(), expected);
}
