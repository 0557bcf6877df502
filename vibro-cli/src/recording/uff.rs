//! Universal File Format, datasets 58 and 58b: a function of time at one point.

use std::io::{self, BufRead, BufReader, Read};

use super::binary::{Kind, Number, Region, Strided, skip};
use super::clock::{Clock, round_rate};
use super::error::quoted;
use super::input::Reader;
use super::request::Choice;
use super::unit::seconds_in;
use super::{BLOCK, Channel, Error, Input, Pass, Request, Result, Source, encoding};

/// The format allows 80 characters.
const LONGEST_LINE: u64 = 1024;
const MOST_DATASETS: usize = 20_000;

struct Dataset {
    name: String,
    point: String,
    unit: Option<String>,
    /// A real function of time, not a spectrum or a transfer function.
    is_waveform: bool,
    count: u64,
    step: f64,
    time_unit_s: f64,
    /// The bytes of a value, in binary form.
    width: usize,
    /// Each value comes after its time.
    uneven: bool,
    binary: Option<Binary>,
    data: Place,
}

#[derive(Clone, Copy)]
struct Binary {
    big_endian: bool,
    bytes: u64,
}

#[derive(Clone, Copy, Default)]
struct Place {
    byte: u64,
    line: u64,
}

pub(super) fn open(input: &Input, request: &mut Request) -> Result<Channel> {
    let head = input.head(LONGEST_LINE)?;
    if head.iter().take(8).any(|&byte| byte == 0) || head.windows(2).take(90).any(|pair| pair == b"\r ") {
        return Err(Error::invalid("the UFF file is in UTF-16 or has CR line ends; save it as UTF-8 with LF or CR LF"));
    }
    let mut datasets = datasets(input)?;
    let functions = datasets.len();
    datasets.retain(|dataset| dataset.is_waveform);
    if datasets.is_empty() {
        let found = if functions == 0 { "no dataset 58" } else { "spectra or other functions, but no time record" };
        return Err(Error::invalid(format!("the UFF file holds {found}")));
    }
    let choice = |(set, number): (&Dataset, _)| Choice::new(number, vec![set.name.clone(), set.point.clone()]);
    let choices: Vec<_> = datasets.iter().zip(1..).map(choice).collect();
    let dataset = datasets.swap_remove(request.choose(&choices)?);
    let (times, source) = dataset.sources(input)?;
    let rate_hz = match times {
        Some(times) => request.excuse(Clock::of(&*times, dataset.time_unit_s)?.rate_hz())?,
        // The step is printed to six digits.
        None => Some(round_rate((dataset.step * dataset.time_unit_s).recip(), 5e-6)),
    };
    Ok(Channel { name: dataset.name, unit: dataset.unit, rate_hz, source })
}

fn datasets(input: &Input) -> Result<Vec<Dataset>> {
    let mut lines = Lines::at(input, Place::default());
    let mut datasets = Vec::new();
    while let Some(line) = lines.next()? {
        if line.trim().is_empty() {
            continue;
        }
        if !is_delimiter(&line) {
            return Err(lines.error(format!("expected the -1 that opens a UFF dataset, got {}", quoted(line.trim()))));
        }
        let title = lines.within_dataset()?;
        let fields: Vec<&str> = title.split_whitespace().collect();
        let mut binary = match fields[..] {
            [kind, order, floats, _, bytes, ..] if kind.ends_with(['b', 'B']) => {
                let (Ok(bytes), "1" | "2", "2") = (bytes.parse(), order, floats) else {
                    return Err(lines.error("expected byte order 1 or 2, IEEE floats (2) and a size".into()));
                };
                Some(Binary { big_endian: order == "2", bytes })
            }
            _ => None,
        };
        let is_function = matches!(fields.first(), Some(&("58" | "58b" | "58B")));
        let dataset = is_function.then(|| Dataset::parse(&mut lines)).transpose()?;
        match &mut binary {
            Some(Binary { bytes, .. }) => *bytes = lines.skip_binary(*bytes)?,
            None => while !is_delimiter(&lines.within_dataset()?) {},
        }
        datasets.extend(dataset.map(|dataset| Dataset { binary, ..dataset }));
        if datasets.len() > MOST_DATASETS {
            return Err(Error::invalid(format!("the UFF file holds more than {MOST_DATASETS} functions")));
        }
    }
    Ok(datasets)
}

