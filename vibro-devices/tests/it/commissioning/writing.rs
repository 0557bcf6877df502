//! The guarded write on a sound line.

use vibro_devices::driver::Error;
use vibro_devices::driver::blocking::Driver;
use vibro_devices::settings::{self as sets, Field, Settings};
use vibro_devices::vibrobit::driver::{Left, Mode, Relays, WriteConfig};
use vibrobit_regs::mk11::Mk11;
use vibrobit_regs::mk22::Mk22;
use vibrobit_regs::mk32::{Analog, CH1, Mk32, Rs485, Setpoint};
use vibrobit_regs::{Address, Device, Image};
use vibrobit_rtu::pdu::{Direction, Exception};
use vibrobit_rtu::{Dialect, Unit, WordOrder};

use super::rig::{Bench, Request, Rig, Speech, settings};

const STORE: WriteConfig<'static> = WriteConfig::new();
const BLOCK: Request = (6, 0xFF02, 0x33);
const UNBLOCK: Request = (6, 0xFF02, 0xCC);

/// Any bytes in every setting, but for what keeps the first port within reach.
pub(super) fn random_image<D: Bench>(random: &mut fastrand::Rng, speech: Speech) -> Image<D> {
    let mut image = D::factory(speech.protocol());
    let is_free = |field: &Field| field.entry().role().is_setting() && field.entry().group() != D::PORT;
    for field in sets::stored(D::MAP).filter(is_free) {
        random.fill(image.bytes_mut(field.address(), field.bytes()).unwrap());
    }
    let (address, baud) = (format!("{}.address", D::PORT), format!("{}.baud", D::PORT));
    settings::<D>(&[(&address, &random.u8(2..=247).to_string()), (&baud, "115200")]).apply_to(&mut image).unwrap();
    image
}

fn changes(requests: Vec<Request>) -> Vec<Request> {
    requests.into_iter().filter(|&(function, ..)| function != 3).collect()
}

#[test]
fn a_dump_gives_a_fresh_module_the_same_bytes() {
    fn check<D: Bench>(speech: Speech) {
        for seed in 0..3 {
            let image = random_image::<D>(&mut fastrand::Rng::with_seed(seed), speech);
            let mut source = Rig::<D>::starting(speech, &image, 7);
            let dump = source.driver.dump().unwrap();
            assert_eq!(dump, source.held(&dump));

            let mut fresh = Rig::<D>::starting(speech, &D::factory(speech.protocol()), 7);
            let plan = fresh.driver.plan(dump.clone()).unwrap();
            let outcome = fresh.driver.apply(plan.wanted(), STORE).unwrap();
            assert!(outcome.is_stored && outcome.was_reset && !fresh.is_blocked_by_user());
            fresh.model().power_up().unwrap();
            assert_eq!(fresh.at(source.driver.unit().get()).driver.dump().unwrap(), dump, "{speech:?} {seed}");
        }
    }
    on_each_module!(check);
}

#[test]
fn calibration_goes_to_another_board_only_on_request() {
    let mut image = Mk32::factory(Speech::Vibrobit.protocol());
    let mut other = Rig::<Mk32>::starting(Speech::Vibrobit, &image, 2);
    image.set(CH1.calibration().dc_adc_min(), 123);
    image.set(CH1.ac_max(), 15.0);
    let mut source = Rig::<Mk32>::starting(Speech::Vibrobit, &image, 1);
    let dump = source.driver.dump().unwrap();
    let (range, calibration) = (("ch1.ac_max", "15"), ("ch1.calibration.dc_adc_min", "123"));

    let plan = other.driver.plan(dump).unwrap();
    assert_eq!((plan.changes(), plan.withheld()), (settings::<Mk32>(&[range]), &settings::<Mk32>(&[calibration])));
    assert_eq!(plan.with_foreign_calibration().changes(), settings::<Mk32>(&[range, calibration]));

    let by_hand = settings::<Mk32>(&[calibration]);
    assert_eq!(other.driver.plan(by_hand.clone()).unwrap().changes(), by_hand);
}

