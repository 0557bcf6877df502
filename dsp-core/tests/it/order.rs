use std::f64::consts::TAU;

use dsp_core::order::{Config, Order, Orders, Phasor, Tracker};

const RATE_HZ: f64 = 4096.0;
const TIMER_HZ: u32 = 25_000_000;
const BLOCK: usize = 2048;
/// Halves of an order, amplitude in codes and lag in degrees.
const VIBRATION: [(u8, f64, f64); 6] =
    [(1, 120.0, 200.0), (2, 600.0, 30.0), (4, 250.0, 300.0), (7, 100.0, 95.0), (10, 100.0, 170.0), (20, 100.0, 250.0)];

fn config() -> Config {
    Config::new(RATE_HZ as f32, TIMER_HZ).unwrap()
}

/// A shaft under steady acceleration, and its vibration on a 12-bit converter.
#[derive(Clone, Copy)]
struct Shaft {
    start_hz: f64,
    hz_per_s: f64,
}

impl Shaft {
    const START_TURNS: f64 = -0.13;

    fn steady(speed_hz: f64) -> Self {
        Self { start_hz: speed_hz, hz_per_s: 0.0 }
    }

    fn turns_at(self, t: f64) -> f64 {
        Self::START_TURNS + self.start_hz * t + self.hz_per_s * t * t / 2.0
    }

    fn samples(self, seconds: f64) -> Vec<u16> {
        let count = (seconds * RATE_HZ) as u32;
        (0..count).map(|n| vibration(self.turns_at(f64::from(n) / RATE_HZ)).round() as u16).collect()
    }

    fn edges(self, seconds: f64, teeth: u16) -> Vec<u64> {
        let tick = |tooth| {
            let turns = f64::from(tooth) / f64::from(teeth) - Self::START_TURNS;
            let speed = (self.start_hz.powi(2) + 2.0 * self.hz_per_s * turns).sqrt();
            (2.0 * turns / (self.start_hz + speed) * f64::from(TIMER_HZ)) as u64
        };
        (0..(self.turns_at(seconds) * f64::from(teeth)).ceil() as u32).map(tick).collect()
    }

    fn track(self, config: Config, seconds: f64) -> Vec<Orders> {
        track(config, &self.samples(seconds), &self.edges(seconds, 1))
    }
}

fn vibration(turns: f64) -> f64 {
    let wave =
        |&(halves, peak, lag): &(u8, f64, f64)| peak * (TAU * (f64::from(halves) / 2.0 * turns - lag / 360.0)).cos();
    2200.0 + VIBRATION.iter().map(wave).sum::<f64>()
}

fn track(config: Config, samples: &[u16], edges: &[u64]) -> Vec<Orders> {
    let mut tracker = Tracker::new();
    let cycle = |(n, block)| {
        tracker.push(&config, (n * BLOCK) as u64, block, edges);
        tracker.poll_orders()
    };
    samples.chunks(BLOCK).enumerate().filter_map(cycle).collect()
}

/// The worst errors in amplitude (percent) and phase (degrees), and the most that an absent order reads (codes).
fn errors(readings: &[Orders]) -> [f64; 3] {
    assert!(!readings.is_empty());
    let mut worst = [0.0_f64; 3];
    for orders in readings {
        for (order, phasor) in Order::all().filter_map(|order| Some((order, orders.get(order)?))) {
            let amplitude = f64::from(phasor.amplitude());
            let Some(&(_, peak, lag)) = VIBRATION.iter().find(|wave| wave.0 == order.halves()) else {
                worst[2] = worst[2].max(amplitude);
                continue;
            };
            let cycle = if order.is_whole() { 360.0 } else { 180.0 };
            let off = (f64::from(phasor.phase_deg()) - lag + cycle / 2.0).rem_euclid(cycle) - cycle / 2.0;
            worst[0] = worst[0].max((amplitude / peak - 1.0).abs() * 100.0);
            worst[1] = worst[1].max(off.abs());
        }
    }
    worst
}

#[track_caller]
fn assert_accurate(readings: &[Orders], case: &str) {
    let [percent, degrees, stray] = errors(readings);
    assert!(percent < 2.0 && degrees < 4.0 && stray < 3.0, "{case}: {percent}%, {degrees} degrees, {stray} codes");
}

