//! The X20CM4810's model and driver.

mod accuracy;
mod analog;
mod bc0087;
mod behaviour;
mod driver;
mod recovery;
mod reference;

use std::f64::consts::TAU;

use vibro_devices::cm4810::model::{self, Model, ideal::adc_code};
use vibro_devices::cm4810::setup::Setup;
use vibrobit_regs::cm4810::{Band, BandConfig, Cm4810, SensorConfig};

const RATE_HZ: f64 = 51_562.5;
const MM_S2_PER_G: f64 = 9806.65;

type Module = Model<Vec<i32>>;

/// A settled module. Its memory starts out dirty.
fn module(setup: &Setup) -> Module {
    let mut model = Model::new(model::Config::new().with_settled(true), vec![0x55_5555; model::MEMORY_WORDS]).unwrap();
    model.configure(setup).unwrap();
    model
}

/// The defaults, with these bits of `sensor_config`.
fn setup(sensors: SensorConfig) -> Setup {
    let mut setup = Setup::new();
    setup.set(Cm4810.sensor_config(), sensors).unwrap();
    setup
}

/// `words` are the edges of a fixed band, or the order and the tolerance of one that follows a speed.
fn set_band(setup: &mut Setup, number: u8, config: BandConfig, words: [u16; 2]) -> Band {
    let band = Band::new(number).unwrap();
    let follows = config.contains(BandConfig::FOLLOW_SPEED);
    let registers = if follows { [band.order(), band.tolerance()] } else { [band.low(), band.high()] };
    setup.set(band.config(), config).unwrap();
    registers.into_iter().zip(words).for_each(|(register, word)| setup.set(register, word).unwrap());
    band
}

fn sine(hz: f64, seconds: f64) -> f64 {
    (TAU * hz * seconds).sin()
}

/// The same acceleration on all channels, through sensors of 100 mV/g.
fn codes(g: f64) -> [i32; 4] {
    [adc_code(g / 10.0); 4]
}

/// Runs whole measurements of a signal in g. Its time is the module's.
fn run(model: &mut Module, measurements: u64, signal: impl Fn(f64) -> f64) {
    for _ in 0..measurements {
        let start = (model.cycles() * 61_875).div_ceil(4);
        let moments = (start..).take(model.samples_left());
        model.handle_samples(&moments.map(|n| codes(signal(n as f64 / RATE_HZ))).collect::<Vec<_>>());
    }
}

#[track_caller]
fn assert_near(got: f32, expected: f64, tolerance: f64) {
    assert!((f64::from(got) - expected).abs() <= tolerance, "expected {expected} +- {tolerance}, got {got}");
}
