//! The X20CM4810 model against real time: four channels with velocity, 32 bands and the buffers recording.

use std::hint::black_box;

use benches::{Report, race};
use vibro_devices::cm4810::model::{self, Model};
use vibro_devices::cm4810::setup::Setup;
use vibrobit_regs::cm4810::{
    Band, BandConfig, Channel, Characteristic, Cm4810, PerChannel, RawRange, SensorConfig, Signal, Speed,
};

const MEASUREMENT_NS: f64 = 300e6;

fn main() {
    let mut random = fastrand::Rng::with_seed(4810);
    let noise: Vec<[i32; 4]> = (0..15_469).map(|_| [(); 4].map(|()| random.i32(-1 << 20..1 << 20))).collect();
    let mut report = Report::default();
    // At 2000 Hz, the default, ISO 10816 shares the raw signal's spectrum. 5000 Hz takes the most filtering.
    for range in [RawRange::Hz2000, RawRange::Hz10000, RawRange::Hz5000] {
        let mut model = module(range);
        let mut measure = || model.handle_samples(black_box(&noise[..model.samples_left()]));
        // Until its window is full, a value costs nothing.
        (0..10).for_each(|_| measure());
        let [ours] = race([&mut measure]);

        let readings = model.results();
        assert!(Band::all().all(|band| readings.get(band).is_ok_and(|value| value > 0.0)));
        assert!(Channel::all().all(|channel| readings.get((channel, Characteristic::RmsVelEnvelope)).is_ok()));
        let name = format!("X20CM4810, 4 channels, 32 bands, range {range}");
        report.add(&name, ours, MEASUREMENT_NS, "real time", "ns");
    }
    report.print();
}

/// Each channel has two bands on each of its spectra: fixed, following a speed with harmonics, and noise.
fn module(range: RawRange) -> Model<Vec<i32>> {
    let speed = Speed::of::<1>();
    let mut setup = Setup::new();
    let sensors = Channel::all().map(SensorConfig::velocity).fold(SensorConfig::FAST_MASTER, SensorConfig::union);
    setup.set(Cm4810.sensor_config(), sensors).unwrap();
    setup.set(Cm4810.max_frequency_raw(), PerChannel::all(range)).unwrap();
    let sources = Channel::all().flat_map(|channel| Signal::ALL.repeat(2).into_iter().map(move |it| (channel, it)));
    for (band, (channel, signal)) in Band::all().zip(sources) {
        let fixed = BandConfig::new(channel, signal);
        let kinds = [fixed, fixed.following(speed) | BandConfig::HARMONICS, fixed.noise_in(2).unwrap()];
        setup.set(band.config(), kinds[band.index() % 3]).unwrap();
        for (register, word) in [(band.low(), 40), (band.high(), 4000), (band.order(), 358), (band.tolerance(), 300)] {
            setup.set(register, word).unwrap();
        }
    }
    let mut model = Model::new(model::Config::new().with_settled(true), vec![0; model::MEMORY_WORDS]).unwrap();
    model.configure(&setup).unwrap();
    model.write(speed.frequency().address(), 2993).unwrap();
    model
}
