//! Finds a bearing's fault frequency in the envelope spectrum of an X20CM4810, across a bus that loses cycles.
//!
//! The module and the bus are simulated. For real ones, implement `cm4810::{Acyclic, Cyclic}` in place of `Rack`.

use std::error::Error;
use std::f64::consts::TAU;

use vibro_devices::cm4810::model::{self, Model, ideal::adc_code};
use vibro_devices::cm4810::{blocking, setup::Setup, sim};
use vibrobit_regs::cm4810::{Buffer, BufferStream, CH1, Cm4810, SensorConfig, Signal};

const IMPACTS_HZ: f64 = 107.3;

/// Each impact rings the housing at 3.4 kHz, with 5 g or half a volt.
fn damaged_bearing(seconds: f64) -> [i32; 4] {
    let since_impact = seconds % IMPACTS_HZ.recip();
    [adc_code(0.5 * (-800.0 * since_impact).exp() * (TAU * 3400.0 * since_impact).sin()), 0, 0, 0]
}

fn main() -> Result<(), Box<dyn Error>> {
    let model = Model::new(model::Config::new().with_settled(true), vec![0; model::MEMORY_WORDS])?;
    let bus = flatstream::sim::Config::new().with_loss_percent(5);
    let mut module = blocking::Driver::new(sim::Rack::new(model, bus, damaged_bearing)?);

    let mut setup = Setup::new();
    setup.set(Cm4810.sensor_config(), SensorConfig::CH1_SUPPLY | SensorConfig::FAST_MASTER)?;
    setup.set(BufferStream.forward(), 5)?;
    module.configure(&setup)?;

    module.lock()?;
    let (start, mut amplitudes_g) = (module.bus().elapsed(), Vec::new());
    let spectrum = Buffer::Spectrum(CH1, Signal::EnvelopeAcceleration);
    let range = module.upload(spectrum, usize::MAX, |amplitude| amplitudes_g.push(amplitude))?;
    let took = module.bus().elapsed().saturating_sub(start);
    println!("{} lines in {took:.1?} of bus time, with 5% of the cycles lost", amplitudes_g.len());
    module.unlock()?;

    let lines = amplitudes_g.iter().enumerate().map(|(line, g)| (line as f32 * range.line_hz(), g));
    let valid = lines.filter(|(hz, _)| (range.min_hz()..=range.max_hz()).contains(hz));
    let (hz, g) = valid.max_by(|a, b| a.1.total_cmp(b.1)).ok_or("the spectrum is empty")?;
    println!("strongest line: {g:.2} g at {hz:.1} Hz; the impacts come at {IMPACTS_HZ} Hz");
    Ok(())
}
