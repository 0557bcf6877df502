//! Codes that the Vibrobit 300 modules share.

codes! {
    /// Which side of its level trips a setpoint.
    SetpointMode {
        Off = 0, "off", "The setpoint is not checked";
        Above = 1, "above", "It trips above the level";
        Below = 2, "below", "It trips below the level";
    }

    /// The edge of a pulse that counts.
    Edge {
        Leading = 0, "leading", "The leading edge";
        Trailing = 1, "trailing", "The trailing edge";
    }

    /// What an RS485 port speaks.
    Protocol {
        Off = 0, "off", "The port is off";
        Vibrobit = 1, "vibrobit", "VibrobitRTU: quantities count bytes, data is little-endian";
        Modbus = 2, "modbus", "ModbusRTU: quantities count words, each word is big-endian";
        AsPort1 = 10, "as_port1", "The second port takes the settings of the first";
    }

    /// The speed of an RS485 port.
    Baud {
        B4800 = 0, "4800", "4800 bit/s";
        B9600 = 1, "9600", "9600 bit/s";
        B19200 = 2, "19200", "19,200 bit/s";
        B38400 = 3, "38400", "38,400 bit/s";
        B57600 = 4, "57600", "57,600 bit/s";
        B115200 = 5, "115200", "115,200 bit/s";
        B230400 = 6, "230400", "230,400 bit/s";
    }

    /// The speed of the CAN port.
    CanBitRate {
        K1000 = 0, "1000k", "1000 kbit/s";
        K500 = 1, "500k", "500 kbit/s";
        K250 = 2, "250k", "250 kbit/s";
        K200 = 3, "200k", "200 kbit/s";
        K125 = 4, "125k", "125 kbit/s";
        K100 = 5, "100k", "100 kbit/s";
        K80 = 6, "80k", "80 kbit/s";
        K40 = 7, "40k", "40 kbit/s";
    }

    /// Where the four-digit display of an MK11 or MK32 puts the decimal point.
    DisplayFormat {
        ThreeDecimals = 0, "#.###", "From 0.000 to 9.999";
        TwoDecimals = 1, "##.##", "From -9.99 to 99.99";
        OneDecimal = 2, "###.#", "From -99.9 to 999.9";
        Whole = 3, "####", "From -999 to 9999";
    }

    /// The converters behind the current outputs of an MK11 or MK22.
    DacType {
        None = 0, "none", "The module has no current outputs";
        Shared = 1, "shared", "One converter for all outputs, without isolation";
        Isolated = 2, "isolated", "A converter for each output, isolated";
    }
}

impl Baud {
    /// The speed in bit/s, if the code is known.
    pub const fn bits_per_second(self) -> Option<u32> {
        Some(match self {
            Self::B4800 => 4_800,
            Self::B9600 => 9_600,
            Self::B19200 => 19_200,
            Self::B38400 => 38_400,
            Self::B57600 => 57_600,
            Self::B115200 => 115_200,
            Self::B230400 => 230_400,
            Self::Unknown(_) => return None,
        })
    }
}

impl CanBitRate {
    /// The speed in bit/s, if the code is known.
    pub const fn bits_per_second(self) -> Option<u32> {
        Some(match self {
            Self::K1000 => 1_000_000,
            Self::K500 => 500_000,
            Self::K250 => 250_000,
            Self::K200 => 200_000,
            Self::K125 => 125_000,
            Self::K100 => 100_000,
            Self::K80 => 80_000,
            Self::K40 => 40_000,
            Self::Unknown(_) => return None,
        })
    }
}
