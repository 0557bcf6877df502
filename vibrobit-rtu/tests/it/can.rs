//! Telegrams against the figures of the three manuals.

use embedded_can::{ExtendedId, Frame, Id, StandardId};
use vibrobit_rtu::can::{Error, Module, Parameter, Telegram};

use crate::support::hex;

#[test]
fn each_module_has_its_layout() {
    for (module, channel, parameter, channel_status, payload) in [
        (Module::Mk11, 2, Parameter::Main, 0x0034, "31 00 00 C0 3F 34 A5"),
        (Module::Mk22, 3, Parameter::Additional2, 0x1234, "54 A5 00 00 C0 3F 34 12"),
        (Module::Mk32, 4, Parameter::Main, 0x1234, "60 A5 00 00 C0 3F 34 12"),
    ] {
        let telegram = Telegram::new(module, channel, parameter, 1.5).unwrap().with_status(0xA5, channel_status);
        assert_eq!(telegram.encode(&mut [0; 8]), hex(payload));
        assert_eq!(Telegram::parse(module, &hex(payload)), Ok(telegram));
    }
}

#[test]
fn only_the_manuals_codes_are_telegrams() {
    let codes = |module, len| {
        (0..=u8::MAX).filter(|&code| Telegram::parse(module, &[code; 8][..len]).is_ok()).collect::<Vec<_>>()
    };
    assert_eq!(codes(Module::Mk11, 7), hex("30 31"));
    assert_eq!(codes(Module::Mk22, 8), hex("30 31 32 33 34 40 41 42 43 44 50 51 52 53 54 60 61 62 63 64"));
    assert_eq!(codes(Module::Mk32, 8), hex("30 40 50 60"));
    assert_eq!(Telegram::parse(Module::Mk11, &[0x30; 8]), Err(Error::Length { expected: 7, found: 8 }));
    assert_eq!(Telegram::new(Module::Mk32, 0, Parameter::Main, 0.0), Err(Error::Channel { found: 0, max: 4 }));
}

struct Controller(Id, Option<Vec<u8>>);

impl Frame for Controller {
    fn new(id: impl Into<Id>, data: &[u8]) -> Option<Self> {
        Some(Self(id.into(), Some(data.to_vec())))
    }

    fn new_remote(id: impl Into<Id>, _: usize) -> Option<Self> {
        Some(Self(id.into(), None))
    }

    fn is_extended(&self) -> bool {
        matches!(self.0, Id::Extended(_))
    }

    fn is_remote_frame(&self) -> bool {
        self.1.is_none()
    }

    fn id(&self) -> Id {
        self.0
    }

    fn dlc(&self) -> usize {
        self.data().len()
    }

    fn data(&self) -> &[u8] {
        self.1.as_deref().unwrap_or_default()
    }
}

#[test]
fn a_telegram_is_an_extended_data_frame() {
    let (telegram, id) = (Telegram::new(Module::Mk32, 1, Parameter::Main, 1.5).unwrap(), ExtendedId::MAX);
    let frame: Controller = telegram.to_frame(id).unwrap();
    assert_eq!((frame.id(), frame.data()), (id.into(), &hex("30 00 00 00 C0 3F 00 00")[..]));
    assert_eq!(Telegram::from_frame(Module::Mk32, &frame), Ok(telegram));
    for other in [Controller::new(StandardId::MAX, frame.data()), Controller::new_remote(id, 8)] {
        assert_eq!(Telegram::from_frame(Module::Mk32, &other.unwrap()), Err(Error::FrameKind));
    }
}
