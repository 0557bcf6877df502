//! Any requests to a VIB-8 between its scans: no panic, a refused write changes nothing, and the settings in force are
//! always ones that it can work with.

#![no_main]

use std::sync::Mutex;

use arbitrary::Arbitrary;
use libfuzzer_sys::fuzz_target;
use vibro_devices::model::RamStorage;
use vibro_devices::vib8::model::{Config, MEMORY_WORDS, Model, STORAGE_BYTES};
use vibro_devices::vib8::validate;
use vibrobit_regs::vib8::{Channel, ChannelStatus, Measurement, Quantity, SETTINGS_WORDS, Vib8};
use vibrobit_regs::{Address, Image};
use vibrobit_rtu::server::{self, Handler};
use vibrobit_rtu::{Dialect, pdu};

/// A scan costs as much as thousands of requests.
const MAX_SCANS: usize = 2;

/// Where the manual's blocks start and end, and the first channel's and event's settings.
const LANDMARKS: [u16; 14] =
    [0, 1024, 1280, 36876, 37000, 37120, 45056, 53248, 53376, 53472, 56512, 61087, 61440, 65280];

static MEMORY: Mutex<Vec<i32>> = Mutex::new(Vec::new());

#[derive(Arbitrary, Debug)]
struct Place(u8, u8);

impl Place {
    fn address(&self) -> u16 {
        LANDMARKS[usize::from(self.0) % LANDMARKS.len()].wrapping_add(self.1.into())
    }
}

#[derive(Arbitrary, Debug)]
enum Step<'a> {
    Pdu(&'a [u8]),
    Read(Place, u8),
    Write(Place, Vec<u16>),
    Select { channel: u8, id: u8, offset: u16 },
    Commit,
    Reboot,
    Scan { bias: i32, swing: i32 },
}

fuzz_target!(|steps: Vec<Step<'_>>| {
    let mut memory = MEMORY.lock().unwrap();
    memory.resize(MEMORY_WORDS, 0);
    let config = Config::new().with_commit_word(0).with_reboot_words([0; 4]);
    let mut model = Model::new(config, &mut memory[..], RamStorage::<STORAGE_BYTES>::new()).unwrap();
    let mut scans = 0..MAX_SCANS;
    for step in steps {
        let (address, words) = match step {
            Step::Write(place, words) => (place.address(), words),
            Step::Select { channel, id, offset } => (36876, vec![channel.into(), id.into(), offset, 0]),
            Step::Commit => (61440, vec![0; 2]),
            Step::Reboot => (65280, vec![0; 4]),
            Step::Pdu(request) => {
                server::respond(Dialect::MODBUS, request, &mut model, &mut [0; pdu::MAX_LEN]);
                continue;
            }
            Step::Read(place, count) => {
                let _ = model.read_holding(place.address(), &mut vec![0; 2 * usize::from(count)]);
                continue;
            }
            Step::Scan { bias, swing } => {
                let codes = [[bias; 250], [bias.wrapping_add(swing); 250]].concat().repeat(20);
                let blocks = scans.next().map_or(0, |_| model.samples_left() / codes.len());
                (0..blocks).for_each(|_| assert_eq!(model.handle_samples(&codes), codes.len()));
                continue;
            }
        };
        let mut before = model.registers().clone();
        let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        if let Err(exception) = model.write_registers(address, &bytes) {
            before.set(Vib8.last_write_error(), exception.code().into());
            assert_eq!(model.registers(), &before);
        }
    }
    check(model.registers());
});

fn check(image: &Image<Vib8>) {
    let (mut in_force, bytes) = (Image::<Vib8>::new(), 2 * usize::from(SETTINGS_WORDS));
    in_force.bytes_mut(Address(53248), bytes).unwrap().copy_from_slice(image.bytes(Address(45056), bytes).unwrap());
    validate(&in_force).unwrap();
    for channel in Channel::all().filter(|channel| image.get(channel.status()) == ChannelStatus::Ok) {
        for used in Measurement::all(channel).filter(|it| in_force.get(it.quantity()) != Quantity::Unused) {
            let scale = in_force.get(used.scale_min())..=in_force.get(used.scale_max());
            assert!(scale.contains(&image.get(used.value())));
            assert!(image.get(used.level()).0 <= in_force.get(Vib8.full_scale_code()));
        }
    }
}
