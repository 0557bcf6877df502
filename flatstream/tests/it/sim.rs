//! The simulated bus, carrying plain numbers to a module that echoes them.

use flatstream::sim::{Bus, Config, Error};

fn echoes(bus: &mut Bus<u32, u32>, outputs: std::ops::RangeInclusive<u32>) -> Vec<u32> {
    outputs.map(|output| bus.exchange(&output, |&seen| seen)).collect()
}

#[test]
fn an_echo_takes_the_round_trip() {
    for round_trip in 1..=16 {
        let mut bus = Bus::new(Config::new().with_round_trip_cycles(round_trip)).unwrap();
        let calls = echoes(&mut bus, 1..=20).iter().position(|&echo| echo == 1).unwrap() + 1;
        assert_eq!(calls, round_trip.into());
    }
}

#[test]
fn a_lost_cycle_shows_the_last_good_data() {
    let mut bus = Bus::new(Config::new().with_round_trip_cycles(1)).unwrap();
    assert_eq!(echoes(&mut bus, 1..=1), [1]);
    bus.lose_outputs(2);
    assert_eq!(echoes(&mut bus, 2..=4), [1, 1, 4]);
    bus.lose_inputs(1);
    assert_eq!(echoes(&mut bus, 5..=6), [4, 6]);
}

#[test]
fn each_direction_loses_its_share() {
    let mut bus = Bus::new(Config::new().with_round_trip_cycles(1).with_loss_percent(20)).unwrap();
    let fresh = echoes(&mut bus, 1..=10_000).into_iter().zip(1..).filter(|(echo, sent)| echo == sent).count();
    // 0.8 squared, within four standard deviations.
    assert!((6200..6600).contains(&fresh), "{fresh}");
}

#[test]
fn a_slow_task_misses_cycles() {
    let mut bus = Bus::new(Config::new().with_round_trip_cycles(1).with_task_cycles(3)).unwrap();
    let mut counter = 1..;
    assert_eq!([(); 3].map(|()| bus.exchange(&(), |()| counter.next().unwrap())), [3, 6, 9]);
    assert_eq!(bus.cycles(), 9);
}

#[test]
fn impossible_buses_are_refused() {
    let error = |config| Bus::<(), ()>::new(config).unwrap_err();
    assert_eq!(error(Config::new().with_round_trip_cycles(0)), Error::RoundTrip(0));
    assert_eq!(error(Config::new().with_round_trip_cycles(17)), Error::RoundTrip(17));
    assert_eq!(error(Config::new().with_loss_percent(101)), Error::Loss(101));
    assert_eq!(error(Config::new().with_task_cycles(0)), Error::TaskCycles);
}
