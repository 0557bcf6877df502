//! Acyclic access through the bus controller.

use vibro_devices::cm4810::bc0087::{self, Slot, Station};
use vibro_devices::cm4810::{Error, blocking, setup::Setup};
use vibrobit_regs::cm4810::*;
use vibrobit_rtu::link::Connection;
use vibrobit_rtu::loopback::Loopback;
use vibrobit_rtu::pdu::Direction;
use vibrobit_rtu::{Dialect, Unit, rtu::Line, server};

use super::{module, run, set_band, setup, sine};

type Driver = blocking::Driver<Slot<Connection<Loopback<Station<Vec<i32>>>>>>;

/// The module sits in slot 2.
fn connect(slot: u8) -> Driver {
    let config = server::Config::new(Unit::new(1), Dialect::MODBUS, Line::new(115_200));
    Driver::new(Slot::new(Loopback::new(config, Station::new(module(&Setup::new()), 2)).connect(), Unit::new(1), slot))
}

fn station(driver: &mut Driver) -> &mut Station<Vec<i32>> {
    driver.bus_mut().link_mut().transport_mut().handler_mut()
}

#[test]
fn requests_are_those_of_the_public_drivers() {
    let (mut driver, (sender, requests)) = (connect(2), std::sync::mpsc::channel());
    driver.bus_mut().link_mut().transport_mut().on_frame(move |frame, _| {
        if frame.direction == Direction::Request {
            sender.send(frame.bytes[1..frame.bytes.len() - 2].to_vec()).unwrap();
        }
    });
    driver.write(Cm4810.autogain_delay(), 0x0102).unwrap();
    let expected: [&[u8]; 3] = [
        &[3, 0xA0, 0x21, 0, 1],
        &[16, 0x12, 0x80, 0, 4, 8, 0, 2, 0x05, 0x1E, 0, 0, 1, 2],
        &[23, 0x12, 0x86, 0, 2, 0x12, 0x84, 0, 2, 4, 0, 2, 0x02, 0x0E],
    ];
    assert_eq!(requests.try_iter().collect::<Vec<_>>(), expected);
}

#[test]
fn settings_go_there_and_back_and_values_follow() {
    let mut setup = setup(SensorConfig::CH1_VELOCITY);
    set_band(&mut setup, 32, BandConfig::new(CH4, Signal::RawAcceleration), [100, 700]);
    // Echoed as limited.
    setup.set(Cm4810.min_frequency_raw(), PerChannel::all(MinFrequency::HalfHz)).unwrap();
    let mut driver = connect(2);
    driver.configure(&setup).unwrap();
    assert_eq!(driver.read_setup().unwrap(), setup);

    run(station(&mut driver).model_mut(), 6, |t| 3.0 * sine(100.0, t));
    let readings = driver.results().unwrap();
    assert_eq!(readings, station(&mut driver).model().results());
    assert_eq!(readings.get(Band::of::<32>()).unwrap(), 2.121);
}

#[test]
fn nothing_is_written_to_another_slot() {
    let error = connect(1).write(Cm4810.autogain_delay(), 7).unwrap_err();
    assert!(matches!(error, Error::Bus(bc0087::Error::WrongModule { slot: 1, found: 0 })), "{error}");
}

#[test]
fn a_write_that_does_not_stick_is_an_error() {
    let mut driver = connect(2);
    driver
        .bus_mut()
        .link_mut()
        .transport_mut()
        .on_frame(|_, station| station.model_mut().configure(&Setup::new()).unwrap());
    let error = driver.write(Cm4810.autogain_delay(), 7).unwrap_err();
    assert_eq!(error.to_string(), "wrote 7 to autogain_delay, but read back 50");
}
