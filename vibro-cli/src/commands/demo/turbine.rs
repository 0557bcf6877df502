//! The machine of the demo, and the module that is wired to it.

use std::f64::consts::TAU;

use miette::{IntoDiagnostic, Result, miette};
use vibro_devices::mk32::model::{Memory, Model, SAMPLE_RATE_HZ, STORAGE_BYTES, TIMER_HZ, ideal};
use vibro_devices::model::RamStorage;
use vibro_devices::vibrobit::model::{Config, PortId};
use vibrobit_regs::Device;
use vibrobit_regs::mk32::{CH1, Mk32, Tacho};
use vibrobit_regs::vibrobit::Edge;
use vibrobit_rtu::Instant;
use vibrobit_rtu::loopback::Loopback;

use crate::settings_file;
use crate::signal::Shaft;

pub(super) type Module = Model<Box<Memory>, RamStorage<STORAGE_BYTES>>;

const RUN_UP_S: f64 = 16.0;
/// From here on the rotor sheds a deposit, and its imbalance grows.
const FAULT_S: f64 = 20.0;

/// A serial line with a protected turbine at its far end, which runs while the line is waited on.
pub(super) fn line() -> Result<Loopback<Module>> {
    let mut settings = ideal::factory_settings();
    let file = settings_file::parse("the demo's settings", include_str!("turbine.toml"), Mk32::MAP)?;
    file.settings.apply_to(&mut settings).into_diagnostic()?;
    let mut module = Model::new(Config::new(), Box::default(), RamStorage::new());
    module.provision(&settings).into_diagnostic()?;

    let port = module.port_config(PortId::First).ok_or_else(|| miette!("the demo's port is off"))?;
    let mut line = Loopback::new(port, module);
    let mut turbine =
        Turbine { shaft: Shaft::ramp(600.0, 3000.0, RUN_UP_S), frames: 0, noise: fastrand::Rng::with_seed(1) };
    line.on_time(move |now, module, _| turbine.run_until(now, module));
    Ok(line)
}

struct Turbine {
    shaft: Shaft,
    frames: u64,
    noise: fastrand::Rng,
}

impl Turbine {
    fn run_until(&mut self, now: Instant, module: &mut Module) {
        let rate_hz = f64::from(SAMPLE_RATE_HZ);
        while self.frames <= now.as_micros() * u64::from(SAMPLE_RATE_HZ) / 1_000_000 {
            let time_s = self.frames as f64 / rate_hz;
            let mark_s = self.shaft.time_s(self.shaft.revolutions(time_s).ceil());
            if let Some(mark_s) = mark_s.filter(|&mark_s| mark_s < time_s + 1.0 / rate_hz) {
                module.handle_edge((mark_s * f64::from(TIMER_HZ)) as u64, Tacho::of::<1>(), Edge::Leading);
            }
            // A sensor of 4-20 mA whose range is the channel's.
            let current_ma = 12.0 + 8.0 * self.vibration(time_s) as f32 / module.registers().get(CH1.ac_max());
            module.handle_samples(&[[ideal::adc_code(module.registers(), CH1, current_ma), 0, 0, 0]]);
            while module.poll_work() {}
            self.frames += 1;
        }
    }

    /// The bearing's velocity, scaled so that a sine's amplitude is its RMS in mm/s.
    fn vibration(&mut self, time_s: f64) -> f64 {
        let (angle, load) = (TAU * self.shaft.revolutions(time_s), self.shaft.speed_hz(time_s) / 50.0);
        let imbalance = (3.0 + 0.6 * (time_s - FAULT_S).max(0.0)).min(12.5) * load * load;
        imbalance * angle.sin() + load * (1.8 * (2.0 * angle).cos() + 0.9 * (3.0 * angle).sin()) + self.noise.f64()
            - 0.5
    }
}
