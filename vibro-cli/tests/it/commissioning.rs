//! `regs`, `write`, `command`, `config`, `calibrate`, `capture` and `watch`, against `vibro sim`.

mod outage;
mod usage;

use serde_json::{Value, json};
use vibro_devices::settings::{self, Field, Settings};
use vibrobit_regs::table::Map;
use vibrobit_regs::{Device, mk11::Mk11, mk22::Mk22, mk32::Mk32};

use crate::support::{Scratch, Sim, failure, json_lines, stdout, vibro};

/// Bit 13 of DeviceStatus, table 31.
const BLOCKED_BY_USER: u64 = 1 << 13;
const RMS_CHANNEL: &str = "[ch1]\nenabled = true\nmode = 'rms'\nac_max = 20.0\nunit = '=mm/s'\n";

fn is_blocked(sim: &Sim) -> bool {
    sim.read("status")["status"].as_u64().unwrap() & BLOCKED_BY_USER != 0
}

/// What a command that must succeed says on stderr.
fn notes(command: &mut assert_cmd::Command) -> String {
    failure(command, 0)
}

#[test]
fn regs_lists_a_register_as_the_manual_has_it() {
    let records = json_lines(&mut vibro("regs mk32 ch2.MainValue --json")).remove(0);
    let expected = json!([{
        "name": "ch2.main_value", "address": 0x38, "bytes": 4, "type": "f32", "count": 1, "access": "r", "unit": null,
        "manual_name": "MainValue", "description": "The value that the channel's mode measures",
    }]);
    assert_eq!(records, expected);
    assert!(stdout(&mut vibro("regs mk32 hysteresis")).contains("setpoint31.hysteresis"));
    assert!(stdout(&mut vibro("regs mk32 --markdown")).contains("`ch{1..4}.zone{0..3}.low` | 0x0834 +0x100 +0x14 |"));
    assert!(failure(&mut vibro("regs mk32 ch1.main_valeu"), 1).contains("ch1.main_value"));
    for device in ["mk11", "mk22", "vib8", "cm4810"] {
        assert!(stdout(vibro("regs --markdown").arg(device)).lines().count() > 20);
    }
}

#[test]
fn with_no_terminal_the_plan_is_shown_and_nothing_changes() {
    let sim = Sim::on_tcp("mk32", &[]);
    let message = failure(sim.vibro("write").arg("setpoint0.level=4.5"), 1);
    assert!(message.starts_with("setpoint0.level  0 -> 4.5\nThe relays will be blocked"), "{message}");
    assert!(failure(sim.vibro("command").arg("block_logic"), 1).contains("--yes"));
    assert!(failure(sim.vibro("calibrate").args(["dc", "--channel", "1"]), 1).contains("--yes"));
    assert_eq!((sim.read("setpoint0.level"), is_blocked(&sim)), (json!({ "setpoint0.level": 0.0 }), false));
}

#[test]
fn a_write_survives_a_reset_unless_it_is_a_trial() {
    let sim = Sim::on_tcp("mk32", &[]);
    for (name, manner) in [("setpoint0", "--force"), ("setpoint8", "--no-save"), ("setpoint16", "--no-block")] {
        notes(sim.vibro("write").args([&format!("{name}.level=4.5"), manner, "--yes"]));
        assert_eq!(sim.read(&format!("{name}.level"))[format!("{name}.level")], 4.5);
        assert!(!is_blocked(&sim));
    }
    notes(sim.vibro("command").args(["reset", "--yes"]));
    let levels = json!({ "setpoint0.level": 4.5, "setpoint8.level": 0.0, "setpoint16.level": 0.0 });
    assert_eq!(sim.read("setpoint0.level setpoint8.level setpoint16.level"), levels);
}

#[test]
fn relays_found_blocked_stay_so_with_a_warning() {
    let sim = Sim::on_tcp("mk32", &[]);
    assert!(stdout(&mut vibro("command mk32")).contains("block_logic"));
    notes(sim.vibro("command").args(["BLOCK_LOGIC", "--yes"]));
    let said = notes(sim.vibro("write").args(["ch1.mode=rms", "--yes"]));
    assert!(said.contains("warning: the relays were found blocked") && is_blocked(&sim), "{said}");
}

