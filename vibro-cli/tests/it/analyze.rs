//! `vibro analyze`, from the file to the words, the JSON and the page.

use std::f64::consts::{SQRT_2, TAU};

use serde_json::Value;

use crate::support::{Scratch, data, failure, json_lines, stdout, vibro};

const CWRU_BEARING: &str = "9,0.3126,1.537,0";
const IMS_BEARING: &str = "16,0.331,2.815,15.17";

/// 1.5 s at 6 kHz, under `heading`.
fn csv(heading: &str, signal: impl Fn(f64) -> f64) -> String {
    let rows = (0..9000).map(|index| f64::from(index) / 6000.0).map(|t| format!("{t:.6},{:.6e}\n", signal(t)));
    rows.fold(format!("time,{heading}\n"), |text, row| text + &row)
}

/// 6 mm/s at 1800 rpm, and a pit in the outer race that rings at 1.8 kHz.
fn worn_machine(t: f64) -> f64 {
    let since_impact_s = t % (1.0 / 107.5);
    let imbalance_g = 6.0 * SQRT_2 * TAU * 30.0 / 9806.65;
    imbalance_g * (TAU * 30.0 * t).sin() + (-700.0 * since_impact_s).exp() * (TAU * 1800.0 * since_impact_s).sin()
}

fn analyze(file: impl AsRef<std::ffi::OsStr>, options: &str) -> Value {
    json_lines(vibro(&format!("analyze --json {options}")).arg(file)).remove(0)
}

fn kinds(result: &Value) -> Vec<&str> {
    result["findings"].as_array().unwrap().iter().map(|finding| finding["kind"].as_str().unwrap()).collect()
}

#[track_caller]
fn assert_within(result: &Value, key: &str, expected: f64, tolerance: f64) {
    assert!((result[key].as_f64().unwrap() - expected).abs() <= tolerance, "{key} is not {expected}: {result}");
}

#[test]
fn a_sine_reads_the_same_in_every_unit() {
    let (scratch, w) = (Scratch::new(), TAU * 100.0);
    for (unit, peak) in [("g", 1.0), ("m/s2", 9.806_65), ("mm/s", 9806.65 / w), ("um", 9.806_65e6 / (w * w))] {
        let file = scratch.file("sine", csv(&format!("x [{unit}]"), |t| peak * (1.0 + (w * t).sin())));
        let result = analyze(file, "");
        assert_eq!((&result["rate_hz"], &result["samples"], kinds(&result)), (&6000.0.into(), &9000.into(), vec![]));
        let expected =
            [("rms_g", SQRT_2 / 2.0), ("peak_g", 1.0), ("crest", SQRT_2), ("kurtosis", -1.5), ("skewness", 0.0)];
        for (key, value) in expected {
            assert_within(&result, key, value, 0.005);
        }
        assert_within(&result, "velocity_rms_mm_s", 11.04, 0.02);
    }
}

#[test]
fn the_summary_and_the_page_show_the_findings() {
    let scratch = Scratch::new();
    let file = scratch.file("a&b.csv", csv("<script>alert('\u{1b}[2J')</script> [g]", worn_machine));
    let options = format!("--rpm 1800 --bearing {CWRU_BEARING}");
    let result = analyze(&file, &options);
    assert_eq!(kinds(&result), ["outer-race", "imbalance"]);
    assert_within(&result["findings"][0], "frequency_hz", 107.5, 0.1);
    assert_eq!(kinds(&analyze(&file, "--rpm 1800 --group 1 --support flexible")), [""; 0]);

    let summary = stdout(vibro(&format!("analyze {options} --report")).args([&scratch.path("page.html"), &file]));
    let page = std::fs::read_to_string(scratch.path("page.html")).unwrap();
    for words in ["zone D", "outer-race at 107.5 Hz", "imbalance at 30.0 Hz", "Waveform", "squared envelope"] {
        assert!(summary.contains(words) && page.contains(words), "{words}\n{summary}");
    }
    assert!(summary.contains("▾outer-race") && !summary.contains('\u{1b}'));
    assert!(page.contains("&lt;script&gt;alert(&#39;") && page.contains("a&amp;b.csv"));
    assert!(["<script", "src=", "href=", "url(", "NaN"].iter().all(|part| !page.contains(part)));
    assert_eq!(page.matches("<svg").count(), 4);
}

#[test]
fn what_was_not_judged_is_said() {
    let notes = |text: &str, options: &str| stdout(vibro(&format!("analyze - --unit g {options}")).write_stdin(text));
    assert!(notes("1\n-1\n", "--rate 8000").contains("too short or too slow for a velocity"));
    let (silence, bearing) = ("0\n".repeat(2000), format!("--rate 1000 --rpm 3000 --bearing {CWRU_BEARING}"));
    assert!(notes(&silence, "--rate 1000").contains("No diagnosis"));
    for note in ["every sample is the same", "10 to 500 Hz only", "faults of the bearing cannot be told"] {
        assert!(notes(&silence, &bearing).contains(note), "{note}");
    }
    // At this speed the impacts fall on the third harmonic of the shaft.
    let hidden = notes(&csv("g", worn_machine), "--rpm 2150 --bearing 8,1,4,0");
    assert!(hidden.contains("No fault found") && hidden.contains("a line at 107.5 Hz, as outer-race"), "{hidden}");
}

