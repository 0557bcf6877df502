//! A model's EEPROM, kept in the file of `--state`.

use std::convert::Infallible;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use embedded_storage::{ReadStorage, Storage};
use miette::{IntoDiagnostic, Result, WrapErr, bail, miette};
use vibro_devices::model::StorageError;

use crate::{files, output};

/// Many times what any module stores.
const CAPACITY: usize = 1 << 20;

#[derive(Debug, Default)]
struct Contents {
    bytes: Vec<u8>,
    is_unwritten: bool,
}

/// A storage that grows as it is written. Its clones share the bytes.
#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    path: Option<PathBuf>,
    contents: Arc<Mutex<Contents>>,
}

impl State {
    /// A file that is missing or empty is a blank storage; so is none at all.
    pub(super) fn open(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path else { return Ok(Self::default()) };
        let mut bytes = Vec::new();
        match std::fs::File::open(path).and_then(|file| file.take(CAPACITY as u64 + 1).read_to_end(&mut bytes)) {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            read => _ = read.into_diagnostic().wrap_err_with(|| format!("cannot read {}", path.display()))?,
        }
        if bytes.len() > CAPACITY {
            bail!("{} is not a state file: it is larger than 1 MiB", path.display());
        }
        // The next save would write over it.
        if str::from_utf8(&bytes).is_ok_and(|text| text.contains("device") && toml::de::DeTable::parse(text).is_ok()) {
            bail!(help = "name it with --config", "{} is a settings file, not a state file", path.display());
        }
        Ok(Self { path: Some(path.into()), contents: Arc::new(Mutex::new(Contents { bytes, is_unwritten: false })) })
    }

    pub(super) fn is_blank(&self) -> bool {
        self.contents().bytes.is_empty()
    }

    /// Judges how the model's power-up from this file went. Damage is what a module has to live with, so it only warns.
    pub(super) fn report(&self, loaded: Result<(), StorageError>, has_config: bool) -> Result<()> {
        let path = self.path.as_deref().unwrap_or(Path::new("")).display();
        if has_config {
            output::warning(format_args!("the settings come from {path}, which exists, and not from --config"));
        }
        match loaded {
            Ok(()) => {}
            Err(error @ StorageError::Damaged(_)) => {
                output::warning(format_args!("{path}: {error}, so the module signals a fault"));
            }
            Err(error) => Err(miette!(error).wrap_err(format!("cannot start from {path}")))?,
        }
        Ok(())
    }

    /// Brings the file up to date.
    pub(super) fn flush(&self) -> Result<()> {
        let mut contents = self.contents();
        match (&self.path, std::mem::take(&mut contents.is_unwritten)) {
            (Some(path), true) => files::write_atomically(path, &contents.bytes),
            _ => Ok(()),
        }
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl ReadStorage for State {
    type Error = Infallible;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Infallible> {
        let contents = self.contents();
        let kept = contents.bytes.iter().skip(offset as usize).copied().chain(std::iter::repeat(0));
        bytes.iter_mut().zip(kept).for_each(|(place, byte)| *place = byte);
        Ok(())
    }

    fn capacity(&self) -> usize {
        CAPACITY
    }
}

impl Storage for State {
    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Infallible> {
        let mut contents = self.contents();
        let place = offset as usize..offset as usize + bytes.len();
        let length = contents.bytes.len().max(place.end);
        contents.bytes.resize(length, 0);
        contents.bytes[place].copy_from_slice(bytes);
        contents.is_unwritten = true;
        Ok(())
    }
}
