//! The registers on the wire, by the manual's addresses.

use vibrobit_rtu::pdu::{Exception, Registers};

use super::*;

const NO_ADDRESS: Exception = Exception::ILLEGAL_DATA_ADDRESS;

fn read(model: &mut Model, address: u16, count: usize) -> Result<Vec<u16>, Exception> {
    let mut bytes = vec![0; 2 * count];
    model.read_holding(address, &mut bytes)?;
    Ok(Registers::from_image(&bytes).words().collect())
}

fn write(model: &mut Model, address: u16, words: &[u16]) -> Result<(), Exception> {
    model.write_registers(address, &words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>())
}

#[test]
fn a_new_module_has_the_defaults_of_section_1_8_and_no_data() {
    let mut model = start(CONFIG, Storage::new()).unwrap();
    assert_eq!(read(&mut model, 1, 3), Ok(vec![0x4956, 0x3842, 0]));
    assert_eq!(read(&mut model, 97, 2), Ok(vec![2, 0]));
    assert_eq!(read(&mut model, 45056 + 32, 2), Ok(vec![0xA8C0, 0x0100]));
    assert_eq!(read(&mut model, 45056 + 96, 5), Ok(vec![1, 192, 0xC200, 1, 0]));
    assert_eq!(read(&mut model, 1280 + 88 * 7, 10), Ok(vec![0xFFFF, 0, 0, 0, 0, 0, 0, 0, 1, 0b10_10_10]));
    model.handle_supply(23.996);
    assert_eq!(read(&mut model, 1049, 1), Ok(vec![2400]));
}

#[test]
fn only_the_selection_and_the_staged_settings_take_writes() {
    let mut model = module(Channels::CH1, |_| ());
    let before = model.registers().clone();
    for (address, words) in
        [(1024, 1), (1290, 2), (36879, 2), (37120, 1), (45056, 1), (53247, 2), (53248 + 7839, 2), (61441, 1)]
    {
        assert_eq!(write(&mut model, address, &vec![7; words]), Err(NO_ADDRESS), "{address}");
    }
    assert_eq!(read(&mut model, 98, 1), Ok(vec![2]));
    assert_eq!(model.read_write_registers(500, &mut [0; 2], 53248, &[1, 1]), Err(NO_ADDRESS));
    assert_eq!(write(&mut model, 53248 + 7839, &[0]), Ok(()));
    assert_eq!(model.registers(), &before);
    for address in [0, 57, 1052, 1984, 61440, 65280, 65535] {
        assert_eq!(read(&mut model, address, 1), Err(NO_ADDRESS), "{address}");
    }
}

#[test]
fn the_window_shows_the_selected_samples_and_nothing_beyond_them() {
    let mut model = module(Channels::CH3, |image| image.set(Vib8.waveform_length(), 1234));
    // A ramp passes the anti-alias filter unchanged, so each sample tells its place.
    scan(&mut model, &(0..1_000_000).collect::<Vec<_>>());
    write(&mut model, 36876, &[2, 1, 12_338, 0]).unwrap();
    assert_eq!(read(&mut model, 37120, 6), Ok(vec![2, 1, 12_340, 0, 0x4000, 0x461C]));

    // The filter's 272 taps delay the last sample, 999 999, by 135.5.
    let [low, high] = [999_864_u32 as u16, 15];
    assert_eq!(read(&mut model, 36876, 8), Ok(vec![2, 1, 12_338, 0, low - 10, high, low, high]));
    assert_eq!(read(&mut model, 36881, 2), Ok(vec![high, low]));
    assert_eq!(read(&mut model, 36880, 5), Err(NO_ADDRESS));
    for selection in [[2, 0, 0, 0], [2, 2, 0, 0], [1, 1, 0, 0], [8, 1, 0, 0], [2, 1, 0xFFFF, 0xFFFF]] {
        write(&mut model, 36876, &selection).unwrap();
        assert_eq!(read(&mut model, 36880, 2), Err(NO_ADDRESS), "{selection:?}");
        assert_eq!(read(&mut model, 36876, 4), Ok(selection.to_vec()));
    }
}

#[test]
fn commands_take_only_their_own_words() {
    let refused = Err(Exception::ILLEGAL_DATA_VALUE);
    let mut model = module(Channels::CH1, |_| ());
    assert_eq!(write(&mut model, 61440, &[0x1234, 0x5678]), refused);
    assert_eq!(write(&mut model, 61440, &[0x5678]), refused);
    assert_eq!(write(&mut model, 65280, &[1, 2, 3, 5]), refused);
    assert_eq!(write(&mut model, 61440, &[0x5678, 0x1234]), Ok(()));

    let mut untold = start(Config::new(), Storage::new()).unwrap();
    assert_eq!(write(&mut untold, 61440, &[0, 0]), refused);
    assert_eq!(write(&mut untold, 65280, &[0]), refused);
}
