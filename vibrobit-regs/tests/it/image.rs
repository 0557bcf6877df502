//! Values in memory and on the wire.

use vibrobit_regs::mk32::{CH1, CH4, ChannelMode, Mk32, Rs485, System};
use vibrobit_regs::{Address, Device, Error, Image, Text};

#[test]
fn a_new_image_holds_the_cold_start_values() {
    let image = Image::<Mk32>::new();
    assert_eq!(image.get(CH4.calibration().phase_slope()), 0.2375);
    assert_eq!(image.get(CH4.calibration().line_power_min()), 400);
    assert_eq!((image.get(System.startup_block()), image.get(Rs485.address())), (15, 1));
}

#[test]
fn a_transfer_crosses_adjoining_areas_but_no_hole() {
    let image = Image::<Mk32>::new();
    assert_eq!(image.bytes(Address(0x1800), 512).map(<[u8]>::len), Ok(512));
    assert_eq!(image.bytes(Address(0x00F0), 6), Err(Error::Unmapped(Address(0x00F4))));
    assert_eq!(image.bytes(Address(0xFFFE), usize::MAX), Err(Error::Unmapped(Address(0xFFFE))));
}

#[test]
fn unknown_codes_are_kept() {
    let mode = CH1.mode().decode(&[0x34, 0x12]).unwrap();
    let mut bytes = [0; 2];
    CH1.mode().encode(mode, &mut bytes).unwrap();
    assert_eq!((mode, bytes), (ChannelMode::Unknown(0x1234), [0x34, 0x12]));
}

#[test]
fn a_text_leaves_room_for_its_nul() {
    assert_eq!(Text::<8>::new("mm/s").unwrap().0, *b"mm/s\0\0\0\0");
    assert_eq!(Text::<8>::new("12345678"), Err(Error::Length { expected: 7, found: 8 }));
}

#[test]
fn only_the_words_of_32_bit_values_are_swapped() {
    // Two words, then a float.
    let mut bytes = [0, 1, 2, 3, 4, 5, 6, 7];
    Mk32::MAP.swap_words(CH1.check_low().address(), &mut bytes).unwrap();
    assert_eq!(bytes, [0, 1, 2, 3, 6, 7, 4, 5]);
    assert_eq!(Mk32::MAP.swap_words(Address(0x0804), &mut bytes[..6]), Err(Error::SplitValue(Address(0x0808))));
}
