//! Register values of one module as a set: for files, back-ups and changes.
//!
//! All of it is driven by the run-time table of `vibrobit-regs`, so it serves every device alike.
//!
//! ```
//! use vibro_devices::settings::{Field, Settings};
//! use vibrobit_regs::Device;
//! use vibrobit_regs::mk32::{CH1, ChannelMode, Mk32};
//!
//! let mut settings = Settings::new(Mk32::MAP);
//! settings.set(CH1.ac_max(), 20.0)?;
//! settings.assign(Field::find(Mk32::MAP, "ch1.mode")?, &"rms".into())?;
//!
//! assert_eq!(settings.get(CH1.mode()), Some(ChannelMode::Rms));
//! assert_eq!(settings.get(CH1.enabled()), None);
//! # Ok::<(), vibro_devices::settings::Error>(())
//! ```

mod bytecode;
mod charset;
mod check;
mod decode;
mod encode;
mod error;
mod field;
#[cfg(feature = "serde")]
mod serde;
mod value;

use alloc::collections::BTreeMap;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::ops::Range;
use core::{fmt, mem};

use vibrobit_regs::table::{Access, Map, Meaning};
use vibrobit_regs::{Address, Device, Encoding, Image, Register, Rights};

pub use check::{Finding, Severity, check};
pub use error::Error;
pub use field::{Field, stored};
pub use value::Value;

/// The version of the layout of settings files: their key `format`.
pub const FORMAT: i64 = 1;

/// More would bury the first, and each unknown name costs a search of the whole table.
const MAX_ERRORS: usize = 10;

/// Values for some of the registers of one module, byte for byte as the module holds them.
///
/// With the feature `serde` it is a map of `format`, `device` and register names, for any self-describing format.
#[derive(Clone, PartialEq, Eq)]
pub struct Settings {
    map: &'static Map,
    registers: BTreeMap<(Address, Access), Held>,
}

/// A register, of which some elements may be missing. Their bytes are zero.
#[derive(Clone, PartialEq, Eq)]
struct Held {
    whole: Field,
    bytes: Vec<u8>,
    known: Vec<bool>,
}

impl Held {
    fn get(&self, range: Range<usize>) -> Option<&[u8]> {
        self.known.get(range.clone()).filter(|known| !known.contains(&false)).and(self.bytes.get(range))
    }
}

impl Settings {
    /// No values yet.
    pub const fn new(map: &'static Map) -> Self {
        Self { map, registers: BTreeMap::new() }
    }

    /// All [`stored`] registers as a cold start leaves them.
    pub fn defaults(map: &'static Map) -> Self {
        let mut settings = Self::new(map);
        stored(map).for_each(|field| settings.put(field, &encode::default(field)));
        settings
    }

    /// All [`stored`] registers of `image`.
    pub fn from_image<D: Device>(image: &Image<D>) -> Self {
        let mut settings = Self::new(D::MAP);
        for field in stored(D::MAP) {
            if let Ok(bytes) = image.bytes(field.address(), field.bytes()) {
                settings.put(field, bytes);
            }
        }
        settings
    }

    /// The settings that a file gives as names and values, in any order.
    ///
    /// Each name must be that of a [`stored`] register, and come once. Each error has the index of its pair,
    /// and the search ends with the tenth.
    pub fn from_values(map: &'static Map, values: &[(String, Value)]) -> Result<Self, Vec<(usize, Error)>> {
        // A dump has thousands of names, too many to search the table for each.
        let by_name: BTreeMap<_, _> = stored(map).map(|field| (field.name(), field)).collect();
        let find = |name: &str| {
            let found = by_name.get(&name.to_lowercase()).map_or_else(|| Field::find(map, name), |field| Ok(*field));
            // A manual may give a result and a setting one designation, and a file can mean only the setting.
            let mut called = by_name.values().filter(|field| field.entry().is_called(name));
            found.or_else(|error| called.next().filter(|_| called.next().is_none()).copied().ok_or(error))
        };
        let (mut settings, mut errors, mut formulas) = (Self::new(map), Vec::new(), Vec::new());
        for (index, (name, value)) in values.iter().enumerate() {
            match find(name) {
                _ if errors.len() == MAX_ERRORS => break,
                // The numbers in a formula take the constants that the rest of the file leaves free.
                Ok(field) if field.meaning() == Meaning::Formula => formulas.push((index, field, value)),
                field => {
                    errors.extend(field.and_then(|it| settings.assign_once(it, value)).err().map(|it| (index, it)));
                }
            }
        }
        let room = MAX_ERRORS - errors.len();
        let assign = |(index, field, value)| Some((index, settings.assign_once(field, value).err()?));
        errors.extend(formulas.into_iter().filter_map(assign).take(room));
        errors.sort_by_key(|&(index, _)| index);
        if errors.is_empty() { Ok(settings) } else { Err(errors) }
    }

