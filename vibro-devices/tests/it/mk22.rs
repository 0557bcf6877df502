//! The MK22 model against its manual, on signals whose true values are known.

mod eccentricity;
mod gaps;
mod speed;
mod values;

use std::f64::consts::TAU;

use vibro_devices::mk22::model::{Model, SAMPLE_RATE_HZ, STORAGE_BYTES, TIMER_HZ, ideal};
use vibro_devices::vibrobit::model::Config;
use vibrobit_regs::Image;
use vibrobit_regs::mk22::{CH1, CH2, CH3, CH4, Channel, ChannelStatus, Mk22, Outputs, Setpoint, Status, System, Tacho};
use vibrobit_regs::vibrobit::{Edge, SetpointMode};

use crate::vibrobit::{Eeprom, Host, REFUSED, assert_near};

type Settings = Image<Mk22>;

const TACHO1: Tacho = Tacho::of::<1>();
const TACHO2: Tacho = Tacho::of::<2>();

/// Factory settings with no pauses, and these channels on with a range of 0 to 2000 for 1 to 5 mA.
fn settings(channels: &[Channel]) -> Settings {
    let mut settings = ideal::factory_settings();
    settings.set(System.startup_block(), 0);
    settings.set(System.sensor_recovery(), 0);
    for &channel in channels {
        settings.set(channel.enabled(), true);
        settings.set(channel.dc_max(), 2000.0);
    }
    settings
}

/// The current for a value in that range.
fn gap_ma(um: f64) -> f64 {
    1.0 + um / 500.0
}

fn set_setpoint(settings: &mut Settings, setpoint: Setpoint, mode: SetpointMode, level: f32) {
    settings.set(setpoint.mode(), mode);
    settings.set(setpoint.level(), level);
}

/// A model on a test bench, with a shaft.
struct Bench {
    model: Model<Eeprom>,
    frames: u64,
    turns: f64,
    speed_rpm: f64,
    rpm_per_s: f64,
    /// The pulses per turn at each input; 0 while its wire is off.
    teeth: [u16; 2],
    /// Makes the pulses of input 1 from channel 1.
    shaper: Option<ideal::PulseShaper>,
    /// For how many frames a current is held. Slow signals need not be computed 50,000 times a second.
    hold: usize,
}

impl Bench {
    fn new(settings: &Settings) -> Self {
        let mut model = Model::new(Config::new(), Eeprom::new(STORAGE_BYTES));
        model.provision(settings).unwrap();
        Self { model, frames: 0, turns: -0.01, speed_rpm: 0.0, rpm_per_s: 0.0, teeth: [1, 0], shaper: None, hold: 50 }
    }

    fn steady(&mut self, seconds: f64, currents_ma: [f64; 4]) {
        self.run(seconds, |_| currents_ma);
    }

    /// Runs with the currents as a function of the shaft's turns, a millisecond at a time.
    fn run(&mut self, seconds: f64, currents_ma: impl Fn(f64) -> [f64; 4]) {
        let mut frames = [[0; 4]; SAMPLE_RATE_HZ as usize / 1000];
        for _ in 0..(seconds * 1000.0).round() as u32 {
            let (from, step) = (self.turns, self.speed_rpm / 60_000.0);
            for (n, held) in frames.chunks_mut(self.hold).enumerate() {
                let middle = (n * self.hold) as f64 + (self.hold - 1) as f64 / 2.0;
                held.fill(
                    currents_ma(from + step * middle / 50.0).map(|ma| ideal::adc_code_at_volts(0.56 * ma as f32)),
                );
            }
            let first_tick = self.frames * u64::from(TIMER_HZ / SAMPLE_RATE_HZ);
            for (tacho, teeth) in Tacho::all().zip(self.teeth.map(f64::from)) {
                for tooth in (from * teeth).ceil() as i64..((from + step) * teeth).ceil() as i64 {
                    let ticks = (tooth as f64 / teeth - from) / step * f64::from(TIMER_HZ / 1000);
                    self.model.handle_edge(first_tick + ticks as u64, tacho, Edge::Leading);
                }
            }
            if let Some(shaper) = &mut self.shaper {
                for (tick, edge) in shaper.push(self.model.registers(), self.frames, &frames) {
                    self.model.handle_edge(tick, TACHO1, edge);
                }
            }
            self.model.handle_samples(&frames);
            self.frames += frames.len() as u64;
            self.turns += step;
            self.speed_rpm += self.rpm_per_s / 1000.0;
        }
    }

    fn value(&self, channel: Channel) -> f32 {
        self.model.get(channel.main_value())
    }

    fn has(&self, channel: Channel, flags: ChannelStatus) -> bool {
        self.model.get(channel.status()).contains(flags)
    }
}
