//! Permissions, commands, dialects and CAN.

use vibro_devices::vibrobit::model::PortId;
use vibrobit_regs::mk32::{CH2, CH4, Can, Rs485, Setpoint, Status};
use vibrobit_regs::vibrobit::Protocol;
use vibrobit_rtu::{WordOrder, pdu, server};

use super::*;

fn running(settings: &Settings) -> Bench {
    let mut bench = Bench::new(settings);
    bench.run(0.5, |_| position_ma(1.0));
    bench
}

#[test]
fn settings_need_a_block_or_a_single_write() {
    let level = Setpoint::of::<0>().level();
    let mut bench = running(&settings(ChannelMode::Dc));
    assert_eq!((bench.model.write(level, 1.0), bench.model.send(CH1.save())), (REFUSED, REFUSED));

    bench.model.send(Mk32.allow_one_write()).unwrap();
    assert!(bench.model.get(Mk32.status()).contains(Status::ONE_WRITE_ALLOWED));
    assert_eq!((bench.model.write(level, 2.0), bench.model.write(level, 3.0)), (Ok(()), REFUSED));
    assert_eq!(bench.model.get(level), 2.0);

    bench.model.send(Mk32.block_logic()).unwrap();
    assert_eq!((bench.model.write(level, 4.0), bench.model.write(level, 5.0)), (Ok(()), Ok(())));
}

#[test]
fn a_port_that_forbids_writes_leaves_them_to_the_service_port() {
    let mut settings = settings(ChannelMode::Dc);
    settings.set(Rs485.allow_writes(), false);
    settings.set(Rs485.allow_single_write(), false);
    let mut bench = running(&settings);
    assert_eq!(bench.model.send(Mk32.allow_one_write()), REFUSED);
    bench.model.set_logic_blocked(true);
    assert_eq!(bench.model.write(CH1.enabled(), false), REFUSED);
    assert_eq!(bench.model.port(PortId::Service).write_registers(0x0800, &[0, 0]), Ok(()));
}

#[test]
fn results_holes_and_unknown_commands_are_refused() {
    let mut bench = Bench::new(&settings(ChannelMode::Dc));
    let (address, value) = (Err(Exception::ILLEGAL_DATA_ADDRESS), Err(Exception::ILLEGAL_DATA_VALUE));
    assert_eq!(bench.model.write(CH1.main_value(), 1.0), address);
    assert_eq!(bench.model.write_registers(0x08A6, &[1; 4]), address);
    assert_eq!(bench.model.write_registers(0xFF00, &[0x55, 0]), address);
    assert_eq!(bench.model.read_holding(0x00F2, &mut [0; 4]), address);
    assert_eq!(bench.model.write_register(0x0800, 1), address);
    assert_eq!(bench.model.write_register(0xFF00, 0x56), value);
}

#[test]
fn coefficients_and_ports_change_only_on_their_commands() {
    let mut bench = running(&settings(ChannelMode::Dc));
    let unit = |bench: &Bench| bench.model.port_config(PortId::First).map(|config| config.unit.get());
    bench.model.send(Mk32.block_logic()).unwrap();
    bench.model.write(CH1.dc_max(), 6.0).unwrap();
    bench.model.write(Rs485.address(), 9).unwrap();
    bench.run(0.5, |_| position_ma(1.0));
    assert_near(bench.model.get(CH1.main_value()), 1.0, 0.01);
    assert_eq!(unit(&bench), Some(1));

    bench.model.send(CH1.recalculate()).unwrap();
    bench.model.send(Rs485.restart()).unwrap();
    bench.run(0.5, |_| position_ma(1.0));
    assert_near(bench.model.get(CH1.main_value()), 4.0, 0.02);
    assert_eq!(unit(&bench), Some(9));
}

#[test]
fn each_dialect_lays_out_a_float_in_its_own_way() {
    let mut settings = settings(ChannelMode::Dc);
    settings.set(CH1.dc_max(), f32::from_bits(0x429B_077A));
    for (protocol, order, quantity, expected) in [
        (Protocol::Vibrobit, WordOrder::HighFirst, 4, [0x7A, 0x07, 0x9B, 0x42]),
        (Protocol::Modbus, WordOrder::LowFirst, 2, [0x07, 0x7A, 0x42, 0x9B]),
        (Protocol::Modbus, WordOrder::HighFirst, 2, [0x42, 0x9B, 0x07, 0x7A]),
    ] {
        let mut model = Bench::new(&settings).model;
        model.set_protocol(protocol);
        model.set_word_order(order);
        let dialect = model.port_config(PortId::First).unwrap().dialect;
        let mut out = [0; pdu::MAX_LEN];
        assert_eq!(server::respond(dialect, &[0x03, 0x08, 0x1C, 0, quantity], &mut model, &mut out)[2..], expected);
        let id = [0x11, 8, 0x0B, 0xFF, 0, 100, 0x12, 0x34, 0x07, 0xEA];
        assert_eq!(server::respond(dialect, &[0x11], &mut model, &mut out), id);
    }
}

#[test]
fn telegrams_go_out_channel_by_channel_each_period() {
    let mut settings = settings(ChannelMode::Dc);
    enable(&mut settings, CH4, ChannelMode::Dc);
    settings.set(Can.enabled(), true);
    settings.set(Can.period(), 1);
    settings.set(CH2.send_on_can(), true);
    settings.set(CH4.send_on_can(), true);
    let mut bench = running(&settings);
    assert_eq!(bench.model.poll_telegram(), None);
    bench.run(0.5, |_| position_ma(1.0));
    let sent: Vec<_> = std::iter::from_fn(|| bench.model.poll_telegram()).collect();
    let summary: Vec<_> = sent.iter().map(|telegram| (telegram.code(), telegram.channel_status())).collect();
    assert_eq!(summary, [(0x40, 0), (0x60, 0x4001)]);
    assert_near(sent[1].value(), 1.0, 0.005);
}
