//! The map against the manual.

use vibrobit_regs::mk32::*;
use vibrobit_regs::{Address, Command, Device};

#[test]
fn the_map_is_sound() {
    crate::soundness::check(Mk32::MAP);
}

#[test]
fn the_last_of_each_repeated_block_is_where_the_manual_prints_it() {
    for (name, address, designation) in [
        ("ch4.calibration.pp_order_adc_max", 0x074C, "Vpp1FAdcMax"),
        ("ch4.zone3.high_order", 0x0B7C, "FZ3_MaxFreqCoff_B"),
        ("ch4.unit", 0x0B98, "Units"),
        ("virtual4.unit", 0x3574, "Units"),
        ("tacho2.stable_band", 0x0D34, "StableFrequencyDelta"),
        ("analog4.value_max", 0x0F70, "ParameterMax"),
        ("analog4.direct_dac", 0x0E06, "AnalogDirectData"),
        ("legacy4.source", 0x340A, "ChannelOut_4"),
        ("setpoint31.mode", 0x19F0, "CheckMode"),
        ("jump7.enabled", 0x1BA8, "Enabled"),
        ("output14.rule", 0x1DA0, "LogicRules[13]"),
        ("ch4.send_on_can", 0x150E, "DataSend_4"),
        ("identity.firmware_time", 0x1712, "Time"),
        ("ch4.zone3.adc", 0x0378, "FZ3_Variable"),
        ("ch4.zone3.value", 0x00AC, "FZ3_Value"),
        ("tacho2.status", 0x00DC, "StatusFr"),
        ("legacy4.form_factor", 0x1378, ""),
        ("ch4.order_phases", 0x2700, "HardwarePhase"),
        ("virtual4.order_phases", 0x2F00, "VirtualPhase"),
        ("capture.data", 0x4000, "SampleData"),
    ] {
        let entry = Mk32::MAP.find(name).unwrap();
        assert_eq!((entry.address(), &*entry.manual_name()), (Address(address), designation), "{name}");
        assert_eq!(Mk32::MAP.at(Address(address + 1)), Some(entry));
    }
}

#[test]
fn handles_and_names_agree() {
    assert_eq!(Zone::of::<2>(CH3).low().entry().name(), "ch3.zone2.low");
    assert_eq!(Zone::of::<2>(CH3).low().address(), Address(0x0A5C));
    assert_eq!(CH2.order_levels().element(1).unwrap().address(), Address(0x2104));
    assert_eq!(CH2.order_levels().element(20), None);
    assert_eq!(Channel::new(0).or(Channel::new(5)), None);
}

#[test]
fn a_designation_is_accepted_alone_or_within_a_group() {
    let called = |text| Mk32::MAP.entries().filter(|entry| entry.is_called(text)).count();
    assert_eq!(["MainValue", "CH2.mainvalue", "ch2.FZ1_Value", "ch2.", "", "é.x"].map(called), [4, 1, 1, 0, 0, 0]);
}

#[test]
fn commands_are_those_of_table_35() {
    assert_eq!(Mk32::COMMANDS.entries().count(), 51);
    assert_eq!(Command::find(Address(0xFF06), 0x43), Some(CH4.calibration().save()));
    assert_eq!(Command::find(Address(0xFF04), 0x17), Some(Jump::of::<7>().acknowledge()));
    assert_eq!(Command::<Mk32>::find(Address(0xFF06), 0x55), None);
    assert!(CH1.recalculate().needs_block() && !Mk32.block_logic().needs_block());
}

#[test]
fn setpoints_and_jumps_are_the_bits_of_their_numbers() {
    use vibrobit_regs::mk32::{Jump, Jumps, Setpoint, Setpoints};

    let named = Setpoints::all().iter_names().map(|(name, flag)| (name.to_lowercase(), flag));
    assert!(named.eq(Setpoint::all().map(|setpoint| (setpoint.to_string(), setpoint.into()))));
    assert_eq!(Setpoints::from(Setpoint::of::<31>()).bits(), 1 << 31);
    assert_eq!((Jumps::from(Jump::of::<7>()), Jumps::JUMP7.bits()), (Jumps::JUMP7, 1 << 7));
}
