//! The rules for faults that strike: those of a bearing, and loose parts.
//!
//! Every band is searched, and the one in which a family stands out most is its demodulation band. Choosing by
//! kurtosis instead would follow one stray knock.

use super::shaft::{self, Shaft, is_multiple};
use super::{Bearing, EnvelopeSpectrum, Evidence, Family, Fault, Finding, Line};
use crate::spectrum::Spectrum;

/// The harmonics of a fault that are sought.
pub(super) const MAX_ORDER: usize = 4;

/// How far slip moves a bearing's lines.
const SLIP: f32 = 0.02;

/// The least sum of a family's prominences: 16 dB.
const LEAST_PROMINENCE: f32 = 40.0;

/// The depth of the first line when sharp impacts carry a tenth of a band's power.
const LEAST_DEPTH: f32 = 0.2;

/// Grids hold their frequency, and recorders their rate, within this.
const MAINS_TOLERANCE: f32 = 0.003;

/// The supply itself, magnetic forces, and the ripple of a three-phase rectifier.
const MAINS_ORDERS: [f32; 3] = [1.0, 2.0, 6.0];

pub(super) struct Impacts<'a, 'b> {
    pub(super) envelopes: &'a [EnvelopeSpectrum<'b>],
    pub(super) shaft: Shaft,
    pub(super) mains_hz: [f32; 2],
    pub(super) line_hz: f32,
}

/// How one fault of a bearing shows.
#[derive(Clone, Copy)]
struct Sign {
    fault: Fault,
    /// The rate of its impacts, in turns of the shaft.
    order: f32,
    /// The speed at which the damage moves through the load, if it does, in turns of the shaft.
    sideband_order: Option<f32>,
    /// The fault's rate is by nature this multiple of a slower one.
    own_divisor: u16,
    least_lines: usize,
    least_depth: f32,
}

impl Sign {
    fn all(bearing: Bearing) -> [Self; 4] {
        let cage = bearing.cage_hz(1.0);
        let sign = |fault, order, sideband_order| Self {
            fault,
            order,
            sideband_order,
            own_divisor: 1,
            least_lines: 2,
            least_depth: LEAST_DEPTH,
        };
        [
            Self { own_divisor: bearing.elements(), ..sign(Fault::OuterRace, bearing.outer_race_hz(1.0), None) },
            sign(Fault::InnerRace, bearing.inner_race_hz(1.0), Some(1.0)),
            Self { own_divisor: 2, ..sign(Fault::RollingElement, bearing.rolling_element_hz(1.0), Some(cage)) },
            // Unequal elements modulate a sound bearing at the cage's speed too, so this takes more.
            Self { least_lines: 3, least_depth: 2.5 * LEAST_DEPTH, ..sign(Fault::Cage, cage, None) },
        ]
    }
}

impl Impacts<'_, '_> {
    /// The strongest fault, and then those that stand once its lines are set aside.
    pub(super) fn bearing_findings(&self, bearing: Bearing) -> impl Iterator<Item = Finding> {
        let [outer, inner, element, cage] = Sign::all(bearing);
        let signs = [outer, inner, element];
        let mut found = signs.map(|sign| self.find(sign, &|_| false));
        let [of_outer, of_inner, of_element] = &mut found;
        self.tell_apart(of_outer, of_element);
        self.tell_apart(of_inner, of_element);
        let candidates = signs.into_iter().zip(found).filter_map(|(sign, finding)| Some((sign, finding?)));
        let findings = match candidates.max_by(|(_, a), (_, b)| a.strength.total_cmp(&b.strength)) {
            Some((first_sign, first)) => signs.map(|sign| {
                let is_taken = |hz| self.is_echo(hz, first.frequency_hz, first_sign);
                if sign.fault == first.fault { Some(first) } else { self.find(sign, &is_taken) }
            }),
            None => [self.find_cage(cage, element), None, None],
        };
        findings.into_iter().flatten()
    }

