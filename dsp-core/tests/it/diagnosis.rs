//! Diagnosis of simulated machines, whose faults are known because they were put there.

mod machine;

use std::f64::consts::TAU;

use dsp_core::diagnosis::{
    Bearing, Belt, Config, Error, Evidence, Examination, Family, Fault, GearPair, Group, Line, Support, Zone,
    ZoneLimits,
};
use dsp_core::fft::Fft;
use dsp_core::spectrum::{Analyzer, Spectrum};
use dsp_core::window::Window;

use self::machine::{COUNTS_PER_G, Machine, RIGS, Rig};

const BEARING_FAULTS: [Fault; 4] = [Fault::OuterRace, Fault::InnerRace, Fault::RollingElement, Fault::Cage];

#[track_caller]
fn assert_near(found: f32, expected: f64, share: f64) {
    assert!((f64::from(found) / expected - 1.0).abs() <= share, "expected {expected}, got {found}");
}

#[test]
fn bearing_frequencies_are_the_published_ones() {
    // SKF 6205, as the Case Western Reserve University Bearing Data Center lists it.
    let bearing = Bearing::new(9, 0.3126, 1.537, 0.0).unwrap();
    assert_near(bearing.inner_race_hz(1.0), 5.4152, 1e-4);
    assert_near(bearing.outer_race_hz(1.0), 3.5848, 1e-4);
    assert_near(bearing.cage_hz(1.0), 0.39828, 1e-4);
    assert_near(bearing.rolling_element_hz(1.0), 4.7135, 1e-4);
    // In a thrust bearing the cage runs at half speed.
    assert_near(Bearing::new(12, 8.0, 60.0, 90.0).unwrap().outer_race_hz(10.0), 60.0, 1e-6);
}

#[test]
fn gear_and_belt_frequencies() {
    let gears = GearPair::new(24, 60).unwrap();
    // The same teeth meet again after five turns of the pinion, which are two of the wheel.
    assert_eq!([gears.mesh_hz(25.0), gears.driven_hz(25.0), gears.hunting_tooth_hz(25.0)], [600.0, 10.0, 5.0]);
    let belt = Belt::new(100.0, 250.0, 1570.8).unwrap();
    assert_near(belt.belt_hz(25.0), 5.0, 1e-5);
    assert_near(belt.driven_hz(25.0), 10.0, 1e-6);
}

#[test]
fn impossible_machines_are_refused() {
    for (elements, element, pitch, angle) in
        [(2, 1.0, 5.0, 0.0), (9, 0.0, 5.0, 0.0), (9, 5.0, 1.0, 0.0), (9, 1.0, f32::NAN, 0.0), (9, 1.0, 5.0, 91.0)]
    {
        assert!(Bearing::new(elements, element, pitch, angle).is_err());
    }
    assert!(GearPair::new(0, 20).is_err());
    assert!(Belt::new(100.0, 250.0, 700.0).is_err());
    let (fft, good) = (Fft::sized::<16>(), Config::new(1000.0, 1.0));
    let start = |config, room| Examination::new(config, fft, &mut vec![0.0; room], &mut [0; 16]).err();
    for bad in
        [Config::new(0.0, 1.0), Config::new(1000.0, f32::NAN), good.with_speed_rpm(-1.0), good.with_mains_hz(0.0)]
    {
        assert!(matches!(start(bad, 1000), Some(Error::Value { .. })));
    }
    assert_eq!(start(good, 3), Some(Error::Room { expected: good.storage_len(fft), found: 3 }));
}

#[test]
fn zones_end_at_the_standards_limits() {
    for (group, support, ends) in [
        (Group::Large, Support::Rigid, [2.3, 4.5, 7.1]),
        (Group::Large, Support::Flexible, [3.5, 7.1, 11.0]),
        (Group::Medium, Support::Rigid, [1.4, 2.8, 4.5]),
        (Group::Medium, Support::Flexible, [2.3, 4.5, 7.1]),
    ] {
        let limits = ZoneLimits::new(group, support);
        assert_eq!(ends.map(|end| limits.zone(end)), [Zone::A, Zone::B, Zone::C]);
        assert_eq!(ends.map(|end| limits.zone(end + 0.01)), [Zone::B, Zone::C, Zone::D]);
        assert_eq!(limits.zone(f32::NAN), Zone::D);
    }
}

#[test]
fn a_family_follows_slip_and_has_its_sidebands() {
    let mut machine = Machine::new(Rig { rate_hz: 4096.0, seconds: 1.0, ..RIGS[0] }, 1);
    machine.noise(0.01);
    for (hz, peak) in [(101.3, 1.0), (202.6, 0.5), (405.2, 0.25), (300.0, 1.0), (81.3, 0.1), (121.3, 0.1)] {
        machine.tone(hz, peak);
    }
    let mut block = machine.counts();
    let spectrum = Analyzer::sized::<4096, 4096>(Window::Hann).analyze(&mut block).unwrap();
    let [family] = Family::search(&spectrum, 100.0, 2.0, 4).collect::<Vec<_>>()[..] else { panic!("not one family") };
    assert_near(family.fundamental_hz(), 101.3, 2e-4);
    assert_eq!(family.harmonics().map(|(order, _)| order).collect::<Vec<_>>(), [1, 2, 4]);
    assert_eq!(family.sidebands(&spectrum, 20.0).count(), 2);
    assert_near(Line::near(&spectrum, 202.0, 1.0).unwrap().amplitude, 0.5 * COUNTS_PER_G, 0.04);
    for wild in [f32::NAN, f32::INFINITY, -5.0, 1e30] {
        assert_eq!(Family::search(&spectrum, wild, 1.0, usize::MAX).count(), 0);
    }
}