#[cfg(unix)]
#[test]
fn a_module_moves_to_a_new_address_and_dialect_with_its_relays_free() {
    let sim = Sim::on_pty("mk22", &[]);
    // The search for another module at the new address waits out its timeout, so this one is not that of `sim.vibro`.
    let mut write = vibro("write mk22 rs485_1.address=9 rs485_1.protocol=modbus --yes --timeout 5 --retries 0");
    notes(write.args(&sim.link));
    let values = sim.read("--unit 9 --dialect modbus status");
    // Bit 3 of table 15.
    assert_eq!(values["status"].as_u64().unwrap() & 1 << 3, 0);
}

/// Any bytes in every setting but those of the first port, which has to stay within reach.
fn random_settings(map: &'static Map, seed: u64) -> Settings {
    let (mut random, mut all) = (fastrand::Rng::with_seed(seed), Settings::new(map));
    let is_free = |field: &Field| !["rs485", "rs485_1"].contains(&&*field.entry().group());
    for field in settings::stored(map).filter(|field| field.entry().role().is_setting()).filter(is_free) {
        let bytes: Vec<u8> = (0..field.bytes()).map(|_| random.u8(..)).collect();
        all.set_bytes(field, &bytes).unwrap();
    }
    all
}

#[test]
fn a_dump_of_random_settings_gives_a_fresh_module_the_same_bytes() {
    for (map, seed) in [Mk11::MAP, Mk22::MAP, Mk32::MAP].into_iter().zip(1..) {
        for dialect in ["vibrobit", "modbus"] {
            let (scratch, dialect) = (Scratch::new(), ["--dialect", dialect]);
            let run = |sim: &Sim, command: &str, words: &[&str]| stdout(sim.vibro(command).args(dialect).args(words));
            let wanted = random_settings(map, seed);
            let source = Sim::on_tcp(map.name(), &dialect);
            run(&source, "config apply", &[&scratch.file("random.toml", toml::to_string(&wanted).unwrap()), "--yes"]);
            run(&source, "config dump", &[&scratch.path("dump.toml")]);

            let fresh = Sim::on_tcp(map.name(), &dialect);
            run(&fresh, "config apply", &[&scratch.path("dump.toml"), "--yes"]);
            run(&fresh, "command", &["reset", "--yes"]);
            let dump = run(&fresh, "config dump", &[]);
            assert_eq!(dump, std::fs::read_to_string(scratch.path("dump.toml")).unwrap());
            let dump: Settings = toml::from_str(&dump).unwrap();
            wanted.iter().for_each(|(field, bytes)| assert_eq!(dump.bytes(field), Some(bytes), "{field}"));
        }
    }
}

#[test]
fn diff_shows_what_apply_changes_and_both_spare_another_boards_calibration() {
    let (scratch, sim) = (Scratch::new(), Sim::on_tcp("mk32", &[]));
    let lines = "identity.serial_number = 4711\nch1.calibration.dc_adc_min = 5\nch1.mode = 'rms'\nrs485.address = 9";
    let file = scratch.settings("mk32", lines);
    let diff = |more: &[&str]| json_lines(sim.vibro("config diff").args([&file, "--json"]).args(more)).remove(0);
    let names = |diff: Value| diff.as_object().unwrap().keys().cloned().collect::<Vec<_>>();
    assert_eq!(diff(&[])["ch1.mode"], json!({ "module": 0, "file": 2 }));
    assert_eq!(names(diff(&[])), ["ch1.mode", "rs485.address"]);
    failure(sim.vibro("config diff").args([&file, "--exit-code"]), 1);

    let said = notes(sim.vibro("config apply").args([&file, "--keep-ports", "--yes"]));
    assert!(said.contains("leaving out 1 calibration value"), "{said}");
    assert_eq!(names(diff(&["--with-calibration"])), ["ch1.calibration.dc_adc_min", "rs485.address"]);
}

#[test]
fn a_bad_file_is_refused_before_the_link_is_opened() {
    let scratch = Scratch::new();
    let file = scratch.settings("mk32", "ch1.mdoe = 'rms'");
    let message = failure(vibro("config apply mk32 --yes --serial").args([&scratch.path("no port"), &file]), 1);
    assert!(message.contains("settings.toml:3") && message.contains("ch1.mode"), "{message}");
}

