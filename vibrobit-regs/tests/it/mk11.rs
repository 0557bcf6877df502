//! The map against the manual.

use vibrobit_regs::mk11::*;
use vibrobit_regs::{Address, Command, Device, Image};

#[test]
fn the_map_is_sound() {
    crate::soundness::check(Mk11::MAP);
}

#[test]
fn the_last_of_each_repeated_block_is_where_the_manual_prints_it() {
    for (name, address, designation) in [
        ("ch2.adc.dc", 0x0016, "AdcData_2"),
        ("ch2.test.current", 0x0504, "CurrTest_2"),
        ("analog2.direct_dac", 0x050A, "DacDirectData_2"),
        ("ch2.test.direct_dac", 0x050E, "DacDirectData_2T"),
        ("ch2.measure_on_fault", 0x073F, "NotLockChannel"),
        ("ch2.setpoint4.mode", 0x0917, "TestPointMode_4"),
        ("ch2.setpoint4.level", 0x0924, "TestPointData_4"),
        ("analog2.value_max", 0x0930, "RangeParamOutMax"),
        ("rs485_2.request_timeout", 0x0D06, "TimeOutTx_s"),
        ("ch2.send_on_can", 0x0C07, "CANBasicDataOut_2"),
        ("linearization.point12.value", 0x0F5C, "Data_12"),
        ("identity.note", 0x1408, "TextString"),
    ] {
        let entry = Mk11::MAP.find(name).unwrap();
        assert_eq!((entry.address(), &*entry.manual_name()), (Address(address), designation), "{name}");
    }
}

#[test]
fn a_cold_start_gives_table_30() {
    let image = Image::<Mk11>::new();
    assert_eq!(image.bytes(Address(0x0A00), 7).unwrap(), [1, 5, 0, 31, 31, 0, 0]);
    assert_eq!(image.get(CH2.analog().current_max()), 20.0);
}

#[test]
fn commands_are_those_of_table_27() {
    assert_eq!(Mk11::COMMANDS.entries().count(), 26);
    assert_eq!(Command::find(Address(0xFF04), 0x12), Some(CH2.test().start()));
    assert_eq!(Command::find(Address(0xFF06), 0x84), Some(CH2.save()));
}
