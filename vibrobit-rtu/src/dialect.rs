//! What differs between standard Modbus and the Vibrobit protocols.

use crate::pdu::{Error, Exception, LengthRule, Quantity};

/// Which half of a 32-bit value lies in the first of its two registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
pub enum WordOrder {
    /// The low half first, as in a little-endian memory image.
    #[default]
    LowFirst,
    /// The high half first.
    HighFirst,
}

/// How a server counts, orders and limits register data.
///
/// | | An address counts | A quantity counts | A word is | Bytes read, written | Odd address or length |
/// |---|---|---|---|---|---|
/// | [`MODBUS`](Self::MODBUS) | words | words | big-endian | 250, 246 | |
/// | [`VIBROBIT_MODBUS`](Self::VIBROBIT_MODBUS) | bytes | words | big-endian | 512 | refused |
/// | [`VIBROBIT_RTU`](Self::VIBROBIT_RTU) | bytes | bytes | little-endian | 512 | refused |
/// | [`MK11_MODBUS`](Self::MK11_MODBUS) | bytes | words | big-endian | 64 | any address |
/// | [`MK11_RTU`](Self::MK11_RTU) | bytes | bytes | little-endian | 64 | any address; padded |
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(unpredictable_function_pointer_comparisons, reason = "a copy of a dialect has the same pointer")]
pub struct Dialect {
    addressing: Addressing,
    counts_bytes: bool,
    max_read: u16,
    max_write: u16,
    word_order: WordOrder,
    length_rule: Option<LengthRule>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Addressing {
    Words,
    EvenBytes,
    AnyBytes,
}

impl Dialect {
    /// Standard Modbus.
    pub const MODBUS: Self = Self {
        addressing: Addressing::Words,
        counts_bytes: false,
        max_read: 250,
        max_write: 246,
        word_order: WordOrder::LowFirst,
        length_rule: None,
    };
    /// The ModbusRTU mode of the MK22.
    pub const VIBROBIT_MODBUS: Self =
        Self { addressing: Addressing::EvenBytes, max_read: 512, max_write: 512, ..Self::MODBUS };
    /// VibrobitRTU as the MK22 and MK32 speak it.
    pub const VIBROBIT_RTU: Self = Self { counts_bytes: true, ..Self::VIBROBIT_MODBUS };
    /// The ModbusRTU mode of the MK11.
    pub const MK11_MODBUS: Self =
        Self { addressing: Addressing::AnyBytes, max_read: 64, max_write: 64, ..Self::MODBUS };
    /// VibrobitRTU as the MK11 speaks it.
    pub const MK11_RTU: Self = Self { counts_bytes: true, ..Self::MK11_MODBUS };

    /// Lowers the limits on a read and on a write to `bytes`, rounded down to whole words, one at least.
    #[must_use]
    pub const fn with_max_transfer(self, bytes: u16) -> Self {
        let bytes = if bytes < 2 { 2 } else { bytes & !1 };
        self.limited_to(bytes, bytes)
    }

    /// Notes the order of the words of 32-bit values, for whoever knows the register map: frames are not affected.
    /// VibrobitRTU carries a memory image and stays [`WordOrder::LowFirst`].
    #[must_use]
    pub const fn with_word_order(mut self, order: WordOrder) -> Self {
        if !self.counts_bytes {
            self.word_order = order;
        }
        self
    }

    /// Frames vendor functions by `rule`. Without one they end at a silence.
    #[must_use]
    pub const fn with_length_rule(mut self, rule: LengthRule) -> Self {
        self.length_rule = Some(rule);
        self
    }

    /// The most bytes that one request reads.
    pub const fn max_read(self) -> usize {
        self.max_read as usize
    }

    /// The most bytes that one request writes.
    pub const fn max_write(self) -> usize {
        self.max_write as usize
    }

    /// The bytes between one address and the next: 2 in standard Modbus, otherwise 1.
    pub const fn bytes_per_address(self) -> usize {
        if matches!(self.addressing, Addressing::Words) { 2 } else { 1 }
    }

    /// Whether this is VibrobitRTU: quantities count bytes, and data travels as it lies in memory.
    pub const fn counts_bytes(self) -> bool {
        self.counts_bytes
    }

    /// Whether a transfer may have an odd number of bytes.
    pub const fn allows_odd_length(self) -> bool {
        self.counts_bytes && matches!(self.addressing, Addressing::AnyBytes)
    }

    /// The order of the words of 32-bit values.
    pub const fn word_order(self) -> WordOrder {
        self.word_order
    }

    pub(crate) const fn length_rule(self) -> Option<LengthRule> {
        self.length_rule
    }

    pub(crate) const fn limited_to(mut self, read: u16, write: u16) -> Self {
        if read < self.max_read {
            self.max_read = read;
        }
        if write < self.max_write {
            self.max_write = write;
        }
        self
    }

    /// The answer to a request whose length does not suit its function.
    pub(crate) const fn length_exception(self) -> Exception {
        match self.addressing {
            Addressing::Words => Exception::ILLEGAL_DATA_VALUE,
            Addressing::EvenBytes | Addressing::AnyBytes => Exception::ILLEGAL_SIZE,
        }
    }

    /// What a quantity field means.
    pub(crate) const fn quantity(self, field: u16) -> Quantity {
        if self.counts_bytes { Quantity::bytes(field) } else { Quantity::registers(field) }
    }

    /// The field that means `quantity`.
    pub(crate) const fn field(self, quantity: Quantity) -> u16 {
        (if self.counts_bytes { quantity.as_bytes() } else { quantity.as_registers() }) as u16
    }

    /// Checks a transfer in the order of the standard: its size, then its place.
    pub(crate) const fn check(self, address: u16, quantity: Quantity, max: usize) -> Result<(), Error> {
        let bytes = quantity.as_bytes();
        let addresses = if matches!(self.addressing, Addressing::Words) { bytes / 2 } else { bytes };
        if bytes == 0 || bytes > max {
            Err(Error::Bytes { found: bytes, max })
        } else if bytes % 2 == 1 && !self.allows_odd_length() {
            Err(Error::OddLength(bytes))
        } else if address % 2 == 1 && matches!(self.addressing, Addressing::EvenBytes) {
            Err(Error::OddAddress(address))
        } else {
            Error::check_span(address, addresses)
        }
    }
}
