use dsp_core::detector::{
    Jump, JumpConfig, SensorConfig, SensorTest, Setpoint, SetpointConfig, Stability, StabilityConfig,
};

const NAN: f32 = f32::NAN;

/// One character per cycle: `#` where `step` says yes.
fn trace(values: &[f32], mut step: impl FnMut(f32) -> bool) -> String {
    values.iter().map(|&value| if step(value) { '#' } else { '.' }).collect()
}

fn setpoint(config: SetpointConfig, values: &[f32]) -> String {
    let mut setpoint = Setpoint::new();
    trace(values, |value| setpoint.step(&config, value))
}

fn jump(config: JumpConfig, values: &[f32]) -> String {
    let mut jump = Jump::new();
    trace(values, |value| jump.step(&config, value))
}

/// The levels of the MK11 setup instruction, figure 4.
#[test]
fn a_setpoint_waits_both_ways_and_holds_within_its_hysteresis() {
    let shift = [1.7, 1.71, 1.71, 1.6, 1.71, 1.71, 1.71, 1.69, 1.69, 1.69, 1.67, 1.67, 1.69, 1.67, 1.67, 1.67];
    let tuned = |config: SetpointConfig| config.with_hysteresis(0.02).with_delay_cycles(2);
    assert_eq!(setpoint(tuned(SetpointConfig::above(1.7)), &shift), "......#########.");
    assert_eq!(setpoint(tuned(SetpointConfig::below(-1.7)), &shift.map(|mm| -mm)), "......#########.");
}

#[test]
fn a_negative_hysteresis_does_not_chatter() {
    assert_eq!(setpoint(SetpointConfig::above(5.0).with_hysteresis(-1.0), &[5.5, 5.5, 4.5, 3.5]), "###.");
}

#[test]
fn the_longest_delay_ends() {
    let trace = setpoint(SetpointConfig::above(0.0).with_delay_cycles(u16::MAX), &vec![1.0; 70_000]);
    assert_eq!(trace.find('#'), Some(65_535));
}

#[test]
fn nan_trips_a_setpoint_and_never_releases_it() {
    for config in [SetpointConfig::above(1.0), SetpointConfig::below(-1.0)] {
        assert_eq!(setpoint(config.with_delay_cycles(1), &[0.0, NAN, NAN, NAN, NAN, 0.0, 0.0]), "..####.");
    }
    assert_eq!(setpoint(SetpointConfig::above(NAN), &[0.0, 0.0]), "##");
    assert_eq!(setpoint(SetpointConfig::above(1.0).with_hysteresis(NAN), &[0.0, 2.0, 0.0]), ".##");
}

/// The levels of the MK11 setup instruction, figure 3.
#[test]
fn a_sensor_fails_at_once_and_recovers_slowly() {
    let config = SensorConfig::new(Some(0.9), Some(5.1)).with_hysteresis(0.1).with_recovery_cycles(2);
    let current = [3.0, 3.0, 3.0, 0.95, 0.85, 0.95, 1.05, 1.05, 1.05, 5.2, 5.05, 4.9, NAN, 3.0, 3.0, 3.0];
    let flag = |read: fn(&SensorTest) -> bool| {
        let mut test = SensorTest::new();
        trace(&current, |current| {
            test.step(&config, current);
            read(&test)
        })
    };
    assert_eq!(flag(SensorTest::is_low), "....##......#...");
    assert_eq!(flag(SensorTest::is_high), ".........##.#...");
    assert_eq!(flag(SensorTest::is_faulty), "##..####.######.");
}

#[test]
fn an_untested_side_passes_any_number() {
    let mut test = SensorTest::new();
    assert_eq!(trace(&[-9.0, 99.0, NAN, 0.0], |bias| test.step(&SensorConfig::new(None, None), bias)), "..#.");
}

#[test]
fn a_jump_is_sudden_large_and_lasting() {
    let config = JumpConfig::new(0.5, 2.0).with_settle_cycles(1).with_active_cycles(2);
    assert_eq!(jump(config, &[1.0, 1.0, 2.0, 3.0, 3.0, 3.0, 3.0, 3.0]), ".....##.");
    assert_eq!(jump(config, &[9.0, 9.0, 1.0, 1.0, 1.0, 1.0, 1.0]), "....##.");
    assert_eq!(jump(config, &[1.0, 1.0, 9.0, 9.0, 1.0, 1.0, 1.0]), ".......", "a spike");
    assert_eq!(jump(config, &[1.0, 1.0, 2.5, 2.5, 2.5, 2.5]), "......", "too small");
    assert_eq!(jump(config, &[1.0, 1.4, 1.8, 2.2, 2.6, 3.0, 3.4, 3.4, 3.4]), ".........", "a drift");
    assert_eq!(jump(config.with_pause_cycles(2), &[1.0, 1.0, 9.0, 9.0, 9.0, 9.0]), "......", "in the pause");
    assert_eq!(jump(config, &[1.0, 1.0, NAN, NAN]), "..##");
}

#[test]
fn a_jump_stays_latched_until_reset() {
    let config = JumpConfig::new(0.5, 2.0);
    let mut jump = Jump::new();
    assert_eq!(trace(&[0.0, 5.0, 5.0, 5.0], |value| jump.step(&config, value)), "..#.");
    assert!(jump.is_latched());
    jump.reset();
    assert!(!jump.is_latched());
}

#[test]
fn stability_forgives_a_blip_but_not_a_ramp() {
    let config = StabilityConfig::new(1.0).with_settle_cycles(2).with_unsettle_cycles(1);
    let stability = |values: &[f32]| {
        let mut stability = Stability::new();
        trace(values, |value| stability.step(&config, value))
    };
    assert_eq!(stability(&[5.0, 5.5, 4.5, 5.0, 9.0, 5.0, 9.0, 9.0, 9.0, 9.0, 9.0]), "...####...#");
    assert_eq!(stability(&[0.0, 0.4, 0.8, 1.2, 1.6, 2.0, 2.4, 2.8]), "........");
    assert_eq!(stability(&[5.0, 5.0, 5.0, 5.0, NAN, NAN, NAN, NAN, NAN]), "...##....");
}