#[test]
fn only_what_differs_is_written_in_the_order_of_the_manual() {
    let mut rig = Rig::<Mk32>::new(Speech::Vibrobit);
    let mut wanted = settings::<Mk32>(&Mk32::CHANGE);
    wanted.set(CH1.enabled(), false).unwrap();
    wanted.set(Setpoint::of::<9>().hysteresis(), 0.2).unwrap();
    let outcome = rig.driver.apply(&wanted, STORE).unwrap();
    assert_eq!((outcome.written, outcome.found, outcome.was_reset), (5, Relays::Live, false));
    // Tables 13, 20, 27 and 35.
    let writes = [(16, 0x0802, 2), (16, 0x0820, 4), (16, 0x1898, 8), (16, 0x1506, 2)];
    let commands = [(6, 0xFF01, 0x61), (6, 0xFF01, 0x98), (6, 0xFF06, 0x44), (6, 0xFF06, 0x51), (6, 0xFF06, 0x4F)];
    assert_eq!(changes(rig.requests()), [&[BLOCK][..], &writes, &commands, &[UNBLOCK]].concat());

    assert_eq!(rig.driver.apply(&wanted, STORE).unwrap().written, 0);
    assert_eq!(changes(rig.requests()), []);
    assert_eq!(rig.stored(&wanted), wanted);
}

#[test]
fn a_byte_is_written_without_harm_to_its_neighbour() {
    use vibrobit_regs::mk11::CH1;
    let mut rig = Rig::<Mk11>::with(Speech::Modbus, &[("ch1.display_format", "##.##"), ("ch1.setpoint_delay", "44")]);
    let before = rig.driver.read((CH1.display_format(), CH1.setpoint_delay())).unwrap();
    rig.driver.write(CH1.averaging(), 9, STORE).unwrap();
    assert_eq!(rig.driver.read(((CH1.display_format(), CH1.setpoint_delay()), CH1.averaging())).unwrap(), (before, 9));
}

#[test]
fn relays_found_blocked_stay_blocked_even_when_the_port_changes() {
    fn check<D: Bench>(speech: Speech) {
        let mut rig = Rig::<D>::new(speech);
        rig.model().set_logic_blocked(true);
        let outcome = rig.driver.apply(&settings::<D>(&[(&format!("{}.address", D::PORT), "9")]), STORE).unwrap();
        assert_eq!((outcome.found, outcome.port_changed, outcome.was_reset), (Relays::Blocked, true, false));
        assert_eq!(rig.at(9).driver.relays(), Ok(Relays::Blocked));
    }
    on_each_module!(check);
}

#[test]
fn the_start_up_block_is_not_relied_on() {
    let mut rig = Rig::<Mk32>::starting(Speech::Vibrobit, &Mk32::factory(Speech::Vibrobit.protocol()), 1);
    assert_eq!(rig.driver.write(CH1.ac_max(), 15.0, STORE).unwrap().found, Relays::Starting);
    let sent = changes(rig.requests());
    assert_eq!((sent[0], sent[sent.len() - 1]), (BLOCK, UNBLOCK));
    assert_eq!(rig.driver.relays(), Ok(Relays::Starting));
}

#[test]
fn a_port_changes_only_after_the_relays_are_free() {
    let mut rig = Rig::<Mk32>::new(Speech::Vibrobit);
    rig.driver.write((Rs485.address(), Rs485.allow_writes()), (9, false), STORE).unwrap();
    assert!(changes(rig.requests()).ends_with(&[(6, 0xFF06, 0x4E), UNBLOCK, (6, 0xFF00, 0x55)]));
    assert_eq!(rig.at(9).driver.relays(), Ok(Relays::Starting));
}

#[test]
fn an_address_that_another_module_has_is_refused() {
    let mut rig = Rig::<Mk32>::new(Speech::Vibrobit);
    // Unit 9 is some other device, which knows no such register.
    rig.line().on_frame(|frame, _| {
        if frame.direction == Direction::Request && frame.bytes[0] == 9 {
            frame.bytes = vec![0x01, 0x03, 0x00, 0xF4, 0x00, 0x02, 0x85, 0xF9];
        } else if frame.bytes[..3] == [0x01, 0x83, 0x02] {
            frame.bytes = vec![0x09, 0x83, 0x02, 0x41, 0x33];
        }
    });
    let error = rig.driver.write(Rs485.address(), 9, STORE).unwrap_err();
    assert_eq!((error.cause(), error.left()), (&Error::AddressTaken(Unit::new(9)), Left::Untouched));
}

#[test]
fn a_live_write_never_blocks_and_is_one_transaction() {
    let (live, setpoint) = (STORE.with_mode(Mode::Live), Setpoint::of::<0>());
    let mut rig = Rig::<Mk32>::new(Speech::Vibrobit);
    assert!(!rig.driver.write((setpoint.level(), setpoint.hysteresis()), (4.5, 0.2), live).unwrap().is_stored);
    assert_eq!(changes(rig.requests()), [(6, 0xFF03, 0x3C), (16, 0x1808, 8)]);

    let error = rig.driver.write((setpoint.level(), CH1.ac_max()), (7.1, 15.0), live).unwrap_err();
    assert_eq!((error.cause(), changes(rig.requests())), (&Error::NotOneWrite(2), vec![]));
}