    /// In many bearings an element's rate is within slip of a race's. Elements are rarely damaged alone, so one family
    /// that fits both is the race's, unless its sidebands are those of the cage.
    fn tell_apart(&self, race: &mut Option<Finding>, element: &mut Option<Finding>) {
        let sidebands = |finding: &Finding| match finding.evidence {
            Evidence::Envelope { sidebands, .. } => sidebands,
            Evidence::Velocity { .. } => 0,
        };
        if let (Some(of_race), Some(of_element)) = (&race, &element)
            && (of_race.frequency_hz - of_element.frequency_hz).abs() <= self.line_hz
        {
            let loser = if sidebands(of_element) > sidebands(of_race).max(1) { race } else { element };
            *loser = None;
        }
    }

    /// A damaged element passes through the load with the cage, even where it cannot be named itself. But that swell
    /// is smooth, where a broken cage strikes, and the element's line tops the cage's.
    fn find_cage(&self, cage: Sign, element: Sign) -> Option<Finding> {
        let element_hz = element.order * self.shaft.hz();
        let is_sharp = |finding: &Finding| match finding.evidence {
            Evidence::Envelope { family, .. } => {
                family.amplitude(3).max(family.amplitude(4)) >= family.amplitude(1) / 2.0
            }
            Evidence::Velocity { .. } => false,
        };
        self.find(cage, &|_| false).filter(is_sharp).filter(|finding| {
            self.envelopes.iter().all(|envelope| {
                let height =
                    |hz, tolerance_hz| Line::near(envelope, hz, tolerance_hz).map_or(0.0, |line| line.amplitude);
                height(element_hz, SLIP * element_hz)
                    <= height(finding.frequency_hz, self.line_hz).max(cage.least_depth)
            })
        })
    }

    fn find(&self, sign: Sign, is_taken: &dyn Fn(f32) -> bool) -> Option<Finding> {
        let (stated_hz, calculated_hz) = (sign.order * self.shaft.stated_hz, sign.order * self.shaft.hz());
        let nominal_hz = stated_hz.midpoint(calculated_hz);
        let tolerance_hz = (stated_hz - nominal_hz).abs() + SLIP * nominal_hz + self.line_hz / 4.0;
        let spacing_hz = sign.sideband_order.map(|order| order * self.shaft.hz());
        let is_free = |hz: f32| !self.shaft.explains(hz, self.line_hz) && !self.is_hum(hz) && !is_taken(hz);
        let families = self.envelopes.iter().flat_map(|envelope| {
            Family::search(envelope, nominal_hz, tolerance_hz, MAX_ORDER).map(move |family| (envelope, family))
        });
        let (envelope, family) = families
            .map(|(envelope, family)| (envelope, family.retain(|line| is_free(line.frequency_hz))))
            .filter(|(_, family)| family.amplitude(1) >= sign.least_depth && family.prominence() >= LEAST_PROMINENCE)
            .filter(|(envelope, family)| leading_lines(envelope, family, spacing_hz, is_free) >= sign.least_lines)
            .filter(|(_, family)| !self.is_overtone(family.fundamental_hz(), sign))
            .max_by(|(_, a), (_, b)| a.prominence().total_cmp(&b.prominence()))?;
        let sidebands = spacing_hz.map_or(0, |spacing_hz| family.sidebands(envelope, spacing_hz).count());
        Some(finding(sign.fault, envelope, family, calculated_hz, sidebands))
    }

    /// Whether the supply makes a line here. Its rarer harmonics count only where the supply itself shows.
    fn is_hum(&self, frequency_hz: f32) -> bool {
        let tolerance_hz = |hz: f32| MAINS_TOLERANCE * hz + self.line_hz / 2.0;
        let shows =
            |hz: f32| self.envelopes.iter().any(|envelope| Line::near(envelope, hz, tolerance_hz(hz)).is_some());
        self.mains_hz.iter().any(|&mains_hz| {
            let order = libm::roundf(frequency_hz / mains_hz);
            is_multiple(frequency_hz, mains_hz, tolerance_hz(frequency_hz))
                && (MAINS_ORDERS.contains(&order) || shows(mains_hz) || shows(2.0 * mains_hz))
        })
    }

