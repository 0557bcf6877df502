//! The MK32 model against its manual, on signals whose true values are known.

mod levels;
mod orders;
mod ports;
mod protection;
mod storage;

use std::f64::consts::TAU;

use vibro_devices::mk32::model::{Memory, Model, SAMPLE_RATE_HZ, STORAGE_BYTES, TIMER_HZ, ideal};
use vibro_devices::model::RamStorage;
use vibro_devices::vibrobit::model::Config;
use vibrobit_regs::Image;
use vibrobit_regs::mk32::{CH1, Channel, ChannelMode, Mk32, System, Tacho};
use vibrobit_regs::vibrobit::Edge;
use vibrobit_rtu::pdu::Exception;
use vibrobit_rtu::server::Handler;

use crate::vibrobit::{Host, REFUSED, assert_near};

type Settings = Image<Mk32>;

const BIAS_MA: f64 = 12.0;
/// The top of the range of an RMS channel, in mm/s, and of a peak-to-peak channel, in µm.
const RMS_RANGE: f64 = 15.0;
const PP_RANGE: f64 = 400.0;

/// Factory settings with no pauses, and channel 1 in `mode`.
fn settings(mode: ChannelMode) -> Settings {
    let mut settings = ideal::factory_settings();
    settings.set(System.startup_block(), 0);
    settings.set(System.sensor_recovery(), 0);
    enable(&mut settings, CH1, mode);
    settings
}

fn enable(settings: &mut Settings, channel: Channel, mode: ChannelMode) {
    settings.set(channel.enabled(), true);
    settings.set(channel.mode(), mode);
    settings.set(channel.ac_max(), if mode == ChannelMode::Rms { RMS_RANGE } else { PP_RANGE } as f32);
    settings.set(channel.dc_min(), -2.0);
    settings.set(channel.dc_max(), 2.0);
}

/// The amplitude of the current for a velocity, and for a displacement; and the current for a position in mm.
fn rms_ma(mm_s: f64) -> f64 {
    8.0 * mm_s / RMS_RANGE
}

fn pp_ma(um: f64) -> f64 {
    8.0 * um / PP_RANGE
}

fn position_ma(mm: f64) -> f64 {
    BIAS_MA + 4.0 * mm
}

fn sine(amplitude_ma: f64, hz: f64) -> impl Fn(f64) -> f64 + Copy {
    move |t| BIAS_MA + amplitude_ma * (TAU * hz * t + 1.0).sin()
}

/// The revolutions of a shaft at a time.
type Shaft = Box<dyn Fn(f64) -> f64>;

/// A model on a test bench.
struct Bench {
    model: Model<Box<Memory>, RamStorage<STORAGE_BYTES>>,
    frames: u32,
    /// `None` while a tachometer's wire is off.
    shafts: [Option<Shaft>; 2],
}

impl Bench {
    fn new(settings: &Settings) -> Self {
        let config = Config::new().with_serial_number(0x1234).with_year(2026);
        let mut model = Model::new(config, Box::default(), RamStorage::new());
        model.provision(settings).unwrap();
        Self { model, frames: 0, shafts: [None, None] }
    }

    /// Runs with the same current on every channel.
    fn run(&mut self, seconds: f64, current_ma: impl Fn(f64) -> f64) {
        self.run_each(seconds, |_, t| current_ma(t));
    }

    fn run_each(&mut self, seconds: f64, current_ma: impl Fn(usize, f64) -> f64) {
        let rate = f64::from(SAMPLE_RATE_HZ);
        for _ in 0..(seconds * rate) as u32 {
            let t = f64::from(self.frames) / rate;
            self.pulses(t, f64::from(self.frames + 1) / rate);
            let late = t - ideal::INPUT_DELAY.as_secs_f64();
            let code = |index| ideal::adc_code_at_volts(0.14 * current_ma(index, late) as f32);
            self.model.handle_samples(&[std::array::from_fn(code)]);
            while self.model.poll_work() {}
            self.frames += 1;
        }
    }

    fn pulses(&mut self, from: f64, to: f64) {
        for (tacho, shaft) in Tacho::all().zip(&self.shafts) {
            let Some(shaft) = shaft else { continue };
            let teeth = f64::from(self.model.get(tacho.teeth()).max(1));
            let (first, last) = (shaft(from) * teeth, shaft(to) * teeth);
            for tooth in first.ceil() as u64..last.ceil() as u64 {
                let t = from + (to - from) * (tooth as f64 - first) / (last - first);
                self.model.handle_edge((t * f64::from(TIMER_HZ)).round() as u64, tacho, Edge::Leading);
            }
        }
    }
}