#[test]
fn orders_hold_2_percent_and_4_degrees_from_0_05_to_160_hz() {
    for speed_hz in [0.05, 0.31, 1.0, 3.9, 7.9, 8.1, 16.0, 25.0, 50.0, 63.97, 80.0, 101.3, 128.0, 146.3, 159.7, 160.0] {
        let readings = Shaft::steady(speed_hz).track(config(), 2.0 + 3.2 / speed_hz);
        assert!(readings.iter().all(|orders| Order::all().all(|order| orders.get(order).is_some())));
        assert!(readings.iter().all(|orders| (f64::from(orders.speed_rpm()) / 60.0 / speed_hz - 1.0).abs() < 1e-5));
        assert_accurate(&readings, &format!("{speed_hz} Hz"));
    }
}

#[test]
fn orders_hold_while_the_speed_changes_by_50_rpm_a_second() {
    for (from_rpm, rpm_per_s) in [(0.0, 50.0), (3.0, 50.0), (2800.0, 50.0), (9000.0, 50.0), (600.0, -50.0)] {
        let readings = Shaft { start_hz: from_rpm / 60.0, hz_per_s: rpm_per_s / 60.0 }.track(config(), 11.5);
        assert!(readings.len() >= 12, "{} readings", readings.len());
        assert_accurate(&readings, &format!("from {from_rpm} rpm"));
    }
}

#[test]
fn a_gear_or_no_edges_give_amplitudes_without_a_reference() {
    let shaft = Shaft::steady(50.0);
    let samples = shaft.samples(1.5);
    let geared = track(config().with_teeth(60), &samples, &shaft.edges(1.5, 60)[7..]);
    let free = track(config().with_free_speed_rpm(3001.0), &samples, &[]);
    for readings in [geared, free] {
        assert!(errors(&readings)[0] < 2.0, "{:?}", errors(&readings));
        assert!(readings.iter().all(|orders| !orders.has_reference() && orders.without_runout(orders).is_none()));
    }
}

#[test]
fn what_cannot_be_measured_is_absent() {
    let slow = Shaft::steady(0.5).track(config().with_single_turn_below_rpm(60.0), 5.0);
    assert!(Order::all().all(|order| slow[0].get(order).is_some() == order.is_whole()));
    let fast = Shaft::steady(400.0).track(config(), 0.5);
    assert!(Order::all().all(|order| fast[0].get(order).is_some() == (order.multiple() <= 4.5)));
    assert_eq!(track(config(), &[7; 3 * BLOCK], &[]), []);
}

#[test]
fn a_single_turn_gives_the_whole_orders() {
    let samples: Vec<u16> =
        (0..4 * 4096).map(|n| (2000.0 + 500.0 * (TAU * f64::from(n) / 4096.0).sin()) as u16).collect();
    let edges = [0, 1, 2, 3].map(|second| second * u64::from(TIMER_HZ));
    let readings = track(config().with_single_turn_below_rpm(90.0), &samples, &edges);
    assert_eq!(readings.len(), 2);
    for orders in readings {
        assert!((orders.get(Order::FIRST).unwrap() - Phasor::new(0.0, 500.0)).amplitude() < 0.5);
    }
}

#[test]
fn turns_around_a_bad_edge_are_left_out() {
    let shaft = Shaft::steady(4.0);
    let (samples, good) = (shaft.samples(6.0), shaft.edges(6.0, 1));
    let lost = [&good[..9], &good[10..]].concat();
    let added = [&good[..10], &[good[9] + 2_000_000], &good[10..]].concat();
    for edges in [lost, added] {
        assert_accurate(&track(config(), &samples, &edges), "a bad edge");
    }
}

#[test]
fn block_sizes_change_no_bit() {
    let shaft = Shaft { start_hz: 5.0, hz_per_s: 4.0 };
    let (samples, edges) = (shaft.samples(2.0), shaft.edges(2.0, 1));
    for config in [config(), config().with_free_speed_rpm(431.0)] {
        let reading = |size: usize| {
            let mut tracker = Tracker::new();
            for (n, block) in samples.chunks(size).enumerate() {
                tracker.push(&config, (n * size) as u64, block, &edges);
            }
            tracker.poll_orders().unwrap()
        };
        assert_eq!([1, 7, 500].map(reading), [reading(samples.len()); 3]);
    }
}

#[test]
fn runout_is_taken_from_the_whole_orders() {
    let slow_roll = Shaft::steady(2.0).track(config(), 2.0)[0];
    let rest = Shaft::steady(50.0).track(config(), 1.0)[1].without_runout(&slow_roll).unwrap();
    let amplitude = |order| rest.get(order).unwrap().amplitude();
    assert!(Order::all().filter(|order| order.is_whole()).all(|order| amplitude(order) < 1.0));
    assert!((amplitude(Order::HALF) - 120.0).abs() < 1.0);
}

