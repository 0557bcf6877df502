//! The streams against the calculus of sines.

use std::f64::consts::{SQRT_2, TAU};

use clap::Parser;
use tempfile::NamedTempFile;

use super::*;
use crate::recording::Unit;

#[derive(Parser)]
struct Command {
    #[command(flatten)]
    signals: SignalArgs,
}

fn open(arguments: &str, until: Until) -> Result<Signals> {
    let command = Command::try_parse_from(["vibro"].into_iter().chain(arguments.split(' ')));
    command.map_err(|error| miette::miette!("{error}"))?.signals.open(4, 2, until)
}

/// 1 mA for one `unit`, around 12 mA.
fn sensor(unit: Option<Unit>) -> Sensor {
    Sensor { terminal: Unit::MA, bias: 12.0, sensitivity: unit.map(|unit| (1.0, unit)), volts_per_ma: None }
}

/// Channel 1 of an endless run, less the bias.
fn pull(arguments: &str, sensor: &Sensor, rate_hz: f64, seconds: f64) -> Vec<f64> {
    let mut stream = open(arguments, Until::Stopped).unwrap().stream(1, rate_hz, sensor).unwrap();
    let mut values = vec![0.0; (rate_hz * seconds) as usize];
    values.chunks_mut(777).for_each(|block| stream.fill(block).unwrap());
    values.iter().map(|value| value - sensor.bias).collect()
}

fn wav(rate_hz: u32, seconds: f64, signal: impl Fn(f64) -> f64) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    let sample_format = hound::SampleFormat::Float;
    let spec = hound::WavSpec { channels: 1, sample_rate: rate_hz, bits_per_sample: 32, sample_format };
    let mut writer = hound::WavWriter::create(file.path(), spec).unwrap();
    for sample in 0..(f64::from(rate_hz) * seconds) as u32 {
        writer.write_sample(signal(f64::from(sample) / f64::from(rate_hz)) as f32).unwrap();
    }
    writer.finalize().unwrap();
    file
}

fn input(file: &NamedTempFile, unit: &str) -> String {
    format!("--input 1={},unit={unit}", file.path().display())
}

/// The amplitude of a sine, whole periods or not.
fn amplitude(values: &[f64]) -> f64 {
    let weight = |index: usize| (TAU / 2.0 * index as f64 / values.len() as f64).sin().powi(2);
    let energy: f64 = values.iter().enumerate().map(|(index, value)| weight(index) * value * value).sum();
    (4.0 * energy / values.len() as f64).sqrt()
}

fn peak(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |peak, value| value.abs().max(peak))
}

#[track_caller]
fn assert_near(got: f64, expected: f64, share: f64) {
    assert!((got / expected - 1.0).abs() <= share, "expected {expected}, got {got}");
}

#[test]
fn sines_are_sized_and_converted() {
    let velocity = sensor(Some(Unit::MM_S));
    for (size, peak_mm_s) in [("rms=5mm/s", 5.0 * SQRT_2), ("pp=0.2in/s", 2.54), ("peak=1g", 15.608), ("pp=20um", TAU)]
    {
        let values = pull(&format!("--input 1=sine:100Hz,{size}"), &velocity, 4096.0, 0.5);
        assert_near(amplitude(&values), peak_mm_s, 1e-4);
    }
    assert_near(pull("--input 1=sine:80Hz,peak=2mA,phase=60", &velocity, 4096.0, 0.01)[0], 1.0, 1e-9);
    // A quarter turn behind is a sine, whose integral starts at its lowest.
    assert_near(pull("--input 1=sine:100Hz,peak=1g,phase=90", &velocity, 4096.0, 0.01)[0], -15.608, 1e-4);
    assert_eq!(peak(&pull("--input 1=sine:3kHz,peak=1mA", &velocity, 4096.0, 0.01)), 0.0);
}

#[test]
fn the_bias_comes_once_unless_a_level_is_given() {
    let gap = Sensor { volts_per_ma: Some(0.25), ..sensor(Some(Unit::MM)) };
    let log = wav(10, 2.0, |_| 7.0);
    for (arguments, terminal_ma) in [
        ("--input 2=dc:3mA", 12.0),
        ("--input 1=dc:3mA --input 1=dc:0.5V", 5.0),
        ("--input 1=dc:500um --input 1=dc:1mm", 13.5),
        ("--input 1=sine:1Hz,peak=1mA", 13.0),
        ("--input 1=dc:3mA --input 1=sine:1Hz,peak=1mA", 4.0),
        (&input(&log, "mA"), 7.0),
    ] {
        assert_near(pull(arguments, &gap, 100.0, 0.01)[0] + 12.0, terminal_ma, 1e-9);
    }
}

#[test]
fn recordings_convert_within_half_a_percent_from_the_first_sample() {
    for hz in [10.0, 13.7, 80.3, 1000.0] {
        let w = TAU * hz;
        for (recorded_hz, from, to, gain) in [
            (2560, "m/s2", Unit::MM_S, 1e3 / w),
            (6000, "m/s2", Unit::UM, 1e6 / (w * w)),
            (2560, "um", Unit::M_S2, 1e-6 * w * w),
            (3000, "mm/s", Unit::M_S2, 1e-3 * w),
        ] {
            let offset = if from == "m/s2" { 9.8 } else { 0.0 };
            let file = wav(recorded_hz, 1.2, |t| offset + (w * t + 1.0).sin());
            let values = pull(&input(&file, from), &sensor(Some(to)), 4096.0, 1.0);
            assert_near(amplitude(&values), gain, 0.005);
            assert!(peak(&values) < 1.05 * gain, "{hz} Hz in {from} overshoots to {}", peak(&values) / gain);
        }
    }
}

