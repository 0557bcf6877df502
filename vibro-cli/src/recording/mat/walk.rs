//! Walks the elements of a MATLAB file and notes where its numbers lie, without keeping them.

use std::io::{self, Read};

use crate::recording::binary::{Kind, Number, Region, skip, unsigned};
use crate::recording::{Error, Input, Result};

const HEADER_BYTES: u64 = 128;
const MATRIX: u64 = 14;
const COMPRESSED: u64 = 15;

const CELL_CLASS: u64 = 1;
const STRUCT_CLASS: u64 = 2;
const CHAR_CLASS: u64 = 4;
const NUMERIC_CLASSES: std::ops::RangeInclusive<u64> = 6..=15;
const COMPLEX_FLAG: u64 = 0x800;

const DEEPEST: usize = 32;
const MOST_SIGNALS: u64 = 20_000;
/// A matrix whose shorter side is longer is a picture or a table of results.
const MOST_CHANNELS: u64 = 1024;
/// The most bytes in a path such as `run(2).sensor.gs`.
const LONGEST_PATH: usize = 1024;
/// The most bytes of dimensions, or of a struct's field names.
const LARGEST_PART: u64 = 1 << 20;

/// A real matrix of more than one number, stored column by column.
pub(super) struct Array {
    pub(super) name: String,
    pub(super) region: Region,
    pub(super) offset: u64,
    pub(super) rows: u64,
    pub(super) columns: u64,
    pub(super) number: Number,
}

#[derive(Default)]
pub(super) struct Contents {
    pub(super) arrays: Vec<Array>,
    pub(super) scalars: Vec<(String, f64)>,
    /// The first variable that cannot be a signal, and what it is instead.
    pub(super) passed_over: Option<(String, &'static str)>,
}

/// Lists the arrays, and the scalars whose path is `wanted`.
pub(super) fn contents(input: &Input, wanted: fn(&str) -> bool) -> Result<Contents> {
    let big_endian = match input.head(HEADER_BYTES)?.get(126..) {
        Some(b"IM") => false,
        Some(b"MI") => true,
        Some([_, _]) => return Err(damaged("its header has no byte-order mark")),
        _ => return Err(Error::Truncated("it ends within the MATLAB header".into())),
    };
    let region = Region { input: input.clone(), start: 0, compressed: false };
    let reader = region.reader_at(HEADER_BYTES)?;
    let mut walk = Walk { big_endian, wanted, region, reader, position: 0, signals: 0, found: Contents::default() };
    let mut start = HEADER_BYTES;
    while start < input.len() {
        walk.enter(start, false)?;
        let Tag { kind, size, .. } = walk.tag()?;
        let missing = (start + 8 + size).saturating_sub(input.len());
        if missing > 0 {
            return Err(Error::Truncated(format!("its last MATLAB variable lacks {missing} of {size} bytes")));
        }
        match kind {
            MATRIX => walk.matrix(size, None, 0)?,
            COMPRESSED => walk.compressed(start + 8)?,
            _ => return Err(damaged(&format!("there is no variable at byte {start}"))),
        }
        start += 8 + size;
    }
    Ok(walk.found)
}

fn damaged(how: &str) -> Error {
    Error::invalid(format!("the MATLAB file is damaged: {how}"))
}

fn unreadable(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => Error::Truncated("it ends within a MATLAB variable".into()),
        io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => damaged("a variable does not decompress"),
        _ => error.into(),
    }
}

struct Tag {
    kind: u64,
    size: u64,
    /// Where the element ends, with its padding.
    end: u64,
}

struct Walk {
    big_endian: bool,
    wanted: fn(&str) -> bool,
    region: Region,
    reader: Box<dyn Read + Send>,
    /// Within the region.
    position: u64,
    signals: u64,
    found: Contents,
}

impl Walk {
    fn enter(&mut self, start: u64, compressed: bool) -> Result<()> {
        (self.region.start, self.region.compressed, self.position) = (start, compressed, 0);
        self.reader = self.region.reader_at(0)?;
        Ok(())
    }

    fn compressed(&mut self, start: u64) -> Result<()> {
        self.enter(start, true)?;
        let size = self.matrix_tag()?;
        self.matrix(size, None, 0)?;
        // The checksum is tested only when the stream is read past its end.
        io::copy(&mut (&mut self.reader).take(8), &mut io::sink()).map_err(unreadable)?;
        Ok(())
    }

    /// Reads an array of `size` bytes. One within a struct or a cell has its `path` from there.
    fn matrix(&mut self, size: u64, path: Option<String>, depth: usize) -> Result<()> {
        if depth > DEEPEST || path.as_ref().is_some_and(|path| path.len() > LONGEST_PATH) {
            let limits = format!("{DEEPEST} levels or {LONGEST_PATH} characters of path");
            return Err(Error::invalid(format!("the MATLAB structs and cells are nested beyond {limits}")));
        }
        if size == 0 {
            return Ok(());
        }
        let end = self.position + size;
        let flags = self.words()?.first().copied().unwrap_or(0);
        let class = flags & 0xFF;
        if !matches!(class, CELL_CLASS | STRUCT_CLASS | CHAR_CLASS) && !NUMERIC_CLASSES.contains(&class) {
            self.pass_over(path.unwrap_or_else(|| "a variable".into()), "a table, an object or a sparse matrix");
            return self.skip_to(end);
        }
        let dimensions = self.words()?;
        let count = dimensions.iter().fold(1u64, |count, &side| count.saturating_mul(side));
        let own_name = text(&self.part()?);
        let name = path.unwrap_or(own_name);
        match class {
            // MATLAB keeps its own bookkeeping in a variable without a name.
            _ if name.is_empty() || name.len() > LONGEST_PATH => {}
            CELL_CLASS => {
                for index in 1..=count {
                    self.member(format!("{name}{{{index}}}"), depth)?;
                }
            }
            STRUCT_CLASS => self.fields(&name, count, depth)?,
            CHAR_CLASS => self.pass_over(name, "text"),
            _ if flags & COMPLEX_FLAG != 0 => self.pass_over(name, "complex"),
            _ => self.numbers(name, &dimensions, count)?,
        }
        self.skip_to(end)
    }

