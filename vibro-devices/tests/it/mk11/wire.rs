//! Calibration commands, ports and CAN.

use vibro_devices::vibrobit::model::PortId;
use vibrobit_regs::mk11::{Can, PORT1, PORT2};
use vibrobit_regs::vibrobit::Protocol;
use vibrobit_rtu::server::{self, Handler};

use super::*;

#[test]
fn direct_dac_codes_count_only_in_calibration_mode() {
    let mut module = running(&appendix_c());
    module.write(CH1.analog().direct_dac(), 1000).unwrap();
    module.write(CH2.test().direct_dac(), 9000).unwrap();
    assert_near(output_ma(&module, CH1), 12.0, 0.02);

    module.set_logic_blocked(true);
    module.send(Mk11.calibrate_analog1()).unwrap();
    assert_eq!((module.dac_code(CH1.analog()), module.test_dac_code(CH2)), (1000, 0));
    module.send(Mk11.calibrate_test2()).unwrap();
    assert_eq!(module.test_dac_code(CH2), 4095);

    module.send(CH1.recalculate()).unwrap();
    assert!(module.get(Mk11.status()).contains(Status::CALIBRATING));
    module.send(CH2.recalculate()).unwrap();
    assert!(!module.get(Mk11.status()).contains(Status::CALIBRATING));
    assert_near(output_ma(&module, CH1), 12.0, 0.02);
}

#[test]
fn an_input_is_calibrated_by_the_manuals_steps() {
    let mut settings = appendix_c();
    let input = CH1.calibration();
    settings.set(input.dc_adc_max(), 0);
    settings.set(input.dc_adc_min(), 0);
    let mut module = running(&settings);
    module.set_logic_blocked(true);
    for (current_ma, register) in [(1.0, input.dc_adc_min()), (5.0, input.dc_adc_max())] {
        run(&mut module, 1, [current_ma, 0.0]);
        assert_eq!(module.get(CH1.sensor_current()), 0.0);
        module.write(register, module.get(CH1.adc().dc())).unwrap();
    }
    module.send(CH1.recalculate()).unwrap();
    run(&mut module, 1, [3.5, 0.0]);
    assert_near(module.get(CH1.sensor_current()), 3.5, 0.005);
}

#[test]
fn vibrobit_rtu_takes_any_address_and_pads_an_odd_length() {
    let mut module = start(&appendix_c());
    let dialect = module.port_config(PortId::First).unwrap().dialect;
    let mut exchange = |request: &[u8]| server::respond(dialect, request, &mut module, &mut [0; _]).to_vec();
    assert_eq!(exchange(&[0x10, 0x0A, 0x03, 0, 1, 2, 77, 99]), [0x10, 0x0A, 0x03, 0, 1]);
    assert_eq!(exchange(&[0x03, 0x0A, 0x03, 0, 2]), [0x03, 2, 77, 31]);
    assert_eq!(exchange(&[0x03, 0x0A, 0x03, 0, 1])[..3], [0x03, 2, 77]);
    assert_eq!(exchange(&[0x03, 0x0F, 0x00, 0, 66]), [0x83, 3]);
}

#[test]
fn each_port_has_its_own_settings_and_time_out() {
    let mut settings = appendix_c();
    assert_eq!(start(&settings).port_config(PortId::Second), start(&settings).port_config(PortId::First));
    settings.set(PORT2.protocol(), Protocol::Modbus);
    settings.set(PORT1.request_timeout(), 1);
    settings.set(PORT2.request_timeout(), 2);
    let mut module = start(&settings);
    assert!(!module.port_config(PortId::Second).unwrap().dialect.counts_bytes());
    assert_eq!(module.port(PortId::Second).write_registers(0x0A01, &[0, 0]), REFUSED);

    let silent = |module: &Module| module.get(Mk11.status()).bits() >> 4 & 0b11;
    for (cycles, flags) in [(19, 0b00), (1, 0b01), (20, 0b11)] {
        run(&mut module, cycles, shift(0.0));
        assert_eq!(silent(&module), flags);
    }
    module.port(PortId::First).replied();
    run(&mut module, 1, shift(0.0));
    assert_eq!(silent(&module), 0b10);
}

#[test]
fn telegrams_follow_figure_7_every_period() {
    let mut settings = appendix_c();
    settings.set(Can.enabled(), true);
    settings.set(Can.period(), 1);
    settings.set(CH2.send_on_can(), true);
    let mut module = start(&settings);
    run(&mut module, 9, shift(0.0));
    assert_eq!(module.poll_telegram(), None);
    run(&mut module, 1, shift(0.0));
    let value = module.get(CH2.main_value()).to_le_bytes();
    // The channel is still in its pause, and the module in its start-up block.
    assert_eq!(module.poll_telegram().unwrap().encode(&mut [0; 8]), [&[0x31], &value[..], &[0x08, 0x04]].concat());
    assert_eq!(module.poll_telegram(), None);
}

#[test]
fn neither_an_old_scale_nor_a_test_signal_outlives_its_time() {
    let mut settings = appendix_c();
    settings.set(CH1.averaging(), 9);
    settings.set(CH1.dc_max(), 2000.0);
    let mut module = running(&settings);
    run(&mut module, 10, shift(0.0));
    module.set_logic_blocked(true);
    module.send(CH1.recalculate()).unwrap();
    assert!(module.get(Mk11.outputs()).contains(Outputs::OUTPUT2), "nothing has changed");

    module.write(CH1.dc_max(), 2.0).unwrap();
    module.send(CH1.recalculate()).unwrap();
    module.send(CH1.test().start()).unwrap();
    module.write(CH1.test().current(), 5.0).unwrap();
    assert_eq!(module.get(Mk11.outputs()), Outputs::OUTPUT8);
    run(&mut module, 5, shift(0.0));
    assert_near(module.get(CH1.main_value()), 2.0, 0.01);

    module.send(CH1.recalculate()).unwrap();
    module.send(Mk11.unblock_logic()).unwrap();
    assert_eq!(module.outputs(), Outputs::OUTPUT8);
    run(&mut module, 1, shift(0.0));
    assert_near(module.get(CH1.main_value()), 0.0, 0.01);
}
