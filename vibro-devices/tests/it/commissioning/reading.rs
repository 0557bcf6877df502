//! Reads: their values, and how few transactions they take.

use std::ops::Range;

use vibro_devices::driver::{self, Error};
use vibro_devices::settings::{Field, Settings};
use vibro_devices::vibrobit::driver::WriteConfig;
use vibrobit_regs::mk32::{CH1, CH2, CH4, Capture, Identity, Mk32, Setpoint, Status};
use vibrobit_regs::table::Role;
use vibrobit_regs::{Address, Device};
use vibrobit_rtu::link::Link;

use super::rig::{Bench, Rig, Speech};
use super::writing::random_image;

#[test]
fn the_results_block_takes_one_transaction() {
    fn check<D: Bench>(speech: Speech) {
        let mut rig = Rig::<D>::new(speech);
        rig.driver.results().unwrap();
        assert_eq!(rig.requests().len(), 1);

        let fields: Vec<_> = Field::all(D::MAP).filter(|field| field.entry().role() == Role::Result).collect();
        rig.driver.read_fields(&fields).unwrap();
        assert_eq!(rig.requests().len(), 1);
    }
    on_each_module!(check);
}

#[test]
fn a_snapshot_gives_typed_values_and_only_its_own() {
    for speech in Speech::ALL {
        let mut rig = Rig::<Mk32>::with(speech, &[("ch4.enabled", "true")]);
        rig.run(|_| 12.0);
        rig.driver.link_mut().wait_for(2);
        let results = rig.driver.results().unwrap();
        assert!((results.get(CH4.sensor_current()).unwrap() - 12.0).abs() < 0.01, "{speech:?}");
        assert_eq!(results.get(Mk32.status()), Ok(Status::CAN_OFF));
        let missing = results.get(CH1.ac_max()).unwrap_err();
        assert_eq!(missing.to_string(), "the snapshot does not hold the register at 0x0820");
    }
}

pub(super) trait WaitFor: Link {
    fn wait_for(&mut self, seconds: u64) {
        vibrobit_rtu::blocking::run(self.wait(std::time::Duration::from_secs(seconds)));
    }
}

impl<L: Link> WaitFor for L {}

#[test]
fn a_tuple_is_merged_up_to_the_holes() {
    let mut rig = Rig::<Mk32>::with(Speech::Vibrobit, &[("ch2.ac_max", "15"), ("setpoint8.level", "7.1")]);
    let levels = [Setpoint::of::<8>().level(), Setpoint::of::<7>().level()];
    let values = rig.driver.read((CH2.ac_max(), levels, Identity.adjuster(), CH2.enabled(), CH1.ac_max())).unwrap();
    assert_eq!(values, (15.0, [7.1, 0.0], 0, false, 0.0));
    // Tables 13, 28 and 20. Setpoints 7 and 8 lie in sections that adjoin; the adjuster is the high byte of its word.
    assert_eq!(rig.requests(), [(3, 0x0820, 4), (3, 0x0900, 0x24), (3, 0x1606, 2), (3, 0x1878, 0x14)]);
}

/// The fewest reads that cover the sorted `values` without cutting one, by trying every way to group them.
fn fewest<D: Device>(values: &[Range<usize>], limit: usize) -> usize {
    let mut best = vec![0];
    for last in 0..values.len() {
        let fits = |&first: &usize| {
            let (start, end) = (values[first].start & !1, values[last].end.next_multiple_of(2));
            end - start <= limit && D::MAP.is_contiguous(Address(start as u16), end - start)
        };
        best.push((0..=last).rev().take_while(fits).map(|first| best[first] + 1).min().unwrap());
    }
    best[values.len()]
}

#[test]
fn any_set_reads_right_in_the_fewest_transactions() {
    fn check<D: Bench>(speech: Speech) {
        let mut random = fastrand::Rng::with_seed(5);
        let mut rig = Rig::<D>::starting(speech, &random_image::<D>(&mut random, speech), 1);
        let dialect = rig.driver.link_mut().dialect();
        let is_readable = |field: &Field| field.entry().access().is_readable() && field.entry().role() != Role::Buffer;
        let all: Vec<_> = Field::all(D::MAP).filter(is_readable).collect();
        for (limit, share) in [(4, 0.02), (10, 0.05), (30, 0.3), (64, 0.1), (250, 0.5), (250, 1.0)] {
            rig.driver.link_mut().set_dialect(dialect.with_max_transfer(limit));
            let mut fields: Vec<_> = all.iter().copied().filter(|_| random.f32() < share).collect();
            random.shuffle(&mut fields);
            // With the high word first, the model refuses a transfer that cuts a value.
            let read = rig.driver.read_fields(&fields).unwrap();
            assert_eq!((read.iter().count(), &read), (fields.len(), &rig.held(&read)));

            fields.sort();
            let elements = |field: &Field| {
                let (span, width) = (D::MAP.span(&field.entry()), field.entry().format().scalar().bytes());
                span.step_by(width).map(move |start| start..start + width)
            };
            let values: Vec<_> = fields.iter().flat_map(elements).collect();
            let limit = rig.driver.link_mut().dialect().max_read();
            assert_eq!(rig.requests().len(), fewest::<D>(&values, limit), "{:?} {speech:?} {limit}", D::MAP);
        }
    }
    on_each_module!(check);
}

#[test]
fn identity_is_read() {
    fn check<D: Bench>(speech: Speech) {
        let mut rig = Rig::<D>::starting(speech, &D::factory(speech.protocol()), 4711);
        assert_eq!(rig.driver.identity().unwrap().serial_number, 4711);
    }
    on_each_module!(check);
}

#[test]
fn what_cannot_be_read_is_refused_before_anything_is_sent() {
    let mut rig = Rig::<Mk32>::new(Speech::Vibrobit);
    let driver = &mut rig.driver;
    assert_eq!(driver.read_fields(&[Capture.task().into()]), Err(Error::Unreadable(Address(0xFF0F))));
    let foreign = vibrobit_regs::mk11::CH1.main_value().into();
    assert_eq!(driver.read_fields(&[foreign]), Err(Error::Device { expected: "mk32", found: "mk11" }));
    assert_eq!(driver.read_array(Capture.data(), 2047, &mut [0.0; 2]), Err(Error::TooMany { max: 2048, asked: 2049 }));
    assert_eq!(driver.snapshot::<8>(Address(0), 10), Err(Error::TooMany { max: 8, asked: 10 }));
    assert_eq!(rig.requests(), []);
}

/// It is enough that this compiles: a task of a multi-threaded executor can run a guarded write.
#[expect(dead_code, reason = "see above")]
fn the_futures_are_send<'a>(
    driver: &'a mut driver::Driver<Mk32, vibrobit_rtu::link::Connection<vibrobit_rtu::transport::Tcp>>,
    settings: &'a Settings,
) -> Box<dyn Future<Output = ()> + Send + 'a> {
    Box::new(async {
        _ = driver.apply(settings, WriteConfig::new()).await;
        _ = driver.write(CH1.ac_max(), 1.0, WriteConfig::new()).await;
        _ = driver.command(CH1.save()).await;
        _ = driver.dump().await;
        _ = driver.spectrum(CH1, &mut [0.0; 1025]).await;
    })
}
