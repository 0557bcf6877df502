//! One channel of a recording as a stream of samples, whatever the format. Nothing is ever loaded whole.

mod binary;
mod clock;
pub(crate) mod encoding;
mod error;
mod format;
mod input;
mod mat;
mod request;
#[cfg(test)]
mod tests;
mod text;
mod uff;
mod unit;
mod wav;

use std::fmt;
use std::path::Path;

use miette::Report;

pub use self::error::Error;
use self::format::Format;
use self::input::Input;
pub(crate) use self::input::Progress;
use self::request::Request;
pub(crate) use self::request::{Options, Spelling, parse_rate, parse_scale};
pub(crate) use self::unit::{Quantity, Unit};
use crate::output::{self, Usage};

type Result<T, E = Error> = std::result::Result<T, E>;

/// The most samples that one read gives.
const BLOCK: usize = 8192;

/// No sensor gives more in any unit; overload markers such as 9.9e37 do.
const LARGEST_SAMPLE: f64 = 1e15;

/// Where a channel's samples lie in the file.
trait Source: Send + Sync {
    fn start(&self) -> Result<Box<dyn Pass>>;
}

/// One reading of a channel from its beginning.
trait Pass: Send {
    /// Appends the next samples, at most [`BLOCK`], or none at the end.
    fn read(&mut self, block: &mut Vec<f64>) -> Result<()>;
}

/// What a format knows of the chosen channel.
struct Channel {
    name: String,
    unit: Option<String>,
    rate_hz: Option<f64>,
    source: Box<dyn Source>,
}

/// A channel that has been read through once and found sound.
pub struct Recording {
    /// The file's name, fit for a terminal.
    pub(crate) file: String,
    /// The channel's name in the file.
    pub(crate) name: String,
    pub(crate) rate_hz: f64,
    pub(crate) unit: Unit,
    pub(crate) extent: Extent,
    scale: f64,
    input: Input,
    source: Box<dyn Source>,
}

/// How many samples there are and where they lie.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub(crate) samples: u64,
    pub(crate) mean: f64,
    pub(crate) min: f64,
    pub(crate) max: f64,
}

impl Recording {
    /// Opens the file at `path`, or standard input for `-`, and prints what the user should know of it.
    pub(crate) fn open(path: &Path, options: &Options) -> miette::Result<Self> {
        let file = output::printable(&path.to_string_lossy()).into_owned();
        let mut request = Request::new(options);
        let opened = Input::open(path).and_then(|input| Self::read(input, path, &mut request));
        for note in request.notes() {
            output::warning(format_args!("{file}: {note}"));
        }
        match opened {
            Ok(recording) => Ok(Self { file, ..recording }),
            Err(error) => Err(report(&file, error)),
        }
    }

    /// Reads a file held in memory, in g at 1 kHz unless `settled` is false. This is the fuzzer's way in.
    pub fn from_bytes(bytes: Vec<u8>, column: Option<String>, settled: bool) -> Result<Self> {
        let (rate_hz, unit) = (settled.then_some(1000.0), settled.then_some(Unit::G));
        let options = Options { column, rate_hz, unit, ..Options::default() };
        Self::read(Input::from_bytes(bytes), Path::new(""), &mut Request::new(&options))
    }

    fn read(input: Input, path: &Path, request: &mut Request) -> Result<Self> {
        let _progress = input.show_progress("reading");
        let channel = match Format::detect(&input, path, request)? {
            Format::Wav => wav::open(&input, request),
            Format::Mat => mat::open(&input, request),
            Format::Uff => uff::open(&input, request),
            Format::Text => text::open(&input, request),
        }?;
        let (rate_hz, unit) = request.settle(&channel)?;
        let scale = request.scale();
        let extent = Extent::of(Samples { pass: channel.source.start()?, scale })?;
        let Channel { name, source, .. } = channel;
        Ok(Self { file: String::new(), name, rate_hz, unit, extent, scale, input, source })
    }

    pub(crate) fn duration_s(&self) -> f64 {
        self.extent.samples as f64 / self.rate_hz
    }

    /// Starts another reading from the first sample.
    pub(crate) fn samples(&self) -> miette::Result<Samples> {
        let pass = self.source.start().map_err(|error| self.report(error))?;
        Ok(Samples { pass, scale: self.scale })
    }

    /// Shows on a terminal how far the reading has come, for as long as the result lives.
    pub(crate) fn show_progress(&self, label: &'static str) -> Progress {
        self.input.show_progress(label)
    }

    /// An error in reading, with the file's name.
    pub(crate) fn report(&self, error: Error) -> Report {
        report(&self.file, error)
    }
}

impl fmt::Debug for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recording").field("file", &self.file).field("name", &self.name).finish_non_exhaustive()
    }
}

fn report(file: &str, error: Error) -> Report {
    match error {
        Error::Unsettled(question) => Usage(format!("{file}: {question}")).into(),
        error => miette::miette!("{file}: {error}"),
    }
}

/// The samples of a [`Recording`] in its unit, a block at a time.
pub(crate) struct Samples {
    pass: Box<dyn Pass>,
    scale: f64,
}

impl Samples {
    /// Replaces `block` with the next samples; false at the end.
    pub(crate) fn read(&mut self, block: &mut Vec<f64>) -> Result<bool> {
        block.clear();
        self.pass.read(block)?;
        if self.scale != 1.0 {
            for sample in block.iter_mut() {
                *sample *= self.scale;
            }
        }
        Ok(!block.is_empty())
    }
}

impl Extent {
    fn of(mut samples: Samples) -> Result<Self> {
        let (mut count, mut sum, mut min, mut max) = (0, 0.0, f64::INFINITY, f64::NEG_INFINITY);
        let mut block = Vec::new();
        while samples.read(&mut block)? {
            for &sample in &block {
                count += 1;
                if sample.is_nan() || sample.abs() > LARGEST_SAMPLE {
                    return Err(Error::invalid(format!("sample {count} is {sample:e}, which is no measurement")));
                }
                sum += sample;
                (min, max) = (min.min(sample), max.max(sample));
            }
        }
        if count == 0 {
            return Err(Error::invalid("the file holds no samples"));
        }
        Ok(Self { samples: count, mean: sum / count as f64, min, max })
    }
}
