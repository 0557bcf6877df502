//! What is left over after a pause, a change of settings, a power cycle or another host.

use std::collections::VecDeque;
use std::time::Duration;

use flatstream::sim::Config as Bus;
use flatstream::{Endpoint, Outbox};
use vibro_devices::cm4810::model;
use vibro_devices::cm4810::{Acyclic, Cyclic, Error, Inputs, Outputs, blocking, readings, setup::Setup};
use vibrobit_regs::Address;
use vibrobit_regs::cm4810::Characteristic as C;
use vibrobit_regs::cm4810::*;

use super::driver::{Driver, connect, ramp, streaming, tone};
use super::{Module, assert_near, module, run, set_band, setup, sine};

/// A module that, as the manual has it, sends an interrupted buffer again. Each value is its channel's number.
struct Persistent {
    registers: Module,
    endpoint: Endpoint<5, 4>,
    request: [u8; 3],
    outbox: Messages,
    /// Cycles until the bus fails once.
    fails_in: Option<u32>,
}

struct Messages(VecDeque<Vec<u8>>);

impl Outbox for Messages {
    fn length(&self, index: usize) -> Option<usize> {
        self.0.get(index).map(Vec::len)
    }

    fn read(&self, index: usize, offset: usize, bytes: &mut [u8]) {
        bytes.copy_from_slice(&self.0[index][offset..][..bytes.len()]);
    }

    fn pop(&mut self) {
        self.0.pop_front();
    }
}

impl vibrobit_rtu::blocking::Blocking for Persistent {}

impl Acyclic for Persistent {
    type Error = model::Error;

    async fn read(&mut self, register: Address) -> Result<u32, model::Error> {
        self.registers.read(register)
    }

    async fn write(&mut self, register: Address, value: u32) -> Result<(), model::Error> {
        self.registers.write(register, value)
    }
}

impl Cyclic for Persistent {
    fn cycle_time(&self) -> Duration {
        Duration::from_millis(10)
    }

    async fn exchange(&mut self, outputs: &Outputs) -> Result<Inputs, model::Error> {
        if self.fails_in.take_if(|cycles| *cycles == 0).is_some() {
            return Err(model::Error::NoRegister(Address(0)));
        }
        self.fails_in = self.fails_in.map(|cycles| cycles - 1);
        for fragment in self.endpoint.handle_frame(&outputs.buffer_stream) {
            if let Some(request) = fragment.assemble(&mut self.request).unwrap().and_then(BufferRequest::parse) {
                let values = std::iter::repeat(request.buffer.channel().number().into());
                let words = [1].into_iter().chain(values).take(request.words.into());
                self.outbox.0.push_back(words.flat_map(|word: i32| (word << 16).to_be_bytes()).collect());
            }
        }
        let mut inputs = Inputs::default();
        inputs.status.set(Status::LOCKED, outputs.control.contains(Control::LOCK));
        inputs.buffer_stream = self.endpoint.poll_transmit(&mut self.outbox);
        Ok(inputs)
    }
}

#[test]
fn an_abandoned_upload_that_is_sent_again_is_not_taken_for_the_next() {
    for is_new_host in [false, true] {
        let mut driver = blocking::Driver::new(Persistent {
            registers: module(&setup(SensorConfig::FAST_MASTER)),
            endpoint: Endpoint::new(flatstream::Config::new()).unwrap(),
            request: [0; 3],
            outbox: Messages(VecDeque::new()),
            fails_in: Some(100),
        });
        driver.lock().unwrap();
        // Draining it takes longer than the driver waits for a module that stands still.
        assert!(matches!(driver.upload(Buffer::Raw(CH1), 1000, |_| ()), Err(Error::Bus(_))));
        assert_eq!(driver.bus().outbox.0.len(), 1);
        if is_new_host {
            driver = blocking::Driver::new(driver.into_bus());
            driver.lock().unwrap();
        }
        let mut values = Vec::new();
        driver.upload(Buffer::Raw(CH2), 1000, |value| values.push(value)).unwrap();
        assert!(values == [2.0; 1000], "{:?}", values.first());
    }
}

fn quick_stream() -> Setup {
    let mut setup = streaming(SensorConfig::CH1_VELOCITY);
    setup.set(Cm4810.max_frequency_raw(), PerChannel::all(RawRange::Hz10000)).unwrap();
    setup
}

/// Runs the bus until the module has ended `measurement`, and for some cycles more.
fn cycle_past(driver: &mut Driver, measurement: u64, cycles: usize) {
    while driver.bus().model().cycles() < measurement {
        driver.cycle().unwrap();
    }
    (0..cycles).for_each(|_| _ = driver.cycle().unwrap());
}

