//! What the manual says of the module besides its arithmetic.

use std::time::Duration;

use vibro_devices::cm4810::model::{self, Model};
use vibro_devices::cm4810::readings::Error::{BrokenWire, NoSignal, Overflow, Settling, VelocityOff};
use vibro_devices::cm4810::readings::{Readings, Reference, Sensitivity};
use vibro_devices::cm4810::setup::{self, Setup};
use vibrobit_regs::Address;
use vibrobit_regs::cm4810::Characteristic as C;
use vibrobit_regs::cm4810::*;

use super::{Module, RATE_HZ, assert_near, codes, module, run, set_band, setup, sine};

fn tone(peak_g: f64) -> impl Fn(f64) -> f64 {
    move |t| peak_g * sine(500.0, t)
}

/// The shortest measurement of the raw signal: two cycles fill it.
fn quick(sensors: SensorConfig) -> Setup {
    let mut setup = setup(sensors);
    setup.set(Cm4810.max_frequency_raw(), PerChannel::all(RawRange::Hz10000)).unwrap();
    setup
}

fn peak_g(model: &Module) -> f32 {
    model.results().get((CH1, C::PeakRaw)).unwrap()
}

fn control(model: &mut Module, control: Control) {
    model.write(Cm4810.control().address(), control.bits().into()).unwrap();
}

#[test]
fn ranges_are_those_of_the_manuals_table() {
    for (code, rate_hz, line_hz, min_hz) in [
        (0, 25_781.0, 3.1471, 9.441),
        (1, 12_891.0, 1.5736, 4.720),
        (2, 5156.0, 0.6294, 1.888),
        (3, 2578.0, 0.3147, 0.944),
        (4, 1289.0, 0.1574, 0.472),
        (5, 516.0, 0.0629, 0.188),
    ] {
        let mut setup = Setup::new();
        setup.set_word(Address(526), code).unwrap();
        let range = setup.range(Buffer::Raw(CH1));
        assert_near(range.rate_hz(), rate_hz, 0.5);
        assert_near(range.line_hz(), line_hz, 1e-4);
        assert_near(range.min_hz(), min_hz, 1e-3);
    }
}

#[test]
fn blocks_of_any_size_give_the_same_counts_every_300_ms() {
    let samples: Vec<_> = (0..92_813).map(|n| codes(sine(777.0, f64::from(n) / RATE_HZ).powi(9))).collect();
    let [whole, cut] = [samples.len(), 37].map(|size| {
        let mut model = module(&quick(SensorConfig::CH1_VELOCITY));
        samples.chunks(size).for_each(|block| model.handle_samples(block));
        (model.cycles(), model.samples_left(), model.results())
    });
    assert_eq!((whole.0, whole.1), (6, 15_469));
    assert_eq!(whole, cut);
}

#[test]
fn a_value_is_zero_until_its_window_is_full_and_velocity_unless_enabled() {
    let mut setup = setup(SensorConfig::CH2_VELOCITY);
    let band = set_band(&mut setup, 1, BandConfig::new(CH1, Signal::RawVelocity), [0, 4000]);
    let mut model = module(&setup);
    run(&mut model, 5, tone(1.0));
    assert_eq!(model.results().get((CH1, C::PeakRaw)), Err(Settling(CH1)));
    run(&mut model, 1, tone(1.0));
    let counts = model.results().counts().clone();
    assert_eq!([counts[(CH1, C::RmsVelRaw)], counts[band]], [0, 0]);
    assert_eq!([model.results().get((CH1, C::RmsVelRaw)), model.results().get(band)], [Err(VelocityOff(CH1)); 2]);
    assert_eq!([counts[(CH2, C::RmsVelRaw)], counts[(CH1, C::Iso10816)]], [2207, 2207]);

    model.write(Cm4810.max_frequency_raw().address(), 0x2221).unwrap();
    run(&mut model, 1, tone(1.0));
    assert_eq!([CH1, CH2].map(|channel| model.results().counts()[(channel, C::RmsAccRaw)]), [0, 707]);
}

#[test]
fn ratios_divide_by_at_least_1_mg() {
    let mut model = module(&quick(SensorConfig::empty()));
    run(&mut model, 2, tone(0.0007));
    assert_near(model.results().get((CH1, C::CrestFactorRaw)).unwrap(), 0.7, 0.03);
    assert_near(model.results().get((CH1, C::KurtosisRaw)).unwrap(), 0.375 * 0.7f64.powi(4) - 3.0, 0.005);
}

