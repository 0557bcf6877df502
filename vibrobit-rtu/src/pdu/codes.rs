//! Function, exception and diagnostic codes. Those without a name here are kept as they came.

use core::fmt;

macro_rules! codes {
    ($(#[$doc:meta])* $type:ident($raw:ty, $format:literal) { $($name:ident = $code:literal $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $type($raw);

        impl $type {
            $(
                #[doc = concat!(stringify!($code), ": ", $text, ".")]
                pub const $name: Self = Self($code);
            )*

            /// The one with this number.
            pub const fn new(code: $raw) -> Self {
                Self(code)
            }

            /// The number on the wire.
            pub const fn code(self) -> $raw {
                self.0
            }

            /// The name, in lower case, if this crate knows one.
            pub const fn name(self) -> Option<&'static str> {
                match self.0 {
                    $($code => Some($text),)*
                    _ => None,
                }
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, $format, self.0)?;
                self.name().map_or(Ok(()), |name| write!(f, " ({name})"))
            }
        }
    };
}

codes! {
    /// A function code.
    Function(u8, "function {:#04X}") {
        READ_COILS = 0x01 "read coils",
        READ_DISCRETE_INPUTS = 0x02 "read discrete inputs",
        READ_HOLDING = 0x03 "read holding registers",
        READ_INPUT = 0x04 "read input registers",
        WRITE_COIL = 0x05 "write coil",
        WRITE_REGISTER = 0x06 "write register",
        DIAGNOSTICS = 0x08 "diagnostics",
        WRITE_COILS = 0x0F "write coils",
        WRITE_REGISTERS = 0x10 "write registers",
        REPORT_SERVER_ID = 0x11 "report server id",
        READ_WRITE_REGISTERS = 0x17 "write and read registers",
    }
}

impl Function {
    /// Set in the function code of an exception response.
    pub(crate) const EXCEPTION_BIT: u8 = 0x80;

    /// Whether the function is one of those named here.
    pub(crate) const fn is_known(self) -> bool {
        matches!(self.0, 0x01..=0x06 | 0x08 | 0x0F..=0x11 | 0x17)
    }

    /// Whether a request may carry this code.
    pub(crate) const fn is_valid(self) -> bool {
        matches!(self.0, 0x01..=0x7F)
    }

    /// Whether the function is sent for the data in its reply, which makes a broadcast of it pointless.
    pub(crate) const fn fetches(self) -> bool {
        matches!(self.0, 0x01..=0x04 | 0x11 | 0x17)
    }
}

codes! {
    /// A server's reason for refusing a request. 0x09 is Vibrobit's own.
    Exception(u8, "exception {:#04X}") {
        ILLEGAL_FUNCTION = 0x01 "illegal function",
        ILLEGAL_DATA_ADDRESS = 0x02 "illegal data address",
        ILLEGAL_DATA_VALUE = 0x03 "illegal data value",
        DEVICE_FAILURE = 0x04 "device failure",
        ACKNOWLEDGE = 0x05 "accepted, still working",
        DEVICE_BUSY = 0x06 "device busy",
        NEGATIVE_ACKNOWLEDGE = 0x07 "negative acknowledge",
        MEMORY_PARITY = 0x08 "memory parity error",
        ILLEGAL_SIZE = 0x09 "length does not suit the function",
        GATEWAY_PATH_UNAVAILABLE = 0x0A "gateway path unavailable",
        GATEWAY_TARGET_SILENT = 0x0B "no reply behind the gateway",
    }
}

impl core::error::Error for Exception {}

codes! {
    /// A sub-function of [`Function::DIAGNOSTICS`].
    Diagnostic(u16, "diagnostic {:#06X}") {
        ECHO = 0x0000 "echo",
        RESTART = 0x0001 "clear the counters and leave listen-only mode",
        LISTEN_ONLY = 0x0004 "enter listen-only mode",
        CLEAR_COUNTERS = 0x000A "clear the counters",
        MESSAGE_COUNT = 0x000B "count of good frames",
        CRC_ERROR_COUNT = 0x000C "count of checksum errors",
        EXCEPTION_COUNT = 0x000D "count of refused requests",
    }
}
