//! The three Vibrobit models under any requests on any port, between measuring cycles on any signals.

#![no_main]

use arbitrary::Arbitrary;
use vibro_devices::model::RamStorage;
use vibro_devices::vibrobit::model::{Button, Config, Kind, Model, PortId};
use vibro_devices::{mk11, mk22, mk32};
use vibrobit_regs::vibrobit::Edge;
use vibrobit_regs::{Device, Image};
use vibrobit_rtu::server::{self, Handler};

type Storage = RamStorage<{ 16 * 1024 }>;

/// Cycles are dear, and a few show all that a setting does.
const MAX_CYCLES: usize = 6;

#[derive(Arbitrary, Debug)]
enum Module {
    Mk11,
    Mk22,
    Mk32,
}

#[derive(Arbitrary, Debug)]
enum Step<'a> {
    /// Any PDU, in the port's dialect.
    Request {
        second_port: bool,
        pdu: &'a [u8],
    },
    /// A write that is sure to hit an area, then the command that applies it.
    Write {
        area: u8,
        offset: u8,
        bytes: &'a [u8],
    },
    /// The command with this place in the table.
    Command(u8),
    Cycle(Signal<'a>),
}

#[derive(Arbitrary, Debug)]
struct Signal<'a> {
    /// Repeated through the cycle, each held for `hold` frames.
    codes: [[u16; 4]; 2],
    hold: u8,
    /// The time from each edge to the next, in 256ths of a cycle; the inputs take turns.
    gaps: &'a [u8],
}

impl Signal<'_> {
    fn frames(&self, count: usize) -> Vec<[u16; 4]> {
        (0..count).map(|frame| self.codes[frame / (usize::from(self.hold) + 1) % 2]).collect()
    }

    /// Each edge as the number of its input and its tick.
    fn edges(&self, cycle: u64, ticks_per_cycle: u32) -> impl Iterator<Item = (u8, u64)> {
        let ticks = self.gaps.iter().scan(cycle * u64::from(ticks_per_cycle), move |tick, &gap| {
            *tick += u64::from(gap) * u64::from(ticks_per_cycle / 256);
            Some(*tick)
        });
        [1, 2].into_iter().cycle().zip(ticks)
    }
}

