//! Tells a file's format by its content: names lie, and many recordings have no extension.

use std::path::Path;

use super::{Error, Input, Request, Result, encoding};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Format {
    Wav,
    Mat,
    Uff,
    Text,
}

/// What people hand us by mistake, by its first bytes.
const FOREIGN: &[(&[u8], &str)] = &[
    (b"MATLAB 7.3", "a MATLAB 7.3 (HDF5) file; save it again with `-v7`"),
    (b"\x89HDF", "an HDF5 file; export the channel as CSV or WAV"),
    (b"PK\x03\x04", "a ZIP archive or an Excel workbook; unpack it, or save the sheet as CSV"),
    (b"\xD0\xCF\x11\xE0", "an Excel 97 workbook; save the sheet as CSV"),
    (b"\x1F\x8B", "gzip-compressed; unpack it first"),
    (b"TDSm", "a TDMS file; export the channel as CSV or WAV"),
    (b"\x93NUMPY", "a NumPy array; save it as text"),
    (b"fLaC", "FLAC audio; convert it to WAV"),
    (b"OggS", "Ogg audio; convert it to WAV"),
    (b"ID3\x03", "MP3 audio; convert it to WAV"),
    (b"ID3\x04", "MP3 audio; convert it to WAV"),
    (b"RIFX", "a big-endian WAV file; convert it to plain WAV"),
    (b"\x89PNG", "a PNG picture"),
    (b"\xFF\xD8\xFF", "a JPEG picture"),
    (b"%PDF", "a PDF document"),
    (b"<!DOCTYPE", "a web page, as a failed download leaves"),
    (b"<!doctype", "a web page, as a failed download leaves"),
    (b"<html", "a web page, as a failed download leaves"),
    (b"<?xml", "an XML document"),
    (b"version https://git-lfs", "a Git LFS pointer; fetch the file with `git lfs pull`"),
];

impl Format {
    pub(super) fn detect(input: &Input, path: &Path, request: &mut Request) -> Result<Self> {
        let head = input.head(4096)?;
        if head.is_empty() {
            return Err(Error::invalid("the file is empty"));
        }
        if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| head.starts_with(magic)) {
            return Err(Error::invalid(format!("the file is {what}")));
        }
        match (Self::of_content(&head), Self::of_name(path)) {
            (Some(content), Some(name)) if content != name => {
                request.note(format!("the file is named as {} but holds {}", name.title(), content.title()));
                Ok(content)
            }
            (Some(content), _) => Ok(content),
            (None, Some(name)) => {
                Err(Error::invalid(format!("the file is named as {} but holds other binary data", name.title())))
            }
            (None, None) => Err(Error::invalid("the file is binary, and neither WAV, MATLAB 5 nor UFF")),
        }
    }

    fn of_content(head: &[u8]) -> Option<Self> {
        if [b"RIFF", b"RF64", b"BW64"].iter().any(|magic| head.starts_with(*magic)) {
            return Some(Self::Wav);
        }
        if head.starts_with(b"MATLAB 5.0") || matches!(head.get(124..128), Some(b"\0\x01IM" | b"\x01\0MI")) {
            return Some(Self::Mat);
        }
        let (text, _) = encoding::decode(head);
        // A dataset opens with -1 and its number, each right-aligned in six columns.
        let mut lines = text.split(['\n', '\r']).map(str::trim_end).filter(|line| !line.is_empty());
        if let (Some(first), Some(second), third) = (lines.next(), lines.next(), lines.next())
            && first.ends_with("    -1")
            && second.as_bytes().get(5).is_some_and(u8::is_ascii_digit)
            && third.is_none_or(|third| third.trim().len() > 6 || third.contains(char::is_alphabetic))
        {
            return Some(Self::Uff);
        }
        let controls = text.chars().filter(|c| c.is_control() && !c.is_whitespace()).count();
        (controls <= text.len() / 50).then_some(Self::Text)
    }

    fn of_name(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "wav" => Some(Self::Wav),
            "mat" => Some(Self::Mat),
            "uff" | "unv" => Some(Self::Uff),
            "csv" | "tsv" => Some(Self::Text),
            _ => None,
        }
    }

    fn title(self) -> &'static str {
        match self {
            Self::Wav => "WAV",
            Self::Mat => "MATLAB data",
            Self::Uff => "UFF",
            Self::Text => "plain text",
        }
    }
}
