//! The VIB-8 through the command line.

use std::thread;

use serde_json::json;

use crate::support::{Scratch, Sim, data, failure, json_lines, stdout, vibro};

const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/vib8.toml");

#[track_caller]
fn assert_within(got: Option<f64>, expected: f64, share: f64) {
    assert!(got.is_some_and(|got| (got / expected - 1.0).abs() <= share), "{got:?} is not {expected}");
}

fn messages(command: &mut assert_cmd::Command) -> String {
    failure(command, 0)
}

#[test]
fn the_example_is_sound_and_trips_on_a_rough_bearing() {
    assert!(!messages(vibro("config check vib8").arg(EXAMPLE)).contains("warning"));
    let line = "replay vib8 --input 1=sine:80Hz,rms=9mm/s --input 2=dc:24V --duration 20 --json --config";
    let cycles = json_lines(vibro(line).arg(EXAMPLE));
    assert_eq!(
        cycles.iter().map(|it| (&it["t"], &it["values"]["events"])).collect::<Vec<_>>(),
        [(&json!(10.0), &json!(1)), (&json!(20.0), &json!(3))]
    );
    assert_within(cycles[1]["values"]["ch1.velocity.value"].as_f64(), 9.0, 0.01);
    assert_within(cycles[1]["values"]["ch1.acceleration.value"].as_f64(), 4.524, 0.01);
    assert_eq!(cycles[1]["values"]["ch2.status"], 2);
}

#[test]
fn settings_that_cannot_work_stop_a_simulation() {
    let scratch = Scratch::new();
    let config = scratch.settings("vib8", "ch1.velocity.low_pass.corner = 20000");
    let message = failure(vibro("replay vib8 --config").arg(config), 1);
    assert!(message.contains("ch1.velocity.low_pass.corner must be 20 to 10000"), "{message}");
}

#[cfg(unix)]
#[test]
fn four_captures_at_once_over_tcp_and_rtu_get_their_own_channels() {
    let scratch = Scratch::new();
    let (pty, inputs) = (scratch.path("port"), ["1=dc:1V", "2=dc:0.5V", "3=dc:22V", "4=dc:24V"]);
    let config = scratch.settings("vib8", "waveform_interval = 4000000000");
    let arguments =
        [&["--speed", "50", "--pty", &pty, "--config", &config][..], &inputs.map(|it| ["--input", it]).concat()];
    let sim = Sim::on_tcp("vib8", &arguments.concat());
    assert!(failure(sim.vibro("capture").args(["--channel", "5"]), 1).contains("channel 5 holds no waveform"));
    sim.read_until("ch4.waveform_count", |values| values["ch4.waveform_count"] == 1);
    let message = failure(sim.vibro("capture").args(["--channel", "1", "--waveform", "7"]), 1);
    assert!(message.contains("does not hold waveform 7 of channel 1, only 1 to 1"), "{message}");

    let mut clients = [(); 4].map(|()| sim.vibro("capture"));
    clients[2].arg("--no-function-23");
    clients[3] = vibro("capture vib8 --timeout 20 --serial");
    clients[3].arg(&pty);
    thread::scope(|scope| {
        for (mut client, (channel, volts)) in
            clients.into_iter().zip([("1", "1"), ("2", "0.5"), ("3", "22"), ("4", "24")])
        {
            scope.spawn(move || {
                let csv = stdout(client.args(["--channel", channel, "--kind", "voltage", "--out", "-"]));
                let values: Vec<&str> = csv.lines().skip(1).map(|row| row.split_once(',').unwrap().1).collect();
                assert!(values == [volts].repeat(10_000), "channel {channel}");
            });
        }
    });
}

#[test]
fn a_captured_waveform_is_the_signal_that_went_in() {
    let scratch = Scratch::new();
    let sim = Sim::on_tcp("vib8", &["--speed", "20", "--input", "3=sine:160Hz,rms=0.5g"]);
    sim.read_until("ch3.waveform_count", |values| values["ch3.waveform_count"] != 0);
    assert!(stdout(sim.vibro("read").arg("ch3.velocity.value")).contains("mm/s"));
    messages(sim.vibro("capture").args(["--channel", "3", "--out", &scratch.path("3.wav")]));
    drop(sim);
    let wav = hound::WavReader::open(scratch.path("3.wav")).unwrap();
    assert_eq!((wav.spec().sample_rate, wav.len()), (10_000, 10_000));
    let squares: f64 = wav.into_samples::<f32>().map(|in_g| f64::from(in_g.unwrap()).powi(2)).sum();
    assert_within(Some((squares / 10_000.0).sqrt()), 0.5, 0.001);
}