#[test]
fn values_are_zero_for_30_s_after_a_start_and_after_a_broken_wire() {
    let mut model = Model::new(model::Config::new(), vec![0; model::MEMORY_WORDS]).unwrap();
    model.configure(&setup(SensorConfig::CH1_SUPPLY)).unwrap();
    let square: Vec<_> = (0..15_469).map(|n| codes(if n % 100 < 50 { 1.0 } else { -1.0 })).collect();
    let advance = |model: &mut Module, measurements| {
        (0..measurements).for_each(|_| model.handle_samples(&square[..model.samples_left()]));
        [CH1, CH2].map(|channel| model.results().get((channel, C::RmsRaw)).map(|g| g > 0.0))
    };
    model.set_wire_open(CH1, true);
    model.set_wire_open(CH3, true);
    assert_eq!(advance(&mut model, 3), [Err(BrokenWire(CH1)), Err(Settling(CH2))]);
    // Channel 3 supplies no current, so it cannot notice.
    assert_eq!(model.status(), Status::CH1_BROKEN_WIRE);
    model.set_wire_open(CH1, false);
    assert_eq!(advance(&mut model, 96), [Err(Settling(CH1)), Err(Settling(CH2))]);
    assert_eq!(model.read(CH2.analog_input().address()), Ok(0));
    assert_eq!(advance(&mut model, 1), [Err(Settling(CH1)), Ok(true)]);
    assert_eq!(advance(&mut model, 4), [Ok(true), Ok(true)]);
}

#[test]
fn clipping_overflows_each_value_for_as_long_as_its_window_holds_it() {
    let mut model = module(&quick(SensorConfig::empty()));
    run(&mut model, 5, tone(1.0));
    run(&mut model, 1, tone(120.0));
    assert!(model.status().contains(Status::CH1_OVERFLOW));
    assert_eq!(model.read(CH1.rms_raw().address()), Ok(16_777_215));
    assert_eq!(model.read(CH1.kurtosis_raw().address()), Ok(8_388_607));
    run(&mut model, 2, tone(1.0));
    assert_near(peak_g(&model), 1.0, 0.01);
    assert_eq!(model.results().get((CH1, C::Iso10816)), Err(Overflow));
    run(&mut model, 4, tone(1.0));
    assert_eq!(model.status(), Status::empty());
}

#[test]
fn after_a_quiet_spell_a_spike_overflows_until_the_gain_is_down() {
    let overflows = |delay| {
        let mut setup = quick(SensorConfig::empty());
        setup.set(Cm4810.autogain_delay(), delay).unwrap();
        let mut model = module(&setup);
        run(&mut model, 6, tone(0.1));
        [(); 3].map(|()| {
            run(&mut model, 1, tone(4.0));
            assert!(peak_g(&model) > 3.9);
            model.results().get((CH1, C::RmsAccRaw)) == Err(Overflow)
        })
    };
    // Six levels up, the range is 1.56 g.
    assert_eq!(overflows(1), [true, true, false]);
    assert_eq!(overflows(50), [false; 3]);
}

#[test]
fn minima_and_maxima_span_the_time_between_two_edges() {
    let mut model = module(&quick(SensorConfig::empty()));
    let read = |model: &mut Module| {
        let [min, max] = [CH1.min().rms_acc_raw().address(), CH1.max().rms_acc_raw().address()];
        [Cm4810.min_max_counter().address(), min, max].map(|address| model.read(address).unwrap())
    };
    run(&mut model, 3, tone(1.0));
    run(&mut model, 2, tone(2.0));
    run(&mut model, 1, tone(120.0));
    assert_eq!(read(&mut model), [0, u32::MAX, 0]);
    control(&mut model, Control::MIN_MAX_UPDATE);
    assert_eq!(read(&mut model), [6, 707, 1414]);

    run(&mut model, 1, tone(120.0));
    control(&mut model, Control::empty());
    assert_eq!(read(&mut model), [1, u32::MAX, 0]);
    assert_eq!(model.read(CH1.max().skewness_raw().address()), Ok(i32::MIN as u32));
}