fn is_delimiter(line: &str) -> bool {
    line.trim() == "-1"
}

impl Dataset {
    /// Reads the eleven records before the data.
    fn parse(lines: &mut Lines) -> Result<Self> {
        const TIME_FUNCTIONS: [&str; 2] = ["0", "1"];
        const FREQUENCY_AXIS: &str = "18";
        let records = (0..11).map(|_| lines.within_dataset()).collect::<Result<Vec<_>>>()?;
        let columns = |record: usize, from, len| {
            records[record - 1].chars().skip(from).take(len).collect::<String>().trim().to_owned()
        };
        let form: Vec<f64> = numbers(&records[6]).map_while(Result::ok).collect();
        let [kind, count @ 0.0..1e10, spacing, _, step, ..] = form[..] else {
            let problem = format!("expected a type, a count, a spacing and a step, got {}", quoted(&records[6]));
            return Err(Error::Line { line: lines.place.line - 4, problem });
        };
        Ok(Self {
            name: columns(1, 0, 80),
            point: columns(6, 31, 10),
            unit: Some(columns(9, 47, 20)).filter(|unit| !unit.is_empty() && !unit.eq_ignore_ascii_case("none")),
            is_waveform: (kind == 2.0 || kind == 4.0)
                && TIME_FUNCTIONS.contains(&columns(6, 0, 5).as_str())
                && columns(8, 0, 10) != FREQUENCY_AXIS,
            count: count as u64,
            step,
            time_unit_s: seconds_in(&columns(8, 47, 20)).unwrap_or(1.0),
            width: if kind == 2.0 { 4 } else { 8 },
            uneven: spacing == 0.0,
            binary: None,
            data: lines.place,
        })
    }

    /// The times, if they are listed, and the values.
    #[expect(clippy::type_complexity, reason = "two sources")]
    fn sources(&self, input: &Input) -> Result<(Option<Box<dyn Source>>, Box<dyn Source>)> {
        let Self { count, width, uneven, data, .. } = *self;
        let Some(Binary { big_endian, bytes }) = self.binary else {
            let stride = 1 + u64::from(uneven);
            let text = |first| Box::new(Text { input: input.clone(), data, total: count * stride, first, stride }) as _;
            return Ok((uneven.then(|| text(0)), text(stride - 1)));
        };
        // Writers differ on the width of the times beside double-precision values, and some add a line end.
        let time_widths: &[usize] = if uneven { &[4, 8] } else { &[0] };
        let time_width = *(time_widths
            .iter()
            .find(|&&time| matches!(bytes.checked_sub((time + width) as u64 * count), Some(0..=2))))
        .ok_or_else(|| Error::invalid(format!("the UFF dataset promises {count} samples in {bytes} bytes")))?;
        let column = |offset, bytes| {
            let region = Region { input: input.clone(), start: data.byte, compressed: false };
            let number = Number { kind: Kind::Float, bytes, big_endian };
            Box::new(Strided::new(region, offset, time_width + width, count, number)) as _
        };
        Ok((uneven.then(|| column(0, time_width)), column(time_width as u64, width)))
    }
}

