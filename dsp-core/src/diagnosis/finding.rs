//! A fault, and why it is believed.

use core::fmt;

use super::Family;
use crate::band::Band;

/// What can be wrong with a machine.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Fault {
    /// Damage to a bearing's fixed ring.
    OuterRace,
    /// Damage to its turning ring.
    InnerRace,
    /// Damage to a ball or a roller.
    RollingElement,
    /// A worn or broken cage.
    Cage,
    /// The rotor's mass is off its axis.
    Imbalance,
    /// Coupled shafts are out of line.
    Misalignment,
    /// A part is loose, or strikes another.
    Looseness,
}

impl Fault {
    /// The name in lower case with hyphens, such as `outer-race`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::OuterRace => "outer-race",
            Self::InnerRace => "inner-race",
            Self::RollingElement => "rolling-element",
            Self::Cage => "cage",
            Self::Imbalance => "imbalance",
            Self::Misalignment => "misalignment",
            Self::Looseness => "looseness",
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A fault that the spectra show.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Finding {
    /// What is wrong.
    pub fault: Fault,
    /// The measured frequency of its main line.
    pub frequency_hz: f32,
    /// The amplitude of the evidence over the least that counts: 1 or more. It is no measure of the damage.
    pub strength: f32,
    /// What to look for in the spectra.
    pub evidence: Evidence,
}

/// The lines behind a [`Finding`]. It displays as a sentence.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Evidence {
    /// Repeated impacts, in an [`EnvelopeSpectrum`](super::EnvelopeSpectrum).
    #[non_exhaustive]
    Envelope {
        /// The band in which they stand out most.
        band: Band,
        /// Their rate and its harmonics, without any line that the shaft or the mains explains.
        family: Family,
        /// The rate that speed and geometry give.
        calculated_hz: f32,
        /// The lines beside the harmonics, spaced by the speed at which the damage moves through the load.
        sidebands: u8,
    },
    /// Harmonics of the shaft, in the velocity spectrum.
    #[non_exhaustive]
    Velocity {
        /// The shaft's lines, with peak amplitudes in mm/s.
        family: Family,
        /// The RMS velocity of the whole vibration.
        overall_mm_s: f32,
        /// The strong lines halfway between harmonics.
        half_orders: u8,
    },
}

impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Envelope { band, family, calculated_hz, sidebands } => {
                write!(f, "the envelope of {:.0}-{:.0} Hz has ", band.low_hz(), band.high_hz())?;
                list(f, family, |f, line| write!(f, "{:.0} dB", 10.0 * libm::log10f(line.prominence)))?;
                let offset = 100.0 * (family.fundamental_hz() / calculated_hz - 1.0);
                write!(f, " above its floor, {offset:+.1}% from the calculated {calculated_hz:.1} Hz")?;
                if *sidebands > 0 { write!(f, "; sidebands: {sidebands}") } else { Ok(()) }
            }
            Self::Velocity { family, overall_mm_s, half_orders } => {
                write!(f, "of {overall_mm_s:.2} mm/s RMS in all, the shaft has ")?;
                list(f, family, |f, line| write!(f, "{:.2}", line.amplitude / core::f32::consts::SQRT_2))?;
                if *half_orders > 0 { write!(f, "; half orders: {half_orders}") } else { Ok(()) }
            }
        }
    }
}

/// `1x at 31 dB, 2x at 27 dB`
fn list(
    f: &mut fmt::Formatter<'_>,
    family: &Family,
    size: impl Fn(&mut fmt::Formatter<'_>, super::Line) -> fmt::Result,
) -> fmt::Result {
    for (index, (order, line)) in family.harmonics().enumerate() {
        write!(f, "{}{order}x at ", if index == 0 { "" } else { ", " })?;
        size(f, line)?;
    }
    Ok(())
}
