use dsp_core::stats::{Moments, Rms, Summary};

fn rms(samples: &[i32]) -> Option<f32> {
    let mut rms = Rms::new();
    rms.push(samples);
    rms.value()
}

fn summary(samples: &[i32]) -> Summary {
    let mut moments = Moments::new();
    moments.push(samples);
    moments.summary().unwrap()
}

#[track_caller]
fn assert_close(found: f32, expected: f64) {
    assert!((f64::from(found) - expected).abs() <= 1e-6 * expected.abs().max(1.0), "{found} is not {expected}");
}

#[test]
fn rms_neither_overflows_nor_loses_small_values() {
    assert_eq!(rms(&[1 << 30; 4096]), Some(1_073_741_824.0));
    assert_eq!(rms(&[i32::MIN; 4096]), Some(2_147_483_648.0));
    assert_eq!(rms(&[20; 4]), Some(20.0));
}

#[test]
fn nothing_has_no_statistics_and_a_constant_no_shape() {
    assert_eq!(rms(&[]), None);
    assert_eq!(Moments::new().summary(), None);
    let constant = summary(&[-7; 10]);
    assert_eq!((constant.mean, constant.rms, constant.ac_rms, constant.peak), (-7.0, 7.0, 0.0, 0.0));
    assert_eq!((constant.crest_factor, constant.skewness, constant.excess_kurtosis), (None, None, None));
}

#[test]
fn moments_match_two_passes_in_double_precision_at_any_offset() {
    let mut random = fastrand::Rng::with_seed(1);
    for (offset, spread) in [(0, i32::MAX), (0, -1000), (2_000_000_000, 30), (-2_000_000_000, -100_000)] {
        let samples: Vec<i32> = (0..5000).map(|_| offset + (random.f64().powi(3) * f64::from(spread)) as i32).collect();
        let average = |term: &dyn Fn(f64) -> f64| samples.iter().map(|&x| term(x.into())).sum::<f64>() / 5000.0;
        let mean = average(&|x| x);
        let central = |power| average(&|x| (x - mean).powi(power));
        let peak = samples.iter().map(|&x| (f64::from(x) - mean).abs()).fold(0.0, f64::max);

        let found = summary(&samples);
        assert_close(found.mean, mean);
        assert_close(found.rms, average(&|x| x * x).sqrt());
        assert_close(found.ac_rms, central(2).sqrt());
        assert_close(found.peak, peak);
        assert_close(found.crest_factor.unwrap(), peak / central(2).sqrt());
        assert_close(found.skewness.unwrap(), central(3) / central(2).powf(1.5));
        assert_close(found.excess_kurtosis.unwrap(), central(4) / central(2).powi(2) - 3.0);
    }
}

#[test]
fn an_hour_of_the_widest_swing_at_51200_hz_does_not_overflow() {
    // A two-level signal that is low for three samples in four: skewness 2/√3, excess kurtosis -2/3.
    let second: Vec<i32> = [i32::MAX, i32::MIN, i32::MIN, i32::MIN].repeat(12_800);
    let (mut moments, mut rms) = (Moments::new(), Rms::new());
    for _ in 0..3600 {
        moments.push(&second);
        rms.push(&second);
    }
    let found = moments.summary().unwrap();
    assert_eq!((found.count, rms.count(), found.peak_to_peak), (184_320_000, 184_320_000, u32::MAX));
    assert_close(rms.value().unwrap(), 2_147_483_648.0);
    assert_close(found.skewness.unwrap(), 2.0 / 3f64.sqrt());
    assert_close(found.excess_kurtosis.unwrap(), -2.0 / 3.0);
}

#[test]
fn block_sizes_do_not_matter_and_reset_forgets() {
    let mut random = fastrand::Rng::with_seed(2);
    let samples: Vec<i32> = (0..1000).map(|_| random.i32(..)).collect();
    let (mut moments, mut cut_rms) = (Moments::new(), Rms::new());
    for size in [1, 2, 7, 999] {
        moments.reset();
        cut_rms.reset();
        for block in samples.chunks(size) {
            moments.push(block);
            cut_rms.push(block);
        }
        assert_eq!((moments.summary(), cut_rms.value()), (Some(summary(&samples)), rms(&samples)));
    }
}
