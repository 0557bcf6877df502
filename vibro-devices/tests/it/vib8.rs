//! A VIB-8 on a bench: ideal sensors of 100 mV/g on a bias of 10 V.

mod alarms;
mod measuring;
mod port;
mod settings;
mod waveforms;

use std::f64::consts::TAU;

use vibro_devices::model::RamStorage;
use vibro_devices::vib8::blocking::Driver;
use vibro_devices::vib8::default_settings;
use vibro_devices::vib8::model::{self, Config, MEMORY_WORDS, STORAGE_BYTES};
use vibrobit_regs::vib8::{Channel, Channels, Event, EventFlags, Measurement, Vib8};
use vibrobit_rtu::link::Connection;
use vibrobit_rtu::loopback::Loopback;
use vibrobit_rtu::server::Handler;
use vibrobit_rtu::{Dialect, Unit, rtu, server};

type Image = vibrobit_regs::Image<Vib8>;
type Storage = RamStorage<STORAGE_BYTES>;
type Model = model::Model<Vec<i32>, Storage>;

const COMMIT: u32 = 0x1234_5678;
const REBOOT: [u16; 4] = [1, 2, 3, 4];
const CONFIG: Config = Config::new().with_commit_word(COMMIT).with_reboot_words(REBOOT);
const UNIT: Unit = Unit::new(192);
const BIAS_V: f64 = 10.0;
const VOLTS_PER_M_S2: f64 = 0.1 / 9.806_65;

fn start(config: Config, storage: Storage) -> Result<Model, model::Error> {
    Model::new(config, vec![0; MEMORY_WORDS], storage)
}

/// A module that scans `channels`, with the defaults as `change` leaves them.
fn module_with(config: Config, channels: Channels, change: impl FnOnce(&mut Image)) -> Model {
    let mut image = default_settings();
    image.set(Vib8.channels(), channels);
    change(&mut image);
    let mut model = start(config, Storage::new()).unwrap();
    model.provision(&image).unwrap();
    model
}

fn module(channels: Channels, change: impl FnOnce(&mut Image)) -> Model {
    module_with(CONFIG, channels, change)
}

/// Switches the filters of `channel` off, which makes a scan cheap. It then measures acceleration alone.
fn unfiltered(image: &mut Image, channel: Channel) -> Measurement {
    let acceleration = channel.acceleration();
    image.set(acceleration.high_pass().enabled(), false);
    image.set(acceleration.low_pass().enabled(), false);
    image.set(channel.velocity().quantity(), vibrobit_regs::vib8::Quantity::Unused);
    acceleration
}

fn set_event(image: &mut Image, event: Event, text: &str, saves: Channels) {
    image.set(event.flags(), EventFlags::VALID | EventFlags::ENABLED);
    image.set(event.logic(), logic_vm::event::Event::compile(text).unwrap().padded());
    image.set(event.waveform_channels(), saves);
}

fn code(volts: f64) -> i32 {
    model::ideal::adc_code(&CONFIG, volts)
}

/// Whole cycles of a sine of `rms_m_s2`, over a tenth of a second or else a second.
fn sine(hz: u32, rms_m_s2: f64) -> Vec<i32> {
    let peak_v = rms_m_s2 * 2f64.sqrt() * VOLTS_PER_M_S2;
    let samples = if hz.is_multiple_of(10) { 10_000 } else { 100_000 };
    (0..samples).map(|n| code(BIAS_V + peak_v * (TAU * f64::from(hz) * f64::from(n) / 1e5 + 1.0).sin())).collect()
}

fn steady(volts: f64) -> Vec<i32> {
    vec![code(volts); 10_000]
}

/// Repeats `codes` to the end of the running scan.
fn scan(model: &mut Model, codes: &[i32]) {
    let mut left = model.samples_left();
    while left > 0 {
        left -= model.handle_samples(&codes[..codes.len().min(left)]);
    }
}

fn connect<H: Handler>(handler: H) -> Connection<Loopback<H>> {
    Loopback::new(server::Config::new(UNIT, Dialect::MODBUS, rtu::Line::new(1_000_000)), handler).connect()
}

fn driver<H: Handler>(handler: H) -> Driver<Connection<Loopback<H>>> {
    Driver::new(connect(handler), UNIT)
}

#[track_caller]
fn assert_within(got: f32, expected: f64, share: f64) {
    assert!((f64::from(got) / expected - 1.0).abs() <= share, "{got} is not within {share} of {expected}");
}
