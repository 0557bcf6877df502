//! DC, RMS, peak-to-peak, zones and capture.

use std::f64::consts::SQRT_2;

use vibrobit_regs::mk32::{CH3, Capture, CaptureStatus, CaptureTask, ChannelStatus, Faults, Zone};

use super::*;

fn reading(mode: ChannelMode, current_ma: impl Fn(f64) -> f64) -> f32 {
    let mut bench = Bench::new(&settings(mode));
    bench.run(1.0, current_ma);
    bench.model.get(CH1.main_value())
}

#[test]
fn dc_is_within_half_a_percent() {
    for mm in [-2.0, -0.7, 1.3, 2.0] {
        assert_near(reading(ChannelMode::Dc, |_| position_ma(mm)), mm, 0.005 * mm.abs());
    }
}

#[test]
fn rms_is_within_one_percent_on_and_between_lines() {
    for hz in [13.0, 13.25, 13.5, 49.7, 80.0, 80.5, 333.3, 512.0, 996.5, 997.0] {
        for mm_s in [0.3, 14.0] {
            assert_near(reading(ChannelMode::Rms, sine(rms_ma(mm_s), hz)), mm_s, 0.01 * mm_s);
        }
    }
}

#[test]
fn rms_at_the_edges_of_the_band_is_what_the_window_leaves() {
    // A Hamming window spreads a tone that lies on a line over three, with weights 0.23, 0.54 and 0.23.
    let (centre, side) = (0.54_f64.powi(2), 0.23_f64.powi(2));
    let share = |power: f64| (power / (centre + 2.0 * side)).sqrt();
    for (edges, expected) in [
        ([11.0, 999.0], 1.0),
        ([10.0, 1000.0], share(centre + side)),
        ([9.0, 1001.0], share(side)),
        ([8.0, 1002.0], 0.0),
    ] {
        for hz in edges {
            assert_near(reading(ChannelMode::Rms, sine(rms_ma(10.0), hz)) / 10.0, expected, 0.002);
        }
    }
}

#[test]
fn peak_to_peak_keeps_to_the_response_of_table_1() {
    for (hz, low, high) in [(80.0, 0.99, 1.01), (5.0, 0.9, 1.02), (5.5, 0.9, 1.02), (10.0, 0.98, 1.02)]
        .into_iter()
        .chain([(10.5, 0.98, 1.02), (250.0, 0.98, 1.02), (499.5, 0.9, 1.02), (500.0, 0.9, 1.02), (600.0, 0.0, 0.01)])
    {
        let gain = reading(ChannelMode::PeakToPeak, sine(pp_ma(200.0), hz)) / 200.0;
        assert!((low..=high).contains(&gain), "{gain} at {hz} Hz");
    }
}

#[test]
fn peak_to_peak_is_that_of_the_waveform_and_not_of_its_power() {
    // cos x + cos 2x runs from -9/8 to 2.
    let current = |t: f64| BIAS_MA + pp_ma(100.0) * ((TAU * 25.0 * t).cos() + (TAU * 50.0 * t).cos());
    assert_near(reading(ChannelMode::PeakToPeak, current), 50.0 * 3.125, 1.5);
}

#[test]
fn there_is_no_level_until_a_whole_second_has_been_sampled() {
    let mut bench = Bench::new(&settings(ChannelMode::Rms));
    bench.run(0.5, sine(rms_ma(5.0), 80.0));
    assert_eq!(bench.model.get(CH1.main_value()), 0.0);
    assert!(
        bench.model.get(CH1.status()).contains(ChannelStatus::STARTING)
            && bench.model.get(Mk32.faults()).contains(Faults::CH1)
    );
    bench.run(0.5, sine(rms_ma(5.0), 80.0));
    assert_eq!(bench.model.get(CH1.status()).bits(), 0b0101);
}

#[test]
fn an_uncalibrated_channel_reads_zero() {
    let mut cold = Settings::new();
    enable(&mut cold, CH1, ChannelMode::Rms);
    let mut bench = Bench::new(&cold);
    bench.run(1.0, sine(rms_ma(5.0), 80.0));
    assert_eq!([CH1.sensor_current(), CH1.main_value()].map(|result| bench.model.get(result)), [0.0; 2]);
    assert!(bench.model.get(CH1.adc().rms()) > 0);
}