    fn fields(&mut self, name: &str, count: u64, depth: usize) -> Result<()> {
        let width = self.words()?.first().map_or(1, |&width| width.max(1) as usize);
        let fields = self.part()?;
        for index in (1..=count).take_while(|_| !fields.is_empty()) {
            for field in fields.chunks(width).map(text) {
                let path = if count == 1 { format!("{name}.{field}") } else { format!("{name}({index}).{field}") };
                self.member(path, depth)?;
            }
        }
        Ok(())
    }

    fn member(&mut self, path: String, depth: usize) -> Result<()> {
        let size = self.matrix_tag()?;
        self.matrix(size, Some(path), depth + 1)
    }

    fn numbers(&mut self, name: String, dimensions: &[u64], count: u64) -> Result<()> {
        let tag = self.tag()?;
        // The class says what MATLAB computes with; the file may hold the numbers in any type that fits them.
        let (kind, bytes) = match tag.kind {
            1 => (Kind::Signed, 1),
            2 => (Kind::Unsigned, 1),
            3 => (Kind::Signed, 2),
            4 => (Kind::Unsigned, 2),
            5 => (Kind::Signed, 4),
            6 => (Kind::Unsigned, 4),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            other => return Err(damaged(&format!("an array has the unknown number type {other}"))),
        };
        if count.checked_mul(bytes as u64) != Some(tag.size) {
            return Err(damaged(&format!("an array of {count} numbers is stored in {} bytes", tag.size)));
        }
        let number = Number { kind, bytes, big_endian: self.big_endian };
        let sides: Vec<u64> = dimensions.iter().copied().filter(|&side| side != 1).collect();
        let (rows, columns) = match sides[..] {
            _ if count == 0 => return Ok(()),
            [] if (self.wanted)(&name) => {
                let value = number.decode(&self.bytes(tag.size)?);
                self.found.scalars.push((name, value));
                return self.count_signals(1);
            }
            [len] => (len, 1),
            [rows, columns] if rows.min(columns) <= MOST_CHANNELS => (rows, columns),
            _ => {
                self.pass_over(name, if sides.is_empty() { "a single number" } else { "a block of too many channels" });
                return Ok(());
            }
        };
        let (region, offset) = (self.region.clone(), self.position);
        self.found.arrays.push(Array { name, region, offset, rows, columns, number });
        self.count_signals(rows.min(columns))
    }

    fn count_signals(&mut self, more: u64) -> Result<()> {
        self.signals += more;
        if self.signals > MOST_SIGNALS {
            return Err(Error::invalid(format!("the MATLAB file holds more than {MOST_SIGNALS} signals")));
        }
        Ok(())
    }

    fn pass_over(&mut self, name: String, what: &'static str) {
        self.found.passed_over.get_or_insert((name, what));
    }

    fn matrix_tag(&mut self) -> Result<u64> {
        let tag = self.tag()?;
        if tag.kind == MATRIX { Ok(tag.size) } else { Err(damaged("an array is not where one belongs")) }
    }

    fn tag(&mut self) -> Result<Tag> {
        let first = unsigned(&self.bytes(4)?, self.big_endian);
        // Up to four bytes of data share eight with a short tag.
        if first >> 16 != 0 {
            return Ok(Tag { kind: first & 0xFFFF, size: first >> 16, end: self.position + 4 });
        }
        let size = unsigned(&self.bytes(4)?, self.big_endian);
        Ok(Tag { kind: first, size, end: self.position + size.next_multiple_of(8) })
    }

    /// The data of a small element.
    fn part(&mut self) -> Result<Vec<u8>> {
        let tag = self.tag()?;
        if tag.size > LARGEST_PART {
            return Err(damaged(&format!("a name or a list of dimensions takes {} bytes", tag.size)));
        }
        let bytes = self.bytes(tag.size)?;
        self.skip_to(tag.end)?;
        Ok(bytes)
    }

    fn words(&mut self) -> Result<Vec<u64>> {
        Ok(self.part()?.chunks_exact(4).map(|word| unsigned(word, self.big_endian)).collect())
    }

    fn bytes(&mut self, count: u64) -> Result<Vec<u8>> {
        let mut bytes = vec![0; count as usize];
        self.reader.read_exact(&mut bytes).map_err(unreadable)?;
        self.position += count;
        Ok(bytes)
    }

    fn skip_to(&mut self, end: u64) -> Result<()> {
        let count = end.checked_sub(self.position).ok_or_else(|| damaged("an element overruns its stated size"))?;
        self.position = end;
        skip(&mut self.reader, count).map_err(unreadable)
    }
}

fn text(padded: &[u8]) -> String {
    String::from_utf8_lossy(padded.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}