#[test]
fn the_measurement_that_was_under_way_before_a_pause_is_passed_over() {
    // None of it has arrived, or a part has.
    for cycles in [0, 10] {
        let mut driver = connect(&quick_stream(), 10_000, Bus::new(), tone);
        cycle_past(&mut driver, 2, cycles);
        run(driver.bus_mut().model_mut(), 2, |_| 0.0);
        // An open input without a supply is merely silent, so the tone does not come back.
        driver.bus_mut().model_mut().set_wire_open(CH1, true);
        assert_near(driver.next_readings().unwrap().get((CH1, C::PeakRaw)).unwrap(), 0.0, 0.001);
    }
}

#[test]
fn counts_of_a_bands_old_settings_are_not_scaled_by_its_new_ones() {
    let mut setup = quick_stream();
    let band = set_band(&mut setup, 1, BandConfig::new(CH1, Signal::RawAcceleration), [40, 4000]);
    let mut driver = connect(&setup, 10_000, Bus::new(), tone);
    cycle_past(&mut driver, 2, 0);
    assert_eq!(driver.update_extremes().unwrap().max.get(band), Ok(1.414));

    driver.write(band.config(), BandConfig::new(CH1, Signal::RawVelocity)).unwrap();
    assert_eq!(driver.extremes().unwrap().max.get(band), Err(readings::Error::NotCollected));
    assert_eq!(driver.bus().model().results().counts()[band], 0);
    let readings = std::iter::repeat_with(|| driver.cycle().unwrap()).flatten().next().unwrap();
    // 2 g peak at 125.9 Hz.
    assert_near(readings.get(band).unwrap(), 17.53, 0.1);
}

#[test]
fn a_module_that_has_lost_its_settings_is_an_error_until_it_is_configured() {
    let power_cycle = |driver: &mut Driver| *driver.bus_mut().model_mut() = module(&Setup::new());
    let mut driver = connect(&quick_stream(), 10_000, Bus::new(), tone);
    driver.next_readings().unwrap();
    power_cycle(&mut driver);
    for _ in 0..2 {
        assert!(matches!(driver.next_readings(), Err(Error::SetupLost { found: 0, .. })));
    }
    driver.configure(&quick_stream()).unwrap();
    driver.next_readings().unwrap();

    let mut setup = Setup::new();
    set_band(&mut setup, 7, BandConfig::new(CH1, Signal::RawAcceleration).noise_in(2).unwrap(), [0, 0]);
    driver.configure(&setup).unwrap();
    driver.results().unwrap();
    power_cycle(&mut driver);
    for error in [driver.results().err(), driver.extremes().err(), driver.lock().err()] {
        assert!(error.unwrap().to_string().contains("in band7.config, found 0"));
    }
}

#[test]
fn a_new_driver_takes_a_lock_of_its_own() {
    let mut old = connect(&quick_stream(), 10_000, Bus::new(), ramp);
    old.lock().unwrap();
    let (locked_at, mut new) = (old.bus().elapsed(), Driver::new(old.into_bus()));
    new.lock().unwrap();
    let mut first_g = 0.0;
    new.upload(Buffer::Raw(CH1), 1, |g| first_g = g).unwrap();
    // The ramp tells the time of a sample.
    assert!(first_g > locked_at.as_secs_f32(), "{first_g}");
}

/// A model whose wire mends while its values are read.
struct Mending(Module);

impl vibrobit_rtu::blocking::Blocking for Mending {}

impl Acyclic for Mending {
    type Error = model::Error;

    async fn read(&mut self, register: Address) -> Result<u32, model::Error> {
        if register == CH1.peak_raw().address() {
            self.0.set_wire_open(CH1, false);
        }
        self.0.read(register)
    }

    async fn write(&mut self, register: Address, value: u32) -> Result<(), model::Error> {
        self.0.write(register, value)
    }
}

#[test]
fn a_wire_that_mends_during_a_read_still_spoils_it() {
    let mut model = module(&setup(SensorConfig::CH1_SUPPLY));
    model.set_wire_open(CH1, true);
    run(&mut model, 1, |t| sine(100.0, t));
    let mut driver = blocking::Driver::new(Mending(model));
    assert_eq!(driver.results().unwrap().get((CH1, C::PeakRaw)), Err(readings::Error::BrokenWire(CH1)));
    assert_eq!(driver.results().unwrap().get((CH1, C::PeakRaw)), Err(readings::Error::Settling(CH1)));
}