fn drive<K: Kind>(
    mut model: Model<K, Storage>,
    settings: &Image<K::Device>,
    steps: &[Step<'_>],
    cycle: impl Fn(&mut Model<K, Storage>, &Signal<'_>),
) {
    model.provision(settings).unwrap();
    let stored_settings = |model: &Model<K, Storage>| {
        let areas = K::Device::AREAS.iter().filter(|area| area.role().is_setting());
        areas
            .flat_map(|area| model.registers().bytes(area.address(), area.bytes()).unwrap().to_vec())
            .collect::<Vec<_>>()
    };
    for step in steps {
        let before = stored_settings(&model);
        match step {
            Step::Request { second_port, pdu } => {
                let port = if *second_port { PortId::Second } else { PortId::First };
                let Some(config) = model.port_config(port) else { continue };
                let reply = server::respond(config.dialect, pdu, &mut model.port(port), &mut [0; _]).to_vec();
                if !matches!(reply.first(), Some(0x06 | 0x10)) {
                    assert_eq!(stored_settings(&model), before, "only an accepted request may change a setting");
                }
            }
            Step::Write { area, offset, bytes } => {
                let area = &K::Device::AREAS[usize::from(*area) % K::Device::AREAS.len()];
                let address = area.address().0 + u16::from(*offset) % area.bytes() as u16;
                model.set_logic_blocked(true);
                let mut port = model.port(PortId::Service);
                if port.write_registers(address, bytes).is_ok() && area.role().is_setting() {
                    let mut read = vec![0; bytes.len()];
                    assert_eq!((port.read_holding(address, &mut read), &read[..]), (Ok(()), *bytes));
                }
                if let Some(apply) = area.apply_command::<K::Device>() {
                    port.write_register(apply.address().0, apply.value()).unwrap();
                }
            }
            Step::Command(place) => {
                if let Some(command) = K::Device::COMMANDS.entries().nth(usize::from(*place)) {
                    _ = model.port(PortId::Service).write_register(command.address().0, command.value());
                }
            }
            Step::Cycle(signal) if model.cycles() < MAX_CYCLES as u64 => {
                let cycles = model.cycles();
                cycle(&mut model, signal);
                while model.poll_telegram().is_some() {}
                assert_eq!((model.cycles(), stored_settings(&model)), (cycles + 1, before));
            }
            Step::Cycle(_) => {}
        }
    }
    assert_eq!(model.power_up(), Ok(()), "no request may damage the storage");
}

fn drive_mk11(steps: &[Step<'_>]) {
    use mk11::model::{Model, ideal};
    drive(Model::new(Config::new(), Storage::new()), &ideal::factory_settings(), steps, |model, signal| {
        model.handle_samples(&signal.frames(128).iter().map(|frame| [frame[0], frame[1]]).collect::<Vec<_>>());
        model.handle_button([Button::Channel, Button::Setpoint, Button::Current][usize::from(signal.hold) % 3]);
        _ = (model.panel(), model.outputs());
    });
}

fn drive_mk22(modes: [u8; 4], steps: &[Step<'_>]) {
    use mk22::model::{Model, TIMER_HZ, ideal};
    use vibrobit_regs::mk22::{Board, Ch1, Ch2, Ch3, Ch4, Channel, System, Tacho};
    let (mut settings, modes) = (ideal::factory_settings(), modes.map(|mode| u16::from(mode % 5)));
    Channel::all().for_each(|channel| settings.set(channel.enabled(), true));
    settings.set(Ch1.mode(), modes[0].into());
    settings.set(Ch2.mode(), modes[1].into());
    settings.set(Ch3.mode(), modes[2].into());
    settings.set(Ch4.mode(), modes[3].into());
    settings.set(System.board(), Board::Comparators);
    settings.set(System.sensor_recovery(), 0);
    drive(Model::new(Config::new(), Storage::new()), &settings, steps, |model, signal| {
        for (input, tick) in signal.edges(model.cycles(), TIMER_HZ / 10) {
            model.handle_edge(tick, Tacho::new(input).unwrap(), Edge::Leading);
        }
        model.handle_samples(&signal.frames(5000));
        model.handle_button([Button::Channel, Button::Setpoint][usize::from(signal.hold) % 2]);
        _ = (model.panel(), model.outputs());
    });
}

fn drive_mk32(modes: [u8; 4], steps: &[Step<'_>]) {
    use mk32::model::{Memory, Model, TIMER_HZ, ideal};
    use vibrobit_regs::mk32::{Channel, OrderMode, SyncMode, System, Tacho};
    let mut settings = ideal::factory_settings();
    for (channel, mode) in Channel::all().zip(modes) {
        settings.set(channel.enabled(), true);
        settings.set(channel.mode(), u16::from(mode % 4).into());
        settings.set(channel.order_mode(), OrderMode::LessRunout);
    }
    Tacho::all().for_each(|tacho| settings.set(tacho.enabled(), true));
    settings.set(System.sync_mode(), SyncMode::FailOver);
    drive(Model::new(Config::new(), Box::new(Memory::new()), Storage::new()), &settings, steps, |model, signal| {
        for (input, tick) in signal.edges(model.cycles(), TIMER_HZ / 2) {
            model.handle_edge(tick, Tacho::new(input).unwrap(), Edge::Leading);
        }
        model.handle_samples(&signal.frames(2048));
        while model.poll_work() {}
    });
}

libfuzzer_sys::fuzz_target!(|input: (Module, [u8; 4], Vec<Step<'_>>)| match input {
    (Module::Mk11, _, steps) => drive_mk11(&steps),
    (Module::Mk22, modes, steps) => drive_mk22(modes, &steps),
    (Module::Mk32, modes, steps) => drive_mk32(modes, &steps),
});
