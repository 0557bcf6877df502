use vibro_devices::settings::{Settings, check};
use vibrobit_regs::mk11::Mk11;
use vibrobit_regs::mk22::Mk22;
use vibrobit_regs::mk32::{Mk32, Output, Setpoint, Tacho};
use vibrobit_regs::table::Map;
use vibrobit_regs::{Address, Device};

use super::{MAPS, parse};

const MK32: &str = "ch1.enabled=on; ch1.mode=rms; ch1.ac_max=15; output1.rule=Rtp.0;
    setpoint0.mode=above; setpoint0.parameter=ch1.main_value; setpoint0.level=7.1; setpoint0.hysteresis=0.2";

fn findings(settings: &Settings) -> Vec<String> {
    check(settings).iter().map(|finding| format!("{}: {finding}", finding.severity())).collect()
}

/// `sound` has no finding, and each change to it has exactly the one given.
fn assert_findings(map: &'static Map, sound: &str, cases: &[(&str, &str)]) {
    let sound = parse(map, sound).unwrap();
    assert_eq!(findings(&sound), [""; 0]);
    for (change, expected) in cases {
        let mut settings = sound.clone();
        settings.overlay(&parse(map, change).unwrap()).unwrap();
        assert_eq!(findings(&settings), [*expected], "{change}");
    }
}

#[test]
fn nothing_set_has_no_findings() {
    for map in MAPS {
        assert_eq!(findings(&Settings::new(map)), [""; 0]);
    }
}

#[test]
fn mk32() {
    let unmeasured = |what| format!("error: setpoint0.parameter: {what}");
    assert_findings(
        Mk32::MAP,
        MK32,
        &[
            ("setpoint0.level=16", "error: setpoint0.level: 16 is outside the measuring range, 0 to 15"),
            (
                "ch1.mode=dc; ch1.dc_min=2; ch1.dc_max=-2",
                "error: setpoint0.level: 7.1 is outside the measuring range, -2 to 2",
            ),
            (
                "setpoint0.hysteresis=0",
                "warning: setpoint0.hysteresis: is 0, so the flag will chatter around its level",
            ),
            (
                "setpoint0.hysteresis=15",
                "warning: setpoint0.hysteresis: is as wide as the measuring range, so the flag will never clear",
            ),
            ("ch1.enabled=off", &unmeasured("ch1.main_value is not measured: ch1.enabled is off")),
            (
                "setpoint0.parameter=ch1.zone2.value",
                &unmeasured("ch1.zone2.value is not measured: ch1.zone2.enabled is off"),
            ),
            ("setpoint0.parameter=ch1.dc_value", &unmeasured("ch1.dc_value is not measured: ch1.measure_dc is off")),
            ("setpoint0.parameter=tacho2.speed", &unmeasured("tacho2.speed is not measured: tacho2.enabled is off")),
            (
                "setpoint0.parameter=ch1.order_levels[1]; ch1.order_mode=on",
                &unmeasured("ch1.order_levels[1] is not measured: system.sync_mode is off"),
            ),
            (
                "setpoint0.fault_mask=ch1 ch2",
                "error: setpoint0.fault_mask: has a fault that never clears: ch2.enabled is off",
            ),
            (
                "jump1.enabled=on; jump1.parameter=ch3.main_value",
                "error: jump1.parameter: ch3.main_value is not measured: ch3.enabled is off",
            ),
            (
                "jump1.enabled=on",
                "warning: jump1.parameter: is not given, and after a cold start it is ch1.sensor_current",
            ),
            ("ch1.mode=speed", &unmeasured("ch1.main_value is not measured: tacho1.enabled is off")),
            (
                "analog1.enabled=on; analog1.parameter=ch1.main_value",
                "error: analog1.value_max: equals analog1.value_min, so the range is empty",
            ),
            (
                "ch1.calibration.rms_adc_min=0",
                "error: ch1.calibration.rms_adc_max: equals ch1.calibration.rms_adc_min, so the RMS value is not calibrated",
            ),
            (
                "ch1.check_high=on; setpoint0.delay=2",
                "error: ch1.current_high: 0 mA leaves no current at which the sensor counts as sound",
            ),
            ("ch3.enabled=on; ch3.mode=speed", "error: ch3.mode: only channels 1 and 2 measure speed"),
            (
                "output1.rule=Rtp.0 | Rtp.1",
                "warning: output1.rule: reads Rtp.1, which is never set: setpoint1.mode is off",
            ),
            (
                "output1.rule=Rtp.0 | Rjl.8",
                "warning: output1.rule: reads Rjl.8, which is never set: there are 8 jump detectors",
            ),
            ("output1.rule=Rtp.0 & !Rtp.0", "error: output1.rule: can never be true"),
            ("output1.rule=Rer.0 | !Rer.0", "warning: output1.rule: is always true"),
            (
                "output1.rule=Rtp.0 | Mg.3; output2.rule=Rer.0 -> Mg.3; output3.rule=Mg.3",
                "warning: output1.rule: reads Mg.3, which is never set: no rule up to this one stores to it",
            ),
        ],
    );
}

#[test]
fn a_rule_that_needs_a_setpoint_that_is_off_can_never_be_true() {
    let settings = parse(Mk32::MAP, "alarm_led_rule=Rtp.4 & !Rer.0").unwrap();
    let reads = "warning: alarm_led_rule: reads Rtp.4, which is never set: setpoint4.mode is off";
    assert_eq!(findings(&settings), ["error: alarm_led_rule: can never be true", reads]);
}