#[test]
fn mistakes_are_named_and_cost_no_file() {
    let scratch = Scratch::new();
    let file = scratch.file("volts.csv", "t,u [V]\n0.001,1\n0.002,2\n");
    for (options, status, cause) in [
        ("", 2, "--unit g --scale"),
        ("--column x", 2, "2  `u [V]`"),
        ("--bearing 9,1,5,0", 2, "--rpm"),
        ("--rpm 60 --bearing 9,5,1,0", 2, "pitch diameter"),
        (&format!("--unit g --report {file}"), 2, "overwrite the recording"),
        (&format!("--unit g --report {file}/page.html"), 1, "cannot write"),
    ] {
        let message = failure(vibro(&format!("analyze {options}")).arg(&file), status);
        assert!(message.contains(cause), "{message}");
    }
    assert!(failure(vibro("analyze").arg(scratch.path("")), 1).contains("folder"));
    assert_within(&analyze(file, "--unit g --scale 10"), "peak_g", 5.0, 1e-5);
}

#[test]
#[ignore = "needs VIBRO_TEST_DATA"]
fn public_recordings_give_the_reference_values_and_their_publishers_faults() {
    // RMS, peak, kurtosis and velocity are from NumPy and SciPy in double precision.
    for (file, column, rate_hz, rpm, [rms, peak, kurtosis, velocity], fault) in [
        ("cwru-97.mat", "X097_DE_time", 48_000, 1796, [0.07269, 0.2992, -0.236, 0.1474], None),
        ("cwru-105.mat", "X105_DE_time", 12_000, 1797, [0.29122, 1.7256, 2.396, 0.2261], Some("inner-race")),
        ("cwru-118.mat", "X118_DE_time", 12_000, 1796, [0.13866, 0.6196, -0.015, 0.1377], None),
        ("cwru-130.mat", "X130_DE_time", 12_000, 1796, [0.66910, 3.6073, 4.649, 0.1872], Some("outer-race")),
        ("cwru-130.wav", "1", 12_000, 1796, [0.66910, 3.6073, 4.649, 0.1872], Some("outer-race")),
        ("cwru-135.mat", "X135_DE_time", 48_000, 1796, [1.25792, 6.5285, 3.742, 0.1609], Some("outer-race")),
        ("cwru-209.mat", "X209_DE_time", 12_000, 1797, [0.52518, 3.7738, 4.445, 0.3914], Some("inner-race")),
        ("ims-2004.02.12.10.32.39", "1", 20_480, 2000, [0.07347, 0.4642, 0.629, 0.4845], None),
        ("ims-2004.02.19.06.22.39", "1", 20_480, 2000, [0.00100, 0.003_838, -1.610, 0.0167], None),
        ("femto-1_4-01300.csv", "5", 25_600, 1800, [7.19692, 35.6997, 1.132, 5.6778], None),
    ] {
        let bearing = if file.starts_with("ims") { IMS_BEARING } else { CWRU_BEARING };
        let options = format!("--column {column} --rate {rate_hz} --unit g --rpm {rpm} --bearing {bearing}");
        let result = analyze(data(&format!("recordings/{file}")), &options);
        assert_within(&result, "rms_g", rms, 0.005 * rms);
        assert_within(&result, "peak_g", peak, 0.005 * peak);
        assert_within(&result, "kurtosis", kurtosis, 0.02);
        let is_short = result["samples"].as_u64().unwrap() <= rate_hz;
        assert_within(&result, "velocity_rms_mm_s", velocity, velocity * if is_short { 0.15 } else { 0.05 });
        // The ball fault of 118 may be named or missed.
        let found: Vec<_> =
            kinds(&result).into_iter().filter(|&kind| !(file.contains("118") && kind == "rolling-element")).collect();
        assert_eq!(found, Vec::from_iter(fault), "{file}");
    }
}

#[test]
#[ignore = "needs VIBRO_TEST_DATA"]
fn public_uff_files_give_their_rate_and_unit() {
    let catman = analyze(data("recordings/catman_short_58.uff"), "");
    assert_eq!((&catman["rate_hz"], &catman["samples"]), (&20_000.0.into(), &13.into()));
    let microphone = data("recordings/mic_58b.uff");
    assert!(failure(vibro("analyze").arg(&microphone), 2).contains("`Pa`"));
    let microphone = analyze(microphone, "--unit g");
    assert_eq!((&microphone["rate_hz"], &microphone["samples"]), (&65_536.0.into(), &79_292.into()));
}
