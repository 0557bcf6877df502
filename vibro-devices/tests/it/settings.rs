mod check;
mod values;

use vibro_devices::settings::{Error, Field, Settings, Value, stored};
use vibrobit_regs::mk22::{Formula, Mk22};
use vibrobit_regs::mk32::{CH1, CH2, ChannelMode, Mk32};
use vibrobit_regs::table::Map;
use vibrobit_regs::{Device, Image, cm4810, mk11, vib8};

const MAPS: [&Map; 5] = [mk11::Mk11::MAP, Mk22::MAP, Mk32::MAP, vib8::Vib8::MAP, cm4810::Cm4810::MAP];

/// Settings from `NAME=TEXT` pairs, separated by semicolons.
fn parse(map: &'static Map, pairs: &str) -> Result<Settings, Vec<(usize, Error)>> {
    let pairs = pairs.split(';').filter_map(|pair| pair.split_once('='));
    Settings::from_values(map, &pairs.map(|(name, text)| (name.trim().into(), text.into())).collect::<Vec<_>>())
}

#[test]
fn settings_go_to_and_from_an_image() {
    let mut image = Image::<Mk32>::new();
    assert_eq!(Settings::from_image(&image), Settings::defaults(Mk32::MAP));

    let change = parse(Mk32::MAP, "ch2.mode=rms; ch2.ac_max=15").unwrap();
    change.apply_to(&mut image).unwrap();
    assert_eq!((image.get(CH2.mode()), image.get(CH2.ac_max())), (ChannelMode::Rms, 15.0));

    let mut difference = Settings::from_image(&image);
    let defaults = Settings::defaults(Mk32::MAP);
    difference.retain(|field, bytes| defaults.bytes(field) != Some(bytes));
    assert_eq!(difference, change);
}

#[test]
fn another_modules_registers_are_refused() {
    let mut settings = Settings::defaults(Mk22::MAP);
    let error = Error::Device { expected: "mk22", found: "mk32".into() };
    assert_eq!(settings.set(CH1.enabled(), true), Err(error.clone()));
    assert_eq!(settings.overlay(&Settings::new(Mk32::MAP)), Err(error));
    assert_eq!(settings.get(CH1.enabled()), None);
    assert!(settings.apply_to(&mut Image::<Mk32>::new()).is_err());
}

#[test]
fn an_array_may_be_held_in_part() {
    let third = Formula.constants().element(2).unwrap();
    let mut settings = Settings::new(Mk22::MAP);
    settings.set(third, 1.5).unwrap();
    assert_eq!((settings.get(third), settings.get(Formula.constants())), (Some(1.5), None));
    let held: Vec<_> = settings.iter().map(|(field, bytes)| (field.name(), field.address().0, bytes)).collect();
    assert_eq!(held, [("formula.constants[2]".into(), 0x2310, &[0, 0, 0xC0, 0x3F][..])]);

    let mut whole = Settings::new(Mk22::MAP);
    whole.set(Formula.constants(), [9.0; 8]).unwrap();
    whole.overlay(&settings).unwrap();
    assert_eq!(whole.get(Formula.constants()), Some([9.0, 9.0, 1.5, 9.0, 9.0, 9.0, 9.0, 9.0]));
}

#[test]
fn the_numbers_of_a_formula_keep_their_constants_in_any_order() {
    let program = ("formula.program".to_string(), Value::from("I1 * 2.5 + Ch2 * K2"));
    let constants = ("formula.constants".to_string(), Value::List(vec![Value::Integer(0), Value::Float(4.0)]));
    for values in [[program.clone(), constants.clone()], [constants, program]] {
        let settings = Settings::from_values(Mk22::MAP, &values).unwrap();
        assert_eq!(settings.get(Formula.constants()), Some([2.5, 4.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]));
    }
}

