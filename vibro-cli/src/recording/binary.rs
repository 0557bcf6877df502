//! Binary numbers at a fixed stride, which is how WAV, MATLAB and UFF 58b all hold samples.

use std::io::{self, Read};

use flate2::bufread::ZlibDecoder;

use super::{BLOCK, Error, Input, Pass, Result, Source};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Unsigned,
    Signed,
    Float,
}

/// How one number is stored: an integer of 1 to 8 bytes, or a float of 4 or 8.
#[derive(Clone, Copy, Debug)]
pub(super) struct Number {
    pub(super) kind: Kind,
    pub(super) bytes: usize,
    pub(super) big_endian: bool,
}

impl Number {
    /// The number that `stored` begins with.
    pub(super) fn decode(self, stored: &[u8]) -> f64 {
        let bits = unsigned(&stored[..self.bytes], self.big_endian);
        let unused = 64 - 8 * self.bytes;
        match self.kind {
            Kind::Unsigned => bits as f64,
            Kind::Signed => ((bits << unused) as i64 >> unused) as f64,
            Kind::Float if self.bytes == 4 => f32::from_bits(bits as u32).into(),
            Kind::Float => f64::from_bits(bits),
        }
    }
}

/// An unsigned integer of up to eight bytes.
pub(super) fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

/// Reads and drops `count` bytes.
pub(super) fn skip(reader: &mut impl Read, count: u64) -> io::Result<()> {
    let skipped = io::copy(&mut reader.take(count), &mut io::sink())?;
    if skipped == count { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
}

/// A stretch of the file that reads as plain bytes.
#[derive(Clone)]
pub(super) struct Region {
    pub(super) input: Input,
    pub(super) start: u64,
    pub(super) compressed: bool,
}

impl Region {
    pub(super) fn reader_at(&self, offset: u64) -> io::Result<Box<dyn Read + Send>> {
        if !self.compressed {
            return Ok(Box::new(self.input.reader_at(self.start + offset)));
        }
        let mut reader = ZlibDecoder::new(self.input.reader_at(self.start));
        skip(&mut reader, offset)?;
        Ok(Box::new(reader))
    }
}

/// One channel among interleaved ones.
#[derive(Clone)]
pub(super) struct Strided {
    pub(super) region: Region,
    /// Bytes from the region's start to the first sample.
    pub(super) offset: u64,
    /// Bytes from one sample to the next, at least the size of one.
    pub(super) stride: usize,
    pub(super) count: u64,
    pub(super) number: Number,
    /// The stored number that means 0.
    pub(super) zero: f64,
    /// What a stored 1 is worth.
    pub(super) step: f64,
}

impl Strided {
    pub(super) fn new(region: Region, offset: u64, stride: usize, count: u64, number: Number) -> Self {
        Self { region, offset, stride, count, number, zero: 0.0, step: 1.0 }
    }
}

impl Source for Strided {
    fn start(&self) -> Result<Box<dyn Pass>> {
        let reader = self.region.reader_at(self.offset).map_err(Error::within("the samples"))?;
        Ok(Box::new(StridedPass { left: self.count, layout: self.clone(), reader, bytes: Vec::new() }))
    }
}

struct StridedPass {
    layout: Strided,
    reader: Box<dyn Read + Send>,
    left: u64,
    bytes: Vec<u8>,
}

impl Pass for StridedPass {
    fn read(&mut self, block: &mut Vec<f64>) -> Result<()> {
        let Strided { stride, number, zero, step, .. } = self.layout;
        let count = self.left.min((BLOCK * 8).div_ceil(stride).min(BLOCK) as u64) as usize;
        if count == 0 {
            return Ok(());
        }
        self.left -= count as u64;
        // No other channels need follow the last sample.
        self.bytes.resize(count * stride - if self.left == 0 { stride - number.bytes } else { 0 }, 0);
        self.reader.read_exact(&mut self.bytes).map_err(Error::within("the samples"))?;
        block.extend(self.bytes.chunks(stride).map(|stored| (number.decode(stored) - zero) * step));
        Ok(())
    }
}
