//! `vibro demo`.

use crate::support::{stdout, vibro};

#[test]
fn the_warning_and_then_the_trip_come_just_above_their_levels() {
    let text = stdout(&mut vibro("demo"));
    let event = |name: &str| {
        let words: Vec<&str> = text.lines().find(|line| line.contains(name)).unwrap().split_whitespace().collect();
        [words[0], words[2], words[4]].map(|word| word.parse::<f64>().unwrap())
    };
    let ([warning_s, speed_rpm, warning], [trip_s, _, trip]) = (event("WARNING"), event("TRIP"));
    // The vibration grows by 0.6 mm/s a second, and a setpoint takes a second and up to a cycle.
    assert!((7.1..8.0).contains(&warning) && (11.2..12.1).contains(&trip), "{text}");
    assert!(warning_s < trip_s && speed_rpm == 3000.0, "{text}");
    assert!(text.contains("1x") && text.contains('█') && text.lines().all(|line| line.chars().count() <= 80), "{text}");
}

#[test]
fn its_json_runs_to_the_trip() {
    let lines = crate::support::json_lines(&mut vibro("demo --json"));
    let last = &lines.last().unwrap()["values"];
    assert!(last["outputs"] == 0b11 && last["ch1.main_value"].as_f64().unwrap() > 11.2, "{last}");
}