    /// Whether a line is one tooth of a finer comb of like height, as another shaft or a drive's hum makes.
    fn is_overtone(&self, frequency_hz: f32, sign: Sign) -> bool {
        let divisors = (2..=12).filter(|&divisor| divisor != sign.own_divisor);
        // A fault's own sidebands make a comb as well.
        let is_own = |base_hz: &f32| is_multiple(*base_hz, self.spacing_hz(sign), self.line_hz);
        divisors.map(|divisor| frequency_hz / f32::from(divisor)).filter(|base_hz| !is_own(base_hz)).any(|base_hz| {
            self.envelopes.iter().any(|envelope| {
                let height = |hz| Line::near(envelope, hz, self.line_hz / 2.0).map_or(0.0, |line| line.amplitude);
                height(base_hz).min(height(frequency_hz - base_hz)) >= height(frequency_hz).max(LEAST_DEPTH) / 2.0
            })
        })
    }

    /// The spacing of a fault's sidebands. Even a fixed fault has some, where the load turns with the shaft.
    fn spacing_hz(&self, sign: Sign) -> f32 {
        sign.sideband_order.unwrap_or(1.0) * self.shaft.hz()
    }

    /// Whether a line is a harmonic of the fault at `fault_hz`, or one of its nearer sidebands.
    fn is_echo(&self, frequency_hz: f32, fault_hz: f32, sign: Sign) -> bool {
        let spacing_hz = self.spacing_hz(sign);
        (-4..=4).any(|step| is_multiple(frequency_hz + step as f32 * spacing_hz, fault_hz, self.line_hz))
    }

    /// A strike in every turn: a long family at the shaft's speed, with at least half of a band's power.
    pub(super) fn striking(&self) -> Option<Finding> {
        let is_sharp = |family: &Family| (1..=5).all(|order| family.amplitude(order) >= 1.0);
        let (envelope, family) = (self.envelopes.iter())
            .filter_map(|envelope| Some((envelope, shaft::harmonics(envelope, self.shaft.stated_hz)?)))
            .filter(|(_, family)| is_sharp(family) && !self.is_hum(family.fundamental_hz()))
            .max_by(|(_, a), (_, b)| a.prominence().total_cmp(&b.prominence()))?;
        Some(finding(Fault::Looseness, envelope, family, self.shaft.stated_hz, 0))
    }
}

/// How many harmonics, from the first and without a gap, top every other free line halfway to their neighbours.
///
/// That tells impacts from chance matches in the forest of lines that a real machine has. Their own sidebands,
/// `spacing_hz` apart, may be up to twice as high: the path to the sensor changes as the damage moves.
fn leading_lines(
    envelope: &EnvelopeSpectrum,
    family: &Family,
    spacing_hz: Option<f32>,
    is_free: impl Fn(f32) -> bool,
) -> usize {
    let place_hz = |order: usize| order as f32 * family.fundamental_hz();
    let leads = |&order: &usize| {
        let amplitude = family.amplitude(order);
        let is_sideband =
            |hz: f32| spacing_hz.is_some_and(|of_hz| is_multiple(hz - place_hz(order), of_hz, envelope.line_hz()));
        let yields = |other: Line| {
            other.amplitude <= amplitude * if is_sideband(other.frequency_hz) { 2.0 } else { 1.0 }
                || !is_free(other.frequency_hz)
        };
        amplitude > 0.0 && Line::all_near(envelope, place_hz(order), place_hz(1) / 2.0).all(yields)
    };
    (1..=MAX_ORDER).filter(|&order| is_free(place_hz(order))).take_while(leads).count()
}

fn finding(fault: Fault, envelope: &EnvelopeSpectrum, family: Family, calculated_hz: f32, sidebands: usize) -> Finding {
    Finding {
        fault,
        frequency_hz: family.fundamental_hz(),
        strength: libm::sqrtf(family.prominence() / LEAST_PROMINENCE),
        evidence: Evidence::Envelope { band: envelope.band(), family, calculated_hz, sidebands: sidebands as u8 },
    }
}
