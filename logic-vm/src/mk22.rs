//! The MK22's codes for its status flags, which its rules and its matrix share. Each list is in bit order.

/// Table 15.
pub(crate) const SYSTEM: [&str; 16] = [
    "ErrLD", "ResLD", "LgOffSt", "LgOffUs", "RS_Off", "CAN_Off", "OneWr", "AllChOff", "rsRD", "rsWT", "eepERR",
    "eepLC", "svEx", "svG", "svF", "svNS",
];

/// Table 16. The channel's number goes in front.
pub(crate) const CHANNEL: [&str; 16] =
    ["ChO", "SeL", "SeH", "ChE", "Op1", "Op2", "Op3", "Op4", "Dst", "Dust", "Mf", "Ms", "Mst", "Mr", "Mw", "Mnp"];

/// Table 17. It has codes for two bits only; the others go by their designations.
pub(crate) const SYSTEM_ADD: [&str; 16] = [
    "LgMD",
    "LgExEr",
    "AllowModbusR2",
    "InterfRS485_R2_Off",
    "AllowOneWrite_R2",
    "StatusSysAdd.5",
    "StatusSysAdd.6",
    "StatusSysAdd.7",
    "StatusSysAdd.8",
    "StatusSysAdd.9",
    "StatusSysAdd.10",
    "StatusSysAdd.11",
    "StatusSysAdd.12",
    "StatusSysAdd.13",
    "OverSpeedProtection",
    "NotResetWDT",
];

/// The place among `codes` of the one that, after `prefix`, spells `name` in any case.
pub(crate) fn position(name: &str, prefix: &str, codes: &[&str]) -> Option<usize> {
    let name = name.strip_prefix(prefix)?;
    codes.iter().position(|code| code.eq_ignore_ascii_case(name))
}