#[test]
fn a_lock_freezes_the_values_and_needs_full_buffers() {
    let mut model = module(&quick(SensorConfig::empty()));
    let measurements_to_lock = |model: &mut Module, peak_g| {
        control(model, Control::LOCK);
        (1..20).find(|_| {
            run(model, 1, tone(peak_g));
            model.status().contains(Status::LOCKED)
        })
    };
    // The envelopes take 1.6 s.
    assert_eq!(measurements_to_lock(&mut model, 1.0), Some(6));
    run(&mut model, 3, tone(2.0));
    assert_near(peak_g(&model), 1.0, 0.01);
    control(&mut model, Control::MIN_MAX_UPDATE);
    assert_eq!(model.status(), Status::empty());
    assert_eq!([Address(2690), CH1.max().rms_acc_raw().address()].map(|at| model.read(at)), [Ok(9), Ok(707)]);
    assert_eq!(measurements_to_lock(&mut model, 3.0), Some(6));
    assert_near(peak_g(&model), 3.0, 0.03);
}

#[test]
fn reads_and_writes_are_numbered_apart() {
    let mut model = module(&Setup::new());
    model.write(Address(526), 0x0123).unwrap();
    assert_eq!([526, 554, 546, 550].map(|number| model.read(Address(number))), [50, 0x0123, 0x8888, 1].map(Ok));
    assert_eq!(model.read(Address(2311)), Err(model::Error::NoRegister(Address(2311))));
    assert_eq!(model.write(Address(580), 0), Err(model::Error::NoRegister(Address(580))));
}

#[test]
fn a_lower_limit_below_the_third_line_is_echoed_as_limited() {
    let mut setup = setup(SensorConfig::CH1_VELOCITY | SensorConfig::CH2_VELOCITY);
    setup.set(Cm4810.min_frequency_raw(), PerChannel::all(MinFrequency::Hz1).with(CH2, MinFrequency::Hz2)).unwrap();
    assert_eq!(module(&setup).read(Address(562)), Ok(0x332F));
}

#[test]
fn what_the_manual_calls_invalid_is_refused() {
    let mut settings = Setup::new();
    for (number, value) in [
        (526, 6),
        (1298, 0x8880),
        (1302, 3),
        (518, 15),
        (514, 16),
        (530, 4),
        (546, 40_001),
        (1314, 8192),
        (263, 8),
        (538, 65_536),
    ] {
        assert!(matches!(settings.set_word(Address(number), value), Err(setup::Error::Invalid { .. })), "{number}");
    }
    assert_eq!(settings.set(Cm4810.control(), Control::LOCK), Err(setup::Error::NotASetting(Address(0))));
    assert_eq!(settings, Setup::new());

    assert_eq!(
        Model::new(model::Config::new(), [0; 8]).unwrap_err(),
        model::Error::Memory { expected: model::MEMORY_WORDS, found: 8 }
    );
    let config = model::Config::new().with_bus_cycle(Duration::ZERO);
    assert_eq!(Model::new(config, vec![0; model::MEMORY_WORDS]).unwrap_err(), model::Error::BusCycle(Duration::ZERO));
}

#[test]
fn readings_scale_by_the_sensor_and_add_the_derived_values() {
    let mut counts = Values::default();
    for (value, count) in [(C::PeakHighFrequency, 3 << 16), (C::RmsHighFrequency, 1 << 15), (C::KurtosisRaw, -1500)] {
        counts[(CH2, value)] = count;
    }
    let sensors = [Sensitivity::from_mv_per_g(50.0).unwrap(); 4];
    let readings = Readings::new(counts, Status::empty(), &Setup::new()).with_sensitivities(sensors);
    assert_eq!([C::PeakHighFrequency, C::KurtosisRaw].map(|value| readings.get((CH2, value))), [Ok(6.0), Ok(-1.5)]);
    assert_eq!(readings.crest_factor_high_frequency(CH2), Ok(6.0));
    let sound = Reference { peak_g: 1.5, rms_g: 0.5 };
    assert_eq!((readings.kt_high_frequency(CH2, sound), readings.kt_raw(CH2, sound)), (Ok(0.125), Err(NoSignal)));
    assert_eq!(Sensitivity::from_mv_per_g(0.0), None);
}
