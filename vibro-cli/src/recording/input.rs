//! The bytes of a file, open to any number of readers at once.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::{Error, Result};

/// A pipe cannot be read twice, so it is copied to a temporary file of at most this size.
const LARGEST_PIPE: u64 = 1 << 30;

/// Work shorter than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);

trait Storage: Read + Seek + Send {}
impl<T: Read + Seek + Send> Storage for T {}

struct Shared {
    storage: Box<dyn Storage>,
    bar: Option<ProgressBar>,
}

#[derive(Clone)]
pub(super) struct Input {
    shared: Arc<Mutex<Shared>>,
    len: u64,
}

impl Input {
    pub(super) fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::spool(io::stdin());
        }
        let file = File::open(path)?;
        match file.metadata()? {
            about if about.is_file() => Ok(Self::new(file, about.len())),
            about if about.is_dir() => Err(Error::invalid("this is a folder; name one recording in it")),
            _ => Self::spool(file),
        }
    }

    pub(super) fn from_bytes(bytes: Vec<u8>) -> Self {
        let len = bytes.len() as u64;
        Self::new(Cursor::new(bytes), len)
    }

    fn spool(pipe: impl Read) -> Result<Self> {
        let mut file = tempfile::tempfile()?;
        match io::copy(&mut pipe.take(LARGEST_PIPE + 1), &mut file)? {
            len @ ..=LARGEST_PIPE => Ok(Self::new(file, len)),
            _ => Err(Error::invalid("a pipe may carry at most 1 GiB; save the recording as a file")),
        }
    }

    fn new(storage: impl Storage + 'static, len: u64) -> Self {
        Self { shared: Arc::new(Mutex::new(Shared { storage: Box::new(storage), bar: None })), len }
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    pub(super) fn reader_at(&self, position: u64) -> BufReader<Reader> {
        BufReader::with_capacity(1 << 16, Reader { input: self.clone(), position })
    }

    /// The first bytes, fewer if the file is shorter.
    pub(super) fn head(&self, len: u64) -> Result<Vec<u8>> {
        let mut head = Vec::new();
        self.reader_at(0).take(len).read_to_end(&mut head)?;
        Ok(head)
    }

    pub(super) fn show_progress(&self, label: &'static str) -> Progress {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%");
        let bar = ProgressBar::with_draw_target(Some(self.len), ProgressDrawTarget::hidden());
        self.lock().bar = Some(bar.with_message(label).with_style(style.expect("the template is valid")));
        Progress(self.clone())
    }

    fn lock(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A reader with its own place in an [`Input`].
pub(super) struct Reader {
    input: Input,
    position: u64,
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // A file that is still growing must look the same to every pass.
        let room = self.input.len.saturating_sub(self.position).min(buffer.len() as u64) as usize;
        if room == 0 {
            return Ok(0);
        }
        let mut shared = self.input.lock();
        shared.storage.seek(SeekFrom::Start(self.position))?;
        let count = shared.storage.read(&mut buffer[..room])?;
        self.position += count as u64;
        if let Some(bar) = &shared.bar {
            if bar.is_hidden() && bar.elapsed() > PATIENCE {
                bar.set_draw_target(ProgressDrawTarget::stderr());
            }
            bar.set_position(self.position);
        }
        Ok(count)
    }
}

/// Keeps a progress bar on the terminal until it is dropped.
pub(crate) struct Progress(Input);

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = self.0.lock().bar.take() {
            bar.finish_and_clear();
        }
    }
}
