//! A model's CAN telegrams, as `candump -l` would log them.

use std::fmt::Write as _;
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use miette::{IntoDiagnostic, Result, WrapErr};
use vibrobit_rtu::can::Telegram;

use crate::device::Device;
use crate::output::Usage;

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// Add the module's CAN telegrams to this candump log
    #[arg(long, value_name = "FILE")]
    can_log: Option<PathBuf>,
    /// Their 29-bit identifier, whose layout the manuals do not give [default: the module's CAN address]
    #[arg(long, value_name = "HEX", requires = "can_log", value_parser = identifier)]
    can_id: Option<u32>,
}

fn identifier(text: &str) -> Result<u32, &'static str> {
    let number = u32::from_str_radix(text.trim_start_matches("0x"), 16).ok();
    number.filter(|&number| number < 1 << 29).ok_or("expected hexadecimal digits, up to 1FFFFFFF")
}

impl Args {
    pub(super) fn open(&self, device: Device) -> Result<Option<CanLog>> {
        let Some(path) = self.can_log.clone() else { return Ok(None) };
        if matches!(device, Device::Vib8 | Device::Cm4810) {
            Err(Usage(format!("{device} has no CAN port")))?;
        }
        let file = File::options().append(true).create(true).open(&path);
        let file = file.into_diagnostic().wrap_err_with(|| format!("cannot open {}", path.display()))?;
        Ok(Some(CanLog { path, file, identifier: self.can_id }))
    }
}

pub(super) struct CanLog {
    path: PathBuf,
    file: File,
    identifier: Option<u32>,
}

impl CanLog {
    pub(super) fn write(&mut self, time_s: f64, address: u16, telegram: &Telegram) -> Result<()> {
        let mut line = format!("({time_s:.6}) can0 {:08X}#", self.identifier.unwrap_or(address.into()));
        for byte in telegram.encode(&mut [0; 8]) {
            let _ = write!(line, "{byte:02X}");
        }
        line.push('\n');
        // In one piece, for whoever follows the file.
        let written = self.file.write_all(line.as_bytes());
        written.into_diagnostic().wrap_err_with(|| format!("cannot write {}", self.path.display()))
    }
}
