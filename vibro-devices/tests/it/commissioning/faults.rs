//! The guarded write, with something going wrong at each of its transactions in turn.

use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Waker};
use std::time::Duration;

use vibro_devices::driver::{Driver, Error};
use vibro_devices::settings::Settings;
use vibro_devices::vibrobit::driver::{Left, Outcome, WriteConfig, WriteError};
use vibro_devices::vibrobit::model::PortId;
use vibrobit_regs::mk32::Mk32;
use vibrobit_regs::{Address, mk11::Mk11, mk22::Mk22};
use vibrobit_rtu::link::Link;
use vibrobit_rtu::pdu::{Direction, Request, Response};
use vibrobit_rtu::server::Handler;
use vibrobit_rtu::{Dialect, Instant, Unit, blocking, client};

use super::rig::{Bench, Rig, Speech, settings};

type Applied = Result<Outcome, WriteError<std::convert::Infallible>>;

/// Applies `wanted` once for each transaction of an undisturbed run, and checks that the result tells the truth.
fn at_each_transaction<D: Bench>(
    speech: Speech,
    wanted: &Settings,
    found_blocked: bool,
    mut apply: impl FnMut(&mut Rig<D>, usize) -> Applied,
) -> Vec<Applied> {
    let mut rig = Rig::<D>::new(speech);
    let old = rig.held(wanted);
    rig.model().set_logic_blocked(found_blocked);
    rig.driver.apply(wanted, WriteConfig::new()).unwrap();

    let check = |transaction| {
        let mut rig = Rig::<D>::new(speech);
        rig.model().set_logic_blocked(found_blocked);
        let result = apply(&mut rig, transaction);
        let case = format!("{:?} {speech:?}, transaction {transaction}: {result:?}", D::MAP);
        if let Some(error) = result.as_ref().err().filter(|error| error.relays_blocked()) {
            let text = error.to_string();
            assert!(text.starts_with("the relays are still blocked") && text.contains("unblock_logic"), "{case}");
            rig.meddle(|_, _, _| true);
            rig.driver.release().unwrap();
        }
        assert_eq!(rig.is_blocked_by_user(), found_blocked, "{case}");
        let (held, stored) = (rig.held(wanted), rig.stored(wanted));
        match result.as_ref().map_err(WriteError::left) {
            Ok(_) | Err(Left::Written | Left::RestartUnconfirmed) => {
                assert_eq!([&held, &stored], [wanted; 2], "{case}");
            }
            Err(Left::Untouched | Left::PutBack) => assert_eq!([&held, &stored], [&old; 2], "{case}"),
            Err(Left::Mixed) => assert_eq!(stored, old, "{case}"),
            Err(_) => {}
        }
        result
    };
    (0..rig.requests().len()).map(check).collect()
}

fn losing<D: Bench>(speech: Speech, wanted: &Settings, length: usize, direction: Direction) -> Vec<Applied> {
    at_each_transaction::<D>(speech, wanted, false, |rig, first| {
        rig.lose(first..first + length, direction);
        rig.driver.apply(wanted, WriteConfig::new())
    })
}

fn has(results: &[Applied], left: Left) -> bool {
    results.iter().any(|result| result.as_ref().is_err_and(|error| error.left() == left))
}

fn is_never_left_blocked(results: &[Applied]) -> bool {
    !results.iter().any(|result| result.as_ref().is_err_and(WriteError::relays_blocked))
}

fn outages<D: Bench>(speech: Speech) {
    let wanted = settings::<D>(&D::CHANGE);
    for direction in [Direction::Request, Direction::Response] {
        assert!(losing::<D>(speech, &wanted, 1, direction).iter().all(Result::is_ok));
        assert!(has(&losing::<D>(speech, &wanted, 3, direction), Left::PutBack));
        let cut = losing::<D>(speech, &wanted, 1000, direction);
        assert!(
            [Left::Untouched, Left::Mixed, Left::MixedAndStored, Left::Written].iter().all(|&left| has(&cut, left))
        );
    }
}

#[test]
fn an_mk11_ends_as_found_or_the_error_says_that_it_is_blocked() {
    outages::<Mk11>(Speech::Modbus);
}

#[test]
fn an_mk22_ends_as_found_or_the_error_says_that_it_is_blocked() {
    outages::<Mk22>(Speech::Vibrobit);
}

#[test]
fn an_mk32_ends_as_found_or_the_error_says_that_it_is_blocked() {
    outages::<Mk32>(Speech::Vibrobit);
}

#[test]
fn so_does_one_that_is_given_a_new_address() {
    let wanted = settings::<Mk11>(&[("ch1.dc_max", "3.5"), ("rs485_1.address", "9"), ("rs485_1.baud", "19200")]);
    for (length, direction) in [(3, Direction::Request), (1000, Direction::Request), (1000, Direction::Response)] {
        assert!(has(&losing::<Mk11>(Speech::Vibrobit, &wanted, length, direction), Left::RestartUnconfirmed));
    }
}

