//! The DEVICE argument.

use std::fmt;

/// A module that `vibro` knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Device {
    /// Vibrobit MK11
    #[value(alias = "MK11")]
    Mk11,
    /// Vibrobit MK22
    #[value(alias = "MK22")]
    Mk22,
    /// Vibrobit MK32
    #[value(alias = "MK32")]
    Mk32,
    /// L-Card VIB-8
    #[value(aliases = ["VIB8", "vib-8", "VIB-8"])]
    Vib8,
    /// B&R X20CM4810
    #[value(aliases = ["CM4810", "x20cm4810", "X20CM4810"])]
    Cm4810,
}

impl Device {
    /// The name on the command line and in settings files.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Mk11 => "mk11",
            Self::Mk22 => "mk22",
            Self::Mk32 => "mk32",
            Self::Vib8 => "vib8",
            Self::Cm4810 => "cm4810",
        }
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