#[test]
fn settings_are_only_staged_without_the_commit_word_and_outlast_a_restart_with_it() {
    let scratch = Scratch::new();
    let arguments = ["--speed", "0.01", "--commit-word", "0xC0DE", "--state", &scratch.path("state")];
    let sim = Sim::on_tcp("vib8", &arguments);
    let both = "ch1.sensitivity current.ch1.sensitivity";

    let message = failure(sim.vibro("write").args(["ch1.sensitivity=50", "--yes"]), 1);
    assert!(message.contains("staged but not in force"), "{message}");
    assert_eq!(sim.read(both), json!({ "ch1.sensitivity": 50.0, "current.ch1.sensitivity": 100.0 }));
    assert!(messages(sim.vibro("read").arg("ch1.sensitivity")).contains("is staged but not in force"));
    assert!(!stdout(&mut sim.vibro("config dump")).contains("50.0"));

    assert!(failure(sim.vibro("command").args(["commit", "--yes"]), 2).contains("needs --commit-word"));
    let message = failure(sim.vibro("command").args(["commit", "--yes", "--commit-word", "1"]), 1);
    assert!(message.contains("did not commit"), "{message}");
    messages(sim.vibro("command").args(["commit", "--yes", "--commit-word", "49374"]));
    let message = messages(sim.vibro("write").args(["rs485.unit=7", "--yes", "--commit-word", "0xC0DE"]));
    assert!(message.contains("wait for `vibro command vib8 reboot`"), "{message}");

    drop(sim);
    let values = Sim::on_tcp("vib8", &arguments).read("current.ch1.sensitivity current.rs485.unit");
    assert_eq!(values, json!({ "current.ch1.sensitivity": 50.0, "current.rs485.unit": 7 }));
}

#[test]
fn a_threshold_that_can_never_trip_is_warned_of_wherever_it_comes_in() {
    const NEVER: &str = "ch1.velocity.stop.high: can never be exceeded";
    let scratch = Scratch::new();
    let config = scratch.settings("vib8", "ch1.velocity.stop = { condition = \"above\", high = 200 }");
    assert!(failure(vibro("replay vib8 --duration 0.1 --config").arg(config), 1).contains(NEVER));

    let sim = Sim::on_tcp("vib8", &["--speed", "0.01", "--commit-word", "1"]);
    let stop = ["ch1.velocity.stop.condition=above", "ch1.velocity.stop.high=200"];
    assert!(messages(sim.vibro("write").args(stop).args(["--stage-only", "--yes"])).contains(NEVER));
    let message = messages(sim.vibro("command").args(["commit", "--yes", "--commit-word", "1"]));
    assert!(message.contains(NEVER) && message.contains("off -> above"), "{message}");
}

#[test]
fn a_staged_value_can_be_taken_back() {
    let sim = Sim::on_tcp("vib8", &["--speed", "0.01"]);
    for value in ["ch1.sensitivity=50", "ch1.sensitivity=100"] {
        messages(sim.vibro("write").args([value, "--stage-only", "--yes"]));
    }
    assert_eq!(sim.read("ch1.sensitivity")["ch1.sensitivity"], 100.0);
}

#[test]
fn a_failure_value_and_a_channel_out_of_reach_are_warned_of_once() {
    let replay = "replay vib8 ch1.velocity.value --input 1=dc:24V --input 2=dc:10V --duration 15";
    let message = messages(&mut vibro(replay));
    assert!(message.contains("channel 2 has an input, but the run ends before its scan does, at 20 s"), "{message}");
    assert!(message.contains("values of ch1 (open_circuit)") && !message.contains("channel 1"), "{message}");

    let sim = Sim::on_tcp("vib8", &["--speed", "0.01"]);
    let message = messages(sim.vibro("watch").args(["ch2.velocity.value", "--csv", "--count", "2"]));
    assert_eq!(message.matches("failure_value stands in for the values of ch2 (no_data)").count(), 1, "{message}");
}

#[test]
#[ignore = "needs the recordings in VIBRO_TEST_DATA"]
fn a_bearing_fault_replays_close_to_its_published_velocity() {
    let input = format!("1={},unit=g", data("recordings/cwru-130.wav").display());
    let cycles = json_lines(vibro("replay vib8 --json --input").arg(input));
    // SciPy gives this over the whole record with ideal band edges; the module takes half of it, through real filters.
    assert_within(cycles[0]["values"]["ch1.velocity.value"].as_f64(), 0.1872, 0.1);
}

#[test]
#[ignore = "needs pymodbus in the interpreter VIBRO_PYTHON"]
fn interop_pymodbus_reads_the_state_and_a_whole_waveform() {
    let sim = Sim::on_tcp("vib8", &["--speed", "20", "--input", "2=sine:100Hz,rms=1g", "--input", "3=dc:0V"]);
    sim.read_until("ch3.waveform_count", |values| values["ch3.waveform_count"] != 0);
    let python = std::env::var_os("VIBRO_PYTHON").expect("VIBRO_PYTHON names an interpreter with pymodbus");
    assert_cmd::Command::new(python)
        .args(["-c", include_str!("vib8/pymodbus_client.py"), &sim.link[1]])
        .assert()
        .success();
}