#[test]
fn the_orders_add_up_to_the_waveform() {
    let values = (0..20_000).map(|n| vibration(f64::from(n) / 10_000.0));
    let expected = values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min);
    let measured = Shaft::steady(50.0).track(config(), 1.0)[1].peak_to_peak();
    assert!((f64::from(measured) / expected - 1.0).abs() < 0.003, "{measured} for {expected}");
}

#[test]
fn a_turn_is_resampled_by_angle() {
    let shaft = Shaft { start_hz: 1.0, hz_per_s: 4.0 };
    let mut turns = Vec::new();
    Tracker::new().push_with(&config(), 0, &shaft.samples(3.0), &shaft.edges(3.0, 1), |turn| {
        turns.push((turn.number(), turn.resample(256).collect::<Vec<_>>()));
    });
    let first = shaft.edges(3.0, 1).len() - 1 - turns.len();
    assert!(turns.len() > 15);
    for (count, (number, waveform)) in turns.iter().enumerate() {
        assert_eq!(*number as usize, count);
        for (point, &code) in waveform.iter().enumerate() {
            let expected = vibration((first + count) as f64 + point as f64 / 256.0);
            assert!((f64::from(code) - expected).abs() < 8.0, "turn {count}, point {point}: {code} for {expected}");
        }
    }
}

#[test]
fn a_full_scale_square_wave_does_not_overflow() {
    for half_turn in [16, 1 << 20] {
        let turn = [vec![u16::MAX; half_turn], vec![0; half_turn]].concat();
        let config = config().with_free_speed_rpm(30.0 * RATE_HZ as f32 / half_turn as f32);
        let mut tracker = Tracker::new();
        tracker.push(&config, 0, &[turn.repeat((512 / half_turn).max(2)), vec![0]].concat(), &[]);
        let amplitude = tracker.poll_orders().unwrap().get(Order::FIRST).unwrap().amplitude();
        assert!((amplitude / (65_535.0 * 2.0 / std::f32::consts::PI) - 1.0).abs() < 0.003, "{amplitude}");
    }
}

#[test]
fn no_edges_or_settings_make_it_panic() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut tracker = Tracker::new();
    let (mut first, mut config, mut readings) = (0_u64, config(), 0);
    for _ in 0..4000 {
        match random.u8(..40) {
            0 => first = random.u64(..) >> random.u32(..64),
            1 => config = config.with_free_speed_rpm([f32::NAN, -1.0, 0.0, 1e9, 6e4, 3e3, 90.0][random.usize(..7)]),
            2 => config = Config::new([1.0, 4096.5, 2.5e7][random.usize(..3)], TIMER_HZ).unwrap(),
            3..8 => config = self::config().with_teeth(random.u16(..3)),
            _ => {}
        }
        let samples: Vec<i16> = (0..random.usize(..400)).map(|_| random.i16(..)).collect();
        let tick = |sample: u64| (first.wrapping_add(sample) as f64 * f64::from(TIMER_HZ) / RATE_HZ) as u64;
        let mut edges: Vec<u64> = (0..random.u8(..6)).map(|_| tick(random.u64(..400))).collect();
        if random.u8(..8) > 0 {
            edges.sort_unstable();
        }
        tracker.push_with(&config, first, &samples, &edges, |turn| assert!(turn.resample(9).all(f32::is_finite)));
        first = first.wrapping_add(samples.len() as u64);
        readings += tracker.poll_orders().inspect(|orders| assert!(orders.peak_to_peak().is_finite())).iter().count();
    }
    assert!(readings > 0);
}

#[test]
fn phases_wrap_into_one_circle() {
    assert!((Phasor::from_polar(2.0, 350.0).delayed(30.0).phase_deg() - 20.0).abs() < 1e-3);
    assert_eq!([0.0, -0.0, -1e-12].map(|sin| Phasor::new(1.0, sin).phase_deg().to_bits()), [0; 3]);
}

#[test]
fn the_tracker_is_as_small_as_its_doc_says_and_checks_its_rate() {
    assert!(size_of::<Tracker>() < 4608);
    assert!([0.0, f32::NAN, 2e6].iter().all(|&rate_hz| Config::new(rate_hz, 1_000_000).is_err()));
}
