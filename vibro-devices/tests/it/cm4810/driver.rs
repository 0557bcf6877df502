//! The driver against the model, across a simulated bus.

use std::f64::consts::{SQRT_2, TAU};
use std::time::Duration;

use flatstream::sim::Config as Bus;
use vibro_devices::cm4810::model::{self, Model};
use vibro_devices::cm4810::readings::{self, Sensitivity};
use vibro_devices::cm4810::sim::Rack;
use vibro_devices::cm4810::{Error, blocking, setup::Setup};
use vibrobit_regs::cm4810::Characteristic as C;
use vibrobit_regs::cm4810::*;

use super::{MM_S2_PER_G, RATE_HZ, assert_near, codes, set_band, setup, sine};

pub(super) type Driver = blocking::Driver<Rack<Vec<i32>, fn(f64) -> [i32; 4]>>;

/// On line 200 of the 2000 Hz range.
const TONE_HZ: f64 = 200.0 * RATE_HZ / 10.0 / 8192.0;
const SPECTRUM: Buffer = Buffer::Spectrum(CH1, Signal::RawAcceleration);

pub(super) fn tone(seconds: f64) -> [i32; 4] {
    codes(2.0 * sine(TONE_HZ, seconds))
}

/// Rises by 1 g each second, so a sample tells its own time.
pub(super) fn ramp(seconds: f64) -> [i32; 4] {
    codes(seconds)
}

pub(super) fn streaming(sensors: SensorConfig) -> Setup {
    let mut setup = setup(sensors | SensorConfig::FAST_MASTER);
    setup.set(ValueStream.forward(), 5).unwrap();
    setup.set(BufferStream.forward(), 5).unwrap();
    setup
}

pub(super) fn connect(setup: &Setup, cycle_us: u64, bus: Bus, signal: fn(f64) -> [i32; 4]) -> Driver {
    let config = model::Config::new().with_settled(true).with_bus_cycle(Duration::from_micros(cycle_us));
    let model = Model::new(config, vec![0x55_5555; model::MEMORY_WORDS]).unwrap();
    let mut driver = Driver::new(Rack::new(model, bus, signal).unwrap());
    driver.configure(setup).unwrap();
    driver
}

fn upload(driver: &mut Driver, buffer: Buffer, count: usize) -> Vec<f32> {
    let mut values = Vec::new();
    driver.upload(buffer, count, |value| values.push(value)).unwrap();
    values
}

/// How many measurements the module makes while three arrive.
fn measurements_for_three(setup: &Setup, cycle_us: u64, bus: Bus) -> u64 {
    let mut driver = connect(setup, cycle_us, bus, ramp);
    driver.next_readings().unwrap();
    let first = driver.bus().model().cycles();
    for _ in 0..3 {
        driver.next_readings().unwrap();
    }
    driver.bus().model().cycles() - first
}

#[test]
fn with_forward_5_no_measurement_is_lost_at_a_10_ms_cycle() {
    assert_eq!(measurements_for_three(&streaming(SensorConfig::empty()), 10_000, Bus::new()), 3);
    // Without Forward a transfer takes a second, so three of four are dropped.
    assert_eq!(measurements_for_three(&setup(SensorConfig::FAST_MASTER), 10_000, Bus::new()), 12);
}

#[test]
fn forward_delay_suits_the_stream_to_a_slow_task() {
    let (mut setup, slow) = (streaming(SensorConfig::empty()), Bus::new().with_task_cycles(4));
    assert!(measurements_for_three(&setup, 2000, slow) > 3);
    setup.set(ValueStream.forward_delay(), 6000).unwrap();
    assert_eq!(measurements_for_three(&setup, 2000, slow), 3);
}

#[test]
fn streamed_values_follow_the_speed_and_the_sensor() {
    let mut setup = streaming(SensorConfig::empty());
    let speed = Speed::of::<3>();
    let band = set_band(&mut setup, 32, BandConfig::new(CH2, Signal::RawAcceleration).following(speed), [500, 300]);
    let mut driver = connect(&setup, 2000, Bus::new().with_loss_percent(10), tone);
    driver.set_sensitivity(CH2, Sensitivity::from_mv_per_g(10.0).unwrap());
    driver.lock().unwrap();
    let readings = driver.next_readings().unwrap();
    assert_eq!((readings.get(band), readings.unit(band)), (Ok(0.0), Some("g")));
    assert_eq!(readings.counts(), driver.bus().model().results().counts());

    driver.set_speed_hz(speed, TONE_HZ as f32 / 5.0);
    driver.next_readings().unwrap();
    assert_near(driver.next_readings().unwrap().get(band).unwrap(), 10.0 * SQRT_2, 0.01);
}

#[test]
fn spectra_cross_a_lossy_bus() {
    let mut driver = connect(&streaming(SensorConfig::CH1_VELOCITY), 400, Bus::new().with_loss_percent(5), tone);
    driver.lock().unwrap();
    let spectrum = upload(&mut driver, SPECTRUM, usize::MAX);
    assert_eq!(spectrum.len(), 4096);
    for (line, &amplitude) in spectrum.iter().enumerate() {
        assert_near(amplitude, [2.0, 1.0].get(line.abs_diff(200)).copied().unwrap_or(0.0), 0.001);
    }
    let velocity = upload(&mut driver, Buffer::Spectrum(CH1, Signal::RawVelocity), 201);
    assert_near(velocity[200], 2.0 * MM_S2_PER_G / (TAU * TONE_HZ), 0.02);
    assert_eq!(upload(&mut driver, Buffer::Spectrum(CH2, Signal::RawVelocity), 201), [0.0; 201]);
}

