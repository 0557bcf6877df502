use std::time::Duration;

use dsp_core::tacho::{Config, Speed, Tachometer};

const TIMER_HZ: u32 = 10_000_000;
const CYCLE: u64 = 1_000_000;

/// The reading at the end of each 0.1 s cycle.
fn readings(config: Config, edges: impl IntoIterator<Item = u64>, cycles: u64) -> Vec<Speed> {
    let mut tachometer = Tachometer::new();
    let mut edges = edges.into_iter().peekable();
    let mut cycle = |end| {
        while let Some(edge) = edges.next_if(|&edge| edge < end) {
            tachometer.handle_edge(edge, &config);
        }
        tachometer.poll_speed(end, &config)
    };
    (1..=cycles).map(|count| cycle(count * CYCLE)).collect()
}

fn steady(speed_rpm: f64, teeth: u16) -> impl Iterator<Item = u64> {
    (0..).map(move |n| (f64::from(n) * 60.0 * f64::from(TIMER_HZ) / speed_rpm / f64::from(teeth)) as u64)
}

fn worst_error(readings: &[Speed], speed_rpm: f64) -> f64 {
    let turning = readings.iter().skip_while(|speed| speed.rpm().is_none());
    turning.map(|speed| (f64::from(speed.rpm().unwrap()) - speed_rpm).abs()).reduce(f64::max).unwrap()
}

#[test]
fn speed_is_right_to_a_tick_in_a_cycle() {
    for speed_rpm in [0.5, 1.0, 59.9, 601.3, 2999.7, 7777.7, 11_999.3, 12_000.0] {
        for (teeth, filter) in [(1, false), (1, true), (60, false), (60, true), (1000, false)] {
            let config = Config::new(TIMER_HZ).with_teeth(teeth).with_min_speed_rpm(0.1).with_glitch_filter(filter);
            let cycles = 5 + (2000.0 / speed_rpm) as u64;
            let error = worst_error(&readings(config, steady(speed_rpm, teeth), cycles), speed_rpm);
            assert!(error < 0.02, "{error} rpm off at {speed_rpm} rpm with {teeth} teeth");
        }
    }
}

#[test]
fn a_shaft_starts_turns_and_stops() {
    let config = Config::new(TIMER_HZ).with_min_speed_rpm(110.0);
    let speeds = readings(config, [CYCLE, 3 * CYCLE], 9);
    let turning = |speed_rpm| Speed::Turning { speed_rpm };
    assert_eq!(speeds[..4], [Speed::Stopped, Speed::Starting, Speed::Starting, turning(300.0)]);
    assert_eq!(speeds[7..], [turning(300.0), Speed::Stopped]);
}

#[test]
fn lost_pulses_do_not_leave_a_stale_speed() {
    let speeds = readings(Config::new(TIMER_HZ).with_min_speed_rpm(1.0), steady(3000.0, 1).take(6), 11);
    assert_eq!((speeds[0].rpm(), speeds[10].rpm()), (Some(3000.0), Some(60.0)));
}

#[test]
fn ringing_is_ignored_within_the_least_period() {
    let ringing = || steady(3000.0, 1).flat_map(|edge| [edge, edge, edge + 900]);
    let config = Config::new(TIMER_HZ);
    assert_eq!(worst_error(&readings(config.with_min_period(Duration::from_millis(1)), ringing(), 5), 3000.0), 0.0);
    assert!(worst_error(&readings(config, ringing(), 5), 3000.0) > 1000.0);
}

#[test]
fn one_lost_or_false_pulse_never_shows_through_the_filter() {
    let good: Vec<u64> = steady(3000.0, 1).take(40).collect();
    for at in 10..15 {
        let lost = [&good[..at], &good[at + 1..]].concat();
        let added = (1..50).map(|fiftieth| [&good[..=at], &[good[at] + fiftieth * 4000], &good[at + 1..]].concat());
        for edges in added.chain([lost]) {
            let config = Config::new(TIMER_HZ);
            assert_eq!(worst_error(&readings(config.with_glitch_filter(true), edges.clone(), 7), 3000.0), 0.0);
            assert!(worst_error(&readings(config, edges, 7), 3000.0) > 100.0);
        }
    }
}

#[test]
fn the_filter_does_not_freeze_on_pulses_that_stay_uneven() {
    let uneven = steady(3000.0, 1).enumerate().flat_map(|(n, edge)| [edge, edge + if n < 10 { 0 } else { 50_000 }]);
    let speeds = readings(Config::new(TIMER_HZ).with_glitch_filter(true), uneven, 6);
    assert_eq!((speeds[1].rpm(), speeds[5].rpm()), (Some(3000.0), Some(6000.0)));
}