/// The numbers of a Fortran record, whose fields may touch: `1.0E+000-2.5D-001`.
fn numbers(record: &str) -> impl Iterator<Item = Result<f64, &str>> {
    let mut rest = record.trim();
    std::iter::from_fn(move || {
        let ends = |pair: &[u8]| pair[1].is_ascii_whitespace() || b"+-".contains(&pair[1]) && pair[0].is_ascii_digit();
        let (field, tail) = rest.split_at(rest.as_bytes().windows(2).position(ends).map_or(rest.len(), |at| at + 1));
        rest = tail.trim_start();
        let parsed = field.parse().or_else(|_| field.replace(['D', 'd'], "E").parse());
        (!field.is_empty()).then(|| parsed.ok().filter(|number: &f64| number.is_finite()).ok_or(field))
    })
}

struct Lines {
    reader: BufReader<Reader>,
    place: Place,
}

impl Lines {
    fn at(input: &Input, place: Place) -> Self {
        Self { reader: input.reader_at(place.byte), place }
    }

    fn next(&mut self) -> Result<Option<String>> {
        let mut line = Vec::new();
        let len = (&mut self.reader).take(LONGEST_LINE).read_until(b'\n', &mut line)? as u64;
        self.place = Place { byte: self.place.byte + len, line: self.place.line + 1 };
        if len == LONGEST_LINE {
            return Err(self.error(format!("a UFF record is longer than {LONGEST_LINE} bytes")));
        }
        Ok((len > 0).then(|| encoding::decode(&line).0))
    }

    fn within_dataset(&mut self) -> Result<String> {
        self.next()?.ok_or_else(|| Error::Truncated("its last UFF dataset has no closing -1".into()))
    }

    /// Passes binary data and the closing -1, and gives the data's true size. pyuff may state too few bytes.
    fn skip_binary(&mut self, stated: u64) -> Result<u64> {
        let cut = Error::within("the samples of a UFF dataset");
        skip(&mut self.reader, stated).map_err(&cut)?;
        let (mut size, mut chunk) = (stated, Vec::new());
        loop {
            chunk.clear();
            let len = (&mut self.reader).take(1 << 20).read_until(b'\n', &mut chunk)? as u64;
            if len == 0 {
                return Err(cut(io::ErrorKind::UnexpectedEof.into()));
            }
            if let Some(data) = chunk.trim_ascii_end().strip_suffix(b"    -1") {
                self.place.byte += size + len;
                return Ok(size + data.len() as u64);
            }
            size += len;
        }
    }

    fn error(&self, problem: String) -> Error {
        Error::Line { line: self.place.line, problem }
    }
}

/// Every `stride`th of the `total` numbers of an ASCII dataset, from the `first`.
#[derive(Clone)]
struct Text {
    input: Input,
    data: Place,
    total: u64,
    first: u64,
    stride: u64,
}

impl Source for Text {
    fn start(&self) -> Result<Box<dyn Pass>> {
        Ok(Box::new(TextPass { lines: Lines::at(&self.input, self.data), text: self.clone(), seen: 0, closed: false }))
    }
}

struct TextPass {
    text: Text,
    lines: Lines,
    seen: u64,
    closed: bool,
}

impl Pass for TextPass {
    fn read(&mut self, block: &mut Vec<f64>) -> Result<()> {
        let Text { total, first, stride, .. } = self.text;
        while !self.closed && block.len() + (LONGEST_LINE as usize) < BLOCK {
            let line = self.lines.within_dataset()?;
            self.closed = is_delimiter(&line);
            if self.closed && self.seen < total {
                return Err(self.lines.error(format!("the UFF dataset ends after {} of {total} numbers", self.seen)));
            }
            for number in numbers(&line).filter(|_| !self.closed) {
                let number = number.map_err(|field| self.lines.error(format!("{} is not a number", quoted(field))))?;
                // Some writers fill the last line with zeros.
                if self.seen >= total && number != 0.0 {
                    return Err(self.lines.error(format!("the UFF dataset has more than its {total} numbers")));
                }
                if self.seen < total && self.seen % stride == first {
                    block.push(number);
                }
                self.seen += 1;
            }
        }
        Ok(())
    }
}
