//! What a module's front panel shows, whatever the module.

use std::ops::RangeInclusive;

/// The state of a module at one moment. Texts may come from the module; they are made printable when drawn.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Panel {
    pub(crate) gauges: Vec<Gauge>,
    /// Relays, LEDs or events, each shown whether it is lit or not.
    pub(crate) lamps: Vec<Lamp>,
    /// What is unusual about the module as a whole, such as "relays blocked".
    pub(crate) warnings: Vec<String>,
}

/// A measured value, drawn as a bar and a trend.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Gauge {
    /// Short and unique, such as `ch1`.
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) value: f32,
    pub(crate) unit: String,
    /// The ends of the bar. If they are equal, it is scaled to the value and the marks.
    pub(crate) range: RangeInclusive<f32>,
    pub(crate) marks: Vec<Mark>,
    /// Why the value cannot be trusted, such as `sensor_low`.
    pub(crate) faults: Vec<String>,
}

/// A setpoint on a bar.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mark {
    pub(crate) level: f32,
    pub(crate) is_tripped: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lamp {
    pub(crate) name: String,
    pub(crate) is_lit: bool,
}
