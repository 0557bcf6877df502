//! The X20CM4810's results in g and mm/s, for a module and for its simulation alike.

use vibro_devices::cm4810::readings::{self, Readings, Sensitivity};
use vibro_devices::cm4810::setup::Setup;
use vibro_devices::settings::Field;
use vibrobit_regs::Address;
use vibrobit_regs::cm4810::{Channel, Characteristic, Item, Status, Values};

use crate::host::Reading;

/// A register whose count stands for a physical value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Measured {
    Value(Item),
    Minimum(Item),
    Maximum(Item),
    Analog(Channel),
}

impl Measured {
    pub(crate) fn of(field: Field) -> Option<Self> {
        let address = Some(field.address()).filter(|_| field.entry().access().is_readable())?;
        let items = Item::all().flat_map(|item| [Self::Value(item), Self::Minimum(item), Self::Maximum(item)]);
        Channel::all().map(Self::Analog).chain(items).find(|measured| measured.address() == address)
    }

    pub(crate) fn address(self) -> Address {
        match self {
            Self::Value(item) => item.address(),
            Self::Minimum(item) => item.min_address(),
            Self::Maximum(item) => item.max_address(),
            Self::Analog(channel) => channel.analog_input().address(),
        }
    }

    /// The value and its unit. `read` gives the count in a register.
    pub(crate) fn read<E>(
        self,
        (setup, status, sensors): (&Setup, Status, [Sensitivity; Channel::COUNT]),
        mut read: impl FnMut(Address) -> Result<u32, E>,
    ) -> Result<Physical, E> {
        let mut scale = |item: Item, address: fn(Item) -> Address, status| {
            let mut counts = Values::default();
            counts[item] = read(address(item))? as i32;
            let readings = |counts: &Values| Readings::new(counts.clone(), status, setup).with_sensitivities(sensors);
            if let Err(readings::Error::Settling(channel)) = readings(&counts).get(item) {
                // Only these tell a measured 0 from a placeholder.
                for witness in [Characteristic::PeakRaw, Characteristic::KurtosisRaw] {
                    counts[(channel, witness)] = read(address(Item::Channel(channel, witness)))? as i32;
                }
            }
            let readings = readings(&counts);
            Ok(Physical { value: readings.get(item), unit: readings.unit(item) })
        };
        Ok(match self {
            Self::Value(item) => scale(item, Item::address, status)?,
            Self::Minimum(item) => scale(item, Item::min_address, Status::empty())?,
            Self::Maximum(item) => {
                // A maximum starts from 0, so only its minimum shows that it has seen nothing.
                let minimum = scale(item, Item::min_address, Status::empty())?;
                if minimum.value.is_ok() { scale(item, Item::max_address, Status::empty())? } else { minimum }
            }
            Self::Analog(channel) => Physical {
                value: readings::analog_input(
                    channel,
                    read(self.address())? as i16,
                    status,
                    setup,
                    sensors[channel.index()],
                ),
                unit: readings::analog_unit(channel, setup),
            },
        })
    }
}

pub(crate) struct Physical {
    pub(crate) value: Result<f32, readings::Error>,
    pub(crate) unit: Option<&'static str>,
}

impl Physical {
    pub(crate) fn into_reading(self, field: Field) -> Reading {
        // Five decimals resolve the finest step, and spare the reader the noise of a float.
        let value = self.value.map(|value| (f64::from(value) * 1e5).round() / 1e5);
        let text = match (value, self.unit) {
            (Ok(value), Some(unit)) => format!("{value} {unit}"),
            (Ok(value), None) => value.to_string(),
            (Err(error), _) => fault(error).into(),
        };
        Reading { field, json: value.ok().into(), text }
    }
}

pub(super) fn fault(error: readings::Error) -> &'static str {
    match error {
        readings::Error::Overflow => "overflow",
        readings::Error::BrokenWire(_) => "broken_wire",
        readings::Error::VelocityOff(_) => "velocity_off",
        readings::Error::Settling(_) => "settling",
        _ => "none",
    }
}
