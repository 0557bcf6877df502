//! The front panel and the test mode.

use vibro_devices::vibrobit::model::{Button, Led};

use super::*;

fn shows(module: &Module) -> (u8, String) {
    (module.panel().channel, module.panel().readout.to_string())
}

#[test]
fn the_buttons_page_through_channels_setpoints_and_the_current() {
    let mut module = running(&appendix_c());
    run(&mut module, 10, shift(1.1));
    assert_eq!(shows(&module), (1, "1.10".into()));
    assert_eq!(module.panel().setpoint_leds, [Led::Off, Led::On, Led::Off, Led::Off]);
    module.handle_button(Button::Current);
    assert_eq!((shows(&module), module.panel().current_led), ((1, "4.10".into()), Led::Flashing));

    module.handle_button(Button::Channel);
    for level in ["22.00", "26.00"] {
        module.handle_button(Button::Setpoint);
        assert_eq!(shows(&module), (2, level.into()));
    }
    assert_eq!(module.panel().setpoint_leds, [Led::Off, Led::Off, Led::Flashing, Led::Off]);
    run(&mut module, 99, shift(1.1));
    assert_eq!(module.panel().channel, 2);
    run(&mut module, 1, shift(1.1));
    assert_eq!(shows(&module), (1, "1.10".into()));
}

#[test]
fn the_error_led_is_lit_in_a_fault_and_flashes_after_it() {
    let mut module = running(&appendix_c());
    for (cycles, currents, led) in
        [(1, [0.0, 23.5], Led::On), (1, shift(0.0), Led::Flashing), (PAUSE, shift(0.0), Led::Off)]
    {
        run(&mut module, cycles, currents);
        assert_eq!(module.panel().error_led, led);
    }
}

#[test]
fn channel_2_can_be_turned_off() {
    let mut settings = appendix_c();
    settings.set(System.ch2_enabled(), false);
    let mut module = running(&settings);
    module.handle_button(Button::Channel);
    assert_eq!((module.panel().channel, module.get(CH2.main_value())), (1, 0.0));
    assert_eq!((module.get(Mk11.extra_status()).bits(), module.outputs()), (1, Outputs::OUTPUT8));
}

#[test]
fn the_test_signal_from_the_buttons_trips_live_relays() {
    let mut module = running(&appendix_c());
    module.toggle_test_mode();
    assert_eq!(module.panel().channel_led, Led::Flashing);
    (0..55).for_each(|_| module.handle_button(Button::Channel));
    run(&mut module, 6, [0.0, 23.5]);
    assert_near(module.get(CH1.main_value()), 1.1, 0.01);
    assert_eq!(module.outputs(), Outputs::OUTPUT1 | Outputs::OUTPUT8);
    module.toggle_test_mode();
    assert!(!module.get(CH1.status()).contains(ChannelStatus::TESTING));
}

#[test]
fn the_test_signal_from_the_wire_keeps_to_its_permission_limits_and_time() {
    let signal = CH1.test();
    let mut settings = appendix_c();
    settings.set(System.test_time(), 2);
    let mut module = running(&settings);
    assert_eq!(module.send(signal.start()), REFUSED);
    module.set_logic_blocked(true);
    assert_eq!((module.send(CH2.test().start()), module.send(Mk11.start_tests())), (REFUSED, Ok(())));
    assert_eq!((module.get(signal.current()), module.is_testing(CH2)), (3.0, false));

    run(&mut module, 30, shift(0.0));
    for (wanted_ma, given_ma) in [(9.0, 5.4), (f32::NAN, 0.6), (2.0, 2.0)] {
        module.write(signal.current(), wanted_ma).unwrap();
        assert_eq!(module.get(signal.current()), given_ma);
    }
    run(&mut module, 39, shift(0.0));
    assert_near(module.get(CH1.main_value()), -1.0, 0.01);
    run(&mut module, 1, shift(0.0));
    assert!(!module.is_testing(CH1));

    module.write(signal.mode(), TestMode::Fixed).unwrap();
    module.send(signal.start()).unwrap();
    module.write(signal.current(), 2.0).unwrap();
    assert_eq!(module.get(signal.current()), 3.0);
}
