use encoding_rs::WINDOWS_1251;
use vibro_devices::settings::{Field, Settings, Value, stored};
use vibrobit_regs::{Device, Text, cm4810, mk11, mk22, mk32, vib8};

use super::{decode, parse, to_toml};

const FILE: &str = "format = 1\ndevice = \"mk32\"\n\n[ch1]\nmode = \"rms\"\nunit = \"В\"\n";

#[test]
fn any_bytes_survive_a_file() {
    let mut random = fastrand::Rng::with_seed(5);
    for map in [mk11::Mk11::MAP, mk22::Mk22::MAP, mk32::Mk32::MAP, vib8::Vib8::MAP, cm4810::Cm4810::MAP] {
        let mut settings = Settings::new(map);
        for whole in stored(map) {
            let field = whole.elements().nth(random.usize(..64)).unwrap_or(whole);
            let filled = random.usize(..=2 * field.bytes());
            let bytes: Vec<u8> = (0..field.bytes()).map(|n| if n < filled { random.u8(..) } else { 0 }).collect();
            settings.set_bytes(field, &bytes).unwrap();
        }
        assert_eq!(parse("dump", &to_toml(&settings), map).unwrap().settings, settings);
    }
}

#[test]
fn every_way_of_saving_reads_the_same() {
    let mut expected = Settings::new(mk32::Mk32::MAP);
    expected.set(mk32::CH1.mode(), mk32::ChannelMode::Rms).unwrap();
    expected.set(mk32::CH1.unit(), Text::new([0xC2]).unwrap()).unwrap();
    let marked = format!("\u{FEFF}{FILE}");
    for bytes in [
        FILE.as_bytes().to_vec(),
        marked.as_bytes().to_vec(),
        FILE.replace('\n', "\r\n").into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        FILE.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        WINDOWS_1251.encode(FILE).0.into_owned(),
        FILE.to_uppercase().into_bytes(),
    ] {
        let file = parse("file", &decode("file", &bytes), mk32::Mk32::MAP).unwrap();
        assert_eq!(file.settings, expected);
        assert_eq!(file.line(mk32::CH1.unit().into()), Some(6));
    }
}

#[test]
fn the_modules_character_set_is_that_of_encoding_rs() {
    let unit = Field::from(mk32::CH1.unit());
    for byte in 1..=255 {
        let expected = WINDOWS_1251.decode_without_bom_handling(&[byte]).0.into_owned();
        assert_eq!(Value::exact(unit, &[byte, 0, 0, 0, 0, 0, 0, 0]), Value::Text(expected));
    }
}
