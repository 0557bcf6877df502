//! WAV and RF64. `hound` would do, but for 64-bit floats, padded chunks and 24 bits held in 32.

use std::io::Read;

use super::binary::{Kind, Number, Region, Strided, skip, unsigned};
use super::request::Choice;
use super::{Channel, Error, Input, Request, Result};

const PCM: u64 = 1;
const FLOAT: u64 = 3;
const EXTENSIBLE: u64 = 0xFFFE;

/// The size of a data chunk whose writer could not go back to fill it in, or that RF64 gives elsewhere.
const UNKNOWN_SIZE: u64 = 0xFFFF_FFFF;

struct Layout {
    channels: usize,
    rate_hz: f64,
    number: Number,
}

pub(super) fn open(input: &Input, request: &mut Request) -> Result<Channel> {
    let (Layout { channels, rate_hz, number }, start, stated) = find_data(input)?;
    let frame = (channels * number.bytes) as u64;
    let present = input.len() - start;
    let size = match stated {
        0 | UNKNOWN_SIZE if present > 0 => {
            request.note("the header gives no length, so the samples are read to the end of the file".into());
            present
        }
        _ if stated > present => {
            let (stated, present) = (stated / frame, present / frame);
            return Err(Error::Truncated(format!("its header promises {stated} samples, and {present} are there")));
        }
        _ => stated,
    };
    let choices: Vec<_> = (1..=channels).map(|number| Choice::new(number, vec![format!("ch{number}")])).collect();
    let chosen = request.choose(&choices)?;
    let region = Region { input: input.clone(), start, compressed: false };
    let mut samples = Strided::new(region, (chosen * number.bytes) as u64, frame as usize, size / frame, number);
    if number.kind != Kind::Float {
        // Fewer valid bits lie at the top of their container, so the container alone sets the scale.
        let full_scale = 2f64.powi(8 * number.bytes as i32 - 1);
        samples.step = full_scale.recip();
        samples.zero = if number.kind == Kind::Unsigned { full_scale } else { 0.0 };
        if !request.has_scale() {
            let option = request.option("scale", "X");
            request.note(format!("full scale of the integer samples is taken as 1; {option} makes it X"));
        }
    }
    Ok(Channel { name: format!("ch{}", chosen + 1), unit: None, rate_hz: Some(rate_hz), source: Box::new(samples) })
}

/// The format, and the start and stated size of the samples.
fn find_data(input: &Input) -> Result<(Layout, u64, u64)> {
    let cut = Error::within("the WAV header");
    let mut reader = input.reader_at(0);
    let mut riff = [0; 12];
    reader.read_exact(&mut riff).map_err(&cut)?;
    if &riff[8..] != b"WAVE" {
        return Err(Error::invalid("the file is a RIFF container, but not of WAV audio"));
    }
    let (mut position, mut layout, mut long_size) = (12, None, None);
    loop {
        let mut header = [0; 8];
        reader.read_exact(&mut header).map_err(&cut)?;
        position += 8;
        let size = unsigned(&header[4..], false);
        if header.starts_with(b"data") {
            let layout =
                layout.ok_or_else(|| Error::invalid("the WAV header has no `fmt` chunk before its samples"))?;
            return Ok((layout, position, long_size.filter(|_| size == UNKNOWN_SIZE).unwrap_or(size)));
        }
        let mut body = [0; 26];
        let kept = size.min(body.len() as u64);
        reader.read_exact(&mut body[..kept as usize]).map_err(&cut)?;
        match &header[..4] {
            b"fmt " => layout = Some(Layout::parse(&body)?),
            b"ds64" => long_size = Some(unsigned(&body[8..16], false)),
            _ => {}
        }
        let padded = size.next_multiple_of(2);
        skip(&mut reader, padded - kept).map_err(&cut)?;
        position += padded;
    }
}

impl Layout {
    fn parse(chunk: &[u8; 26]) -> Result<Self> {
        let field = |at: usize, len: usize| unsigned(&chunk[at..at + len], false);
        let (channels, frame, bits) = (field(2, 2) as usize, field(12, 2) as usize, field(14, 2) as usize);
        let coding = if field(0, 2) == EXTENSIBLE { field(24, 2) } else { field(0, 2) };
        if coding != PCM && coding != FLOAT {
            return Err(Error::invalid(format!(
                "the WAV is compressed (format {coding:#06x}); save it as PCM or float"
            )));
        }
        let bytes = frame.checked_div(channels).filter(|bytes| bytes * channels == frame && *bytes == bits.div_ceil(8));
        let (kind, bytes) = match (coding, bytes) {
            (PCM, Some(1)) => (Kind::Unsigned, 1),
            (PCM, Some(bytes @ 2..=8)) => (Kind::Signed, bytes),
            (FLOAT, Some(bytes @ (4 | 8))) => (Kind::Float, bytes),
            _ => {
                let problem = format!("the WAV header is damaged: {channels} channels of {bits} bits in {frame} bytes");
                return Err(Error::invalid(problem));
            }
        };
        Ok(Self { channels, rate_hz: field(4, 4) as f64, number: Number { kind, bytes, big_endian: false } })
    }
}