    /// The module that the values are for.
    pub const fn map(&self) -> &'static Map {
        self.map
    }

    /// Whether it holds no value.
    pub fn is_empty(&self) -> bool {
        self.registers.is_empty()
    }

    /// The value of `register`, if all of it is here.
    pub fn get<D: Device, E: Encoding, R: Rights>(&self, register: Register<D, E, R>) -> Option<E::Value> {
        self.expect_map(D::MAP).ok()?;
        let mut before = self.registers.range(..=(register.address(), R::ACCESS));
        let (&(address, _), held) = before.rfind(|((_, access), _)| *access == R::ACCESS)?;
        let start = D::ADDRESSING.byte_offset(register.address()) - D::ADDRESSING.byte_offset(address);
        register.decode(held.get(start..start + register.bytes())?).ok()
    }

    /// Gives `register` a value. Unlike [`assign`](Self::assign) it takes any that the type can hold.
    pub fn set<D: Device, E: Encoding, R: Rights>(
        &mut self,
        register: Register<D, E, R>,
        value: E::Value,
    ) -> Result<(), Error> {
        let mut bytes = alloc::vec![0; register.bytes()];
        register.encode(value, &mut bytes)?;
        self.set_bytes(register.into(), &bytes)
    }

    /// The little-endian image of `field`, if all of it is here.
    pub fn bytes(&self, field: Field) -> Option<&[u8]> {
        self.held(field)?.get(field.range_in_register())
    }

    /// Gives `field` any bytes, which must be as many as it takes.
    pub fn set_bytes(&mut self, field: Field, bytes: &[u8]) -> Result<(), Error> {
        self.expect_map(field.map())?;
        if bytes.len() != field.bytes() {
            return Err(vibrobit_regs::Error::Length { expected: field.bytes(), found: bytes.len() }.into());
        }
        self.put(field, bytes);
        Ok(())
    }

    /// Gives `field` a value as a person writes it, if the manual allows it. On an error nothing changes.
    ///
    /// A formula with numbers in it also sets the constants that stand for them, but changes none that has a value
    /// other than 0 here. So give the constants first.
    pub fn assign(&mut self, field: Field, value: &Value) -> Result<(), Error> {
        let bytes = encode::encode(field, value)?;
        let formula = bytecode::with_numbers(self, field, value)?;
        self.set_bytes(field, &bytes)?;
        for (field, bytes) in formula {
            self.put(field, &bytes);
        }
        Ok(())
    }

    /// The values by rising address. An array that is here in part comes element by element.
    pub fn iter(&self) -> impl Iterator<Item = (Field, &[u8])> {
        self.registers.values().flat_map(|held| {
            let is_whole = !held.known.contains(&false);
            let fields = is_whole.then_some(held.whole).into_iter();
            let fields = fields.chain(held.whole.elements().take_while(move |_| !is_whole));
            fields.filter_map(|field| Some((field, held.get(field.range_in_register())?)))
        })
    }

    /// Keeps the values for which `keep` holds.
    pub fn retain(&mut self, mut keep: impl FnMut(Field, &[u8]) -> bool) {
        let old = mem::replace(self, Self::new(self.map));
        old.iter().filter(|&(field, bytes)| keep(field, bytes)).for_each(|(field, bytes)| self.put(field, bytes));
    }

    /// Takes all of `other`'s values, over any of its own.
    pub fn overlay(&mut self, other: &Self) -> Result<(), Error> {
        self.expect_map(other.map)?;
        other.iter().for_each(|(field, bytes)| self.put(field, bytes));
        Ok(())
    }

    /// Writes the values into `image`. On an error nothing changes.
    pub fn apply_to<D: Device>(&self, image: &mut Image<D>) -> Result<(), Error> {
        Self::new(D::MAP).expect_map(self.map)?;
        self.iter().try_for_each(|(field, bytes)| image.bytes(field.address(), bytes.len()).map(drop))?;
        for (field, bytes) in self.iter() {
            image.bytes_mut(field.address(), bytes.len())?.copy_from_slice(bytes);
        }
        Ok(())
    }

    fn assign_once(&mut self, field: Field, value: &Value) -> Result<(), Error> {
        if !field.is_stored() {
            return Err(Error::NotStored(field.name()));
        }
        if self.held(field).is_some_and(|held| held.known[field.range_in_register()].contains(&true)) {
            return Err(Error::Twice(field.name()));
        }
        self.assign(field, value)
    }

    fn expect_map(&self, map: &Map) -> Result<(), Error> {
        let (expected, found) = (self.map.name(), map.name());
        if expected == found { Ok(()) } else { Err(Error::Device { expected, found: found.to_string() }) }
    }

    fn held(&self, field: Field) -> Option<&Held> {
        self.registers.get(&key(field)).filter(|_| field.map() == self.map)
    }

    fn put(&mut self, field: Field, bytes: &[u8]) {
        let whole = Field::new(self.map, field.entry());
        let blank = || Held { whole, bytes: alloc::vec![0; whole.bytes()], known: alloc::vec![false; whole.bytes()] };
        let held = self.registers.entry(key(field)).or_insert_with(blank);
        held.bytes[field.range_in_register()].copy_from_slice(bytes);
        held.known[field.range_in_register()].fill(true);
    }
}

/// The X20CM4810 uses some addresses twice, for reading and for writing.
fn key(field: Field) -> (Address, Access) {
    (field.entry().address(), field.entry().access())
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ", self.map.name())?;
        f.debug_map().entries(self.iter().map(|(field, bytes)| (field, Value::exact(field, bytes)))).finish()
    }
}