#[test]
fn check_judges_a_file_alone_or_on_top_of_a_module() {
    let scratch = Scratch::new();
    let sim = Sim::on_tcp("mk32", &["--config", &scratch.settings("mk32", RMS_CHANNEL)]);
    let setpoint = "setpoint0 = { mode = 'above', parameter = 'ch1.main_value', level = 4.5, fault_mask = ['ch1'] }";
    let file = scratch.settings("mk32", setpoint);
    let alone = vibro("config check mk32").arg(&file).assert().code(1).get_output().stdout.clone();
    assert!(String::from_utf8(alone).unwrap().starts_with(&format!("{file}:3: error: setpoint0.")));

    let findings = json_lines(sim.vibro("config check").args([&file, "--json"])).remove(0);
    assert!(findings.as_array().unwrap().iter().any(|finding| finding["name"] == "setpoint0.hysteresis"));
    failure(&mut vibro("config check mk32"), 2);
}

#[test]
fn capture_and_watch_give_the_signal_that_went_in() {
    let scratch = Scratch::new();
    let config = scratch.settings("mk32", RMS_CHANNEL);
    let sim = Sim::on_tcp("mk32", &["--config", &config, "--speed", "5", "--input", "1=sine:80Hz,rms=5mm/s"]);
    sim.read_until("ch1.main_value", |values| (values["ch1.main_value"].as_f64().unwrap() - 5.0).abs() < 0.05);

    notes(sim.vibro("capture").args(["--channel", "1", "--out", &scratch.path("a.WAV")]));
    let wav = hound::WavReader::open(scratch.path("a.WAV")).unwrap();
    assert_eq!((wav.spec().sample_rate, wav.len()), (4096, 2048));
    // A quarter of the range is a quarter of 8 mA.
    assert!((wav.into_samples::<f32>().map(Result::unwrap).fold(0.0, f32::max) - 14.0).abs() < 0.02);

    let spectrum = stdout(sim.vibro("capture").args(["--channel", "1", "--spectrum", "--out", "-"]));
    let line = spectrum.lines().find_map(|line| line.strip_prefix("80,")).unwrap();
    assert!((line.parse::<f32>().unwrap() - 5.0).abs() < 0.05);
    failure(sim.vibro("capture").args(["--channel", "5"]), 2);
    failure(sim.vibro("capture").args(["--channel", "1", "--spectrum", "--out", &scratch.path("b.wav")]), 2);

    let records = json_lines(sim.vibro("watch").args(["--json", "--count", "2", "--interval", "0.01"]));
    assert!(records.len() == 2 && (records[1]["values"]["ch1.main_value"].as_f64().unwrap() - 5.0).abs() < 0.05);
    let csv = stdout(sim.vibro("watch").args(["--count", "1", "ch1.unit", "ch1.mode"]));
    assert_eq!(csv, "t,ch1.unit,ch1.mode\n0,'=mm/s,2\n");
}

#[test]
fn an_input_is_calibrated_point_by_point() {
    let scratch = Scratch::new();
    // The source is 5% low, so what it gives for 3 mA must read as 3 mA afterwards.
    let apply = |current: &str| Sim::on_tcp("mk11", &["--state", &scratch.path("state"), "--input", current]);
    for (point, current) in [("low", "1=dc:0.95mA"), ("high", "1=dc:4.75mA")] {
        let sim = apply(current);
        sim.read_until("ch1.adc.dc", |values| values["ch1.adc.dc"] != 0);
        notes(sim.vibro("calibrate").args(["dc", "--channel", "1", "--point", point, "--yes"]));
    }
    let is_right = |values: &Value| (values["ch1.sensor_current"].as_f64().unwrap() - 3.0).abs() < 0.02;
    apply("1=dc:2.85mA").read_until("ch1.sensor_current", is_right);
}

#[test]
fn an_output_is_calibrated_from_the_readings_of_a_meter() {
    let scratch = Scratch::new();
    let sim = Sim::on_tcp("mk32", &["--config", &scratch.settings("mk32", "analog2.dac_max = 0")]);
    // The trial codes are 1000 and 3000: 200 codes to the mA, from 1 mA.
    notes(sim.vibro("calibrate").args(["output", "--channel", "2", "--yes"]).write_stdin("six\n6,0\n16 mA\n"));
    let expected = json!({ "analog2.dac_min": 600, "analog2.dac_max": 3800, "analog2.direct_dac": 0 });
    assert_eq!(sim.read("analog2.dac_min analog2.dac_max analog2.direct_dac"), expected);
    failure(sim.vibro("calibrate").args(["eccentricity", "--channel", "3"]), 2);
}
