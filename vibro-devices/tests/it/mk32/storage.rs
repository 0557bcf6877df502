//! Settings through resets, damage and power cuts.

use vibro_devices::model::StorageError;
use vibro_devices::vibrobit::model::{OkLed, PortId};
use vibrobit_regs::mk32::{Outputs, Status};

use super::*;
use crate::vibrobit::{Eeprom, cut_power_at_every_byte};

/// The first section is the calibration of channel 1: 96 bytes, in copies of 128.
const MAIN: usize = 20;
const RESERVE: usize = 128 + 20;

#[test]
fn only_what_was_saved_survives_a_reset() {
    let mut bench = Bench::new(&settings(ChannelMode::Dc));
    bench.model.write(CH1.dc_max(), 7.0).unwrap();
    bench.model.write(System.sensor_recovery(), 9).unwrap();
    bench.model.send(CH1.save()).unwrap();
    bench.model.send(Mk32.reset()).unwrap();
    assert_eq!((bench.model.get(CH1.dc_max()), bench.model.get(System.sensor_recovery())), (7.0, 0));

    bench.model.write(System.sensor_recovery(), 9).unwrap();
    bench.model.send(Mk32.save_all()).unwrap();
    assert_eq!(bench.model.get(System.sensor_recovery()), 9);
}

#[test]
fn a_bad_copy_gives_way_to_the_reserve_and_two_to_the_fault_output() {
    let mut bench = Bench::new(&settings(ChannelMode::Dc));
    bench.model.storage_mut().as_bytes_mut()[MAIN] ^= 1;
    assert_eq!(bench.model.power_up(), Ok(()));
    assert!(bench.model.get(Mk32.status()).contains(Status::LOADED_RESERVE));
    assert_eq!(bench.model.get(CH1.calibration().current_max()), 20.0);

    bench.model.storage_mut().as_bytes_mut()[RESERVE] ^= 1;
    assert_eq!(bench.model.power_up(), Err(StorageError::Damaged(CH1.calibration().current_min().address())));
    bench.run(1.0, |_| position_ma(1.0));
    assert!(bench.model.get(Mk32.status()).contains(Status::LOAD_FAILED));
    assert_eq!((bench.model.outputs(), bench.model.ok_led()), (Outputs::OUTPUT12, OkLed::Red));
    assert_eq!(bench.model.get(Mk32.outputs()), Outputs::OUTPUT12);
}

#[test]
fn a_cold_start_leaves_the_defaults_unless_the_storage_is_locked() {
    let mut bench = Bench::new(&settings(ChannelMode::Dc));
    bench.model.set_write_protected(true);
    assert_eq!(bench.model.cold_start(), Err(StorageError::WriteProtected));
    assert_eq!(bench.model.send(CH1.save()), Err(Exception::NEGATIVE_ACKNOWLEDGE));
    bench.model.set_write_protected(false);
    assert_eq!(bench.model.cold_start(), Ok(()));
    assert_eq!((bench.model.get(System.startup_block()), bench.model.port_config(PortId::First)), (15, None));
    assert!(bench.model.get(Mk32.status()).contains(Status::ALL_CHANNELS_OFF | Status::RS485_OFF));
}

#[test]
fn a_storage_that_is_too_small_or_of_a_later_release_says_so() {
    let mut small = Model::new(Config::new(), Box::<Memory>::default(), RamStorage::<200>::new());
    assert_eq!(small.cold_start(), Err(StorageError::TooSmall { needed: 256, found: 200 }));

    let mut bench = Bench::new(&settings(ChannelMode::Dc));
    let bytes = bench.model.storage_mut().as_bytes_mut();
    bytes[4] = 2;
    let checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&bytes[..106]);
    bytes[106..110].copy_from_slice(&checksum.to_le_bytes());
    assert_eq!(bench.model.power_up(), Err(StorageError::LaterFormat(2)));
}

#[test]
fn a_power_cut_at_any_byte_of_two_saves_in_a_row_leaves_old_or_new() {
    // Two copies of a header, 16 bytes of system settings and a checksum.
    const SAVE_BYTES: usize = 2 * (10 + 16 + 4);
    let mut model = Model::new(Config::new(), Box::<Memory>::default(), Eeprom::new(STORAGE_BYTES));
    model.provision(&settings(ChannelMode::Dc)).unwrap();
    let stored = model.storage().clone();

    let section = |model: &Model<_, _>| model.registers().bytes(System.startup_block().address(), 16).unwrap().to_vec();
    let save = |model: &mut Model<Box<Memory>, Eeprom>, fill: u8, budget: usize| {
        let old = section(model);
        model.write_registers(0x0C00, &[fill; 16]).unwrap();
        model.storage_mut().budget = Some(budget);
        let confirmed = model.write_register(0xFF06, 0x4C).is_ok();
        model.power_up().unwrap();
        let found = section(model);
        assert!(found == [fill; 16] || found == old && !confirmed, "cut after {budget} bytes: {found:?}");
        assert_eq!(confirmed, budget >= SAVE_BYTES);
    };
    for first in 0..=SAVE_BYTES {
        // The second cut meets what the first left: in either copy, before, within and after the data.
        for second in [0, 15, 29, 30, 45, 59] {
            *model.storage_mut() = stored.clone();
            model.power_up().unwrap();
            save(&mut model, 0x11, first);
            save(&mut model, 0x22, second);
        }
    }
}

#[test]
fn a_save_changes_no_other_section_wherever_it_is_cut() {
    let mut model = Model::new(Config::new(), Box::<Memory>::default(), Eeprom::new(STORAGE_BYTES));
    model.provision(&settings(ChannelMode::Dc)).unwrap();
    assert_eq!(cut_power_at_every_byte(&mut model, Mk32.save_legacy()), 2 * (10 + 12 + 4));
}