#[test]
fn a_time_signal_is_frozen_with_its_values_and_comes_oldest_first() {
    let mut driver = connect(&streaming(SensorConfig::empty()), 400, Bus::new(), ramp);
    driver.lock().unwrap();
    let samples = upload(&mut driver, Buffer::Raw(CH4), usize::MAX);
    assert_eq!(samples.len(), 8192);
    // The lock came at 1.8 s, and the filters delay by 2.5 ms.
    for (age, &g) in samples.iter().rev().enumerate() {
        assert_near(g, 1.7975 - age as f64 * 10.0 / RATE_HZ, 2e-4);
    }
    let locked = driver.locked_readings().unwrap();
    assert_near(locked.get((CH4, C::PeakRaw)).unwrap(), f64::from(samples[8191] - samples[0]) / 2.0, 1e-4);
    driver.unlock().unwrap();
    assert_eq!(driver.locked_readings(), None);
}

#[test]
fn long_buffers_reach_eight_times_as_far_back() {
    let mut setup = streaming(SensorConfig::LONG_BUFFERS);
    setup.set(Cm4810.max_frequency_raw(), PerChannel::all(RawRange::Hz10000)).unwrap();
    let mut driver = connect(&setup, 400, Bus::new(), ramp);
    driver.lock().unwrap();
    // The envelopes take 12.7 s to fill, so the lock came at 12.9 s.
    let samples = upload(&mut driver, Buffer::Raw(CH1), 2);
    assert_near(samples[0], 12.9 - 65_534.0 * 2.0 / RATE_HZ, 1e-3);
    assert_near(samples[1] - samples[0], 2.0 / RATE_HZ, 2e-5);
}

#[test]
fn an_upload_that_fails_spoils_no_later_one() {
    let mut driver = connect(&streaming(SensorConfig::empty()), 2000, Bus::new(), tone);
    assert_eq!(driver.upload(SPECTRUM, 1, |_| ()), Err(Error::NotLocked));
    driver.lock().unwrap();
    driver.bus_mut().link_mut().lose_inputs(2550);
    assert!(matches!(driver.upload(Buffer::Raw(CH1), 300, |_| ()), Err(Error::Timeout { .. })));
    assert_near(upload(&mut driver, SPECTRUM, 300)[200], 2.0, 0.001);

    // A change of range ends the lock.
    driver.write(Cm4810.max_frequency_raw(), PerChannel::all(RawRange::Hz5000)).unwrap();
    assert_eq!(driver.upload(SPECTRUM, 300, |_| ()), Err(Error::NotLocked));
    driver.lock().unwrap();
    assert_near(upload(&mut driver, SPECTRUM, 300)[80], 2.0, 0.001);
}

#[test]
fn a_new_driver_takes_over_a_running_module() {
    let mut old = connect(&streaming(SensorConfig::empty()), 10_000, Bus::new(), tone);
    old.lock().unwrap();
    for _ in 0..10 {
        old.cycle().unwrap();
    }
    let mut new = Driver::new(old.into_bus());
    assert_near(new.next_readings().unwrap().get((CH1, C::PeakRaw)).unwrap(), 2.0, 0.01);
    assert_eq!(new.results(), Err(Error::Streaming));
}

#[test]
fn values_that_the_module_skipped_are_not_replaced_by_later_ones() {
    // Without Forward, a measurement takes 0.8 s to send, and one is under way when the module locks at 1.8 s.
    let mut driver = connect(&setup(SensorConfig::FAST_MASTER), 8_000, Bus::new(), tone);
    driver.lock().unwrap();
    driver.next_readings().unwrap();
    driver.next_readings().unwrap();
    assert_eq!(driver.locked_readings(), None);
}

#[test]
fn a_slow_master_locks_and_reads_one_by_one() {
    let mut setup = Setup::new();
    setup.set(CH1.analog_samples(), 0x8000).unwrap();
    setup.set(Cm4810.analog_config(), AnalogConfig::computing(CH1, AnalogValue::Peak)).unwrap();
    let mut driver = connect(&setup, 10_000, Bus::new(), tone);
    assert_eq!(driver.next_readings(), Err(Error::NotStreaming));
    assert_eq!(driver.update_extremes().unwrap().max.get((CH1, C::PeakRaw)), Err(readings::Error::NotCollected));

    driver.set_analog_control(CH1, true, 500);
    driver.lock().unwrap();
    assert_near(driver.results().unwrap().get((CH1, C::KurtosisRaw)).unwrap(), -1.5, 0.005);
    assert_near(driver.analog_input(CH1).unwrap().unwrap(), 2.0, 0.01);
    let extremes = driver.update_extremes().unwrap();
    assert_eq!((extremes.measurements, extremes.min.get((CH1, C::RmsAccRaw))), (6, Ok(1.414)));
}