#[test]
fn what_lies_above_the_new_nyquist_frequency_does_not_fold() {
    let file = wav(12_000, 0.5, |t| (TAU * 2100.0 * t).sin() + (TAU * 4016.0 * t).sin());
    let values = pull(&input(&file, "g"), &sensor(Some(Unit::G)), 4096.0, 0.3);
    assert!(peak(&values) < 2e-4, "{}", peak(&values));
}

#[test]
fn a_loop_has_no_seam() {
    // The recording ends in antiphase to its start.
    let file = wav(3000, 0.5, |t| 1.0 + (TAU * 47.0 * t + 1.5).sin());
    let values = pull(&input(&file, "g"), &sensor(Some(Unit::UM)), 2560.0, 2.0);
    let expected = 9.806_65e6 / (TAU * 47.0).powi(2);
    for period in values.chunks_exact(55) {
        assert_near(peak(period), expected, 0.02);
    }
}

#[test]
fn skipping_changes_no_later_value() {
    let file = wav(3000, 0.5, |t| (TAU * 47.0 * t).sin());
    let (arguments, sensor) = (input(&file, "g") + " --input 1=sine:9Hz,rms=1g", sensor(Some(Unit::MM_S)));
    let mut stream = open(&arguments, Until::Stopped).unwrap().stream(1, 2560.0, &sensor).unwrap();
    let mut last = [0.0; 20];
    stream.skip(5100);
    stream.fill(&mut last).unwrap();
    assert_eq!(last.map(|value| value - sensor.bias), pull(&arguments, &sensor, 2560.0, 2.0)[5100..]);
}

#[test]
fn the_steps_of_a_trend_log_do_not_overshoot() {
    let log = wav(2, 4.0, |t| if t < 2.0 { 12.0 } else { 20.0 });
    assert_eq!(peak(&pull(&input(&log, "mA"), &sensor(None), 100.0, 9.0)), 8.0);
}

#[test]
fn a_replay_lasts_as_long_as_its_shortest_recording() {
    let (short, long) = (wav(1000, 0.25, f64::sin), wav(500, 1.0, f64::sin));
    let both = format!("{} {}", input(&long, "mA"), input(&short, "mA"));
    assert_eq!(open(&both, Until::RecordingEnds).unwrap().duration_s(), Some(0.25));
    assert_eq!(open(&both, Until::Stopped).unwrap().duration_s(), None);
    assert_eq!(open(&format!("{both} --duration 0.1"), Until::RecordingEnds).unwrap().duration_s(), Some(0.1));
}

#[test]
fn a_ramp_turns_as_its_mean_speed_says() {
    let signals = open("--tacho 1=0..600 --tacho 2=1200..0 --duration 10", Until::Stopped).unwrap();
    let (up, down) = (signals.shaft(1).unwrap(), signals.shaft(2).unwrap());
    assert_eq!([5.0, 10.0, 12.0].map(|time_s| up.revolutions(time_s)), [12.5, 50.0, 70.0]);
    assert_eq!([12.5, 50.0, 70.0].map(|turns| up.time_s(turns)), [Some(5.0), Some(10.0), Some(12.0)]);
    assert_eq!([75.0, 100.0, 100.5].map(|turns| down.time_s(turns)), [Some(5.0), Some(10.0), None]);
}

#[test]
fn an_order_follows_its_shaft() {
    let values = pull("--tacho 2=0..600 --duration 10 --input 1=order:2,peak=1mA,phase=90", &sensor(None), 100.0, 5.0);
    for (sample, value) in values.iter().enumerate() {
        let turns = (sample as f64 / 100.0).powi(2) / 2.0;
        assert!((value - (TAU * 2.0 * turns).sin()).abs() < 1e-9);
    }
}

#[test]
fn mistakes_are_named() {
    let file = wav(1000, 0.1, f64::sin);
    for (arguments, cause) in [
        ("--input dc:3mA", "CH=SOURCE"),
        ("--input 0=dc:3mA", "counted from 1"),
        ("--input 5=dc:3mA", "1 to 4"),
        ("--input 1=dc:3", "a number and a unit"),
        ("--input 1=dc:NaNmA", "a number before the unit"),
        ("--input 1=dc:3V", "an input for mA"),
        ("--input 1=sin:80Hz", "dc:, sine:, order:"),
        ("--input 1=sine:80Hz", "rms=, peak= and pp="),
        ("--input 1=sine:80Hz,rms=1g,pp=1g", "rms=, peak= and pp="),
        ("--input 1=sine:80Hz,rms=1g,fase=3", "`fase=`"),
        ("--input 1=sine:80Hz,rms=5mm/s", "cannot take mm/s"),
        ("--input 1=order:1,rms=1mA", "--tacho"),
        ("--tacho 1=0..3000", "--duration"),
        ("--tacho 1=5 --tacho 1=6", "twice"),
        (&format!("--input 1={}", file.path().display()), "`,unit=U`, one of g,"),
    ] {
        let stream = open(arguments, Until::Stopped).and_then(|signals| signals.stream(1, 4096.0, &sensor(None)));
        let message = stream.err().unwrap().to_string();
        assert!(message.contains(cause), "{arguments}: {message}");
    }
}
