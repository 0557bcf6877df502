//! The map against the manual.

use vibrobit_regs::mk22::*;
use vibrobit_regs::{Address, Command, Device, Image};

#[test]
fn the_map_is_sound() {
    crate::soundness::check(Mk22::MAP);
}

#[test]
fn the_last_of_each_repeated_block_is_where_the_manual_prints_it() {
    for (name, address, designation) in [
        ("ch4.adc.dc", 0x006E, "AdcConst"),
        ("eccentricity.line10.phase", 0x014C, "Phase"),
        ("analog4.direct_dac", 0x0506, "AnalogDirectData"),
        ("ch4.measure_on_fault", 0x0930, "OutRangeCurrMode"),
        ("ch4.mode", 0x0D02, "EnabledAdd"),
        ("ch4.setpoint4.mode", 0x0D26, "TestPointMode_4"),
        ("ch4.setpoint4.hysteresis", 0x0D5C, "TestPointHist_4"),
        ("output12.inverted", 0x0EBE, "LogicOutMode[11]"),
        ("ch4.send_on_can", 0x100E, "DataSend_4"),
        ("rs485_2.baud", 0x150A, "Speed"),
        ("output12.description", 0x17B0, "LogicName_12"),
        ("tacho2.glitch_filter", 0x1910, "FilterOnePulse"),
        ("linearization.point16.value", 0x1B80, "Data_16"),
        ("output12.rule", 0x1D60, "LogicRules[11]"),
        ("pin2.preset", 0x1F28, "DeltaConst"),
        ("formula.program", 0x2328, "Instruction"),
        ("comparator2.running_gap_turns", 0x312A, "GapUR_RpmMin"),
        ("comparator2.running_gap_adc", 0x3348, "GapUR_Adc"),
    ] {
        let entry = Mk22::MAP.find(name).unwrap();
        assert_eq!((entry.address(), &*entry.manual_name()), (Address(address), designation), "{name}");
    }
}

#[test]
fn each_channel_has_its_own_codes_of_table_24() {
    let mut image = Image::<Mk22>::new();
    for address in [0x0A02, 0x0B02, 0x0C02, 0x0D02] {
        image.bytes_mut(Address(address), 1).unwrap()[0] = 2;
    }
    assert_eq!((image.get(Ch1.mode()), image.get(Ch2.mode())), (Ch1Mode::TripPin, Ch2Mode::TripPin));
    assert_eq!((image.get(Ch3.mode()), image.get(Ch4.mode())), (Ch3Mode::Unknown(2), Ch4Mode::Formula));
    assert!(Ch3.mode().entry().is_called("ch3.EnabledAdd"));
}

#[test]
fn commands_are_those_of_table_49() {
    assert_eq!(Mk22::COMMANDS.entries().count(), 46);
    assert_eq!(Command::find(Address(0xFF01), 0x54), Some(CH4.reset_extremes()));
    assert_eq!(Command::find(Address(0xFF04), 0x52), Some(Tacho::of::<2>().test_stop()));
    let saved_by_0x98 = |address| Mk22::MAP.area_at(Address(address)).unwrap().save_command::<Mk22>().unwrap().value();
    assert_eq!([0x3000, 0x3100, 0x3400].map(saved_by_0x98), [0x98; 3]);
}
