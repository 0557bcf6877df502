//! Change tracking and downloads.

use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use vibro_devices::vib8::{Error, Method, WaveformId};
use vibrobit_regs::vib8::{CH1, CH2};
use vibrobit_rtu::link::Link;
use vibrobit_rtu::pdu::{Direction, Exception, Request, Response};
use vibrobit_rtu::{Instant, client};

use super::*;

pub(super) fn latest(model: &mut Model, channel: Channel) -> Vec<i32> {
    let mut module = driver(model);
    let id = module.status().unwrap().waveforms(channel).next_back().unwrap();
    let info = module.waveform_info(id).unwrap();
    let mut codes = vec![0; info.sample_count];
    module.download(&info, &mut codes, |_| ()).unwrap();
    codes
}

/// A scan whose every sample tells its place and the scan's `mark`. It reads as a short circuit, which is cheap.
fn record(model: &mut Model, mark: i32) {
    thread_local!(static RAMP: Vec<i32> = (0..110_000).collect());
    assert_eq!(model.handle_samples(&vec![0; 890_000]), 890_000);
    scan(model, &RAMP.with(|ramp| ramp.iter().map(|code| code + 200_000 * mark).collect::<Vec<_>>()));
}

/// The last second of that ramp, delayed by the anti-alias filter's 135.5 samples.
fn recorded(mark: i32) -> Vec<i32> {
    (1..=10_000).map(|n| 10_000 + 10 * n - 136 + 200_000 * mark).collect()
}

/// A module that has saved one waveform for each of `marks`, on `channels` in turn.
fn filled(config: Config, channels: Channels, marks: std::ops::Range<i32>) -> Model {
    let mut model = module_with(config, channels, |image| image.set(Vib8.waveform_interval(), 10));
    marks.for_each(|mark| record(&mut model, mark));
    model
}

/// One of several ports of a module, perhaps behind a gateway that lacks function 23.
#[derive(Clone)]
struct Port(Rc<RefCell<Model>>, Method);

impl Port {
    fn new(model: Model, method: Method) -> Self {
        Self(Rc::new(RefCell::new(model)), method)
    }
}

impl Handler for Port {
    fn read_holding(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        self.0.borrow_mut().read_holding(address, image)
    }

    fn write_registers(&mut self, address: u16, image: &[u8]) -> Result<(), Exception> {
        self.0.borrow_mut().write_registers(address, image)
    }

    fn read_write_registers(&mut self, from: u16, read: &mut [u8], to: u16, written: &[u8]) -> Result<(), Exception> {
        if self.1 == Method::Separate {
            return Err(Exception::ILLEGAL_FUNCTION);
        }
        self.0.borrow_mut().read_write_registers(from, read, to, written)
    }
}

/// A link that lets the other clients go first before each request.
struct Polite(Connection<Loopback<Port>>);

impl Link for Polite {
    type Io = std::convert::Infallible;

    fn dialect(&self) -> Dialect {
        self.0.dialect()
    }

    fn now(&self) -> Instant {
        self.0.now()
    }

    /// A turn stands for a millisecond.
    async fn wait(&mut self, span: Duration) {
        pass_turns(span.as_millis()).await;
    }

