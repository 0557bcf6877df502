//! A model at the far end of a line that can be watched and broken.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use vibro_devices::driver::blocking::Driver;
use vibro_devices::model::RamStorage;
use vibro_devices::settings::{Field, Settings};
use vibro_devices::vibrobit::driver::Module;
use vibro_devices::vibrobit::model::{self, Config, Kind, PortId};
use vibro_devices::{mk11, mk22, mk32};
use vibrobit_regs::vibrobit::{Edge, Protocol};
use vibrobit_regs::{Image, mk11::Mk11, mk22::Mk22, mk32::Mk32};
use vibrobit_rtu::link::Connection;
use vibrobit_rtu::loopback::Loopback;
use vibrobit_rtu::pdu::Direction;
use vibrobit_rtu::{Unit, WordOrder};

pub(super) type Model<D> = model::Model<<D as Bench>::Kind, RamStorage<0x4000>>;
pub(super) type Line<D> = Connection<Loopback<Model<D>>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Speech {
    Vibrobit,
    Modbus,
    ModbusHighFirst,
}

impl Speech {
    pub(super) const ALL: [Self; 3] = [Self::Vibrobit, Self::Modbus, Self::ModbusHighFirst];

    pub(super) fn protocol(self) -> Protocol {
        if self == Self::Vibrobit { Protocol::Vibrobit } else { Protocol::Modbus }
    }
}

pub(super) trait Bench: Module {
    type Kind: Kind<Device = Self> + 'static;
    const RATE_HZ: u32;
    /// The name of the first RS485 port.
    const PORT: &str;
    /// A change in three sections, one of which needs a recalculation and one of which is an interface.
    const CHANGE: [(&str, &str); 4];

    fn factory(protocol: Protocol) -> Image<Self>;
    fn model(config: Config, protocol: Protocol) -> Model<Self>;
    /// Feeds frame `number`, with the same current at every input and a shaft at 50 Hz.
    fn feed(model: &mut Model<Self>, number: u64, current_ma: f32);
}

impl Bench for Mk11 {
    type Kind = mk11::model::Measuring;
    const RATE_HZ: u32 = mk11::model::SAMPLE_RATE_HZ;
    const PORT: &str = "rs485_1";
    const CHANGE: [(&str, &str); 4] =
        [("ch1.dc_max", "3.5"), ("ch1.setpoint2.mode", "below"), ("system.test_time", "9"), ("can.period", "7")];

    fn factory(protocol: Protocol) -> Image<Self> {
        let mut settings = mk11::model::ideal::factory_settings();
        settings.set(vibrobit_regs::mk11::PORT1.protocol(), protocol);
        settings
    }

    fn model(config: Config, _: Protocol) -> Model<Self> {
        mk11::model::Model::new(config, RamStorage::new())
    }

    fn feed(model: &mut Model<Self>, _: u64, current_ma: f32) {
        let code = mk11::model::ideal::adc_code(model.registers(), vibrobit_regs::mk11::CH1, current_ma);
        model.handle_samples(&[[code; 2]]);
    }
}

impl Bench for Mk22 {
    type Kind = mk22::model::Measuring;
    const RATE_HZ: u32 = mk22::model::SAMPLE_RATE_HZ;
    const PORT: &str = "rs485_1";
    const CHANGE: [(&str, &str); 4] =
        [("ch1.dc_max", "3.5"), ("ch1.display_adapts", "true"), ("output2.rule", "ErrLD"), ("can.period", "7")];

    fn factory(protocol: Protocol) -> Image<Self> {
        let mut settings = mk22::model::ideal::factory_settings();
        settings.set(vibrobit_regs::mk22::PORT1.protocol(), protocol);
        settings
    }

    fn model(config: Config, _: Protocol) -> Model<Self> {
        mk22::model::Model::new(config, RamStorage::new())
    }

    fn feed(model: &mut Model<Self>, number: u64, current_ma: f32) {
        if number.is_multiple_of((Self::RATE_HZ / 50).into()) {
            let tick = number * u64::from(mk22::model::TIMER_HZ) / u64::from(Self::RATE_HZ);
            model.handle_edge(tick, vibrobit_regs::mk22::Tacho::of::<1>(), Edge::Leading);
        }
        let code = mk22::model::ideal::adc_code(model.registers(), vibrobit_regs::mk22::CH1, current_ma);
        model.handle_samples(&[[code; 4]]);
    }
}

impl Bench for Mk32 {
    type Kind = mk32::model::Measuring<Box<mk32::model::Memory>>;
    const RATE_HZ: u32 = mk32::model::SAMPLE_RATE_HZ;
    const PORT: &str = "rs485";
    const CHANGE: [(&str, &str); 4] =
        [("ch1.ac_max", "3.5"), ("ch1.mode", "rms"), ("setpoint9.level", "7.1"), ("can.period", "7")];

    fn factory(_: Protocol) -> Image<Self> {
        mk32::model::ideal::factory_settings()
    }

    fn model(config: Config, protocol: Protocol) -> Model<Self> {
        let mut model = mk32::model::Model::new(config, Box::default(), RamStorage::new());
        model.set_protocol(protocol);
        model
    }

    fn feed(model: &mut Model<Self>, number: u64, current_ma: f32) {
        let turns = |frames: u64| frames * 50 / u64::from(Self::RATE_HZ);
        if turns(number + 1) > turns(number) {
            let tick = turns(number + 1) * u64::from(mk32::model::TIMER_HZ) / 50;
            model.handle_edge(tick, vibrobit_regs::mk32::Tacho::of::<1>(), Edge::Leading);
        }
        let code = mk32::model::ideal::adc_code(model.registers(), vibrobit_regs::mk32::CH1, current_ma);
        model.handle_samples(&[[code; 4]]);
        while model.poll_work() {}
    }
}

