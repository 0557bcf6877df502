//! A VIB-8's panel, for which only what has changed is read again.

use std::io;

use vibro_devices::settings::{self, Field, Settings};
use vibro_devices::vib8::blocking::Driver;
use vibro_devices::vib8::{ChannelState, Error, Status};
use vibrobit_regs::Device;
use vibrobit_regs::vib8::{AlarmCondition, Channel, ChannelStatus, Event, EventFlags, Measurement, Quantity, Vib8};

use super::{is_setting, unit};
use crate::host::panel::{Gauge, Lamp, Mark, Panel};
use crate::link::Link;

pub(super) struct View {
    status: Status,
    in_force: Settings,
    states: [Option<ChannelState>; Channel::COUNT],
}

impl View {
    pub(super) fn refresh(earlier: Option<Self>, driver: &mut Driver<Link>) -> Result<Self, Error<io::Error>> {
        let status = driver.status()?;
        let changes = status.changes_since(earlier.as_ref().map(|view| &view.status));
        let mut view = if let Some(view) = earlier.filter(|_| !changes.is_restart()) {
            Self { status, ..view }
        } else {
            let fields: Vec<Field> = settings::stored(Vib8::MAP).filter(|&field| is_setting(field)).collect();
            Self { status, in_force: driver.read_in_force(&fields)?, states: Default::default() }
        };
        for channel in (changes.channels() & view.in_force.get(Vib8.channels()).unwrap_or_default()).members() {
            view.states[channel.index()] = Some(driver.channel_state(channel)?);
        }
        Ok(view)
    }

    pub(super) fn panel(&self) -> Panel {
        let measurements = Channel::all().flat_map(|channel| Measurement::all(channel).map(move |it| (channel, it)));
        let gauges: Vec<Gauge> = measurements.filter_map(|(channel, it)| self.gauge(channel, it)).collect();
        let warnings = gauges.is_empty().then(|| "no channel measures".into()).into_iter().collect();
        Panel { gauges, lamps: Event::all().filter_map(|event| self.lamp(event)).collect(), warnings }
    }

    fn gauge(&self, channel: Channel, measurement: Measurement) -> Option<Gauge> {
        let state = self.states[channel.index()]?;
        let reading = Some(state.measurements[measurement.index()]).filter(|it| it.quantity != Quantity::Unused)?;
        let mut marks = Vec::new();
        for (alarm, truth) in [(measurement.warning(), reading.warning), (measurement.stop(), reading.stop)] {
            let thresholds: &[_] = match self.in_force.get(alarm.condition())? {
                AlarmCondition::Above => &[alarm.high()],
                AlarmCondition::Below => &[alarm.low()],
                AlarmCondition::Outside | AlarmCondition::Inside => &[alarm.low(), alarm.high()],
                _ => &[],
            };
            let levels = thresholds.iter().filter_map(|&threshold| self.in_force.get(threshold));
            marks.extend(levels.map(|level| Mark { level, is_tripped: truth == true.into() }));
        }
        Some(Gauge {
            name: measurement.to_string(),
            description: String::new(),
            value: reading.value.or(self.in_force.get(measurement.failure_value()))?,
            unit: unit(reading.quantity).into(),
            range: self.in_force.get(measurement.scale_min())?..=self.in_force.get(measurement.scale_max())?,
            marks,
            faults: (state.status != ChannelStatus::Ok).then(|| state.status.to_string()).into_iter().collect(),
        })
    }

    fn lamp(&self, event: Event) -> Option<Lamp> {
        self.in_force.get(event.flags()).filter(|flags| flags.contains(EventFlags::VALID | EventFlags::ENABLED))?;
        let name = String::from_utf8_lossy(self.in_force.get(event.name())?.as_bytes()).into_owned();
        let name = if name.is_empty() { event.to_string() } else { name };
        Some(Lamp { name, is_lit: self.status.events().contains(event.into()) })
    }
}