#[test]
fn velocity_is_right_at_any_rate() {
    for (rate_hz, hz) in [(2560.0, 13.0), (25_600.0, 100.0), (51_562.5, 990.0), (400_000.0, 17.3)] {
        let mut machine = Machine::new(Rig { rate_hz, seconds: 2.0, ..RIGS[0] }, 1);
        machine.tone(hz, 1.0).tone(0.0, 1.0).tone(0.4 * rate_hz, 1.0);
        let velocity = machine.examine(|examination| examination.velocity_rms_mm_s().unwrap());
        assert_near(velocity, 9806.65 / (TAU * hz) / 2f64.sqrt(), 0.01);
    }
}

#[test]
fn an_envelope_line_is_the_depth_of_modulation() {
    // The power of (1 + m cos) swings by 2m around 1 + m²/2.
    let mut machine = Machine::new(Rig { rate_hz: 25_600.0, ..RIGS[0] }, 1);
    machine.tone(7000.0, 1.0).shape(|t, value| value * (1.0 + 0.2 * (TAU * 400.0 * t).cos()));
    machine.examine(|examination| {
        let envelope = &examination.envelopes()[0];
        assert_near(Line::near(envelope, 400.0, 1.0).unwrap().amplitude, 0.4 / 1.02, 0.04);
        assert_near(envelope.rms_g(), (1.02f64 / 2.0).sqrt(), 0.02);
    });
}

#[test]
fn each_bearing_fault_is_named_on_every_rig() {
    for (seed, rig) in (0..).zip(RIGS) {
        for fault in BEARING_FAULTS {
            let mut machine = Machine::new(rig, seed);
            // The impacts have a third of the power of the noise.
            let hz = machine.noise(0.1).shaft_harmonics().impacts(fault, 0.058);
            let findings = machine.findings();
            assert_eq!(findings.iter().map(|finding| finding.fault).collect::<Vec<_>>(), [fault], "{rig:?}");
            assert_near(findings[0].frequency_hz, hz, 0.005);
            let Evidence::Envelope { band, .. } = findings[0].evidence else { panic!("{findings:?}") };
            let resonance_hz = rig.resonance_hz as f32;
            assert!(band.low_hz() < 1.1 * resonance_hz && 0.9 * resonance_hz < band.high_hz(), "{band:?} on {rig:?}");
        }
    }
}

#[test]
fn sidebands_part_faults_of_nearly_the_same_rate() {
    // The elements' rates are 4.28 and 8.42 times the speed, beside races at 4.27 and 8.38.
    for (bearing, race) in [((11, 2.228, 10.0, 0.0), Fault::OuterRace), ((15, 1.172, 10.0, 0.0), Fault::InnerRace)] {
        for fault in [race, Fault::RollingElement] {
            let mut machine = Machine::new(Rig { bearing, ..RIGS[0] }, 1);
            machine.noise(0.1).impacts(fault, 0.1);
            assert_eq!(machine.faults(), [fault]);
        }
    }
}

#[test]
fn two_faults_are_both_named_and_the_stronger_first() {
    let mut machine = Machine::new(RIGS[1], 7);
    machine.noise(0.05).impacts(Fault::OuterRace, 0.2);
    machine.impacts(Fault::InnerRace, 0.12);
    assert_eq!(machine.faults(), [Fault::OuterRace, Fault::InnerRace]);
}

#[test]
fn one_knock_does_not_hide_a_fault() {
    let mut machine = Machine::new(Rig { seconds: 6.0, ..RIGS[0] }, 3);
    machine.noise(0.1).impacts(Fault::OuterRace, 0.1);
    machine.shape(|t, value| if (0.9..0.91).contains(&t) { 100.0 * value } else { value });
    assert_eq!(machine.faults(), [Fault::OuterRace]);
}

#[test]
fn a_thousand_sound_machines_have_no_bearing_fault() {
    for seed in 0..1000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
        let rpm = between(1400.0, 6000.0);
        // Short records, in which noise is least averaged.
        let rig = Rig { rpm, rate_hz: 12_000.0, seconds: between(12.0, 30.0) * 60.0 / rpm, ..RIGS[seed as usize % 5] };
        let mut machine = Machine::new(rig, seed);
        // Blade or gear noise swells a few times in each turn.
        let (swells_hz, depth) = (between(1.0, 9.0).floor() * rpm / 60.0, between(-1.0, 1.0).max(0.0));
        machine
            .noise(10f64.powf(between(-3.0, 0.0)))
            .shape(|t, value| value * (1.0 + depth * (TAU * swells_hz * t).sin()));
        machine.shaft_harmonics().stated_rpm = rpm * between(0.995, 1.005);
        assert!(
            !machine.faults().iter().any(|fault| BEARING_FAULTS.contains(fault)),
            "{seed}: {:?}",
            machine.findings()
        );
    }
}