/// Settings from names and values as a person writes them.
pub(super) fn settings<D: Bench>(pairs: &[(&str, &str)]) -> Settings {
    let mut settings = Settings::new(D::MAP);
    for (name, value) in pairs {
        settings.assign(Field::find(D::MAP, name).unwrap(), &(*value).into()).unwrap();
    }
    settings
}

/// The function, the address and the next field of a request.
pub(super) type Request = (u8, u16, u16);

pub(super) struct Rig<D: Bench> {
    pub(super) driver: Driver<D, Line<D>>,
    requests: Rc<RefCell<Vec<Request>>>,
    frames: u64,
}

impl<D: Bench> Rig<D> {
    /// A module from the factory whose relays are live. Its clock stands still.
    pub(super) fn new(speech: Speech) -> Self {
        Self::with(speech, &[])
    }

    pub(super) fn with(speech: Speech, pairs: &[(&str, &str)]) -> Self {
        let mut image = D::factory(speech.protocol());
        settings::<D>(&[("system.startup_block", "0")]).apply_to(&mut image).unwrap();
        settings::<D>(pairs).apply_to(&mut image).unwrap();
        let mut rig = Self::starting(speech, &image, 1);
        while rig.model().is_logic_blocked() {
            let number = rig.frames;
            D::feed(rig.model(), number, 0.0);
            rig.frames += 1;
        }
        rig
    }

    /// A module that has just been switched on.
    pub(super) fn starting(speech: Speech, image: &Image<D>, serial_number: u16) -> Self {
        let mut model = D::model(Config::new().with_serial_number(serial_number), speech.protocol());
        if speech == Speech::ModbusHighFirst {
            model.set_word_order(WordOrder::HighFirst);
        }
        model.provision(image).unwrap();
        let config = model.port_config(PortId::First).unwrap();
        let driver = Driver::new(Loopback::new(config, model).connect(), config.unit);
        let mut rig = Self { driver, requests: Rc::default(), frames: 0 };
        rig.line().on_time(|_, model, server| server.set_config(model.port_config(PortId::First).unwrap()));
        rig.meddle(|_, _, _| true);
        rig
    }

    pub(super) fn line(&mut self) -> &mut Loopback<Model<D>> {
        self.driver.link_mut().transport_mut()
    }

    pub(super) fn model(&mut self) -> &mut Model<D> {
        self.line().handler_mut()
    }

    /// The same line, addressed to `unit`.
    pub(super) fn at(self, unit: u8) -> Self {
        Self { driver: Driver::new(self.driver.into_link(), Unit::new(unit)), ..self }
    }

    /// Lets the module's clock run with the line's. `signal` gives the current in mA at a time in seconds.
    pub(super) fn run(&mut self, signal: impl Fn(f64) -> f32 + 'static) {
        let (first, mut number) = (self.frames, self.frames);
        self.line().on_time(move |now, model, _| {
            while (number - first) * 1_000_000 < now.as_micros() * u64::from(D::RATE_HZ) {
                D::feed(model, number, signal(number as f64 / f64::from(D::RATE_HZ)));
                number += 1;
            }
        });
    }

    /// Calls `arrives` for each frame, with the number of its transaction, counted from now.
    pub(super) fn meddle(&mut self, mut arrives: impl FnMut(usize, Direction, &mut Model<D>) -> bool + 'static) {
        let requests = Rc::clone(&self.requests);
        requests.take();
        self.line().on_frame(move |frame, model| {
            let word = |at: usize| u16::from_be_bytes([frame.bytes[at], frame.bytes[at + 1]]);
            if frame.direction == Direction::Request {
                requests.borrow_mut().push((frame.bytes[1], word(2), word(4)));
            }
            if !arrives(requests.borrow().len().saturating_sub(1), frame.direction, model) {
                frame.bytes.clear();
            }
        });
    }

    /// Loses the frames of `transactions` that go in `direction`.
    pub(super) fn lose(&mut self, transactions: Range<usize>, direction: Direction) {
        self.meddle(move |number, going, _| going != direction || !transactions.contains(&number));
    }

    /// The requests since the last call.
    pub(super) fn requests(&self) -> Vec<Request> {
        self.requests.take()
    }

    /// The module's own values of the registers that `like` has.
    pub(super) fn held(&mut self, like: &Settings) -> Settings {
        let mut held = Settings::new(D::MAP);
        for (field, _) in like.iter() {
            held.set_bytes(field, self.model().registers().bytes(field.address(), field.bytes()).unwrap()).unwrap();
        }
        held
    }

    /// The same after a power cut.
    pub(super) fn stored(&mut self, like: &Settings) -> Settings {
        self.model().power_up().unwrap();
        self.held(like)
    }

    pub(super) fn is_blocked_by_user(&mut self) -> bool {
        let status = D::MAP.find("status").unwrap();
        let vibrobit_regs::table::Meaning::Flags(labels) = status.format().meaning() else { panic!("not flags") };
        let bytes = self.model().registers().bytes(status.address(), 2).unwrap();
        let raw = u16::from_le_bytes(bytes.try_into().unwrap()).into();
        labels.iter().any(|label| label.name() == "blocked_by_user" && label.matches(raw))
    }
}
