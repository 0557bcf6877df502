//! What the tests of the Vibrobit models share.

use embedded_storage::{ReadStorage, Storage};
use vibro_devices::vibrobit::model::{Kind, Model};
use vibrobit_regs::{Command, Device, Encoding, Image, Register, Rights};
use vibrobit_rtu::pdu::Exception;
use vibrobit_rtu::server::Handler;

pub(crate) const REFUSED: Result<(), Exception> = Err(Exception::NEGATIVE_ACKNOWLEDGE);

#[track_caller]
pub(crate) fn assert_near(found: f32, expected: f64, tolerance: f64) {
    assert!((f64::from(found) - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}

/// A model as a host on its first port sees it.
pub(crate) trait Host<D: Device> {
    fn get<E: Encoding, R: Rights>(&self, register: Register<D, E, R>) -> E::Value;
    fn write<E: Encoding, R: Rights>(&mut self, register: Register<D, E, R>, value: E::Value) -> Result<(), Exception>;
    fn send(&mut self, command: Command<D>) -> Result<(), Exception>;
}

impl<K: Kind, S: Storage> Host<K::Device> for Model<K, S> {
    fn get<E: Encoding, R: Rights>(&self, register: Register<K::Device, E, R>) -> E::Value {
        self.registers().get(register)
    }

    fn write<E: Encoding, R: Rights>(
        &mut self,
        register: Register<K::Device, E, R>,
        value: E::Value,
    ) -> Result<(), Exception> {
        let mut bytes = vec![0; register.bytes()];
        register.encode(value, &mut bytes).unwrap();
        self.write_registers(register.address().0, &bytes)
    }

    fn send(&mut self, command: Command<K::Device>) -> Result<(), Exception> {
        self.write_register(command.address().0, command.value())
    }
}

/// A storage that loses power after `budget` bytes, and spoils the byte that it was writing.
#[derive(Clone, Debug)]
pub(crate) struct Eeprom {
    pub(crate) bytes: Vec<u8>,
    /// `None` once the power has gone.
    pub(crate) budget: Option<usize>,
}

impl Eeprom {
    pub(crate) fn new(bytes: usize) -> Self {
        Self { bytes: vec![0xFF; bytes], budget: Some(usize::MAX) }
    }
}

impl ReadStorage for Eeprom {
    type Error = ();

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), ()> {
        bytes.copy_from_slice(&self.bytes[offset as usize..][..bytes.len()]);
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.bytes.len()
    }
}

impl Storage for Eeprom {
    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), ()> {
        for (place, &byte) in self.bytes[offset as usize..].iter_mut().zip(bytes) {
            let budget = self.budget.ok_or(())?;
            self.budget = budget.checked_sub(1);
            *place = if budget == 0 { !byte } else { byte };
        }
        Ok(())
    }
}

/// Changes every setting, and cuts the power at each byte of `save` in turn. Gives the number of cuts.
pub(crate) fn cut_power_at_every_byte<K: Kind>(model: &mut Model<K, Eeprom>, save: Command<K::Device>) -> usize {
    let areas = || K::Device::AREAS.iter().filter(|area| area.role().is_setting());
    let is_saved = |own: Option<Command<_>>| own == Some(save) || areas().all(|area| area.save_command() != Some(save));
    let (old, stored) = (model.registers().clone(), model.storage().clone());
    let mut new = Image::<K::Device>::new();
    for area in areas() {
        new.bytes_mut(area.address(), area.bytes()).unwrap().fill(0x11);
    }
    for budget in 0.. {
        for area in areas() {
            model.write_registers(area.address().0, new.bytes(area.address(), area.bytes()).unwrap()).unwrap();
        }
        model.storage_mut().budget = Some(budget);
        let confirmed = model.send(save).is_ok();
        model.power_up().unwrap();
        for area in areas() {
            let [found, old, new] =
                [model.registers(), &old, &new].map(|image| image.bytes(area.address(), area.bytes()));
            let (may_be_new, may_be_old) =
                if is_saved(area.save_command()) { (true, !confirmed) } else { (false, true) };
            assert!(may_be_new && found == new || may_be_old && found == old, "{}, cut at {budget}", area.address());
        }
        *model.storage_mut() = stored.clone();
        model.power_up().unwrap();
        if confirmed {
            return budget;
        }
    }
    unreachable!("a save ends")
}
