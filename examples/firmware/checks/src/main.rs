//! The host's side of the checks.
//!
//! `checks digests` prints the checksums that the images must print. `checks readings` compares the output of
//! `vibro read mk32 --json` on its standard input with the host's model, bit for bit.

use std::error::Error;

use checks::model::Bench;
use firmware::Monitor;
use firmware::machine::LEVELS_MM_S;
use serde_json::{Map, Value};
use vibro_devices::mk32::model::Memory;
use vibrobit_regs::mk32::{Channel, Mk32, Output, Outputs};
use vibrobit_regs::table::Scalar;
use vibrobit_regs::{Device, Image};

fn main() -> Result<(), Box<dyn Error>> {
    let mut memory = Memory::new();
    let mut monitor = Monitor::new(&mut memory);
    let model_digest = checks::model::run(&mut monitor, &mut Bench::default());
    check_physics(monitor.model.registers());
    match std::env::args().nth(1).as_deref() {
        Some("digests") => {
            checks::kernels::run(|name, digest| println!("{name} {digest:08x}"));
            println!("logic {:08x}", checks::Digest::of(checks::logic::run));
            println!("model {model_digest:08x}");
            Ok(())
        }
        Some("readings") => compare(&serde_json::from_reader(std::io::stdin())?, monitor.model.registers()),
        _ => Err("usage: checks digests|readings".into()),
    }
}

/// Two models that both measured nothing would agree too.
fn check_physics(registers: &Image<Mk32>) {
    for (channel, levels) in Channel::all().zip(LEVELS_MM_S) {
        let total = levels.iter().map(|level| level * level).sum::<f32>().sqrt();
        let [_, first_order, ..] = registers.get(channel.order_levels());
        assert!((registers.get(channel.main_value()) / total - 1.0).abs() < 0.01, "RMS of {channel:?}");
        assert!((first_order / levels[0] - 1.0).abs() < 0.01, "first order of {channel:?}");
    }
    assert_eq!(registers.get(Mk32.outputs()), Outputs::WARNING_LED | Output::of::<1>().into());
}

/// The signal repeats with the measuring cycle, so it does not matter which cycle was read.
fn compare(readings: &Map<String, Value>, registers: &Image<Mk32>) -> Result<(), Box<dyn Error>> {
    let mut count = 0;
    for (name, value) in readings {
        let entry = Mk32::MAP.find(name).ok_or(format!("no register is called {name}"))?;
        let (scalar, bytes) = (entry.format().scalar(), registers.bytes(entry.address(), entry.format().bytes())?);
        let elements = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        for (element, expected) in elements.iter().zip(bytes.chunks(scalar.bytes())) {
            let number = element.as_f64().ok_or(format!("{name} is {element}"))?;
            let bits = if scalar == Scalar::F32 { (number as f32).to_bits() } else { number as u32 };
            if !bits.to_le_bytes().starts_with(expected) {
                return Err(format!("{name}: the firmware has {element}, the host the bytes {expected:02x?}").into());
            }
            count += 1;
        }
    }
    println!("{count} values read over the wire equal the host's");
    if count == 0 { Err("nothing was read".into()) } else { Ok(()) }
}