#[test]
fn the_numbers_of_a_formula_spare_the_constants_that_the_file_sets() {
    let read = |constants: &[f32]| {
        let constants = Value::List(constants.iter().map(|&constant| constant.into()).collect());
        let program = Value::from("I1 * 2.5 + Ch2 * K2");
        Settings::from_values(
            Mk22::MAP,
            &[("formula.program".into(), program), ("formula.constants".into(), constants)],
        )
    };
    // The manual's example multiplies by K1 with 0x0406 and by K2 with 0x1406.
    let settings = read(&[7.0, 4.0]).unwrap();
    assert_eq!(settings.get(Formula.constants()), Some([7.0, 4.0, 2.5, 0.0, 0.0, 0.0, 0.0, 0.0]));
    assert_eq!(settings.get(Formula.program()).unwrap()[..2], [0x0202, 0x2406]);

    let settings = read(&[7.0, 4.0, 7.0, 2.5, 7.0, 7.0, 7.0, 7.0]).unwrap();
    assert_eq!(settings.get(Formula.program()).unwrap()[..2], [0x0202, 0x3406]);
    let errors = read(&[7.0; 8]).unwrap_err();
    assert!(errors[0].1.to_string().contains("set those of `formula.constants`"), "{errors:?}");
}

#[test]
fn in_a_file_a_designation_that_a_result_shares_means_the_setting() {
    let read = |name: &str| Settings::from_values(Mk22::MAP, &[(name.into(), Value::Integer(1))]);
    assert_eq!(read("comparator1.GapUponRotation").unwrap(), read("comparator1.measure_running_gap").unwrap());
    assert!(read("GapUponRotation").is_err());
}

#[test]
fn names_are_found_as_people_write_them() {
    let found = |name| Field::find(Mk32::MAP, name).map(|field| field.name()).map_err(|error| error.to_string());
    assert_eq!(found("CH2.MainValue").unwrap(), "ch2.main_value");
    assert_eq!(found("LogicRules[15]").unwrap(), "alarm_led_rule");
    assert_eq!(found("ch1.order_levels[19]").unwrap(), "ch1.order_levels[19]");
    assert!(found("ch1.order_levels[20]").unwrap_err().contains("no element 20"));
    assert!(found("MainValue").unwrap_err().contains("could be `ch1.main_value`, `ch2.main_value`"));
}

#[test]
fn every_fault_of_a_file_is_reported_with_its_index() {
    let errors = parse(Mk32::MAP, "ch1.mode=dc; CH1.ModeWork=rms; ch1.main_value=1; ch1.enabled=on; ch5.mode=dc");
    let expected = [
        (1, Error::Twice("ch1.mode".into())),
        (2, Error::NotStored("ch1.main_value".into())),
        (4, Error::UnknownName("ch5.mode".into())),
    ];
    assert_eq!(errors.unwrap_err(), expected);
}

#[test]
fn any_bytes_survive_as_values() {
    let mut random = fastrand::Rng::with_seed(5);
    for field in MAPS.into_iter().flat_map(stored) {
        // Small numbers reach the codes and the valid bytecode that random bytes would miss.
        for (limit, filled) in [(255, field.bytes()), (8, 1), (8, random.usize(..=field.bytes()))] {
            let bytes: Vec<u8> = (0..field.bytes()).map(|n| if n < filled { random.u8(..=limit) } else { 0 }).collect();
            let mut settings = Settings::new(field.map());
            settings.assign(field, &Value::exact(field, &bytes)).unwrap();
            assert_eq!(settings.bytes(field), Some(&*bytes), "{field}");
        }
    }
}

#[cfg(feature = "serde")]
#[test]
fn settings_are_serde_types() {
    let nested =
        r#"{"format": 1, "device": "mk32", "ch1": {"mode": "rms", "phase_offset": {"raw": -5}}, "ch2.ac_max": 0.1}"#;
    let settings: Settings = serde_json::from_str(nested).unwrap();
    assert_eq!(settings.get(CH1.phase_offset()), Some(-5.0));
    let flat = r#"{"format":1,"device":"mk32","ch1.mode":"rms","ch1.phase_offset":{"raw":-5.0},"ch2.ac_max":0.1}"#;
    assert_eq!(serde_json::to_string(&settings).unwrap(), flat);

    for map in MAPS {
        let defaults = Settings::defaults(map);
        assert_eq!(serde_json::from_str::<Settings>(&serde_json::to_string(&defaults).unwrap()).unwrap(), defaults);
    }
    let error = serde_json::from_str::<Settings>(&nested.replace(r#"{"raw": -5}"#, "-5")).unwrap_err();
    assert!(error.to_string().starts_with("ch1.phase_offset: expected 0"), "{error}");
}