    async fn exchange(&mut self, unit: Unit, request: Request<'_>) -> Result<Option<Response<'_>>, client::Error> {
        pass_turns(1).await;
        self.0.exchange(unit, request).await
    }
}

async fn pass_turns(turns: u128) {
    let mut turns = 0..turns;
    poll_fn(|_| turns.next().map_or(Poll::Ready(()), |_| Poll::Pending)).await;
}

#[test]
fn four_clients_at_once_each_get_their_own_samples() {
    use Method::{Combined, Separate};
    let model = Port::new(filled(CONFIG, Channels::CH1 | Channels::CH2, 0..4), Combined).0;
    let mut random = fastrand::Rng::with_seed(1);
    for methods in [[Combined; 4], [Separate; 4], [Combined, Separate, Separate, Combined]] {
        let client = async |mark: i32, method| {
            let mut module = vibro_devices::vib8::Driver::new(Polite(connect(Port(model.clone(), method))), UNIT);
            let id = WaveformId { channel: [CH1, CH2][mark as usize % 2], number: 1 + mark as u16 / 2 };
            let (info, mut codes) = (module.waveform_info(id).await.unwrap(), vec![0; 10_000]);
            module.download(&info, &mut codes, |_| ()).await.unwrap();
            assert!(info.method == method && codes == recorded(mark), "client {mark} of {methods:?}");
        };
        let mut clients: Vec<_> = (0..).zip(methods).map(|(mark, method)| Box::pin(client(mark, method))).collect();
        while !clients.is_empty() {
            let turn = random.usize(..clients.len());
            if clients[turn].as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready() {
                drop(clients.swap_remove(turn));
            }
        }
    }
}

#[test]
fn a_waveform_takes_one_transaction_for_62_samples_and_two_more() {
    let mut model = module(Channels::CH1, |image| image.set(Vib8.waveform_length(), 5000));
    scan(&mut model, &sine(100, 9.806_65));
    let (mut module, requests) = (driver(model), Rc::new(Cell::new(0)));
    let counter = requests.clone();
    module.link_mut().transport_mut().on_frame(move |frame, _| {
        counter.set(counter.get() + usize::from(frame.direction == Direction::Request));
    });
    let id = module.status().unwrap().waveforms(CH1).next_back().unwrap();
    let (info, mut codes, mut steps) = (module.waveform_info(id).unwrap(), vec![0; 50_000], Vec::new());
    module.download(&info, &mut codes, |done| steps.push(done)).unwrap();

    assert_eq!(requests.get(), 50_000_usize.div_ceil(62) + 2);
    assert_eq!((steps[0], steps.last()), (62, Some(&50_000)));
    assert_eq!((info.sample_count, info.rate_hz), (50_000, 10_000.0));
    assert_within((info.accelerations(&codes).map(|x| x * x).sum::<f32>() / 50_000.0).sqrt(), 9.806_65, 0.001);
    assert!(module.download(&info, &mut codes[1..], |_| ()).is_err());
}

#[test]
fn numbers_wrap_and_the_eleventh_waveform_replaces_the_first() {
    for method in [Method::Combined, Method::Separate] {
        let port = Port::new(filled(CONFIG.with_first_waveform_id(0xFFFA), Channels::CH1, 0..10), method);
        let mut module = driver(port.clone());
        let before = module.status().unwrap();
        let numbers: Vec<u16> = before.waveforms(CH1).map(|id| id.number).collect();
        assert_eq!(numbers, [0xFFFA, 0xFFFB, 0xFFFC, 0xFFFD, 0xFFFE, 0xFFFF, 0, 1, 2, 3]);

        let oldest = WaveformId { channel: CH1, number: 0xFFFA };
        let (info, mut codes) = (module.waveform_info(oldest).unwrap(), vec![0; 10_000]);
        let mut is_overtaken = false;
        let overtake = |done| {
            if done > 5000 && !std::mem::replace(&mut is_overtaken, true) {
                record(&mut port.0.borrow_mut(), 10);
            }
        };
        let error = module.download(&info, &mut codes, overtake).unwrap_err();
        assert_eq!(error.to_string(), "waveform 65530 of channel 1 was replaced during its download");
        assert_eq!(module.waveform_info(oldest), Err(Error::NotStored(oldest)));

        let changes = module.status().unwrap().changes_since(Some(&before));
        assert_eq!(changes.waveforms().map(|id| id.number).collect::<Vec<_>>(), [4]);
        for (number, mark) in [(0xFFFF, 5), (0, 6), (4, 10)] {
            let info = module.waveform_info(WaveformId { channel: CH1, number }).unwrap();
            module.download(&info, &mut codes, |_| ()).unwrap();
            assert!(codes == recorded(mark), "{number}");
        }
    }
}

#[test]
fn a_pause_in_which_another_waveform_took_the_number_is_noticed() {
    // The pause comes before the first samples, or in the middle; the module restarts in it, or does not.
    for (pause_at, restarts) in [(1, true), (50, true), (1, false), (50, false)] {
        let mut module = driver(filled(CONFIG, Channels::CH1, 0..1));
        let mut requests = 0;
        module.link_mut().transport_mut().on_frame(move |frame, model| {
            requests += usize::from(frame.direction == Direction::Request);
            if frame.direction == Direction::Response && requests == pause_at {
                frame.pause = Some((0, Duration::from_secs(10)));
                if restarts {
                    model.power_up().unwrap();
                    scan(model, &sine(100, 1.0));
                }
            }
        });
        let config =
            client::Config::rtu(Dialect::MODBUS, rtu::Line::new(1_000_000)).with_timeout(Duration::from_secs(11));
        let mut module = Driver::new(Connection::new(module.into_link().into_transport(), config), UNIT);
        let id = WaveformId { channel: CH1, number: 1 };
        let (info, mut codes) = (module.waveform_info(id).unwrap(), vec![0; 10_000]);
        let outcome = module.download(&info, &mut codes, |_| ()).map(|()| codes == recorded(0));
        assert_eq!(outcome, if restarts { Err(Error::Replaced(id)) } else { Ok(true) }, "pause at {pause_at}");
    }
}

#[test]
fn lost_and_repeated_replies_do_not_shift_the_samples() {
    let mut module = driver(filled(CONFIG, Channels::CH1, 0..1));
    let (mut replies, mut late) = (0, Vec::new());
    module.link_mut().transport_mut().on_frame(move |frame, _| {
        replies += usize::from(frame.direction == Direction::Response);
        match (frame.direction, replies) {
            (Direction::Response, 10) => late = std::mem::take(&mut frame.bytes),
            (Direction::Response, 12) => frame.bytes.clone_from(&late),
            _ => {}
        }
    });
    let (info, mut codes) = (module.waveform_info(WaveformId { channel: CH1, number: 1 }).unwrap(), vec![0; 10_000]);
    module.download(&info, &mut codes, |_| ()).unwrap();
    assert!(codes == recorded(0));
}

#[test]
fn the_status_tells_what_is_new_what_was_missed_and_when_all_is_stale() {
    let mut module = driver(filled(CONFIG, Channels::CH1, 0..0));
    let mut earlier = None;
    let mut after = |act: &dyn Fn(&mut Model)| {
        act(module.link_mut().transport_mut().handler_mut());
        let status = module.status().unwrap();
        let changes = status.changes_since(earlier.replace(status).as_ref());
        let numbers: Vec<u16> = changes.waveforms().map(|id| id.number).collect();
        (changes.is_restart(), changes.channels().bits(), numbers, changes.missed_waveforms())
    };
    let scans = |count| move |model: &mut Model| (0..count).for_each(|_| scan(model, &steady(0.0)));
    assert_eq!(after(&scans(1)), (true, 0xFF, vec![1], 0));
    assert_eq!(after(&scans(0)), (false, 0, vec![], 0));
    assert_eq!(after(&scans(12)), (false, 1, (4..=13).collect(), 2));
    let reboot = |model: &mut Model| {
        model.power_up().unwrap();
        scans(2)(model);
    };
    assert_eq!(after(&reboot), (true, 0xFF, vec![1, 2], 0));
    assert_eq!(after(&scans(1)), (false, 1, vec![3], 0));
    assert_eq!(after(&reboot), (true, 0xFF, vec![1, 2], 0));
}