#[test]
fn a_trial_is_stored_only_when_forced() {
    let wanted = settings::<Mk32>(&Mk32::CHANGE);
    for force in [false, true] {
        let mut rig = Rig::<Mk32>::new(Speech::Vibrobit);
        rig.driver.apply(&wanted, STORE.with_mode(Mode::Trial)).unwrap();
        assert_eq!(rig.held(&wanted), wanted);
        rig.driver.apply(&wanted, STORE.with_force(force)).unwrap();
        assert_eq!(rig.stored(&wanted) == wanted, force);
    }
}

#[test]
fn the_note_on_an_mk11s_jumpers_never_costs_someone_their_block() {
    let wanted = settings::<Mk11>(&[("jumpers", "S1 closed")]);
    for is_blocked in [false, true] {
        let mut rig = Rig::<Mk11>::new(Speech::Vibrobit);
        rig.model().set_logic_blocked(is_blocked);
        let outcome = rig.driver.apply(&wanted, STORE).unwrap();
        assert_eq!((rig.is_blocked_by_user(), outcome.is_stored), (is_blocked, !is_blocked));
        assert_eq!(rig.stored(&wanted) == wanted, outcome.is_stored);
    }
}

#[test]
fn what_cannot_end_well_is_refused_without_a_block() {
    let refusal = |rig: &mut Rig<Mk32>, wanted: &Settings, config| {
        let error = rig.driver.apply(wanted, config).unwrap_err();
        assert_eq!((error.left(), changes(rig.requests())), (Left::Untouched, vec![]));
        error.into_cause()
    };
    let mut rig = Rig::<Mk32>::new(Speech::Vibrobit);
    let port = settings::<Mk32>(&[("rs485.baud", "9600")]);
    assert_eq!(refusal(&mut rig, &port, STORE.with_mode(Mode::Trial)), Error::PortNotStored);
    assert_eq!(refusal(&mut rig, &Settings::defaults(Mk32::MAP), STORE), Error::Unwritable(Address(0x1600)));
    let mut control = Settings::new(Mk32::MAP);
    control.set(Analog::of::<1>().direct_dac(), 100).unwrap();
    assert_eq!(refusal(&mut rig, &control, STORE), Error::NotSetting(Address(0x0E00)));
    rig.model().set_write_protected(true);
    assert_eq!(refusal(&mut rig, &port, STORE), Error::Storage);
}

#[test]
fn a_port_that_forbids_changes_leaves_all_as_it_was() {
    let mut rig = Rig::<Mk32>::with(Speech::Vibrobit, &[("rs485.allow_writes", "false")]);
    let error = rig.driver.write(CH1.ac_max(), 15.0, STORE).unwrap_err();
    assert!(matches!(error.cause(), Error::Link(cause) if cause.exception() == Some(Exception::NEGATIVE_ACKNOWLEDGE)));
    assert_eq!((error.to_string().as_str(), rig.driver.relays()), ("no setting was changed", Ok(Relays::Live)));
}

#[test]
fn another_kind_of_module_is_not_written_to() {
    fn check<D: Bench, Actual: Bench>() {
        let mut rig = Rig::<Actual>::new(Speech::Vibrobit);
        rig.model().set_logic_blocked(true);
        let mut driver = Driver::<D, _>::new(rig.driver.link_mut(), Unit::new(1));
        let error = driver.apply(&settings::<D>(&[("ch1.dc_max", "3.5")]), STORE).unwrap_err();
        assert_eq!((error.left(), changes(rig.requests())), (Left::Untouched, vec![]));
    }
    check::<Mk11, Mk22>();
    check::<Mk11, Mk32>();
    check::<Mk22, Mk11>();
    check::<Mk22, Mk32>();
    check::<Mk32, Mk11>();
    check::<Mk32, Mk22>();
}

#[test]
fn the_wrong_order_of_words_is_noticed() {
    for (speech, order) in [(Speech::Modbus, WordOrder::HighFirst), (Speech::ModbusHighFirst, WordOrder::LowFirst)] {
        let mut rig = Rig::<Mk22>::new(speech);
        rig.driver.link_mut().set_dialect(Dialect::VIBROBIT_MODBUS.with_word_order(order));
        let error = rig.driver.apply(&settings::<Mk22>(&Mk22::CHANGE), STORE).unwrap_err();
        assert_eq!((error.cause(), changes(rig.requests())), (&Error::WordOrder, vec![]));
    }
}
