//! The map against the manual.

use std::net::Ipv4Addr;

use vibrobit_regs::table::{Access, Role};
use vibrobit_regs::vib8::*;
use vibrobit_regs::{Address, Device, Image, Text};

#[test]
fn the_map_is_sound() {
    crate::soundness::check(Vib8::MAP);
}

#[test]
fn the_last_of_each_repeated_block_is_where_the_manuals_formulas_put_it() {
    let (staged, current) = (53248, 45056);
    for (name, address, designation) in [
        ("identity.board", 49, "BRD_REV"),
        ("ch8.update_id", 1024 + 7, "ST_CH_UP_ID"),
        ("ch8.last_waveform_id", 1040 + 7, "ST_WF_LAST_ID"),
        ("ch8.status", 1280 + 88 * 7, "CH_STATUS"),
        ("ch8.velocity.value", 1280 + 88 * 7 + 10 + 10, "MEAS_VALUE"),
        ("ch8.m7.baseline", 1280 + 88 * 7 + 13 + 10 * 7, "BASELINE_PERC"),
        ("waveform.m7.flags", 37152 + 9 + 10 * 7, "MEAS_ST_FLAGS"),
        ("rs485.parity", staged + 100, "RS_PARITY"),
        ("ch8.sensitivity", staged + 160 + 384 * 7, "CH_SENSOR_K"),
        ("ch8.m7.warning.condition", staged + 226 + 384 * 7 + 40 * 7, "SP_COND"),
        ("ch8.m7.stop.high", staged + 232 + 384 * 7 + 40 * 7 + 4, "SP_THRESHOLD_HI"),
        ("ch8.m7.high_pass.enabled", staged + 246 + 384 * 7 + 40 * 7, "IIR_EN"),
        ("current.ch8.m7.low_pass.corner", current + 250 + 384 * 7 + 40 * 7 + 1, "IIR_FC"),
        ("current.name", current, "CUSTOM_NAME"),
        ("event31.logic", staged + 3279 + 144 * 31, "EVENT_RUNG_CNT"),
        ("reboot_command", 65280, "REBOOT_CMD"),
    ] {
        let entry = Vib8::MAP.find(name).unwrap();
        assert_eq!((entry.address(), &*entry.manual_name()), (Address(address), designation), "{name}");
    }
    let last = Event::of::<31>().logic();
    assert_eq!(last.address().0 + last.bytes() as u16 / 2, staged + SETTINGS_WORDS);
}

#[test]
fn the_settings_in_force_are_a_read_only_copy() {
    let entry = CH3.acceleration().warning().low().current().unwrap().entry();
    assert_eq!(entry.name(), "current.ch3.acceleration.warning.low");
    assert_eq!((entry.access(), entry.role()), (Access::ReadOnly, Role::Detail));
    assert_eq!(Waveform.select_id().current(), None);
}

#[test]
fn only_the_two_named_measurements_are_polled() {
    let roles: Vec<Role> = Measurement::all(CH2).map(|measurement| measurement.value().entry().role()).collect();
    assert_eq!(roles[..3], [Role::Result, Role::Result, Role::Detail]);
}

#[test]
fn strings_and_addresses_start_in_the_low_byte() {
    let mut image = Image::<Vib8>::new();
    image.set(Identity.name(), Text::new("VIB8").unwrap());
    let word = |address| u16::from_le_bytes(image.bytes(Address(address), 2).unwrap().try_into().unwrap());
    assert_eq!([word(1), word(2), word(3)], [0x4956, 0x3842, 0]);
    assert_eq!(image.get(Ethernet.address()), Ipv4Addr::new(192, 168, 0, 1));
    assert_eq!([word(53248 + 32), word(53248 + 33)], [168 << 8 | 0xC0, 1 << 8]);
}

#[test]
fn a_scaled_value_follows_the_code_for_full_scale() {
    assert_eq!(Scaled::from_percent(100.0, 65535), Scaled(65535));
    assert_eq!(Scaled::from_percent(12.36, 1000), Scaled(124));
    assert_eq!(Scaled(250).percent(1000), 25.0);
}
