//! A pseudo-terminal behind a symbolic link.

use std::path::{Path, PathBuf};
use std::{fs, io};

use miette::{IntoDiagnostic, Result, WrapErr, bail};
use serialport::{ClearBuffer, SerialPort, TTYPort};
use vibrobit_rtu::blocking::run;
use vibrobit_rtu::rtu::Line;
use vibrobit_rtu::transport::{Serial, Transport};

use super::serial::Wire;

pub(super) struct Pty {
    ours: Serial,
    /// Held open, or our end would hang up whenever a client leaves.
    theirs: TTYPort,
}

/// Removes the link when dropped.
#[derive(Debug)]
pub(super) struct Symlink {
    path: PathBuf,
    target: PathBuf,
}

/// Makes a pseudo-terminal and links `path` to it. Only a link to another pseudo-terminal is replaced.
pub(super) fn open(path: &Path) -> Result<(Pty, Symlink)> {
    let (ours, theirs) = TTYPort::pair().into_diagnostic().wrap_err("cannot make a pseudo-terminal")?;
    let target = PathBuf::from(theirs.name().unwrap_or_default());
    let failed = || format!("cannot make the link {}", path.display());
    if path.symlink_metadata().is_ok() {
        if !fs::read_link(path).is_ok_and(|old| stem(&old) == stem(&target)) {
            bail!("{}: something else is there already, and was left alone", failed());
        }
        fs::remove_file(path).into_diagnostic().wrap_err_with(failed)?;
    }
    std::os::unix::fs::symlink(&target, path).into_diagnostic().wrap_err_with(failed)?;
    Ok((Pty { ours: Serial::new(Box::new(ours)), theirs }, Symlink { path: path.into(), target }))
}

/// The name of a terminal without its number.
fn stem(terminal: &Path) -> Option<&str> {
    terminal.to_str().map(|name| name.trim_end_matches(|c: char| c.is_ascii_digit()))
}

impl Wire for Pty {
    fn transport(&mut self) -> &mut Serial {
        &mut self.ours
    }

    fn adopt(&mut self, line: Line) -> io::Result<Line> {
        // A client that is killed leaves the terminal marked exclusive. Closing a handle clears the mark.
        drop(self.theirs.try_clone_native()?);
        Ok(line)
    }

    fn send(&mut self, reply: &[u8]) -> io::Result<()> {
        // Unlike a wire, a terminal keeps what nobody read, until it is full and blocks.
        self.theirs.clear(ClearBuffer::Input)?;
        run(self.ours.send(reply))
    }
}

impl Drop for Symlink {
    fn drop(&mut self) {
        if fs::read_link(&self.path).is_ok_and(|target| target == self.target) {
            // A link that cannot be removed is replaced by the next run.
            let _ = fs::remove_file(&self.path);
        }
    }
}