#[test]
fn strikes_in_step_with_the_shaft_or_the_mains_are_no_bearing_fault() {
    // The outer race of this bearing is at 3.05 times the speed: 100.6 Hz.
    let rig = Rig { rpm: 1980.0, bearing: (8, 6.75, 28.5, 0.0), ..RIGS[0] };
    let faults = |hz: f64, stated_rpm, mains_hz| {
        let mut machine = Machine::new(rig, 5);
        machine.noise(0.05).shaft_harmonics().strikes(hz, 0.2, |_| 1.0);
        (machine.stated_rpm, machine.mains_hz) = (stated_rpm, mains_hz);
        machine.faults()
    };
    assert_eq!(faults(99.0, 1980.0, None), []);
    assert_eq!(faults(99.0, 1950.0, None), []);
    assert_eq!(faults(100.0, 1980.0, None), []);
    // Another shaft, whose fourth harmonic lies there.
    assert_eq!(faults(101.2 / 4.0, 1980.0, None), []);
    assert_eq!(faults(100.0, 1980.0, Some(60.0)), [Fault::OuterRace]);
    assert_eq!(faults(101.2, 1980.0, None), [Fault::OuterRace]);
}

#[test]
fn rotor_faults_follow_the_pattern_of_harmonics() {
    /// Orders with their RMS velocities in mm/s.
    type Lines = &'static [(f64, f64)];
    let cases: [(Lines, &[Fault]); 7] = [
        (&[(1.0, 2.0), (2.0, 1.5)], &[]),
        (&[(1.0, 6.0), (2.0, 0.8), (3.0, 0.3)], &[Fault::Imbalance]),
        (&[(1.0, 3.0), (2.0, 4.0), (3.0, 1.5), (4.0, 0.8)], &[Fault::Misalignment]),
        (&[(2.0, 5.0)], &[Fault::Misalignment]),
        (&[(1.0, 4.0), (2.0, 2.5), (3.0, 2.0), (4.0, 1.5), (5.0, 1.2), (6.0, 1.0)], &[Fault::Looseness]),
        (&[(0.5, 1.0), (1.0, 4.0), (1.5, 1.0), (2.0, 1.0)], &[Fault::Looseness]),
        // A neighbour's vibration is not this rotor's.
        (&[(1.0, 1.0), (1.7, 6.0)], &[]),
    ];
    for rig in [RIGS[0], RIGS[2]] {
        for (lines, faults) in cases {
            let mut machine = Machine::new(rig, 2);
            for &(order, rms_mm_s) in lines {
                machine.order(order, rms_mm_s);
            }
            assert_eq!(machine.noise(0.002).faults(), faults, "{lines:?} at {} rpm", rig.rpm);
        }
    }
}

#[test]
fn a_strike_in_every_turn_is_looseness() {
    let mut machine = Machine::new(RIGS[0], 4);
    machine.noise(0.05).strikes(RIGS[0].rpm / 60.0, 0.2, |_| 1.0);
    assert_eq!(machine.faults(), [Fault::Looseness]);
}

#[test]
fn too_little_signal_gives_no_verdict() {
    let mut short = Machine::new(Rig { seconds: 0.15, ..RIGS[0] }, 1);
    short.order(1.0, 20.0).impacts(Fault::OuterRace, 1.0);
    short.examine(|examination| {
        assert!(!examination.can_find(Fault::OuterRace) && !examination.can_find(Fault::Imbalance));
        assert_eq!(examination.findings().count(), 0);
    });
    assert_eq!(Machine::new(RIGS[0], 1).faults(), []);
}

#[test]
fn the_cut_of_the_stream_and_extreme_codes_change_nothing() {
    let mut random = fastrand::Rng::with_seed(1);
    let samples: Vec<i32> = (0..20_000).map(|_| [i32::MIN, i32::MAX, 0][random.usize(..3)]).collect();
    let config =
        Config::new(48_000.0, 1.0).with_speed_rpm(6000.0).with_bearing(Bearing::new(9, 1.0, 5.0, 0.0).unwrap());
    let fft = Fft::sized::<256>();
    let [whole, cut] = [samples.len(), 37].map(|len| {
        let (mut storage, mut scratch) = (vec![f32::NAN; config.storage_len(fft)], [0; 256]);
        let mut examination = Examination::new(config, fft, &mut storage, &mut scratch).unwrap();
        samples.chunks(len).for_each(|block| examination.push(block));
        examination.envelope().unwrap().amplitudes().chain(examination.velocity().amplitudes()).collect::<Vec<_>>()
    });
    assert!(whole.iter().all(|amplitude| amplitude.is_finite()) && whole[5] > 0.0);
    assert_eq!(whole, cut);
}
