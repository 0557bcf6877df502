//! Settings through resets, damage and power cuts.

use embedded_storage::{ReadStorage, Storage};
use vibro_devices::model::StorageError;
use vibro_devices::vibrobit::model::{OkLed, PortId};
use vibrobit_regs::mk32::{Outputs, Status};

use super::*;

/// The first section is the calibration of channel 1: 96 bytes, in copies of 128.
const MAIN: usize = 20;
const RESERVE: usize = 128 + 20;

#[test]
fn only_what_was_saved_survives_a_reset() {
    let mut bench = Bench::new(&settings(ChannelMode::Dc));
    bench.write(CH1.dc_max(), 7.0).unwrap();
    bench.write(System.sensor_recovery(), 9).unwrap();
    bench.send(CH1.save()).unwrap();
    bench.send(Mk32.reset()).unwrap();
    assert_eq!((bench.get(CH1.dc_max()), bench.get(System.sensor_recovery())), (7.0, 0));

    bench.write(System.sensor_recovery(), 9).unwrap();
    bench.send(Mk32.save_all()).unwrap();
    assert_eq!(bench.get(System.sensor_recovery()), 9);
}

#[test]
fn a_bad_copy_gives_way_to_the_reserve_and_two_to_the_fault_output() {
    let mut bench = Bench::new(&settings(ChannelMode::Dc));
    bench.model.storage_mut().as_bytes_mut()[MAIN] ^= 1;
    assert_eq!(bench.model.power_up(), Ok(()));
    assert!(bench.get(Mk32.status()).contains(Status::LOADED_RESERVE));
    assert_eq!(bench.get(CH1.calibration().current_max()), 20.0);

    bench.model.storage_mut().as_bytes_mut()[RESERVE] ^= 1;
    assert_eq!(bench.model.power_up(), Err(StorageError::Damaged(CH1.calibration().current_min().address())));
    bench.run(1.0, |_| position_ma(1.0));
    assert!(bench.get(Mk32.status()).contains(Status::LOAD_FAILED));
    assert_eq!((bench.model.outputs(), bench.model.ok_led()), (Outputs::OUTPUT12, OkLed::Red));
}

#[test]
fn a_cold_start_leaves_the_defaults_unless_the_storage_is_locked() {
    let mut bench = Bench::new(&settings(ChannelMode::Dc));
    bench.model.set_write_protected(true);
    assert_eq!(bench.model.cold_start(), Err(StorageError::WriteProtected));
    assert_eq!(bench.send(CH1.save()), Err(Exception::NEGATIVE_ACKNOWLEDGE));
    bench.model.set_write_protected(false);
    assert_eq!(bench.model.cold_start(), Ok(()));
    assert_eq!((bench.get(System.startup_block()), bench.model.port_config(PortId::First)), (15, None));
    assert!(bench.get(Mk32.status()).contains(Status::ALL_CHANNELS_OFF | Status::RS485_OFF));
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

/// Loses power after `budget` bytes, and spoils the byte that it was writing.
struct Mortal {
    memory: RamStorage<STORAGE_BYTES>,
    budget: Option<usize>,
}

impl ReadStorage for Mortal {
    type Error = StorageError;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), StorageError> {
        self.memory.read(offset, bytes)
    }

    fn capacity(&self) -> usize {
        STORAGE_BYTES
    }
}

impl Storage for Mortal {
    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), StorageError> {
        for (offset, &byte) in (offset..).zip(bytes) {
            let budget = self.budget.ok_or(StorageError::Failed)?;
            self.budget = budget.checked_sub(1);
            self.memory.write(offset, &[if budget == 0 { !byte } else { byte }])?;
        }
        Ok(())
    }
}

#[test]
fn a_power_cut_at_any_byte_of_two_saves_in_a_row_leaves_old_or_new() {
    // Two copies of a header, 16 bytes of system settings and a checksum.
    const SAVE_BYTES: usize = 2 * (10 + 16 + 4);
    let memory = Bench::new(&settings(ChannelMode::Dc)).model.storage().clone();
    let mut model =
        Model::new(Config::new(), Box::<Memory>::default(), Mortal { memory: memory.clone(), budget: None });
    model.power_up().unwrap();

    let section = |model: &Model<_, _>| model.registers().bytes(System.startup_block().address(), 16).unwrap().to_vec();
    let save = |model: &mut Model<Box<Memory>, Mortal>, fill: u8, budget: usize| {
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
            model.storage_mut().memory = memory.clone();
            model.power_up().unwrap();
            save(&mut model, 0x11, first);
            save(&mut model, 0x22, second);
        }
    }
}
