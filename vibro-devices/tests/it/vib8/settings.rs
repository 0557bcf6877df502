//! Staged, current and stored settings.

use vibro_devices::model::StorageError;
use vibro_devices::settings::{Settings, check};
use vibro_devices::vib8::validate;
use vibro_devices::vib8::{Applied, Error};
use vibrobit_regs::Device;
use vibrobit_regs::vib8::{AlarmCondition, CH1, CH2, ChannelStatus, Quantity, Rs485};

use super::*;

fn settings(pairs: &[(&str, &str)]) -> Settings {
    let values: Vec<_> = pairs.iter().map(|&(name, text)| (name.into(), text.into())).collect();
    Settings::from_values(Vib8::MAP, &values).unwrap()
}

#[test]
fn staged_settings_do_nothing_until_they_are_committed_and_then_outlast_the_power() {
    let mut model = module(Channels::CH1, |image| _ = unfiltered(image, CH1));
    let wanted = settings(&[("ch1.sensitivity", "50"), ("name", "Насос 3")]);
    assert_eq!(driver(&mut model).configure(&wanted, None), Ok(Applied::Staged));
    scan(&mut model, &sine(100, 1.0));
    assert_within(model.registers().get(CH1.acceleration().value()), 1.0, 0.001);
    let in_force = driver(&mut model).read_in_force(&[CH1.sensitivity().into()]).unwrap();
    assert_eq!(in_force.get(CH1.sensitivity()), Some(100.0));

    assert_eq!(driver(&mut model).commit(COMMIT + 1), Err(Error::NotCommitted(3)));
    assert_eq!(model.registers().get(CH1.waveform_count()), 1);
    assert_eq!(driver(&mut model).commit(COMMIT), Ok(Applied::InForce));
    assert_eq!(
        (model.registers().get(CH1.status()), model.registers().get(CH1.waveform_count())),
        (ChannelStatus::NoData, 0)
    );

    let mut model = start(CONFIG, model.storage().clone()).unwrap();
    assert_eq!((model.power_up(), model.registers().get(Vib8.name()).as_bytes()), (Ok(()), "Насос 3".as_bytes()));
    scan(&mut model, &sine(100, 1.0));
    assert_within(model.registers().get(CH1.acceleration().value()), 2.0, 0.001);
}

#[test]
fn a_commit_through_the_driver_takes_nothing_that_others_have_staged() {
    let mut module = driver(module(Channels::CH1, |_| ()));
    module.write_unguarded(CH2.sensitivity(), 1.0).unwrap();
    assert_eq!(module.configure(&settings(&[("ch1.sensitivity", "10")]), Some(COMMIT)), Ok(Applied::InForce));
    let in_force = [CH1, CH2].map(|channel| channel.sensitivity().current().unwrap());
    assert_eq!(module.read(in_force), Ok([10.0, 100.0]));
    assert_eq!(module.revert_staged(), Ok(false));
}

#[test]
fn port_settings_wait_for_a_reboot() {
    let mut model = module(Channels::CH1, |_| ());
    let before = model.port_config();
    let wanted = settings(&[("rs485.unit", "7")]);
    assert_eq!(driver(&mut model).configure(&wanted, Some(COMMIT)), Ok(Applied::AwaitingReboot));
    assert_eq!(model.port_config(), before);
    driver(&mut model).write_unguarded(Rs485.enabled(), false).unwrap();
    driver(&mut model).reboot(REBOOT).unwrap();
    assert_eq!(model.port_config(), Some(server::Config::new(Unit::new(7), Dialect::MODBUS, rtu::Line::new(115_200))));
    assert!(!model.registers().get(Vib8.reboot_needed()));
}

