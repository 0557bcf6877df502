//! `vibro flatstream`.

use flatstream::{Decoder, Encoder, Mode};
use miette::{Result, bail};
use serde_json::json;

use crate::output::{self, Usage};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Whether HEX is messages to encode or sequences to decode
    action: Action,
    /// Such as 0a1b2c or "0A 1B 2C": each a message, or whole sequences without the sequence register
    #[arg(value_name = "HEX", required = true, value_parser = parse_hex)]
    rows: Vec<Box<[u8]>>,
    /// The number of Tx or Rx bytes
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    mtu: u16,
    /// Let a segment begin in the bytes that the last one left free
    #[arg(long)]
    multi_segment: bool,
    /// Let a segment run on through several sequences
    #[arg(long)]
    large_segments: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Action {
    /// Cut messages into sequences
    Encode,
    /// Join sequences into messages. The control bytes tell the mode, so its options are not needed
    Decode,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let (key, rows) = match args.action {
        Action::Encode => ("sequences", encode(args)?),
        Action::Decode => ("messages", decode(args.mtu.into(), &args.rows)?),
    };
    let hex = |row: &Vec<u8>, gap| row.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(gap);
    if args.json {
        return output::json(&json!({ key: rows.iter().map(|row| hex(row, "")).collect::<Vec<_>>() }));
    }
    rows.iter().try_for_each(|row| output::line(hex(row, " ")))
}

fn encode(args: &Args) -> Result<Vec<Vec<u8>>> {
    let mut messages = &args.rows[..];
    let mode = Mode::STANDARD.with_multi_segment(args.multi_segment).with_large_segments(args.large_segments);
    let (mut encoder, mut sequence, mut sequences) = (Encoder::new(mode), vec![0; args.mtu.into()], Vec::new());
    while encoder.encode(&mut messages, &mut sequence).map_err(|error| Usage(error.to_string()))? {
        sequences.push(sequence.clone());
    }
    Ok(sequences)
}

fn decode(mtu: usize, arguments: &[Box<[u8]>]) -> Result<Vec<Vec<u8>>> {
    let (mut decoder, mut message, mut messages) = (Decoder::new(), Vec::new(), Vec::new());
    for (argument, number) in arguments.iter().zip(1..) {
        if argument.len() % mtu != 0 {
            bail!("expected whole sequences of {mtu} bytes, got {} in HEX argument {number}", argument.len());
        }
        for fragment in argument.chunks(mtu).flat_map(|sequence| decoder.decode(sequence)) {
            message.extend(fragment.bytes());
            if fragment.is_last() {
                messages.push(std::mem::take(&mut message));
            }
        }
    }
    if decoder.is_within_message() {
        bail!("the sequences end within message {}, after {} of its bytes", messages.len() + 1, message.len());
    }
    Ok(messages)
}

/// Pairs of digits, which spaces, commas, colons or hyphens may separate and `0x` may precede.
pub(super) fn parse_hex(text: &str) -> Result<Box<[u8]>, String> {
    let mut bytes = Vec::new();
    for word in text.split(|c: char| c.is_whitespace() || ",:-".contains(c)) {
        let word = word.strip_prefix("0x").or(word.strip_prefix("0X")).unwrap_or(word);
        let digits = word.chars().map(|c| c.to_digit(16).ok_or(format!("expected a hex digit, got {c:?}")));
        let digits = digits.collect::<Result<Vec<_>, _>>()?;
        let (pairs, []) = digits.as_chunks() else {
            return Err(format!("expected two hex digits for each byte, got {} digits", digits.len()));
        };
        bytes.extend(pairs.iter().map(|[high, low]| (high << 4 | low) as u8));
    }
    Ok(bytes.into())
}
