//! An MK32 inside your own program: set it up in code, feed it samples, and watch its relay.
//!
//! `cargo run -p vibro-examples --example protect_a_bearing`

use std::f32::consts::TAU;

use logic_vm::rule::{Dialect, Rule};
use vibro_devices::mk32::model::{Memory, Model, SAMPLE_RATE_HZ, STORAGE_BYTES, ideal};
use vibro_devices::model::RamStorage;
use vibro_devices::vibrobit::model::Config;
use vibrobit_regs::mk32::{CH1, ChannelMode, Output, Setpoint};
use vibrobit_regs::vibrobit::SetpointMode;

const RANGE_MM_S: f32 = 20.0;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (danger, relay) = (Setpoint::of::<0>(), Output::of::<1>());
    let mut settings = ideal::factory_settings();
    settings.set(CH1.enabled(), true);
    settings.set(CH1.mode(), ChannelMode::Rms);
    settings.set(CH1.ac_max(), RANGE_MM_S);
    settings.set(danger.mode(), SetpointMode::Above);
    settings.set(danger.parameter(), CH1.main_value().address());
    settings.set(danger.fault_mask(), CH1.into());
    settings.set(danger.level(), 11.2);
    settings.set(relay.rule(), Rule::compile(Dialect::Mk32, "Rtp.0")?.padded());

    let mut module = Model::new(Config::new(), Box::new(Memory::new()), RamStorage::<STORAGE_BYTES>::new());
    module.provision(&settings)?;

    // A vibration at 50 Hz that grows by 1 mm/s each second, from a sensor of 4-20 mA.
    for frame in 0..20 * SAMPLE_RATE_HZ {
        let time_s = frame as f32 / SAMPLE_RATE_HZ as f32;
        let current_ma = 12.0 + 8.0 * time_s / RANGE_MM_S * (TAU * 50.0 * time_s).sin();
        module.handle_samples(&[[ideal::adc_code(&settings, CH1, current_ma), 0, 0, 0]]);
        while module.poll_work() {}

        if module.outputs().contains(relay.into()) {
            println!("{relay} tripped after {time_s:.1} s, at {:.2} mm/s", module.registers().get(CH1.main_value()));
            return Ok(());
        }
    }
    Err("the relay never tripped".into())
}
