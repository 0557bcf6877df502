use core::ops::{Add, Mul, Sub};

/// The amplitude and phase of one sinusoid, `amplitude * cos(angle - phase)`.
///
/// The phase is a lag, as in balancing: degrees of the sinusoid's own cycle from the reference edge to its next
/// positive peak. Phasors add and subtract as their sinusoids do.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Phasor {
    cos: f32,
    sin: f32,
}

impl Phasor {
    /// No vibration.
    pub const ZERO: Self = Self::new(0.0, 0.0);
    pub(super) const ONE: Self = Self::new(1.0, 0.0);

    /// The sinusoid `cos * cos(angle) + sin * sin(angle)`.
    pub const fn new(cos: f32, sin: f32) -> Self {
        Self { cos, sin }
    }

    /// The sinusoid of this amplitude and phase.
    pub fn from_polar(amplitude: f32, phase_deg: f32) -> Self {
        let (sin, cos) = libm::sincosf(phase_deg.to_radians());
        Self::new(cos, sin) * amplitude
    }

    /// The weight of the cosine: the value at the reference edge.
    pub const fn cos(self) -> f32 {
        self.cos
    }

    /// The weight of the sine: the value a quarter of a cycle later.
    pub const fn sin(self) -> f32 {
        self.sin
    }

    /// Zero to peak.
    pub fn amplitude(self) -> f32 {
        libm::sqrtf(self.cos * self.cos + self.sin * self.sin)
    }

    /// From 0 up to, but not including, 360.
    pub fn phase_deg(self) -> f32 {
        let signed = libm::atan2f(self.sin, self.cos).to_degrees();
        let phase = if signed <= 0.0 { signed + 360.0 } else { signed };
        if phase >= 360.0 { 0.0 } else { phase }
    }

    /// The same sinusoid, later by `lag_deg`. A negative lag undoes the delay of a filter.
    #[must_use]
    pub fn delayed(self, lag_deg: f32) -> Self {
        self.times(Self::from_polar(1.0, lag_deg))
    }

    /// The complex product: amplitudes multiply and phases add.
    pub(super) fn times(self, other: Self) -> Self {
        Self::new(self.cos * other.cos - self.sin * other.sin, self.cos * other.sin + self.sin * other.cos)
    }
}

impl Add for Phasor {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.cos + other.cos, self.sin + other.sin)
    }
}

impl Sub for Phasor {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.cos - other.cos, self.sin - other.sin)
    }
}

impl Mul<f32> for Phasor {
    type Output = Self;

    fn mul(self, gain: f32) -> Self {
        Self::new(self.cos * gain, self.sin * gain)
    }
}
