//! The evaluation zones of ISO 10816-3, for RMS velocity from 10 to 1000 Hz.

use core::fmt;

/// The size of a machine.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Group {
    /// Group 1: above 300 kW, or a motor with a shaft height of 315 mm or more.
    Large,
    /// Group 2: 15 to 300 kW, or a motor with a shaft height from 160 mm.
    Medium,
}

/// How a machine is mounted, in the direction of measurement.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Support {
    /// Its lowest natural frequency is at least a quarter above the running speed.
    Rigid,
    /// Any other.
    Flexible,
}

/// How severe a vibration is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Zone {
    /// As a new machine.
    A,
    /// Fit to run without limit.
    B,
    /// Fit to run only until it can be repaired.
    C,
    /// Enough to do damage.
    D,
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// The velocities at which the zones of one kind of machine meet.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ZoneLimits([f32; 3]);

impl ZoneLimits {
    /// The limits that the standard gives.
    pub const fn new(group: Group, support: Support) -> Self {
        Self(match (group, support) {
            (Group::Medium, Support::Rigid) => [1.4, 2.8, 4.5],
            (Group::Medium, Support::Flexible) | (Group::Large, Support::Rigid) => [2.3, 4.5, 7.1],
            (Group::Large, Support::Flexible) => [3.5, 7.1, 11.0],
        })
    }

    /// The velocity above which `zone` begins.
    pub const fn start_mm_s(&self, zone: Zone) -> f32 {
        match zone {
            Zone::A => 0.0,
            Zone::B => self.0[0],
            Zone::C => self.0[1],
            Zone::D => self.0[2],
        }
    }

    /// The zone of an RMS velocity. What is not a number falls in D.
    pub fn zone(&self, velocity_mm_s: f32) -> Zone {
        let mut ends = [Zone::A, Zone::B, Zone::C].into_iter().zip(self.0);
        ends.find(|&(_, end)| velocity_mm_s <= end).map_or(Zone::D, |(zone, _)| zone)
    }
}