#[test]
fn raw_values_are_reported() {
    let mut settings = parse(Mk32::MAP, MK32).unwrap();
    settings.set(Output::of::<2>().rule(), [0x4000; 16]).unwrap();
    settings.set(Tacho::of::<1>().teeth(), 301).unwrap();
    settings.set(Setpoint::of::<0>().parameter(), Address(9)).unwrap();
    let findings = findings(&settings);
    for expected in [
        "error: output2.rule: is not valid: word 0 (0x4000) has an unknown operation",
        "error: setpoint0.parameter: there is no measured value at 0x0009",
        "warning: tacho1.teeth: holds a value that the manual does not allow: expected 0 to 300, got 301",
    ] {
        assert!(findings.contains(&expected.into()), "{findings:#?}");
    }
}

#[test]
fn mk11() {
    let sound = "ch1.dc_min=-2; ch1.dc_max=2; ch1.setpoint_hysteresis=0.05; system.matrix=out1 = 1S1;
        ch1.setpoint1.mode=above; ch1.setpoint1.level=1; ch1.setpoint2.mode=below; ch1.setpoint2.level=-1";
    assert_findings(
        Mk11::MAP,
        sound,
        &[
            ("ch1.setpoint2.level=-2.5", "error: ch1.setpoint2.level: -2.5 is outside the measuring range, -2 to 2"),
            (
                "ch1.setpoint_hysteresis=0",
                "warning: ch1.setpoint_hysteresis: is 0, so the flag will chatter around its level",
            ),
            ("ch1.dc_min=2", "error: ch1.dc_max: equals ch1.dc_min, so the range is empty"),
            (
                "system.ch2_enabled=off; ch2.setpoint4.mode=above",
                "error: ch2.setpoint4.mode: can never trip: system.ch2_enabled is off",
            ),
            (
                "system.matrix=alarm = 2S3",
                "warning: system.matrix: reads 2S3, which is never set: ch2.setpoint3.mode is off",
            ),
            (
                "ch1.calibration.dc_adc_max=0",
                "error: ch1.calibration.dc_adc_max: equals ch1.calibration.dc_adc_min, so the sensor current is not calibrated",
            ),
            ("linearization.points=1", "error: linearization.points: is 1, and a table needs at least 2 points"),
            (
                "linearization.points=2",
                "error: linearization.point2.current: is not above linearization.point1.current, and the currents must rise",
            ),
        ],
    );
}

#[test]
fn mk22() {
    let sound = "ch3.enabled=on; ch3.dc_max=600; system.matrix=out1 = 3Op2;
        ch3.setpoint2.mode=above; ch3.setpoint2.level=550; ch3.setpoint2.hysteresis=5";
    let formula = |program| format!("ch4.enabled=on; ch4.mode=formula; formula.program={program}");
    assert_findings(
        Mk22::MAP,
        sound,
        &[
            ("ch3.mode=eccentricity", "error: ch3.setpoint2.level: 550 is outside the measuring range, 0 to 500"),
            ("ch1.setpoint1.mode=above", "error: ch1.setpoint1.mode: can never trip: ch1.enabled is off"),
            ("system.matrix=out1 = 4Op1", "warning: system.matrix: reads 4Op1, which is never set: ch4.enabled is off"),
            (
                "system.logic_mode=rules",
                "error: system.logic_mode: selects the rules, which are empty, so the matrix drives nothing",
            ),
            (
                "system.matrix=; output1.rule=3Op2",
                "error: system.logic_mode: selects the matrix, which is empty, so the rules drive nothing",
            ),
            (
                "system.logic_mode=rules; output1.rule=3Op2 | 3Op1",
                "warning: output1.rule: reads 3Op1, which is never set: ch3.setpoint1.mode is off",
            ),
            (&formula(""), "error: formula.program: is empty, so channel 4 is always 0"),
            (&formula("Ch3 / K1"), "error: formula.program: cannot be calculated: word 1 divides by zero"),
        ],
    );
}

#[test]
fn mk32_quick_setpoints_and_mismatched_virtual_channels() {
    assert_findings(
        Mk32::MAP,
        &format!("{MK32}; ch1.check_low=on; setpoint0.delay=2; ch2.mode=peak_to_peak; virtual1.enabled=on; virtual2.enabled=on;
                  virtual2.mode=add; virtual2.source1=virtual1; virtual2.source2=ch2"),
        &[
            ("setpoint0.delay=1", "warning: setpoint0.delay: is under 2, so a broken wire can trip it before the sensor test notices"),
            ("virtual1.source1=ch2", "error: virtual1.source1: measures peak_to_peak, and only the rms of a velocity can be integrated"),
            ("virtual2.source2=ch1", "error: virtual2.source2: measures rms, which cannot be added to peak_to_peak"),
        ],
    );
}

#[test]
fn mk22_settings_that_a_mode_overrides() {
    assert_findings(
        Mk22::MAP,
        "ch1.enabled=on; ch1.mode=overspeed; ch1.setpoint2.mode=above; ch1.setpoint2.hysteresis=9; system.logic_mode=rules",
        &[
            (
                "ch1.setpoint2.mode=below",
                "error: ch1.setpoint2.mode: is below, but the overspeed protection trips above the level",
            ),
            (
                "output3.inverted=on",
                "warning: output3.inverted: does nothing while rules drive the outputs; put ! in the rule",
            ),
        ],
    );
}
