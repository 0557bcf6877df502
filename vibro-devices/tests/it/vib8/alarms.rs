//! Alarms, baselines and events, and the waveforms that they save.

use logic_vm::event::Truth::{False, True, Z};
use vibro_devices::vib8::Reading;
use vibrobit_regs::vib8::{AlarmCondition, CH1, CH2, CH4, Events, Quantity, Scaled};

use super::*;

fn alarm_above(image: &mut Image, alarm: vibrobit_regs::vib8::Alarm, threshold: f32) {
    image.set(alarm.condition(), AlarmCondition::Above);
    image.set(alarm.high(), threshold);
}

fn readings(model: &mut Model) -> [Reading; 8] {
    driver(model).channel_state(CH1).unwrap().measurements
}

#[test]
fn the_five_conditions_hold_where_section_1_5_says() {
    use AlarmCondition::{Above, Below, Inside, Off, Outside};
    let mut model = module(Channels::CH1, |image| {
        unfiltered(image, CH1);
        for (measurement, condition) in Measurement::all(CH1).zip([Off, Above, Below, Outside, Inside]) {
            image.set(measurement.quantity(), Quantity::Acceleration);
            image.set(measurement.high_pass().enabled(), false);
            image.set(measurement.low_pass().enabled(), false);
            image.set(measurement.warning().condition(), condition);
            image.set(measurement.warning().low(), 2.0);
            image.set(measurement.warning().high(), 4.0);
        }
        alarm_above(image, CH1.acceleration().stop(), 4.0);
    });
    for (codes, warnings, stop) in [
        (sine(100, 1.0), [Z, False, True, True, False], False),
        (sine(100, 3.0), [Z, False, False, False, True], False),
        (sine(100, 5.0), [Z, True, False, True, False], True),
        (steady(0.0), [Z; 5], Z),
    ] {
        scan(&mut model, &codes);
        let readings = readings(&mut model);
        assert_eq!(readings.map(|reading| reading.warning)[..5], warnings);
        assert_eq!(readings[0].stop, stop);
        assert_eq!(readings.map(|reading| reading.value.is_some())[4..6], [stop != Z, false]);
    }
}

#[test]
fn the_baseline_moves_only_past_the_threshold_and_a_fault_forgets_it() {
    let mut model = module(Channels::CH1, |image| {
        unfiltered(image, CH1);
        image.set(Vib8.full_scale_code(), 100);
    });
    // The scale is 0 to 100 m/s², and the threshold 10% of it.
    for (rms, baseline, has_changed) in [
        (Some(20.0), Some(20), false),
        (Some(27.0), Some(20), false),
        (Some(34.0), Some(34), true),
        (Some(34.0), Some(34), false),
        (Some(20.0), Some(20), true),
        (None, None, false),
        (Some(60.0), Some(60), false),
    ] {
        scan(&mut model, &rms.map_or(steady(0.0), |rms| sine(100, rms)));
        let reading = readings(&mut model)[0];
        assert_eq!((reading.baseline, reading.has_changed), (baseline.map(Scaled), has_changed), "{rms:?}");
    }
}

#[test]
fn the_example_of_section_2_1_5_needs_its_fault_term() {
    let stop = "(ch1.acceleration.stop | ch1.velocity.stop)";
    let mut model = module(Channels::CH1 | Channels::CH4, |image| {
        alarm_above(image, CH1.acceleration().stop(), 50.0);
        alarm_above(image, CH1.velocity().stop(), 7.1);
        let fourth = unfiltered(image, CH4);
        alarm_above(image, fourth.warning(), 5.0);
        set_event(
            image,
            Event::of::<0>(),
            &format!("{stop} & !ch1.fault & !ch4.acceleration.warning"),
            Channels::empty(),
        );
        set_event(image, Event::of::<31>(), &format!("{stop} & !ch4.acceleration.warning"), Channels::empty());
        set_event(image, Event::of::<5>(), "!ch1.fault", Channels::empty());
        image.set(Event::of::<5>().flags(), EventFlags::VALID);
    });
    // 10 m/s² at 100 Hz is 15.9 mm/s.
    let (calm, rough, shorted) = (sine(100, 1.0), sine(100, 10.0), steady(0.0));
    for (first, fourth, events) in
        [(&calm, &calm, 0), (&rough, &calm, 1 << 31 | 1), (&rough, &rough, 0), (&shorted, &calm, 1 << 31)]
    {
        scan(&mut model, first);
        scan(&mut model, fourth);
        assert_eq!(model.registers().get(Vib8.events()).bits(), events);
    }
}

#[test]
fn an_event_saves_its_own_scan_and_the_next_of_other_channels_once() {
    let mut model = module(Channels::CH1 | Channels::CH2, |image| {
        unfiltered(image, CH1);
        let second = unfiltered(image, CH2);
        alarm_above(image, second.stop(), 5.0);
        set_event(image, Event::of::<3>(), "ch2.acceleration.stop", Channels::CH1 | Channels::CH2);
    });
    // The timer saves the first round.
    for (rms, counts) in [(1.0, [1, 0]), (1.0, [1, 1]), (2.0, [1, 1]), (8.0, [1, 2]), (3.0, [2, 2]), (9.0, [2, 2])] {
        scan(&mut model, &sine(100, rms));
        assert_eq!([CH1, CH2].map(|channel| model.registers().get(channel.waveform_count())), counts, "{rms}");
    }
    let mut module = driver(&mut model);
    let status = module.status().unwrap();
    let raised = [None, Some(&status)].map(|earlier| status.changes_since(earlier).raised_events());
    assert_eq!(raised, [Events::EVENT3, Events::empty()]);
    for (channel, expected) in [(CH1, [(0, 1.0), (8, 3.0)]), (CH2, [(0, 1.0), (8, 8.0)])] {
        for (id, (events, rms)) in status.waveforms(channel).zip(expected) {
            let info = module.waveform_info(id).unwrap();
            assert_eq!(info.events.bits(), events);
            assert_within(info.state.measurements[0].value.unwrap(), rms, 0.001);
        }
    }
}

#[test]
fn the_timer_waits_for_the_first_channel_and_saves_a_whole_round() {
    let mut model = module(Channels::CH1 | Channels::CH2, |image| image.set(Vib8.waveform_interval(), 30));
    let totals = [(); 10].map(|()| {
        scan(&mut model, &steady(0.0));
        model.registers().get(CH1.waveform_count()) + model.registers().get(CH2.waveform_count())
    });
    assert_eq!(totals, [1, 2, 2, 2, 3, 4, 4, 4, 5, 6]);
}