#[test]
fn settings_that_cannot_work_are_refused_by_name() {
    type Change = fn(&mut Image);
    let cases: [(Change, &str); 8] = [
        (|it| it.set(Vib8.waveform_length(), 5001), "waveform_length must be 1000 to 5000 ms"),
        (|it| it.set(CH2.sensitivity(), f32::NAN), "ch2.sensitivity must be above 0"),
        (|it| it.set(CH1.velocity().low_pass().corner(), 10_001), "ch1.velocity.low_pass.corner must be 20 to 10000"),
        (|it| it.set(CH1.velocity().low_pass().corner(), 100), "ch1.velocity.low_pass.corner must be above high_pass"),
        (|it| it.set(CH1.velocity().scale_max(), 0.0), "ch1.velocity.scale_max must be finite and above scale_min"),
        (|it| it.set(CH1.velocity().quantity(), Quantity::Unknown(3)), "ch1.velocity.quantity must be unused,"),
        (
            |it| it.set(CH1.velocity().stop().condition(), AlarmCondition::Unknown(5)),
            "ch1.velocity.stop.condition must",
        ),
        (|it| it.set(Event::of::<9>().flags(), EventFlags::all()), "event9.logic must be one whole expression"),
    ];
    let mut model = module(Channels::CH1, |_| ());
    let (image_before, storage_before) = (model.registers().clone(), model.storage().clone());
    for (change, message) in cases {
        let mut image = default_settings();
        change(&mut image);
        let error = validate(&image).unwrap_err();
        assert!(error.to_string().starts_with(message), "{error}");
        assert_eq!(model.provision(&image), Err(error.into()));
    }
    let wanted = settings(&[("ch1.velocity.scale_min", "200")]);
    assert!(matches!(driver(&mut model).configure(&wanted, Some(COMMIT)), Err(Error::Setting(_))));
    assert_eq!(model.registers(), &image_before);
    driver(&mut model).stage(&wanted).unwrap();
    assert_eq!(driver(&mut model).commit(COMMIT), Err(Error::NotCommitted(3)));
    assert_eq!(model.storage(), &storage_before);
}

#[test]
fn damaged_storage_gives_the_reserve_and_then_the_defaults_with_a_reason() {
    let mut storage = module(Channels::CH2, |_| ()).storage().clone();
    storage.as_bytes_mut()[100] ^= 1;
    assert_eq!(start(CONFIG, storage.clone()).unwrap().channel(), Some(CH2));
    storage.as_bytes_mut()[STORAGE_BYTES / 2 + 100] ^= 1;
    let mut model = start(CONFIG, storage).unwrap();
    assert!(model.channel() == Some(CH1) && matches!(model.power_up(), Err(StorageError::Damaged(_))));
}

#[test]
fn a_model_refuses_what_it_cannot_run_on() {
    assert_eq!(
        Model::new(CONFIG, vec![0; 5], Storage::new()).err(),
        Some(model::Error::Memory { expected: MEMORY_WORDS, found: 5 })
    );
    assert_eq!(start(CONFIG.with_volts_per_code(0.0), Storage::new()).err(), Some(model::Error::Input));
    let small = model::Model::new(CONFIG, vec![0; MEMORY_WORDS], RamStorage::<64>::new());
    assert!(matches!(small, Err(model::Error::Storage(StorageError::TooSmall { .. }))));
}

#[test]
fn a_check_finds_alarms_and_events_that_can_never_act() {
    let findings = |pairs: &[_]| check(&settings(pairs)).iter().map(ToString::to_string).collect::<Vec<_>>();
    let stop = ("ch1.velocity.stop.condition", "above");
    assert_eq!(findings(&[stop, ("ch1.velocity.stop.high", "7.1")]), [""; 0]);
    assert_eq!(
        findings(&[stop, ("ch1.velocity.stop.high", "100"), ("ch3.sensitivity", "0")]),
        ["ch1.velocity.stop.high: can never be exceeded: the scale ends at 100", "ch3.sensitivity: must be above 0"]
    );
    for (condition, low, high, finding) in [
        ("inside", "100", "150", "low: can never be exceeded: the scale ends at 100"),
        ("inside", "-5", "0", "high: can never be undercut: the scale starts at 0"),
        ("outside", "0", "50", "low: can never be undercut: the scale starts at 0"),
    ] {
        let alarm = [(stop.0, condition), ("ch1.velocity.stop.low", low), ("ch1.velocity.stop.high", high)];
        assert_eq!(findings(&alarm), [format!("ch1.velocity.stop.{finding}")]);
    }
    assert_eq!(
        findings(&[("event0.logic", "ch1.velocity.stop"), ("event0.flags", "3")]),
        ["event0.logic: reads ch1.velocity.stop, which is undefined and so ignored: ch1.velocity.stop is off"]
    );
    assert_eq!(
        findings(&[("event0.logic", "ch1.fault")]),
        ["event0.flags: lacks valid or enabled, so the event's logic never runs"]
    );
}