#[test]
fn someone_elses_block_outlives_any_failure() {
    let wanted = settings::<Mk11>(&Mk11::CHANGE);
    for length in [3, 1000] {
        let results = at_each_transaction::<Mk11>(Speech::Vibrobit, &wanted, true, |rig, first| {
            rig.lose(first..first + length, Direction::Response);
            rig.driver.apply(&wanted, WriteConfig::new())
        });
        assert!(is_never_left_blocked(&results));
    }
}

#[test]
fn a_module_that_restarts_on_the_way_is_never_reported_as_changed_when_it_is_not() {
    let wanted = settings::<Mk32>(&Mk32::CHANGE);
    let results = at_each_transaction::<Mk32>(Speech::Vibrobit, &wanted, false, |rig, at| {
        rig.meddle(move |number, direction, model| {
            (number, direction) != (at, Direction::Request) || model.power_up().is_ok()
        });
        rig.driver.apply(&wanted, WriteConfig::new())
    });
    assert!(is_never_left_blocked(&results));
    assert!(results.iter().filter_map(|result| result.as_ref().err()).any(|error| *error.cause() == Error::BlockLost));
}

#[test]
fn an_interrupt_puts_everything_back() {
    let wanted = settings::<Mk11>(&Mk11::CHANGE);
    let results = at_each_transaction::<Mk11>(Speech::Vibrobit, &wanted, false, |rig, at| {
        let flag = Arc::new(AtomicBool::new(false));
        let raised = Arc::clone(&flag);
        rig.meddle(move |number, _, _| {
            raised.store(number >= at, Ordering::Relaxed);
            true
        });
        rig.driver.apply(&wanted, WriteConfig::new().with_interrupt(&flag))
    });
    let is_orderly = |error: &WriteError<_>| {
        *error.cause() == Error::Interrupted && matches!(error.left(), Left::Untouched | Left::PutBack)
    };
    assert!(results.iter().filter_map(|result| result.as_ref().err()).all(is_orderly));
    assert!(has(&results, Left::PutBack) && is_never_left_blocked(&results));
}

#[test]
fn a_value_that_does_not_stick_is_named_and_nothing_is_stored() {
    let wanted = settings::<Mk32>(&Mk32::CHANGE);
    let mut rig = Rig::<Mk32>::new(Speech::Vibrobit);
    let old = rig.held(&wanted);
    rig.meddle(|_, _, model| {
        _ = model.port(PortId::Service).write_registers(0x1898, &[0; 4]);
        true
    });
    let error = rig.driver.apply(&wanted, WriteConfig::new()).unwrap_err();
    assert_eq!((error.cause(), error.left()), (&Error::ReadBack(Address(0x1898)), Left::PutBack));
    assert!(!rig.requests().iter().any(|&(_, address, _)| address == 0xFF06));
    assert_eq!(rig.held(&wanted), old);
}

#[test]
fn a_save_that_fails_is_an_error() {
    fn check<D: Bench>(speech: Speech) {
        let wanted = settings::<D>(&D::CHANGE);
        let mut rig = Rig::<D>::new(speech);
        let old = rig.held(&wanted);
        rig.meddle(|number, _, model| {
            model.set_write_protected(number > 0);
            true
        });
        let error = rig.driver.apply(&wanted, WriteConfig::new()).unwrap_err();
        assert!(!error.relays_blocked() && !rig.is_blocked_by_user());
        assert_eq!(rig.held(&wanted), old);
    }
    on_each_module!(check);
}

/// Makes each exchange wait once after it is done, as a link on an executor does.
struct Yielding<L>(L);

impl<L: Link> Link for Yielding<L> {
    type Io = L::Io;

    fn dialect(&self) -> Dialect {
        self.0.dialect()
    }

    fn now(&self) -> Instant {
        self.0.now()
    }

    async fn wait(&mut self, span: Duration) {
        self.0.wait(span).await;
    }

    async fn exchange(
        &mut self,
        unit: Unit,
        request: Request<'_>,
    ) -> Result<Option<Response<'_>>, client::Error<L::Io>> {
        let (response, mut has_waited) = (self.0.exchange(unit, request).await, false);
        let wait = |_: &mut Context<'_>| {
            if std::mem::replace(&mut has_waited, true) { std::task::Poll::Ready(()) } else { std::task::Poll::Pending }
        };
        std::future::poll_fn(wait).await;
        response
    }
}

#[test]
fn the_block_of_a_dropped_future_is_ended_by_release_or_by_the_next_write() {
    let wanted = settings::<Mk11>(&Mk11::CHANGE);
    let mut left_blocked = 0;
    for (polls, writes_again) in (1..30).flat_map(|polls| [(polls, false), (polls, true)]) {
        let mut rig = Rig::<Mk11>::new(Speech::Vibrobit);
        let mut driver = Driver::<Mk11, _>::new(Yielding(rig.driver.link_mut()), Unit::new(1));
        {
            let mut write = pin!(driver.apply(&wanted, WriteConfig::new()));
            (0..polls).any(|_| write.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready());
        }
        left_blocked += usize::from(driver.link_mut().0.transport().handler().is_logic_blocked());
        if writes_again {
            blocking::run(driver.apply(&wanted, WriteConfig::new())).unwrap();
        } else {
            blocking::run(driver.release()).unwrap();
        }
        assert!(!rig.is_blocked_by_user(), "after {polls} polls");
    }
    assert!(left_blocked > 0);
}
