//! The frequencies at which bearings, gears and belts show their damage.

use core::f32::consts::PI;

use super::{Error, POSITIVE, check};

/// A rolling bearing whose inner ring turns with the shaft. Its elements slip, so real lines lie 1 to 2% off.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Bearing {
    elements: u16,
    /// The diameter of an element over that of the pitch circle.
    size: f32,
    /// `size`, along the line of contact.
    contact: f32,
}

impl Bearing {
    /// A bearing with so many `elements` in one row. The two diameters are in any one unit.
    pub fn new(elements: u16, element_diameter: f32, pitch_diameter: f32, contact_deg: f32) -> Result<Self, Error> {
        check(elements.into(), 3.0.., "at least 3 rolling elements")?;
        check(element_diameter, POSITIVE, "an element diameter above 0")?;
        check(pitch_diameter, element_diameter.next_up()..=f32::MAX, "a pitch diameter above the element diameter")?;
        check(contact_deg, 0.0..=90.0, "a contact angle from 0 to 90 degrees")?;
        let size = check(element_diameter / pitch_diameter, 1e-3.., "an element of 0.001 pitch diameters or more")?;
        Ok(Self { elements, size, contact: size * libm::cosf(contact_deg.to_radians()) })
    }

    /// The number of rolling elements.
    pub const fn elements(&self) -> u16 {
        self.elements
    }

    /// How fast the cage turns (FTF).
    pub fn cage_hz(&self, shaft_hz: f32) -> f32 {
        shaft_hz * (1.0 - self.contact) / 2.0
    }

    /// How often elements pass a point of the outer race (BPFO).
    pub fn outer_race_hz(&self, shaft_hz: f32) -> f32 {
        f32::from(self.elements) * self.cage_hz(shaft_hz)
    }

    /// How often elements pass a point of the inner race (BPFI).
    pub fn inner_race_hz(&self, shaft_hz: f32) -> f32 {
        f32::from(self.elements) * (shaft_hz - self.cage_hz(shaft_hz))
    }

    /// How often a point of an element meets a race: twice in each of its turns, so twice the ball spin frequency.
    pub fn rolling_element_hz(&self, shaft_hz: f32) -> f32 {
        shaft_hz * (1.0 - self.contact * self.contact) / self.size
    }
}

/// Two wheels in mesh, or the two pulleys of a toothed belt.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct GearPair {
    driving_teeth: u16,
    driven_teeth: u16,
}

impl GearPair {
    /// Checks that both wheels have teeth.
    pub fn new(driving_teeth: u16, driven_teeth: u16) -> Result<Self, Error> {
        check(driving_teeth.min(driven_teeth).into(), 1.0.., "at least 1 tooth")?;
        Ok(Self { driving_teeth, driven_teeth })
    }

    /// How often teeth engage. Wear adds sidebands, spaced by the speed of the worn wheel.
    pub fn mesh_hz(&self, driving_hz: f32) -> f32 {
        f32::from(self.driving_teeth) * driving_hz
    }

    /// How fast the driven wheel turns.
    pub fn driven_hz(&self, driving_hz: f32) -> f32 {
        self.mesh_hz(driving_hz) / f32::from(self.driven_teeth)
    }

    /// How often the same two teeth meet.
    pub fn hunting_tooth_hz(&self, driving_hz: f32) -> f32 {
        let (mut common, mut rest) = (self.driving_teeth, self.driven_teeth);
        while rest != 0 {
            (common, rest) = (rest, common % rest);
        }
        driving_hz * f32::from(common) / f32::from(self.driven_teeth)
    }
}

/// A belt over two pulleys.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Belt {
    driving_diameter: f32,
    driven_diameter: f32,
    length: f32,
}

impl Belt {
    /// The pulleys' pitch diameters and the belt's length, in any one unit.
    pub fn new(driving_diameter: f32, driven_diameter: f32, length: f32) -> Result<Self, Error> {
        for diameter in [driving_diameter, driven_diameter] {
            check(diameter, POSITIVE, "a pulley diameter above 0")?;
            check(length, PI * diameter..=f32::MAX, "a belt that reaches around its pulleys")?;
        }
        Ok(Self { driving_diameter, driven_diameter, length })
    }

    /// How often the belt goes round. A flaw meets both pulleys each time, so the second harmonic is often the larger.
    pub fn belt_hz(&self, driving_hz: f32) -> f32 {
        driving_hz * PI * self.driving_diameter / self.length
    }

    /// How fast the driven pulley turns, without slip.
    pub fn driven_hz(&self, driving_hz: f32) -> f32 {
        driving_hz * self.driving_diameter / self.driven_diameter
    }
}