#[test]
fn zones_split_the_spectrum_and_can_follow_the_shaft() {
    for (mode, to_ma) in [(ChannelMode::Rms, rms_ma as fn(f64) -> f64), (ChannelMode::PeakToPeak, pp_ma)] {
        let mut settings = settings(mode);
        settings.set(Tacho::of::<1>().enabled(), true);
        settings.set(System.sync_mode(), vibrobit_regs::mk32::SyncMode::Tacho1);
        // Fixed; up to half the speed; from twice the speed; upside down.
        let edges = [[40.0, 0.0, 60.0, 0.0], [10.0, 0.0, 0.0, 0.5], [0.0, 2.0, 9000.0, 0.0], [60.0, 0.0, 40.0, 0.0]];
        for (zone, edges) in Zone::all(CH1).zip(edges) {
            settings.set(zone.enabled(), true);
            for (register, edge) in
                [zone.low(), zone.low_order(), zone.high(), zone.high_order()].into_iter().zip(edges)
            {
                settings.set(register, edge);
            }
        }
        let unit = if mode == ChannelMode::Rms { 1.0 } else { 20.0 };
        let tones = [(50.0, 4.0), (21.0, 2.0), (150.0, 3.0)];
        let current =
            |t: f64| BIAS_MA + tones.iter().map(|(hz, level)| to_ma(level * unit) * (TAU * hz * t).sin()).sum::<f64>();

        let mut bench = Bench::new(&settings);
        for (has_shaft, expected) in [(false, [4.0, 0.0, 0.0, 0.0]), (true, [4.0, 2.0, 3.0, 0.0])] {
            bench.shafts[0] = has_shaft.then(|| Box::new(|t| 50.0 * t) as _);
            bench.run(1.0, current);
            for (zone, level) in Zone::all(CH1).zip(expected) {
                assert_near(bench.model.get(zone.value()), level * unit, 0.02 * level * unit);
            }
        }
    }
}

#[test]
fn results_do_not_depend_on_how_samples_are_cut_or_when_work_is_done() {
    let settings = settings(ChannelMode::PeakToPeak);
    let mut random = fastrand::Rng::with_seed(32);
    let frames: Vec<[u16; 4]> = (0..5 * SAMPLE_RATE_HZ).map(|_| [random.u16(1000..3000); 4]).collect();
    let results = [1, 777, frames.len()].map(|block| {
        let mut model = Bench::new(&settings).model;
        for frames in frames.chunks(block) {
            model.handle_samples(frames);
            model.poll_work();
        }
        while model.poll_work() {}
        (model.cycles(), model.registers().clone())
    });
    assert_eq!(results[0].0, 10);
    assert!(results.iter().all(|result| *result == results[0]));
}

fn capture(kind: CaptureTask, current_ma: impl Fn(f64) -> f64) -> Vec<f32> {
    let mut settings = settings(ChannelMode::Dc);
    enable(&mut settings, CH3, ChannelMode::Rms);
    let mut bench = Bench::new(&settings);
    let task = (CaptureTask::of(CH3) | kind).bits();
    bench.model.write_register(0xFF0F, task).unwrap();
    bench.model.write_register(0xFF0F, task).unwrap();
    assert!(bench.model.get(Capture.status()).contains(CaptureStatus::BUSY | CaptureStatus::REJECTED));
    bench.run_each(1.0, |index, t| if index == CH3.index() { current_ma(t) } else { 0.0 });
    let status = bench.model.get(Capture.status());
    assert!(status.contains(CaptureStatus::READY) && !status.contains(CaptureStatus::BUSY) && status.channel() == CH3);

    let mut bytes = [0; 8192];
    for (address, part) in (0x4000..).step_by(250).zip(bytes.chunks_mut(250)) {
        bench.model.read_holding(address, part).unwrap();
    }
    assert_eq!(bench.model.read_holding(0x5FFE, &mut [0; 4]), Err(Exception::ILLEGAL_DATA_ADDRESS));
    Capture.data().decode(&bytes).unwrap().into()
}

#[test]
fn a_captured_spectrum_has_lines_one_hertz_apart() {
    let lines = capture(CaptureTask::SPECTRUM, sine(rms_ma(5.0), 80.0));
    assert_near(lines[0], BIAS_MA, 0.01);
    assert_near(lines[80], 5.0, 0.05);
    assert!(lines[2..78].iter().chain(&lines[83..]).all(|&line| line < 0.01));
}

#[test]
fn a_captured_waveform_is_the_current_at_either_rate() {
    for (kind, rate_hz) in [(CaptureTask::empty(), 4096.0), (CaptureTask::SHORT, 40_960.0)] {
        let points = capture(kind, sine(4.0, 1000.0));
        // Any sampled sine obeys this recurrence, whatever its phase.
        let factor = 2.0 * (TAU * 1000.0 / rate_hz).cos();
        let ac: Vec<f64> = points.iter().map(|&point| f64::from(point) - BIAS_MA).collect();
        assert!(ac.windows(3).all(|three| (three[0] + three[2] - factor * three[1]).abs() < 0.02));
        assert_near((ac.iter().map(|x| x * x).sum::<f64>() / 2048.0).sqrt() as f32, 4.0 / SQRT_2, 0.02);
    }
}
